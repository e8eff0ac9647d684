//! Members, supports, releases and local axes, as layers.

use glam::DVec3;
use purlin_core::{Axes, Edge, Entity, Fixities, ReleaseAt, Releases, Result, Vertex, View};
use purlin_loads::AxialBehavior;
use purlin_structure::internal::{DefinedSurfaceInternals, polyline};
use purlin_structure::{
    CurveMember, CurveMemberClass, CurveSupport, DefinedCurve, DefinedSurface, InternalEdge,
    LinkSide, LoadPanel, PointSupport, RigidCross, RigidLink, StructureQueries, SurfaceMember,
    SurfaceMemberModifier, SurfaceSupport,
};

use crate::grid::cell_middles;
use crate::layer::{Ink, Layer, Spot};
use crate::scene::Scene;
use crate::symbols;

/// A member with no class is coloured as a column if the cosine of its angle to the vertical is
/// above this, which is within about 8°.
const COLUMN_COSINE: f64 = 0.99;
/// A surface is coloured as a wall if the cosine of its normal's angle to the vertical is below
/// this, so that it leans by less than about 17°.
const WALL_COSINE: f64 = 0.3;
/// The length of a local axis, in symbol sizes.
const AXIS_LENGTH: f64 = 1.2;
/// How far along its member the hinge of an end is drawn, in symbol sizes. That shows which of the
/// members at a joint is released.
const HINGE_INSET: f64 = 0.55;
/// The size of each symbol of a line or surface support, as a share of that of a point support.
const SPREAD_SUPPORT_SCALE: f64 = 0.55;
/// The gap that is aimed at between the symbols of a line support, in symbol sizes.
const LINE_SUPPORT_SPACING: f64 = 1.5;
/// The fewest gaps between the symbols of a line support.
const FEWEST_SUPPORT_GAPS: f64 = 2.0;
/// The most gaps between the symbols of a line support.
const MOST_SUPPORT_GAPS: f64 = 40.0;
/// The gap that is aimed at between the symbols of a surface support, in symbol sizes.
const SURFACE_SUPPORT_SPACING: f64 = 3.0;

/// All that is drawn of a model whatever its loading.
#[derive(Default)]
pub(crate) struct StructureLayers {
    /// Surface members, with their regions and internal edges.
    pub(crate) surfaces: Layer,
    /// Curve members, and Edges and Vertices that are part of nothing.
    pub(crate) members: Layer,
    /// The outlines of load panels.
    pub(crate) panels: Layer,
    /// Point, line and surface supports.
    pub(crate) supports: Layer,
    /// Releases, rigid links and rigid crosses.
    pub(crate) releases: Layer,
    /// R, S and T of each member.
    pub(crate) axes: Layer,
}

impl StructureLayers {
    /// Draws the scene's model, and adds each element to the scene's list as it is drawn.
    pub(crate) fn of(scene: &mut Scene) -> Result<Self> {
        let store = scene.store;
        let mut layers = Self::default();
        for member in store.all::<CurveMember>() {
            layers.draw_curve_member(scene, member)?;
        }
        for member in store.all::<SurfaceMember>() {
            layers.draw_surface_member(scene, member)?;
        }
        layers.draw_point_supports(scene)?;
        layers.draw_line_supports(scene)?;
        layers.draw_surface_supports(scene)?;
        layers.draw_outlines(scene)?;
        layers.draw_unused_vertices(scene);
        layers.draw_links(scene)?;
        Ok(layers)
    }

    /// Draws a member's line, its axes half way along, and its releases.
    fn draw_curve_member(&mut self, scene: &mut Scene, member: View<CurveMember>) -> Result<()> {
        let line = DefinedCurve::of(scene.store, member)?;
        let ink = curve_member_ink(member, &line, scene.up());
        let points = polyline(line.chain.curves(), scene.chord_tolerance);
        scene.pen(&mut self.members, ink, member).polyline(&points);

        let half_way = 0.5 * line.length();
        let middle = line.chain.point_at(half_way);
        self.draw_axes(scene, member.entity(), middle, line.axes_at(half_way));
        self.draw_releases(scene, member.entity(), Some(&line))
    }

    /// Draws a member's surface, its outline, its axes and its releases. The axes stand at the
    /// centroid of the largest triangle, which is on the surface whatever shape that has.
    fn draw_surface_member(
        &mut self,
        scene: &mut Scene,
        member: View<SurfaceMember>,
    ) -> Result<()> {
        let surface = DefinedSurface::of(scene.store, member)?;
        let drawing = scene.store.drawing(member, scene.chord_tolerance)?;
        let triangles = drawing
            .triangles
            .iter()
            .map(|corners| corners.map(|corner| drawing.points[corner as usize]));

        let is_wall = surface.axes().t().dot(scene.up()).abs() < WALL_COSINE;
        let fill = if is_wall { Ink::Wall } else { Ink::Slab };
        let mut pen = scene.pen(&mut self.surfaces, fill, member);
        for corners in triangles.clone() {
            pen.triangle(corners.map(Spot::at));
        }
        pen.ink = Ink::Outline;
        pen.polylines(&drawing.polylines);

        if let Some(largest) = triangles.max_by(|a, b| twice_area(a).total_cmp(&twice_area(b))) {
            let centroid = largest.iter().sum::<DVec3>() / 3.0;
            self.draw_axes(scene, member.entity(), centroid, surface.axes());
        }
        self.draw_releases(scene, member.entity(), None)
    }

    /// Draws a member's R, S and T from a point, in red, green and blue.
    fn draw_axes(&mut self, scene: &mut Scene, member: Entity, at: DVec3, axes: Axes) {
        for (ink, axis) in [
            (Ink::AxisR, axes.r()),
            (Ink::AxisS, axes.s()),
            (Ink::AxisT, axes.t()),
        ] {
            let mut pen = scene.pen(&mut self.axes, ink, member);
            pen.symbol_line(at, [DVec3::ZERO, axis * AXIS_LENGTH]);
        }
    }

    /// Draws each of a member's releases that is not wholly fixed: as a hinge if it is at a point,
    /// and otherwise as the lines that it acts along. `line` is `None` for a surface member.
    fn draw_releases(
        &mut self,
        scene: &mut Scene,
        member: Entity,
        line: Option<&DefinedCurve>,
    ) -> Result<()> {
        let store = scene.store;
        let Some(releases) = store.cast::<Releases>(member) else {
            return Ok(());
        };
        let Releases(releases) = releases.value();
        for release in releases {
            if release.fixities == Fixities::FIXED {
                continue;
            }
            let mut pen = scene.pen(&mut self.releases, Ink::Release, member);
            // `hinge` takes a point of the model, and a step from there in symbol sizes.
            match (release.at, line) {
                (ReleaseAt::Start, Some(line)) => {
                    let inwards = HINGE_INSET * line.chain.tangent_at(0.0);
                    symbols::hinge(&mut pen, line.chain.start(), inwards);
                }
                (ReleaseAt::End, Some(line)) => {
                    let inwards = -HINGE_INSET * line.chain.tangent_at(line.length());
                    symbols::hinge(&mut pen, line.chain.point_at(line.length()), inwards);
                }
                (ReleaseAt::Vertex(vertex), _) => {
                    symbols::hinge(&mut pen, store.get(vertex)?.point, DVec3::ZERO);
                }
                (ReleaseAt::Wire(wire), _) => {
                    pen.polylines(&store.drawing(wire, scene.chord_tolerance)?.polylines);
                }
                // The release covers the member's whole line or surface. Only a curve member has a
                // start or an end to release.
                _ => pen.polylines(&store.drawing(member, scene.chord_tolerance)?.polylines),
            }
        }
        Ok(())
    }

    /// Draws a symbol of the full size under the Vertex of each point support.
    fn draw_point_supports(&mut self, scene: &mut Scene) -> Result<()> {
        let store = scene.store;
        let down = -scene.up();
        for support in store.all::<PointSupport>() {
            let at = store.get(support.vertex)?.point;
            let mut pen = scene.pen(&mut self.supports, Ink::Support, support);
            symbols::support(&mut pen, at, down, support.fixities, 1.0);
        }
        Ok(())
    }

    /// Draws a row of small symbols from end to end of each line support.
    fn draw_line_supports(&mut self, scene: &mut Scene) -> Result<()> {
        let store = scene.store;
        let down = -scene.up();
        let spacing = LINE_SUPPORT_SPACING * scene.symbol_size;
        for support in store.all::<CurveSupport>() {
            let line = DefinedCurve::of(store, support)?;
            let gaps = (line.length() / spacing)
                .ceil()
                .clamp(FEWEST_SUPPORT_GAPS, MOST_SUPPORT_GAPS);
            let mut pen = scene.pen(&mut self.supports, Ink::Support, support);
            for index in 0..=gaps as u32 {
                let at = line.chain.point_at(line.length() * f64::from(index) / gaps);
                symbols::support(&mut pen, at, down, support.fixities, SPREAD_SUPPORT_SCALE);
            }
        }
        Ok(())
    }

    /// Draws a grid of small symbols over each surface support. Such a support holds no rotation,
    /// so it takes the free rotations of `PINNED`.
    fn draw_surface_supports(&mut self, scene: &mut Scene) -> Result<()> {
        let store = scene.store;
        let down = -scene.up();
        let spacing = SURFACE_SUPPORT_SPACING * scene.symbol_size;
        for support in store.all::<SurfaceSupport>() {
            let surface = DefinedSurface::of(store, support)?;
            let boundary = surface.flat_boundary(&surface.sheet.faces)?;
            let fixities = Fixities {
                translation: support.translation,
                ..Fixities::PINNED
            };
            let mut pen = scene.pen(&mut self.supports, Ink::Support, support);
            for place in cell_middles(&boundary, spacing) {
                let at = surface.point_at(place);
                symbols::support(&mut pen, at, down, fixities, SPREAD_SUPPORT_SCALE);
            }
        }
        Ok(())
    }

    /// Draws what is shown by its lines alone: the regions and internal edges of surface members,
    /// Edges that are part of nothing, and load panels.
    fn draw_outlines(&mut self, scene: &mut Scene) -> Result<()> {
        let store = scene.store;
        for region in store.all::<SurfaceMemberModifier>() {
            draw_outline(scene, &mut self.surfaces, Ink::Outline, region.entity())?;
        }
        for edge in store.all::<InternalEdge>() {
            draw_outline(scene, &mut self.surfaces, Ink::Outline, edge.entity())?;
        }
        for edge in store.all::<Edge>() {
            if is_unused(scene, edge.entity()) {
                draw_outline(scene, &mut self.members, Ink::Outline, edge.entity())?;
            }
        }
        for panel in store.all::<LoadPanel>() {
            draw_outline(scene, &mut self.panels, Ink::Panel, panel.entity())?;
        }
        Ok(())
    }

    /// Marks each Vertex that is part of nothing, and so would not be seen otherwise.
    fn draw_unused_vertices(&mut self, scene: &mut Scene) {
        let store = scene.store;
        for vertex in store.all::<Vertex>() {
            if is_unused(scene, vertex.entity()) {
                let mut pen = scene.pen(&mut self.members, Ink::Outline, vertex);
                symbols::cross(&mut pen, vertex.point);
            }
        }
    }

    /// Draws each rigid link as a line between its sides, and each rigid cross as a ball on the
    /// first of its two members.
    fn draw_links(&mut self, scene: &mut Scene) -> Result<()> {
        let store = scene.store;
        for link in store.all::<RigidLink>() {
            let [leader, follower] = link.sides;
            let ends = [middle_of(scene, leader)?, middle_of(scene, follower)?];
            let mut pen = scene.pen(&mut self.releases, Ink::Release, link);
            pen.polyline(&ends);
        }
        for cross in store.all::<RigidCross>() {
            let [on_first_member, _] = cross.points(store)?;
            let mut pen = scene.pen(&mut self.releases, Ink::Brace, cross);
            symbols::hinge(&mut pen, on_first_member, DVec3::ZERO);
        }
        Ok(())
    }
}

/// The colour of a curve member. One with an [`AxialBehavior`], which carries only axial force, is
/// coloured as a brace. Any other goes by its class. One that has no class counts as a column if it
/// starts nearly vertically.
fn curve_member_ink(member: View<CurveMember>, line: &DefinedCurve, up: DVec3) -> Ink {
    if member.aspect::<AxialBehavior>().is_some() {
        return Ink::Brace;
    }
    let starts_vertically = || line.chain.tangent_at(0.0).dot(up).abs() > COLUMN_COSINE;
    match member.class {
        CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace => Ink::Brace,
        CurveMemberClass::Column | CurveMemberClass::Pedestal | CurveMemberClass::Pile => {
            Ink::Column
        }
        CurveMemberClass::Unset if starts_vertically() => Ink::Column,
        _ => Ink::Beam,
    }
}

/// Twice the area of the triangle with these corners.
fn twice_area([a, b, c]: &[DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length()
}

/// Draws an element's line, or the outline of its surface.
fn draw_outline(scene: &mut Scene, layer: &mut Layer, ink: Ink, element: Entity) -> Result<()> {
    let drawing = scene.store.drawing(element, scene.chord_tolerance)?;
    scene.pen(layer, ink, element).polylines(&drawing.polylines);
    Ok(())
}

/// Whether a Vertex or an Edge is part of nothing: no element uses or owns it.
fn is_unused(scene: &Scene, topology: Entity) -> bool {
    scene.store.holders(topology).next().is_none()
}

/// The Vertex of a link's side, or the point half way along its Wire.
fn middle_of(scene: &Scene, side: LinkSide) -> Result<DVec3> {
    match side {
        LinkSide::Vertex(vertex) => Ok(scene.store.get(vertex)?.point),
        LinkSide::Wire(wire) => {
            let chain = scene.store.get(wire)?.path().chain()?;
            Ok(chain.point_at(0.5 * chain.length()))
        }
        // There is no other kind of side, but the enum is not exhaustive.
        _ => Ok(scene.centre()),
    }
}
