//! Every edit, with random arguments on a coarse grid, where coincidences are the rule.

use super::dice::{Dice, Outcome, Spot, done, some};
use super::loading::{add_load, add_release, dress, load_surface};
use crate::common::*;

/// What an edit promises to keep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeps {
    /// Only that the model is valid.
    Validity,
    /// Lengths, areas and the resultants of all cases, if no gap was closed.
    All,
    /// As `All`, and the edit must succeed whatever its arguments.
    AllAndNeverRefused,
}

/// Draws the arguments of an edit, and makes it.
type Make = fn(&mut Transaction, &mut Dice) -> Outcome;

/// One kind of edit that a sequence may make.
#[derive(Clone, Copy)]
pub(super) struct RandomEdit {
    pub(super) name: &'static str,
    pub(super) keeps: Keeps,
    pub(super) make: Make,
}

const fn edit(name: &'static str, keeps: Keeps, make: Make) -> RandomEdit {
    RandomEdit { name, keeps, make }
}

/// The edits to choose from. One that is listed twice is chosen twice as often. The first four
/// build and the fifth deletes, which [`choose`] relies on.
pub(super) const EDITS: [RandomEdit; 31] = [
    edit("add member", Keeps::Validity, add_member),
    edit("add member", Keeps::Validity, add_member),
    edit("add surface", Keeps::Validity, add_surface),
    edit("add region", Keeps::Validity, add_region),
    edit("delete", Keeps::Validity, delete),
    edit("add load", Keeps::Validity, add_load),
    edit("add release", Keeps::All, add_release),
    edit("split edge", Keeps::All, split_edge),
    edit("merge edges", Keeps::All, merge_edges),
    edit("replace edge", Keeps::Validity, replace_edge),
    edit("split face", Keeps::All, split_face),
    edit("merge faces", Keeps::All, merge_faces),
    edit("replace face", Keeps::All, replace_face),
    edit("add hole", Keeps::Validity, add_hole),
    edit("add inner wire", Keeps::All, add_inner_wire),
    edit("add inner vertex", Keeps::All, add_inner_vertex),
    edit("remove from face", Keeps::Validity, remove_from_face),
    edit("merge vertices", Keeps::Validity, merge_vertices),
    edit("detach", Keeps::All, detach),
    edit("stretch", Keeps::Validity, stretch),
    edit("move", Keeps::AllAndNeverRefused, move_model),
    edit("connect", Keeps::AllAndNeverRefused, connect),
    edit("split member", Keeps::All, split_member),
    edit("merge members", Keeps::All, merge_members),
    edit("merge members", Keeps::All, merge_members),
    edit("reverse member", Keeps::AllAndNeverRefused, reverse_member),
    edit("split surface", Keeps::All, split_surface),
    edit("copy", Keeps::Validity, copy),
    edit("mirror", Keeps::Validity, mirror),
    edit("align", Keeps::Validity, align),
    edit("extend", Keeps::Validity, extend),
];

/// How many of [`EDITS`] there were when the seeds that are kept as tests were found.
pub(super) const FIRST_EDITS: usize = 27;

/// The place in [`EDITS`] of the edit that deletes.
const DELETE: usize = 4;

/// The next edit, chosen so as to keep the model at a few dozen Edges.
pub(super) fn choose(edits: &[RandomEdit], store: Store<'_>, dice: &mut Dice) -> RandomEdit {
    let index = match store.count::<Edge>() {
        // A small model gets a member or a surface.
        ..12 => dice.random.usize(..3),
        12..60 => dice.random.usize(..edits.len()),
        // A large one is not built on, and often loses something.
        _ if dice.random.u8(..4) == 0 => DELETE,
        _ => dice.random.usize(DELETE..edits.len()),
    };
    edits[index]
}

/// Most often a line, and otherwise a curve that bulges to one side of it.
fn shape_between(dice: &mut Dice, start: DVec3, end: DVec3) -> Shape {
    let bulge = start.midpoint(end) + (end - start).cross(dice.axis()) * 0.25;
    match dice.random.u8(..16) {
        0..2 => Shape::Arc { through: bulge },
        2 => Shape::Parabola { through: bulge },
        3 => Shape::Bezier {
            controls: [start.midpoint(bulge), bulge],
        },
        _ => Shape::Line,
    }
}

/// Adds a loaded curve member of one Edge, or one time in five of two.
fn add_member(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let start = dice.point();
    let end = if dice.random.bool() {
        dice.point()
    } else {
        start + dice.axis() * f64::from(dice.random.u8(1..4))
    };
    let shape = shape_between(dice, start, end);
    let ends = [dice.vertex(tx, start)?, dice.vertex(tx, end)?];
    let mut edges = vec![tx.edge_between(Edge::new(ends[0], ends[1], shape))?];
    if dice.random.u8(..5) == 0 {
        let onward = dice.point();
        let onward = dice.vertex(tx, onward)?;
        edges.extend(tx.polyline(&[ends[1], onward])?);
    }
    let member = tx.add_member_along(&edges, tx.find::<MaterialProfile>("P")?)?;
    dress(tx, dice, member)
}

/// Adds a loaded surface member in one of the grid's planes.
fn add_surface(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let corner = dice.point();
    let first_axis = dice.random.usize(..3);
    let sides = [first_axis, (first_axis + 1) % 3]
        .map(|axis| DVec3::AXES[axis] * f64::from(dice.random.i8(1..4)));
    let outline = dice.outline(
        tx,
        corner - dice.turned(sides[0]),
        sides.map(|side| dice.turned(side)),
    )?;
    let member = tx.add_surface_member_within(&outline, SurfaceType::simple(0.2, tx.find("M")?))?;
    load_surface(tx, dice, member)
}

/// Gives a surface member an opening or a thicker region.
fn add_region(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let Spot {
        member, at, sides, ..
    } = some!(dice.spot(tx));
    let outline = dice.outline(tx, at, sides)?;
    if dice.random.bool() {
        return done(tx.add_opening(member, &outline));
    }
    done(tx.add_modifier(member, &outline, SurfaceType::simple(0.3, tx.find("M")?)))
}

/// Deletes a member, an opening or a modifier.
fn delete(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let kinds = [
        "CurveMember",
        "SurfaceMember",
        "SurfaceMemberOpening",
        "SurfaceMemberModifier",
    ];
    let candidates = store
        .elements()
        .filter(|element| kinds.contains(&store.kind(*element)));
    let element = some!(dice.pick(candidates));
    done(tx.delete(element))
}

fn split_edge(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let edge = some!(dice.any(tx));
    done(tx.split_edge(edge, dice.along()))
}

/// Tries the Vertices that have just two Edges in a random order, until a pair merges.
fn merge_edges(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let pair_at = |vertex: View<Vertex>| {
        let edges: Vec<_> = vertex.edges().map(|edge| edge.handle()).collect();
        <[_; 2]>::try_from(edges).ok()
    };
    let mut pairs: Vec<[Handle<Edge>; 2]> =
        tx.store().all::<Vertex>().filter_map(pair_at).collect();
    dice.random.shuffle(&mut pairs);
    for [first, second] in pairs {
        if tx.merge_edges(first, second).is_ok() {
            return Ok(Some(()));
        }
    }
    Ok(None)
}

/// Replaces an Edge by an arc that runs the other way between the same Vertices.
fn replace_edge(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let old = some!(dice.any::<Edge>(tx));
    let curve = tx.get(old)?.curve()?;
    let [start, end] = tx.get(old)?.ends();
    let through = curve.middle() + (curve.end() - curve.start()).cross(dice.axis()) * 0.125;
    let new = tx.add(Edge::new(end, start, Shape::Arc { through }))?;
    done(tx.replace_edge(old, new))
}

/// Splits a Face along a straight line or a small closed outline.
fn split_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let spot = some!(dice.spot(tx));
    let along = if dice.random.bool() {
        dice.cut(tx, &spot)?
    } else {
        dice.outline(tx, spot.at, spot.sides)?
    };
    done(tx.split_face(spot.face, &along))
}

/// Merges two Faces that share an Edge.
fn merge_faces(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let sides = tx
        .store()
        .all::<Edge>()
        .map(|edge| edge.faces().map(|face| face.handle()).collect::<Vec<_>>());
    let faces = some!(dice.pick(sides.filter(|faces| faces.len() > 1)));
    done(tx.merge_faces(&faces[..2]))
}

/// Replaces a Face by a copy whose Loops and inner Wires run the other way.
fn replace_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let old = some!(dice.any::<Face>(tx));
    let mut copy = tx.get(old)?.value().clone();
    for closed in copy.holes.iter_mut().chain([&mut copy.outer]) {
        *closed = tx.add(tx.get(*closed)?.reversed())?;
    }
    for wire in &mut copy.wires {
        *wire = tx.add(tx.get(*wire)?.reversed())?;
    }
    let new = tx.add(copy)?;
    done(tx.replace_face(old, new))
}

fn add_hole(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let Spot {
        face, at, sides, ..
    } = some!(dice.spot(tx));
    let outline = dice.outline(
        tx,
        at + 0.25 * (sides[0] + sides[1]),
        sides.map(|side| 0.5 * side),
    )?;
    done(tx.add_hole(face, &outline))
}

fn add_inner_wire(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let spot = some!(dice.spot(tx));
    let [u, v] = spot.sides;
    let start = dice.vertex(tx, spot.at)?;
    let end = dice.vertex(tx, spot.at + u + 0.5 * v)?;
    let edges = tx.polyline(&[start, end])?;
    done(tx.add_inner_wire(spot.face, &edges))
}

fn add_inner_vertex(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let spot = some!(dice.spot(tx));
    let [u, v] = spot.sides;
    let vertex = dice.vertex(tx, spot.at + u + v)?;
    done(tx.add_inner_vertex(spot.face, vertex))
}

/// Removes a hole, an inner Wire or an inner Vertex from its Face.
fn remove_from_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    // The first thing that a Face uses is its outer Loop.
    let inner = store.all::<Face>().flat_map(|face| {
        store
            .used_by(face)
            .into_iter()
            .skip(1)
            .map(move |inner| (face.handle(), inner))
    });
    let (face, inner) = some!(dice.pick(inner));
    done(tx.remove_from_face(face, inner))
}

fn merge_vertices(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let first = some!(dice.any(tx));
    let second = some!(dice.any(tx));
    done(tx.merge_vertices(first, second))
}

/// Detaches one of the things that meet at a Vertex from the others.
fn detach(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let joints = store
        .all::<Vertex>()
        .filter(|vertex| store.meeting_at(*vertex).len() > 1);
    let vertex = some!(dice.pick(joints)).handle();
    let member = some!(dice.pick(store.meeting_at(vertex)));
    done(tx.detach_member(member, vertex))
}

/// Moves the Vertices beyond one of the grid's planes by 1 m along any of its axes.
fn stretch(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let from = dice.point();
    let axis = dice.axis();
    let beyond = tx
        .store()
        .all::<Vertex>()
        .filter(|vertex| (vertex.point - from).dot(axis) > 0.01);
    let moving: Vec<_> = beyond.map(|vertex| vertex.handle()).collect();
    done(tx.stretch(&moving, dice.axis()))
}

/// Shifts or turns the whole model, and the grid with it.
fn move_model(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let motion = if dice.random.bool() {
        Motion::translation(dice.axis() * 2.5)
    } else {
        Motion::rotation(dice.point(), xyz(1, 2, 3), dice.random.f64())
    };
    dice.motions.push(motion);
    done(tx.move_model(motion))
}

/// Connects the whole model, or one time in four only one curve member.
fn connect(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let mut options = ConnectOptions::default();
    options.join_braces = dice.random.bool();
    if let Some(member) = dice.any::<CurveMember>(tx)
        && dice.random.u8(..4) == 0
    {
        options.only = Some(vec![member.entity()]);
    }
    done(tx.connect(&options))
}

fn split_member(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let member = some!(dice.any(tx));
    done(tx.split_member(member, dice.along()))
}

/// Tries pairs of curve members that meet at a Vertex in a random order, until a pair merges.
fn merge_members(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let pair_at = |vertex: View<Vertex>| {
        let mut members = store
            .meeting_at(vertex)
            .into_iter()
            .filter_map(|owner| store.cast::<CurveMember>(owner));
        Some([members.next()?.handle(), members.next_back()?.handle()])
    };
    let mut pairs: Vec<_> = store.all::<Vertex>().filter_map(pair_at).collect();
    dice.random.shuffle(&mut pairs);
    for pair in &mut pairs {
        dice.random.shuffle(pair);
    }
    for [first, second] in pairs {
        if tx.merge_members(first, second).is_ok() {
            return Ok(Some(()));
        }
    }
    Ok(None)
}

fn reverse_member(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let member = some!(dice.any(tx));
    done(tx.reverse_member(member))
}

fn split_surface(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let spot = some!(dice.spot(tx));
    let along = dice.cut(tx, &spot)?;
    done(tx.split_surface_member(spot.member, &along))
}

/// Any curve member or any surface member.
fn any_member(tx: &Transaction, dice: &mut Dice) -> Option<Entity> {
    if dice.random.bool() {
        dice.any::<CurveMember>(tx).map(Entity::from)
    } else {
        dice.any::<SurfaceMember>(tx).map(Entity::from)
    }
}

/// Copies a member along the grid, once or twice.
fn copy(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let member = some!(any_member(tx, dice));
    done(tx.copy(
        &[member],
        Motion::translation(dice.axis()),
        dice.random.u32(1..3),
    ))
}

/// Mirrors a member in one of the grid's planes.
fn mirror(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let member = some!(any_member(tx, dice));
    done(tx.mirror(&[member], Mirror::new(dice.point(), dice.axis())?))
}

/// Moves a member on to one of the grid's planes.
fn align(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let member = some!(any_member(tx, dice));
    let vertices = tx.store().extent(member)?.vertices;
    done(tx.align(&vertices, dice.point(), dice.axis()))
}

/// Tries a few pairs of members, until one can be extended or trimmed to the other.
fn extend(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    for _ in 0..4 {
        let member = some!(any_member(tx, dice));
        let target = some!(any_member(tx, dice));
        if tx.extend_member(member, target, None).is_ok() {
            return Ok(Some(()));
        }
    }
    Ok(None)
}
