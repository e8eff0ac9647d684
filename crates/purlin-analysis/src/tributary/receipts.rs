//! Gathering the many shares that carriers get into a few forces on each.

use glam::DVec3;
use purlin_loads::Force;
use purlin_loads::internal::{PointForce, WeightedPoint, spread};

use super::carrier::{BINS, Carrier, Target};
use super::strips::Share;

/// The shares of the way along a span at which the two-point Gauss rule samples it: ½ ∓ 1 / (2 √3).
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
/// What is missing from a resultant is rounding, up to this share of the forces and their moments.
const ROUNDING: f64 = 1e-12;
/// A length in metres that stands in for none, so that carriers which are points weigh alike.
const NO_LENGTH: f64 = 1e-9;

/// What one stretch of a carrier gets.
pub(crate) struct Received {
    pub(crate) target: Target,
    /// The distances along a beam between which it acts. They are equal for a point load.
    pub(crate) span: [f64; 2],
    /// The forces at the two nodes, or at the two Gauss points of the span of a beam.
    pub(crate) forces: [PointForce; 2],
}

impl Received {
    /// One of the bins of a carrier, with no load in it yet.
    fn empty_bin(carrier: &Carrier, bin: usize) -> Self {
        let along = |in_bin: f64| (bin as f64 + in_bin) / carrier.bins() as f64;
        let points = match carrier.target {
            Target::Beam(_) => GAUSS.map(|in_bin| carrier.point_at(along(in_bin))),
            Target::Nodes(_) => carrier.points,
        };
        Self {
            target: carrier.target,
            span: [0.0, 1.0].map(|end| carrier.span_at(along(end))),
            forces: points.map(|point| PointForce {
                point,
                force: Force::ZERO,
            }),
        }
    }
}

/// What the carriers of a surface have got of one load so far.
pub(super) struct Receipts<'a> {
    carriers: &'a [Carrier],
    /// Whether a force on a beam stays a point load, and does not go into a bin.
    keeps_point_loads: bool,
    point_loads: Vec<Received>,
    /// The bins of all carriers, one carrier after another.
    bins: Vec<Received>,
    /// The place of each carrier's first bin.
    first_bins: Vec<usize>,
}

impl<'a> Receipts<'a> {
    /// Empty receipts for a load that is made of `force_count` forces. A single force is a point
    /// load on the beams too, and more become linear loads over their bins.
    pub(super) fn new(carriers: &'a [Carrier], force_count: usize) -> Self {
        let mut bins = Vec::new();
        let mut first_bins = Vec::with_capacity(carriers.len());
        for carrier in carriers {
            first_bins.push(bins.len());
            bins.extend((0..carrier.bins()).map(|bin| Received::empty_bin(carrier, bin)));
        }
        Self {
            carriers,
            keeps_point_loads: force_count == 1,
            point_loads: Vec::new(),
            bins,
            first_bins,
        }
    }

    /// Gives a carrier its share of a force, which is in the model's axes. In a bin, the share is
    /// divided between the two points by the lever rule, which keeps its line of action.
    pub(super) fn add(&mut self, share: Share, force: DVec3) {
        let carrier = &self.carriers[share.carrier];
        let force = Force::new(force * share.factor);
        // `along` runs from 0 to 1 over the carrier. A beam has `BINS`, 16, equal bins, and a pair
        // of nodes has one.
        let bin = ((share.along * carrier.bins() as f64) as usize).min(carrier.bins() - 1);
        // The part of the force that goes to the second point. Between two nodes, a carrier's span
        // is in shares of the way from the first to the second.
        let to_second = match carrier.target {
            Target::Beam(_) if self.keeps_point_loads => {
                let half = PointForce {
                    point: carrier.point_at(share.along),
                    force: force * 0.5,
                };
                self.point_loads.push(Received {
                    target: carrier.target,
                    span: [carrier.span_at(share.along); 2],
                    forces: [half; 2],
                });
                return;
            }
            Target::Beam(_) => {
                let in_bin = share.along * BINS as f64 - bin as f64;
                (in_bin - GAUSS[0]) / (GAUSS[1] - GAUSS[0])
            }
            Target::Nodes(_) => carrier.span_at(share.along),
        };
        let [first, second] = &mut self.bins[self.first_bins[share.carrier] + bin].forces;
        first.force += force * (1.0 - to_second);
        second.force += force * to_second;
    }

    /// All the forces that have been received.
    fn forces(&self) -> impl Iterator<Item = PointForce> {
        let received = self.point_loads.iter().chain(&self.bins);
        received.flat_map(|received| received.forces)
    }

    /// Makes all that has been received come to `total` about `origin`. What is missing is spread
    /// over the points of the bins as a load is over a group of bolts, with each point weighted by
    /// the length of its bin. With no carriers, nothing is added.
    pub(super) fn make_up_to(&mut self, total: Force, origin: DVec3) {
        let missing = total - self.forces().map(|load| load.about(origin)).sum();
        let size: f64 = self
            .forces()
            .map(|load| load.force.force.length() * (1.0 + load.point.distance(origin)))
            .sum();
        if missing.force.length() + missing.moment.length() > ROUNDING * size {
            let weighted_points = self.points_with_lengths();
            let corrections = spread(&weighted_points, origin, missing);
            let loads = self.bins.iter_mut().flat_map(|bin| &mut bin.forces);
            for (load, correction) in loads.zip(corrections) {
                load.force += correction;
            }
        }
    }

    /// The two points of each bin, each weighted by the length of that bin.
    fn points_with_lengths(&self) -> Vec<WeightedPoint> {
        let mut points = Vec::with_capacity(2 * self.bins.len());
        for (carrier, &first) in self.carriers.iter().zip(&self.first_bins) {
            let [start, end] = carrier.ends;
            let length = start.distance(end).max(NO_LENGTH) / carrier.bins() as f64;
            for bin in &self.bins[first..first + carrier.bins()] {
                points.extend(bin.forces.map(|load| WeightedPoint {
                    point: load.point,
                    weight: length,
                }));
            }
        }
        points
    }

    /// The point loads, and then the bins that have any load.
    pub(super) fn into_received(self) -> Vec<Received> {
        let has_load = |bin: &Received| bin.forces.iter().any(|load| load.force != Force::ZERO);
        let mut received = self.point_loads;
        received.extend(self.bins.into_iter().filter(has_load));
        received
    }
}
