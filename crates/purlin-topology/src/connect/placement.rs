//! Choosing where the Vertex of a junction goes, so that the model is distorted least.
//!
//! A few candidate places are tried, and the one with the least cost wins. The cost is the sum of
//! gap × weight over each Vertex that must move, each Edge that must bend and each Face that must
//! warp to reach the place. Bending an Edge or warping a Face is worse than moving an end, and
//! selected elements give way to the rest of the model.
//!
//! A junction's points, lines and areas are the Vertices that it welds, the Edges that it cuts and
//! the Faces that it is on, each as an index into the scene. Its seed is where it was first found.
//! The reach is at most 1 mm: the fit has closed the wider gaps, and all others that it can.

use glam::DVec3;
use purlin_core::JOIN;
use purlin_core::internal::ROUNDING;
use smallvec::SmallVec;

use super::junction::Junction;
use super::marks::{Mark, Scope};
use super::run::Run;
use super::scene::{Line, Point, Scene, share_a_path};
use crate::kernel::grid::Grid;
use crate::kernel::plane::Plane;

/// Moving a Vertex has a weight of 1, and this much more for each Path through it.
const WEIGHT_PER_PATH: f64 = 0.1;
/// The weight of bending an Edge.
const BEND_WEIGHT: f64 = 3.0;
/// The weight of warping a Face by no more than [`SLIGHT_WARP`].
const SLIGHT_WARP_WEIGHT: f64 = 3.0;
/// The weight of warping a Face by more than [`SLIGHT_WARP`].
const SEVERE_WARP_WEIGHT: f64 = 30.0;
/// A warp of more than this, in metres, uses up much of the join length, 1 mm, which is all that a
/// Face may stray from its plane.
const SLIGHT_WARP: f64 = 0.4 * JOIN;
/// The factor on a severe warp of the first Face, so that if two Faces cannot both stay flat, the
/// first one does.
const FIRST_FACE_FACTOR: f64 = 2.0;
/// The factor on the weight of a selected Vertex or Edge, which gives way to the rest of the model.
const SELECTED_FACTOR: f64 = 0.1;
/// The cost of coming within reach of one further junction, as a multiple of the reach. That would
/// let a second connect chain the two.
const CROWDING_COST: f64 = 100.0;
/// How often a candidate is projected on all the Edges and planes in turn, to come near to where
/// they meet.
const PROJECTIONS: usize = 12;

/// Where the Vertex of a junction goes.
pub(super) struct Placement {
    /// The indexes in the scene of the Faces that it is in or on.
    pub(super) areas: SmallVec<[usize; 4]>,
    pub(super) at: DVec3,
    /// The widest gap that is closed by putting it there, in metres.
    pub(super) gap: f64,
}

/// What is needed to place any junction of a plan.
pub(super) struct Placer<'a> {
    pub(super) scene: &'a Scene,
    pub(super) run: &'a Run<'a>,
    /// The seeds of all the junctions.
    pub(super) seeds: &'a Grid,
}

impl Placer<'_> {
    /// The Faces at a junction, and the place for its Vertex. `scratch` is a list to search with.
    pub(super) fn place(&self, junction: &Junction, scratch: &mut Vec<usize>) -> Placement {
        let scene = self.scene;
        let is_joined_already = |area: usize| {
            junction
                .points
                .iter()
                .any(|point| scene.areas[area].has(*point))
        };
        // Nothing is joined at a banned junction. Two marks join if one is active, neither is
        // excluded, and they are not on opposite sides of a movement joint.
        let is_to_be_joined = |area: usize| {
            let area = &scene.areas[area];
            !junction.banned
                && area.mark.joins(&junction.mark)
                && !share_a_path(&area.links, &junction.paths)
        };
        scene.areas_at(junction.seed, scratch);
        let areas: SmallVec<[usize; 4]> = scratch
            .iter()
            .copied()
            .filter(|&area| is_joined_already(area) || is_to_be_joined(area))
            .collect();

        let joins_nothing = junction.points.len() <= 1
            && junction.lines.is_empty()
            && areas.iter().all(|area| is_joined_already(*area));
        // What is embedded in a Face keeps its coordinates: they are the user's, or a file's.
        // `MarkedOnly` is the scope of an embedding.
        let keeps_its_place =
            self.run.marks.scope == Scope::MarkedOnly && junction.points.len() == 1;
        if joins_nothing || keeps_its_place {
            // The Vertex stays at the seed, which `junction.at` still is, and only the Edges bend.
            let bends = junction
                .lines
                .iter()
                .map(|line| scene.lines[*line].curve.distance_to(junction.at));
            return Placement {
                areas,
                at: junction.at,
                gap: bends.fold(0.0, f64::max),
            };
        }

        let site = Site {
            placer: self,
            junction,
            planes: self.planes(junction, &areas),
        };
        let gap_at_seed = site.widest_gap(junction.seed);
        // A gap of up to `ROUNDING`, 10 nm, is an error of arithmetic, so the seed will do.
        if gap_at_seed <= ROUNDING {
            return Placement {
                areas,
                at: junction.seed,
                gap: gap_at_seed,
            };
        }
        let at = site.cheapest_place();
        Placement {
            areas,
            at,
            gap: site.widest_gap(at),
        }
    }

    /// The planes in which a junction should lie: first the planes of its areas, then the planes of
    /// the voids at its points, and last the planes of the voids that hold both ends of one of its
    /// lines. A void is an opening or a load panel: nothing is joined to it, but it must stay flat.
    fn planes(&self, junction: &Junction, areas: &[usize]) -> SmallVec<[&Plane; 4]> {
        let scene = self.scene;
        let mut planes: SmallVec<[&Plane; 4]> = areas
            .iter()
            .map(|area| &scene.areas[*area].region.plane)
            .collect();
        for point in &junction.points {
            for void in &scene.points[*point].voids {
                planes.push(&scene.voids[*void as usize].plane);
            }
        }
        for line in &junction.lines {
            let [start, end] = scene.lines[*line].ends.map(|end| &scene.points[end]);
            for void in start.voids.iter().filter(|void| end.voids.contains(void)) {
                planes.push(&scene.voids[*void as usize].plane);
            }
        }
        planes
    }
}

/// How far one Vertex, Edge or Face must give to reach a place.
struct Distortion {
    /// In metres.
    gap: f64,
    /// The cost of each metre of it.
    weight: f64,
}

/// One junction whose place is being chosen.
struct Site<'a> {
    placer: &'a Placer<'a>,
    junction: &'a Junction,
    /// The planes of the Faces that it is in or on, and then those of the voids that it touches. A
    /// void comes once for each point and line of the junction that lies on it.
    planes: SmallVec<[&'a Plane; 4]>,
}

impl Site<'_> {
    /// The Vertices that the junction welds.
    fn points(&self) -> impl Iterator<Item = &Point> {
        self.junction
            .points
            .iter()
            .map(|point| &self.placer.scene.points[*point])
    }

    /// The Edges that the junction cuts.
    fn lines(&self) -> impl Iterator<Item = &Line> {
        self.junction
            .lines
            .iter()
            .map(|line| &self.placer.scene.lines[*line])
    }

    /// The factor on the weight of a Vertex or an Edge with this mark. When the whole model is
    /// connected, all is active and nothing gives way.
    fn selection_factor(&self, mark: &Mark) -> f64 {
        let is_selected = mark.active && self.placer.run.marks.scope != Scope::WholeModel;
        if is_selected { SELECTED_FACTOR } else { 1.0 }
    }

    /// What each Vertex, each Edge and then each Face must give for the junction to be at a place.
    fn distortions(&self, at: DVec3) -> impl Iterator<Item = Distortion> {
        let moves = self.points().map(move |point| Distortion {
            gap: point.at.distance(at),
            weight: self.selection_factor(&point.mark)
                * (1.0 + WEIGHT_PER_PATH * point.paths.len() as f64),
        });
        let bends = self.lines().map(move |line| Distortion {
            gap: line.curve.closest_point(at).distance(at),
            weight: BEND_WEIGHT * self.selection_factor(&line.mark),
        });
        let warps = self.planes.iter().enumerate().map(move |(rank, plane)| {
            let gap = plane.height(at).abs();
            let factor = if rank == 0 { FIRST_FACE_FACTOR } else { 1.0 };
            let weight = if gap > SLIGHT_WARP {
                SEVERE_WARP_WEIGHT * factor
            } else {
                SLIGHT_WARP_WEIGHT
            };
            Distortion { gap, weight }
        });
        moves.chain(bends).chain(warps)
    }

    /// The most that anything must give for the junction to be at a place, in metres.
    fn widest_gap(&self, at: DVec3) -> f64 {
        self.distortions(at)
            .map(|distortion| distortion.gap)
            .fold(0.0, f64::max)
    }

    /// The candidate with the least cost. If costs differ only by rounding, the earlier candidate
    /// wins. If every candidate is out of reach, the result is the seed.
    fn cheapest_place(&self) -> DVec3 {
        let mut scratch = Vec::new();
        let mut cheapest = self.junction.seed;
        let mut least_cost = f64::INFINITY;
        for candidate in self.candidates() {
            let cost = self.cost(candidate, &mut scratch);
            if cost < least_cost - ROUNDING {
                cheapest = candidate;
                least_cost = cost;
            }
        }
        cheapest
    }

    /// The places to try. First come the Vertices and the seed as they are. Then each of those
    /// points is projected on all the Edges and planes together, and on each Edge alone.
    fn candidates(&self) -> Vec<DVec3> {
        let starts = || {
            self.points()
                .map(|point| point.at)
                .chain([self.junction.seed])
        };
        let mut candidates: Vec<DVec3> = starts().collect();
        for start in starts() {
            candidates.push(self.projected_on_all(start));
            candidates.extend(self.lines().map(|line| line.curve.closest_point(start)));
        }
        candidates
    }

    /// A point near to where all the Edges and planes meet, by alternating projections. The first
    /// plane comes last, so the point lies in that one even if they do not all meet.
    fn projected_on_all(&self, mut point: DVec3) -> DVec3 {
        for _ in 0..PROJECTIONS {
            for line in self.lines() {
                point = line.curve.closest_point(point);
            }
            for plane in self.planes.iter().rev() {
                // The height is the signed distance from the plane along its unit normal.
                point -= plane.normal() * plane.height(point);
            }
        }
        point
    }

    /// The cost of a place, in weighted metres. It is infinite if the place is out of reach of one
    /// of the Edges, or of where one of the Vertices was at first.
    fn cost(&self, at: DVec3, nearby_seeds: &mut Vec<usize>) -> f64 {
        let Placer { scene, run, seeds } = self.placer;
        // The origins of a point are where it and all that was welded to it were before any gap was
        // closed.
        let origins = self
            .points()
            .flat_map(|point| run.origins_of(point))
            .copied();
        let on_lines = self.lines().map(|line| line.curve.closest_point(at));
        let is_beyond = |limit: f64| move |from: DVec3| from.distance(at) > limit;
        if origins.into_iter().any(is_beyond(run.tolerance))
            || on_lines.into_iter().any(is_beyond(scene.reach))
        {
            return f64::INFINITY;
        }
        // One of the seeds within reach is taken to be that of this junction.
        seeds.near(at, nearby_seeds);
        let other_junctions = nearby_seeds.len().saturating_sub(1);
        let distortion: f64 = self
            .distortions(at)
            .map(|distortion| distortion.gap * distortion.weight)
            .sum();
        distortion + CROWDING_COST * scene.reach * other_junctions as f64
    }
}
