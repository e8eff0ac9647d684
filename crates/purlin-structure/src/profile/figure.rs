//! Plane figures, and their exact moments of area.

use glam::{DVec2, DVec3};
use purlin_core::{Bounds, Curve};
use purlin_topology::internal::{crosses_itself, integrate_area, winding};

/// An area no larger than this, in m², is none.
const NO_AREA: f64 = 1e-14;
/// How far beside an outline to look for matter, as a fraction of the root of the figure's area.
const BESIDE_OUTLINE: f64 = 1e-7;

/// The second moments of an area about the origin of the coordinates s and t.
#[derive(Clone, Copy, Default)]
pub(super) struct SecondMoments {
    /// The integral of t².
    pub(super) about_s: f64,
    /// The integral of s².
    pub(super) about_t: f64,
    /// The integral of s·t.
    pub(super) product: f64,
}

impl SecondMoments {
    /// Adds an area that is concentrated at one place. A negative area takes it away.
    pub(super) fn add(&mut self, area: f64, at: DVec2) {
        let [s, t] = at.to_array();
        self.about_s += area * (t * t);
        self.about_t += area * (s * s);
        self.product += area * (s * t);
    }
}

/// A plane figure with its moments of area, in powers of metres. S and T are its x and y.
pub(super) struct Figure {
    /// Closed runs: anticlockwise round matter, and clockwise round holes.
    pub(super) contours: Vec<Vec<Curve>>,
    pub(super) area: f64,
    /// In the coordinates of the contours.
    pub(super) centroid: DVec2,
    /// About the centroid.
    pub(super) inertia: SecondMoments,
}

impl Figure {
    /// Integrates over what the contours enclose. `None` unless that is an area above zero.
    pub(super) fn new(contours: Vec<Vec<Curve>>) -> Option<Self> {
        let mut area = 0.0;
        let mut first_moment = DVec2::ZERO;
        let mut inertia = SecondMoments::default();
        // Each weight is the signed area that its point stands for, so holes count against the
        // rest.
        integrate_area(contours.iter().flatten(), |point, weight| {
            area += weight;
            first_moment += point.truncate() * weight;
            inertia.add(weight, point.truncate());
        });
        if area <= NO_AREA || area.is_nan() {
            return None;
        }
        let centroid = first_moment / area;
        // The parallel axis theorem takes the moments from the origin to the centroid.
        inertia.add(-area, centroid);
        Some(Self {
            contours,
            area,
            centroid,
            inertia,
        })
    }

    /// The lines and arcs of all the contours.
    pub(super) fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.contours.iter().flatten()
    }

    /// The box around it, in the coordinates of the contours.
    pub(super) fn bounds(&self) -> Bounds {
        self.curves()
            .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()))
    }

    /// Whether no contour crosses itself, and on either side of the middle of each curve there is
    /// matter once or not at all. Contours may touch. An overlap of two contours that takes in the
    /// middle of no curve is not found.
    pub(super) fn is_sound(&self) -> bool {
        if self.contours.iter().any(|contour| crosses_itself(contour)) {
            return false;
        }
        let step = BESIDE_OUTLINE * self.area.sqrt();
        // The winding is how often the contours run anticlockwise round a point: 1 in matter, and 0
        // in a hole or outside.
        let is_covered_at_most_once = |point| (0..=1).contains(&winding(self.curves(), point));
        self.curves().all(|curve| {
            let leftward = DVec3::Z.cross(curve.tangent_at(0.5 * curve.length())) * step;
            is_covered_at_most_once(curve.middle() + leftward)
                && is_covered_at_most_once(curve.middle() - leftward)
        })
    }
}
