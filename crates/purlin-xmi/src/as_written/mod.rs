//! Keeping the form of a file, so that what has not been edited is written back exactly as it was.
//!
//! After reading, the writer is run on the model. Wherever its row differs from the file's, the
//! file's cells are carried with a digest of the writer's row. An export uses them for as long as
//! the writer's row still has that digest. Names that the file gives in its own way can lose their
//! meaning by an edit elsewhere, so they need the digest of all the rows.

use foldhash::HashMap;
use purlin_core::{Carried, CarriedRow, Cell, Cells, Entity, Result, Store, Transaction};
use purlin_exchange::{items, meaning, same_word, word};
use serde_json::{Value, json};

use crate::FORMAT;
use crate::attributes::{ID, NAME, STOREY, Table, table_called};
use crate::document::{Document, Layout, Object, is_unset, text_of};
use crate::row::Row;
use crate::unit::Units;
use crate::writer::{Out, Put};

const FILE: &str = "(file)";
const COLUMNS: &str = "(columns)";
const DIGEST: &str = "row (as computed)";
const AS_WRITTEN: &str = " (as written)";

/// The cell of a key that a row does not have.
const ABSENT: Cell = Cell::Json(String::new());

pub(crate) fn cell_of(value: &Value) -> Cell {
    match value {
        Value::String(text) => Cell::Text(text.clone()),
        Value::Bool(flag) => Cell::Bool(*flag),
        Value::Number(number) if let Some(number) = number.as_f64().filter(|_| number.is_f64()) => {
            Cell::Number(number)
        }
        other => Cell::Json(other.to_string()),
    }
}

pub(crate) fn value_of(cell: &Cell) -> Option<Value> {
    match cell {
        Cell::Text(text) => Some(text.as_str().into()),
        Cell::Bool(flag) => Some((*flag).into()),
        Cell::Number(number) | Cell::Date(number) => Some((*number).into()),
        Cell::Json(text) => serde_json::from_str(text).ok(),
        _ => None,
    }
}

/// The keys of one table in the file's order, each with what its rows have when they have nothing
/// to say.
pub(crate) struct Columns {
    pub(crate) table: &'static Table,
    usual: Vec<(String, Option<Value>)>,
}

/// How the file was laid out.
#[derive(Default)]
pub(crate) struct Form {
    pub(crate) layout: Layout,
    /// The file's own object, with its lists emptied. It is empty if the model is not from XMI.
    pub(crate) frame: Object,
    pub(crate) units: Units,
    pub(crate) z_down: bool,
    /// The digest of all the writer's rows as the file was read, unless its names cannot be
    /// written back.
    whole: Option<Cell>,
    columns: Vec<Columns>,
}

impl Form {
    pub(crate) fn new(document: &Document, units: Units, z_down: bool) -> Self {
        Self {
            layout: document.layout,
            frame: document.frame.clone(),
            units,
            z_down,
            ..Self::default()
        }
    }

    /// Whether these rows of the writer's are those of the model as it was read.
    pub(crate) fn is_unedited(&self, rows: &[Out]) -> bool {
        self.whole
            .as_ref()
            .is_some_and(|whole| *whole == digest(rows))
    }

    pub(crate) fn save(&self, tx: &mut Transaction) -> Result<()> {
        let layout = json!(word(&Layout::NAMES, &self.layout));
        let file = [
            ("layout", layout),
            ("z down", json!(self.z_down)),
            ("frame", json!(self.frame)),
            ("units", json!(self.units.0)),
            ("digest", json!(self.whole.as_ref().and_then(value_of))),
        ];
        tx.add(CarriedRow::new(
            FORMAT.clone(),
            FILE,
            file.iter()
                .map(|(title, value)| ((*title).into(), cell_of(value)))
                .collect(),
        ))?;
        self.columns
            .iter()
            .try_for_each(|Columns { table, usual }| {
                let usual = usual.iter().map(|(title, value)| {
                    (
                        title.as_str().into(),
                        value.as_ref().map_or(ABSENT, cell_of),
                    )
                });
                let cells = [(COLUMNS.into(), Cell::Text(table.name.into()))]
                    .into_iter()
                    .chain(usual)
                    .collect();
                tx.add(CarriedRow::new(FORMAT.clone(), COLUMNS, cells))
                    .map(drop)
            })
    }

    pub(crate) fn of(store: Store<'_>) -> Self {
        let mut form = Self::default();
        for row in store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT && is_form(&row.table))
        {
            let mut cells = row
                .cells
                .iter()
                .map(|(title, cell)| (title.to_string(), value_of(cell)));
            let mut next = || {
                cells
                    .next()
                    .and_then(|(_, value)| value)
                    .unwrap_or_default()
            };
            if &*row.table == FILE {
                form.layout = meaning(&Layout::NAMES, &text_of(&next())).unwrap_or_default();
                form.z_down = next() == true;
                form.frame = serde_json::from_value(next()).unwrap_or_default();
                form.units = Units(serde_json::from_value(next()).unwrap_or_default());
                form.whole = Some(cell_of(&next()));
            } else if let Some(table) = table_called(&text_of(&next())) {
                form.columns.push(Columns {
                    table,
                    usual: cells.collect(),
                });
            }
        }
        form
    }

    /// The row to write: the writer's cells, the file's where they still hold, and all that is
    /// carried.
    pub(crate) fn assemble(
        &self,
        out: &Out,
        carried: &[(std::sync::Arc<str>, Cell)],
        since: &Since,
    ) -> Object {
        let as_written = || {
            carried
                .iter()
                .filter_map(|(title, cell)| Some((title.strip_suffix(AS_WRITTEN)?, cell)))
        };
        let is_apart = |title: &str| out.put(title).is_some_and(|put| put.attribute == &STOREY);
        let unchanged = carried
            .iter()
            .any(|(title, cell)| &**title == DIGEST && *cell == digest([out]))
            && as_written().all(|(title, cell)| is_apart(title) || since.allows(out, title, cell));
        let usual = self
            .columns
            .iter()
            .find(|columns| columns.table == out.table)
            .map(|columns| &columns.usual[..]);
        let mut cells: Vec<(String, Option<Value>)> = usual.unwrap_or_default().to_vec();
        let mut set =
            |fits: &dyn Fn(&str) -> bool,
             title: &str,
             value: &dyn Fn(Option<Option<Value>>) -> Option<Value>| {
                match cells.iter_mut().find(|(other, _)| fits(other)) {
                    Some((_, own)) => *own = value(Some(own.take())),
                    None => cells.push((title.into(), value(None))),
                }
            };
        for put in out.cells.iter().filter(|put| !put.is_link(self.layout)) {
            let names = put.attribute.names;
            let title = if self.layout == Layout::Tables {
                names[0]
            } else {
                names[names.len() - 1]
            };
            set(
                &|other| put.attribute.is_called(other),
                title,
                &|column| match column {
                    Some(Some(usual)) if put.implied => Some(usual),
                    None if put.implied && usual.is_some() => None,
                    _ => Some(put.value.clone()),
                },
            );
        }
        for (title, cell) in carried.iter().filter(|(title, _)| &**title != DIGEST) {
            let (written, title) = title
                .strip_suffix(AS_WRITTEN)
                .map_or((false, &**title), |title| (true, title));
            let (put, value) = (out.put(title), value_of(cell));
            let says_the_same = |put: &Put| {
                value
                    .as_ref()
                    .is_some_and(|v| put.synonyms.iter().any(|own| same_word(own, &text_of(v))))
            };
            let holds = match written {
                true => {
                    (unchanged && since.allows(out, title, cell)) || put.is_some_and(says_the_same)
                }
                false => put.is_none_or(|put| put.implied),
            };
            if holds {
                set(&|other| other == title, title, &|_| value.clone());
            }
        }
        cells
            .into_iter()
            .filter_map(|(title, value)| Some((title, value?)))
            .collect()
    }
}

/// What has become of the model since it was read.
pub(crate) enum Since {
    Unedited,
    /// With the keys of the storeys that there are now.
    Edited(Vec<String>),
}

impl Since {
    /// Whether a cell of the file is sure to name what it did.
    fn allows(&self, out: &Out, title: &str, cell: &Cell) -> bool {
        let Self::Edited(storeys) = self else {
            return true;
        };
        let names = |value: &Value| match value {
            Value::Array(all) => all.iter().map(Row::reference).collect(),
            Value::Null => Vec::new(),
            one => items(&Row::reference(one))
                .map(str::to_owned)
                .collect::<Vec<_>>(),
        };
        let file = names(&value_of(cell).unwrap_or_default());
        let Some(put) = out.put(title) else {
            return file.is_empty() || !STOREY.is_called(title);
        };
        match put.attribute {
            // A node's storey only describes it, and Revit writes -1 for none.
            own if own == &STOREY => put.implied || file.iter().all(|name| storeys.contains(name)),
            own if own.refers.is_empty() && own != &NAME && own != &ID => true,
            _ => file.is_empty() || file == names(&put.value),
        }
    }
}

pub(crate) fn is_form(table: &str) -> bool {
    [FILE, COLUMNS].contains(&table)
}

/// If a later release writes a row differently, the digests differ and it just writes its own.
fn digest<'a>(rows: impl IntoIterator<Item = &'a Out>) -> Cell {
    let values = rows.into_iter().flat_map(|out| {
        let cells = out.cells.iter().filter(|put| !put.implied);
        cells
            .map(|put| format!("{}{}", put.attribute.names[0], put.value))
            .chain([out.depends_on.clone()])
    });
    purlin_exchange::digest(values.flat_map(String::into_bytes))
}

/// The commonest of the values that say nothing in any row: unset ones, and those that mean what
/// the writer's do.
fn usual(title: &str, rows: &[(&Row, Option<&Out>)]) -> Option<Value> {
    let mut counts: Vec<(Option<&Value>, usize)> = Vec::new();
    for (row, out) in rows {
        let value = row.record.cells.get(title);
        let is_blank = value
            .is_none_or(|value| is_unset(value) || value.as_f64() == Some(0.0) || *value == false);
        let is_idle = |put: &Put| {
            let text = value.map(text_of).unwrap_or_default();
            let is_alike = text == text_of(&put.value)
                || put
                    .synonyms
                    .iter()
                    .chain(&["Unknown"])
                    .any(|own| same_word(own, &text));
            put.implied && row.is_used(title) && (is_blank || is_alike)
        };
        if out.and_then(|out| out.put(title)).map_or(is_blank, is_idle) {
            match counts.iter_mut().take(8).find(|(other, _)| *other == value) {
                Some((_, count)) => *count += 1,
                None => counts.push((value, 1)),
            }
        }
    }
    counts
        .into_iter()
        .rev()
        .max_by_key(|(_, count)| *count)
        .and_then(|(value, _)| value.cloned())
}

/// Gives each element the cells that it takes to write its row again. `own` are the writer's rows.
pub(crate) fn note(
    tx: &mut Transaction,
    form: &mut Form,
    read: &[(Entity, Row)],
    own: &[Out],
) -> Result<()> {
    let mut outs: HashMap<Entity, Vec<&Out>> = HashMap::default();
    own.iter().for_each(|out| {
        out.element
            .into_iter()
            .for_each(|element| outs.entry(element).or_default().push(out));
    });
    let only = |element: &Entity| {
        outs.get(element)
            .filter(|outs| outs.len() == 1)
            .map(|outs| outs[0])
    };
    for alike in read.chunk_by(|a, b| a.1.table == b.1.table) {
        let rows: Vec<(&Row, Option<&Out>)> = alike
            .iter()
            .map(|(element, row)| (row, only(element)))
            .collect();
        let (mut seen, table) = (foldhash::HashSet::default(), alike[0].1.table);
        let titles = rows
            .iter()
            .flat_map(|(row, _)| row.record.cells.keys())
            .filter(|title| seen.insert(*title));
        // A table is told of a key that only some of its rows have, but not of thousands.
        let titles = titles.filter(|title| !title.starts_with('(')).take(256);
        form.columns.push(Columns {
            table,
            usual: titles
                .map(|title| (title.clone(), usual(title, &rows)))
                .collect(),
        });
    }
    // An element that comes to several rows is written with the writer's names, which must then be
    // those of all rows.
    let is_renamed = |(element, row): &(Entity, Row)| {
        let (key, out) = (
            if form.layout == Layout::Tables {
                &NAME
            } else {
                &ID
            },
            only(element),
        );
        row.record
            .text(key)
            .zip(out.and_then(|out| out.get(key)))
            .is_some_and(|(file, own)| file != text_of(own))
    };
    let is_faithful =
        read.iter().all(|(element, _)| only(element).is_some()) || !read.iter().any(is_renamed);
    form.whole = is_faithful.then(|| digest(own));
    for (element, row) in read
        .iter()
        .filter(|(element, _)| tx.store().contains(*element))
        .collect::<Vec<_>>()
    {
        let (out, file) = (only(element), &row.record.cells);
        let plain = out
            .map(|out| form.assemble(out, &[], &Since::Unedited))
            .unwrap_or_default();
        let is_own = |title: &str| {
            row.is_used(title)
                || title.starts_with('(')
                || out.is_some_and(|out| out.put(title).is_some_and(|put| !put.implied))
        };
        let differing = file
            .iter()
            .filter(|(title, value)| plain.get(*title) != Some(value))
            .map(|(title, value)| (title, cell_of(value)));
        let extra = plain
            .keys()
            .filter(|title| !file.contains_key(*title))
            .map(|title| (title, ABSENT));
        let mut cells = Cells::new();
        for (title, cell) in differing.chain(extra) {
            match is_own(title) {
                true if out.is_some() => cells.push((format!("{title}{AS_WRITTEN}").into(), cell)),
                true => {}
                false => cells.push((title.as_str().into(), cell)),
            }
        }
        let has_own = cells.iter().any(|(title, _)| title.ends_with(AS_WRITTEN));
        cells.extend(
            out.filter(|_| has_own)
                .map(|out| (DIGEST.into(), digest([out]))),
        );
        if !cells.is_empty() {
            tx.set(*element, Carried::new(FORMAT.clone(), cells))?;
        }
    }
    Ok(())
}
