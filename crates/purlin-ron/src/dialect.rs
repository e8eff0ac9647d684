//! What reading and writing agree on.

use ron::Options;
use ron::extensions::Extensions;

/// The version of the format that is written. Every version up to it is read. Version 2 only
/// adds kinds, aspects and fields, so a file of version 1 needs no migration.
pub const VERSION: u32 = 2;

/// RON in which an optional value stands without `Some`.
pub(crate) fn options() -> Options {
    Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}
