//! Workbooks as cells, made and read without Purlin.

use std::io::{Cursor, Write};

use calamine::{Data, Reader};

/// Sheets from text: a line with `#` names a sheet, and the others are rows with `|` between cells.
/// A cell that reads as a number is written as one, unless it starts with `'`.
pub(crate) fn workbook(text: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for sheet in text.split('#').skip(1) {
        let (name, rows) = sheet.split_once('\n').unwrap();
        let tab = book.add_worksheet().set_name(name.trim()).unwrap();
        for (row, line) in (0..).zip(rows.lines()) {
            for (column, cell) in (0..)
                .zip(line.split('|').map(str::trim))
                .filter(|(_, cell)| !cell.is_empty())
            {
                match cell.parse::<f64>() {
                    Ok(number) => tab.write_number(row, column, number).unwrap(),
                    Err(_) => tab
                        .write_string(row, column, cell.trim_start_matches('\''))
                        .unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

/// A workbook with some of its XML replaced.
pub(crate) fn rewritten(book: &[u8], from: &str, to: &str) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let part = old.by_index(index).unwrap();
        let name = part.name().unwrap().to_string();
        let xml = std::io::read_to_string(part).unwrap();
        new.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        new.write_all(xml.replace(from, to).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

/// Letters and digits alone, in lower case and without a unit in square brackets.
pub(crate) fn plain(text: &str) -> String {
    text.split('[')
        .next()
        .unwrap()
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect::<String>()
        .to_lowercase()
}

/// A cell that is not empty.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell {
    /// The [`plain`] header of its column.
    pub(crate) header: String,
    pub(crate) text: String,
}

/// The cells of a row that are not empty.
pub(crate) type Row = Vec<Cell>;

/// One sheet of a workbook.
pub(crate) struct Worksheet {
    pub(crate) name: String,
    /// The rows below the headers that are not empty. A sheet of settings is one row.
    pub(crate) rows: Vec<Row>,
}

/// What a cell holds, trimmed. A date is given as its serial number.
fn cell_text(cell: &Data) -> String {
    if let Data::DateTime(date) = cell {
        date.as_f64().to_string()
    } else {
        cell.to_string().trim().to_owned()
    }
}

/// Pairs the cells of a line that are not empty with their headers.
fn row_under(headers: &[String], line: &[String]) -> Row {
    headers
        .iter()
        .zip(line)
        .filter(|(_, text)| !text.is_empty())
        .map(|(header, text)| Cell {
            header: plain(header),
            text: text.clone(),
        })
        .collect()
}

fn worksheet(name: String, range: &calamine::Range<Data>) -> Worksheet {
    let mut lines: Vec<Vec<String>> = range
        .rows()
        .map(|row| row.iter().map(cell_text).collect())
        .collect();
    if ["Model", "Project"].contains(&&*name) {
        // Settings have their headers down the first column, and their values down the second.
        let column = |index: usize| {
            lines
                .iter()
                .map(|line| line.get(index).cloned().unwrap_or_default())
                .collect()
        };
        lines = vec![column(0), column(1)];
    }
    let rows = lines
        .iter()
        .skip(1)
        .map(|line| row_under(&lines[0], line))
        .filter(|row| !row.is_empty())
        .collect();
    Worksheet { name, rows }
}

/// Every sheet of a workbook.
pub(crate) fn sheets(bytes: &[u8]) -> Vec<Worksheet> {
    let mut book = calamine::Xlsx::new(Cursor::new(bytes)).unwrap();
    book.worksheets()
        .into_iter()
        .map(|(name, range)| worksheet(name, &range))
        .collect()
}

/// All that a column of a sheet holds.
pub(crate) fn column(bytes: &[u8], sheet_name: &str, header: &str) -> Vec<String> {
    let rows = sheets(bytes)
        .into_iter()
        .filter(|sheet| sheet.name == sheet_name)
        .flat_map(|sheet| sheet.rows);
    rows.flatten()
        .filter(|cell| cell.header == plain(header))
        .map(|cell| cell.text)
        .collect()
}
