//! The order of findings, folding them, and the names in them.

use super::{HELD, codes, member};
use crate::common::*;

#[test]
fn what_changes_the_structure_comes_before_what_is_untidy() {
    let edits = "Add(Vertex(point: (9, 9, 9))), AddMember(through: [(2, 0.02, 0), (2, 4, 0)])";
    assert_eq!(
        codes(edits),
        ["near-miss", "floating", "missing-property", "unused-vertex"]
    );
}

/// Joists that stop short of B1: the first by 11 mm, and each next one by 1 mm more.
fn joists(count: u32) -> Model {
    let joist = |number: u32| {
        let x = 0.5 * f64::from(number);
        member(&format!("({x}, 0.0{}, 0), ({x}, 4, 0)", 10 + number))
    };
    scripted(&(HELD.to_owned() + &*(1..=count).map(joist).collect::<String>()))
}

#[test]
fn many_findings_of_one_cause_are_one_that_keeps_every_place_and_name() {
    assert_eq!(with_code(&joists(8).check(), "near-miss").len(), 8);
    let findings = joists(11).check();
    let [miss] = with_code(&findings, "near-miss")[..] else {
        panic!("{findings:#?}")
    };
    assert_eq!(
        miss.message,
        "B1 and B12 miss by 21.0 mm; and 10 more like it"
    );
    close(miss.distance.unwrap(), 0.021);
    assert_eq!(
        [
            miss.elements.len(),
            miss.entities.len(),
            miss.occurrences.len()
        ],
        [12, 12, 11]
    );
    for occurrence in &miss.occurrences {
        let at = occurrence.at.unwrap();
        close(occurrence.distance.unwrap(), 0.01 + 0.002 * at.x);
    }
}

#[test]
fn different_causes_with_one_code_are_not_folded_together() {
    let mut model = joists(11);
    let edits = r#"Set(element: ["B?", "B10"], values: (section: None)),
        Set(element: "M", values: (density: None))"#;
    run(&mut model, edits).unwrap();
    let findings = model.check();
    let missing = with_code(&findings, "missing-property");
    let counts: Vec<usize> = missing.iter().map(|one| one.elements.len()).collect();
    assert_eq!(counts, [1, 10]);
}

#[test]
fn a_name_that_is_only_a_number_has_its_description_beside_it() {
    let model = scripted(
        r#"Add(Storey(name: "339", elevation: 0, description: "Base")),
        Add(Storey(name: "L1", elevation: 3, description: "First floor")),
        Add(Material(name: "4169", poisson_ratio: 4,
            carried: (format: "XMI", cells: [("Description", Text("Concrete"))])))"#,
    );
    assert_eq!(
        named::<Storey>(&model, "339").to_string(),
        "Storey 339 (Base)"
    );
    assert_eq!(named::<Storey>(&model, "L1").to_string(), "Storey L1");
    let finding = &model.check()[0];
    assert!(
        finding.message.starts_with("Material 4169 (Concrete) "),
        "{finding}"
    );
    assert_eq!(finding.elements, ["4169"]);
}

#[test]
fn what_an_import_says_of_many_rows_is_one_finding_that_keeps_every_row() {
    let (bytes, _) = Format::Xmi.write(joists(11).store()).unwrap();
    let mut document: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
    for row in document["StructuralCurveMember"].as_array_mut().unwrap() {
        row["LocalAxisX"] = "0,0,1".into();
    }
    let (_, findings) = loaded(document.to_string()).unwrap();
    let is_about_the_axis = |finding: &&Finding| {
        let source = finding.source.as_ref();
        source.is_some_and(|source| source.column.as_deref() == Some("LocalAxisX"))
    };
    let [folded] = findings
        .iter()
        .filter(is_about_the_axis)
        .collect::<Vec<_>>()[..]
    else {
        panic!("{findings:#?}")
    };
    let rows = folded
        .occurrences
        .iter()
        .map(|one| one.source.as_ref().unwrap().row.unwrap());
    assert!(rows.eq(1..=12));
    assert_eq!(folded.elements.len(), 12);
}
