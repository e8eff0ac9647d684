//! Lengthening members along their axes, and surfaces in their planes, to what their solids touch.
//!
//! ```text
//!     ====================  beam         ==========+=========
//!              |                becomes            |
//!              |  column                           |
//! ```

use foldhash::{HashMap, HashSet};
use glam::{DVec3, DVec4};
use purlin_core::{
    Edge, Entity, Finding, Handle, JOIN, Result, SAME_POINT, Store, Vertex, View, codes,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Equation, Equations, Lengthening, describe_gap};

use super::solids::{Bar, Solids};
use super::touches::{ALONGSIDE_SINE, Part, Party, Touch, nearest_to_line};
use crate::behaviors::is_pinned_at;
use crate::curve_member::CurveMember;
use crate::defined_surface::DefinedSurface;
use crate::link::RigidLink;
use crate::load_panel::LoadPanel;
use crate::support::PointSupport;

/// An end is lengthened by at most this many times the gap, which allows for a brace at 20°.
const MOST_GAPS: f64 = 3.0;
/// The side of a surface moves only if what it comes to runs along at least this share of it.
const LEAST_COVER: f64 = 0.8;

/// An Edge that gets shorter must keep this length in metres, or none.
const SHORTEST_LEFT: f64 = 10.0 * JOIN;

/// The plane through `point` with the unit vector `normal`, to which some Vertices are to move.
#[derive(Clone, Copy)]
struct Goal {
    point: DVec3,
    normal: DVec3,
}

impl Goal {
    /// How far along the normal the plane is from a point.
    fn gap_from(&self, point: DVec3) -> f64 {
        (self.point - point).dot(self.normal)
    }
}

/// A move of the end of a curve member, or of a side of a surface.
struct Wish {
    member: Entity,
    /// What it comes to.
    other: Entity,
    vertices: Vec<Handle<Vertex>>,
    /// The Edges of a side.
    edges: Vec<Handle<Edge>>,
    goal: Goal,
    /// How much longer the member gets, in metres.
    length: f64,
}

impl Solids<'_> {
    /// The moves that bring members to what they touch, and move nothing sideways. `tolerance` is
    /// how near their axes must then come, and `may_move` says which members and points may.
    pub(super) fn lengthen(
        &self,
        store: Store<'_>,
        touches: &[Touch],
        tolerance: f64,
        may_move: impl Fn(Entity, DVec3) -> bool,
    ) -> Result<Lengthening> {
        let mut wishes = Vec::new();
        for touch in touches {
            let [first, second] = touch.parties;
            for (party, other) in [(first, second), (second, first)] {
                match (party.part, touch.direction()) {
                    (Part::Bar(bar), None) if !self.bars[bar].is_rim => {
                        wishes.extend(self.wish_of_end(store, touch, [party, other], tolerance)?);
                    }
                    (Part::Bar(bar), Some(_)) if self.bars[bar].is_rim => {
                        wishes.extend(self.wish_of_side(
                            store,
                            touches,
                            [party, other],
                            tolerance,
                        )?);
                    }
                    _ => {}
                }
            }
        }
        // A Vertex of a member goes to the first thing that it comes to.
        wishes.sort_by(|a, b| a.length.total_cmp(&b.length));
        let mut taken = HashSet::default();
        wishes.retain(|wish| {
            let is_free = |vertex: &Handle<Vertex>| {
                store
                    .get(*vertex)
                    .is_ok_and(|vertex| may_move(wish.member, vertex.point))
            };
            wish.vertices.iter().all(is_free) && taken.insert((wish.member, wish.vertices.clone()))
        });
        grant(store, wishes)
    }

    /// The wish of a curve member whose end is at a touch, if its axis leads on to the other.
    /// A pinned end goes as near as it can even if not, or its reaction would twist the other.
    fn wish_of_end(
        &self,
        store: Store<'_>,
        touch: &Touch,
        [party, other]: [Party; 2],
        tolerance: f64,
    ) -> Result<Option<Wish>> {
        let (Part::Bar(bar), Some(member)) = (party.part, store.cast::<CurveMember>(party.member))
        else {
            return Ok(None);
        };
        let bar = &self.bars[bar];
        let widest_miss = if is_pinned_at(member, party.middle()) {
            tolerance.max(touch.gap())
        } else {
            tolerance
        };
        let Some(meeting) = self.meeting_of_axis(bar, other.part, widest_miss) else {
            return Ok(None);
        };
        for vertex in crate::curve_member::end_vertices(member)?
            .into_iter()
            .flatten()
        {
            let point = store.get(vertex)?.point;
            let outward = (point - bar.axis.middle()).normalize_or_zero();
            let length = (meeting - point).dot(outward);
            if point.distance(party.middle()) <= JOIN
                && length > JOIN
                && length <= MOST_GAPS * touch.gap()
            {
                return Ok(Some(Wish {
                    member: party.member,
                    other: other.member,
                    vertices: vec![vertex],
                    edges: Vec::new(),
                    goal: Goal {
                        point: meeting,
                        normal: outward,
                    },
                    length,
                }));
            }
        }
        Ok(None)
    }

    /// Where the endless axis of a bar meets a plate, or the endless axis of another bar.
    fn meeting_of_axis(&self, bar: &Bar, other: Part, tolerance: f64) -> Option<DVec3> {
        match other {
            Part::Plate(plate) => {
                let region = &self.plates[plate].region;
                let approach = bar.axes.r().dot(region.plane.normal());
                let start = bar.axis.start();
                let meeting = start - bar.axes.r() * region.plane.height(start) / approach;
                (region.distance_to(meeting) <= tolerance).then_some(meeting)
            }
            Part::Bar(other) => {
                let other = &self.bars[other];
                if bar.axes.r().cross(other.axes.r()).length() < ALONGSIDE_SINE {
                    return None;
                }
                let meeting = nearest_to_line(&bar.axis, &other.axis);
                let miss = (meeting - other.axis.start())
                    .cross(other.axes.r())
                    .length();
                (miss <= tolerance).then_some(meeting)
            }
        }
    }

    /// The wish of a surface whose side runs along a touch, if its plane leads on to the other.
    fn wish_of_side(
        &self,
        store: Store<'_>,
        touches: &[Touch],
        [party, other]: [Party; 2],
        tolerance: f64,
    ) -> Result<Option<Wish>> {
        let Part::Bar(side) = party.part else {
            return Ok(None);
        };
        let side = &self.bars[side];
        let Some(goal) = self.goal_of_side(side, other, tolerance) else {
            return Ok(None);
        };
        let length = goal.gap_from(side.axis.middle()) / -side.axes.s().dot(goal.normal);

        // Several walls in a row may cover the side together.
        let mut spans = Vec::new();
        for touch in touches {
            let [first, second] = touch.parties;
            for (this, beside) in [(first, second), (second, first)] {
                if this.part == party.part && goal.gap_from(beside.middle()).abs() <= tolerance {
                    spans.push(super::solids::range(
                        this.ends.iter().map(|end| side.axis.closest(*end)),
                    ));
                }
            }
        }
        let is_near =
            length > JOIN && length <= MOST_GAPS * party.middle().distance(other.middle());
        if !is_near || covered_length(spans) < LEAST_COVER * side.axis.length() {
            return Ok(None);
        }

        let mut extent = store.extent(party.member)?;
        let is_on_side = |vertex: &Handle<Vertex>| {
            store
                .get(*vertex)
                .is_ok_and(|vertex| side.axis.distance_to(vertex.point) <= JOIN)
        };
        extent.vertices.retain(is_on_side);
        extent.edges.retain(|edge| {
            store
                .get(*edge)
                .is_ok_and(|edge| edge.ends().iter().all(is_on_side))
        });
        Ok((!extent.edges.is_empty()).then_some(Wish {
            member: party.member,
            other: other.member,
            vertices: extent.vertices,
            edges: extent.edges,
            goal,
            length,
        }))
    }

    /// The plane to which the side of a surface must go to meet another member: that member's own,
    /// or one through its axis if that lies in the plane of the surface.
    fn goal_of_side(&self, side: &Bar, other: Party, tolerance: f64) -> Option<Goal> {
        let point = other.middle();
        let normal = match other.part {
            Part::Plate(plate) => self.plates[plate].region.plane.normal(),
            Part::Bar(bar) if self.bars[bar].is_rim => self.bars[bar].axes.t(),
            Part::Bar(bar) => {
                let off_plane = (point - side.axis.start()).dot(side.axes.t()).abs();
                (off_plane <= tolerance)
                    .then_some(self.bars[bar].axes.r().cross(side.axes.t()).normalize())?
            }
        };
        (normal.dot(side.axes.s()).abs() >= ALONGSIDE_SINE).then_some(Goal { point, normal })
    }
}

/// The length that some spans cover together.
fn covered_length(mut spans: Vec<[f64; 2]>) -> f64 {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut covered = 0.0;
    let mut reached = f64::NEG_INFINITY;
    for [from, to] in spans {
        covered += (to - from.max(reached)).max(0.0);
        reached = reached.max(to);
    }
    covered
}

/// The moves of those wishes that can be granted together. One that cannot is dropped, which may
/// stand in the way of others in turn.
fn grant(store: Store<'_>, mut wishes: Vec<Wish>) -> Result<Lengthening> {
    loop {
        let moving_edges: HashSet<Handle<Edge>> = wishes
            .iter()
            .flat_map(|wish| &wish.edges)
            .copied()
            .collect();
        let mut goals: HashMap<Handle<Vertex>, Vec<Goal>> = HashMap::default();
        for wish in &wishes {
            for &vertex in &wish.vertices {
                goals.entry(vertex).or_default().push(wish.goal);
            }
        }
        let mut places = HashMap::default();
        for (&vertex, goals) in &goals {
            if let Some(place) = place_for(store.get(vertex)?, goals, &moving_edges)? {
                places.insert(vertex, place);
            }
        }
        let count = wishes.len();
        wishes.retain(|wish| {
            wish.vertices
                .iter()
                .all(|vertex| places.contains_key(vertex))
        });
        if wishes.len() == count {
            let mut moves: Vec<_> = places.into_iter().collect();
            moves.sort_by_key(|(vertex, _)| store.id(*vertex));
            let notes = wishes.iter().map(|wish| note(store, wish)).collect();
            return Ok(Lengthening { moves, notes });
        }
    }
}

/// The nearest place at which a Vertex meets its goals. `None` if to get there would move a
/// support, a link or a curved member, take a member sideways or a surface out of its plane, bend a
/// side that is not among the `moving_edges`, or turn an Edge round.
fn place_for(
    vertex: View<'_, Vertex>,
    goals: &[Goal],
    moving_edges: &HashSet<Handle<Edge>>,
) -> Result<Option<DVec3>> {
    let store = vertex.store();
    let along = |direction: DVec3, value: f64| Equation {
        row: DVec4::from((direction, 0.0)),
        value,
    };
    let mut demands: Vec<Equation> = (goals.iter())
        .map(|goal| along(goal.normal, goal.gap_from(vertex.point)))
        .collect();
    for element in store.meeting_at(vertex) {
        if store.cast::<PointSupport>(element).is_some()
            || store.cast::<RigidLink>(element).is_some()
        {
            return Ok(None);
        }
        if let Ok(surface) = DefinedSurface::of(store, element) {
            demands.push(along(surface.axes().t(), 0.0));
        }
    }
    let mut spokes = Vec::new();
    for edge in vertex.edges() {
        let curve = edge.curve()?;
        let elements = store.meeting_at(edge);
        let is_surface = |element: &Entity| DefinedSurface::of(store, *element).is_ok();
        let may_move = elements
            .iter()
            .all(|element| store.cast::<LoadPanel>(*element).is_some())
            || (moving_edges.contains(&edge.handle()) && elements.iter().all(is_surface));
        if !curve.is_line() && !may_move {
            return Ok(None);
        } else if !may_move {
            let (first, second) = curve.tangent_at(0.0).any_orthonormal_pair();
            demands.extend([along(first, 0.0), along(second, 0.0)]);
        }
        if !moving_edges.contains(&edge.handle()) {
            spokes.push(2.0 * (curve.middle() - vertex.point));
        }
    }

    let mut equations = Equations::default();
    equations.add(&demands);
    let by = equations.solution();
    let meets_all = demands
        .iter()
        .all(|demand| (demand.row.dot(by) - demand.value).abs() <= 0.1 * JOIN);
    // The Vertex may come to the far end of an Edge, as the end of a beam does to the corner of a
    // slab.
    let leaves_enough = |spoke: &DVec3| {
        spoke.distance(by.truncate()) <= SAME_POINT
            || spoke.length() - by.truncate().dot(spoke.normalize()) > SHORTEST_LEFT
    };
    Ok((meets_all && spokes.iter().all(leaves_enough)).then(|| vertex.point + by.truncate()))
}

fn note(store: Store<'_>, wish: &Wish) -> Finding {
    let message = format!(
        "{} is lengthened by {}, to meet {}",
        store.describe(wish.member),
        describe_gap(wish.length),
        store.describe(wish.other)
    );
    (Finding::info(codes::GAP_CLOSED, message).about(store, wish.member))
        .about(store, wish.other)
        .at(wish.goal.point)
        .measuring(wish.length)
}
