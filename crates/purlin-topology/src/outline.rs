//! The boundary of a set of Faces.

use foldhash::HashMap;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Curve, Edge, Entity, Handle, OrientedEdgeAspect, OrientedFaceAspect, Result, Store,
};

use crate::kernel::cycles::{self, Groups, simple_cycles};

/// Every use of an Edge by a Loop of these Faces, with the inside on its left, and the place of its
/// Face.
pub(crate) fn sides(
    store: Store<'_>,
    faces: &[OrientedFaceAspect],
) -> Result<Vec<(usize, OrientedEdgeAspect)>> {
    let mut sides = Vec::with_capacity(4 * faces.len());
    for (index, used) in faces.iter().enumerate() {
        for path in store.get(used.face)?.loops()? {
            let start = sides.len();
            sides.extend(
                path.edges()
                    .iter()
                    .map(|edge| (index, if used.forward { *edge } else { edge.reversed() })),
            );
            if !used.forward {
                sides[start..].reverse();
            }
        }
    }
    Ok(sides)
}

/// The Edges that have one of these Faces on one side only.
pub fn boundary(store: Store<'_>, faces: &[OrientedFaceAspect]) -> Result<Vec<OrientedEdgeAspect>> {
    let sides = sides(store, faces)?;
    let mut uses: HashMap<Handle<Edge>, usize> = HashMap::default();
    sides
        .iter()
        .for_each(|(_, used)| *uses.entry(used.edge).or_default() += 1);
    Ok(sides
        .into_iter()
        .map(|(_, used)| used)
        .filter(|used| uses[&used.edge] == 1)
        .collect())
}

/// The closed paths that bound some Faces of one Sheet, the largest first. For Faces that are
/// joined along Edges, that is the outer boundary, and the rest are holes.
pub fn outline(
    store: Store<'_>,
    faces: &[OrientedFaceAspect],
) -> Result<Vec<Vec<OrientedEdgeAspect>>> {
    let edges = boundary(store, faces)?;
    let ends: Vec<[Entity; 2]> = edges
        .iter()
        .map(|used| Ok(used.ends(store)?.map(Entity::from)))
        .collect::<Result<_>>()?;
    let mut cycles = Vec::new();
    for cycle in simple_cycles(&ends) {
        let cycle: Vec<OrientedEdgeAspect> = cycle.into_iter().map(|index| edges[index]).collect();
        let curves: Vec<Curve> = cycle
            .iter()
            .map(|used| used.curve(store))
            .collect::<Result<_>>()?;
        let area = curves
            .iter()
            .map(|curve| curve.swept_area(curves[0].start()))
            .sum::<glam::DVec3>()
            .length();
        cycles.push((area, cycle));
    }
    cycles.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(cycles.into_iter().map(|(_, cycle)| cycle).collect())
}

/// Sorts Edges into runs that are each fit to be a Wire: they end wherever the Edges fork.
pub fn runs(store: Store<'_>, edges: &[Handle<Edge>]) -> Result<Vec<Vec<OrientedEdgeAspect>>> {
    let ends: Vec<[Entity; 2]> = edges
        .iter()
        .map(|e| Ok(store.get(*e)?.ends().map(Entity::from)))
        .collect::<Result<_>>()?;
    let oriented = |(index, forward): (usize, bool)| OrientedEdgeAspect {
        edge: edges[index],
        forward,
    };
    Ok(cycles::runs(&ends)
        .into_iter()
        .map(|run| run.into_iter().map(oriented).collect())
        .collect())
}

/// Sorts Faces into the sets that are joined along Edges, leaving out joins along the Edges that
/// `divides` accepts.
pub fn patches(
    store: Store<'_>,
    faces: &[OrientedFaceAspect],
    divides: impl Fn(Handle<Edge>) -> bool,
) -> Result<Vec<Vec<OrientedFaceAspect>>> {
    let (mut groups, mut first_face) = (Groups::new(faces.len()), HashMap::default());
    for (face, used) in sides(store, faces)?
        .into_iter()
        .filter(|(_, used)| !divides(used.edge))
    {
        groups.join(face, *first_face.entry(used.edge).or_insert(face));
    }
    let mut patches = vec![Vec::new(); faces.len()];
    faces
        .iter()
        .enumerate()
        .for_each(|(index, used)| patches[groups.find(index)].push(*used));
    patches.retain(|patch| !patch.is_empty());
    Ok(patches)
}
