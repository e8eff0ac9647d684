//! How a sheet and its columns are described.

use super::unit::{NONE, Unit};
use purlin_exchange::key;

/// A column. Each is a `static`, and is known by its address.
pub(crate) struct Column {
    pub(crate) name: &'static str,
    pub(crate) unit: Unit,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) era: Era,
    /// Whether it comes in numbered copies, as `Span 1`, `Span 2`.
    pub(crate) numbered: bool,
    /// The sheets whose rows its cells name.
    pub(crate) names: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Era {
    Always,
    /// Version 2.2 no longer has it.
    Old,
    /// Version 1.0.5 does not have it.
    New,
}

pub(crate) const fn column(name: &'static str) -> Column {
    Column {
        name,
        unit: NONE,
        aliases: &[],
        era: Era::Always,
        numbered: false,
        names: &[],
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

    pub(crate) const fn naming(self, names: &'static [&'static str]) -> Self {
        Self { names, ..self }
    }

    pub(crate) fn nth(&'static self, number: usize) -> Col {
        Col(self, number)
    }
}

/// A column, with its number if it has one and otherwise 0.
#[derive(Clone, Copy)]
pub(crate) struct Col(pub(crate) &'static Column, pub(crate) usize);

impl From<&'static Column> for Col {
    fn from(column: &'static Column) -> Self {
        Self(column, 0)
    }
}

impl PartialEq for Col {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0) && self.1 == other.1
    }
}

impl Col {
    /// The header without its unit, under which cells are carried.
    pub(crate) fn title(self) -> String {
        if self.1 == 0 {
            self.0.name.into()
        } else {
            format!("{} {}", self.0.name, self.1)
        }
    }

    pub(crate) fn is_titled(self, title: &str) -> bool {
        title.strip_prefix(self.0.name).is_some_and(|rest| {
            if self.1 == 0 {
                rest.is_empty()
            } else {
                rest.trim().parse() == Ok(self.1)
            }
        })
    }

    pub(crate) fn header(self, imperial: bool) -> String {
        match self.0.unit.symbol(imperial) {
            "" => self.title(),
            symbol => format!("{} [{symbol}]", self.title()),
        }
    }
}

pub(crate) struct Sheet {
    pub(crate) name: &'static str,
    /// Groups of columns, in the order of the specification.
    pub(crate) groups: &'static [&'static [&'static Column]],
}

impl Sheet {
    pub(crate) fn columns(&self) -> impl Iterator<Item = &'static Column> + use<> {
        self.groups.iter().flat_map(|group| group.iter().copied())
    }

    /// The column that a header means.
    pub(crate) fn column(&self, header: &str) -> Option<Col> {
        // A unit may also stand in round brackets.
        let bare = header
            .trim()
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('))
            .filter(|(_, unit)| !unit.contains(';'));
        let key = key(bare.map_or(header, |(name, _)| name));
        let (stem, number) = key.split_at(key.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let is_called = |column: &Column, wanted: &str| {
            [column.name]
                .iter()
                .chain(column.aliases)
                .any(|name| purlin_exchange::key(name) == wanted)
        };
        let plain = self
            .columns()
            .find(|column| !column.numbered && is_called(column, &key))
            .map(Col::from);
        let numbered = || {
            self.columns()
                .find(|column| column.numbered && is_called(column, stem))
        };
        plain.or_else(|| {
            Some(
                numbered()?.nth(
                    number
                        .parse()
                        .ok()
                        .filter(|number| (1..1000).contains(number))?,
                ),
            )
        })
    }
}
