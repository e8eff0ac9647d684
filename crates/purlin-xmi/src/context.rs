//! What the rows read so far mean to those that follow: above all, which element a name stands for.

use std::cell::RefCell;

use foldhash::{HashMap, HashSet};
use purlin_core::{Entity, Finding, Handle, Result, Store, Vertex, codes};
use purlin_exchange::{Repairs, Shells};
use serde_json::Value;

use crate::attributes::{Attribute, NAME, Table};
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
    pub(crate) repairs: Repairs,
    pub(crate) shells: Shells,
    /// The members whose stated local x runs against their nodes, with no warning so far.
    pub(crate) reversed_members: RefCell<HashSet<Entity>>,
    /// All the elements of each row that is, or is on, a surface of facets, by the first.
    pieces: RefCell<HashMap<Entity, Vec<Entity>>>,
    /// The rows read so far, by the name of their table, and then by their name and by their id.
    rows: HashMap<&'static str, HashMap<String, Outcome>>,
}

impl Context {
    /// Notes the elements that a row has become, and returns the first, which is to stand for the
    /// row. `surface` is the element that they are on, or the first of them if they are facets.
    pub(crate) fn enter_pieces(
        &self,
        row: &Row,
        surface: Entity,
        pieces: Vec<Entity>,
    ) -> Result<Entity> {
        let first = *pieces
            .first()
            .ok_or_else(|| row.bad(&NAME, "lies on no facet of its surface"))?;
        if pieces.len() > 1 || self.is_in_pieces(surface) {
            self.pieces.borrow_mut().insert(first, pieces);
        }
        Ok(first)
    }

    /// Whether an element stands for a row that is, or is on, a surface of facets.
    pub(crate) fn is_in_pieces(&self, element: Entity) -> bool {
        self.pieces.borrow().contains_key(&element)
    }

    /// All the elements of the row that an element stands for.
    pub(crate) fn pieces_of(&self, element: Entity) -> Vec<Entity> {
        self.pieces
            .borrow()
            .get(&element)
            .cloned()
            .unwrap_or_else(|| vec![element])
    }

    /// The Vertices of the nodes that a cell lists, as repairs have left them.
    pub(crate) fn nodes(
        &self,
        store: Store<'_>,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Vec<Handle<Vertex>>> {
        let listed = self.elements(row, attribute)?.into_iter();
        Ok(listed.map(|node| self.repairs.heir(store, node)).collect())
    }

    /// The Vertex of the node that a cell names, as repairs have left it. `None` if it is not set.
    pub(crate) fn node(
        &self,
        store: Store<'_>,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Option<Handle<Vertex>>> {
        Ok(self
            .optional_element(row, attribute)?
            .map(|node| self.repairs.heir(store, node)))
    }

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
