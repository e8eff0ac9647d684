//! StructuralCrossSection. Its x axis is the major one, which is S, and its y axis is T.
//!
//! A row gives its numbers in SI. A cell that is read or marked as used is written anew when the
//! section changes, and one that is carried along stays as the file had it. `tolerate` reports an
//! error, carries its cell along and gives `None`.

use std::ops::Range;

use purlin_core::{Entity, Handle, Result, Transaction, View, codes};
use purlin_exchange::{meaning, same_word};
use purlin_structure::internal::ProfileShapeInternals;
use purlin_structure::{
    Material, MaterialProfile, PlacementPoint, Profile, ProfileShape, SectionProperties,
};
use serde_json::Value;

use super::material;
use super::shapes::{SHAPES, Spelt, shape, spell};
use crate::attributes::{
    AREA, Attribute, EX, EY, IX, IY, J, MATERIAL, PARAMETERS, RX, RY, SECTIONS, SHAPE, ZX, ZY,
};
use crate::context::Context;
use crate::document::text_of;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// A stated property draws a warning unless it is within these multiples of what the shape gives.
const PLAUSIBLE_RATIOS: Range<f64> = 0.67..1.5;

/// The properties that a row states, each with its cell.
fn stated_cells(properties: &mut SectionProperties) -> [(&'static Attribute, &mut Option<f64>); 6] {
    [
        (&AREA, &mut properties.area),
        (&IX, &mut properties.inertia_s),
        (&IY, &mut properties.inertia_t),
        (&J, &mut properties.torsion),
        (&ZX, &mut properties.plastic_s),
        (&ZY, &mut properties.plastic_t),
    ]
}

/// Adds the section of a row. A material, a shape or a property that cannot be read costs only
/// that.
pub(super) fn read(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let mut section = MaterialProfile::default();
    section.material = row.tolerate(&MATERIAL, read_material(tx, context, row));
    let shape = read_shape(row);
    if shape.is_err() {
        row.carry_along(&SHAPE);
    }
    section.profile.shape = row.tolerate(&PARAMETERS, shape);
    for (attribute, property) in stated_cells(&mut section.profile.stated) {
        *property = row.number_unless_zero(attribute);
    }
    // These follow from the rest, and are worked out again when that changes.
    row.mark_used(&RX);
    row.mark_used(&RY);
    if let Some(shape) = &section.profile.shape {
        row.mark_used(&EX);
        row.mark_used(&EY);
        warn_of_implausible(row, section.profile.stated, shape.plane_properties());
    }
    Ok(tx.add(section)?.entity())
}

/// Warns of each stated property that is far from that of the shape.
fn warn_of_implausible(row: &Row, mut stated: SectionProperties, mut of_shape: SectionProperties) {
    let pairs = stated_cells(&mut stated)
        .into_iter()
        .zip(stated_cells(&mut of_shape));
    for ((attribute, stated), (_, of_shape)) in pairs {
        // A shape gives only its area and its moments of area here, so the rest is not compared.
        let (Some(stated), Some(of_shape)) = (*stated, *of_shape) else {
            continue;
        };
        let ratio = stated / of_shape;
        if !PLAUSIBLE_RATIOS.contains(&ratio) {
            let message = format!(
                "this is {ratio:.3} times what the shape gives, and is the value that counts"
            );
            row.warn(attribute, codes::IMPLAUSIBLE_VALUE, message);
        }
    }
}

/// The material that a row names. Tekla gives the type of the material in place of its name, which
/// will do if only one material is of that type.
fn read_material(
    tx: &Transaction,
    context: &Context,
    row: &Row,
) -> Result<Option<Handle<Material>>> {
    let error = match context.optional_element(row, &MATERIAL) {
        Ok(material) => return Ok(material),
        Err(error) => error,
    };
    let store = tx.store();
    let kind = row
        .text(&MATERIAL)
        .and_then(|word| meaning(material::KINDS, &word));
    let of_kind: Vec<_> = store
        .all::<Material>()
        .filter(|material| Some(material.kind) == kind)
        .collect();
    let [only] = of_kind[..] else {
        return Err(error);
    };
    let message = format!(
        "the type of a material stands here, and is taken to mean {}",
        store.label(only)
    );
    row.assume(&MATERIAL, message);
    Ok(Some(only.handle()))
}

/// The shape of a row. `None` if it has none, or one that Purlin does not know; its name and
/// parameters are then carried along.
fn read_shape(row: &Row) -> Result<Option<ProfileShape>> {
    let given = read_parameters(row)?;
    let name = read_shape_name(row, &given);
    if let Some(name) = &name
        && let Some((name, symbols)) = SHAPES.iter().find(|(listed, _)| same_word(listed, name))
        && let Some(sizes) = in_order(symbols, &given)
        && let Some(shape) = shape(name, &sizes)
    {
        shape
            .validate()
            .map_err(|error| error.map(|finding| row.at(&PARAMETERS, finding)))?;
        return Ok(Some(shape));
    }
    row.carry_along(&SHAPE);
    row.carry_along(&PARAMETERS);
    if let Some(name) = name {
        let message = format!(
            "\"{name}\" with {} parameters is not a shape that Purlin knows, so only stated \
             properties count",
            given.len()
        );
        row.warn(&SHAPE, codes::NOT_MODELLED, message);
    }
    Ok(None)
}

/// The name of a row's shape, or `None` for Unknown and Others. An empty cell means a rectangle if
/// the parameters all have symbols, and are just a depth and a width.
fn read_shape_name(row: &Row, given: &[Parameter]) -> Option<String> {
    if let Some(name) = row.text(&SHAPE) {
        let says_nothing = same_word(&name, "Unknown") || same_word(&name, "Others");
        return if says_nothing { None } else { Some(name) };
    }
    let all_have_symbols = given.iter().all(|parameter| parameter.symbol.is_some());
    if !all_have_symbols || in_order("H B", given).is_none() {
        return None;
    }
    row.assume(
        &SHAPE,
        "the shape is not given, and by its parameters it is taken to be rectangular",
    );
    Some("Rectangular".into())
}

/// One size of a shape.
struct Parameter {
    /// `None` if the file gives only its place in the list.
    symbol: Option<String>,
    /// In metres.
    size: f64,
}

/// The parameters of a row: as `300;150`, as `H=300;B=150`, or as an object by their symbols, which
/// may stand inside another.
fn read_parameters(row: &Row) -> Result<Vec<Parameter>> {
    let parameter = |symbol: Option<&str>, value: &Value| {
        Ok(Parameter {
            symbol: symbol.map(str::to_owned),
            size: row.in_si(&PARAMETERS, value)?,
        })
    };
    if let Some(Value::Object(outer)) = row.value(&PARAMETERS) {
        let by_symbol = outer.values().find_map(Value::as_object).unwrap_or(outer);
        return by_symbol
            .iter()
            .map(|(symbol, value)| parameter(Some(symbol), value))
            .collect();
    }
    row.entries(&PARAMETERS)
        .iter()
        .map(|entry| match text_of(entry).split_once('=') {
            Some((symbol, value)) => parameter(Some(symbol.trim()), &value.into()),
            None => parameter(None, entry),
        })
        .collect()
}

/// The sizes in the order of some symbols, such as `D B T t | r`. A size whose symbol is after the
/// bar is zero if it is not given. `None` if any other size is missing, or if more are given than
/// there are symbols.
fn in_order(symbols: &str, given: &[Parameter]) -> Option<Vec<f64>> {
    let (needed, optional) = symbols.split_once('|').unwrap_or((symbols, ""));
    let mut sizes = Vec::new();
    for symbol in needed.split_whitespace() {
        sizes.push(size_for(symbol, sizes.len(), given)?);
    }
    for symbol in optional.split_whitespace() {
        sizes.push(size_for(symbol, sizes.len(), given).unwrap_or(0.0));
    }
    if given.len() > sizes.len() {
        None
    } else {
        Some(sizes)
    }
}

/// The size that is given under this very symbol, or else under one that means the same, or else
/// without a symbol at this index.
fn size_for(symbol: &str, index: usize, given: &[Parameter]) -> Option<f64> {
    let exact = given
        .iter()
        .find(|parameter| parameter.symbol.as_deref() == Some(symbol));
    let alike = given.iter().find(|parameter| {
        parameter
            .symbol
            .as_deref()
            .is_some_and(|other| means_the_same(other, symbol))
    });
    let by_place = given
        .get(index)
        .filter(|parameter| parameter.symbol.is_none());
    Some(exact.or(alike).or(by_place)?.size)
}

/// Whether two symbols are one but for their case, or are both for the depth, which is H or D. But
/// `T` and `t` differ: they are the thicknesses of the flange and of the web.
fn means_the_same(a: &str, b: &str) -> bool {
    let is_depth = |symbol: &str| ["h", "d"].contains(&&*symbol.to_lowercase());
    (a.eq_ignore_ascii_case(b) && !b.eq_ignore_ascii_case("t")) || (is_depth(a) && is_depth(b))
}

/// Writes a row for each section.
pub(super) fn write(writer: &mut Writer) {
    for section in writer.store.all::<MaterialProfile>() {
        write_section(writer, section);
    }
}

/// Writes the row of one section. If its shape cannot be written exactly, all its properties are
/// stated.
fn write_section(writer: &mut Writer, section: View<'_, MaterialProfile>) {
    let profile = &section.profile;
    let mut draft = writer.draft(&SECTIONS);
    draft.set(
        &MATERIAL,
        section.material.and_then(|material| writer.key(material)),
    );
    let spelt = profile.shape.as_ref().and_then(spell);
    if let Some(Spelt { name, parameters }) = &spelt {
        draft
            .set(&SHAPE, *name)
            .numbers(&PARAMETERS, parameters.iter().copied());
    } else {
        draft.set(&SHAPE, "Others").implied(true);
        draft.set(&PARAMETERS, "0").implied(true);
    }
    let is_exact = match &profile.shape {
        // `spell` gives a polygon a name only if it would be read back the same, but for rounding.
        Some(ProfileShape::Polygons(_)) => spelt.is_some(),
        shape => *shape == spelt.as_ref().and_then(Spelt::read_back),
    };
    let mut properties = profile.stated;
    if !is_exact {
        // These are the stated properties, and those of the shape where none is stated.
        properties = profile.properties();
        // No cell need show a change of this shape, so the row is told to count one as an edit.
        draft.depends_on(&profile.shape);
        writer.losses.convert(
            "a shape that XMI lacks is written by its properties",
            section,
        );
    }
    if properties.inertia_st.is_some_and(|product| product != 0.0) {
        writer.losses.lose_behaviour("a product of area", section);
    }
    let designation = profile.designation.as_deref();
    let loses_designation = designation.is_some() && designation != section.name();
    if loses_designation || profile.stated.warping.is_some() {
        writer.losses.lose(
            "the designation and the warping constant of a section",
            section,
        );
    }
    // A property that is not known is written as zero, which is read as not stated.
    for (attribute, property) in stated_cells(&mut properties) {
        draft.number(attribute, *property);
    }
    write_derived(&mut draft, profile, &properties);
    writer.push(draft, section.entity(), "CS");
}

/// Sets the radii of gyration, √(I / A), and the elastic moduli, I / c, as far as the `properties`
/// give them. Here c is the distance from the centroid to the farthest fibre of the profile.
fn write_derived(draft: &mut Draft, profile: &Profile, properties: &SectionProperties) {
    let mirrored = false;
    // Both corners are from the centroid, along S and T, and are `None` without a shape.
    let left_top = profile.point(PlacementPoint::LeftTop, mirrored);
    let right_bottom = profile.point(PlacementPoint::RightBottom, mirrored);
    let farthest = left_top
        .zip(right_bottom)
        .map(|(a, b)| a.abs().max(b.abs()));
    let radius = |inertia: Option<f64>| Some((inertia? / properties.area?).sqrt());
    let modulus = |inertia: Option<f64>, fibre: Option<f64>| {
        Some(inertia? / fibre.filter(|fibre| *fibre > 0.0)?)
    };
    // Bending about S strains the fibres that are farthest along T, and the other way round.
    let along_s = farthest.map(|farthest| farthest.x);
    let along_t = farthest.map(|farthest| farthest.y);
    draft
        .number(&RX, radius(properties.inertia_s))
        .number(&EX, modulus(properties.inertia_s, along_t))
        .number(&RY, radius(properties.inertia_t))
        .number(&EY, modulus(properties.inertia_t, along_s));
}
