//! Moving one side of a surface member within its own plane, to where that meets another member.
//!
//! ```text
//!     ===========  the target
//!       ^     ^
//!       +-----+    the two corners of the side run on along the sides next to it
//!       |     |
//!       +-----+
//! ```

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Entity, Handle, JOIN, Result, Store, Transaction, Vertex, codes};
use purlin_topology::internal::{self as topology, Plane, outline};

use super::GRAZING_SINE;
use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::surface_member::SurfaceMember;

/// A stretch of the outer boundary from one corner to the next.
struct Side {
    start: Handle<Vertex>,
    curve: Curve,
}

/// The move of one side.
struct SideMove {
    /// Its two corners, with the points that they go to.
    corners: [(Handle<Vertex>, DVec3); 2],
    /// What the choice among the sides goes by, in metres. The least wins.
    cost: f64,
}

/// Stretches a surface member so that one of its straight sides lies on the target.
pub(super) fn move_side(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    target: Entity,
    near: Option<DVec3>,
) -> Result<()> {
    let store = tx.store();
    let surface = DefinedSurface::of(store, member)?;
    let sides = sides_of(store, &surface)?;
    let mut moves = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        let before = &sides[(index + sides.len() - 1) % sides.len()];
        let after = &sides[(index + 1) % sides.len()];
        if [before, side, after]
            .iter()
            .all(|side| side.curve.is_line())
            && let Some(plane) = plane_to_reach(store, target, surface.axes().t(), &side.curve)?
            && let Some(start) = run_on(&before.curve, &plane)
            && let Some(end) = run_on(&after.curve.reversed(), &plane)
        {
            let travel = start
                .distance(side.curve.start())
                .max(end.distance(side.curve.end()));
            moves.push(SideMove {
                corners: [(side.start, start), (after.start, end)],
                cost: near.map_or(travel, |point| side.curve.distance_to(point)),
            });
        }
    }
    let Some(chosen) = moves.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)) else {
        let fault = format!(
            "has no straight side that can be moved to {}",
            store.describe(target)
        );
        let finding = store.error(member, codes::BAD_POSITION, fault);
        return Err(finding.about(store, target).into());
    };
    topology::move_side(tx, member.entity(), &chosen.corners)
}

/// The sides of a surface's outer boundary. Straight Edges that continue each other are one side.
fn sides_of(store: Store<'_>, surface: &DefinedSurface) -> Result<Vec<Side>> {
    let mut sides: Vec<Side> = Vec::new();
    // The largest ring comes first, and is the outer boundary.
    for used in outline(store, &surface.sheet.faces)?
        .first()
        .into_iter()
        .flatten()
    {
        let [start, _] = used.ends(store)?;
        let curve = used.curve(store)?;
        if let Some(last) = sides.last_mut()
            && let Some(longer) = in_line(&last.curve, &curve)
        {
            last.curve = longer;
        } else {
            sides.push(Side { start, curve });
        }
    }
    // The ring may start part of the way along a side.
    if let [first, .., last] = &mut sides[..]
        && let Some(longer) = in_line(&last.curve, &first.curve)
    {
        last.curve = longer;
        sides.remove(0);
    }
    Ok(sides)
}

/// The one line that two lines in a row make, within 1 mm. `None` if they make none.
fn in_line(first: &Curve, second: &Curve) -> Option<Curve> {
    let whole = Curve::line(first.start(), second.end());
    let is_in_line = first.is_line() && second.is_line() && whole.distance_to(first.end()) <= JOIN;
    is_in_line.then_some(whole)
}

/// The plane in which a side must come to lie, on a surface with this normal. It is that of a
/// surface, or one that holds a straight member and the normal. `None` for a curved member.
fn plane_to_reach(
    store: Store<'_>,
    target: Entity,
    normal: DVec3,
    side: &Curve,
) -> Result<Option<Plane>> {
    if store.cast::<CurveMember>(target).is_none() {
        return Ok(Some(*DefinedSurface::of(store, target)?.plane()));
    }
    let chain = DefinedCurve::of(store, target)?.chain;
    let axis = Curve::line(chain.start(), chain.point_at(chain.length()));
    let across = axis.tangent_at(0.0).cross(normal);
    // To a member that passes through the surface, such as a column, the side moves parallel.
    let across = if across.length() < GRAZING_SINE {
        side.tangent_at(0.0).cross(normal)
    } else {
        across
    };
    let holds_member = |plane: &Plane| {
        let strays = |curve: &Curve| curve.heights(plane.origin, plane.normal()).furthest();
        chain.curves().iter().all(|curve| strays(curve) <= JOIN)
    };
    Ok(Plane::new(axis.start(), across).filter(holds_member))
}

/// Where a line meets a plane if its end is run on or cut back. `None` if it grazes the plane, or
/// nothing of it would be left.
fn run_on(line: &Curve, plane: &Plane) -> Option<DVec3> {
    let direction = line.tangent_at(0.0);
    let sine = direction.dot(plane.normal());
    let gain = -plane.height(line.end()) / sine;
    let is_possible = sine.abs() >= GRAZING_SINE && line.length() + gain > JOIN;
    is_possible.then(|| line.end() + direction * gain)
}
