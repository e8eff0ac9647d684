//! Reaction sums, shear and drift by storey.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Handle, NEAR_MISS, Store};
use purlin_loads::internal::StoreyResultInternals;
use purlin_loads::{Force, StoreyResult};
use purlin_structure::{CurveMember, OnStorey, Storey, StructureQueries};

use super::Solved;
use crate::beam::beyond;
use crate::frame::Frame;
use crate::loading::{Factored, on_beam};
use crate::six;
use crate::system::State;

struct Level {
    storey: Handle<Storey>,
    elevation: f64,
    /// The places of its supports.
    supports: Vec<usize>,
    /// The nodes of its Vertices.
    nodes: Vec<usize>,
    /// Those of them that are above one of the level below, or else on a member that leads to one,
    /// each with that.
    pairs: Vec<[usize; 2]>,
}

pub(super) struct Levels {
    up: DVec3,
    levels: Vec<Level>,
}

impl Levels {
    pub(super) fn new(store: Store<'_>, frame: &Frame, up: DVec3) -> Self {
        let level = |storey: &purlin_core::View<Storey>| Level {
            storey: storey.handle(),
            elevation: storey.elevation,
            supports: Vec::new(),
            nodes: Vec::new(),
            pairs: Vec::new(),
        };
        let mut levels: Vec<Level> = store.storeys().iter().map(level).collect();
        let Some(last) = levels.len().checked_sub(1) else {
            return Self { up, levels };
        };
        let not_below = |levels: &[Level], point: DVec3| {
            levels
                .partition_point(|level| level.elevation < point.dot(up) - NEAR_MISS)
                .min(last)
        };
        for (index, support) in frame.supports.iter().enumerate() {
            let assigned = store
                .cast::<OnStorey>(support.entity)
                .and_then(|on| levels.iter().position(|level| level.storey == on.0));
            let own = assigned.unwrap_or_else(|| not_below(&levels, support.at));
            levels[own].supports.push(index);
        }
        for node in frame.vertices.values() {
            let own = not_below(&levels, frame.points[*node]);
            let level = &mut levels[own];
            level.nodes.extend(
                ((frame.points[*node].dot(up) - level.elevation).abs() <= NEAR_MISS)
                    .then_some(*node),
            );
        }
        // The odd offset keeps round coordinates away from where the rounding changes.
        let on_plan = |node: usize| {
            (frame.points[node].reject_from_normalized(up) / NEAR_MISS + 0.381_966)
                .floor()
                .to_array()
                .map(|part| part as i64)
        };
        let mut below = HashMap::default();
        for level in &mut levels {
            level.nodes.sort_unstable();
            level.pairs = level
                .nodes
                .iter()
                .filter_map(|node| Some([*node, *below.get(&on_plan(*node))?]))
                .collect();
            below = level
                .nodes
                .iter()
                .map(|node| (on_plan(*node), *node))
                .collect();
        }
        let heights: HashMap<usize, usize> = levels
            .iter()
            .zip(0..)
            .flat_map(|(level, index)| level.nodes.iter().map(move |node| (*node, index)))
            .collect();
        let plumb: foldhash::HashSet<usize> = levels
            .iter()
            .flat_map(|level| &level.pairs)
            .map(|[own, _]| *own)
            .collect();
        for member in store.all::<CurveMember>() {
            let vertices = store
                .get(member.wire)
                .and_then(|wire| wire.path().vertices())
                .unwrap_or_default();
            let nodes = vertices
                .iter()
                .filter_map(|vertex| frame.vertices.get(&vertex.entity()));
            let stops: Vec<(usize, usize)> = nodes
                .filter_map(|node| Some((*heights.get(node)?, *node)))
                .collect();
            for (low, high) in stops.array_windows().map(|&[a, b]| (a.min(b), a.max(b))) {
                levels[high.0].pairs.extend(
                    (high.0 == low.0 + 1 && !plumb.contains(&high.1)).then_some([high.1, low.1]),
                );
            }
        }
        Self { up, levels }
    }
}

impl Solved {
    /// The loads at or above each level, and the reactions above it.
    fn shears(&self, cases: &Factored, state: &State) -> Vec<DVec3> {
        let (Levels { up, levels }, frame) = (&self.levels, &self.frame);
        // What lies between each level and the next.
        let mut slices = vec![DVec3::ZERO; levels.len() + 1];
        let slice = |height: f64| levels.partition_point(|level| level.elevation <= height);
        for (node, force, factor) in cases.iter().flat_map(|(case, factor)| {
            case.nodes
                .iter()
                .map(move |(node, force)| (node, force, factor))
        }) {
            slices[slice(frame.points[*node].dot(*up) + NEAR_MISS)] += force.force * factor;
        }
        for tie in frame
            .supports
            .iter()
            .flat_map(|support| support.ties.clone())
        {
            slices[slice(frame.points[frame.ties[tie].terms[0].0].dot(*up) - NEAR_MISS)] +=
                frame.reaction(tie..tie + 1, &state.ties, DVec3::ZERO).force;
        }
        for (index, beam) in frame.beams.iter().enumerate() {
            let (loads, height) = (on_beam(cases, index), |at: f64| {
                beam.cut(at, true).point.dot(*up)
            });
            let stations = beam.breaks(&[], [0.0, beam.length]);
            let is_level = stations
                .iter()
                .all(|at| (height(*at) - height(0.0)).abs() <= NEAR_MISS);
            let mut cuts = vec![0.0, beam.length];
            for &[from, to] in stations.array_windows().filter(|_| !is_level) {
                let (start, end) = (height(from), height(to));
                for level in levels
                    .iter()
                    .filter(|level| (level.elevation < start) != (level.elevation < end))
                {
                    let (mut before, mut after) = (from, to);
                    for _ in 0..45 {
                        let middle = 0.5 * (before + after);
                        *if (level.elevation < height(middle)) == (level.elevation < start) {
                            &mut before
                        } else {
                            &mut after
                        } = middle;
                    }
                    cuts.push(after);
                }
            }
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|a, b| *a - *b < 1e-8);
            let mut add = |height: f64, force: Force| {
                slices[slice(height)] += beam.give(force, beam.origin).force;
            };
            for &[from, to] in cuts.array_windows() {
                // The mean of two places, so that an arch which only touches a level stays below
                // it.
                let middle =
                    0.5 * (height(0.75 * from + 0.25 * to) + height(0.25 * from + 0.75 * to));
                add(
                    middle + if is_level { NEAR_MISS } else { 0.0 },
                    beyond(&loads, from, false) - beyond(&loads, to, true),
                );
            }
            cuts.iter().for_each(|at| {
                add(
                    height(*at) + NEAR_MISS,
                    beyond(&loads, *at, true) - beyond(&loads, *at, false),
                );
            });
        }
        (1..slices.len())
            .map(|own| slices[own..].iter().sum())
            .collect()
    }

    pub(super) fn by_storey(&self, loading: usize) -> Vec<StoreyResult> {
        let (levels, frame) = (&self.levels.levels, &self.frame);
        let values = self.values(loading, &|cases, state| {
            let moved =
                |node: &usize| six::displacement(six::at(&state.movements, *node)).translation;
            let mut values = Vec::new();
            for (level, shear) in levels.iter().zip(self.shears(cases, state)) {
                let reactions = level.supports.iter().map(|own| {
                    frame.reaction(frame.supports[*own].ties.clone(), &state.ties, DVec3::ZERO)
                });
                values.extend(
                    reactions
                        .sum::<Force>()
                        .to_array()
                        .into_iter()
                        .chain(shear.to_array()),
                );
                values.extend(
                    level
                        .pairs
                        .iter()
                        .flat_map(|[own, below]| (moved(own) - moved(below)).to_array()),
                );
            }
            values
        });
        let mut vectors = values
            .as_chunks::<3>()
            .0
            .iter()
            .map(|own| DVec3::from(*own));
        let result = |level: &Level| {
            let [force, moment, shear] = [0; 3].map(|_| vectors.next().unwrap_or_default());
            let drifts = vectors.by_ref().take(level.pairs.len());
            StoreyResult::new(
                level.storey,
                Force { force, moment },
                shear,
                drifts.reduce(|a, b| DVec3::select(b.abs().cmpgt(a.abs()), b, a)),
            )
        };
        levels.iter().map(result).collect()
    }
}
