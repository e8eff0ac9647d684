//! StructuralCrossSection.
//!
//! A cell that is read is used up, and one that is kept, peeked at or not read is carried along. On
//! writing, `kept` gives such a cell, which is written again unless something is put in its column.
//! `tolerate` reports an error, has its cell carried along, and gives `None`.

use purlin_core::{Cell, Entity, Finding, Handle, Result, Transaction, View, codes};
use purlin_exchange::{Words, items};
use purlin_structure::internal::{ProfileInternals, ProfileShapeInternals};
use purlin_structure::{
    Corner, CurveMember, Material, MaterialProfile, PlacementPoint, Profile, ProfileShape,
    SectionProperties, Segment,
};

use super::outline::SectionOutline;
use super::{outline, shapes};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    FORM_CODE, MATERIAL, NAME, PARAMETERS, PROFILE, PROPERTIES, SECTION_TYPE, SECTIONS, SHAPE,
    WPLY, WPLZ,
};
use crate::convention::Convention;
use crate::registry::Registry;
use crate::writer::{Numbering, Writer};

/// A stated plastic modulus within this share of the elastic one is reported as being that.
const LIKE_ELASTIC: f64 = 0.01;
/// The codes in SAF's annex Formcodes of the profiles that are symmetric about their upright axis,
/// so that mirroring changes nothing: I (1, 14, 15), hollow (2, 3), T (6, 9), solid (7, 8) and
/// omega (18, 19).
const SYMMETRIC_FORM_CODES: [f64; 11] = [1., 2., 3., 6., 7., 8., 9., 14., 15., 18., 19.];

/// What the cell Cross-section type says.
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

/// The properties in the order of their columns: A, Iy, Iz, It, Iw, Wply and Wplz. The file's y is
/// along S, unless its sections stand along y.
fn in_column_order(
    properties: &mut SectionProperties,
    convention: Convention,
) -> [&mut Option<f64>; 7] {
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
    if convention.stands_along_y() {
        [
            area, inertia_t, inertia_s, torsion, warping, plastic_t, plastic_s,
        ]
    } else {
        [
            area, inertia_s, inertia_t, torsion, warping, plastic_s, plastic_t,
        ]
    }
}

/// The material that the text of the cell Material names, or else the first that it lists.
fn read_material(registry: &Registry, row: &Row, materials: &str) -> Option<Handle<Material>> {
    let first = items(materials).next();
    let found = match (registry.lookup(row, &MATERIAL, materials), first) {
        (Err(_), Some(first)) => registry.lookup(row, &MATERIAL, first),
        (as_one_name, _) => as_one_name,
    };
    // This is `None` with a warning if the cell is empty, and otherwise as `tolerate`.
    let material = row.wanted(&MATERIAL, || found);
    if items(materials).any(|other| Some(other) != first) {
        row.keep(&MATERIAL);
        let message = "a section of several materials is taken to be all of the first";
        row.assume(&MATERIAL, message);
    }
    material
}

/// Warns if a polygon of an outline is of a material that its section does not list.
fn check_materials(row: &Row, outline: &SectionOutline, materials: &str) {
    let is_listed = |name: &str| items(materials).any(|listed| listed == name);
    if let Some(other) = outline.materials.iter().find(|name| !is_listed(name)) {
        let message = format!(
            "a polygon is of {other}, but the section is taken to be all of its own material"
        );
        row.assume(&PROFILE, message);
    }
}

/// The shape that the cells Shape and Parameters give. `None`, with a warning, if it is not known.
fn read_parametric(row: &Row) -> Result<Option<ProfileShape>> {
    let name = row.need_text(&SHAPE)?;
    // These come in m. `shape` needs the system of units to undo that for a number of sides.
    let parameters = row.list(&PARAMETERS)?;
    let Some(shape) = shapes::shape(&name, &parameters, row.table.imperial) else {
        let message = format!(
            "\"{name}\" with {} parameters is not a shape that Purlin knows, so only stated \
             properties count",
            parameters.len()
        );
        row.not_modelled(&SHAPE, message);
        return Ok(None);
    };
    shape
        .validate()
        .map_err(|error| row.blame(&PARAMETERS, error))?;
    Ok(Some(shape))
}

/// The shape of a section, if it has one that can be read. `outline` is the row of
/// CompositeShapeDef that its cell Profile names. Without a kind, the cell Shape decides.
fn read_shape(
    row: &Row,
    kind: Option<Kind>,
    outline: Option<&SectionOutline>,
) -> Option<ProfileShape> {
    let implied_kind = if row.has(&SHAPE) {
        Kind::Parametric
    } else {
        Kind::Manufactured
    };
    match kind.unwrap_or(implied_kind) {
        Kind::Parametric => row.tolerate(&PARAMETERS, read_parametric(row)).flatten(),
        Kind::General => {
            let shape = match outline {
                Some(outline) => outline.shape.clone(),
                None => Err(row.bad(&PROFILE, "is not in CompositeShapeDef").into()),
            };
            row.tolerate(&PROFILE, shape)
        }
        // A manufactured profile is a name from a catalogue, and has a shape only if
        // CompositeShapeDef has a valid row of that name.
        Kind::Manufactured => outline?.shape.clone().ok(),
        Kind::Compound => None,
    }
}

/// Reads the stated properties. Programs write a zero for what they have not computed, the warping
/// constant of an I included, so a zero is not stated, and is only carried along.
fn read_properties(row: &Row, stated: &mut SectionProperties, convention: Convention) {
    for (property, column) in in_column_order(stated, convention)
        .into_iter()
        .zip(PROPERTIES)
    {
        let value = row.tolerate(column, row.number(column)).flatten();
        *property = value.filter(|value| *value != 0.0);
        if property.is_none() {
            row.keep(column);
        }
    }
}

/// Warns if the stated plastic modulus about S is the shape's elastic one: its second moment of
/// area over the distance from the centroid to the top.
fn check_plastic_modulus(row: &Row, profile: &Profile, convention: Convention) {
    let mirrored = false;
    if let Some(stated) = profile.stated.plastic_s
        && let Some(top) = profile.point(PlacementPoint::CentroidTop, mirrored)
        && let Some(shape) = &profile.shape
        && let Some(inertia) = shape.plane_properties().inertia_s
        && (stated * top.y / inertia - 1.0).abs() < LIKE_ELASTIC
    {
        let column = if convention.stands_along_y() {
            &WPLZ
        } else {
            &WPLY
        };
        let message = "this is the elastic modulus of the shape, not the plastic one";
        row.note(column, Finding::warning(codes::IMPLAUSIBLE_VALUE, message));
    }
}

/// Reads a section. A material, a shape or a property that cannot be read costs only that value.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let mut section = MaterialProfile::default();
    let materials = row.text(&MATERIAL).unwrap_or_default();
    section.material = read_material(registry, row, &materials);

    let kind = row
        .tolerate(&SECTION_TYPE, row.choice(&SECTION_TYPE, KINDS))
        .flatten();
    let outline = row
        .peek(&PROFILE)
        .and_then(|name| registry.outlines.get(&*name));
    if let Some(outline) = outline {
        check_materials(row, outline, &materials);
    }
    let profile = &mut section.profile;
    profile.shape = read_shape(row, kind, outline);
    if !matches!(kind, Some(Kind::General | Kind::Compound)) {
        profile.designation = row.text(&PROFILE).map(Into::into);
    }
    if profile.shape.is_none() {
        // An empty cell is carried as empty text, which tells `keeps_shape` that there was no
        // shape.
        row.keep_empty(&SECTION_TYPE);
    }
    // The cells of the shape need not be carried if an export would give it the same name.
    let exported = profile.shape.as_ref().and_then(shapes::parameters);
    if !exported.is_some_and(|(name, _)| row.says(&SHAPE, name)) {
        row.keep_all(&[&SECTION_TYPE, &SHAPE, &PARAMETERS]);
    }
    read_properties(row, &mut profile.stated, registry.convention);
    check_plastic_modulus(row, profile, registry.convention);
    Ok(Some(tx.add(section)?.entity()))
}

/// Whether reading the carried cells would give a profile's shape, or its lack of one.
fn keeps_shape(writer: &Writer, out: &OutRow, profile: &Profile) -> bool {
    // The second arm is for a carried type that is empty or not one of SAF's.
    let as_read = match out.kept_choice(&SECTION_TYPE, KINDS) {
        Some(Kind::Compound) => None,
        None if out.kept(&SECTION_TYPE).is_some() && out.kept(&SHAPE).is_none() => None,
        Some(Kind::General | Kind::Manufactured) => {
            let kept = out.kept(&PROFILE);
            let name = profile.designation.as_deref().or(kept.as_deref());
            name.and_then(|name| outline::carried_shape(writer, name))
        }
        Some(Kind::Parametric) | None => {
            let Some(name) = out.kept(&SHAPE) else {
                return false;
            };
            let parameters = out.kept_list(&PARAMETERS);
            parameters.and_then(|parameters| shapes::shape(&name, &parameters, writer.imperial))
        }
    };
    as_read.filter(|shape| shape.validate().is_ok()) == profile.shape
}

/// Writes the cells of a shape: by its parameters, or else as polygons, or else as a manufactured
/// profile with only a name. Returns the properties to state, which are all of them if the polygons
/// are not exact.
fn write_shape(
    writer: &mut Writer,
    out: &mut OutRow,
    profile: &Profile,
    material: Option<&str>,
    owner: Entity,
) -> SectionProperties {
    if let Some((name, parameters)) = profile.shape.as_ref().and_then(shapes::parameters) {
        out.choice(&SECTION_TYPE, KINDS, Kind::Parametric)
            .text(&SHAPE, name)
            .list(&PARAMETERS, parameters);
        return profile.stated;
    }
    // The caller has put the name in the row.
    let section_name = out.written(&NAME).unwrap_or_default().into_owned();
    let profile_name = profile.designation.as_deref().unwrap_or(&section_name);
    // Every shape but polygons and a joist has parameters. So the `else` is for a profile with no
    // shape, and for a joist, whose shape is only a depth. SAF's form code 0 is the provisional
    // one, which says nothing of the shape or of how it is turned.
    let Some(shape @ ProfileShape::Polygons(_)) = &profile.shape else {
        out.choice(&SECTION_TYPE, KINDS, Kind::Manufactured)
            .default(&FORM_CODE, Cell::Number(0.0))
            .blank(&SHAPE)
            .blank(&PARAMETERS)
            .text(&PROFILE, profile_name);
        if profile.shape.is_some() {
            writer.losses.lose("the depth of a joist", owner);
        }
        return profile.stated;
    };
    let outline = outline::write(writer, shape, profile_name, material);
    // On reading, the cell Profile of a manufactured section gives both its designation and the
    // name of its polygons, while that of a general section gives no designation. So polygons that
    // are written under the designation count as manufactured, which keeps both.
    let is_designated = profile.designation.as_ref() == Some(&outline.name);
    let kind = if is_designated {
        Kind::Manufactured
    } else {
        Kind::General
    };
    out.choice(&SECTION_TYPE, KINDS, kind)
        .text(&PROFILE, outline.name)
        .blank(&SHAPE)
        .blank(&PARAMETERS);
    if outline.is_exact {
        return profile.stated;
    }
    writer.losses.convert(
        "fillets are written as short sides, and the exact properties are stated",
        owner,
    );
    // Each property is the stated one, or else that of the shape with its true fillets.
    profile.properties()
}

/// Fills the row of a section, which has its name already. Findings are about `owner`.
fn fill(writer: &mut Writer, out: &mut OutRow, section: &MaterialProfile, owner: Entity) {
    let profile = &section.profile;
    let material = section.material.and_then(|material| writer.name(material));
    if let Some(material) = &material {
        // A carried list of several materials stays while it starts with this one.
        let is_first_listed = out
            .kept(&MATERIAL)
            .is_some_and(|list| items(&list).next() == Some(material));
        if !is_first_listed {
            out.text(&MATERIAL, material);
        }
    }
    if let Some(designation) = &profile.designation {
        out.text(&PROFILE, designation);
    }
    let mut stated = if keeps_shape(writer, out, profile) {
        profile.stated
    } else {
        write_shape(writer, out, profile, material.as_deref(), owner)
    };
    if profile
        .stated
        .inertia_st
        .is_some_and(|product| product != 0.0)
    {
        writer
            .losses
            .lose_behaviour("a stated product of area", owner);
    }
    for (property, column) in in_column_order(&mut stated, writer.convention)
        .into_iter()
        .zip(PROPERTIES)
    {
        // For `None` nothing is put, so a carried cell such as a zero stays.
        out.optional(column, *property);
    }
}

/// Writes all sections of the model.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for section in writer.store.all::<MaterialProfile>() {
        let mut out = writer.row(&SECTIONS, section, "CS");
        fill(writer, &mut out, &section, section.entity());
        writer.push(&SECTIONS, Some(section.entity()), out);
    }
    Ok(())
}

/// A place in the taper from one section to another.
#[derive(Clone, Copy)]
pub(super) struct TaperPlace {
    sections: [Handle<MaterialProfile>; 2],
    /// The fraction of the way from the first to the second.
    blend: f64,
    /// Whether a span starts here, and so takes its material from here.
    starts_span: bool,
}

impl TaperPlace {
    /// A section that does not taper.
    pub(super) fn whole(section: Handle<MaterialProfile>) -> Self {
        Self {
            sections: [section; 2],
            blend: 0.0,
            starts_span: true,
        }
    }

    pub(super) fn start_of(segment: &Segment) -> Self {
        Self {
            sections: segment.sections,
            blend: segment.blend[0],
            starts_span: true,
        }
    }

    pub(super) fn end_of(segment: &Segment) -> Self {
        Self {
            sections: segment.sections,
            blend: segment.blend[1],
            starts_span: false,
        }
    }
}

/// The mirror image of a shape about T, as polygons that still turn the same way.
fn mirror_image(shape: &ProfileShape) -> ProfileShape {
    let mirrored = |corner: &Corner| Corner::new(0.0 - corner.at.x, corner.at.y, corner.radius);
    let contours = shape.contours();
    let images = contours
        .iter()
        .map(|contour| contour.iter().rev().map(mirrored).collect());
    ProfileShape::Polygons(images.collect())
}

/// The name of the section that a member has at a place in a taper. A section that is part of a
/// taper, or is mirrored against the file's convention and not symmetric, gets a row of its own.
pub(super) fn name_for(
    writer: &mut Writer,
    place: TaperPlace,
    member: View<'_, CurveMember>,
) -> Result<String> {
    let TaperPlace {
        sections: [from, to],
        blend,
        starts_span,
    } = place;
    let first = writer.store.get(from)?;
    let second = writer.store.get(to)?;
    // A taper is of the material of its first section, which a reversal can put at its end.
    let keeps_material = first.material == second.material || !starts_span;
    let is_first = from == to || blend == 0.0;
    let is_second = !is_first && blend == 1.0 && keeps_material;
    let base = if is_second { second } else { first };
    let mut section = base.value().clone();
    // Sections are written before members, so both of these have names.
    let mut name = writer.name(base).unwrap_or_default();
    let mut needs_row = false;
    if !is_first && !is_second {
        // The blend has a shape only if both ends have one, with equally many corners. Without a
        // shape it has only stated properties.
        section.profile = first.profile.blend(&second.profile, blend);
        let second_name = writer.name(second).unwrap_or_default();
        name = format!("{name} to {second_name} at {blend:.4}");
        needs_row = true;
        writer.losses.convert(
            "the sections at which a taper was cut are written as sections of their own",
            member,
        );
    }
    if member.mirrored != writer.convention.mirrored
        && let Some(mirrored) = mirrored_profile(writer, &section.profile, first, member.entity())
    {
        section.profile = mirrored;
        name += " mirrored";
        needs_row = true;
    }
    if !needs_row {
        return Ok(name);
    }
    let key = format!("{name} {blend}");
    if !writer.extras.contains_key(&key) {
        let unique_name = writer.fresh_name(&SECTIONS, &name, Numbering::IfTaken);
        let mut out = writer.blank_row();
        out.text(&NAME, &unique_name);
        fill(writer, &mut out, &section, member.entity());
        writer.push(&SECTIONS, None, out);
        writer.extras.insert(key.clone(), unique_name);
    }
    Ok(writer.extras[&key].clone())
}

/// The mirror image of a member's profile, with a finding. `None` if it is symmetric, or has no
/// shape. Without a shape, the mirroring is reported as lost, unless the carried form code of
/// `section` is that of a symmetric profile.
fn mirrored_profile(
    writer: &mut Writer,
    profile: &Profile,
    section: View<'_, MaterialProfile>,
    member: Entity,
) -> Option<Profile> {
    let Some(shape) = &profile.shape else {
        let form_code = writer.hints(section).kept_number(&FORM_CODE);
        if !form_code.is_some_and(|code| SYMMETRIC_FORM_CODES.contains(&code)) {
            writer.losses.lose(
                "the mirroring of a section whose shape is not known, which matters unless it is \
                 symmetric",
                member,
            );
        }
        return None;
    };
    if shape.is_symmetric() {
        return None;
    }
    writer.losses.convert(
        "a mirrored section is written as a section of its own",
        member,
    );
    let mut mirrored = Profile::from(mirror_image(shape));
    mirrored.stated = profile.stated;
    Some(mirrored)
}
