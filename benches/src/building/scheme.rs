//! The choices that make one building differ from another.

use fastrand::Rng;

/// How the floors are modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Floors {
    /// There are beams only.
    Open,
    /// One slab covers each level.
    OneSlab,
    /// Each bay has a slab of its own.
    SlabPerBay,
    /// Each bay has a load panel.
    Panels,
}

/// How a bay is braced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracing {
    /// Not at all.
    None,
    /// By one diagonal.
    Diagonal,
    /// By two diagonals that pass each other.
    Cross,
    /// By two braces that meet at the middle of the beam above.
    Chevron,
}

/// A building in a few numbers. Lengths are in metres.
#[derive(Clone, Debug)]
pub struct Scheme {
    /// The positions of the grid lines along X, in rising order. There are at least two.
    pub xs: Vec<f64>,
    /// The same along Y.
    pub ys: Vec<f64>,
    /// The heights of the ground and of each floor, in rising order.
    pub levels: Vec<f64>,
    /// How far the grid leans along X for each metre along Y.
    pub skew: f64,
    /// How far the building is turned in plan, in radians.
    pub turn: f64,
    /// Whether a column is one member over all storeys.
    pub has_tall_columns: bool,
    /// Whether a beam is one member over all bays.
    pub has_long_beams: bool,
    /// How many joists divide each bay.
    pub joists: usize,
    /// How the floors are modelled.
    pub floors: Floors,
    /// How far a slab that covers a level stands out from the columns.
    pub overhang: f64,
    /// Whether each slab of the first bay has an opening.
    pub has_shaft: bool,
    /// How many walls stand round the first bay, from none to two. Each has a window.
    pub walls: usize,
    /// How the last bay of the back is braced.
    pub bracing: Bracing,
    /// How far a ridge along Y stands above the top floor. Without a roof it is zero.
    pub ridge: f64,
}

impl Scheme {
    /// A building of up to three bays each way and up to three storeys. A seed always gives the
    /// same one.
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let floors = [
            Floors::Open,
            Floors::OneSlab,
            Floors::SlabPerBay,
            Floors::Panels,
        ];
        let bracings = [
            Bracing::None,
            Bracing::Diagonal,
            Bracing::Cross,
            Bracing::Chevron,
        ];
        Self {
            xs: positions(random, 4.5, 8.0),
            ys: positions(random, 4.0, 7.0),
            levels: positions(random, 3.0, 4.2),
            skew: sometimes(random, 0.1, 0.4),
            turn: sometimes(random, 0.1, 3.0),
            has_tall_columns: random.bool(),
            has_long_beams: random.bool(),
            joists: random.usize(0..=2),
            floors: floors[random.usize(..floors.len())],
            overhang: sometimes(random, 0.6, 1.5),
            has_shaft: random.bool(),
            walls: random.usize(0..=2),
            bracing: bracings[random.usize(..bracings.len())],
            ridge: sometimes(random, 1.5, 2.5),
        }
    }
}

/// A number between two others, in whole steps of 0.05.
fn between(random: &mut Rng, least: f64, most: f64) -> f64 {
    ((least + (most - least) * random.f64()) * 20.0).round() / 20.0
}

/// In one case of three a number between two others, and otherwise zero.
fn sometimes(random: &mut Rng, least: f64, most: f64) -> f64 {
    let number = between(random, least, most);
    if random.u8(..3) == 0 { number } else { 0.0 }
}

/// From two to four positions, of which the first is zero, with gaps between two limits.
fn positions(random: &mut Rng, least: f64, most: f64) -> Vec<f64> {
    let mut positions = vec![0.0];
    let mut last = 0.0;
    for _ in 0..random.usize(1..=3) {
        last += between(random, least, most);
        positions.push(last);
    }
    positions
}
