//! What the rows read so far mean to those that follow: above all, which element a name stands for.

use foldhash::HashMap;
use purlin_core::{Entity, Finding, Handle, Result, codes};
use serde_json::Value;

use crate::attributes::{Attribute, Table};
use crate::document::referred_name;
use crate::row::Row;

/// A table with this many names and ids is not searched for a near match, since each search goes
/// through all of them.
const TOO_MANY_TO_SEARCH: usize = 10_000;

/// What has become of a row.
#[derive(Clone, Copy)]
pub(crate) enum Outcome {
    /// It is this element of the model.
    Modelled(Entity),
    /// It could not be read, and is only carried along.
    Carried,
}

/// What a row needs to know of the rest of its file.
#[derive(Default)]
pub(crate) struct Context {
    /// Whether the local z of a beam points to the bottom of its section.
    pub(crate) z_down: bool,
    /// The rows read so far, by the name of their table, and then by their name and by their id.
    rows: HashMap<&'static str, HashMap<String, Outcome>>,
}

impl Context {
    /// Lets later rows refer to a row by a name or an id, unless an earlier row of its table has
    /// the same one.
    pub(crate) fn register(&mut self, table: &Table, name: String, outcome: Outcome) {
        let rows = self.rows.entry(table.name).or_default();
        rows.entry(name).or_insert(outcome);
    }

    /// The row of a table that has exactly this name or id.
    pub(crate) fn in_table(&self, table: &Table, name: &str) -> Option<Outcome> {
        self.rows.get(table.name)?.get(name).copied()
    }

    /// The row that has exactly this name or id, in the first of some tables that has one.
    pub(crate) fn in_tables(&self, tables: &[&Table], name: &str) -> Option<Outcome> {
        tables.iter().find_map(|table| self.in_table(table, name))
    }

    /// The element that a cell names. `None` if the cell is not set.
    pub(crate) fn optional_element<T>(
        &self,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Option<Handle<T>>> {
        row.value(attribute)
            .map(|reference| self.resolve(row, attribute, reference))
            .transpose()
    }

    /// The element that a cell must name.
    pub(crate) fn element<T>(&self, row: &Row, attribute: &'static Attribute) -> Result<Handle<T>> {
        row.need(attribute, self.optional_element(row, attribute)?)
    }

    /// The elements that a cell lists, which may be none.
    pub(crate) fn elements<T>(
        &self,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Vec<Handle<T>>> {
        row.entries(attribute)
            .iter()
            .map(|reference| self.resolve(row, attribute, reference))
            .collect()
    }

    /// The element that a cell, or one of its entries, names exactly or else nearly. It is an error
    /// if there is no such row, or if the row is only carried along. The element is from one of the
    /// tables that the attribute refers to, and is not checked to be a `T`.
    pub(crate) fn resolve<T>(
        &self,
        row: &Row,
        attribute: &Attribute,
        reference: &Value,
    ) -> Result<Handle<T>> {
        // A reference is a name, or an entity written out in its place, which gives its id.
        // `refers` lists the tables to search, in order, and `assume` notes a warning on the row.
        let name = referred_name(reference);
        // Only attributes that refer to at least one table are resolved.
        let first_table = attribute.refers.first().map_or("", |table| table.name);
        let mut tables_with_name = attribute
            .refers
            .iter()
            .filter(|table| self.in_table(table, &name).is_some());
        if let Some(second_table) = tables_with_name.nth(1) {
            let message = format!(
                "\"{name}\" is also in {}, and is taken to mean that in {first_table}",
                second_table.name
            );
            row.assume(attribute, message);
        }
        let finding = match self.in_tables(attribute.refers, &name) {
            Some(Outcome::Modelled(element)) => return Ok(Handle::new(element)),
            Some(Outcome::Carried) => Finding::error(
                codes::NOT_MODELLED,
                format!("\"{name}\" in {first_table} is not in the model"),
            ),
            None if let Some((near_name, element)) = self.only_near_match(attribute, &name) => {
                row.assume(
                    attribute,
                    format!("\"{name}\" is taken to mean \"{near_name}\""),
                );
                return Ok(Handle::new(element));
            }
            None => Finding::error(
                codes::DANGLING_REFERENCE,
                format!("{first_table} has no \"{name}\""),
            ),
        };
        Err(row.at(attribute, finding).into())
    }

    /// The one row whose name differs from `name` only in case, or is the name of a panel of the
    /// wall `name`. `None` if there is none or more than one, or if it is only carried along.
    fn only_near_match(&self, attribute: &Attribute, name: &str) -> Option<(&str, Entity)> {
        let mut matches = attribute
            .refers
            .iter()
            .filter_map(|table| self.rows.get(table.name))
            .filter(|rows| rows.len() < TOO_MANY_TO_SEARCH)
            .flatten()
            .filter(|(other, _)| other.eq_ignore_ascii_case(name) || is_panel_of(other, name));
        match (matches.next(), matches.next()) {
            (Some((near_name, Outcome::Modelled(element))), None) => Some((near_name, *element)),
            _ => None,
        }
    }
}

/// Whether a name is like "W1 - 2" for the wall "W1". Tekla loads a wall by its own name, and names
/// its panels after it.
fn is_panel_of(name: &str, wall: &str) -> bool {
    name.rsplit_once(" - ")
        .is_some_and(|(stem, number)| stem == wall && number.parse::<u32>().is_ok())
}
