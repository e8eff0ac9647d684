//! One vocabulary of edits for scripts, hosts and messages: [`Edit`]. A [`Script`] is a list of
//! them, or a Rhai program that makes them.

mod apply;
mod blame;
mod data;
mod edit;
mod floors;
mod lengths;
mod locate;
mod notation;
mod placing;
#[cfg(feature = "rhai")]
mod rhai;
mod script;
mod select;

pub use edit::{Alignment, Data, Edit, Outline, Place, Position, Turn};
pub use script::Script;
pub use select::{Filter, Select};

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::data::fields_of;
}
