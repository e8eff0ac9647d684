//! The weights, forces and results of the storeys. The JSON lists the storeys from the lowest up,
//! as the library does, and the tables from the highest down, as they stand.
//!
//! All vectors are in the model's axes. A storey's weight is the computed one, or the stated one if
//! the computed one is zero.

use purlin::{
    DVec3, Entity, ExternalIds, LoadCase, OnStorey, Result, Resultants, Results, Store, Storey,
    StoreyForce, StoreyForces, StoreyWeight, View,
};
use purlin_core::internal::NameLookups;
use serde_json::{Value, json};

use super::loading::storey_result_json;
use crate::report::Report;
use crate::text::{FORCE_AND_MOMENT, Row, in_kilo, in_millimetres, three_decimals};
use crate::values::FactoredCase;

/// All that is reported of one storey without solving the model.
struct StoreyFigures<'a> {
    storey: View<'a, Storey>,
    name: String,
    weight: &'a StoreyWeight,
    /// How many elements are assigned to it.
    assigned: usize,
    /// Its force of inertia, if accelerations were given.
    inertia: Option<&'a StoreyForce>,
}

impl StoreyFigures<'_> {
    /// The start of the storey's row in any table: its name, marked if it is the ground storey.
    fn row(&self) -> Row {
        let caption = self.storey.store().caption(self.storey);
        if self.storey.ground {
            Row::new(&format!("{caption} (ground)"))
        } else {
            Row::new(&caption)
        }
    }

    /// The storey as JSON, in SI units. `external_ids` has no ids in it if the storey has none. The
    /// list of `results` is empty, for [`add_storey_results`] to fill.
    fn json(&self) -> Value {
        let storey = self.storey;
        let mut value = json!({
            "name": self.name,
            "id": storey.id(),
            "external_ids": storey.aspect::<ExternalIds>().cloned().unwrap_or_default(),
            "elevation": storey.elevation,
            "ground": storey.ground,
            "weight": self.weight.weight(),
            "computed_weight": self.weight.computed,
            "stated_weight": self.weight.stated,
            "centre": self.weight.centre,
            "assigned": self.assigned,
            "reaction_force": storey.reaction_force,
            "reaction_moment": storey.reaction_moment,
            "results": [],
        });
        if let Some(inertia) = self.inertia {
            value["force"] = json!(inertia.force);
            value["shear"] = json!(inertia.shear);
            value["overturning"] = json!(inertia.overturning);
        }
        value
    }
}

/// Adds each storey's weight, with `loads` counted in, and any reaction sums that it states.
///
/// Any `accelerations`, in m/s², also give the storey forces. There is one for all storeys, or one
/// for each from the lowest up.
pub(crate) fn add_storeys(
    report: &mut Report,
    store: Store<'_>,
    loads: &[FactoredCase],
    accelerations: &[DVec3],
) -> Result<()> {
    let weights = weigh(report, store, loads)?;
    let accelerations = match accelerations {
        [shared] => vec![*shared; weights.len()],
        one_each => one_each.to_vec(),
    };
    // The list is also empty if one acceleration was given for a model without storeys. Otherwise
    // `StoreyForces::new` refuses it unless it has one for each weight, and gives one force for
    // each.
    let forces = if accelerations.is_empty() {
        None
    } else {
        Some(StoreyForces::new(store, &weights, &accelerations)?)
    };
    let mut storeys = Vec::new();
    for (index, weight) in weights.iter().enumerate() {
        let storey = store.get(weight.storey)?;
        storeys.push(StoreyFigures {
            storey,
            name: store.label(storey),
            weight,
            assigned: storey.users::<OnStorey>().count(),
            inertia: forces.as_ref().map(|forces| &forces.storeys[index]),
        });
    }
    let total_weight: f64 = weights.iter().map(StoreyWeight::weight).sum();

    report.set("storeys", storeys.iter().map(StoreyFigures::json).collect());
    // The sum of no numbers is −0, and adding zero takes its sign away.
    report.set("total_weight", json!(total_weight + 0.0));
    add_weight_table(report, &storeys, total_weight);
    add_stated_reaction_table(report, &storeys);
    if let Some(forces) = &forces {
        report.set("base_shear", json!(forces.base_shear));
        report.set("base_overturning", json!(forces.base_overturning));
        add_force_table(report, &storeys, forces);
    }
    Ok(())
}

/// The weights of the storeys in N, from the lowest up. Each is the weight of the storey's share of
/// the members, and the downward part of the loads of these cases times their factors. The
/// self-weight of a case is not counted again.
fn weigh(
    report: &mut Report,
    store: Store<'_>,
    loads: &[FactoredCase],
) -> Result<Vec<StoreyWeight>> {
    let mut factored_cases = Vec::new();
    for load in loads {
        let case = store.find::<LoadCase>(&load.name)?;
        factored_cases.push((case.entity(), load.factor));
    }
    let mut resultants = Resultants::new(store);
    let weights = report.phase("storeys", || resultants.storey_weights(&factored_cases))?;
    report.findings.extend_from_slice(resultants.findings());
    Ok(weights)
}

/// Adds the table of elevations, weights and centres of weight. `total_weight` is in N.
fn add_weight_table(report: &mut Report, storeys: &[StoreyFigures], total_weight: f64) {
    let titles = Row::new("storey")
        .cells(["elevation [m]", "weight [kN]", "stated [kN]"])
        .cells(["centre x", "y", "z [m]"])
        .cell("assigned");
    let mut rows = vec![titles];
    for figures in storeys.iter().rev() {
        let weight = figures.weight;
        let row = figures
            .row()
            .cell(three_decimals(figures.storey.elevation))
            .cell(in_kilo(weight.weight()))
            .cell(weight.stated.map_or("-".into(), in_kilo))
            .vector_or_dashes(weight.centre, three_decimals)
            .cell(figures.assigned.to_string());
        rows.push(row);
    }
    rows.push(Row::new("total").cell("").cell(in_kilo(total_weight)));
    report.table(&rows);
}

/// Adds a table of the reaction sums that storeys state, with moments about the origin. There is no
/// table if no storey states any. Where a storey states only a force or only a moment, the other is
/// shown as zero.
fn add_stated_reaction_table(report: &mut Report, storeys: &[StoreyFigures]) {
    let mut rows = vec![Row::new("stated reactions").cells(FORCE_AND_MOMENT)];
    for figures in storeys.iter().rev() {
        let force = figures.storey.reaction_force;
        let moment = figures.storey.reaction_moment;
        if force.is_some() || moment.is_some() {
            let row = figures
                .row()
                .vector_in_kilo(force.unwrap_or_default())
                .vector_in_kilo(moment.unwrap_or_default());
            rows.push(row);
        }
    }
    if rows.len() > 1 {
        report.line("");
        report.table(&rows);
    }
}

/// Adds the table of the forces of inertia. A storey's shear is its own force and all those above.
/// Its overturning moment is that of the forces above, about its level. The last row has the shear
/// and the moment at the ground storey, or at the lowest if none is marked as the ground.
fn add_force_table(report: &mut Report, storeys: &[StoreyFigures], forces: &StoreyForces) {
    let titles = Row::new("storey forces")
        .cells(["Fx", "Fy", "Fz [kN]"])
        .cells(["shear Vx", "Vy", "Vz [kN]"])
        .cells(["overturning Mx", "My", "Mz [kNm]"]);
    let mut rows = vec![titles];
    for (figures, inertia) in storeys.iter().zip(&forces.storeys).rev() {
        let row = figures
            .row()
            .vector_in_kilo(inertia.force)
            .vector_in_kilo(inertia.shear)
            .vector_in_kilo(inertia.overturning);
        rows.push(row);
    }
    let base = Row::new("base")
        .cells([""; 3])
        .vector_in_kilo(forces.base_shear)
        .vector_in_kilo(forces.base_overturning);
    rows.push(base);
    report.line("");
    report.table(&rows);
}

/// Adds each storey's reaction sums, shear and drift under one loading. In the JSON they go into
/// the storeys that [`add_storeys`] has listed, so that must be called first.
pub(crate) fn add_storey_results(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    loading: Entity,
) -> Result<()> {
    let loading_name = store.label(loading);
    let storeys = results.storeys(loading)?;
    // The results and the JSON both list every storey from the lowest up, so the indices agree.
    for (index, result) in storeys.iter().enumerate() {
        if let Some(listed) = report.field_mut("storeys").get_mut(index)
            && let Value::Array(listed_results) = &mut listed["results"]
        {
            listed_results.push(storey_result_json(&loading_name, result));
        }
    }

    // The reactions are those of the storey's own supports, with moments about the origin. The
    // shear is the sum of the loads at or above its level and the reactions above it. The drift is
    // the greatest movement against the level below, along each axis, and is `None` if no node has
    // a partner on that level.
    let titles = Row::new(&loading_name)
        .cells(["reactions Fx", "Fy", "Fz [kN]", "Mx", "My", "Mz [kNm]"])
        .cells(["shear Vx", "Vy", "Vz [kN]"])
        .cells(["drift x", "y", "z [mm]"]);
    let mut rows = vec![titles];
    rows.extend(storeys.iter().rev().map(|result| {
        Row::new(&store.caption(result.storey))
            .vector_in_kilo(result.reaction.force)
            .vector_in_kilo(result.reaction.moment)
            .vector_in_kilo(result.shear)
            .vector_or_dashes(result.drift, in_millimetres)
    }));
    report.line("");
    report.table(&rows);
    Ok(())
}
