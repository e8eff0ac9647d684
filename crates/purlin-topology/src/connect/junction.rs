//! Deciding, on a scene and without changing anything, what meets where.

use crate::kernel::batches::in_order;
use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::ROUNDING;
use purlin_core::{Finding, Handle, JOIN, Result, Store, Vertex, Wire, codes};
use smallvec::SmallVec;

use super::marks::{Mark, Reach};
use super::scene::{Paths, Scene};
use super::touch::Other;
use super::{Run, describe_gap};
use crate::kernel::grid::Grid;
use crate::kernel::region::Plane;

/// A place that is to become one Vertex.
#[derive(Default)]
pub(super) struct Junction {
    /// Where it was first found.
    pub(super) seed: DVec3,
    /// Where the Vertex goes.
    pub(super) at: DVec3,
    /// The widest gap that this closes.
    pub(super) gap: f64,
    /// The Vertices that it welds.
    pub(super) points: SmallVec<[usize; 2]>,
    /// The Edges that it cuts.
    pub(super) lines: SmallVec<[usize; 4]>,
    /// The Faces that it lies in or on the boundary of.
    pub(super) areas: SmallVec<[usize; 4]>,
    pub(super) mark: Mark,
    paths: Paths,
    banned: bool,
}

/// For each Vertex that has moved, where it and all those welded to it were at first.
pub(super) type Origins = HashMap<Handle<Vertex>, SmallVec<[DVec3; 2]>>;

struct Planner<'a> {
    store: Store<'a>,
    scene: &'a Scene,
    run: &'a Run<'a>,
    junctions: Vec<Junction>,
    seeds: Grid,
    /// The junction of each point.
    homes: Vec<usize>,
    found: Vec<usize>,
    refusals: Vec<Finding>,
}

/// One junction for each Vertex or set of Vertices to weld, and one for each new Vertex; and what
/// cannot be joined.
pub(super) fn plan(
    store: Store<'_>,
    scene: &Scene,
    run: &Run,
) -> Result<(Vec<Junction>, Vec<Finding>)> {
    let (seeds, homes) = (Grid::new(scene.reach), vec![0; scene.points.len()]);
    let mut planner = Planner {
        store,
        scene,
        run,
        junctions: Vec::new(),
        seeds,
        homes,
        found: Vec::new(),
        refusals: Vec::new(),
    };
    // In order of place and not of id, so that the order of a file does not decide which of three
    // in a row are welded.
    let mut order: Vec<usize> = (0..scene.points.len()).collect();
    order.sort_by(|a, b| {
        let [a, b] = [a, b].map(|point| scene.points[*point].at);
        (a.element_sum())
            .total_cmp(&b.element_sum())
            .then(a.x.total_cmp(&b.x))
            .then(a.y.total_cmp(&b.y))
    });
    order
        .into_iter()
        .for_each(|point| planner.place_point(point));
    for touch in scene.touches(scene.reach) {
        match touch.other {
            Other::Point(point) => planner.cut_at_point(touch.line, point),
            Other::Line(other)
                if !run.join_braces && scene.pass(store, [touch.line, other], touch.at)? => {}
            Other::Line(other) => planner.cut_at_site(touch.at, &[touch.line, other], None),
            Other::Area(area) => planner.cut_at_site(touch.at, &[touch.line], Some(area)),
        }
    }
    let settled = in_order(planner.junctions.len(), |index, found, all| {
        all.push(planner.settle(&planner.junctions[index], found));
    });
    planner
        .junctions
        .iter_mut()
        .zip(settled)
        .for_each(|(own, settled)| (own.areas, (own.at, own.gap)) = settled);
    Ok((planner.junctions, planner.refusals))
}

impl Planner<'_> {
    fn origins(&self, point: usize) -> &[DVec3] {
        let point = &self.scene.points[point];
        self.run
            .origins
            .get(&point.handle)
            .map_or(std::slice::from_ref(&point.at), |origins| origins)
    }

    fn open(&mut self, seed: DVec3) -> usize {
        let banned = self.run.bans.covers(seed, self.scene.reach);
        self.junctions.push(Junction {
            seed,
            at: seed,
            banned,
            ..Junction::default()
        });
        self.seeds.push(seed);
        self.junctions.len() - 1
    }

    /// Outside a selection, things are joined only where a selected Face needs them to be.
    fn is_wanted(&self, a: &Mark, b: &Mark, at: DVec3) -> bool {
        let on_active_area = || {
            let mut found = Vec::new();
            self.scene.areas_at(at, &mut found);
            found.iter().any(|area| self.scene.areas[*area].mark.active)
        };
        !a.repels(b) && (a.active || b.active || on_active_area())
    }

    fn place_point(&mut self, index: usize) {
        let (scene, point) = (self.scene, &self.scene.points[index]);
        self.seeds.near(point.at, &mut self.found);
        let mut home = None;
        for &candidate in &self.found {
            let junction = &self.junctions[candidate];
            let in_one_path = junction
                .paths
                .iter()
                .any(|path| point.paths.contains(path) && !self.closes(*path, junction, index));
            if junction.banned
                || in_one_path
                || !self.is_wanted(&junction.mark, &point.mark, point.at)
            {
                continue;
            }
            let others = || {
                junction
                    .points
                    .iter()
                    .flat_map(|other| self.origins(*other))
            };
            if self
                .origins(index)
                .iter()
                .all(|own| others().all(|other| own.distance(*other) <= scene.reach))
            {
                home = Some(candidate);
                break;
            }
        }
        let home = home.unwrap_or_else(|| self.open(point.at));
        let junction = &mut self.junctions[home];
        junction.points.push(index);
        junction.paths.extend_from_slice(&point.paths);
        junction.mark.absorb(&point.mark);
        self.homes[index] = home;
    }

    /// Whether welding the point to the junction only closes an open Wire.
    fn closes(&self, path: purlin_core::Entity, junction: &Junction, point: usize) -> bool {
        let vertices = self
            .store
            .cast::<Wire>(path)
            .and_then(|wire| wire.path().vertices().ok())
            .unwrap_or_default();
        let [first, _, .., last] = vertices[..] else {
            return false;
        };
        let others = junction
            .points
            .iter()
            .filter(|other| self.scene.points[**other].paths.contains(&path));
        let mut ends = others
            .chain([&point])
            .map(|end| self.scene.points[*end].handle);
        matches!((ends.next(), ends.next(), ends.next()), (Some(a), Some(b), None) if [a, b] == [first, last] || [b, a] == [first, last])
    }

    /// Whether an Edge ends at a junction or is cut by it.
    fn reaches(&self, line: usize, junction: usize) -> bool {
        self.scene.lines[line]
            .ends
            .iter()
            .any(|end| self.homes[*end] == junction)
            || self.junctions[junction].lines.contains(&line)
    }

    /// A Path may not pass twice through one Vertex.
    fn may_cut(&self, line: usize, junction: usize) -> bool {
        let (line, junction) = (&self.scene.lines[line], &self.junctions[junction]);
        !junction.mark.repels(&line.mark)
            && !line.paths.iter().any(|path| junction.paths.contains(path))
    }

    fn cut(&mut self, line: usize, junction: usize) {
        if !self.reaches(line, junction)
            && self.may_cut(line, junction)
            && !self.junctions[junction].banned
        {
            let (own, junction) = (&self.scene.lines[line], &mut self.junctions[junction]);
            junction.lines.push(line);
            junction.paths.extend_from_slice(&own.paths);
            junction.mark.absorb(&own.mark);
        }
    }

    fn cut_at_point(&mut self, line: usize, index: usize) {
        let (scene, home) = (self.scene, self.homes[index]);
        let (point, own) = (&scene.points[index], &scene.lines[line]);
        if self.reaches(line, home)
            || !self.is_wanted(&self.junctions[home].mark, &own.mark, point.at)
        {
            return;
        }
        match own
            .ends
            .into_iter()
            .find(|end| scene.points[*end].at.distance(point.at) <= scene.reach)
        {
            None => self.cut(line, home),
            Some(end) => {
                let (a, b) = (&self.junctions[home], &self.junctions[self.homes[end]]);
                if !a.banned
                    && !b.banned
                    && !a.mark.repels(&b.mark)
                    && !a.paths.iter().any(|path| b.paths.contains(path))
                {
                    let [a, b] = [index.min(end), index.max(end)].map(|point| &scene.points[point]);
                    let (store, gap) = (self.store, a.at.distance(b.at));
                    let message = format!(
                        "{} and {} stay {} apart: welding them would chain others from further \
                         than the tolerance",
                        store.describe(a.handle),
                        store.describe(b.handle),
                        describe_gap(gap)
                    );
                    let finding = Finding::warning(codes::NOT_JOINED, message)
                        .about(store, a.handle)
                        .about(store, b.handle);
                    self.refusals.push(finding.at(a.at).measuring(gap));
                }
            }
        }
    }

    fn cut_at_site(&mut self, at: DVec3, lines: &[usize], area: Option<usize>) {
        let scene = self.scene;
        let (first, last) = (&scene.lines[lines[0]], &scene.lines[lines[lines.len() - 1]]);
        let in_one_path =
            lines.len() > 1 && first.paths.iter().any(|path| last.paths.contains(path));
        if in_one_path
            || !self.is_wanted(
                &first.mark,
                area.map_or(&last.mark, |area| &scene.areas[area].mark),
                at,
            )
        {
            return;
        }
        self.seeds.near(at, &mut self.found);
        let suits = |junction: &usize| {
            let fits = |line: &usize| {
                let near = || {
                    scene.lines[*line]
                        .curve
                        .distance_to(self.junctions[*junction].seed)
                        <= scene.reach
                };
                self.reaches(*line, *junction) || (self.may_cut(*line, *junction) && near())
            };
            lines.iter().all(fits)
        };
        let junction = self
            .found
            .iter()
            .copied()
            .find(suits)
            .unwrap_or_else(|| self.open(at));
        lines.iter().for_each(|line| self.cut(*line, junction));
    }

    /// The Faces at a junction, the place for its Vertex that distorts least, and the widest gap
    /// that this closes.
    fn settle(
        &self,
        junction: &Junction,
        found: &mut Vec<usize>,
    ) -> (SmallVec<[usize; 4]>, (DVec3, f64)) {
        let scene = self.scene;
        scene.areas_at(junction.seed, found);
        let is_own = |area: usize| {
            junction
                .points
                .iter()
                .any(|point| scene.areas[area].has(*point))
        };
        let may_join = |mark: &Mark| {
            !junction.banned
                && !mark.repels(&junction.mark)
                && (mark.active || junction.mark.active)
        };
        let areas: SmallVec<[usize; 4]> = found
            .iter()
            .copied()
            .filter(|a| is_own(*a) || may_join(&scene.areas[*a].mark))
            .collect();
        let idle = junction.points.len() <= 1
            && junction.lines.is_empty()
            && areas.iter().all(|area| is_own(*area));
        // What is embedded in a Face keeps its coordinates: they are the user's, or a file's.
        let stays = self.run.marks.reach == Reach::Marked && junction.points.len() == 1;
        let gap = || {
            junction
                .lines
                .iter()
                .map(|line| scene.lines[*line].curve.distance_to(junction.at))
                .fold(0.0, f64::max)
        };
        let place = if idle || stays {
            (junction.at, gap())
        } else {
            self.best_place(junction, &areas)
        };
        (areas, place)
    }

    /// The planes of the Faces that a junction is in or on.
    fn planes(&self, junction: &Junction, areas: &[usize]) -> SmallVec<[&Plane; 4]> {
        let scene = self.scene;
        let along = junction.lines.iter().flat_map(|line| {
            let [start, end] = scene.lines[*line].ends.map(|end| &scene.points[end].voids);
            start.iter().filter(|void| end.contains(void))
        });
        let voids = junction
            .points
            .iter()
            .flat_map(|point| &scene.points[*point].voids)
            .chain(along);
        areas
            .iter()
            .map(|area| &scene.areas[*area].region.plane)
            .chain(voids.map(|own| &scene.voids[*own as usize]))
            .collect()
    }

    fn best_place(&self, junction: &Junction, areas: &[usize]) -> (DVec3, f64) {
        let scene = self.scene;
        let onto_line = |line: &usize, at: DVec3| scene.lines[*line].curve.closest_point(at);
        let planes = self.planes(junction, areas);
        // Bending an Edge or warping a Face is worse than moving an end, and what is being added
        // gives way. A Face can take only a little warp, and of two that cannot both stay
        // flat the first does.
        let moves = |at: DVec3| {
            let yields = |mark: &Mark| {
                if mark.active && self.run.marks.reach != Reach::Whole {
                    0.1
                } else {
                    1.0
                }
            };
            let points = junction.points.iter().map(|point| &scene.points[*point]);
            let points = points.map(move |p| {
                (
                    p.at.distance(at),
                    yields(&p.mark) * (1.0 + 0.1 * p.paths.len() as f64),
                )
            });
            let lines = junction.lines.iter().map(move |l| {
                (
                    onto_line(l, at).distance(at),
                    3.0 * yields(&scene.lines[*l].mark),
                )
            });
            let warps = planes.iter().enumerate().map(move |(rank, plane)| {
                let (gap, first) = (plane.height(at).abs(), if rank == 0 { 2.0 } else { 1.0 });
                (gap, if gap > 0.4 * JOIN { 30.0 * first } else { 3.0 })
            });
            points.chain(lines).chain(warps)
        };
        let widest = |at: DVec3| moves(at).map(|(gap, _)| gap).fold(0.0, f64::max);
        let at_seed = widest(junction.seed);
        if at_seed <= ROUNDING {
            return (junction.seed, at_seed);
        }
        let mut candidates: Vec<DVec3> = junction
            .points
            .iter()
            .map(|point| scene.points[*point].at)
            .collect();
        candidates.push(junction.seed);
        for start in candidates.clone() {
            let onto_all = |at| {
                let on_lines = junction
                    .lines
                    .iter()
                    .fold(at, |at, line| onto_line(line, at));
                planes
                    .iter()
                    .rev()
                    .fold(on_lines, |at, plane| at - plane.normal() * plane.height(at))
            };
            candidates.push((0..12).fold(start, |at, _| onto_all(at)));
            candidates.extend(junction.lines.iter().map(|line| onto_line(line, start)));
        }
        let mut found = Vec::new();
        let mut cost = |at: DVec3| {
            let origins = junction
                .points
                .iter()
                .flat_map(|point| self.origins(*point));
            let lines = junction.lines.iter().map(|line| onto_line(line, at));
            if origins
                .copied()
                .chain(lines)
                .any(|origin| origin.distance(at) > scene.reach)
            {
                return f64::INFINITY;
            }
            // Coming within reach of another junction would let a second connect chain the two.
            self.seeds.near(at, &mut found);
            moves(at).map(|(gap, weight)| gap * weight).sum::<f64>()
                + 100.0 * scene.reach * found.len().saturating_sub(1) as f64
        };
        let mut best = (f64::INFINITY, junction.seed);
        for at in candidates {
            let cost = cost(at);
            if cost < best.0 - ROUNDING {
                best = (cost, at);
            }
        }
        (best.1, widest(best.1))
    }
}
