//! Random points, elements and outlines on a coarse grid, where coincidences are the rule.
//!
//! A seed stands for a sequence of edits only while the numbers are drawn in the same order, and
//! the seeds that are kept as tests rely on that.

use crate::common::*;

/// What comes of a random edit. It is `Ok(None)` if the model has nothing to make the edit to.
pub(super) type Outcome = Result<Option<()>>;

/// Gives what an `Option` holds, or else leaves the edit, as having nothing to work on.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(super) use some;

/// The outcome of an edit that found something to work on, and was made or refused.
pub(super) fn done<T>(result: Result<T>) -> Outcome {
    result?;
    Ok(Some(()))
}

/// The source of all chance in one sequence of edits.
pub(super) struct Dice {
    pub(super) random: fastrand::Rng,
    /// The motions of the whole model so far, in order. The grid moves with the model.
    pub(super) motions: Vec<Motion>,
}

/// A place on a surface member at which to make an edit.
pub(super) struct Spot {
    pub(super) member: Handle<SurfaceMember>,
    /// One of the member's Faces.
    pub(super) face: Handle<Face>,
    /// A point in the Face's plane, at or near one of its Vertices. It may lie outside the Face.
    pub(super) at: DVec3,
    /// Vectors of 0.5 m along or against the member's R and S axes.
    pub(super) sides: [DVec3; 2],
}

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            motions: Vec::new(),
        }
    }

    /// Where the motions so far have taken a point of the grid.
    fn placed(&self, point: DVec3) -> DVec3 {
        self.motions
            .iter()
            .fold(point, |point, motion| motion.point(point))
    }

    /// Where the motions so far have turned a vector of the grid.
    pub(super) fn turned(&self, vector: DVec3) -> DVec3 {
        self.motions
            .iter()
            .fold(vector, |vector, motion| motion.vector(vector))
    }

    /// One of the grid's 4 by 4 by 4 points, which are 1 m apart.
    pub(super) fn point(&mut self) -> DVec3 {
        let point = DVec3::from([0; 3].map(|_| f64::from(self.random.u8(..4))));
        self.placed(point)
    }

    /// A unit vector along one of the grid's three axes.
    pub(super) fn axis(&mut self) -> DVec3 {
        let axis = DVec3::AXES[self.random.usize(..3)];
        self.turned(axis)
    }

    /// Half of the time 1/4, 1/2 or 3/4, and otherwise any number from 0.1 to 0.9.
    pub(super) fn fraction(&mut self) -> f64 {
        if self.random.bool() {
            f64::from(self.random.u8(1..4)) / 4.0
        } else {
            0.1 + 0.8 * self.random.f64()
        }
    }

    /// A place along a curve, clear of its ends.
    pub(super) fn along(&mut self) -> Along {
        Along::Fraction(self.fraction())
    }

    /// One of the choices, or `None` if there are none.
    pub(super) fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        self.random.choice(choices.into_iter().collect::<Vec<_>>())
    }

    /// One of the model's elements of a kind, or `None` if it has none.
    pub(super) fn any<T: Element>(&mut self, tx: &Transaction) -> Option<Handle<T>> {
        self.pick(tx.store().all::<T>().map(|view| view.handle()))
    }

    /// A Vertex at the point. If one is there already, it is taken half of the time.
    pub(super) fn vertex(&mut self, tx: &mut Transaction, point: DVec3) -> Result<Handle<Vertex>> {
        let existing = tx
            .store()
            .all::<Vertex>()
            .find(|vertex| vertex.point.distance(point) < 1e-9)
            .map(|vertex| vertex.handle());
        if let Some(vertex) = existing
            && self.random.bool()
        {
            return Ok(vertex);
        }
        tx.add(Vertex::at(point))
    }

    /// The parallelogram with the sides `u` and `v` from a corner. One time in eight its first side
    /// is bowed out, and one time in eight a circle about its middle takes its place.
    pub(super) fn outline(
        &mut self,
        tx: &mut Transaction,
        corner: DVec3,
        [u, v]: [DVec3; 2],
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let first_shape = match self.random.u8(..8) {
            0 => return self.circle(tx, corner, [u, v]),
            1 => Shape::Arc {
                through: corner + 0.5 * u - 0.25 * v,
            },
            _ => Shape::Line,
        };
        let corners =
            [corner, corner + u, corner + u + v, corner + v].map(|point| self.vertex(tx, point));
        let corners: Vec<_> = corners.into_iter().collect::<Result<_>>()?;
        let mut edges = vec![tx.edge_between(Edge::new(corners[0], corners[1], first_shape))?];
        edges.extend(tx.polyline(&[corners[1], corners[2], corners[3], corners[0]])?);
        Ok(edges)
    }

    /// The circle about the middle of a parallelogram that starts halfway along its side `v`.
    fn circle(
        &mut self,
        tx: &mut Transaction,
        corner: DVec3,
        [u, v]: [DVec3; 2],
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let start = self.vertex(tx, corner + 0.5 * v)?;
        let circle = Shape::Circle {
            centre: corner + 0.5 * (u + v),
            normal: u.cross(v),
        };
        Ok(vec![tx.edge_between(Edge::new(start, start, circle))?])
    }

    /// A place on any surface member, or `None` if the model has none.
    pub(super) fn spot(&mut self, tx: &Transaction) -> Option<Spot> {
        let member = self.any::<SurfaceMember>(tx)?;
        let surface = DefinedSurface::of(tx.store(), member).ok()?;
        let face = self.pick(surface.sheet.faces.iter())?.face;
        let vertex = self.pick(tx.store().extent(face).ok()?.vertices)?;
        let corner = tx.get(vertex).ok()?.point;
        let sides = [surface.axes().r(), surface.axes().s()]
            .map(|axis| axis * if self.random.bool() { 0.5 } else { -0.5 });
        // None, half or the whole of each side.
        let steps = sides.map(|side| side * f64::from(self.random.u8(..3)) * 0.5);
        Some(Spot {
            member,
            face,
            at: corner + steps[0] + steps[1],
            sides,
        })
    }

    /// A long straight line in the plane of a spot. It runs through the spot along one of its
    /// sides, or slants past it.
    pub(super) fn cut(
        &mut self,
        tx: &mut Transaction,
        spot: &Spot,
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let [u, v] = spot.sides;
        let [along, across] = if self.random.bool() { [u, v] } else { [v, u] };
        let slant = across * f64::from(self.random.u8(..3)) * 4.0;
        line(tx, [spot.at - 12.0 * along, spot.at + 12.0 * along + slant])
    }
}
