//! Purlin's native format: RON, with one element to a line. It holds whatever a model's schema
//! registers, and so knows nothing of members or loads.

mod dialect;
mod file;
mod foreign;
mod read;
mod write;

pub use dialect::VERSION;
pub use foreign::register;
pub use read::read;
pub use write::write;
