//! Openings and modifiers: sets of Faces that their member's Sheet also holds.

use bevy_ecs::component::Component;
use foldhash::HashSet;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Event, Face, Follow, Handle, Links, OrientedFaceAspect, Piece, Result, Sheet,
    View, codes,
};
use purlin_topology::internal::patches;
use serde::{Deserialize, Serialize};

use super::{Body, SurfaceMember};

/// Cuts through a surface member and its modifiers. It is deleted with the member.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceMemberOpening {
    /// The member.
    pub member: Handle<SurfaceMember>,
    /// Its location, which it owns.
    pub sheet: Handle<Sheet>,
}

/// A region of a surface member that is made differently. It is deleted with the member.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceMemberModifier {
    /// The member.
    pub member: Handle<SurfaceMember>,
    /// Its location, which it owns.
    pub sheet: Handle<Sheet>,
    /// What the member is made of there, in the member's axes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub body: Body,
    /// Where modifiers overlap, the highest counts. Two that overlap cannot have the same.
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i32,
}

pub(crate) trait Region: Element {
    fn place(&self) -> (Handle<SurfaceMember>, Handle<Sheet>);
    fn placed(&self, member: Handle<SurfaceMember>, sheet: Handle<Sheet>) -> Self;
}

macro_rules! region {
    ($name:ident $(, $body:ident)?) => {
        impl Element for $name {
            const KIND: &'static str = stringify!($name);
        }

        impl Region for $name {
            fn place(&self) -> (Handle<SurfaceMember>, Handle<Sheet>) {
                (self.member, self.sheet)
            }

            fn placed(&self, member: Handle<SurfaceMember>, sheet: Handle<Sheet>) -> Self {
                let mut region = self.clone();
                (region.member, region.sheet) = (member, sheet);
                region
            }
        }

        impl Follow for $name {
            fn links(&mut self, links: &mut Links) {
                links.owns(&mut self.sheet);
                links.attached_to(&mut self.member);
                $(self.$body.links(links);)?
            }

            fn validate(&self) -> Result<()> {
                $(self.$body.validate()?;)?
                Ok(())
            }

            fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
                match *event {
                    Event::Split { old, pieces, .. } if old == self.member.entity() => divide(self, pieces, cx),
                    _ => cx.repoint(self, event),
                }
            }
        }
    };
}

region!(SurfaceMemberOpening);
region!(SurfaceMemberModifier, body);

/// Each patch of the region in each piece of its member becomes a region.
fn divide<R: Region>(region: &R, pieces: &[Piece], cx: &mut Context) -> Result<()> {
    let (store, (_, own_sheet), entity) = (cx.tx.store(), region.place(), cx.entity());
    let mut shares = Vec::new();
    for piece in pieces {
        let member = store.get::<SurfaceMember>(Handle::new(piece.entity))?;
        let held: HashSet<Handle<Face>> = store
            .get(member.sheet)?
            .faces
            .iter()
            .map(|used| used.face)
            .collect();
        let faces: Vec<OrientedFaceAspect> = store
            .get(own_sheet)?
            .faces
            .iter()
            .filter(|f| held.contains(&f.face))
            .copied()
            .collect();
        shares.extend(
            patches(store, &faces, |_| false)?
                .into_iter()
                .map(|patch| (member.handle(), Sheet::new(patch))),
        );
    }
    let mut sizes = Vec::new();
    for (member, sheet) in shares {
        let (heir, sheet) = if sizes.is_empty() {
            cx.tx.set(own_sheet, sheet)?;
            cx.tx.set(entity, region.placed(member, own_sheet))?;
            (entity, own_sheet)
        } else {
            let sheet = cx.tx.add(sheet)?;
            (cx.tx.add(region.placed(member, sheet))?.entity(), sheet)
        };
        sizes.push((heir, cx.tx.get(sheet)?.area()?));
    }
    if sizes.len() > 1 {
        cx.tx.follow_split(entity, &Piece::in_a_row(&sizes))
    } else {
        Ok(())
    }
}

/// The regions of one kind that a member has at a Face.
pub(crate) fn regions_at<'w, R: Region>(
    member: Handle<SurfaceMember>,
    face: View<'w, Face>,
) -> impl Iterator<Item = View<'w, R>> {
    let regions = face
        .sheets()
        .filter_map(|sheet| sheet.store().cast::<R>(sheet.parent()?));
    regions.filter(move |region| region.place().0 == member)
}

/// Every Face of a region is a Face of its member.
pub(crate) fn lies_in_member<R: Region>(region: View<'_, R>) -> Result<()> {
    let (store, (member, sheet)) = (region.store(), region.place());
    let parent = store.get(member)?;
    for used in &store.get(sheet)?.value().faces {
        if !store
            .holders(used.face)
            .any(|holder| holder == parent.sheet.entity())
        {
            let what = format!(
                "holds Face {}, which is not part of {parent}",
                store.label(used.face)
            );
            return Err(region
                .error(codes::REGION_OUTSIDE, what)
                .about(store, parent)
                .into());
        }
    }
    Ok(())
}

pub(crate) fn leaves_something(opening: View<'_, SurfaceMemberOpening>) -> Result<()> {
    let store = opening.store();
    for used in &store.get(store.get(opening.member)?.sheet)?.value().faces {
        if regions_at::<SurfaceMemberOpening>(opening.member, store.get(used.face)?)
            .next()
            .is_none()
        {
            return Ok(());
        }
    }
    Err(opening
        .error(
            codes::NOTHING_LEFT,
            format!("leaves nothing of {}", store.describe(opening.member)),
        )
        .into())
}

pub(crate) fn has_own_priority(modifier: View<'_, SurfaceMemberModifier>) -> Result<()> {
    let store = modifier.store();
    for used in &store.get(modifier.sheet)?.value().faces {
        let mut others =
            regions_at::<SurfaceMemberModifier>(modifier.member, store.get(used.face)?);
        if let Some(other) =
            others.find(|other| other.id() != modifier.id() && other.priority == modifier.priority)
        {
            let what = format!("overlaps {other}, which has the same priority");
            return Err(modifier
                .error(codes::SAME_PRIORITY, what)
                .about(store, other)
                .into());
        }
    }
    Ok(())
}
