//! Members, supports, releases and local axes, as layers.

use glam::DVec3;
use purlin_core::{Axes, Edge, Entity, Fixities, Fixity, ReleaseAt, Releases, Result, Vertex};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{
    CurveMember, CurveMemberClass, CurveSupport, DefinedCurve, DefinedSurface, InternalEdge,
    LinkSide, LoadPanel, PointSupport, RigidCross, RigidLink, StructureQueries, SurfaceMember,
    SurfaceMemberModifier, SurfaceSupport,
};

use crate::scene::{Ink, Layer, Pen, Scene};

#[derive(Default)]
pub(crate) struct Structure {
    pub(crate) surfaces: Layer,
    pub(crate) members: Layer,
    pub(crate) panels: Layer,
    pub(crate) supports: Layer,
    pub(crate) releases: Layer,
    pub(crate) axes: Layer,
}

/// A box for a support that holds a rotation, and a pyramid for one that does not. A gap under it
/// says that it slides.
fn support(pen: &mut Pen, at: DVec3, down: DVec3, fixities: Fixities, size: f64) {
    let (u, v) = down.any_orthonormal_pair();
    let ring = |depth: f64, width: f64| {
        [u + v, u - v, -u - v, v - u, u + v].map(|corner| (corner * width + down * depth) * size)
    };
    let is_clamped = fixities
        .rotation
        .iter()
        .filter(|own| **own != Fixity::Released)
        .count()
        >= 2;
    let (top, foot) = if is_clamped {
        (ring(0.0, 0.4), ring(0.45, 0.4))
    } else {
        (ring(0.0, 0.0), ring(0.8, 0.45))
    };
    for side in 0..4 {
        pen.triangle([top[side], foot[side], foot[side + 1]].map(|step| (at, step)));
        if is_clamped {
            pen.triangle([top[side], foot[side + 1], top[side + 1]].map(|step| (at, step)));
            pen.triangle([DVec3::ZERO, top[side], top[side + 1]].map(|step| (at, step)));
        }
    }
    if fixities.translation.iter().any(|own| *own != Fixity::Fixed) {
        pen.symbol(at, ring(1.05, 0.5));
    }
}

/// A small ball.
fn hinge(pen: &mut Pen, at: DVec3, step: DVec3) {
    for corner in 0..8 {
        let signs =
            DVec3::from([0, 1, 2].map(|bit| if corner >> bit & 1 == 0 { 0.22 } else { -0.22 }));
        pen.triangle(DVec3::AXES.map(|axis| (at, step + axis * signs)));
    }
}

impl Structure {
    fn axes(&mut self, scene: &mut Scene, element: Entity, at: DVec3, axes: Axes) {
        for (ink, axis) in [(Ink::R, axes.r()), (Ink::S, axes.s()), (Ink::T, axes.t())] {
            scene
                .pen(&mut self.axes, ink, element)
                .symbol(at, [DVec3::ZERO, axis * 1.2]);
        }
    }

    fn releases(
        &mut self,
        scene: &mut Scene,
        member: Entity,
        line: Option<&DefinedCurve>,
    ) -> Result<()> {
        let (store, tolerance) = (scene.store, scene.tolerance);
        for release in store
            .cast::<Releases>(member)
            .iter()
            .flat_map(|all| &all.value().0)
            .filter(|own| own.fixities != Fixities::FIXED)
        {
            let mut pen = scene.pen(&mut self.releases, Ink::Release, member);
            let along = match (release.at, line) {
                (ReleaseAt::Start, Some(line)) => {
                    Err((line.chain.start(), 0.55 * line.chain.tangent_at(0.0)))
                }
                (ReleaseAt::End, Some(line)) => Err((
                    line.chain.point_at(line.length()),
                    -0.55 * line.chain.tangent_at(line.length()),
                )),
                (ReleaseAt::Vertex(vertex), _) => Err((store.get(vertex)?.point, DVec3::ZERO)),
                (ReleaseAt::Wire(wire), _) => Ok(wire.entity()),
                _ => Ok(member),
            };
            match along {
                Ok(element) => store
                    .drawing(element, tolerance)?
                    .polylines
                    .iter()
                    .for_each(|line| pen.polyline(line)),
                Err((at, step)) => hinge(&mut pen, at, step),
            }
        }
        Ok(())
    }

    fn curve_members(&mut self, scene: &mut Scene) -> Result<()> {
        let (store, tolerance, up) = (scene.store, scene.tolerance, scene.upright.row(2));
        for member in store.all::<CurveMember>() {
            let line = DefinedCurve::of(store, member)?;
            let ink = match member.class {
                CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace => Ink::Brace,
                _ if member.aspect::<purlin_loads::AxialBehavior>().is_some() => Ink::Brace,
                CurveMemberClass::Column | CurveMemberClass::Pedestal | CurveMemberClass::Pile => {
                    Ink::Column
                }
                CurveMemberClass::Unset if line.chain.tangent_at(0.0).dot(up).abs() > 0.99 => {
                    Ink::Column
                }
                _ => Ink::Beam,
            };
            scene.pen(&mut self.members, ink, member).polyline(
                &purlin_structure::internal::polyline(line.chain.curves(), tolerance),
            );
            self.axes(
                scene,
                member.entity(),
                line.chain.point_at(0.5 * line.length()),
                line.axes_at(0.5 * line.length()),
            );
            self.releases(scene, member.entity(), Some(&line))?;
        }
        Ok(())
    }

    fn surface_members(&mut self, scene: &mut Scene) -> Result<()> {
        let (store, tolerance, up) = (scene.store, scene.tolerance, scene.upright.row(2));
        for member in store.all::<SurfaceMember>() {
            let (surface, drawing) = (
                DefinedSurface::of(store, member)?,
                store.drawing(member, tolerance)?,
            );
            let mut pen = scene.pen(
                &mut self.surfaces,
                if surface.axes().t().dot(up).abs() < 0.3 {
                    Ink::Wall
                } else {
                    Ink::Slab
                },
                member,
            );
            let triangles = drawing
                .triangles
                .iter()
                .map(|corners| corners.map(|corner| drawing.points[corner as usize]));
            triangles
                .clone()
                .for_each(|corners| pen.triangle(corners.map(|corner| (corner, DVec3::ZERO))));
            pen.ink = Ink::Outline;
            drawing.polylines.iter().for_each(|line| pen.polyline(line));
            let size = |[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a).length();
            let largest = triangles.max_by(|a, b| size(a).total_cmp(&size(b)));
            largest.into_iter().for_each(|corners| {
                self.axes(
                    scene,
                    member.entity(),
                    corners.iter().sum::<DVec3>() / 3.0,
                    surface.axes(),
                );
            });
            self.releases(scene, member.entity(), None)?;
        }
        Ok(())
    }

    fn supports(&mut self, scene: &mut Scene) -> Result<()> {
        let (store, down) = (scene.store, -scene.upright.row(2));
        for own in store.all::<PointSupport>() {
            support(
                &mut scene.pen(&mut self.supports, Ink::Support, own),
                store.get(own.vertex)?.point,
                down,
                own.fixities,
                1.0,
            );
        }
        for own in store.all::<CurveSupport>() {
            let line = DefinedCurve::of(store, own)?;
            let count = (line.length() / (1.5 * scene.symbol))
                .ceil()
                .clamp(2.0, 40.0);
            let mut pen = scene.pen(&mut self.supports, Ink::Support, own);
            (0..=count as u32).for_each(|step| {
                support(
                    &mut pen,
                    line.chain.point_at(line.length() * f64::from(step) / count),
                    down,
                    own.fixities,
                    0.55,
                );
            });
        }
        for own in store.all::<SurfaceSupport>() {
            let (surface, fixities) = (
                DefinedSurface::of(store, own)?,
                Fixities {
                    translation: own.translation,
                    ..Fixities::PINNED
                },
            );
            let places = crate::loads::grid(
                &surface.flat_boundary(&surface.sheet.faces)?,
                3.0 * scene.symbol,
            );
            let mut pen = scene.pen(&mut self.supports, Ink::Support, own);
            places
                .into_iter()
                .for_each(|place| support(&mut pen, surface.point_at(place), down, fixities, 0.55));
        }
        Ok(())
    }

    /// Regions, panels, links, and topology that is part of nothing.
    fn others(&mut self, scene: &mut Scene) -> Result<()> {
        let (store, tolerance) = (scene.store, scene.tolerance);
        let is_unused = |entity: &Entity| store.holders(*entity).next().is_none();
        let inner = store
            .all::<SurfaceMemberModifier>()
            .map(Entity::from)
            .chain(store.all::<InternalEdge>().map(Entity::from));
        let lines = inner.map(|own| (own, Ink::Region)).chain(
            store
                .all::<Edge>()
                .map(Entity::from)
                .filter(is_unused)
                .map(|own| (own, Ink::Outline)),
        );
        for (element, ink) in lines.chain(
            store
                .all::<LoadPanel>()
                .map(|own| (own.entity(), Ink::Panel)),
        ) {
            let layer = match ink {
                Ink::Panel => &mut self.panels,
                Ink::Region => &mut self.surfaces,
                _ => &mut self.members,
            };
            let mut pen = scene.pen(
                layer,
                if ink == Ink::Region {
                    Ink::Outline
                } else {
                    ink
                },
                element,
            );
            store
                .drawing(element, tolerance)?
                .polylines
                .iter()
                .for_each(|line| pen.polyline(line));
        }
        for vertex in store
            .all::<Vertex>()
            .filter(|vertex| is_unused(&vertex.entity()))
        {
            let mut pen = scene.pen(&mut self.members, Ink::Outline, vertex);
            DVec3::AXES
                .into_iter()
                .for_each(|axis| pen.symbol(vertex.point, [axis * -0.15, axis * 0.15]));
        }
        for link in store.all::<RigidLink>() {
            let middle = |side: LinkSide| match side {
                LinkSide::Vertex(vertex) => Ok(store.get(vertex)?.point),
                LinkSide::Wire(wire) => store
                    .get(wire)?
                    .path()
                    .chain()
                    .map(|chain| chain.point_at(0.5 * chain.length())),
                _ => Ok(scene.centre()),
            };
            let ends = [middle(link.sides[0])?, middle(link.sides[1])?];
            scene
                .pen(&mut self.releases, Ink::Release, link)
                .polyline(&ends);
        }
        for cross in store.all::<RigidCross>() {
            hinge(
                &mut scene.pen(&mut self.releases, Ink::Brace, cross),
                cross.points(store)?[0],
                DVec3::ZERO,
            );
        }
        Ok(())
    }

    pub(crate) fn of(scene: &mut Scene) -> Result<Self> {
        let mut structure = Self::default();
        [
            Self::curve_members,
            Self::surface_members,
            Self::supports,
            Self::others,
        ]
        .into_iter()
        .try_for_each(|draw| draw(&mut structure, scene))?;
        Ok(structure)
    }
}
