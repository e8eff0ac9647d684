//! Linear statics of a Purlin model: beams, flat shells, supports and releases.
//!
//! [`solve`] reads the model and returns its [`Results`]. The steps are:
//!
//! 1. `scope` decides what each member is to the analysis, and `mesh` divides the Edges and Faces.
//! 2. `frame` makes each member into a row of `beam`s or a sheet of `shell`s. Every support,
//!    release and link becomes a `tie`: one linear condition on the nodes, rigid or sprung.
//! 3. `loading` puts each case on them, by way of `tributary` for surfaces that only pass load on,
//!    and `combination` puts the combinations in terms of the cases.
//! 4. `system` takes out the rigid ties by `elimination`, and factorises the rest.
//! 5. `equilibrium` solves each loading and checks its balance. `stability` explains what has no
//!    stiffness, and `contact` finds which one-sided ties act.
//! 6. `solution` works out forces when they are asked for.
//!
//! `solver` runs these steps, and `notes` gathers their findings. All values are in SI units. R, S
//! and T are a member's local x, y and z. `six` says how the freedoms of the nodes are numbered.

mod beam;
mod combination;
mod contact;
mod elimination;
mod equilibrium;
mod frame;
mod loading;
mod mesh;
mod notes;
mod scope;
mod section;
mod shell;
mod six;
mod solution;
mod solver;
mod stability;
mod system;
#[cfg(test)]
mod testing;
mod tie;
mod tributary;

use purlin_core::{Result, Store};
use purlin_loads::Results;

/// How to solve.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The side of a shell element, in metres. Unless it is set, it is a sixteenth of each
    /// member's span.
    pub mesh_size: Option<f64>,
    /// Whether beams deform in shear.
    pub shear_deformation: bool,
    /// Whether to go on without what the solver cannot honour, with a warning for each, in place
    /// of refusing.
    pub ignore_unsupported: bool,
}

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    /// The mesh sizes that are taken, in metres.
    pub const MESH_SIZES: std::ops::Range<f64> = 1e-3..1e6;
}

/// Solves every load case and combination. An unstable model is refused with a `mechanism` finding,
/// and one that holds what the solver cannot honour with an `unsupported` one.
pub fn solve(store: Store<'_>, options: &SolveOptions) -> Result<Results> {
    solver::solve(store, options)
}
