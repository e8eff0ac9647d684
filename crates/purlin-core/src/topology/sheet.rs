//! Sheets: Faces side by side.
//!
//! A `Piece` is one piece of a split or one part of a merge. Its span is where it lies in the
//! whole, from 0 to 1, and its share is the size of that span. Parts that coincide each span the
//! whole. It is `reversed` if its normal is opposite to that of the whole.

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Oriented;
use crate::{Context, Element, Event, Face, Follow, Handle, Links, Piece, Result, View, codes};

/// One use of a Face by a Sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Oriented<Handle<Face>>", into = "Oriented<Handle<Face>>")]
pub struct OrientedFaceAspect {
    /// The Face.
    pub face: Handle<Face>,
    /// Whether the Sheet's normal is the Face's normal, and not its opposite.
    pub forward: bool,
}

/// The Face, with its own normal.
impl From<Handle<Face>> for OrientedFaceAspect {
    fn from(face: Handle<Face>) -> Self {
        Self {
            face,
            forward: true,
        }
    }
}

impl From<Oriented<Handle<Face>>> for OrientedFaceAspect {
    fn from(oriented: Oriented<Handle<Face>>) -> Self {
        Self {
            forward: oriented.is_forward(),
            face: oriented.into_target(),
        }
    }
}

impl From<OrientedFaceAspect> for Oriented<Handle<Face>> {
    fn from(aspect: OrientedFaceAspect) -> Self {
        Self::new(aspect.face, aspect.forward)
    }
}

/// Faces in one plane, joined along Edges, with one normal: the location of a surface member or a
/// region. It has exactly one parent, and dies with it.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sheet {
    /// The Faces.
    pub faces: SmallVec<[OrientedFaceAspect; 1]>,
}

impl Sheet {
    /// A Sheet of these Faces.
    pub fn new(faces: impl IntoIterator<Item = impl Into<OrientedFaceAspect>>) -> Self {
        Self {
            faces: faces.into_iter().map(Into::into).collect(),
        }
    }

    /// This Sheet with the pieces of the Face `old` in its place. Its normal stays as it is.
    fn after_split(&self, old: Entity, pieces: &[Piece]) -> Self {
        let mut faces = SmallVec::with_capacity(self.faces.len());
        for used in &self.faces {
            if used.face.entity() == old {
                faces.extend(pieces.iter().map(|piece| OrientedFaceAspect {
                    face: Handle::new(piece.entity),
                    forward: used.forward != piece.reversed,
                }));
            } else {
                faces.push(*used);
            }
        }
        Self { faces }
    }

    /// This Sheet with the Face `new` in place of the first of the parts that it holds, and without
    /// the others. Its normal stays as it is.
    ///
    /// `None` if it holds only some of the parts, so that it would grow. Parts that coincide each
    /// have a share of 1, and then holding only some of them is allowed.
    fn after_merge(&self, parts: &[Piece], new: Entity) -> Option<Self> {
        let mut faces = SmallVec::with_capacity(self.faces.len());
        let mut parts_held = 0;
        for used in &self.faces {
            let Some(part) = parts.iter().find(|part| part.entity == used.face.entity()) else {
                faces.push(*used);
                continue;
            };
            if parts_held == 0 {
                faces.push(OrientedFaceAspect {
                    face: Handle::new(new),
                    forward: used.forward != part.reversed,
                });
            }
            parts_held += 1;
        }
        if parts_held < parts.len() && parts.iter().any(|part| part.share() < 1.0) {
            return None;
        }
        Some(Self { faces })
    }
}

impl Element for Sheet {
    const KIND: &'static str = "Sheet";
}

impl Follow for Sheet {
    fn links(&mut self, links: &mut Links) {
        for used in &mut self.faces {
            links.uses(&mut used.face);
        }
    }

    /// Takes in the pieces of a Face that is split, or the Face that several are merged into.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { old, pieces } => {
                let sheet = self.after_split(old, pieces);
                cx.tx
                    .write(cx.entity(), Some(sheet), cx.recheck_after_split)
            }
            Event::Merge { parts, new } => {
                let Some(sheet) = self.after_merge(parts, new) else {
                    let fault = "holds only some of the Faces";
                    return Err(cx.refusal(codes::CANNOT_MERGE, fault).into());
                };
                cx.tx.set(cx.entity(), sheet)
            }
            // A reversal, reshape or deletion changes nothing here. The store refuses to delete a
            // Face that a remaining Sheet still uses.
            _ => Ok(()),
        }
    }
}

impl View<'_, Sheet> {
    /// The member or region that owns the Sheet.
    pub fn parent(self) -> Option<Entity> {
        self.store.parents(self).next()
    }

    /// The area times the unit normal.
    pub fn area_vector(self) -> Result<DVec3> {
        self.area_vector_of(&self.faces)
    }

    /// The area of all the Faces, seen along the normal, so that it does not depend on how a
    /// slightly warped Sheet is cut.
    pub fn area(self) -> Result<f64> {
        Ok(self.area_vector()?.length())
    }

    /// The unit normal. It is zero if the Sheet has no area.
    pub fn normal(self) -> Result<DVec3> {
        Ok(self.area_vector()?.normalize_or_zero())
    }
}

/// What Purlin's other crates need of a [`Sheet`], and hosts do not.
pub trait SheetInternals {
    /// The area of some of the Sheet's Faces, times the Sheet's unit normal.
    fn area_vector_of(self, faces: &[OrientedFaceAspect]) -> Result<DVec3>;
}

impl SheetInternals for View<'_, Sheet> {
    /// The sum of the area vectors of these Faces, each turned to point along the Sheet's normal.
    fn area_vector_of(self, faces: &[OrientedFaceAspect]) -> Result<DVec3> {
        let along_sheet_normal = |used: &OrientedFaceAspect| {
            let sign = if used.forward { 1.0 } else { -1.0 };
            Ok(self.store.get(used.face)?.area_vector()? * sign)
        };
        faces.iter().map(along_sheet_normal).sum()
    }
}
