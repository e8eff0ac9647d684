//! Components that a host saved on an element, and that this program does not know. They are kept
//! as text.

use std::collections::BTreeMap;

use bevy_ecs::component::Component;
use purlin_core::internal::{HOST_ASPECTS_KEY, SchemaInternals};
use purlin_core::{Context, Finding, Follow, Piece, Result, Schema, codes};
use ron::value::RawValue;
use serde::{Deserialize, Serialize};

/// Lets a model keep the components of hosts that this program does not know.
pub fn register(schema: &mut Schema) {
    schema.native_aspect::<Foreign>(HOST_ASPECTS_KEY);
}

/// The text of each component, by its key.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub(crate) struct Foreign(pub(crate) BTreeMap<String, Box<RawValue>>);

impl Foreign {
    /// Gives a warning for each kept component that it is copied unchanged, though its element has
    /// been edited. `edit` says how, in a word such as "split".
    fn warn_of(&self, edit: &str, cx: &mut Context) {
        let Self(texts) = self;
        for key in texts.keys() {
            let store = cx.tx.store();
            let element = store.describe(cx.entity());
            let message = format!(
                "{element} is {edit}, but its \"{key}\" belongs to another program and is copied \
                 unchanged"
            );
            cx.tx.report(
                Finding::warning(codes::CARRIED_OUTDATED, message).about(store, cx.entity()),
            );
        }
    }
}

impl Follow for Foreign {
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        // One warning is enough for all the pieces, and an element that stays whole needs none.
        if piece.is_first() && !piece.is_last() {
            self.warn_of("split", cx);
        }
        Ok(Some(self.clone()))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        self.warn_of("reversed", cx);
        Ok(self.clone())
    }
}
