//! Ids and names.
//!
//! A `Piece` is one piece of a split or one part of a merge. The first piece is the one that begins
//! where the whole does. `Context::entity` is the element that the component is on: in a split the
//! piece, and in a merge the merged element.

use std::fmt;
use std::sync::Arc;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use serde::{Deserialize, Serialize};

use crate::internal::NameLookups;
use crate::{Context, Finding, Follow, Piece, Result, codes};

/// The stable id of an element. It is saved, and never given to another element of the model.
#[derive(
    Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[component(immutable)]
#[serde(transparent)]
pub struct ElementId(pub u64);

impl ElementId {
    /// Every id is below this, so that ids stay exact in JSON and JavaScript.
    pub(crate) const LIMIT: u64 = 1 << 53;

    /// The id of the Structure, which stands for the model as a whole.
    pub(crate) const ROOT: Self = Self(0);

    /// The id that a text such as `#12` stands for. `None` if it is not of that form.
    pub(crate) fn from_label(label: &str) -> Option<Self> {
        label.strip_prefix('#')?.parse().ok().map(Self)
    }
}

impl fmt::Display for ElementId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// The name of an element. Names may repeat, as they do in real files; looking up one that repeats
/// is an error.
///
/// In a split the first piece keeps the name, and the others are numbered after it: `B1`, `B1.2`,
/// `B1.3`.
#[derive(Component, Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct ElementName(pub(crate) Arc<str>);

impl ElementName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Follow for ElementName {
    fn validate(&self) -> Result<()> {
        if self.as_str().trim().is_empty() {
            return Err(Finding::error(codes::BAD_VALUE, "a name cannot be blank").into());
        }
        Ok(())
    }

    /// The first piece keeps the name. Each other piece gets that name with a dot and a number: the
    /// lowest from 2 on that makes a name which no element has.
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        if piece.is_first() {
            return Ok(Some(self.clone()));
        }
        let prefix = format!("{}.", self.as_str());
        let numbered = cx.tx.store().unused_name(&prefix, 2);
        Ok(Some(Self(numbered.into())))
    }

    /// The merged element keeps its name, or else takes the first that a part has. Each other name
    /// is reported.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let names = || parts.iter().filter_map(|(_, name)| name.as_ref());
        let present_name = cx.tx.store().world().get::<Self>(cx.entity());
        let Some(kept) = present_name.or_else(|| names().next()).cloned() else {
            return Ok(None);
        };
        for lost in names().filter(|name| **name != kept) {
            let message = format!("{} is merged into {}", lost.as_str(), kept.as_str());
            let finding = Finding::info(codes::MERGED, message)
                .about_name(lost.as_str())
                .about_name(kept.as_str());
            cx.tx.report(finding);
        }
        Ok(Some(kept))
    }
}

/// The ids by which other programs know an element. In a split they stay with the first piece.
#[derive(Component, Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ExternalIds {
    /// The `Id` column of SAF.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saf: Option<String>,
    /// The `ID` of XMI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub xmi: Option<String>,
    /// The IFC GUID.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ifc: Option<String>,
    /// The id in the program that made the element.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub native: Option<String>,
}

impl Follow for ExternalIds {
    /// Only the first piece has the ids.
    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(if piece.is_first() {
            Some(self.clone())
        } else {
            None
        })
    }

    /// For each program, the merged element keeps its id, or else takes the first that a part has.
    /// Each other id is reported.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let present_ids = cx.tx.store().world().get::<Self>(cx.entity());
        // A merged element that has no ids of its own starts with none.
        let mut kept = present_ids.cloned().unwrap_or_default();
        for (part, ids) in parts {
            let Some(Self {
                saf,
                xmi,
                ifc,
                native,
            }) = ids
            else {
                continue;
            };
            merge_id(&mut kept.saf, saf.as_deref(), part.entity, cx);
            merge_id(&mut kept.xmi, xmi.as_deref(), part.entity, cx);
            merge_id(&mut kept.ifc, ifc.as_deref(), part.entity, cx);
            merge_id(&mut kept.native, native.as_deref(), part.entity, cx);
        }
        Ok(Some(kept))
    }
}

/// Keeps the id of a part if no id is kept yet, and reports it as dropped if a different id is
/// kept. It does nothing if the part has no id.
fn merge_id(kept: &mut Option<String>, id: Option<&str>, part: Entity, cx: &mut Context) {
    let Some(id) = id else {
        return;
    };
    let kept_id = kept.get_or_insert_with(|| id.to_owned());
    if kept_id != id {
        let store = cx.tx.store();
        let message = format!("the outside id {id} of {} is dropped", store.describe(part));
        cx.tx
            .report(Finding::info(codes::ID_DROPPED, message).about(store, part));
    }
}
