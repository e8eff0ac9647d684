//! StructuralCrossSection. Its x axis is the major one, which is S.

use purlin_core::{Entity, Handle, Result, Transaction, codes};
use purlin_exchange::{meaning, same_word};
use purlin_structure::internal::ProfileShapeInternals;
use purlin_structure::{
    Material, MaterialProfile, PlacementPoint, ProfileShape, SectionProperties,
};
use serde_json::Value;

use super::shapes::{SHAPES, shape, spell};
use crate::attributes::*;
use crate::document::text_of;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::Writer;

/// The parameters, each with its symbol if the file gives one.
fn parameters(row: &Row) -> Result<Vec<(Option<String>, f64)>> {
    let named = |(symbol, value): (&String, &Value)| (Some(symbol.clone()), value.clone());
    let listed = |item: Value| match text_of(&item).split_once('=') {
        Some((symbol, value)) => (Some(symbol.trim().into()), value.into()),
        None => (None, item),
    };
    let all: Vec<(Option<String>, Value)> = match row.value(&PARAMETERS) {
        Some(Value::Object(fields)) => fields
            .values()
            .find_map(Value::as_object)
            .unwrap_or(fields)
            .iter()
            .map(named)
            .collect(),
        _ => row.items(&PARAMETERS).into_iter().map(listed).collect(),
    };
    all.into_iter()
        .map(|(symbol, value)| Ok((symbol, row.in_si(&PARAMETERS, &value)?)))
        .collect()
}

/// The values in the order of the symbols. `T` and `t` differ, and the depth goes by several
/// letters.
fn in_order(symbols: &str, given: &[(Option<String>, f64)]) -> Option<Vec<f64>> {
    let (needed, optional) = symbols.split_once('|').unwrap_or((symbols, ""));
    let (count, symbols) = (
        needed.split_whitespace().count(),
        needed.split_whitespace().chain(optional.split_whitespace()),
    );
    let value = |(index, symbol): (usize, &str)| {
        let is_depth = |symbol: &str| ["h", "d"].contains(&&*symbol.to_lowercase());
        let alike = |own: &str| {
            (own.eq_ignore_ascii_case(symbol) && !symbol.eq_ignore_ascii_case("t"))
                || (is_depth(own) && is_depth(symbol))
        };
        let by_name = |test: &dyn Fn(&str) -> bool| {
            given
                .iter()
                .find(|(own, _)| own.as_deref().is_some_and(test))
        };
        let found = by_name(&|own| own == symbol)
            .or(by_name(&alike))
            .or(given.get(index).filter(|(own, _)| own.is_none()));
        found
            .map(|(_, value)| *value)
            .or((index >= count).then_some(0.0))
    };
    symbols
        .enumerate()
        .map(value)
        .collect::<Option<Vec<f64>>>()
        .filter(|values| values.len() >= given.len())
}

fn read_shape(row: &Row) -> Result<Option<ProfileShape>> {
    let given = parameters(row)?;
    let name = row
        .text(&SHAPE)
        .filter(|name| !same_word(name, "Unknown") && !same_word(name, "Others"));
    let name = name.or_else(|| {
        in_order("H B", &given)
            .filter(|_| !row.has(&SHAPE) && given.iter().all(|(symbol, _)| symbol.is_some()))?;
        row.assume(
            &SHAPE,
            "the shape is not given, and by its parameters it is taken to be rectangular",
        );
        Some("Rectangular".into())
    });
    let known = name
        .as_ref()
        .and_then(|name| SHAPES.iter().find(|(known, _)| same_word(known, name)));
    let Some(shape) = known.and_then(|(name, symbols)| shape(name, &in_order(symbols, &given)?))
    else {
        [&SHAPE, &PARAMETERS]
            .into_iter()
            .for_each(|attribute| row.keep(attribute));
        if let Some(name) = name {
            let message = format!(
                "\"{name}\" with {} parameters is not a shape that Purlin knows, so only stated \
                 properties count",
                given.len()
            );
            row.warn(&SHAPE, codes::NOT_MODELLED, message);
        }
        return Ok(None);
    };
    shape
        .validate()
        .map(|()| Some(shape))
        .map_err(|error| error.map(|finding| row.at(&PARAMETERS, finding)))
}

/// Tekla gives the type of a section's material in place of its name.
fn read_material(tx: &Transaction, known: &Known, row: &Row) -> Result<Option<Handle<Material>>> {
    known.optional(row, &MATERIAL).or_else(|error| {
        let kind = row
            .text(&MATERIAL)
            .and_then(|word| meaning(super::material::KINDS, &word));
        let alike: Vec<_> = tx
            .store()
            .all::<Material>()
            .filter(|material| Some(material.kind) == kind)
            .collect();
        let [only] = alike[..] else { return Err(error) };
        row.assume(
            &MATERIAL,
            format!(
                "the type of a material stands here, and is taken to mean {}",
                tx.store().label(only)
            ),
        );
        Ok(Some(only.handle()))
    })
}

fn slots(properties: &mut SectionProperties) -> [(&'static Attribute, &mut Option<f64>); 6] {
    let SectionProperties {
        area,
        inertia_s,
        inertia_t,
        torsion,
        plastic_s,
        plastic_t,
        ..
    } = properties;
    [
        (&AREA, area),
        (&IX, inertia_s),
        (&IY, inertia_t),
        (&J, torsion),
        (&ZX, plastic_s),
        (&ZY, plastic_t),
    ]
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let mut section = MaterialProfile::default();
    section.material = row.spare(&MATERIAL, read_material(tx, known, row));
    section.profile.shape = row.spare(
        &PARAMETERS,
        read_shape(row).inspect_err(|_| row.keep(&SHAPE)),
    );
    slots(&mut section.profile.stated)
        .into_iter()
        .for_each(|(attribute, slot)| *slot = row.unless_zero(attribute));
    // These follow from the rest, and are worked out again when that changes.
    let derived = if section.profile.shape.is_some() {
        &[&RX, &RY, &EX, &EY][..]
    } else {
        &[&RX, &RY]
    };
    derived
        .iter()
        .for_each(|attribute| _ = row.value(attribute));
    let mut own = section
        .profile
        .shape
        .as_ref()
        .map(ProfileShape::plane_properties)
        .unwrap_or_default();
    for ((attribute, stated), (_, own)) in slots(&mut section.profile.stated)
        .into_iter()
        .zip(slots(&mut own))
    {
        if let Some(ratio) = stated
            .zip(*own)
            .map(|(stated, own)| stated / own)
            .filter(|ratio| !(0.67..1.5).contains(ratio))
        {
            row.warn(
                attribute,
                codes::IMPLAUSIBLE_VALUE,
                format!(
                    "this is {ratio:.3} times what the shape gives, and is the value that counts"
                ),
            );
        }
    }
    Ok(tx.add(section)?.entity())
}

pub(super) fn write(w: &mut Writer) {
    for section in w.store.all::<MaterialProfile>() {
        let (mut out, profile) = (w.draft(&SECTIONS), &section.profile);
        let (spelt, mut stated) = (profile.shape.as_ref().and_then(spell), profile.stated);
        out.set(
            &MATERIAL,
            section.material.and_then(|material| w.key(material)),
        );
        match &spelt {
            Some((name, parameters)) => out
                .set(&SHAPE, *name)
                .numbers(&PARAMETERS, parameters.iter().copied()),
            None => out
                .set(&SHAPE, "Others")
                .implied(true)
                .set(&PARAMETERS, "0")
                .implied(true),
        };
        let is_whole = match (&profile.shape, spelt) {
            (Some(ProfileShape::Polygons(_)), spelt) => spelt.is_some(),
            (own, spelt) => *own == spelt.and_then(|(name, parameters)| shape(name, &parameters)),
        };
        if !is_whole {
            stated = profile.properties();
            out.depends_on(&profile.shape);
            w.losses.convert(
                "a shape that XMI lacks is written by its properties",
                section,
            );
        }
        if stated.inertia_st.is_some_and(|product| product != 0.0) {
            w.losses.lose_behaviour("a product of area", section);
        }
        if profile
            .designation
            .as_deref()
            .is_some_and(|own| Some(own) != section.name())
            || profile.stated.warping.is_some()
        {
            w.losses.lose(
                "the designation and the warping constant of a section",
                section,
            );
        }
        slots(&mut stated)
            .into_iter()
            .for_each(|(attribute, value)| _ = out.number(attribute, *value));
        let corners = [PlacementPoint::LeftTop, PlacementPoint::RightBottom]
            .map(|corner| profile.point(corner, false));
        let reach = corners[0]
            .zip(corners[1])
            .map(|(a, b)| a.abs().max(b.abs()));
        for (inertia, reach, [radius, modulus]) in [
            (stated.inertia_s, reach.map(|reach| reach.y), [&RX, &EX]),
            (stated.inertia_t, reach.map(|reach| reach.x), [&RY, &EY]),
        ] {
            out.number(
                radius,
                inertia
                    .zip(stated.area)
                    .map(|(inertia, area)| (inertia / area).sqrt()),
            );
            out.number(
                modulus,
                inertia
                    .zip(reach.filter(|reach| *reach > 0.0))
                    .map(|(inertia, reach)| inertia / reach),
            );
        }
        w.push(out, section.entity(), "CS");
    }
}
