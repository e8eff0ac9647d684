//! The page: the viewer's own files, and the model as JSON. The type `Model` in `data.js` describes
//! that JSON.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{FindingInternals, NameLookups};
use purlin_core::{Bounds, Entity, Finding, Result, Store};
use purlin_loads::internal::case_contents;
use purlin_loads::{LoadCase, LoadCombination, Resultants};
use purlin_structure::StructureQueries;
use serde_json::{Value, json};

use crate::PictureOptions;
use crate::encoding::encoded;
use crate::layer::{Layer, Shape};
use crate::loads::draw_case;
use crate::properties::properties_of;
use crate::results::PageResults;
use crate::scene::Scene;
use crate::structure::StructureLayers;

const PAGE: &str = include_str!("../viewer/page.html");
const STYLE: &str = include_str!("../viewer/page.css");
const SCRIPT: &str = concat!(
    include_str!("../viewer/data.js"),
    include_str!("../viewer/camera.js"),
    include_str!("../viewer/renderer.js"),
    include_str!("../viewer/results.js"),
    include_str!("../viewer/page.js"),
);

/// The page of a model, and a finding if some results were too many for it.
pub(crate) fn write(store: Store<'_>, options: &PictureOptions) -> Result<(String, Vec<Finding>)> {
    let cases = store.all::<LoadCase>().map(Entity::from);
    let combinations = store.all::<LoadCombination>().map(Entity::from);
    let loadings: Vec<Entity> = cases.chain(combinations).collect();

    // Drawing fills the scene's list of elements, which the descriptions and findings then need.
    let mut scene = Scene::new(store)?;
    let structure = StructureLayers::of(&mut scene)?;
    let PageResults {
        by_loading,
        left_out,
    } = PageResults::of(&mut scene, &loadings, options.loading);
    let loadings = loadings_json(&mut scene, &loadings, by_loading, options.loading)?;
    let descriptions = Descriptions::of(&scene)?;
    let findings = options.findings.iter().chain(&left_out).collect();

    // The bulk is the box around the model without any Vertices that lie far from the rest.
    let bulk_centre = scene.centred_upright(scene.bulk.min.midpoint(scene.bulk.max));
    let model = json!({
        "title": options.title,
        "centre": scene.centre(),
        "upright": scene.upright,
        "symbol": scene.symbol_size,
        "half": upright_half_size(&scene, scene.bounds),
        "bulk": [bulk_centre, upright_half_size(&scene, scene.bulk)],
        "layers": structure_json(&scene, &structure),
        "items": descriptions.by_element,
        "texts": descriptions.texts,
        "loadings": loadings,
        "storeys": storeys_json(&scene),
        "findings": findings_json(&scene, findings),
    });
    Ok((page_around(&model), left_out.into_iter().collect()))
}

/// Fills the three blanks of `page.html` with the style, the script, and `model`, which must be a
/// JSON object. The blank for the data is `{"data": null}`, whose braces stay.
fn page_around(model: &Value) -> String {
    // With every "<" escaped, no text in the data can close the `<script>` element that holds it.
    let data = model.to_string().replace('<', "\\u003c");
    let without_braces = &data[1..data.len() - 1];
    PAGE.replacen("/* style */", STYLE, 1)
        .replacen("/* script */", SCRIPT, 1)
        .replacen("\"data\": null", without_braces, 1)
}

/// Half the size of a box along each of the page's axes, of which Z is up.
fn upright_half_size(scene: &Scene, bounds: Bounds) -> DVec3 {
    (scene.upright * (bounds.max - bounds.min)).abs() * 0.5
}

/// The layers of the structure, by the names that the viewer knows them by.
fn structure_json(scene: &Scene, structure: &StructureLayers) -> Value {
    json!({
        "surfaces": layer_json(scene, &structure.surfaces),
        "members": layer_json(scene, &structure.members),
        "panels": layer_json(scene, &structure.panels),
        "supports": layer_json(scene, &structure.supports),
        "releases": layer_json(scene, &structure.releases),
        "axes": layer_json(scene, &structure.axes),
    })
}

/// The corners of a layer's lines and of its triangles.
fn layer_json(scene: &Scene, layer: &Layer) -> Value {
    json!({
        "lines": encoded_corners(scene, &layer.lines),
        "triangles": encoded_corners(scene, &layer.triangles),
    })
}

/// Eight numbers to a corner: its point in metres from the model's centre, its step in symbol
/// sizes, its colour as `0xRRGGBB`, and the number of its element. The point and the step have Z
/// up.
fn encoded_corners<const N: usize>(scene: &Scene, shapes: &[Shape<N>]) -> String {
    encoded(shapes.iter().flat_map(|shape| {
        let colour = f64::from(shape.ink as u32);
        let element = f64::from(shape.element_number);
        shape.spots.into_iter().flat_map(move |spot| {
            let point = scene.centred_upright(spot.point);
            let step = scene.upright * spot.step;
            [
                point.x, point.y, point.z, step.x, step.y, step.z, colour, element,
            ]
        })
    }))
}

/// Draws the loads of each case, and lists the loadings that have something to show: every case,
/// and each combination that has results. `results` has one value, perhaps null, for each loading.
fn loadings_json(
    scene: &mut Scene,
    loadings: &[Entity],
    results: Vec<Value>,
    chosen: Option<Entity>,
) -> Result<Vec<Value>> {
    let store = scene.store;
    let mut listed = Vec::new();
    for (&loading, results) in loadings.iter().zip(results) {
        let mut loads = Value::Null;
        let mut has_self_weight = false;
        if store.cast::<LoadCase>(loading).is_some() {
            let arrows = draw_case(scene, loading)?;
            loads = layer_json(scene, &arrows);
            // The vector is zero if the case includes no self-weight.
            has_self_weight = case_contents(store, loading)?.self_weight != DVec3::ZERO;
        } else if results.is_null() {
            continue;
        }
        listed.push(json!({
            "name": store.caption(loading),
            "selfWeight": has_self_weight,
            "chosen": chosen == Some(loading),
            "loads": loads,
            "results": results,
        }));
    }
    Ok(listed)
}

/// Each storey's name, and its height in metres above the centre of the model.
fn storeys_json(scene: &Scene) -> Vec<Value> {
    let centre_elevation = scene.centre().dot(scene.up());
    let storeys = scene.store.storeys().into_iter().map(|storey| {
        json!({
            "name": scene.store.caption(storey),
            "height": storey.elevation - centre_elevation,
        })
    });
    storeys.collect()
}

/// The findings, with what needs action first.
fn findings_json(scene: &Scene, mut findings: Vec<&Finding>) -> Vec<Value> {
    findings.sort_by_cached_key(|finding| finding.urgency());
    findings
        .into_iter()
        .map(|finding| finding_json(scene, finding))
        .collect()
}

/// A finding as JSON. `items` has the scene's numbers for the elements that the finding is about,
/// less any element that is not drawn. `at` is from the model's centre, with Z up.
fn finding_json(scene: &Scene, finding: &Finding) -> Value {
    let element_numbers: Vec<u32> = finding
        .entities
        .iter()
        .filter_map(|element| scene.number_of(*element))
        .collect();
    let occurrences = finding.occurrences.iter();
    let occurrences: Vec<Value> = occurrences.map(|one| finding_json(scene, one)).collect();
    json!({
        "severity": finding.severity,
        "code": finding.code,
        "message": finding.message,
        "hint": finding.hint,
        "source": finding.source.as_ref().map(ToString::to_string),
        "at": finding.at.map(|point| scene.centred_upright(point)),
        "items": element_numbers,
        "occurrences": occurrences,
    })
}

/// What the page says of each element. Most texts recur, so each is held only once.
struct Descriptions {
    /// For each element of the scene, indices into `texts`: that of its name, that of its kind, and
    /// then those of each property's title and value in turn.
    by_element: Vec<Vec<usize>>,
    texts: Vec<String>,
}

impl Descriptions {
    /// Describes every element that has been drawn.
    fn of(scene: &Scene) -> Result<Self> {
        let store = scene.store;
        let mut texts = Vec::new();
        let mut places = HashMap::default();
        let mut place_of = |text: String| {
            *places.entry(text).or_insert_with_key(|text| {
                texts.push(text.clone());
                texts.len() - 1
            })
        };

        let mut resultants = Resultants::new(store);
        let mut by_element = Vec::new();
        for &element in &scene.elements {
            let properties = properties_of(store, &mut resultants, element)?;
            let mut description = Vec::with_capacity(2 + 2 * properties.len());
            description.push(place_of(store.label(element)));
            description.push(place_of(store.kind(element).into()));
            for property in properties {
                description.push(place_of(property.title.into()));
                description.push(place_of(property.text));
            }
            by_element.push(description);
        }
        Ok(Self { by_element, texts })
    }
}
