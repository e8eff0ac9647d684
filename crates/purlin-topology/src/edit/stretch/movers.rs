//! Which elements change their place or shape in a stretch, if each is taken by its corners alone.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{LinkLookups, ROUNDING, ShapeInternals};
use purlin_core::{Curve, Entity, Finding, Handle, Result, Sheet, Store, Vertex, View};

use super::lines::StraightLines;
use super::moves::Moves;
use super::reach::{Aim, Reached, common_shift};
use super::slide::{Passed, slide};
use super::{Request, bystanders, hanging};
use crate::outline::outline;
use crate::roles::{Role, host_of_region};

/// How far a stretch reaches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// To what it is aimed at, with the supports and load panels that lie wholly on that.
    Aimed,
    /// Also to all that ends, or has a corner, at a Vertex that moves.
    Adjoining,
}

/// A member, support or load panel, some of whose corners move.
pub(crate) struct Mover {
    pub(crate) element: Entity,
    /// Its Vertices that have a point to go to. The others follow these.
    pub(crate) targets: Vec<(Handle<Vertex>, DVec3)>,
    /// Its corners that move.
    pub(crate) corners: HashSet<Handle<Vertex>>,
    /// The short links between two Vertices at those corners. They go with it.
    pub(crate) links: Vec<Entity>,
}

/// An opening or a modifier that moves on a member that does not.
pub(crate) struct MovedRegion {
    pub(crate) element: Entity,
    pub(crate) host: Entity,
    /// The sides of each ring of its outline, head to tail, before and after the move.
    pub(crate) rings: Vec<Vec<[Curve; 2]>>,
    /// The vector by which it moves, if it keeps its shape.
    pub(crate) by: Option<DVec3>,
}

/// All that moves.
#[derive(Default)]
pub(crate) struct Movers {
    /// Those that the stretch is aimed at come first.
    pub(crate) bodies: Vec<Mover>,
    pub(crate) regions: Vec<MovedRegion>,
    /// The warnings about the others.
    pub(crate) findings: Vec<Finding>,
}

impl Movers {
    /// `None` if to move these would leave out something that is asked for, such as a new kink.
    pub(crate) fn of(store: Store<'_>, request: Request, reach: Reach) -> Result<Option<Self>> {
        let given = request.given(store)?;
        let lines = StraightLines::new(store)?;
        let reached = Reached::by(store, &given);
        let aim = Aim::new(&given, request.subjects, &reached);
        let moves = match reach {
            Reach::Aimed => given.clone(),
            Reach::Adjoining => {
                let carried = hanging::with_cantilevers(&lines, &aim, &reached)?;
                slide(&lines, &carried, Passed::Stays)?.moves
            }
        };
        let mut reached = Reached::by(store, &moves);
        reached.sort_by_key(|element| !aim.asks_for(element));

        let mut movers = Self::default();
        let mut covered: HashSet<Handle<Vertex>> = HashSet::default();
        for body in reached.iter().filter(|element| is_body(store, element)) {
            let mut vertices = body.vertices.iter().map(|vertex| vertex.handle());
            let takes_part = reach == Reach::Adjoining
                || aim.asks_for(body)
                || (!body.role.is_member() && vertices.all(|at| covered.contains(&at)));
            if takes_part && let Some(mover) = Mover::of(&lines, &aim, &moves, body)? {
                covered.extend(body.vertices.iter().map(|vertex| vertex.handle()));
                movers.bodies.push(mover);
                let finding = bystanders::finding(&lines, &aim, &moves, body)?;
                movers.findings.extend(finding);
            }
        }
        let mut corners: HashSet<Handle<Vertex>> = (movers.bodies.iter())
            .flat_map(|mover| mover.corners.iter().copied())
            .collect();
        for region in reached.iter().filter(|element| aim.asks_for(element)) {
            let Some(host) = host_of_region(store, region.element) else {
                continue;
            };
            let region_corners = lines.corners(region.element)?;
            let moved = moving(&moves, &region_corners);
            if !moved.is_empty() && movers.bodies.iter().all(|mover| mover.element != host) {
                let region = MovedRegion::of(&lines, &moves, region, host)?;
                movers.regions.push(region);
            }
            covered.extend(region.vertices.iter().map(|vertex| vertex.handle()));
            corners.extend(moved);
        }
        let is_served = |vertex: &Handle<Vertex>| {
            given.shift(*vertex).length() <= ROUNDING
                || corners.contains(vertex)
                || (covered.contains(vertex) && !aim.singles_out(*vertex))
        };
        let has_any = !movers.bodies.is_empty() || !movers.regions.is_empty();
        Ok((has_any && given.vertices().iter().all(is_served)).then_some(movers))
    }
}

/// Whether an element has a Wire or a Sheet for itself, and is not a part of a member or a link.
fn is_body(store: Store<'_>, reached: &Reached<'_>) -> bool {
    reached.role != Role::Link
        && store.location(reached.element).is_some()
        && (reached.role != Role::Other || store.attachments(reached.element).is_empty())
}

/// Those of some Vertices that move.
fn moving(moves: &Moves, vertices: &[View<'_, Vertex>]) -> HashSet<Handle<Vertex>> {
    let handles = vertices.iter().map(|vertex| vertex.handle());
    handles
        .filter(|vertex| moves.shift(*vertex).length() > ROUNDING)
        .collect()
}

impl Mover {
    /// `None` if none of its corners moves.
    fn of<'w>(
        lines: &StraightLines<'w>,
        aim: &Aim<'_>,
        moves: &Moves,
        body: &Reached<'w>,
    ) -> Result<Option<Self>> {
        let corners = moving(moves, &lines.corners(body.element)?);
        let is_whole = (body.vertices.iter()).all(|vertex| moves.contains(vertex.handle()));
        let has_target = |vertex: &&View<'w, Vertex>| {
            is_whole || corners.contains(&vertex.handle()) || aim.given.contains(vertex.handle())
        };
        let targets = (body.vertices.iter().filter(has_target))
            .map(|vertex| (vertex.handle(), moves.point(*vertex)))
            .collect();
        let links = (body.vertices.iter())
            .filter(|vertex| corners.contains(&vertex.handle()))
            .flat_map(|corner| lines.arms_at(*corner))
            .map(|arm| arm.link)
            .filter(|link| lines.store.children(*link).is_empty())
            .collect();
        Ok((!corners.is_empty()).then_some(Self {
            element: body.element,
            targets,
            corners,
            links,
        }))
    }
}

impl MovedRegion {
    fn of<'w>(
        lines: &StraightLines<'w>,
        moves: &Moves,
        region: &Reached<'w>,
        host: Entity,
    ) -> Result<Self> {
        let store = lines.store;
        let sheet = store.location(region.element).unwrap_or(region.element);
        let mut rings = Vec::new();
        for ring in outline(store, &store.get(Handle::<Sheet>::new(sheet))?.faces)? {
            // Each corner, with the shape of the side that starts there.
            let mut corners = Vec::new();
            for used in ring {
                let [start, _] = used.ends(store)?;
                let start = store.get(start)?;
                if !lines.runs_through(region.element, start)? {
                    corners.push((start, used.curve(store)?.shape()));
                }
            }
            let mut sides = Vec::new();
            for ((start, shape), (end, _)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let moved = shape.stretched(moves.shift(start.handle()), moves.shift(end.handle()));
                sides.push([
                    Curve::new(start.point, end.point, shape)?,
                    Curve::new(moves.point(*start), moves.point(*end), &moved)?,
                ]);
            }
            rings.push(sides);
        }
        Ok(Self {
            element: region.element,
            host,
            rings,
            by: common_shift(moves, &region.vertices),
        })
    }
}
