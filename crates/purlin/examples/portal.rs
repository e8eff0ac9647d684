//! A portal frame: built, loaded and solved. Values are in N and m, and Z is up.
//!
//! ```text
//!    ↓ ↓ ↓ ↓ ↓ ↓ ↓  10 kN/m
//!    ┌───────────┐
//!    │           │  4 m
//!    ┴    6 m    ┴
//! ```

use purlin::prelude::*;
use purlin::{Handle, Result, SolveOptions};

/// Adds the frame, fixed at both bases, and returns its beam.
fn build_frame(tx: &mut Transaction) -> Result<Handle<CurveMember>> {
    let steel = tx.add(Material::steel())?;
    let shape = ProfileShape::Rectangle {
        depth: 0.3,
        width: 0.1,
    };
    let section = tx.add(MaterialProfile::new(steel, shape))?;

    let [left_base, left_top] = tx.add_vertices([[0.0, 0.0, 0.0], [0.0, 0.0, 4.0]])?;
    let [right_top, right_base] = tx.add_vertices([[6.0, 0.0, 4.0], [6.0, 0.0, 0.0]])?;

    // Members that share a Vertex are rigidly joined there.
    tx.add_member(&[left_base, left_top], section)?;
    let beam = tx.add_member(&[left_top, right_top], section)?;
    tx.add_member(&[right_base, right_top], section)?;

    tx.add(PointSupport::new(left_base, Fixities::FIXED))?;
    tx.add(PointSupport::new(right_base, Fixities::FIXED))?;
    Ok(beam)
}

/// Adds a case with 10 kN/m downwards all along the beam, and returns the case.
fn add_snow(tx: &mut Transaction, beam: Handle<CurveMember>) -> Result<Handle<LoadCase>> {
    let snow = tx.add_named("Snow", LoadCase::default())?;
    tx.add(CurveLoad::new(snow, beam, Force::new([0.0, 0.0, -10e3])))?;
    Ok(snow)
}

fn main() -> Result<()> {
    // Each edit is one transaction. It gives what its code returns, and a record of the changes.
    let mut model = Model::new();
    let (beam, _changes) = model.edit(build_frame)?;
    let (snow, _changes) = model.edit(|tx| add_snow(tx, beam))?;

    let results = model.solve(&SolveOptions::default())?;
    let midspan = results.member_at(beam, snow, Along::Fraction(0.5))?;

    // Displacements are along X, Y and Z, so a sag is negative.
    let sag_mm = -1e3 * midspan.displacement.translation.z;
    // Moments are about the member's R, S and T. A positive one about S stretches the top.
    let sagging_moment_knm = -midspan.force.moment.y / 1e3;
    println!("the beam sags {sag_mm:.2} mm under {sagging_moment_knm:.1} kNm");
    Ok(())
}
