//! Reading the cells of one record. A cell that is read is marked as used.

use std::cell::RefCell;
use std::fmt::Display;

use glam::DVec3;
use purlin_core::internal::FindingInternals;
use purlin_core::{Finding, Result, codes};
use purlin_exchange::{Words, items, meaning, number};
use serde_json::Value;

use crate::attributes::{Attribute, ID, Table, X, Y, Z};
use crate::document::{List, Record, find, is_unset, placed, text_of};
use crate::unit::{Units, to_si};

pub(crate) struct Row<'d> {
    pub(crate) table: &'static Table,
    pub(crate) list: &'d List,
    pub(crate) record: &'d Record,
    units: &'d Units,
    used: RefCell<Vec<&'static Attribute>>,
    notes: RefCell<Vec<Finding>>,
}

/// The parts of `1,0,0`, of an array, or of an object with X, Y and Z.
pub(crate) fn coordinates(value: &Value) -> Vec<Value> {
    match value {
        Value::Array(parts) => parts.clone(),
        Value::Object(parts) => [&X, &Y, &Z]
            .iter()
            .filter_map(|axis| find(parts, axis).cloned())
            .collect(),
        other => {
            let text = text_of(other);
            let text = text.trim_matches(['(', ')', '[', ']']);
            text.split(if text.contains(';') { ';' } else { ',' })
                .map(Value::from)
                .collect()
        }
    }
}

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

    pub(crate) fn has(&self, attribute: &Attribute) -> bool {
        self.record.get(attribute).is_some()
    }

    pub(crate) fn value(&self, attribute: &'static Attribute) -> Option<&'d Value> {
        self.used.borrow_mut().push(attribute);
        self.record.get(attribute)
    }

    /// Has a cell carried along as it is, whatever becomes of the element.
    pub(crate) fn keep(&self, attribute: &Attribute) {
        self.used.borrow_mut().retain(|used| *used != attribute);
    }

    pub(crate) fn is_used(&self, title: &str) -> bool {
        self.used
            .borrow()
            .iter()
            .any(|attribute| attribute.is_called(title))
    }

    /// Places a finding at a cell of this row.
    pub(crate) fn at(&self, attribute: &Attribute, finding: Finding) -> Finding {
        let title = self
            .record
            .cells
            .keys()
            .find(|title| attribute.is_called(title));
        placed(
            finding,
            &self.list.name,
            Some(self.record.number),
            Some(title.map_or(attribute.names[0], |title| title)),
        )
    }

    /// An error about a cell, whose message is the cell's content followed by `what`.
    pub(crate) fn bad(&self, attribute: &Attribute, what: impl Display) -> Finding {
        let content = self
            .record
            .text(attribute)
            .map(|text| format!("\"{}\"", text.chars().take(80).collect::<String>()));
        self.at(
            attribute,
            Finding::error(
                codes::BAD_VALUE,
                format!("{} {what}", content.as_deref().unwrap_or("the empty cell")),
            ),
        )
    }

    pub(crate) fn warn(
        &self,
        attribute: &Attribute,
        code: &'static str,
        message: impl Into<String>,
    ) {
        self.notes
            .borrow_mut()
            .push(self.at(attribute, Finding::warning(code, message)));
    }

    pub(crate) fn assume(&self, attribute: &Attribute, message: impl Into<String>) {
        self.warn(attribute, codes::ASSUMED, message);
    }

    pub(crate) fn take_notes(&self) -> Vec<Finding> {
        self.notes.take()
    }

    /// For a value that the element can do without: an error is noted, and its cell is carried
    /// along.
    pub(crate) fn spare<T>(&self, attribute: &Attribute, value: Result<Option<T>>) -> Option<T> {
        value.unwrap_or_else(|error| {
            self.keep(attribute);
            self.notes.borrow_mut().extend(error.into_findings());
            None
        })
    }

    pub(crate) fn need<T>(&self, attribute: &Attribute, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.bad(attribute, "must be filled in").into())
    }

    pub(crate) fn text(&self, attribute: &'static Attribute) -> Option<String> {
        self.value(attribute).map(text_of)
    }

    /// The items of a list, whether it is an array or text with semicolons.
    pub(crate) fn items(&self, attribute: &'static Attribute) -> Vec<Value> {
        match self.value(attribute) {
            Some(Value::Array(items)) => items
                .iter()
                .filter(|item| !is_unset(item))
                .cloned()
                .collect(),
            Some(Value::String(text)) => items(text).map(Value::from).collect(),
            other => other.into_iter().cloned().collect(),
        }
    }

    /// What a reference gives: a name, or the id of an entity that is written out in its place.
    pub(crate) fn reference(item: &Value) -> String {
        text_of(
            item.as_object()
                .and_then(|entity| find(entity, &ID))
                .unwrap_or(item),
        )
    }

    /// A cell or one of its items as a number in SI.
    pub(crate) fn in_si(&self, attribute: &Attribute, value: &Value) -> Result<f64> {
        let number = value
            .as_f64()
            .ok_or(())
            .or_else(|()| number::parse(value.as_str().unwrap_or_default()));
        let number = number.map_err(|why| match self.record.get(attribute) == Some(value) {
            true => self.bad(attribute, why),
            false => self.bad(attribute, format!("holds {value}, which {why}")),
        })?;
        let unfit = |unit| {
            self.bad(
                attribute,
                format!("is in \"{unit}\", which is not a unit for it that Purlin knows"),
            )
        };
        Ok(if number == 0.0 {
            0.0
        } else {
            to_si(
                number,
                self.units.size(self.table, attribute).map_err(unfit)?,
            )
        })
    }

    pub(crate) fn number(&self, attribute: &'static Attribute) -> Result<Option<f64>> {
        self.value(attribute)
            .map(|value| self.in_si(attribute, value))
            .transpose()
    }

    pub(crate) fn need_number(&self, attribute: &'static Attribute) -> Result<f64> {
        self.need(attribute, self.number(attribute)?)
    }

    /// For a value whose absence means zero, such as an offset.
    pub(crate) fn number_or_zero(&self, attribute: &'static Attribute) -> Result<f64> {
        Ok(self.number(attribute)?.unwrap_or(0.0))
    }

    /// For a value that the element can do without, and that programs write as zero when they do
    /// not have it.
    pub(crate) fn unless_zero(&self, attribute: &'static Attribute) -> Option<f64> {
        self.spare(attribute, self.number(attribute))
            .filter(|value| *value != 0.0)
    }

    pub(crate) fn numbers(&self, attribute: &'static Attribute) -> Result<Vec<f64>> {
        let text = self
            .value(attribute)
            .and_then(Value::as_str)
            .unwrap_or_default();
        if text
            .trim_end_matches([';', ' '])
            .split(';')
            .any(|item| item.trim().is_empty())
            && items(text).count() > 0
        {
            return Err(self.bad(attribute, "has a gap in its list").into());
        }
        self.items(attribute)
            .iter()
            .map(|item| self.in_si(attribute, item))
            .collect()
    }

    pub(crate) fn triple(&self, attribute: &Attribute, value: &Value) -> Result<DVec3> {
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

    pub(crate) fn vector(&self, attribute: &'static Attribute) -> Result<Option<DVec3>> {
        self.value(attribute)
            .map(|value| self.triple(attribute, value))
            .transpose()
    }

    /// Points such as `0,0,0;6000,0,0`.
    pub(crate) fn points(&self, attribute: &'static Attribute) -> Result<Vec<DVec3>> {
        self.items(attribute)
            .iter()
            .map(|item| self.triple(attribute, item))
            .collect()
    }

    pub(crate) fn choice<T: Copy>(
        &self,
        attribute: &'static Attribute,
        words: Words<T>,
    ) -> Result<Option<T>> {
        let unknown = |text: &str| {
            let mut known: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
            known.dedup();
            self.bad(attribute, format!("is not one of: {}", known.join(", ")))
                .suggesting(text, known)
                .into()
        };
        let text = self
            .text(attribute)
            .filter(|text| !text.eq_ignore_ascii_case("unknown"));
        text.map(|text| meaning(words, &text).ok_or_else(|| unknown(&text)))
            .transpose()
    }

    /// A word that only classes the element. One that is not known is carried along.
    pub(crate) fn class<T: Copy + Default>(
        &self,
        attribute: &'static Attribute,
        words: Words<T>,
    ) -> T {
        self.choice(attribute, words)
            .map_err(|_| self.keep(attribute))
            .ok()
            .flatten()
            .unwrap_or_default()
    }

    pub(crate) fn flag(&self, attribute: &'static Attribute) -> Result<Option<bool>> {
        self.choice(
            attribute,
            &[
                ("true", true),
                ("false", false),
                ("yes", true),
                ("no", false),
                ("1", true),
                ("0", false),
            ],
        )
    }
}
