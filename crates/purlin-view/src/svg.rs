//! The still picture, in parallel projection. Each layer is painted over those before it: first its
//! surfaces from the back to the front, and then all its lines.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::internal::FindingInternals;
use purlin_core::{Bounds, Entity, Finding, Result, Severity, Store};
use purlin_loads::{LoadCase, Results};
use purlin_structure::CurveMember;

use crate::PictureOptions;
use crate::layer::{Ink, Layer, Shape, Spot};
use crate::loads::draw_case;
use crate::scene::Scene;
use crate::structure::StructureLayers;

/// The width and the height of the picture, in pixels.
const SIZE: DVec2 = DVec2::new(1000.0, 700.0);
/// The blank border around the model, in pixels.
const MARGIN: f64 = 40.0;
/// From the model towards the eye, with Z up: above the corner at +X and −Y.
const TOWARDS_THE_EYE: DVec3 = DVec3::new(0.52, -0.74, 0.43);
/// The least that a model's width or height counts as, in metres, so that the scale is finite.
const LEAST_EXTENT: f64 = 1e-3;
/// Members are drawn thinner if they come to more lines than this.
const MANY_LINES: usize = 1_000;
/// How long the largest movement of the deformed shape is drawn, in symbol sizes.
const LARGEST_MOVEMENT: f64 = 2.0;

/// The picture of a model, with the loads and the deformed shape of the chosen loading.
pub(crate) fn write(store: Store<'_>, options: &PictureOptions) -> Result<String> {
    let mut scene = Scene::new(store)?;
    let structure = StructureLayers::of(&mut scene)?;
    let mut loads = Layer::default();
    let mut deformed = Layer::default();
    let mut caption = options.title.clone();
    if let Some(loading) = options.loading {
        caption += &format!(": {}", store.label(loading));
        if store.cast::<LoadCase>(loading).is_some() {
            loads = draw_case(&mut scene, loading)?;
        }
        if let Some(shape) = DeformedShape::of(&mut scene, loading) {
            deformed = shape.layer;
            caption += &format!(
                ", members move up to {:.3} mm",
                shape.largest_movement * 1e3
            );
        }
    }

    let layers = styled_layers(&structure, &loads, &deformed);
    let mut canvas = Canvas::fitted_to(&scene, &layers);
    for layer in &layers {
        canvas.paint_triangles(layer);
        canvas.paint_lines(layer);
    }
    for finding in options.findings.iter().flat_map(Finding::unfolded) {
        canvas.mark(finding);
    }
    Ok(canvas.into_document(&caption))
}

/// The curve members as they are deformed under one loading.
struct DeformedShape {
    /// Their lines, with the movements enlarged so that they can be seen.
    layer: Layer,
    /// The true size of the largest movement, in metres.
    largest_movement: f64,
}

impl DeformedShape {
    /// The shape under a loading. A member that took no part in the analysis is left out. `None` if
    /// no curve member has results, which is also so if the results are stale or the loading was
    /// not solved.
    fn of(scene: &mut Scene, loading: Entity) -> Option<Self> {
        let results = Results::of(scene.store)?;
        let solved_members: Vec<_> = scene
            .store
            .all::<CurveMember>()
            .filter_map(|member| Some((member, results.member(member, loading).ok()?)))
            .collect();
        let largest_movement = solved_members
            .iter()
            .flat_map(|(_, stations)| stations)
            .map(|station| station.displacement.translation.length())
            .reduce(f64::max)?;
        let scale = if largest_movement > 0.0 {
            LARGEST_MOVEMENT / largest_movement
        } else {
            0.0
        };

        // A spot is drawn at its point plus its step, which is in symbol sizes.
        let mut layer = Layer::default();
        for (member, stations) in solved_members {
            let spots = stations.iter().map(|station| Spot {
                point: station.point,
                step: station.displacement.translation * scale,
            });
            scene.pen(&mut layer, Ink::Imposed, member).through(spots);
        }
        Some(Self {
            layer,
            largest_movement,
        })
    }
}

/// A layer, and how it is painted.
struct StyledLayer<'a> {
    layer: &'a Layer,
    /// In pixels.
    line_width: f64,
    /// From 0 for clear to 1 for solid.
    fill_opacity: f64,
}

/// The layers in the order in which they are painted. Local axes are not shown.
fn styled_layers<'a>(
    structure: &'a StructureLayers,
    loads: &'a Layer,
    deformed: &'a Layer,
) -> [StyledLayer<'a>; 7] {
    let is_crowded = structure.members.lines.len() > MANY_LINES;
    let member_width = if is_crowded { 1.0 } else { 2.2 };
    let styled = |layer, line_width, fill_opacity| StyledLayer {
        layer,
        line_width,
        fill_opacity,
    };
    // Surfaces are half clear, so that what is behind them shows.
    [
        styled(&structure.surfaces, 0.7, 0.55),
        styled(&structure.panels, 0.7, 0.0),
        styled(&structure.supports, 1.0, 0.9),
        styled(&structure.members, member_width, 1.0),
        styled(&structure.releases, 2.0, 1.0),
        styled(loads, 0.9, 1.0),
        styled(deformed, 1.6, 1.0),
    ]
}

/// A picture that is being painted.
struct Canvas<'a, 'w> {
    scene: &'a Scene<'w>,
    /// From axes with Z up to those of the view: right, down and towards the eye.
    view: DMat3,
    /// Pixels for each metre.
    scale: f64,
    /// Where the centre of the model is, in pixels from the top left corner.
    origin: DVec2,
    /// The SVG elements so far.
    body: String,
}

impl<'a, 'w> Canvas<'a, 'w> {
    /// A blank canvas, on which the layers and the model's centre just fit within the margins.
    fn fitted_to(scene: &'a Scene<'w>, layers: &[StyledLayer]) -> Self {
        let towards_the_eye = TOWARDS_THE_EYE.normalize();
        let right = DVec3::Z.cross(towards_the_eye).normalize();
        let down = right.cross(towards_the_eye);
        let mut canvas = Self {
            scene,
            view: DMat3::from_cols(right, down, towards_the_eye).transpose(),
            scale: 1.0,
            origin: DVec2::ZERO,
            body: String::new(),
        };

        let spots = layers.iter().flat_map(|StyledLayer { layer, .. }| {
            let ends = layer.lines.iter().flat_map(|line| line.spots);
            let corners = layer.triangles.iter().flat_map(|triangle| triangle.spots);
            ends.chain(corners)
        });
        let bounds = Bounds::around(spots.map(|spot| canvas.in_view(spot)).chain([DVec3::ZERO]));
        let extent = (bounds.max - bounds.min).truncate();
        let middle = bounds.min.midpoint(bounds.max).truncate();
        let room = SIZE - 2.0 * MARGIN;
        canvas.scale = (room / extent.max(DVec2::splat(LEAST_EXTENT))).min_element();
        canvas.origin = 0.5 * SIZE - middle * canvas.scale;
        canvas
    }

    /// How far a spot is to the right of, below and in front of the model's centre, in metres.
    fn in_view(&self, spot: Spot) -> DVec3 {
        let point = spot.point + spot.step * self.scene.symbol_size;
        self.view * self.scene.centred_upright(point)
    }

    /// Where a spot is on the canvas, as SVG writes it: `x y` in pixels.
    fn coordinates(&self, spot: Spot) -> String {
        let pixel = self.in_view(spot).truncate() * self.scale + self.origin;
        format!("{:.1} {:.1}", pixel.x, pixel.y)
    }

    /// Fills the triangles of each element as one path, the farthest element first. That is the
    /// painter's algorithm by whole elements, which cannot show two that pass through each other.
    fn paint_triangles(&mut self, styled: &StyledLayer) {
        let mut by_element: Vec<&[Shape<3>]> = styled
            .layer
            .triangles
            .chunk_by(|a, b| a.element_number == b.element_number)
            .collect();
        by_element.sort_by(|a, b| self.nearness(a).total_cmp(&self.nearness(b)));

        let style = format!("fill-opacity=\"{}\"", styled.fill_opacity);
        for triangles in by_element {
            let triangles: Vec<Shape<3>> = triangles
                .iter()
                .map(|triangle| self.clockwise(*triangle))
                .collect();
            self.add_path(&triangles, &style);
        }
    }

    /// How far some triangles are towards the eye in metres, as the mean over their first corners.
    /// There must be at least one triangle.
    fn nearness(&self, triangles: &[Shape<3>]) -> f64 {
        let first_corners = triangles.iter().map(|triangle| triangle.spots[0]);
        let sum: f64 = first_corners.map(|corner| self.in_view(corner).z).sum();
        sum / triangles.len() as f64
    }

    /// The triangle with its corners clockwise on the canvas. SVG fills a path by the nonzero rule,
    /// so two triangles of one path that overlapped and ran opposite ways would leave a hole.
    fn clockwise(&self, mut triangle: Shape<3>) -> Shape<3> {
        let [a, b, c] = triangle.spots.map(|spot| self.in_view(spot));
        // The second axis points down, so a positive cross product is a clockwise turn.
        let is_clockwise = (b - a).cross(c - a).z > 0.0;
        if !is_clockwise {
            triangle.spots.swap(1, 2);
        }
        triangle
    }

    /// Strokes each run of lines that have one element and one colour as a path.
    fn paint_lines(&mut self, styled: &StyledLayer) {
        let style = format!("stroke-width=\"{}\"", styled.line_width);
        let lines = &styled.layer.lines;
        for run in lines.chunk_by(|a, b| a.element_number == b.element_number && a.ink == b.ink) {
            self.add_path(run, &style);
        }
    }

    /// Adds one path for shapes that share an element and a colour. Its tooltip is the element's
    /// name, and `style` is any further attributes.
    fn add_path<const N: usize>(&mut self, shapes: &[Shape<N>], style: &str) {
        // The callers pass runs from `chunk_by`, which are never empty.
        let Some(first) = shapes.first() else {
            return;
        };
        let element = self.scene.elements[first.element_number as usize];
        let name = escaped(&self.scene.store.label(element));
        let commands = self.path_commands(shapes);
        let paint = if N == 2 { "stroke" } else { "fill" };
        let colour = first.ink as u32;
        self.body += &format!(
            "<path d=\"{commands}\" {paint}=\"#{colour:06x}\" {style}>\
             <title>{name}</title></path>\n"
        );
    }

    /// The commands that trace some shapes: `M` moves to a corner, and `L` draws a line to one.
    /// A line that starts where the last one ended needs no move.
    fn path_commands<const N: usize>(&self, shapes: &[Shape<N>]) -> String {
        let mut commands = String::new();
        let mut last_corner = String::new();
        for shape in shapes {
            let corners = shape.spots.map(|spot| self.coordinates(spot));
            let continues_a_line = N == 2 && corners[0] == last_corner;
            if !continues_a_line {
                commands.extend(["M", &corners[0]]);
            }
            for corner in &corners[1..] {
                commands.extend(["L", corner]);
            }
            last_corner.clone_from(&corners[N - 1]);
        }
        commands
    }

    /// Rings the place of a warning or an error, if it has one. The tooltip is its message.
    fn mark(&mut self, finding: &Finding) {
        // Severities rise from info through warning to error.
        if finding.severity >= Severity::Warning
            && let Some(point) = finding.at
        {
            let at = self.coordinates(Spot::at(point));
            let message = escaped(&finding.message);
            self.body += &format!(
                "<circle r=\"7\" transform=\"translate({at})\" stroke=\"#e8590c\" \
                 stroke-width=\"1.5\"><title>{message}</title></circle>\n"
            );
        }
    }

    /// The whole file: a white ground, all that was painted, and a caption at the top left.
    fn into_document(self, caption: &str) -> String {
        let [width, height] = SIZE.to_array();
        let body = self.body;
        let caption = escaped(caption);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
             fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             {body}\
             <text x=\"14\" y=\"24\" fill=\"#2b3440\" font-family=\"sans-serif\" \
             font-size=\"15\">{caption}</text>\n\
             </svg>\n"
        )
    }
}

/// Text as the content of an XML element. Markup is escaped, and a space takes the place of each
/// control character and of the two other characters that XML forbids.
fn escaped(text: &str) -> String {
    let is_unfit =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unfit, " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
