//! Making a long list of findings fit to read: one finding for each cause that repeats, and what
//! needs action first.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::{Finding, Severity};
use crate::codes;

/// Up to this many findings of one cause are easily read one by one, and are not folded.
const MOST_UNFOLDED: usize = 8;

/// The codes that mean that the structure or its loads are probably not as intended, the most
/// pressing first. A cause comes before its effect: what is not connected is often floating too.
const NEED_ACTION: &[&str] = &[
    codes::NOT_CONNECTED,
    codes::NEAR_MISS,
    codes::SOLIDS_TOUCH,
    codes::FLOATING,
    codes::DUPLICATE_MEMBER,
    codes::OVERLAPPING_MEMBERS,
    codes::DUPLICATE_LOAD,
    codes::DUPLICATE_SUPPORT,
    codes::IMPLAUSIBLE_VALUE,
    codes::MISSING_PROPERTY,
    codes::NOT_MODELLED,
    codes::OPENING_OUTSIDE,
    codes::REGION_OUTSIDE,
    codes::LOAD_MISSES,
    codes::UNUSED_GROUP,
    codes::KINKED_MEMBER,
    codes::LEANING_MEMBER,
    codes::IDLE_RELEASE,
    codes::IDLE_SUPPORT,
];

/// The codes of what is only untidy, and changes no result.
const UNTIDY: &[&str] = &[
    codes::DUPLICATE_NAME,
    codes::SHORT_EDGE,
    codes::UNUSED_FACE,
    codes::UNUSED_EDGE,
    codes::UNUSED_VERTEX,
];

/// Where a code stands among those of its severity. The variants are in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// With its place in [`NEED_ACTION`].
    NeedsAction(usize),
    /// Any other code, a host's own included.
    Other,
    /// With its place in [`UNTIDY`].
    Untidy(usize),
}

/// A key that sorts the most pressing findings first, and keeps those of one code together.
pub(super) fn urgency(finding: &Finding) -> impl Ord + use<> {
    let place_in = |list: &[&str]| list.iter().position(|code| *code == finding.code);
    let rank = place_in(NEED_ACTION)
        .map(Rank::NeedsAction)
        .or_else(|| place_in(UNTIDY).map(Rank::Untidy))
        .unwrap_or(Rank::Other);
    (Reverse(finding.severity), rank, finding.code)
}

/// What findings have in common if they say the same thing of different elements.
#[derive(PartialEq, Eq, Hash)]
struct Cause<'a> {
    severity: Severity,
    code: &'static str,
    sheet: Option<&'a str>,
    column: Option<&'a str>,
    /// The words of the message and of the hint.
    wording: [Vec<&'a str>; 2],
}

impl<'a> Cause<'a> {
    fn of(finding: &'a Finding) -> Self {
        let source = finding.source.as_deref();
        let elements = finding.elements.iter();
        let names: HashSet<&str> = elements.flat_map(|name| words_of(name)).collect();
        let hint = finding.hint.as_deref().unwrap_or_default();
        Self {
            severity: finding.severity,
            code: finding.code,
            sheet: source.and_then(|source| source.sheet.as_deref()),
            column: source.and_then(|source| source.column.as_deref()),
            wording: [&finding.message, hint].map(|text| wording(text, &names)),
        }
    }
}

/// The runs of letters and digits in a text.
fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split(|letter: char| !letter.is_alphanumeric());
    pieces.filter(|word| !word.is_empty())
}

/// The words of a text that do not depend on which elements it is about. Left out are names,
/// numbers, what is in quotes or brackets, and the words that join a list.
fn wording<'a>(text: &'a str, names: &HashSet<&str>) -> Vec<&'a str> {
    // Every second stretch between these marks is inside a pair of them.
    let unquoted = text.split('"').step_by(2);
    let outside = unquoted.flat_map(|stretch| stretch.split(['(', ')']).step_by(2));
    let is_general = |word: &&str| {
        !names.contains(word) && !word.contains(char::is_numeric) && !["and", "more"].contains(word)
    };
    outside.flat_map(words_of).filter(is_general).collect()
}

/// The findings, with one in the place of the first of many that have the same cause. Those of a
/// host's own codes, and those that are folded already, stay as they are.
pub(super) fn folded(findings: Vec<Finding>) -> Vec<Finding> {
    let mut first_with_cause = HashMap::default();
    let mut firsts = Vec::with_capacity(findings.len());
    let mut counts = vec![0_usize; findings.len()];
    for (index, finding) in findings.iter().enumerate() {
        let first = if codes::ALL.contains(&finding.code) && finding.occurrences.is_empty() {
            *first_with_cause.entry(Cause::of(finding)).or_insert(index)
        } else {
            index
        };
        firsts.push(first);
        counts[first] += 1;
    }

    let mut groups = vec![Vec::new(); findings.len()];
    for (index, (finding, first)) in findings.into_iter().zip(firsts).enumerate() {
        let is_folded = counts[first] > MOST_UNFOLDED;
        groups[if is_folded { first } else { index }].push(finding);
    }
    groups.into_iter().filter_map(standing_for).collect()
}

/// One finding for some that have the same cause. It reads as the one that has measured the
/// greatest distance, or else as the first, and is about the elements of all.
fn standing_for(mut alike: Vec<Finding>) -> Option<Finding> {
    if alike.len() <= 1 {
        return alike.pop();
    }
    // Of equals, `max_by` takes the last, so the findings go backwards.
    let distance = |finding: &Finding| finding.distance.unwrap_or_default();
    let backwards = alike.iter().rev();
    let worst = backwards.max_by(|a, b| distance(a).total_cmp(&distance(b)))?;

    let mut whole = worst.clone();
    whole.message = format!("{}; and {} more like it", worst.message, alike.len() - 1);
    let mut names = HashSet::default();
    let elements = alike.iter().flat_map(|finding| &finding.elements);
    whole.elements = elements
        .filter(|name| names.insert(*name))
        .cloned()
        .collect();
    let mut listed = HashSet::default();
    let entities = alike.iter().flat_map(|finding| &finding.entities);
    whole.entities = entities
        .filter(|entity| listed.insert(*entity))
        .copied()
        .collect();
    whole.occurrences = alike;
    Some(whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lacks(name: &str, what: &str) -> Finding {
        let message = format!("Material {name} has no {what}");
        Finding::warning(codes::MISSING_PROPERTY, message).about_name(name)
    }

    #[test]
    fn names_and_numbers_are_no_part_of_a_cause() {
        let first = lacks("Old brick", "density");
        assert!(Cause::of(&first) == Cause::of(&lacks("416902 (Concrete)", "density")));
        assert!(Cause::of(&first) != Cause::of(&lacks("Old brick", "Young's modulus")));
    }

    #[test]
    fn the_findings_of_a_host_are_never_folded() {
        let findings = vec![Finding::new(Severity::Warning, "bare", "no paint"); 20];
        assert_eq!(folded(findings.clone()), findings);
    }
}
