//! The laws Noise, Order and More is more, and that a clean building draws no warning.

use std::collections::BTreeSet;

use purlin_benches::{BuildingPiece, Imperfection, Scheme};

use super::outcome::{MESH_SIZE, Outcome, unfolded, warnings};
use super::{Breach, NOISE, TOLERANCE, holds, imperfect, imperfections};
use crate::common::*;

/// A member is still straight, level or plumb if it is within this of that, in metres.
const TRUE_TO: f64 = JOIN;
/// Two orders of one building put a joint at one place if they are within this, in metres.
const SAME_PLACE: f64 = 1e-4;

#[test]
fn a_clean_building_draws_no_warning() {
    holds("0..12", |seed| {
        let mut clean = Outcome::of(&Scheme::random(seed).draw(), JOIN)?;
        let mut options = SolveOptions::default();
        options.mesh_size = Some(MESH_SIZE);
        let results = clean
            .model
            .solve(&options)
            .map_err(|error| error.to_string())?;
        let said = [
            &clean.findings[..],
            &clean.model.check(),
            results.findings(),
        ]
        .concat();
        match warnings(&said).first() {
            Some(warning) => Err(warning.to_string()),
            None => Ok(()),
        }
    });
}

#[test]
fn noise_connects_to_the_clean_topology_and_keeps_members_true() {
    holds("0..40", |seed| {
        let kinds = imperfections(seed);
        noise(seed, &kinds).map_err(|breach| format!("{kinds:?}: {breach}"))
    });
}

fn noise(seed: u64, kinds: &[Imperfection]) -> Breach {
    let scheme = Scheme::random(seed);
    let building = imperfect(seed, NOISE);
    let mut outcome = Outcome::of(&building, TOLERANCE)?;
    outcome.has_topology_of(&Outcome::of(&scheme.draw(), JOIN)?)?;

    // Columns stand, so a beam over three that are not in a row has to bend, and connect says so.
    let may_bend = kinds.contains(&Imperfection::OffGrid) && scheme.has_long_beams;
    for warning in warnings(&outcome.findings) {
        if !(may_bend && warning.code == codes::DISTORTED && warning.message.contains("bent")) {
            return Err(warning.to_string());
        }
    }
    for piece in &building.pieces {
        stays_true(piece, &outcome)?;
    }
    let again = run(
        &mut outcome.model,
        &format!("Connect(tolerance: {TOLERANCE})"),
    )
    .unwrap();
    if again.is_empty() {
        Ok(())
    } else {
        Err("a second connect changes it".into())
    }
}

/// How far some points spread along a unit vector.
fn spread(points: &[DVec3], along: DVec3) -> f64 {
    let heights = || points.iter().map(|point| point.dot(along));
    heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min)
}

/// The two of some points that are furthest apart along a vector.
fn extremes(points: &[DVec3], along: DVec3) -> [DVec3; 2] {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
    [sorted[0], sorted[sorted.len() - 1]]
}

/// How far some points of a piece are from being level, from being plumb, and from being straight.
fn deviations(piece: &BuildingPiece, points: &[DVec3]) -> [f64; 3] {
    let off_level = spread(points, DVec3::Z);
    if let [start, end] = piece.points[..] {
        let [first, last] = extremes(points, end - start);
        let off_chord = |point: &DVec3| (*point - first).reject_from(last - first).length();
        let off_straight = points.iter().map(off_chord).fold(0.0, f64::max);
        return [off_level, (last - first).truncate().length(), off_straight];
    }
    // One of the first two sides of a wall is level.
    let sides = [1, 2].map(|corner| (piece.points[corner] - piece.points[corner - 1]).with_z(0.0));
    let [first, last] = extremes(points, sides[0] + sides[1]);
    [
        off_level,
        spread(points, (last - first).cross(DVec3::Z).normalize()),
        0.0,
    ]
}

/// Shows that a piece is as level, plumb and straight as it was, unless a warning gives its bend,
/// and that none of its corners has moved further than the tolerance.
fn stays_true(piece: &BuildingPiece, outcome: &Outcome) -> Breach {
    let name = &piece.name;
    let points = outcome.points_of(name);
    let [was_off_level, was_off_plumb, _] = deviations(piece, &piece.points);
    let [off_level, off_plumb, off_straight] = deviations(piece, &points);
    let warned: f64 = (with_code(&outcome.findings, codes::DISTORTED).iter())
        .filter(|warning| warning.elements.contains(name))
        .filter_map(|warning| warning.distance)
        .sum();
    for (what, before, after) in [
        ("level", was_off_level, off_level),
        ("plumb", was_off_plumb, off_plumb),
    ] {
        if before <= SAME_POINT && after > TRUE_TO {
            return Err(format!("{name} is {after:.5} m from being {what}"));
        }
    }
    if (off_straight - warned).abs() > TRUE_TO {
        return Err(format!(
            "{name} is bent by {off_straight:.5} m, and warned of {warned:.5} m"
        ));
    }
    let is_near = |corner: &DVec3| {
        points
            .iter()
            .any(|point| point.distance(*corner) <= TOLERANCE)
    };
    if piece.points.iter().all(is_near) {
        Ok(())
    } else {
        Err(format!("{name} has moved too far"))
    }
}

#[test]
fn the_order_and_the_hand_of_a_building_decide_nothing() {
    holds("0..20", |seed| {
        let kinds = imperfections(seed);
        order(seed).map_err(|breach| format!("{kinds:?}: {breach}"))
    });
}

fn order(seed: u64) -> Breach {
    // At twice the noise, some gaps are beyond the tolerance, and some choices are close.
    let building = imperfect(seed, 2.0 * NOISE);
    let expected = Outcome::of(&building, TOLERANCE)?;
    let mirrored = |point: DVec3| point.with_x(-point.x);
    let mut other = building.clone().shuffled(seed).map(mirrored);
    // The names are swapped for their ranks in the new order, and swapped back after connect.
    let names: Vec<String> = (other.pieces.iter_mut().enumerate())
        .map(|(rank, piece)| std::mem::replace(&mut piece.name, format!("<{rank}>")))
        .collect();
    let mut saved = text(&Outcome::of(&other, TOLERANCE)?.model);
    for (rank, name) in names.iter().enumerate() {
        saved = saved.replace(&format!("<{rank}>"), name);
    }
    let (model, findings) = loaded(saved).unwrap();
    let outcome = Outcome { model, findings };

    outcome.has_topology_of(&expected)?;
    let joints = outcome.joints();
    for (names, points) in expected.joints() {
        for point in points {
            let distances = joints[&names]
                .iter()
                .map(|other| mirrored(*other).distance(point));
            let distance = distances.fold(f64::MAX, f64::min);
            if distance > SAME_PLACE {
                return Err(format!("{names:?} meet {distance:.5} m from {point:.4}"));
            }
        }
    }
    Ok(())
}

#[test]
fn a_wider_tolerance_joins_all_that_a_narrower_one_joins_and_adds_no_overlap() {
    holds("0..6", |seed| {
        let kinds = imperfections(seed);
        more_is_more(seed).map_err(|breach| format!("{kinds:?}: {breach}"))
    });
}

fn more_is_more(seed: u64) -> Breach {
    // The narrower tolerances do not cover the larger imperfections, so some gaps stay open.
    let size = [NOISE, 0.01, 0.02, 0.04, 0.15][seed as usize % 5];
    let building = imperfect(seed, size);
    let overlaps = |outcome: &Outcome| -> BTreeSet<Vec<String>> {
        let is_overlap =
            |code| [codes::OVERLAPPING_MEMBERS, codes::DUPLICATE_MEMBER].contains(&code);
        let findings = unfolded(outcome.model.check()).into_iter();
        findings
            .filter(|finding| is_overlap(finding.code))
            .map(|finding| finding.elements)
            .collect()
    };
    let mut narrower = Outcome::of(&building, JOIN)?;
    for tolerance in [0.005, TOLERANCE, 0.1, 0.3, 0.5] {
        let wider = Outcome::of(&building, tolerance)?;
        if let Some(pair) = narrower.pairs().difference(&wider.pairs()).next() {
            return Err(format!("{pair:?} come apart at {tolerance} m"));
        }
        if let Some(pair) = overlaps(&wider).difference(&overlaps(&narrower)).next() {
            return Err(format!("{pair:?} come to overlap at {tolerance} m"));
        }
        narrower = wider;
    }
    Ok(())
}
