//! The model in a World: its indexes, and the only ways to read and change it.

mod changes;
mod check;
mod delete;
mod derived;
mod events;
mod history;
mod reading;
mod records;
mod revision;
pub(crate) mod schema;
pub(crate) mod state;
mod transaction;
mod users;
mod watch;
mod world;

pub use changes::ChangeSet;
pub use derived::Derived;
pub use reading::Store;
pub use revision::Revision;
pub use schema::Schema;
pub use transaction::Transaction;
pub use watch::Watch;
pub use world::ModelWorld;
