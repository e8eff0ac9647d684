//! Findings as coloured text for people.

use anstyle::{AnsiColor, Style};
use purlin::{Finding, JOIN, Severity};
use purlin_core::internal::FindingInternals;

use crate::text::{printable, three_decimals};

/// In a format string, `{DIM}` turns this style on and `{DIM:#}` turns it off.
const DIM: Style = Style::new().dimmed();

/// How many findings of one code, or of one cause, are printed unless all are asked for.
const FEW_FINDINGS: usize = 8;

/// Which findings are printed, and in which order.
#[derive(Clone, Copy, Default)]
pub(crate) struct Listing {
    /// Whether every finding is printed, and every occurrence of one that stands for many.
    pub(crate) verbose: bool,
    /// Whether the findings are what was asked for, and not remarks on other work. They then begin
    /// with what needs action, and no cause is left out.
    pub(crate) is_the_answer: bool,
}

impl Listing {
    /// The occurrences of a finding that are printed. Gaps and deviations must be judged one by
    /// one, so an answer gives all of those.
    fn shown_of(self, finding: &Finding) -> &[Finding] {
        let all = finding.unfolded();
        let is_measured = finding.distance.is_some_and(|distance| distance > JOIN);
        if self.verbose || (self.is_the_answer && is_measured) {
            all
        } else {
            &all[..all.len().min(FEW_FINDINGS)]
        }
    }
}

/// The findings in groups of one severity and code. Unless they are the answer, the most pressing
/// group is the last, where the eye comes to rest. A group says how many it has that are not shown.
pub(crate) fn grouped_text(findings: &[Finding], listing: Listing) -> String {
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_cached_key(|finding| finding.urgency());
    let groups = sorted.chunk_by(|a, b| a.severity == b.severity && a.code == b.code);
    let mut texts: Vec<String> = groups.map(|group| group_text(group, listing)).collect();
    if !listing.is_the_answer {
        texts.reverse();
    }
    texts.concat()
}

/// One or more findings of one severity and code, under their heading.
fn group_text(group: &[&Finding], listing: Listing) -> String {
    let count: usize = group.iter().map(|finding| finding.unfolded().len()).sum();
    let mut shown: Vec<&Finding> = group
        .iter()
        .flat_map(|finding| listing.shown_of(finding))
        .collect();
    if !listing.verbose && !listing.is_the_answer {
        shown.truncate(FEW_FINDINGS);
    }

    let mut text = heading(group[0], count);
    // A hint that neighbours share is given once, after the last of them.
    for run in shown.chunk_by(|a, b| a.hint == b.hint) {
        for finding in run {
            text += &finding_line(finding);
        }
        if let Some(hint) = &run[0].hint {
            text += &format!("    {DIM}hint:{DIM:#} {}\n", printable(hint));
        }
    }
    if count > shown.len() {
        text += &format!(
            "  and {} more: see them with --verbose\n",
            count - shown.len()
        );
    }
    text
}

/// The line above a group of `count` findings like this one: its severity, its code, and the count
/// unless that is 1.
fn heading(finding: &Finding, count: usize) -> String {
    let Finding { severity, code, .. } = finding;
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Info => AnsiColor::Cyan,
    };
    let style = Style::new().bold().fg_color(Some(colour.into()));
    if count > 1 {
        format!("{style}{severity}{style:#} {code} ({count})\n")
    } else {
        format!("{style}{severity}{style:#} {code}\n")
    }
}

/// One line for a finding: its place in a file if it has one, its message, and its point in the
/// model, in metres, if it has one.
fn finding_line(finding: &Finding) -> String {
    let source = match &finding.source {
        Some(source) => printable(&format!("{source}: ")),
        None => String::new(),
    };
    let message = printable(&finding.message);
    let point = match finding.at {
        Some(point) => format!(", at ({})", point.to_array().map(three_decimals).join(", ")),
        None => String::new(),
    };
    format!("  {DIM}{source}{DIM:#}{message}{point}\n")
}
