//! StructuralPointReaction and StructuralCurveResult, from the model's own results. As in Tekla's
//! exports, a row is for one element, and each of its cells lists one value for each case and
//! combination.

use glam::DVec3;
use purlin_core::{Along, Entity, Finding, codes};
use purlin_loads::internal::ResultsInternals;
use purlin_loads::{Force, MemberStation, Results};
use purlin_structure::{CurveMember, PointSupport};
use serde_json::{Value, json};

use crate::document::{Layout, Object};
use crate::writer::Writer;

const REACTIONS: &str = "StructuralPointReaction";
const FORCES: &str = "StructuralCurveResult";
pub(crate) const TABLES: [&str; 2] = [REACTIONS, FORCES];

/// The model's results, if they can be written.
pub(crate) fn current<'w>(w: &Writer<'w>) -> Option<&'w Results> {
    Results::of(w.store).filter(|results| !results.is_stale() && w.form.layout == Layout::Tables)
}

fn listed(values: impl Iterator<Item = f64>) -> Value {
    values
        .map(|value| ((value * 1e3).round() / 1e6 + 0.0).to_string())
        .collect::<Vec<_>>()
        .join(";")
        .into()
}

type Part = fn(Force) -> f64;

/// Each with its title and its unit. A positive moment stretches the side towards -T or -S, and a
/// shear is its slope.
const IN_MEMBERS: [(&str, &str, Part); 6] = [
    ("Axial", "kN", |own| own.force.x),
    ("Torsion", "kNm", |own| own.moment.x),
    ("ShearMajor", "kN", |own| -own.force.z),
    ("ShearMinor", "kN", |own| -own.force.y),
    ("MomentMajor", "kNm", |own| -own.moment.y),
    ("MomentMinor", "kNm", |own| own.moment.z),
];

fn member_cells(
    results: &Results,
    member: Entity,
    loadings: &[Entity],
    up: DVec3,
) -> Option<Vec<(String, &'static str, Value)>> {
    let all: Vec<Vec<MemberStation>> = loadings
        .iter()
        .map(|loading| results.member(member, *loading).ok())
        .collect::<Option<_>>()?;
    let middles: Vec<MemberStation> = loadings
        .iter()
        .map(|loading| {
            results
                .member_at(member, *loading, Along::Fraction(0.5))
                .ok()
        })
        .collect::<Option<_>>()?;
    let (rise, mut cells) = (
        up.dot(all.first()?.last()?.point - all.first()?.first()?.point),
        Vec::new(),
    );
    for (title, unit, value) in IN_MEMBERS {
        let over = |pick: fn(f64, f64) -> f64| {
            listed(all.iter().map(|own| {
                own.iter()
                    .map(|own| value(own.force))
                    .reduce(pick)
                    .unwrap_or(0.0)
            }))
        };
        let (start, end) = (over(|first, _| first), over(|_, last| last));
        let parts = match title {
            "Axial" if rise < 0.0 => {
                vec![
                    ("", over(|a, b| if b.abs() > a.abs() { b } else { a })),
                    ("Top", start),
                    ("Bottom", end),
                ]
            }
            "Axial" => vec![
                ("", over(|a, b| if b.abs() > a.abs() { b } else { a })),
                ("Top", end),
                ("Bottom", start),
            ],
            _ => vec![
                ("Max", over(f64::max)),
                ("Min", over(f64::min)),
                ("Start", start),
                ("Middle", listed(middles.iter().map(|own| value(own.force)))),
                ("End", end),
            ],
        };
        cells.extend(
            parts
                .into_iter()
                .map(|(part, values)| (format!("{title}{part}"), unit, values)),
        );
    }
    Some(cells)
}

/// The rows of the two tables, and then those of the unit table for them.
pub(crate) fn rows(w: &mut Writer) -> Vec<(String, Object)> {
    let (store, mut rows, mut units) = (w.store, Vec::new(), Vec::<Value>::new());
    let Some(results) = current(w) else {
        let why = Results::of(store).map(|own| {
            if own.is_stale() {
                "the model has been edited since it was solved"
            } else {
                "this layout has no tables for them"
            }
        });
        why.into_iter().for_each(|why| {
            w.losses.note(Finding::warning(
                codes::LOST,
                format!("the results are not written: {why}"),
            ));
        });
        return rows;
    };
    let mut loadings = results.signed(&mut w.losses);
    loadings.retain(|loading| w.key(*loading).is_some());
    let up = store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector());
    let mut add = |table: &str,
                   element: Entity,
                   (column, key): (&str, Option<String>),
                   cells: Vec<(String, &str, Value)>| {
        let name = format!(
            "Result {}",
            w.key(element).unwrap_or_else(|| store.label(element))
        );
        let kinds = vec!["FirstOrderLinear"; loadings.len()].join(";");
        let mut row = json!({"Name": name, "ID": name, column: key, "LoadCombination": w.keys(loadings.iter().copied()), "AnalysisType": kinds});
        if !units.iter().any(|unit| unit["Entity"] == table) {
            units.extend(cells.iter().map(
                |(title, unit, _)| json!({"Entity": table, "Attribute": title, "Unit": unit}),
            ));
        }
        cells
            .into_iter()
            .for_each(|(title, _, values)| row[title] = values);
        rows.extend(row.as_object().map(|row| (table.to_owned(), row.clone())));
    };
    for support in store.all::<PointSupport>() {
        let Ok(all) = loadings
            .iter()
            .map(|loading| results.reaction(support, *loading))
            .collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        let cell = |(index, axis): (usize, &str)| {
            (
                format!("Reaction{axis}"),
                if index < 3 { "kN" } else { "kNm" },
                listed(all.iter().map(|own| own.value.to_array()[index])),
            )
        };
        add(
            REACTIONS,
            support.entity(),
            ("Point", w.key(support.vertex)),
            ["X", "Y", "Z", "XX", "YY", "ZZ"]
                .into_iter()
                .enumerate()
                .map(cell)
                .collect(),
        );
    }
    for member in store.all::<CurveMember>() {
        member_cells(results, member.entity(), &loadings, up)
            .into_iter()
            .for_each(|cells| add(FORCES, member.entity(), ("Member", w.key(member)), cells));
    }
    w.losses.note(Finding::info(
        codes::LOST,
        "the reactions of point supports and the forces in curve members are written; other \
         results are not",
    ));
    rows.extend(units.into_iter().filter_map(|unit| {
        Some((
            crate::attributes::UNITS.name.to_owned(),
            unit.as_object()?.clone(),
        ))
    }));
    rows
}
