//! The releases of a member.
//!
//! A `Piece` is one piece of a split or one part of a merge. Its span is where it lies in the
//! whole, from 0 to 1, and its share is the size of that span. Parts that coincide each span the
//! whole. The first piece is the one that begins where the whole does. `Context::entity` is the
//! element that the component is on: in a split the piece, and in a merge the merged element.

use std::sync::Arc;

use bevy_ecs::component::Component;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::internal::{LabelInternals, PathInternals, is_default};
use crate::{
    Context, Event, Extent, Finding, Fixities, Fixity, Follow, Handle, Label, Links, Mirror, Path,
    Piece, Result, Vertex, Wire, codes,
};

/// Where on a member a release acts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ReleaseAt {
    /// The Vertex at which a curve member starts. The ends have names because a closed member has
    /// one Vertex at both.
    Start,
    /// The Vertex at which a curve member ends.
    End,
    /// Any other Vertex of the member. The member stays whole there, and is released from the rest
    /// of what meets it.
    Vertex(Handle<Vertex>),
    /// All along a curve member's Wire, or all over a surface member's Sheet.
    Location,
    /// Along a sub Wire, which the member owns. It overrides [`Location`](Self::Location).
    Wire(Handle<Wire>),
}

impl ReleaseAt {
    /// The same place on a member that has been turned end for end.
    fn reversed(self) -> Self {
        match self {
            Self::Start => Self::End,
            Self::End => Self::Start,
            other => other,
        }
    }
}

/// Overrides the rigid connection between a member and what it shares topology with, in the
/// member's axes. Along a Wire of a surface member, R follows the Wire and T is the member's
/// normal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ReleaseAspect {
    /// Where it acts.
    pub at: ReleaseAt,
    /// What is still held there.
    pub fixities: Fixities,
    /// What a file called it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<Arc<Label>>,
}

impl ReleaseAspect {
    /// A release at a place.
    pub fn new(at: ReleaseAt, fixities: Fixities) -> Self {
        Self {
            at,
            fixities,
            label: None,
        }
    }

    /// The same release at another place.
    fn placed(&self, at: ReleaseAt) -> Self {
        Self { at, ..self.clone() }
    }

    /// Refuses a stiffness that is negative or not finite, a carried cell of the label that is not
    /// finite, and any fixity that is one-sided.
    fn validate(&self) -> Result<()> {
        // This refuses a one-sided rotation too, so only the translations are left to check.
        self.fixities.validate()?;
        if let Some(label) = &self.label {
            label.validate()?;
        }
        if self
            .fixities
            .translation
            .iter()
            .any(|fixity| fixity.is_one_sided())
        {
            return Err(Finding::error(codes::BAD_VALUE, "a release cannot be one-sided").into());
        }
        Ok(())
    }
}

/// The releases of a member: at most one for each place.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Releases(pub SmallVec<[ReleaseAspect; 1]>);

impl Releases {
    /// The same release at both ends.
    pub fn both_ends(fixities: Fixities) -> Self {
        [ReleaseAt::Start, ReleaseAt::End]
            .into_iter()
            .map(|at| ReleaseAspect::new(at, fixities))
            .collect()
    }

    /// The release at a place, if there is one.
    pub fn at(&self, at: ReleaseAt) -> Option<&ReleaseAspect> {
        self.iter().find(|release| release.at == at)
    }

    /// Each release, in the order in which they are held.
    fn iter(&self) -> impl DoubleEndedIterator<Item = &ReleaseAspect> {
        self.0.iter()
    }

    /// `None` if there are no releases, so that the member has no such component.
    fn unless_empty(self) -> Option<Self> {
        if self.0.is_empty() { None } else { Some(self) }
    }
}

impl FromIterator<ReleaseAspect> for Releases {
    fn from_iter<I: IntoIterator<Item = ReleaseAspect>>(releases: I) -> Self {
        Self(releases.into_iter().collect())
    }
}

/// Whether the Wire of the context's element starts or ends at a Vertex. It is false for a surface
/// member, which has no ends.
fn is_end_of_member(vertex: Handle<Vertex>, cx: &Context) -> Result<bool> {
    let store = cx.tx.store();
    let location = store.location(cx.entity());
    let Some(path) = location.and_then(|wire| Path::of(store, wire)) else {
        return Ok(false);
    };
    let vertices = path.vertices()?;
    Ok(vertices.first() == Some(&vertex) || vertices.last() == Some(&vertex))
}

/// The places at which one piece of a split member takes over a release that was at the place `at`
/// on the whole member. `extent` is the topology that the piece covers.
///
/// A release along a Wire gets a new Wire for each stretch of it that lies on the piece. A cut at a
/// released Vertex is refused, because the pieces would be released from each other there.
fn places_on_piece(
    at: ReleaseAt,
    piece: &Piece,
    extent: &Extent,
    cx: &mut Context,
) -> Result<Vec<ReleaseAt>> {
    match at {
        ReleaseAt::Start if !piece.is_first() => Ok(Vec::new()),
        ReleaseAt::End if !piece.is_last() => Ok(Vec::new()),
        ReleaseAt::Vertex(vertex) if !extent.contains(vertex) => Ok(Vec::new()),
        ReleaseAt::Vertex(vertex) if piece.share() < 1.0 && is_end_of_member(vertex, cx)? => {
            let fault = "cannot be cut at a Vertex where it is released from others: the release \
                         would become a hinge";
            let finding = cx.refusal(codes::CANNOT_SPLIT, fault);
            Err(finding.about(cx.tx.store(), vertex).into())
        }
        ReleaseAt::Wire(wire) => {
            let runs = cx.tx.get(wire)?.path().runs(|edge| extent.contains(edge));
            let wires: Vec<Wire> = runs
                .iter()
                .map(|run| Wire::new(run.iter().copied()))
                .collect();
            let mut places = Vec::with_capacity(wires.len());
            for wire in wires {
                places.push(ReleaseAt::Wire(cx.tx.add(wire)?));
            }
            Ok(places)
        }
        // The piece keeps a release all along the member, and one at a start, an end or a Vertex
        // that lies on the piece.
        _ => Ok(vec![at]),
    }
}

/// What is held all along a member, if it has a release for its whole location.
fn fixities_all_along(releases: Option<&Releases>) -> Option<Fixities> {
    Some(releases?.at(ReleaseAt::Location)?.fixities)
}

impl Follow for Releases {
    fn links(&mut self, links: &mut Links) {
        for release in &mut self.0 {
            match &mut release.at {
                ReleaseAt::Vertex(vertex) => links.uses(vertex),
                ReleaseAt::Wire(wire) => links.owns(wire),
                // The start, the end and the whole location are named without a handle.
                _ => {}
            }
        }
    }

    /// Refuses a release that is wrong in itself, and two at one place.
    fn validate(&self) -> Result<()> {
        for (index, release) in self.iter().enumerate() {
            release.validate()?;
            if self
                .iter()
                .take(index)
                .any(|earlier| earlier.at == release.at)
            {
                let message = "there are two releases at one place";
                return Err(Finding::error(codes::BAD_VALUE, message).into());
            }
        }
        Ok(())
    }

    /// Each piece takes the releases that lie on it. Nothing is released at the cuts.
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        let store = cx.tx.store();
        // The walk over the piece is spared unless a release lies on a Vertex or a Wire.
        let needs_extent = self
            .iter()
            .any(|release| matches!(release.at, ReleaseAt::Vertex(_) | ReleaseAt::Wire(_)));
        // A piece that has no Wire or Sheet covers nothing, and so takes no such release.
        let extent = if needs_extent && let Some(location) = store.location(piece.entity) {
            store.extent(location)?
        } else {
            Extent::default()
        };
        let mut on_piece = SmallVec::new();
        for release in self.iter() {
            for at in places_on_piece(release.at, piece, &extent, cx)? {
                on_piece.push(release.placed(at));
            }
        }
        Ok(Self(on_piece).unless_empty())
    }

    /// The merged member takes the releases of its parts. It is refused if the parts differ in what
    /// is released all along them or at one place, or if anything is released where two of them
    /// meet.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let all_along =
            |(_, releases): &(Piece, Option<Self>)| fixities_all_along(releases.as_ref());
        if let Some(first) = parts.first()
            && parts.iter().any(|part| all_along(part) != all_along(first))
        {
            let reason = "they differ in their release along the whole length";
            return Err(cx.cannot_merge(parts, reason).into());
        }
        let mut merged = Self::default();
        for (part, releases) in parts {
            let Some(releases) = releases else {
                continue;
            };
            for release in releases.iter() {
                let is_between_parts = match release.at {
                    ReleaseAt::Start => !part.is_first(),
                    ReleaseAt::End => !part.is_last(),
                    // A release at a Vertex, along a Wire or all along the part is not at its ends.
                    _ => false,
                };
                if is_between_parts && release.fixities != Fixities::FIXED {
                    let reason = "the release between them would be lost";
                    return Err(cx.cannot_merge(parts, reason).into());
                }
                match merged.at(release.at) {
                    _ if is_between_parts => {}
                    None => merged.0.push(release.clone()),
                    Some(first) if first.fixities == release.fixities => {}
                    Some(_) => {
                        let reason = "they are released differently at one place";
                        return Err(cx.cannot_merge(parts, reason).into());
                    }
                }
            }
        }
        Ok(merged.unless_empty())
    }

    /// The releases at the start and the end change places. No fixity changes: only a one-sided
    /// fixity depends on the sense of its axis, and a valid release has none, in translation or in
    /// rotation.
    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        for release in self.iter() {
            if let Some(label) = &release.label
                && let Some(carried) = &label.carried
            {
                carried.warn_of("reversed", cx);
            }
        }
        let backwards = self.iter().rev();
        Ok(backwards
            .map(|release| release.placed(release.at.reversed()))
            .collect())
    }

    /// A release acts alike both ways along each axis, and so is its own mirror image.
    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(None)
    }

    /// A label holds the name and the id of a row of a file, and a copy has neither. But the law of
    /// a nonlinear release is among its cells, and so that label is kept.
    fn copied(&self, _: &mut Context) -> Result<Option<Self>> {
        let mut copy = self.clone();
        for release in &mut copy.0 {
            if !release.fixities.to_array().contains(&Fixity::Nonlinear) {
                release.label = None;
            }
        }
        Ok(Some(copy))
    }

    /// A release along a Wire is deleted with that Wire, and a warning says so. When a released
    /// Vertex is merged, the release moves to the merged Vertex.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Delete(deleted) = *event else {
            return cx.repoint(self, event);
        };
        let along_deleted = ReleaseAt::Wire(Handle::new(deleted));
        if self.at(along_deleted).is_none() {
            return Ok(());
        }
        let store = cx.tx.store();
        let member = cx.entity();
        let message = format!(
            "a release of {} is deleted with its Wire",
            store.describe(member)
        );
        cx.tx
            .report(Finding::warning(codes::DELETED_WITH, message).about(store, member));
        let others = self.iter().filter(|release| release.at != along_deleted);
        let remaining: Self = others.cloned().collect();
        cx.tx.set_or_unset(member, remaining.unless_empty())
    }
}
