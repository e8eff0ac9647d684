//! CompositeShapeDef, which gives the shape of a section as polygons.

use glam::DVec2;
use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{CarriedRow, Curve, Result, RowRole};
use purlin_structure::{Corner, ProfileShape};
use purlin_topology::internal::signed_area;

use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{CONTOUR, CONTOUR_MATERIAL, NAME, OUTLINES};
use crate::convention::Convention;
use crate::is_carried_in;
use crate::reader::Reader;
use crate::writer::{Numbering, Writer};

/// How many polygons of a carried row are looked at on writing.
const MAX_CARRIED_POLYGONS: usize = 99;

/// A row of the sheet.
pub(crate) struct SectionOutline {
    /// An error here is reported by each general section that names the row.
    pub(super) shape: Result<ProfileShape>,
    /// The names of the materials of its polygons.
    pub(super) materials: Vec<String>,
}

/// Twice the area of a polygon by the shoelace formula: positive if it turns from S towards T.
fn twice_signed_area(corners: &[Corner]) -> f64 {
    let following = corners.iter().cycle().skip(1);
    corners
        .iter()
        .zip(following)
        .map(|(corner, next)| corner.at.perp_dot(next.at))
        .sum()
}

/// A shape from lists of y and z in turn, in m. Each pair is turned into S and T, and S changes its
/// sign if the file's sections are mirrored. All polygons are reversed if their areas add up to
/// less than zero.
fn polygons(lists: impl Iterator<Item = Vec<f64>>, convention: Convention) -> ProfileShape {
    let corner = |pair: &[f64]| {
        let offset = convention.read_offset(pair[0], pair[1]);
        let along_s = if convention.mirrored {
            0.0 - offset.x
        } else {
            offset.x
        };
        Corner::new(along_s, offset.y, 0.0)
    };
    let mut contours: Vec<Vec<Corner>> = lists
        .map(|list| list.chunks_exact(2).map(corner).collect())
        .collect();
    let total: f64 = contours
        .iter()
        .map(|contour| twice_signed_area(contour))
        .sum();
    if total < 0.0 {
        for contour in &mut contours {
            contour.reverse();
        }
    }
    ProfileShape::Polygons(contours)
}

/// The valid shape that the polygons of a row give.
fn read_shape(row: &Row, convention: Convention) -> Result<ProfileShape> {
    let mut lists = Vec::new();
    for number in row.numbers_of(&CONTOUR) {
        let list = row.list(CONTOUR.nth(number))?;
        if list.len() % 2 != 0 {
            return Err(row
                .bad(CONTOUR.nth(number), "must be pairs of y and z")
                .into());
        }
        lists.push(list);
    }
    let shape = polygons(lists.into_iter(), convention);
    shape
        .validate()
        .map_err(|error| row.blame(CONTOUR.nth(1), error))?;
    Ok(shape)
}

/// Notes each row for the sections that name it. The rows are carried along as they are, for their
/// names, ids and materials.
pub(super) fn read_all(reader: &mut Reader) -> Result<()> {
    for (table, index) in reader.rows(&OUTLINES) {
        let row = Row::new(table, index);
        let shape = read_shape(&row, reader.registry.convention);
        let materials = row
            .numbers_of(&CONTOUR_MATERIAL)
            .into_iter()
            .filter_map(|number| row.peek(CONTOUR_MATERIAL.nth(number)))
            .map(String::from)
            .collect();
        let name = row.peek(&NAME).unwrap_or_default().into();
        reader
            .registry
            .outlines
            .entry(name)
            .or_insert(SectionOutline { shape, materials });
        reader.carry(table, index, RowRole::Other)?;
    }
    Ok(())
}

/// The shape that the carried row with this name gives, which may not be valid.
pub(super) fn carried_shape(writer: &Writer, name: &str) -> Option<ProfileShape> {
    let store = writer.store;
    let carried = store
        .named(name)
        .iter()
        .filter_map(|bearer| store.cast::<CarriedRow>(*bearer))
        .find(|row| is_carried_in(row, OUTLINES.name))?;
    let row = OutRow::new(&carried.value().cells[..], writer.imperial);
    // A polygon whose cell is empty or cannot be read is passed over.
    let lists = (1..=MAX_CARRIED_POLYGONS).filter_map(|number| row.kept_list(CONTOUR.nth(number)));
    Some(polygons(lists, writer.convention))
}

/// The corners of a polygon along a contour, along S and T. A fillet becomes short, equal sides. It
/// gets two for each step between its stations, which are near enough for it to turn little.
fn polygon_along(contour: &[Curve]) -> Vec<DVec2> {
    let mut points = Vec::new();
    for curve in contour {
        let sides = if curve.is_line() {
            1
        } else {
            // The stations include both ends, and an arc turns by at most 22.5° between two.
            2 * (curve.stations().count() - 1)
        };
        for side in 0..sides {
            let distance = curve.length() * side as f64 / sides as f64;
            points.push(curve.point_at(distance).truncate());
        }
    }
    points
}

/// A polygon along S and T as the text of a cell: `y;z|y;z|y;z`.
/// If the file's sections are mirrored, S changes its sign, and the points are reversed so that the
/// polygon still turns the same way.
fn polygon_text(out: &OutRow, mut points: Vec<DVec2>, convention: Convention) -> String {
    if convention.mirrored {
        points.reverse();
        for point in &mut points {
            point.x = -point.x;
        }
    }
    let pair = |point: DVec2| {
        convention
            .write_offset(point)
            .map(|value| out.list_entry(&CONTOUR, value))
            .join(";")
    };
    points.into_iter().map(pair).collect::<Vec<_>>().join("|")
}

/// A row that has been written.
pub(super) struct WrittenOutline {
    pub(super) name: String,
    /// False if the shape has fillets, which the polygons only come near.
    pub(super) is_exact: bool,
}

/// Writes a shape under a name that is like the wanted one. Its holes get no material.
pub(super) fn write(
    writer: &mut Writer,
    shape: &ProfileShape,
    wanted_name: &str,
    material: Option<&str>,
) -> WrittenOutline {
    let name = writer.fresh_name(&OUTLINES, wanted_name, Numbering::IfTaken);
    let mut out = writer.blank_row();
    let mut is_exact = true;
    for (number, contour) in (1..).zip(shape.outlines()) {
        is_exact &= contour.iter().all(Curve::is_line);
        // A hole runs clockwise, and so has a negative area.
        if let Some(material) = material
            && signed_area(&contour) > 0.0
        {
            out.text(CONTOUR_MATERIAL.nth(number), material);
        }
        let text = polygon_text(&out, polygon_along(&contour), writer.convention);
        out.text(CONTOUR.nth(number), text);
    }
    out.text(&NAME, &name);
    writer.push(&OUTLINES, None, out);
    WrittenOutline { name, is_exact }
}
