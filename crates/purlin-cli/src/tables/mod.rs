//! Adding figures to a report: as tables for people, in kN and m, and as JSON, in SI.

mod differences;
mod envelopes;
mod loading;
mod resultants;
mod results;
mod storeys;
mod summary;

pub(crate) use differences::add_differences;
pub(crate) use resultants::add_resultants;
pub(crate) use results::{Detail, add_results};
pub(crate) use storeys::{add_storey_results, add_storeys};
pub(crate) use summary::{add_changed_summary, add_summary};
