//! Openings and modifiers: sets of Faces that their member's Sheet also holds.

use bevy_ecs::component::Component;
use foldhash::HashSet;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Event, Face, Follow, Handle, Links, Mirror, OrientedFaceAspect, Piece,
    Result, Sheet, Store, View, codes,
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

/// An opening or a modifier.
pub(crate) trait MemberRegion: Element {
    /// The member that it is a region of.
    fn member(&self) -> Handle<SurfaceMember>;

    /// Its own location.
    fn sheet(&self) -> Handle<Sheet>;

    /// A copy of it with another member and location.
    fn placed(&self, member: Handle<SurfaceMember>, sheet: Handle<Sheet>) -> Self;
}

impl Element for SurfaceMemberOpening {
    const KIND: &'static str = "SurfaceMemberOpening";
}

impl MemberRegion for SurfaceMemberOpening {
    fn member(&self) -> Handle<SurfaceMember> {
        self.member
    }

    fn sheet(&self) -> Handle<Sheet> {
        self.sheet
    }

    fn placed(&self, member: Handle<SurfaceMember>, sheet: Handle<Sheet>) -> Self {
        Self { member, sheet }
    }
}

impl Follow for SurfaceMemberOpening {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.sheet);
        links.attached_to(&mut self.member);
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        follow_member(self, event, cx)
    }
}

impl Element for SurfaceMemberModifier {
    const KIND: &'static str = "SurfaceMemberModifier";
}

impl MemberRegion for SurfaceMemberModifier {
    fn member(&self) -> Handle<SurfaceMember> {
        self.member
    }

    fn sheet(&self) -> Handle<Sheet> {
        self.sheet
    }

    fn placed(&self, member: Handle<SurfaceMember>, sheet: Handle<Sheet>) -> Self {
        Self {
            member,
            sheet,
            ..self.clone()
        }
    }
}

impl Follow for SurfaceMemberModifier {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.sheet);
        links.attached_to(&mut self.member);
        self.body.links(links);
    }

    fn validate(&self) -> Result<()> {
        self.body.validate()
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            body: self.body.mirrored(),
            ..self.clone()
        }))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        follow_member(self, event, cx)
    }
}

/// Divides a region when its member is split. Otherwise it follows its links as any component does:
/// after a merge they point at the merged element, and other events change nothing.
fn follow_member<R: MemberRegion>(region: &R, event: &Event, cx: &mut Context) -> Result<()> {
    match *event {
        Event::Split { old, pieces, .. } if old == region.member().entity() => {
            divide(region, pieces, cx)
        }
        _ => cx.repoint(region, event),
    }
}

/// Divides a region among the pieces of its split member. In each piece, each set of the region's
/// Faces that are joined along Edges becomes a region. The first of them is the region itself, and
/// the others are copies.
fn divide<R: MemberRegion>(region: &R, pieces: &[Piece], cx: &mut Context) -> Result<()> {
    let store = cx.tx.store();
    let entity = cx.entity();
    let mut shares = Vec::new();
    for piece in pieces {
        let member = Handle::new(piece.entity);
        for patch in patches_in(store, region.sheet(), member)? {
            shares.push((member, Sheet::new(patch)));
        }
    }

    let mut areas = Vec::new();
    for (index, (member, share)) in shares.into_iter().enumerate() {
        if index == 0 {
            cx.tx.set(region.sheet(), share)?;
            cx.tx.set(entity, region.placed(member, region.sheet()))?;
            areas.push((entity, cx.tx.get(region.sheet())?.area()?));
        } else {
            let sheet = cx.tx.add(share)?;
            let copy = cx.tx.add(region.placed(member, sheet))?;
            areas.push((copy.entity(), cx.tx.get(sheet)?.area()?));
        }
    }
    // If it has become several regions, share out its aspects and tell all that links to it.
    if areas.len() > 1 {
        cx.tx.follow_split(entity, &Piece::in_a_row(&areas))?;
    }
    Ok(())
}

/// The Faces of a Sheet that a member also has, in the sets that are joined along Edges.
fn patches_in(
    store: Store<'_>,
    sheet: Handle<Sheet>,
    member: Handle<SurfaceMember>,
) -> Result<Vec<Vec<OrientedFaceAspect>>> {
    let member_sheet = store.get(store.get(member)?.sheet)?;
    let in_member: HashSet<Handle<Face>> =
        member_sheet.faces.iter().map(|used| used.face).collect();
    let mut faces = store.get(sheet)?.faces.to_vec();
    faces.retain(|used| in_member.contains(&used.face));
    // The closure says which Edges divide one set from another: here, none.
    patches(store, &faces, |_edge| false)
}

/// The regions of one kind that a member has at a Face. They are found among the owners of the
/// Sheets that hold the Face.
pub(crate) fn regions_at<'w, R: MemberRegion>(
    member: Handle<SurfaceMember>,
    face: View<'w, Face>,
) -> impl Iterator<Item = View<'w, R>> {
    face.sheets()
        .filter_map(|sheet| sheet.store().cast::<R>(sheet.parent()?))
        .filter(move |region| region.member() == member)
}

/// Whether a Face is in one of a member's openings.
pub(crate) fn has_opening_at(member: Handle<SurfaceMember>, face: View<'_, Face>) -> bool {
    let mut openings = regions_at::<SurfaceMemberOpening>(member, face);
    openings.next().is_some()
}

/// The rule that every Face of a region is a Face of its member.
pub(crate) fn lies_in_member<R: MemberRegion>(region: View<'_, R>) -> Result<()> {
    let store = region.store();
    let member = store.get(region.member())?;
    for used in &store.get(region.sheet())?.faces {
        // The holders of a Face, which are the elements that use it, include each Sheet that has
        // it.
        let mut sheets = store.holders(used.face);
        if !sheets.any(|sheet| sheet == member.sheet.entity()) {
            let face = store.label(used.face);
            let message = format!("holds Face {face}, which is not part of {member}");
            let finding = region.error(codes::REGION_OUTSIDE, message);
            return Err(finding.about(store, member).into());
        }
    }
    Ok(())
}

/// The rule that the member of an opening has a Face that is in none of its openings.
pub(crate) fn leaves_something(opening: View<'_, SurfaceMemberOpening>) -> Result<()> {
    let store = opening.store();
    let member = store.get(opening.member)?;
    for used in &store.get(member.sheet)?.faces {
        if !has_opening_at(opening.member, store.get(used.face)?) {
            return Ok(());
        }
    }
    let message = format!("leaves nothing of {}", store.describe(member));
    Err(opening.error(codes::NOTHING_LEFT, message).into())
}

/// The rule that a modifier shares no Face with another of the same member and priority.
pub(crate) fn has_distinct_priority(modifier: View<'_, SurfaceMemberModifier>) -> Result<()> {
    let store = modifier.store();
    for used in &store.get(modifier.sheet)?.faces {
        for other in regions_at::<SurfaceMemberModifier>(modifier.member, store.get(used.face)?) {
            if other.id() != modifier.id() && other.priority == modifier.priority {
                let message = format!("overlaps {other}, which has the same priority");
                let finding = modifier.error(codes::SAME_PRIORITY, message);
                return Err(finding.about(store, other).into());
            }
        }
    }
    Ok(())
}
