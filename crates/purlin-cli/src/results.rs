//! The results of an analysis, as tables and as JSON.

use purlin::{
    CurveMember, CurveSupport, DVec3, Entity, Extremes, Force, LoadCase, PointSupport, Result,
    Results, Store, SurfaceMember, SurfaceSupport, Vertex,
};
use serde_json::{Value, json};

use crate::report::{Report, fixed, plain};
use crate::tables::{kilo, row};

const IN_CURVES: [&str; 6] = [
    "N [kN]", "Vs [kN]", "Vt [kN]", "Mr [kNm]", "Ms [kNm]", "Mt [kNm]",
];
const IN_SURFACES: [&str; 8] = [
    "nr [kN/m]",
    "ns [kN/m]",
    "nrs [kN/m]",
    "mr [kNm/m]",
    "ms [kNm/m]",
    "mrs [kNm/m]",
    "vr [kN/m]",
    "vs [kN/m]",
];

fn supports(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let lines = store
        .all::<CurveSupport>()
        .map(Entity::from)
        .chain(store.all::<SurfaceSupport>().map(Entity::from));
    store.all::<PointSupport>().map(Entity::from).chain(lines)
}

fn members(store: Store<'_>) -> [Vec<Entity>; 2] {
    [
        store.all::<CurveMember>().map(Entity::from).collect(),
        store.all::<SurfaceMember>().map(Entity::from).collect(),
    ]
}

fn as_json(store: Store<'_>, results: &Results, loading: Entity, forces: bool) -> Result<Value> {
    let moved = store.all::<Vertex>().filter_map(|own| Some(json!({"at": own.point, "u": results.displacement(own, loading).ok()?.to_array(), "vertex": store.label(own)})));
    let reaction = |support: Entity| {
        let own = results.reaction(support, loading).ok()?;
        Some(
            json!({"support": store.label(support), "at": own.at, "force": own.value.force, "moment": own.value.moment}),
        )
    };
    let storeys = results.storeys(loading)?.into_iter().map(|own| {
        json!({"name": store.label(own.storey), "reaction_force": own.reaction.force, "reaction_moment": own.reaction.moment, "shear": own.shear, "drift": own.drift})
    });
    let mut value = json!({"name": store.label(loading)});
    (value["displacements"], value["reactions"], value["storeys"]) = (
        moved.collect(),
        supports(store).filter_map(reaction).collect(),
        storeys.collect(),
    );
    if forces {
        let [curves, surfaces] = members(store);
        let along = |member: Entity| {
            let stations = results.member(member, loading).ok()?.into_iter();
            let stations = stations.map(|own| json!({"distance": own.distance, "at": own.point, "force": own.force.force, "moment": own.force.moment, "u": own.displacement.to_array()}));
            Some(json!({"name": store.label(member), "stations": stations.collect::<Value>()}))
        };
        let over = |member: Entity| {
            let mesh = results.surface(member, loading).ok()?;
            let nodes = mesh.nodes.iter().map(|own| json!({"at": own.point, "membrane": own.membrane, "bending": own.bending, "shear": own.shear, "u": own.displacement.to_array()}));
            Some(
                json!({"name": store.label(member), "nodes": nodes.collect::<Value>(), "triangles": mesh.triangles}),
            )
        };
        (value["members"], value["surfaces"]) = (
            curves.into_iter().filter_map(along).collect(),
            surfaces.into_iter().filter_map(over).collect(),
        );
    }
    Ok(value)
}

/// The largest movement of any point of any member.
fn largest_movement(store: Store<'_>, results: &Results, loading: Entity) -> (DVec3, DVec3) {
    let [curves, surfaces] = members(store);
    let along = curves
        .into_iter()
        .flat_map(|own| results.member(own, loading).unwrap_or_default())
        .map(|own| (own.point, own.displacement.translation));
    let over = surfaces
        .into_iter()
        .flat_map(|own| results.surface(own, loading).unwrap_or_default().nodes)
        .map(|own| (own.point, own.displacement.translation));
    along
        .chain(over)
        .max_by(|a, b| a.1.length().total_cmp(&b.1.length()))
        .unwrap_or_default()
}

fn tables(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    loadings: &[Entity],
    each_support: bool,
) {
    let mut totals = vec![row(&[
        "sum of reactions",
        "Fx [kN]",
        "Fy [kN]",
        "Fz [kN]",
        "largest movement [mm]",
        "at x",
        "y",
        "z [m]",
    ])];
    let mut each = Vec::new();
    for &loading in loadings {
        let reactions: Vec<(Entity, Force)> = supports(store)
            .filter_map(|own| Some((own, results.reaction(own, loading).ok()?.value)))
            .collect();
        let (name, (at, by)) = (
            plain(&store.label(loading)),
            largest_movement(store, results, loading),
        );
        each.push(row(&[
            &format!("reactions under {name}"),
            "Fx [kN]",
            "Fy [kN]",
            "Fz [kN]",
            "Mx [kNm]",
            "My [kNm]",
            "Mz [kNm]",
        ]));
        let sum = kilo(reactions.iter().map(|(_, own)| own.force).sum());
        totals.push(
            [
                &[name][..],
                &sum,
                &[fixed(by.length() * 1e3, 3)],
                &at.to_array().map(|own| fixed(own, 3)),
            ]
            .concat(),
        );
        each.extend(reactions.iter().map(|(support, own)| {
            [
                &[plain(&store.label(*support))][..],
                &kilo(own.force),
                &kilo(own.moment),
            ]
            .concat()
        }));
    }
    report.table(&totals);
    report.line("");
    if each_support {
        report.table(&each);
    } else {
        report.line("--case NAME lists the reactions, and --forces the forces in the members");
    }
}

fn envelopes(report: &mut Report, store: Store<'_>, results: &Results, loadings: &[Entity]) {
    let (mut values, extreme) = (
        Vec::new(),
        |(value, by): (f64, Entity)| json!({"value": value, "under": store.label(by)}),
    );
    for (members, titles) in members(store)
        .into_iter()
        .zip([&IN_CURVES[..], &IN_SURFACES])
    {
        let mut rows = vec![[row(&["envelope", ""]), row(titles)].concat()];
        for (member, envelope) in members
            .into_iter()
            .filter_map(|own| Some((store.label(own), results.envelope(own, loadings).ok()?)))
        {
            for (title, side) in [
                ("min", (|own| own.min.0) as fn(&Extremes) -> f64),
                ("max", |own| own.max.0),
            ] {
                rows.push(
                    [plain(&member), title.into()]
                        .into_iter()
                        .chain(envelope.iter().map(|own| fixed(side(own) / 1e3, 3)))
                        .collect(),
                );
            }
            let [min, max] = [|own: &Extremes| own.min, |own: &Extremes| own.max]
                .map(|side| envelope.iter().map(side).map(extreme).collect::<Value>());
            values.push(json!({"name": member, "min": min, "max": max}));
        }
        if rows.len() > 1 {
            report.line("");
            report.table(&rows);
        }
    }
    report.set("envelopes", values.into());
}

/// `chosen` are the cases and combinations that were asked for, or none for all.
pub(crate) fn report(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    chosen: &[Entity],
    forces: bool,
) -> Result<()> {
    let loadings = if chosen.is_empty() {
        results.loadings()
    } else {
        chosen
    };
    let (cases, combinations): (Vec<Entity>, Vec<Entity>) = loadings
        .iter()
        .partition(|loading| store.cast::<LoadCase>(**loading).is_some());
    if report.as_json {
        for (key, loadings) in [("cases", &cases), ("combinations", &combinations)] {
            report.set(
                key,
                loadings
                    .iter()
                    .map(|loading| as_json(store, results, *loading, forces))
                    .collect::<Result<_>>()?,
            );
        }
    } else {
        tables(
            report,
            store,
            results,
            loadings,
            !chosen.is_empty() || loadings.len() == 1,
        );
    }
    if forces {
        // Where there are combinations, it is they that members are sized for.
        envelopes(
            report,
            store,
            results,
            if chosen.is_empty() && !combinations.is_empty() {
                &combinations
            } else {
                loadings
            },
        );
    }
    Ok(())
}

/// Adds each storey's results under one loading to a table and to its JSON, both of which list the
/// storeys.
pub(crate) fn storeys(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    loading: Entity,
) -> Result<()> {
    let title = plain(&store.label(loading));
    let mut rows = vec![row(&[
        &title,
        "reactions Fx",
        "Fy",
        "Fz [kN]",
        "Mx",
        "My",
        "Mz [kNm]",
        "shear Vx",
        "Vy",
        "Vz [kN]",
        "drift x",
        "y",
        "z [mm]",
    ])];
    for (index, own) in results.storeys(loading)?.into_iter().enumerate() {
        let drift = [0, 1, 2].map(|axis| {
            own.drift
                .map_or("-".into(), |drift| fixed(drift[axis] * 1e3, 3))
        });
        rows.insert(
            1,
            [
                &[plain(&store.label(own.storey))][..],
                &kilo(own.reaction.force),
                &kilo(own.reaction.moment),
                &kilo(own.shear),
                &drift,
            ]
            .concat(),
        );
        let value = json!({"name": store.label(loading), "reaction_force": own.reaction.force, "reaction_moment": own.reaction.moment, "shear": own.shear, "drift": own.drift});
        report
            .value_mut("storeys")
            .get_mut(index)
            .and_then(|storey| storey["results"].as_array_mut())
            .into_iter()
            .for_each(|all| all.push(value.clone()));
    }
    report.line("");
    report.table(&rows);
    Ok(())
}
