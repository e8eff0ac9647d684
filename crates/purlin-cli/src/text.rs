//! Names, figures and rows of tables, as they are printed for people.

use purlin::DVec3;

/// The most characters that a column is padded to, so that one long name does not widen every row.
const WIDEST_COLUMN: usize = 200;

/// The titles of the columns for a force and a moment in the model's axes.
pub(crate) const FORCE_AND_MOMENT: [&str; 6] = [
    "Fx [kN]", "Fy [kN]", "Fz [kN]", "Mx [kNm]", "My [kNm]", "Mz [kNm]",
];

/// Text from a file, without the characters that would steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A figure with three decimals, and no sign if all its digits are zero.
pub(crate) fn three_decimals(value: f64) -> String {
    let text = format!("{value:.3}");
    if text == "-0.000" {
        "0.000".into()
    } else {
        text
    }
}

/// A value in N or Nm, as a figure in kN or kNm.
pub(crate) fn in_kilo(value: f64) -> String {
    three_decimals(value / 1e3)
}

/// A length in m, as a figure in mm.
pub(crate) fn in_millimetres(metres: f64) -> String {
    three_decimals(metres * 1e3)
}

/// One row of a table, which is built from left to right.
pub(crate) struct Row {
    cells: Vec<String>,
}

impl Row {
    /// A row with only its first cell, which says what the row is about. The name may come from a
    /// file, so its control characters become spaces.
    pub(crate) fn new(name: &str) -> Self {
        Self {
            cells: vec![printable(name)],
        }
    }

    /// Adds one cell.
    pub(crate) fn cell(mut self, text: impl Into<String>) -> Self {
        self.cells.push(text.into());
        self
    }

    /// Adds a cell for each text.
    pub(crate) fn cells(mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.cells.extend(texts.into_iter().map(Into::into));
        self
    }

    /// Adds three cells for a force in N or a moment in Nm, which show it in kN or kNm.
    pub(crate) fn vector_in_kilo(self, vector: DVec3) -> Self {
        self.cells(vector.to_array().map(in_kilo))
    }

    /// Adds three cells for the parts of a vector as `figure` writes them, or else three dashes.
    pub(crate) fn vector_or_dashes(self, vector: Option<DVec3>, figure: fn(f64) -> String) -> Self {
        match vector {
            Some(vector) => self.cells(vector.to_array().map(figure)),
            None => self.cells(["-"; 3]),
        }
    }
}

/// The lines of a table, each with its newline. The first column is set to the left and the others
/// to the right, with two spaces between them. Rows may differ in length, and no rows give no text.
pub(crate) fn table_text(rows: &[Row]) -> String {
    let column_count = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut widths = vec![0; column_count];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(&row.cells) {
            *width = cell.chars().count().min(WIDEST_COLUMN).max(*width);
        }
    }

    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, (cell, &width)) in row.cells.iter().zip(&widths).enumerate() {
            if column == 0 {
                line += &format!("{cell:<width$}");
            } else {
                line += &format!("  {cell:>width$}");
            }
        }
        text.extend([line.trim_end(), "\n"]);
    }
    text
}
