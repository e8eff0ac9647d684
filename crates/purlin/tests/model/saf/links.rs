//! Links that have a line at either side, written and read back.

use super::*;

/// A wall W with a held foot, and a slab S under 1 kPa that starts 100 mm from its head and has a
/// prop at a far corner. The slab is as wide as given, from y = 0.
fn wall_and_slab(width: f64) -> Model {
    scripted(&format!(
        r#"AddSurfaceMember(outline: [(0, 0, 0), (0, 4, 0), (0, 4, 3), (0, 0, 3)],
            with: (name: "W", body: (surface_type: Simple(thickness: 0.2, material: "M")))),
        AddCurveSupport(along: [(0, 0, 0), (0, 4, 0)], with: (name: "A")),
        AddSurfaceMember(outline: [(0.1, 0, 3), (2, 0, 3), (2, {width}, 3), (0.1, {width}, 3)],
            with: (name: "S", body: (surface_type: Simple(thickness: 0.2, material: "M")))),
        Add(SurfaceLoad(case: "LC", host: "S", value: Uniform((force: (0, 0, -1000))))),
        AddSupport(at: (2, 0, 3), with: (name: "Prop", fixities: PINNED))"#
    ))
}

/// Links the Edge at one point to the Edge at another. The first is cut at `cut` m, if given.
fn link(model: &mut Model, [leader, follower]: [DVec3; 2], cut: Option<f64>) {
    let linked = model.edit(|tx| {
        if let Some(cut) = cut {
            tx.split_edge(edge_at(tx.store(), leader), Along::Distance(cut))?;
        }
        let leader = tx.add(Wire::new([edge_at(tx.store(), leader)]))?;
        let follower = tx.add(Wire::new([edge_at(tx.store(), follower)]))?;
        tx.add(RigidLink::new(
            LinkSide::Wire(leader),
            LinkSide::Wire(follower),
        ))
    });
    linked.unwrap();
}

/// Shows that the prop bears the same after a round trip, and returns the findings of that.
#[track_caller]
fn bears_the_same(mut model: Model, tolerance: f64) -> Vec<Finding> {
    let (mut again, findings) = through(Format::Saf, &model);
    let [before, after] = [&mut model, &mut again].map(|model| {
        // The mesh is as fine as the links between nodes, which would otherwise refine it.
        let mut options = SolveOptions::default();
        options.mesh_size = Some(0.25);
        let results = model.solve(&options).unwrap();
        let prop = named::<PointSupport>(model, "Prop");
        results
            .reaction(prop, results.loadings()[0])
            .unwrap()
            .value
            .force
            .z
    });
    within(after, before, tolerance);
    findings
}

fn is_said_to_differ(findings: &[Finding]) -> bool {
    findings
        .iter()
        .any(|finding| finding.message.contains("will differ"))
}

#[test]
fn a_link_between_two_edges_keeps_its_leader() {
    let mut model = wall_and_slab(4.0);
    link(&mut model, [xyz(0.1, 2, 3), xyz(0, 2, 3)], None);
    assert_eq!(
        column(&written(&model), "RelConnectsRigidMember", "2D Members"),
        ["S;W"]
    );
    assert!(is_said_to_differ(&through(Format::Xmi, &model).1));
    assert!(!is_said_to_differ(&bears_the_same(model, 1e-6)));
}

#[test]
fn a_link_along_part_of_an_edge_gets_internal_edges_in_its_order() {
    let mut model = wall_and_slab(2.0);
    link(&mut model, [xyz(0, 1, 3), xyz(0.1, 1, 3)], Some(2.0));
    assert!(!is_said_to_differ(&bears_the_same(model, 1e-6)));
}

#[test]
fn a_link_from_a_line_to_a_node_does_not_become_one_from_the_node_to_the_line() {
    let mut model = wall_and_slab(3.0);
    let linked = model.edit(|tx| {
        for y in [0, 3] {
            let head = tx.add(Wire::new([edge_at(tx.store(), xyz(0, 2, 3))]))?;
            let corner = vertex_at(tx.store(), xyz(0.1, y, 3));
            tx.add(RigidLink::new(
                LinkSide::Wire(head),
                LinkSide::Vertex(corner),
            ))?;
        }
        Ok(())
    });
    linked.unwrap();
    // The wall gains a node, and so another mesh.
    assert!(!is_said_to_differ(&bears_the_same(model, 0.03)));
}

/// As [`wall_and_slab`], with a beam that is fixed at both ends in place of the wall.
fn beam_and_slab(width: f64) -> Model {
    let mut model = wall_and_slab(width);
    run(
        &mut model,
        r#"AddMember(through: [(0, 0, 3), (0, 4, 3)], with: (section: "P")), Delete(element: "A"),
        Delete(element: "W"), AddSupport(at: (0, 0, 3), with: (fixities: FIXED)),
        AddSupport(at: (0, 4, 3), with: (fixities: FIXED))"#,
    )
    .unwrap();
    model
}

#[test]
fn a_rigid_link_from_a_beam_to_an_edge_bears_the_same_with_its_sides_exchanged() {
    let mut model = beam_and_slab(4.0);
    link(&mut model, [xyz(0, 2, 3), xyz(0.1, 2, 3)], None);
    assert!(!is_said_to_differ(&bears_the_same(model, 1e-6)));
}

#[test]
fn a_link_from_part_of_a_beam_to_an_edge_is_written_at_nodes_with_a_warning() {
    let mut model = beam_and_slab(2.0);
    link(&mut model, [xyz(0, 1, 3), xyz(0.1, 1, 3)], Some(2.0));
    assert!(is_said_to_differ(&bears_the_same(model, 0.03)));
}
