//! Reading a workbook, row by row. A row that fails is taken back and carried along, and the rest
//! goes on.

use std::sync::Arc;

use foldhash::HashMap;
use purlin_core::{
    AnyHandle, Carried, CarriedRow, Cell, Entity, Error, ExternalIds, Finding, Handle, Label,
    Result, RowRole, Severity, StoredResults, Transaction, codes,
};
use purlin_exchange::{bare_name, facet_name, text_of};

use crate::book::column::{Col, Sheet};
use crate::book::grid::placed;
use crate::book::row::Row;
use crate::book::table::{Header, Table};
use crate::columns::{
    COMBINATIONS, ID, LINE_LINKS, MATERIALS, NAME, POINT_SUPPORTS, POINTS, REFERENCES, SECTIONS,
    SHEETS, STOREYS,
};
use crate::convention::up_of;
use crate::registry::{Named, Registry};
use crate::sheets::settings::Settings;
use crate::shell::note::NotedRow;
use crate::{FORMAT, LAYOUT, as_read};

/// The sheets whose rows bear no load and no stiffness of their own.
static NOT_STRUCTURAL: [&Sheet; 5] = [&STOREYS, &COMBINATIONS, &MATERIALS, &SECTIONS, &POINTS];
/// A row holds a position in the model if it has a title whose [`bare_name`] is one of these.
const POSITION_KEYS: [&str; 3] = ["coordinatex", "x", "heightlevel"];

/// Reads one row. It returns the element that is to take the row's name, id and remaining cells, if
/// there is one.
pub(crate) type ReadRow = fn(&mut Transaction, &mut Registry, &Row) -> Result<Option<Entity>>;

/// A workbook on its way into a model.
pub(crate) struct Reader<'a, 'w> {
    pub(crate) tx: &'a mut Transaction<'w>,
    pub(crate) registry: Registry,
    tables: &'a [Table],
    /// The rows that are carried along, whose references are linked once all elements exist.
    carried: Vec<UnlinkedRow<'a>>,
    /// The rows that have become facets, or refer to such a surface.
    on_facets: Vec<RowOnFacets<'a>>,
}

/// A row that is to be noted as it is written, once the model is complete.
struct RowOnFacets<'a> {
    table: &'a Table,
    /// Its index among the rows of the table.
    index: usize,
    first_facet: Entity,
    elements: Vec<Entity>,
}

/// A carried row, and where it came from.
struct UnlinkedRow<'a> {
    handle: Handle<CarriedRow>,
    table: &'a Table,
    /// Its index among the rows of the table.
    index: usize,
}

impl<'a, 'w> Reader<'a, 'w> {
    pub(crate) fn new(
        tx: &'a mut Transaction<'w>,
        tables: &'a [Table],
        settings: &Settings,
    ) -> Self {
        let registry = Registry::new(settings, up_of(tx.store()));
        Self {
            tx,
            registry,
            tables,
            carried: Vec::new(),
            on_facets: Vec::new(),
        }
    }

    /// The table and the index of each row of a sheet. Several tabs may be the same sheet.
    pub(crate) fn rows(
        &self,
        sheet: &'static Sheet,
    ) -> impl Iterator<Item = (&'a Table, usize)> + use<'a> {
        let tables = self
            .tables
            .iter()
            .filter(move |table| &*table.name == sheet.name);
        tables.flat_map(|table| (0..table.rows.len()).map(move |index| (table, index)))
    }

    /// Reports a finding at a row, with the row's name first among its elements.
    pub(crate) fn report(&mut self, row: &Row, finding: Finding) {
        let mut finding = placed(finding, &row.table.tab, Some(row.number), None);
        let unlisted_name = row
            .peek(&NAME)
            .filter(|name| !finding.elements.iter().any(|listed| listed == name));
        // An element that has no name is listed by its id, as in `#12`, which means nothing in the
        // workbook.
        finding.elements.retain(|label| !label.starts_with('#'));
        if let Some(name) = unlisted_name {
            finding.elements.insert(0, name.into());
        }
        self.tx.report(finding);
    }

    /// Reads each row of a sheet. One that fails, or breaks a rule of the model, is set aside.
    pub(crate) fn read_sheet(&mut self, sheet: &'static Sheet, read: ReadRow) -> Result<()> {
        let is_referred_to = SHEETS
            .iter()
            .flat_map(|other| other.columns())
            .any(|column| column.refers_to.contains(&sheet.name));
        for (table, index) in self.rows(sheet) {
            let row = Row::new(table, index);
            let named = match self.attempt(&row, read) {
                Ok(element) => {
                    // The notes are the findings about cells that did not make the row fail.
                    for note in row.take_notes() {
                        self.report(&row, note);
                    }
                    // A link is written from its sides, whatever they run along.
                    if self.registry.has_facets() && !sheet.is(&LINE_LINKS) {
                        self.note_if_on_facets(table, index, element);
                    }
                    element.map(Named::Element)
                }
                // The row is on a side that a repair has taken away, so nothing is left of it.
                Err(error) if error.code() == codes::REPAIRED => {
                    for finding in error.into_findings() {
                        self.report(&row, finding);
                    }
                    None
                }
                Err(error) => Some(Named::Carried(self.set_aside(table, index, error)?)),
            };
            if is_referred_to && let Some(named) = named {
                self.enter_name(sheet, &row, named);
            }
        }
        Ok(())
    }

    /// Remembers a row that has been read, if it is a surface of facets or refers to one.
    fn note_if_on_facets(&mut self, table: &'a Table, index: usize, element: Option<Entity>) {
        let mentions = self.mentions(&Row::new(table, index), &mut HashMap::default());
        let mentioned = mentions.iter().map(|(_, _, mentioned)| mentioned.entity());
        let mut related = element.into_iter().chain(mentioned);
        if let Some(first_facet) = related.find_map(|other| self.registry.first_facet(other)) {
            let elements = element.map_or(Vec::new(), |first| self.registry.pieces_of(first));
            self.on_facets.push(RowOnFacets {
                table,
                index,
                first_facet,
                elements,
            });
        }
    }

    /// Adds the notes of the rows that are on facets.
    fn note_rows_on_facets(&mut self) -> Result<()> {
        for on_facets in std::mem::take(&mut self.on_facets) {
            let read = Row::new(on_facets.table, on_facets.index);
            let mut row = as_written(&read);
            row.mentions = self.mentions(&read, &mut HashMap::default());
            if let Some(shell) = self.tx.store().id(on_facets.first_facet) {
                let elements = on_facets.elements;
                self.tx.add(
                    NotedRow {
                        shell,
                        elements,
                        row,
                    }
                    .saved(self.tx.store())?,
                )?;
            }
        }
        Ok(())
    }

    /// Reads a row and checks the rules. If either fails, the model is as it was before.
    fn attempt(&mut self, row: &Row, read: ReadRow) -> Result<Option<Entity>> {
        self.tx.attempt(|tx| {
            let element = read(tx, &mut self.registry, row)?;
            if let Some(element) = element {
                give_name_and_rest(tx, element, row)?;
                if self.registry.first_facet(element).is_some() {
                    share_name_and_rest(tx, &self.registry.pieces_of(element))?;
                }
            }
            tx.check()?;
            Ok(element)
        })
    }

    /// Lets later rows refer to this one by its name, or reports that an earlier row has the same
    /// name.
    fn enter_name(&mut self, sheet: &Sheet, row: &Row, named: Named) {
        let Some(name) = row.peek(&NAME) else { return };
        // `enter` is false if the name is taken, and then leaves its meaning as it was.
        if self.registry.enter(sheet, &name, named) {
            return;
        }
        let message = format!(
            "an earlier row is also named \"{name}\", and references are taken to mean that one"
        );
        // Supports often share a name, and are seldom referred to.
        let severity = if sheet.is(&POINT_SUPPORTS) {
            Severity::Info
        } else {
            Severity::Warning
        };
        let finding = Finding::new(severity, codes::DUPLICATE_NAME, message);
        self.report(row, row.at(&NAME, finding));
    }

    /// Reports why a row is not in the model, and carries it along. Returns the worst severity of
    /// the reasons.
    fn set_aside(&mut self, table: &'a Table, index: usize, error: Error) -> Result<Severity> {
        let worst = error
            .findings()
            .iter()
            .map(|finding| finding.severity)
            .max();
        let row = Row::new(table, index);
        for mut finding in error.into_findings() {
            finding.message += ": the row is left out of the model, and carried along as written";
            finding.entities.clear();
            self.report(&row, finding);
        }
        let role = if NOT_STRUCTURAL
            .iter()
            .any(|sheet| sheet.name == &*table.name)
        {
            RowRole::Other
        } else {
            RowRole::Structural
        };
        self.carry(table, index, role)?;
        Ok(worst.unwrap_or(Severity::Error))
    }

    /// Adds a whole row to the model as it is written, under its name if it has one.
    pub(crate) fn carry(&mut self, table: &'a Table, index: usize, role: RowRole) -> Result<()> {
        let row = Row::new(table, index);
        let is_position = |header: &Header| POSITION_KEYS.contains(&&*bare_name(&header.title));
        let mut carried = as_written(&row);
        carried.role = role;
        carried.placed =
            role != RowRole::Result && row.cells().any(|(header, _)| is_position(header));
        let handle = self.tx.add(carried)?;
        self.carried.push(UnlinkedRow {
            handle,
            table,
            index,
        });
        if let Some((_, name)) = row.cells().find(|(header, _)| &*header.title == NAME.name) {
            self.tx.rename(handle, &text_of(name))?;
        }
        Ok(())
    }

    /// Carries the sheets that Purlin does not model and the order of all columns, links carried
    /// rows to what they name, and notes the model as it has been read.
    pub(crate) fn finish(mut self) -> Result<()> {
        let root = self.tx.store().structure()?.entity();
        for table in self.tables {
            self.tx.add(layout_of(table))?;
            let is_modelled = SHEETS.iter().any(|sheet| sheet.name == &*table.name);
            if !is_modelled && !table.rows.is_empty() {
                self.carry_sheet(table, root)?;
            }
        }
        let mut reference_columns = HashMap::default();
        for UnlinkedRow {
            handle,
            table,
            index,
        } in std::mem::take(&mut self.carried)
        {
            let mentions = self.mentions(&Row::new(table, index), &mut reference_columns);
            self.tx.update(handle, |row| row.mentions = mentions)?;
        }
        self.note_rows_on_facets()?;
        let is_as_listed = !self.registry.repairs.has_mended();
        self.tx.add(as_read::note(self.tx.store(), is_as_listed))?;
        Ok(())
    }

    /// Carries all rows of a sheet that is not modelled. `root` is the model's structure.
    fn carry_sheet(&mut self, table: &'a Table, root: Entity) -> Result<()> {
        let role = role_of_sheet(&table.name);
        for index in 0..table.rows.len() {
            self.carry(table, index, role)?;
        }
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
        let finding = Finding::new(severity, codes::NOT_MODELLED, message);
        self.tx.report(placed(finding, &table.tab, None, None));
        Ok(())
    }

    /// The elements that a row names, each with the title of the column and the name as written. A
    /// title that is not one of the sheet's own is looked up among SAF's usual referring columns,
    /// and `reference_columns` caches the answer.
    fn mentions(
        &self,
        row: &Row,
        reference_columns: &mut HashMap<Arc<str>, Option<Col>>,
    ) -> Vec<(Arc<str>, String, AnyHandle)> {
        let mut mentions = Vec::new();
        for (Header { title, col, .. }, cell) in row.cells() {
            let col = col.or_else(|| {
                *reference_columns
                    .entry(title.clone())
                    .or_insert_with(|| REFERENCES.column(title))
            });
            // Any other column names nothing that Purlin models.
            let Some(col) = col else { continue };
            // The cell may be a list, or one name that has a comma or a semicolon in it.
            let text = text_of(cell);
            for name in text.split([';', ',']).map(str::trim).chain([&*text]) {
                if let Some(Named::Element(entity)) = self.registry.exactly(col, name)
                    && let entity = self
                        .registry
                        .repairs
                        .heir(self.tx.store(), Handle::new(entity))
                        .entity()
                    && self.tx.store().contains(entity)
                {
                    let mention = (title.clone(), name.to_owned(), AnyHandle::new(entity));
                    if !mentions.contains(&mention) {
                        mentions.push(mention);
                    }
                }
            }
        }
        mentions
    }
}

/// A row with all its cells as they are written.
fn as_written(row: &Row) -> CarriedRow {
    let cells = row
        .cells()
        .map(|(header, cell)| (header.title.clone(), cell.clone()));
    CarriedRow::new(FORMAT.clone(), row.table.name.clone(), cells.collect())
}

/// The row that holds the order of a table's columns: its name, and then a cell under each title.
fn layout_of(table: &Table) -> CarriedRow {
    let name = (LAYOUT.into(), Cell::Text(table.name.to_string()));
    let titles = table
        .headers
        .iter()
        .map(|header| (header.title.clone(), Cell::Bool(true)));
    let cells = std::iter::once(name).chain(titles).collect();
    CarriedRow::new(FORMAT.clone(), LAYOUT, cells)
}

/// What the rows of a sheet that is not modelled are to an analysis, going by its name.
fn role_of_sheet(name: &str) -> RowRole {
    let name = bare_name(name);
    let is_structural = name.starts_with("structural") && !name.contains("proxy");
    if name.starts_with("result") {
        RowRole::Result
    } else if is_structural || name.starts_with("relconnects") {
        RowRole::Structural
    } else {
        RowRole::Other
    }
}

/// Gives an element the name and the id of its row, and the cells that have not been used up.
fn give_name_and_rest(tx: &mut Transaction, element: Entity, row: &Row) -> Result<()> {
    if let Some(name) = row.text(&NAME) {
        tx.rename(element, &name)?;
    }
    if let Some(id) = row.text(&ID) {
        let mut ids = ExternalIds::default();
        ids.saf = Some(id.into());
        tx.set(element, ids)?;
    }
    if let Some(carried) = row.rest() {
        tx.set(element, carried)?;
    }
    Ok(())
}

/// Gives the pieces of a row the carried cells of the first, and its name with their numbers.
fn share_name_and_rest(tx: &mut Transaction, pieces: &[Entity]) -> Result<()> {
    let [first, _, ..] = *pieces else {
        return Ok(());
    };
    let name = tx.store().name(first).map(str::to_owned);
    let carried = tx
        .store()
        .cast::<Carried>(first)
        .map(|carried| carried.value().clone());
    for (index, piece) in pieces.iter().enumerate() {
        if let Some(name) = &name {
            tx.rename(*piece, &facet_name(name, index))?;
        }
        if let Some(carried) = &carried {
            tx.set(*piece, carried.clone())?;
        }
    }
    Ok(())
}

/// The name and the cells that are left of a row that is only an aspect. `None` if it has neither.
pub(crate) fn label(row: &Row) -> Option<Arc<Label>> {
    let name = row.text(&NAME);
    let carried = row.rest();
    if name.is_none() && carried.is_none() {
        return None;
    }
    Some(Arc::new(Label::new(name.unwrap_or_default(), carried)))
}
