//! What Purlin's exchange formats have in common, so that no format need know another. Hosts have
//! no use for this crate.

mod axes;
mod carried;
pub mod number;
mod path;
mod simpler;
mod unheld;
mod word;

pub use axes::{change_of_axes, fixities_in_axes};
pub use carried::{RowToWrite, carried_rows, digest, text_of};
pub use path::{Side, SpeltPath, SpeltPoint, edges_along, sides, spell};
pub use simpler::{STRAIGHT_PARTS_PER_CURVE, along_length, plain_thickness};
pub use unheld::{Lack, Lacks, report_unheld};
pub use word::{Words, bare_name, items, meaning, same_word, word};
