//! Findings as coloured text for people.

use anstyle::{AnsiColor, Style};
use purlin::{Finding, Severity};

use crate::text::{printable, three_decimals};

/// In a format string, `{DIM}` turns this style on and `{DIM:#}` turns it off.
const DIM: Style = Style::new().dimmed();

/// The findings in groups of one severity and code: infos first, then warnings, and errors last,
/// where the eye comes to rest. A group shows at most `limit` of its findings, and says how many
/// more it has.
pub(crate) fn grouped_text(findings: &[Finding], limit: usize) -> String {
    let group_key = |finding: &Finding| (finding.severity, finding.code);
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_key(|finding| group_key(finding));

    let mut text = String::new();
    for group in sorted.chunk_by(|a, b| group_key(a) == group_key(b)) {
        text += &heading(group[0], group.len());
        let (shown, hidden) = group.split_at(group.len().min(limit));
        // A hint that neighbours share is given once, after the last of them.
        for run in shown.chunk_by(|a, b| a.hint == b.hint) {
            for finding in run {
                text += &finding_line(finding);
            }
            if let Some(hint) = &run[0].hint {
                text += &format!("    {DIM}hint:{DIM:#} {}\n", printable(hint));
            }
        }
        if !hidden.is_empty() {
            text += &format!("  and {} more: see them with --verbose\n", hidden.len());
        }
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
