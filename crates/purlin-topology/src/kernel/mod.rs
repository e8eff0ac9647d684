//! Geometric tests that the rules, the edits and connect have in common. Nothing here changes a
//! model.

pub(crate) mod arrangement;
pub(crate) mod batches;
pub(crate) mod clash;
pub(crate) mod clip;
pub(crate) mod contact;
pub(crate) mod cycles;
pub(crate) mod grid;
pub(crate) mod integral;
pub(crate) mod pairs;
pub(crate) mod region;
