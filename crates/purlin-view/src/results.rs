//! Results as plain arrays, from which the viewer draws deformed shapes, diagrams and contours.
//!
//! Each array is a run of rows, whose layouts are those of `Results` in `data.js`. Points and
//! movements have Z up, as all of the page has. Forces keep the axes that they come in.

use purlin_core::{Entity, Finding, codes};
use purlin_loads::Results;
use purlin_structure::{CurveMember, CurveSupport, PointSupport, SurfaceMember, SurfaceSupport};
use serde_json::{Value, json};

use crate::encoding::encoded;
use crate::scene::Scene;

/// No more loadings are added once a page has more than this many numbers of results, reactions
/// aside. At four bytes each and in base 64, that is about 80 MB.
const MOST_NUMBERS: usize = 15_000_000;
/// The length of a node's row: its element, and five groups of three.
const NUMBERS_PER_NODE: usize = 16;

/// The results that go in a page.
pub(crate) struct PageResults {
    /// One value for each loading. It is null if the loading is not solved, or does not fit.
    pub(crate) by_loading: Vec<Value>,
    /// A warning, if any did not fit.
    pub(crate) left_out: Option<Finding>,
}

impl PageResults {
    /// The results of as many of the loadings as fit. The `chosen` loading is taken first, so that
    /// it always fits. Stale results count as none.
    pub(crate) fn of(scene: &mut Scene, loadings: &[Entity], chosen: Option<Entity>) -> Self {
        let mut page = Self {
            by_loading: vec![Value::Null; loadings.len()],
            left_out: None,
        };
        let Some(results) = Results::of(scene.store).filter(|results| !results.is_stale()) else {
            return page;
        };
        let mut solved: Vec<usize> = (0..loadings.len())
            .filter(|index| results.loadings().contains(&loadings[*index]))
            .collect();
        // Only the chosen loading has the key false, so it sorts first. The rest keep their order.
        solved.sort_by_key(|index| Some(loadings[*index]) != chosen);

        let mut numbers_so_far = 0;
        for (done, &index) in solved.iter().enumerate() {
            if numbers_so_far > MOST_NUMBERS {
                page.left_out = Some(too_many(solved.len() - done));
                break;
            }
            let loading = loadings[index];
            let stations = station_rows(scene, results, loading);
            let mesh = MeshRows::of(scene, results, loading);
            let reactions = reaction_rows(scene, results, loading);
            numbers_so_far += stations.len() + mesh.nodes.len() + mesh.triangles.len();
            page.by_loading[index] = json!({
                "stations": encoded(stations),
                "nodes": encoded(mesh.nodes),
                "triangles": encoded(mesh.triangles),
                "reactions": encoded(reactions),
            });
        }
        page
    }
}

/// The warning that the results of `count` loadings are not in the page.
fn too_many(count: usize) -> Finding {
    let message = format!(
        "the results of {count} cases and combinations are too many for one page, and are left out"
    );
    Finding::warning(codes::LOST, message).hint("name the one that you want with --case")
}

/// A row of 19 numbers for each station of each curve member: the member's number, the point, its
/// movement, S, T, and the force and the moment in the member's axes. A member that took no part in
/// the analysis has no stations.
fn station_rows(scene: &mut Scene, results: &Results, loading: Entity) -> Vec<f64> {
    let store = scene.store;
    let mut rows = Vec::new();
    for member in store.all::<CurveMember>() {
        for station in results.member(member, loading).unwrap_or_default() {
            // `enlist` gives the member's number in the scene's list, and adds it if it is new.
            rows.push(f64::from(scene.enlist(member)));
            for vector in [
                scene.centred_upright(station.point),
                scene.upright * station.displacement.translation,
                scene.upright * station.axes.s(),
                scene.upright * station.axes.t(),
                station.force.force,
                station.force.moment,
            ] {
                rows.extend(vector.to_array());
            }
        }
    }
    rows
}

/// The meshes of all surface members, as one.
#[derive(Default)]
struct MeshRows {
    /// A row for each node: the member's number, the point, its movement, three membrane forces,
    /// three moments, two shears, and 1 if the member bends or else 0.
    nodes: Vec<f64>,
    /// Three numbers for each triangle: the indices of its corners among the rows of `nodes`.
    triangles: Vec<f64>,
}

impl MeshRows {
    /// The meshes under one loading. A member that took no part in the analysis adds nothing.
    fn of(scene: &mut Scene, results: &Results, loading: Entity) -> Self {
        let store = scene.store;
        let mut rows = Self::default();
        for member in store.all::<SurfaceMember>() {
            let mesh = results.surface(member, loading).unwrap_or_default();
            // Each mesh numbers its own nodes from 0.
            let nodes_before = rows.nodes.len() / NUMBERS_PER_NODE;
            let corners = mesh.triangles.iter().flatten();
            rows.triangles
                .extend(corners.map(|corner| (nodes_before + *corner as usize) as f64));

            let bends = if mesh.bends { 1.0 } else { 0.0 };
            for node in &mesh.nodes {
                // `enlist` gives the member's number in the scene's list, and adds it if it is new.
                rows.nodes.push(f64::from(scene.enlist(member)));
                for vector in [
                    scene.centred_upright(node.point),
                    scene.upright * node.displacement.translation,
                    node.membrane,
                    node.bending,
                    node.shear.extend(bends),
                ] {
                    rows.nodes.extend(vector.to_array());
                }
            }
        }
        rows
    }
}

/// A row of seven numbers for each support that took part in the analysis: its number, and the
/// force and the moment that it puts on the structure, in the model's axes.
fn reaction_rows(scene: &mut Scene, results: &Results, loading: Entity) -> Vec<f64> {
    let store = scene.store;
    let at_points = store.all::<PointSupport>().map(Entity::from);
    let on_lines = store.all::<CurveSupport>().map(Entity::from);
    let on_surfaces = store.all::<SurfaceSupport>().map(Entity::from);
    let mut rows = Vec::new();
    for support in at_points.chain(on_lines).chain(on_surfaces) {
        if let Ok(reaction) = results.reaction(support, loading) {
            // `enlist` gives the support's number in the scene's list, and adds it if it is new.
            rows.push(f64::from(scene.enlist(support)));
            rows.extend(reaction.value.to_array());
        }
    }
    rows
}
