//! Load cases. SAF's load groups say which cases may act together, and are only carried along.
//!
//! A cell that is only peeked at is carried along, and on writing `kept` gives it. It is written
//! again unless something is put in its column, and `default` puts a value only where no cell is
//! carried.

use glam::DVec3;
use purlin_core::{Cell, Entity, Result, Transaction, View, codes};
use purlin_exchange::{Words, meaning, same_word};
use purlin_loads::internal::{
    CaseContents, FactoredLoad, SelfWeightLoads, case_contents, hosted_loads, self_weight_loads,
};
use purlin_loads::{FreeLoad, HostedLoad, LoadCase, LoadGroup, LoadType};
use purlin_structure::SurfaceMember;

use super::line::Line;
use super::{curve_load, free_load, imposed, point_load, surface_load};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    ACTION_TYPE, CASE, CASES, DURATION, GROUP_TYPE, GROUPS, LOAD_GROUP, LOAD_TYPE, NAME, RELATION,
    TYPE,
};
use crate::registry::Registry;
use crate::writer::Writer;

/// A self-weight this near to once gravity differs from it only by rounding.
const SAME_WEIGHT: f64 = 1e-12;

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

/// The type of a case from its cells Action type and Load type. A load type that is missing or not
/// in [`TYPES`] leaves it to the action type.
fn load_type(action: Option<&str>, kind: Option<&str>) -> LoadType {
    if let Some(load_type) = kind.and_then(|kind| meaning(TYPES, kind)) {
        load_type
    } else if action.is_some_and(|action| same_word(action, "Permanent")) {
        LoadType::DeadUnspecified
    } else {
        LoadType::Other
    }
}

/// The words for the cells Action type and Load type.
#[derive(Clone, Copy)]
struct TypeWords {
    action: &'static str,
    kind: &'static str,
}

impl TypeWords {
    /// The words that make a program add the weight of all members.
    const SELF_WEIGHT: Self = Self {
        action: "Permanent",
        kind: SELF_WEIGHT,
    };

    /// The words that come nearest to a type. They are never [`Self::SELF_WEIGHT`], so they add no
    /// weight.
    fn nearest_to(load_type: LoadType) -> Self {
        let (action, kind) = match load_type {
            LoadType::PostTensioning
            | LoadType::PostTensioningRestraint
            | LoadType::Hyperstatic => ("Permanent", "Prestress"),
            LoadType::DeadUnspecified
            | LoadType::DeadStructure
            | LoadType::DeadSuperimposed
            | LoadType::DeadConstruction
            | LoadType::EarthPressureUnspecified
            | LoadType::EarthPressureService
            | LoadType::EarthPressureUltimate
            | LoadType::Settlement
            | LoadType::Shrinkage => ("Permanent", "Others"),
            LoadType::Thermal => ("Variable", "Temperature"),
            LoadType::WindUnspecified | LoadType::WindService | LoadType::WindUltimate => {
                ("Variable", "Wind")
            }
            LoadType::RoofSnowUnspecified | LoadType::RoofSnowUniform | LoadType::RoofSnowDrift => {
                ("Variable", "Snow")
            }
            LoadType::RoofAccess => ("Variable", "Maintenance"),
            LoadType::SeismicUnspecified | LoadType::SeismicService | LoadType::SeismicUltimate => {
                ("Variable", "Seismic")
            }
            LoadType::Blast => ("Accidental", "Others"),
            // Floor, parking, fluid and equipment loads, ice, rain, the types Unset and Other, and
            // all else that SAF has no word for.
            _ => ("Variable", "Others"),
        };
        Self { action, kind }
    }
}

/// Reads a case. One of the type Self weight has the weight of all members, once and downwards.
pub(super) fn read(tx: &mut Transaction, _: &mut Registry, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let action = row.peek(&ACTION_TYPE);
    let kind = row.peek(&LOAD_TYPE);
    let mut case = LoadCase::new(load_type(action.as_deref(), kind.as_deref()));
    if case.load_type == LoadType::DeadStructure {
        // This is an acceleration in multiples of g, in the model's axes.
        case.self_weight = 0.0 - tx.store().structure()?.up.vector();
    }
    Ok(Some(tx.add(case)?.entity()))
}

/// A load as one case has it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// The element that the rows stand for: the load, or for self-weight the case.
    pub(super) load: Entity,
    /// The name under which the case is written.
    case: &'a str,
    /// What the load's values are multiplied by in this case.
    pub(super) factor: f64,
}

impl Entry<'_> {
    /// The line under which the load's curve host is written. A line support has none, and the load
    /// is then reported as lost.
    pub(super) fn line_of_host(&self, writer: &mut Writer, host: Entity) -> Option<Line> {
        let Some(lines) = writer.lines.get(&host) else {
            writer
                .losses
                .lose_behaviour("a load on a line support", self.load);
            return None;
        };
        // A curve member has exactly one line.
        Some(lines[0].clone())
    }

    /// A row with the load's carried cells, its case and its type.
    pub(super) fn row<'w>(&self, writer: &Writer<'w>) -> OutRow<'w> {
        let is_self_weight = writer.store.cast::<LoadCase>(self.load).is_some();
        let mut out = if is_self_weight {
            writer.blank_row()
        } else {
            writer.hints(self.load)
        };
        out.text(&CASE, self.case)
            .default(&TYPE, Cell::Text("Standard".into()));
        out
    }
}

fn write_hosted(writer: &mut Writer, entry: Entry, load: &HostedLoad) -> Result<()> {
    if writer.shells.covers(load.host())
        && writer
            .store
            .cast::<SurfaceMember>(load.host().entity())
            .is_some()
    {
        writer.needs_facets = true;
        return Ok(());
    }
    match load {
        HostedLoad::Point(load) => point_load::write(writer, entry, load),
        HostedLoad::Curve(load) => curve_load::write(writer, entry, load),
        HostedLoad::Surface(load) => surface_load::write(writer, entry, load),
    }
}

/// Writes a load of any kind. A free load that SAF lacks is written as the loads that it comes to.
fn write_load(writer: &mut Writer, entry: Entry) -> Result<()> {
    if writer.shells.covers(entry.load) {
        return Ok(());
    }
    if let Some(free) = writer.store.cast::<FreeLoad>(entry.load)
        && free_load::write(writer, entry, &free)?
    {
        return Ok(());
    }
    // Only one of the two steps writes anything: a thermal load or a support displacement has no
    // hosted loads, and `imposed::write` passes over all other kinds.
    // A load with a host gives itself, and a free load gives its parts on the surfaces it meets.
    for load in hosted_loads(writer.store, entry.load)? {
        write_hosted(writer, entry, &load)?;
    }
    imposed::write(writer, entry)
}

/// The name of the load group for a case that has none, which is written if it is new. Cases of
/// wind, snow, temperature or earthquake exclude each other.
fn group_for(writer: &mut Writer, TypeWords { action, kind }: TypeWords) -> String {
    let (group_type, relation, load_type) = match (action, kind) {
        (_, "Seismic") => ("Seismic", "Exclusive", ""),
        (_, "Wind" | "Snow" | "Temperature") => (action, "Exclusive", kind),
        (_, "Maintenance") => (action, "Standard", "Roofs"),
        ("Variable", _) => (action, "Standard", "Domestic"),
        _ => (action, "Standard", ""),
    };
    let key = format!("{group_type} {load_type}");
    if let Some(name) = writer.extras.get(&key) {
        return name.clone();
    }
    let mut group = writer.labelled(&GROUPS, None, "LG");
    group
        .text(&GROUP_TYPE, group_type)
        .text(&RELATION, relation)
        .text(&LOAD_TYPE, load_type);
    // `labelled` has put a name in the row.
    let name = group.written(&NAME).unwrap_or_default().into_owned();
    writer.push(&GROUPS, None, group);
    writer.extras.insert(key, name.clone());
    name
}

/// Writes a case's type, load group and duration, unless the carried cells still give its type and
/// say rightly whether it has the weight of all members.
fn write_type(writer: &mut Writer, out: &mut OutRow, case: View<'_, LoadCase>, weighs_once: bool) {
    let kept_action = out.kept(&ACTION_TYPE);
    let as_read = load_type(kept_action.as_deref(), out.kept(&LOAD_TYPE).as_deref());
    if kept_action.is_some()
        && as_read == case.load_type
        && weighs_once == (as_read == LoadType::DeadStructure)
    {
        return;
    }
    let words = if weighs_once {
        TypeWords::SELF_WEIGHT
    } else {
        TypeWords::nearest_to(case.load_type)
    };
    let as_written = load_type(Some(words.action), Some(words.kind));
    if as_written != case.load_type && case.load_type != LoadType::Unset {
        writer
            .losses
            .lose("this type of load case, and has the nearest", case);
    }
    if words.action != "Permanent" {
        let message = "SAF needs a load group and a duration, from which programs make \
                       combinations; they are made up from the type";
        writer.losses.add(codes::ASSUMED, message, case);
    }
    let duration = if words.action == "Variable" {
        "Short"
    } else {
        ""
    };
    out.text(&ACTION_TYPE, words.action)
        .text(&LOAD_TYPE, words.kind)
        .text(&LOAD_GROUP, group_for(writer, words))
        .default(&DURATION, Cell::Text(duration.into()));
}

/// Writes the weight of all members as loads. `weight` is its direction times its factor.
fn write_weight_as_loads(
    writer: &mut Writer,
    case: Entity,
    case_name: &str,
    weight: DVec3,
) -> Result<()> {
    // `left_out` has the members whose weight, in whole or in part, is not known or cannot be put
    // as a load. The loads have the factor of `weight` in them already.
    let SelfWeightLoads { loads, left_out } = self_weight_loads(writer.store, case, weight)?;
    writer.losses.convert(
        "self-weight that is not once gravity is written as loads",
        case,
    );
    for member in left_out {
        writer.losses.lose_behaviour(
            "the factored weight of a member that cannot be put as a load",
            member,
        );
    }
    let entry = Entry {
        load: case,
        case: case_name,
        factor: 1.0,
    };
    for load in &loads {
        write_hosted(writer, entry, load)?;
    }
    Ok(())
}

/// Writes a case with its own loads and those of its groups.
fn write_case<'w>(writer: &mut Writer<'w>, case: View<'w, LoadCase>) -> Result<()> {
    let mut out = writer.row(&CASES, case, "LC");
    // `row` has just given the case a name.
    let name = writer.name(case).unwrap_or_default();
    // Both take in the case's groups, times their factors. `self_weight` is an acceleration in
    // multiples of g, so once gravity is the unit vector downwards.
    let CaseContents { self_weight, loads } = case_contents(writer.store, case.entity())?;
    let gravity = -writer.store.structure()?.up.vector();
    let weighs_once = self_weight.distance(gravity) < SAME_WEIGHT;
    write_type(writer, &mut out, case, weighs_once);
    writer.push(&CASES, Some(case.entity()), out);
    if !weighs_once && self_weight != DVec3::ZERO {
        write_weight_as_loads(writer, case.entity(), &name, self_weight)?;
    }
    for FactoredLoad { load, factor } in loads {
        write_load(
            writer,
            Entry {
                load,
                case: &name,
                factor,
            },
        )?;
    }
    Ok(())
}

/// Writes all cases with their loads, and reports what becomes of Purlin's groups of loads.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for case in writer.store.all::<LoadCase>() {
        write_case(writer, case)?;
    }
    for group in writer.store.all::<LoadGroup>() {
        let includes_group = |case: View<LoadCase>| {
            case.groups
                .iter()
                .any(|(included, _)| *included == group.handle())
        };
        if group.users().any(includes_group) {
            writer.losses.convert(
                "the loads of a group are written into each case that includes it",
                group,
            );
        } else {
            writer
                .losses
                .lose("a group of loads that is in no case", group);
        }
    }
    Ok(())
}
