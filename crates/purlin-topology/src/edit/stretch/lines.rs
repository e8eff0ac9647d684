//! What is straight before a stretch: members and the sides of surfaces, as runs of Edges.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{
    Curve, Edge, Entity, Extent, Face, Handle, JOIN, Loop, Path, Result, Sheet, Store, Vertex,
    View, Wire,
};

use crate::outline::boundary;

/// Two Edges are not in line if they turn by more than this, in radians, however short they are.
const WIDEST_TURN: f64 = 0.01;
/// A line is upright if the sine of its angle to the up axis is below this: 1 in 50.
const UPRIGHT_SINE: f64 = 0.02;
/// Two Vertices that a link ties are one joint if they are at most this far apart, in metres. That
/// takes in the offsets of deep beams, and leaves out the links of a rigid floor.
const WIDEST_JOINT: f64 = 1.0;

/// Two Edges along which something runs straight through a Vertex.
pub(super) struct Passage {
    pub(super) edges: [Handle<Edge>; 2],
    /// The unit vector from the far end of the first Edge to that of the second.
    pub(super) direction: DVec3,
    /// The members, surfaces and other elements that run along both Edges, in order of id.
    pub(super) owners: Vec<Entity>,
    /// Whether any of them lies along a Wire, as a beam does. If not, this is only a side.
    pub(super) is_member: bool,
}

/// A Wire, or the boundary of a Sheet, with one of its Edges.
struct Use<'w> {
    location: Entity,
    edge: View<'w, Edge>,
}

/// Edges that are in line, head to tail.
pub(super) struct Run<'w> {
    /// One more than there are Edges.
    pub(super) vertices: Vec<View<'w, Vertex>>,
    pub(super) edges: Vec<Handle<Edge>>,
}

/// The straight lines of a model, found as they are asked for.
pub(super) struct StraightLines<'w> {
    pub(super) store: Store<'w>,
    /// The unit vector against gravity.
    pub(super) up: DVec3,
    passages: RefCell<HashMap<Handle<Vertex>, Rc<[Passage]>>>,
    normals: RefCell<HashMap<Handle<Face>, DVec3>>,
}

impl<'w> StraightLines<'w> {
    pub(super) fn new(store: Store<'w>) -> Result<Self> {
        Ok(Self {
            store,
            up: store.structure()?.up.vector(),
            passages: RefCell::default(),
            normals: RefCell::default(),
        })
    }

    /// Whether a unit vector is upright, as a column is.
    pub(super) fn is_upright(&self, direction: DVec3) -> bool {
        direction.cross(self.up).length() < UPRIGHT_SINE
    }

    /// The unit normal of a Face. It is worked out once, since each of its Vertices may ask.
    pub(super) fn normal(&self, face: View<'w, Face>) -> Result<DVec3> {
        if let Some(known) = self.normals.borrow().get(&face.handle()) {
            return Ok(*known);
        }
        let normal = face.normal()?;
        self.normals.borrow_mut().insert(face.handle(), normal);
        Ok(normal)
    }

    /// All the ways in which something runs straight through a Vertex.
    pub(super) fn passages(&self, vertex: View<'w, Vertex>) -> Result<Rc<[Passage]>> {
        if let Some(known) = self.passages.borrow().get(&vertex.handle()) {
            return Ok(known.clone());
        }
        let found: Rc<[Passage]> = passages_through(vertex)?.into();
        self.passages
            .borrow_mut()
            .insert(vertex.handle(), found.clone());
        Ok(found)
    }

    /// Whether an element runs straight through a Vertex.
    pub(super) fn runs_through(&self, element: Entity, vertex: View<'w, Vertex>) -> Result<bool> {
        let passages = self.passages(vertex)?;
        Ok((passages.iter()).any(|passage| passage.owners.contains(&element)))
    }

    /// The Vertices that give an element its shape: those at which its Wire, or the boundary of its
    /// Sheet, ends or turns. There are none if it has neither.
    pub(super) fn corners(&self, element: Entity) -> Result<Vec<View<'w, Vertex>>> {
        let store = self.store;
        let Some(location) = store.location(element) else {
            return Ok(Vec::new());
        };
        let mut rim = Extent::default();
        if let Some(sheet) = store.cast::<Sheet>(location) {
            for used in boundary(store, &sheet.faces)? {
                rim.add(store, used.edge)?;
            }
        } else {
            rim.add(store, location)?;
        }
        let mut corners = Vec::new();
        for vertex in rim.vertices {
            let vertex = store.get(vertex)?;
            if !self.runs_through(element, vertex)? {
                corners.push(vertex);
            }
        }
        Ok(corners)
    }

    /// The Edge that continues another straight through a Vertex, if one does.
    pub(super) fn onward(
        &self,
        vertex: View<'w, Vertex>,
        edge: Handle<Edge>,
    ) -> Result<Option<Handle<Edge>>> {
        let passages = self.passages(vertex)?;
        Ok(passages.iter().find_map(|passage| match passage.edges {
            [first, second] if first == edge => Some(second),
            [first, second] if second == edge => Some(first),
            _ => None,
        }))
    }

    /// The run that leaves a Vertex along an Edge. It goes on until nothing continues it, or until
    /// it reaches a Vertex that `stops_at` accepts.
    pub(super) fn run_from(
        &self,
        start: View<'w, Vertex>,
        first: Handle<Edge>,
        stops_at: impl Fn(Handle<Vertex>) -> bool,
    ) -> Result<Run<'w>> {
        let mut run = Run {
            vertices: vec![start],
            edges: Vec::new(),
        };
        let mut at = start;
        let mut next = Some(first);
        while let Some(edge) = next {
            at = far_end(self.store.get(edge)?, at)?;
            run.edges.push(edge);
            run.vertices.push(at);
            // A ring of many short Edges may be in line at every Vertex, and then has no end.
            let is_round = at.handle() == start.handle() || run.edges.len() > self.edge_count();
            next = if is_round || stops_at(at.handle()) {
                None
            } else {
                self.onward(at, edge)?
            };
        }
        Ok(run)
    }

    fn edge_count(&self) -> usize {
        self.store.count::<Edge>()
    }

    /// The upright members that end at a Vertex, each with its other end.
    pub(super) fn posts_at(&self, vertex: View<'w, Vertex>) -> Result<Vec<Post<'w>>> {
        let mut posts = Vec::new();
        for edge in vertex.edges().filter(|edge| edge.shape.is_line()) {
            let direction = (far_end(edge, vertex)?.point - vertex.point).normalize_or_zero();
            let mut owners = edge.paths().filter_map(|path| path.parent());
            if self.is_upright(direction)
                && let Some(member) = owners.find(|owner| self.store.cast::<Face>(*owner).is_none())
                && self.onward(vertex, edge.handle())?.is_none()
                && let Some(&far_end) = self
                    .run_from(vertex, edge.handle(), |_| false)?
                    .vertices
                    .last()
            {
                posts.push(Post { member, far_end });
            }
        }
        Ok(posts)
    }

    /// The short links at a Vertex, such as the rigid arm from a column's head to a beam's axis.
    pub(super) fn arms_at(&self, vertex: View<'w, Vertex>) -> Vec<Arm<'w>> {
        let store = self.store;
        let arm = |link: Entity| {
            if store.cast::<Edge>(link).is_some() || store.location(link).is_some() {
                return None;
            }
            let used = store.used_by(link).into_iter();
            let ends: Vec<View<'w, Vertex>> = used.filter_map(|end| store.cast(end)).collect();
            let far_end = match ends[..] {
                [near, far] | [far, near] if near.handle() == vertex.handle() => far,
                _ => return None,
            };
            (far_end.point.distance(vertex.point) <= WIDEST_JOINT).then_some(Arm { link, far_end })
        };
        let mut arms: Vec<Arm<'w>> = store.holders(vertex).filter_map(arm).collect();
        let wires = vertex.edges().flat_map(|edge| edge.paths());
        arms.extend(wires.filter_map(|wire| arm_between_wires(vertex, wire)));
        arms
    }
}

/// An upright member, as it is seen from one of its ends.
pub(super) struct Post<'w> {
    pub(super) member: Entity,
    pub(super) far_end: View<'w, Vertex>,
}

/// A short link between two Vertices, as it is seen from one of them.
pub(super) struct Arm<'w> {
    pub(super) link: Entity,
    pub(super) far_end: View<'w, Vertex>,
}

/// The arm from an end of a Wire to the nearer end of another, if one link ties the two lines, as
/// along the face of a wall. The joints between the ends follow with their runs.
fn arm_between_wires<'w>(vertex: View<'w, Vertex>, wire: Path<'w>) -> Option<Arm<'w>> {
    let store = wire.store();
    let link = wire
        .parent()
        .filter(|link| store.cast::<Face>(*link).is_none())?;
    let [start, _] = wire.edges().first()?.ends(store).ok()?;
    let [_, end] = wire.edges().last()?.ends(store).ok()?;
    if ![start, end].contains(&vertex.handle()) {
        return None;
    }
    let other = match store.children(link)[..] {
        [near, far] | [far, near] if near == wire.entity() => Path::of(store, far)?,
        _ => return None,
    };
    let [near, far] = [wire.vertices().ok()?, other.vertices().ok()?];
    // A member and the Wire of its release are not two lines.
    if far.iter().any(|vertex| near.contains(vertex)) {
        return None;
    }
    let ends = [far.first()?, far.last()?].map(|end| store.get(*end).ok());
    let gap = |end: &View<Vertex>| end.point.distance(vertex.point);
    let far_end = ends
        .into_iter()
        .flatten()
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    (gap(&far_end) <= WIDEST_JOINT).then_some(Arm { link, far_end })
}

/// The end of an Edge that is not `near`.
fn far_end<'w>(edge: View<'w, Edge>, near: View<'w, Vertex>) -> Result<View<'w, Vertex>> {
    let [start, end] = edge.vertices()?;
    Ok(if start.handle() == near.handle() {
        end
    } else {
        start
    })
}

/// Finds each Wire, and each boundary of a Sheet, that has two Edges in line at a Vertex.
fn passages_through(vertex: View<'_, Vertex>) -> Result<Vec<Passage>> {
    let store = vertex.store();
    let mut passages: Vec<Passage> = Vec::new();
    for of_one_location in uses_at(vertex).chunk_by(|a, b| a.location == b.location) {
        let [first, second] = of_one_location else {
            continue;
        };
        let Some(direction) = direction_through(vertex, [first.edge, second.edge])? else {
            continue;
        };
        let edges = [first.edge.handle(), second.edge.handle()];
        let owners = store.parents(first.location);
        let is_member = store.cast::<Wire>(first.location).is_some();
        if let Some(passage) = passages.iter_mut().find(|passage| passage.edges == edges) {
            passage.owners.extend(owners);
            passage.is_member |= is_member;
        } else {
            passages.push(Passage {
                edges,
                direction,
                owners: owners.collect(),
                is_member,
            });
        }
    }
    for passage in &mut passages {
        passage.owners.sort_by_key(|owner| store.id(*owner));
        passage.owners.dedup();
    }
    Ok(passages)
}

/// Each Wire of an element, and each boundary of a Sheet, with each of its Edges at a Vertex. They
/// are in order of the ids of the Wires and Sheets, and then of the Edges.
fn uses_at(vertex: View<'_, Vertex>) -> Vec<Use<'_>> {
    let store = vertex.store();
    let mut uses = Vec::new();
    for edge in vertex.edges() {
        for path in edge.paths() {
            match path.parent().and_then(|parent| store.cast::<Face>(parent)) {
                None => uses.push(Use {
                    location: path.entity(),
                    edge,
                }),
                Some(face) if store.cast::<Loop>(path.entity()).is_some() => {
                    let sheets = face.sheets().map(Entity::from);
                    uses.extend(sheets.map(|location| Use { location, edge }));
                }
                // An inner Wire of a Face only connects it to something else.
                Some(_) => {}
            }
        }
    }
    uses.sort_by_key(|used| (store.id(used.location), used.edge.id()));
    // An Edge that a Sheet has on both sides is not on its boundary.
    let is_same = |a: &Use, b: &Use| a.location == b.location && a.edge.id() == b.edge.id();
    let on_boundary = uses.chunk_by(is_same).filter_map(|repeats| match *repeats {
        [Use { location, edge }] => Some(Use { location, edge }),
        _ => None,
    });
    on_boundary.collect()
}

/// The direction of two straight Edges that are in line at a Vertex, within 1 mm. `None` if they
/// are not.
fn direction_through(
    vertex: View<'_, Vertex>,
    edges: [View<'_, Edge>; 2],
) -> Result<Option<DVec3>> {
    if !edges.iter().all(|edge| edge.shape.is_line()) {
        return Ok(None);
    }
    let before = far_end(edges[0], vertex)?.point;
    let after = far_end(edges[1], vertex)?.point;
    let arriving = (vertex.point - before).normalize_or_zero();
    let leaving = (after - vertex.point).normalize_or_zero();
    let is_in_line = arriving.distance(leaving) <= WIDEST_TURN
        && Curve::line(before, after).distance_to(vertex.point) <= JOIN;
    Ok(if is_in_line {
        (after - before).try_normalize()
    } else {
        None
    })
}
