//! Taking back an attempt that breaks no rule, and yet will not do.

use purlin_core::{Error, Finding, codes};

/// The error that takes such an attempt back. No user sees it.
pub(crate) fn declined() -> Error {
    Finding::error(codes::NOT_JOINED, "the edit cannot be made in this way").into()
}
