//! The least and the greatest forces in each member, over some cases and combinations.

use purlin::{CurveMember, Entity, Extremes, Results, Store, SurfaceMember};
use serde_json::{Value, json};

use crate::report::Report;
use crate::text::{Row, in_kilo};

/// The titles of a curve member's forces along, and moments about, its R, S and T.
const CURVE_TITLES: [&str; 6] = [
    "N [kN]", "Vs [kN]", "Vt [kN]", "Mr [kNm]", "Ms [kNm]", "Mt [kNm]",
];
/// The titles of a surface member's three membrane forces, three moments and two shears.
const SURFACE_TITLES: [&str; 8] = [
    "nr [kN/m]",
    "ns [kN/m]",
    "nrs [kN/m]",
    "mr [kNm/m]",
    "ms [kNm/m]",
    "mrs [kNm/m]",
    "vr [kN/m]",
    "vs [kN/m]",
];

/// The extremes of the forces anywhere in one member.
struct Envelope {
    member_name: String,
    /// One for each of the [`CURVE_TITLES`] or [`SURFACE_TITLES`], in that order. Its `min` and
    /// `max` are each a value in SI units, and the loading that gives that value.
    extremes: Vec<Extremes>,
}

impl Envelope {
    /// A row of the least values and a row of the greatest, with N turned into kN.
    fn rows(&self) -> [Row; 2] {
        let figure = |(value, _loading): (f64, Entity)| in_kilo(value);
        let least = self.extremes.iter().map(|force| figure(force.min));
        let greatest = self.extremes.iter().map(|force| figure(force.max));
        [
            Row::new(&self.member_name).cell("min").cells(least),
            Row::new(&self.member_name).cell("max").cells(greatest),
        ]
    }

    /// The least and the greatest values as JSON in SI units, each with the name of the loading
    /// that gives it.
    fn json(&self, store: Store<'_>) -> Value {
        let entry = |(value, loading): (f64, Entity)| {
            let under = store.label(loading);
            json!({"value": value, "under": under})
        };
        let least: Value = self.extremes.iter().map(|force| entry(force.min)).collect();
        let greatest: Value = self.extremes.iter().map(|force| entry(force.max)).collect();
        json!({"name": self.member_name, "min": least, "max": greatest})
    }
}

/// Adds the envelope over `loadings` of each member that has results: a table for the curve members
/// and one for the surface members, and one list of both in the JSON.
pub(super) fn add_envelopes(
    report: &mut Report,
    store: Store<'_>,
    results: &Results,
    loadings: &[Entity],
) {
    // The results are fresh and the loadings solved, so this is `None` only for a member that took
    // no part in the analysis.
    let envelope_of = |member: Entity| {
        Some(Envelope {
            member_name: store.label(member),
            // ABS and SRSS terms of a combination count with both signs.
            extremes: results.envelope(member, loadings).ok()?,
        })
    };
    let curves = store.all::<CurveMember>().map(Entity::from);
    let surfaces = store.all::<SurfaceMember>().map(Entity::from);
    let of_curves: Vec<Envelope> = curves.filter_map(envelope_of).collect();
    let of_surfaces: Vec<Envelope> = surfaces.filter_map(envelope_of).collect();

    add_table(report, &CURVE_TITLES, &of_curves);
    add_table(report, &SURFACE_TITLES, &of_surfaces);
    let envelopes = of_curves.iter().chain(&of_surfaces);
    let list = envelopes.map(|envelope| envelope.json(store)).collect();
    report.set("envelopes", list);
}

/// Adds a blank line and a table of envelopes, unless there are none.
fn add_table(report: &mut Report, titles: &[&str], envelopes: &[Envelope]) {
    if envelopes.is_empty() {
        return;
    }
    let mut rows = vec![Row::new("envelope").cell("").cells(titles.iter().copied())];
    rows.extend(envelopes.iter().flat_map(Envelope::rows));
    report.line("");
    report.table(&rows);
}
