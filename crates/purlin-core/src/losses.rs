//! What an export has to say, gathered so that one finding stands for all the elements with the
//! same loss.

use bevy_ecs::entity::Entity;

use crate::internal::CarriedInternals;
use crate::{Carried, CarriedRow, Finding, RowRole, Severity, Store, codes};

/// The findings of one export.
pub struct Losses<'w> {
    store: Store<'w>,
    format: &'static str,
    groups: Vec<(Severity, &'static str, String, Vec<Entity>)>,
    others: Vec<Finding>,
}

impl<'w> Losses<'w> {
    /// None yet.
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

    fn group(&mut self, severity: Severity, code: &'static str, message: String, element: Entity) {
        match self.groups.iter_mut().find(|group| group.2 == message) {
            Some((.., elements)) => {
                elements.extend((elements.last() != Some(&element)).then_some(element));
            }
            None => self.groups.push((severity, code, message, vec![element])),
        }
    }

    /// A warning, which goes on to list its elements.
    pub fn add(
        &mut self,
        code: &'static str,
        message: impl Into<String>,
        element: impl Into<Entity>,
    ) {
        self.group(Severity::Warning, code, message.into(), element.into());
    }

    /// The format cannot hold `what`, which changes no force in the structure.
    pub fn lose(&mut self, what: &str, element: impl Into<Entity>) {
        self.add(
            codes::LOST,
            format!("{} cannot hold {what}", self.format),
            element,
        );
    }

    /// The format cannot hold `what`, so that the file describes a structure that behaves
    /// differently.
    pub fn lose_behaviour(&mut self, what: &str, element: impl Into<Entity>) {
        self.add(
            codes::LOST,
            format!(
                "{} cannot hold {what}, so an analysis of the file will differ",
                self.format
            ),
            element,
        );
    }

    /// A cell that is only carried along names a material that is no longer there.
    pub fn name_missing_material(&mut self, element: impl Into<Entity>) {
        self.add(
            codes::CARRIED_OUTDATED,
            "a cell stays as written, though the model has no material of that name",
            element,
        );
    }

    /// Something is written in another form with the same effect.
    pub fn convert(&mut self, what: &str, element: impl Into<Entity>) {
        self.group(
            Severity::Info,
            codes::CONVERTED,
            what.into(),
            element.into(),
        );
    }

    /// Any other finding.
    pub fn note(&mut self, finding: Finding) {
        self.others.push(finding);
    }

    /// Reports the rows and cells that are carried for another format, and the components of hosts.
    pub fn carried_from_other_formats(&mut self, own: &str) {
        let store = self.store;
        for entity in store.elements() {
            // A table whose name is in brackets only says how the file was laid out.
            if let Some(row) = store
                .cast::<CarriedRow>(entity)
                .filter(|row| &*row.format != own && !row.table.starts_with('('))
            {
                let what = format!("the {} table {}", row.format, row.table);
                if row.role == RowRole::Structural {
                    self.lose_behaviour(&what, entity);
                } else {
                    self.lose(&what, entity);
                }
            }
            if let Some(carried) = store
                .cast::<Carried>(entity)
                .filter(|carried| &*carried.format != own)
                && !carried
                    .cells
                    .iter()
                    .all(|(title, _)| Carried::is_only_form(title))
            {
                self.lose(
                    &format!(
                        "the cells that only {} has for a {}",
                        carried.format,
                        store.kind(entity)
                    ),
                    entity,
                );
            }
            let types = store
                .state
                .schema
                .types_on(store.world, entity)
                .into_iter()
                .map(|ty| &store.state.schema.types[ty]);
            for ty in
                types.filter(|ty| ty.name == "custom" || ty.codec.is_some_and(|codec| codec.host))
            {
                self.lose(
                    &if ty.name == "custom" {
                        "the components of other programs".into()
                    } else {
                        format!("the host's \"{}\"", ty.name)
                    },
                    entity,
                );
            }
        }
    }

    /// All the findings.
    pub fn into_findings(self) -> Vec<Finding> {
        let store = self.store;
        let finding =
            |(severity, code, message, elements): (Severity, &'static str, String, Vec<Entity>)| {
                let names: Vec<String> = elements
                    .iter()
                    .take(4)
                    .map(|element| store.label(*element))
                    .collect();
                let more = if elements.len() > 4 {
                    format!(" and {} more", elements.len() - 4)
                } else {
                    String::new()
                };
                let finding = Finding::new(
                    severity,
                    code,
                    format!("{message}: {}{more}", names.join(", ")),
                );
                elements
                    .into_iter()
                    .take(100)
                    .fold(finding, |finding, element| finding.about(store, element))
            };
        self.groups
            .into_iter()
            .map(finding)
            .chain(self.others)
            .collect()
    }
}
