//! The page: the viewer's own files, and the model as JSON.

use base64::prelude::{BASE64_STANDARD, Engine};
use foldhash::HashMap;
use purlin_core::{Entity, Finding, Result, Store};
use purlin_loads::{LoadCase, LoadCombination, Resultants};
use purlin_structure::StructureQueries;
use serde_json::{Value, json};

use crate::PictureOptions;
use crate::scene::{Layer, Scene, Shape};
use crate::structure::Structure;

const PAGE: &str = include_str!("../viewer/page.html");
const STYLE: &str = include_str!("../viewer/page.css");
const SCRIPT: &str = concat!(
    include_str!("../viewer/data.js"),
    include_str!("../viewer/camera.js"),
    include_str!("../viewer/renderer.js"),
    include_str!("../viewer/results.js"),
    include_str!("../viewer/page.js"),
);

/// Numbers in single precision, as base 64.
pub(crate) fn encoded(numbers: impl IntoIterator<Item = f64>) -> String {
    BASE64_STANDARD.encode(
        numbers
            .into_iter()
            .flat_map(|number| (number as f32).to_le_bytes())
            .collect::<Vec<u8>>(),
    )
}

/// Eight numbers to a corner: its point, its step, its colour and its element.
fn corners<const N: usize>(scene: &Scene, shapes: &[Shape<N>]) -> String {
    encoded(shapes.iter().flat_map(|shape| {
        shape.spots.into_iter().flat_map(|(point, step)| {
            let (point, step) = (scene.place(point), scene.upright * step);
            [
                point.x,
                point.y,
                point.z,
                step.x,
                step.y,
                step.z,
                f64::from(shape.ink as u32),
                f64::from(shape.item),
            ]
        })
    }))
}

fn layer(scene: &Scene, layer: &Layer) -> Value {
    json!({"lines": corners(scene, &layer.lines), "triangles": corners(scene, &layer.triangles)})
}

/// Each element as a list of places in a table of texts: its name, its kind, and then titles and
/// values in turn.
fn items(scene: &Scene) -> Result<(Vec<Vec<usize>>, Vec<String>)> {
    let (store, mut resultants) = (scene.store, Resultants::new(scene.store));
    let (mut items, mut texts, mut places) = (Vec::new(), Vec::new(), HashMap::default());
    for &entity in &scene.items {
        let rows = crate::properties::of(store, &mut resultants, entity)?
            .into_iter()
            .flat_map(|(title, text)| [title.into(), text]);
        let place = |text: String| {
            *places.entry(text).or_insert_with_key(|text| {
                texts.push(text.clone());
                texts.len() - 1
            })
        };
        items.push(
            [store.label(entity), store.kind(entity).into()]
                .into_iter()
                .chain(rows)
                .map(place)
                .collect(),
        );
    }
    Ok((items, texts))
}

pub(crate) fn write(store: Store<'_>, options: &PictureOptions) -> Result<(String, Vec<Finding>)> {
    let mut scene = Scene::new(store)?;
    let structure = Structure::of(&mut scene)?;
    let all: Vec<Entity> = store
        .all::<LoadCase>()
        .map(Entity::from)
        .chain(store.all::<LoadCombination>().map(Entity::from))
        .collect();
    let (results, left_out) = crate::results::of(&mut scene, &all, options.loading);
    let mut loadings = Vec::new();
    for (&loading, results) in all.iter().zip(results) {
        let is_case = store.cast::<LoadCase>(loading).is_some();
        let loads = is_case
            .then(|| crate::loads::of_case(&mut scene, loading))
            .transpose()?
            .map(|own| layer(&scene, &own));
        let weighs =
            is_case && purlin_loads::internal::contents(store, loading)?.0 != glam::DVec3::ZERO;
        if is_case || !results.is_null() {
            loadings.push(json!({"name": store.label(loading), "selfWeight": weighs, "chosen": options.loading == Some(loading), "loads": loads, "results": results}));
        }
    }
    let mut findings: Vec<&Finding> = options.findings.iter().chain(&left_out).collect();
    findings.sort_by_key(|finding| {
        (
            std::cmp::Reverse(finding.severity),
            finding.at.is_none(),
            finding.code,
        )
    });
    let finding = |own: &Finding| {
        let items: Vec<u32> = own
            .entities
            .iter()
            .filter_map(|entity| scene.known_item(*entity))
            .collect();
        let source = own.source.as_ref().map(|source| source.to_string());
        json!({"severity": own.severity, "code": own.code, "message": own.message, "hint": own.hint, "source": source, "at": own.at.map(|at| scene.place(at)), "items": items})
    };
    let (up, (items, texts)) = (scene.upright.row(2), items(&scene)?);
    let storeys = store.storeys().into_iter().map(
        |own| json!({"name": store.label(own), "height": own.elevation - scene.centre().dot(up)}),
    );
    let Structure {
        surfaces,
        members,
        panels,
        supports,
        releases,
        axes,
    } = &structure;
    let layers = [
        ("surfaces", surfaces),
        ("members", members),
        ("panels", panels),
        ("supports", supports),
        ("releases", releases),
        ("axes", axes),
    ];
    let data = json!({
        "title": options.title, "centre": scene.centre(), "upright": scene.upright, "symbol": scene.symbol,
        "half": (scene.upright * (scene.bounds.max - scene.bounds.min)).abs() * 0.5,
        "bulk": [scene.place(scene.bulk.min.midpoint(scene.bulk.max)), (scene.upright * (scene.bulk.max - scene.bulk.min)).abs() * 0.5],
        "layers": layers.into_iter().map(|(name, own)| (name.to_owned(), layer(&scene, own))).collect::<serde_json::Map<_, _>>(),
        "items": items, "texts": texts, "loadings": loadings, "storeys": storeys.collect::<Vec<_>>(),
        "findings": findings.into_iter().map(finding).collect::<Vec<_>>(),
    });
    // With no "<" in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    let page = PAGE
        .replacen("/* style */", STYLE, 1)
        .replacen("/* script */", SCRIPT, 1)
        .replacen("\"data\": null", &data[1..data.len() - 1], 1);
    Ok((page, left_out.into_iter().collect()))
}
