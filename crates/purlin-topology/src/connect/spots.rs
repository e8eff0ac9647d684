//! Finding the places at which things touch or nearly touch, and are not connected.
//!
//! Things touch if they are within `SAME_POINT`, 1 µm. The scene's points, lines and areas are the
//! model's Vertices, Edges and Faces. Its searches, and those of both grids, find all that is
//! within `NEAR_MISS`, 50 mm. The gap of a touch is how far apart its two things are, in metres.

use glam::DVec3;
use purlin_core::{Entity, Handle, NEAR_MISS, Result, SAME_POINT, Store, Vertex};

use super::faces::Newcomers;
use super::linked::{are_linked, are_tied};
use super::marks::{Marks, Scope};
use super::scene::{Line, Scene};
use super::seams::Meetings;
use super::touch::{Touch, Touched};
use crate::kernel::coincide::same_curve;
use crate::kernel::grid::Grid;

/// Things that touch within this distance of each other, in metres, do so at one spot.
const SAME_SPOT: f64 = 10.0 * SAME_POINT;

/// How the things at a spot stand to each other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// They touch.
    Touching,
    /// They are Edges that cross, and are meant to pass each other.
    Passing,
    /// They miss each other by less than [`NEAR_MISS`], 50 mm.
    Near,
}

/// All that touches or nearly touches at one place.
pub(super) struct Spot {
    pub(super) kind: Kind,
    /// Where the first two of its things meet.
    pub(super) at: DVec3,
    /// The narrowest gap between two of them, in metres.
    pub(super) gap: f64,
    /// The Vertices, Edges and Faces, with repeats.
    pub(super) things: Vec<Entity>,
}

/// Every spot in the model.
pub(super) fn spots(store: Store<'_>) -> Result<Vec<Spot>> {
    let marks = Marks::new(Scope::WholeModel);
    let scene = Scene::gather(store, &marks, NEAR_MISS)?;
    let mut survey = Survey {
        store,
        scene: &scene,
        spots: Vec::new(),
        places: Grid::new(NEAR_MISS),
        nearby: Vec::new(),
    };
    let on_area = survey.note_points()?;
    for touch in scene.touches(SAME_POINT) {
        survey.note_touch(touch)?;
    }
    // The remaining kinds touch along a line. They can share the Vertices at both ends of that
    // line, and still not be connected along it.
    survey.note_edges_in_faces(&marks)?;
    survey.note_seams(&on_area)?;
    survey.note_twin_edges();
    Ok(survey.spots)
}

/// The spots that have been found so far in a scene of the whole model.
struct Survey<'a> {
    store: Store<'a>,
    scene: &'a Scene,
    spots: Vec<Spot>,
    /// The place of each spot, for searching.
    places: Grid,
    /// Room for the results of a search of the places.
    nearby: Vec<usize>,
}

impl Survey<'_> {
    /// Notes each Vertex that is near an earlier one, or near a Face that it is not part of.
    /// Returns the Vertices that lie in or on each area.
    fn note_points(&mut self) -> Result<Vec<Vec<Handle<Vertex>>>> {
        let scene = self.scene;
        let mut earlier_points = Grid::new(NEAR_MISS);
        let mut found = Vec::new();
        let mut on_area = vec![Vec::new(); scene.areas.len()];
        for (point_place, point) in scene.points.iter().enumerate() {
            let vertex = point.handle.entity();
            earlier_points.near(point.at, &mut found);
            for earlier in found.iter().map(|earlier| &scene.points[*earlier]) {
                let gap = earlier.at.distance(point.at);
                self.note([earlier.handle.entity(), vertex], earlier.at, gap)?;
            }
            earlier_points.push(point.at);

            scene.areas_at(point.at, &mut found);
            for &area_place in &found {
                let area = &scene.areas[area_place];
                // `has` says that the Vertex is part of the Face already.
                if area.has(point_place) {
                    on_area[area_place].push(point.handle);
                    continue;
                }
                let gap = area.region.distance_to(point.at);
                if gap <= SAME_POINT {
                    on_area[area_place].push(point.handle);
                }
                self.note([vertex, area.handle.entity()], point.at, gap)?;
            }
        }
        Ok(on_area)
    }

    /// Notes an Edge that passes a Vertex, crosses another Edge or pierces a Face. Edges that are
    /// meant to pass each other are noted only if they touch.
    fn note_touch(&mut self, touch: Touch) -> Result<()> {
        let scene = self.scene;
        let line = &scene.lines[touch.line];
        let edge = line.handle.entity();
        match touch.touched {
            Touched::Point(point) => {
                let point = &scene.points[point];
                self.note([point.handle.entity(), edge], point.at, touch.gap)
            }
            Touched::Area(area) => self.note(
                [edge, scene.areas[area].handle.entity()],
                touch.at,
                touch.gap,
            ),
            Touched::Line(other) => {
                let other = &scene.lines[other];
                let edges = [edge, other.handle.entity()];
                // Edges such as two braces pass, unless both lie in the plane of a Face there.
                if !scene.lines_pass(self.store, line, other, touch.at)? {
                    return self.note(edges, touch.at, touch.gap);
                }
                if touch.gap <= SAME_POINT {
                    self.add(Kind::Passing, edges, touch.at, touch.gap);
                }
                Ok(())
            }
        }
    }

    /// Notes each Edge that runs across a Face between two of its Vertices, and is not part of it.
    fn note_edges_in_faces(&mut self, marks: &Marks) -> Result<()> {
        let store = self.store;
        for area in &self.scene.areas {
            for edge in Newcomers::in_area(store, area, &[], marks, SAME_POINT)?.edges {
                let middle = store.get(edge)?.curve()?.middle();
                self.add(
                    Kind::Touching,
                    [edge.entity(), area.handle.entity()],
                    middle,
                    0.0,
                );
            }
        }
        Ok(())
    }

    /// Notes each line along which two Faces meet without an Edge. `on_area` lists the Vertices
    /// that lie in or on each area.
    fn note_seams(&mut self, on_area: &[Vec<Handle<Vertex>>]) -> Result<()> {
        let store = self.store;
        for seam in Meetings::find(store, self.scene, on_area, SAME_POINT)?.seams {
            let [start, end] = seam.ends;
            let middle = store.get(start)?.point.midpoint(store.get(end)?.point);
            let faces = seam
                .areas
                .map(|area| self.scene.areas[area].handle.entity());
            self.add(Kind::Touching, faces, middle, 0.0);
        }
        Ok(())
    }

    /// Notes Edges that have the same two Vertices and the same curve. Each Edge is compared only
    /// with the previous Edge between those Vertices.
    fn note_twin_edges(&mut self) {
        let sorted_ends = |line: &Line| {
            let [start, end] = line.ends;
            [start.min(end), start.max(end)]
        };
        let mut by_ends: Vec<([usize; 2], &Line)> = self
            .scene
            .lines
            .iter()
            .map(|line| (sorted_ends(line), line))
            .collect();
        by_ends.sort_by_key(|(ends, _)| *ends);
        for [(first_ends, first), (second_ends, second)] in by_ends.array_windows() {
            if first_ends == second_ends
                && same_curve(&first.curve, &second.curve, SAME_POINT).is_some()
            {
                let edges = [first.handle.entity(), second.handle.entity()];
                self.add(Kind::Touching, edges, first.curve.middle(), 0.0);
            }
        }
    }

    /// Notes two things that come within a gap of each other at a point. They touch if the gap is
    /// at most 1 µm. Otherwise it is a near miss, unless they are connected close by or are parts
    /// of one member, or the gap is within 1 µm of [`NEAR_MISS`] or wider.
    fn note(&mut self, things: [Entity; 2], at: DVec3, gap: f64) -> Result<()> {
        if gap <= SAME_POINT {
            self.add(Kind::Touching, things, at, gap);
            return Ok(());
        }
        let is_wide_enough = gap >= NEAR_MISS - SAME_POINT;
        if !are_linked(self.store, things)? && !is_wide_enough {
            self.add(Kind::Near, things, at, gap);
        }
        Ok(())
    }

    /// Adds two things to the first spot of this kind at a point, or to a new one. A spot of near
    /// misses takes in every point within [`NEAR_MISS`] of it. A spot of another kind takes in
    /// every point within [`SAME_SPOT`].
    fn add(&mut self, kind: Kind, things: [Entity; 2], at: DVec3, gap: f64) {
        // A link is a connection, however short it is.
        if are_tied(self.store, things, at) {
            return;
        }
        self.places.near(at, &mut self.nearby);
        for &place in &self.nearby {
            let spot = &mut self.spots[place];
            if spot.kind == kind && (kind == Kind::Near || spot.at.distance(at) <= SAME_SPOT) {
                spot.gap = spot.gap.min(gap);
                spot.things.extend(things);
                return;
            }
        }
        self.places.push(at);
        self.spots.push(Spot {
            kind,
            at,
            gap,
            things: things.to_vec(),
        });
    }
}
