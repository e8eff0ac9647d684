//! The library as a host sees it. One binary, because linking is the slow step.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test that fails should stop"
)]

mod analysis;
mod common;
mod connect;
mod corpus;
mod curves;
mod differences;
mod exchange;
mod host;
mod hostile;
mod imperfect;
mod inspect;
mod laws;
mod loads;
mod members;
mod pictures;
mod queries;
mod random;
mod rhai;
mod ron;
mod rules;
mod saf;
mod scripts;
mod sections;
mod store;
mod storeys;
mod surfaces;
mod topology;
mod untidy;
mod workbook;
mod xmi;
mod xmi_forms;
