//! From entities and relationships to records.

use foldhash::HashSet;
use purlin_core::{Finding, Result, codes};
use purlin_exchange::same_word;
use serde_json::{Value, json};

use super::LINKS;
use super::item::{Item, Role};
use super::links::{Belongings, Graph};
use crate::attributes::table_called;
use crate::document::{Document, Layout, List, Object, Record, take_records};

/// Takes the entities and relationships out of a file, and sorts them into a list for each type.
/// `layout` is that of entities or of nodes; whether nodes are wrapped is found out here.
pub(crate) fn read(
    mut layout: Layout,
    mut frame: Object,
    findings: &mut Vec<Finding>,
) -> Result<Document> {
    let entities = take_items(&mut frame, layout.entities_key(), Role::Entity, findings);
    let relationships = take_items(
        &mut frame,
        layout.relationships_key(),
        Role::Relationship,
        findings,
    );
    let is_wrapped = |entity: &Item| entity.raw.get("attributes").is_some_and(Value::is_object);
    if layout == Layout::Nodes && entities.iter().any(is_wrapped) {
        layout = Layout::WrappedNodes;
    }
    let lists = lists_by_type(&Graph::new(entities, relationships))?;
    Ok(Document {
        layout,
        frame,
        lists,
    })
}

/// Takes the items out of the file's list with this key, if it has one.
fn take_items(frame: &mut Object, key: &str, role: Role, findings: &mut Vec<Finding>) -> Vec<Item> {
    let Some((name, list)) = frame.iter_mut().find(|(name, _)| same_word(name, key)) else {
        return Vec::new();
    };
    take_records(name, list, findings)
        .into_iter()
        .map(|record| Item::new(record, role))
        .collect()
}

/// A record for each entity that is not mere geometry, with a copy of what belongs to it. Geometry
/// and relationships that belong to none get records of their own.
fn lists_by_type(graph: &Graph) -> Result<Vec<List>> {
    let mut lists = Vec::new();
    let mut budget = CopyBudget::new(&graph.entities);
    let mut claimed_geometry = HashSet::default();
    let mut claimed_relationships = HashSet::default();
    for (index, entity) in graph.entities.iter().enumerate() {
        if entity.is_geometry() {
            continue;
        }
        let table = table_called(&entity.kind);
        // These are the indices of the geometry that the entity leads to, directly or through other
        // geometry, and of the relationships on the way. An entity with no table is not modelled.
        let belongings = graph.belongings(index, table.is_some());
        budget.spend(&belongings)?;
        let mut record = record_of(entity);
        if !belongings.geometry.is_empty() || !belongings.relationships.is_empty() {
            let geometry = raw_items(&graph.entities, &belongings.geometry);
            let relationships = raw_items(&graph.relationships, &belongings.relationships);
            record
                .cells
                .insert(LINKS.into(), json!([geometry, relationships]));
        }
        if let Some(table) = table {
            // What its relationships say becomes the cells that a row of its table would have.
            record.linked = graph.linked_cells(index, table);
        }
        add_record(&mut lists, &entity.kind, record);
        claimed_geometry.extend(belongings.geometry);
        claimed_relationships.extend(belongings.relationships);
    }
    for (index, entity) in graph.entities.iter().enumerate() {
        if entity.is_geometry() && !claimed_geometry.contains(&index) {
            add_record(&mut lists, &entity.kind, record_of(entity));
        }
    }
    for (index, relationship) in graph.relationships.iter().enumerate() {
        if !claimed_relationships.contains(&index) {
            add_record(&mut lists, &relationship.kind, record_of(relationship));
        }
    }
    Ok(lists)
}

/// An entity or a relationship as a record of only its own cells.
fn record_of(source: &Item) -> Record {
    Record {
        number: source.number,
        cells: source.cells.clone(),
        linked: Vec::new(),
    }
}

/// The items at some indices, as the file has them.
fn raw_items<'a>(items: &'a [Item], indices: &[usize]) -> Vec<&'a Object> {
    indices.iter().map(|index| &items[*index].raw).collect()
}

/// Adds a record to the list of its type, which is begun if there is none.
fn add_record(lists: &mut Vec<List>, kind: &str, record: Record) {
    match lists.iter_mut().find(|list| list.name == kind) {
        Some(list) => list.records.push(record),
        None => lists.push(List {
            name: kind.to_owned(),
            table: table_called(kind),
            records: vec![record],
        }),
    }
}

/// A limit on memory. Each entity gets a copy of the geometry that it leads to, which many may
/// share, so a small file could otherwise come to a huge model. All sizes are in bytes.
struct CopyBudget {
    /// What a copy of each entity counts as.
    entity_sizes: Vec<usize>,
    spent: usize,
    limit: usize,
}

impl CopyBudget {
    /// What a relationship counts as, and an entity on top of its text.
    const OVERHEAD: usize = 200;
    /// The copies may come to this many times the size of all entities.
    const FACTOR: usize = 16;
    /// What any file may have on top of that: 16 MiB.
    const ALLOWANCE: usize = 16 << 20;

    fn new(entities: &[Item]) -> Self {
        let entity_sizes: Vec<usize> = entities
            .iter()
            .map(|entity| Self::OVERHEAD + json!(entity.raw).to_string().len())
            .collect();
        Self {
            limit: Self::FACTOR * entity_sizes.iter().sum::<usize>() + Self::ALLOWANCE,
            spent: 0,
            entity_sizes,
        }
    }

    /// Counts a copy of what belongs to one entity, and refuses the file if that is too much.
    fn spend(&mut self, belongings: &Belongings) -> Result<()> {
        let geometry_sizes = belongings
            .geometry
            .iter()
            .map(|index| self.entity_sizes[*index]);
        self.spent +=
            geometry_sizes.sum::<usize>() + Self::OVERHEAD * belongings.relationships.len();
        if self.spent > self.limit {
            let message = format!(
                "the geometry that the entities share comes to more than {} times the size of the \
                 file",
                Self::FACTOR
            );
            return Err(Finding::error(codes::TOO_LARGE, message).into());
        }
        Ok(())
    }
}
