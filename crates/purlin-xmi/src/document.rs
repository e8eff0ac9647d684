//! A file as tables of records, whatever its layout.

use purlin_core::{Finding, Result, Source, codes};
use purlin_exchange::same_word;
use serde_json::{Map, Value};

use crate::attributes::{Attribute, Table, table_called};

pub(crate) type Object = Map<String, Value>;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Layout {
    #[default]
    Tables,
    Entities,
    Nodes,
    /// Nodes and edges, each with its attributes in an object of their own.
    WrappedNodes,
}

impl Layout {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("tables", Self::Tables),
        ("entities", Self::Entities),
        ("nodes", Self::Nodes),
        ("wrapped nodes", Self::WrappedNodes),
    ];

    /// The keys of the entities and of the relationships.
    pub(crate) fn lists(self) -> [&'static str; 2] {
        if self == Self::Entities {
            ["Entities", "Relationships"]
        } else {
            ["nodes", "edges"]
        }
    }
}

#[derive(Default)]
pub(crate) struct Record {
    /// Its place in its list, from 1.
    pub(crate) number: usize,
    pub(crate) cells: Object,
    /// What its relationships say, as a table would have it.
    pub(crate) linked: Vec<(&'static Attribute, Value)>,
}

/// Whether a value is one of the ways in which files say nothing.
pub(crate) fn is_unset(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

pub(crate) fn find<'a>(cells: &'a Object, attribute: &Attribute) -> Option<&'a Value> {
    cells
        .iter()
        .find(|(title, value)| attribute.is_called(title) && !is_unset(value))
        .map(|(_, value)| value)
}

/// A name or a word. Programs write a name that is all digits as a number.
pub(crate) fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Number(number) => number
            .as_f64()
            .filter(|_| number.is_f64())
            .map_or(number.to_string(), |x| x.to_string()),
        other => other.to_string(),
    }
}

impl Record {
    pub(crate) fn get(&self, attribute: &Attribute) -> Option<&Value> {
        self.linked
            .iter()
            .find(|(own, _)| *own == attribute)
            .map(|(_, value)| value)
            .or_else(|| find(&self.cells, attribute))
    }

    pub(crate) fn text(&self, attribute: &Attribute) -> Option<String> {
        self.get(attribute).map(text_of)
    }
}

/// The rows of one table, or the entities or relationships of one type.
pub(crate) struct List {
    /// As the file has it.
    pub(crate) name: String,
    pub(crate) table: Option<&'static Table>,
    pub(crate) records: Vec<Record>,
}

pub(crate) struct Document {
    pub(crate) layout: Layout,
    /// The file's own object, with its lists emptied.
    pub(crate) frame: Object,
    pub(crate) lists: Vec<List>,
}

pub(crate) fn placed(
    mut finding: Finding,
    table: &str,
    row: Option<usize>,
    column: Option<&str>,
) -> Finding {
    let mut source = Source::default();
    (source.sheet, source.row, source.column) = (Some(table.into()), row, column.map(Into::into));
    finding.source.get_or_insert(Box::new(source));
    finding
}

/// Takes the objects out of a list. Anything else in it is reported and left out.
pub(crate) fn take_objects(
    name: &str,
    list: &mut Value,
    findings: &mut Vec<Finding>,
) -> Vec<(usize, Object)> {
    let items = match list {
        Value::Null => return Vec::new(),
        list => std::mem::replace(list, Value::Array(Vec::new())),
    };
    let items = if let Value::Array(items) = items {
        items
    } else {
        vec![items]
    };
    let object = |(number, item): (usize, Value)| match item {
        Value::Object(cells) => Some((number, cells)),
        Value::Null => None,
        _ => {
            let finding =
                Finding::error(codes::BAD_VALUE, "this is not an object, and is left out");
            findings.push(placed(finding, name, Some(number), None));
            None
        }
    };
    (1..).zip(items).filter_map(object).collect()
}

impl Document {
    pub(crate) fn read(json: Value, findings: &mut Vec<Finding>) -> Result<Self> {
        let mut frame = if let Value::Object(frame) = json {
            frame
        } else {
            Object::new()
        };
        let has = |wanted: &str| {
            frame
                .iter()
                .any(|(name, list)| same_word(name, wanted) && list.is_array())
        };
        if let Some(layout) = [Layout::Entities, Layout::Nodes]
            .into_iter()
            .find(|layout| has(layout.lists()[0]))
        {
            return crate::graph::read(layout, frame, findings);
        }
        if !frame.keys().any(|name| table_called(name).is_some()) {
            let message = "the file has none of XMI's tables, such as StructuralPointConnection, \
                           and no Entities or nodes";
            return Err(Finding::error(codes::BAD_FILE, message).into());
        }
        let mut lists = Vec::new();
        for (name, list) in &mut frame {
            let table = table_called(name);
            if table.is_some()
                || list
                    .as_array()
                    .is_some_and(|rows| rows.iter().all(Value::is_object))
            {
                let rows = take_objects(name, list, findings).into_iter();
                let records = rows
                    .map(|(number, cells)| Record {
                        number,
                        cells,
                        linked: Vec::new(),
                    })
                    .collect();
                lists.push(List {
                    name: name.clone(),
                    table,
                    records,
                });
            }
        }
        Ok(Self {
            layout: Layout::Tables,
            frame,
            lists,
        })
    }

    pub(crate) fn records(&self, table: &'static Table) -> impl Iterator<Item = (&List, &Record)> {
        let lists = self
            .lists
            .iter()
            .filter(move |list| list.table == Some(table));
        lists.flat_map(|list| list.records.iter().map(move |record| (list, record)))
    }
}
