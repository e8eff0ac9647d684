//! How a sheet and its columns are described.

use purlin_exchange::bare_name;

use super::unit::{NONE, Unit};

/// The highest number that a header such as `Span 3` may have.
pub(crate) const MAX_COLUMN_NUMBER: usize = 999;

/// A column. Each is a `static`, and is known by its address, since several share a name.
pub(crate) struct Column {
    /// SAF's header, without its unit.
    pub(crate) name: &'static str,
    pub(crate) unit: Unit,
    /// Other headers that mean this column.
    pub(crate) aliases: &'static [&'static str],
    pub(crate) era: Era,
    /// Whether it comes in numbered copies, as `Span 1`, `Span 2`.
    pub(crate) numbered: bool,
    /// The sheets whose rows its cells name.
    pub(crate) refers_to: &'static [&'static str],
}

/// Which versions of SAF have a column.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Era {
    Always,
    /// Version 2.2 no longer has it.
    Old,
    /// Version 1.0.5 does not have it.
    New,
}

/// A column that every version has once, with no unit, and that refers to nothing.
pub(crate) const fn column(name: &'static str) -> Column {
    Column {
        name,
        unit: NONE,
        aliases: &[],
        era: Era::Always,
        numbered: false,
        refers_to: &[],
    }
}

impl Column {
    pub(crate) const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub(crate) const fn alias(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(crate) const fn era(self, era: Era) -> Self {
        Self { era, ..self }
    }

    pub(crate) const fn numbered(self) -> Self {
        Self {
            numbered: true,
            ..self
        }
    }

    /// This column, with cells that name rows of these sheets.
    pub(crate) const fn naming(self, sheets: &'static [&'static str]) -> Self {
        Self {
            refers_to: sheets,
            ..self
        }
    }

    /// One copy of a numbered column. They count from 1.
    pub(crate) fn nth(&'static self, number: usize) -> Col {
        Col {
            column: self,
            number,
        }
    }

    /// Whether the two are the same `static`, and not only of the same name.
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    /// Whether the name or an alias has this [`bare_name`].
    fn answers_to(&self, wanted: &str) -> bool {
        bare_name(self.name) == wanted
            || self.aliases.iter().any(|alias| bare_name(alias) == wanted)
    }
}

/// One column of a table: a plain column, or one copy of a numbered one.
#[derive(Clone, Copy)]
pub(crate) struct Col {
    pub(crate) column: &'static Column,
    /// The number of the copy, from 1, or 0 for a plain column.
    pub(crate) number: usize,
}

impl From<&'static Column> for Col {
    fn from(column: &'static Column) -> Self {
        Self { column, number: 0 }
    }
}

impl PartialEq for Col {
    fn eq(&self, other: &Self) -> bool {
        self.column.is(other.column) && self.number == other.number
    }
}

impl Col {
    /// The header without its unit, under which cells are carried.
    pub(crate) fn title(self) -> String {
        if self.number == 0 {
            self.column.name.into()
        } else {
            format!("{} {}", self.column.name, self.number)
        }
    }

    /// Whether a text is the column's [`title`](Self::title). No string is built to tell.
    pub(crate) fn is_titled(self, title: &str) -> bool {
        let Some(rest) = title.strip_prefix(self.column.name) else {
            return false;
        };
        if self.number == 0 {
            rest.is_empty()
        } else {
            rest.trim().parse() == Ok(self.number)
        }
    }

    /// The header as it is written, such as `Thickness [mm]`.
    pub(crate) fn header(self, imperial: bool) -> String {
        match self.column.unit.symbol(imperial) {
            "" => self.title(),
            symbol => format!("{} [{symbol}]", self.title()),
        }
    }
}

/// One of SAF's sheets. Each is a `static`, and is known by its address.
pub(crate) struct Sheet {
    pub(crate) name: &'static str,
    /// Groups of columns, in the order of the specification. A group of numbered columns repeats
    /// as a whole.
    pub(crate) groups: &'static [&'static [&'static Column]],
}

impl Sheet {
    /// Whether the two are the same `static`.
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &'static Column> + use<> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }

    /// The column that a header means, whatever its unit, case, spacing and punctuation.
    pub(crate) fn column(&self, header: &str) -> Option<Col> {
        // `bare_name` drops all from the first square bracket on, and keeps only letters and
        // digits, in lower case. So `Span 3 [m]` gives `span3`.
        let header_key = bare_name(without_round_unit(header));
        let plain = self
            .columns()
            .find(|column| !column.numbered && column.answers_to(&header_key));
        if let Some(column) = plain {
            return Some(column.into());
        }

        let stem = header_key.trim_end_matches(|c: char| c.is_ascii_digit());
        let column = self
            .columns()
            .find(|column| column.numbered && column.answers_to(stem))?;
        match header_key[stem.len()..].parse() {
            Ok(number @ 1..=MAX_COLUMN_NUMBER) => Some(column.nth(number)),
            _ => None,
        }
    }
}

/// A header without a unit in round brackets at its end. A list, as in `Vector (X;Y;Z)`, is no
/// unit, and stays.
fn without_round_unit(header: &str) -> &str {
    if let Some(unclosed) = header.trim().strip_suffix(')')
        && let Some((name, unit)) = unclosed.rsplit_once('(')
        && !unit.contains(';')
    {
        name
    } else {
        header
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::book::unit::{KN, MM};

    static THICKNESS: Column = column("Thickness").unit(MM);
    static COLOR: Column = column("Color").alias(&["Colour"]);
    static VECTOR: Column = column("Vector (X;Y;Z)").unit(KN);
    static VALUE_1: Column = column("Value 1");
    static SPAN: Column = column("Span").numbered();
    static SHEET: Sheet = Sheet {
        name: "Sample",
        groups: &[&[&THICKNESS, &COLOR, &VECTOR, &VALUE_1], &[&SPAN]],
    };

    fn title_for(header: &str) -> Option<String> {
        SHEET.column(header).map(Col::title)
    }

    #[test]
    fn a_header_matches_whatever_its_case_spacing_and_unit() {
        for header in [
            "Thickness",
            " THICK-NESS ",
            "Thickness [cm]",
            "thickness (in) ",
        ] {
            assert_eq!(title_for(header).as_deref(), Some("Thickness"), "{header}");
        }
        assert_eq!(title_for("Thicknesses"), None);
    }

    #[test]
    fn an_alias_means_its_column() {
        assert_eq!(title_for("colour").as_deref(), Some("Color"));
    }

    #[test]
    fn a_list_in_round_brackets_is_not_a_unit() {
        assert_eq!(
            title_for("Vector(X;Y;Z)").as_deref(),
            Some("Vector (X;Y;Z)")
        );
        assert_eq!(title_for("Thickness (X;Y)"), None);
    }

    #[test]
    fn a_numbered_column_needs_a_number_from_1_to_999() {
        assert!(SHEET.column("span12") == Some(SPAN.nth(12)));
        assert!(SHEET.column("Span 999") == Some(SPAN.nth(999)));
        for header in ["Span", "Span 0", "Span 1000", "Value 2"] {
            assert_eq!(title_for(header), None, "{header}");
        }
    }

    #[test]
    fn a_written_header_has_the_unit_of_the_system() {
        let thickness = Col::from(&THICKNESS);
        assert_eq!(thickness.header(false), "Thickness [mm]");
        assert_eq!(thickness.header(true), "Thickness [in]");
        assert_eq!(SPAN.nth(2).header(true), "Span 2");
    }

    #[test]
    fn a_title_belongs_to_one_copy_of_a_column() {
        assert!(SPAN.nth(1).is_titled("Span 1"));
        assert!(!SPAN.nth(1).is_titled("Span 12"));
        assert!(!Col::from(&THICKNESS).is_titled("Thickness type"));
    }
}
