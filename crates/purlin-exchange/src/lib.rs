//! What Purlin's exchange formats have in common, so that no format need know another. Hosts have
//! no use for this crate.

mod axes;
mod carried;
mod facets;
pub mod number;
mod path;
mod repair;
mod simpler;
mod unheld;
mod walk;
mod word;

pub use axes::{change_of_axes, fixities_in_axes};
pub use carried::{RowToWrite, carried_rows, digest, text_of, with_present_names};
pub use facets::{Facet, Laid, Shells, Surface, facet_name, lay_on, mark_out, nearest_facet};
pub use path::{Side, SpeltPath, SpeltPoint, edges_along, sides, spell};
pub use repair::{
    Drawing, ListedNode, ListedPath, Mended, PathForm, Repairs, Role, flatten, is_flat, join_loose,
    mend,
};
pub use simpler::{STRAIGHT_PARTS_PER_CURVE, along_length, plain_thickness};
pub use unheld::{Lack, Lacks, report_unheld};
pub use walk::walk;
pub use word::{Words, bare_name, items, meaning, same_word, word};
