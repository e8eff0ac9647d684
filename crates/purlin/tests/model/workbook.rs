//! Workbooks as cells, made and read without Purlin.

use std::io::{Cursor, Write};

use calamine::{Data, Reader};

/// Sheets from text: a line with `#` names a sheet, and the others are rows with `|` between cells.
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
    let (mut old, mut new) = (
        zip::ZipArchive::new(Cursor::new(book)).unwrap(),
        zip::ZipWriter::new(Cursor::new(Vec::new())),
    );
    for index in 0..old.len() {
        let part = old.by_index(index).unwrap();
        new.start_file(
            part.name().unwrap().to_string(),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        new.write_all(
            std::io::read_to_string(part)
                .unwrap()
                .replace(from, to)
                .as_bytes(),
        )
        .unwrap();
    }
    new.finish().unwrap().into_inner()
}

/// Letters and digits alone, without a unit.
pub(crate) fn plain(text: &str) -> String {
    text.split('[')
        .next()
        .unwrap()
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect::<String>()
        .to_lowercase()
}

/// The cells of a row that are not empty, under their plain headers.
pub(crate) type Row = Vec<(String, String)>;

/// Each sheet by its name. The settings are one row.
pub(crate) fn sheets(bytes: &[u8]) -> Vec<(String, Vec<Row>)> {
    let mut book = calamine::Xlsx::new(Cursor::new(bytes)).unwrap();
    let text = |cell: &Data| {
        if let Data::DateTime(date) = cell {
            date.as_f64().to_string()
        } else {
            cell.to_string().trim().to_owned()
        }
    };
    let sheet = |(name, range): (String, calamine::Range<Data>)| {
        let mut lines: Vec<Vec<String>> = range
            .rows()
            .map(|row| row.iter().map(text).collect())
            .collect();
        if ["Model", "Project"].contains(&&*name) {
            lines = [0, 1]
                .map(|column| {
                    lines
                        .iter()
                        .map(|line| line.get(column).cloned().unwrap_or_default())
                        .collect()
                })
                .into();
        }
        let row = |line: &Vec<String>| -> Row {
            lines[0]
                .iter()
                .zip(line)
                .filter(|(_, cell)| !cell.is_empty())
                .map(|(header, cell)| (plain(header), cell.clone()))
                .collect()
        };
        (
            name,
            lines
                .iter()
                .skip(1)
                .map(row)
                .filter(|row| !row.is_empty())
                .collect(),
        )
    };
    book.worksheets().into_iter().map(sheet).collect()
}

/// All that a column of a sheet holds.
pub(crate) fn column(bytes: &[u8], sheet: &str, header: &str) -> Vec<String> {
    let rows = sheets(bytes)
        .into_iter()
        .filter(|(name, _)| name == sheet)
        .flat_map(|(_, rows)| rows);
    rows.flatten()
        .filter(|(own, _)| *own == plain(header))
        .map(|(_, cell)| cell)
        .collect()
}
