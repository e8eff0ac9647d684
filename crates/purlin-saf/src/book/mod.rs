//! The workbook as tables of cells. Nothing here knows what a member is.

pub(crate) mod column;
pub(crate) mod grid;
pub(crate) mod out;
pub(crate) mod row;
pub(crate) mod table;
pub(crate) mod unit;
