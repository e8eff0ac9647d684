//! StructuralSurfaceAction: a pressure that is uniform, changes with height, or has a value at each
//! corner of a polygon.

use glam::{DVec2, DVec3};
use purlin_core::internal::{CurveInternals, Heights};
use purlin_core::{Curve, Entity, Result, Store, Transaction};
use purlin_exchange::{ListedNode, PathForm, mend};
use purlin_loads::internal::{TraceInternals, best_plane, rings};
use purlin_loads::{CoordinateSystem, Force, SurfaceLoad, SurfaceVariation, Trace};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceMember};
use purlin_topology::internal::{boundary, intersection, signed_area};

use super::load::{self, Action, Entry, RowAxes, by_direction};
use super::surface::outer_edges;
use super::unheld;
use crate::attributes::{
    BOTTOM, LOAD_TYPE, LOADED_SURFACE, LOCALIZED, NODE, OFFSET_X, OFFSET_Y, POLYGON,
    POLYGON_VALUES, POLYGON_VECTOR, PRESSURE, SURFACE_ACTIONS, TOP, UNIFORM, VECTOR,
};
use crate::context::Context;
use crate::row::Row;
use crate::writer::Writer;

/// How far the value at a corner may be off the plane through three others, as a fraction of the
/// largest.
const OFF_PLANE_FRACTION: f64 = 1e-6;

/// A surface is level unless the sine of its slope is above this.
const LEVEL_SINE: f64 = 1e-3;

/// A polygon has a clear place on facets whose normals have at least this cosine, about 26°.
const NEARLY_FLAT_COSINE: f64 = 0.9;

/// Two areas are the same if they differ by no more than this fraction.
const AREA_ROUNDING: f64 = 1e-9;

/// A ring that encloses no more than this, in square metres, is a sliver and is not written.
const SLIVER_AREA: f64 = 1e-9;

/// How many chords stand for each stretch over which a curve turns little.
const CHORDS_PER_STRETCH: usize = 4;

/// Adds the load of a row, or one on each facet that it covers.
pub(super) fn read(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let container = load::read_container(tx, context, row)?;
    let host = context
        .element::<SurfaceMember>(row, &LOADED_SURFACE)?
        .entity();
    if load::read_action(row)? == Action::Moment {
        return Err(row.bad(&LOAD_TYPE, "is not a type of surface load").into());
    }
    load::refuse_offsets(row, [&OFFSET_X, &OFFSET_Y])?;
    let system = load::read_system(row)?;
    let facets = context.pieces_of(host);
    let form = LoadForm::read(tx.store(), context, row, &facets)?;
    let mut loads = Vec::new();
    for &facet in &facets {
        let surface = DefinedSurface::of(tx.store(), facet)?;
        let load = form.on(
            row,
            &surface,
            SurfaceLoad::new(container, facet, Force::ZERO).in_system(system),
        )?;
        if let Some(within) = &load.within
            && facets.len() > 1
        {
            let covered = intersection(
                &within.outline()?,
                &surface.flat_boundary(&surface.sheet.faces)?,
            );
            if signed_area(&covered) <= SLIVER_AREA {
                continue;
            }
        }
        loads.push(tx.add(load)?.entity());
    }
    context.enter_pieces(row, host, loads)
}

/// How a load is spread over its surface.
enum LoadForm {
    Uniform,
    /// Within a polygon: the points that the row lists, and the corners that are left of them.
    Within {
        listed: Vec<DVec3>,
        corners: Vec<DVec3>,
    },
    /// From the lowest point of the surface to its highest, which have these heights along `up`.
    BottomToTop {
        up: DVec3,
        heights: Heights,
    },
}

impl LoadForm {
    /// Reads the form of a load on some facets. Where the row's flags are not set, the cells that
    /// it has tell.
    fn read(store: Store<'_>, context: &Context, row: &Row, facets: &[Entity]) -> Result<Self> {
        let up = store.structure()?.up.vector();
        let is_localised = row
            .flag(&LOCALIZED)?
            .unwrap_or(row.has(&POLYGON) || row.has(&NODE));
        let is_uniform = row.flag(&UNIFORM)?.unwrap_or(!row.has(&TOP));
        if is_uniform && !is_localised {
            return Ok(Self::Uniform);
        }
        let surfaces: Vec<_> = facets
            .iter()
            .map(|facet| DefinedSurface::of(store, *facet))
            .collect::<Result<_>>()?;
        if is_localised {
            let is_turned = |other: &DefinedSurface| {
                other.axes().t().dot(surfaces[0].axes().t()) < NEARLY_FLAT_COSINE
            };
            if surfaces.iter().any(is_turned) {
                let complaint = "gives a polygon, which has no clear place on a curved surface";
                return Err(row.bad(&POLYGON, complaint).into());
            }
            return Self::read_polygon(store, context, row, up);
        }
        let mut heights = Heights::EMPTY;
        for surface in &surfaces {
            for side in boundary(store, &surface.sheet.faces)? {
                heights = heights.including(side.curve(store)?.heights(DVec3::ZERO, up));
            }
        }
        Ok(Self::BottomToTop { up, heights })
    }

    /// Reads PolygonLoadPoints, or else the row's nodes, and repairs the polygon with a finding.
    fn read_polygon(store: Store<'_>, context: &Context, row: &Row, up: DVec3) -> Result<Self> {
        let listed = if row.has(&POLYGON) || !row.has(&NODE) {
            row.points(&POLYGON)?
        } else {
            let nodes = context.nodes(store, row, &NODE)?.into_iter();
            nodes
                .map(|node| Ok(store.get(node)?.point))
                .collect::<Result<_>>()?
        };
        let nodes: Vec<ListedNode> = listed.iter().copied().map(ListedNode::at).collect();
        let Ok(mended) = mend(&nodes, "", PathForm::Outline, up) else {
            return Ok(Self::Within {
                corners: listed.clone(),
                listed,
            });
        };
        for finding in mended.findings(store, &nodes) {
            row.note(&POLYGON, finding);
        }
        let corners = mended.sides.iter().map(|side| side.curve.start()).collect();
        Ok(Self::Within { listed, corners })
    }

    /// Gives a load on a surface its outline and its values.
    fn on(
        &self,
        row: &Row,
        surface: &DefinedSurface,
        mut load: SurfaceLoad,
    ) -> Result<SurfaceLoad> {
        let places = |points: &[DVec3]| -> Vec<DVec2> {
            points
                .iter()
                .map(|point| surface.place_of(*point))
                .collect()
        };
        match self {
            Self::Uniform => {
                let unit_load = load::read_unit_load(row, &VECTOR, Action::Force)?;
                load.value = (unit_load * row.need_number(&PRESSURE)?).into();
            }
            Self::Within { listed, corners } => {
                load.value = read_corner_values(row, &places(listed))?;
                load.within = Some(Trace::through(places(corners)));
            }
            Self::BottomToTop { up, heights } => {
                load.value = read_bottom_to_top(row, surface, *up, *heights)?;
            }
        }
        Ok(load)
    }
}

/// The pressure within a polygon whose corners are given along R and S: one value for all of them,
/// or one for each. The values must change linearly over the polygon.
fn read_corner_values(row: &Row, corners: &[DVec2]) -> Result<SurfaceVariation> {
    let vector_cell = if row.has(&POLYGON_VECTOR) {
        &POLYGON_VECTOR
    } else {
        &VECTOR
    };
    let sizes_cell = if row.has(&POLYGON_VALUES) {
        &POLYGON_VALUES
    } else {
        &PRESSURE
    };
    let unit_load = load::read_unit_load(row, vector_cell, Action::Force)?;
    let sizes = row.numbers(sizes_cell)?;
    let Some(third) = farthest_from_first_side(corners) else {
        let complaint = "must be three or more points, as in 0,0,0;1000,0,0;0,1000,0";
        return Err(row.bad(&POLYGON, complaint).into());
    };
    let value: SurfaceVariation = match sizes[..] {
        [first, ..] if sizes.iter().all(|size| *size == first) => (unit_load * first).into(),
        _ if sizes.len() == corners.len() => {
            let through = [0, 1, third].map(|index| (corners[index], unit_load * sizes[index]));
            SurfaceVariation::Plane(Box::new(through))
        }
        _ => {
            let complaint = "must be one value, or one for each point";
            return Err(row.bad(&POLYGON_VALUES, complaint).into());
        }
    };
    // Three corners fix the plane, and the others must agree with it.
    let field = value.field()?;
    let largest = sizes.iter().map(|size| size.abs()).fold(0.0, f64::max);
    for (corner, size) in corners.iter().zip(&sizes) {
        let misfit = field.at(*corner).force.distance(unit_load.force * *size);
        if misfit > OFF_PLANE_FRACTION * largest {
            let complaint = "does not change linearly from corner to corner";
            return Err(row.bad(&POLYGON_VALUES, complaint).into());
        }
    }
    Ok(value)
}

/// The index of the corner that makes the largest triangle with the first two. `None` if there are
/// fewer than three.
fn farthest_from_first_side(corners: &[DVec2]) -> Option<usize> {
    let twice_area = |index: usize| {
        (corners[1] - corners[0])
            .perp_dot(corners[index] - corners[0])
            .abs()
    };
    (2..corners.len()).max_by(|a, b| twice_area(*a).total_cmp(&twice_area(*b)))
}

/// A pressure that runs straight from a value at the lowest point of a surface to one at its
/// highest, and is the same along each level line. It is refused on a level surface.
/// `whole` are the heights of the surface that this one is, or is a facet of.
fn read_bottom_to_top(
    row: &Row,
    surface: &DefinedSurface,
    up: DVec3,
    whole: Heights,
) -> Result<SurfaceVariation> {
    let unit_load = load::read_unit_load(row, &VECTOR, Action::Force)?;
    // The part of the vertical that lies in the surface, along R and S, points up the slope.
    let slope = surface.axes().to_local(up).with_z(0.0);
    let uphill = match slope.try_normalize() {
        Some(uphill) if slope.length() > LEVEL_SINE => uphill,
        _ => return Err(row.bad(&TOP, "is given for a level surface").into()),
    };
    // These are the distances uphill from the origin of the surface to the two levels.
    let origin = surface.point_at(DVec2::ZERO).dot(up);
    let [low, high] = [whole.low, whole.high].map(|height| (height - origin) / slope.length());
    let at_bottom = unit_load * row.need_number(&BOTTOM)?;
    let at_top = unit_load * row.need_number(&TOP)?;
    // Two places a metre apart on the lowest level line, and one on the highest, fix the plane.
    let uphill = uphill.truncate();
    Ok(SurfaceVariation::Plane(Box::new([
        (uphill * low, at_bottom),
        (uphill * low + uphill.perp(), at_bottom),
        (uphill * high, at_top),
    ])))
}

/// Writes the forces of a surface load, with rows for each ring round the solid part of the surface
/// that it covers. A ring round a hole runs the other way, and takes the load off again.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &SurfaceLoad) -> Result<()> {
    // A load on a line or surface support cannot be written, and the check reports it as lost.
    if !unheld::can_be_loaded(writer, entry, load.host.entity()) {
        return Ok(());
    }
    let store = writer.store;
    let surface = DefinedSurface::of(store, load.host)?;
    let field = load.value.field()?;
    // A linear field that has no moment at three places has none anywhere. For a parabola this is
    // only a sample.
    let samples = [DVec2::ZERO, DVec2::X, DVec2::Y].map(|place| field.at(place));
    if samples
        .into_iter()
        .any(|value| has_moment(load, &surface, value))
    {
        writer.losses.lose_behaviour(
            "the moment of a surface load, whether given or from an eccentricity",
            entry.subject(),
        );
    }
    let outline: Vec<Curve> = outer_edges(&surface)?
        .iter()
        .map(|edge| Ok(surface.plane().flatten_curve(&edge.curve(store)?)))
        .collect::<Result<_>>()?;
    let mut loaded_boundary = surface.flat_boundary(&surface.solid_faces())?;
    if let Some(within) = &load.within {
        loaded_boundary = intersection(&within.outline()?, &loaded_boundary);
    }
    // The solid Faces are those that are not openings. A ring round a hole has a negative area.
    for ring in rings(loaded_boundary) {
        let area = signed_area(&ring);
        if area.abs() <= SLIVER_AREA {
            continue;
        }
        let covers_surface = (area - signed_area(&outline)).abs() <= AREA_ROUNDING * area;
        let patch = Patch {
            area,
            is_whole: covers_surface && matches!(load.value, SurfaceVariation::Uniform(_)),
            linear_value: match load.value {
                SurfaceVariation::Parabola(_) => best_plane(&field, &ring),
                _ => load.value.clone(),
            },
            ring,
        };
        write_patch(writer, entry, load, &surface, &patch)?;
    }
    Ok(())
}

/// Whether one value of a load has a moment, or is eccentric with a force that is not square to the
/// surface.
fn has_moment(load: &SurfaceLoad, surface: &DefinedSurface, value: Force) -> bool {
    // The normal must be in the axes of the value. In local axes it is T, the third of them.
    let normal = match RowAxes::of(load.system) {
        RowAxes::Local => DVec3::Z,
        RowAxes::Global => surface.axes().t(),
    };
    let is_eccentric = load.eccentricity != Default::default();
    value.moment != DVec3::ZERO || (is_eccentric && value.force.cross(normal) != DVec3::ZERO)
}

/// The part of a load that is within one ring.
struct Patch {
    /// Along the surface's R and S.
    ring: Vec<Curve>,
    /// What the ring encloses, in square metres. It is negative round a hole.
    area: f64,
    /// Whether the load is uniform and the ring is the surface's outline, so that it needs no
    /// polygon.
    is_whole: bool,
    /// The load's values, or for a parabola the plane that has their resultant within the ring.
    linear_value: SurfaceVariation,
}

/// Writes a row for each direction of the forces within one ring, for each square metre of the
/// surface itself.
fn write_patch(
    writer: &mut Writer,
    entry: Entry,
    load: &SurfaceLoad,
    surface: &DefinedSurface,
    patch: &Patch,
) -> Result<()> {
    let corners = corners_of(&patch.ring);
    // Along a projection, a square metre of the surface is seen as the cosine between the
    // projection and the normal. A load in any other system is already for the surface itself.
    let share_seen = match load.system {
        CoordinateSystem::Projected(along) => along.normalize().dot(surface.axes().t()).abs(),
        _ => 1.0,
    };
    // This makes up for the area that chords cut off or add, and gives a hole its minus sign.
    let ring_per_polygon = if patch.is_whole {
        1.0
    } else {
        patch.area / polygon_area(&corners)
    };
    let scale = share_seen * ring_per_polygon;
    let field = patch.linear_value.field()?;
    let values: Vec<Force> = corners
        .iter()
        .map(|corner| Force::new(field.at(corner.truncate()).force * scale))
        .collect();
    let has_chords = !patch.is_whole && corners.len() > patch.ring.len();
    if matches!(load.value, SurfaceVariation::Parabola(_)) || share_seen != 1.0 || has_chords {
        writer.losses.convert(
            "a parabolic, projected or rounded surface load is written as a linear one on a \
             polygon",
            entry.subject(),
        );
    }
    for part in by_direction(&values) {
        let is_uniform = part.sizes.iter().all(|size| *size == part.sizes[0]);
        let mut draft = entry.draft(writer, &SURFACE_ACTIONS, &part, RowAxes::of(load.system));
        draft
            .set(&LOADED_SURFACE, writer.key(load.host))
            .set(&UNIFORM, is_uniform)
            .set(&LOCALIZED, !patch.is_whole)
            .set(&NODE, ());
        if patch.is_whole {
            draft.numbers(&PRESSURE, [part.sizes[0]]);
        } else {
            draft
                .points(
                    &POLYGON,
                    corners.iter().map(|corner| surface.plane().lift(*corner)),
                )
                .direction(&POLYGON_VECTOR, part.direction)
                .numbers(&POLYGON_VALUES, part.sizes);
        }
        writer.push(draft, entry.load, "SF");
    }
    Ok(())
}

/// The corners of a polygon that stands for a ring. Each curve is cut into pieces of equal length,
/// and gives the start of each. A curve's stations include both its ends, so it has one stretch
/// fewer than stations.
fn corners_of(ring: &[Curve]) -> Vec<DVec3> {
    let mut corners = Vec::new();
    for curve in ring {
        let chord_count = if curve.is_line() {
            1
        } else {
            CHORDS_PER_STRETCH * (curve.stations().count() - 1)
        };
        for index in 0..chord_count {
            corners.push(curve.point_at(curve.length() * index as f64 / chord_count as f64));
        }
    }
    corners
}

/// The area within a flat polygon, whichever way round it runs.
fn polygon_area(corners: &[DVec3]) -> f64 {
    let sides: Vec<Curve> = (0..corners.len())
        .map(|index| Curve::line(corners[index], corners[(index + 1) % corners.len()]))
        .collect();
    signed_area(&sides).abs()
}
