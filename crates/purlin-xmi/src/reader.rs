//! Reading a file, row by row. A row that fails is taken back and carried along, and the rest goes
//! on.

use foldhash::HashMap;
use purlin_core::{
    AnyHandle, CarriedRow, Entity, Error, ExternalIds, Finding, Handle, Result, RowRole, Severity,
    StoredResults, Transaction, codes,
};
use purlin_exchange::items;
use serde_json::Value;

use crate::as_written::{self, Form, cell_of};
use crate::attributes::*;
use crate::document::{Document, Layout, List, Record, placed};
use crate::row::Row;
use crate::unit::Units;
use crate::{FORMAT, tables};

/// What the rows read so far mean to those that follow.
#[derive(Default)]
pub(crate) struct Known {
    /// Whether the local z of a beam points to the bottom of its section.
    pub(crate) z_down: bool,
    /// By table, and by name or id. `None` for a row that is only carried along.
    names: HashMap<&'static str, HashMap<String, Option<Entity>>>,
}

impl Known {
    /// The element that an item of a cell names, if any row has that name or id.
    pub(crate) fn exactly(&self, attribute: &Attribute, name: &str) -> Option<Option<Entity>> {
        attribute
            .refers
            .iter()
            .find_map(|table| self.names.get(table.name)?.get(name).copied())
    }

    /// The one element whose name passes a test.
    pub(crate) fn only(
        &self,
        attribute: &Attribute,
        test: impl Fn(&str) -> bool,
    ) -> Option<(&str, Entity)> {
        let tables = attribute
            .refers
            .iter()
            .filter_map(|table| self.names.get(table.name))
            .filter(|names| names.len() < 10_000);
        let mut found = tables.flatten().filter(|(name, _)| test(name));
        let (name, entity) = found.next().filter(|_| found.next().is_none())?;
        Some((name, (*entity)?))
    }

    pub(crate) fn lookup<T>(
        &self,
        row: &Row,
        attribute: &Attribute,
        item: &Value,
    ) -> Result<Handle<T>> {
        let (name, table) = (
            Row::reference(item),
            attribute.refers.first().map_or("", |table| table.name),
        );
        let loosely = || {
            // Tekla loads a wall by its own name, and names its panels after it.
            let is_panel = |other: &str| {
                other
                    .rsplit_once(" - ")
                    .is_some_and(|(wall, n)| wall == name && n.parse::<u32>().is_ok())
            };
            let (other, entity) = self.only(attribute, |other| {
                other.eq_ignore_ascii_case(&name) || is_panel(other)
            })?;
            row.assume(
                attribute,
                format!("\"{name}\" is taken to mean \"{other}\""),
            );
            Some(Some(entity))
        };
        let has_it = |table: &&&Table| {
            self.names
                .get(table.name)
                .is_some_and(|names| names.contains_key(&name))
        };
        if let Some(other) = attribute.refers.iter().filter(has_it).nth(1) {
            row.assume(
                attribute,
                format!(
                    "\"{name}\" is also in {}, and is taken to mean that in {table}",
                    other.name
                ),
            );
        }
        let finding = match self.exactly(attribute, &name).or_else(loosely) {
            Some(Some(entity)) => return Ok(Handle::new(entity)),
            Some(None) => Finding::error(
                codes::NOT_MODELLED,
                format!("\"{name}\" in {table} is not in the model"),
            ),
            None => Finding::error(
                codes::DANGLING_REFERENCE,
                format!("{table} has no \"{name}\""),
            ),
        };
        Err(row.at(attribute, finding).into())
    }

    pub(crate) fn optional<T>(
        &self,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Option<Handle<T>>> {
        row.value(attribute)
            .map(|item| self.lookup(row, attribute, item))
            .transpose()
    }

    pub(crate) fn one<T>(&self, row: &Row, attribute: &'static Attribute) -> Result<Handle<T>> {
        row.need(attribute, self.optional(row, attribute)?)
    }

    pub(crate) fn list<T>(
        &self,
        row: &Row,
        attribute: &'static Attribute,
    ) -> Result<Vec<Handle<T>>> {
        row.items(attribute)
            .iter()
            .map(|item| self.lookup(row, attribute, item))
            .collect()
    }
}

/// Reads one row, and returns its element.
pub(crate) type ReadRow = fn(&mut Transaction, &Known, &Row) -> Result<Entity>;

pub(crate) struct Reader<'a, 'w> {
    pub(crate) tx: &'a mut Transaction<'w>,
    pub(crate) known: Known,
    pub(crate) document: &'a Document,
    units: &'a Units,
    read: Vec<(Entity, Row<'a>)>,
    carried: Vec<(Handle<CarriedRow>, &'a Record)>,
}

impl<'a, 'w> Reader<'a, 'w> {
    pub(crate) fn new(
        tx: &'a mut Transaction<'w>,
        document: &'a Document,
        units: &'a Units,
    ) -> Self {
        Self {
            tx,
            known: Known::default(),
            document,
            units,
            read: Vec::new(),
            carried: Vec::new(),
        }
    }

    pub(crate) fn rows(&self, table: &'static Table) -> Vec<Row<'a>> {
        self.document
            .records(table)
            .map(|(list, record)| Row::new(table, list, record, self.units))
            .collect()
    }

    fn report(&mut self, row: &Row, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            let mut finding = placed(finding, &row.list.name, Some(row.record.number), None);
            let name = row
                .record
                .text(&NAME)
                .filter(|name| !finding.elements.contains(name));
            finding.elements.retain(|label| !label.starts_with('#'));
            finding.elements.splice(0..0, name);
            self.tx.report(finding);
        }
    }

    pub(crate) fn each(&mut self, table: &'static Table, read: ReadRow) -> Result<()> {
        self.rows(table)
            .into_iter()
            .try_for_each(|row| self.one(row, read))
    }

    pub(crate) fn one(&mut self, row: Row<'a>, read: ReadRow) -> Result<()> {
        let (known, in_tables) = (&self.known, self.document.layout == Layout::Tables);
        let outcome = self.tx.attempt(|tx| {
            let element = read(tx, known, &row)?;
            adorn(tx, element, &row, in_tables)?;
            tx.check().map(|()| element)
        });
        let element = outcome.as_ref().ok().copied();
        let (name, id) = (row.record.text(&NAME), row.record.text(&ID));
        let names = self.known.names.entry(row.table.name).or_default();
        let (first, second) = if in_tables { (name, id) } else { (id, name) };
        let repeated = first
            .clone()
            .filter(|first| names.get(first).is_some_and(|_| is_referred_to(row.table)));
        for key in [first, second].into_iter().flatten() {
            names.entry(key).or_insert(element);
        }
        if let Some(name) = repeated {
            let message = format!(
                "an earlier row is also known as \"{name}\", and references are taken to mean \
                 that one"
            );
            row.warn(
                if in_tables { &NAME } else { &ID },
                codes::DUPLICATE_NAME,
                message,
            );
        }
        match outcome {
            Ok(element) => {
                self.report(&row, row.take_notes());
                self.read.push((element, row));
                Ok(())
            }
            Err(error) => self.set_aside(&row, error),
        }
    }

    fn set_aside(&mut self, row: &Row<'a>, error: Error) -> Result<()> {
        let matters = error
            .findings()
            .iter()
            .any(|finding| finding.severity == Severity::Error)
            && ![&STOREYS, &COMBINATIONS, &MATERIALS, &SECTIONS, &POINTS].contains(&row.table);
        let explain = |mut finding: Finding| {
            finding.message += ": the row is left out of the model, and carried along as written";
            finding.entities.clear();
            finding
        };
        self.report(row, error.into_findings().into_iter().map(explain));
        self.carry(
            &row.list.name,
            row.record,
            if matters {
                RowRole::Structural
            } else {
                RowRole::Other
            },
        )
    }

    pub(crate) fn carry(&mut self, table: &str, record: &'a Record, role: RowRole) -> Result<()> {
        let cells = record
            .cells
            .iter()
            .map(|(title, value)| (title.as_str().into(), cell_of(value)))
            .collect();
        let mut carried = CarriedRow::new(FORMAT.clone(), table, cells);
        carried.role = role;
        carried.placed = [&X, &ELEVATION, &POLYGON, &PLAN_X]
            .iter()
            .any(|attribute| record.get(attribute).is_some());
        let handle = self.tx.add(carried)?;
        self.carried.push((handle, record));
        record
            .text(&NAME)
            .into_iter()
            .try_for_each(|name| self.tx.rename(handle, &name))
    }

    fn carry_list(&mut self, list: &'a List) -> Result<()> {
        let word = stem(&list.name);
        let role = match () {
            () if ["result", "reaction", "drift", "design", "analysi"]
                .iter()
                .any(|end| word.ends_with(end)) =>
            {
                RowRole::Result
            }
            () if ["support", "action", "member", "link", "diaphragm"]
                .iter()
                .any(|end| word.ends_with(end))
                && !word.starts_with("has") =>
            {
                RowRole::Structural
            }
            () => RowRole::Other,
        };
        list.records
            .iter()
            .try_for_each(|record| self.carry(&list.name, record, role))?;
        if role == RowRole::Result {
            self.tx.set(
                self.tx.store().structure()?.entity(),
                StoredResults::default(),
            )?;
        }
        let severity = if role == RowRole::Structural {
            Severity::Warning
        } else {
            Severity::Info
        };
        let finding = Finding::new(
            severity,
            codes::NOT_MODELLED,
            format!(
                "{} is not modelled, and is carried along as written",
                list.name
            ),
        );
        self.tx.report(placed(finding, &list.name, None, None));
        Ok(())
    }

    /// Carries what is not modelled, links it to what it names, and notes how the file wrote all
    /// the rest.
    pub(crate) fn finish(mut self) -> Result<()> {
        let document = self.document;
        // In brackets, a table counts as the file's form and not as its content.
        document.records(&UNITS).try_for_each(|(list, record)| {
            self.carry(&format!("({})", list.name), record, RowRole::Other)
        })?;
        let unknown = document
            .lists
            .iter()
            .filter(|list| list.table.is_none() && !list.records.is_empty());
        unknown
            .into_iter()
            .try_for_each(|list| self.carry_list(list))?;
        for (handle, record) in std::mem::take(&mut self.carried) {
            let mut mentions = Vec::new();
            for (title, text) in record
                .cells
                .iter()
                .filter_map(|(title, value)| Some((title, value.as_str()?)))
            {
                let is_end = SOURCE.is_called(title) || TARGET.is_called(title);
                let attribute = REFERENCES
                    .iter()
                    .find(|attribute| attribute.is_called(title));
                for name in items(text).filter(|_| is_end || attribute.is_some()) {
                    let anywhere = || {
                        TABLES
                            .iter()
                            .find_map(|table| self.known.names.get(table.name)?.get(name).copied())
                    };
                    let found = attribute
                        .map_or_else(anywhere, |attribute| self.known.exactly(attribute, name))
                        .flatten();
                    let found = found.filter(|entity| self.tx.store().contains(*entity));
                    let mention = found.map(|entity| {
                        (
                            title.as_str().into(),
                            name.to_owned(),
                            AnyHandle::new(entity),
                        )
                    });
                    mentions.extend(mention.filter(|mention| !mentions.contains(mention)));
                }
            }
            self.tx.update(handle, |row| row.mentions = mentions)?;
        }
        let mut form = Form::new(document, self.units.clone(), self.known.z_down);
        let own = tables::write(self.tx.store(), &form)?.rows;
        as_written::note(self.tx, &mut form, &self.read, &own)?;
        form.save(self.tx)
    }
}

pub(crate) fn is_referred_to(table: &Table) -> bool {
    [
        &MATERIALS,
        &SECTIONS,
        &STOREYS,
        &POINTS,
        &CURVES,
        &SURFACES,
        &GROUPS,
        &CASES,
        &COMBINATIONS,
    ]
    .contains(&table)
}

fn adorn(tx: &mut Transaction, element: Entity, row: &Row, in_tables: bool) -> Result<()> {
    let (name, mut ids) = (row.text(&NAME), ExternalIds::default());
    name.iter().try_for_each(|name| tx.rename(element, name))?;
    // A table's row that has no id of its own repeats its name.
    ids.xmi = row
        .text(&ID)
        .filter(|id| !in_tables || Some(id) != name.as_ref());
    (ids.ifc, ids.native) = (row.text(&IFC), row.text(&NATIVE));
    row.value(&ENTITY_TYPE);
    if ids == ExternalIds::default() {
        Ok(())
    } else {
        tx.set(element, ids)
    }
}
