//! Loads on surfaces. On a mesh, a force goes to the corners of its triangle by area coordinates.

use glam::{DVec2, DVec3};
use purlin_core::{Bounds, Curve, Entity, Finding, Handle, JOIN, Result, View, codes};
use purlin_loads::internal::{
    CoordinateSystemInternals, EccentricityInternals, TraceInternals, samples,
};
use purlin_loads::{CurveLocation, Force, HostedLoad, SurfaceThermalLoad};
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals};
use purlin_structure::{Body, DefinedSurface, PlacementSurface};
use purlin_topology::internal::{integrate_area, intersection, signed_area, spans_within, winding};

use super::Loader;
use crate::beam::{BeamLoad, Quartic};
use crate::mesh::sorted;
use crate::scope::SurfaceRole;
use crate::tributary::{Received, Shared, Target, Tributary};

/// The height above the plane, and the force per square metre, at a place in a zone.
type Pressure<'a> = &'a dyn Fn(Option<&Body>, DVec2) -> (f64, Force);

/// A triangle of the mesh under a surface.
struct Patch {
    face: Entity,
    nodes: [usize; 3],
    /// Flat and anticlockwise.
    corners: [DVec2; 3],
    /// The true curves of its sides, so that a round slab takes the load of its whole area.
    sides: [Curve; 3],
}

impl Patch {
    fn shares(&self, place: DVec2) -> [(usize, f64); 3] {
        let [a, b, c] = self.corners.map(|corner| corner - place);
        let areas = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
        [0, 1, 2].map(|corner| {
            (
                self.nodes[corner],
                areas[corner] / areas.iter().sum::<f64>(),
            )
        })
    }

    fn bounds(&self) -> Bounds {
        self.sides
            .iter()
            .fold(Bounds::EMPTY, |all, side| all.union(side.bounds()))
            .grown(2.0 * JOIN)
    }

    /// Its boundary, or that of its part within an outline.
    fn within(&self, outline: Option<&[Curve]>) -> Vec<Curve> {
        match outline {
            Some(outline)
                if outline
                    .iter()
                    .any(|side| side.bounds().meets(self.bounds())) =>
            {
                intersection(&self.sides, outline)
            }
            Some(outline) if winding(outline, self.sides[0].start()) == 0 => Vec::new(),
            _ => self.sides.to_vec(),
        }
    }
}

impl Loader<'_, '_> {
    /// The triangles of a member, in the order of its shells; or those under a support. None if it
    /// only passes load on.
    fn patches(&self, host: Entity, surface: &DefinedSurface) -> Vec<Patch> {
        let (frame, mesh) = (&self.built.frame, &self.built.mesh);
        let mut corners: Vec<(Entity, [usize; 3], [usize; 3])> = Vec::new();
        let faces = match frame.shells_of.get(&host) {
            Some(_) => surface
                .zones()
                .into_iter()
                .flat_map(|(_, faces)| faces)
                .collect(),
            None if self
                .store
                .cast::<purlin_structure::SurfaceSupport>(host)
                .is_some() =>
            {
                surface.solid_faces()
            }
            None => Vec::new(),
        };
        for (used, facets) in faces
            .iter()
            .filter_map(|used| Some((used, mesh.faces.get(&used.face)?)))
        {
            let turned = facets
                .triangles
                .iter()
                .map(|&[a, b, c]| if used.forward { [a, b, c] } else { [a, c, b] });
            corners.extend(turned.map(|nodes| (used.face.entity(), nodes, nodes)));
        }
        // Where a member is released, its load is on its own side.
        let shells = frame
            .shells_of
            .get(&host)
            .map_or(&[][..], |range| &frame.shells[range.clone()]);
        corners
            .iter_mut()
            .zip(shells)
            .for_each(|(own, shell)| own.2 = shell.nodes);
        let patch = |(face, shared, nodes): (Entity, [usize; 3], [usize; 3])| {
            let corners = nodes.map(|node| surface.place_of(frame.points[node]));
            let side = |from: usize| {
                let piece = mesh.faces[&Handle::new(face)]
                    .pieces
                    .get(&sorted([shared[from], shared[(from + 1) % 3]]));
                match piece.filter(|piece| !piece.curve.is_line()) {
                    Some(piece) if piece.nodes[0] == shared[from] => {
                        surface.plane().flatten_curve(&piece.curve)
                    }
                    Some(piece) => surface.plane().flatten_curve(&piece.curve.reversed()),
                    None => Curve::line(
                        corners[from].extend(0.0),
                        corners[(from + 1) % 3].extend(0.0),
                    ),
                }
            };
            Patch {
                face,
                nodes,
                corners,
                sides: [0, 1, 2].map(side),
            }
        };
        corners.into_iter().map(patch).collect()
    }

    /// What a mesh takes of a force at a height above the plane, as a force in the plane, and what
    /// is passed on.
    pub(super) fn divide(
        &self,
        host: Entity,
        normal: DVec3,
        height: f64,
        force: Force,
    ) -> [Force; 2] {
        let whole = force.at_arm(normal * height);
        let in_plane = Force {
            force: whole.force.reject_from_normalized(normal),
            moment: whole.moment.project_onto_normalized(normal),
        };
        match self.built.roles.get(&host) {
            Some(SurfaceRole::Membrane)
                if (whole - in_plane)
                    .to_array()
                    .iter()
                    .any(|rest| rest.abs() > 1e-9 * force.force.length()) =>
            {
                [in_plane, whole - in_plane]
            }
            Some(SurfaceRole::Membrane) => [in_plane, Force::ZERO],
            _ if self.built.frame.shells_of.contains_key(&host)
                || self.store.kind(host) == "SurfaceSupport" =>
            {
                [whole, Force::ZERO]
            }
            _ => [Force::ZERO, whole],
        }
    }

    /// Each node takes its share where it meets the plane, as the shells are joined to it.
    fn on_patch(&mut self, surface: &DefinedSurface, shares: [(usize, Force); 3]) {
        let off_plane = |node: usize| {
            surface.axes().t() * -surface.plane().height(self.built.frame.points[node])
        };
        self.loads
            .nodes
            .extend(shares.map(|(node, force)| (node, force.at_arm(off_plane(node)))));
    }

    fn tributary(&mut self, host: Entity, surface: &DefinedSurface) -> Result<&Tributary> {
        if !self.tributaries.contains_key(&host) {
            self.tributaries.insert(
                host,
                Tributary::new(&mut self.built, host, surface, self.notes)?,
            );
        }
        Ok(&self.tributaries[&host])
    }

    /// Passes forces in the plane on to what is around. `total` is what they are to come to, about
    /// the surface's origin.
    pub(super) fn pass_on(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        forces: &[(DVec2, Force)],
        total: Force,
        is_area: bool,
    ) -> Result<()> {
        if forces.iter().all(|(_, force)| *force == Force::ZERO) {
            return Ok(());
        }
        let Shared {
            received,
            overhangs,
        } = self
            .tributary(host, surface)?
            .share(surface, forces, total, is_area);
        if overhangs {
            let message = "some load is on strips that meet only one beam or wall, so their \
                           moment is shared among all that carry";
            let hint = "give the strips a second support, or check the direction of the span";
            self.notes
                .add(Finding::warning(codes::ASSUMED, message).hint(hint), host);
        }
        if received.is_empty() {
            self.drop_load(host, surface.plane().origin, total);
        }
        for Received {
            target,
            span,
            forces: [(first, a), (second, b)],
        } in received
        {
            match target {
                Target::Nodes(nodes) => self.loads.nodes.extend(nodes.into_iter().zip([a, b])),
                Target::Beam(index) => {
                    let (beam, [from, to]) = (&self.built.frame.beams[index], span);
                    if from == to {
                        self.loads.beams.push((
                            index,
                            BeamLoad::Point(from, beam.take(first, a) + beam.take(second, b)),
                        ));
                        continue;
                    }
                    // Two forces at the Gauss points of a span stand for a linear load, which acts
                    // along the centroids.
                    let linear = |at: f64| {
                        let share = 0.5 + 3.0_f64.sqrt() * ((at - from) / (to - from) - 0.5);
                        beam.take(
                            first.lerp(second, share),
                            (a * (1.0 - share) + b * share) * (2.0 / (to - from)),
                        )
                    };
                    self.loads
                        .beams
                        .push((index, BeamLoad::Spread(Quartic::through(span, linear))));
                }
            }
        }
        Ok(())
    }

    fn press(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        outline: Option<&[Curve]>,
        pressure: Pressure,
    ) -> Result<()> {
        let (normal, patches) = (surface.axes().t(), self.patches(host, surface));
        let divided = |loader: &Self, body: Option<&Body>, place: DVec2| {
            let (height, force) = pressure(body, place);
            loader.divide(host, normal, height, force)
        };
        for of_face in patches.chunk_by(|a, b| a.face == b.face) {
            let body = surface.body_at(Handle::new(of_face[0].face));
            for patch in of_face {
                let mut sums = patch.nodes.map(|node| (node, Force::ZERO));
                integrate_area(&patch.within(outline), |place, weight| {
                    let force = divided(self, body, place.truncate())[0] * weight;
                    sums.iter_mut()
                        .zip(patch.shares(place.truncate()))
                        .for_each(|(sum, (_, share))| sum.1 += force * share);
                });
                self.on_patch(surface, sums);
            }
        }
        let is_support = self.store.kind(host) == "SurfaceSupport";
        for (body, mut faces) in surface
            .zones()
            .into_iter()
            .filter(|_| self.built.roles.get(&host) != Some(&SurfaceRole::Plate))
            .collect::<Vec<_>>()
        {
            faces.retain(|used| !is_support || !self.built.mesh.faces.contains_key(&used.face));
            let zone = surface.flat_boundary(&faces)?;
            let (region, mut total) = (
                outline.map_or_else(|| zone.clone(), |outline| intersection(outline, &zone)),
                Force::ZERO,
            );
            let passed = |loader: &Self, place: DVec2| {
                divided(loader, body, place)[usize::from(!is_support)]
            };
            integrate_area(&region, |place, weight| {
                total +=
                    passed(self, place.truncate()).at_arm(surface.axes().to_global(place)) * weight;
            });
            if total == Force::ZERO {
                continue;
            }
            let cells = self.tributary(host, surface)?.cells(&region);
            // Cells that straddle the boundary must not make the load larger or smaller.
            let scale = signed_area(&region) / cells.iter().map(|(_, area)| area).sum::<f64>();
            let forces: Vec<_> = cells
                .into_iter()
                .map(|(place, area)| (place, passed(self, place) * (area * scale)))
                .collect();
            self.pass_on(host, surface, &forces, total, true)?;
        }
        Ok(())
    }

    pub(super) fn on_surface(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        hosted: &HostedLoad,
        factor: f64,
    ) -> Result<()> {
        let (normal, mut patches, mut cuts) = (surface.axes().t(), Vec::new(), Vec::new());
        match hosted {
            HostedLoad::Surface(load) => {
                let (field, (level, offset)) =
                    (load.value.field()?, load.eccentricity.in_thickness());
                let outline = load
                    .within
                    .as_ref()
                    .map(|outline| outline.outline())
                    .transpose()?;
                return self.press(host, surface, outline.as_deref(), &|body, place| {
                    let force = load
                        .system
                        .resolve(field.at(place), surface.axes(), |along| {
                            along.dot(normal).abs()
                        });
                    (
                        offset
                            + body
                                .and_then(|body| body.height_of(level, place))
                                .unwrap_or(0.0),
                        force * factor,
                    )
                });
            }
            HostedLoad::Point(_) => patches = self.patches(host, surface),
            HostedLoad::Curve(load) => {
                let CurveLocation::Surface(trace) = &load.at else {
                    return Ok(());
                };
                let chain = trace.chain()?;
                cuts.extend((1..16).map(|step| {
                    surface
                        .plane()
                        .lift(chain.point_at(chain.length() * f64::from(step) / 16.0))
                }));
                if self.built.roles.get(&host) != Some(&SurfaceRole::Plate)
                    && self.store.kind(host) != "SurfaceSupport"
                {
                    let tributary = self.tributary(host, surface)?;
                    let crossings = chain
                        .curves()
                        .iter()
                        .flat_map(|line| tributary.crossings(line));
                    cuts.extend(crossings.map(|point| surface.plane().lift(point)));
                }
                for patch in self.patches(host, surface) {
                    let near: Vec<&Curve> = chain
                        .curves()
                        .iter()
                        .filter(|curve| curve.bounds().meets(patch.bounds()))
                        .collect();
                    let ends = near.iter().flat_map(|curve| {
                        spans_within(curve, &patch.sides)
                            .into_iter()
                            .flatten()
                            .map(|at| curve.point_at(at))
                    });
                    cuts.extend(ends.map(|end| surface.plane().lift(end)));
                    patches.extend((!near.is_empty()).then_some(patch));
                }
            }
        }
        let (mut passed, mut total) = (Vec::new(), Force::ZERO);
        for (point, force) in samples(self.store, hosted, &cuts)? {
            let (place, [taken, mut rest]) = (
                surface.place_of(point),
                self.divide(host, normal, surface.plane().height(point), force * factor),
            );
            let inside = |shares: &[(usize, f64); 3]| {
                shares
                    .iter()
                    .map(|(_, share)| *share)
                    .fold(f64::MAX, f64::min)
            };
            match patches
                .iter()
                .map(|patch| patch.shares(place))
                .max_by(|a, b| inside(a).total_cmp(&inside(b)))
            {
                Some(shares) => {
                    self.on_patch(surface, shares.map(|(node, share)| (node, taken * share)));
                }
                None => rest += taken,
            }
            total += rest.at_arm(surface.axes().to_global(place.extend(0.0)));
            passed.push((place, rest));
        }
        self.pass_on(host, surface, &passed, total, false)
    }

    pub(super) fn surface_weight(&mut self, member: Entity, acceleration: DVec3) -> Result<()> {
        let store = self.store;
        self.press(
            member,
            &DefinedSurface::of(store, member)?,
            None,
            &|body, place| {
                let mass = body
                    .and_then(|body| body.surface_type.as_ref()?.mass_at(store, place))
                    .unwrap_or(0.0);
                (
                    body.and_then(|body| body.height_of(PlacementSurface::Middle, place))
                        .unwrap_or(0.0),
                    Force::new(acceleration * mass),
                )
            },
        )
    }

    pub(super) fn surface_heat(
        &mut self,
        load: View<'_, SurfaceThermalLoad>,
        factor: f64,
    ) -> Result<()> {
        let (host, surface) = (
            load.host.entity(),
            DefinedSurface::of(self.store, load.host)?,
        );
        let (outline, frame) = (
            load.within
                .as_ref()
                .map(|outline| outline.outline())
                .transpose()?,
            &self.built.frame,
        );
        for (index, patch) in frame
            .shells_of
            .get(&host)
            .cloned()
            .unwrap_or_default()
            .zip(self.patches(host, &surface))
        {
            let shell = &frame.shells[index];
            let Some(expansion) = frame.plates[shell.plate].material.expansion else {
                self.notes.unsupported(
                    load,
                    "heat on a surface without a thermal expansion",
                    "leaves it out",
                );
                continue;
            };
            let scale = factor * expansion * signed_area(&patch.within(outline.as_deref()))
                / signed_area(&patch.sides);
            self.loads.heat.push((
                index,
                [
                    0.5 * (load.top + load.bottom),
                    (load.top - load.bottom) / shell.thickness,
                ]
                .map(|own| own * scale),
            ));
        }
        Ok(())
    }
}
