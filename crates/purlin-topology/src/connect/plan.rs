//! Deciding, on a scene and without changing anything, what meets where.
//!
//! Points, lines and areas are the scene's Vertices, Edges and Faces. Each is given by its index in
//! the scene, and a junction by its index in the plan. A variable that is called `place` holds such
//! an index. The seed of a junction is the point at which it was first found.
//!
//! The scene's reach is at most 1 mm. A search of the seeds gives the junctions within
//! reach, the earliest first. A junction is banned if joining there broke a rule in an earlier run.
//! Its mark and its Paths are those of all its points and lines together.
//!
//! A mark is active if its element is selected to be joined, as all are when there is no selection.
//! Two marks repel if either is excluded, or if they are on opposite sides of a movement joint.

use glam::DVec3;
use purlin_core::{Entity, Finding, Result, Store, codes};

use super::junction::Junction;
use super::marks::Mark;
use super::placement::Placer;
use super::run::Run;
use super::scene::{Scene, closes_wire, share_a_path};
use super::touch::{Touch, Touched};
use crate::kernel::batches::in_order;
use crate::kernel::grid::Grid;
use crate::wording::describe_gap;

/// Two Vertices within this share of the reach are welded wherever they were at first, since the
/// fit has brought them together.
const BROUGHT_TOGETHER: f64 = 0.01;

/// What one round is to do.
pub(super) struct Plan {
    /// One for each Vertex or set of Vertices to weld, and one for each new Vertex.
    pub(super) junctions: Vec<Junction>,
    /// The warnings about what cannot be joined.
    pub(super) refusals: Vec<Finding>,
}

/// Sorts the points of a scene into junctions, adds the lines that each is to cut at the scene's
/// touches, and then finds the place for each junction's Vertex.
pub(super) fn plan(
    store: Store<'_>,
    scene: &Scene,
    touches: Vec<Touch>,
    run: &Run,
) -> Result<Plan> {
    let mut planner = Planner {
        store,
        scene,
        run,
        junctions: Vec::new(),
        seeds: Grid::new(scene.reach),
        // Every point is given its real home below, before any home is read.
        homes: vec![0; scene.points.len()],
        nearby: Vec::new(),
        refusals: Vec::new(),
    };
    for point in points_by_position(scene) {
        planner.give_home(point);
    }
    // A touch is a place at which a line comes within reach of a point, crosses another line or
    // pierces an area. Those of points come first.
    for touch in touches {
        planner.join_at(touch)?;
    }

    let Planner {
        mut junctions,
        seeds,
        refusals,
        ..
    } = planner;
    let placer = Placer {
        scene,
        run,
        seeds: &seeds,
    };
    let placements = in_order(junctions.len(), |junction, scratch, placements| {
        placements.push(placer.place(&junctions[junction], scratch));
    });
    for (junction, placement) in junctions.iter_mut().zip(placements) {
        junction.areas = placement.areas;
        junction.at = placement.at;
        junction.gap = placement.gap;
    }
    Ok(Plan {
        junctions,
        refusals,
    })
}

/// The points of a scene in order of x + y + z, then of x, then of y. The order of id is avoided,
/// so that the order of a file does not decide which two of three Vertices in a row are welded.
fn points_by_position(scene: &Scene) -> Vec<usize> {
    let mut order: Vec<usize> = (0..scene.points.len()).collect();
    order.sort_by(|a, b| {
        let a = scene.points[*a].at;
        let b = scene.points[*b].at;
        let by_sum = a.element_sum().total_cmp(&b.element_sum());
        by_sum.then(a.x.total_cmp(&b.x)).then(a.y.total_cmp(&b.y))
    });
    order
}

/// A plan in the making.
struct Planner<'a> {
    store: Store<'a>,
    scene: &'a Scene,
    run: &'a Run<'a>,
    junctions: Vec<Junction>,
    /// The seed of each junction, for searching.
    seeds: Grid,
    /// The junction of each point.
    homes: Vec<usize>,
    /// Room for the results of a search of the seeds.
    nearby: Vec<usize>,
    refusals: Vec<Finding>,
}

impl Planner<'_> {
    /// Starts a junction that holds nothing yet, and returns its index.
    fn open(&mut self, seed: DVec3) -> usize {
        let banned = self.run.bans.cover_point(seed, self.scene.reach);
        self.junctions.push(Junction {
            seed,
            at: seed,
            banned,
            ..Junction::default()
        });
        self.seeds.push(seed);
        self.junctions.len() - 1
    }

    /// Whether two things with these marks are to be joined at a place. Outside a selection, things
    /// are joined only where a selected Face needs them to be.
    fn is_wanted(&self, first: &Mark, second: &Mark, at: DVec3) -> bool {
        !first.repels(second) && (first.active || second.active || self.is_on_active_area(at))
    }

    /// Whether a point is within reach of a Face that is marked as active.
    fn is_on_active_area(&self, at: DVec3) -> bool {
        let mut areas = Vec::new();
        self.scene.areas_at(at, &mut areas);
        areas.iter().any(|area| self.scene.areas[*area].mark.active)
    }

    /// Puts a point in the first junction within reach that it may be welded to, or in a new one.
    fn give_home(&mut self, place: usize) {
        let point = &self.scene.points[place];
        self.seeds.near(point.at, &mut self.nearby);
        let suitable = self
            .nearby
            .iter()
            .find(|nearby| self.may_weld(place, &self.junctions[**nearby]));
        let home = match suitable {
            Some(junction) => *junction,
            None => self.open(point.at),
        };
        self.junctions[home].add_point(place, point);
        self.homes[place] = home;
    }

    /// Whether a point may be welded to the points that a junction has already.
    fn may_weld(&self, place: usize, junction: &Junction) -> bool {
        let point = &self.scene.points[place];
        // A Path may not pass twice through one Vertex.
        let pinches_a_path = junction
            .paths
            .iter()
            .any(|path| point.paths.contains(path) && !self.closes_wire(*path, junction, place));
        if junction.banned
            || pinches_a_path
            || !self.is_wanted(&junction.mark, &point.mark, point.at)
        {
            return false;
        }
        if point.at.distance(junction.seed) <= BROUGHT_TOGETHER * self.scene.reach {
            return true;
        }
        // Welds do not chain: every two Vertices of a junction were within the tolerance at first.
        let is_near_all_others = |origin: &DVec3| {
            junction
                .points
                .iter()
                .flat_map(|other| self.run.origins_of(&self.scene.points[*other]))
                .all(|other| origin.distance(*other) <= self.run.tolerance)
        };
        // The origins of a point are where it and all that was welded to it were before any gap was
        // closed.
        self.run.origins_of(point).iter().all(is_near_all_others)
    }

    /// Whether welding a point to a junction only closes an open Wire of two or more Edges: the
    /// point is one of the Wire's ends, and the junction holds the other and no more of the Wire.
    fn closes_wire(&self, path: Entity, junction: &Junction, place: usize) -> bool {
        let points = &self.scene.points;
        let mut on_wire = junction
            .points
            .iter()
            .map(|other| &points[*other])
            .filter(|other| other.paths.contains(&path));
        let (Some(only), None) = (on_wire.next(), on_wire.next()) else {
            return false;
        };
        closes_wire(self.store, path, [only.handle, points[place].handle])
    }

    /// Plans the cuts that join a line to what it touches, where that is wanted and allowed.
    fn join_at(&mut self, touch: Touch) -> Result<()> {
        let scene = self.scene;
        let line = &scene.lines[touch.line];
        match touch.touched {
            Touched::Point(point) => self.cut_at_point(touch.line, point),
            Touched::Line(place) => {
                let other = &scene.lines[place];
                // `lines_pass` is true of Edges such as two braces, unless both lie in the plane of
                // a Face that is there.
                let are_left_to_pass =
                    !self.run.join_braces && scene.lines_pass(self.store, line, other, touch.at)?;
                if !are_left_to_pass
                    && !share_a_path(&line.paths, &other.paths)
                    && self.is_wanted(&line.mark, &other.mark, touch.at)
                {
                    self.cut_all_at(&[touch.line, place], touch.at);
                }
            }
            Touched::Area(area) => {
                if self.is_wanted(&line.mark, &scene.areas[area].mark, touch.at) {
                    self.cut_all_at(&[touch.line], touch.at);
                }
            }
        }
        Ok(())
    }

    /// Whether a line ends at a junction or is cut by it.
    fn reaches(&self, line: usize, junction: usize) -> bool {
        self.scene.lines[line]
            .ends
            .iter()
            .any(|end| self.homes[*end] == junction)
            || self.junctions[junction].lines.contains(&line)
    }

    /// Whether the marks let a junction cut a line, and no Path would then pass through it twice.
    fn may_cut(&self, line: usize, junction: usize) -> bool {
        let line = &self.scene.lines[line];
        let junction = &self.junctions[junction];
        !junction.mark.repels(&line.mark) && !share_a_path(&line.paths, &junction.paths)
    }

    /// Lets a junction cut a line, unless the line reaches it already or that is not allowed.
    fn cut(&mut self, line: usize, junction: usize) {
        if !self.reaches(line, junction)
            && self.may_cut(line, junction)
            && !self.junctions[junction].banned
        {
            self.junctions[junction].add_line(line, &self.scene.lines[line]);
        }
    }

    /// Cuts a line at the junction of a point that is within reach of it. If the point is within
    /// reach of one of the line's ends, and yet was not welded to it, the two stay apart.
    fn cut_at_point(&mut self, line_place: usize, point_place: usize) {
        let scene = self.scene;
        let line = &scene.lines[line_place];
        let point = &scene.points[point_place];
        let home = self.homes[point_place];
        if self.reaches(line_place, home)
            || !self.is_wanted(&self.junctions[home].mark, &line.mark, point.at)
        {
            return;
        }
        let is_within_reach = |end: &usize| scene.points[*end].at.distance(point.at) <= scene.reach;
        match line.ends.into_iter().find(is_within_reach) {
            Some(end) => self.warn_if_weld_would_chain(point_place, end),
            None => self.cut(line_place, home),
        }
    }

    /// For two points that are within reach but in different junctions: warns that they stay apart,
    /// unless a ban, a mark or a Path through both is the reason.
    fn warn_if_weld_would_chain(&mut self, one: usize, other: usize) {
        let one_home = &self.junctions[self.homes[one]];
        let other_home = &self.junctions[self.homes[other]];
        if one_home.banned
            || other_home.banned
            || one_home.mark.repels(&other_home.mark)
            || share_a_path(&one_home.paths, &other_home.paths)
        {
            return;
        }
        let store = self.store;
        // The points of a scene are in order of id, so the lower index is the older Vertex.
        let older = &self.scene.points[one.min(other)];
        let newer = &self.scene.points[one.max(other)];
        let gap = older.at.distance(newer.at);
        let message = format!(
            "{} and {} stay {} apart: welding them would chain others from further than the \
             tolerance",
            store.describe(older.handle),
            store.describe(newer.handle),
            describe_gap(gap)
        );
        let finding = Finding::warning(codes::NOT_JOINED, message)
            .about(store, older.handle)
            .about(store, newer.handle);
        self.refusals.push(finding.at(older.at).measuring(gap));
    }

    /// Cuts some lines at one junction: the first within reach of a place that suits them all, or
    /// else a new one there.
    fn cut_all_at(&mut self, lines: &[usize], at: DVec3) {
        self.seeds.near(at, &mut self.nearby);
        let suits_all = |junction: &&usize| lines.iter().all(|line| self.suits(*line, **junction));
        let junction = match self.nearby.iter().find(suits_all) {
            Some(junction) => *junction,
            None => self.open(at),
        };
        for line in lines {
            self.cut(*line, junction);
        }
    }

    /// Whether a line reaches a junction already, or passes within reach of it and may be cut.
    fn suits(&self, line: usize, junction: usize) -> bool {
        if self.reaches(line, junction) {
            return true;
        }
        let seed = self.junctions[junction].seed;
        self.may_cut(line, junction)
            && self.scene.lines[line].curve.distance_to(seed) <= self.scene.reach
    }
}
