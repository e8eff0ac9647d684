//! Figures as tables for people, in kN and m, and as JSON, in SI.

use purlin::{
    Change, DVec3, Difference, Entity, ExternalIds, LoadCase, LoadCombination, OnStorey, Result,
    Resultants, Store, StoreyForces, Summary,
};
use serde_json::{Value, json};

use crate::report::{Report, fixed, plain};

fn figures(summary: &Summary) -> Vec<(String, String)> {
    let counts = json!(summary.counts);
    let counts = counts
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, count)| (key.replace('_', " "), count.to_string()));
    let sizes = [
        ("curve length [m]", summary.curve_length),
        ("surface area [m2]", summary.surface_area),
    ];
    counts
        .chain(sizes.map(|(title, size)| (title.into(), fixed(size, 3))))
        .collect()
}

fn set_summary(report: &mut Report, summary: &Summary) {
    json!(summary)
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, value)| report.set(key, value.clone()));
}

pub(crate) fn summary(report: &mut Report, summary: &Summary) {
    set_summary(report, summary);
    report.table(
        &figures(summary)
            .into_iter()
            .map(|(title, figure)| vec![title, figure])
            .collect::<Vec<_>>(),
    );
}

/// The figures that an edit has changed.
pub(crate) fn change(report: &mut Report, before: &Summary, after: &Summary) {
    set_summary(report, after);
    let changed = figures(before)
        .into_iter()
        .zip(figures(after))
        .filter(|(old, new)| old != new);
    let rows: Vec<Vec<String>> = changed
        .map(|((title, old), (_, new))| vec![title, old, new])
        .collect();
    if !rows.is_empty() {
        report.table(&[vec![row(&["", "before", "after"])], rows].concat());
    }
}

pub(crate) fn row(titles: &[&str]) -> Vec<String> {
    titles.iter().map(|title| (*title).into()).collect()
}

pub(crate) fn kilo(vector: DVec3) -> [String; 3] {
    vector.to_array().map(|value| fixed(value / 1e3, 3))
}

pub(crate) fn differences(report: &mut Report, differences: &[Difference]) {
    let brief = |value: &Value| match plain(&value.to_string()) {
        text if text.chars().count() > 100 => text.chars().take(97).chain("...".chars()).collect(),
        text => text,
    };
    for (key, change) in [
        ("added", Change::Added),
        ("removed", Change::Removed),
        ("changed", Change::Changed),
    ] {
        let these: Vec<&Difference> = differences
            .iter()
            .filter(|difference| difference.change == change)
            .collect();
        report.set(key, json!(these));
        for difference in these {
            report.line(format!(
                "{key:<7} {} {}",
                difference.kind,
                plain(&difference.element)
            ));
            difference.fields.iter().for_each(|f| {
                report.line(format!(
                    "    {}: {} -> {}",
                    plain(&f.field),
                    brief(&f.before),
                    brief(&f.after)
                ));
            });
        }
    }
    if differences.is_empty() {
        report.line("the models are the same");
    } else {
        report.line(format!("elements that differ: {}", differences.len()));
    }
}

pub(crate) fn loads(report: &mut Report, store: Store<'_>, on: Option<Entity>) -> Result<()> {
    let (mut resultants, mut rows) = (Resultants::new(store), Vec::new());
    let cases: Vec<Entity> = store.all::<LoadCase>().map(Entity::from).collect();
    for (key, title, loadings) in [
        ("cases", "case", cases),
        (
            "combinations",
            "combination",
            store.all::<LoadCombination>().map(Entity::from).collect(),
        ),
    ] {
        let totals = report.phase("loads", || {
            loadings
                .iter()
                .map(|loading| {
                    Ok((
                        store.label(*loading),
                        match on {
                            Some(part) => resultants.on(part, *loading),
                            None => resultants.of(*loading),
                        }?,
                    ))
                })
                .collect::<Result<Vec<_>>>()
        })?;
        report.set(
            key,
            totals
                .iter()
                .map(|(name, total)| json!({"name": name, "force": total.force, "moment": total.moment}))
                .collect(),
        );
        if key == "cases" || !totals.is_empty() {
            rows.push(row(&[
                title, "Fx [kN]", "Fy [kN]", "Fz [kN]", "Mx [kNm]", "My [kNm]", "Mz [kNm]",
            ]));
        }
        rows.extend(totals.iter().map(|(name, total)| {
            [&[plain(name)][..], &kilo(total.force), &kilo(total.moment)].concat()
        }));
    }
    report.table(&rows);
    report.findings.extend_from_slice(resultants.findings());
    Ok(())
}

pub(crate) fn storeys(
    report: &mut Report,
    store: Store<'_>,
    loads: &[(String, f64)],
    accelerations: &[DVec3],
) -> Result<()> {
    let loads: Vec<(Entity, f64)> = loads
        .iter()
        .map(|(case, factor)| Ok((store.find::<LoadCase>(case)?.entity(), *factor)))
        .collect::<Result<_>>()?;
    let mut resultants = Resultants::new(store);
    let weights = report.phase("storeys", || resultants.storey_weights(&loads))?;
    report.findings.extend_from_slice(resultants.findings());
    let accelerations = if let [only] = accelerations {
        vec![*only; weights.len()]
    } else {
        accelerations.to_vec()
    };
    let forces = (!accelerations.is_empty())
        .then(|| StoreyForces::new(store, &weights, &accelerations))
        .transpose()?;
    let (mut values, or_dash) = (Vec::new(), |figure: Option<String>| {
        figure.unwrap_or("-".into())
    });
    let mut weighed = vec![row(&[
        "storey",
        "elevation [m]",
        "weight [kN]",
        "stated [kN]",
        "centre x",
        "y",
        "z [m]",
        "assigned",
    ])];
    let mut reacted = vec![row(&[
        "stated reactions",
        "Fx [kN]",
        "Fy [kN]",
        "Fz [kN]",
        "Mx [kNm]",
        "My [kNm]",
        "Mz [kNm]",
    ])];
    let mut shaken = vec![row(&[
        "storey forces",
        "Fx",
        "Fy",
        "Fz [kN]",
        "shear Vx",
        "Vy",
        "Vz [kN]",
        "overturning Mx",
        "My",
        "Mz [kNm]",
    ])];
    for (index, weight) in weights.iter().enumerate() {
        let (storey, name) = (store.get(weight.storey)?, store.label(weight.storey));
        let (assigned, ids) = (
            storey.users::<OnStorey>().count(),
            storey.aspect::<ExternalIds>().cloned().unwrap_or_default(),
        );
        let mut value = json!({
            "name": name, "id": storey.id(), "external_ids": ids, "elevation": storey.elevation, "ground": storey.ground,
            "weight": weight.weight(), "computed_weight": weight.computed, "stated_weight": weight.stated, "centre": weight.centre,
            "assigned": assigned, "reaction_force": storey.reaction_force, "reaction_moment": storey.reaction_moment, "results": [],
        });
        let title = [plain(&name) + if storey.ground { " (ground)" } else { "" }];
        let figures = [
            fixed(storey.elevation, 3),
            fixed(weight.weight() / 1e3, 3),
            or_dash(weight.stated.map(|w| fixed(w / 1e3, 3))),
        ];
        let centre =
            [0, 1, 2].map(|axis| or_dash(weight.centre.map(|centre| fixed(centre[axis], 3))));
        weighed.insert(
            1,
            [&title[..], &figures, &centre, &[assigned.to_string()]].concat(),
        );
        if storey.reaction_force.or(storey.reaction_moment).is_some() {
            reacted.insert(
                1,
                [
                    &title[..],
                    &kilo(storey.reaction_force.unwrap_or_default()),
                    &kilo(storey.reaction_moment.unwrap_or_default()),
                ]
                .concat(),
            );
        }
        if let Some(own) = forces.as_ref().map(|forces| &forces.storeys[index]) {
            (value["force"], value["shear"], value["overturning"]) =
                (json!(own.force), json!(own.shear), json!(own.overturning));
            shaken.insert(
                1,
                [
                    &title[..],
                    &kilo(own.force),
                    &kilo(own.shear),
                    &kilo(own.overturning),
                ]
                .concat(),
            );
        }
        values.push(value);
    }
    let total: f64 = weights.iter().map(|weight| weight.weight()).sum();
    weighed.push(vec!["total".into(), String::new(), fixed(total / 1e3, 3)]);
    report.set("storeys", values.into());
    report.set("total_weight", json!(total + 0.0));
    report.table(&weighed);
    if let Some(forces) = forces {
        report.set("base_shear", json!(forces.base_shear));
        report.set("base_overturning", json!(forces.base_overturning));
        shaken.push(
            [
                &row(&["base", "", "", ""])[..],
                &kilo(forces.base_shear),
                &kilo(forces.base_overturning),
            ]
            .concat(),
        );
    }
    for table in [reacted, shaken].iter().filter(|table| table.len() > 1) {
        report.line("");
        report.table(table);
    }
    Ok(())
}
