//! The solids of members, as boxes round their sections and as plates.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Bounds, Curve, Entity, JOIN, Result, Store, View};
use purlin_topology::internal::{Region, outline, signed_area};

use crate::curve_member::{CurveMember, PhysicalOffsets};
use crate::defined_curve::DefinedCurve;
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::drawing::polyline;
use crate::profile::PlacementPoint;
use crate::surface_member::{BodyInternals, PlacementSurface, SurfaceMember, SurfaceMemberClass};

/// A curve is taken as chords that stay within this of it, in metres.
pub(super) const CHORD_TOLERANCE: f64 = 0.01;

/// A straight stretch of a curve member, or of the rim of a surface member, with its solid.
pub(super) struct Bar {
    pub(super) member: Entity,
    /// The stretch of the member's Wire or rim.
    pub(super) axis: Curve,
    /// R runs along the axis. On a rim, T is the normal of the surface, and S points into it.
    pub(super) axes: Axes,
    /// The corners of the box round its section, along S and T from the axis. That of a rim has the
    /// thickness of the surface, and no width.
    section: [DVec2; 2],
    pub(super) is_rim: bool,
    /// The length of its member, or the side of a square as large as its surface, in metres.
    pub(super) member_size: f64,
}

impl Bar {
    /// The corners of its section at a point of its axis.
    pub(super) fn corners_at(&self, point: DVec3) -> [DVec3; 4] {
        let [low, high] = self.section;
        [low, low.with_x(high.x), high, low.with_y(high.y)]
            .map(|corner| point + self.axes.s() * corner.x + self.axes.t() * corner.y)
    }

    pub(super) fn corners(&self) -> impl Iterator<Item = DVec3> {
        [self.axis.start(), self.axis.end()]
            .into_iter()
            .flat_map(|end| self.corners_at(end))
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around(self.corners())
    }

    /// The solid that it would gain if it grew by `reach`, in metres: a rim outwards, between two
    /// of its points, and any other bar at the end that they are at. `None` if they are at no end.
    pub(super) fn ahead(&self, [from, to]: [DVec3; 2], reach: f64) -> Option<Self> {
        let along = self.axes.r();
        let [mut low, high] = self.section;
        let axis = if self.is_rim {
            low.x -= reach;
            let half = along * (0.5 * from.distance(to)).max(JOIN);
            Curve::line(from.midpoint(to) - half, from.midpoint(to) + half)
        } else if from != to {
            return None;
        } else if from.distance(self.axis.start()) <= JOIN {
            Curve::line(from - along * reach, from)
        } else if from.distance(self.axis.end()) <= JOIN {
            Curve::line(from, from + along * reach)
        } else {
            return None;
        };
        Some(Self {
            axis,
            section: [low, high],
            ..*self
        })
    }

    /// How far its section reaches from its axis, in metres.
    pub(super) fn radius(&self) -> f64 {
        let [low, high] = self.section;
        low.abs().max(high.abs()).length()
    }

    /// The width of the widest slab of air that parts it from another, in metres. It is zero or
    /// less if they touch. By the separating axis theorem, it is enough to try the normals of the
    /// boxes' faces and the cross products of their edges.
    pub(super) fn clearance(&self, other: &Self) -> f64 {
        let [mine, theirs] = [self.axes, other.axes].map(|axes| [axes.r(), axes.s(), axes.t()]);
        let crosses = mine
            .into_iter()
            .flat_map(|one| theirs.map(|other| one.cross(other)));
        let origin = self.axis.start();
        let clearance_along = |direction: DVec3| {
            let [first, second] = [self, other]
                .map(|bar| range(bar.corners().map(|corner| (corner - origin).dot(direction))));
            between(first, second)
        };
        (mine.into_iter().chain(theirs).chain(crosses))
            .filter(|direction| direction.length() > 1e-6)
            .map(|direction| clearance_along(direction.normalize()))
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

/// The least and the greatest of some numbers.
pub(super) fn range(numbers: impl Iterator<Item = f64>) -> [f64; 2] {
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    numbers.fold(nothing, |[least, most], number| {
        [least.min(number), most.max(number)]
    })
}

/// The distance between two ranges. It is below zero if they overlap.
pub(super) fn between([low, high]: [f64; 2], [other_low, other_high]: [f64; 2]) -> f64 {
    (other_low - high).max(low - other_high)
}

/// A surface member, less its openings, with its solid.
pub(super) struct Plate<'w> {
    pub(super) member: View<'w, SurfaceMember>,
    /// It is in the surface's own plane and axes.
    pub(super) region: Region,
    pub(super) bounds: Bounds,
}

impl Plate<'_> {
    /// The heights of its bottom and its top above its plane, at the place under a point.
    pub(super) fn levels_at(&self, point: DVec3) -> [f64; 2] {
        let place = self.region.plane.flatten(point).truncate();
        let body = &self.member.body;
        [PlacementSurface::Bottom, PlacementSurface::Top]
            .map(|level| body.height_of(level, place).unwrap_or(body.offset))
    }
}

/// The solids of some members.
#[derive(Default)]
pub(super) struct Solids<'w> {
    pub(super) bars: Vec<Bar>,
    pub(super) plates: Vec<Plate<'w>>,
}

impl<'w> Solids<'w> {
    /// The solids of those of these elements that are members. Cladding has none, since it holds
    /// nothing up. Where a section or a thickness is not known, it is taken as none.
    pub(super) fn of(store: Store<'w>, elements: &[Entity]) -> Result<Self> {
        let mut solids = Self::default();
        for &element in elements {
            if let Some(member) = store.cast::<CurveMember>(element) {
                solids.add_curve_member(member)?;
            } else if let Some(member) = store.cast::<SurfaceMember>(element)
                && member.class != SurfaceMemberClass::Cladding
            {
                solids.add_surface_member(member)?;
            }
        }
        Ok(solids)
    }

    /// Adds a bar for each straight stretch. It has the box round the sections at its two ends.
    fn add_curve_member(&mut self, member: View<'_, CurveMember>) -> Result<()> {
        let curve = DefinedCurve::of(member.store(), member)?;
        for axis in straight_stretches(curve.chain.curves(), false) {
            let mut corners = Bounds::EMPTY;
            for distance in [axis.start(), axis.end()].map(|end| curve.chain.closest(end)) {
                let drawn_offset = (member.aspect::<PhysicalOffsets>())
                    .map_or(DVec2::ZERO, |offsets| {
                        offsets.0.at(distance / curve.length())
                    });
                let corner =
                    |point| curve.eccentricity(distance, point).unwrap_or_default() + drawn_offset;
                let diagonal = [PlacementPoint::LeftTop, PlacementPoint::RightBottom].map(corner);
                corners = corners.union(Bounds::around(diagonal.map(|corner| corner.extend(0.0))));
            }
            let top = curve.axes_at(curve.chain.closest(axis.middle())).t();
            if let Some(axes) = Axes::new(axis.tangent_at(0.0), top) {
                self.bars.push(Bar {
                    member: member.entity(),
                    axis,
                    axes,
                    section: [corners.min.truncate(), corners.max.truncate()],
                    is_rim: false,
                    member_size: curve.length(),
                });
            }
        }
        Ok(())
    }

    /// Adds the plate, and a bar for each straight stretch of its rim and of those of its openings.
    fn add_surface_member(&mut self, member: View<'w, SurfaceMember>) -> Result<()> {
        let store = member.store();
        let surface = DefinedSurface::of(store, member)?;
        let faces = surface.solid_faces();
        let region = Region {
            plane: *surface.plane(),
            boundary: surface.flat_boundary(&faces)?,
        };
        let member_size = signed_area(&region.boundary).abs().sqrt();
        let mut plate = Plate {
            member,
            region,
            bounds: Bounds::EMPTY,
        };
        for ring in outline(store, &faces)? {
            let curves: Vec<Curve> = ring
                .iter()
                .map(|used| used.curve(store))
                .collect::<Result<_>>()?;
            for axis in straight_stretches(&curves, true) {
                let Some(axes) = Axes::new(axis.tangent_at(0.0), surface.axes().t()) else {
                    continue;
                };
                let bar = Bar {
                    member: member.entity(),
                    section: plate.levels_at(axis.middle()).map(|level| DVec2::Y * level),
                    axis,
                    axes,
                    is_rim: true,
                    member_size,
                };
                plate.bounds = plate.bounds.union(bar.bounds());
                self.bars.push(bar);
            }
        }
        self.plates.push(plate);
        Ok(())
    }
}

/// Some curves that lie end to end as few straight lines: from corner to corner, and by chords
/// along what is curved. If they close into a ring, the first point need not be a corner.
fn straight_stretches(curves: &[Curve], is_ring: bool) -> Vec<Curve> {
    let is_in_line =
        |[from, point, to]: [DVec3; 3]| Curve::line(from, to).distance_to(point) <= JOIN;
    let mut corners: Vec<DVec3> = Vec::new();
    for point in polyline(curves, CHORD_TOLERANCE) {
        if let [.., from, last] = corners[..]
            && from != point
            && is_in_line([from, last, point])
        {
            corners.pop();
        }
        corners.push(point);
    }
    if is_ring
        && let [first, second, .., before_last, _] = corners[..]
        && is_in_line([before_last, first, second])
    {
        corners.pop();
        corners[0] = before_last;
        corners.pop();
        corners.push(before_last);
    }
    (corners.array_windows())
        .filter(|[from, to]| from.distance(*to) > JOIN)
        .map(|&[from, to]| Curve::line(from, to))
        .collect()
}
