//! Load on what has no stiffness to take it, which goes on to what that rests on.

use std::collections::BTreeMap;

use glam::DVec3;
use purlin_core::{Edge, Entity, Handle, OrientedEdgeAspect, Result, Vertex, View};
use purlin_loads::Force;
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveSupport, DefinedCurve, DefinedSurface};
use purlin_topology::TopologyQueries;

use super::Loader;

/// How many members without stiffness a load may pass through.
const DEEPEST: usize = 6;

#[derive(Clone, Copy)]
enum Rest {
    Node(usize),
    /// On another member without stiffness, at this point of it.
    Member(Entity, DVec3),
}

/// What takes the load of something that has no beams, by distances along that.
pub(super) struct Bearers {
    rests: Vec<(f64, Rest)>,
    /// The members that share its Edges, each from one distance to another.
    members: Vec<([f64; 2], Entity)>,
}

impl Bearers {
    /// Where to cut a spread load. On another member it is a row of forces, close enough to give
    /// its moments.
    pub(super) fn knots(&self) -> impl Iterator<Item = f64> {
        let steps = self
            .members
            .iter()
            .flat_map(|([a, b], _)| (0..16).map(move |n| a + (b - a) * f64::from(n) / 16.0));
        self.rests.iter().map(|(at, _)| *at).chain(steps)
    }
}

impl Loader<'_, '_> {
    /// What the end of an Edge rests on, and how far away that is. It looks on for as long as there
    /// is only one way.
    fn rest_beyond(&self, mut edge: Handle<Edge>, mut end: Handle<Vertex>) -> Option<(f64, Rest)> {
        let (store, first, mut distance) = (self.store, edge, 0.0);
        loop {
            if let Some(node) = self.built.node_at(end) {
                return (distance > 0.0).then_some((distance, Rest::Node(node)));
            }
            let vertex = store.get(end).ok()?;
            let others: Vec<View<Edge>> = vertex
                .edges()
                .filter(|other| other.handle() != edge)
                .collect();
            let [next] = others[..] else {
                let mut owners = others.iter().flat_map(|other| store.meeting_at(*other));
                return Some((
                    distance,
                    Rest::Member(
                        owners.find(|own| store.kind(*own) == "CurveMember")?,
                        vertex.point,
                    ),
                ));
            };
            distance += next
                .curve()
                .ok()
                .filter(|_| next.handle() != first)?
                .length();
            (edge, end) = (
                next.handle(),
                if next.start == end {
                    next.end
                } else {
                    next.start
                },
            );
        }
    }

    pub(super) fn bearers(&mut self, host: Entity, line: &DefinedCurve) -> Result<Bearers> {
        let (store, mut nodes, mut members, mut before) = (self.store, Vec::new(), Vec::new(), 0.0);
        let edges = &store.get(line.wire)?.value().edges;
        for (used, curve) in edges.iter().zip(line.chain.curves()) {
            let ends = used.ends(store)?.map(|end| self.built.node_at(end));
            let beside = store
                .meeting_at(used.edge)
                .into_iter()
                .find(|own| self.built.frame.beams_of.contains_key(own));
            let beside = beside.filter(|_| store.cast::<CurveSupport>(host).is_none());
            members.extend(beside.map(|member| ([before, before + curve.length()], member)));
            if store.cast::<CurveSupport>(host).is_some()
                || store
                    .get(used.edge)?
                    .faces()
                    .any(|face| self.built.mesh.faces.contains_key(&face.handle()))
            {
                let mut at = before;
                for piece in self.built.mesh.pieces(store, *used)? {
                    nodes.extend([
                        (at, piece.nodes[0]),
                        (at + piece.curve.length(), piece.nodes[1]),
                    ]);
                    at += piece.curve.length();
                }
            } else {
                nodes.extend(
                    [before, before + curve.length()]
                        .into_iter()
                        .zip(ends)
                        .filter_map(|(at, node)| Some((at, node?))),
                );
            }
            before += curve.length();
        }
        let beyond = |used: Option<&OrientedEdgeAspect>, side: usize| {
            self.rest_beyond(used?.edge, used?.ends(store).ok()?[side])
        };
        let mut rests =
            Vec::from_iter(beyond(edges.first(), 0).map(|(distance, rest)| (-distance, rest)));
        rests.extend(nodes.into_iter().map(|(at, node)| (at, Rest::Node(node))));
        rests.extend(beyond(edges.last(), 1).map(|(distance, rest)| (before + distance, rest)));
        Ok(Bearers { rests, members })
    }

    /// On a member that is there too, or else by the lever rule between what it rests on to either
    /// side.
    pub(super) fn hand_on(
        &mut self,
        (host, line, bearers): (Entity, &DefinedCurve, &Bearers),
        at: f64,
        (point, force): (DVec3, Force),
        depth: usize,
    ) -> Result<()> {
        if let Some((_, member)) = bearers
            .members
            .iter()
            .find(|([from, to], _)| (*from..=*to).contains(&at))
        {
            let at = DefinedCurve::of(self.store, *member)?
                .chain
                .closest(line.chain.point_at(at));
            self.on_member(*member, at, point, force);
            return Ok(());
        }
        let (rests, next) = (
            &bearers.rests,
            bearers.rests.partition_point(|(own, _)| *own <= at),
        );
        let shares = match (rests.get(next.wrapping_sub(1)), rests.get(next)) {
            (Some((from, a)), Some((to, b))) => vec![
                (*a, (to - at) / (to - from)),
                (*b, (at - from) / (to - from)),
            ],
            (Some((_, only)), None) | (None, Some((_, only))) => vec![(*only, 1.0)],
            (None, None) => Vec::new(),
        };
        if shares.is_empty() || depth > DEEPEST {
            self.drop_load(host, point, force);
            return Ok(());
        }
        let frame = self.built.frame;
        let place = |rest: Rest| match rest {
            Rest::Node(node) => frame.points[node],
            Rest::Member(_, point) => point,
        };
        // What the shares leave of the moment is shared as moments.
        let arm: DVec3 = shares
            .iter()
            .map(|(rest, share)| (point - place(*rest)) * share)
            .sum();
        for (rest, share) in shares.into_iter().filter(|(_, share)| *share != 0.0) {
            let force = force.at_arm(arm) * share;
            match rest {
                Rest::Node(node) => self.loads.nodes.push((node, force)),
                Rest::Member(other, point) => {
                    let line = DefinedCurve::of(self.store, other)?;
                    let bearers = self.bearers(other, &line)?;
                    self.hand_on(
                        (other, &line, &bearers),
                        line.chain.closest(point),
                        (point, force),
                        depth + 1,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Passes on what has come to the nodes that only a one-way slab or a membrane is at, as load
    /// on that.
    pub(super) fn relieve_membranes(&mut self) -> Result<()> {
        let frame = self.built.frame;
        if frame.plates.iter().all(|plate| plate.bends()) {
            return Ok(());
        }
        let (mut alone, mut held) = (
            vec![None; frame.points.len()],
            vec![false; frame.points.len()],
        );
        for (shell, plate) in frame
            .shells
            .iter()
            .map(|shell| (shell, &frame.plates[shell.plate]))
        {
            for node in shell.nodes {
                let first = *alone[node].get_or_insert(plate);
                held[node] |=
                    plate.bends() || first.turn.z_axis.cross(plate.turn.z_axis).length() > 1e-3;
            }
        }
        let tied = frame
            .ties
            .iter()
            .flat_map(|tie| tie.terms.iter().map(|(node, _)| *node));
        frame
            .beams
            .iter()
            .flat_map(|beam| beam.nodes)
            .chain(tied)
            .for_each(|node| held[node] = true);
        let mut passed = BTreeMap::<_, (Entity, Vec<(DVec3, Force)>)>::new();
        for index in 0..self.loads.nodes.len() {
            let (node, force) = self.loads.nodes[index];
            let Some(plate) = alone[node].filter(|_| !held[node]) else {
                continue;
            };
            let [taken, rest] = self.divide(plate.member, plate.turn.z_axis, 0.0, force);
            // The membrane's own load has a moment only where a node is a little off its plane.
            if rest.force.length() > 1e-9 * force.force.length()
                || rest.moment.length() > 0.01 * force.force.length()
            {
                self.loads.nodes[index].1 = taken;
                let own = passed
                    .entry(self.store.id(plate.member))
                    .or_insert((plate.member, Vec::new()));
                own.1.push((frame.points[node], rest));
            }
        }
        passed.into_values().try_for_each(|(member, forces)| {
            let surface = DefinedSurface::of(self.store, member)?;
            let total = forces
                .iter()
                .map(|(point, force)| force.at_arm(point - surface.plane().origin))
                .sum();
            let forces = Vec::from_iter(
                forces
                    .into_iter()
                    .map(|(point, force)| (surface.place_of(point), force)),
            );
            self.pass_on(member, &surface, &forces, total, false)
        })
    }
}
