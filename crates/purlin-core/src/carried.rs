//! What a file holds and Purlin does not model. It is saved in RON, and written back to the format
//! that it came from.

use std::sync::Arc;

use bevy_ecs::component::Component;
use serde::{Deserialize, Serialize};

use crate::internal::{MotionInternals, TransactionInternals, is_default};
use crate::{
    AnyHandle, Context, Element, Event, Finding, Follow, Links, Motion, Piece, Result, codes,
};

/// The content of a cell, as the file had it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cell {
    /// Text.
    Text(String),
    /// A number, in the units of the file.
    Number(f64),
    /// True or false.
    Bool(bool),
    /// A date or time, in days since 30 December 1899.
    Date(f64),
    /// Any other value of a JSON file, as its text.
    Json(String),
}

/// Cells under the headers of their columns.
pub type Cells = Vec<(Arc<str>, Cell)>;

fn validate(cells: &Cells) -> Result<()> {
    match cells
        .iter()
        .find(|(_, cell)| matches!(cell, Cell::Number(x) | Cell::Date(x) if !x.is_finite()))
    {
        Some((column, _)) => {
            Err(Finding::error(codes::BAD_VALUE, format!("\"{column}\" is not finite")).into())
        }
        None => Ok(()),
    }
}

/// The cells of an element's own row that Purlin does not model, such as a layer or a colour.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Carried {
    /// The format that the cells belong to.
    pub format: Arc<str>,
    /// The cells.
    pub cells: Cells,
    /// The columns whose meaning depends on the element's extent or direction, so that an edit
    /// outdates them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fragile: Vec<Arc<str>>,
}

impl Carried {
    /// Cells that stay true whatever happens to their element.
    pub fn new(format: impl Into<Arc<str>>, cells: Cells) -> Self {
        Self {
            format: format.into(),
            cells,
            fragile: Vec::new(),
        }
    }

    pub(crate) fn warn_of(&self, edit: &str, cx: &mut Context) {
        for column in &self.fragile {
            let store = cx.tx.store();
            let element = store.describe(cx.entity());
            let message = format!(
                "{element} is {edit}, but its \"{column}\" is not modelled and stays as written"
            );
            cx.tx.report(
                Finding::warning(codes::CARRIED_OUTDATED, message)
                    .about(store, cx.entity())
                    .hint(CHECK_BY_HAND),
            );
        }
    }
}

/// What Purlin's other crates need of a [`Carried`], and hosts do not.
pub trait CarriedInternals {
    /// Whether a cell only notes the way in which the file wrote something that is modelled.
    fn is_only_form(title: &str) -> bool;
}

impl CarriedInternals for Carried {
    fn is_only_form(title: &str) -> bool {
        title.ends_with("(as computed)") || title.ends_with("(as written)")
    }
}

const CHECK_BY_HAND: &str = "correct it in the program that reads the export";

impl Follow for Carried {
    fn validate(&self) -> Result<()> {
        validate(&self.cells)
    }

    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        if piece.is_first() {
            self.warn_of("split", cx);
        }
        Ok(Some(self.clone()))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let own = parts
            .iter()
            .find(|(part, _)| part.entity == cx.entity())
            .and_then(|(_, value)| value.as_ref());
        let Some(kept) = own.or_else(|| parts.iter().find_map(|(_, value)| value.as_ref())) else {
            return Ok(None);
        };
        kept.warn_of("merged", cx);
        for (part, carried) in parts {
            let cells = carried
                .iter()
                .flat_map(|c| &c.cells)
                .filter(|(column, _)| !Self::is_only_form(column));
            for (column, _) in cells.filter(|cell| !kept.cells.contains(cell)) {
                let store = cx.tx.store();
                let message = format!(
                    "the \"{column}\" of {} is dropped in the merge",
                    store.describe(part.entity)
                );
                cx.tx.report(
                    Finding::warning(codes::CARRIED_DROPPED, message).about(store, part.entity),
                );
            }
        }
        Ok(Some(kept.clone()))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        self.warn_of("reversed", cx);
        Ok(self.clone())
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        // What lies along a Wire turns with it.
        if motion.turns() && cx.tx.store().location(cx.entity()).is_none() {
            self.warn_of("turned", cx);
        }
        Ok(None)
    }
}

/// The name and carried cells of something that has a row of its own in a file, but is only an
/// aspect here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Label {
    /// The name.
    pub name: Arc<str>,
    /// The cells that Purlin does not model, its id among them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub carried: Option<Carried>,
}

impl Label {
    /// A name, and perhaps cells.
    pub fn new(name: impl Into<Arc<str>>, carried: Option<Carried>) -> Self {
        Self {
            name: name.into(),
            carried,
        }
    }
}

/// What Purlin's other crates need of a [`Label`], and hosts do not.
pub trait LabelInternals {
    /// Refuses a cell that is not finite.
    fn validate(&self) -> Result<()>;
}

impl LabelInternals for Label {
    fn validate(&self) -> Result<()> {
        self.carried.iter().try_for_each(Carried::validate)
    }
}

/// What a [`CarriedRow`] is to an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum RowRole {
    /// Nothing.
    #[default]
    Other,
    /// It carries load or stiffness, so that an analysis without it is of another structure.
    Structural,
    /// It is a result of another program's analysis. See [`StoredResults`].
    Result,
}

/// On the [`Structure`](crate::Structure): the model carries results from a file. The first edit
/// marks them outdated, and says so.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StoredResults {
    /// Whether the model has been edited since.
    pub outdated: bool,
}

impl Follow for StoredResults {}

/// A whole row that Purlin does not model, or could not read.
///
/// It is deleted with any element that it names, and marked as outdated when one is split, merged
/// or reversed.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CarriedRow {
    /// The format that the row belongs to.
    pub format: Arc<str>,
    /// The sheet or table.
    pub table: Arc<str>,
    /// The cells that are not empty.
    pub cells: Cells,
    /// The elements that the cells name: the column, the name as written there, and the element.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mentions: Vec<(Arc<str>, String, AnyHandle)>,
    /// Whether the cells hold positions, which a move of the model outdates.
    #[serde(default, skip_serializing_if = "is_default")]
    pub placed: bool,
    /// What the row is to an analysis.
    #[serde(default, skip_serializing_if = "is_default")]
    pub role: RowRole,
    /// Whether an edit has changed something that the row depends on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outdated: bool,
}

impl CarriedRow {
    /// A row that depends on nothing.
    pub fn new(format: impl Into<Arc<str>>, table: impl Into<Arc<str>>, cells: Cells) -> Self {
        let (mentions, placed, role, outdated) = Default::default();
        Self {
            format: format.into(),
            table: table.into(),
            cells,
            mentions,
            placed,
            role,
            outdated,
        }
    }

    /// Rows without a name all read alike, so that one finding stands for thousands.
    pub(crate) fn describe(&self, name: Option<&str>) -> String {
        name.map_or_else(
            || format!("what {} holds", self.table),
            |name| format!("{} {name}", self.table),
        )
    }

    fn outdate(&self, cause: &str, cx: &mut Context) -> Self {
        let (store, row) = (
            cx.tx.store(),
            self.describe(cx.tx.store().name(cx.entity())),
        );
        if self.role == RowRole::Result {
            return self.clone();
        }
        let message = format!("{row} is not modelled and stays as written, though {cause}");
        cx.tx.report_once(
            Finding::warning(codes::CARRIED_OUTDATED, message)
                .about(store, cx.entity())
                .hint(CHECK_BY_HAND),
        );
        Self {
            outdated: true,
            ..self.clone()
        }
    }
}

impl Element for CarriedRow {
    const KIND: &'static str = "CarriedRow";
}

impl Follow for CarriedRow {
    fn links(&mut self, links: &mut Links) {
        self.mentions
            .iter_mut()
            .for_each(|(_, _, element)| links.attached_to(element));
    }

    fn validate(&self) -> Result<()> {
        validate(&self.cells)
    }

    /// A row that names nothing, such as a load group, is there to be named by others.
    fn delete(&self, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        if let Some(name) = store
            .name(cx.entity())
            .filter(|_| self.mentions.is_empty() && self.role == RowRole::Other)
        {
            let message = format!(
                "{} is deleted, but the cells that name it stay as written",
                self.describe(Some(name))
            );
            cx.tx.report(
                Finding::warning(codes::CARRIED_OUTDATED, message)
                    .about_name(name)
                    .hint(CHECK_BY_HAND),
            );
        }
        Ok(())
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        let affected = self.placed || (motion.turns() && !self.mentions.is_empty());
        Ok(affected.then(|| self.outdate("the model has moved", cx)))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let (subject, edit) = match *event {
            Event::Split { old, .. } => (old, "split"),
            Event::Merge { parts, new } if parts.iter().any(|part| part.share() < 1.0) => {
                (new, "merged")
            }
            Event::Reverse(element) => (element, "reversed"),
            _ => return cx.repoint(self, event),
        };
        let row = self.outdate(
            &format!("{} is {edit}", cx.tx.store().describe(subject)),
            cx,
        );
        cx.tx.set(cx.entity(), row.clone())?;
        cx.repoint(&row, event)
    }
}
