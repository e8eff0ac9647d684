//! Following the relationships of an entity to what a table would have in its row.
//!
//! ```text
//! member --> section, material, storey
//!        --> node --> point
//!        --> segment --> node
//!                    --> line or arc --> start, end and centre points
//! ```
//!
//! A type is known by its stem, such as `point3d` for XmiPoint3D. Points, lines, arcs and segments
//! count as geometry. A cell that is null counts as missing.
//! Entities and relationships are known here by their indices in their lists.

use foldhash::HashMap;
use serde_json::{Value, json};

use super::item::Item;
use crate::attributes::{
    Attribute, CENTRE, EDGES, MATERIAL, NODES, POINT, POINTS, SECTION, SEGMENTS, SOURCE, STOREY,
    TARGET, Table, X, Y, Z,
};
use crate::document::{find, referred_name, text_of};

/// The most points, curves and segments that are kept with one entity. It bounds the search among
/// them.
const MOST_GEOMETRY: usize = 10_000;

/// A relationship as it leaves its source.
#[derive(Clone, Copy)]
struct Link {
    relationship: usize,
    /// The entity that it leads to.
    target: usize,
}

/// A member's line or outline as its segments give it.
#[derive(Default)]
struct Path {
    /// The id of each node along it, or the coordinates of a point that has no node.
    nodes: Vec<Value>,
    /// The word for each segment.
    kinds: Vec<Value>,
    /// The coordinates of the centre of each arc.
    centres: Vec<Value>,
}

/// What goes with an entity, and is kept with it.
#[derive(Default)]
pub(super) struct Belongings {
    /// The entities that only give its geometry.
    pub(super) geometry: Vec<usize>,
    pub(super) relationships: Vec<usize>,
}

/// The entities of a file and the relationships between them.
pub(super) struct Graph {
    pub(super) entities: Vec<Item>,
    pub(super) relationships: Vec<Item>,
    /// The first entity with each id.
    by_id: HashMap<String, usize>,
    /// For each entity, the relationships that lead from it to another that is there.
    leaving: Vec<Vec<Link>>,
}

impl Graph {
    pub(super) fn new(entities: Vec<Item>, relationships: Vec<Item>) -> Self {
        let mut by_id: HashMap<String, usize> = HashMap::default();
        by_id.reserve(entities.len());
        for (index, entity) in entities.iter().enumerate() {
            by_id.entry(text_of(&entity.id())).or_insert(index);
        }
        let mut leaving = vec![Vec::new(); entities.len()];
        for (index, relationship) in relationships.iter().enumerate() {
            let entity_at = |end: &Attribute| {
                let id = referred_name(find(&relationship.cells, end)?);
                by_id.get(&id).copied()
            };
            if let Some(source) = entity_at(&SOURCE)
                && let Some(target) = entity_at(&TARGET)
            {
                leaving[source].push(Link {
                    relationship: index,
                    target,
                });
            }
        }
        Self {
            entities,
            relationships,
            by_id,
            leaving,
        }
    }

    /// The links from an entity to those whose type has this stem, in the file's order.
    fn links_to(&self, source: usize, type_stem: &str) -> impl Iterator<Item = Link> {
        self.leaving[source]
            .iter()
            .copied()
            .filter(move |link| self.entities[link.target].is(type_stem))
    }

    /// The id of the first entity that a source links to and whose type has this stem.
    fn first_id(&self, source: usize, type_stem: &str) -> Option<Value> {
        let link = self.links_to(source, type_stem).next()?;
        Some(self.entities[link.target].id())
    }

    /// The coordinates, as `[x, y, z]`, of a point that is written out or given by its id. `None`
    /// if no entity has the id, or if a coordinate is missing.
    fn coordinates(&self, point: &Value) -> Option<[Value; 3]> {
        let cells = match point {
            Value::Object(cells) => cells,
            id => &self.entities[*self.by_id.get(&text_of(id))?].cells,
        };
        let [x, y, z] = [&X, &Y, &Z].map(|axis| find(cells, axis).cloned());
        Some([x?, y?, z?])
    }

    /// The coordinates of the `Start`, the `End` or the `Center` of a line or an arc, as an array.
    /// They come from a cell such as StartPoint, or else from a relationship with that PointType.
    fn point_of(&self, curve: usize, point_type: &str) -> Option<Value> {
        let coordinates = match self.entities[curve].field(&format!("{point_type}Point")) {
            Some(point) => self.coordinates(point)?,
            None => {
                let link = self.links_to(curve, "point3d").find(|link| {
                    self.relationships[link.relationship].field_is("PointType", point_type)
                })?;
                self.coordinates(&self.entities[link.target].id())?
            }
        };
        Some(json!(coordinates))
    }

    /// The ids of an entity's nodes in their order, with one that is marked as the beginning first
    /// and one that is marked as the end last.
    fn nodes(&self, source: usize) -> Vec<Value> {
        let mut links: Vec<Link> = self.links_to(source, "pointconnection").collect();
        links.sort_by_key(|link| {
            let relationship = &self.relationships[link.relationship];
            let is_first = is_marked(relationship, "Begin") || is_marked(relationship, "Start");
            let is_last = is_marked(relationship, "End");
            match (is_first, is_last) {
                (true, false) => -1,
                (false, true) => 1,
                _ => 0,
            }
        });
        links
            .iter()
            .map(|link| self.entities[link.target].id())
            .collect()
    }

    /// A member's segments, sorted by the Position of the relationship, or else of the segment. A
    /// Position that is missing or is not a number counts as 0, and equal ones keep the file's
    /// order.
    fn segments(&self, member: usize) -> Vec<usize> {
        let position = |link: &Link| {
            self.relationships[link.relationship]
                .field("Position")
                .or(self.entities[link.target].field("Position"))
                .and_then(Value::as_f64)
                .unwrap_or(0.0)
        };
        let mut links: Vec<Link> = self.links_to(member, "segment").collect();
        links.sort_by(|a, b| position(a).total_cmp(&position(b)));
        links.iter().map(|link| link.target).collect()
    }

    /// The start and the end of a segment: the ids of its two nodes, or else the points of its line
    /// or arc.
    fn ends(&self, segment: usize, curve: Option<usize>) -> Option<[Value; 2]> {
        if let Ok(nodes) = <[Value; 2]>::try_from(self.nodes(segment)) {
            return Some(nodes);
        }
        let curve = curve?;
        Some([self.point_of(curve, "Start")?, self.point_of(curve, "End")?])
    }

    /// The path along a member's segments, of which all but the first may run either way. `None` if
    /// it has none, or if one has no ends or does not meet the one before.
    fn path(&self, member: usize) -> Option<Path> {
        let mut path = Path::default();
        for segment in self.segments(member) {
            let mut curves = self
                .links_to(segment, "line3d")
                .chain(self.links_to(segment, "arc3d"));
            let curve = curves.next().map(|link| link.target);
            let [start, end] = self.ends(segment, curve)?;
            match path.nodes.last() {
                None => path.nodes.extend([start, end]),
                Some(reached) if *reached == start => path.nodes.push(end),
                Some(reached) if *reached == end => path.nodes.push(start),
                Some(_) => return None,
            }
            let centre = curve.and_then(|curve| self.point_of(curve, "Center"));
            path.kinds
                .push(match self.entities[segment].field("SegmentType") {
                    Some(stated) if stated.is_string() => stated.clone(),
                    _ if centre.is_some() => "Circular Arc".into(),
                    _ => "Line".into(),
                });
            path.centres.extend(centre);
        }
        if path.nodes.is_empty() {
            None
        } else {
            Some(path)
        }
    }

    /// What the relationships of an entity say, as the cells that its table would have.
    pub(super) fn linked_cells(
        &self,
        entity: usize,
        table: &Table,
    ) -> Vec<(&'static Attribute, Value)> {
        let mut cells = Vec::new();
        let references = [
            (&SECTION, "crosssection"),
            (&MATERIAL, "material"),
            (&STOREY, "storey"),
        ];
        for (attribute, type_stem) in references {
            if let Some(id) = self.first_id(entity, type_stem) {
                cells.push((attribute, id));
            }
        }
        if *table == POINTS
            && let Some([x, y, z]) = self.place_of_node(entity)
        {
            cells.extend([(&X, x), (&Y, y), (&Z, z)]);
        }
        let nodes = self.nodes(entity);
        // One straight segment adds nothing to a member's own two nodes.
        let adds_something =
            |path: &Path| nodes.len() != 2 || path.kinds.len() > 1 || !path.centres.is_empty();
        if let Some(path) = self.path(entity).filter(adds_something) {
            cells.extend([
                (&NODES, path.nodes.into()),
                (&SEGMENTS, path.kinds.clone().into()),
                (&EDGES, path.kinds.into()),
                (&CENTRE, path.centres.into()),
            ]);
        } else if !nodes.is_empty() {
            cells.push((&NODES, nodes.into()));
        }
        cells
    }

    /// The coordinates of the point that a node links to, or else of the point in its cell Point.
    fn place_of_node(&self, node: usize) -> Option<[Value; 3]> {
        match self.first_id(node, "point3d") {
            Some(id) => self.coordinates(&id),
            None => self.coordinates(find(&self.entities[node].cells, &POINT)?),
        }
    }

    /// The geometry that an entity leads to, directly or through other geometry, and the
    /// relationships that are read on the way. If the entity is not modelled, its own relationships
    /// to a section, a material, a storey or a node are left out, to be carried as rows of their
    /// own.
    pub(super) fn belongings(&self, entity: usize, is_modelled: bool) -> Belongings {
        let mut belongings = Belongings::default();
        let mut pending = vec![entity];
        while let Some(source) = pending.pop() {
            let reads_references = is_modelled || source != entity;
            for link in &self.leaving[source] {
                let target = &self.entities[link.target];
                if target.is_geometry() || (reads_references && is_referred_to_by_cells(target)) {
                    belongings.relationships.push(link.relationship);
                }
            }
            let linked = self.leaving[source].iter().map(|link| link.target);
            for target in linked.chain(self.named_points(source)) {
                if self.entities[target].is_geometry()
                    && !belongings.geometry.contains(&target)
                    && belongings.geometry.len() < MOST_GEOMETRY
                {
                    belongings.geometry.push(target);
                    pending.push(target);
                }
            }
        }
        belongings
    }

    /// The entities whose ids stand in an entity's cells such as Point and StartPoint.
    fn named_points(&self, source: usize) -> impl Iterator<Item = usize> {
        self.entities[source]
            .cells
            .iter()
            .filter(|(title, _)| title.ends_with("Point"))
            .filter_map(|(_, id)| self.by_id.get(id.as_str()?).copied())
    }
}

/// Whether a relationship to this entity is one that a table would give as a cell.
fn is_referred_to_by_cells(entity: &Item) -> bool {
    ["crosssection", "material", "storey", "pointconnection"]
        .iter()
        .any(|type_stem| entity.is(type_stem))
}

/// Whether a relationship marks its node as the `Begin`, the `Start` or the `End`: by a flag such
/// as IsBegin, or by its NodeType or PointType.
fn is_marked(relationship: &Item, mark: &str) -> bool {
    relationship.field(&format!("Is{mark}")) == Some(&Value::Bool(true))
        || relationship.field_is("NodeType", mark)
        || relationship.field_is("PointType", mark)
}
