//! Results as plain arrays, from which the viewer draws deformed shapes, diagrams and contours.

use purlin_core::{Entity, Finding, codes};
use purlin_loads::Results;
use purlin_structure::{CurveMember, CurveSupport, PointSupport, SurfaceMember, SurfaceSupport};
use serde_json::{Value, json};

use crate::html::encoded;
use crate::scene::Scene;

/// The most numbers of results that go in one page: about 80 MB of it.
const MOST_NUMBERS: usize = 15_000_000;

/// The results of one loading, and how many numbers they are. The layouts are those of `Results` in
/// `data.js`.
fn of_loading(scene: &mut Scene, results: &Results, loading: Entity) -> (Value, usize) {
    let (store, upright) = (scene.store, scene.upright);
    let (mut stations, mut nodes, mut triangles, mut reactions) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for member in store.all::<CurveMember>() {
        for own in results.member(member, loading).unwrap_or_default() {
            let vectors = [
                scene.place(own.point),
                upright * own.displacement.translation,
                upright * own.axes.s(),
                upright * own.axes.t(),
                own.force.force,
                own.force.moment,
            ];
            stations.extend(
                [f64::from(scene.item(member))]
                    .into_iter()
                    .chain(vectors.into_iter().flat_map(|vector| vector.to_array())),
            );
        }
    }
    for member in store.all::<SurfaceMember>() {
        let (mesh, first) = (
            results.surface(member, loading).unwrap_or_default(),
            nodes.len() / 16,
        );
        triangles.extend(
            mesh.triangles
                .iter()
                .flatten()
                .map(|corner| (first + *corner as usize) as f64),
        );
        for own in &mesh.nodes {
            let vectors = [
                scene.place(own.point),
                upright * own.displacement.translation,
                own.membrane,
                own.bending,
                own.shear.extend(f64::from(u8::from(mesh.bends))),
            ];
            nodes.extend(
                [f64::from(scene.item(member))]
                    .into_iter()
                    .chain(vectors.into_iter().flat_map(|vector| vector.to_array())),
            );
        }
    }
    let lines = store
        .all::<CurveSupport>()
        .map(Entity::from)
        .chain(store.all::<SurfaceSupport>().map(Entity::from));
    for support in store.all::<PointSupport>().map(Entity::from).chain(lines) {
        let Ok(own) = results.reaction(support, loading) else {
            continue;
        };
        reactions.extend(
            [f64::from(scene.item(support))]
                .into_iter()
                .chain(own.value.to_array()),
        );
    }
    let count = stations.len() + nodes.len() + triangles.len();
    (
        json!({"stations": encoded(stations), "nodes": encoded(nodes), "triangles": encoded(triangles), "reactions": encoded(reactions)}),
        count,
    )
}

/// The results of as many of the loadings as fit, the one that is asked for first, and a finding if
/// that is not all.
pub(crate) fn of(
    scene: &mut Scene,
    loadings: &[Entity],
    first: Option<Entity>,
) -> (Vec<Value>, Option<Finding>) {
    let (mut all, mut numbers, mut left_out) = (vec![Value::Null; loadings.len()], 0, 0);
    let Some(results) = Results::of(scene.store).filter(|results| !results.is_stale()) else {
        return (all, None);
    };
    let mut order: Vec<usize> = (0..loadings.len())
        .filter(|index| results.loadings().contains(&loadings[*index]))
        .collect();
    order.sort_by_key(|index| Some(loadings[*index]) != first);
    for index in order {
        if numbers > MOST_NUMBERS {
            left_out += 1;
            continue;
        }
        let (own, count) = of_loading(scene, results, loadings[index]);
        (all[index], numbers) = (own, numbers + count);
    }
    let message = format!(
        "the results of {left_out} cases and combinations are too many for one page, and are left \
         out"
    );
    (
        all,
        (left_out > 0).then(|| {
            Finding::warning(codes::LOST, message).hint("name the one that you want with --case")
        }),
    )
}
