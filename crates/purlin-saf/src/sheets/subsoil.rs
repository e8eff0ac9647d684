//! StructuralSurfaceConnection: springs under a surface member or a region.

use foldhash::HashSet;
use purlin_core::{
    Cell, Entity, Fixities, Fixity, Handle, OrientedFaceAspect, Result, Sheet, Store, Transaction,
    View,
};
use purlin_exchange::fixities_in_axes;
use purlin_structure::{DefinedSurface, SurfaceMember, SurfaceMemberModifier, SurfaceSupport};
use purlin_topology::TopologyQueries;

use super::surface_axes::local_axes;
use crate::book::column::Column;
use crate::book::row::Row;
use crate::columns::{C1X, C1Y, C1Z, C1Z_SPRING, C2X, C2Y, REGION, SUBSOIL, SUBSOILS, SURFACE};
use crate::registry::Registry;
use crate::writer::Writer;

/// SAF has only springs under a surface. This one, in N/m³, gives way by 0.1 µm under 100 kPa.
const RIGID_GROUND: f64 = 1e12;

/// Reads a subsoil, as a support with its member's axes on the Faces of the region or the member.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let named = match registry.optional::<SurfaceMemberModifier>(row, &REGION)? {
        Some(region) => {
            row.use_up(&SURFACE);
            region.entity()
        }
        None => registry.entity(row, &SURFACE)?,
    };
    if row.has(&C1Z_SPRING)
        && !row.says(&C1Z_SPRING, "Linear")
        && !row.says(&C1Z_SPRING, "Flexible")
    {
        let complaint = "is not Linear, the only law that SAF has for a subsoil";
        return Err(row.bad(&C1Z_SPRING, complaint).into());
    }
    // These come in N/m³. A member that has been read has the file's x, y and z as its R, S and T,
    // so they need no change of axes.
    let stiffnesses = [
        row.need_number(&C1X)?,
        row.need_number(&C1Y)?,
        row.need_number(&C1Z)?,
    ];
    let is_not_zero = |column: &&'static Column| row.peek(*column).is_some_and(|text| text != "0");
    if let Some(column) = [&C2X, &C2Y].into_iter().find(is_not_zero) {
        let message = "the shear stiffness C2 of a subsoil is not modelled, and is carried along";
        row.not_modelled(column, message);
    }
    let mut supports = Vec::new();
    for piece in registry.pieces_of(named) {
        let footprint = row.need(&SURFACE, Footprint::of(tx.store(), piece))?;
        let SurfaceMember { origin, r_axis, .. } = *tx.get(footprint.member)?;
        // A support owns its Sheet, so it gets a new one of the same Faces.
        let copy = tx.add(Sheet::clone(&*tx.get(footprint.sheet)?))?;
        let support = SurfaceSupport::new(copy, origin, r_axis, stiffnesses.map(Fixity::Spring));
        supports.push(tx.add(support)?.entity());
    }
    Ok(registry.enter_pieces(named, supports))
}

/// What a subsoil can lie under.
struct Footprint {
    member: Handle<SurfaceMember>,
    /// `None` for the whole member.
    region: Option<Entity>,
    sheet: Handle<Sheet>,
}

impl Footprint {
    /// `None` if the element is neither a region nor a surface member.
    fn of(store: Store<'_>, element: Entity) -> Option<Self> {
        if let Some(region) = store.cast::<SurfaceMemberModifier>(element) {
            return Some(Self {
                member: region.member,
                region: Some(element),
                sheet: region.sheet,
            });
        }
        let member = store.cast::<SurfaceMember>(element)?;
        Some(Self {
            member: member.handle(),
            region: None,
            sheet: member.sheet,
        })
    }

    /// The members and then the regions that have any of these Faces, each from the oldest on.
    fn all_at(store: Store<'_>, faces: &[OrientedFaceAspect]) -> Vec<Self> {
        let mut owners: Vec<Entity> = faces
            .iter()
            .flat_map(|used| store.meeting_at(used.face))
            .collect();
        owners.sort_by_key(|&owner| {
            (
                store.cast::<SurfaceMember>(owner).is_none(),
                store.id(owner),
            )
        });
        owners.dedup();
        owners
            .into_iter()
            .filter_map(|owner| Self::of(store, owner))
            .collect()
    }
}

/// Writes one row of a support. `translation` is along the file's x, y and z of the member.
fn write_row<'w>(
    writer: &mut Writer<'w>,
    support: View<'w, SurfaceSupport>,
    footprint: &Footprint,
    translation: [Fixity; 3],
) {
    let mut out = writer.hints(support);
    // Surface members and their regions are written before supports, and so have names.
    out.text(&SURFACE, writer.name(footprint.member).unwrap_or_default());
    if let Some(name) = footprint.region.and_then(|region| writer.name(region)) {
        out.text(&REGION, name);
    }
    for (column, fixity) in [&C1X, &C1Y, &C1Z].into_iter().zip(translation) {
        let without_spring = if fixity == Fixity::Released {
            0.0
        } else {
            RIGID_GROUND
        };
        out.number(column, fixity.stiffness().unwrap_or(without_spring));
        match fixity {
            Fixity::Spring(_) | Fixity::Released => {}
            Fixity::Fixed => writer.losses.convert(
                "a rigid surface support is written as a spring of 1,000,000 MN/m3",
                support,
            ),
            // The one-sided fixities are left, and a nonlinear one, which is reported as they are.
            _ => writer.losses.lose_behaviour(
                "a one-sided surface support, which is written as acting both ways",
                support,
            ),
        }
    }
    // `default` puts a value only where no cell is carried.
    out.default(&SUBSOIL, Cell::Text("Subsoil".into()))
        .default(&C2X, Cell::Number(0.0))
        .default(&C2Y, Cell::Number(0.0));
    writer.push_part(&SUBSOILS, support, "SS", out);
}

/// Writes a row for each member or region that a support is wholly under, and in whose axes it can
/// be put. No Face gets two rows.
pub(super) fn write<'w>(writer: &mut Writer<'w>, support: View<'w, SurfaceSupport>) -> Result<()> {
    if writer.shells.covers(support) {
        return Ok(());
    }
    let store = writer.store;
    let surface = DefinedSurface::of(store, support)?;
    // A surface support holds no rotations. Free ones can be put in any axes.
    let fixities = Fixities {
        translation: support.translation,
        ..Fixities::PINNED
    };
    let mut unwritten: HashSet<_> = surface.sheet.faces.iter().map(|used| used.face).collect();
    for footprint in Footprint::all_at(store, &surface.sheet.faces) {
        let faces = &store.get(footprint.sheet)?.value().faces;
        // The file's x is the member's R, and its z is T or the opposite. `fixities_in_axes` is
        // `None` if a new axis mixes old ones that are held differently, or by a one-sided or
        // nonlinear law.
        let row_axes = local_axes(&DefinedSurface::of(store, footprint.member)?);
        if faces.iter().all(|used| unwritten.contains(&used.face))
            && let Some(in_row_axes) = fixities_in_axes(fixities, surface.axes(), row_axes)
        {
            for used in faces {
                unwritten.remove(&used.face);
            }
            write_row(writer, support, &footprint, in_row_axes.translation);
        }
    }
    if !unwritten.is_empty() {
        writer.losses.lose_behaviour(
            "a surface support that is not under whole members or regions in their axes, and \
             there it is left out",
            support,
        );
    }
    Ok(())
}
