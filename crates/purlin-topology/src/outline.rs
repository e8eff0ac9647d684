//! The boundary of a set of Faces.
//!
//! A Face lies to the left of each of its Loops, the holes included, as seen from the side to which
//! its normal points. A Face or an Edge that is used with `forward` false is taken the other way
//! round.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Curve, Edge, Entity, Handle, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet, Store,
    View, codes,
};

use crate::kernel::cycles::{self, Step, simple_cycles};
use crate::kernel::groups::Groups;
use crate::kernel::region::Region;

/// One use of an Edge by a Loop of one of several Faces.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    /// The index of the Face among those that were given.
    pub(crate) face: usize,
    /// The Edge, run so that the Face is on its left when the Face is taken in its given direction.
    pub(crate) used: OrientedEdgeAspect,
}

/// Every side of these Faces, Loop by Loop and head to tail.
pub(crate) fn sides(store: Store<'_>, faces: &[OrientedFaceAspect]) -> Result<Vec<Side>> {
    let mut sides = Vec::with_capacity(4 * faces.len());
    for (face, oriented) in faces.iter().enumerate() {
        for path in store.get(oriented.face)?.loops()? {
            let edges = path.edges().iter();
            if oriented.forward {
                sides.extend(edges.map(|&used| Side { face, used }));
            } else {
                sides.extend(edges.rev().map(|used| Side {
                    face,
                    used: used.reversed(),
                }));
            }
        }
    }
    Ok(sides)
}

/// The Edges that have one of these Faces on one side only, each run with that Face on its left.
pub fn boundary(store: Store<'_>, faces: &[OrientedFaceAspect]) -> Result<Vec<OrientedEdgeAspect>> {
    let sides = sides(store, faces)?;
    let mut use_counts: HashMap<Handle<Edge>, usize> = HashMap::default();
    for side in &sides {
        *use_counts.entry(side.used.edge).or_default() += 1;
    }
    let uses = sides.into_iter().map(|side| side.used);
    Ok(uses.filter(|used| use_counts[&used.edge] == 1).collect())
}

/// A closed path of a boundary.
struct Ring {
    edges: Vec<OrientedEdgeAspect>,
    /// The area inside it, in m², whichever way it runs.
    area: f64,
}

impl Ring {
    /// The ring along one or more Edges that run head to tail.
    fn along(store: Store<'_>, edges: Vec<OrientedEdgeAspect>) -> Result<Self> {
        let curves = curves_along(store, &edges)?;
        // Round a closed path, the swept areas add up to the enclosed area times the unit normal.
        let swept_areas = curves
            .iter()
            .map(|curve| curve.swept_area(curves[0].start()));
        let area = swept_areas.sum::<DVec3>().length();
        Ok(Self { edges, area })
    }
}

/// The curve of each Edge, in the direction in which it is used.
fn curves_along(store: Store<'_>, edges: &[OrientedEdgeAspect]) -> Result<Vec<Curve>> {
    edges.iter().map(|used| used.curve(store)).collect()
}

/// The closed paths that bound some Faces of one Sheet, the largest first. If the Faces are joined
/// along Edges, the first path is the outer boundary and the rest are holes. Each path runs with
/// the Faces on its left.
pub fn outline(
    store: Store<'_>,
    faces: &[OrientedFaceAspect],
) -> Result<Vec<Vec<OrientedEdgeAspect>>> {
    let edges = boundary(store, faces)?;
    let ends: Vec<[Entity; 2]> = edges
        .iter()
        .map(|used| Ok(used.ends(store)?.map(Entity::from)))
        .collect::<Result<_>>()?;
    let mut rings = Vec::new();
    // Each cycle is a list of indexes into `ends`, head to tail, and visits no Vertex twice. So
    // paths that touch at a Vertex come out apart.
    for cycle in simple_cycles(&ends) {
        let cycle = cycle.into_iter().map(|place| edges[place]).collect();
        rings.push(Ring::along(store, cycle)?);
    }
    rings.sort_by(|a, b| b.area.total_cmp(&a.area));
    Ok(rings.into_iter().map(|ring| ring.edges).collect())
}

impl Region {
    /// The region of a Sheet: all its Faces together.
    pub fn of_sheet(sheet: View<'_, Sheet>) -> Result<Self> {
        let store = sheet.store();
        let curves = curves_along(store, &boundary(store, &sheet.faces)?)?;
        let region = Self::bounded_by(&curves)
            .ok_or_else(|| sheet.error(codes::FACE_DEGENERATE, "encloses no area"))?;
        Ok(region)
    }
}

/// Sorts Edges into runs that are each fit to be a Wire: they end wherever the Edges fork.
pub fn runs(store: Store<'_>, edges: &[Handle<Edge>]) -> Result<Vec<Vec<OrientedEdgeAspect>>> {
    let ends: Vec<[Entity; 2]> = edges
        .iter()
        .map(|edge| Ok(store.get(*edge)?.ends().map(Entity::from)))
        .collect::<Result<_>>()?;
    // A step has the index of its Edge, and says whether the run follows it from start to end. Each
    // Edge is in just one run, which passes only through Vertices at which two of them meet.
    let oriented = |step: Step| OrientedEdgeAspect {
        edge: edges[step.edge],
        forward: step.forward,
    };
    Ok(cycles::runs(&ends)
        .into_iter()
        .map(|run| run.into_iter().map(oriented).collect())
        .collect())
}

/// Groups the indexes of some Faces into sets. Two Faces are in one set if each has one of these
/// sides on the same Edge, or if other Faces join them in that way.
pub(crate) fn joined_faces(face_count: usize, sides: impl Iterator<Item = Side>) -> Groups {
    let mut groups = Groups::new(face_count);
    let mut first_face_at: HashMap<Handle<Edge>, usize> = HashMap::default();
    for side in sides {
        let first_face = *first_face_at.entry(side.used.edge).or_insert(side.face);
        groups.join(side.face, first_face);
    }
    groups
}

/// Sorts Faces into the sets that are joined along Edges, leaving out joins along the Edges that
/// `divides` accepts.
pub fn patches(
    store: Store<'_>,
    faces: &[OrientedFaceAspect],
    divides: impl Fn(Handle<Edge>) -> bool,
) -> Result<Vec<Vec<OrientedFaceAspect>>> {
    let joining = sides(store, faces)?
        .into_iter()
        .filter(|side| !divides(side.used.edge));
    let mut groups = joined_faces(faces.len(), joining);
    // Each set is gathered under its least index, which is what `find` gives.
    let mut patches = vec![Vec::new(); faces.len()];
    for (place, face) in faces.iter().enumerate() {
        patches[groups.find(place)].push(*face);
    }
    patches.retain(|patch| !patch.is_empty());
    Ok(patches)
}
