//! Writing back what was only carried along, and saying what no format but Purlin's own has a place
//! for.

use std::borrow::Cow;
use std::sync::Arc;

use purlin_core::internal::Losses;
use purlin_core::{
    CarriedRow, Cell, Edge, Entity, Face, Finding, Result, RowRole, Store, StoredResults, View,
    codes,
};
use purlin_loads::{Camber, LoadResistance};
use purlin_structure::Represents;

/// A cell as text, without the space around it.
pub fn text_of(cell: &Cell) -> Cow<'_, str> {
    match cell {
        Cell::Text(text) => text.trim().into(),
        Cell::Number(value) | Cell::Date(value) => value.to_string().into(),
        Cell::Bool(value) => value.to_string().into(),
        _ => "".into(),
    }
}

/// A short text that stands for some bytes, to tell later whether they are still the same. It is
/// FNV-1a, which is alike on every machine.
pub fn digest(bytes: impl IntoIterator<Item = u8>) -> Cell {
    let hash = bytes
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    Cell::Text(format!("{hash:016x}"))
}

type Cells<'w> = Cow<'w, [(Arc<str>, Cell)]>;

fn renamed<'w>(row: &'w CarriedRow, name: impl Fn(Entity) -> Option<String>) -> Cells<'w> {
    let mut cells = Cow::Borrowed(&row.cells[..]);
    let changed = |(title, old, element): &'w (Arc<str>, String, purlin_core::AnyHandle)| {
        Some((title, old, name(element.entity()).filter(|new| new != old)?))
    };
    let renames: Vec<_> = row.mentions.iter().filter_map(changed).collect();
    for (index, (title, cell)) in row.cells.iter().enumerate().filter(|_| !renames.is_empty()) {
        let new = |old: &str| {
            renames
                .iter()
                .find(|(t, o, _)| *t == title && *o == old.trim())
                .map(|(.., new)| new.clone())
        };
        let item = |item: &str| {
            let (old, mark) = item.split_at(item.trim_end_matches([';', ',']).len());
            new(old).map_or(item.into(), |new| new + mark)
        };
        let text = text_of(cell);
        let renamed =
            new(&text).unwrap_or_else(|| text.split_inclusive([';', ',']).map(item).collect());
        if renamed != text {
            cells.to_mut()[index].1 = Cell::Text(renamed);
        }
    }
    cells
}

/// With `has_results`, the model's own results take the place of those that are carried.
///
/// The carried rows of a format, with the present names of what they refer to. It reports those
/// that are outdated, and all that is carried for other formats.
pub fn carried_rows<'w>(
    store: Store<'w>,
    format: &str,
    has_results: bool,
    losses: &mut Losses,
    name: impl Fn(Entity) -> Option<String>,
) -> Vec<(View<'w, CarriedRow>, Cells<'w>)> {
    let own = store
        .all::<CarriedRow>()
        .filter(|row| &*row.format == format);
    let (replaced, rows): (Vec<_>, Vec<_>) =
        own.partition(|row| has_results && row.role == RowRole::Result);
    if !replaced.is_empty() {
        losses.note(Finding::warning(
            codes::LOST,
            "the results that came with the file give way to those of this analysis",
        ));
    }
    for row in rows.iter().filter(|row| row.outdated) {
        let what = format!(
            "rows of {} are written as they were read, though an edit has changed what they refer \
             to",
            row.table
        );
        losses.add(codes::CARRIED_OUTDATED, what, *row);
    }
    let results = store
        .structure()
        .ok()
        .and_then(|structure| structure.aspect::<StoredResults>());
    if results.is_some_and(|results| results.outdated)
        && rows.iter().any(|row| row.role == RowRole::Result)
    {
        let message =
            "the results are written as they were read, and are from before the model was edited";
        losses.note(Finding::warning(codes::RESULTS_OUTDATED, message));
    }
    losses.carried_from_other_formats(format);
    rows.into_iter()
        .map(|row| (row, renamed(row.value(), &name)))
        .collect()
}

/// Reports what no exchange format holds, and what `own` lists for an element: first what changes
/// no force, and then what does, each with whether the element has it.
pub fn report_unheld(
    store: Store<'_>,
    losses: &mut Losses,
    own: impl Fn(Entity) -> [Vec<(bool, &'static str)>; 2],
) -> Result<()> {
    if store.structure()?.placement != Default::default() {
        losses.lose("the placement of the model", store.structure()?);
    }
    for entity in store.elements() {
        let [mut harmless, mut telling] = own(entity);
        let topology = store.cast::<Edge>(entity).is_some() || store.cast::<Face>(entity).is_some();
        harmless.extend([
            (store.cast::<Camber>(entity).is_some(), "a camber"),
            (
                store.cast::<Represents>(entity).is_some(),
                "the members that a support stands for",
            ),
            (
                topology && store.holders(entity).next().is_none(),
                "an Edge or a Face that is part of nothing",
            ),
        ]);
        let resists = store.cast::<LoadResistance>(entity);
        telling.push((
            resists.is_some_and(|resists| *resists != LoadResistance::GravityAndLateral),
            "a load resistance",
        ));
        harmless
            .into_iter()
            .filter(|(has, _)| *has)
            .for_each(|(_, what)| losses.lose(what, entity));
        telling
            .into_iter()
            .filter(|(has, _)| *has)
            .for_each(|(_, what)| losses.lose_behaviour(what, entity));
    }
    Ok(())
}
