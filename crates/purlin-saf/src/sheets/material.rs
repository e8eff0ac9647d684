//! StructuralMaterial.

use purlin_core::{Cell, Entity, Result, Transaction};
use purlin_exchange::Words;
use purlin_structure::{Material, MaterialKind};

use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

const KINDS: Words<MaterialKind> = &[
    ("Other", MaterialKind::Other),
    ("Concrete", MaterialKind::Concrete),
    ("Steel", MaterialKind::Steel),
    ("Timber", MaterialKind::Timber),
    ("Aluminium", MaterialKind::Aluminium),
    ("Masonry", MaterialKind::Masonry),
    ("Aluminum", MaterialKind::Aluminium),
];

pub(super) fn read(tx: &mut Transaction, _: &mut Known, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let (mut material, value) = (Material::default(), |column| {
        row.spare(column, row.number(column)).flatten()
    });
    material.kind = row
        .choice(&TYPE, KINDS)
        .unwrap_or_else(|_| {
            row.assume(
                &TYPE,
                "this is not one of SAF's types of material, and is taken as Other",
            );
            None
        })
        .unwrap_or_default();
    row.keep_empty(&QUALITY);
    material.grade = row.text(&QUALITY).map(Into::into);
    (
        material.density,
        material.elastic_modulus,
        material.shear_modulus,
    ) = (value(&UNIT_MASS), value(&E_MODULUS), value(&G_MODULUS));
    (material.poisson_ratio, material.thermal_expansion) = (value(&POISSON), value(&EXPANSION));
    Ok(Some(tx.add(material)?.entity()))
}

pub(super) fn write(w: &mut Writer) {
    for material in w.store.all::<Material>() {
        let mut out = w.row(&MATERIALS, material, "MAT");
        out.choice(&TYPE, KINDS, material.kind)
            .optional(&UNIT_MASS, material.density);
        out.optional(&E_MODULUS, material.elastic_modulus)
            .optional(&G_MODULUS, material.shear_modulus);
        out.optional(&POISSON, material.poisson_ratio)
            .optional(&EXPANSION, material.thermal_expansion);
        match &material.grade {
            Some(grade) => out.text(&QUALITY, grade),
            None => out.default(&QUALITY, Cell::Text(w.name(material).unwrap_or_default())),
        };
        w.push(&MATERIALS, Some(material.entity()), out);
    }
}
