//! Load groups, cases and combinations.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{ElementId, Entity, Finding, Result, Transaction, View, codes};
use purlin_exchange::{Words, word};
use purlin_loads::internal::{contents, hosted, self_weight_loads};
use purlin_loads::{
    CombinationRule, FreeLoad, HostedLoad, LoadCase, LoadCombination, LoadGroup, LoadType, Term,
    is_load,
};

use super::load::Entry;
use super::{curve_load, point_load, surface_load};
use crate::attributes::*;
use crate::reader::{Known, Reader};
use crate::row::Row;
use crate::writer::{Draft, Writer};

const TYPES: Words<LoadType> = {
    use LoadType::*;
    &[
        ("Other", Unset),
        ("SelfWeight", DeadStructure),
        ("Permanent", DeadUnspecified),
        ("Dead", DeadUnspecified),
        ("Imposed", FloorUnspecified),
        ("Live", FloorUnspecified),
        ("Variable", FloorUnspecified),
        ("RoofImposed", RoofAccess),
        ("Wind", WindUnspecified),
        ("Snow", RoofSnowUnspecified),
        ("SnowDrift", RoofSnowDrift),
        ("Temperature", Thermal),
        ("Settlement", Settlement),
        ("Seismic", SeismicUnspecified),
        ("SeismicRsa", SeismicUnspecified),
    ]
};

/// The rule of the terms, or `None` for a list that a program has to make more of. The first word
/// is spelt as exports do.
const RULES: Words<Option<CombinationRule>> = &[
    ("LinearAddictive", Some(CombinationRule::Normal)),
    ("LinearAdditive", Some(CombinationRule::Normal)),
    ("LinearAdd", Some(CombinationRule::Normal)),
    ("Linear", Some(CombinationRule::Normal)),
    ("ModalMass", Some(CombinationRule::Normal)),
    ("AbsoluteAdd", Some(CombinationRule::Abs)),
    ("ABS", Some(CombinationRule::Abs)),
    ("SRSS", Some(CombinationRule::Srss)),
    ("Envelope", None),
    ("CQC", None),
];

fn write_type(w: &mut Writer, out: &mut Draft, load_type: LoadType, container: Entity) {
    // Each family of types shares the start of its names.
    let family = |load_type: LoadType| format!("{load_type:?}").chars().take(4).collect::<String>();
    let nearest = TYPES
        .iter()
        .map(|(_, own)| *own)
        .filter(|own| *own != LoadType::DeadStructure)
        .find(|own| family(*own) == family(load_type));
    if word(TYPES, &load_type).is_none() && load_type != LoadType::Other {
        w.losses
            .lose("this type of load, and has the nearest", container);
    }
    out.choice(
        &ACTION_TYPE,
        TYPES,
        word(TYPES, &load_type).map_or(nearest.unwrap_or_default(), |_| load_type),
    );
}

pub(super) fn read_group(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    let mut group = LoadGroup::default();
    group.load_type = row.class(&ACTION_TYPE, TYPES);
    group.self_weight =
        0.0 - tx.store().structure()?.up.vector() * row.number_or_zero(&SELF_WEIGHT)?;
    Ok(tx.add(group)?.entity())
}

/// Each item of one list with its factor from another. One factor stands for all, and none for 1.
fn factored<T>(row: &Row, items: Vec<T>, factors: &'static Attribute) -> Result<Vec<(T, f64)>> {
    let factors = match row.numbers(factors)? {
        none if none.is_empty() && factors == &MULTIPLIER => vec![1.0; items.len()],
        one if one.len() == 1 && factors == &MULTIPLIER => vec![one[0]; items.len()],
        each if each.len() == items.len() => each,
        _ => {
            return Err(row
                .bad(factors, format!("must be {} factors", items.len()))
                .into());
        }
    };
    Ok(items.into_iter().zip(factors).collect())
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let mut case = LoadCase::new(row.class(&ACTION_TYPE, TYPES));
    case.groups = factored(row, known.list(row, &GROUP_NAMES)?, &MULTIPLIER)?;
    if case.groups.iter().any(|(_, factor)| *factor == 0.0) {
        row.assume(
            &MULTIPLIER,
            "zero is taken as written, so the loads of its group do not count",
        );
    }
    if case.groups.is_empty()
        && row
            .numbers(&MULTIPLIER)?
            .iter()
            .any(|factor| ![0.0, 1.0].contains(factor))
    {
        row.keep(&MULTIPLIER);
        row.assume(
            &MULTIPLIER,
            "the case has no groups for this to apply to, and its loads are taken as written",
        );
    }
    Ok(tx.add(case)?.entity())
}

/// Exports list self-weight as loads, so the type of a case adds none.
pub(super) fn note_empty_self_weight(tx: &mut Transaction) {
    let store = tx.store();
    let is_empty = |case: &View<LoadCase>| {
        contents(store, case.entity())
            .is_ok_and(|(weight, loads)| weight == DVec3::ZERO && loads.is_empty())
    };
    let empty = store
        .all::<LoadCase>()
        .filter(|case| case.load_type == LoadType::DeadStructure && is_empty(case));
    let finding = |case: View<LoadCase>| {
        let finding = Finding::warning(
            codes::ASSUMED,
            format!("{case} is of type SelfWeight and has no loads: none are added"),
        )
        .about(store, case);
        finding.hint("set its self_weight to have the weight computed")
    };
    empty
        .map(finding)
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|finding| tx.report(finding));
}

fn read_combination(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let terms = factored(row, known.list::<ElementId>(row, &CASE_NAMES)?, &FACTORS)?;
    let (rule, mut combination) = (
        row.choice(&COMBINATION_TYPE, RULES)?.unwrap_or(RULES[0].1),
        LoadCombination::default(),
    );
    combination.terms = terms
        .into_iter()
        .map(|(of, factor)| Term::new(of, factor, rule.unwrap_or_default()))
        .collect();
    combination.envelope = rule.is_none();
    Ok(tx.add(combination)?.entity())
}

/// A combination may come before one that it includes.
pub(super) fn read_combinations(reader: &mut Reader) -> Result<()> {
    let mut pending = reader.rows(&COMBINATIONS);
    for depth in 0.. {
        let known = |row: &Row| {
            row.items(&CASE_NAMES).iter().all(|item| {
                reader
                    .known
                    .exactly(&CASE_NAMES, &Row::reference(item))
                    .is_some()
            })
        };
        let names: HashSet<String> = pending
            .iter()
            .filter_map(|row| row.record.text(&NAME))
            .collect();
        let waits = |row: &Row| {
            !known(row)
                && depth < 64
                && row
                    .items(&CASE_NAMES)
                    .iter()
                    .any(|item| names.contains(&Row::reference(item)))
        };
        let (waiting, ready): (Vec<Row>, Vec<Row>) = pending.into_iter().partition(waits);
        ready
            .into_iter()
            .try_for_each(|row| reader.one(row, read_combination))?;
        pending = waiting;
        if pending.is_empty() {
            break;
        }
    }
    Ok(())
}

/// Writes the combinations that it includes first. False if it is left out.
fn write_combination(
    w: &mut Writer,
    combination: View<'_, LoadCombination>,
    tried: &mut HashSet<Entity>,
) -> bool {
    if !tried.insert(combination.entity()) {
        return w.key(combination).is_some();
    }
    let (store, rule) = (
        w.store,
        combination
            .terms
            .first()
            .map_or(CombinationRule::Normal, |term| term.rule),
    );
    let inner: Vec<bool> = combination
        .terms
        .iter()
        .filter_map(|term| store.cast(term.of.entity()))
        .map(|inner| write_combination(w, inner, tried))
        .collect();
    let scale = if rule == CombinationRule::Srss {
        combination.srss_factor
    } else {
        1.0
    };
    if inner.contains(&false)
        || scale < 0.0
        || combination.terms.iter().any(|term| term.rule != rule)
    {
        w.losses.lose_behaviour(
            "a combination whose terms enter in different ways, and it is left out",
            combination,
        );
        return false;
    }
    let mut out = w.draft(&COMBINATIONS);
    out.set(
        &CASE_NAMES,
        w.keys(combination.terms.iter().map(|term| term.of)),
    );
    out.numbers(
        &FACTORS,
        combination.terms.iter().map(|term| term.factor * scale),
    );
    out.choice(
        &COMBINATION_TYPE,
        RULES,
        (!combination.envelope).then_some(rule),
    )
    .implied(false);
    w.push(out, combination.entity(), "CO");
    true
}

fn write_loads(w: &mut Writer, container: Entity, self_weight: DVec3) -> Result<()> {
    let (store, mut loads) = (w.store, Vec::new());
    if self_weight != DVec3::ZERO {
        let (weights, left_out) = self_weight_loads(store, container, self_weight)?;
        w.losses.convert(
            "self-weight is written as loads, which do not follow a change of section",
            container,
        );
        left_out.into_iter().for_each(|member| {
            w.losses.lose_behaviour(
                "the weight of a member that cannot be put as a load",
                member,
            );
        });
        loads.extend(weights.into_iter().map(|weight| (None, weight)));
    }
    for load in store.users(container).filter(|user| is_load(store, *user)) {
        let parts = hosted(store, load)?;
        match store.cast::<FreeLoad>(load) {
            Some(_) if parts.is_empty() => w.losses.lose("a free load that meets no surface", load),
            Some(_) => w
                .losses
                .convert("a free load is written as the loads that it comes to", load),
            None if parts.is_empty() => w
                .losses
                .lose_behaviour("a thermal load or a support displacement", load),
            None => {}
        }
        loads.extend(parts.into_iter().map(|part| (Some(load), part)));
    }
    loads.iter().try_for_each(|(load, part)| {
        match (
            Entry {
                load: *load,
                container,
            },
            part,
        ) {
            (entry, HostedLoad::Point(load)) => point_load::write(w, entry, load),
            (entry, HostedLoad::Curve(load)) => curve_load::write(w, entry, load),
            (entry, HostedLoad::Surface(load)) => surface_load::write(w, entry, load),
        }
    })
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (store, down, mut tried) = (
        w.store,
        -w.store.structure()?.up.vector(),
        HashSet::default(),
    );
    for group in store.all::<LoadGroup>() {
        let (mut out, multiplier) = (w.draft(&GROUPS), group.self_weight.dot(down));
        write_type(
            w,
            out.number(&SELF_WEIGHT, multiplier),
            group.load_type,
            group.entity(),
        );
        w.push(out, group.entity(), "LG");
        write_loads(w, group.entity(), group.self_weight - down * multiplier)?;
    }
    for case in store.all::<LoadCase>() {
        let mut out = w.draft(&CASES);
        write_type(w, &mut out, case.load_type, case.entity());
        match &case.groups[..] {
            [] => out
                .set(&GROUP_NAMES, ())
                .number(&MULTIPLIER, 1.0)
                .implied(true),
            [(group, factor)] => out
                .set(&GROUP_NAMES, w.key(*group))
                .needed(&MULTIPLIER, *factor),
            all => out
                .set(&GROUP_NAMES, w.keys(all.iter().map(|(group, _)| *group)))
                .numbers(&MULTIPLIER, all.iter().map(|(_, factor)| *factor)),
        };
        w.push(out, case.entity(), "LC");
        write_loads(w, case.entity(), case.self_weight)?;
    }
    store
        .all::<LoadCombination>()
        .for_each(|combination| _ = write_combination(w, combination, &mut tried));
    Ok(())
}
