//! What `check` finds in a model that is valid.

mod digest;
mod duplicates;

use purlin_benches::Loose;

use crate::common::*;

/// A member B1 of 6 m along X, with a support at its start.
const HELD: &str = r#"AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (section: "P")),
    AddSupport(at: (0, 0, 0)),"#;

/// The codes of what `check` finds in [`HELD`] after more edits.
fn codes(edits: &str) -> Vec<&'static str> {
    scripted(&format!("{HELD}{edits}"))
        .check()
        .iter()
        .map(|finding| finding.code)
        .collect()
}

/// The edit that adds a member of the section "P" through some points.
fn member(through: &str) -> String {
    format!(r#"AddMember(through: [{through}], with: (section: "P")),"#)
}

#[test]
fn a_sound_model_has_no_findings() {
    assert_eq!(codes(&member("(6, 0, 0), (6, 4, 0)")), [] as [&str; 0]);
}

#[test]
fn a_near_miss_is_reported_with_its_place_its_gap_and_its_members() {
    let findings = scripted(&format!("{HELD}{}", member("(2, 0.02, 0), (2, 4, 0)"))).check();
    let [miss] = with_code(&findings, "near-miss")[..] else {
        panic!("{findings:#?}")
    };
    assert_eq!(miss.elements, ["B1", "B2"]);
    close(miss.distance.unwrap(), 0.02);
    near(miss.at.unwrap(), xyz(2, 0.02, 0));
    assert_eq!(with_code(&findings, "floating")[0].elements, ["B2"]);
    // 60 mm is no near miss, but is still within B1, which is 200 mm wide.
    assert_eq!(
        codes(&member("(2, 0.06, 0), (2, 4, 0)")),
        ["solids-touch", "floating"]
    );
    // A free end that points at B1 is reported across 200 mm of air, but not across 400 mm.
    assert_eq!(
        codes(&member("(2, 0.3, 0), (2, 4, 0)")),
        ["solids-touch", "floating"]
    );
    assert_eq!(codes(&member("(2, 0.5, 0), (2, 4, 0)")), ["floating"]);
}

#[test]
fn each_way_of_touching_without_sharing_is_found() {
    let slab = vec![xyz(0, 0, 0), xyz(6, 0, 0), xyz(6, 4, 0), xyz(0, 4, 0)];
    let lines = [
        [xyz(3, 2, 0), xyz(3, 2, 3)],
        [xyz(3, 2, -1), xyz(3, 2, 3)],
        [xyz(1, 1, 0), xyz(2, 2, 0)],
    ];
    let wall = vec![xyz(2, 1, -1), xyz(2, 3, -1), xyz(2, 3, 1), xyz(2, 1, 1)];
    let with_line = lines.map(|line| Loose {
        lines: vec![line],
        polygons: vec![slab.clone()],
        ..Loose::default()
    });
    for loose in with_line.into_iter().chain([Loose {
        polygons: vec![slab, wall],
        ..Loose::default()
    }]) {
        assert!(
            !with_code(&loose.model().unwrap().check(), "not-connected").is_empty(),
            "{loose:?}"
        );
    }
}

#[test]
fn duplicate_and_overlapping_members_are_found() {
    assert_eq!(codes(&member("(6, 0, 0), (0, 0, 0)")), ["duplicate-member"]);
    assert_eq!(
        codes(&format!("{} Connect", member("(4, 0, 0), (9, 0, 0)"))),
        ["overlapping-members"]
    );
    let slab = |x: u32| {
        let body = r#"(body: (surface_type: Simple(thickness: 0.2, material: "M")))"#;
        format!(
            "AddSurfaceMember(outline: [({x}, 0, 0), (6, 0, 0), (6, 4, 0), ({x}, 4, 0)], with: \
             {body}),"
        )
    };
    assert_eq!(
        codes(&format!("{}{} Connect", slab(0), slab(0))),
        ["duplicate-member"]
    );
    assert_eq!(
        codes(&format!("{}{} Connect", slab(0), slab(2))),
        ["overlapping-members"]
    );
}

#[test]
fn leftovers_and_missing_properties_are_found() {
    assert_eq!(codes("Add(Vertex(point: (9, 9, 9)))"), ["unused-vertex"]);
    assert_eq!(
        codes(r#"SplitMember(member: "B1", at: Distance(0.004))"#),
        ["short-edge"]
    );
    assert_eq!(codes("AddSupport(at: (9, 9, 9))"), ["idle-support"]);
    assert_eq!(
        codes("AddMember(through: [(6, 0, 0), (6, 4, 0)])"),
        ["missing-property"]
    );
    assert_eq!(
        codes(r#"Set(element: "M", values: (poisson_ratio: 4))"#),
        ["implausible-value"]
    );
}
