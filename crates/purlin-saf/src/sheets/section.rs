//! StructuralCrossSection and CompositeShapeDef.

use glam::DVec2;
use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{CarriedRow, Cell, Entity, Finding, Handle, Result, RowRole, Transaction, codes};
use purlin_exchange::{Words, items, same_word};
use purlin_structure::internal::{ProfileInternals, ProfileShapeInternals};
use purlin_structure::{
    Corner, MaterialProfile, PlacementPoint, Profile, ProfileShape, SectionProperties,
};

use super::shapes;
use crate::FORMAT;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::Convention;
use crate::reader::{Known, Reader};
use crate::writer::Writer;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Parametric,
    Manufactured,
    Compound,
    General,
}

const KINDS: Words<Kind> = &[
    ("Parametric", Kind::Parametric),
    ("Manufactured", Kind::Manufactured),
    ("Compound", Kind::Compound),
    ("General", Kind::General),
];

/// In the order of their columns.
fn slots(properties: &mut SectionProperties, convention: Convention) -> [&mut Option<f64>; 7] {
    let SectionProperties {
        area,
        inertia_s,
        inertia_t,
        torsion,
        warping,
        plastic_s,
        plastic_t,
        ..
    } = properties;
    match convention.stands_along_y() {
        false => [
            area, inertia_s, inertia_t, torsion, warping, plastic_s, plastic_t,
        ],
        true => [
            area, inertia_t, inertia_s, torsion, warping, plastic_t, plastic_s,
        ],
    }
}

/// From lists of y and z. A file's sections are drawn with their own left as the first axis,
/// mirrored or not.
fn polygons(lists: impl Iterator<Item = Vec<f64>>, convention: Convention) -> ProfileShape {
    let corner = |pair: &[f64]| {
        let at = convention.read_offset(pair[0], pair[1]);
        Corner::new(
            if convention.mirrored {
                0.0 - at.x
            } else {
                at.x
            },
            at.y,
            0.0,
        )
    };
    let mut contours: Vec<Vec<Corner>> = lists
        .map(|list| list.chunks_exact(2).map(corner).collect())
        .collect();
    let turn = |contour: &Vec<Corner>| {
        contour
            .iter()
            .zip(contour.iter().cycle().skip(1))
            .map(|(a, b)| a.at.perp_dot(b.at))
            .sum::<f64>()
    };
    if contours.iter().map(turn).sum::<f64>() < 0.0 {
        contours.iter_mut().for_each(|contour| contour.reverse());
    }
    ProfileShape::Polygons(contours)
}

/// The rows stay as they are, for their names, ids and materials, and give their shapes to the
/// sections that name them.
pub(super) fn read_outlines(reader: &mut Reader) -> Result<()> {
    for (table, index) in reader.rows(&OUTLINES) {
        let row = Row::new(table, &table.lines[index]);
        let pairs = |number: usize| match row.list(CONTOUR.nth(number))? {
            list if list.len() % 2 == 0 => Ok(list),
            _ => Err(row
                .bad(CONTOUR.nth(number), "must be pairs of y and z")
                .into()),
        };
        let lists: Result<Vec<_>> = row.numbers_of(&CONTOUR).into_iter().map(pairs).collect();
        let shape = lists.map(|lists| polygons(lists.into_iter(), reader.known.convention));
        let shape = shape.and_then(|shape| {
            shape
                .validate()
                .map(|()| shape)
                .map_err(|error| error.map(|f| row.at(CONTOUR.nth(1), f)))
        });
        let materials = row
            .numbers_of(&CONTOUR_MATERIAL)
            .into_iter()
            .filter_map(|number| row.peek(CONTOUR_MATERIAL.nth(number)));
        let shape = (shape, materials.map(String::from).collect());
        reader
            .known
            .outlines
            .entry(row.peek(&NAME).unwrap_or_default().into())
            .or_insert(shape);
        reader.carry(table, index, RowRole::Other)?;
    }
    Ok(())
}

fn read_parametric(row: &Row) -> Result<Option<ProfileShape>> {
    let (name, parameters) = (row.need_text(&SHAPE)?, row.list(&PARAMETERS)?);
    let Some(shape) = shapes::shape(&name, &parameters, row.table.imperial) else {
        let message = format!(
            "\"{name}\" with {} parameters is not a shape that Purlin knows, so only stated \
             properties count",
            parameters.len()
        );
        row.note(row.at(&SHAPE, Finding::warning(codes::NOT_MODELLED, message)));
        return Ok(None);
    };
    shape
        .validate()
        .map(|()| Some(shape))
        .map_err(|error| error.map(|finding| row.at(&PARAMETERS, finding)))
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let (mut section, materials) = (
        MaterialProfile::default(),
        row.text(&MATERIAL).unwrap_or_default(),
    );
    let first = known
        .lookup(row, &MATERIAL, &materials)
        .or_else(|error| known.lookup(row, &MATERIAL, items(&materials).next().ok_or(error)?));
    section.material = row.wanted(&MATERIAL, || first);
    if items(&materials).any(|other| Some(other) != items(&materials).next()) {
        row.keep(&MATERIAL);
        row.assume(
            &MATERIAL,
            "a section of several materials is taken to be all of the first",
        );
    }
    let (profile, kind) = (
        &mut section.profile,
        row.spare(&SECTION_TYPE, row.choice(&SECTION_TYPE, KINDS))
            .flatten(),
    );
    let (outline, others) = row
        .peek(&PROFILE)
        .and_then(|name| known.outlines.get(&*name))
        .map(|own| (&own.0, &own.1))
        .unzip();
    if let Some(other) = others
        .into_iter()
        .flatten()
        .find(|other| items(&materials).all(|own| own != *other))
    {
        row.assume(
            &PROFILE,
            format!(
                "a polygon is of {other}, but the section is taken to be all of its own material"
            ),
        );
    }
    profile.shape = match kind.unwrap_or(if row.has(&SHAPE) {
        Kind::Parametric
    } else {
        Kind::Manufactured
    }) {
        Kind::Parametric => row.spare(&PARAMETERS, read_parametric(row)).flatten(),
        Kind::General => row.spare(
            &PROFILE,
            outline
                .cloned()
                .unwrap_or_else(|| Err(row.bad(&PROFILE, "is not in CompositeShapeDef").into())),
        ),
        Kind::Manufactured => outline.and_then(|shape| shape.clone().ok()),
        Kind::Compound => None,
    };
    if !matches!(kind, Some(Kind::General | Kind::Compound)) {
        profile.designation = row.text(&PROFILE).map(Into::into);
    }
    if profile.shape.is_none() {
        row.keep_empty(&SECTION_TYPE);
    }
    let plain = profile.shape.as_ref().and_then(shapes::parameters);
    if !plain.is_some_and(|(name, _)| row.peek(&SHAPE).is_some_and(|own| same_word(&own, name))) {
        [&SECTION_TYPE, &SHAPE, &PARAMETERS]
            .into_iter()
            .for_each(|column| row.keep(column));
    }
    for (slot, column) in slots(&mut profile.stated, known.convention)
        .into_iter()
        .zip(PROPERTIES)
    {
        // Programs write a zero for what they have not computed, the warping constant of an I
        // included.
        *slot = row
            .spare(column, row.number(column))
            .flatten()
            .filter(|value| *value != 0.0);
        if slot.is_none() {
            row.keep(column);
        }
    }
    let (top, inertia) = (
        profile.point(PlacementPoint::CentroidTop, false),
        profile
            .shape
            .as_ref()
            .and_then(|own| own.plane_properties().inertia_s),
    );
    if profile
        .stated
        .plastic_s
        .zip(top.zip(inertia))
        .is_some_and(|(stated, (top, inertia))| (stated * top.y / inertia - 1.0).abs() < 0.01)
    {
        let column = if known.convention.stands_along_y() {
            &WPLZ
        } else {
            &WPLY
        };
        row.note(row.at(
            column,
            Finding::warning(
                codes::IMPLAUSIBLE_VALUE,
                "this is the elastic modulus of the shape, not the plastic one",
            ),
        ));
    }
    Ok(Some(tx.add(section)?.entity()))
}

/// The shape that a carried row of CompositeShapeDef gives.
fn carried_outline(w: &Writer, name: &str) -> Option<ProfileShape> {
    let mut rows = w
        .store
        .named(name)
        .iter()
        .filter_map(|row| w.store.cast::<CarriedRow>(*row));
    let row = Out::new(
        &rows
            .find(|row| row.format == *FORMAT && &*row.table == OUTLINES.name)?
            .value()
            .cells[..],
        w.imperial,
    );
    Some(polygons(
        (1..100).filter_map(|number| row.kept_list(CONTOUR.nth(number))),
        w.convention,
    ))
}

/// Writes a row of CompositeShapeDef, and returns its name and whether it is exact.
fn write_outline(
    w: &mut Writer,
    shape: &ProfileShape,
    name: &str,
    material: Option<String>,
) -> (String, bool) {
    let (name, mut out, mut exact) = (w.fresh_name(&OUTLINES, name, false), w.blank_row(), true);
    for (number, contour) in (1..).zip(shape.outlines()) {
        exact &= contour.iter().all(purlin_core::Curve::is_line);
        let steps = |curve: &purlin_core::Curve| {
            if curve.is_line() {
                1
            } else {
                2 * (curve.stations().count() - 1)
            }
        };
        let mut points: Vec<DVec2> = contour
            .iter()
            .flat_map(|c| {
                (0..steps(c)).map(move |i| {
                    c.point_at(c.length() * i as f64 / steps(c) as f64)
                        .truncate()
                })
            })
            .collect();
        if w.convention.mirrored {
            points = points
                .into_iter()
                .rev()
                .map(|point| point.with_x(-point.x))
                .collect();
        }
        let pair = |point: &DVec2| {
            w.convention
                .write_offset(*point)
                .map(|value| out.item(&CONTOUR, value))
                .join(";")
        };
        let list = points.iter().map(pair).collect::<Vec<_>>().join("|");
        if let Some(material) = material
            .as_ref()
            .filter(|_| purlin_topology::internal::signed_area(&contour) > 0.0)
        {
            out.text(CONTOUR_MATERIAL.nth(number), material);
        }
        out.text(CONTOUR.nth(number), list);
    }
    out.text(&NAME, &name);
    w.push(&OUTLINES, None, out);
    (name, exact)
}

fn fill(w: &mut Writer, out: &mut Out, section: &MaterialProfile, owner: Entity) {
    let (profile, name) = (
        &section.profile,
        out.written(&NAME).unwrap_or_default().into_owned(),
    );
    let material = section.material.and_then(|material| w.name(material));
    let several = out
        .kept(&MATERIAL)
        .is_some_and(|all| items(&all).next() == material.as_deref());
    if let Some(material) = material.as_ref().filter(|_| !several) {
        out.text(&MATERIAL, material);
    }
    let as_read = match out.kept_choice(&SECTION_TYPE, KINDS) {
        Some(Kind::Compound) => Some(None),
        None if out.kept(&SECTION_TYPE).is_some() && out.kept(&SHAPE).is_none() => Some(None),
        Some(Kind::General | Kind::Manufactured) => {
            let outline = profile
                .designation
                .as_deref()
                .map(Into::into)
                .or(out.kept(&PROFILE));
            Some(outline.and_then(|name| carried_outline(w, &name)))
        }
        _ => out
            .kept(&SHAPE)
            .map(|name| shapes::shape(&name, &out.kept_list(&PARAMETERS)?, w.imperial)),
    };
    let mut stated = profile.stated;
    profile
        .designation
        .iter()
        .for_each(|designation| _ = out.text(&PROFILE, designation));
    match (
        &profile.shape,
        profile.shape.as_ref().and_then(shapes::parameters),
    ) {
        (shape, _)
            if as_read
                .is_some_and(|read| read.filter(|read| read.validate().is_ok()) == *shape) => {}
        (_, Some((shape, parameters))) => {
            _ = out
                .choice(&SECTION_TYPE, KINDS, Kind::Parametric)
                .text(&SHAPE, shape)
                .list(&PARAMETERS, parameters);
        }
        (Some(shape @ ProfileShape::Polygons(_)), _) => {
            let (outline, exact) = write_outline(
                w,
                shape,
                profile.designation.as_deref().unwrap_or(&name),
                material,
            );
            let kind = if profile.designation.as_ref() == Some(&outline) {
                Kind::Manufactured
            } else {
                Kind::General
            };
            out.choice(&SECTION_TYPE, KINDS, kind)
                .text(&PROFILE, outline)
                .blank(&SHAPE)
                .blank(&PARAMETERS);
            if !exact {
                stated = profile.properties();
                w.losses.convert(
                    "fillets are written as short sides, and the exact properties are stated",
                    owner,
                );
            }
        }
        (shape, _) => {
            out.choice(&SECTION_TYPE, KINDS, Kind::Manufactured)
                .default(&FORM_CODE, Cell::Number(0.0))
                .blank(&SHAPE)
                .blank(&PARAMETERS);
            out.text(&PROFILE, profile.designation.as_ref().unwrap_or(&name));
            shape
                .iter()
                .for_each(|_| w.losses.lose("the depth of a joist", owner));
        }
    }
    if profile
        .stated
        .inertia_st
        .is_some_and(|product| product != 0.0)
    {
        w.losses.lose_behaviour("a stated product of area", owner);
    }
    slots(&mut stated, w.convention)
        .into_iter()
        .zip(PROPERTIES)
        .for_each(|(value, column)| _ = out.optional(column, *value));
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    for section in w.store.all::<MaterialProfile>() {
        let mut out = w.row(&SECTIONS, section, "CS");
        fill(w, &mut out, &section, section.entity());
        w.push(&SECTIONS, Some(section.entity()), out);
    }
    Ok(())
}

/// The name of the section that lies a fraction of the way from one to another, as a member has it.
/// A section that is part of a taper, or is mirrored and not symmetric, gets a row of its own.
pub(super) fn name_for(
    w: &mut Writer,
    [from, to]: [Handle<MaterialProfile>; 2],
    (blend, is_start): (f64, bool),
    mirror: bool,
    member: Entity,
) -> Result<String> {
    let (first, second) = (w.store.get(from)?, w.store.get(to)?);
    // A taper is of the material of its first section, which a reversal can put at its end.
    let keeps_material = first.material == second.material || !is_start;
    let whole = if from == to || blend == 0.0 {
        Some(first)
    } else {
        (blend == 1.0 && keeps_material).then_some(second)
    };
    let mut section = whole.unwrap_or(first).value().clone();
    let mut stem = w.name(whole.unwrap_or(first)).unwrap_or_default();
    if whole.is_none() {
        section.profile = first.profile.blend(&second.profile, blend);
        stem = format!(
            "{stem} to {} at {blend:.4}",
            w.name(second).unwrap_or_default()
        );
        w.losses.convert(
            "the sections at which a taper was cut are written as sections of their own",
            member,
        );
    }
    let mut changed = whole.is_none();
    match &section.profile.shape {
        Some(shape) if mirror && !shape.is_symmetric() => {
            let flip = |contour: &Vec<Corner>| {
                contour
                    .iter()
                    .rev()
                    .map(|c| Corner::new(0.0 - c.at.x, c.at.y, c.radius))
                    .collect()
            };
            let mut mirrored = Profile::from(ProfileShape::Polygons(
                shape.contours().iter().map(flip).collect(),
            ));
            mirrored.stated = section.profile.stated;
            (section.profile, stem, changed) = (mirrored, stem + " mirrored", true);
            w.losses.convert(
                "a mirrored section is written as a section of its own",
                member,
            );
        }
        None if mirror
            && !w.hints(first).kept_number(&FORM_CODE).is_some_and(|code| {
                [1., 2., 3., 6., 7., 8., 9., 14., 15., 18., 19.].contains(&code)
            }) =>
        {
            w.losses.lose(
                "the mirroring of a section whose shape is not known, which matters unless it is \
                 symmetric",
                member,
            );
        }
        _ => {}
    }
    if !changed {
        return Ok(stem);
    }
    let key = format!("{stem} {blend}");
    if !w.extras.contains_key(&key) {
        let (name, mut out) = (w.fresh_name(&SECTIONS, &stem, false), w.blank_row());
        fill(w, out.text(&NAME, &name), &section, member);
        w.push(&SECTIONS, None, out);
        w.extras.insert(key.clone(), name);
    }
    Ok(w.extras[&key].clone())
}
