//! What a command has to say, for people or as JSON.

use std::io::Write;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use purlin::{Error, Finding, Severity};
use serde_json::{Map, Value, json};

/// Why a command stopped.
pub(crate) enum Failure {
    /// The call or a file is unusable.
    Unusable(Error),
    /// An edit or an analysis was refused.
    Refused(Error),
}

#[derive(Default)]
pub(crate) struct Report {
    pub(crate) findings: Vec<Finding>,
    /// Whether the exit status is 1 even without an error finding.
    pub(crate) differs: bool,
    /// Whether every finding is printed.
    pub(crate) verbose: bool,
    pub(crate) as_json: bool,
    text: String,
    values: Map<String, Value>,
    seconds: Map<String, Value>,
}

/// How many findings of one code are printed unless all are asked for.
const FEW: usize = 8;

impl Report {
    /// Times a phase, and on a terminal shows its progress once it has taken a second.
    pub(crate) fn phase<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let ((done, wait), start) = (mpsc::channel::<()>(), Instant::now());
        let result = std::thread::scope(|scope| {
            let show = move || {
                if wait.recv_timeout(Duration::from_secs(1)) == Err(mpsc::RecvTimeoutError::Timeout)
                {
                    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}")
                        .unwrap_or_else(|_| ProgressStyle::default_spinner());
                    let bar = ProgressBar::new_spinner()
                        .with_style(style)
                        .with_message(name)
                        .with_elapsed(start.elapsed());
                    while wait.recv_timeout(Duration::from_millis(100))
                        == Err(mpsc::RecvTimeoutError::Timeout)
                    {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
            };
            if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
                let _without_a_bar = std::thread::Builder::new().spawn_scoped(scope, show);
            }
            let result = work();
            drop(done);
            result
        });
        let before = self
            .seconds
            .get(name)
            .and_then(Value::as_f64)
            .unwrap_or(0.0);
        self.seconds
            .insert(name.into(), json!(before + start.elapsed().as_secs_f64()));
        result
    }

    pub(crate) fn set(&mut self, key: &str, value: Value) {
        self.values.insert(key.into(), value);
    }

    pub(crate) fn value_mut(&mut self, key: &str) -> &mut Value {
        self.values.entry(key).or_insert(Value::Null)
    }

    pub(crate) fn line(&mut self, text: impl AsRef<str>) {
        self.text.extend([text.as_ref(), "\n"]);
    }

    /// Rows with the first column to the left and the others to the right.
    pub(crate) fn table(&mut self, rows: &[Vec<String>]) {
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count().min(200))
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
            .map(width)
            .collect();
        for row in rows {
            let cells = row.iter().zip(&widths).enumerate();
            let cells: Vec<String> = cells
                .map(|(i, (cell, w))| {
                    if i == 0 {
                        format!("{cell:<w$}")
                    } else {
                        format!("{cell:>w$}")
                    }
                })
                .collect();
            self.line(cells.join("  ").trim_end());
        }
    }

    /// Prints everything, and returns the exit status. A closed pipe is the reader's choice, and no
    /// fault.
    pub(crate) fn finish(mut self, outcome: Result<(), Failure>) -> u8 {
        let has_error = |findings: &[Finding]| {
            findings
                .iter()
                .any(|finding| finding.severity == Severity::Error)
        };
        let (status, cause) = match outcome {
            Ok(()) => (
                u8::from(self.differs || has_error(&self.findings)),
                Vec::new(),
            ),
            Err(Failure::Refused(error)) => (1, error.into_findings()),
            Err(Failure::Unusable(error)) => (2, error.into_findings()),
        };
        self.findings.extend(cause);
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        let printed = if self.as_json {
            self.values.extend([
                ("findings".into(), json!(self.findings)),
                ("seconds".into(), self.seconds.into()),
            ]);
            serde_json::to_writer(&mut out, &self.values)
                .map_err(Into::into)
                .and_then(|()| writeln!(out))
        } else {
            let _unheard = anstream::stderr().write_all(self.grouped().as_bytes());
            out.write_all(self.text.as_bytes())
        };
        match printed.and_then(|()| out.flush()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => 2,
            _ => status,
        }
    }

    /// The findings by code, the gravest last, where the eye comes to rest.
    fn grouped(&self) -> String {
        let (mut sorted, mut text) = (self.findings.iter().collect::<Vec<_>>(), String::new());
        sorted.sort_by_key(|finding| (finding.severity, finding.code));
        for group in sorted.chunk_by(|a, b| (a.severity, a.code) == (b.severity, b.code)) {
            let colour = match group[0].severity {
                Severity::Error => AnsiColor::Red,
                Severity::Warning => AnsiColor::Yellow,
                Severity::Info => AnsiColor::Cyan,
            };
            let (style, dim) = (
                Style::new().bold().fg_color(Some(colour.into())),
                Style::new().dimmed(),
            );
            let count = if group.len() > 1 {
                format!(" ({})", group.len())
            } else {
                String::new()
            };
            text += &format!(
                "{style}{}{style:#} {}{count}\n",
                group[0].severity, group[0].code
            );
            let shown = &group[..if self.verbose {
                group.len()
            } else {
                group.len().min(FEW)
            }];
            for (index, finding) in shown.iter().enumerate() {
                let place = finding
                    .source
                    .as_ref()
                    .map_or(String::new(), |source| format!("{source}: "));
                let at = finding.at.map_or(String::new(), |at| {
                    format!(", at ({})", at.to_array().map(|x| fixed(x, 3)).join(", "))
                });
                text += &format!(
                    "  {dim}{}{dim:#}{}{at}\n",
                    plain(&place),
                    plain(&finding.message)
                );
                if let Some(hint) = finding.hint.as_ref().filter(|_| {
                    shown
                        .get(index + 1)
                        .is_none_or(|next| next.hint != finding.hint)
                }) {
                    text += &format!("    {dim}hint:{dim:#} {}\n", plain(hint));
                }
            }
            if shown.len() < group.len() {
                text += &format!(
                    "  and {} more: see them with --verbose\n",
                    group.len() - shown.len()
                );
            }
        }
        text
    }
}

/// Text from a file, without the characters that would steer a terminal.
pub(crate) fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// With this many decimals, and no sign on a zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.bytes().all(|byte| b"-0.".contains(&byte)) {
        text.trim_start_matches('-').into()
    } else {
        text
    }
}
