//! Surface members with openings and modifiers.

mod merging;
mod overhangs;
mod shared_types;

use std::f64::consts::PI;

use crate::common::*;

/// A slab S1 of 6 by 4, 0.2 thick, under 5 kN/m² in the case "LC" and its weight in the case "G".
const SLAB: &str = r#"AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)],
        with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),
    Add(SurfaceLoad(case: "LC", host: "S1", value: Uniform((force: (0, 0, -5e3))))),
    Add(LoadCase(name: "G", self_weight: (0, 0, -1))),"#;

/// The edit that gives S1 a rectangular "Opening" or "Modifier" between two corners.
pub(crate) fn region(edit: &str, [x0, y0, x1, y1]: [i32; 4], with: &str) -> String {
    let outline = format!("[({x0}, {y0}, 0), ({x1}, {y0}, 0), ({x1}, {y1}, 0), ({x0}, {y1}, 0)]");
    format!(r#"Add{edit}(member: "S1", outline: {outline}, with: ({with})),"#)
}

/// The slab with an opening of 2 by 1, and a round one of 1 m across.
pub(crate) fn pierced() -> Model {
    let round = "(points: [(5, 2, 0)], shapes: [Circle(centre: (4.5, 2, 0), normal: (0, 0, 1))])";
    scripted(&format!(
        r#"{SLAB}{} AddOpening(member: "S1", outline: {round})"#,
        region("Opening", [1, 1, 3, 2], "")
    ))
}

/// The field that gives a modifier its thickness.
fn thick(thickness: f64) -> String {
    format!("body: (surface_type: Simple(thickness: {thickness}))")
}

/// The volume in m³, from the self-weight at 2500 kg/m³.
fn volume(model: &Model) -> f64 {
    -total(model, "G").force.z / GRAVITY / 2500.0
}

#[test]
fn openings_are_kept_and_carry_no_load() {
    for format in [Format::Ron, Format::Saf] {
        let (model, _) = through(format, &pierced());
        close(model.summary().unwrap().surface_area, 22.0 - PI / 4.0);
        within(-total(&model, "LC").force.z, 106_073.0, 1e-6);
    }
}

#[test]
fn openings_and_loads_move_with_the_model() {
    let mut model = pierced();
    let before = total(&model, "LC");
    run(&mut model, "MoveModel(by: (10, 0, 0))").unwrap();
    same_force(total(&model, "LC"), before.at_arm(xyz(10, 0, 0)));
    assert!(
        model
            .store()
            .all::<Edge>()
            .all(|edge| edge.curve().unwrap().bounds().min.x >= 10.0)
    );
    close(model.summary().unwrap().surface_area, 22.0 - PI / 4.0);
}

#[test]
fn the_same_side_of_a_round_slab_stays_warm() {
    for (sign, format) in [1, -1]
        .into_iter()
        .flat_map(|sign| [(sign, Format::Ron), (sign, Format::Saf)])
    {
        let round = format!(
            "(points: [(2, 0, 0)], shapes: [Circle(centre: (0, 0, 0), normal: (0, 0, {sign}))])"
        );
        let model = scripted(&format!(
            r#"AddSurfaceMember(outline: {round},
                with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),
            Add(SurfaceThermalLoad(case: "LC", host: "S1", top: 20, bottom: 0))"#
        ));
        let (model, _) = through(format, &model);
        let heat = model.store().all::<SurfaceThermalLoad>().next().unwrap();
        let normal = DefinedSurface::of(model.store(), heat.host)
            .unwrap()
            .axes()
            .t();
        near(normal * (heat.top - heat.bottom), xyz(0, 0, 20 * sign));
        close(model.summary().unwrap().surface_area, 4.0 * PI);
    }
}

#[test]
fn openings_may_overlap_each_other_and_touch_or_cross_the_boundary() {
    let area = |openings: &[[i32; 4]]| {
        let edits: String = openings
            .iter()
            .map(|corners| region("Opening", *corners, ""))
            .collect();
        scripted(&format!("{SLAB}{edits}"))
            .summary()
            .unwrap()
            .surface_area
    };
    close(area(&[[1, 1, 3, 3], [2, 2, 4, 3]]), 24 - 4 - 1);
    close(area(&[[0, 0, 2, 1]]), 22);
    close(area(&[[5, 3, 8, 6]]), 23);
    let mut model = scripted(SLAB);
    assert_eq!(
        refused(&mut model, &region("Opening", [7, 1, 8, 2], "")).code,
        "region-outside"
    );
    assert_eq!(
        refused(&mut model, &region("Opening", [0, 0, 6, 4], "")).code,
        "nothing-left"
    );
}

#[test]
fn modifiers_resolve_by_priority_and_an_opening_cuts_through_them() {
    let modifiers = region("Modifier", [0, 0, 3, 2], &thick(0.3))
        + &*region("Modifier", [2, 1, 4, 3], &thick(0.5));
    let mut model = scripted(&format!("{SLAB}{modifiers}"));
    close(volume(&model), 15.0 * 0.2 + 5.0 * 0.3 + 4.0 * 0.5);
    assert_eq!(
        refused(&mut model, r#"Set(element: "R1", values: (priority: 1))"#).code,
        "same-priority"
    );
    run(&mut model, r#"Set(element: "R1", values: (priority: 2))"#).unwrap();
    close(volume(&model), 15.0 * 0.2 + 6.0 * 0.3 + 3.0 * 0.5);
    run(&mut model, &region("Opening", [2, 1, 3, 2], "")).unwrap();
    close(volume(&model), 15.0 * 0.2 + 5.0 * 0.3 + 3.0 * 0.5);
}

#[test]
fn tapered_and_deck_types_weigh_what_their_shapes_give() {
    let volume_of = |surface_type: &str| {
        volume(&scripted(&format!(
            r#"{SLAB} Set(element: "S1", values: (body: (surface_type: {surface_type})))"#
        )))
    };
    close(
        volume_of(
            r#"Tapered(points: (((0, 0), 0.2), ((6, 0), 0.4), ((0, 4), 0.2)), material: "M")"#,
        ),
        24.0 * 0.3,
    );
    // A rib has a top of 0.09, a bottom of 0.15 and two webs of 0.05; its trough holds 0.04 by
    // 0.18.
    let profile =
        "profile: (depth: 0.04, pitch: 0.3, trough_top: 0.21, trough_bottom: 0.15, gauge: 0.001)";
    close(
        volume_of(&format!(r#"SteelDeck({profile}, material: "M")"#)),
        80.0 * 0.34 * 0.001,
    );
    let composite = format!(r#"CompositeDeck({profile}, deck: "M", thickness: 0.1, filling: "M")"#);
    close(
        volume_of(&composite),
        80.0 * (0.34 * 0.001 + 0.04 * 0.18) + 2.4,
    );
}

#[test]
fn splitting_a_surface_member_shares_out_its_openings_loads_and_releases() {
    let mut model = pierced();
    let release = |tx: &mut Transaction| {
        let side = tx.add(Wire::new([edge_at(tx.store(), xyz(3, 0, 0))]))?;
        let hinge = ReleaseAspect::new(ReleaseAt::Wire(side), Fixities::PINNED);
        tx.set(
            tx.find::<SurfaceMember>("S1")?,
            Releases::from_iter([hinge]),
        )
    };
    model.edit(release).unwrap();
    let before = total(&model, "LC");
    run(
        &mut model,
        r#"SplitSurfaceMember(member: "S1", along: [(2, -1, 0), (2, 5, 0)])"#,
    )
    .unwrap();
    same_force(total(&model, "LC"), before);
    let store = model.store();
    assert_eq!(
        (
            store.count::<SurfaceMember>(),
            store.count::<SurfaceMemberOpening>()
        ),
        (2, 3)
    );
    for (x, area) in [(1, 7.0), (4, 15.0 - PI / 4.0)] {
        let side = edge_at(store, xyz(x, 0, 0));
        let piece = store.meeting_at(side)[0];
        assert_eq!(store.fixity_at(piece, side).unwrap(), Fixities::PINNED);
        assert_eq!(
            store
                .fixity_at(piece, edge_at(store, xyz(2, 3, 0)))
                .unwrap(),
            Fixities::FIXED
        );
        close(
            Resultants::new(store)
                .on(piece, named::<LoadCase>(&model, "LC"))
                .unwrap()
                .force
                .z,
            -5e3 * area,
        );
    }
}
