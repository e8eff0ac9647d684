//! What `purlin solve` says of the results.

use purlin::{
    CurveMember, DVec3, Entity, LoadCase, Reaction, Result, Results, Store, SurfaceMember,
};
use serde_json::Value;

use super::envelopes::add_envelopes;
use super::loading::LoadingResults;
use crate::report::Report;
use crate::text::{FORCE_AND_MOMENT, Row, in_millimetres, three_decimals};

/// How much is said of the results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Displacements and reactions.
    WithoutMemberForces,
    /// Displacements and reactions, and also the forces in the members with their envelopes.
    WithMemberForces,
}

/// Adds the results of the `chosen` cases and combinations, or of all if none is chosen.
pub(crate) fn add_results(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    chosen: &[Entity],
    detail: Detail,
) -> Result<()> {
    // The results list the cases that were solved, and then the combinations.
    let loadings = if chosen.is_empty() {
        results.loadings()
    } else {
        chosen
    };
    let (cases, combinations): (Vec<Entity>, Vec<Entity>) = loadings
        .iter()
        .partition(|loading| store.cast::<LoadCase>(**loading).is_some());
    let results_of = |loadings: &[Entity]| -> Vec<LoadingResults> {
        let under = |&loading| LoadingResults {
            store,
            results,
            loading,
        };
        loadings.iter().map(under).collect()
    };

    if report.as_json {
        report.set("cases", loadings_json(&results_of(&cases), detail)?);
        report.set(
            "combinations",
            loadings_json(&results_of(&combinations), detail)?,
        );
    } else {
        let mut tables = Tables::new();
        for loading in results_of(loadings) {
            tables.add(loading);
        }
        report.table(&tables.overview);
        report.line("");
        if !chosen.is_empty() || loadings.len() == 1 {
            report.table(&tables.reactions);
        } else {
            report.line("--case NAME lists the reactions, and --forces the forces in the members");
        }
    }

    if detail == Detail::WithMemberForces {
        // Members are sized for combinations. So unless loadings were chosen, the envelopes leave
        // out the plain cases wherever there are combinations.
        let enveloped = if chosen.is_empty() && !combinations.is_empty() {
            &combinations
        } else {
            loadings
        };
        add_envelopes(report, store, results, enveloped);
    }
    Ok(())
}

/// A list with an object for each loading.
fn loadings_json(loadings: &[LoadingResults], detail: Detail) -> Result<Value> {
    let mut list = Vec::new();
    for loading in loadings {
        let mut value = loading.json()?;
        if detail == Detail::WithMemberForces {
            value["members"] = loading.curve_members_json();
            value["surfaces"] = loading.surface_members_json();
        }
        list.push(value);
    }
    Ok(list.into())
}

/// The results as people read them.
struct Tables {
    /// A row for each loading, with the sum of its reactions and its largest movement.
    overview: Vec<Row>,
    /// For each loading, a row of titles and then a row for each support.
    reactions: Vec<Row>,
}

impl Tables {
    /// The tables with no loading in them yet.
    fn new() -> Self {
        let titles = Row::new("sum of reactions")
            .cells(["Fx [kN]", "Fy [kN]", "Fz [kN]"])
            .cell("largest movement [mm]")
            .cells(["at x", "y", "z [m]"]);
        Self {
            overview: vec![titles],
            reactions: Vec::new(),
        }
    }

    /// Adds the rows of one loading to both tables.
    ///
    /// A reaction is what a support puts on the structure, in N and Nm. It is in the model's axes
    /// whatever axes the support has, so the forces can be added. Its moment is about the support's
    /// own point, or the middle of its line or surface, so the moments are not added.
    fn add(&mut self, loading: LoadingResults) {
        let name = loading.name();
        let reactions: Vec<(Entity, Reaction)> = loading.reactions().collect();

        let forces = reactions.iter().map(|(_, reaction)| reaction.value.force);
        let largest = largest_movement(loading);
        let overview = Row::new(&name)
            .vector_in_kilo(forces.sum())
            .cell(in_millimetres(largest.translation.length()))
            .cells(largest.point.to_array().map(three_decimals));
        self.overview.push(overview);

        let titles = Row::new(&format!("reactions under {name}")).cells(FORCE_AND_MOMENT);
        self.reactions.push(titles);
        for (support, reaction) in reactions {
            let row = Row::new(&loading.store.label(support))
                .vector_in_kilo(reaction.value.force)
                .vector_in_kilo(reaction.value.moment);
            self.reactions.push(row);
        }
    }
}

/// A point of the model, and how far it moves along the model's axes. Both are in metres.
#[derive(Default)]
struct Movement {
    point: DVec3,
    translation: DVec3,
}

/// The largest movement of any station of a curve member or node of a surface member. Of equal
/// movements, the last is given. If no member has results, it is zero at the origin.
fn largest_movement(under: LoadingResults) -> Movement {
    let LoadingResults {
        store,
        results,
        loading,
    } = under;
    // A member that took no part in the analysis gives an error, which counts as no stations or
    // nodes.
    let of_stations = store
        .all::<CurveMember>()
        .flat_map(|member| results.member(member, loading).unwrap_or_default())
        .map(|station| Movement {
            point: station.point,
            translation: station.displacement.translation,
        });
    let of_nodes = store
        .all::<SurfaceMember>()
        .flat_map(|member| results.surface(member, loading).unwrap_or_default().nodes)
        .map(|node| Movement {
            point: node.point,
            translation: node.displacement.translation,
        });
    of_stations
        .chain(of_nodes)
        .max_by(|a, b| a.translation.length().total_cmp(&b.translation.length()))
        .unwrap_or_default()
}
