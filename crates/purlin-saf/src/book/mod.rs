//! The workbook as tables of cells. Nothing here knows what a member is.
//!
//! A workbook is read as a `Grid` of cells for each sheet. A `Table` puts those cells under their
//! headers, and a `Row` reads them as numbers, lists and words. To write one, each `OutRow` is
//! filled and put in an `OutTable`.

pub(crate) mod column;
pub(crate) mod grid;
pub(crate) mod out_row;
pub(crate) mod out_table;
pub(crate) mod row;
mod survey;
pub(crate) mod table;
pub(crate) mod unit;
