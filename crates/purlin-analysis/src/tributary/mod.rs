//! Passing the load of a panel, of cladding or of a one-way slab to the members around it.
//!
//! This is Hillerborg's strip method. The load at a place goes by the lever rule along a strip: in
//! the direction of a one-way span, or else towards the nearest carrier, which gives the usual
//! lines at 45 degrees. Where a strip has only one carrier, the moment that is left goes to all
//! carriers, by their lengths. No share depends on the load, so that loads add up.

mod carrier;
mod floor;

use glam::{DVec2, DVec3};
use purlin_core::{Bounds, Curve, Entity, NEAR_MISS, Result};
use purlin_loads::internal::spread;
use purlin_loads::{BendingBehavior, Force};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{
    DefinedSurface, LoadPanel, PanelBearing, PanelSpan, SurfaceMember, SurfaceMemberClass,
};
use purlin_topology::internal::winding;
use smallvec::SmallVec;

pub(crate) use self::carrier::Target;
use self::carrier::{BINS, Carrier};
use self::floor::Floor;
use crate::frame::{Built, Frame};
use crate::scope::{Notes, bending_of};

/// A load within this distance of a carrier, 1 mm, is on it.
const ON_IT: f64 = 1e-3;

/// A carrier by its place in the list, the share of the way along it, and its share of a load.
type Share = (usize, f64, f64);

/// Two forces with their points: at the two nodes, or at the two Gauss points of a span of a beam.
pub(crate) struct Received {
    pub(crate) target: Target,
    pub(crate) span: [f64; 2],
    pub(crate) forces: [(DVec3, Force); 2],
}

pub(crate) struct Tributary {
    floor: Floor,
    carriers: Vec<Carrier>,
    /// The one direction in which it spans, if there is only one.
    one_way: Option<DVec2>,
    /// The boundaries of the zones that span in another direction, with that.
    turned: Vec<(Vec<Curve>, DVec2)>,
    /// For a wall that stands on what is below it: the way down, in the model and along R and S.
    down: Option<(DVec3, DVec2)>,
}

/// What the carriers get.
pub(crate) struct Shared {
    pub(crate) received: Vec<Received>,
    /// Whether much of the load is on strips that have only one carrier.
    pub(crate) overhangs: bool,
}

impl Tributary {
    pub(crate) fn new(
        built: &mut Built<&Frame>,
        host: Entity,
        surface: &DefinedSurface,
        notes: &mut Notes,
    ) -> Result<Self> {
        let store = surface.sheet.store();
        let (panel, member) = (
            store.cast::<LoadPanel>(host),
            store.cast::<SurfaceMember>(host),
        );
        let (mut turned, up) = (Vec::new(), store.structure()?.up.vector());
        let one_way = match (panel.map(|panel| (panel.span, panel.bearing)), member) {
            (Some((_, PanelBearing::Vertices)), _) => None,
            (Some((PanelSpan::AlongR, _)), _) => Some(DVec2::X),
            (Some((PanelSpan::AlongS, _)), _) => Some(DVec2::Y),
            (_, Some(member)) if bending_of(member) == BendingBehavior::OneWay => {
                for (body, faces) in surface.zones() {
                    let angle = body
                        .map(|body| body.layout_angle)
                        .filter(|own| *own != member.body.layout_angle);
                    let Some(angle) = angle else { continue };
                    turned.push((surface.flat_boundary(&faces)?, DVec2::from_angle(angle)));
                }
                Some(DVec2::from_angle(member.body.layout_angle))
            }
            _ => None,
        };
        let stands = member.is_some_and(|member| member.class != SurfaceMemberClass::Cladding)
            && surface.axes().t().dot(up).abs() < 1e-3;
        let down = stands.then(|| (-up, surface.axes().to_local(-up).truncate().normalize()));
        let floor = Floor::new(built, host, surface)?;
        let carriers = carrier::find(built, &floor, panel, surface)?;
        carrier::note_bypassed(built, host, surface, &carriers, notes)?;
        Ok(Self {
            floor,
            carriers,
            one_way,
            turned,
            down,
        })
    }

    /// The points at which a flat line passes over carriers.
    pub(crate) fn crossings(&self, line: &Curve) -> impl Iterator<Item = DVec3> {
        let met = self
            .carriers
            .iter()
            .filter_map(|own| own.met(line.start().truncate(), line.tangent_at(0.0).truncate()));
        met.filter(|(at, _)| line.is_line() && (0.0..line.length()).contains(at))
            .map(|(at, _)| line.point_at(at))
    }

    /// The nearest carrier under a place of a wall.
    fn below(&self, place: DVec2, down: DVec2) -> Option<Share> {
        let met = self
            .carriers
            .iter()
            .enumerate()
            .filter_map(|(index, own)| Some((index, own.met(place, down)?)));
        let nearest = met
            .filter(|(_, (distance, _))| *distance > -ON_IT)
            .min_by(|a, b| a.1.0.total_cmp(&b.1.0));
        nearest.map(|(index, (_, along))| (index, along, 1.0))
    }

    /// The middles and areas of the cells of a grid over a flat region, finer the more carriers
    /// there are.
    pub(crate) fn cells(&self, region: &[Curve]) -> Vec<(DVec2, f64)> {
        let bounds = region
            .iter()
            .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()));
        let extent = (bounds.max - bounds.min).truncate();
        let across = 4.0
            * (0.5 * self.carriers.len() as f64).sqrt().floor().max(1.0)
            * (extent / DVec2::new(extent.y, extent.x))
                .max(DVec2::ONE)
                .powf(0.5);
        let counts = (across.min(DVec2::splat(48.0)).round() * BINS as f64).max(DVec2::splat(96.0));
        let (size, mut cells) = (extent / counts, Vec::new());
        for (row, column) in (0..counts.y as u32)
            .flat_map(|row| (0..counts.x as u32).map(move |column| (row, column)))
        {
            let place =
                bounds.min.truncate() + size * (DVec2::new(column.into(), row.into()) + 0.5);
            cells.extend(
                (winding(region, place.extend(0.0)) != 0).then_some((place, size.x * size.y)),
            );
        }
        // A sliver can pass between the cells.
        if cells.is_empty() {
            region
                .iter()
                .map(|curve| (curve.middle().truncate(), 1e-9))
                .collect()
        } else {
            cells
        }
    }

    /// The shares of the two carriers of the strip through a place: one on each side, or for an
    /// overhang the nearest and the one that holds down its back span. A strip that meets just
    /// one gives it all.
    fn strip(&self, place: DVec2, direction: DVec2) -> [Option<Share>; 2] {
        let met = self
            .carriers
            .iter()
            .enumerate()
            .filter_map(|(index, own)| Some((index, own.met(place, direction)?)));
        let met: SmallVec<[(usize, (f64, f64)); 16]> = met.collect();
        let [back, ahead] = [-1.0, 1.0].map(|sign| {
            self.floor.reach(
                place,
                direction * sign,
                met.iter().map(move |(_, (distance, _))| distance * sign),
            )
        });
        let nearest = |accepts: &dyn Fn(f64) -> bool| {
            let within = met.iter().filter(|(_, (distance, _))| {
                (-back..=ahead).contains(distance) && accepts(*distance)
            });
            within
                .copied()
                .min_by(|a, b| a.1.0.abs().total_cmp(&b.1.0.abs()))
        };
        let Some((first, (near, along))) = nearest(&|_| true) else {
            return [None; 2];
        };
        // A back span much shorter than its overhang would be a pair of huge forces.
        match nearest(&|distance| distance * near < 0.0)
            .or_else(|| nearest(&|distance| distance.abs() > 1.2 * near.abs() + ON_IT))
        {
            Some((second, (far, other))) => [
                Some((first, along, far / (far - near))),
                Some((second, other, near / (near - far))),
            ],
            None => [Some((first, along, 1.0)), None],
        }
    }

    /// Fills `shares` with those of the carriers of a place.
    fn carriers_of(&self, place: DVec2, is_area: bool, shares: &mut Vec<Share>) {
        let distances = || self.carriers.iter().map(|carrier| carrier.closest(place));
        let least = || {
            distances()
                .map(|(distance, _)| distance)
                .fold(f64::MAX, f64::min)
        };
        shares.clear();
        let turned = self
            .turned
            .iter()
            .find(|(zone, _)| winding(zone, place.extend(0.0)) != 0)
            .map(|(_, own)| *own);
        if let Some(direction) = turned
            .or(self.one_way)
            .filter(|_| is_area || least() > ON_IT)
        {
            shares.extend(self.strip(place, direction).into_iter().flatten());
        }
        if shares.is_empty() {
            let least = least();
            for (index, (_, along)) in distances()
                .enumerate()
                .filter(|(_, (distance, _))| *distance < least + 1e-9)
            {
                let [start, end] = self.carriers[index].ends;
                let towards = (start.lerp(end, along) - place)
                    .try_normalize()
                    .filter(|_| least > ON_IT);
                match towards.map(|direction| self.strip(place, direction)) {
                    Some([Some(first), Some(second)]) => shares.extend([first, second]),
                    _ => shares.push((index, along, 1.0)),
                }
            }
        }
        let total: f64 = shares.iter().map(|(.., share)| share).sum();
        shares.iter_mut().for_each(|(.., share)| *share /= total);
    }

    /// What the carriers get of forces in the plane. It comes to `total`, about the surface's
    /// origin.
    pub(crate) fn share(
        &self,
        surface: &DefinedSurface,
        forces: &[(DVec2, Force)],
        total: Force,
        is_area: bool,
    ) -> Shared {
        let (mut bins, mut shares, mut received) = (Vec::new(), Vec::new(), Vec::new());
        let (mut unbalanced, mut whole) = (0.0, 0.0);
        let firsts: Vec<usize> = self
            .carriers
            .iter()
            .map(|carrier| {
                bins.extend((0..carrier.bins()).map(|bin| Received::empty(carrier, bin)));
                bins.len() - carrier.bins()
            })
            .collect();
        for (place, force) in forces
            .iter()
            .filter(|(_, force)| force.force != DVec3::ZERO)
        {
            self.carriers_of(*place, is_area, &mut shares);
            let standing = self.down.and_then(|(down, flat)| {
                Some((self.below(*place, flat)?, force.force.project_onto(down)))
            });
            let rest = force.force - standing.map_or(DVec3::ZERO, |(_, weight)| weight);
            let bearing = shares
                .iter()
                .map(|(index, along, share)| self.carriers[*index].at(*along) * *share);
            let has_lines = self
                .carriers
                .first()
                .is_some_and(|own| own.ends[0] != own.ends[1]);
            let lever = if has_lines {
                bearing.sum::<DVec2>().distance(*place)
            } else {
                0.0
            };
            (unbalanced, whole) = (
                unbalanced + rest.length() * lever,
                whole + force.force.length(),
            );
            let parts = shares
                .iter()
                .map(|share| (*share, rest))
                .filter(|_| rest.length() > 1e-12 * force.force.length());
            for ((index, along, share), force) in parts.chain(standing) {
                let (carrier, force) = (&self.carriers[index], Force::new(force * share));
                let (at, bin) = (
                    carrier.span[0] + (carrier.span[1] - carrier.span[0]) * along,
                    ((along * carrier.bins() as f64) as usize).min(carrier.bins() - 1),
                );
                let second = match (carrier.target, forces) {
                    (Target::Beam(_), [_]) => {
                        let half = (
                            carrier.points[0].lerp(carrier.points[1], along),
                            force * 0.5,
                        );
                        received.push(Received {
                            target: carrier.target,
                            span: [at; 2],
                            forces: [half; 2],
                        });
                        continue;
                    }
                    (Target::Beam(_), _) => {
                        (along * BINS as f64 - bin as f64 - GAUSS[0]) / (GAUSS[1] - GAUSS[0])
                    }
                    (Target::Nodes(_), _) => at,
                };
                let [a, b] = &mut bins[firsts[index] + bin].forces;
                (a.1, b.1) = (a.1 + force * (1.0 - second), b.1 + force * second);
            }
        }
        let (origin, all) = (surface.plane().origin, || {
            received.iter().chain(&bins).flat_map(|own| own.forces)
        });
        let missing = total
            - all()
                .map(|(point, force)| force.at_arm(point - origin))
                .sum();
        let size: f64 = all()
            .map(|(point, force)| force.force.length() * (1.0 + point.distance(origin)))
            .sum();
        if missing.force.length() + missing.moment.length() > 1e-12 * size {
            let lengths = self.carriers.iter().flat_map(|own| {
                std::iter::repeat_n(
                    own.ends[0].distance(own.ends[1]).max(1e-9) / own.bins() as f64,
                    own.bins(),
                )
            });
            let points = bins
                .iter()
                .zip(lengths)
                .flat_map(|(bin, length)| bin.forces.map(|(point, _)| (point, length)));
            let points: Vec<(DVec3, f64)> = points.collect();
            let forces = bins.iter_mut().flat_map(|bin| &mut bin.forces);
            forces
                .zip(spread(&points, origin, missing))
                .for_each(|((_, force), more)| *force += more);
        }
        received.extend(
            bins.into_iter()
                .filter(|bin| bin.forces.iter().any(|(_, force)| *force != Force::ZERO)),
        );
        Shared {
            received,
            overhangs: unbalanced > NEAR_MISS * whole,
        }
    }
}

/// The shares of the way along a span at which the two-point Gauss rule samples it.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

impl Received {
    fn empty(carrier: &Carrier, bin: usize) -> Self {
        let along = |share: f64| (bin as f64 + share) / carrier.bins() as f64;
        let points = match carrier.target {
            Target::Beam(_) => GAUSS.map(|at| carrier.points[0].lerp(carrier.points[1], along(at))),
            Target::Nodes(_) => carrier.points,
        };
        let span = [0.0, 1.0]
            .map(|end| carrier.span[0] + (carrier.span[1] - carrier.span[0]) * along(end));
        Self {
            target: carrier.target,
            span,
            forces: points.map(|point| (point, Force::ZERO)),
        }
    }
}
