//! Factors on the stiffness of members, such as those for cracked concrete. They leave weights as
//! they are.

use bevy_ecs::component::Component;
use purlin_core::{Follow, Result};
use serde::{Deserialize, Serialize};

use crate::value::positive;

/// Whether a factor changes nothing, and so is left out of a file.
fn is_one(factor: &f64) -> bool {
    *factor == 1.0
}

/// Defines an aspect from its name, its number of factors, and their names. Each factor is a
/// public field that is 1 by default, and must be above zero.
macro_rules! factors {
    ($(#[$doc:meta])* $name:ident, $count:literal: $($(#[$field_doc:meta])* $field:ident),*) => {
        $(#[$doc])*
        #[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[component(immutable)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[$field_doc])*
                #[serde(skip_serializing_if = "is_one")]
                pub $field: f64,
            )*
        }

        impl $name {
            /// From the factors in the order of the fields.
            pub fn from_array([$($field),*]: [f64; $count]) -> Self {
                Self { $($field),* }
            }

            /// The factors in the order of the fields.
            pub fn to_array(self) -> [f64; $count] {
                [$(self.$field),*]
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::from_array([1.0; $count])
            }
        }

        impl Follow for $name {
            fn validate(&self) -> Result<()> {
                for factor in self.to_array() {
                    positive("a factor on stiffness", factor)?;
                }
                Ok(())
            }
        }
    };
}

factors! {
    /// On a curve member: factors on the stiffness of its section.
    SectionFactors, 6:
    /// On the area.
    area,
    /// On the area that carries shear along S.
    shear_s,
    /// On the area that carries shear along T.
    shear_t,
    /// On the torsion constant.
    torsion,
    /// On the second moment of area about S.
    inertia_s,
    /// On the second moment of area about T.
    inertia_t
}

factors! {
    /// On a surface member: factors on its stiffness.
    PlateFactors, 8:
    /// On stretching along R.
    stretch_r,
    /// On stretching along S.
    stretch_s,
    /// On shear in its plane.
    shear,
    /// On bending as it spans along R.
    bending_r,
    /// On bending as it spans along S.
    bending_s,
    /// On twisting.
    twist,
    /// On shear through its thickness as it spans along R.
    transverse_r,
    /// On shear through its thickness as it spans along S.
    transverse_s
}
