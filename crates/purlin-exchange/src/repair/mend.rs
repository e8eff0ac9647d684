//! Mending a path as a file lists it. Nothing here changes the model.
//!
//! ```text
//!    repeated node, or       spike, or an          corner that
//!    a tiny side             overshoot             crosses itself
//!
//!    o------oo               o------o===o          o------+-o
//!            |                      |                     |/
//!            o                      o                     o    (the slanting side is short)
//! ```

use glam::DVec3;
use purlin_core::internal::ShapeInternals;
use purlin_core::{Curve, Handle, JOIN, NEAR_MISS, Vertex};
use purlin_topology::internal::{Plane, closest_approach};

use crate::path::{Side, sides};

/// The shares of its length at which a side is compared with a path.
const SAMPLED_SHARES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// What a path is of.
#[derive(Clone, Copy, PartialEq)]
pub enum PathForm {
    /// A closed outline.
    Outline,
    /// The line of a member or an edge.
    Line,
    /// The line of a load, which acts twice where it doubles back, and so keeps such stretches.
    LoadLine,
}

/// One entry in a row's list of nodes or points.
#[derive(Clone, Copy)]
pub struct ListedNode {
    /// Where it is.
    pub point: DVec3,
    /// `None` if the row gives only coordinates.
    pub vertex: Option<Handle<Vertex>>,
    /// How many Edges end at it already. Of two nodes that become one, the busier stays.
    pub edge_count: usize,
}

impl ListedNode {
    /// A point that is no node.
    pub fn at(point: DVec3) -> Self {
        Self {
            point,
            vertex: None,
            edge_count: 0,
        }
    }

    fn is(&self, other: &Self) -> bool {
        self.vertex == other.vertex && self.point == other.point
    }
}

/// One thing that has been mended. Nodes are given by their places in the list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mend {
    /// A node came twice running.
    Repeat { node: usize },
    /// One node stands for another that is close by.
    Weld { kept: usize, gone: usize },
    /// The path doubled back at a node, by a length in m.
    Retrace { tip: usize, length: f64 },
}

/// A path after mending.
pub struct Mended {
    /// Its sides, with their ends as places in the list.
    pub sides: Vec<Side>,
    /// What each side that the row lists has become, for rows that refer to one by its number.
    /// `None` if nothing is left of it.
    pub listed: Vec<Option<Curve>>,
    /// The places of the nodes that the path no longer passes.
    pub(super) loose: Vec<usize>,
    pub(super) mends: Vec<Mend>,
}

impl Mended {
    fn unchanged(sides: Vec<Side>, mends: Vec<Mend>) -> Self {
        Self {
            listed: sides.iter().map(|side| Some(side.curve.clone())).collect(),
            sides,
            loose: Vec::new(),
            mends,
        }
    }

    /// The curves of its sides.
    pub fn curves(&self) -> Vec<Curve> {
        self.sides.iter().map(|side| side.curve.clone()).collect()
    }
}

/// The sides through some nodes, as [`sides`] gives them, less repeated nodes, sides of 1 mm or
/// less, stretches that double back, and corners that cross within 50 mm. A path of which that
/// would leave nothing, or from which it would take a real stretch, stays as listed, for the rules
/// to refuse. The error is the end of a sentence about the list of segments.
pub fn mend(
    nodes: &[ListedNode],
    kinds: &str,
    form: PathForm,
    up: DVec3,
) -> Result<Mended, String> {
    let dealt = deal(nodes, kinds, form == PathForm::Outline, up)?;
    if !has_fault(&dealt.sides, form) {
        return Ok(dealt);
    }
    let legs = dealt.sides.iter().cloned().enumerate();
    let mut mender = Mender {
        nodes,
        points: nodes.iter().map(|node| node.point).collect(),
        form,
        legs: legs.map(|(number, side)| Leg { side, number }).collect(),
        listed: dealt.sides.clone(),
        loose: Vec::new(),
        mends: dealt.mends.clone(),
    };
    while mender.drop_tiny_side() || mender.drop_retrace() || mender.drop_crossed_corner() {}
    Ok(mender.finish().unwrap_or(dealt))
}

/// How two entries that are at one place become one.
fn as_one(nodes: &[ListedNode], kept: usize, gone: usize) -> Mend {
    if nodes[kept].is(&nodes[gone]) {
        Mend::Repeat { node: gone }
    } else {
        Mend::Weld { kept, gone }
    }
}

/// Deals the nodes out to the kinds. If their numbers do not match, a repeat of the first node is
/// taken to have a side of its own, or else repeated nodes are taken to have none.
fn deal(nodes: &[ListedNode], kinds: &str, closed: bool, up: DVec3) -> Result<Mended, String> {
    let sides_through = |places: &[usize]| {
        let points: Vec<DVec3> = places.iter().map(|place| nodes[*place].point).collect();
        let mut found = sides(&points, kinds, closed, up)?;
        for side in &mut found {
            for place in side.ends.iter_mut().chain(&mut side.controls) {
                *place = places[*place];
            }
        }
        Ok::<_, String>(found)
    };
    let all: Vec<usize> = (0..nodes.len()).collect();
    let last = nodes.len().saturating_sub(1);
    let repeats_first = closed && last > 1 && nodes[last].point == nodes[0].point;
    let complaint = match sides_through(&all) {
        Ok(found) if repeats_first && !nodes[0].is(&nodes[last]) => {
            return Ok(Mended::unchanged(found, vec![as_one(nodes, 0, last)]));
        }
        Ok(found) => return Ok(Mended::unchanged(found, Vec::new())),
        Err(complaint) => complaint,
    };
    if repeats_first && let Ok(found) = sides_through(&[&all[..], &[0]].concat()) {
        return Ok(Mended::unchanged(found, Vec::new()));
    }
    let mut distinct: Vec<usize> = Vec::new();
    let mut mends = Vec::new();
    for place in all {
        let is_near = |other: &usize| nodes[*other].point.distance(nodes[place].point) <= JOIN;
        let mut repeated = distinct.last().filter(|other| is_near(other));
        if closed && place == last {
            repeated = repeated.or(distinct.first().filter(|other| is_near(other)));
        }
        match repeated {
            Some(&kept) => mends.push(as_one(nodes, kept, place)),
            None => distinct.push(place),
        }
    }
    let found = sides_through(&distinct).map_err(|_| complaint)?;
    Ok(Mended::unchanged(found, mends))
}

/// Whether a line turns right round into the next, so that the shorter lies along the longer.
fn doubles_back(first: &Curve, second: &Curve) -> bool {
    first.is_line()
        && second.is_line()
        && (first.end() - first.start()).dot(second.end() - second.start()) < 0.0
        && (first.distance_to(second.end()) <= JOIN || second.distance_to(first.start()) <= JOIN)
}

/// Whether a side is a near miss long, and the sides before and after it cross.
fn is_crossed_corner(before: &Curve, side: &Curve, after: &Curve) -> bool {
    if side.length() > NEAR_MISS {
        return false;
    }
    let [on_before, on_after] =
        closest_approach(std::slice::from_ref(before), std::slice::from_ref(after));
    on_before.distance(on_after) <= JOIN && side.distance_to(on_before) <= NEAR_MISS
}

/// Whether anything may need mending. Most paths are sound, and this spares them the copies.
fn has_fault(sides: &[Side], form: PathForm) -> bool {
    let pair_count = sides.len() - usize::from(form != PathForm::Outline);
    let following = sides.iter().cycle().skip(1);
    let mut pairs = sides.iter().zip(following).take(pair_count);
    sides.len() > 1
        && (sides.iter().any(|side| side.curve.length() <= NEAR_MISS)
            || pairs.any(|(side, next)| doubles_back(&side.curve, &next.curve)))
}

/// A side of the path as it is now.
struct Leg {
    side: Side,
    /// The index of the listed side that it stands for.
    number: usize,
}

/// A path that is being mended. Each step takes at least one side away, so the work ends.
struct Mender<'a> {
    nodes: &'a [ListedNode],
    points: Vec<DVec3>,
    form: PathForm,
    legs: Vec<Leg>,
    /// The sides as listed, with their ends at the nodes that stay.
    listed: Vec<Side>,
    loose: Vec<usize>,
    mends: Vec<Mend>,
}

impl Mender<'_> {
    fn curve(&self, index: usize) -> &Curve {
        &self.legs[index].side.curve
    }

    /// The index of the side that follows one. `None` at the end of an open path.
    fn next(&self, index: usize) -> Option<usize> {
        if index + 1 < self.legs.len() {
            Some(index + 1)
        } else if self.form == PathForm::Outline && index > 0 {
            Some(0)
        } else {
            None
        }
    }

    fn line(&self, ends: [usize; 2]) -> Side {
        Side::between(
            ends,
            Curve::line(self.points[ends[0]], self.points[ends[1]]),
        )
    }

    /// Takes a side out, and makes its ends one. The end of an open path stays, and otherwise the
    /// busier node, or the one that is listed first.
    fn collapse(&mut self, index: usize) {
        let is_open_end = self.next(index).is_none();
        let [start, end] = self.legs.remove(index).side.ends;
        let rank = |place: usize| {
            let order = if is_open_end {
                usize::MAX - place
            } else {
                place
            };
            (std::cmp::Reverse(self.nodes[place].edge_count), order)
        };
        let [kept, gone] = if rank(start) <= rank(end) {
            [start, end]
        } else {
            [end, start]
        };
        self.mends.push(as_one(self.nodes, kept, gone));
        let present = self.legs.iter_mut().map(|leg| &mut leg.side);
        for side in present.chain(&mut self.listed) {
            if !side.ends.contains(&gone) {
                continue;
            }
            let ends = side.ends.map(|end| if end == gone { kept } else { end });
            let [from, to] = ends.map(|end| self.points[end]);
            let shape = side
                .curve
                .shape()
                .stretched(from - side.curve.start(), to - side.curve.end());
            side.ends = ends;
            side.curve = Curve::new(from, to, &shape).unwrap_or_else(|_| Curve::line(from, to));
        }
    }

    fn drop_tiny_side(&mut self) -> bool {
        let tiny = (0..self.legs.len()).find(|index| self.curve(*index).length() <= JOIN);
        let Some(index) = tiny else { return false };
        self.collapse(index);
        true
    }

    /// Makes one side of two that double back. At an end of an open path the longer one stays
    /// whole, so that a member keeps its extent, unless it only overshoots to an unused node.
    fn drop_retrace(&mut self) -> bool {
        let pair = (0..self.legs.len())
            .filter_map(|index| Some([index, self.next(index)?]))
            .find(|[first, second]| doubles_back(self.curve(*first), self.curve(*second)));
        let Some([first, second]) = pair else {
            return false;
        };
        if self.form == PathForm::LoadLine {
            return false;
        }
        let [start, tip] = self.legs[first].side.ends;
        let [_, end] = self.legs[second].side.ends;
        let is_second_shorter = self.curve(second).length() <= self.curve(first).length();
        let [longer, shorter] = if is_second_shorter {
            [first, second]
        } else {
            [second, first]
        };
        let length = self.curve(shorter).length();
        self.mends.push(Mend::Retrace { tip, length });
        let is_at_open_end = self.form == PathForm::Line
            && if is_second_shorter {
                self.next(second).is_none()
            } else {
                first == 0
            };
        if is_at_open_end && (length > NEAR_MISS || self.nodes[tip].edge_count > 0) {
            self.loose.push(if is_second_shorter { end } else { start });
            self.legs.remove(shorter);
            return true;
        }
        self.loose.push(tip);
        if self.nodes[start].is(&self.nodes[end]) {
            self.legs.remove(first.max(second));
            self.legs.remove(first.min(second));
        } else {
            self.legs[longer].side = self.line([start, end]);
            self.legs.remove(shorter);
        }
        true
    }

    fn drop_crossed_corner(&mut self) -> bool {
        let crossed = (0..self.legs.len()).find_map(|before| {
            let index = self.next(before)?;
            let after = self.next(index)?;
            is_crossed_corner(self.curve(before), self.curve(index), self.curve(after))
                .then_some(index)
        });
        // In a triangle, the sides before and after any side meet.
        let is_triangle = self.form == PathForm::Outline && self.legs.len() <= 3;
        match crossed {
            Some(index) if !is_triangle => self.collapse(index),
            _ => return false,
        }
        true
    }

    fn gap_to_path(&self, point: DVec3) -> f64 {
        let gaps = self
            .legs
            .iter()
            .map(|leg| leg.side.curve.distance_to(point));
        gaps.fold(f64::INFINITY, f64::min)
    }

    /// What a listed side has become: itself if it still lies on the path, and otherwise the side
    /// that stands for it.
    fn meaning_of(&self, number: usize) -> Option<Curve> {
        let listed = &self.listed[number].curve;
        let is_on_path =
            |share: f64| self.gap_to_path(listed.point_at(share * listed.length())) <= JOIN;
        if listed.length() > JOIN && SAMPLED_SHARES.into_iter().all(is_on_path) {
            return Some(listed.clone());
        }
        let leg = self.legs.iter().find(|leg| leg.number == number)?;
        Some(leg.side.curve.clone())
    }

    /// Puts a node that was taken out back into a straight side that passes it, so that what meets
    /// the path there stays connected. Returns whether the path then passes it.
    fn take_back(&mut self, place: usize) -> bool {
        let point = self.points[place];
        let mut corners = self.legs.iter().flat_map(|leg| leg.side.ends);
        if let Some(kept) = corners.find(|corner| self.points[*corner].distance(point) <= JOIN) {
            if !self.nodes[kept].is(&self.nodes[place]) {
                self.mends.push(Mend::Weld { kept, gone: place });
            }
            return true;
        }
        let passes =
            |leg: &Leg| leg.side.curve.is_line() && leg.side.curve.distance_to(point) <= JOIN;
        let Some(index) = self.legs.iter().position(passes) else {
            return false;
        };
        let [start, end] = self.legs[index].side.ends;
        let number = self.legs[index].number;
        let halves = [[start, place], [place, end]].map(|ends| Leg {
            side: self.line(ends),
            number,
        });
        self.legs.splice(index..=index, halves);
        true
    }

    /// `None` if nothing is left, or if a line has lost more than an overshoot.
    fn finish(mut self) -> Option<Mended> {
        let curves = self.legs.iter().map(|leg| &leg.side.curve);
        if self.legs.is_empty() || (self.form == PathForm::Outline && Plane::of(curves).is_none()) {
            return None;
        }
        let listed = (0..self.listed.len())
            .map(|number| self.meaning_of(number))
            .collect();
        let mut loose = std::mem::take(&mut self.loose);
        loose.retain(|place| !self.take_back(*place));
        let is_far = |place: &usize| self.gap_to_path(self.points[*place]) > NEAR_MISS;
        if self.form != PathForm::Outline && loose.iter().any(is_far) {
            return None;
        }
        Some(Mended {
            sides: self.legs.into_iter().map(|leg| leg.side).collect(),
            listed,
            loose,
            mends: self.mends,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECTANGLE: [[f64; 2]; 4] = [[0.0, 0.0], [6.0, 0.0], [6.0, 4.0], [0.0, 4.0]];

    fn mended(places: &[[f64; 2]], kinds: &str, form: PathForm) -> Mended {
        let nodes: Vec<ListedNode> = places
            .iter()
            .map(|[x, y]| ListedNode::at(DVec3::new(*x, *y, 0.0)))
            .collect();
        mend(&nodes, kinds, form, DVec3::Z).unwrap()
    }

    fn rectangle_and(more: &[[f64; 2]], kinds: &str) -> Mended {
        mended(&[&RECTANGLE, more].concat(), kinds, PathForm::Outline)
    }

    fn lengths(path: &Mended) -> Vec<f64> {
        path.curves().iter().map(Curve::length).collect()
    }

    #[test]
    fn a_rectangle_is_left_of_each_way_to_close_it_badly() {
        for last in [
            [0.0, 0.0],
            [0.0, 4e-4],
            [3e-4, -4e-4],
            [0.0, -2.0],
            [0.003, -0.004],
        ] {
            let path = rectangle_and(&[last], "Line;Line;Line;Line;Line");
            assert_eq!(lengths(&path), [6.0, 4.0, 6.0, 4.0], "{last:?}");
            assert_eq!(
                path.listed[3].as_ref().map(Curve::length),
                Some(4.0),
                "{last:?}"
            );
            assert!(
                path.listed[4].is_none() && !path.mends.is_empty(),
                "{last:?}"
            );
        }
    }

    #[test]
    fn a_repeated_node_need_have_no_side_of_its_own() {
        let path = rectangle_and(&[[0.0, 4.0]], "Line;Line;Line;Line");
        assert_eq!(lengths(&path), [6.0, 4.0, 6.0, 4.0]);
        assert_eq!(path.mends, [Mend::Repeat { node: 4 }]);
    }

    #[test]
    fn the_first_side_keeps_its_number_if_the_outline_runs_along_it_again() {
        let path = rectangle_and(&[[0.0, 0.0], [0.5, 0.0]], "");
        assert_eq!(lengths(&path).iter().sum::<f64>(), 20.0);
        assert_eq!(path.listed[0].as_ref().map(Curve::length), Some(6.0));
    }

    #[test]
    fn a_line_whose_nodes_are_out_of_order_keeps_its_extent_and_its_nodes() {
        let along = |xs: &[f64]| {
            let places: Vec<[f64; 2]> = xs.iter().map(|x| [*x, 0.0]).collect();
            lengths(&mended(&places, "", PathForm::Line))
        };
        assert_eq!(along(&[0.0, 6.0, 2.0]), [2.0, 4.0]);
        assert_eq!(along(&[2.0, 0.0, 6.0]), [2.0, 4.0]);
        assert_eq!(along(&[0.0, 4.0, 3.0, 6.0]), [3.0, 1.0, 2.0]);
        assert_eq!(along(&[0.0, 6.02, 6.0]), [6.0]);
    }

    #[test]
    fn a_branch_of_a_line_and_a_small_chamfer_are_not_faults_to_mend() {
        let branch = [[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [3.0, 0.0], [6.0, 0.0]];
        assert!(mended(&branch, "", PathForm::Line).mends.is_empty());
        assert!(rectangle_and(&[[-0.01, 0.01]], "").mends.is_empty());
    }
}
