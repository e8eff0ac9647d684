//! From the writer's rows and those that are carried along to the file.

use foldhash::{HashMap, HashSet};
use purlin_core::{Carried, Entity, Finding, Result, codes};
use purlin_exchange::{carried_rows, items};
use purlin_structure::Storey;
use serde_json::{Value, json};

use crate::as_written::{Form, Since, is_form, value_of};
use crate::attributes::*;
use crate::document::{Layout, Object, find, text_of};
use crate::tables::{model, results};
use crate::unit::numbers;
use crate::writer::{Out, Writer};
use crate::{FORMAT, graph};

/// A row with its table, and with the writer's own form of it unless it is only carried along.
pub(crate) type Finished<'a> = (String, Object, Option<&'a Out>);

/// States the units that the file's own table does not give, or gives in a way that does not fit
/// what is written.
fn state_units(form: &Form, own: &[Out], rows: &mut Vec<Finished>) -> Result<()> {
    let (mut seen, mut new) = (HashSet::default(), Vec::new());
    for (table, put) in own
        .iter()
        .flat_map(|out| out.cells.iter().map(move |put| (out.table, put)))
    {
        let (attribute, name) = (put.attribute, put.attribute.names[0]);
        if attribute.unit.is_empty()
            || put.implied
            || !seen.insert((table.name, name, attribute.unit))
        {
            continue;
        }
        let default = attribute.unit.split(" or ").next().unwrap_or_default();
        let unfit = form.units.size(table, attribute).err();
        if unfit.is_none() && !form.frame.is_empty() {
            continue;
        }
        let is_of = |name: &str| table_called(name) == Some(table);
        let is_carried = |(own, cells, out): &Finished| {
            is_of(own)
                && out.is_none_or(|out| out.put(name).is_none_or(|put| put.implied))
                && find(cells, attribute)
                    .is_some_and(|value| numbers(value).iter().any(|value| *value != 0.0))
        };
        if let Some(unit) = unfit.filter(|_| rows.iter().any(is_carried)) {
            let message = format!(
                "{name} of {} is in \"{unit}\", and a value in {default} would change the meaning \
                 of those that could not be read",
                table.name
            );
            let hint = "mend the unit in the file that was read, or save as RON";
            return Err(Finding::error(codes::CANNOT_WRITE, message)
                .hint(hint)
                .into());
        }
        let is_its_row = |(own, cells, _): &&mut Finished| {
            let cell = |wanted| find(cells, wanted).map(text_of).unwrap_or_default();
            table_called(own) == Some(&UNITS)
                && is_of(&cell(&ENTITY))
                && attribute.is_called(&cell(&ATTRIBUTE))
        };
        let cells = rows
            .iter_mut()
            .take(if unfit.is_some() { usize::MAX } else { 0 })
            .chain(&mut new)
            .find(is_its_row);
        match cells
            .and_then(|(_, cells, _)| cells.iter_mut().find(|(title, _)| UNIT.is_called(title)))
        {
            // Forces and moments share a column.
            Some((_, unit)) => *unit = format!("{} or {default}", text_of(unit)).into(),
            None => {
                let cells = [
                    ("Entity", table.name),
                    ("Attribute", name),
                    ("Unit", default),
                ];
                new.push((
                    UNITS.name.into(),
                    cells
                        .map(|(title, text)| (title.into(), text.into()))
                        .into_iter()
                        .collect(),
                    None,
                ));
            }
        }
    }
    rows.splice(0..0, new);
    Ok(())
}

/// The writer adds a node on each arc, which is not needed where the row gives a centre as it did.
fn drop_spare_nodes(form: &Form, rows: &mut Vec<Finished>) {
    let is_added = |(_, _, out): &Finished| {
        out.is_some_and(|out| *out.table == POINTS && out.element.is_none())
    };
    if form.layout == Layout::Tables && rows.iter().any(is_added) {
        let lists = rows
            .iter()
            .flat_map(|(_, cells, _)| [&NODES, &NODE].map(|own| find(cells, own)?.as_str()));
        let named: HashSet<String> = lists.flatten().flat_map(items).map(Into::into).collect();
        rows.retain(|row| {
            !is_added(row) || find(&row.1, &NAME).is_some_and(|name| named.contains(&text_of(name)))
        });
    }
}

fn in_tables(form: &Form, rows: Vec<Finished>) -> Value {
    let mut file = form.frame.clone();
    file.extend(
        TABLES
            .iter()
            .filter(|_| form.frame.is_empty())
            .map(|table| (table.name.into(), json!([]))),
    );
    let mut titles: HashMap<String, String> = HashMap::default();
    for (table, cells, _) in rows {
        let title = titles.entry(table).or_insert_with_key(|table| {
            let alike = |title: &&String| table_called(title).is_some_and(|own| own.name == table);
            file.keys()
                .find(|title| *title == table)
                .or_else(|| file.keys().find(alike))
                .unwrap_or(table)
                .clone()
        });
        match file.entry(&*title).or_insert(Value::Null) {
            Value::Array(list) => list.push(cells.into()),
            other => *other = json!([cells]),
        }
    }
    file.into()
}

pub(crate) fn document(w: &mut Writer) -> Result<Value> {
    // Results are written with the writer's names.
    let (store, form, has_results) = (w.store, w.form, results::current(w).is_some());
    let is_unedited = form.is_unedited(&w.rows) && (w.renamed.is_empty() || !has_results);
    let (results, storeys) = (
        results::rows(w),
        store
            .all::<Storey>()
            .filter_map(|storey| w.key(storey))
            .collect(),
    );
    let since = if is_unedited {
        Since::Unedited
    } else {
        Since::Edited(storeys)
    };
    w.renamed
        .drain(..)
        .filter(|_| !is_unedited)
        .for_each(|finding| w.losses.note(finding));

    let carried = |element: Entity| {
        store
            .cast::<Carried>(element)
            .map(|own| own.value())
            .filter(|own| own.format == *FORMAT)
    };
    let own = w.rows.iter().map(|out| {
        let cells = form.assemble(
            out,
            out.element
                .and_then(carried)
                .map_or(&[], |carried| &carried.cells),
            &since,
        );
        (
            out.element.and_then(|element| store.id(element)),
            (out.table.name.to_owned(), cells, Some(out)),
        )
    });
    let key = |element| w.keys.get(&element).filter(|_| !is_unedited).cloned();
    let others = carried_rows(store, &FORMAT, has_results, &mut w.losses, key);
    let others = others
        .into_iter()
        .filter(|(row, _)| !is_form(&row.table))
        .map(|(row, cells)| {
            let cells = cells
                .iter()
                .filter_map(|(title, cell)| Some((title.to_string(), value_of(cell)?)));
            (
                Some(row.id()),
                (
                    row.table.trim_matches(['(', ')']).to_owned(),
                    cells.collect(),
                    None,
                ),
            )
        });
    let mut rows: Vec<(_, Finished)> = own.chain(others).collect();
    rows.sort_by_key(|(id, _)| id.map_or(u64::MAX, |id| id.0));
    let is_outdone = |(table, cells, _): &Finished| {
        has_results
            && table == UNITS.name
            && cells
                .values()
                .any(|own| results::TABLES.iter().any(|table| own == table))
    };
    let mut rows: Vec<Finished> = rows
        .into_iter()
        .map(|(_, row)| row)
        .filter(|row| !is_outdone(row))
        .collect();
    drop_spare_nodes(form, &mut rows);
    state_units(form, &w.rows, &mut rows)?;
    model::state_side_of_z(form, store.structure()?.up.vector(), &mut rows);
    rows.extend(
        results
            .into_iter()
            .map(|(table, cells)| (table, cells, None)),
    );
    Ok(if form.layout == Layout::Tables {
        in_tables(form, rows)
    } else {
        graph::write(form, rows)
    })
}
