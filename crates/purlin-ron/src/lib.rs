//! Purlin's native format: RON, with one element to a line. It holds whatever a model's schema
//! registers, and so knows nothing of members or loads.

use purlin_core::internal::SchemaInternals;
mod foreign;
mod read;
mod write;

pub use read::read;
pub use write::write;

/// The version of the format that is written. Every version up to it is read.
pub const VERSION: u32 = 1;

/// Lets a model keep the components of hosts that this program does not know.
pub fn register(schema: &mut purlin_core::Schema) {
    schema.native_aspect::<foreign::Foreign>(foreign::KEY);
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}
