//! StructuralMaterial.

use purlin_core::{Cell, Entity, Result, Transaction};
use purlin_exchange::Words;
use purlin_structure::{Material, MaterialKind};

use crate::book::row::Row;
use crate::columns::{
    E_MODULUS, EXPANSION, G_MODULUS, MATERIALS, NAME, POISSON, QUALITY, TYPE, UNIT_MASS,
};
use crate::registry::Registry;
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

/// Reads a material. A property that cannot be read costs only that value.
pub(super) fn read(tx: &mut Transaction, _: &mut Registry, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let mut material = Material::default();
    // The default kind is Other.
    match row.choice(&TYPE, KINDS) {
        Ok(kind) => material.kind = kind.unwrap_or_default(),
        Err(_) => {
            let message = "this is not one of SAF's types of material, and is taken as Other";
            row.assume(&TYPE, message);
            material.kind = MaterialKind::default();
        }
    }
    // An empty cell is carried as empty, so that an export does not put the name there.
    row.keep_empty(&QUALITY);
    material.grade = row.text(&QUALITY).map(Into::into);
    // Numbers come in SI. One that cannot be read is reported, carried along, and gives `None`.
    let property = |column| row.tolerate(column, row.number(column)).flatten();
    material.density = property(&UNIT_MASS);
    material.elastic_modulus = property(&E_MODULUS);
    material.shear_modulus = property(&G_MODULUS);
    material.poisson_ratio = property(&POISSON);
    material.thermal_expansion = property(&EXPANSION);
    Ok(Some(tx.add(material)?.entity()))
}

/// Writes all materials. SAF requires a quality, so one without a grade has its name there.
pub(super) fn write(writer: &mut Writer) {
    for material in writer.store.all::<Material>() {
        let mut out = writer.row(&MATERIALS, material, "MAT");
        out.choice(&TYPE, KINDS, material.kind)
            .optional(&UNIT_MASS, material.density)
            .optional(&E_MODULUS, material.elastic_modulus)
            .optional(&G_MODULUS, material.shear_modulus)
            .optional(&POISSON, material.poisson_ratio)
            .optional(&EXPANSION, material.thermal_expansion);
        if let Some(grade) = &material.grade {
            out.text(&QUALITY, grade);
        } else {
            // `row` has given the material a name.
            let name = writer.name(material).unwrap_or_default();
            // This puts nothing if a cell is carried, even an empty one.
            out.default(&QUALITY, Cell::Text(name));
        }
        writer.push(&MATERIALS, Some(material.entity()), out);
    }
}
