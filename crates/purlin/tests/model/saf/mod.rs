//! SAF, on workbooks that are written here cell by cell from the specification.

mod cells;
mod geometry;
mod links;
mod repairs;
mod shells;
mod writing;

use crate::common::*;
use crate::workbook::{column, workbook};

/// A level beam B1 of 6 m along X, a rectangle of 400 by 200, and a slab S1 of 6 by 4.
const BASE: &str = "#Model
    SAF Version | 2.2.0
    Global coordinate system | Z vertical
    LCS of cross-section | ZYX
    System of units | Metric
    #StructuralMaterial
    Name | Type | Quality | Unit mass [kg/m3] | E modulus [MPa]
    M | Concrete | C30 | 2500 | 30000
    #StructuralCrossSection
    Name | Material | Cross-section type | Shape | Parameters [mm]
    P | M | Parametric | Rectangle | 400;200
    #StructuralPointConnection
    Name | Coordinate X [m] | Coordinate Y [m] | Coordinate Z [m]
    N1 | 0 | 0 | 0
    N2 | 6 | 0 | 0
    N3 | 6 | 4 | 0
    N4 | 0 | 4 | 0
    #StructuralCurveMember
    Name | Cross section | Nodes | Segments | LCS | LCS Rotation [deg] | \
        Coordinate X [m] | Coordinate Y [m] | Coordinate Z [m]
    B1 | P | N1;N2 | Line | z by vector | 0 | 0 | 0 | 1
    #StructuralSurfaceMember
    Name | Material | Thickness [mm] | Nodes | Edges | LCS Type | \
        Coordinate X [m] | Coordinate Y [m] | Coordinate Z [m]
    S1 | M | 200 | N1;N2;N3;N4 | Line;Line;Line;Line | x by vector | 1 | 0 | 0
    #StructuralLoadCase
    Name | Action type | Load type
    LC | Variable | Others
";

/// A sheet with a load on the first 3 m of B1, which rises from 2 to 8 kN/m downward.
const LINE_LOAD: &str = "#StructuralCurveAction
    Name | Force action | Distribution | Direction | Value 1 | Value 2 | Member | Load case | \
        Coordinate system | Location | Coordinate definition | Origin | Start point | End point
    Q | On beam | Trapez | Z | -2 | -8 | B1 | LC | Global | Length | Absolute | From start | 0 | 3
";

/// The model and findings of [`BASE`] and more sheets, with some text replaced. Each text to be
/// replaced must be there.
#[track_caller]
fn read(more: &str, changes: &[(&str, &str)]) -> (Model, Vec<Finding>) {
    let mut text = format!("{BASE}{more}");
    for (from, to) in changes {
        assert!(text.contains(from), "{from}");
        text = text.replace(from, to);
    }
    loaded(workbook(&text)).unwrap()
}

/// The model as a SAF workbook.
fn written(model: &Model) -> Vec<u8> {
    Format::Saf.write(model.store()).unwrap().0
}

/// The direction of the top of B1's section at its start, which is its T axis.
fn top(model: &Model) -> DVec3 {
    DefinedCurve::of(model.store(), named::<CurveMember>(model, "B1"))
        .unwrap()
        .axes_at(0.0)
        .t()
}

/// Where a cell is in a workbook.
#[derive(Debug, PartialEq)]
struct Place {
    sheet: String,
    /// Counted from 1, as a spreadsheet shows it.
    row: usize,
    /// The column's header, or else its letter.
    column: String,
}

impl Place {
    fn new(sheet: &str, row: usize, column: &str) -> Self {
        Self {
            sheet: sheet.into(),
            row,
            column: column.into(),
        }
    }
}

/// The cell that the first finding with this code points to.
#[track_caller]
fn cell_of(findings: &[Finding], code: &str) -> Place {
    let source = with_code(findings, code)[0].source.clone().unwrap();
    Place {
        sheet: source.sheet.unwrap(),
        row: source.row.unwrap(),
        column: source.column.unwrap(),
    }
}
