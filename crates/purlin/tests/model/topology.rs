//! The edits of Edges, Faces and Vertices.

mod rejoin;
mod stretch;

use crate::common::*;

const SLAB: &str = "AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]),";

/// The model's Face. It also shows that there is just one.
fn only_face(model: &Model) -> Handle<Face> {
    assert_eq!(model.store().count::<Face>(), 1);
    model.store().all::<Face>().next().unwrap().handle()
}

/// The area of all surface members, in m².
fn area(model: &Model) -> f64 {
    model.summary().unwrap().surface_area
}

#[test]
fn splitting_an_edge_replaces_it_in_every_path_in_either_direction() {
    let mut model = scripted(&format!(
        "{SLAB} AddSurfaceMember(outline: [(6, 0, 0), (0, 0, 0), (0, 0, 3), (6, 0, 3)]),
        AddMember(through: [(0, 0, 0), (6, 0, 0)]), AddMember(through: [(6, 0, 0), (0, 0, 0)])"
    ));
    let edge = edge_at(model.store(), xyz(3, 0, 0));
    let (split, _) = model
        .edit(|tx| tx.split_edge(edge, Along::Distance(2.0)))
        .unwrap();
    let store = model.store();
    assert_eq!(
        split
            .edges
            .map(|piece| store.get(piece).unwrap().paths().count()),
        [4, 4]
    );
    let stations = |name| {
        let vertices = store
            .get(named::<CurveMember>(&model, name).wire)
            .unwrap()
            .path()
            .vertices()
            .unwrap();
        vertices
            .into_iter()
            .map(|vertex| store.get(vertex).unwrap().point.x)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [stations("B1"), stations("B2")],
        [[0.0, 2.0, 6.0], [6.0, 2.0, 0.0]]
    );
    store.validate().unwrap();
}

#[test]
fn edges_are_not_merged_round_a_corner_or_past_a_vertex_in_use() {
    let mut model = scripted(
        "AddMember(through: [(0, 0, 0), (2, 0, 0), (4, 0, 0), (4, 3, 0)]), \
         AddSupport(at: (2, 0, 0))",
    );
    let [a, b, c] = [xyz(1, 0, 0), xyz(3, 0, 0), xyz(4, 1, 0)].map(|at| edge_at(model.store(), at));
    assert!(
        refusal(&mut model, |tx| tx.merge_edges(a, b))
            .message
            .contains("PointSupport")
    );
    assert!(
        refusal(&mut model, |tx| tx.merge_edges(b, c))
            .message
            .contains("one curve")
    );
}

#[test]
fn a_face_splits_along_a_wire_and_merges_again() {
    let mut model = scripted(SLAB);
    let face = only_face(&model);
    let cut = |tx: &mut Transaction| {
        line(tx, [xyz(2, 0, 0), xyz(3, 2, 0), xyz(2, 4, 0)])
            .and_then(|along| tx.split_face(face, &along))
    };
    let (pieces, _) = model.edit(cut).unwrap();
    let mut areas: Vec<f64> = pieces
        .iter()
        .map(|piece| model.store().get(*piece).unwrap().area().unwrap())
        .collect();
    areas.sort_by(f64::total_cmp);
    assert_eq!((areas, topology(&model)), (vec![10.0, 14.0], [7, 8, 2]));
    model.edit(|tx| tx.merge_faces(&pieces)).unwrap();
    assert_eq!((area(&model), topology(&model)), (24.0, [6, 6, 1]));
}

#[test]
fn one_cut_from_a_hole_to_the_boundary_divides_nothing_and_a_second_does() {
    let mut model = scripted(SLAB);
    let face = only_face(&model);
    model
        .edit(|tx| rectangle(tx, [2, 1, 4, 3]).and_then(|hole| tx.add_hole(face, &hole)))
        .unwrap();
    let mut cut = |from, to| {
        let face = only_face(&model);
        let (pieces, _) = model
            .edit(|tx| line(tx, [from, to]).and_then(|along| tx.split_face(face, &along)))
            .unwrap();
        close(area(&model), 20);
        let first = model.store().get(pieces[0]).unwrap();
        (pieces.len(), first.holes.len(), first.wires.len())
    };
    assert_eq!(cut(xyz(0, 2, 0), xyz(2, 2, 0)), (1, 1, 1));
    assert_eq!(cut(xyz(4, 2, 0), xyz(6, 2, 0)), (2, 0, 0));
}

#[test]
fn merging_faces_keeps_the_line_that_a_beam_is_connected_along() {
    let mut model = scripted(&format!(
        "{SLAB} AddMember(through: [(3, 0, 0), (3, 4, 0)]), Connect"
    ));
    run(&mut model, r#"MergeFaces(faces: (kind: "Face"))"#).unwrap();
    let beam = edge_at(model.store(), xyz(3, 2, 0));
    assert_eq!(model.store().get(only_face(&model)).unwrap().wires.len(), 1);
    assert_eq!(model.store().meeting_at(beam).len(), 2);
}

#[test]
fn holes_inner_wires_and_inner_vertices_come_and_go() {
    let mut model = scripted(SLAB);
    let face = r#"face: (kind: "Face")"#;
    let edits = format!(
        "AddHole({face}, outline: [(1, 1, 0), (2, 1, 0), (2, 2, 0), (1, 2, 0)]),
        AddInnerWire({face}, along: [(3, 1, 0), (5, 1, 0)]), AddInnerVertex({face}, at: (4, 3, 0))"
    );
    run(&mut model, &edits).unwrap();
    assert_eq!((area(&model), topology(&model)), (23.0, [11, 9, 1]));
    let inner = model.store().used_by(only_face(&model));
    for inner in &inner[1..] {
        let face = only_face(&model);
        model.edit(|tx| tx.remove_from_face(face, *inner)).unwrap();
    }
    assert_eq!((area(&model), topology(&model)), (24.0, [4, 4, 1]));
}

#[test]
fn an_edge_and_a_face_are_replaced_in_all_that_uses_them() {
    let mut model = scripted(&format!(
        "{SLAB} AddMember(through: [(0, 0, 0), (6, 0, 0)])"
    ));
    let old = edge_at(model.store(), xyz(3, 0, 0));
    let arch = |tx: &mut Transaction| {
        let [start, end] = tx.get(old)?.ends();
        let new = tx.add(Edge::new(
            end,
            start,
            Shape::Arc {
                through: xyz(3, -3, 0),
            },
        ))?;
        tx.replace_edge(old, new)
    };
    model.edit(arch).unwrap();
    close(
        model.summary().unwrap().curve_length,
        3.0 * std::f64::consts::PI,
    );
    close(area(&model), 24.0 + 4.5 * std::f64::consts::PI);

    let old = only_face(&model);
    let smaller = |tx: &mut Transaction| {
        let clockwise = rectangle(tx, [0, 3, 2, 1])?;
        tx.add_face(&clockwise)
            .and_then(|new| tx.replace_face(old, new))
    };
    model.edit(smaller).unwrap();
    close(area(&model), 4);
    near(
        DefinedSurface::of(model.store(), named::<SurfaceMember>(&model, "S1"))
            .unwrap()
            .axes()
            .t(),
        DVec3::Z,
    );
}

#[test]
fn a_member_is_detached_from_a_vertex_and_merged_with_it_again() {
    let mut model = scripted(&format!(
        "{SLAB} AddMember(through: [(0, 0, 0), (6, 0, 0)]), AddSupport(at: (0, 0, 0))"
    ));
    let corner = vertex_at(model.store(), DVec3::ZERO);
    let beam = named::<CurveMember>(&model, "B1").handle();
    let (detached, _) = model.edit(|tx| tx.detach_member(beam, corner)).unwrap();
    assert_eq!(topology(&model), [5, 5, 1]);
    assert_eq!(model.store().meeting_at(detached), [beam.entity()]);
    assert_eq!(model.store().meeting_at(corner).len(), 2);
    model
        .edit(|tx| tx.merge_vertices(corner, detached))
        .unwrap();
    assert_eq!(topology(&model), [4, 4, 1]);
    let other_end = vertex_at(model.store(), xyz(6, 0, 0));
    assert!(
        refusal(&mut model, |tx| tx.merge_vertices(corner, other_end))
            .message
            .contains("collapse")
    );
}

#[test]
fn a_stretch_is_refused_whole_if_a_face_would_warp_or_a_loop_cross_itself() {
    let mut model = scripted(SLAB);
    let side = [xyz(6, 0, 0), xyz(6, 4, 0)].map(|at| vertex_at(model.store(), at));
    assert_eq!(
        refusal(&mut model, |tx| tx.stretch(&side[..1], xyz(0, 0, 1))).code,
        "face-warped"
    );
    assert_eq!(
        refusal(&mut model, |tx| tx.stretch(&side[..1], xyz(-3, 6, 0))).code,
        "path-crosses-itself"
    );
    model.edit(|tx| tx.stretch(&side, xyz(2, 0, 6))).unwrap();
    close(area(&model), 40);
}

#[test]
fn a_cut_that_ends_just_off_the_boundary_bends_it_and_says_so() {
    let edit = r#"SplitFace(face: (kind: "Face"), along: [(2, 0.0004, 0), (2, 4, 0)])"#;
    let changes = run(&mut scripted(SLAB), edit).unwrap();
    close(
        with_code(&changes.findings, "gap-closed")[0]
            .distance
            .unwrap(),
        0.0004,
    );
}

#[test]
fn a_change_is_still_checked_after_what_it_changed_has_been_split() {
    let mut model =
        scripted("AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)])");
    let finding = refusal(&mut model, |tx| {
        let edge = edge_at(tx.store(), xyz(3, 0, 0));
        tx.update(edge, |edge| {
            edge.shape = Shape::Arc {
                through: xyz(3, 0, 1),
            };
        })?;
        tx.split_edge(edge, Along::Fraction(0.5))
    });
    assert_eq!(finding.code, "face-warped");
}
