//! The releases of a member.

use std::sync::Arc;

use bevy_ecs::component::Component;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::internal::{LabelInternals, PathInternals, is_default};
use crate::{
    Context, Event, Extent, Finding, Fixities, Follow, Handle, Label, Links, Path, Piece, Result,
    Vertex, Wire, codes,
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

    fn placed(&self, at: ReleaseAt) -> Self {
        Self { at, ..self.clone() }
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
        self.0.iter().find(|release| release.at == at)
    }

    fn unless_empty(self) -> Option<Self> {
        (!self.0.is_empty()).then_some(self)
    }
}

impl FromIterator<ReleaseAspect> for Releases {
    fn from_iter<I: IntoIterator<Item = ReleaseAspect>>(releases: I) -> Self {
        Self(releases.into_iter().collect())
    }
}

/// The Vertices at which the location of a curve member starts and ends.
fn ends(cx: &Context) -> Result<Vec<Handle<Vertex>>> {
    let store = cx.tx.store();
    let Some(path) = store
        .location(cx.entity())
        .and_then(|wire| Path::of(store, wire))
    else {
        return Ok(Vec::new());
    };
    let vertices = path.vertices()?;
    Ok(vertices
        .first()
        .into_iter()
        .chain(vertices.last())
        .copied()
        .collect())
}

fn share_out(
    release: &ReleaseAspect,
    piece: &Piece,
    extent: &Extent,
    cx: &mut Context,
) -> Result<Vec<ReleaseAt>> {
    Ok(match release.at {
        ReleaseAt::Start if !piece.is_first() => Vec::new(),
        ReleaseAt::End if !piece.is_last() => Vec::new(),
        ReleaseAt::Vertex(vertex) if !extent.contains(vertex) => Vec::new(),
        ReleaseAt::Vertex(vertex) if piece.share() < 1.0 && ends(cx)?.contains(&vertex) => {
            let what = "cannot be cut at a Vertex where it is released from others: the release \
                        would become a hinge";
            return Err(cx
                .tx
                .store()
                .error(cx.entity(), codes::CANNOT_SPLIT, what)
                .about(cx.tx.store(), vertex)
                .into());
        }
        ReleaseAt::Wire(wire) => {
            let runs = cx.tx.get(wire)?.path().runs(|edge| extent.contains(edge));
            let wires: Vec<Wire> = runs
                .into_iter()
                .map(|run| Wire::new(run.iter().copied()))
                .collect();
            wires
                .into_iter()
                .map(|wire| cx.tx.add(wire).map(ReleaseAt::Wire))
                .collect::<Result<_>>()?
        }
        at => vec![at],
    })
}

impl Follow for Releases {
    fn links(&mut self, links: &mut Links) {
        for release in &mut self.0 {
            match &mut release.at {
                ReleaseAt::Vertex(vertex) => links.uses(vertex),
                ReleaseAt::Wire(wire) => links.owns(wire),
                _ => {}
            }
        }
    }

    fn validate(&self) -> Result<()> {
        for (index, release) in self.0.iter().enumerate() {
            release.fixities.validate()?;
            release
                .label
                .iter()
                .try_for_each(|label| label.validate())?;
            if release
                .fixities
                .translation
                .iter()
                .any(|fixity| fixity.is_one_sided())
            {
                return Err(
                    Finding::error(codes::BAD_VALUE, "a release cannot be one-sided").into(),
                );
            }
            if self.0[..index]
                .iter()
                .any(|earlier| earlier.at == release.at)
            {
                return Err(Finding::error(
                    codes::BAD_VALUE,
                    "there are two releases at one place",
                )
                .into());
            }
        }
        Ok(())
    }

    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        let store = cx.tx.store();
        let on_topology = self
            .0
            .iter()
            .any(|r| matches!(r.at, ReleaseAt::Vertex(_) | ReleaseAt::Wire(_)));
        let location = store.location(piece.entity).filter(|_| on_topology);
        let extent = location
            .map(|location| store.extent(location))
            .transpose()?
            .unwrap_or_default();
        let mut share = Self::default();
        for release in &self.0 {
            share.0.extend(
                share_out(release, piece, &extent, cx)?
                    .into_iter()
                    .map(|at| release.placed(at)),
            );
        }
        Ok(share.unless_empty())
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let all_along =
            |releases: &Option<Self>| Some(releases.as_ref()?.at(ReleaseAt::Location)?.fixities);
        if parts
            .iter()
            .any(|(_, releases)| all_along(releases) != all_along(&parts[0].1))
        {
            return Err(cx
                .cannot_merge(parts, "they differ in their release along the whole length")
                .into());
        }
        let mut merged = Self::default();
        for (part, release) in parts
            .iter()
            .flat_map(|(part, r)| r.iter().flat_map(|r| &r.0).map(move |r| (part, r)))
        {
            let inside = match release.at {
                ReleaseAt::Start => !part.is_first(),
                ReleaseAt::End => !part.is_last(),
                _ => false,
            };
            if inside && release.fixities != Fixities::FIXED {
                return Err(cx
                    .cannot_merge(parts, "the release between them would be lost")
                    .into());
            }
            if !inside && merged.at(release.at).is_none() {
                merged.0.push(release.clone());
            }
        }
        Ok(merged.unless_empty())
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        let carried = self
            .0
            .iter()
            .filter_map(|release| release.label.as_ref()?.carried.as_ref());
        carried.for_each(|carried| carried.warn_of("reversed", cx));
        let opposite = |at| match at {
            ReleaseAt::Start => ReleaseAt::End,
            ReleaseAt::End => ReleaseAt::Start,
            other => other,
        };
        Ok(self
            .0
            .iter()
            .rev()
            .map(|release| release.placed(opposite(release.at)))
            .collect())
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Delete(gone) = *event else {
            return cx.repoint(self, event);
        };
        let (store, on_it) = (cx.tx.store(), ReleaseAt::Wire(Handle::new(gone)));
        if self.at(on_it).is_none() {
            return Ok(());
        }
        let message = format!(
            "a release of {} is deleted with its Wire",
            store.describe(cx.entity())
        );
        cx.tx
            .report(Finding::warning(codes::DELETED_WITH, message).about(store, cx.entity()));
        let rest: Self = self
            .0
            .iter()
            .filter(|release| release.at != on_it)
            .cloned()
            .collect();
        cx.tx.write(cx.entity(), rest.unless_empty(), false)
    }
}
