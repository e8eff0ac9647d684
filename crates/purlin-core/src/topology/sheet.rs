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
        let (face, forward) = oriented.into_parts();
        Self { face, forward }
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
}

impl Element for Sheet {
    const KIND: &'static str = "Sheet";
}

impl Follow for Sheet {
    fn links(&mut self, links: &mut Links) {
        self.faces
            .iter_mut()
            .for_each(|used| links.uses(&mut used.face));
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let oriented =
            |face: Entity, used: &OrientedFaceAspect, piece: &Piece| OrientedFaceAspect {
                face: Handle::new(face),
                forward: used.forward != piece.reversed,
            };
        let mut faces = SmallVec::with_capacity(self.faces.len());
        match *event {
            Event::Split { old, pieces, exact } => {
                for used in &self.faces {
                    if used.face.entity() == old {
                        faces.extend(
                            pieces
                                .iter()
                                .map(|piece| oriented(piece.entity, used, piece)),
                        );
                    } else {
                        faces.push(*used);
                    }
                }
                cx.tx.write(cx.entity(), Some(Self { faces }), exact)
            }
            Event::Merge { parts, new } => {
                let mut held = 0;
                for used in &self.faces {
                    let part = parts.iter().find(|part| part.entity == used.face.entity());
                    match part {
                        None => faces.push(*used),
                        Some(part) if held == 0 => faces.push(oriented(new, used, part)),
                        Some(_) => {}
                    }
                    held += usize::from(part.is_some());
                }
                if held < parts.len() && parts.iter().any(|part| part.share() < 1.0) {
                    return Err(cx
                        .tx
                        .store()
                        .error(
                            cx.entity(),
                            codes::CANNOT_MERGE,
                            "holds only some of the Faces",
                        )
                        .into());
                }
                cx.tx.set(cx.entity(), Self { faces })
            }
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

    /// The unit normal.
    pub fn normal(self) -> Result<DVec3> {
        Ok(self.area_vector()?.normalize_or_zero())
    }
}

/// What Purlin's other crates need of a [`Sheet`], and hosts do not.
pub trait SheetInternals {
    /// The same for some of its Faces.
    fn area_vector_of(self, faces: &[OrientedFaceAspect]) -> Result<DVec3>;
}

impl SheetInternals for View<'_, Sheet> {
    fn area_vector_of(self, faces: &[OrientedFaceAspect]) -> Result<DVec3> {
        let signed = |used: &OrientedFaceAspect| {
            Ok(self.store.get(used.face)?.area_vector()? * if used.forward { 1.0 } else { -1.0 })
        };
        faces.iter().map(signed).sum()
    }
}
