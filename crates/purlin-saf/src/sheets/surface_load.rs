//! StructuralSurfaceAction.

use glam::{DVec2, DVec3};
use purlin_core::{Curve, Element, Entity, Result, Store, Transaction};
use purlin_exchange::{Words, change_of_axes};
use purlin_loads::internal::{TraceInternals, best_plane, rings};
use purlin_loads::{
    CoordinateSystem, Eccentricity, Force, FreeLoad, FreeShape, LoadCase, SurfaceLoad,
    SurfaceVariation, Trace,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, LoadPanel, SurfaceMemberModifier, SurfaceSupport};
use purlin_topology::internal::{intersection, outline, signed_area};

use super::case::Entry;
use super::free_load;
use super::geometry::{flattened, lifted};
use super::surface_axes::local_axes;
use super::value::{
    AREA_FORCE, Oblique, PARALLEL_SINE, is_local, read_system, saf_projects_along, write_system,
};
use crate::book::column::Column;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{ACTION, CASE, PANEL, PRESSURES, REGION, SURFACE};
use crate::registry::Registry;
use crate::writer::{Writer, WrittenRegion};

/// Two regions are the same if neither has more than this outside the other, in m².
const SAME_AREA: f64 = 1e-7;
/// A loaded area of no more than this, in m², is not written.
const NO_AREA: f64 = 1e-9;
/// Six places that are not on one conic, whose values therefore settle any load up to a parabola.
const PROBES: [DVec2; 6] = [
    DVec2::ZERO,
    DVec2::X,
    DVec2::Y,
    DVec2::NEG_X,
    DVec2::NEG_Y,
    DVec2::ONE,
];

/// What a row can put a load on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AreaKind {
    Member,
    Region,
    Panel,
}

const ACTIONS: Words<AreaKind> = &[
    ("On 2D member", AreaKind::Member),
    ("On 2D member region", AreaKind::Region),
    ("On 2D member distribution", AreaKind::Panel),
];

impl AreaKind {
    /// The column that names such an area.
    fn column(self) -> &'static Column {
        match self {
            Self::Member => &SURFACE,
            Self::Region => &REGION,
            Self::Panel => &PANEL,
        }
    }
}

/// The area that a row names.
pub(super) struct LoadedArea {
    /// The surface member or the load panel.
    pub(super) host: Entity,
    /// The outline of the region along the host's R and S, or `None` for all of the host.
    pub(super) within: Option<Trace<DVec2>>,
}

impl LoadedArea {
    /// Reads the cell of the stated kind, or else the first filled one among the cells for a panel,
    /// a region and a member. A surface of facets gives an area on each.
    pub(super) fn read(
        tx: &Transaction,
        registry: &Registry,
        row: &Row,
        stated: Option<AreaKind>,
    ) -> Result<Vec<Self>> {
        let filled = [AreaKind::Panel, AreaKind::Region]
            .into_iter()
            .find(|kind| row.has(kind.column()));
        let kind = stated.or(filled).unwrap_or(AreaKind::Member);
        let pieces = registry.pieces_of(registry.entity(row, kind.column())?);
        pieces
            .into_iter()
            .map(|piece| Self::of(tx.store(), registry, row, piece))
            .collect()
    }

    fn of(store: Store<'_>, registry: &Registry, row: &Row, element: Entity) -> Result<Self> {
        let Some(region) = store.cast::<SurfaceMemberModifier>(element) else {
            return Ok(Self {
                host: element,
                within: None,
            });
        };
        let surface = DefinedSurface::of(store, region.member)?;
        let sides = match registry.sides.get(&element) {
            Some(sides) if registry.first_facet(element).is_none() => sides.clone(),
            // The part of a region that is on a facet has an outline of its own.
            _ => {
                let outer = outline(store, &store.get(region.sheet)?.faces)?
                    .into_iter()
                    .next();
                outer
                    .iter()
                    .flatten()
                    .map(|used| used.curve(store))
                    .collect::<Result<_>>()?
            }
        };
        row.keep(&REGION);
        Ok(Self {
            host: region.member.entity(),
            within: Some(Trace::along(&flattened(&surface, &sides))),
        })
    }

    /// Adds a load on each of some areas, and returns the one that is to stand for their row.
    pub(super) fn load_all<T: Element>(
        tx: &mut Transaction,
        registry: &mut Registry,
        areas: Vec<Self>,
        load_on: impl Fn(Self) -> T,
    ) -> Result<Option<Entity>> {
        let Some(host) = areas.first().map(|area| area.host) else {
            return Ok(None);
        };
        let mut loads = Vec::new();
        for area in areas {
            loads.push(tx.add(load_on(area))?.entity());
        }
        Ok(registry.enter_pieces(host, loads))
    }
}

/// Reads a uniform load on a surface member, a region or a load panel.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let force = AREA_FORCE.read(row)?;
    let areas = LoadedArea::read(tx, registry, row, row.choice(&ACTION, ACTIONS)?)?;
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let system = read_system(row, registry.up, &[force])?;
    LoadedArea::load_all(tx, registry, areas, |area| {
        let mut load = SurfaceLoad::new(case, area.host, Force::new(force)).in_system(system);
        load.within = area.within;
        load
    })
}

/// Whether two flat boundaries enclose the same region.
fn enclose_the_same(a: &[Curve], b: &[Curve]) -> bool {
    let shared_area = signed_area(&intersection(a, b));
    (signed_area(a) - shared_area).abs() <= SAME_AREA
        && (signed_area(b) - shared_area).abs() <= SAME_AREA
}

/// Writes the cells that name a surface, a panel, or the region that an outline marks out. `within`
/// is along the host's R and S, and `None` means all of the host. Returns false, and writes
/// nothing, if the host has no name, or if the outline marks out neither a region nor the whole
/// host.
pub(super) fn write_area(
    writer: &Writer,
    out: &mut OutRow,
    host: Entity,
    within: Option<&Trace<DVec2>>,
) -> Result<bool> {
    let surface = DefinedSurface::of(writer.store, host)?;
    let Some(host_name) = writer.name(host) else {
        return Ok(false);
    };
    let whole = surface.flat_boundary(&surface.sheet.faces)?;
    let mut region = None;
    if let Some(within) = within {
        let loaded = intersection(&within.outline()?, &whole);
        let marks_it_out = |region: &&WrittenRegion| {
            let outline = Trace::along(&flattened(&surface, &region.sides)).outline();
            outline.is_ok_and(|outline| enclose_the_same(&intersection(&outline, &whole), &loaded))
        };
        // The region that the file named is tried first.
        let mut regions: Vec<&WrittenRegion> =
            writer.regions.get(&host).into_iter().flatten().collect();
        regions.sort_by_key(|region| out.kept(&REGION).as_deref() != Some(&region.name));
        region = regions.into_iter().find(marks_it_out);
        if region.is_none() && !enclose_the_same(&whole, &loaded) {
            return Ok(false);
        }
    }
    out.blank(&SURFACE).blank(&REGION).blank(&PANEL);
    if let Some(region) = region {
        if out.kept(&SURFACE).is_some() {
            out.text(&SURFACE, host_name);
        }
        out.form(&ACTION, ACTIONS, AreaKind::Region)
            .text(&REGION, &region.name);
    } else {
        let is_panel = writer.store.cast::<LoadPanel>(host).is_some();
        let kind = if is_panel {
            AreaKind::Panel
        } else {
            AreaKind::Member
        };
        out.form(&ACTION, ACTIONS, kind)
            .text(kind.column(), host_name);
    }
    Ok(true)
}

/// How a load's projection is written.
struct Projection {
    /// Whether the row says Projection.
    is_left_to_saf: bool,
    /// What the values are multiplied by. For a projection that SAF lacks, it is the projected area
    /// of each square metre of the surface, and otherwise 1.
    scale: f64,
}

impl Projection {
    /// `samples` are the load's values at the [`PROBES`].
    fn of(
        writer: &Writer,
        system: CoordinateSystem,
        surface: &DefinedSurface,
        samples: &[Force],
    ) -> Self {
        let CoordinateSystem::Projected(along) = system else {
            return Self {
                is_left_to_saf: false,
                scale: 1.0,
            };
        };
        // SAF projects on plan, or along a level global axis if all the forces are along it.
        let is_left_to_saf = saf_projects_along(writer, along, samples, Oblique::ByComponents);
        let scale = if is_left_to_saf {
            1.0
        } else {
            along.normalize().dot(surface.axes().t()).abs()
        };
        Self {
            is_left_to_saf,
            scale,
        }
    }
}

/// Whether any of a load's values has a moment, or gets one from a force along the surface at an
/// eccentricity.
fn has_moment(load: &SurfaceLoad, surface: &DefinedSurface, samples: &[Force]) -> bool {
    // The normal must be in the axes of the values, and in local ones T is the third.
    let normal = if is_local(load.system) {
        DVec3::Z
    } else {
        surface.axes().t()
    };
    let is_eccentric = load.eccentricity != Eccentricity::default();
    samples.iter().any(|value| {
        // `PARALLEL_SINE`, 1e-12, allows only for rounding.
        let is_oblique = value.force.cross(normal).length() > PARALLEL_SINE * value.force.length();
        value.moment != DVec3::ZERO || (is_eccentric && is_oblique)
    })
}

/// Writes a load. One that is uniform over a whole member, region or panel is written as such, and
/// any other as free loads.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &SurfaceLoad) -> Result<()> {
    let host = load.host.entity();
    let surface = DefinedSurface::of(writer.store, load.host)?;
    if writer.name(host).is_none() || writer.store.cast::<SurfaceSupport>(host).is_some() {
        writer
            .losses
            .lose_behaviour("a load on a surface support", entry.load);
        return Ok(());
    }
    let field = load.value.field()?;
    let samples = PROBES.map(|place| field.at(place));
    if has_moment(load, &surface, &samples) {
        writer.losses.lose_behaviour(
            "the moment of a surface load, whether given or from an eccentricity",
            entry.load,
        );
    }
    let projection = Projection::of(writer, load.system, &surface, &samples);
    let mut out = entry.row(writer);
    if let SurfaceVariation::Uniform(value) = load.value
        && write_area(writer, &mut out, host, load.within.as_ref())?
    {
        write_system(&mut out, is_local(load.system), projection.is_left_to_saf);
        let mut force = value.force;
        if is_local(load.system) {
            let to_file_axes = change_of_axes(surface.axes(), local_axes(&surface));
            force = to_file_axes(force);
        }
        force *= projection.scale * entry.factor;
        for row in AREA_FORCE.rows(&out, [force; 2]) {
            writer.push_part(&PRESSURES, entry.load, "SF", row);
        }
        return Ok(());
    }
    writer.losses.convert(
        "a load on part of a surface, or one that varies, is written as a free load with the same \
         resultant",
        entry.load,
    );
    write_as_free(writer, entry, load, &surface, &projection)
}

/// The outlines, along R and S, of the separate parts of a load that are inside the outer boundary
/// of its surface.
fn covered_outlines(
    store: Store<'_>,
    load: &SurfaceLoad,
    surface: &DefinedSurface,
) -> Result<Vec<Vec<Curve>>> {
    // The outer boundary comes first, and then any holes.
    let cycles = outline(store, &surface.sheet.faces)?;
    let mut outer = Vec::new();
    for used in cycles.into_iter().next().unwrap_or_default() {
        outer.push(surface.plane().flatten_curve(&used.curve(store)?));
    }
    Ok(match &load.within {
        Some(within) => rings(intersection(&within.outline()?, &outer)),
        None => vec![outer],
    })
}

/// Writes a free load in the surface's plane for each part that a load covers, with its forces in
/// the model's axes. A parabola gives way to the plane that fits it best.
fn write_as_free(
    writer: &mut Writer,
    entry: Entry,
    load: &SurfaceLoad,
    surface: &DefinedSurface,
    projection: &Projection,
) -> Result<()> {
    let in_model = |value: Force| {
        if is_local(load.system) {
            Force::new(surface.axes().to_global(value.force))
        } else {
            Force::new(value.force * projection.scale)
        }
    };
    for ring in covered_outlines(writer.store, load, surface)? {
        let loaded = intersection(&ring, &surface.flat_boundary(&surface.solid_faces())?);
        if signed_area(&loaded) <= NO_AREA {
            continue;
        }
        let value = match load.value {
            SurfaceVariation::Parabola(_) => best_plane(&load.value.field()?, &loaded),
            _ => load.value.clone(),
        };
        // The places of a free load count from the start of its outline.
        let origin = ring[0].start().truncate();
        let shape = FreeShape::Area {
            outline: Trace::along(&lifted(surface, &ring)?),
            axes: surface.axes(),
            reach: [0.0; 2],
            value: value.map(|place| place - origin, in_model),
        };
        let mut free = FreeLoad::new(load.case, shape);
        free.system = if projection.is_left_to_saf {
            load.system
        } else {
            CoordinateSystem::Global
        };
        // This load has no moment and no parabola. The result is not looked at, so if SAF cannot
        // hold the load for another reason, it is left out.
        free_load::write(writer, entry, &free)?;
    }
    Ok(())
}
