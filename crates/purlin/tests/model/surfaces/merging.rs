//! Merging surface members.

use crate::common::*;

const MERGE: &str = r#"MergeMembers(members: "S*")"#;

/// The edit that adds a slab of 200 mm between two corners at z = 0.
pub(super) fn slab([x0, y0, x1, y1]: [i32; 4]) -> String {
    format!(
        r#"AddSurfaceMember(outline: [({x0}, {y0}, 0), ({x1}, {y0}, 0), ({x1}, {y1}, 0),
            ({x0}, {y1}, 0)],
            with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),"#
    )
}

/// S1 and S2, of 3 by 4 m each and with their origins at their own corners, after more edits.
fn two_slabs(edits: &str) -> Model {
    scripted(&(slab([0, 0, 3, 4]) + &*slab([3, 0, 6, 4]) + edits))
}

/// Merges all the slabs, and shows that their area and the resultant of their loads stay.
#[track_caller]
fn merged(before: &Model) -> Model {
    let (mut after, _) = loaded(text(before)).unwrap();
    run(&mut after, MERGE).unwrap();
    assert_eq!(after.store().count::<SurfaceMember>(), 1);
    same_sizes_and_loads(before, &after);
    after
}

/// Loads of every kind on S2. Some reach beyond it, over S1, where they do not act.
const LOADS: &str = r#"
    Add(SurfaceLoad(case: "LC", host: "S1", value: Uniform((force: (0, 0, -1000))))),
    Add(SurfaceLoad(case: "LC", host: "S2", system: Local, eccentricity: Thickness(Top, 0.1),
        value: Plane((((0, 0), (force: (1, 2, 300))), ((3, 0), (force: (50, 0, 900))),
            ((0, 4), (force: (0, 70, 0))))))),
    Add(SurfaceLoad(case: "LC", host: "S2", value: Uniform((force: (0, 0, -700))),
        within: (points: [(-2, -2), (2, -2), (2, 2), (-2, 2)]))),
    Add(PointLoad(case: "LC", host: "S2", at: Surface((1, 1)), system: Local,
        value: (force: (10, 20, 30), moment: (1, 2, 3)))),
    Add(CurveLoad(case: "LC", host: "S2", at: Surface((points: [(-2, -1), (2, 2)])),
        system: Tangent,
        value: Linear([(0, (force: (10, 20, 30))), (1, (force: (0, 50, 900)))]))),
    Add(SurfaceThermalLoad(name: "Sun", case: "LC", host: "S2", top: 20, bottom: 5)),"#;

#[test]
fn two_slabs_become_one_face_and_their_loads_stay_where_they_were() {
    let model = merged(&two_slabs(LOADS));
    assert_eq!(model.store().count::<Face>(), 1);
    let sun = named::<SurfaceThermalLoad>(&model, "Sun");
    assert!(
        sun.within
            .as_ref()
            .unwrap()
            .points
            .iter()
            .all(|place| place.x >= 3.0)
    );
}

#[test]
fn a_slab_that_faces_down_and_is_turned_keeps_its_loads_and_regions_in_space() {
    // Its R is along Y and its T is down, so its S is along X.
    let upside_down = r#"AddSurfaceMember(outline: [(3, 0, 0), (3, 4, 0), (6, 4, 0), (6, 0, 0)],
            with: (r_axis: (0, 1, 0), body: (surface_type: Simple(thickness: 0.2,
                material: "M"), placement: Bottom))),
        Set(element: "S1", values: (body: (placement: Top))),
        Set(element: "LC", values: (self_weight: (1, 0, -1))),
        AddOpening(member: "S2", outline: [(5, 3, 0), (6, 3, 0), (6, 4, 0), (5, 4, 0)]),
        AddModifier(member: "S2", outline: [(3, 0, 0), (5, 0, 0), (5, 2, 0), (3, 2, 0)],
            with: (body: (offset: 0.05,
            surface_type: Tapered(points: (((0, 0), 0.3), ((2, 0), 0.4), ((0, 2), 0.6)),
                material: "M")))),"#;
    let model = merged(&scripted(&(slab([0, 0, 3, 4]) + upside_down + LOADS)));
    let sun = named::<SurfaceThermalLoad>(&model, "Sun");
    assert_eq!([sun.top, sun.bottom], [5.0, 20.0]);
}

#[test]
fn a_merge_undoes_a_split() {
    let loads = r#"Add(SurfaceLoad(name: "All", case: "LC", host: "S1",
        value: Uniform((force: (0, 0, -1000))))),
        Add(SurfaceLoad(name: "Patch", case: "LC", host: "S1",
            value: Uniform((force: (0, 0, -500))),
            within: (points: [(1, 1), (3, 1), (3, 2), (1, 2)]))),
        SplitSurfaceMember(member: "S1", along: [(2, -1, 0), (2, 5, 0)]),
        SplitSurfaceMember(member: "S*", along: [(-1, 3, 0), (7, 3, 0)]),"#;
    let model = merged(&scripted(&(slab([0, 0, 6, 4]) + loads)));
    assert_eq!(model.store().count::<SurfaceLoad>(), 2);
    assert_eq!(named::<SurfaceLoad>(&model, "All").within, None);
}

#[test]
fn slabs_that_adjoin_without_being_connected_merge_in_any_order() {
    let corners = [[0, 0, 3, 4], [6, 2, 9, 7], [3, 1, 6, 3]];
    merged(&scripted(&(corners.map(slab).concat() + LOADS)));
}

#[test]
fn ribs_supports_and_releases_away_from_the_joint_follow() {
    let mut before = two_slabs(
        r#"AddMember(through: [(3, 0, 0), (3, 4, 0)], with: (section: "P", rib_of: "S2")),
        AddSurfaceSupport(member: "S2", with: (name: "Bed", represents: ["S2"])),"#,
    );
    release_side(&mut before, 6);
    let model = merged(&before);
    let slab = named::<SurfaceMember>(&model, "S1");
    assert_eq!(named::<Rib>(&model, "B1").0, slab.handle());
    let bed = named::<Represents>(&model, "Bed");
    assert_eq!(bed.0[0].entity(), slab.entity());
    close(
        DefinedSurface::of(model.store(), bed)
            .unwrap()
            .area()
            .unwrap(),
        12,
    );
    let side = edge_at(model.store(), xyz(6, 2, 0));
    assert_eq!(
        model.store().fixity_at(slab, side).unwrap(),
        Fixities::PINNED
    );
}

/// Releases S2 along its side at this x.
fn release_side(model: &mut Model, x: i32) {
    let edit = model.edit(|tx| {
        let wire = tx.add(Wire::new([edge_at(tx.store(), xyz(x, 2, 0))]))?;
        let release = ReleaseAspect::new(ReleaseAt::Wire(wire), Fixities::PINNED);
        tx.set(
            tx.find::<SurfaceMember>("S2")?,
            Releases::from_iter([release]),
        )
    });
    edit.unwrap();
}

#[test]
fn a_hinge_between_slabs_refuses_their_merge() {
    let mut model = two_slabs("");
    release_side(&mut model, 3);
    assert!(
        refused(&mut model, MERGE)
            .message
            .contains("release between them")
    );
}

#[test]
fn whatever_would_be_lost_refuses_the_merge_with_the_reason() {
    let set = |values: &str| format!(r#"Set(element: "S2", values: ({values})),"#);
    let turned = set("r_axis: (0, 1, 0)");
    let on_both = |values: &str| format!(r#"{turned}Set(element: "S*", values: ({values})),"#);
    let stray = r#"Add(PointLoad(case: "LC", host: "S2", at: Surface((-1, 1)),
        value: (force: (0, 0, 1)))),"#;
    let free =
        r#"Add(FreeLoad(case: "LC", system: Local, shape: Point((4, 1, 0), (force: (1, 0, 0))))),"#;
    for (edits, reason) in [
        (
            set("body: (surface_type: Simple(thickness: 0.3))"),
            "thickness",
        ),
        (set("body: (offset: 0.1)"), "offset"),
        (set("class: Wall"), "class"),
        (set("bending: OneWay"), "differ in bending"),
        (on_both("bending: OneWay"), "span in different directions"),
        (on_both("plate_factors: (bending_r: 0.5)"), "factors"),
        (slab([6, 4, 9, 8]), "do not adjoin"),
        (slab([5, 1, 9, 3]), "overlap"),
        (
            slab([0, 4, 6, 8]).replace("8, 0)", "8, 1)"),
            "out of one plane",
        ),
        (stray.into(), "would come to act"),
        (turned.clone() + free, "goes by the axes of S2"),
    ] {
        let finding = refused(&mut two_slabs(&edits), MERGE);
        assert_eq!(finding.code, "cannot-merge", "{finding}");
        assert!(finding.message.contains(reason), "{finding}");
    }
}

#[test]
fn a_load_all_round_another_slab_merges_only_if_that_has_the_same() {
    let on = |host: &str| {
        format!(
            r#"Add(SurfaceLoad(case: "LC", host: "{host}", value: Uniform((force: (0, 0, -1))))),"#
        )
    };
    let core = r#"SplitSurfaceMember(member: "S1",
        along: [(1, 1, 0), (2, 1, 0), (2, 2, 0), (1, 2, 0), (1, 1, 0)]),"#;
    merged(&scripted(&(slab([0, 0, 6, 4]) + &*on("S1") + core)));
    let mut model = scripted(&(slab([0, 0, 6, 4]) + core + &*on("S1")));
    assert!(
        refused(&mut model, MERGE)
            .message
            .contains("would spread over it")
    );
}

/// Litres of paint, which add up in a merge.
#[derive(bevy_ecs::component::Component, Clone, Debug, PartialEq)]
struct Paint(f64);

impl Follow for Paint {
    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        let present = parts.iter().filter_map(|(_, paint)| paint.as_ref());
        Ok(Some(Self(present.map(|paint| paint.0).sum())))
    }
}

#[test]
fn the_components_of_a_host_follow() {
    let mut model = two_slabs("");
    let register = model.register(|schema| {
        schema.follow::<Paint>();
    });
    register.unwrap();
    let edit = model.edit(|tx| {
        let [keep, other] = [tx.find("S1")?, tx.find("S2")?];
        tx.set(keep, Paint(2.0))?;
        tx.set(other, Paint(3.0))?;
        tx.merge_surface_members(keep, &[other])
    });
    edit.unwrap();
    assert_eq!(*named::<Paint>(&model, "S1"), Paint(5.0));
}

#[test]
fn a_curved_slab_on_a_slope_keeps_its_loads() {
    let bay = r#"AddSurfaceMember(
        outline: (points: [(3, 0, 0), (3, 4, 0)], shapes: [Line, Arc(through: (5, 2, 0))]),
        with: (r_axis: (1, 2, 0), body: (surface_type: Simple(thickness: 0.2, material: "M")))),"#;
    let round_patch = r#"Add(SurfaceLoad(case: "LC", host: "S2", system: Projected((0, 0, 1)),
        value: Uniform((force: (0, 0, -300))),
        within: (points: [(0, 0), (3, 0)], shapes: [Arc(through: (1.5, 1.5, 0))]))),"#;
    let slope = "RotateModel(axis: (1, 2, 3), angle: 0.4), MoveModel(by: (400, 600, 0)),";
    merged(&scripted(
        &(slab([0, 0, 3, 4]) + bay + LOADS + round_patch + slope),
    ));
}

#[test]
fn supports_that_hold_alike_become_one_under_the_whole_member() {
    let on_soil = |stiffness: &str| {
        two_slabs(&format!(
            r#"AddSurfaceSupport(member: "S1",
                with: (name: "Bed", translation: (Fixed, Fixed, Spring(1e7)))),
            AddSurfaceSupport(member: "S2",
                with: (name: "Bed2", translation: (Fixed, Fixed, Spring({stiffness})))),
            Add(SurfaceLoad(case: "LC", host: "Bed2", value: Uniform((force: (0, 0, -700))))),"#
        ))
    };
    let model = merged(&on_soil("1e7"));
    assert_eq!(model.store().count::<SurfaceSupport>(), 1);
    assert_eq!(model.store().count::<Face>(), 1);
    let bed = DefinedSurface::of(model.store(), named::<SurfaceSupport>(&model, "Bed"));
    close(bed.unwrap().area().unwrap(), 24);
    let (read, _) = through(Format::Saf, &model);
    assert_eq!(read.store().count::<SurfaceSupport>(), 1);

    assert_eq!(merged(&on_soil("2e7")).store().count::<SurfaceSupport>(), 2);
}
