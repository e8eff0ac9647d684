//! Reading a file, row by row. A row that fails is taken back and carried along, and the rest goes
//! on.

use std::sync::Arc;

use purlin_core::{
    AnyHandle, CarriedRow, Entity, Error, ExternalIds, Finding, Handle, Result, RowRole, Severity,
    StoredResults, Transaction, codes,
};
use purlin_exchange::{facet_name, items};

use crate::as_written::{self, Form, cell_of};
use crate::attributes::{
    COMBINATIONS, ELEVATION, ENTITY_TYPE, ID, IFC, MATERIALS, NAME, NATIVE, PLAN_X, POINTS,
    POLYGON, REFERENCES, SECTIONS, SOURCE, STOREYS, TABLES, TARGET, Table, UNITS, X, stem,
};
use crate::context::{Context, Outcome};
use crate::document::{Document, Layout, List, Record, placed};
use crate::row::Row;
use crate::unit::Units;
use crate::{FORMAT, facets, tables};

/// Reads one row, and returns its element.
pub(crate) type ReadRow = fn(&mut Transaction, &Context, &Row) -> Result<Entity>;

/// A file on its way into a model.
pub(crate) struct Reader<'a, 'w> {
    pub(crate) tx: &'a mut Transaction<'w>,
    pub(crate) context: Context,
    pub(crate) document: &'a Document,
    units: &'a Units,
    /// Each element that has been added, with the row that it is from.
    modelled: Vec<(Entity, Row<'a>)>,
    /// Each row that is carried along, with the record that it is from.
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
            context: Context::default(),
            document,
            units,
            modelled: Vec::new(),
            carried: Vec::new(),
        }
    }

    /// The rows of a table in the file's order, with no cell used yet.
    pub(crate) fn rows(&self, table: &'static Table) -> Vec<Row<'a>> {
        self.document
            .records(table)
            .map(|(list, record)| Row::new(table, list, record, self.units))
            .collect()
    }

    /// Reads every row of a table, in the file's order.
    pub(crate) fn read_table(&mut self, table: &'static Table, read: ReadRow) -> Result<()> {
        for row in self.rows(table) {
            self.read_row(row, read)?;
        }
        Ok(())
    }

    /// Adds the element of a row, with its name and ids. If that fails or breaks a rule, all that
    /// the row added is taken back and the row is carried along, which is not an error here.
    pub(crate) fn read_row(&mut self, row: Row<'a>, read: ReadRow) -> Result<()> {
        let attempt = self.tx.attempt(|tx| {
            let element = read(tx, &self.context, &row)?;
            set_name_and_ids(tx, element, &row, self.document.layout)?;
            if let pieces @ [_, _, ..] = &self.context.pieces_of(element)[..]
                && let Some(name) = row.text(&NAME)
            {
                for (index, piece) in pieces.iter().enumerate() {
                    tx.rename(*piece, &facet_name(&name, index))?;
                }
            }
            tx.check()?;
            Ok(element)
        });
        match attempt {
            Ok(element) => {
                self.register(&row, Outcome::Modelled(element));
                self.report(&row, row.take_notes());
                self.modelled.push((element, row));
                Ok(())
            }
            Err(error) => {
                self.register(&row, Outcome::Carried);
                self.set_aside(&row, error)
            }
        }
    }

    /// Lets later rows refer to a row by its name and by its id. It warns if an earlier row has the
    /// same main key, in a table that others refer to. The main key is the name in tables, and the
    /// id in the other layouts.
    fn register(&mut self, row: &Row, outcome: Outcome) {
        let [main_key, other_key] = if self.document.layout == Layout::Tables {
            [&NAME, &ID]
        } else {
            [&ID, &NAME]
        };
        if let Some(name) = row.record.text(main_key) {
            if self.context.in_table(row.table, &name).is_some() && row.table.is_referred_to() {
                let message = format!(
                    "an earlier row is also known as \"{name}\", and references are taken to mean \
                     that one"
                );
                row.warn(main_key, codes::DUPLICATE_NAME, message);
            }
            self.context.register(row.table, name, outcome);
        }
        if let Some(name) = row.record.text(other_key) {
            self.context.register(row.table, name, outcome);
        }
    }

    /// Reports findings at a row, and about the row's name. Labels such as `#12` are taken out,
    /// since the ids of the model mean nothing in the file.
    pub(crate) fn report(&mut self, row: &Row, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            let mut finding = placed(finding, &row.list.name, Some(row.record.number), None);
            let missing_name = row
                .record
                .text(&NAME)
                .filter(|name| !finding.elements.contains(name));
            finding.elements.retain(|label| !label.starts_with('#'));
            if let Some(name) = missing_name {
                finding.elements.insert(0, name);
            }
            self.tx.report(finding);
        }
    }

    /// Reports why a row could not be read, and carries it along. If an error has cost a row that
    /// bears load or stiffness, the row is marked as structural, so that an analysis refuses.
    fn set_aside(&mut self, row: &Row<'a>, error: Error) -> Result<()> {
        let has_error = error
            .findings()
            .iter()
            .any(|finding| finding.severity == Severity::Error);
        let bears_nothing =
            [&STOREYS, &COMBINATIONS, &MATERIALS, &SECTIONS, &POINTS].contains(&row.table);
        let role = if has_error && !bears_nothing {
            RowRole::Structural
        } else {
            RowRole::Other
        };
        let mut findings = error.into_findings();
        for finding in &mut findings {
            finding.message += ": the row is left out of the model, and carried along as written";
            finding.entities.clear();
        }
        self.report(row, findings);
        self.carry(&row.list.name, row.record, role)
    }

    /// Adds a record to the model as it is written, as a row of the table of this name.
    pub(crate) fn carry(&mut self, table: &str, record: &'a Record, role: RowRole) -> Result<()> {
        let cells = record
            .cells
            .iter()
            .map(|(title, value)| (title.as_str().into(), cell_of(value)))
            .collect();
        let mut carried = CarriedRow::new(FORMAT.clone(), table, cells);
        carried.role = role;
        // A row is placed if it holds coordinates or a level of its own.
        carried.placed = [&X, &ELEVATION, &POLYGON, &PLAN_X]
            .iter()
            .any(|position| record.get(position).is_some());
        let handle = self.tx.add(carried)?;
        self.carried.push((handle, record));
        if let Some(name) = record.text(&NAME) {
            self.tx.rename(handle, &name)?;
        }
        Ok(())
    }

    /// Carries a whole list that is not modelled, and says so once.
    fn carry_list(&mut self, list: &'a List) -> Result<()> {
        let role = role_by_name(&list.name);
        for record in &list.records {
            self.carry(&list.name, record, role)?;
        }
        if role == RowRole::Result {
            // This marks the model as carrying the results of an analysis.
            let structure = self.tx.store().structure()?.entity();
            self.tx.set(structure, StoredResults::default())?;
        }
        let severity = if role == RowRole::Structural {
            Severity::Warning
        } else {
            Severity::Info
        };
        let message = format!(
            "{} is not modelled, and is carried along as written",
            list.name
        );
        let finding = Finding::new(severity, codes::NOT_MODELLED, message);
        self.tx.report(placed(finding, &list.name, None, None));
        Ok(())
    }

    /// The elements that the cells of a carried record name exactly, each once: the title of the
    /// cell, the name as it stands there, and the element.
    fn mentions(&self, record: &Record) -> Vec<(Arc<str>, String, AnyHandle)> {
        let mut mentions = Vec::new();
        for (title, value) in &record.cells {
            // A name that is given as a number, an array or an object is not followed.
            let Some(text) = value.as_str() else { continue };
            let tables = tables_named_under(title);
            for name in items(text) {
                if let Some(Outcome::Modelled(element)) = self.context.in_tables(tables, name)
                    && let element = self
                        .context
                        .repairs
                        .heir(self.tx.store(), Handle::new(element))
                        .entity()
                    && self.tx.store().contains(element)
                {
                    let mention = (
                        title.as_str().into(),
                        name.to_owned(),
                        AnyHandle::new(element),
                    );
                    if !mentions.contains(&mention) {
                        mentions.push(mention);
                    }
                }
            }
        }
        mentions
    }

    /// Carries what is not modelled, links it to what it names, and notes how the file wrote all
    /// the rest.
    pub(crate) fn finish(mut self) -> Result<()> {
        let document = self.document;
        for (list, record) in document.records(&UNITS) {
            // In brackets, a table counts as the file's form and not as its content.
            self.carry(&format!("({})", list.name), record, RowRole::Other)?;
        }
        for list in &document.lists {
            // A list has no table if it is of a type that is not modelled.
            if list.table.is_none() && !list.records.is_empty() {
                self.carry_list(list)?;
            }
        }
        for (handle, record) in std::mem::take(&mut self.carried) {
            let mentions = self.mentions(record);
            self.tx.update(handle, |row| row.mentions = mentions)?;
        }
        let mut form = Form::new(document, self.units.clone(), self.context.z_down);
        let computed = tables::write(self.tx.store(), &form)?.rows;
        as_written::note(self.tx, &mut form, &self.context, &self.modelled, &computed)?;
        for (element, row) in &self.modelled {
            if self.context.is_in_pieces(*element) {
                self.tx.add(facets::note(
                    self.tx.store(),
                    row,
                    &self.context.pieces_of(*element),
                ))?;
            }
        }
        form.save(self.tx)
    }
}

/// The tables whose rows a carried cell with this title may name. The ends of a relationship may be
/// in any.
fn tables_named_under(title: &str) -> &'static [&'static Table] {
    match REFERENCES
        .iter()
        .find(|attribute| attribute.is_called(title))
    {
        Some(attribute) => attribute.refers,
        None if SOURCE.is_called(title) || TARGET.is_called(title) => TABLES,
        None => &[],
    }
}

/// What a list that is not modelled is to an analysis, as far as the end of its name tells.
fn role_by_name(list_name: &str) -> RowRole {
    // A stem is in lower case, and has neither a leading Xmi nor the word Structural.
    let name = stem(list_name);
    let ends_with_any = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    // A relationship, such as XmiHasStructuralCurveMember, ends with the type of its target.
    let is_relationship = name.starts_with("has");
    // A stem has no final s, and so "analysis" has none.
    if ends_with_any(&["result", "reaction", "drift", "design", "analysi"]) {
        RowRole::Result
    } else if ends_with_any(&["support", "action", "member", "link", "diaphragm"])
        && !is_relationship
    {
        RowRole::Structural
    } else {
        RowRole::Other
    }
}

/// Gives an element the name and the external ids of its row.
fn set_name_and_ids(
    tx: &mut Transaction,
    element: Entity,
    row: &Row,
    layout: Layout,
) -> Result<()> {
    let name = row.text(&NAME);
    if let Some(name) = &name {
        tx.rename(element, name)?;
    }
    let id = row.text(&ID);
    // A table's row that has no id of its own repeats its name.
    let repeats_name = layout == Layout::Tables && id == name;
    let mut ids = ExternalIds::default();
    ids.xmi = if repeats_name { None } else { id };
    ids.ifc = row.text(&IFC);
    ids.native = row.text(&NATIVE);
    row.mark_used(&ENTITY_TYPE);
    if ids != ExternalIds::default() {
        tx.set(element, ids)?;
    }
    Ok(())
}
