use purlin_core::{Finding, codes};
use serde_json::{Value, json};

use super::{Units, to_si};
use crate::attributes::{
    CURVE_ACTIONS, DISTANCE, E_MODULUS, FORCE, IX, MATERIALS, MOMENT, POINT_ACTIONS, POINTS,
    POISSON, PRESSURE, SECTIONS, SURFACE_ACTIONS, SURFACES, THICKNESS, X, Z,
};
use crate::document::Document;

fn read(file: Value) -> (Units, Vec<Finding>) {
    let mut findings = Vec::new();
    let document = Document::read(file, &mut findings).unwrap();
    (Units::read(&document, &mut findings), findings)
}

/// The units of a file of tables that states just one.
fn stating(entity: &str, attribute: &str, unit: &str) -> Units {
    let row = json!({"Entity": entity, "Attribute": attribute, "Unit": unit});
    let (units, _) = read(json!({"StructuralUnit": [row]}));
    units
}

/// A file of entities with no units, and with nodes at these places along X.
fn nodes_at(places: [f64; 2]) -> Value {
    let nodes = places.map(|x| json!({"EntityType": POINTS.entity, "X": x, "Y": 0, "Z": 0}));
    json!({"Entities": nodes})
}

#[test]
fn the_defaults_are_millimetres_and_kilonewtons() {
    let units = Units::default();
    assert_eq!(units.size(&POINTS, &X), Ok(1e-3));
    assert_eq!(units.size(&SECTIONS, &IX), Ok(1e-12));
    assert_eq!(units.size(&MATERIALS, &E_MODULUS), Ok(1e6));
    assert_eq!(units.size(&SURFACE_ACTIONS, &PRESSURE), Ok(1e3));
}

#[test]
fn places_follow_the_coordinates_and_sizes_do_not() {
    for entity in [POINTS.name, "XmiPoint3D"] {
        let units = stating(entity, "X", "m");
        assert_eq!(units.size(&POINTS, &Z), Ok(1.0));
        assert_eq!(units.size(&CURVE_ACTIONS, &DISTANCE), Ok(1.0));
        assert_eq!(units.size(&SURFACES, &THICKNESS), Ok(1e-3));
    }
}

#[test]
fn a_unit_that_is_unknown_or_of_another_dimension_is_the_error() {
    for unit in ["furlong", "kN"] {
        assert_eq!(stating(POINTS.name, "X", unit).size(&POINTS, &X), Err(unit));
    }
}

#[test]
fn the_word_unknown_and_the_unit_of_a_pure_number_are_passed_over() {
    assert_eq!(
        stating(POINTS.name, "X", "Unknown").size(&POINTS, &X),
        Ok(1e-3)
    );
    let units = stating(MATERIALS.name, "PoissonRatio", "mm");
    assert_eq!(units.size(&MATERIALS, &POISSON), Ok(1.0));
}

#[test]
fn a_column_of_forces_and_moments_gives_each_the_unit_that_fits() {
    let units = stating(POINT_ACTIONS.name, "LoadValue", "N or Nmm");
    assert_eq!(units.size(&POINT_ACTIONS, &FORCE), Ok(1.0));
    assert_eq!(units.size(&POINT_ACTIONS, &MOMENT), Ok(1e-3));
}

#[test]
fn only_kilonewtons_imply_a_unit_of_moment() {
    let in_kilonewtons = stating(POINT_ACTIONS.name, "LoadValue", "kN");
    assert_eq!(in_kilonewtons.size(&POINT_ACTIONS, &MOMENT), Ok(1e3));
    let in_kips = stating(POINT_ACTIONS.name, "LoadValue", "kip");
    assert_eq!(in_kips.size(&POINT_ACTIONS, &MOMENT), Err("kip"));
}

#[test]
fn coordinates_without_a_unit_are_told_by_their_spread() {
    let cases = [
        ([0.0, 499.0], "m"),
        ([0.0, 500.0], "mm"),
        ([400_000.0, 400_006.0], "m"),
    ];
    for (places, unit) in cases {
        let (units, findings) = read(nodes_at(places));
        assert_eq!(units.unit_of(&POINTS, &X), unit, "{places:?}");
        assert_eq!(findings.len(), 1);
        assert_eq!(findings[0].code, codes::ASSUMED);
    }
}

#[test]
fn tables_are_not_guessed_by_size() {
    let (units, findings) = read(json!({"StructuralPointConnection": [{"X": 0}, {"X": 6}]}));
    assert_eq!(units.unit_of(&POINTS, &X), "mm");
    assert!(findings.is_empty());
}

#[test]
fn a_length_without_a_unit_is_reported_beside_coordinates_in_metres() {
    let (_, findings) = read(json!({
        "StructuralUnit": [{"Entity": POINTS.name, "Attribute": "X", "Unit": "m"}],
        "StructuralSurfaceMember": [{"Thickness": 200, "ZOffset": 0}],
    }));
    assert_eq!(findings.len(), 1);
    let column = &findings[0].source.as_ref().unwrap().column;
    assert_eq!(column.as_deref(), Some("Thickness"));
}

#[test]
fn units_are_saved_as_triples_and_read_back() {
    let saved = stating(POINTS.entity, "X", "cm").to_json();
    assert_eq!(saved, json!([["StructuralPointConnection", "X", "cm"]]));
    assert_eq!(Units::from_json(saved).size(&POINTS, &X), Ok(1e-2));
}

#[test]
fn whole_millimetres_become_the_nearest_number_of_metres() {
    assert_eq!(to_si(9.0, 1e-3), 0.009);
    assert_eq!(to_si(2.5, 1e3), 2500.0);
}
