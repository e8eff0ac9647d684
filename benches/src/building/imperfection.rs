//! The ways in which a building that has passed between programs differs from the one that is
//! meant.

use fastrand::Rng;
use purlin::DVec3;

use super::model::{BEAM, COLUMN, JOIST};
use super::{Building, BuildingPiece, PieceKind};

/// The share of the pieces that an imperfection touches.
const SHARE_SPOILED: f64 = 0.5;
/// The share of the ends that go astray.
const SHARE_ASTRAY: f64 = 0.1;
/// The most that a corner may be out of the plane of the others, in metres. A model holds no more.
const MOST_WARP: f64 = 0.001;
/// How far a repeated corner is from the one that it repeats, in metres.
const REPEAT_GAP: f64 = 0.0004;

/// One kind of sloppiness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imperfection {
    /// Members stop short, and surfaces are too small.
    Gaps,
    /// Members run past their joints, and surfaces are too large.
    Overshoots,
    /// Beams, braces and floors lie beside, above or below their places, each as a whole.
    Offsets,
    /// Columns and walls stand beside their places, each as a whole.
    OffGrid,
    /// Single ends of members lie anywhere near their joints.
    StrayEnds,
    /// Every end of every member lies anywhere near its joint.
    Jitter,
    /// One corner of a surface is out of its plane, by as much as a model can hold.
    Warp,
    /// A corner of a surface comes twice, with a tiny side between.
    RepeatedCorners,
}

impl Imperfection {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::Gaps,
        Self::Overshoots,
        Self::Offsets,
        Self::OffGrid,
        Self::StrayEnds,
        Self::Jitter,
        Self::Warp,
        Self::RepeatedCorners,
    ];
}

impl Building {
    /// The building with an imperfection on some of its pieces, which moves no point further than
    /// `size` in metres. A seed always spoils it in the same way.
    pub fn spoiled(mut self, imperfection: Imperfection, size: f64, seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed ^ ((imperfection as u64 + 1) << 32));
        for piece in &mut self.pieces {
            if random.f64() < SHARE_SPOILED || imperfection == Imperfection::Jitter {
                piece.spoil(imperfection, size, random);
            }
        }
        self
    }
}

impl Building {
    /// The building as it is drawn from its solids, whose axes miss by half a section. Beams stop
    /// at the faces of columns, joists lie on top of beams, and in the top storey columns and walls
    /// stop under the beams. Each of those is left out, and stays as it is, in one case of three.
    pub fn drawn_to_faces(mut self, seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let [are_beams_short, are_joists_raised, are_columns_short] =
            [(); 3].map(|()| random.u8(..3) > 0);
        let has_floors = (self.pieces.iter())
            .any(|piece| matches!(piece.kind, PieceKind::Slab | PieceKind::Panel));
        let heads = (self
            .pieces
            .iter()
            .filter(|piece| piece.kind == PieceKind::Column))
        .flat_map(|column| &column.points);
        let top = heads.map(|point| point.z).fold(f64::MIN, f64::max);
        for piece in &mut self.pieces {
            match (piece.kind, &mut piece.points[..]) {
                (PieceKind::Beam, [start, end])
                    if are_beams_short && start.z == end.z && start.z <= top =>
                {
                    let inward = (*end - *start).normalize() * 0.5 * COLUMN[0];
                    *start += inward;
                    *end -= inward;
                }
                (PieceKind::Joist, ends) if are_joists_raised && !has_floors => {
                    for end in ends {
                        end.z += 0.5 * (BEAM[0] + JOIST[0]);
                    }
                }
                (PieceKind::Column | PieceKind::Wall, points) if are_columns_short => {
                    for point in points.iter_mut().filter(|point| point.z == top) {
                        point.z -= 0.5 * BEAM[0];
                    }
                }
                _ => {}
            }
        }
        self
    }
}

/// A vector in any direction, which is at most `size` long.
fn any_vector(random: &mut Rng, size: f64) -> DVec3 {
    let vector = DVec3::from([(); 3].map(|()| random.f64() - 0.5));
    vector.normalize_or_zero() * size * random.f64()
}

impl BuildingPiece {
    fn spoil(&mut self, imperfection: Imperfection, size: f64, random: &mut Rng) {
        let stands = matches!(self.kind, PieceKind::Column | PieceKind::Wall);
        let is_line = self.points.len() == 2;
        match imperfection {
            Imperfection::Gaps => self.grow(-size, random),
            Imperfection::Overshoots => self.grow(size, random),
            Imperfection::Offsets if !stands => {
                let by = any_vector(random, size);
                self.change(|point| point + by);
            }
            Imperfection::OffGrid if stands => {
                let by = any_vector(random, size).with_z(0.0);
                self.change(|point| point + by);
            }
            Imperfection::StrayEnds if is_line => {
                for end in self.points.iter_mut().skip(usize::from(self.is_supported)) {
                    if random.f64() < SHARE_ASTRAY / SHARE_SPOILED {
                        *end += any_vector(random, size);
                    }
                }
            }
            Imperfection::Jitter if is_line => {
                for end in self.points.iter_mut().skip(usize::from(self.is_supported)) {
                    *end += any_vector(random, size);
                }
            }
            Imperfection::Warp if !is_line && self.openings.is_empty() => {
                if let [first, second, third, ..] = &mut self.points[..] {
                    let normal = (*second - *first).cross(*third - *second).normalize();
                    *third += normal * size.min(MOST_WARP) * random.f64();
                }
            }
            Imperfection::RepeatedCorners if !is_line => {
                if let [first, .., last] = self.points[..] {
                    let back = (last - first).normalize();
                    self.points.push(first + back * size.min(REPEAT_GAP));
                }
            }
            _ => {}
        }
    }

    /// Moves each end of a line or side of a surface outwards, so that no point moves further than
    /// `size`. A negative size moves them inwards. What is supported stays.
    fn grow(&mut self, size: f64, random: &mut Rng) {
        let old = self.points.clone();
        let first_free = usize::from(self.is_supported);
        if let [start, end] = old[..] {
            let outward = [start - end, end - start];
            for (point, outward) in self.points.iter_mut().zip(outward).skip(first_free) {
                *point += outward.normalize() * size * random.f64();
            }
            return;
        }
        // Each corner moves with two sides, along the sides next to those.
        let count = old.len();
        for side in first_free..count {
            let by = 0.5 * size * random.f64();
            let [before, start, end, after] =
                [count - 1, 0, 1, 2].map(|step| (side + step) % count);
            self.points[start] += (old[start] - old[before]).normalize() * by;
            self.points[end] += (old[end] - old[after]).normalize() * by;
        }
    }
}
