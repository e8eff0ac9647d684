//! The places and Faces that an earlier run showed cannot be joined.
//!
//! A run is one try at joining all that touches. If it breaks a rule, it is taken back and made
//! again under bans. The runs up to one that succeeds are a pass. A reach is a distance in metres.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Bounds, Edge, Face, Finding, Handle, Result, Severity, Store, codes};

use crate::kernel::pairs::Boxes;

/// What must be left out so that one finding does not come again.
pub(super) struct Ban {
    /// The places at which nothing may be joined.
    pub(super) points: Vec<DVec3>,
    /// The places at which the fit may move nothing. What touches there is still joined.
    pub(super) gaps: Vec<DVec3>,
    /// The Faces that may not be rebuilt.
    pub(super) faces: HashSet<Handle<Face>>,
    /// The broken rule.
    pub(super) cause: Finding,
}

impl Ban {
    /// Whether it bans nothing.
    pub(super) fn is_empty(&self) -> bool {
        self.points.is_empty() && self.gaps.is_empty() && self.faces.is_empty()
    }
}

/// Some places, which can be searched.
struct Places {
    points: Vec<DVec3>,
    /// A box at each of the points.
    boxes: Boxes,
}

impl Places {
    fn new(points: Vec<DVec3>) -> Self {
        let boxes = Boxes::new(points.iter().map(|point| Bounds::around([*point])));
        Self { points, boxes }
    }

    /// Whether any place in a box passes a test.
    fn any_in(&self, bounds: Bounds, test: impl Fn(DVec3) -> bool) -> bool {
        let mut found = Vec::new();
        // This gives the indexes of the boxes that meet `bounds`, which are those of their points.
        self.boxes.meeting(bounds, &mut found);
        found.into_iter().any(|place| test(self.points[place]))
    }

    /// Whether a place is within reach of a point.
    fn cover(&self, point: DVec3, reach: f64) -> bool {
        let is_near = |place: DVec3| place.distance(point) <= reach;
        !self.points.is_empty() && self.any_in(Bounds::around([point]).grown(reach), is_near)
    }
}

/// All that the runs of one pass have banned so far.
pub(super) struct Bans {
    /// The places at which nothing may be joined.
    joints: Places,
    /// The places at which the fit may move nothing.
    gaps: Places,
    /// The Faces that may not be rebuilt.
    pub(super) faces: HashSet<Handle<Face>>,
    /// Whether any ban is for a broken rule, as against an overlap.
    pub(super) has_broken_rule: bool,
    /// A warning for each banned place, and for each ban of Faces.
    pub(super) findings: Vec<Finding>,
}

impl Bans {
    /// Nothing is banned.
    pub(super) fn new() -> Self {
        Self {
            joints: Places::new(Vec::new()),
            gaps: Places::new(Vec::new()),
            faces: HashSet::default(),
            has_broken_rule: false,
            findings: Vec::new(),
        }
    }

    /// Whether a banned place is within reach of a point.
    pub(super) fn cover_point(&self, point: DVec3, reach: f64) -> bool {
        self.joints.cover(point, reach)
    }

    /// Whether a place at which the fit may move nothing is within reach of a point.
    pub(super) fn cover_gap(&self, point: DVec3, reach: f64) -> bool {
        self.gaps.cover(point, reach)
    }

    /// Whether a banned place is within reach of an Edge.
    pub(super) fn cover_edge(
        &self,
        store: Store<'_>,
        edge: Handle<Edge>,
        reach: f64,
    ) -> Result<bool> {
        if self.joints.points.is_empty() {
            return Ok(false);
        }
        let curve = store.get(edge)?.curve()?;
        let bounds = curve.bounds().grown(reach);
        Ok(self
            .joints
            .any_in(bounds, |banned| curve.distance_to(banned) <= reach))
    }

    /// Adds the bans of one failed run, after the run has been taken back. A place that several of
    /// these bans name is warned of once, with the first cause.
    pub(super) fn extend(&mut self, store: Store<'_>, bans: Vec<Ban>) {
        let mut listed = HashSet::default();
        let mut banned_joints = std::mem::take(&mut self.joints.points);
        let mut banned_gaps = std::mem::take(&mut self.gaps.points);
        for Ban {
            points,
            gaps,
            faces,
            cause,
        } in bans
        {
            self.has_broken_rule |= cause.severity == Severity::Error;
            let warning = not_joined(store, cause);
            // A ban without points is a ban of Faces or of gaps, and gets one warning.
            if points.is_empty() {
                self.findings.push(warning.clone());
            }
            for point in points {
                if listed.insert(point.to_array().map(f64::to_bits)) {
                    self.findings.push(warning.clone().at(point));
                    banned_joints.push(point);
                }
            }
            banned_gaps.extend(gaps);
            self.faces.extend(faces);
        }
        self.joints = Places::new(banned_joints);
        self.gaps = Places::new(banned_gaps);
    }
}

/// The warning that something is left apart because joining it would break a rule. It is at the
/// place of the broken rule, and is about each element of `cause` that has a name or still exists.
fn not_joined(store: Store<'_>, cause: Finding) -> Finding {
    let message = format!(
        "what touches here is left apart, because if it were joined, {}",
        cause.message
    );
    let mut warning = Finding::warning(codes::NOT_JOINED, message);
    warning.at = cause.at;
    // A finding lists its elements twice: by label in `elements`, and as entities in `entities`.
    // A label such as `#12` is an id, whose element may have gone with the run that made it.
    warning.elements = cause
        .elements
        .into_iter()
        .filter(|label| !label.starts_with('#'))
        .collect();
    for element in cause.entities {
        if store.contains(element) {
            // This adds the entity, and its label unless that is listed already.
            warning = warning.about(store, element);
        }
    }
    warning
}
