//! The new plane of a surface whose corners leave its old one.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Curve, Handle, JOIN, Result, Sheet, Vertex, View};

use super::lines::StraightLines;
use super::moves::Moves;
use crate::kernel::plane::Plane;
use crate::outline::outline;

/// Corners further than this from their mean plane, in metres, lie in no plane. A Face may stray by
/// 1 mm to either side.
const WIDEST_WARP: f64 = 2.0 * JOIN;

/// A Sheet, some of whose Vertices leave its plane.
pub(super) struct Tilt<'w> {
    /// The corners of its outer boundary.
    corners: Vec<View<'w, Vertex>>,
    /// The Vertices within that boundary, such as those of openings and of the heads of columns.
    pub(super) inner: Vec<View<'w, Vertex>>,
    on_boundary: HashSet<Handle<Vertex>>,
    /// The plane of its corners, before and after. `None` if they do not lie in one.
    planes: Option<[Plane; 2]>,
}

impl<'w> Tilt<'w> {
    /// The Sheet, with no planes yet.
    pub(super) fn of(lines: &StraightLines<'w>, sheet: View<'w, Sheet>) -> Result<Self> {
        let store = lines.store;
        let mut corners = Vec::new();
        let mut on_boundary = HashSet::default();
        // The largest ring comes first, and is the outer boundary.
        let rings = outline(store, &sheet.faces)?;
        for used in rings.first().into_iter().flatten() {
            let [start, _] = used.ends(store)?;
            let start = store.get(start)?;
            on_boundary.insert(start.handle());
            let passages = lines.passages(start)?;
            let is_on_a_side = passages.iter().any(|passage| {
                passage.edges.contains(&used.edge)
                    && sheet
                        .parent()
                        .is_some_and(|owner| passage.owners.contains(&owner))
            });
            if !is_on_a_side {
                corners.push(start);
            }
        }
        let inner = (store.extent(sheet)?.vertices.into_iter())
            .filter(|vertex| !on_boundary.contains(vertex))
            .map(|vertex| store.get(vertex))
            .collect::<Result<_>>()?;
        Ok(Self {
            corners,
            inner,
            on_boundary,
            planes: None,
        })
    }

    /// Finds the plane that its corners are in after these moves.
    pub(super) fn follow(&mut self, moves: &Moves) {
        let before = plane_through(self.corners.iter().map(|corner| corner.point).collect());
        let after = plane_through(self.corners.iter().map(|at| moves.point(*at)).collect());
        self.planes = before.zip(after).map(Into::into);
    }

    /// The plane in which an inner Vertex must lie. It is as far beside the Sheet's new plane as
    /// the Vertex was beside the old one. `None` for a Vertex of the boundary, and if the Sheet
    /// warps.
    pub(super) fn plane_for(&self, vertex: View<'_, Vertex>) -> Option<Plane> {
        if self.on_boundary.contains(&vertex.handle()) {
            return None;
        }
        let [before, after] = self.planes?;
        Some(Plane {
            origin: after.origin + after.normal() * before.height(vertex.point),
            ..after
        })
    }
}

/// The plane of a polygon. `None` if it encloses no area, or is warped.
fn plane_through(corners: Vec<DVec3>) -> Option<Plane> {
    let next_corners = corners.iter().cycle().skip(1);
    let sides: Vec<Curve> = (corners.iter().zip(next_corners))
        .map(|(start, end)| Curve::line(*start, *end))
        .collect();
    let plane = Plane::of(&sides)?;
    let is_flat = (corners.iter()).all(|corner| plane.height(*corner).abs() <= WIDEST_WARP);
    is_flat.then_some(plane)
}
