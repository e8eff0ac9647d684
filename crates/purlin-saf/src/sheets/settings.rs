//! The Project and Model sheets, which have a row for each setting.

use purlin_core::internal::FindingInternals;
use purlin_core::{
    Carried, CarriedRow, Cell, Cells, Finding, Result, Store, Transaction, Up, codes,
};
use purlin_exchange::{Words, key, meaning, same_word, text_of, word};

use crate::FORMAT;
use crate::book::grid::Grid;
use crate::book::out::Out;
use crate::book::table::placed;
use crate::convention::{CONVENTIONS, Convention};
use crate::writer::Writer;

const VERSION: &str = "SAF Version";
const VERTICAL: &str = "Global coordinate system";
const SECTION_AXES: &str = "LCS of cross-section";
const UNITS: &str = "System of units";

const UPS: Words<Up> = &[
    ("Z vertical", Up::Z),
    ("X vertical", Up::X),
    ("Y vertical", Up::Y),
    ("minus X vertical", Up::MinusX),
    ("minus Y vertical", Up::MinusY),
    ("minus Z vertical", Up::MinusZ),
];
const SYSTEMS: Words<bool> = &[
    ("Metric", false),
    ("Imperial", true),
    ("Metric units", false),
    ("Imperial units", true),
];

pub(crate) struct Settings {
    pub(crate) convention: Convention,
    pub(crate) imperial: bool,
    pub(crate) version: [u32; 2],
    pub(crate) version_text: String,
}

/// Each setting with its row. A title row has no value, and is kept like an empty setting.
fn entries(tx: &mut Transaction, grids: &mut Vec<Grid>, name: &str) -> Option<(Vec<usize>, Cells)> {
    let grid = grids.remove(grids.iter().position(|grid| key(&grid.name) == key(name))?);
    let first = grid
        .lines
        .iter()
        .filter_map(|(_, cells)| Some(cells.first()?.0))
        .min();
    for (row, _) in grid
        .lines
        .iter()
        .filter(|(_, cells)| cells.len() > 2 || cells.first().map(|cell| cell.0) != first)
    {
        let finding = Finding::warning(
            codes::NOT_READ,
            "what is neither a setting's title nor its value is left out",
        );
        tx.report(placed(finding, &grid.name, Some(*row), None));
    }
    let entry = |(row, cells): &crate::book::grid::Line| {
        let (title, rest) = cells
            .split_first()
            .filter(|(title, _)| Some(title.0) == first)?;
        Some((
            *row,
            (
                text_of(&title.1).into(),
                rest.first()
                    .map_or(Cell::Text(String::new()), |(_, cell)| cell.clone()),
            ),
        ))
    };
    Some(grid.lines.iter().filter_map(entry).unzip())
}

fn find<'a>(cells: &'a Cells, title: &str) -> Option<(usize, std::borrow::Cow<'a, str>)> {
    let index = cells
        .iter()
        .position(|(other, _)| same_word(other, title))?;
    Some((index, text_of(&cells[index].1)))
}

impl Settings {
    fn from_cells(cells: &Cells) -> Self {
        let text = |title| find(cells, title).map(|(_, text)| text).unwrap_or_default();
        let version_text = text(VERSION);
        let mut numbers = version_text
            .trim_start_matches(['V', 'v'])
            .split('.')
            .map(|number| number.trim().parse().ok());
        let version = numbers
            .next()
            .flatten()
            .filter(|major| *major < 100)
            .map(|major| [major, numbers.next().flatten().unwrap_or(0)]);
        Self {
            convention: meaning(CONVENTIONS, &text(SECTION_AXES)).unwrap_or(CONVENTIONS[0].1),
            imperial: meaning(SYSTEMS, &text(UNITS)).unwrap_or(false),
            version: version.unwrap_or([2, 2]),
            version_text: if version.is_some() {
                version_text.into()
            } else {
                "2.2.0".into()
            },
        }
    }

    pub(crate) fn read(tx: &mut Transaction, grids: &mut Vec<Grid>) -> Result<Self> {
        if let Some((_, cells)) = entries(tx, grids, "Project") {
            tx.add(CarriedRow::new(FORMAT.clone(), "Project", cells))?;
        }
        let (rows, mut cells) = entries(tx, grids, "Model").unwrap_or_default();
        let legal: [(&str, Vec<&str>); 3] = [
            (VERTICAL, UPS.iter().map(|word| word.0).collect()),
            (
                SECTION_AXES,
                CONVENTIONS.iter().map(|word| word.0).collect(),
            ),
            (UNITS, SYSTEMS.iter().map(|word| word.0).collect()),
        ];
        for (title, words) in legal {
            let (row, text) = find(&cells, title)
                .map_or((None, "".into()), |(index, text)| (Some(rows[index]), text));
            let finding = match &*text {
                text if words
                    .iter()
                    .any(|word| same_word(word, &minus_in_words(text))) =>
                {
                    continue;
                }
                "" => Finding::warning(
                    codes::ASSUMED,
                    format!("the {title} is not given, and is taken to be {}", words[0]),
                ),
                text => Finding::error(
                    codes::BAD_VALUE,
                    format!(
                        "\"{text}\" is not a {title} of SAF, and {} is used",
                        words[0]
                    ),
                )
                .suggesting(text, words),
            };
            tx.report(placed(finding, "Model", row, Some(title.into())));
        }
        let mut settings = Self::from_cells(&cells);
        let headers = || {
            grids
                .iter()
                .flat_map(|grid| grid.lines.iter().take(12))
                .flat_map(|line| &line.1)
                .map(|(_, cell)| key(&text_of(cell)))
        };
        if find(&cells, VERSION).is_none_or(|(_, text)| text != settings.version_text) {
            if headers().any(|header| header == "beginnode")
                && !headers().any(|header| header.starts_with("analysis"))
            {
                (settings.version, settings.version_text) = ([1, 0], "1.0.5".into());
            }
            let message = format!(
                "the version is not given, and by the columns it is taken to be {}",
                settings.version_text
            );
            tx.report(placed(
                Finding::info(codes::ASSUMED, message),
                "Model",
                None,
                Some(VERSION.into()),
            ));
        }
        if settings.version > [2, 3] {
            let message = format!(
                "SAF {} is newer than 2.3, the last that Purlin knows",
                settings.version_text
            );
            tx.report(placed(
                Finding::warning(codes::ASSUMED, message),
                "Model",
                None,
                Some(VERSION.into()),
            ));
        }
        let root = tx.store().structure()?.handle();
        let up = find(&cells, VERTICAL)
            .and_then(|(_, text)| meaning(UPS, &minus_in_words(&text)))
            .unwrap_or_default();
        if up == Up::MinusZ {
            let message = "a slab's Top is taken to be its side towards +Z, and a storey's height \
                           to count along -Z";
            tx.report(placed(
                Finding::warning(codes::ASSUMED, message),
                "Model",
                None,
                Some(VERTICAL.into()),
            ));
        }
        tx.update(root, |structure| structure.up = up)?;
        settings.put(&mut cells, up);
        tx.set(root, Carried::new(FORMAT.clone(), cells))?;
        Ok(settings)
    }

    fn carried(store: Store<'_>) -> Result<Cells> {
        let carried = store
            .structure()?
            .aspect::<Carried>()
            .filter(|carried| carried.format == *FORMAT);
        Ok(carried
            .map(|carried| carried.cells.clone())
            .unwrap_or_default())
    }

    pub(crate) fn of(store: Store<'_>) -> Result<Self> {
        Ok(Self::from_cells(&Self::carried(store)?))
    }

    /// Puts the legal word for each setting in its cell.
    fn put(&self, cells: &mut Cells, up: Up) {
        let words = [
            word(UPS, &up),
            word(CONVENTIONS, &self.convention),
            word(SYSTEMS, &self.imperial),
            Some(&*self.version_text),
        ];
        for (title, word) in [VERTICAL, SECTION_AXES, UNITS, VERSION]
            .into_iter()
            .zip(words)
        {
            let cell = Cell::Text(word.unwrap_or_default().into());
            match find(cells, title).map(|(index, _)| index) {
                Some(index) => cells[index].1 = cell,
                None => cells.push((title.into(), cell)),
            }
        }
    }

    pub(crate) fn write(&self, w: &mut Writer) -> Result<()> {
        let (structure, mut cells) = (w.store.structure()?, Self::carried(w.store)?);
        let is_new = cells.is_empty() || Self::from_cells(&cells).version != self.version;
        if cells.is_empty() {
            let fresh = [
                ("Name", structure.name().unwrap_or("Model")),
                ("Source application", "Purlin"),
            ];
            cells.extend(fresh.map(|(title, text)| (title.into(), Cell::Text(text.into()))));
        }
        if is_new && find(&cells, "National code").is_none() {
            cells.push(("National code".into(), Cell::Text("EC-Standard-EN".into())));
        }
        self.put(&mut cells, structure.up);
        let project = w
            .store
            .all::<CarriedRow>()
            .find(|row| row.format == *FORMAT && &*row.table == "Project");
        for (name, cells) in [
            ("Model", Some(cells)),
            ("Project", project.map(|row| row.cells.clone())),
        ] {
            let Some(cells) = cells else { continue };
            let (row, table) = (Out::new(cells, self.imperial), w.table(name));
            (table.upright, table.rows) = (true, vec![(0, row)]);
            w.tables.rotate_right(1);
        }
        Ok(())
    }
}

/// A sign is not punctuation here: "-Z vertical" must not read as "Z vertical".
fn minus_in_words(text: &str) -> String {
    text.strip_prefix(['-', '\u{2212}'])
        .map_or_else(|| text.into(), |rest| format!("minus {rest}"))
}
