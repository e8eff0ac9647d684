//! What a surface is made of, and how thick it is.

use glam::DVec2;
use purlin_core::{Handle, Links, Result, SAME_POINT, Store};
use serde::{Deserialize, Serialize};

use crate::material::Material;
use crate::value::{finite, positive, require};

/// The trapezoidal ribs of a steel deck, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeckProfile {
    /// The height of a rib.
    pub depth: f64,
    /// The distance from one rib to the next.
    pub pitch: f64,
    /// The width of a trough at its top.
    pub trough_top: f64,
    /// The width of a trough at its bottom.
    pub trough_bottom: f64,
    /// The thickness of the sheet.
    pub gauge: f64,
}

impl DeckProfile {
    /// The volume of steel in a square metre, in m³/m². One pitch has a crest, the bottom of a
    /// trough, and two webs:
    ///
    /// ```text
    ///      crest  trough_top
    ///     _______ <-------->
    ///            \          /
    ///             \________/
    ///           trough_bottom
    /// ```
    fn steel_volume(&self) -> f64 {
        let crest = self.pitch - self.trough_top;
        let web_run = 0.5 * (self.trough_top - self.trough_bottom);
        let web = self.depth.hypot(web_run);
        self.gauge * (crest + self.trough_bottom + 2.0 * web) / self.pitch
    }

    /// The volume of the troughs in a square metre, in m³/m²: one trapezium to each pitch.
    fn trough_volume(&self) -> f64 {
        self.depth * 0.5 * (self.trough_top + self.trough_bottom) / self.pitch
    }

    /// Refuses a size that is not above zero, and a trough that is wider than the pitch.
    fn validate(&self) -> Result<()> {
        for size in [
            self.depth,
            self.pitch,
            self.trough_top,
            self.trough_bottom,
            self.gauge,
        ] {
            positive("a size of the deck", size)?;
        }
        let widest = self.trough_top.max(self.trough_bottom);
        require(widest <= self.pitch, "a trough", widest, "within the pitch")
    }
}

/// The thickness and material of a surface. Places are along the member's R and S.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum SurfaceType {
    /// One thickness all over.
    Simple {
        /// The thickness.
        thickness: f64,
        /// The material, if it is known.
        #[serde(default)]
        material: Option<Handle<Material>>,
    },
    /// A thickness that changes linearly.
    Tapered {
        /// Three places that are not on one line, each with the thickness there.
        points: [(DVec2, f64); 3],
        /// The material, if it is known.
        #[serde(default)]
        material: Option<Handle<Material>>,
    },
    /// A thickness that changes linearly with the distance from a centre.
    Radial {
        /// The centre and one other place, each with the thickness there.
        points: [(DVec2, f64); 2],
        /// The material, if it is known.
        #[serde(default)]
        material: Option<Handle<Material>>,
    },
    /// A bare steel deck.
    SteelDeck {
        /// Its ribs.
        profile: DeckProfile,
        /// Its steel.
        material: Handle<Material>,
    },
    /// A steel deck with a filling.
    CompositeDeck {
        /// The ribs of the deck.
        profile: DeckProfile,
        /// The steel of the deck.
        deck: Handle<Material>,
        /// The thickness of the filling above the ribs.
        thickness: f64,
        /// The filling.
        filling: Handle<Material>,
    },
}

impl SurfaceType {
    /// One thickness of one material.
    pub fn simple(thickness: f64, material: Handle<Material>) -> Self {
        Self::Simple {
            thickness,
            material: Some(material),
        }
    }

    /// The overall thickness at a place. A taper carries on beyond its points, and so can fall
    /// below zero.
    pub fn thickness_at(&self, at: DVec2) -> f64 {
        match *self {
            Self::Simple { thickness, .. } => thickness,
            Self::Tapered {
                points: [(a, at_a), (b, at_b), (c, at_c)],
                ..
            } => {
                // The weights of b and c are the place's area coordinates in the triangle a, b, c.
                let twice_area = (b - a).perp_dot(c - a);
                let weight_b = (at - a).perp_dot(c - a) / twice_area;
                let weight_c = (b - a).perp_dot(at - a) / twice_area;
                at_a + (at_b - at_a) * weight_b + (at_c - at_a) * weight_c
            }
            Self::Radial {
                points: [(centre, at_centre), (rim, at_rim)],
                ..
            } => at_centre + (at_rim - at_centre) * at.distance(centre) / rim.distance(centre),
            Self::SteelDeck { profile, .. } => profile.depth,
            Self::CompositeDeck {
                profile, thickness, ..
            } => profile.depth + thickness,
        }
    }

    /// The material that carries load: for a composite deck, the filling.
    pub fn material(&self) -> Option<Handle<Material>> {
        match *self {
            Self::Simple { material, .. }
            | Self::Tapered { material, .. }
            | Self::Radial { material, .. } => material,
            Self::SteelDeck { material, .. }
            | Self::CompositeDeck {
                filling: material, ..
            } => Some(material),
        }
    }

    /// The mass in kg/m² at a place. `None` if a density is not known.
    pub fn mass_at(&self, store: Store<'_>, at: DVec2) -> Option<f64> {
        let density = |material: Handle<Material>| store.get(material).ok()?.density;
        Some(match *self {
            Self::SteelDeck { profile, material } => profile.steel_volume() * density(material)?,
            Self::CompositeDeck {
                profile,
                deck,
                thickness,
                filling,
            } => {
                let steel_mass = profile.steel_volume() * density(deck)?;
                let filling_mass = (thickness + profile.trough_volume()) * density(filling)?;
                steel_mass + filling_mass
            }
            // A simple, tapered or radial surface is solid.
            _ => self.thickness_at(at) * density(self.material()?)?,
        })
    }

    /// Declares the links to its materials.
    pub(super) fn links(&mut self, links: &mut Links) {
        match self {
            Self::Simple { material, .. }
            | Self::Tapered { material, .. }
            | Self::Radial { material, .. } => {
                if let Some(material) = material {
                    links.uses(material);
                }
            }
            Self::SteelDeck { material, .. } => links.uses(material),
            Self::CompositeDeck { deck, filling, .. } => {
                links.uses(deck);
                links.uses(filling);
            }
        }
    }

    /// Refuses sizes that make no surface.
    pub fn validate(&self) -> Result<()> {
        match self {
            Self::Simple { thickness, .. } => positive("the thickness", *thickness),
            Self::Tapered { points, .. } => {
                let [a, b, c] = points.map(|(place, _)| place);
                validate_taper(points, (b - a).perp_dot(c - a))
            }
            Self::Radial { points, .. } => {
                let [centre, rim] = points.map(|(place, _)| place);
                validate_taper(points, centre.distance(rim))
            }
            Self::SteelDeck { profile, .. } => profile.validate(),
            Self::CompositeDeck {
                profile, thickness, ..
            } => {
                profile.validate()?;
                positive("the thickness", *thickness)
            }
        }
    }
}

/// Refuses places and thicknesses that fix no taper. `spread` is the distance between two places in
/// m, or twice the signed area between three in m². Either must be above 10⁻⁶ in size.
fn validate_taper(points: &[(DVec2, f64)], spread: f64) -> Result<()> {
    for &(place, thickness) in points {
        finite("a place", place.to_array())?;
        positive("a thickness", thickness)?;
    }
    require(
        spread.abs() > SAME_POINT,
        "the spread of the places",
        spread,
        "enough to fix the thickness everywhere",
    )
}
