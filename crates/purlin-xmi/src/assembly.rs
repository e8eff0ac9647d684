//! From the writer's rows and those that are carried along to the file.

use foldhash::{HashMap, HashSet};
use purlin_core::{Carried, Cells, ElementId, Entity, Finding, Result, Store, codes};
use purlin_exchange::{RowToWrite, carried_rows, items};
use purlin_structure::Storey;
use serde_json::{Value, json};

use crate::as_written::{Form, Since, is_form, value_of};
use crate::attributes::{
    ATTRIBUTE, Attribute, ENTITY, NAME, NODE, NODES, POINTS, TABLES, Table, UNIT, UNITS,
    table_called,
};
use crate::document::{Layout, Object, find, object, text_of};
use crate::tables::{model, results};
use crate::unit::has_nonzero_number;
use crate::writer::{OutRow, Writer};
use crate::{FORMAT, facets, graph};

/// A row as it goes into the file.
pub(crate) struct Finished<'a> {
    /// The name of its table, or for a carried row the name that its list had in the file.
    pub(crate) table: String,
    pub(crate) cells: Object,
    /// The writer's own form of it. `None` for a row that is only carried along, and for units and
    /// results.
    pub(crate) computed: Option<&'a OutRow>,
}

impl Finished<'_> {
    /// A row that the writer has no form of.
    pub(crate) fn plain(table: impl Into<String>, cells: Object) -> Self {
        Self {
            table: table.into(),
            cells,
            computed: None,
        }
    }

    /// Whether it belongs to a table, however its list is spelt.
    pub(crate) fn is_in(&self, table: &'static Table) -> bool {
        table_called(&self.table) == Some(table)
    }

    /// Whether it is the row of the unit table for a column.
    fn gives_unit_of(&self, table: &'static Table, attribute: &Attribute) -> bool {
        let text = |wanted| find(&self.cells, wanted).map(text_of).unwrap_or_default();
        self.is_in(&UNITS)
            && table_called(&text(&ENTITY)) == Some(table)
            && attribute.is_called(&text(&ATTRIBUTE))
    }

    /// Whether it is a row of the unit table about one of the tables of results.
    fn gives_unit_of_results(&self) -> bool {
        let names_results = |value: &Value| results::TABLES.iter().any(|table| value == table);
        self.table == UNITS.name && self.cells.values().any(names_results)
    }

    /// Whether it has a number other than zero in a column that is the file's and not the writer's.
    fn carries_number(&self, table: &'static Table, attribute: &Attribute) -> bool {
        self.is_in(table)
            && !self
                .computed
                .is_some_and(|row| row.states(attribute.name_in_tables()))
            && find(&self.cells, attribute).is_some_and(has_nonzero_number)
    }
}

/// The whole file, from the rows that the writer has made, those that are carried along, and the
/// results. Its findings go to the writer's losses.
pub(crate) fn document(writer: &mut Writer) -> Result<Value> {
    let store = writer.store;
    let form = writer.form;
    let has_results = results::current(writer).is_some();
    // Results are written with the writer's names, so with results the file's names can stand only
    // if the writer has changed none.
    let is_unedited = form.is_unedited(&writer.rows) && (writer.renamed.is_empty() || !has_results);
    let result_rows = results::rows(writer);
    let since = if is_unedited {
        Since::Unedited
    } else {
        for finding in writer.renamed.drain(..) {
            writer.losses.add_finding(finding);
        }
        // Every storey has been written, and so has a key.
        let storeys = store
            .all::<Storey>()
            .filter_map(|storey| writer.key(storey));
        Since::Edited(storeys.collect())
    };

    let mut rows = modelled_rows(store, form, &writer.rows, &since);
    if is_unedited {
        writer.written_as_read = facets::put_rows_back(store, &mut rows)?;
    } else {
        facets::report(store, &mut writer.losses);
    }
    let new_key = |element| {
        if is_unedited {
            None
        } else {
            writer.keys.get(&element).cloned()
        }
    };
    // A name in a carried row stays as it is where `new_key` gives `None`. New results take the
    // place of any that are carried.
    let carried = carried_rows(store, &FORMAT, has_results, &mut writer.losses, new_key);
    for RowToWrite { row, cells } in carried {
        // Some carried rows only record how the file was laid out, and are not written.
        if !is_form(&row.table) {
            let cells = cells
                .iter()
                .filter_map(|(title, cell)| Some((title.to_string(), value_of(cell)?)))
                .collect();
            // The rows of the unit table are carried under its name in brackets.
            let table = row.table.trim_matches(['(', ')']);
            rows.push((Some(row.id()), Finished::plain(table, cells)));
        }
    }
    // Ids rise in the order of reading. Rows without an element come last.
    rows.sort_by_key(|(id, _)| id.map_or(u64::MAX, |ElementId(number)| number));
    let mut rows: Vec<Finished> = rows.into_iter().map(|(_, row)| row).collect();

    if has_results {
        rows.retain(|row| !row.gives_unit_of_results());
    }
    drop_spare_nodes(form, &mut rows);
    state_units(form, &writer.rows, &mut rows)?;
    model::state_side_of_z(form, store.structure()?.up.vector(), &mut rows);
    rows.extend(result_rows);
    if form.layout == Layout::Tables {
        Ok(in_tables(form, rows))
    } else {
        Ok(graph::write(form, rows))
    }
}

/// The writer's rows with the cells that their elements carry, each with the id of its element.
fn modelled_rows<'a>(
    store: Store<'_>,
    form: &Form,
    computed: &'a [OutRow],
    since: &Since,
) -> Vec<(Option<ElementId>, Finished<'a>)> {
    let finish = |row: &'a OutRow| {
        let carried = row
            .element
            .and_then(|element| carried_cells(store, element));
        let finished = Finished {
            table: row.table.name.to_owned(),
            cells: form.assemble(row, carried.map_or(&[], Vec::as_slice), since),
            computed: Some(row),
        };
        (row.element.and_then(|element| store.id(element)), finished)
    };
    computed.iter().map(finish).collect()
}

/// The cells that an element carries for XMI, if any.
pub(crate) fn carried_cells(store: Store<'_>, element: Entity) -> Option<&Cells> {
    let carried = store.cast::<Carried>(element)?.value();
    (carried.format == *FORMAT).then_some(&carried.cells)
}

/// The writer adds a node on each arc, which is not needed where the member's row is written as it
/// was read, with a centre. This drops the added nodes that no row names.
fn drop_spare_nodes(form: &Form, rows: &mut Vec<Finished>) {
    let is_added_node = |row: &Finished| {
        row.computed
            .is_some_and(|computed| *computed.table == POINTS && computed.element.is_none())
    };
    if form.layout != Layout::Tables || !rows.iter().any(is_added_node) {
        return;
    }
    let mut named: HashSet<String> = HashSet::default();
    for row in rows.iter() {
        for attribute in [&NODES, &NODE] {
            if let Some(Value::String(list)) = find(&row.cells, attribute) {
                named.extend(items(list).map(String::from));
            }
        }
    }
    let is_named =
        |row: &Finished| find(&row.cells, &NAME).is_some_and(|name| named.contains(&text_of(name)));
    rows.retain(|row| !is_added_node(row) || is_named(row));
}

/// States the units that the file's own table does not give, or gives in a way that does not fit
/// what is written. It refuses if that would change the meaning of numbers that are carried along.
fn state_units(form: &Form, computed: &[OutRow], rows: &mut Vec<Finished>) -> Result<()> {
    // The frame is the object of the file that was read, and is empty if the model is not from XMI.
    let is_new_file = form.frame.is_empty();
    let mut new_rows: Vec<Finished> = Vec::new();
    for (table, attribute) in columns_with_units(computed) {
        // The default is the first of the units listed. A split always gives a first part.
        let default = attribute.unit.split(" or ").next().unwrap_or_default();
        let gives_unit = |row: &&mut Finished| row.gives_unit_of(table, attribute);
        // An `Err` holds a unit of the file that does not fit the attribute. The writer has then
        // given its values in the default unit.
        let unit_row = match form.units.size(table, attribute) {
            Ok(_) if !is_new_file => continue,
            Ok(_) => new_rows.iter_mut().find(gives_unit),
            Err(unfit) if rows.iter().any(|row| row.carries_number(table, attribute)) => {
                let message = format!(
                    "{} of {} is in \"{unfit}\", and a value in {default} would change the \
                     meaning of those that could not be read",
                    attribute.name_in_tables(),
                    table.name
                );
                let hint = "mend the unit in the file that was read, or save as RON";
                return Err(Finding::error(codes::CANNOT_WRITE, message)
                    .hint(hint)
                    .into());
            }
            Err(_) => rows.iter_mut().chain(&mut new_rows).find(gives_unit),
        };
        if let Some(row) = unit_row
            && let Some((_, unit)) = row
                .cells
                .iter_mut()
                .find(|(title, _)| UNIT.is_called(title))
        {
            // Forces and moments share a column.
            *unit = format!("{} or {default}", text_of(unit)).into();
        } else {
            new_rows.push(unit_row_for(
                table.name,
                attribute.name_in_tables(),
                default,
            ));
        }
    }
    rows.splice(0..0, new_rows);
    Ok(())
}

/// Each attribute that has a unit and for which the writer has a value, once for each table.
fn columns_with_units(computed: &[OutRow]) -> Vec<(&'static Table, &'static Attribute)> {
    let mut seen = HashSet::default();
    let mut columns = Vec::new();
    for row in computed {
        for cell in &row.cells {
            let attribute = cell.attribute;
            // An implied cell, such as a zero, says only what its absence would, and needs no unit.
            if !attribute.unit.is_empty()
                && !cell.implied
                && seen.insert((row.table.name, attribute.name_in_tables(), attribute.unit))
            {
                columns.push((row.table, attribute));
            }
        }
    }
    columns
}

/// The row of the unit table that gives the unit of one attribute in one table.
pub(crate) fn unit_row_for(table: &str, attribute: &str, unit: &str) -> Finished<'static> {
    let cells = object([
        ("Entity", table.into()),
        ("Attribute", attribute.into()),
        ("Unit", unit.into()),
    ]);
    Finished::plain(UNITS.name, cells)
}

/// The file in the layout of tables. A new file has every table, even if that is empty.
fn in_tables(form: &Form, rows: Vec<Finished>) -> Value {
    let mut file = form.frame.clone();
    // The frame is the object of the file that was read, with its lists emptied. A model that is
    // not from XMI has an empty one.
    if form.frame.is_empty() {
        file.extend(TABLES.iter().map(|table| (table.name.into(), json!([]))));
    }
    let mut titles: HashMap<String, String> = HashMap::default();
    for row in rows {
        let title = titles
            .entry(row.table)
            .or_insert_with_key(|table| title_in(&file, table).to_owned());
        match file.entry(&*title).or_insert(Value::Null) {
            Value::Array(list) => list.push(row.cells.into()),
            other => *other = json!([row.cells]),
        }
    }
    file.into()
}

/// The key for a table's list: the name itself, unless the file has the list only under another
/// spelling.
fn title_in<'a>(file: &'a Object, table: &'a str) -> &'a str {
    if file.contains_key(table) {
        return table;
    }
    file.keys()
        .find(|title| table_called(title).is_some_and(|meant| meant.name == table))
        .map_or(table, String::as_str)
}
