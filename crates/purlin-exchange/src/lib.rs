//! What Purlin's exchange formats have in common, so that no format need know another. Hosts have
//! no use for this crate.

mod axes;
mod carried;
pub mod number;
mod path;
mod simpler;
mod unheld;
mod word;

pub use axes::{between, express};
pub use carried::{carried_rows, digest, text_of};
pub use path::{Side, edges_along, sides, spell};
pub use simpler::{STEPS, along_length, plain_thickness};
pub use unheld::report_unheld;
pub use word::{Words, items, key, meaning, same_word, word};
