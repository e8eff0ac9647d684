//! Each rule of topology passes a valid model, and then refuses an edit that breaks it.

use bevy_ecs::prelude::Component;

use crate::common::*;

/// The elements of the [`valid`] model that the tests edit.
#[derive(Clone, Copy)]
struct Parts {
    face: Handle<Face>,
    sheet: Handle<Sheet>,
    wire: Handle<Wire>,
}

/// A slab S1 of 8 by 6 with a hole from (1, 1) to (3, 3), and a kinked member B1 above it.
fn valid() -> (Model, Parts) {
    let (model, parts) = built(|tx| {
        let outer = rectangle(tx, [0, 0, 8, 6])?;
        let hole = rectangle(tx, [1, 1, 3, 3])?;
        let slab = tx.add_surface_member_within(&outer, Body::default())?;
        let sheet = tx.get(slab)?.sheet;
        let face = tx.add_hole(tx.get(sheet)?.faces[0].face, &hole)?;
        let edges = line(tx, [xyz(0, 0, 3), xyz(4, 0, 3), xyz(4, 4, 3), xyz(2, 4, 3)])?;
        let member = tx.add_member_along(&edges, None)?;
        let wire = tx.get(member)?.wire;
        Ok(Parts { face, sheet, wire })
    });
    model.store().validate().unwrap();
    (model, parts)
}

/// Shows that an edit of the [`valid`] model is refused with this code, and that elements are
/// named.
#[track_caller]
fn breaks<T>(code: &str, edit: impl FnOnce(&mut Transaction, Parts) -> Result<T>) {
    let (mut model, parts) = valid();
    let finding = refusal(&mut model, |tx| edit(tx, parts));
    assert_eq!(finding.code, code, "{finding}");
    assert!(!finding.elements.is_empty());
}

/// Moves the Vertex at one point to another, and nothing else.
fn shift(tx: &mut Transaction, from: DVec3, to: DVec3) -> Result<()> {
    tx.set(vertex_at(tx.store(), from), Vertex::at(to))
}

/// Adds to the Sheet a triangle on the slab's side at x = 8. The Sheet uses it with its normal as
/// drawn if `forward`, which is up for a tip beyond that side.
fn extend(tx: &mut Transaction, sheet: Handle<Sheet>, tip: DVec3, forward: bool) -> Result<()> {
    let [low, high] = [0, 6].map(|y| vertex_at(tx.store(), xyz(8, y, 0)));
    let tip = tx.add(Vertex::at(tip))?;
    let face = tx
        .polygon(&[low, tip, high])
        .and_then(|edges| tx.add_face(&edges))?;
    tx.update(sheet, |sheet| {
        sheet.faces.push(OrientedFaceAspect { face, forward });
    })
}

#[test]
fn an_edge_has_length() {
    breaks("edge-degenerate", |tx, _| {
        shift(tx, xyz(2, 4, 3), xyz(4, 4, 3))
    });
}

#[test]
fn an_edge_does_not_cross_itself() {
    let bend = |tx: &mut Transaction, controls| {
        tx.update(edge_at(tx.store(), xyz(1, 0, 3)), |edge| {
            edge.shape = Shape::Bezier { controls };
        })
    };
    let (mut model, _) = valid();
    model
        .edit(|tx| bend(tx, [xyz(1, -2, 3), xyz(3, -2, 3)]))
        .unwrap();
    breaks("edge-crosses-itself", |tx, _| {
        bend(tx, [xyz(9, -4, 3), xyz(-5, -4, 3)])
    });
}

#[test]
fn a_path_is_not_empty() {
    breaks("empty-path", |tx, Parts { wire, .. }| {
        tx.update(wire, |wire| wire.edges.clear())
    });
}

#[test]
fn a_path_runs_head_to_tail() {
    breaks("path-broken", |tx, Parts { wire, .. }| {
        tx.update(wire, |wire| {
            wire.edges.remove(1);
        })
    });
    breaks("path-broken", |tx, Parts { wire, .. }| {
        tx.update(wire, |wire| wire.edges[1].forward = false)
    });
}

#[test]
fn a_path_does_not_cross_touch_or_retrace_itself() {
    for end in [xyz(2, -1, 3), xyz(2, 0, 3), xyz(4, 1, 3)] {
        breaks("path-crosses-itself", |tx, _| shift(tx, xyz(2, 4, 3), end));
    }
}

#[test]
fn a_loop_closes() {
    breaks("loop-open", |tx, Parts { face, .. }| {
        tx.update(tx.get(face)?.outer, |outer| {
            outer.edges.pop();
        })
    });
}

#[test]
fn a_face_is_planar() {
    let (mut model, _) = valid();
    model
        .edit(|tx| shift(tx, xyz(8, 6, 0), xyz(8, 6, 0.001)))
        .unwrap();
    breaks("face-warped", |tx, _| {
        shift(tx, xyz(8, 6, 0), xyz(8, 6, 0.02))
    });
    breaks("face-warped", |tx, _| {
        shift(tx, xyz(3, 3, 0), xyz(3, 3, 0.02))
    });
}

#[test]
fn a_face_encloses_an_area() {
    breaks("face-degenerate", |tx, _| {
        // A figure of eight whose halves run opposite ways. At the waist, one line dips under the
        // other and rises again.
        let eight = [
            [0, 0, 0],
            [4, 4, 0],
            [8, 8, 0],
            [8, 0, 0],
            [7, 1, 1],
            [6, 2, 0],
            [4, 4, -1],
            [2, 6, 0],
            [1, 7, 1],
            [0, 8, 0],
        ];
        let corners = tx.add_vertices(eight.map(|[x, y, z]| xyz(x, y, z)))?;
        tx.polygon(&corners).and_then(|edges| tx.add_face(&edges))
    });
}

#[test]
fn the_loops_of_a_face_do_not_cross() {
    breaks("face-crosses-itself", |tx, _| {
        shift(tx, xyz(3, 3, 0), xyz(3, 7, 0))
    });
}

#[test]
fn a_hole_has_the_opposite_normal() {
    breaks("hole-normal", |tx, Parts { face, .. }| {
        tx.update(tx.get(face)?.holes[0], |hole| *hole = hole.reversed())
    });
}

#[test]
fn a_hole_lies_inside_the_face_and_outside_other_holes() {
    breaks("hole-outside", |tx, Parts { face, .. }| {
        rectangle(tx, [9, 1, 10, 2]).and_then(|hole| tx.add_hole(face, &hole))
    });
    breaks("hole-outside", |tx, Parts { face, .. }| {
        let corners = tx.add_vertices([xyz(1.5, 1.5, 0), xyz(2.5, 1.5, 0), xyz(2, 2.5, 0)])?;
        tx.polygon(&corners)
            .and_then(|hole| tx.add_hole(face, &hole))
    });
}

#[test]
fn holes_leave_the_face_in_one_piece() {
    let hole = |tx: &mut Transaction, face, third: Handle<Vertex>| {
        let corner = vertex_at(tx.store(), xyz(8, 0, 0));
        let inner = tx.add(Vertex::at(xyz(5, 3, 0)))?;
        let bend = tx.add(Vertex::at(xyz(7, 3, 0)))?;
        tx.polygon(&[corner, bend, third, inner])
            .and_then(|edges| tx.add_hole(face, &edges))
    };
    let (mut model, Parts { face, .. }) = valid();
    model
        .edit(|tx| {
            tx.add(Vertex::at(xyz(7, 5, 0)))
                .and_then(|free| hole(tx, face, free))
        })
        .unwrap();
    breaks("face-in-pieces", |tx, Parts { face, .. }| {
        hole(tx, face, vertex_at(tx.store(), xyz(8, 6, 0)))
    });
}

#[test]
fn inner_wires_and_vertices_lie_in_the_face() {
    let (mut model, Parts { face, .. }) = valid();
    let inner = |tx: &mut Transaction, face, at| {
        tx.add(Vertex::at(at))
            .and_then(|at| tx.add_inner_vertex(face, at))
    };
    model.edit(|tx| inner(tx, face, xyz(5, 5, 0))).unwrap();
    for at in [xyz(2, 2, 0), xyz(9, 2, 0), xyz(8, 2, 0)] {
        breaks("not-inside-face", |tx, Parts { face, .. }| {
            inner(tx, face, at)
        });
    }
    breaks("not-inside-face", |tx, Parts { face, .. }| {
        line(tx, [xyz(9, 1, 0), xyz(9, 2, 0)]).and_then(|edges| tx.add_inner_wire(face, &edges))
    });
}

#[test]
fn a_sheet_is_not_empty() {
    breaks("empty-sheet", |tx, Parts { sheet, .. }| {
        tx.update(sheet, |sheet| sheet.faces.clear())
    });
}

#[test]
fn a_sheet_is_joined_along_edges() {
    breaks("sheet-in-pieces", |tx, Parts { sheet, .. }| {
        let apart = rectangle(tx, [8, 0, 10, 6]).and_then(|edges| tx.add_face(&edges))?;
        tx.update(sheet, |sheet| sheet.faces.push(apart.into()))
    });
}

#[test]
fn a_sheet_is_on_one_surface() {
    let (mut model, Parts { sheet, .. }) = valid();
    model
        .edit(|tx| extend(tx, sheet, xyz(10, 3, 0), true))
        .unwrap();
    breaks("sheet-warped", |tx, Parts { sheet, .. }| {
        extend(tx, sheet, xyz(10, 3, 1), true)
    });
}

#[test]
fn a_sheet_is_consistently_oriented() {
    breaks("sheet-orientation", |tx, Parts { sheet, .. }| {
        extend(tx, sheet, xyz(10, 3, 0), false)
    });
}

#[test]
fn the_faces_of_a_sheet_do_not_overlap() {
    breaks("sheet-overlaps", |tx, Parts { sheet, .. }| {
        extend(tx, sheet, xyz(6, 3, 0), false)
    });
}

#[test]
fn private_topology_has_exactly_one_parent() {
    breaks("no-parent", |tx, Parts { wire, .. }| {
        tx.add(tx.get(wire)?.value().clone())
    });
    breaks("two-parents", |tx, Parts { wire, .. }| {
        tx.add(CurveMember::new(wire, DVec3::Z))
    });
    breaks("two-parents", |tx, Parts { face, .. }| {
        tx.add(Face::new(tx.get(face)?.outer))
    });
}

/// A host's component that claims an element as its child.
#[derive(Component, Clone, PartialEq)]
struct Owns(AnyHandle);

impl Follow for Owns {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.0);
    }
}

#[test]
fn shared_topology_has_no_parent_and_only_a_face_owns_a_loop() {
    let (mut model, Parts { face, .. }) = valid();
    model
        .register(|schema| {
            schema.follow::<Owns>();
        })
        .unwrap();
    let adopt = |tx: &mut Transaction, child| {
        tx.set(tx.find::<CurveMember>("B1")?, Owns(Handle::new(child)))
    };
    assert_eq!(
        refusal(&mut model, |tx| adopt(tx, face.entity())).code,
        "shared-has-parent"
    );
    let finding = refusal(&mut model, |tx| {
        let closed = rectangle(tx, [0, 9, 1, 10]).and_then(|edges| tx.add(Loop::new(edges)))?;
        adopt(tx, closed.entity())
    });
    assert_eq!(finding.code, "wrong-parent");
}

#[test]
fn the_rules_hold_at_site_coordinates() {
    let site = xyz(6e6, 9e6, 300);
    breaks("path-crosses-itself", |tx, _| {
        tx.move_model(Motion::translation(site))?;
        tx.check()?;
        shift(tx, site + xyz(2, 4, 3), site + xyz(2, 0, 3))
    });
    let motions = [
        Motion::rotation(DVec3::ZERO, xyz(1, 2, 3), 0.7),
        Motion::translation(site),
    ];
    let (mut model, _) = valid();
    model
        .edit(|tx| {
            for motion in motions {
                tx.move_model(motion)?;
            }
            Ok(())
        })
        .unwrap();
}
