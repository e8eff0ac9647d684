//! What a file holds and Purlin does not model. It is saved in RON, and written back to the format
//! that it came from.
//!
//! A `Piece` is one piece of a split or one part of a merge. Its span is where it lies in the
//! whole, from 0 to 1, and its share is the size of that span. Parts that coincide each span the
//! whole. The first piece is the one that begins where the whole does. `Context::entity` is the
//! element that the component is on: in a split the piece, and in a merge the merged element.

use std::sync::Arc;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use serde::{Deserialize, Serialize};

use crate::internal::{MotionInternals, TransactionInternals, is_default};
use crate::{
    AnyHandle, Context, Element, Event, Finding, Follow, Links, Mirror, Motion, Piece, Result,
    codes,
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

/// Refuses the first number or date that is not finite.
fn validate_cells(cells: &Cells) -> Result<()> {
    for (column, cell) in cells {
        if let Cell::Number(value) | Cell::Date(value) = cell
            && !value.is_finite()
        {
            let message = format!("\"{column}\" is not finite");
            return Err(Finding::error(codes::BAD_VALUE, message).into());
        }
    }
    Ok(())
}

/// The warning that an edit has outdated data that is only carried along.
fn outdated_warning(message: String) -> Finding {
    Finding::warning(codes::CARRIED_OUTDATED, message)
        .hint("correct it in the program that reads the export")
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

    /// The text of the cell that describes the element to people, if there is one.
    pub(crate) fn description(&self) -> Option<&str> {
        self.cells.iter().find_map(|(column, cell)| match cell {
            Cell::Text(text) if column.eq_ignore_ascii_case("description") => Some(text.as_str()),
            _ => None,
        })
    }

    /// Gives a warning for each fragile column, which says that an edit has outdated it. `edited`
    /// says what is done to the element, such as "split".
    pub(crate) fn warn_of(&self, edited: &str, cx: &mut Context) {
        for column in &self.fragile {
            let store = cx.tx.store();
            let element = store.describe(cx.entity());
            let message = format!(
                "{element} is {edited}, but its \"{column}\" is not modelled and stays as written"
            );
            cx.tx
                .report(outdated_warning(message).about(store, cx.entity()));
        }
    }

    /// Gives a warning for each cell of `self` that `kept` does not have. `self` belongs to `part`,
    /// a part of a merge. A cell that only notes how the file wrote something is no loss.
    fn warn_of_dropped_cells(&self, part: Entity, kept: &Self, cx: &mut Context) {
        for cell @ (column, _) in &self.cells {
            if Self::is_only_form(column) || kept.cells.contains(cell) {
                continue;
            }
            let store = cx.tx.store();
            let element = store.describe(part);
            let message = format!("the \"{column}\" of {element} is dropped in the merge");
            cx.tx
                .report(Finding::warning(codes::CARRIED_DROPPED, message).about(store, part));
        }
    }
}

/// What Purlin's other crates need of a [`Carried`], and hosts do not.
pub trait CarriedInternals {
    /// Whether a cell only notes the way in which the file wrote something that is modelled.
    fn is_only_form(title: &str) -> bool;
}

impl CarriedInternals for Carried {
    /// Whether the title of a column marks its cell as only a note of the way in which the file
    /// wrote something that is modelled.
    fn is_only_form(title: &str) -> bool {
        title.ends_with("(as computed)") || title.ends_with("(as written)")
    }
}

impl Follow for Carried {
    fn validate(&self) -> Result<()> {
        validate_cells(&self.cells)
    }

    /// Each piece gets a copy. The warnings are given once, with the first piece.
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        if piece.is_first() {
            self.warn_of("split", cx);
        }
        Ok(Some(self.clone()))
    }

    /// The cells of the part that lives on are kept, or else the cells of the first part that has
    /// any. Every other cell is reported as dropped, unless it only notes how the file wrote
    /// something.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let of_survivor = parts
            .iter()
            .find(|(part, _)| part.entity == cx.entity())
            .and_then(|(_, carried)| carried.as_ref());
        let of_first = || parts.iter().find_map(|(_, carried)| carried.as_ref());
        let Some(kept) = of_survivor.or_else(of_first) else {
            return Ok(None);
        };
        kept.warn_of("merged", cx);
        for (part, carried) in parts {
            if let Some(carried) = carried {
                carried.warn_of_dropped_cells(part.entity, kept, cx);
            }
        }
        Ok(Some(kept.clone()))
    }

    /// The cells stay as they are, with a warning for each fragile column.
    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        self.warn_of("reversed", cx);
        Ok(self.clone())
    }

    /// The cells stay as they are, which `None` stands for. A turn draws a warning for each fragile
    /// column of an element that has no Wire or Sheet as its location.
    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        // What lies along a Wire or over a Sheet turns with it.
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
    /// Refuses a carried cell that is not finite.
    fn validate(&self) -> Result<()> {
        self.carried.as_ref().map_or(Ok(()), Carried::validate)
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

/// Whether a carried row is a note that a reader made about the form of its file, and not a row
/// that was in the file. The table of a note has its name in brackets, as `(columns)` has.
pub fn is_readers_note(row: &CarriedRow) -> bool {
    row.table.starts_with('(')
}

impl CarriedRow {
    /// A row that depends on nothing.
    pub fn new(format: impl Into<Arc<str>>, table: impl Into<Arc<str>>, cells: Cells) -> Self {
        Self {
            format: format.into(),
            table: table.into(),
            cells,
            mentions: Vec::new(),
            placed: false,
            role: RowRole::Other,
            outdated: false,
        }
    }

    /// The row as a message names it, given the name of its element. Rows without a name all read
    /// alike, so that one finding stands for thousands.
    pub(crate) fn describe(&self, name: Option<&str>) -> String {
        match name {
            Some(name) => format!("{} {name}", self.table),
            None => format!("what {} holds", self.table),
        }
    }

    /// The row marked as outdated, with a warning that ends in `cause`. A row of results stays as
    /// it is, since [`StoredResults`] marks all such rows at once.
    fn outdate(&self, cause: &str, cx: &mut Context) -> Self {
        if self.role == RowRole::Result {
            return self.clone();
        }
        let store = cx.tx.store();
        let row = self.describe(store.name(cx.entity()));
        let message = format!("{row} is not modelled and stays as written, though {cause}");
        cx.tx
            .report_once(outdated_warning(message).about(store, cx.entity()));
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
        for (_, _, element) in &mut self.mentions {
            links.attached_to(element);
        }
    }

    fn validate(&self) -> Result<()> {
        validate_cells(&self.cells)
    }

    /// A row that names nothing, such as a load group, is there to be named by others. So when it
    /// is deleted, a warning says that the cells of other rows still name it.
    fn delete(&self, cx: &mut Context) -> Result<()> {
        if self.mentions.is_empty()
            && self.role == RowRole::Other
            && let Some(name) = cx.tx.store().name(cx.entity())
        {
            let row = self.describe(Some(name));
            let message = format!("{row} is deleted, but the cells that name it stay as written");
            cx.tx.report(outdated_warning(message).about_name(name));
        }
        Ok(())
    }

    /// Any move outdates a row that holds positions. A turn also outdates a row that names
    /// elements. `None` means that the row stays as it is.
    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        if self.placed || (motion.turns() && !self.mentions.is_empty()) {
            return Ok(Some(self.outdate("the model has moved", cx)));
        }
        Ok(None)
    }

    /// A mirror outdates a row that holds positions or names elements.
    fn mirrored(&self, _: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        if self.placed || !self.mentions.is_empty() {
            return Ok(Some(self.outdate("the model is mirrored", cx)));
        }
        Ok(None)
    }

    /// The row is outdated when an element that it names is split, reversed, or merged into
    /// something larger. After any merge it links to the merged element.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let (element, edited) = match *event {
            Event::Split { old, .. } => (old, "split"),
            Event::Merge { parts, new } if parts.iter().any(|part| part.share() < 1.0) => {
                (new, "merged")
            }
            Event::Reverse(element) => (element, "reversed"),
            // A merge of parts that coincide only repoints the links. For a reshape or a deletion
            // `repoint` does nothing; the store deletes the row with an element that it names.
            _ => return cx.repoint(self, event),
        };
        let cause = format!("{} is {edited}", cx.tx.store().describe(element));
        let row = self.outdate(&cause, cx);
        cx.tx.set(cx.entity(), row.clone())?;
        cx.repoint(&row, event)
    }
}
