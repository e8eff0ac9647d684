//! Joining members whose axes miss each other.

pub(crate) fn register(_schema: &mut purlin_core::Schema) {}
