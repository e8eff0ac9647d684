//! From rows to entities and relationships.
//!
//! A finished row has the `cells` that go into the file, and as `computed` the writer's own form of
//! them. That form also has the cells that these layouts give as relationships. A row that is only
//! carried along has no computed form.

use foldhash::HashSet;
use purlin_exchange::{items, same_word};
use serde_json::{Value, json};

use super::LINKS;
use super::item::{Role, wrapped};
use crate::as_written::Form;
use crate::assembly::Finished;
use crate::attributes::{
    Attribute, ENTITY_TYPE, ID, MATERIAL, NODES, POINT, SECTION, STOREY, Table, UNITS, X, Y, Z,
    table_called,
};
use crate::document::{Document, Layout, List, Object, Record, find, object, text_of};
use crate::unit::Units;
use crate::writer::OutRow;

/// The cells that name other rows, each with the type of the relationship that stands for it.
static RELATIONSHIPS: [(&Attribute, &str); 4] = [
    (&SECTION, "XmiHasCrossSection"),
    (&MATERIAL, "XmiHasStructuralMaterial"),
    (&STOREY, "XmiHasStructuralStorey"),
    (&NODES, "XmiHasStructuralPointConnection"),
];

/// The file in a layout without tables.
pub(crate) fn write(form: &Form, rows: Vec<Finished>) -> Value {
    let mut lists = Lists {
        layout: form.layout,
        entities: Vec::new(),
        relationships: Vec::new(),
        restored: HashSet::default(),
    };
    for unit in unclear_units(form, &rows) {
        lists.add(unit);
    }
    for row in rows {
        lists.add_row(row);
    }
    // The frame is the top-level object of the file that was read, with its lists emptied, so its
    // other keys and their order are kept. It is empty if the model is not from XMI.
    let mut file = form.frame.clone();
    for (key, list) in [
        (form.layout.entities_key(), lists.entities),
        (form.layout.relationships_key(), lists.relationships),
    ] {
        let spelt_in_file = file.keys().find(|title| same_word(title, key)).cloned();
        file.insert(spelt_in_file.unwrap_or(key.into()), list.into());
    }
    file.into()
}

/// The two lists of a file, as they are filled.
struct Lists {
    layout: Layout,
    entities: Vec<Value>,
    relationships: Vec<Value>,
    /// The text of each item that has been put back as the file had it. Two entities can share a
    /// point, which is written once.
    restored: HashSet<String>,
}

impl Lists {
    /// Adds an entity or a relationship, whichever the cells are, wrapped if the layout is.
    fn add(&mut self, mut cells: Object) {
        // Cells with both a Source and a Target are a relationship.
        let role = Role::of(&cells);
        if self.layout == Layout::WrappedNodes {
            cells = wrapped(cells, role);
        }
        match role {
            Role::Entity => self.entities.push(cells.into()),
            Role::Relationship => self.relationships.push(cells.into()),
        }
    }

    /// Adds a row, after the geometry and the relationships that were kept with it or else new
    /// ones.
    fn add_row(&mut self, row: Finished) {
        let mut cells = row.cells;
        if find(&cells, &ENTITY_TYPE).is_none()
            && let Some(table) = table_called(&row.table)
        {
            cells.insert("EntityType".into(), table.entity.into());
        }
        // The cell `LINKS` has the geometry and the relationships as the file had them. It is there
        // only for a row that was read from such a file and has not changed since.
        let kept: Option<[Vec<Value>; 2]> = cells
            .shift_remove(LINKS)
            .and_then(|links| serde_json::from_value(links).ok());
        if let Some([geometry, relationships]) = kept {
            let mut is_new = |kept: &Value| self.restored.insert(kept.to_string());
            self.entities
                .extend(geometry.into_iter().filter(&mut is_new));
            self.relationships
                .extend(relationships.into_iter().filter(&mut is_new));
        } else if let Some(computed) = row.computed {
            // What is still written out in the entity needs no relationship.
            let is_written_out = [&POINT, &NODES, &X]
                .iter()
                .any(|attribute| find(&cells, attribute).is_some());
            if !is_written_out {
                self.link(computed, &mut cells);
            }
        }
        self.add(cells);
    }

    /// Says with relationships what a table would say in cells. The coordinates of a node go into
    /// its `cells` in the layout of entities, and otherwise into a point of their own.
    fn link(&mut self, row: &OutRow, cells: &mut Object) {
        // The writer gives every row an id.
        let id = row.get(&ID).map(text_of).unwrap_or_default();
        let mut link_count = 0;
        for (attribute, kind) in RELATIONSHIPS {
            // A cell that is missing or null has no targets.
            let targets = row.get(attribute).map(text_of).unwrap_or_default();
            for target in items(&targets) {
                link_count += 1;
                self.add(relationship(&id, link_count, kind, target));
            }
        }
        let [Some(x), Some(y), Some(z)] = [&X, &Y, &Z].map(|axis| row.get(axis)) else {
            return;
        };
        if self.layout == Layout::Entities {
            cells.insert("Point".into(), json!({"X": x, "Y": y, "Z": z}));
            return;
        }
        let point_id = format!("{id} point");
        self.add(object([
            ("ID", json!(point_id)),
            ("Name", json!(point_id)),
            ("EntityType", json!("XmiPoint3D")),
            ("X", x.clone()),
            ("Y", y.clone()),
            ("Z", z.clone()),
        ]));
        self.add(relationship(
            &id,
            link_count + 1,
            "XmiHasPoint3D",
            &point_id,
        ));
    }
}

/// A relationship of a type between two ids. Its id is made of its source and its `number`, which
/// counts the relationships of that source from 1.
fn relationship(source: &str, number: usize, kind: &str, target: &str) -> Object {
    object([
        ("ID", format!("{source} link {number}").into()),
        ("Name", kind.into()),
        ("EntityType", kind.into()),
        ("Source", source.into()),
        ("Target", target.into()),
        ("UmlType", "Association".into()),
    ])
}

/// An entity for each unit that has to be stated, because a reader would take the column to be in
/// another unit. A unit that does not fit its column gets no entity here.
fn unclear_units(form: &Form, rows: &[Finished]) -> Vec<Object> {
    let as_read = units_as_read(form.layout, rows);
    let mut seen = HashSet::default();
    let mut entities = Vec::new();
    for row in rows.iter().filter_map(|row| row.computed) {
        let table = row.table;
        // An implied cell, such as a zero, says only what its absence would, and needs no unit.
        for cell in row.cells.iter().filter(|cell| !cell.implied) {
            let attribute = cell.attribute;
            if seen.insert((table.name, attribute.name_in_tables()))
                && let Ok(size) = form.units.size(table, attribute)
                && as_read.size(table, attribute) != Ok(size)
            {
                entities.push(unit_entity(
                    table,
                    attribute,
                    form.units.unit_of(table, attribute),
                ));
            }
        }
    }
    entities
}

/// The units that a reader would take a file of these rows to be in.
fn units_as_read(layout: Layout, rows: &[Finished]) -> Units {
    let list_of = |row: &Finished| {
        let computed_cells = row.computed.map_or(&[][..], |computed| &computed.cells);
        let linked = computed_cells
            .iter()
            .filter(|cell| cell.is_link(layout))
            .map(|cell| (cell.attribute, cell.value.clone()))
            .collect();
        List {
            name: row.table.clone(),
            table: table_called(&row.table),
            records: vec![Record {
                number: 0,
                cells: row.cells.clone(),
                linked,
            }],
        }
    };
    let document = Document {
        layout,
        frame: Object::new(),
        lists: rows.iter().map(list_of).collect(),
    };
    // In these layouts, that includes the units that are guessed from the size of the values.
    Units::read(&document, &mut Vec::new())
}

/// The entity that states the unit of one attribute of one type.
fn unit_entity(table: &Table, attribute: &Attribute, unit: &str) -> Object {
    let name = attribute.name_in_graphs();
    let id = format!("unit of {} {name}", table.entity);
    object([
        ("ID", id.as_str().into()),
        ("Name", id.as_str().into()),
        ("EntityType", UNITS.entity.into()),
        ("Entity", table.entity.into()),
        ("Attribute", name.into()),
        ("Unit", unit.into()),
    ])
}
