//! Load on a line that has no beams to take it, which goes on to what that line rests on.
//!
//! The line is a curve member without stiffness, or a curve support. Distances are in metres along
//! it.

use glam::DVec3;
use purlin_core::{Edge, Entity, Handle, OrientedEdgeAspect, Result, Vertex, View};
use purlin_loads::internal::PointForce;
use purlin_structure::{CurveMember, CurveSupport, DefinedCurve};
use purlin_topology::TopologyQueries;

use super::Loader;

/// How many members without stiffness a load may pass through.
const DEEPEST: usize = 6;
/// Into how many spans a spread load is cut along an Edge that another member takes it from.
const SPANS_ON_A_MEMBER: u32 = 16;

/// What a line rests on at one place.
#[derive(Clone, Copy)]
enum Seat {
    Node(usize),
    /// Another member without stiffness, at a point of it.
    Member {
        member: Entity,
        point: DVec3,
    },
}

/// A seat at a distance, which may be before the start of the line or beyond its end.
#[derive(Clone, Copy)]
struct Rest {
    at: f64,
    seat: Seat,
}

impl Rest {
    fn on_node(at: f64, node: usize) -> Self {
        Self {
            at,
            seat: Seat::Node(node),
        }
    }
}

/// A member with beams that shares an Edge of a line, from one distance to another.
struct Companion {
    span: [f64; 2],
    member: Entity,
}

/// What takes the load of a line that has no beams.
pub(super) struct Bearers<'a> {
    /// The member or support whose line this is.
    host: Entity,
    line: &'a DefinedCurve<'a>,
    /// In order of distance.
    rests: Vec<Rest>,
    companions: Vec<Companion>,
}

impl Bearers<'_> {
    /// The distances at which to cut a spread load: at each rest, and at even steps along each
    /// companion. A companion gets the load as a row of forces, which must be close together to
    /// give its moments.
    pub(super) fn knots(&self) -> impl Iterator<Item = f64> {
        let on_companions = self.companions.iter().flat_map(|companion| {
            let [from, to] = companion.span;
            (0..SPANS_ON_A_MEMBER).map(move |step| {
                from + (to - from) * f64::from(step) / f64::from(SPANS_ON_A_MEMBER)
            })
        });
        self.rests.iter().map(|rest| rest.at).chain(on_companions)
    }

    /// The member with beams that is on the line at a distance, if any.
    fn companion_at(&self, at: f64) -> Option<Entity> {
        let covers = |companion: &&Companion| (companion.span[0]..=companion.span[1]).contains(&at);
        Some(self.companions.iter().find(covers)?.member)
    }

    /// The seats to either side of a distance, each with its share of a load there by the lever
    /// rule. If only one side has a seat, that seat takes the whole load. With no seats, the list
    /// is empty.
    fn lever_shares(&self, at: f64) -> Vec<(Seat, f64)> {
        let next = self.rests.partition_point(|rest| rest.at <= at);
        match (self.rests[..next].last(), self.rests.get(next)) {
            (Some(before), Some(after)) => vec![
                (before.seat, (after.at - at) / (after.at - before.at)),
                (after.seat, (at - before.at) / (after.at - before.at)),
            ],
            (Some(only), None) | (None, Some(only)) => vec![(only.seat, 1.0)],
            (None, None) => Vec::new(),
        }
    }
}

impl Loader<'_, '_> {
    /// What takes the load of a host that has no beams: the members on its Edges, the nodes along
    /// it, and what it leads to beyond its ends.
    pub(super) fn bearers<'a>(
        &mut self,
        host: Entity,
        line: &'a DefinedCurve<'a>,
    ) -> Result<Bearers<'a>> {
        let store = self.store;
        let is_support = store.cast::<CurveSupport>(host).is_some();
        let edges = &store.get(line.wire)?.value().edges;
        let mut rests = Vec::new();
        let mut companions = Vec::new();
        let mut from = 0.0;
        for (used, curve) in edges.iter().zip(line.chain.curves()) {
            let span = [from, from + curve.length()];
            let ends = used.ends(store)?;
            if !is_support && let Some(member) = self.member_with_beams_on(used.edge) {
                companions.push(Companion { span, member });
            }
            // The Edge of a support, or of a Face with triangles, has nodes all along it. Of any
            // other Edge only the ends count, which have nodes where a support, a link or a member
            // with stiffness is.
            if is_support || self.built.is_on_meshed_face(store.get(used.edge)?) {
                let mut at = from;
                for piece in self.built.mesh.pieces(store, *used)? {
                    rests.push(Rest::on_node(at, piece.nodes[0]));
                    at += piece.curve.length();
                    rests.push(Rest::on_node(at, piece.nodes[1]));
                }
            } else {
                for (at, end) in span.into_iter().zip(ends) {
                    if let Some(node) = self.built.node_at(end) {
                        rests.push(Rest::on_node(at, node));
                    }
                }
            }
            from = span[1];
        }
        let length = from;
        // `end` is 0 for the start of an Edge as it is used, and 1 for its end.
        let beyond = |used: Option<&OrientedEdgeAspect>, end: usize| {
            let used = used?;
            self.rest_beyond(used.edge, used.ends(store).ok()?[end])
        };
        if let Some(Rest { at, seat }) = beyond(edges.first(), 0) {
            rests.insert(0, Rest { at: -at, seat });
        }
        if let Some(mut rest) = beyond(edges.last(), 1) {
            rest.at += length;
            rests.push(rest);
        }
        Ok(Bearers {
            host,
            line,
            rests,
            companions,
        })
    }

    /// The first member on an Edge that has beams.
    fn member_with_beams_on(&self, edge: Handle<Edge>) -> Option<Entity> {
        let mut on_edge = self.store.meeting_at(edge).into_iter();
        on_edge.find(|element| self.built.frame.has_beams(*element))
    }

    /// What one end of an Edge rests on, with its distance from that end. It follows the Edges from
    /// there for as long as there is only one way on, and stops at a node, or at a curve member
    /// where the way forks.
    ///
    /// `None` if the end has a node itself, or the way leads to nothing or comes back round.
    fn rest_beyond(&self, first: Handle<Edge>, mut end: Handle<Vertex>) -> Option<Rest> {
        let store = self.store;
        let mut edge = first;
        let mut distance = 0.0;
        loop {
            if let Some(node) = self.built.node_at(end) {
                return (distance > 0.0).then_some(Rest::on_node(distance, node));
            }
            let vertex = store.get(end).ok()?;
            let onward: Vec<View<Edge>> = vertex
                .edges()
                .filter(|other| other.handle() != edge)
                .collect();
            let [next] = onward[..] else {
                let mut elements = onward.iter().flat_map(|other| store.meeting_at(*other));
                let member =
                    elements.find(|element| store.cast::<CurveMember>(*element).is_some())?;
                let point = vertex.point;
                return Some(Rest {
                    at: distance,
                    seat: Seat::Member { member, point },
                });
            };
            if next.handle() == first {
                return None;
            }
            distance += next.curve().ok()?.length();
            edge = next.handle();
            end = if next.start == end {
                next.end
            } else {
                next.start
            };
        }
    }

    /// Hands on a force at a distance along a line: to a member that is there too, or else by the
    /// lever rule to what the line rests on to either side. `depth` counts the members without
    /// stiffness that it has already passed through. The force is in the model's axes.
    pub(super) fn hand_on(
        &mut self,
        bearers: &Bearers,
        at: f64,
        load: PointForce,
        depth: usize,
    ) -> Result<()> {
        if let Some(member) = bearers.companion_at(at) {
            let point = bearers.line.chain.point_at(at);
            let along_member = DefinedCurve::of(self.store, member)?.chain.closest(point);
            self.add_point_on_member(member, along_member, load);
            return Ok(());
        }
        let shares = bearers.lever_shares(at);
        if shares.is_empty() || depth > DEEPEST {
            // This notes the load as unsupported, and adds it to the total that is left out.
            self.drop_load(bearers.host, load.point, load.force);
            return Ok(());
        }
        let frame = self.built.frame;
        let point_of = |seat: Seat| match seat {
            Seat::Node(node) => frame.points[node],
            Seat::Member { point, .. } => point,
        };
        // The shares of the force add up at the weighted mean of the seats. The load's moment about
        // that point is divided in the same shares.
        let arm: DVec3 = shares
            .iter()
            .map(|(seat, share)| (load.point - point_of(*seat)) * share)
            .sum();
        for (seat, share) in shares {
            if share == 0.0 {
                continue;
            }
            let force = load.force.at_arm(arm) * share;
            match seat {
                Seat::Node(node) => self.loads.push_on_node(node, force),
                Seat::Member { member, point } => {
                    let line = DefinedCurve::of(self.store, member)?;
                    let bearers = self.bearers(member, &line)?;
                    let at = line.chain.closest(point);
                    self.hand_on(&bearers, at, PointForce { point, force }, depth + 1)?;
                }
            }
        }
        Ok(())
    }
}
