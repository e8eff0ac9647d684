//! Something straight that takes load from a surface. Places are along the surface's R and S.

use glam::{DVec2, DVec3};

/// The stretches of a beam, each of which gets a linear load of its own.
pub(super) const BINS: usize = 16;
/// The square of a length, in m², that stands in for none, so that it can be divided by.
const NO_LENGTH_SQUARED: f64 = 1e-18;
/// A line runs beside a carrier, and never meets it, if the sine between them is at most this.
const PARALLEL: f64 = 1e-3;
/// A line meets a carrier if it misses an end by at most this share of its length.
const PAST_AN_END: f64 = 1e-9;

/// The part of the frame that a carrier's load goes to.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    /// The beam at this place.
    Beam(usize),
    /// The ends of a piece of a meshed or supported Edge, or one node twice.
    Nodes([usize; 2]),
}

/// A straight part of a beam or of an Edge, or a single node.
pub(super) struct Carrier {
    pub(super) target: Target,
    /// The places of its start and its end.
    pub(super) ends: [DVec2; 2],
    /// The distances of its start and its end along a beam, or their shares of the way between two
    /// nodes.
    pub(super) span: [f64; 2],
    /// Two points of the model. On a beam, they are the centroids at the carrier's start and end.
    /// Otherwise they are the points of the two nodes.
    pub(super) points: [DVec3; 2],
}

/// A point of a carrier, as it is seen from some place.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    /// How far it is from that place, in metres. Along a direction, it is negative if it is behind.
    pub(super) distance: f64,
    /// Its share of the way from the start of the carrier to its end.
    pub(super) along: f64,
}

impl Carrier {
    /// How many stretches its load is gathered in.
    pub(super) fn bins(&self) -> usize {
        match self.target {
            Target::Beam(_) => BINS,
            Target::Nodes(_) => 1,
        }
    }

    /// The place at a share of the way along it.
    pub(super) fn place_at(&self, along: f64) -> DVec2 {
        self.ends[0].lerp(self.ends[1], along)
    }

    /// The value of `span` at a share of the way along it.
    pub(super) fn span_at(&self, along: f64) -> f64 {
        self.span[0] + (self.span[1] - self.span[0]) * along
    }

    /// The point between its `points` at a share of the way along it.
    pub(super) fn point_at(&self, along: f64) -> DVec3 {
        self.points[0].lerp(self.points[1], along)
    }

    /// Its point that is closest to a place.
    pub(super) fn closest(&self, place: DVec2) -> Sighting {
        let [start, end] = self.ends;
        let line = end - start;
        let projected = (place - start).dot(line) / line.length_squared().max(NO_LENGTH_SQUARED);
        let along = projected.clamp(0.0, 1.0);
        Sighting {
            distance: (start + line * along).distance(place),
            along,
        }
    }

    /// Where the line through a place in a unit direction meets it, ahead or behind. `None` if the
    /// line misses it, or runs beside it.
    ///
    /// It solves place + distance · direction = start + along · (end − start), by Cramer's rule.
    pub(super) fn met(&self, place: DVec2, direction: DVec2) -> Option<Sighting> {
        let [start, end] = self.ends;
        let line = end - start;
        let to_start = start - place;
        let determinant = direction.perp_dot(line);
        let crosses = determinant.abs() > PARALLEL * line.length();
        if !crosses {
            return None;
        }
        let along = to_start.perp_dot(direction) / determinant;
        if !(-PAST_AN_END..=1.0 + PAST_AN_END).contains(&along) {
            return None;
        }
        Some(Sighting {
            distance: to_start.perp_dot(line) / determinant,
            along: along.clamp(0.0, 1.0),
        })
    }
}
