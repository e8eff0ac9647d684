//! Ids and names.

use std::fmt;
use std::sync::Arc;

use bevy_ecs::component::Component;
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
    /// Ids stay exact in JSON and JavaScript.
    pub(crate) const LIMIT: u64 = 1 << 53;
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
        if self.0.trim().is_empty() {
            Err(Finding::error(codes::BAD_VALUE, "a name cannot be blank").into())
        } else {
            Ok(())
        }
    }

    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        let numbered = || Self(cx.tx.store().unused_name(&format!("{}.", self.0), 2).into());
        Ok(Some(if piece.is_first() {
            self.clone()
        } else {
            numbered()
        }))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let own = cx.tx.store().world().get::<Self>(cx.entity()).cloned();
        let Some(kept) = own.or_else(|| parts.iter().find_map(|(_, name)| name.clone())) else {
            return Ok(None);
        };
        for name in parts
            .iter()
            .filter_map(|(_, name)| name.as_ref())
            .filter(|name| **name != kept)
        {
            let finding = Finding::info(
                codes::MERGED,
                format!("{} is merged into {}", name.0, kept.0),
            );
            cx.tx
                .report(finding.about_name(name.as_str()).about_name(kept.as_str()));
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
    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(piece.is_first().then(|| self.clone()))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let mut kept = cx
            .tx
            .store()
            .world()
            .get::<Self>(cx.entity())
            .cloned()
            .unwrap_or_default();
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
            for (slot, id) in [
                (&mut kept.saf, saf),
                (&mut kept.xmi, xmi),
                (&mut kept.ifc, ifc),
                (&mut kept.native, native),
            ] {
                if let Some(id) = id
                    .as_ref()
                    .filter(|id| slot.get_or_insert_with(|| (*id).clone()) != *id)
                {
                    let store = cx.tx.store();
                    let message = format!(
                        "the outside id {id} of {} is dropped",
                        store.describe(part.entity)
                    );
                    cx.tx.report(
                        Finding::info(codes::ID_DROPPED, message).about(store, part.entity),
                    );
                }
            }
        }
        Ok(Some(kept))
    }
}
