//! Passing the load of a panel, of cladding or of a one-way slab to the members around it.
//!
//! This is Hillerborg's strip method. The load at a place goes by the lever rule along a strip: in
//! the direction of a one-way span, or else towards the nearest carrier, which gives the usual
//! lines at 45 degrees. Where a strip has only one carrier, the moment that is left goes to all
//! carriers, by their lengths. No share depends on the load, so that loads add up.
//!
//! Places and directions in two dimensions are along the surface's R and S, and flat curves have
//! those as their x and y. Forces are in the model's axes.

mod bypassed;
mod carrier;
mod depth;
mod floor;
mod layers;
mod linked;
mod receipts;
mod search;
mod strips;

use glam::{DVec2, DVec3};
use purlin_core::{Bounds, Curve, Entity, NEAR_MISS, Result, View};
use purlin_loads::internal::bending_of;
use purlin_loads::{BendingBehavior, Force};
use purlin_structure::internal::{DefinedSurfaceInternals, SurfaceZone};
use purlin_structure::{
    DefinedSurface, LoadPanel, PanelBearing, PanelSpan, SurfaceMember, SurfaceMemberClass,
};
use purlin_topology::internal::winding;

use self::bypassed::note_bypassed;
pub(crate) use self::carrier::Target;
use self::carrier::{BINS, Carrier};
use self::floor::Floor;
use self::receipts::Receipts;
pub(crate) use self::receipts::Received;
use self::search::find_carriers;
use self::strips::Share;
use crate::frame::{Built, Frame};
use crate::notes::Notes;
use crate::scope::SurfaceRole;

/// A surface is upright if the cosine between its normal and the way up is below this.
const UPRIGHT: f64 = 1e-3;
/// What is left of a force beside a wall's weight is rounding, up to this share of the force.
const ROUNDING: f64 = 1e-12;
/// The grid of cells over a region is made of blocks of [`BINS`] by [`BINS`] cells. Each way, it
/// has this many blocks for each bay.
const BLOCKS_IN_A_BAY: f64 = 4.0;
/// The most blocks that the grid has each way.
const MOST_BLOCKS: f64 = 48.0;
/// The fewest cells that the grid has each way.
const FEWEST_CELLS: f64 = 96.0;
/// The area in m² of a cell that stands for a sliver. Only the ratios of the areas matter.
const SLIVER_AREA: f64 = 1e-9;

/// A force at a place in the plane of a surface.
pub(crate) struct PlaneForce {
    pub(crate) place: DVec2,
    pub(crate) force: Force,
}

/// What some forces in the plane stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LoadShape {
    /// A load over an area, with a force for each cell.
    Area,
    /// Point loads or a line load.
    Concentrated,
}

/// A small part of a loaded region.
pub(crate) struct Cell {
    pub(crate) middle: DVec2,
    pub(crate) area: f64,
}

/// A zone of a one-way member that spans in another direction than the member.
struct TurnedZone {
    /// Its flat boundary.
    boundary: Vec<Curve>,
    direction: DVec2,
}

/// The way down in a wall.
#[derive(Clone, Copy)]
struct Down {
    in_model: DVec3,
    in_plane: DVec2,
}

/// The vertical part of a load on a wall, and the carrier under it, which it goes straight to.
#[derive(Clone, Copy)]
struct Standing {
    weight: DVec3,
    below: Share,
}

/// How the load of one surface reaches what carries it.
pub(crate) struct Tributary {
    floor: Floor,
    carriers: Vec<Carrier>,
    /// The one direction in which it spans, if there is only one.
    one_way: Option<DVec2>,
    turned_zones: Vec<TurnedZone>,
    /// The way down, if it is a wall that stands on what is below it.
    down: Option<Down>,
}

/// What the carriers get.
pub(crate) struct Shared {
    pub(crate) received: Vec<Received>,
    /// Whether much of the load is on strips that have only one carrier: the moments that the
    /// strips leave add up to more than the whole load at a lever of `NEAR_MISS`, 50 mm.
    pub(crate) overhangs: bool,
}

/// The one direction in which a panel spans. `None` if its span is `TwoWay`, or it bears on its
/// Vertices.
fn span_of_panel(panel: &LoadPanel) -> Option<DVec2> {
    if panel.bearing == PanelBearing::Vertices {
        return None;
    }
    match panel.span {
        PanelSpan::AlongR => Some(DVec2::X),
        PanelSpan::AlongS => Some(DVec2::Y),
        _ => None,
    }
}

/// The zones of a member whose layout angles differ from its own.
fn turned_zones(member: &SurfaceMember, surface: &DefinedSurface) -> Result<Vec<TurnedZone>> {
    let mut zones = Vec::new();
    for SurfaceZone { body, faces } in surface.zones() {
        if let Some(body) = body
            && body.layout_angle != member.body.layout_angle
        {
            zones.push(TurnedZone {
                boundary: surface.flat_boundary(&faces)?,
                direction: DVec2::from_angle(body.layout_angle),
            });
        }
    }
    Ok(zones)
}

/// The way down in a member. `None` unless it stands: it is upright, and is not cladding.
fn way_down(member: View<'_, SurfaceMember>, surface: &DefinedSurface, up: DVec3) -> Option<Down> {
    let axes = surface.axes();
    if member.class != SurfaceMemberClass::Cladding && axes.t().dot(up).abs() < UPRIGHT {
        Some(Down {
            in_model: -up,
            in_plane: axes.to_local(-up).truncate().normalize(),
        })
    } else {
        None
    }
}

impl Tributary {
    /// Finds the carriers of a panel, a surface member or a surface support, and notes what its
    /// load goes past.
    pub(crate) fn new(
        built: &mut Built<&Frame>,
        host: Entity,
        surface: &DefinedSurface,
        notes: &mut Notes,
    ) -> Result<Self> {
        let store = surface.sheet.store();
        let up = store.structure()?.up.vector();
        let panel = store.cast::<LoadPanel>(host);
        let member = store.cast::<SurfaceMember>(host);
        let (one_way, turned_zones) = match member {
            Some(member) if bending_of(member) == BendingBehavior::OneWay => (
                Some(DVec2::from_angle(member.body.layout_angle)),
                turned_zones(&member, surface)?,
            ),
            _ => (panel.and_then(|panel| span_of_panel(&panel)), Vec::new()),
        };
        let floor = Floor::new(built, host, surface)?;
        let is_sheeting = panel.is_some() || built.roles.get(&host) == Some(&SurfaceRole::Passing);
        let carriers = find_carriers(built, &floor, panel, surface, is_sheeting, notes)?;
        note_bypassed(built, host, surface, &carriers, notes)?;
        Ok(Self {
            floor,
            carriers,
            one_way,
            turned_zones,
            down: member.and_then(|member| way_down(member, surface, up)),
        })
    }

    /// The flat points at which a flat, straight line passes over carriers. It finds none on a line
    /// that is curved.
    pub(crate) fn crossings(&self, line: &Curve) -> Vec<DVec3> {
        if !line.is_line() {
            return Vec::new();
        }
        self.meetings(line.start().truncate(), line.tangent_at(0.0).truncate())
            .filter(|meeting| (0.0..line.length()).contains(&meeting.distance))
            .map(|meeting| line.point_at(meeting.distance))
            .collect()
    }

    /// How many cells a box of this extent has along R and S: more the more carriers there are, and
    /// more along its longer side.
    fn cell_counts(&self, extent: DVec2) -> DVec2 {
        // A grid of n by n bays has about 2 n² beams.
        let bays = (0.5 * self.carriers.len() as f64).sqrt().floor().max(1.0);
        let aspect = (extent / DVec2::new(extent.y, extent.x)).max(DVec2::ONE);
        let blocks = BLOCKS_IN_A_BAY * bays * aspect.powf(0.5);
        let blocks = blocks.min(DVec2::splat(MOST_BLOCKS)).round();
        (blocks * BINS as f64).max(DVec2::splat(FEWEST_CELLS))
    }

    /// The cells of a grid over a flat region whose middles are inside it.
    pub(crate) fn cells(&self, region: &[Curve]) -> Vec<Cell> {
        let bounds = region
            .iter()
            .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()));
        let extent = (bounds.max - bounds.min).truncate();
        let counts = self.cell_counts(extent);
        let size = extent / counts;
        let area = size.x * size.y;
        let mut cells = Vec::new();
        for row in 0..counts.y as u32 {
            for column in 0..counts.x as u32 {
                let index = DVec2::new(column.into(), row.into());
                let middle = bounds.min.truncate() + size * (index + 0.5);
                if winding(region, middle.extend(0.0)) != 0 {
                    cells.push(Cell { middle, area });
                }
            }
        }
        // A sliver can pass between the cells, and then the middles of its sides stand for it.
        if cells.is_empty() {
            cells.extend(region.iter().map(|side| Cell {
                middle: side.middle().truncate(),
                area: SLIVER_AREA,
            }));
        }
        cells
    }

    /// The distance from a load's place to the resultant of its shares. It is zero if the load's
    /// strips have two carriers, and is taken as zero if the carriers are single nodes or there are
    /// none.
    fn unbalanced_lever(&self, place: DVec2, shares: &[Share]) -> f64 {
        // The carriers of a surface are all lines or all single nodes, so the first tells for all.
        let first = self.carriers.first();
        let are_lines = first.is_some_and(|carrier| carrier.ends[0] != carrier.ends[1]);
        if !are_lines {
            return 0.0;
        }
        // A share has a factor on the load, and acts at the fraction `along` of its carrier.
        let weighted_places = shares
            .iter()
            .map(|share| self.carriers[share.carrier].place_at(share.along) * share.factor);
        weighted_places.sum::<DVec2>().distance(place)
    }

    /// The part of a load that stands on a carrier. `None` unless the surface is a wall, and has a
    /// carrier under the load.
    fn standing_part(&self, load: &PlaneForce) -> Option<Standing> {
        let down = self.down?;
        Some(Standing {
            below: self.carrier_below(load.place, down.in_plane)?,
            weight: load.force.force.project_onto(down.in_model),
        })
    }

    /// What the carriers get of forces in the plane. Only the forces go along the strips, and not
    /// their moments. The result is then corrected to have the resultant `total` about the point
    /// `origin` of the model, which passes the moments on.
    pub(crate) fn share(
        &self,
        forces: &[PlaneForce],
        total: Force,
        origin: DVec3,
        shape: LoadShape,
    ) -> Shared {
        let mut receipts = Receipts::new(&self.carriers, forces.len());
        let mut shares = Vec::new();
        // The sizes of the forces, and of the moments that their strips leave, each added up.
        let mut whole_force = 0.0;
        let mut unbalanced_moment = 0.0;
        for load in forces {
            let force = load.force.force;
            if force == DVec3::ZERO {
                continue;
            }
            // This replaces `shares` with those of the place, whose factors add up to 1.
            self.find_shares(load.place, shape, &mut shares);
            let standing = self.standing_part(load);
            let on_strips = force - standing.map_or(DVec3::ZERO, |standing| standing.weight);
            whole_force += force.length();
            unbalanced_moment += on_strips.length() * self.unbalanced_lever(load.place, &shares);
            if on_strips.length() > ROUNDING * force.length() {
                for share in &shares {
                    receipts.add(*share, on_strips);
                }
            }
            if let Some(Standing { weight, below }) = standing {
                receipts.add(below, weight);
            }
        }
        receipts.make_up_to(total, origin);
        Shared {
            received: receipts.into_received(),
            overhangs: unbalanced_moment > NEAR_MISS * whole_force,
        }
    }
}
