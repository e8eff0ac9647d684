//! Forces and displacements along a curve member. They are exact, by statics from the force at each
//! beam's end.
//!
//! Section forces act on the face whose normal is +R, about the centroid and in the section's axes.
//! They are the resultant of all that acts beyond the section, so tension is positive.

use std::ops::Range;

use purlin_core::Along;
use purlin_loads::{Force, MemberStation};

use super::Solved;
use crate::beam::{Beam, BeamLoad, BeamLoads, Movement, SAME_PLACE, Side, load_beyond};
use crate::combination::Loading;
use crate::loading::{Factored, on_beam};
use crate::six;
use crate::system::State;

/// A beam that is shorter than this many tenths of its member gets stations at its quarters too.
const FEW_TENTHS: f64 = 3.0;
/// A beam that is no longer than this many metres gets no stations at its quarters.
const WORTH_QUARTERS: f64 = 0.5;
/// A shear of no more than this many newtons has no sign.
const NO_SHEAR: f64 = 1e-6;
/// How often a span is halved to find where its shear is zero.
const BISECTIONS: usize = 24;
/// A station within this many metres of an end of its beam is left to the one at that end.
const AT_AN_END: f64 = 1e-7;
/// A centroid that shifts by more than this many metres at one place makes the moments jump.
const CENTROID_STEP: f64 = 1e-7;

/// A section of a beam at which results are given.
#[derive(Clone, Copy)]
struct Station {
    /// The distance from the start of the beam.
    at: f64,
    side: Side,
}

impl Station {
    fn before(at: f64) -> Self {
        let side = Side::Before;
        Self { at, side }
    }

    fn after(at: f64) -> Self {
        let side = Side::After;
        Self { at, side }
    }
}

/// A beam with all that acts on it, so that its section forces follow from statics.
struct FreeBody<'a> {
    beam: &'a Beam,
    loads: &'a BeamLoads<'a>,
    /// What the end node puts on it.
    end_force: Force,
}

impl FreeBody<'_> {
    /// All that acts beyond a section, in the beam's axes and about its origin.
    fn beyond(&self, Station { at, side }: Station) -> Force {
        self.end_force + load_beyond(self.loads, at, side)
    }

    /// The forces on a section, about its centroid and in its axes.
    fn section_force(&self, station: Station) -> Force {
        let cut = self.beam.cut(station.at, station.side);
        cut.resolve(self.beyond(station))
    }

    /// The distances at which the shear along S or T changes sign between two neighbours in
    /// `distances`, which are in rising order. A moment peaks there. Each is found by bisection.
    fn zeros_of_shear(&self, distances: &[f64]) -> Vec<f64> {
        let mut zeros = Vec::new();
        for &[from, to] in distances.array_windows() {
            let first = self.section_force(Station::after(from)).force;
            let last = self.section_force(Station::before(to)).force;
            for axis in [1, 2] {
                let changes_sign = first[axis] * last[axis] < 0.0
                    && first[axis].abs().min(last[axis].abs()) > NO_SHEAR;
                if !changes_sign {
                    continue;
                }
                let mut low = from;
                let mut high = to;
                for _ in 0..BISECTIONS {
                    let middle = 0.5 * (low + high);
                    let shear = self.section_force(Station::after(middle)).force[axis];
                    if shear * first[axis] > 0.0 {
                        low = middle;
                    } else {
                        high = middle;
                    }
                }
                zeros.push(low);
            }
        }
        zeros
    }
}

/// In rising order: the distances at which a beam or its loads change, the tenth points of its
/// member, and its own quarter points if few of those fall on it.
fn regular_distances(beam: &Beam, loads: &BeamLoads, tenth: f64) -> Vec<f64> {
    let mut distances = beam.breaks(loads, [0.0, beam.length]).to_vec();
    let tenth_points = (1..10).map(|step| f64::from(step) * tenth - beam.from);
    distances.extend(tenth_points.filter(|at| *at > 0.0 && *at < beam.length));
    if beam.length < FEW_TENTHS * tenth && beam.length > WORTH_QUARTERS {
        distances.extend([0.25, 0.5, 0.75].map(|share| share * beam.length));
    }
    distances.sort_by(f64::total_cmp);
    distances
}

/// Whether the section forces jump at a distance: at a point load, or at a step in the centroid.
/// A load within `SAME_PLACE`, 1e-9 m, of the distance counts as at it.
fn forces_jump(beam: &Beam, loads: &BeamLoads, distance: f64) -> bool {
    let has_point_load = loads.iter().any(|(load, _)| match load {
        BeamLoad::Point { at, .. } => (at - distance).abs() < SAME_PLACE,
        _ => false,
    });
    let centroid = |side: Side| beam.cut(distance, side).centroid;
    has_point_load || centroid(Side::After).distance(centroid(Side::Before)) > CENTROID_STEP
}

/// The stations at a beam's ends and at some distances, which are in rising order. Where the forces
/// jump, there is one to each side.
fn stations_at(beam: &Beam, loads: &BeamLoads, mut distances: Vec<f64>) -> Vec<Station> {
    distances.retain(|at| *at > AT_AN_END && *at < beam.length - AT_AN_END);
    distances.dedup_by(|later, earlier| *later - *earlier < SAME_PLACE);
    let mut stations = vec![Station::after(0.0)];
    for at in distances {
        if forces_jump(beam, loads, at) {
            stations.push(Station::before(at));
        }
        stations.push(Station::after(at));
    }
    stations.push(Station::before(beam.length));
    stations
}

impl Solved {
    /// A beam under its loads, with the force on its end in a state.
    fn free_body<'a>(&self, beam: &'a Beam, loads: &'a BeamLoads, state: &State) -> FreeBody<'a> {
        let points = &self.frame.points;
        FreeBody {
            beam,
            loads,
            end_force: beam.end_force(loads, points, &state.movements, &state.tie_forces),
        }
    }

    /// For each station of the beam at a place, which come in order: the six section forces, and
    /// then the six displacements of the member's line, in the model's axes.
    fn values_at_stations(
        &self,
        place: usize,
        stations: &[Station],
        cases: &Factored,
        state: &State,
    ) -> Vec<f64> {
        let beam = &self.frame.beams[place];
        let loads = on_beam(cases, place);
        let body = self.free_body(beam, &loads, state);
        let start = self.frame.points[beam.nodes[0]];
        let of_start = six::displacement_of(&state.movements, beam.nodes[0]);
        let mut values = Vec::with_capacity(12 * stations.len());
        // The deformation from the start of the beam to the distance that has been reached.
        let mut deformation = Movement::ZERO;
        let mut reached = 0.0;
        for &station in stations {
            deformation += beam.deformation(&loads, body.end_force, [reached, station.at]);
            reached = station.at;
            let cut = beam.cut(station.at, station.side);
            values.extend(cut.resolve(body.beyond(station)).to_array());
            // The section moves with the start node as a rigid body, and by the deformation.
            let rigid = six::carried(of_start, cut.point - start);
            let deformed = beam.movement_at(deformation, cut.point);
            values.extend((rigid.translation + deformed.translation).to_array());
            values.extend((rigid.rotation + deformed.rotation).to_array());
        }
        values
    }

    /// The stations that matter on the beam at a place. `tenth` is a tenth of the length of its
    /// member. With ABS or SRSS, the loads of all cases count, and no peaks are looked for.
    fn stations_that_matter(&self, place: usize, loading: usize, tenth: f64) -> Vec<Station> {
        let beam = &self.frame.beams[place];
        // A sum of cases has one solved state. A combination with ABS or SRSS has none.
        let (cases, state) = match &self.loadings[loading] {
            Loading::Sum { cases, state } => (self.factored(cases), Some(state)),
            Loading::Combined { .. } => (self.cases.iter().map(|case| (case, 1.0)).collect(), None),
        };
        let loads = on_beam(&cases, place);
        let mut distances = regular_distances(beam, &loads, tenth);
        // A spread load is a force for each metre. Without one, the shear of a straight beam
        // changes only at point loads.
        let is_spread = |(load, _): &(&BeamLoad, f64)| matches!(load, BeamLoad::Spread(_));
        if let Some(state) = state
            && loads.iter().any(is_spread)
        {
            let peaks = self
                .free_body(beam, &loads, state)
                .zeros_of_shear(&distances);
            distances.extend(peaks);
            distances.sort_by(f64::total_cmp);
        }
        stations_at(beam, &loads, distances)
    }

    /// The results at some stations of the beam at a place.
    fn results_at(
        &self,
        place: usize,
        stations: &[Station],
        loading: usize,
    ) -> impl Iterator<Item = MemberStation> {
        let beam = &self.frame.beams[place];
        let values = self.values(loading, &|cases, state| {
            self.values_at_stations(place, stations, cases, state)
        });
        stations.iter().enumerate().map(move |(index, station)| {
            let cut = beam.cut(station.at, station.side);
            let mut result = MemberStation::default();
            result.distance = beam.from + station.at;
            result.point = cut.point;
            result.axes = cut.axes;
            // Each station has two sets of six values, so they are read as if they were two nodes.
            result.force = Force::from_array(six::of_node(&values, 2 * index));
            result.displacement = six::displacement_of(&values, 2 * index + 1);
            result
        })
    }

    /// The results of the member whose beams are at these places: at one distance, or else at all
    /// that matter. `None` if the distance is not on the member.
    ///
    /// If one distance is asked for and the forces jump there, the forces just after it are given,
    /// or at the member's end those just before it.
    pub(super) fn member_stations(
        &self,
        places: Range<usize>,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>> {
        let beams = &self.frame.beams[places.clone()];
        let length = beams.last().map(|last| last.from + last.length)?;
        let Some(at) = at.map(|at| at.distance(length)) else {
            let mut results = Vec::new();
            for place in places {
                let stations = self.stations_that_matter(place, loading, 0.1 * length);
                results.extend(self.results_at(place, &stations, loading));
            }
            return Some(results);
        };
        // `SAME_PLACE`, 1e-9 m, allows for rounding at the ends of the member and of its beams.
        if !(-SAME_PLACE..=length + SAME_PLACE).contains(&at) {
            return None;
        }
        let started = beams.partition_point(|beam| beam.from <= at + SAME_PLACE);
        let index = started.saturating_sub(1);
        let on_beam = (at - beams[index].from).clamp(0.0, beams[index].length);
        let station = if at < length - SAME_PLACE {
            Station::after(on_beam)
        } else {
            Station::before(on_beam)
        };
        let place = places.start + index;
        Some(self.results_at(place, &[station], loading).collect())
    }
}
