//! What a model holds, in figures.

use purlin_core::internal::is_readers_note;
use purlin_core::{CarriedRow, Edge, Face, Result, Store, Vertex};
use purlin_loads::internal::count_loads;
use purlin_loads::{LoadCase, LoadCombination};
use purlin_structure::{
    CurveMember, CurveSupport, DefinedSurface, LoadPanel, Material, MaterialProfile, PointSupport,
    Storey, StructureQueries, SurfaceMember, SurfaceMemberOpening, SurfaceSupport,
};
use serde::Serialize;

/// How many there are of each thing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[allow(missing_docs, reason = "the names say it all")]
#[non_exhaustive]
pub struct Counts {
    pub vertices: usize,
    pub edges: usize,
    pub faces: usize,
    pub curve_members: usize,
    pub surface_members: usize,
    pub openings: usize,
    pub load_panels: usize,
    pub materials: usize,
    pub sections: usize,
    pub supports: usize,
    pub loads: usize,
    pub load_cases: usize,
    pub load_combinations: usize,
    pub storeys: usize,
    /// Connected groups of members.
    pub parts: usize,
    /// Rows of a file that are not modelled.
    pub carried_rows: usize,
}

impl Counts {
    /// Counts what is in a model. The supports are those at points, on lines and on surfaces. The
    /// carried rows leave out the notes that a reader has made on the form of its file.
    fn of(store: Store<'_>) -> Result<Self> {
        Ok(Self {
            vertices: store.count::<Vertex>(),
            edges: store.count::<Edge>(),
            faces: store.count::<Face>(),
            curve_members: store.count::<CurveMember>(),
            surface_members: store.count::<SurfaceMember>(),
            openings: store.count::<SurfaceMemberOpening>(),
            load_panels: store.count::<LoadPanel>(),
            materials: store.count::<Material>(),
            sections: store.count::<MaterialProfile>(),
            supports: store.count::<PointSupport>()
                + store.count::<CurveSupport>()
                + store.count::<SurfaceSupport>(),
            loads: count_loads(store),
            load_cases: store.count::<LoadCase>(),
            load_combinations: store.count::<LoadCombination>(),
            storeys: store.count::<Storey>(),
            // Members are in one part if shared Vertices, rigid links or rigid crosses join them.
            parts: store.parts()?.len(),
            carried_rows: store
                .all::<CarriedRow>()
                .filter(|row| !is_readers_note(row))
                .count(),
        })
    }
}

/// What a model holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many there are of each thing.
    pub counts: Counts,
    /// The length of all curve members, ribs included, in m.
    pub curve_length: f64,
    /// The area of all surface members, less their openings, in m².
    pub surface_area: f64,
}

impl Summary {
    /// The figures of a model.
    pub fn of(store: Store<'_>) -> Result<Self> {
        let counts = Counts::of(store)?;
        // A chain is the curves of a Wire end to end, so the length is taken along the member's
        // Edges.
        let lengths = store
            .all::<CurveMember>()
            .map(|member| Ok(store.get(member.wire)?.path().chain()?.length()));
        // The area of a defined surface leaves out the Faces of its openings.
        let areas = store
            .all::<SurfaceMember>()
            .map(|member| DefinedSurface::of(store, member)?.area());
        // The sum of no numbers is −0, and adding zero takes its sign away.
        Ok(Self {
            counts,
            curve_length: lengths.sum::<Result<f64>>()? + 0.0,
            surface_area: areas.sum::<Result<f64>>()? + 0.0,
        })
    }
}
