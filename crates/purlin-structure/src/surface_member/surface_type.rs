use glam::DVec2;
use purlin_core::{Handle, Links, Result, SAME_POINT, Store};
use serde::{Deserialize, Serialize};

use crate::Material;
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
    /// The volume of steel in a square metre.
    fn steel(&self) -> f64 {
        let web = self
            .depth
            .hypot(0.5 * (self.trough_top - self.trough_bottom));
        self.gauge * (self.pitch - self.trough_top + self.trough_bottom + 2.0 * web) / self.pitch
    }

    /// The volume of the troughs in a square metre.
    fn troughs(&self) -> f64 {
        self.depth * 0.5 * (self.trough_top + self.trough_bottom) / self.pitch
    }

    fn validate(&self) -> Result<()> {
        let Self {
            depth,
            pitch,
            trough_top,
            trough_bottom,
            gauge,
        } = *self;
        [depth, pitch, trough_top, trough_bottom, gauge]
            .into_iter()
            .try_for_each(|x| positive("a size of the deck", x))?;
        require(
            trough_top.max(trough_bottom) <= pitch,
            "a trough",
            trough_top.max(trough_bottom),
            "within the pitch",
        )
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

    /// The overall thickness at a place.
    pub fn thickness_at(&self, at: DVec2) -> f64 {
        match *self {
            Self::Simple { thickness, .. } => thickness,
            Self::Tapered {
                points: [(a, first), (b, second), (c, third)],
                ..
            } => {
                let share = |p: DVec2, q: DVec2| p.perp_dot(q) / (b - a).perp_dot(c - a);
                first
                    + (second - first) * share(at - a, c - a)
                    + (third - first) * share(b - a, at - a)
            }
            Self::Radial {
                points: [(centre, inner), (rim, outer)],
                ..
            } => inner + (outer - inner) * at.distance(centre) / rim.distance(centre),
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
            Self::SteelDeck { profile, material } => profile.steel() * density(material)?,
            Self::CompositeDeck {
                profile,
                deck,
                thickness,
                filling,
            } => {
                profile.steel() * density(deck)?
                    + (thickness + profile.troughs()) * density(filling)?
            }
            _ => self.thickness_at(at) * density(self.material()?)?,
        })
    }

    pub(super) fn links(&mut self, links: &mut Links) {
        match self {
            Self::Simple { material, .. }
            | Self::Tapered { material, .. }
            | Self::Radial { material, .. } => {
                material
                    .iter_mut()
                    .for_each(|material| links.uses(material));
            }
            Self::SteelDeck { material, .. } => links.uses(material),
            Self::CompositeDeck { deck, filling, .. } => {
                [deck, filling].into_iter().for_each(|m| links.uses(m));
            }
        }
    }

    /// Refuses sizes that make no surface.
    pub fn validate(&self) -> Result<()> {
        let sound = |points: &[(DVec2, f64)], spread: f64| {
            points.iter().try_for_each(|(at, thickness)| {
                finite("a place", at.to_array()).and(positive("a thickness", *thickness))
            })?;
            require(
                spread.abs() > SAME_POINT,
                "the spread of the places",
                spread,
                "enough to fix the thickness everywhere",
            )
        };
        match self {
            Self::Simple { thickness, .. } => positive("the thickness", *thickness),
            Self::Tapered {
                points: points @ [a, b, c],
                ..
            } => sound(points, (b.0 - a.0).perp_dot(c.0 - a.0)),
            Self::Radial {
                points: points @ [a, b],
                ..
            } => sound(points, a.0.distance(b.0)),
            Self::SteelDeck { profile, .. } => profile.validate(),
            Self::CompositeDeck {
                profile, thickness, ..
            } => profile
                .validate()
                .and(positive("the thickness", *thickness)),
        }
    }
}
