//! A workbook as plain text, since next to no mutation of a zip file gets past its checksums. A
//! line with `#` names a sheet, and the others are rows with tabs between cells.

use std::io::{Cursor, Write};

use calamine::{Reader, Xlsx};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

pub(crate) fn as_text(book: &[u8]) -> String {
    let mut text = String::new();
    for (name, cells) in Xlsx::new(Cursor::new(book)).unwrap().worksheets() {
        text.extend(["#", &name, "\n"]);
        text.extend(cells.rows().map(|row| {
            row.iter()
                .map(|cell| format!("{cell}\t"))
                .collect::<String>()
                + "\n"
        }));
    }
    text
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
}

fn row(line: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(number) => format!("<c><v>{number:?}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, escaped(text)),
    };
    format!(
        "<row>{}</row>",
        line.split('\t').map(cell).collect::<String>()
    )
}

pub(crate) fn from_text(text: &str) -> Vec<u8> {
    let (mut zip, mut sheets, mut links) = (
        ZipWriter::new(Cursor::new(Vec::new())),
        String::new(),
        String::new(),
    );
    let mut add = |name: &str, xml: String| {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    for (n, (name, rows)) in text
        .split('#')
        .filter_map(|sheet| sheet.split_once('\n'))
        .enumerate()
    {
        let rows: String = rows.lines().map(row).collect();
        add(
            &format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
        sheets.push_str(&format!(
            r#"<sheet name="{}" sheetId="{n}" r:id="r{n}"/>"#,
            escaped(name)
        ));
        links.push_str(&format!(
            r#"<Relationship Id="r{n}" Type="{OFFICE}/worksheet" Target="worksheets/{n}.xml"/>"#
        ));
    }
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{sheets}</sheets></workbook>"#),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>"),
    );
    let main = format!(
        r#"<Relationship Id="r" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    add(
        "_rels/.rels",
        format!("<Relationships>{main}</Relationships>"),
    );
    zip.finish().unwrap().into_inner()
}
