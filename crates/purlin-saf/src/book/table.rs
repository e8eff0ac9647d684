//! A sheet as rows under headers.

use std::sync::Arc;

use foldhash::HashMap;
use purlin_core::internal::FindingInternals;
use purlin_core::{Cell, Finding, codes};
use purlin_exchange::{number, text_of};

use super::column::{Col, Sheet};
use super::grid::{Grid, GridCell, GridRow, placed};

/// What the title of a column without a header starts with, as in `(column 7)`.
pub(crate) const UNTITLED: &str = "(column ";
/// What follows the title of a repeated column, as in `Name (again 2)`.
pub(crate) const AGAIN: &str = " (again ";
/// The header is among this many filled rows at the top of a sheet.
pub(crate) const HEADER_ROWS: usize = 12;
/// How many cells of a row are looked at to tell whether it is the header.
const HEADER_CELLS: usize = 256;
/// Two units whose ratio is this near to 1 differ only by rounding.
const SAME_UNIT: f64 = 1e-12;
/// The columns that hold a length in some rows and a fraction in others, and so cannot be scaled.
const LENGTHS_OR_FRACTIONS: [&str; 4] = ["Position x", "Delta x", "Start point", "End point"];
/// What can follow a number or a name in a list.
const LIST_MARKS: [char; 5] = [';', '|', ')', '(', ':'];

/// What heads a column of a table.
pub(crate) struct Header {
    /// The place of the column in the sheet, from 0.
    place: usize,
    /// What its cells are carried under.
    pub(crate) title: Arc<str>,
    /// `None` if it is not one of SAF's columns, or repeats one.
    pub(crate) col: Option<Col>,
    /// Whether the header names a unit from which its values cannot be converted.
    pub(crate) unreadable: bool,
}

/// A sheet whose header has been found, with its numbers in the units that SAF has for them.
pub(crate) struct Table {
    /// The name of the sheet, as SAF spells it if it is one of SAF's.
    pub(crate) name: Arc<str>,
    /// The name as the workbook has it.
    pub(crate) tab: String,
    pub(crate) headers: Vec<Header>,
    /// The rows below the header. The `column` of each cell is an index into `headers`.
    pub(crate) rows: Vec<GridRow>,
    pub(crate) imperial: bool,
    /// The decimal marks of the whole workbook.
    pub(crate) marks: number::Marks,
}

impl Table {
    /// Finds the header of a grid, and puts the cells below it under it. `sheet` is `None` if the
    /// grid is none of SAF's sheets.
    pub(crate) fn new(
        grid: Grid,
        sheet: Option<&'static Sheet>,
        imperial: bool,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let Grid {
            name: tab,
            mut rows,
            ..
        } = grid;
        let title_count = header_index(&rows, sheet);
        for title in rows.drain(..title_count) {
            let message = "a row above the header is taken as a title, and left out";
            let finding = Finding::info(codes::NOT_READ, message);
            findings.push(placed(finding, &tab, Some(title.number), None));
        }
        let header_row = if rows.is_empty() {
            GridRow {
                number: 1,
                cells: Vec::new(),
            }
        } else {
            rows.remove(0)
        };
        let mut table = Self {
            name: sheet.map_or(tab.as_str(), |sheet| sheet.name).into(),
            tab,
            headers: Vec::new(),
            rows,
            imperial,
            marks: number::Marks::default(),
        };
        let scales = table.read_headers(&header_row, sheet, findings);
        table.put_under_headers(&header_row, &scales, findings);
        table
    }

    /// The cells under a unit that hold text.
    pub(crate) fn numbers_as_text(&self) -> impl Iterator<Item = &str> {
        let cells = self.rows.iter().flat_map(|row| &row.cells);
        cells.filter_map(|cell| match (self.headers[cell.column].col, &cell.value) {
            (Some(col), Cell::Text(text)) if !col.column.unit.is_none() => Some(text.as_str()),
            _ => None,
        })
    }

    /// Adds a header for each cell of a row. Returns for each the factor that turns its values
    /// into SAF's unit.
    fn read_headers(
        &mut self,
        row: &GridRow,
        sheet: Option<&Sheet>,
        findings: &mut Vec<Finding>,
    ) -> Vec<f64> {
        let mut scales = Vec::new();
        let mut counts = HashMap::<String, usize>::default();
        for cell in &row.cells {
            let text = text_of(&cell.value);
            let mut col = sheet.and_then(|sheet| sheet.column(&text));
            let mut title = col.map_or_else(|| text.to_string(), Col::title);
            let count = counts.entry(title.clone()).or_insert(0);
            *count += 1;
            if *count > 1 {
                title = format!("{text}{AGAIN}{count})");
                col = None;
            } else if col.is_none()
                && let Some(sheet) = sheet
                && let Some(finding) = self.misspelling(sheet, &text, cell.column)
            {
                findings.push(placed(
                    finding,
                    &self.tab,
                    Some(row.number),
                    Some(title.clone()),
                ));
            }
            let scale = match col {
                Some(col) => self.scale(col, &text, row.number, findings),
                None => Some(1.0),
            };
            // A column that cannot be converted is not scaled. Its header is marked as unreadable,
            // so that reading a number from it fails.
            scales.push(scale.unwrap_or(1.0));
            self.headers.push(Header {
                place: cell.column,
                title: title.into(),
                col,
                unreadable: scale.is_none(),
            });
        }
        scales
    }

    /// A warning about an unknown header, if it is like one of the sheet's and has cells under it.
    fn misspelling(&self, sheet: &Sheet, header: &str, place: usize) -> Option<Finding> {
        let without_unit = header.split('[').next().unwrap_or_default().trim();
        let message = "this is not one of SAF's columns, and is only carried along";
        let finding = Finding::warning(codes::NOT_READ, message)
            .suggesting(without_unit, sheet.columns().map(|column| column.name));
        // `suggesting` gives a hint only if one of the names is a few edits from the header.
        let mut cells = self.rows.iter().flat_map(|row| &row.cells);
        if finding.hint.is_some() && cells.any(|cell| cell.column == place) {
            Some(finding)
        } else {
            None
        }
    }

    /// The factor that turns values in the unit that a header names into SAF's unit for the column.
    /// `None` if they cannot be converted. Any unit but SAF's draws a finding.
    fn scale(
        &self,
        col: Col,
        header: &str,
        row_number: usize,
        findings: &mut Vec<Finding>,
    ) -> Option<f64> {
        let unit = col.column.unit;
        let expected = unit.symbol(self.imperial);
        let named = unit_named_in(header);
        if named.is_empty() || expected.is_empty() || named == "-" {
            return Some(1.0);
        }
        let may_be_scaled = !LENGTHS_OR_FRACTIONS.contains(&col.column.name);
        // Both sizes are in SI. `size_of` is `None` for a symbol that is not known for this
        // quantity.
        let scale = unit
            .size_of(named)
            .map(|size| size / unit.size(self.imperial))
            .filter(|scale| may_be_scaled || *scale == 1.0);
        if scale.is_some_and(|scale| (scale - 1.0).abs() < SAME_UNIT) {
            return Some(1.0);
        }
        let mismatch = format!("the header says {named} where SAF has {expected}");
        let finding = if scale.is_some() {
            let message = format!("{mismatch}: the values are read as {named}");
            Finding::warning(codes::ASSUMED, message)
        } else {
            let message = format!("{mismatch}, and the values cannot be read");
            Finding::warning(codes::BAD_VALUE, message)
        };
        findings.push(placed(
            finding,
            &self.tab,
            Some(row_number),
            Some(col.title()),
        ));
        scale
    }

    /// Gives each cell the index of its header and scales it, and drops rows that repeat the header
    /// or hold only stray cells. A stray cell in a row that stays gets a header made up for it.
    fn put_under_headers(
        &mut self,
        header_row: &GridRow,
        scales: &[f64],
        findings: &mut Vec<Finding>,
    ) {
        let mut header_at: HashMap<usize, usize> = self
            .headers
            .iter()
            .enumerate()
            .map(|(index, header)| (header.place, index))
            .collect();
        let titled_count = self.headers.len();
        self.rows.retain_mut(|row| {
            if row.cells == header_row.cells {
                return false;
            }
            let has_title = |cell: &GridCell| {
                header_at
                    .get(&cell.column)
                    .is_some_and(|index| *index < titled_count)
            };
            if !row.cells.iter().any(has_title) {
                let message = "a row with nothing under any header is left out";
                let finding = Finding::warning(codes::NOT_READ, message);
                findings.push(placed(finding, &self.tab, Some(row.number), None));
                return false;
            }
            for cell in &mut row.cells {
                cell.column = *header_at.entry(cell.column).or_insert_with(|| {
                    self.headers.push(Header::untitled(cell.column));
                    self.headers.len() - 1
                });
                // A header that was made up has no scale.
                if let Some(&scale) = scales.get(cell.column)
                    && scale != 1.0
                {
                    rescale(&mut cell.value, scale);
                }
            }
            true
        });
    }
}

impl Header {
    /// Stands for the missing header of the column at this place, from 0.
    fn untitled(place: usize) -> Self {
        Self {
            place,
            title: format!("{UNTITLED}{})", place + 1).into(),
            col: None,
            unreadable: false,
        }
    }
}

/// Which row is the header: the first of the top rows that names the most columns of the sheet. On
/// a sheet that is not SAF's, it is the first of them with more than one cell, or else the very
/// first. It is 0 if there are no rows.
fn header_index(rows: &[GridRow], sheet: Option<&Sheet>) -> usize {
    let score = |row: &GridRow| match sheet {
        Some(sheet) => {
            let cells = row.cells.iter().take(HEADER_CELLS);
            cells
                .filter(|cell| sheet.column(&text_of(&cell.value)).is_some())
                .count()
        }
        None => row.cells.len().min(2),
    };
    // Of equal scores `max_by_key` gives the last, so the search runs upwards.
    (0..rows.len().min(HEADER_ROWS))
        .rev()
        .max_by_key(|index| score(&rows[*index]))
        .unwrap_or(0)
}

/// The unit in a header's square brackets, or else in its last round ones, or else nothing. A
/// list, as in `Vector (X;Y;Z)`, is no unit.
fn unit_named_in(header: &str) -> &str {
    let after_bracket = if let Some((_, rest)) = header.split_once('[') {
        rest
    } else if let Some((_, rest)) = header.rsplit_once('(')
        && !rest.contains(';')
    {
        rest
    } else {
        ""
    };
    after_bracket.trim_end_matches([']', ')']).trim()
}

/// Scales a number, or each number in a list such as `N1:200; N2:250` or `(0;0;-3)`. A date, a
/// truth value and a number that would overflow stay as they are.
fn rescale(cell: &mut Cell, scale: f64) {
    match cell {
        Cell::Number(value) if (*value * scale).is_finite() => {
            // This rounds to the 15 significant digits that a spreadsheet shows.
            *value = number::rounded(*value * scale);
        }
        Cell::Text(text) => {
            *text = text
                .split_inclusive(LIST_MARKS)
                .map(|part| rescaled_part(part, scale))
                .collect();
        }
        _ => {}
    }
}

/// Scales one part of a list, which ends with the mark that follows it. What stands before a colon
/// is a name, even if it looks like a number. A part that is no number stays as it is, and so does
/// a doubtful one such as `1,500`.
fn rescaled_part(part: &str, scale: f64) -> String {
    let (body, mark) = part.split_at(part.trim_end_matches(LIST_MARKS).len());
    match number::parse(body) {
        Ok(value) if !mark.starts_with(':') => format!("{}{mark}", number::rounded(value * scale)),
        _ => part.to_owned(),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::book::column::{Column, column};
    use crate::book::unit::{M, MM};

    static NAME: Column = column("Name");
    pub(crate) static THICKNESS: Column = column("Thickness").unit(MM);
    static START: Column = column("Start point").unit(M);
    static SHEET: Sheet = Sheet {
        name: "Sample",
        groups: &[&[&NAME, &THICKNESS, &START]],
    };

    pub(crate) fn text(text: &str) -> Cell {
        Cell::Text(text.into())
    }

    /// A metric table of cells that all hold text, and its findings. An empty text is no cell.
    pub(crate) fn table_of(rows: &[&[&str]]) -> (Table, Vec<Finding>) {
        let cells_of = |texts: &[&str]| {
            let filled = texts
                .iter()
                .enumerate()
                .filter(|(_, value)| !value.is_empty());
            filled
                .map(|(column, value)| GridCell {
                    column,
                    value: text(value),
                })
                .collect()
        };
        let rows = (1..).zip(rows).map(|(number, texts)| GridRow {
            number,
            cells: cells_of(texts),
        });
        let grid = Grid {
            name: "Sample".into(),
            rows: rows.collect(),
            findings: Vec::new(),
        };
        let mut findings = Vec::new();
        let table = Table::new(grid, Some(&SHEET), false, &mut findings);
        (table, findings)
    }

    fn titles(table: &Table) -> Vec<&str> {
        table.headers.iter().map(|header| &*header.title).collect()
    }

    #[test]
    fn the_header_is_the_first_row_that_names_the_most_columns() {
        let header: &[&str] = &["name", "Thickness [mm]"];
        let (table, findings) = table_of(&[&["Name"], header, &["S1", "200"], header]);
        assert_eq!(titles(&table), ["Name", "Thickness"]);
        let numbers: Vec<usize> = table.rows.iter().map(|row| row.number).collect();
        assert_eq!(numbers, [3]);
        assert_eq!(findings.len(), 1);
        assert_eq!(findings[0].code, codes::NOT_READ);
    }

    #[test]
    fn repeated_and_missing_headers_get_titles_of_their_own() {
        let (table, _) = table_of(&[&["Name", "Name"], &["S1", "S2", "note"]]);
        assert_eq!(titles(&table), ["Name", "Name (again 2)", "(column 3)"]);
        assert!(table.headers[1].col.is_none());
    }

    #[test]
    fn a_row_with_nothing_under_a_header_is_left_out() {
        let (table, findings) = table_of(&[&["Name"], &["", "note"]]);
        assert!(table.rows.is_empty());
        assert_eq!(findings[0].code, codes::NOT_READ);
    }

    #[test]
    fn values_are_converted_from_the_unit_of_their_header() {
        let (table, findings) = table_of(&[&["Thickness (cm)"], &["2,5"]]);
        assert_eq!(table.rows[0].cells[0].value, text("25"));
        assert_eq!(findings[0].code, codes::ASSUMED);
    }

    #[test]
    fn an_unknown_unit_makes_a_column_unreadable_and_so_does_another_for_places() {
        for header in ["Thickness [kN]", "Start point [mm]"] {
            let (table, findings) = table_of(&[&[header], &["2"]]);
            assert!(table.headers[0].unreadable, "{header}");
            assert_eq!(findings[0].code, codes::BAD_VALUE);
        }
    }

    #[test]
    fn a_unit_stands_in_square_or_round_brackets() {
        assert_eq!(unit_named_in("Vector (X;Y;Z) [ kN ]"), "kN");
        assert_eq!(unit_named_in("Value (kN)"), "kN");
        assert_eq!(unit_named_in("Vector (X;Y;Z)"), "");
    }

    #[test]
    fn the_numbers_of_a_list_are_scaled_and_its_names_are_not() {
        for (list, scaled) in [("1:20;2:25", "1:200;2:250"), ("(0;0;-3)", "(0;0;-30)")] {
            let mut cell = text(list);
            rescale(&mut cell, 10.0);
            assert_eq!(cell, text(scaled));
        }
    }
}
