//! Loads on surfaces. On a mesh, a force goes to the corners of its triangle by area coordinates.
//!
//! Places are along the surface's R and S, heights are along its T, and forces are in the model's
//! axes.

use glam::{DVec2, DVec3};
use purlin_core::{Chain, Curve, Entity, Result, View};
use purlin_loads::internal::{
    CoordinateSystemInternals, EccentricityInternals, PlaceInThickness, PointForce, TraceInternals,
    samples,
};
use purlin_loads::{CurveLocation, Force, HostedLoad, SurfaceLoad, SurfaceThermalLoad};
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals, SurfaceZone};
use purlin_structure::{Body, DefinedSurface, PlacementSurface};
use purlin_topology::internal::{integrate_area, intersection, signed_area, spans_within};

use super::passing::Divided;
use super::patch::{Patch, patches};
use super::{Loader, ShellHeat};
use crate::tributary::{LoadShape, PlaneForce};

/// The fewest spans that a line load on a surface is cut into.
const SPANS_OF_A_LINE: u32 = 16;

/// A load over an area, at one place.
struct Pressure {
    /// How far above the plane it acts.
    height: f64,
    /// The force for each square metre.
    force: Force,
}

/// A load over an area of a host.
struct AreaLoad<'a> {
    host: Entity,
    surface: &'a DefinedSurface<'a>,
    /// The flat outline that it acts within. `None` if it acts all over.
    outline: Option<&'a [Curve]>,
    /// The pressure at a place, in a zone with this body.
    pressure_at: &'a dyn Fn(Option<&Body>, DVec2) -> Pressure,
}

/// How far a level of the thickness is above the plane at a place, or zero if that is not known.
fn height_of(body: Option<&Body>, level: PlacementSurface, place: DVec2) -> f64 {
    let height = body.and_then(|body| body.height_of(level, place));
    height.unwrap_or(0.0)
}

/// The patch that a place is deepest in, or least far outside, and the shares of its corners.
/// `None` if there are no patches.
fn patch_at(patches: &[Patch], place: DVec2) -> Option<(&Patch, [f64; 3])> {
    let depth = |shares: &[f64; 3]| shares.iter().copied().fold(f64::MAX, f64::min);
    patches
        .iter()
        .map(|patch| (patch, patch.shares(place)))
        .max_by(|(_, a), (_, b)| depth(a).total_cmp(&depth(b)))
}

impl Loader<'_, '_> {
    /// Adds a load at points, along a line or over an area of a surface, times a factor.
    pub(super) fn add_on_surface(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        hosted: &HostedLoad,
        factor: f64,
    ) -> Result<()> {
        if let HostedLoad::Surface(load) = hosted {
            return self.add_surface_load(host, surface, load, factor);
        }
        // A patch is a triangle of the mesh under the host. `divide` lets a plate or a support take
        // all of a force, a membrane what acts in its plane, and any other host none.
        let mut patches = patches(&self.built, host, surface);
        let mut cuts = Vec::new();
        if let HostedLoad::Curve(load) = hosted {
            // The other kind of location is allowed only on a curve.
            let CurveLocation::Surface(trace) = &load.at else {
                return Ok(());
            };
            let line = trace.chain()?;
            patches.retain(|patch| curves_near(&line, patch).next().is_some());
            cuts = self.cuts_of_line(host, surface, &line, &patches)?;
        }
        // A line load is a force at each of its Gauss points. With no patch to take a force, all of
        // it is passed on.
        let mut to_pass = Vec::new();
        let mut total = Force::ZERO;
        for PointForce { point, force } in samples(self.store, hosted, &cuts)? {
            let place = surface.place_of(point);
            let height = surface.plane().height(point);
            let Divided { taken, mut passed } =
                self.divide(host, surface.axes().t(), height, force * factor);
            match patch_at(&patches, place) {
                Some((patch, shares)) => {
                    self.add_on_patch(surface, patch, shares.map(|share| taken * share));
                }
                None => passed += taken,
            }
            total += passed.at_arm(surface.axes().to_global(place.extend(0.0)));
            to_pass.push(PlaneForce {
                place,
                force: passed,
            });
        }
        self.pass_on(host, surface, &to_pass, total, LoadShape::Concentrated)
    }

    /// The points of the model at which to cut a load along a flat line, so that its shares are
    /// smooth in between: at even steps, where it passes over a carrier, and where it enters or
    /// leaves a patch.
    fn cuts_of_line(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        line: &Chain,
        patches: &[Patch],
    ) -> Result<Vec<DVec3>> {
        let mut cuts: Vec<DVec3> = (1..SPANS_OF_A_LINE)
            .map(|step| line.point_at(line.length() * f64::from(step) / f64::from(SPANS_OF_A_LINE)))
            .collect();
        // Only the other hosts pass load on to carriers: the beams, Edges and nodes around them.
        if !self.built.is_plate(host) && !self.is_surface_support(host) {
            let tributary = self.tributary(host, surface)?;
            for curve in line.curves() {
                cuts.extend(tributary.crossings(curve));
            }
        }
        for patch in patches {
            for curve in curves_near(line, patch) {
                let ends = spans_within(curve, &patch.sides).into_iter().flatten();
                cuts.extend(ends.map(|at| curve.point_at(at)));
            }
        }
        let in_model = cuts.into_iter().map(|cut| surface.plane().lift(cut));
        Ok(in_model.collect())
    }

    /// Puts a force on each corner of a patch. The force acts at the point of the plane under the
    /// node, which a rigid arm joins to the node.
    fn add_on_patch(&mut self, surface: &DefinedSurface, patch: &Patch, forces: [Force; 3]) {
        for (node, force) in patch.nodes.into_iter().zip(forces) {
            let height = surface.plane().height(self.built.frame.points[node]);
            let to_plane = surface.axes().t() * -height;
            self.loads.push_on_node(node, force.at_arm(to_plane));
        }
    }

    /// Adds a load for each square metre, times a factor.
    fn add_surface_load(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        load: &SurfaceLoad,
        factor: f64,
    ) -> Result<()> {
        let field = load.value.field()?;
        let PlaceInThickness { level, offset } = load.eccentricity.in_thickness();
        let outline = load.within.as_ref().map(|trace| trace.outline());
        let outline = outline.transpose()?;
        let axes = surface.axes();
        // How large a square metre of the surface looks from a direction, for a projected load.
        let projected = |direction: DVec3| direction.dot(axes.t()).abs();
        self.add_area_load(&AreaLoad {
            host,
            surface,
            outline: outline.as_deref(),
            pressure_at: &|body, place| Pressure {
                height: offset + height_of(body, level, place),
                force: load.system.resolve(field.at(place), axes, projected) * factor,
            },
        })
    }

    /// Adds the mass of a surface member times an acceleration, at the middle of its thickness.
    /// Where its thickness or its density is not known, the mass counts as zero.
    pub(super) fn add_surface_weight(&mut self, member: Entity, acceleration: DVec3) -> Result<()> {
        let store = self.store;
        self.add_area_load(&AreaLoad {
            host: member,
            surface: &DefinedSurface::of(store, member)?,
            outline: None,
            pressure_at: &|body, place| {
                let mass = body.and_then(|body| body.surface_type.as_ref()?.mass_at(store, place));
                Pressure {
                    height: height_of(body, PlacementSurface::Middle, place),
                    force: Force::new(acceleration * mass.unwrap_or(0.0)),
                }
            },
        })
    }

    /// Puts what the mesh takes of a load over an area on its nodes, and passes on the rest.
    fn add_area_load(&mut self, load: &AreaLoad) -> Result<()> {
        self.press_on_mesh(load);
        // A plate has stiffness across its plane too, so its mesh has taken everything.
        if self.built.is_plate(load.host) {
            return Ok(());
        }
        let is_support = self.is_surface_support(load.host);
        for SurfaceZone { body, mut faces } in load.surface.zones() {
            if is_support {
                // The load on the meshed Faces of a support is on their nodes already.
                faces.retain(|used| !self.built.mesh.faces.contains_key(&used.face));
            }
            let zone = load.surface.flat_boundary(&faces)?;
            let region = match load.outline {
                Some(outline) => intersection(outline, &zone),
                None => zone,
            };
            self.pass_on_region(load, body, &region)?;
        }
        Ok(())
    }

    /// The pressure at a place in a zone with this body, as the host divides it.
    fn divided_pressure(&self, load: &AreaLoad, body: Option<&Body>, place: DVec2) -> Divided {
        let Pressure { height, force } = (load.pressure_at)(body, place);
        self.divide(load.host, load.surface.axes().t(), height, force)
    }

    /// Gives each corner of each patch the integral of the pressure that the mesh takes, times that
    /// corner's area coordinate.
    fn press_on_mesh(&mut self, load: &AreaLoad) {
        let patches = patches(&self.built, load.host, load.surface);
        for of_one_face in patches.chunk_by(|a, b| a.face == b.face) {
            let body = load.surface.body_at(of_one_face[0].face);
            for patch in of_one_face {
                let mut forces = [Force::ZERO; 3];
                integrate_area(&patch.within(load.outline), |place, area| {
                    let place = place.truncate();
                    let force = self.divided_pressure(load, body, place).taken * area;
                    for (on_corner, share) in forces.iter_mut().zip(patch.shares(place)) {
                        *on_corner += force * share;
                    }
                });
                self.add_on_patch(load.surface, patch, forces);
            }
        }
    }

    /// Passes on the load on a flat region of a zone with this body, as a force in each cell of a
    /// grid. Their resultant is made to be the exact integral.
    fn pass_on_region(
        &mut self,
        load: &AreaLoad,
        body: Option<&Body>,
        region: &[Curve],
    ) -> Result<()> {
        let AreaLoad { host, surface, .. } = *load;
        let is_support = self.is_surface_support(host);
        let passed_at = |loader: &Self, place: DVec2| {
            let Divided { taken, passed } = loader.divided_pressure(load, body, place);
            // A support would take it all, but has no mesh in the region to take it with.
            if is_support { taken } else { passed }
        };
        let mut total = Force::ZERO;
        integrate_area(region, |place, area| {
            let from_origin = surface.axes().to_global(place);
            total += passed_at(self, place.truncate()).at_arm(from_origin) * area;
        });
        if total == Force::ZERO {
            return Ok(());
        }
        let cells = self.tributary(host, surface)?.cells(region);
        // Cells that straddle the boundary must not make the load larger or smaller.
        let scale = signed_area(region) / cells.iter().map(|cell| cell.area).sum::<f64>();
        let forces: Vec<PlaneForce> = cells
            .into_iter()
            .map(|cell| PlaneForce {
                place: cell.middle,
                force: passed_at(self, cell.middle) * (cell.area * scale),
            })
            .collect();
        self.pass_on(host, surface, &forces, total, LoadShape::Area)
    }

    /// Adds heat on a surface member, times a factor. The change of temperature is linear through
    /// the thickness. A shell that is partly within the load's outline gets that share of it. Heat
    /// on a member without shells does nothing.
    pub(super) fn add_surface_heat(
        &mut self,
        load: View<'_, SurfaceThermalLoad>,
        factor: f64,
    ) -> Result<()> {
        let frame = self.built.frame;
        let host = load.host.entity();
        let surface = DefinedSurface::of(self.store, load.host)?;
        let outline = load.within.as_ref().map(|trace| trace.outline());
        let outline = outline.transpose()?;
        // A member has one patch for each of its shells, in the same order.
        let patches = patches(&self.built, host, &surface);
        for (place, patch) in frame.shell_places(host).zip(patches) {
            let shell = &frame.shells[place];
            let Some(expansion) = frame.plate_of(shell).material.thermal_expansion else {
                let feature = "heat on a surface without a thermal expansion";
                self.notes.unsupported(load, feature, "leaves it out");
                continue;
            };
            let heated_area = signed_area(&patch.within(outline.as_deref()));
            let per_kelvin = factor * expansion * heated_area / signed_area(&patch.sides);
            self.loads.heat.push(ShellHeat {
                shell: place,
                strain: 0.5 * (load.top + load.bottom) * per_kelvin,
                curvature: (load.top - load.bottom) / shell.thickness * per_kelvin,
            });
        }
        Ok(())
    }
}

/// The curves of a flat line whose boxes meet that of a patch.
fn curves_near<'a>(line: &'a Chain, patch: &Patch) -> impl Iterator<Item = &'a Curve> {
    let bounds = patch.bounds();
    let curves = line.curves().iter();
    curves.filter(move |curve| curve.bounds().meets(bounds))
}
