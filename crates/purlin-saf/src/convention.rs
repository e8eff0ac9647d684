//! How a file's local axes relate to R, S and T.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Fixities, Store};
use purlin_exchange::{Words, fixities_in_axes};
use purlin_structure::PlacementPoint;

/// A part of a unit normal below this, a tilt of 1 mm in a metre, is taken as rounding.
const LEAST_TILT: f64 = 1e-3;
/// An angle this near to a quarter turn, in rad, differs from it only by rounding.
const QUARTER_TURN_ROUNDING: f64 = 1e-14;

/// The "LCS of cross-section" of a file.
///
/// R is always the file's local x, T is the top of the section, and S is T × R. Under ZYX, S is y
/// and T is z. Here and elsewhere, adding 0.0 takes the sign off a zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Convention {
    /// The top of a section, which is T, in the file's local x, y and z.
    top: DVec3,
    /// Whether sections are drawn as seen from the other end.
    pub(crate) mirrored: bool,
}

const fn plain(top: DVec3) -> Convention {
    Convention {
        top,
        mirrored: false,
    }
}

const fn mirrored(top: DVec3) -> Convention {
    Convention {
        top,
        mirrored: true,
    }
}

/// The convention of a file that names none.
pub(crate) const ZYX: Convention = plain(DVec3::Z);

pub(crate) const CONVENTIONS: Words<Convention> = &[
    ("ZYX", ZYX),
    ("MinusYZX", plain(DVec3::NEG_Y)),
    ("MinusZMinusYX", plain(DVec3::NEG_Z)),
    ("YMinusZX", plain(DVec3::Y)),
    ("YZMinusX", mirrored(DVec3::Y)),
    ("MinusZYMinusX", mirrored(DVec3::NEG_Z)),
    ("MinusYMinusZMinusX", mirrored(DVec3::NEG_Y)),
    ("ZMinusYMinusX", mirrored(DVec3::Z)),
];

impl Convention {
    /// R, S and T in the file's local axes.
    /// So `to_local` on the result takes a vector from the file's axes to R, S and T, and
    /// `to_global` takes it back. `Axes::new` takes R and then T.
    fn rst(self) -> Axes {
        // This cannot fail, since the top is always along y or z.
        Axes::new(DVec3::X, self.top).unwrap_or_default()
    }

    /// A rib's z is that of its slab, so its section stands along z whatever the convention.
    pub(crate) fn for_ribs(self) -> Self {
        if self.stands_along_y() {
            Self {
                top: DVec3::Z,
                ..self
            }
        } else {
            self
        }
    }

    /// Whether the file's Iy is about T, and its Iz about S.
    pub(crate) fn stands_along_y(self) -> bool {
        self.top.y != 0.0
    }

    /// A vector in the file's local axes, along R, S and T.
    pub(crate) fn read(self, local: DVec3) -> DVec3 {
        self.rst().to_local(local) + 0.0
    }

    /// A vector along R, S and T, in the file's local axes.
    pub(crate) fn write(self, rst: DVec3) -> DVec3 {
        self.rst().to_global(rst) + 0.0
    }

    /// An eccentricity in y and z, along S and T.
    pub(crate) fn read_offset(self, y: f64, z: f64) -> DVec2 {
        let rst = self.read(DVec3::new(0.0, y, z));
        DVec2::new(rst.y, rst.z)
    }

    /// An eccentricity along S and T, as the file's y and z.
    pub(crate) fn write_offset(self, offset: DVec2) -> [f64; 2] {
        let local = self.write(DVec3::new(0.0, offset.x, offset.y));
        [local.y, local.z]
    }

    /// Fixities in the file's local axes, along and about R, S and T.
    pub(crate) fn read_fixities(self, fixities: Fixities) -> Fixities {
        // The two sets of axes differ by quarter turns, so this cannot fail.
        fixities_in_axes(fixities, Axes::GLOBAL, self.rst()).unwrap_or(fixities)
    }

    /// Fixities along and about R, S and T, in the file's local axes.
    pub(crate) fn write_fixities(self, fixities: Fixities) -> Fixities {
        // The two sets of axes differ by quarter turns, so this cannot fail.
        fixities_in_axes(fixities, self.rst(), Axes::GLOBAL).unwrap_or(fixities)
    }

    /// A file's left is Purlin's right if sections are mirrored, and the other way round.
    pub(crate) fn sided(self, point: PlacementPoint) -> PlacementPoint {
        if self.mirrored {
            point.mirrored()
        } else {
            point
        }
    }

    /// T in the model's axes. The R, S and T of `local` are the file's local x, y and z.
    pub(crate) fn top_of(self, local: Axes) -> DVec3 {
        local.to_global(self.top) + 0.0
    }

    /// The file's local x, y and z of a member with these axes, as the R, S and T of the result.
    pub(crate) fn local_axes(self, rst: Axes) -> Axes {
        let local_z = rst.to_global(self.read(DVec3::Z));
        // This cannot fail, since the file's z is along S or T.
        Axes::new(rst.r(), local_z).unwrap_or(rst)
    }
}

/// The normal that SAF gives a plane, whatever the order of its nodes: towards +Z, or else +X, or
/// else +Y. A tilt of less than 1 mm in a metre is rounding, and decides nothing.
pub(crate) fn saf_normal(normal: DVec3) -> DVec3 {
    // A unit normal always has a part that is large enough.
    let leading = [normal.z, normal.x, normal.y]
        .into_iter()
        .find(|part| part.abs() > LEAST_TILT)
        .unwrap_or(1.0);
    normal * leading.signum() + 0.0
}

/// The sine and cosine, exact at quarter turns.
pub(crate) fn sin_cos(angle: f64) -> (f64, f64) {
    let (sin, cos) = angle.sin_cos();
    if (sin * cos).abs() < QUARTER_TURN_ROUNDING {
        (sin.round(), cos.round())
    } else {
        (sin, cos)
    }
}

/// The model's up as a unit vector, or +Z if the store has no structure.
pub(crate) fn up_of(store: Store<'_>) -> DVec3 {
    store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector())
}
