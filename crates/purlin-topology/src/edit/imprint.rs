//! Rebuilding one Face around the Edges and Vertices that lie in it.

use foldhash::HashSet;
use purlin_core::internal::TopologyEvents;
use purlin_core::{
    Edge, Entity, Face, Handle, Loop, OrientedEdgeAspect, Piece, Result, SAME_POINT, Transaction,
    Vertex, View, Wire, codes,
};

use crate::kernel::arrangement::{Cell, Half, arrange};
use crate::kernel::clash::Stroke;
use crate::kernel::region::Plane;

/// The arrangement in a Face, and which Path of that each of its Edges came from.
pub(crate) struct Imprint {
    face: Handle<Face>,
    cells: Vec<Cell>,
    /// Whether all of it lies in one plane, so that the pieces are exactly the Face.
    flat: bool,
    uses: Vec<OrientedEdgeAspect>,
    /// For each stroke, the old Path and its number of Edges.
    sources: Vec<Option<(Entity, usize)>>,
    bounding: usize,
    vertices: Vec<Handle<Vertex>>,
}

/// `None` if nothing would change. The Edges must lie in the Face, and meet each other and its own
/// Edges only at shared Vertices.
pub(crate) fn plan(
    view: View<'_, Face>,
    edges: &[Handle<Edge>],
    vertices: &[Handle<Vertex>],
) -> Result<Option<Imprint>> {
    let store = view.store();
    let (mut uses, mut sources, mut seen, mut bounding) =
        (Vec::new(), Vec::new(), HashSet::default(), 0);
    // Where a hole has been welded to the boundary or to another hole, the sliver between them is
    // gone.
    let sides: HashSet<_> = view
        .loops()?
        .iter()
        .filter(|_| !view.holes.is_empty())
        .flat_map(|own| own.edges())
        .collect();
    let (mut repaired, mut pinched) = (false, false);
    for (index, path) in view.paths()?.into_iter().enumerate() {
        let is_loop = index <= view.holes.len();
        for used in path.edges() {
            if is_loop && sides.contains(&used.reversed()) {
                seen.insert(used.edge);
                (repaired, pinched) = (true, true);
            } else if seen.insert(used.edge) || is_loop {
                uses.push(*used);
                sources.push(Some((path.entity(), path.edges().len())));
            } else {
                repaired = true;
            }
        }
        bounding = if is_loop { uses.len() } else { bounding };
    }
    let own = uses.len();
    uses.extend(
        edges
            .iter()
            .filter(|edge| seen.insert(**edge))
            .map(|edge| OrientedEdgeAspect::from(*edge)),
    );
    sources.resize(uses.len(), None);
    let strokes = Stroke::all(store, &uses)?;
    let mut seen: HashSet<Entity> = strokes.iter().flat_map(|stroke| stroke.ends).collect();
    let vertices: Vec<_> = view
        .vertices
        .iter()
        .chain(vertices)
        .copied()
        .filter(|v| seen.insert(v.entity()))
        .collect();
    let points = vertices
        .iter()
        .map(|vertex| Ok(store.get(*vertex)?.point))
        .collect::<Result<Vec<_>>>()?;

    let plane = Plane::of(strokes[..bounding].iter().map(|stroke| &stroke.curve));
    let plane = plane.ok_or_else(|| view.error(codes::FACE_DEGENERATE, "encloses no area"))?;
    let (low, high) = plane.heights(strokes.iter().map(|stroke| &stroke.curve));
    let strokes = plane.flatten_strokes(strokes);
    let cells = arrange(
        &strokes,
        bounding,
        &points
            .iter()
            .map(|point| plane.flatten(*point))
            .collect::<Vec<_>>(),
    );
    let cells = cells.map_err(|at| {
        view.error(
            codes::NOT_INSIDE_FACE,
            "cannot hold what lies across its boundary",
        )
        .at(plane.lift(at))
    })?;
    let changes = cells.len() != 1 || repaired || uses.len() != own || vertices != view.vertices;
    let (face, flat) = (view.handle(), high - low <= SAME_POINT && !pinched);
    Ok(changes.then_some(Imprint {
        face,
        cells,
        flat,
        uses,
        sources,
        bounding,
        vertices,
    }))
}

impl Imprint {
    /// Returns the Faces that take the place of the old one.
    pub(crate) fn apply(self, tx: &mut Transaction) -> Result<Vec<Handle<Face>>> {
        let mut sizes = Vec::with_capacity(self.cells.len());
        for cell in &self.cells {
            let piece = self.build(tx, cell)?;
            sizes.push((tx.add(piece)?.entity(), cell.area));
        }
        let pieces = Piece::in_a_row(&sizes);
        if self.flat {
            tx.follow_exact_split(self.face, &pieces)?;
        } else {
            tx.follow_split(self.face, &pieces)?;
        }
        Ok(sizes
            .into_iter()
            .map(|(piece, _)| Handle::new(piece))
            .collect())
    }

    /// A Loop or Wire of the old Face that stays whole is adopted, with whatever a host has put on
    /// it.
    fn build(&self, tx: &mut Transaction, cell: &Cell) -> Result<Face> {
        let mut closed = |cycle: &[Half]| match self.sources[cycle[0] / 2] {
            Some((old, count))
                if count == cycle.len() && cycle.iter().all(|h| self.bounds(*h, old)) =>
            {
                Ok(Handle::new(old))
            }
            _ => tx.add(Loop::new(cycle.iter().map(|h| {
                if h % 2 == 0 {
                    self.uses[h / 2]
                } else {
                    self.uses[h / 2].reversed()
                }
            }))),
        };
        let mut face = Face::new(closed(&cell.outer)?);
        face.holes = cell
            .holes
            .iter()
            .map(|hole| closed(hole))
            .collect::<Result<_>>()?;
        face.vertices = cell
            .points
            .iter()
            .map(|point| self.vertices[*point])
            .collect();
        let (mut bridges, mut loose) = (cell.bridges.clone(), Vec::new());
        bridges.sort_unstable();
        for group in bridges.chunk_by(|a, b| self.sources[*a] == self.sources[*b]) {
            match self.sources[group[0]] {
                Some((old, count)) if count == group.len() => face.wires.push(Handle::new(old)),
                _ => loose.extend(group.iter().map(|stroke| self.uses[*stroke].edge)),
            }
        }
        if !loose.is_empty() {
            for run in crate::outline::runs(tx.store(), &loose)? {
                face.wires.push(tx.add(Wire::new(run))?);
            }
        }
        Ok(face)
    }

    fn bounds(&self, half: Half, path: Entity) -> bool {
        half / 2 < self.bounding && self.sources[half / 2].is_some_and(|(source, _)| source == path)
    }
}
