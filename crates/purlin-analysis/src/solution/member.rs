//! Forces and displacements along a curve member. They are exact, by statics from the force at each
//! beam's end.

use std::ops::Range;

use purlin_core::Along;
use purlin_loads::{Force, MemberStation};

use super::{Loading, Solved};
use crate::beam::{BeamLoad, beyond};
use crate::loading::{Factored, on_beam};
use crate::six;
use crate::system::State;

/// A distance along a beam, and whether the section is just after it or just before.
type Place = (f64, bool);

impl Solved {
    /// For each place, which come in order: the six forces, and then the six displacements.
    fn at_places(
        &self,
        index: usize,
        places: &[Place],
        cases: &Factored,
        state: &State,
    ) -> Vec<f64> {
        let (beam, loads, points) = (
            &self.frame.beams[index],
            on_beam(cases, index),
            &self.frame.points,
        );
        let (end, start) = (
            beam.end_force(&loads, points, &state.movements, &state.ties),
            six::displacement(six::at(&state.movements, beam.nodes[0])),
        );
        let (mut values, mut bent, mut reached) =
            (Vec::with_capacity(12 * places.len()), Force::ZERO, 0.0);
        for &(at, after) in places {
            bent += beam.deformation(&loads, end, [std::mem::replace(&mut reached, at), at]);
            let cut = beam.cut(at, after);
            let (rigid, own) = (
                six::carried(start, cut.point - points[beam.nodes[0]]),
                beam.movement_at(bent, cut.point),
            );
            values.extend(cut.resolve(end + beyond(&loads, at, !after)).to_array());
            values.extend(
                rigid
                    .to_array()
                    .into_iter()
                    .zip(own.to_array())
                    .map(|(rigid, own)| rigid + own),
            );
        }
        values
    }

    /// The places on one beam that matter. `tenth` is a tenth of the whole member.
    fn places(&self, index: usize, loading: usize, tenth: f64) -> Vec<Place> {
        let (beam, all): (_, Vec<_>) = (
            &self.frame.beams[index],
            self.cases.iter().map(|case| (case, 1.0)).collect(),
        );
        let sum = if let Loading::Sum(factors, state) = &self.loadings[loading] {
            Some((self.factored(factors), state))
        } else {
            None
        };
        let loads = on_beam(sum.as_ref().map_or(&all, |(cases, _)| cases), index);
        let mut distances = beam.breaks(&loads, [0.0, beam.length]).to_vec();
        distances.extend(
            (1..10)
                .map(|step| f64::from(step) * tenth - beam.from)
                .filter(|at| *at > 0.0 && *at < beam.length),
        );
        distances.extend(
            [0.25, 0.5, 0.75]
                .map(|share| share * beam.length)
                .into_iter()
                .filter(|_| beam.length < 3.0 * tenth && beam.length > 0.5),
        );
        distances.sort_by(f64::total_cmp);
        // A moment peaks where its shear changes sign.
        if let Some((_, state)) = sum.filter(|_| {
            loads
                .iter()
                .any(|(load, _)| matches!(load, BeamLoad::Spread(_)))
        }) {
            let end = beam.end_force(&loads, &self.frame.points, &state.movements, &state.ties);
            let shear = |at: f64, after: bool| {
                beam.cut(at, after)
                    .resolve(end + beyond(&loads, at, !after))
                    .force
            };
            for &[from, to] in distances.clone().array_windows() {
                let (first, last) = (shear(from, true), shear(to, false));
                for axis in [1, 2].into_iter().filter(|axis| {
                    first[*axis] * last[*axis] < 0.0
                        && first[*axis].abs().min(last[*axis].abs()) > 1e-6
                }) {
                    let (mut low, mut high) = (from, to);
                    for _ in 0..24 {
                        *if shear(0.5 * (low + high), true)[axis] * first[axis] > 0.0 {
                            &mut low
                        } else {
                            &mut high
                        } = 0.5 * (low + high);
                    }
                    distances.push(low);
                }
            }
            distances.sort_by(f64::total_cmp);
        }
        distances.retain(|at| *at > 1e-7 && *at < beam.length - 1e-7);
        distances.dedup_by(|a, b| *a - *b < 1e-9);
        let jumps = |at: f64| {
            loads
                .iter()
                .any(|(load, _)| matches!(load, BeamLoad::Point(own, _) if (own - at).abs() < 1e-9))
                || beam
                    .cut(at, true)
                    .centroid
                    .distance(beam.cut(at, false).centroid)
                    > 1e-7
        };
        let inner = distances.into_iter().flat_map(|at| {
            jumps(at)
                .then_some((at, false))
                .into_iter()
                .chain([(at, true)])
        });
        [(0.0, true)]
            .into_iter()
            .chain(inner)
            .chain([(beam.length, false)])
            .collect()
    }

    pub(super) fn along(
        &self,
        range: Range<usize>,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>> {
        let beams = &self.frame.beams[range.clone()];
        let length = beams.last().map(|last| last.from + last.length)?;
        let places: Vec<(usize, Vec<Place>)> = match at.map(|at| at.distance(length)) {
            None => range
                .map(|index| (index, self.places(index, loading, 0.1 * length)))
                .collect(),
            Some(at) if (-1e-9..=length + 1e-9).contains(&at) => {
                let own = beams
                    .partition_point(|beam| beam.from <= at + 1e-9)
                    .saturating_sub(1);
                vec![(
                    range.start + own,
                    vec![(
                        (at - beams[own].from).clamp(0.0, beams[own].length),
                        at < length - 1e-9,
                    )],
                )]
            }
            Some(_) => return None,
        };
        let mut stations = Vec::new();
        for (index, places) in places {
            let (beam, values) = (
                &self.frame.beams[index],
                self.values(loading, &|cases, state| {
                    self.at_places(index, &places, cases, state)
                }),
            );
            for (number, (at, after)) in places.into_iter().enumerate() {
                let (cut, mut station) = (beam.cut(at, after), MemberStation::default());
                (station.distance, station.point, station.axes) =
                    (beam.from + at, cut.point, cut.axes);
                station.force = Force::from_array(six::at(&values, 2 * number));
                station.displacement = six::displacement(six::at(&values, 2 * number + 1));
                stations.push(station);
            }
        }
        Some(stations)
    }
}
