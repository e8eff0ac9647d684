//! From entities and relationships to records.

use foldhash::{HashMap, HashSet};
use purlin_core::{Finding, codes};
use purlin_exchange::same_word;
use serde_json::{Value, json};

use super::write::wrapper_of;
use super::{LINKS, WRAPPER};
use crate::attributes::*;
use crate::document::{Document, Layout, List, Object, Record, find, take_objects, text_of};
use crate::row::Row;

/// An entity or a relationship.
struct Item {
    number: usize,
    raw: Object,
    cells: Object,
    kind: String,
}

fn field<'a>(cells: &'a Object, name: &str) -> Option<&'a Value> {
    cells
        .iter()
        .find(|(title, value)| same_word(title, name) && !value.is_null())
        .map(|(_, value)| value)
}

impl Item {
    fn new((number, raw): (usize, Object), is_relationship: bool) -> Self {
        let mut cells = raw.clone();
        if let Some(Value::Object(attributes)) = cells.shift_remove("attributes") {
            let wrapper = std::mem::replace(&mut cells, attributes);
            let (kind, name) = if is_relationship {
                ("label", "")
            } else {
                ("type", "label")
            };
            for (attribute, key) in [
                (&ID, "id"),
                (&NAME, name),
                (&ENTITY_TYPE, kind),
                (&SOURCE, "source"),
                (&TARGET, "target"),
            ] {
                let missing = wrapper
                    .get(key)
                    .filter(|_| find(&cells, attribute).is_none());
                cells.extend(missing.map(|value| {
                    (
                        attribute.names[attribute.names.len() - 1].into(),
                        value.clone(),
                    )
                }));
            }
            if wrapper != wrapper_of(&cells) {
                cells.insert(WRAPPER.into(), wrapper.into());
            }
        }
        Self {
            number,
            kind: find(&cells, &ENTITY_TYPE).map_or("untyped".into(), text_of),
            raw,
            cells,
        }
    }

    fn is(&self, wanted: &str) -> bool {
        stem(&self.kind) == wanted
    }

    fn is_geometry(&self) -> bool {
        ["point3d", "line3d", "arc3d", "segment"].contains(&&*stem(&self.kind))
    }

    fn id(&self) -> Value {
        find(&self.cells, &ID).cloned().unwrap_or_default()
    }
}

struct Graph {
    entities: Vec<Item>,
    relationships: Vec<Item>,
    by_id: HashMap<String, usize>,
    /// For each entity, its relationships with their targets.
    leaving: Vec<Vec<(usize, usize)>>,
}

impl Graph {
    fn new(entities: Vec<Item>, relationships: Vec<Item>) -> Self {
        let by_id: HashMap<String, usize> = entities
            .iter()
            .enumerate()
            .rev()
            .map(|(index, e)| (text_of(&e.id()), index))
            .collect();
        let mut leaving = vec![Vec::new(); entities.len()];
        for (index, relationship) in relationships.iter().enumerate() {
            let end = |attribute| {
                by_id
                    .get(&Row::reference(find(&relationship.cells, attribute)?))
                    .copied()
            };
            end(&SOURCE)
                .zip(end(&TARGET))
                .into_iter()
                .for_each(|(source, target)| leaving[source].push((index, target)));
        }
        Self {
            entities,
            relationships,
            by_id,
            leaving,
        }
    }

    fn targets<'a>(
        &'a self,
        source: usize,
        kind: &'a str,
    ) -> impl Iterator<Item = (&'a Item, usize)> {
        let all = self.leaving[source]
            .iter()
            .filter(move |(_, target)| self.entities[*target].is(kind));
        all.map(|(relationship, target)| (&self.relationships[*relationship], *target))
    }

    /// The coordinates of a point that is written out, or given by its id.
    fn coordinates(&self, point: &Value) -> Option<Value> {
        let cells = point
            .as_object()
            .or_else(|| Some(&self.entities[*self.by_id.get(&text_of(point))?].cells))?;
        Some(json!([
            find(cells, &X)?,
            find(cells, &Y)?,
            find(cells, &Z)?
        ]))
    }

    /// The start, the end or the centre of a line or an arc.
    fn point_of(&self, curve: usize, role: &str) -> Option<Value> {
        let has_role = |(link, _): &(&Item, usize)| {
            field(&link.cells, "PointType").is_some_and(|own| same_word(&text_of(own), role))
        };
        let linked = self
            .targets(curve, "point3d")
            .find(has_role)
            .map(|(_, point)| self.entities[point].id());
        self.coordinates(
            field(&self.entities[curve].cells, &format!("{role}Point")).or(linked.as_ref())?,
        )
    }

    /// In their order, with one that is marked as the beginning first and one that is marked as the
    /// end last.
    fn nodes(&self, source: usize) -> Vec<Value> {
        let mut nodes: Vec<(&Item, usize)> = self.targets(source, "pointconnection").collect();
        let says = |link: &Item, end: &str| {
            field(&link.cells, &format!("Is{end}")) == Some(&Value::Bool(true))
                || ["NodeType", "PointType"].iter().any(|name| {
                    field(&link.cells, name).is_some_and(|own| same_word(&text_of(own), end))
                })
        };
        nodes.sort_by_key(|(link, _)| {
            i8::from(says(link, "End")) - i8::from(says(link, "Begin") || says(link, "Start"))
        });
        nodes
            .into_iter()
            .map(|(_, node)| self.entities[node].id())
            .collect()
    }

    /// The nodes or points along a member's segments, the kinds of these, and the centres of its
    /// arcs.
    fn segments(&self, member: usize) -> Option<[Vec<Value>; 3]> {
        let mut segments: Vec<(&Item, usize)> = self.targets(member, "segment").collect();
        let position = |(link, segment): &(&Item, usize)| {
            field(&link.cells, "Position")
                .or(field(&self.entities[*segment].cells, "Position"))
                .and_then(Value::as_f64)
                .unwrap_or(0.0)
        };
        segments.sort_by(|a, b| position(a).total_cmp(&position(b)));
        let [mut nodes, mut kinds, mut centres] = [const { Vec::new() }; 3];
        for (_, segment) in segments {
            let curve = self
                .targets(segment, "line3d")
                .chain(self.targets(segment, "arc3d"))
                .next()
                .map(|(_, curve)| curve);
            let by_points = || {
                Some([
                    self.point_of(curve?, "Start")?,
                    self.point_of(curve?, "End")?,
                ])
            };
            let [start, end] = <[Value; 2]>::try_from(self.nodes(segment))
                .ok()
                .or_else(by_points)?;
            match nodes.last() {
                None => nodes.extend([start, end]),
                Some(last) if *last == start || *last == end => {
                    nodes.push(if *last == start { end } else { start });
                }
                Some(_) => return None,
            }
            let centre = curve.and_then(|curve| self.point_of(curve, "Center"));
            let stated = field(&self.entities[segment].cells, "SegmentType")
                .filter(|kind| kind.is_string())
                .cloned();
            kinds.push(
                stated.unwrap_or(
                    if centre.is_some() {
                        "Circular Arc"
                    } else {
                        "Line"
                    }
                    .into(),
                ),
            );
            centres.extend(centre);
        }
        (!nodes.is_empty()).then_some([nodes, kinds, centres])
    }

    fn linked(&self, entity: usize, table: &Table) -> Vec<(&'static Attribute, Value)> {
        let references = [
            (&SECTION, "crosssection"),
            (&MATERIAL, "material"),
            (&STOREY, "storey"),
        ]
        .into_iter();
        let first = |kind| {
            self.targets(entity, kind)
                .next()
                .map(|(_, target)| self.entities[target].id())
        };
        let mut linked: Vec<_> = references
            .filter_map(|(attribute, kind)| Some((attribute, first(kind)?)))
            .collect();
        if *table == POINTS {
            let point = first("point3d").or(find(&self.entities[entity].cells, &POINT).cloned());
            let point = point
                .and_then(|point| self.coordinates(&point))
                .unwrap_or_default();
            linked.extend(
                [&X, &Y, &Z]
                    .into_iter()
                    .zip(point.as_array().into_iter().flatten().cloned()),
            );
        }
        let nodes = self.nodes(entity);
        match self.segments(entity).filter(|[_, kinds, centres]| {
            nodes.len() != 2 || kinds.len() > 1 || !centres.is_empty()
        }) {
            Some([nodes, kinds, centres]) => {
                linked.extend(
                    [
                        (&NODES, nodes),
                        (&SEGMENTS, kinds.clone()),
                        (&EDGES, kinds),
                        (&CENTRE, centres),
                    ]
                    .map(|(a, v)| (a, v.into())),
                );
            }
            None => linked.extend((!nodes.is_empty()).then(|| (&NODES, nodes.into()))),
        }
        linked
    }

    /// The relationships that go with an entity, and the geometry that they lead to.
    fn own_links(&self, entity: usize, modelled: bool) -> [Vec<usize>; 2] {
        let (mut pending, mut seen, mut links) = (vec![entity], Vec::new(), Vec::new());
        while let Some(source) = pending.pop() {
            let named = self.entities[source]
                .cells
                .iter()
                .filter(|(title, _)| title.ends_with("Point"));
            let named = named.filter_map(|(_, id)| Some((None, *self.by_id.get(id.as_str()?)?)));
            for (link, target) in self.leaving[source]
                .iter()
                .map(|(link, target)| (Some(*link), *target))
                .chain(named)
            {
                let item = &self.entities[target];
                let is_read = ["crosssection", "material", "storey", "pointconnection"]
                    .iter()
                    .any(|kind| item.is(kind));
                links.extend(
                    link.filter(|_| {
                        item.is_geometry() || (is_read && (modelled || source != entity))
                    }),
                );
                if item.is_geometry() && !seen.contains(&target) && seen.len() < 10_000 {
                    seen.push(target);
                    pending.push(target);
                }
            }
        }
        [seen, links]
    }
}

pub(crate) fn read(
    layout: Layout,
    mut frame: Object,
    findings: &mut Vec<Finding>,
) -> purlin_core::Result<Document> {
    let [entities, relationships] = [0, 1].map(|list| {
        let found = frame
            .iter_mut()
            .find(|(name, _)| same_word(name, layout.lists()[list]));
        let objects = found
            .map(|(name, items)| take_objects(name, items, findings))
            .unwrap_or_default();
        objects
            .into_iter()
            .map(|object| Item::new(object, list == 1))
            .collect::<Vec<_>>()
    });
    let wrapped = layout == Layout::Nodes
        && entities
            .iter()
            .any(|entity| entity.raw.get("attributes").is_some_and(Value::is_object));
    let (graph, mut lists, mut owned) = (
        Graph::new(entities, relationships),
        Vec::<List>::new(),
        [0, 1].map(|_| HashSet::default()),
    );
    let mut add = |item: &Item, cells: Object, linked| {
        let record = Record {
            number: item.number,
            cells,
            linked,
        };
        match lists.iter_mut().find(|list| list.name == item.kind) {
            Some(list) => list.records.push(record),
            None => lists.push(List {
                name: item.kind.clone(),
                table: table_called(&item.kind),
                records: vec![record],
            }),
        }
    };
    // Each entity gets a copy of the geometry that it leads to, which many may share.
    let sizes: Vec<usize> = graph
        .entities
        .iter()
        .map(|item| 200 + json!(item.raw).to_string().len())
        .collect();
    let (mut copied, most) = (0, 16 * sizes.iter().sum::<usize>() + (16 << 20));
    for (index, entity) in graph
        .entities
        .iter()
        .enumerate()
        .filter(|(_, entity)| !entity.is_geometry())
    {
        let (table, mut cells) = (table_called(&entity.kind), entity.cells.clone());
        let [geometry, links] = graph.own_links(index, table.is_some());
        copied += geometry.iter().map(|own| sizes[*own]).sum::<usize>() + 200 * links.len();
        if copied > most {
            let message = "the geometry that the entities share comes to more than 16 times the \
                           size of the file";
            return Err(Finding::error(codes::TOO_LARGE, message).into());
        }
        if !geometry.is_empty() || !links.is_empty() {
            let raw = |items: &[Item], places: &[usize]| {
                places
                    .iter()
                    .map(|place| items[*place].raw.clone())
                    .collect::<Vec<_>>()
            };
            cells.insert(
                LINKS.into(),
                json!([
                    raw(&graph.entities, &geometry),
                    raw(&graph.relationships, &links)
                ]),
            );
        }
        owned[0].extend(geometry);
        owned[1].extend(links);
        add(
            entity,
            cells,
            table
                .map(|table| graph.linked(index, table))
                .unwrap_or_default(),
        );
    }
    let strays = graph
        .entities
        .iter()
        .enumerate()
        .filter(|(index, entity)| entity.is_geometry() && !owned[0].contains(index));
    let others = graph
        .relationships
        .iter()
        .enumerate()
        .filter(|(index, _)| !owned[1].contains(index));
    strays
        .chain(others)
        .for_each(|(_, item)| add(item, item.cells.clone(), Vec::new()));
    Ok(Document {
        layout: if wrapped {
            Layout::WrappedNodes
        } else {
            layout
        },
        frame,
        lists,
    })
}
