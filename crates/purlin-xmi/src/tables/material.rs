//! StructuralMaterial.

use purlin_core::{Entity, Result, Transaction, codes};
use purlin_exchange::{Words, number};
use purlin_loads::GRAVITY;
use purlin_structure::internal::MaterialInternals;
use purlin_structure::{Material, MaterialKind};

use crate::attributes::{
    Attribute, E_MODULUS, EXPANSION, G_MODULUS, GRADE, MATERIAL_TYPE, MATERIALS, POISSON,
    UNIT_WEIGHT,
};
use crate::context::Context;
use crate::row::Row;
use crate::writer::Writer;

pub(super) const KINDS: Words<MaterialKind> = &[
    ("Others", MaterialKind::Other),
    ("Concrete", MaterialKind::Concrete),
    ("Steel", MaterialKind::Steel),
    ("Timber", MaterialKind::Timber),
    ("Aluminium", MaterialKind::Aluminium),
    ("Masonry", MaterialKind::Masonry),
];

/// A property that is given as one number, or as three for the three directions, of which the first
/// counts. `None` if the number is missing, is zero or cannot be read.
fn read_isotropic(row: &Row, attribute: &'static Attribute) -> Option<f64> {
    // A single number is an error as a vector, and so is read in the other branch.
    let Ok(Some(by_direction)) = row.vector(attribute) else {
        return row.number_unless_zero(attribute);
    };
    if by_direction.min_element() != by_direction.max_element() {
        row.assume(
            attribute,
            "the material is taken to be isotropic, with the first of these values",
        );
    }
    let first = by_direction.x;
    (first != 0.0).then_some(first)
}

/// The cell that a complaint about an implausible value is about, as its wording shows. A material
/// has five such complaints, and the one without a keyword here is about thermal expansion.
fn cell_meant_by(complaint: &str) -> &'static Attribute {
    let keywords = [
        ("density", &UNIT_WEIGHT),
        ("Young", &E_MODULUS),
        ("shear", &G_MODULUS),
        ("Poisson", &POISSON),
    ];
    keywords
        .into_iter()
        .find(|(keyword, _)| complaint.contains(keyword))
        .map_or(&EXPANSION, |(_, attribute)| attribute)
}

/// Adds the material of a row. A property that is zero or cannot be read is left unknown, and an
/// implausible one is kept with a warning.
pub(super) fn read(tx: &mut Transaction, _: &Context, row: &Row) -> Result<Entity> {
    let mut material = Material::default();
    material.kind = row.class(&MATERIAL_TYPE, KINDS);
    material.grade = row.text(&GRADE).filter(|grade| grade != "0");
    // Numbers come in SI. A unit weight is in N/m³ even if the file gives kg/m³, and a density is
    // in kg/m³.
    material.density = row
        .number_unless_zero(&UNIT_WEIGHT)
        .map(|weight| number::rounded(weight / GRAVITY));
    material.elastic_modulus = read_isotropic(row, &E_MODULUS);
    material.shear_modulus = read_isotropic(row, &G_MODULUS);
    material.poisson_ratio = read_isotropic(row, &POISSON);
    material.thermal_expansion = row.number_unless_zero(&EXPANSION);
    for complaint in material.implausible_values() {
        let message = format!("the material {complaint}, which is kept: check its unit");
        row.warn(cell_meant_by(&complaint), codes::IMPLAUSIBLE_VALUE, message);
    }
    Ok(tx.add(material)?.entity())
}

/// Writes a row for each material, with zero for what is not known.
pub(super) fn write(writer: &mut Writer) {
    for material in writer.store.all::<Material>() {
        let numeric_grade = material
            .grade
            .as_deref()
            .and_then(|grade| grade.parse::<f64>().ok())
            .filter(|grade| grade.is_finite());
        if material.grade.is_some() && numeric_grade.is_none() {
            writer.losses.lose("a grade that is not a number", material);
        }
        let mut draft = writer.draft(&MATERIALS);
        draft
            .choice(&MATERIAL_TYPE, KINDS, material.kind)
            .number(&GRADE, numeric_grade)
            .number(
                &UNIT_WEIGHT,
                material.density.map(|density| density * GRAVITY),
            )
            .number(&E_MODULUS, material.elastic_modulus)
            .number(&G_MODULUS, material.shear_modulus)
            .number(&POISSON, material.poisson_ratio)
            .number(&EXPANSION, material.thermal_expansion);
        if material.poisson_ratio == Some(0.0) {
            // A zero would read as a ratio that is not known, so the shear modulus has to tell it.
            // This is the stated shear modulus, or else E / 2. It replaces the cell set above.
            draft.number(&G_MODULUS, material.shear());
        }
        writer.push(draft, material.entity(), "MAT");
    }
}
