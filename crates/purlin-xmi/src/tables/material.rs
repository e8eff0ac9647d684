//! StructuralMaterial.

use purlin_core::{Entity, Result, Transaction, codes};
use purlin_exchange::{Words, number};
use purlin_loads::GRAVITY;
use purlin_structure::internal::MaterialInternals;
use purlin_structure::{Material, MaterialKind};

use crate::attributes::*;
use crate::reader::Known;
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

/// A number, or three for the three directions.
fn isotropic(row: &Row, attribute: &'static Attribute) -> Option<f64> {
    let Ok(Some(all)) = row.vector(attribute) else {
        return row.unless_zero(attribute);
    };
    if all.min_element() != all.max_element() {
        row.assume(
            attribute,
            "the material is taken to be isotropic, with the first of these values",
        );
    }
    Some(all.x).filter(|value| *value != 0.0)
}

pub(super) fn read(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    let mut material = Material::default();
    material.kind = row.class(&MATERIAL_TYPE, KINDS);
    material.grade = row.text(&GRADE).filter(|grade| grade != "0");
    material.density = row
        .unless_zero(&UNIT_WEIGHT)
        .map(|weight| number::rounded(weight / GRAVITY));
    (material.elastic_modulus, material.shear_modulus) =
        (isotropic(row, &E_MODULUS), isotropic(row, &G_MODULUS));
    (material.poisson_ratio, material.thermal_expansion) =
        (isotropic(row, &POISSON), row.unless_zero(&EXPANSION));
    for what in material.implausible_values() {
        let words = [
            ("density", &UNIT_WEIGHT),
            ("Young", &E_MODULUS),
            ("shear", &G_MODULUS),
            ("Poisson", &POISSON),
        ];
        let attribute = words
            .into_iter()
            .find(|(word, _)| what.contains(word))
            .map_or(&EXPANSION, |(_, attribute)| attribute);
        row.warn(
            attribute,
            codes::IMPLAUSIBLE_VALUE,
            format!("the material {what}, which is kept: check its unit"),
        );
    }
    Ok(tx.add(material)?.entity())
}

pub(super) fn write(w: &mut Writer) {
    for material in w.store.all::<Material>() {
        let (mut out, grade) = (
            w.draft(&MATERIALS),
            material
                .grade
                .as_deref()
                .map(|grade| grade.parse::<f64>().ok().filter(|x| x.is_finite())),
        );
        if grade == Some(None) {
            w.losses.lose("a grade that is not a number", material);
        }
        out.choice(&MATERIAL_TYPE, KINDS, material.kind)
            .number(&GRADE, grade.flatten());
        out.number(
            &UNIT_WEIGHT,
            material.density.map(|density| density * GRAVITY),
        );
        out.number(&E_MODULUS, material.elastic_modulus)
            .number(&G_MODULUS, material.shear_modulus);
        out.number(&POISSON, material.poisson_ratio)
            .number(&EXPANSION, material.thermal_expansion);
        if material.poisson_ratio == Some(0.0) {
            // A zero would read as a ratio that is not known.
            out.number(&G_MODULUS, material.shear());
        }
        w.push(out, material.entity(), "MAT");
    }
}
