//! What an export has to say, gathered so that one finding stands for all the elements with the
//! same loss.

use bevy_ecs::entity::Entity;

use crate::carried::{CarriedInternals, is_readers_note};
use crate::saving::{HOST_ASPECTS_KEY, KeySpace};
use crate::{Carried, CarriedRow, Finding, RowRole, Severity, Store, codes};

/// How many elements the message of a finding names, before it only counts the rest.
const MOST_NAMED: usize = 4;
/// How many elements a finding lists.
const MOST_LISTED: usize = 100;

/// The findings of one export.
pub struct Losses<'w> {
    store: Store<'w>,
    /// The name of the format that is being written, as messages give it.
    format: &'static str,
    /// In the order in which their messages first came.
    groups: Vec<Group>,
    /// The findings that are not gathered.
    others: Vec<Finding>,
}

/// All the elements that share one message.
struct Group {
    severity: Severity,
    code: &'static str,
    message: String,
    elements: Vec<Entity>,
}

impl Group {
    /// The finding whose message goes on to name the elements, as in "…: B1, B2, B3, B4 and 7
    /// more".
    fn into_finding(self, store: Store<'_>) -> Finding {
        let named = self.elements.iter().take(MOST_NAMED);
        let names: Vec<String> = named.map(|element| store.label(*element)).collect();
        let more = match self.elements.len() - names.len() {
            0 => String::new(),
            rest => format!(" and {rest} more"),
        };
        let message = format!("{}: {}{more}", self.message, names.join(", "));
        Finding::new(self.severity, self.code, message)
            .about_each(store, self.elements.into_iter().take(MOST_LISTED))
    }
}

impl<'w> Losses<'w> {
    /// No findings yet, for an export to the format that messages call `format`.
    pub fn new(store: Store<'w>, format: &'static str) -> Self {
        Self {
            store,
            format,
            groups: Vec::new(),
            others: Vec::new(),
        }
    }

    /// The model that is being written.
    pub fn store(&self) -> Store<'w> {
        self.store
    }

    /// Adds an element to the group with this message, unless it was the last to be added there. A
    /// group keeps the severity and the code with which it was started.
    fn gather(&mut self, severity: Severity, code: &'static str, message: String, element: Entity) {
        let Some(group) = self
            .groups
            .iter_mut()
            .find(|group| group.message == message)
        else {
            self.groups.push(Group {
                severity,
                code,
                message,
                elements: vec![element],
            });
            return;
        };
        if group.elements.last() != Some(&element) {
            group.elements.push(element);
        }
    }

    /// Warns about an element. All the elements with the same message make one finding, which names
    /// the first few of them after the message.
    pub fn add(
        &mut self,
        code: &'static str,
        message: impl Into<String>,
        element: impl Into<Entity>,
    ) {
        self.gather(Severity::Warning, code, message.into(), element.into());
    }

    /// Warns that the format cannot hold `lost`, which changes no force in the structure.
    pub fn lose(&mut self, lost: &str, element: impl Into<Entity>) {
        let message = format!("{} cannot hold {lost}", self.format);
        self.add(codes::LOST, message, element);
    }

    /// Warns that the format cannot hold `lost`, so that the file describes a structure that
    /// behaves differently.
    pub fn lose_behaviour(&mut self, lost: &str, element: impl Into<Entity>) {
        let format = self.format;
        let message =
            format!("{format} cannot hold {lost}, so an analysis of the file will differ");
        self.add(codes::LOST, message, element);
    }

    /// Warns that a cell that is only carried along names a material that is no longer there.
    pub fn name_missing_material(&mut self, element: impl Into<Entity>) {
        let message = "a cell stays as written, though the model has no material of that name";
        self.add(codes::CARRIED_OUTDATED, message, element);
    }

    /// Tells that something is written in another form with the same effect.
    pub fn convert(&mut self, message: &str, element: impl Into<Entity>) {
        self.gather(
            Severity::Info,
            codes::CONVERTED,
            message.into(),
            element.into(),
        );
    }

    /// Adds a finding as it is.
    pub fn add_finding(&mut self, finding: Finding) {
        self.others.push(finding);
    }

    /// Reports the rows and cells that are carried for a format other than `written_format`, and
    /// the components of hosts.
    pub fn carried_from_other_formats(&mut self, written_format: &str) {
        for entity in self.store.elements() {
            self.lose_foreign_row(entity, written_format);
            self.lose_foreign_cells(entity, written_format);
            self.lose_host_aspects(entity);
        }
    }

    /// Reports an element if it is a row that is carried for another format.
    fn lose_foreign_row(&mut self, entity: Entity, written_format: &str) {
        let Some(row) = self.store.cast::<CarriedRow>(entity) else {
            return;
        };
        // A reader's note only says how its file was laid out, so it is no loss.
        if &*row.format == written_format || is_readers_note(&row) {
            return;
        }
        let lost = format!("the {} table {}", row.format, row.table);
        // A structural row carries load or stiffness.
        if row.role == RowRole::Structural {
            self.lose_behaviour(&lost, entity);
        } else {
            self.lose(&lost, entity);
        }
    }

    /// Reports an element if it carries cells for another format, other than those that only note
    /// how that file wrote something.
    fn lose_foreign_cells(&mut self, entity: Entity, written_format: &str) {
        if let Some(carried) = self.store.cast::<Carried>(entity)
            && &*carried.format != written_format
            && carried
                .cells
                .iter()
                .any(|(title, _)| !Carried::is_only_form(title))
        {
            let kind = self.store.kind(entity);
            let lost = format!("the cells that only {} has for a {kind}", carried.format);
            self.lose(&lost, entity);
        }
    }

    /// Reports the saved components that this host or another program has put on an element.
    fn lose_host_aspects(&mut self, entity: Entity) {
        let schema = &self.store.state.schema;
        for index in schema.types_on(self.store.world, entity) {
            let registered = &schema.types[index];
            // The aspect with this key, `custom`, keeps the components in a loaded file that this
            // program does not know.
            if registered.name == HOST_ASPECTS_KEY {
                self.lose("the components of other programs", entity);
            } else if registered.is_saved_in(KeySpace::Host) {
                self.lose(&format!("the host's \"{}\"", registered.name), entity);
            }
        }
    }

    /// All the findings: one for each group, and then those that were added as they are.
    pub fn into_findings(self) -> Vec<Finding> {
        let gathered = self
            .groups
            .into_iter()
            .map(|group| group.into_finding(self.store));
        gathered.chain(self.others).collect()
    }
}
