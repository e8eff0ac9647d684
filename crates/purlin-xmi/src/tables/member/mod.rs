//! StructuralCurveMember.
//!
//! A member's R runs along it, and its T points to the top of its section. A file's local x is R.
//! Its y and z are S and T, unless its z points to the bottom (`z_down`): then they are -S and -T.

mod read;
mod write;

use glam::DVec3;
use purlin_core::{Chain, Fixities, Fixity};
use purlin_exchange::Words;
use purlin_structure::{CurveMemberClass, PlacementPoint};

use crate::attributes::{
    Attribute, BEGIN_X, BEGIN_Y, BEGIN_Z, END_FIXITIES, END_X, END_Y, END_Z, FIXITY_END,
    FIXITY_START, START_FIXITIES,
};

pub(super) use read::read;
pub(super) use write::write;

/// A member is upright if the sine of its angle to the vertical is below this.
const UPRIGHT_SINE: f64 = 1e-3;

const CLASSES: Words<CurveMemberClass> = &[
    ("Other", CurveMemberClass::Unset),
    ("Beam", CurveMemberClass::Beam),
    ("Column", CurveMemberClass::Column),
    ("Bracing", CurveMemberClass::VerticalBrace),
    ("Bracing", CurveMemberClass::HorizontalBrace),
];

/// The point of the section that lies on the nodes.
const SYSTEM_LINES: Words<PlacementPoint> = &[
    ("MiddleMiddle", PlacementPoint::Centroid),
    ("TopMiddle", PlacementPoint::MiddleTop),
    ("BottomMiddle", PlacementPoint::MiddleBottom),
    ("MiddleLeft", PlacementPoint::LeftMiddle),
    ("MiddleRight", PlacementPoint::RightMiddle),
    ("TopLeft", PlacementPoint::LeftTop),
    ("BottomLeft", PlacementPoint::LeftBottom),
    ("TopRight", PlacementPoint::RightTop),
    ("BottomRight", PlacementPoint::RightBottom),
];

/// How one freedom of an end is held.
const FREEDOM_WORDS: Words<Fixity> = &[
    ("NotReleased", Fixity::Fixed),
    ("Released", Fixity::Released),
    ("Fixed", Fixity::Fixed),
    ("Free", Fixity::Released),
];

/// How a whole end is held. A hinge releases both bending moments, and holds torsion.
const END_WORDS: Words<Fixities> = &[
    ("Fixed", Fixities::FIXED),
    ("Continuous", Fixities::FIXED),
    ("Rigid", Fixities::FIXED),
    ("Pinned", Fixities::HINGED),
    ("Hinged", Fixities::HINGED),
];

/// The cells about one end of a member.
struct EndCells {
    /// Along local x, y and z.
    offsets: [&'static Attribute; 3],
    /// How the end is held, in one word or six letters.
    fixity: &'static Attribute,
    /// How it is held along and then about R, S and T, in a word each.
    freedoms: &'static [Attribute; 6],
}

static START_CELLS: EndCells = EndCells {
    offsets: [&BEGIN_X, &BEGIN_Y, &BEGIN_Z],
    fixity: &FIXITY_START,
    freedoms: &START_FIXITIES,
};

static END_CELLS: EndCells = EndCells {
    offsets: [&END_X, &END_Y, &END_Z],
    fixity: &FIXITY_END,
    freedoms: &END_FIXITIES,
};

/// Turns a vector from a file's local x, y and z to a member's R, S and T, or back. If the file's z
/// points down that is half a turn about x, and otherwise nothing.
pub(super) fn flip_if_z_down(z_down: bool, vector: DVec3) -> DVec3 {
    if z_down {
        // Unlike negation, taking from zero gives no negative zero.
        DVec3::new(vector.x, 0.0 - vector.y, 0.0 - vector.z)
    } else {
        vector
    }
}

/// Turns a file's system line into the placement point of a member along this chain, or back: top
/// and bottom are exchanged in an upright member of a file whose z points down.
///
/// Where z points to the bottom of a beam's section, it points to the top of a column's, which is
/// seen from above. Tekla's self-weight loads, which stop at the faces of columns, show this.
fn flip_in_columns(
    point: PlacementPoint,
    z_down: bool,
    up: DVec3,
    chain: &Chain,
) -> PlacementPoint {
    let is_flipped = z_down && chain.tangent_at(0.0).cross(up).length() < UPRIGHT_SINE;
    if !is_flipped {
        return point;
    }
    match point {
        PlacementPoint::LeftTop => PlacementPoint::LeftBottom,
        PlacementPoint::MiddleTop => PlacementPoint::MiddleBottom,
        PlacementPoint::RightTop => PlacementPoint::RightBottom,
        PlacementPoint::LeftBottom => PlacementPoint::LeftTop,
        PlacementPoint::MiddleBottom => PlacementPoint::MiddleTop,
        PlacementPoint::RightBottom => PlacementPoint::RightTop,
        other => other,
    }
}
