//! What all the rules of sampling share: where samples go, and what could not be worked out.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Entity, Finding, Store, codes};
use purlin_structure::internal::BodyInternals;
use purlin_structure::{Body, DefinedCurve};

use crate::Force;
use crate::load::{Eccentricity, EccentricityInternals, PlaceInSection, PlaceInThickness};

/// A point that is no more than this below a limit, in metres, is on it but for rounding.
const ON_LIMIT: f64 = 1e-9;

/// Level slices of the model, numbered from 0 at the bottom. What lies on a limit belongs to the
/// slice above. The default is one slice that holds everything.
#[derive(Clone, Default)]
pub(crate) struct Slices {
    /// The unit vector along which heights are measured.
    pub(crate) up: DVec3,
    /// The heights between slices, rising.
    pub(crate) limits: Vec<f64>,
}

impl Slices {
    /// The number of the slice that holds a point of the model.
    pub(super) fn index_at(&self, point: DVec3) -> usize {
        self.limits
            .partition_point(|limit| *limit <= point.dot(self.up) + ON_LIMIT)
    }

    /// The heights of the bottom and the top of a slice. The outermost are infinite.
    pub(super) fn heights_of(&self, slice: usize) -> [f64; 2] {
        let bottom = slice
            .checked_sub(1)
            .and_then(|below| self.limits.get(below));
        let top = self.limits.get(slice);
        [
            bottom.copied().unwrap_or(f64::NEG_INFINITY),
            top.copied().unwrap_or(f64::INFINITY),
        ]
    }
}

/// One of the point forces that stand for a load or a mass.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    /// The number of the slice that it counts in.
    pub(crate) slice: usize,
    /// Where in the model it acts, eccentricity included.
    pub(crate) point: DVec3,
    /// The force, and the moment about that point, in the model's axes.
    pub(crate) force: Force,
}

/// What cannot be worked out about a host, because the model does not say.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknown {
    /// Where a point of its section, or a level of its thickness, lies.
    Shape,
    /// Its mass.
    Weight,
}

impl Unknown {
    /// The end of a sentence that begins with the host.
    fn explanation(self) -> &'static str {
        match self {
            Self::Shape => {
                "is placed by a point of a section or a thickness that is not known, so moments \
                 take it on its axis"
            }
            Self::Weight => "has no known section, thickness or density, so its weight is left out",
        }
    }
}

/// Turns the loads or the mass of one host into [`Sample`]s.
pub(crate) struct Sampler<'a, 'w> {
    pub(super) store: Store<'w>,
    /// No sample stands for anything beyond its own slice.
    pub(super) slices: &'a Slices,
    /// Points of the model at which the rule for a load along a line is cut.
    pub(super) cuts: &'a [DVec3],
    /// Is given each sample.
    pub(super) emit: &'a mut dyn FnMut(Sample),
    /// Whether some of a point or line load, or all of a surface load, fell in an opening or beyond
    /// its surface.
    pub(crate) missed: bool,
    /// What has been taken as zero, each once.
    unknowns: Vec<Unknown>,
}

impl<'a, 'w> Sampler<'a, 'w> {
    /// A sampler that gives each sample to `emit`, and makes no cuts but those that it needs.
    pub(crate) fn new(
        store: Store<'w>,
        slices: &'a Slices,
        emit: &'a mut dyn FnMut(Sample),
    ) -> Self {
        Self {
            store,
            slices,
            cuts: &[],
            emit,
            missed: false,
            unknowns: Vec::new(),
        }
    }

    /// The value if there is one. Otherwise it is zero, and `unknown` is noted for a warning.
    pub(super) fn known_or_zero<T: Default>(&mut self, value: Option<T>, unknown: Unknown) -> T {
        if value.is_none() && !self.unknowns.contains(&unknown) {
            self.unknowns.push(unknown);
        }
        value.unwrap_or_default()
    }

    /// The vector, in the model's axes, from the Wire to where a load with this eccentricity acts,
    /// at a distance along the line. `axes` are the line's R, S and T there.
    pub(super) fn arm_in_section(
        &mut self,
        line: &DefinedCurve,
        at: f64,
        axes: Axes,
        eccentricity: Eccentricity,
    ) -> DVec3 {
        let PlaceInSection { point, offset } = eccentricity.in_section();
        // The line gives the point of the section from the Wire, along S and T, with the member's
        // placement and offsets allowed for. On a curve support that is zero.
        let along_s_and_t =
            self.known_or_zero(line.eccentricity(at, point), Unknown::Shape) + offset;
        axes.s() * along_s_and_t.x + axes.t() * along_s_and_t.y
    }

    /// The distance along T from the Sheet to where a load with this eccentricity acts, at a place
    /// along R and S. A support or a panel has no body, and all its levels are on the Sheet.
    pub(super) fn height_in_thickness(
        &mut self,
        body: Option<&Body>,
        place: DVec2,
        eccentricity: Eccentricity,
    ) -> f64 {
        let PlaceInThickness { level, offset } = eccentricity.in_thickness();
        let height_of_level = match body {
            Some(body) => self.known_or_zero(body.height_of(level, place), Unknown::Shape),
            None => 0.0,
        };
        offset + height_of_level
    }

    /// A warning about the host for each thing that has been taken as zero.
    pub(crate) fn into_warnings(self, host: Entity) -> Vec<Finding> {
        let warning = |unknown: &Unknown| {
            let message = format!("{} {}", self.store.describe(host), unknown.explanation());
            Finding::warning(codes::MISSING_PROPERTY, message).about(self.store, host)
        };
        self.unknowns.iter().map(warning).collect()
    }
}
