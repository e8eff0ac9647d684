//! A thin plate's shear, which is the slope of its moments.
//!
//! The slope between neighbouring nodes is off by a fifth at a support, however fine the mesh. So
//! it is taken from a quadratic that is fitted to the triangles around each node, after Zienkiewicz
//! and Zhu's patch recovery (1992).

use glam::{DVec2, DVec3};
use purlin_sparse::Block;

use crate::six;

/// The least number of triangles in a patch, where the Face has that many.
const PATCH: usize = 24;

/// A triangle, and the moments at its centroid.
pub(super) struct Sample {
    pub(super) corners: [DVec2; 3],
    pub(super) area: f64,
    pub(super) moments: DVec3,
}

fn fit(at: DVec2, patch: &[usize], samples: &[Sample]) -> Option<DVec2> {
    let area: f64 = patch.iter().map(|own| samples[*own].area).sum();
    let (size, mut normal, mut sides) = (area.sqrt(), Block::default(), [DVec3::ZERO; 6]);
    for Sample {
        corners,
        area: own,
        moments,
    } in patch.iter().map(|own| &samples[*own])
    {
        let DVec2 { x, y } = (corners.iter().sum::<DVec2>() / 3.0 - at) / size;
        let (terms, weight) = ([1.0, x, y, x * x, x * y, y * y], own / area);
        for (i, term) in terms.iter().enumerate() {
            sides[i] += *moments * (weight * term);
            normal[i]
                .iter_mut()
                .zip(terms)
                .for_each(|(entry, other)| *entry += weight * term * other);
        }
    }
    // Where the patch is too narrow to tell a slope or a curve, there is none.
    (1..6).for_each(|k| normal[k][k] += if k < 3 { 1e-9 } else { 1e-6 });
    let inverse = six::inverse(normal)?;
    let [along_r, along_s] = [1, 2].map(|k| {
        inverse[k]
            .iter()
            .zip(sides)
            .map(|(entry, side)| side * *entry)
            .sum::<DVec3>()
            / size
    });
    Some(DVec2::new(along_r.x + along_s.z, along_r.z + along_s.y))
}

/// The shears at each of `count` nodes.
pub(super) fn slopes(triangles: &[[u32; 3]], samples: &[Sample], count: usize) -> Vec<DVec2> {
    if samples.iter().all(|sample| sample.moments == DVec3::ZERO) {
        return vec![DVec2::ZERO; count];
    }
    let (mut around, mut places) = (vec![Vec::new(); count], vec![DVec2::ZERO; count]);
    for (index, (nodes, sample)) in triangles.iter().zip(samples).enumerate() {
        for (node, corner) in nodes.iter().zip(sample.corners) {
            around[*node as usize].push(index);
            places[*node as usize] = corner;
        }
    }
    let (mut taken_for, mut patch) = (vec![usize::MAX; samples.len()], Vec::new());
    let at_node = |node: usize| {
        patch.clone_from(&around[node]);
        patch.iter().for_each(|own| taken_for[*own] = node);
        let mut ring = 0..patch.len();
        while patch.len() < PATCH && !ring.is_empty() {
            for index in ring.clone() {
                let neighbours = triangles[patch[index]]
                    .iter()
                    .flat_map(|corner| &around[*corner as usize]);
                patch.extend(
                    neighbours.filter(|own| std::mem::replace(&mut taken_for[**own], node) != node),
                );
            }
            ring = ring.end..patch.len();
        }
        fit(places[node], &patch, samples).unwrap_or_default()
    };
    (0..count).map(at_node).collect()
}
