//! Where one facet ends and the next begins.

use purlin_core::JOIN;

use super::MOST_FACETS;

/// How far a facet's piece of a curve may stray from its chord, in m. It is below the join length,
/// so that connect finds an arc to lie in the facets that it runs across.
pub(super) const LARGEST_SAG: f64 = 0.8 * JOIN;
/// Stations that are no further apart than this, in m, are one.
pub(super) const SAME_STATION: f64 = 2.0 * JOIN;

/// The `needed` stations, and those of the `wished` ones that lie between them, in rising order.
/// Of two that are within `gap` of each other, the one that comes first in the lists stays.
pub(super) fn merged(needed: &[f64], wished: impl IntoIterator<Item = f64>, gap: f64) -> Vec<f64> {
    let mut stations: Vec<f64> = Vec::new();
    let needed = needed.iter().map(|station| (*station, true));
    for (station, is_needed) in needed.chain(wished.into_iter().map(|station| (station, false))) {
        let place = stations.partition_point(|other| *other < station);
        let neighbours = &stations[place.saturating_sub(1)..stations.len().min(place + 1)];
        let is_clear = neighbours.iter().all(|other| (other - station).abs() > gap);
        if is_clear && (is_needed || neighbours.len() == 2) {
            stations.insert(place, station);
        }
    }
    stations
}

/// Rising stations with more between them: each interval is cut into the fewest equal steps that
/// `fits` accepts. `None` if that takes too many.
pub(super) fn divided(stations: &[f64], fits: impl Fn(f64, f64) -> bool) -> Option<Vec<f64>> {
    let mut all = vec![*stations.first()?];
    for &[from, to] in stations.array_windows() {
        let at = |step: usize, count: usize| from + (to - from) * step as f64 / count as f64;
        let is_enough =
            |count: &usize| (0..*count).all(|step| fits(at(step, *count), at(step + 1, *count)));
        let count = (1..=MOST_FACETS.saturating_sub(all.len())).find(is_enough)?;
        all.extend((1..count).map(|step| at(step, count)));
        all.push(to);
    }
    Some(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wish_gives_way_to_a_need_and_stays_within_the_ends() {
        assert_eq!(
            merged(&[4.0, 0.0], [-1.0, 3.95, 2.0, 2.05, 5.0], 0.1),
            [0.0, 2.0, 4.0]
        );
    }

    #[test]
    fn each_interval_gets_equal_steps() {
        let stations = divided(&[0.0, 1.0, 4.0], |from, to| to - from <= 1.6);
        assert_eq!(stations, Some(vec![0.0, 1.0, 2.5, 4.0]));
    }
}
