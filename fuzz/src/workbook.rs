//! A workbook as plain text, since next to no mutation of a zip file gets past its checksums. A
//! line with `#` names a sheet, and the others are rows with tabs between cells.

use std::io::{Cursor, Write};

use calamine::{Reader, Xlsx};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The namespace of the relationships between the parts of an Office Open XML file.
const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The text of an .xlsx file. Every cell is followed by a tab.
pub(crate) fn as_text(book: &[u8]) -> String {
    let mut text = String::new();
    for (name, cells) in Xlsx::new(Cursor::new(book)).unwrap().worksheets() {
        text += &format!("#{name}\n");
        for row in cells.rows() {
            for cell in row {
                text += &format!("{cell}\t");
            }
            text.push('\n');
        }
    }
    text
}

/// An .xlsx file with the sheets of a text. It has only the parts that reading needs, so Excel
/// might not open it.
pub(crate) fn from_text(text: &str) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add_part = |path: &str, xml: String| {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        zip.start_file(path, options).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };

    // Each sheet is a part of its own, with an entry in the workbook and a link from that entry.
    let mut entries = String::new();
    let mut links = String::new();
    // A `#` anywhere starts a sheet, whose name is the rest of that line. A piece without a line
    // break is dropped, as is the empty piece before a leading `#`.
    let sheets = text.split('#').filter_map(|sheet| sheet.split_once('\n'));
    for (index, (name, lines)) in sheets.enumerate() {
        let path = format!("worksheets/{index}.xml");
        let rows: String = lines.lines().map(row_xml).collect();
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        add_part(&format!("xl/{path}"), sheet);

        let name = escaped(name);
        let link_id = format!("r{index}");
        entries += &format!(r#"<sheet name="{name}" sheetId="{index}" r:id="{link_id}"/>"#);
        links += &link_xml(&link_id, "worksheet", &path);
    }

    let workbook = format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{entries}</sheets></workbook>"#);
    add_part("xl/workbook.xml", workbook);
    add_part(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>"),
    );
    let root_link = link_xml("r", "officeDocument", "xl/workbook.xml");
    add_part(
        "_rels/.rels",
        format!("<Relationships>{root_link}</Relationships>"),
    );
    zip.finish().unwrap().into_inner()
}

/// A link to the part at `path`, which is of a `kind` that the format names.
fn link_xml(id: &str, kind: &str, path: &str) -> String {
    format!(r#"<Relationship Id="{id}" Type="{OFFICE}/{kind}" Target="{path}"/>"#)
}

/// A row of a sheet, from a line with tabs between its cells.
fn row_xml(line: &str) -> String {
    let cells: String = line.split('\t').map(cell_xml).collect();
    format!("<row>{cells}</row>")
}

/// A cell with a number if the text reads as one, and otherwise with the text.
fn cell_xml(text: &str) -> String {
    match text.parse::<f64>() {
        Ok(number) => format!("<c><v>{number:?}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, escaped(text)),
    }
}

/// Text as the content of an XML element, or as an attribute in double quotes.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
}
