//! Ordinary buildings, drawn at random, and the imperfections with which such models arrive.
//!
//! ```
//! use purlin_benches::{Imperfection, Scheme};
//!
//! let clean = Scheme::random(7).draw();
//! let sloppy = clean.clone().spoiled(Imperfection::Gaps, 0.01, 7).shuffled(7);
//! assert_eq!(sloppy.model()?.summary()?.counts.parts, clean.model()?.summary()?.counts.parts);
//! # Ok::<(), purlin::Error>(())
//! ```

mod drawing;
mod imperfection;
mod model;
mod scheme;

pub use imperfection::Imperfection;
use purlin::DVec3;
pub use scheme::{Bracing, Floors, Scheme};

/// What a piece of a building is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// An upright member.
    Column,
    /// A level member, or a rafter.
    Beam,
    /// A beam between two others.
    Joist,
    /// A sloping member in the plane of a frame.
    Brace,
    /// A floor that is a surface member.
    Slab,
    /// An upright surface member. Its first side is its foot.
    Wall,
    /// A floor that only passes its load on.
    Panel,
}

/// One member or load panel.
#[derive(Clone, Debug)]
pub struct BuildingPiece {
    /// No other piece of the building has it.
    pub name: String,
    /// What it is.
    pub kind: PieceKind,
    /// Its two ends, or its corners.
    pub points: Vec<DVec3>,
    /// The corners of each of its openings.
    pub openings: Vec<Vec<DVec3>>,
    /// Whether it has a support: at the first end of a column, or along the first side of a wall.
    pub is_supported: bool,
}

impl BuildingPiece {
    /// Passes every point through a function.
    fn change(&mut self, change: impl Fn(DVec3) -> DVec3) {
        for point in self
            .points
            .iter_mut()
            .chain(self.openings.iter_mut().flatten())
        {
            *point = change(*point);
        }
    }
}

/// A building as another program would send it: pieces that each have Vertices of their own.
#[derive(Clone, Debug, Default)]
pub struct Building {
    /// The pieces, in the order in which they are added to a model.
    pub pieces: Vec<BuildingPiece>,
}

impl Building {
    /// Passes every point through a function.
    pub fn map(mut self, change: impl Fn(DVec3) -> DVec3) -> Self {
        for piece in &mut self.pieces {
            piece.change(&change);
        }
        self
    }

    /// The same building in another order. Some pieces run the other way, and some outlines start
    /// at another corner.
    pub fn shuffled(mut self, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        random.shuffle(&mut self.pieces);
        for piece in self.pieces.iter_mut().filter(|piece| !piece.is_supported) {
            let turn = random.usize(..piece.points.len());
            piece.points.rotate_left(turn);
        }
        self
    }
}
