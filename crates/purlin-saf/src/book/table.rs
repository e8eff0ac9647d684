//! A sheet as rows under headers.

use purlin_exchange::{number, text_of};
use std::sync::Arc;

use foldhash::HashMap;
use purlin_core::internal::FindingInternals;
use purlin_core::{Cell, Finding, Source, codes};

use super::column::{Col, Sheet};
use super::grid::{Grid, Line};

/// What the title of a column without a header starts with, and what follows that of a repeated
/// one.
pub(crate) const UNTITLED: &str = "(column ";
pub(crate) const AGAIN: &str = " (again ";

pub(crate) struct Header {
    /// The place of the column in the sheet.
    pub(crate) place: usize,
    /// What its cells are carried under.
    pub(crate) title: Arc<str>,
    pub(crate) col: Option<Col>,
    /// Set if the header names a unit that is not known.
    pub(crate) unreadable: bool,
}

pub(crate) struct Table {
    /// The name of the sheet, as SAF spells it if it is one of SAF's.
    pub(crate) name: Arc<str>,
    /// The name as the workbook has it.
    pub(crate) tab: String,
    pub(crate) headers: Vec<Header>,
    /// Each cell with the place of its header.
    pub(crate) lines: Vec<Line>,
    pub(crate) imperial: bool,
    /// Those of the whole workbook.
    pub(crate) marks: number::Marks,
}

pub(crate) fn placed(
    mut finding: Finding,
    sheet: &str,
    row: Option<usize>,
    column: Option<String>,
) -> Finding {
    let mut source = Source::default();
    (source.sheet, source.row, source.column) = (Some(sheet.into()), row, column);
    finding.source.get_or_insert(Box::new(source));
    finding
}

impl Table {
    /// The header is the row, among the first few, that names the most columns. Rows above it are
    /// titles.
    pub(crate) fn new(
        grid: Grid,
        sheet: Option<&'static Sheet>,
        imperial: bool,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let Grid {
            name: tab,
            mut lines,
            ..
        } = grid;
        let score = |line: &Line| match sheet {
            Some(sheet) => line
                .1
                .iter()
                .take(256)
                .filter(|(_, cell)| sheet.column(&text_of(cell)).is_some())
                .count(),
            None => line.1.len().min(2),
        };
        let first = (0..lines.len().min(12))
            .rev()
            .max_by_key(|index| score(&lines[*index]))
            .unwrap_or(0);
        for (row, _) in lines.drain(..first) {
            findings.push(placed(
                Finding::info(
                    codes::NOT_READ,
                    "a row above the header is taken as a title, and left out",
                ),
                &tab,
                Some(row),
                None,
            ));
        }
        let (header_row, cells) = if lines.is_empty() {
            (1, Vec::new())
        } else {
            lines.remove(0)
        };
        let name = sheet.map_or(tab.as_str(), |sheet| sheet.name).into();
        let mut table = Self {
            name,
            tab,
            headers: Vec::new(),
            lines,
            imperial,
            marks: Default::default(),
        };
        let (mut scales, mut seen) = (Vec::new(), HashMap::<String, usize>::default());
        for (place, cell) in &cells {
            let text = text_of(cell);
            let col = sheet.and_then(|sheet| sheet.column(&text));
            let title = col.map_or_else(|| text.to_string(), Col::title);
            let count = *seen
                .entry(title.clone())
                .and_modify(|count| *count += 1)
                .or_insert(1);
            let (title, col) = if count == 1 {
                (title, col)
            } else {
                (format!("{text}{AGAIN}{count})"), None)
            };
            if let Some(sheet) = sheet.filter(|_| col.is_none() && count == 1) {
                let finding = Finding::warning(
                    codes::NOT_READ,
                    "this is not one of SAF's columns, and is only carried along",
                );
                let finding = finding.suggesting(
                    text.split('[').next().unwrap_or_default().trim(),
                    sheet.columns().map(|column| column.name),
                );
                let filled = || {
                    table
                        .lines
                        .iter()
                        .any(|(_, cells)| cells.iter().any(|(other, _)| other == place))
                };
                findings.extend(
                    (finding.hint.is_some() && filled()).then(|| {
                        placed(finding, &table.tab, Some(header_row), Some(title.clone()))
                    }),
                );
            }
            let scale = col.map_or(Some(1.0), |col| {
                table.scale(col, &text, header_row, findings)
            });
            scales.push(scale.unwrap_or(1.0));
            table.headers.push(Header {
                place: *place,
                title: title.into(),
                col,
                unreadable: scale.is_none(),
            });
        }
        table.sort_cells(&cells, &scales, findings);
        table
    }

    /// The cells under a unit that hold text.
    pub(crate) fn numbers_as_text(&self) -> impl Iterator<Item = &str> {
        self.lines
            .iter()
            .flat_map(|(_, cells)| cells)
            .filter_map(|(header, cell)| match (self.headers[*header].col, cell) {
                (Some(col), Cell::Text(text)) if !col.0.unit.symbol(false).is_empty() => {
                    Some(text.as_str())
                }
                _ => None,
            })
    }

    /// What turns values in the unit that a header names into the unit of the system. `None` if
    /// that is not known.
    fn scale(
        &self,
        col: Col,
        header: &str,
        row: usize,
        findings: &mut Vec<Finding>,
    ) -> Option<f64> {
        let (unit, expected) = (col.0.unit, col.0.unit.symbol(self.imperial));
        let named = header.split_once('[').or(header
            .rsplit_once('(')
            .filter(|(_, rest)| !rest.contains(';')));
        let named = named.map_or("", |(_, rest)| rest.trim_end_matches([']', ')']).trim());
        if named.is_empty() || expected.is_empty() || named == "-" {
            return Some(1.0);
        }
        // These hold fractions in some rows, which must not be scaled.
        let mixed = ["Position x", "Delta x", "Start point", "End point"].contains(&col.0.name);
        let scale = unit
            .size_of(named)
            .map(|size| size / unit.size(self.imperial))
            .filter(|scale| !mixed || *scale == 1.0);
        let finding = match scale {
            Some(scale) if (scale - 1.0).abs() < 1e-12 => return Some(1.0),
            Some(_) => Finding::warning(
                codes::ASSUMED,
                format!(
                    "the header says {named} where SAF has {expected}: the values are read as \
                     {named}"
                ),
            ),
            None => Finding::warning(
                codes::BAD_VALUE,
                format!(
                    "the header says {named} where SAF has {expected}, and the values cannot be \
                     read"
                ),
            ),
        };
        findings.push(placed(finding, &self.tab, Some(row), Some(col.title())));
        scale
    }

    /// Gives each cell the place of its header, and drops rows that repeat the header or hold only
    /// stray cells.
    fn sort_cells(
        &mut self,
        header: &[(usize, Cell)],
        scales: &[f64],
        findings: &mut Vec<Finding>,
    ) {
        let mut places: HashMap<usize, usize> = self
            .headers
            .iter()
            .enumerate()
            .map(|(index, h)| (h.place, index))
            .collect();
        let (titled, mut lines) = (self.headers.len(), std::mem::take(&mut self.lines));
        lines.retain_mut(|(row, cells)| {
            if cells[..] == *header {
                return false;
            }
            if !cells
                .iter()
                .any(|(place, _)| places.get(place).is_some_and(|index| *index < titled))
            {
                findings.push(placed(
                    Finding::warning(
                        codes::NOT_READ,
                        "a row with nothing under any header is left out",
                    ),
                    &self.tab,
                    Some(*row),
                    None,
                ));
                return false;
            }
            for (place, cell) in cells {
                *place = *places.entry(*place).or_insert_with(|| {
                    let title = format!("{UNTITLED}{})", *place + 1).into();
                    self.headers.push(Header {
                        place: *place,
                        title,
                        col: None,
                        unreadable: false,
                    });
                    self.headers.len() - 1
                });
                if let Some(scale) = scales.get(*place).filter(|scale| **scale != 1.0) {
                    rescale(cell, *scale);
                }
            }
            true
        });
        self.lines = lines;
    }
}

/// Scales a number, or each number in a list such as `N1:200; N2:250` or `(0;0;-3)`.
fn rescale(cell: &mut Cell, scale: f64) {
    match cell {
        Cell::Number(value) if (*value * scale).is_finite() => {
            *value = number::rounded(*value * scale);
        }
        Cell::Text(text) => {
            let part = |part: &str| {
                let (body, mark) =
                    part.split_at(part.trim_end_matches([';', '|', ')', '(', ':']).len());
                let value = number::parse(body).ok().filter(|_| !mark.starts_with(':'));
                value.map_or_else(
                    || part.to_owned(),
                    |value| format!("{}{mark}", number::rounded(value * scale)),
                )
            };
            *text = text
                .split_inclusive([';', '|', ')', '(', ':'])
                .map(part)
                .collect();
        }
        _ => {}
    }
}
