//! Copies, arrays and mirror images: what goes along, and what they are joined to.

use bevy_ecs::prelude::Component;
use serde::{Deserialize, Serialize};

use crate::common::*;

/// A portal of 6 by 3 m on the storey "Level 1", on two supports, with 10 kN at each eave and 1
/// kN/m on its beam.
const PORTAL: &str = r#"Add(Storey(name: "Level 1", elevation: 3)),
    Add(Vertex(name: "Left", point: (0, 0, 3))), Add(Vertex(name: "Right", point: (6, 0, 3))),
    AddMember(through: [(0, 0, 0), "Left"], with: (name: "C1")),
    AddMember(through: [(6, 0, 0), "Right"], with: (name: "C2")),
    AddMember(through: ["Left", "Right"], with: (name: "B", external_ids: (saf: "7"))),
    AddSupport(at: (0, 0, 0)), AddSupport(at: (6, 0, 0)), AssignStoreys,
    Add(CurveLoad(case: "LC", host: "B", value: Uniform((force: (0, 0, -1e3))))),
    AddEach(of: ["Left", "Right"],
        element: PointLoad(case: "LC", host: "$", value: (force: (0, 0, -1e4)))),"#;

const SLAB: &str = r#"AddSurfaceMember(outline: [(0, 0, 3), (6, 0, 3), (6, 4, 3), (0, 4, 3)],
    with: (name: "S")),"#;

/// Makes edits, and shows that they draw no warning.
#[track_caller]
fn quietly(model: &mut Model, edits: &str) {
    let findings = run(model, edits).unwrap().findings;
    assert!(
        findings.iter().all(|said| said.severity == Severity::Info),
        "{findings:?}"
    );
}

fn part_count(model: &Model) -> usize {
    model.store().parts().unwrap().len()
}

#[test]
fn copied_storeys_stand_on_each_other_with_their_loads_and_without_the_supports() {
    for storey in [r#""Level 1""#, r#"(storey: "Level 1")"#] {
        let mut model = scripted(PORTAL);
        quietly(
            &mut model,
            &format!("Copy(element: {storey}, by: (0, 0, 3), count: 2)"),
        );
        assert_eq!(topology(&model), [8, 9, 0]);
        assert_eq!(model.store().count::<PointSupport>(), 2);
        close(total(&model, "LC").force.z, -3.0 * 26e3);

        let top = named::<Storey>(&model, "Level 3");
        close(top.elevation, 9);
        let beam = named::<CurveMember>(&model, "B.3");
        assert_eq!(beam.aspect(), Some(&OnStorey(top.handle())));
        assert!(beam.aspect::<ExternalIds>().is_none());

        // The loads at the feet of the top storey belong to the one below.
        quietly(&mut model, r#"Copy(element: "Level 3", by: (0, 0, 3))"#);
        close(total(&model, "LC").force.z, -4.0 * 26e3);
    }
}

#[test]
fn bays_side_by_side_share_their_columns_supports_and_joint_loads() {
    let mut model = scripted(PORTAL);
    quietly(
        &mut model,
        r#"Copy(element: ["C*", "B"], by: (6, 0, 0), count: 2)"#,
    );
    assert_eq!(topology(&model), [8, 7, 0]);
    assert_eq!(model.store().count::<CurveMember>(), 7);
    assert_eq!(model.store().count::<PointSupport>(), 4);
    assert_eq!(model.store().count::<Storey>(), 1);
    close(total(&model, "LC").force.z, -(18e3 + 40e3));
}

#[test]
fn a_half_that_is_mirrored_is_joined_on_the_plane_and_not_doubled_there() {
    let mut model = scripted(PORTAL);
    quietly(
        &mut model,
        r#"Mirror(element: "Level 1", about: (6, 0, 0), normal: (1, 0, 0))"#,
    );
    assert_eq!(topology(&model), [6, 5, 0]);
    assert_eq!(model.store().count::<PointSupport>(), 3);
    same_force(total(&model, "LC"), down(12 + 30).at_arm(xyz(6, 0, 0)));
}

#[test]
fn copies_are_joined_where_they_land_on_edges_and_faces() {
    let mut model = scripted(&format!(
        r#"{SLAB} AddMember(through: [(1, 0, 3), (1, 4, 3)], with: (name: "J")),
        AddSurfaceMember(outline: [(2, 1, 0), (2, 3, 0), (2, 3, 3), (2, 1, 3)], with: (name: "W")),
        Connect()"#
    ));
    quietly(&mut model, r#"Copy(element: "J", by: (2, 0, 0), count: 2)"#);
    quietly(&mut model, r#"Copy(element: "W", by: (2, 0, 3))"#);
    assert_eq!(part_count(&model), 1);
    assert!(connect(&mut model).is_empty());
}

#[test]
fn a_movement_joint_stays_open_in_a_copied_storey() {
    let mut model = scripted(
        r#"AddMember(through: [(0, 0, 0), (0, 0, 3)]), AddMember(through: [(0, 0, 3), (-4, 0, 3)]),
        Add(Vertex(name: "Foot", point: (0, 0, 0))), Add(Vertex(name: "Head", point: (0, 0, 3))),
        AddMember(through: ["Foot", "Head"]), AddMember(through: ["Head", (4, 0, 3)])"#,
    );
    quietly(
        &mut model,
        r#"Copy(element: "B*", by: (0, 0, 3), count: 2)"#,
    );
    assert_eq!(model.store().count::<CurveMember>(), 12);
    assert_eq!(part_count(&model), 2);
}

#[test]
fn a_slab_brings_its_opening_its_releases_and_its_free_loads() {
    let mut model = scripted(&format!(
        r#"{SLAB} AddOpening(member: "S", outline: [(1, 1, 3), (2, 1, 3), (2, 2, 3), (1, 2, 3)]),
        Set(element: "S", values: (releases: [(at: Location, fixities: PINNED)])),
        Add(FreeLoad(case: "LC", shape: Point((5, 3, 3), (force: (0, 0, -1e3)))))"#
    ));
    quietly(
        &mut model,
        r#"Copy(element: "O1", by: (1.5, 0, 0), count: 2)"#,
    );
    quietly(&mut model, r#"Copy(element: "S", by: (0, 0, 3))"#);
    close(model.summary().unwrap().surface_area, 2 * 21);
    assert!(
        named::<Releases>(&model, "S.2")
            .at(ReleaseAt::Location)
            .is_some()
    );
    same_force(total(&model, "LC"), down(2).at_arm(xyz(5, 3, 0)));
}

#[test]
fn an_array_may_turn() {
    let mut model = scripted(
        r#"AddMember(through: [(0, 0, 0), (2, 0, 0)]),
        Add(PointLoad(case: "LC", host: "B1", at: Curve(1), value: (force: (0, 1, 0))))"#,
    );
    let quarter = std::f64::consts::FRAC_PI_2;
    quietly(
        &mut model,
        &format!(r#"Copy(element: "B1", count: 3, turn: (axis: (0, 0, 1), angle: {quarter}))"#),
    );
    assert_eq!(topology(&model), [5, 4, 0]);
    same_force(total(&model, "LC"), Force::couple([0.0, 0.0, 8.0]));
}

#[test]
fn what_cannot_go_along_is_refused_or_named() {
    let mut model = scripted(&format!(
        r#"{SLAB} AddMember(through: [(0, 0, 3), (6, 0, 3)], with: (name: "R", rib_of: "S")),
        Add(CurveLoad(name: "Q", case: "LC", host: "R", value: Uniform((force: (0, 0, -1)))))"#
    ));
    let code_of = |model: &mut Model, edit| refused(model, edit).code;
    assert_eq!(
        code_of(&mut model, r#"Copy(element: "Q", by: (0, 0, 1))"#),
        "bad-value"
    );
    assert_eq!(
        code_of(&mut model, r#"Copy(element: "R", count: 0)"#),
        "bad-value"
    );
    assert_eq!(
        code_of(&mut model, r#"Mirror(element: "R", normal: (0, 0, 0))"#),
        "bad-value"
    );

    let findings = run(&mut model, r#"Copy(element: "R")"#).unwrap().findings;
    assert_eq!(with_code(&findings, "nothing-selected").len(), 1);
    let findings = run(&mut model, r#"Copy(element: "R", by: (0, 0, 1))"#)
        .unwrap()
        .findings;
    assert!(
        findings[0]
            .message
            .contains("still refers to SurfaceMember S")
    );
}

/// A host's aspect that holds a direction, and knows only of rigid motions.
#[derive(Component, Clone, Debug, PartialEq)]
struct Facing(DVec3);

impl Follow for Facing {
    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self(motion.vector(self.0))))
    }
}

/// A host's kind of element, which hangs on a member.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Sensor {
    on: Handle<CurveMember>,
}

impl Element for Sensor {
    const KIND: &'static str = "Sensor";
}

impl Follow for Sensor {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.on);
    }
}

#[test]
fn a_hosts_components_are_copied_and_one_that_cannot_be_mirrored_refuses() {
    let mut model = scripted("AddMember(through: [(1, 0, 0), (2, 0, 0)])");
    let add_types = |schema: &mut Schema| {
        schema.follow::<Facing>().element::<Sensor>();
    };
    model.register(add_types).unwrap();
    let beam = named::<CurveMember>(&model, "B1").handle();
    let half_turn = Motion::rotation(DVec3::ZERO, DVec3::Z, std::f64::consts::PI);
    let (copies, _) = model
        .edit(|tx| {
            tx.set(beam, Facing(DVec3::X))?;
            tx.add(Sensor { on: beam })?;
            tx.copy(&[beam.entity()], half_turn, 1)
        })
        .unwrap();
    let copy = model.store().cast::<Facing>(copies[0]).unwrap();
    near(copy.0, DVec3::NEG_X);
    assert_eq!(copy.users::<Sensor>().count(), 1);

    let finding = refused(
        &mut model,
        r#"Mirror(element: "B1", about: (0, 1, 0), normal: (0, 1, 0))"#,
    );
    assert!(finding.message.contains("Facing"));
}

#[test]
fn every_class_is_mirrored_with_its_loads_and_mirrored_back() {
    let (mut model, _) = loaded(std::fs::read(asset("every-class.ron")).unwrap()).unwrap();
    let (original, _) = through(Format::Ron, &model);
    let mirror = Mirror::new(DVec3::ZERO, xyz(3, 4, 0)).unwrap();
    model.edit(|tx| tx.mirror_model(mirror)).unwrap();
    for case in original.store().all::<LoadCase>() {
        let before = total(&original, case.name().unwrap());
        let after = total(&model, case.name().unwrap());
        near(after.force, mirror.vector(before.force));
        near(after.moment, mirror.moment(before.moment));
    }
    model.edit(|tx| tx.mirror_model(mirror)).unwrap();
    same_sizes_and_loads(&original, &model);
}

#[test]
fn a_copied_storey_is_linked_to_the_one_below_as_its_original_is() {
    // Each column stands 0.2 m above the axis of the beam below it.
    let mut model = scripted(
        r#"Add(Vertex(name: "Axis", point: (0, 0, 0))),
        Add(Vertex(name: "Foot", point: (0, 0, 0.2))),
        AddMember(through: ["Axis", (4, 0, 0)], with: (name: "Ground")),
        AddMember(through: ["Foot", (0, 0, 3)], with: (name: "C")),
        AddMember(through: [(0, 0, 3), (4, 0, 3)], with: (name: "B")),
        Add(RigidLink(sides: (Vertex("Axis"), Vertex("Foot")), fixities: FIXED))"#,
    );
    quietly(
        &mut model,
        r#"Copy(element: ["C", "B"], by: (0, 0, 3), count: 2)"#,
    );
    assert_eq!(model.store().count::<RigidLink>(), 3);
    assert_eq!(part_count(&model), 1);
}

#[test]
fn the_sample_building_grows_by_two_storeys() {
    let (mut model, _) = loaded(std::fs::read(asset("building.ron")).unwrap()).unwrap();
    connect(&mut model);
    let before = model.summary().unwrap();
    let supports = model.store().count::<PointSupport>();
    quietly(
        &mut model,
        r#"Copy(element: "Roof", by: (0, 0, 3.5), count: 2)"#,
    );
    assert_eq!(model.store().count::<Storey>(), before.counts.storeys + 2);
    assert_eq!(model.store().count::<PointSupport>(), supports);
    assert_eq!(part_count(&model), 1);
    assert!(connect(&mut model).is_empty());
    let mirror = r#"Mirror(element: (class: Column), about: (-1, 0, 0), normal: (1, 0, 0))"#;
    quietly(&mut model, mirror);
}

#[test]
fn a_storey_brings_the_panels_that_lie_in_it_and_other_members_name_them() {
    let mut model = scripted(&format!(
        r#"{PORTAL} AddLoadPanel(outline: [(0, 0, 0), (6, 0, 0), "Right", "Left"],
            with: (name: "Facade")),
        Add(SurfaceLoad(case: "LC", host: "Facade", value: Uniform((force: (0, 1e3, 0)))))"#
    ));
    let edit = r#"Copy(element: "C*", by: (0, 5, 0))"#;
    let findings = run(&mut model, edit).unwrap().findings;
    assert_eq!(with_code(&findings, "assumed")[0].elements, ["Facade"]);
    model.undo().unwrap();

    quietly(
        &mut model,
        r#"Copy(element: "Level 1", by: (0, 0, 3), count: 2)"#,
    );
    close(total(&model, "LC").force.y, 3.0 * 18e3);
}

#[test]
fn every_class_is_copied_and_mirrored_with_all_its_loads_and_exports() {
    let moves = [
        "Copy(by: (100, 0, 0)",
        "Mirror(about: (-50, 0, 0), normal: (1, 0, 0)",
    ];
    for edit in moves {
        let (mut model, _) = loaded(std::fs::read(asset("every-class.ron")).unwrap()).unwrap();
        let (original, _) = through(Format::Ron, &model);
        run(&mut model, &format!(r#"{edit}, element: ())"#)).unwrap();
        assert_eq!(topology(&model), topology(&original).map(|count| 2 * count));
        let (exported, _) = through(Format::Saf, &model);
        let (exported_original, _) = through(Format::Saf, &original);
        for case in original.store().all::<LoadCase>() {
            let weight = |model: &Model| total(model, case.name().unwrap()).force.z;
            close(weight(&model), 2.0 * weight(&original));
            within(weight(&exported), 2.0 * weight(&exported_original), 1e-6);
        }
    }
}
