//! The six cells of degrees of freedom, and the six of their stiffnesses.

use purlin_core::{Cell, Finding, Fixities, Fixity, Result, codes};
use purlin_exchange::Words;

use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;

type Six = [&'static Column; 6];

/// Springs stand here with no stiffness.
const FIXITIES: Words<Fixity> = &[
    ("Rigid", Fixity::Fixed),
    ("Free", Fixity::Released),
    ("Flexible", Fixity::Spring(0.0)),
    ("Compression only", Fixity::CompressionOnly),
    ("Tension only", Fixity::TensionOnly),
    ("Flexible compression only", Fixity::CompressionSpring(0.0)),
    ("Flexible tension only", Fixity::TensionSpring(0.0)),
    ("Non linear", Fixity::Nonlinear),
];

fn with_stiffness(fixity: Fixity, stiffness: f64) -> Fixity {
    match fixity {
        Fixity::Spring(_) => Fixity::Spring(stiffness),
        Fixity::CompressionSpring(_) => Fixity::CompressionSpring(stiffness),
        Fixity::TensionSpring(_) => Fixity::TensionSpring(stiffness),
        other => other,
    }
}

pub(super) fn read(row: &Row, freedoms: Six, springs: Six) -> Result<Fixities> {
    let mut all = [Fixity::Fixed; 6];
    for (fixity, (freedom, spring)) in all.iter_mut().zip(freedoms.into_iter().zip(springs)) {
        *fixity = row.need_choice(freedom, FIXITIES)?;
        if fixity.stiffness().is_some() {
            *fixity = with_stiffness(*fixity, row.need_number(spring)?);
            Fixities {
                translation: [*fixity; 3],
                ..Fixities::FIXED
            }
            .validate()
            .map_err(|error| error.map(|finding| row.at(spring, finding)))?;
        }
    }
    if let Some(index) = all.iter().position(|fixity| *fixity == Fixity::Nonlinear) {
        row.note(row.at(
            freedoms[index],
            Finding::warning(
                codes::NOT_MODELLED,
                "the law of a nonlinear connection is not modelled, and is carried along",
            ),
        ));
    }
    Ok(Fixities::from_array(all))
}

pub(super) fn write(out: &mut Out, fixities: Fixities, freedoms: Six, springs: Six) {
    for (fixity, (freedom, spring)) in fixities
        .to_array()
        .into_iter()
        .zip(freedoms.into_iter().zip(springs))
    {
        out.choice(freedom, FIXITIES, with_stiffness(fixity, 0.0))
            .optional(spring, fixity.stiffness());
    }
}

/// For a hinge, whose sheets spell one word differently.
pub(super) fn write_hinge(out: &mut Out, fixities: Fixities, springs: Six) {
    write(out, fixities, crate::columns::FREEDOMS, springs);
    let nonlinear = fixities
        .to_array()
        .into_iter()
        .zip(crate::columns::FREEDOMS)
        .filter(|(own, _)| *own == Fixity::Nonlinear);
    nonlinear.for_each(|(_, freedom)| _ = out.text(freedom, "Nonlinear"));
}

/// The cell Type, which only sums up the others.
pub(super) fn summary(fixities: Fixities) -> Cell {
    Cell::Text(
        if fixities == Fixities::FIXED {
            "Fixed"
        } else if fixities == Fixities::PINNED {
            "Hinged"
        } else {
            "Custom"
        }
        .into(),
    )
}
