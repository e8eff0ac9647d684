//! From rows to entities and relationships.

use foldhash::HashSet;
use purlin_exchange::{items, same_word};
use serde_json::{Value, json};

use super::{LINKS, WRAPPER};
use crate::as_written::Form;
use crate::assembly::Finished;
use crate::attributes::*;
use crate::document::{Document, Layout, List, Object, Record, find, text_of};
use crate::unit::Units;
use crate::writer::Out;

fn is_relationship(cells: &Object) -> bool {
    find(cells, &SOURCE).is_some() && find(cells, &TARGET).is_some()
}

/// What stands around the attributes of a node or an edge.
pub(super) fn wrapper_of(cells: &Object) -> Object {
    let keys: &[_] = match is_relationship(cells) {
        true => &[
            ("id", &ID),
            ("label", &ENTITY_TYPE),
            ("source", &SOURCE),
            ("target", &TARGET),
        ],
        false => &[("id", &ID), ("label", &NAME), ("type", &ENTITY_TYPE)],
    };
    keys.iter()
        .filter_map(|(key, attribute)| Some(((*key).into(), find(cells, attribute)?.clone())))
        .collect()
}

struct Lists {
    layout: Layout,
    /// The entities and the relationships.
    items: [Vec<Value>; 2],
    /// Two entities can share a point.
    kept: HashSet<String>,
}

impl Lists {
    fn add(&mut self, mut cells: Object) {
        let list = usize::from(is_relationship(&cells));
        if self.layout == Layout::WrappedNodes {
            let kept = cells
                .shift_remove(WRAPPER)
                .and_then(|wrapper| serde_json::from_value(wrapper).ok());
            let mut wrapper = wrapper_of(&cells);
            if let Some(kept) = kept {
                wrapper = Object::into_iter(kept)
                    .map(|(key, own)| {
                        (
                            key.clone(),
                            wrapper
                                .get(&key)
                                .filter(|_| list == 1)
                                .cloned()
                                .unwrap_or(own),
                        )
                    })
                    .collect();
            }
            cells.retain(|title, _| {
                list == 0 || !(SOURCE.is_called(title) || TARGET.is_called(title))
            });
            wrapper.insert("attributes".into(), std::mem::take(&mut cells).into());
            cells = wrapper;
        }
        self.items[list].push(cells.into());
    }

    fn add_new(&mut self, value: Value) {
        value
            .as_object()
            .into_iter()
            .for_each(|cells| self.add(cells.clone()));
    }

    /// Says with relationships what a table would say in cells.
    fn link(&mut self, out: &Out, cells: &mut Object) {
        let (id, mut count) = (out.get(&ID).map(text_of).unwrap_or_default(), 0);
        let mut link = |lists: &mut Self, kind: &str, target: &str| {
            count += 1;
            let own = format!("{id} link {count}");
            lists.add_new(json!({"ID": own, "Name": kind, "EntityType": kind, "Source": id, "Target": target, "UmlType": "Association"}));
        };
        let kinds = [
            (&SECTION, "XmiHasCrossSection"),
            (&MATERIAL, "XmiHasStructuralMaterial"),
            (&STOREY, "XmiHasStructuralStorey"),
            (&NODES, "XmiHasStructuralPointConnection"),
        ];
        for (attribute, kind) in kinds {
            items(&out.get(attribute).map(text_of).unwrap_or_default())
                .for_each(|target| link(self, kind, target));
        }
        if let [Some(x), Some(y), Some(z)] = [&X, &Y, &Z].map(|axis| out.get(axis)) {
            if self.layout == Layout::Entities {
                cells.insert("Point".into(), json!({"X": x, "Y": y, "Z": z}));
            } else {
                let point = format!("{id} point");
                self.add_new(json!({"ID": point, "Name": point, "EntityType": "XmiPoint3D", "X": x, "Y": y, "Z": z}));
                link(self, "XmiHasPoint3D", &point);
            }
        }
    }
}

/// The units in use that a reader would not tell from the values, as entities.
fn unclear_units(form: &Form, rows: &[Finished]) -> Vec<Value> {
    let list = |(table, cells, out): &Finished| {
        let linked = out
            .iter()
            .flat_map(|out| &out.cells)
            .filter(|put| put.is_link(form.layout))
            .map(|put| (put.attribute, put.value.clone()));
        List {
            name: table.clone(),
            table: table_called(table),
            records: vec![Record {
                number: 0,
                cells: cells.clone(),
                linked: linked.collect(),
            }],
        }
    };
    let read = Units::read(
        &Document {
            layout: form.layout,
            frame: Object::new(),
            lists: rows.iter().map(list).collect(),
        },
        &mut Vec::new(),
    );
    let mut seen = HashSet::default();
    let cells = rows
        .iter()
        .filter_map(|(.., out)| *out)
        .flat_map(|out| out.cells.iter().map(move |put| (out.table, put)));
    let used = cells
        .filter(|(table, put)| !put.implied && seen.insert((table.name, put.attribute.names[0])));
    let entity = |(table, put): (&Table, &crate::writer::Put)| {
        let (attribute, name) = (
            put.attribute,
            put.attribute.names[put.attribute.names.len() - 1],
        );
        let unit = form.units.given(table, attribute);
        let id = format!("unit of {} {name}", table.entity);
        form.units.size(table, attribute).is_ok_and(|size| read.size(table, attribute) != Ok(size))
            .then(|| json!({"ID": id, "Name": id, "EntityType": UNITS.entity, "Entity": table.entity, "Attribute": name, "Unit": unit}))
    };
    used.filter_map(entity).collect()
}

pub(crate) fn write(form: &Form, rows: Vec<Finished>) -> Value {
    let mut lists = Lists {
        layout: form.layout,
        items: Default::default(),
        kept: HashSet::default(),
    };
    unclear_units(form, &rows)
        .into_iter()
        .for_each(|unit| lists.add_new(unit));
    for (table, mut cells, out) in rows {
        if find(&cells, &ENTITY_TYPE).is_none()
            && let Some(table) = table_called(&table)
        {
            cells.insert("EntityType".into(), table.entity.into());
        }
        let kept: Option<[Vec<Value>; 2]> = cells
            .shift_remove(LINKS)
            .and_then(|links| serde_json::from_value(links).ok());
        match (kept, out) {
            (Some(kept), _) => {
                for (list, items) in kept.into_iter().enumerate() {
                    lists.items[list].extend(
                        items
                            .into_iter()
                            .filter(|item| lists.kept.insert(item.to_string())),
                    );
                }
            }
            // What is still written out in the entity needs no relationship.
            (None, Some(out))
                if ![&POINT, &NODES, &X]
                    .iter()
                    .any(|attribute| find(&cells, attribute).is_some()) =>
            {
                lists.link(out, &mut cells);
            }
            _ => {}
        }
        lists.add(cells);
    }
    let mut file = form.frame.clone();
    for (name, items) in form.layout.lists().into_iter().zip(lists.items) {
        let title = file
            .keys()
            .find(|title| same_word(title, name))
            .cloned()
            .unwrap_or(name.into());
        file.insert(title, items.into());
    }
    file.into()
}
