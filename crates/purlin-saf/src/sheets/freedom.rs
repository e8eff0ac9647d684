//! The six cells of degrees of freedom, and the six of their stiffnesses.

use purlin_core::{Cell, Fixities, Fixity, Result};
use purlin_exchange::Words;

use crate::book::column::Column;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::FREEDOMS;

/// A column for each freedom: along x, y and z, and then about them.
type Six = [&'static Column; 6];

/// SAF's word for each fixity. A spring is listed with a stiffness of zero, since its own is in
/// another cell.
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

/// The same kind of spring with another stiffness. What is no spring stays as it is.
fn with_stiffness(fixity: Fixity, stiffness: f64) -> Fixity {
    match fixity {
        Fixity::Spring(_) => Fixity::Spring(stiffness),
        Fixity::CompressionSpring(_) => Fixity::CompressionSpring(stiffness),
        Fixity::TensionSpring(_) => Fixity::TensionSpring(stiffness),
        other => other,
    }
}

/// The fixities of a row, in the file's axes. A spring needs its stiffness.
pub(super) fn read(row: &Row, freedoms: Six, springs: Six) -> Result<Fixities> {
    let mut fixities = [Fixity::Fixed; 6];
    for (index, fixity) in fixities.iter_mut().enumerate() {
        *fixity = row.need_choice(freedoms[index], FIXITIES)?;
        if fixity.stiffness().is_some() {
            *fixity = with_stiffness(*fixity, row.need_number(springs[index])?);
            // The spring is checked on its own, so that a fault is reported at its cell.
            // The check refuses a stiffness that is negative or not finite.
            let alone = Fixities {
                translation: [*fixity; 3],
                ..Fixities::FIXED
            };
            alone
                .validate()
                .map_err(|error| row.blame(springs[index], error))?;
        }
    }
    if let Some(index) = fixities
        .iter()
        .position(|fixity| *fixity == Fixity::Nonlinear)
    {
        let message = "the law of a nonlinear connection is not modelled, and is carried along";
        row.not_modelled(freedoms[index], message);
    }
    Ok(Fixities::from_array(fixities))
}

/// Writes fixities that are in the file's axes.
pub(super) fn write(out: &mut OutRow, fixities: Fixities, freedoms: Six, springs: Six) {
    for (index, fixity) in fixities.to_array().into_iter().enumerate() {
        out.choice(freedoms[index], FIXITIES, with_stiffness(fixity, 0.0));
        // The stiffness is in SI. Without one, any carried cell stays.
        out.optional(springs[index], fixity.stiffness());
    }
}

/// As [`write`] for a hinge, whose sheets spell one word differently.
pub(super) fn write_hinge(out: &mut OutRow, fixities: Fixities, springs: Six) {
    write(out, fixities, FREEDOMS, springs);
    for (fixity, freedom) in fixities.to_array().into_iter().zip(FREEDOMS) {
        if fixity == Fixity::Nonlinear {
            out.text(freedom, "Nonlinear");
        }
    }
}

/// The cell Type, which only sums up the others.
pub(super) fn summary(fixities: Fixities) -> Cell {
    let word = if fixities == Fixities::FIXED {
        "Fixed"
    } else if fixities == Fixities::PINNED {
        "Hinged"
    } else {
        "Custom"
    };
    Cell::Text(word.into())
}
