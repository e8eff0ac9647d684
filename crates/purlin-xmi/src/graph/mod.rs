//! The two layouts that have entities and relationships in place of tables.
//!
//! The relationships that give an entity its place, section, material and storey are turned into
//! the cells that a table would have. They are kept with the entity, with the points and segments
//! that they lead to, until it changes.

mod item;
mod links;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use crate::attributes::{
    Attribute, BEGIN_NODE, CENTRE, END_NODE, MATERIAL, NODES, RADIUS, SECTION, STOREY, X, Y, Z,
};

/// What these layouts say with relationships, or not at all.
pub(crate) static LINKED: [&Attribute; 11] = [
    &SECTION,
    &MATERIAL,
    &STOREY,
    &NODES,
    &BEGIN_NODE,
    &END_NODE,
    &X,
    &Y,
    &Z,
    &RADIUS,
    &CENTRE,
];

/// The cell that holds, as the file had them, two lists: the entities that only give an entity's
/// geometry, and its own relationships.
const LINKS: &str = "(links)";

/// The cell that holds what was around the attributes of a node or an edge, unless that follows
/// from them.
const WRAPPER: &str = "(wrapper)";
