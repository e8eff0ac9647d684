//! The still picture: surfaces from the back to the front, and all lines over them.

use std::fmt::Write;

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Entity, Result, Severity, Store};
use purlin_loads::{LoadCase, Results};
use purlin_structure::CurveMember;

use crate::PictureOptions;
use crate::scene::{Ink, Layer, Scene, Shape, Spot};
use crate::structure::Structure;

const SIZE: DVec2 = DVec2::new(1000.0, 700.0);
const MARGIN: f64 = 40.0;

fn escaped(text: &str) -> String {
    let plain = text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    plain
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// The curve members as they are deformed, and by how much that is enlarged.
fn deformed(scene: &mut Scene, loading: Entity) -> Option<(Layer, String)> {
    let (results, mut layer) = (Results::of(scene.store)?, Layer::default());
    let all: Vec<_> = scene
        .store
        .all::<CurveMember>()
        .filter_map(|member| Some((member, results.member(member, loading).ok()?)))
        .collect();
    let largest = all
        .iter()
        .flat_map(|(_, stations)| stations)
        .map(|own| own.displacement.translation.length())
        .reduce(f64::max)?;
    let scale = if largest > 0.0 { 2.0 / largest } else { 0.0 };
    for (member, stations) in all {
        scene.pen(&mut layer, Ink::Imposed, member).through(
            stations
                .iter()
                .map(|own| (own.point, own.displacement.translation * scale)),
        );
    }
    Some((
        layer,
        format!(", members move up to {:.3} mm", largest * 1e3),
    ))
}

struct Canvas<'a, 'w> {
    scene: &'a Scene<'w>,
    /// From the scene to right, down and towards the eye.
    view: DMat3,
    scale: f64,
    shift: DVec2,
    text: String,
}

impl Canvas<'_, '_> {
    fn seen(&self, (point, step): Spot) -> DVec3 {
        self.view * self.scene.place(point + step * self.scene.symbol)
    }

    fn at(&self, spot: Spot) -> String {
        let place = self.seen(spot).truncate() * self.scale + self.shift;
        format!("{:.1} {:.1}", place.x, place.y)
    }

    fn path<const N: usize>(&mut self, shapes: &[Shape<N>], style: &str) {
        let (mut path, mut last) = (String::new(), String::new());
        for shape in shapes {
            let corners = shape.spots.map(|spot| self.at(spot));
            let _infallible = if N == 2 && corners[0] == last {
                write!(path, "L{}", corners[1])
            } else {
                write!(path, "M{}", corners.join("L"))
            };
            last.clone_from(&corners[N - 1]);
        }
        let name = escaped(
            &self
                .scene
                .store
                .label(self.scene.items[shapes[0].item as usize]),
        );
        let paint = if N == 2 { "stroke" } else { "fill" };
        let _infallible = writeln!(
            self.text,
            "<path d=\"{path}\" {paint}=\"#{:06x}\" {style}><title>{name}</title></path>",
            shapes[0].ink as u32
        );
    }

    fn layer(&mut self, layer: &Layer, width: f64, opacity: f64) {
        let mut fills: Vec<&[Shape<3>]> =
            layer.triangles.chunk_by(|a, b| a.item == b.item).collect();
        let depth = |shapes: &[Shape<3>]| {
            shapes
                .iter()
                .map(|shape| self.seen(shape.spots[0]).z)
                .sum::<f64>()
                / shapes.len() as f64
        };
        fills.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        for shapes in fills {
            // All one way round, so that triangles which overlap do not cancel.
            let turned = |shape: &Shape<3>| {
                let ([a, b, c], [p, q, r]) = (shape.spots, shape.spots.map(|spot| self.seen(spot)));
                Shape {
                    spots: if (q - p).cross(r - p).z > 0.0 {
                        [a, b, c]
                    } else {
                        [a, c, b]
                    },
                    ..*shape
                }
            };
            self.path(
                &shapes.iter().map(turned).collect::<Vec<_>>(),
                &format!("fill-opacity=\"{opacity}\""),
            );
        }
        layer
            .lines
            .chunk_by(|a, b| (a.item, a.ink) == (b.item, b.ink))
            .for_each(|shapes| self.path(shapes, &format!("stroke-width=\"{width}\"")));
    }
}

pub(crate) fn write(store: Store<'_>, options: &PictureOptions) -> Result<String> {
    let mut scene = Scene::new(store)?;
    let structure = Structure::of(&mut scene)?;
    let case = options
        .loading
        .filter(|loading| store.cast::<LoadCase>(*loading).is_some());
    let loads = case
        .map(|case| crate::loads::of_case(&mut scene, case))
        .transpose()?
        .unwrap_or_default();
    let (bent, movement) = options
        .loading
        .and_then(|loading| deformed(&mut scene, loading))
        .unwrap_or_default();
    let thick = if structure.members.lines.len() > 1_000 {
        1.0
    } else {
        2.2
    };
    let layers = [
        (&structure.surfaces, 0.7, 0.55),
        (&structure.panels, 0.7, 0.0),
        (&structure.supports, 1.0, 0.9),
        (&structure.members, thick, 1.0),
        (&structure.releases, 2.0, 1.0),
        (&loads, 0.9, 1.0),
        (&bent, 1.6, 1.0),
    ];

    let eye = DVec3::new(0.52, -0.74, 0.43).normalize();
    let right = DVec3::Z.cross(eye).normalize();
    let view = DMat3::from_cols(right, right.cross(eye), eye).transpose();
    let mut canvas = Canvas {
        scene: &scene,
        view,
        scale: 1.0,
        shift: DVec2::ZERO,
        text: String::new(),
    };
    let spots = layers.iter().flat_map(|(layer, ..)| {
        layer
            .lines
            .iter()
            .flat_map(|own| own.spots)
            .chain(layer.triangles.iter().flat_map(|own| own.spots))
    });
    let bounds =
        purlin_core::Bounds::around(spots.map(|spot| canvas.seen(spot)).chain([DVec3::ZERO]));
    canvas.scale = ((SIZE - 2.0 * MARGIN)
        / (bounds.max - bounds.min).truncate().max(DVec2::splat(1e-3)))
    .min_element();
    canvas.shift = 0.5 * SIZE - bounds.min.midpoint(bounds.max).truncate() * canvas.scale;
    layers
        .into_iter()
        .for_each(|(layer, width, opacity)| canvas.layer(layer, width, opacity));
    for (finding, at) in options
        .findings
        .iter()
        .filter(|own| own.severity >= Severity::Warning)
        .filter_map(|own| Some((own, own.at?)))
    {
        let (at, message) = (canvas.at((at, DVec3::ZERO)), escaped(&finding.message));
        canvas.text += &format!(
            "<circle r=\"7\" transform=\"translate({at})\" stroke=\"#e8590c\" \
             stroke-width=\"1.5\"><title>{message}</title></circle>\n"
        );
    }
    let caption = options.title.clone()
        + &options.loading.map_or(String::new(), |loading| {
            format!(": {}{movement}", store.label(loading))
        });
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" fill=\"none\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">\n<rect width=\"100%\" \
         height=\"100%\" fill=\"#fff\"/>\n{}<text x=\"14\" y=\"24\" fill=\"#2b3440\" \
         font-family=\"sans-serif\" font-size=\"15\">{}</text>\n</svg>\n",
        SIZE.x,
        SIZE.y,
        canvas.text,
        escaped(&caption)
    ))
}
