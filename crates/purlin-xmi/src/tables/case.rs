//! Load groups and load cases.

use glam::DVec3;
use purlin_core::{Entity, Finding, Result, Transaction, View, codes};
use purlin_exchange::{Words, word};
use purlin_loads::internal::{case_contents, hosted_loads, self_weight_loads};
use purlin_loads::{FreeLoad, HostedLoad, LoadCase, LoadGroup, LoadType, is_load};

use super::load::Entry;
use super::{curve_load, point_load, surface_load};
use crate::attributes::{ACTION_TYPE, CASES, GROUP_NAMES, GROUPS, MULTIPLIER, SELF_WEIGHT};
use crate::context::Context;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// The words for the type of a case or a group. An empty cell, or a word that is not listed, is
/// read as `LoadType::Unset`.
const TYPES: Words<LoadType> = &[
    ("Other", LoadType::Unset),
    ("SelfWeight", LoadType::DeadStructure),
    ("Permanent", LoadType::DeadUnspecified),
    ("Dead", LoadType::DeadUnspecified),
    ("Imposed", LoadType::FloorUnspecified),
    ("Live", LoadType::FloorUnspecified),
    ("Variable", LoadType::FloorUnspecified),
    ("RoofImposed", LoadType::RoofAccess),
    ("Wind", LoadType::WindUnspecified),
    ("Snow", LoadType::RoofSnowUnspecified),
    ("SnowDrift", LoadType::RoofSnowDrift),
    ("Temperature", LoadType::Thermal),
    ("Settlement", LoadType::Settlement),
    ("Seismic", LoadType::SeismicUnspecified),
    ("SeismicRsa", LoadType::SeismicUnspecified),
];

/// The types of one family, such as `FloorOffice` and `FloorUnspecified`, share this many letters
/// at the start of their names.
const FAMILY_LETTERS: usize = 4;

/// Adds the load group of a row. Its multiplier gives a self-weight that acts straight down, as an
/// acceleration in multiples of g.
pub(super) fn read_group(tx: &mut Transaction, _: &Context, row: &Row) -> Result<Entity> {
    let mut group = LoadGroup::default();
    group.load_type = row.class(&ACTION_TYPE, TYPES);
    let up = tx.store().structure()?.up.vector();
    // Unlike negation, taking from zero gives no negative zero.
    group.self_weight = 0.0 - up * row.number_or_zero(&SELF_WEIGHT)?;
    Ok(tx.add(group)?.entity())
}

/// Adds the load case of a row, with its groups and their multipliers.
pub(super) fn read(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let mut case = LoadCase::new(row.class(&ACTION_TYPE, TYPES));
    let groups = context.elements(row, &GROUP_NAMES)?;
    let stated = row.numbers(&MULTIPLIER)?;
    // A single multiplier applies to all the groups. Without any, each group has 1.
    let multipliers = match stated[..] {
        [] => vec![1.0; groups.len()],
        [for_all] => vec![for_all; groups.len()],
        _ if stated.len() == groups.len() => stated.clone(),
        _ => {
            let complaint = format!("must be {} factors", groups.len());
            return Err(row.bad(&MULTIPLIER, complaint).into());
        }
    };
    if multipliers.contains(&0.0) {
        row.assume(
            &MULTIPLIER,
            "zero is taken as written, so the loads of its group do not count",
        );
    }
    if groups.is_empty() && stated.iter().any(|factor| ![0.0, 1.0].contains(factor)) {
        row.carry_along(&MULTIPLIER);
        row.assume(
            &MULTIPLIER,
            "the case has no groups for this to apply to, and its loads are taken as written",
        );
    }
    case.groups = groups.into_iter().zip(multipliers).collect();
    Ok(tx.add(case)?.entity())
}

/// Warns of each case of type SelfWeight that has nothing in it. Exports list self-weight as loads,
/// so the type of a case adds none.
pub(super) fn note_empty_self_weight(tx: &mut Transaction) {
    let store = tx.store();
    let is_empty = |case: &View<LoadCase>| {
        // The contents of a case include the loads and the self-weight of its groups.
        case_contents(store, case.entity())
            .is_ok_and(|contents| contents.self_weight == DVec3::ZERO && contents.loads.is_empty())
    };
    let findings: Vec<Finding> = store
        .all::<LoadCase>()
        .filter(|case| case.load_type == LoadType::DeadStructure && is_empty(case))
        .map(|case| {
            let message = format!("{case} is of type SelfWeight and has no loads: none are added");
            Finding::warning(codes::ASSUMED, message)
                .about(store, case)
                .hint("set its self_weight to have the weight computed")
        })
        .collect();
    for finding in findings {
        tx.report(finding);
    }
}

/// Writes each group and then each case, with the rows of its loads.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    let store = writer.store;
    let down = -store.structure()?.up.vector();
    for group in store.all::<LoadGroup>() {
        // A multiplier holds only the vertical part of a self-weight, and the rest becomes loads.
        let multiplier = group.self_weight.dot(down);
        let mut draft = writer.draft(&GROUPS);
        draft.number(&SELF_WEIGHT, multiplier);
        write_type(writer, &mut draft, group.load_type, group.entity());
        writer.push(draft, group.entity(), "LG");
        write_loads(
            writer,
            group.entity(),
            group.self_weight - down * multiplier,
        )?;
    }
    for case in store.all::<LoadCase>() {
        let mut draft = writer.draft(&CASES);
        write_type(writer, &mut draft, case.load_type, case.entity());
        // An implied cell says only what its absence would. A needed number is never implied, so a
        // multiplier of zero is written.
        match &case.groups[..] {
            [] => draft
                .set(&GROUP_NAMES, ())
                .number(&MULTIPLIER, 1.0)
                .implied(true),
            [(group, factor)] => draft
                .set(&GROUP_NAMES, writer.key(*group))
                .needed_number(&MULTIPLIER, *factor),
            several => draft
                .set(
                    &GROUP_NAMES,
                    writer.key_list(several.iter().map(|(group, _)| *group)),
                )
                .numbers(&MULTIPLIER, several.iter().map(|(_, factor)| *factor)),
        };
        writer.push(draft, case.entity(), "LC");
        // A case has no cell for self-weight, so all of its own becomes loads. That of its groups
        // is not part of this value, and has been written with them.
        write_loads(writer, case.entity(), case.self_weight)?;
    }
    Ok(())
}

/// Sets the type of a case or a group, or the nearest that XMI has.
fn write_type(writer: &mut Writer, draft: &mut Draft, load_type: LoadType, container: Entity) {
    if word(TYPES, &load_type).is_some() {
        draft.choice(&ACTION_TYPE, TYPES, load_type);
        return;
    }
    if load_type != LoadType::Other {
        writer
            .losses
            .lose("this type of load, and has the nearest", container);
    }
    draft.choice(&ACTION_TYPE, TYPES, nearest_type(load_type));
}

/// The type to write for one that has no word: the first in [`TYPES`] whose name starts with the
/// same four letters, other than self-weight.
///
/// So `Dead…`, `Floor…`, `Wind…` and `Seismic…` give the unspecified type of their family. Every
/// `Roof…` gives `RoofAccess`, even `RoofSnowUniform`, which is thus written as an imposed load and
/// not as snow. All the rest, such as `Blast`, `Ice` and `Other`, give the default, `Unset`, whose
/// word is "Other".
fn nearest_type(load_type: LoadType) -> LoadType {
    let family = |load_type: LoadType| -> String {
        format!("{load_type:?}")
            .chars()
            .take(FAMILY_LETTERS)
            .collect()
    };
    TYPES
        .iter()
        .map(|(_, listed)| *listed)
        .find(|listed| *listed != LoadType::DeadStructure && family(*listed) == family(load_type))
        .unwrap_or_default()
}

/// Writes the loads of a case or a group, after the loads that `self_weight` comes to. The
/// self-weight is an acceleration in multiples of g, in the model's axes.
fn write_loads(writer: &mut Writer, container: Entity, self_weight: DVec3) -> Result<()> {
    let store = writer.store;
    let mut loads = Vec::new();
    if self_weight != DVec3::ZERO {
        let entry = Entry {
            load: None,
            container,
        };
        let weights = weights_as_loads(writer, container, self_weight)?;
        loads.extend(weights.into_iter().map(|weight| (entry, weight)));
    }
    // A load links to its one case or group, so the loads of a case's groups are not among these.
    for load in store.users(container).filter(|user| is_load(store, *user)) {
        let entry = Entry {
            load: Some(load),
            container,
        };
        let parts = hosted_parts(writer, load)?;
        loads.extend(parts.into_iter().map(|part| (entry, part)));
    }
    for (entry, load) in &loads {
        match load {
            HostedLoad::Point(load) => point_load::write(writer, *entry, load)?,
            HostedLoad::Curve(load) => curve_load::write(writer, *entry, load)?,
            HostedLoad::Surface(load) => surface_load::write(writer, *entry, load)?,
        }
    }
    Ok(())
}

/// The loads that a self-weight comes to, with a finding about the conversion and one for each
/// member whose weight is left out.
fn weights_as_loads(
    writer: &mut Writer,
    container: Entity,
    self_weight: DVec3,
) -> Result<Vec<HostedLoad>> {
    let weights = self_weight_loads(writer.store, container, self_weight)?;
    let losses = &mut writer.losses;
    losses.convert(
        "self-weight is written as loads, which do not follow a change of section",
        container,
    );
    for member in weights.left_out {
        losses.lose_behaviour(
            "the weight of a member that cannot be put as a load",
            member,
        );
    }
    Ok(weights.loads)
}

/// A load as loads with hosts: itself, or what a free load comes to. A thermal load and a support
/// displacement come to none, and so may a free load; each is then reported.
fn hosted_parts(writer: &mut Writer, load: Entity) -> Result<Vec<HostedLoad>> {
    let parts = hosted_loads(writer.store, load)?;
    let is_free = writer.store.cast::<FreeLoad>(load).is_some();
    let losses = &mut writer.losses;
    if is_free && parts.is_empty() {
        losses.lose("a free load that meets no surface", load);
    } else if is_free {
        losses.convert("a free load is written as the loads that it comes to", load);
    } else if parts.is_empty() {
        losses.lose_behaviour("a thermal load or a support displacement", load);
    }
    Ok(parts)
}
