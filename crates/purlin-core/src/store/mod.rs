//! The model in a World: its indexes, and the only ways to read and change it.

mod changes;
mod check;
mod commit;
pub(crate) mod copying;
mod delete;
pub(crate) mod derived;
pub(crate) mod events;
mod history;
mod hooks;
pub(crate) mod journal;
pub(crate) mod naming;
pub(crate) mod placing;
pub(crate) mod reactions;
mod reading;
pub(crate) mod records;
pub(crate) mod revision;
pub(crate) mod schema;
pub(crate) mod state;
mod tampering;
pub(crate) mod transaction;
mod users;
mod watch;
pub(crate) mod world;

pub use changes::ChangeSet;
pub use derived::Derived;
pub use reading::Store;
pub use revision::Revision;
pub use schema::Schema;
pub use transaction::Transaction;
pub use watch::Watch;
pub use world::ModelWorld;
