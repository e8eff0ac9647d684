//! Reading the cells of one record.
//!
//! A cell that is read is marked as used: it belongs to the element, and is written anew when that
//! changes. Every other cell is carried along as it is. A method that gives an `Option` gives
//! `None` for a cell that is missing, null or blank, and all numbers are in SI.

use std::cell::RefCell;
use std::fmt::Display;

use glam::DVec3;
use purlin_core::internal::FindingInternals;
use purlin_core::{Finding, Result, codes};
use purlin_exchange::{Words, items, meaning, number};
use serde_json::Value;

use crate::attributes::{Attribute, Table};
use crate::document::{List, Record, coordinates, is_unset, placed, text_of};
use crate::unit::{Units, to_si};

/// The most characters of a cell that a finding quotes.
const LONGEST_QUOTE: usize = 80;

const FLAGS: Words<bool> = &[
    ("true", true),
    ("false", false),
    ("yes", true),
    ("no", false),
    ("1", true),
    ("0", false),
];

/// A record that is being read.
pub(crate) struct Row<'d> {
    pub(crate) table: &'static Table,
    pub(crate) list: &'d List,
    pub(crate) record: &'d Record,
    units: &'d Units,
    used: RefCell<Vec<&'static Attribute>>,
    /// The findings that do not cost the row. They are reported only if it is read to the end.
    notes: RefCell<Vec<Finding>>,
}

/// Which cells are used.
impl<'d> Row<'d> {
    pub(crate) fn new(
        table: &'static Table,
        list: &'d List,
        record: &'d Record,
        units: &'d Units,
    ) -> Self {
        Self {
            table,
            list,
            record,
            units,
            used: RefCell::default(),
            notes: RefCell::default(),
        }
    }

    /// Whether a cell is set. Asking does not mark it as used.
    pub(crate) fn has(&self, attribute: &Attribute) -> bool {
        self.record.get(attribute).is_some()
    }

    /// A cell as the file has it, which is marked as used.
    pub(crate) fn value(&self, attribute: &'static Attribute) -> Option<&'d Value> {
        self.mark_used(attribute);
        self.record.get(attribute)
    }

    /// Counts a cell as the element's without reading it, as for one that follows from others.
    pub(crate) fn mark_used(&self, attribute: &'static Attribute) {
        self.used.borrow_mut().push(attribute);
    }

    /// Has a cell that was read carried along as it is, whatever becomes of the element.
    pub(crate) fn carry_along(&self, attribute: &Attribute) {
        self.used.borrow_mut().retain(|used| *used != attribute);
    }

    /// Whether the cell under a title belongs to the element.
    pub(crate) fn is_used(&self, title: &str) -> bool {
        self.used
            .borrow()
            .iter()
            .any(|attribute| attribute.is_called(title))
    }
}

/// Findings.
impl Row<'_> {
    /// Places a finding at a cell of this row, under the file's title for the cell. If the row has
    /// no such cell, the title is the attribute's name in tables.
    pub(crate) fn at(&self, attribute: &Attribute, finding: Finding) -> Finding {
        let mut titles = self.record.cells.keys().map(String::as_str);
        let title = titles
            .find(|title| attribute.is_called(title))
            .unwrap_or(attribute.name_in_tables());
        placed(
            finding,
            &self.list.name,
            Some(self.record.number),
            Some(title),
        )
    }

    /// An error about a cell, whose message is the cell's content followed by the `complaint`.
    pub(crate) fn bad(&self, attribute: &Attribute, complaint: impl Display) -> Finding {
        let message = match self.record.text(attribute) {
            Some(content) => {
                let quote: String = content.chars().take(LONGEST_QUOTE).collect();
                format!("\"{quote}\" {complaint}")
            }
            None => format!("the empty cell {complaint}"),
        };
        self.at(attribute, Finding::error(codes::BAD_VALUE, message))
    }

    /// Notes a warning about a cell.
    pub(crate) fn warn(
        &self,
        attribute: &Attribute,
        code: &'static str,
        message: impl Into<String>,
    ) {
        self.note(attribute, Finding::warning(code, message));
    }

    /// Notes a finding about a cell, unless it has been noted already.
    pub(crate) fn note(&self, attribute: &Attribute, finding: Finding) {
        let finding = self.at(attribute, finding);
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&finding) {
            notes.push(finding);
        }
    }

    /// Notes what a cell is taken to mean, where XMI or the file leaves that open.
    pub(crate) fn assume(&self, attribute: &Attribute, message: impl Into<String>) {
        self.warn(attribute, codes::ASSUMED, message);
    }

    /// Hands over the findings that have been noted.
    pub(crate) fn take_notes(&self) -> Vec<Finding> {
        self.notes.take()
    }

    /// For a value that the element can do without: an error is noted and gives `None`, and its
    /// cell is carried along.
    pub(crate) fn tolerate<T>(&self, attribute: &Attribute, value: Result<Option<T>>) -> Option<T> {
        match value {
            Ok(value) => value,
            Err(error) => {
                self.carry_along(attribute);
                self.notes.borrow_mut().extend(error.into_findings());
                None
            }
        }
    }

    /// For a value that the element cannot do without: `None` is an error at its cell.
    pub(crate) fn need<T>(&self, attribute: &Attribute, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.bad(attribute, "must be filled in").into())
    }
}

/// Text, lists and words.
impl Row<'_> {
    /// A name or a word, without the space around it.
    pub(crate) fn text(&self, attribute: &'static Attribute) -> Option<String> {
        self.value(attribute).map(text_of)
    }

    /// The entries of a list, whether it is an array or text with semicolons, without the empty
    /// ones. Any other value is a list of one.
    pub(crate) fn entries(&self, attribute: &'static Attribute) -> Vec<Value> {
        match self.value(attribute) {
            Some(Value::Array(entries)) => entries
                .iter()
                .filter(|entry| !is_unset(entry))
                .cloned()
                .collect(),
            Some(Value::String(text)) => items(text).map(Value::from).collect(),
            Some(lone) => vec![lone.clone()],
            None => Vec::new(),
        }
    }

    /// The meaning of a cell that must hold one of some words. `Unknown` counts as not set.
    pub(crate) fn choice<T: Copy>(
        &self,
        attribute: &'static Attribute,
        words: Words<T>,
    ) -> Result<Option<T>> {
        let Some(text) = self.text(attribute) else {
            return Ok(None);
        };
        if text.eq_ignore_ascii_case("unknown") {
            return Ok(None);
        }
        if let Some(value) = meaning(words, &text) {
            return Ok(Some(value));
        }
        let mut allowed: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
        allowed.dedup();
        let finding = self.bad(attribute, format!("is not one of: {}", allowed.join(", ")));
        Err(finding.suggesting(&text, allowed).into())
    }

    /// A word that only classes the element. An empty cell gives `T::default()`. So does a word
    /// that is not known, without a finding, and its cell is carried along.
    pub(crate) fn class<T: Copy + Default>(
        &self,
        attribute: &'static Attribute,
        words: Words<T>,
    ) -> T {
        match self.choice(attribute, words) {
            Ok(class) => class.unwrap_or_default(),
            Err(_) => {
                self.carry_along(attribute);
                T::default()
            }
        }
    }

    /// A cell that says yes or no.
    pub(crate) fn flag(&self, attribute: &'static Attribute) -> Result<Option<bool>> {
        self.choice(attribute, FLAGS)
    }
}

/// Numbers.
impl Row<'_> {
    /// A cell or one of its entries as a number in SI. A zero needs no unit that fits.
    pub(crate) fn in_si(&self, attribute: &Attribute, value: &Value) -> Result<f64> {
        // A value that is neither a number nor text is parsed as empty text, which is refused.
        let parsed = match value.as_f64() {
            Some(number) => Ok(number),
            None => number::parse(value.as_str().unwrap_or_default()),
        };
        let number = parsed.map_err(|why| {
            let is_whole_cell = self.record.get(attribute) == Some(value);
            if is_whole_cell {
                self.bad(attribute, why)
            } else {
                self.bad(attribute, format!("holds {value}, which {why}"))
            }
        })?;
        if number == 0.0 {
            return Ok(0.0);
        }
        // This is the size in SI of the file's unit for the cell. The error is the symbol of a unit
        // that does not fit.
        let unit_size = self.units.size(self.table, attribute).map_err(|unit| {
            let complaint =
                format!("is in \"{unit}\", which is not a unit for it that Purlin knows");
            self.bad(attribute, complaint)
        })?;
        Ok(to_si(number, unit_size))
    }

    /// A number in SI. `None` if the cell is not set.
    pub(crate) fn number(&self, attribute: &'static Attribute) -> Result<Option<f64>> {
        self.value(attribute)
            .map(|value| self.in_si(attribute, value))
            .transpose()
    }

    /// A number in SI that must be there.
    pub(crate) fn need_number(&self, attribute: &'static Attribute) -> Result<f64> {
        self.need(attribute, self.number(attribute)?)
    }

    /// For a value whose absence means zero, such as an offset.
    pub(crate) fn number_or_zero(&self, attribute: &'static Attribute) -> Result<f64> {
        Ok(self.number(attribute)?.unwrap_or(0.0))
    }

    /// For a value that the element can do without, and that programs write as zero when they do
    /// not have it. One that cannot be read is noted, and gives `None` too.
    pub(crate) fn number_unless_zero(&self, attribute: &'static Attribute) -> Option<f64> {
        self.tolerate(attribute, self.number(attribute))
            .filter(|value| *value != 0.0)
    }

    /// A list of numbers in SI. A gap, as in `1;;3`, is refused, since it would shift the rest. In
    /// an array, though, a null or blank entry is passed over. A cell that is not set gives an
    /// empty list.
    pub(crate) fn numbers(&self, attribute: &'static Attribute) -> Result<Vec<f64>> {
        if let Some(Value::String(text)) = self.value(attribute)
            && has_gap(text)
        {
            return Err(self.bad(attribute, "has a gap in its list").into());
        }
        self.entries(attribute)
            .iter()
            .map(|entry| self.in_si(attribute, entry))
            .collect()
    }

    /// A cell or one of its entries as three numbers in SI.
    pub(crate) fn triple(&self, attribute: &Attribute, value: &Value) -> Result<DVec3> {
        // `coordinates` only splits the value into its parts, and `in_si` reads each as a number.
        let [x, y, z] = &coordinates(value)[..] else {
            return Err(self
                .bad(attribute, "must be three numbers, as in 0,0,-1")
                .into());
        };
        Ok(DVec3::new(
            self.in_si(attribute, x)?,
            self.in_si(attribute, y)?,
            self.in_si(attribute, z)?,
        ))
    }

    /// A cell of three numbers, such as `0,0,-1`. `None` if it is not set.
    pub(crate) fn vector(&self, attribute: &'static Attribute) -> Result<Option<DVec3>> {
        self.value(attribute)
            .map(|value| self.triple(attribute, value))
            .transpose()
    }

    /// Points such as `0,0,0;6000,0,0`, in metres.
    pub(crate) fn points(&self, attribute: &'static Attribute) -> Result<Vec<DVec3>> {
        self.entries(attribute)
            .iter()
            .map(|entry| self.triple(attribute, entry))
            .collect()
    }
}

/// Whether a list with semicolons has an empty entry before its end, and is not empty throughout.
fn has_gap(list: &str) -> bool {
    let mut entries = list.trim_end_matches([';', ' ']).split(';');
    entries.any(|entry| entry.trim().is_empty()) && items(list).next().is_some()
}
