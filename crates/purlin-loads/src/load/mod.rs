//! Loads. Each belongs to a case or a group, lies on a host, and is deleted with either.

mod curve;
pub(crate) mod free;
mod imposed;
pub(crate) mod point;
mod reshape;
mod surface;

pub use curve::{CurveLoad, CurveLocation};
pub use free::{FreeLoad, FreeShape, HostedLoad};
use glam::DVec2;
pub use imposed::{CurveThermalLoad, SupportDisplacement, SurfaceThermalLoad};
pub use point::{PointLoad, PointLocation, Repeat};
use purlin_core::internal::tidy;
use purlin_core::{
    AnyHandle, Context, Curve, Element, Entity, Piece, Result, Schema, Store, Vertex, View, codes,
};
use purlin_structure::internal::{DefinedSurfaceInternals, finite, fraction, require};
use purlin_structure::{
    CurveMember, CurveSupport, DefinedSurface, LoadPanel, PlacementPoint, PlacementSurface,
    PointSupport, SurfaceMember, SurfaceSupport,
};
use purlin_topology::internal::{intersection, signed_area};
use serde::{Deserialize, Serialize};
pub use surface::SurfaceLoad;

use crate::internal::TraceInternals;
use crate::{LoadCase, LoadGroup, Trace};

/// Where across its host a load acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Eccentricity {
    /// At the centroid of a curve member's section, or in the middle of a surface member's
    /// thickness.
    #[default]
    None,
    /// On a curve: from a point of the section, along S and T.
    Section(PlacementPoint, DVec2),
    /// On a surface: from a level of the thickness, along T.
    Thickness(PlacementSurface, f64),
}

impl Eccentricity {
    fn reversed(self) -> Self {
        match self {
            Self::Section(point, offset) => {
                Self::Section(point.mirrored(), offset.with_x(0.0 - offset.x))
            }
            other => other,
        }
    }

    fn validate(self) -> Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Section(_, offset) => finite("the eccentricity", offset.to_array()),
            Self::Thickness(_, offset) => finite("the eccentricity", [offset]),
        }
    }
}

/// What Purlin's other crates need of an [`Eccentricity`], and hosts do not.
pub trait EccentricityInternals {
    /// The point of the section and the offset from it, for a load on a curve.
    fn in_section(self) -> (PlacementPoint, DVec2);

    /// The level and the offset from it, for a load on a surface.
    fn in_thickness(self) -> (PlacementSurface, f64);
}

impl EccentricityInternals for Eccentricity {
    fn in_section(self) -> (PlacementPoint, DVec2) {
        if let Self::Section(point, offset) = self {
            (point, offset)
        } else {
            Default::default()
        }
    }

    fn in_thickness(self) -> (PlacementSurface, f64) {
        if let Self::Thickness(level, offset) = self {
            (level, offset)
        } else {
            Default::default()
        }
    }
}

const POINTS: &[&str] = &[Vertex::KIND, PointSupport::KIND];
const CURVES: &[&str] = &[CurveMember::KIND, CurveSupport::KIND];
const SURFACES: &[&str] = &[SurfaceMember::KIND, SurfaceSupport::KIND, LoadPanel::KIND];

/// What every kind of load has.
trait Load: Element {
    fn case(&self) -> AnyHandle;
    /// The host, the kinds that its location allows, and the eccentricity.
    fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)>;
}

fn is_well_hosted<L: Load>(load: View<'_, L>) -> Result<()> {
    let store = load.store();
    let what = match load.hosting() {
        _ if ![LoadCase::KIND, LoadGroup::KIND].contains(&store.kind(load.case())) => {
            format!(
                "belongs to {}, which is neither a case nor a group",
                store.describe(load.case())
            )
        }
        Some((host, kinds, _)) if !kinds.contains(&store.kind(host)) => {
            format!(
                "is on {}, but its location is for a {}",
                store.describe(host),
                kinds.join(" or ")
            )
        }
        Some((_, kinds, Eccentricity::Section(..))) if kinds != CURVES => {
            "has an eccentricity that is for a curve".into()
        }
        Some((_, kinds, Eccentricity::Thickness(..))) if kinds != SURFACES => {
            "has an eccentricity that is for a surface".into()
        }
        _ => return Ok(()),
    };
    Err(load.error(codes::WRONG_KIND, what).into())
}

pub(crate) fn register(schema: &mut Schema) {
    fn kind<L: Load>(schema: &mut Schema) {
        schema.element::<L>().rule(is_well_hosted::<L>);
    }
    [
        kind::<PointLoad>,
        kind::<CurveLoad>,
        kind::<SurfaceLoad>,
        kind::<FreeLoad>,
    ]
    .iter()
    .for_each(|register| register(schema));
    [
        kind::<CurveThermalLoad>,
        kind::<SurfaceThermalLoad>,
        kind::<SupportDisplacement>,
    ]
    .iter()
    .for_each(|register| register(schema));
    schema.rule(imposed::moves_what_is_held);
}

/// How many loads of all kinds a model has.
pub(crate) fn count(store: Store<'_>) -> usize {
    let forces = store.count::<PointLoad>()
        + store.count::<CurveLoad>()
        + store.count::<SurfaceLoad>()
        + store.count::<FreeLoad>();
    forces
        + store.count::<CurveThermalLoad>()
        + store.count::<SurfaceThermalLoad>()
        + store.count::<SupportDisplacement>()
}

/// The first share takes the load's place, and the others become new loads, which get their part of
/// its aspects.
fn share_out<L: Load>(shares: Vec<(L, f64)>, cx: &mut Context) -> Result<()> {
    let (entity, mut sizes) = (cx.entity(), Vec::new());
    for (share, size) in shares {
        let heir = if sizes.is_empty() {
            cx.tx.set(entity, share).map(|()| entity)?
        } else {
            cx.tx.add(share)?.entity()
        };
        sizes.push((heir, size));
    }
    if sizes.len() > 1 {
        cx.tx.follow_split(entity, &Piece::in_a_row(&sizes))
    } else {
        Ok(())
    }
}

fn validate_span(span: [f64; 2]) -> Result<()> {
    span.iter()
        .try_for_each(|end| fraction("an end of the load", *end))?;
    require(span[0] < span[1], "the span of the load", span, "rising")
}

/// For each piece that a span of the whole reaches: the piece, the span on it, and the part of the
/// span that this is.
fn spans_on_pieces([from, to]: [f64; 2], pieces: &[Piece]) -> Vec<(AnyHandle, [f64; 2], [f64; 2])> {
    let on = |piece: &Piece| {
        let ends = [from.max(piece.span.start), to.min(piece.span.end)];
        let own = ends.map(|end| piece.to_piece(end).clamp(0.0, 1.0));
        (ends[1] - ends[0] > 1e-13 * (to - from) && own[0] < own[1]).then(|| {
            (
                AnyHandle::new(piece.entity),
                own,
                ends.map(|end| tidy((end - from) / (to - from))),
            )
        })
    };
    pieces.iter().filter_map(on).collect()
}

fn reversed_span([from, to]: [f64; 2]) -> [f64; 2] {
    [tidy(1.0 - to), tidy(1.0 - from)]
}

fn part_of(parts: &[Piece], host: AnyHandle) -> Option<&Piece> {
    parts.iter().find(|part| part.entity == host.entity())
}

/// The boundary of a surface, openings and all, along its R and S.
fn footprint(store: Store<'_>, surface: Entity) -> Result<Vec<Curve>> {
    let surface = DefinedSurface::of(store, surface)?;
    surface.flat_boundary(&surface.sheet.faces)
}

/// The pieces of a split surface that an outline covers some of, each with the area covered.
fn pieces_under(
    store: Store<'_>,
    outline: Option<&Trace<DVec2>>,
    pieces: &[Piece],
) -> Result<Vec<(AnyHandle, f64)>> {
    let (outline, mut covered) = (outline.map(Trace::outline).transpose()?, Vec::new());
    for piece in pieces {
        let footprint = footprint(store, piece.entity)?;
        let area = signed_area(&outline.as_ref().map_or(footprint.clone(), |outline| {
            intersection(outline, &footprint)
        }));
        covered.extend((area > 1e-12).then_some((AnyHandle::new(piece.entity), area)));
    }
    Ok(covered)
}
