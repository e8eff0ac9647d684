//! Reading a workbook, row by row. A row that fails is taken back and carried along, and the rest
//! goes on.

use crate::sheets::settings::Settings;
use purlin_exchange::{items, key, text_of};
use std::sync::Arc;

use foldhash::HashMap;
use purlin_core::internal::FindingInternals;
use purlin_core::{
    AnyHandle, Carried, CarriedRow, Cell, Curve, Entity, Error, ExternalIds, Finding, Handle,
    Label, Result, RowRole, Severity, StoredResults, Transaction, Vertex, codes,
};

use purlin_topology::TopologyQueries;

use crate::book::column::{Col, Sheet};
use crate::book::row::Row;
use crate::book::table::{Table, placed};
use crate::columns::*;
use crate::convention::Convention;
use crate::{FORMAT, LAYOUT};

/// What became of the row with a name.
#[derive(Clone, Copy)]
enum Named {
    Element(Entity),
    /// It is carried along, with a finding of this severity.
    Carried(Severity),
}

/// What the rows read so far mean to those that follow.
pub(crate) struct Known {
    pub(crate) convention: Convention,
    pub(crate) version: [u32; 2],
    pub(crate) up: glam::DVec3,
    names: HashMap<&'static str, HashMap<Box<str>, Named>>,
    /// The sides of each surface, region and internal edge, as its row lists them.
    pub(crate) sides: HashMap<Entity, Vec<Curve>>,
    /// For each member with internal nodes, their distances along it.
    pub(crate) joints: HashMap<Entity, Vec<f64>>,
    /// The internal nodes that are still to be applied, each list with its element and a finding
    /// that has its place.
    pub(crate) internal: Vec<(Entity, Vec<Handle<Vertex>>, Finding)>,
    /// Each with the materials of its polygons.
    pub(crate) outlines: HashMap<String, (Result<purlin_structure::ProfileShape>, Vec<String>)>,
    pub(crate) varying: HashMap<String, (Vec<crate::sheets::varying::Span>, Arc<Label>, bool)>,
}

impl Known {
    /// The element that a cell, or an item in it, names in one of the sheets that its column refers
    /// to.
    pub(crate) fn lookup<T>(
        &self,
        row: &Row,
        col: impl Into<Col>,
        name: &str,
    ) -> Result<Handle<T>> {
        let col = col.into();
        let sheets = || col.0.names.iter().filter_map(|sheet| self.names.get(sheet));
        let loosely = || {
            let mut alike = sheets()
                .filter(|names| names.len() < 5_000)
                .flatten()
                .filter(|(other, _)| other.eq_ignore_ascii_case(name));
            let (other, named) = alike.next().filter(|_| alike.next().is_none())?;
            row.assume(col, format!("\"{name}\" is taken to mean \"{other}\""));
            Some(named)
        };
        let (sheet, finding) = (
            col.0.names.first().copied().unwrap_or_default(),
            Finding::new,
        );
        let finding = match sheets().find_map(|names| names.get(name)).or_else(loosely) {
            Some(Named::Element(entity)) => return Ok(Handle::new(*entity)),
            Some(Named::Carried(severity)) => finding(
                *severity,
                codes::NOT_MODELLED,
                format!("\"{name}\" in {sheet} is not in the model"),
            ),
            None => {
                let known = sheets()
                    .filter(|names| names.len() < 5_000)
                    .flat_map(|names| names.keys().map(|name| &**name));
                finding(
                    Severity::Error,
                    codes::DANGLING_REFERENCE,
                    format!("{sheet} has no \"{name}\""),
                )
                .suggesting(name, known)
            }
        };
        Err(row.at(col, finding).into())
    }

    pub(crate) fn one<T>(&self, row: &Row, col: impl Into<Col> + Copy) -> Result<Handle<T>> {
        self.lookup(row, col, &row.need_text(col)?)
    }

    pub(crate) fn optional<T>(
        &self,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Option<Handle<T>>> {
        row.text(col)
            .map(|name| self.lookup(row, col, &name))
            .transpose()
    }

    pub(crate) fn list<T>(&self, row: &Row, col: impl Into<Col> + Copy) -> Result<Vec<Handle<T>>> {
        items(&row.text(col).unwrap_or_default())
            .map(|name| self.lookup(row, col, name))
            .collect()
    }

    /// A node. One that an outline has welded to another in the same place gives that one.
    pub(crate) fn node(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col>,
        name: &str,
    ) -> Result<Handle<Vertex>> {
        let (store, vertex) = (tx.store(), self.lookup::<Vertex>(row, col, name)?);
        let was_at = store
            .world()
            .get::<Vertex>(vertex.entity())
            .filter(|_| !store.contains(vertex));
        let heir = was_at.and_then(|gone| {
            store.nearest_where(gone.point, |other| store.cast::<Vertex>(other).is_some())
        });
        Ok(heir.map_or(vertex, |hit| Handle::new(hit.element)))
    }

    pub(crate) fn nodes(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Vec<Handle<Vertex>>> {
        items(&row.text(col).unwrap_or_default())
            .map(|name| self.node(tx, row, col, name))
            .collect()
    }

    pub(crate) fn one_node(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Handle<Vertex>> {
        self.node(tx, row, col, &row.need_text(col)?)
    }
}

/// The name and the cells that are left of a row that is only an aspect.
pub(crate) fn label(row: &Row) -> Option<Arc<Label>> {
    let name = row.text(&NAME);
    let carried = row.rest();
    (name.is_some() || carried.is_some())
        .then(|| Arc::new(Label::new(name.unwrap_or_default(), carried)))
}

/// Reads one row. It returns the element that is to take the row's name, id and remaining cells, if
/// there is one.
pub(crate) type ReadRow = fn(&mut Transaction, &mut Known, &Row) -> Result<Option<Entity>>;

pub(crate) struct Reader<'a, 'w> {
    pub(crate) tx: &'a mut Transaction<'w>,
    pub(crate) known: Known,
    pub(crate) tables: &'a [Table],
    /// The rows that are carried along, with the entities that hold their place in the order.
    carried: Vec<(Handle<CarriedRow>, &'a Table, usize)>,
}

impl<'a, 'w> Reader<'a, 'w> {
    pub(crate) fn new(
        tx: &'a mut Transaction<'w>,
        tables: &'a [Table],
        settings: &Settings,
    ) -> Self {
        let (convention, version) = (settings.convention, settings.version);
        let up = tx
            .store()
            .structure()
            .map_or(glam::DVec3::Z, |structure| structure.up.vector());
        let (names, sides, joints, internal, outlines, varying) = Default::default();
        Self {
            tx,
            known: Known {
                convention,
                version,
                up,
                names,
                sides,
                joints,
                internal,
                outlines,
                varying,
            },
            tables,
            carried: Vec::new(),
        }
    }

    pub(crate) fn rows(
        &self,
        sheet: &'static Sheet,
    ) -> impl Iterator<Item = (&'a Table, usize)> + use<'a> {
        let tables = self
            .tables
            .iter()
            .filter(move |table| &*table.name == sheet.name);
        tables.flat_map(|table| (0..table.lines.len()).map(move |index| (table, index)))
    }

    pub(crate) fn report(&mut self, row: &Row, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            let mut finding = placed(finding, &row.table.tab, Some(row.number), None);
            let name = row
                .peek(&NAME)
                .filter(|name| !finding.elements.iter().any(|other| other == name));
            finding.elements.retain(|label| !label.starts_with('#'));
            finding.elements.splice(0..0, name.map(String::from));
            self.tx.report(finding);
        }
    }

    pub(crate) fn each(&mut self, sheet: &'static Sheet, read: ReadRow) -> Result<()> {
        let is_referred_to = SHEETS
            .iter()
            .flat_map(|other| other.columns())
            .any(|column| column.names.contains(&sheet.name));
        for (table, index) in self.rows(sheet) {
            let (row, known) = (Row::new(table, &table.lines[index]), &mut self.known);
            let outcome = self.tx.attempt(|tx| {
                let element = read(tx, known, &row)?;
                element
                    .into_iter()
                    .try_for_each(|element| adorn(tx, element, &row))?;
                tx.check().map(|()| element)
            });
            let named = match outcome {
                Ok(element) => {
                    self.report(&row, row.take_notes());
                    element.map(Named::Element)
                }
                Err(error) => Some(Named::Carried(self.set_aside(table, index, error)?)),
            };
            if let (Some(named), Some(name), true) = (named, row.peek(&NAME), is_referred_to) {
                let names = self.known.names.entry(sheet.name).or_default();
                if names.contains_key(&*name) {
                    let message = format!(
                        "an earlier row is also named \"{name}\", and references are taken to \
                         mean that one"
                    );
                    // Supports often share a name, and are seldom referred to.
                    let severity = if std::ptr::eq(sheet, &POINT_SUPPORTS) {
                        Severity::Info
                    } else {
                        Severity::Warning
                    };
                    self.report(
                        &row,
                        [row.at(
                            &NAME,
                            Finding::new(severity, codes::DUPLICATE_NAME, message),
                        )],
                    );
                } else {
                    names.insert(name.into(), named);
                }
            }
        }
        Ok(())
    }

    /// Reports why a row is not in the model, and carries it along.
    pub(crate) fn set_aside(
        &mut self,
        table: &'a Table,
        index: usize,
        error: Error,
    ) -> Result<Severity> {
        let severity = error
            .findings()
            .iter()
            .map(|finding| finding.severity)
            .max()
            .unwrap_or(Severity::Error);
        let explain = |mut finding: Finding| {
            finding.message += ": the row is left out of the model, and carried along as written";
            finding.entities.clear();
            finding
        };
        self.report(
            &Row::new(table, &table.lines[index]),
            error.into_findings().into_iter().map(explain),
        );
        let matters = ![
            STOREYS.name,
            COMBINATIONS.name,
            MATERIALS.name,
            SECTIONS.name,
            POINTS.name,
        ]
        .contains(&&*table.name);
        self.carry(
            table,
            index,
            if matters {
                RowRole::Structural
            } else {
                RowRole::Other
            },
        )
        .map(|()| severity)
    }

    pub(crate) fn carry(&mut self, table: &'a Table, index: usize, role: RowRole) -> Result<()> {
        let row = Row::new(table, &table.lines[index]);
        let mut carried = CarriedRow::new(
            FORMAT.clone(),
            table.name.clone(),
            row.all()
                .map(|(_, title, cell)| (title.clone(), cell.clone()))
                .collect(),
        );
        let is_position = |title: &str| ["coordinatex", "x", "heightlevel"].contains(&&*key(title));
        (carried.role, carried.placed) = (
            role,
            role != RowRole::Result && row.all().any(|(_, title, _)| is_position(title)),
        );
        let name = row
            .all()
            .find(|(_, title, _)| &***title == NAME.name)
            .map(|(.., cell)| text_of(cell));
        let handle = self.tx.add(carried)?;
        self.carried.push((handle, table, index));
        name.into_iter()
            .try_for_each(|name| self.tx.rename(handle, &name))
    }

    /// Carries the sheets that Purlin does not model and the order of all columns, and links
    /// carried rows to what they name.
    pub(crate) fn finish(mut self) -> Result<()> {
        let root = self.tx.store().structure()?.entity();
        for table in self.tables {
            let titles = table
                .headers
                .iter()
                .map(|header| (header.title.clone(), Cell::Bool(true)));
            let cells = [(LAYOUT.into(), Cell::Text(table.name.to_string()))]
                .into_iter()
                .chain(titles)
                .collect();
            self.tx
                .add(CarriedRow::new(FORMAT.clone(), LAYOUT, cells))?;
            if SHEETS.iter().any(|sheet| sheet.name == &*table.name) || table.lines.is_empty() {
                continue;
            }
            let word = key(&table.name);
            let role = match () {
                () if word.starts_with("result") => RowRole::Result,
                () if (word.starts_with("structural") && !word.contains("proxy"))
                    || word.starts_with("relconnects") =>
                {
                    RowRole::Structural
                }
                () => RowRole::Other,
            };
            (0..table.lines.len()).try_for_each(|index| self.carry(table, index, role))?;
            if role == RowRole::Result {
                self.tx.set(root, StoredResults::default())?;
            }
            let message = format!(
                "the sheet {} is not modelled: its rows are carried along as written",
                table.tab
            );
            let severity = if role == RowRole::Structural {
                Severity::Warning
            } else {
                Severity::Info
            };
            self.tx.report(placed(
                Finding::new(severity, codes::NOT_MODELLED, message),
                &table.tab,
                None,
                None,
            ));
        }
        let mut references: HashMap<Arc<str>, Option<Col>> = HashMap::default();
        for (handle, table, index) in std::mem::take(&mut self.carried) {
            let mut mentions = Vec::new();
            for (col, title, cell) in Row::new(table, &table.lines[index]).all() {
                let Some(col) = col.or_else(|| {
                    *references
                        .entry(title.clone())
                        .or_insert_with(|| REFERENCES.column(title))
                }) else {
                    continue;
                };
                for name in text_of(cell)
                    .split([';', ','])
                    .map(str::trim)
                    .chain([&*text_of(cell)])
                {
                    if let Some(Named::Element(entity)) = col
                        .0
                        .names
                        .iter()
                        .find_map(|sheet| self.known.names.get(sheet)?.get(name))
                        && let mention = (title.clone(), name.to_owned(), AnyHandle::new(*entity))
                        && self.tx.store().contains(*entity)
                        && !mentions.contains(&mention)
                    {
                        mentions.push(mention);
                    }
                }
            }
            self.tx.update(handle, |row| row.mentions = mentions)?;
        }
        self.tx.add(crate::as_read::note(self.tx.store())).map(drop)
    }
}

fn adorn(tx: &mut Transaction, element: Entity, row: &Row) -> Result<()> {
    row.text(&NAME)
        .into_iter()
        .try_for_each(|name| tx.rename(element, &name))?;
    if let Some(id) = row.text(&ID) {
        let mut ids = ExternalIds::default();
        ids.saf = Some(id.into());
        tx.set(element, ids)?;
    }
    row.rest()
        .into_iter()
        .try_for_each(|carried: Carried| tx.set(element, carried))
}
