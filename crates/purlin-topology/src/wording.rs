//! Lengths and lists as messages give them.

use purlin_core::{Entity, Finding, SAME_POINT, Store};

use crate::query::meeting_at;
use crate::roles::role_of;

/// A length below this, 0.1 mm, would hardly show in millimetres with one decimal.
const FINE_GAP: f64 = 1e-4;
/// A list of up to this many names is given in full.
const LONGEST_FULL_LIST: usize = 6;
/// Of a longer list, this many names are given.
const NAMES_SHOWN: usize = 5;

/// A gap in metres as a text in millimetres, with more decimals the smaller it is.
pub fn describe_gap(gap: f64) -> String {
    // `SAME_POINT` is 1 µm, the least that three decimals show.
    let decimals = if gap < SAME_POINT {
        5
    } else if gap < FINE_GAP {
        3
    } else {
        1
    };
    format!("{:.decimals$} mm", gap * 1e3)
}

/// A list such as "B1, B2 and C1", cut short after a few.
pub fn listing(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] if names.len() <= LONGEST_FULL_LIST => {
            format!("{} and {last}", others.join(", "))
        }
        _ => {
            let shown = names[..NAMES_SHOWN].join(", ");
            format!("{shown} and {} more", names.len() - NAMES_SHOWN)
        }
    }
}

/// Adds to a finding the members that meet at some topology, if there are several.
pub(crate) fn naming_members(mut finding: Finding, store: Store<'_>, at: &[Entity]) -> Finding {
    let mut members: Vec<Entity> = at.iter().flat_map(|at| meeting_at(store, *at)).collect();
    members.retain(|member| role_of(store, *member).is_member());
    members.sort_by_key(|member| store.id(*member));
    members.dedup();
    if members.len() < 2 {
        return finding;
    }
    let names: Vec<String> = members.iter().map(|member| store.label(*member)).collect();
    finding.message = format!("{}, where {} meet", finding.message, listing(&names));
    (members.into_iter()).fold(finding, |finding, member| finding.about(store, member))
}
