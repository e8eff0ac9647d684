//! Surfaces that have become facets, and their way back into one row.
//!
//! On reading, the row of such a surface and each row that refers to it are noted as they are
//! written, with a fingerprint of the elements that they have become. For as long as the
//! fingerprint holds, an export writes those rows in place of those elements.

mod fingerprint;
pub(crate) mod note;
pub(crate) mod whole;
