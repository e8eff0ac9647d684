//! Load cases and combinations. SAF's load groups say which cases may act together, and are only
//! carried along.

use foldhash::HashMap;
use purlin_core::{Cell, Entity, Finding, Handle, Result, Transaction, View, codes};
use purlin_exchange::{Words, key, meaning, same_word, text_of};
use purlin_loads::internal::{contents, hosted, self_weight_loads};
use purlin_loads::{
    CombinationRule, FreeLoad, HostedLoad, LoadCase, LoadCombination, LoadGroup, LoadType,
};

use super::{curve_load, free_load, imposed, point_load, surface_load};
use crate::book::grid::Grid;
use crate::book::row::Row;
use crate::book::table::placed;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

const SELF_WEIGHT: &str = "Self weight";
const TYPES: Words<LoadType> = &[
    (SELF_WEIGHT, LoadType::DeadStructure),
    ("Prestress", LoadType::PostTensioning),
    ("Temperature", LoadType::Thermal),
    ("Wind", LoadType::WindUnspecified),
    ("Snow", LoadType::RoofSnowUnspecified),
    ("Maintenance", LoadType::RoofAccess),
    ("Seismic", LoadType::SeismicUnspecified),
];

fn load_type(action: Option<&str>, kind: Option<&str>) -> LoadType {
    let otherwise = if action.is_some_and(|action| same_word(action, "Permanent")) {
        LoadType::DeadUnspecified
    } else {
        LoadType::Other
    };
    kind.and_then(|kind| meaning(TYPES, kind))
        .unwrap_or(otherwise)
}

/// The action type and the load type that come nearest.
fn words_for(load_type: LoadType) -> (&'static str, &'static str) {
    use LoadType::*;
    match load_type {
        PostTensioning | PostTensioningRestraint | Hyperstatic => ("Permanent", "Prestress"),
        DeadUnspecified
        | DeadStructure
        | DeadSuperimposed
        | DeadConstruction
        | EarthPressureUnspecified
        | EarthPressureService
        | EarthPressureUltimate
        | Settlement
        | Shrinkage => ("Permanent", "Others"),
        Thermal => ("Variable", "Temperature"),
        WindUnspecified | WindService | WindUltimate => ("Variable", "Wind"),
        RoofSnowUnspecified | RoofSnowUniform | RoofSnowDrift => ("Variable", "Snow"),
        RoofAccess => ("Variable", "Maintenance"),
        SeismicUnspecified | SeismicService | SeismicUltimate => ("Variable", "Seismic"),
        Blast => ("Accidental", "Others"),
        _ => ("Variable", "Others"),
    }
}

pub(super) fn read(tx: &mut Transaction, _: &mut Known, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let mut case = LoadCase::new(load_type(
        row.peek(&ACTION_TYPE).as_deref(),
        row.peek(&LOAD_TYPE).as_deref(),
    ));
    if case.load_type == LoadType::DeadStructure {
        case.self_weight = 0.0 - tx.store().structure()?.up.vector();
    }
    Ok(Some(tx.add(case)?.entity()))
}

/// Dlubal writes a column of each kind without a number, and an extra Id, but fills the cells in
/// threes regardless.
pub(crate) fn mend_headers(grid: &mut Grid, findings: &mut Vec<Finding>) {
    let is_unnumbered = |(_, cell): &(usize, Cell)| key(&text_of(cell)) == "loadfactor";
    let Some((row, cells)) = grid
        .lines
        .iter_mut()
        .take(12)
        .find(|(_, cells)| cells.iter().any(is_unnumbered))
    else {
        return;
    };
    let first = cells.iter().position(is_unnumbered).unwrap_or(0);
    let (start, end) = (cells[first].0, cells[cells.len() - 1].0);
    cells.truncate(first);
    let titles = (1..).flat_map(|number| {
        [&FACTOR, &MULTIPLIER, &CASE_NAME].map(|column| column.nth(number).title())
    });
    cells.extend(
        (start..start + (end - start).div_ceil(3).min(999) * 3).zip(titles.map(Cell::Text)),
    );
    let finding = Finding::warning(
        codes::ASSUMED,
        "the headers do not match the cells, which are read as factor, multiplier and case in turn",
    );
    findings.push(placed(finding, &grid.name, Some(*row), None));
}

fn is_envelope(category: Option<&str>, kind: Option<&str>) -> bool {
    category.is_some_and(|category| key(category).starts_with("according"))
        || kind.is_some_and(|kind| same_word(kind, "Envelope"))
}

pub(super) fn read_combination(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let envelope = is_envelope(
        row.peek(&CATEGORY).as_deref(),
        row.peek(&COMBINATION_TYPE).as_deref(),
    );
    let (mut terms, mut numbers) = (Vec::new(), row.numbers_of(&CASE_NAME));
    numbers.extend(
        row.numbers_of(&FACTOR)
            .into_iter()
            .find(|number| !row.has(CASE_NAME.nth(*number))),
    );
    for (place, number) in (1..).zip(numbers) {
        let factor = if envelope {
            row.number(FACTOR.nth(number))?.unwrap_or(1.0)
        } else {
            row.need_number(FACTOR.nth(number))?
        };
        let multiplier = row.number(MULTIPLIER.nth(number))?.unwrap_or(1.0);
        if multiplier != 1.0 && place == number {
            [&FACTOR, &MULTIPLIER]
                .into_iter()
                .for_each(|column| row.keep(column.nth(number)));
        }
        terms.push((
            known.one::<LoadCase>(row, CASE_NAME.nth(number))?,
            factor * multiplier,
        ));
    }
    let mut combination = LoadCombination::of(terms);
    combination.envelope = envelope;
    Ok(Some(tx.add(combination)?.entity()))
}

type Sums = HashMap<Entity, Option<Vec<(Entity, f64)>>>;

/// A combination as a plain sum of cases, if it is one.
fn flattened(
    combination: View<'_, LoadCombination>,
    known: &mut Sums,
) -> Option<Vec<(Entity, f64)>> {
    if !known.contains_key(&combination.entity()) {
        let sum =
            combination
                .terms
                .iter()
                .try_fold(Vec::<(Entity, f64)>::new(), |mut sum, term| {
                    let inner = combination
                        .store()
                        .cast::<LoadCombination>(term.of.entity());
                    let parts = inner.map_or(Some(vec![(term.of.entity(), 1.0)]), |inner| {
                        flattened(inner, known).filter(|_| !inner.envelope)
                    })?;
                    for (case, factor) in parts {
                        match sum
                            .iter_mut()
                            .find(|(other, _)| *other == case && inner.is_some())
                        {
                            Some((_, total)) => *total += factor * term.factor,
                            None => sum.push((case, factor * term.factor)),
                        }
                    }
                    (term.rule == CombinationRule::Normal).then_some(sum)
                });
        known.insert(combination.entity(), sum);
    }
    known[&combination.entity()].clone()
}

fn write_combination<'w>(
    w: &mut Writer<'w>,
    combination: View<'w, LoadCombination>,
    known: &mut Sums,
) {
    let Some(terms) = flattened(combination, known) else {
        return w.losses.lose_behaviour(
            "a combination with ABS or SRSS terms or with a nested envelope, and it is left out",
            combination,
        );
    };
    if combination
        .terms
        .iter()
        .any(|term| w.store.cast::<LoadCombination>(term.of.entity()).is_some())
    {
        w.losses.convert(
            "a nested combination is written as the sum of its cases",
            combination,
        );
    }
    let mut out = w.row(&COMBINATIONS, combination, "CO");
    if out.kept(&CATEGORY).is_none()
        || is_envelope(
            out.kept(&CATEGORY).as_deref(),
            out.kept(&COMBINATION_TYPE).as_deref(),
        ) != combination.envelope
    {
        out.text(&CATEGORY, "Not defined")
            .blank(&STANDARD)
            .text(
                &COMBINATION_TYPE,
                if combination.envelope {
                    "Envelope"
                } else {
                    "Linear"
                },
            )
            .implied(!combination.envelope);
    }
    for number in terms.len() + 1..=terms.len() + 99 {
        if out.kept(MULTIPLIER.nth(number)).is_some() {
            out.blank(FACTOR.nth(number)).blank(MULTIPLIER.nth(number));
        }
    }
    for (number, (case, factor)) in (1..).zip(terms) {
        let as_read = out
            .kept_number(MULTIPLIER.nth(number))
            .map(|multiplier| multiplier * out.kept_number(FACTOR.nth(number)).unwrap_or(1.0));
        if as_read != Some(factor) {
            out.plain(FACTOR.nth(number), factor)
                .plain(MULTIPLIER.nth(number), 1.0);
        }
        out.text(CASE_NAME.nth(number), w.name(case).unwrap_or_default());
    }
    w.push(&COMBINATIONS, Some(combination.entity()), out);
}

/// A load as one case has it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// The element that the rows stand for.
    pub(super) load: Entity,
    pub(super) case: &'a str,
    pub(super) factor: f64,
}

impl Entry<'_> {
    pub(super) fn row<'w>(&self, w: &Writer<'w>) -> crate::book::out::Out<'w> {
        let mut out = if w.store.cast::<LoadCase>(self.load).is_some() {
            w.blank_row()
        } else {
            w.hints(self.load)
        };
        out.text(&CASE, self.case)
            .default(&TYPE, Cell::Text("Standard".into()));
        out
    }
}

fn write_hosted(w: &mut Writer, entry: Entry, load: &HostedLoad) -> Result<()> {
    match load {
        HostedLoad::Point(load) => point_load::write(w, entry, load),
        HostedLoad::Curve(load) => curve_load::write(w, entry, load),
        HostedLoad::Surface(load) => surface_load::write(w, entry, load),
    }
}

/// The name of the load group for a case that has none. Cases of wind, snow or earthquake exclude
/// each other.
fn group_for(w: &mut Writer, case: View<'_, LoadCase>, action: &str, kind: &str) -> String {
    let (group_type, relation, load_type) = match (action, kind) {
        (_, "Seismic") => ("Seismic", "Exclusive", ""),
        (_, "Wind" | "Snow" | "Temperature") => (action, "Exclusive", kind),
        (_, "Maintenance") => (action, "Standard", "Roofs"),
        ("Variable", _) => (action, "Standard", "Domestic"),
        _ => (action, "Standard", ""),
    };
    if action != "Permanent" {
        let what = "SAF needs a load group and a duration, from which programs make combinations; \
                    they are made up from the type";
        w.losses.add(codes::ASSUMED, what, case);
    }
    let key = format!("{group_type} {load_type}");
    if !w.extras.contains_key(&key) {
        let mut group = w.labelled(&GROUPS, None, "LG");
        group
            .text(&GROUP_TYPE, group_type)
            .text(&RELATION, relation)
            .text(&LOAD_TYPE, load_type);
        w.extras
            .insert(key.clone(), group.written(&NAME).unwrap_or_default().into());
        w.push(&GROUPS, None, group);
    }
    w.extras[&key].clone()
}

fn write_case<'w>(w: &mut Writer<'w>, case: View<'w, LoadCase>) -> Result<()> {
    let (store, mut out) = (w.store, w.row(&CASES, case, "LC"));
    let (name, (weight, loads)) = (
        w.name(case).unwrap_or_default(),
        contents(store, case.entity())?,
    );
    let automatic = weight.distance(-store.structure()?.up.vector()) < 1e-12;
    let as_read = load_type(
        out.kept(&ACTION_TYPE).as_deref(),
        out.kept(&LOAD_TYPE).as_deref(),
    );
    if out.kept(&ACTION_TYPE).is_none()
        || as_read != case.load_type
        || automatic != (as_read == LoadType::DeadStructure)
    {
        let (action, kind) = if automatic {
            ("Permanent", SELF_WEIGHT)
        } else {
            words_for(case.load_type)
        };
        if load_type(Some(action), Some(kind)) != case.load_type
            && case.load_type != LoadType::Unset
        {
            w.losses
                .lose("this type of load case, and has the nearest", case);
        }
        let group = group_for(w, case, action, kind);
        out.text(&ACTION_TYPE, action)
            .text(&LOAD_TYPE, kind)
            .text(&LOAD_GROUP, group);
        out.default(
            &DURATION,
            Cell::Text(if action == "Variable" { "Short" } else { "" }.into()),
        );
    }
    w.push(&CASES, Some(case.entity()), out);
    if !automatic && weight != glam::DVec3::ZERO {
        let (loads, left_out) = self_weight_loads(store, case.entity(), weight)?;
        w.losses.convert(
            "self-weight that is not once gravity is written as loads",
            case,
        );
        left_out.into_iter().for_each(|member| {
            w.losses.lose_behaviour(
                "the factored weight of a member that cannot be put as a load",
                member,
            );
        });
        loads.iter().try_for_each(|load| {
            write_hosted(
                w,
                Entry {
                    load: case.entity(),
                    case: &name,
                    factor: 1.0,
                },
                load,
            )
        })?;
    }
    for (load, factor) in loads {
        let entry = Entry {
            load,
            case: &name,
            factor,
        };
        if !store
            .cast::<FreeLoad>(load)
            .map_or(Ok(false), |free| free_load::write(w, entry, &free))?
        {
            hosted(store, load)?
                .iter()
                .try_for_each(|load| write_hosted(w, entry, load))?;
            imposed::write(w, entry)?;
        }
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (store, mut sums) = (w.store, Sums::default());
    store
        .all::<LoadCase>()
        .try_for_each(|case| write_case(w, case))?;
    for group in store.all::<LoadGroup>() {
        let in_a_case = |case: View<LoadCase>| {
            case.groups
                .iter()
                .any(|(own, _)| *own == Handle::new(group.entity()))
        };
        match group.users().any(in_a_case) {
            true => w.losses.convert(
                "the loads of a group are written into each case that includes it",
                group,
            ),
            false => w.losses.lose("a group of loads that is in no case", group),
        }
    }
    store
        .all::<LoadCombination>()
        .for_each(|combination| write_combination(w, combination, &mut sums));
    Ok(())
}
