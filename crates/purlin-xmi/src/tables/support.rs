//! Supports at nodes, along members and the feet of walls, and under surfaces.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Axes, Edge, ElementId, Entity, Error, Finding, Fixities, Fixity, Handle, JOIN,
    OrientedEdgeAspect, OrientedFaceAspect, Result, Store, Transaction, View, Wire, codes,
};
use purlin_exchange::{Words, fixities_in_axes, nearest_facet};
use purlin_structure::{
    CurveAxes, CurveMember, CurveSupport, DefinedCurve, DefinedSurface, PointSupport,
    SurfaceMember, SurfaceSupport,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{boundary, runs};

use crate::attributes::{
    AREA_SUPPORTS, Attribute, FREEDOMS, LINE, LINE_SUPPORTS, NODE, POINT_SUPPORTS, SPRINGS,
    SUPPORTED_SURFACE,
};
use crate::context::Context;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// What the word for a spring means. Its stiffness is in a cell of its own.
const ANY_SPRING: Fixity = Fixity::Spring(0.0);

const FREEDOM_WORDS: Words<Fixity> = &[
    ("Free", Fixity::Released),
    ("Fixed", Fixity::Fixed),
    ("Spring", ANY_SPRING),
    ("Rigid", Fixity::Fixed),
    ("Flexible", ANY_SPRING),
];

const NO_FOOT: &str = "is a surface without one level foot to support";
const ALONG_FOOT: &str =
    "the support is taken to be along the foot of the wall, with y along that and z up";

/// The fractions of a line support's length at which its axes are looked at: near its start, off
/// its middle and near its end.
const SAMPLED_FRACTIONS: [f64; 3] = [0.01, 0.43, 0.99];

/// How one freedom is held, from its word and its stiffness. One that has a stiffness and is not
/// called fixed is a spring. `None` if the row has neither.
fn read_freedom(
    row: &Row,
    freedom: &'static Attribute,
    spring: &'static Attribute,
) -> Result<Option<Fixity>> {
    let stated = row.choice(freedom, FREEDOM_WORDS)?;
    let stiffness = row.number_or_zero(spring)?;
    match stated {
        Some(Fixity::Fixed) => Ok(stated),
        _ if stiffness != 0.0 => Ok(Some(Fixity::Spring(stiffness))),
        Some(Fixity::Spring(_)) => Err(row
            .bad(spring, "must be the stiffness of the spring")
            .into()),
        // The freedom is called free, or has no word.
        _ => Ok(stated),
    }
}

/// All six freedoms, of which none may be left out.
fn read_fixities(row: &Row) -> Result<Fixities> {
    // `FREEDOMS` and `SPRINGS` are the cells for the words and the stiffnesses, translations first.
    let mut held = [Fixity::Released; 6];
    for (index, fixity) in held.iter_mut().enumerate() {
        let freedom = &FREEDOMS[index];
        *fixity = row.need(freedom, read_freedom(row, freedom, &SPRINGS[index])?)?;
    }
    Ok(Fixities::from_array(held))
}

/// The three translations. One that is left out is free.
fn read_translations(row: &Row) -> Result<[Fixity; 3]> {
    let mut held = [Fixity::Released; 3];
    for (index, fixity) in held.iter_mut().enumerate() {
        *fixity = read_freedom(row, &FREEDOMS[index], &SPRINGS[index])?.unwrap_or(Fixity::Released);
    }
    Ok(held)
}

/// Adds the point support of a row, in the model's axes.
pub(super) fn read_point(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let vertex = row.need(&NODE, context.node(tx.store(), row, &NODE)?)?;
    let fixities = read_fixities(row)?;
    Ok(tx.add(PointSupport::new(vertex, fixities))?.entity())
}

/// Where a line support on a member is, and the axes that its freedoms are in.
struct SupportedLine {
    edges: Vec<OrientedEdgeAspect>,
    axes: Axes,
}

impl SupportedLine {
    /// The whole of a curve member, in the model's axes, or the level foot of a wall. `None` for a
    /// surface that is level, or whose foot is not one unbroken run.
    ///
    /// On a wall x is across it, y along its foot and z up. In these axes Tekla's walls are pinned
    /// about their foot, as its results show.
    fn on(store: Store<'_>, member: Entity) -> Result<Option<Self>> {
        if let Some(member) = store.cast::<CurveMember>(member) {
            return Ok(Some(Self {
                edges: store.get(member.wire)?.edges.to_vec(),
                axes: Axes::GLOBAL,
            }));
        }
        let wall = DefinedSurface::of(store, member)?;
        let up = store.structure()?.up.vector();
        // A run is a list of Edges that follow one another end to end.
        let foot = runs(store, &lowest_level_edges(store, &wall.sheet.faces, up)?)?;
        // `Axes::new(r, t)` makes `t` square to `r`, and gives `None` if they are parallel. So the
        // T of these axes is the wall's normal, made level.
        let across = Axes::new(up, wall.axes().t()).map(Axes::t);
        if let Ok([edges]) = <[_; 1]>::try_from(foot)
            && let Some(axes) = across.and_then(|across| Axes::new(across, up))
        {
            Ok(Some(Self { edges, axes }))
        } else {
            Ok(None)
        }
    }
}

/// The Edges on the boundary of a wall that are nowhere more than [`JOIN`], 1 mm, above its lowest
/// point.
fn lowest_level_edges(
    store: Store<'_>,
    wall: &[OrientedFaceAspect],
    up: DVec3,
) -> Result<Vec<Handle<Edge>>> {
    let mut lowest = f64::INFINITY;
    let mut edges_with_tops = Vec::new();
    for side in boundary(store, wall)? {
        let heights = side.curve(store)?.heights(DVec3::ZERO, up);
        lowest = lowest.min(heights.low);
        edges_with_tops.push((side.edge, heights.high));
    }
    Ok(edges_with_tops
        .into_iter()
        .filter(|(_, top)| *top <= lowest + JOIN)
        .map(|(edge, _)| edge)
        .collect())
}

/// Whether some fixities would mean something else in other axes. They do if they cannot be put in
/// axes that are skew to all three of the model's.
fn depends_on_axes(fixities: Fixities) -> bool {
    // The two directions are not parallel, so the fallback is never taken.
    // `fixities_in_axes` gives `None` if a new axis would mix old ones that are held differently,
    // or by a law that is not linear.
    let skew = Axes::new(DVec3::ONE, DVec3::X).unwrap_or(Axes::GLOBAL);
    fixities_in_axes(fixities, Axes::GLOBAL, skew).is_none()
}

/// Adds a support along the level foot of a wall of facets. Its axes turn with the foot.
fn add_along_facets(
    tx: &mut Transaction,
    row: &Row,
    facets: &[Entity],
    fixities: Fixities,
) -> Result<Entity> {
    let store = tx.store();
    let up = store.structure()?.up.vector();
    let mut faces = Vec::new();
    for facet in facets {
        faces.extend(DefinedSurface::of(store, *facet)?.sheet.faces.iter());
    }
    let Ok([foot]) = <[_; 1]>::try_from(runs(store, &lowest_level_edges(store, &faces, up)?)?)
    else {
        return Err(row.bad(&LINE, NO_FOOT).into());
    };
    let start = foot[0].curve(store)?;
    let along = Axes::new(start.tangent_at(0.0), up).unwrap_or_default();
    let normal = DefinedSurface::of(store, nearest_facet(store, facets, start.middle())?)?
        .axes()
        .t();
    let across = along.s() * normal.dot(along.s()).signum();
    let in_file = Axes::new(across, up).unwrap_or_default();
    let fixities =
        fixities_in_axes(fixities, in_file, along).ok_or_else(|| row.bad(&LINE, NO_FOOT))?;
    row.assume(&LINE, ALONG_FOOT);
    let wire = tx.add(Wire::new(foot))?;
    Ok(tx
        .add(CurveSupport::in_axes(wire, CurveAxes::Along(up), fixities))?
        .entity())
}

/// Adds the line support of a row, along a whole curve member or the foot of a wall.
pub(super) fn read_line(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let member = context.element::<ElementId>(row, &LINE)?.entity();
    let fixities = read_fixities(row)?;
    if context.is_in_pieces(member) {
        let support = add_along_facets(tx, row, &context.pieces_of(member), fixities)?;
        return context.enter_pieces(row, member, vec![support]);
    }
    let line = SupportedLine::on(tx.store(), member)?.ok_or_else(|| row.bad(&LINE, NO_FOOT))?;
    if tx.store().cast::<CurveMember>(member).is_none() {
        row.assume(&LINE, ALONG_FOOT);
    } else if depends_on_axes(fixities) {
        row.assume(&LINE, "the support is taken to be in the model's axes");
    }
    let wire = tx.add(Wire::new(line.edges))?;
    let support = CurveSupport::in_axes(wire, CurveAxes::Fixed(line.axes), fixities);
    Ok(tx.add(support)?.entity())
}

/// Adds the surface support of a row, under the whole of a member and in its axes.
pub(super) fn read_area(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let member = context.element::<SurfaceMember>(row, &SUPPORTED_SURFACE);
    let translations = read_translations(row)?;
    if translations == [Fixity::Released; 3] {
        return Err(row
            .at(&SUPPORTED_SURFACE, holds_nothing(member.err()))
            .into());
    }
    let named = member?.entity();
    let mut supports = Vec::new();
    for piece in context.pieces_of(named) {
        let member = tx.get::<SurfaceMember>(Handle::new(piece))?.value().clone();
        let sheet = tx.add(tx.get(member.sheet)?.value().clone())?;
        let support = SurfaceSupport::new(sheet, member.origin, member.r_axis, translations);
        supports.push(tx.add(support)?.entity());
    }
    context.enter_pieces(row, named, supports)
}

/// Why an area support that is free in all directions is left out. Revit writes such a row for
/// every surface, and nothing is lost, so it needs no action even if its member cannot be found.
fn holds_nothing(member_error: Option<Error>) -> Finding {
    match member_error {
        Some(error) => {
            // An error has at least one finding.
            let why = &error.findings()[0].message;
            Finding::info(
                codes::DANGLING_REFERENCE,
                format!("{why}, and the support holds nothing"),
            )
        }
        None => Finding::info(codes::NOT_MODELLED, "the support holds nothing"),
    }
}

/// Writes the point supports, the line supports and the surface supports.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    let store = writer.store;
    for support in store.all::<PointSupport>() {
        write_point(writer, support);
    }
    for support in store.all::<CurveSupport>() {
        write_line(writer, support)?;
    }
    for support in store.all::<SurfaceSupport>() {
        write_area(writer, support)?;
    }
    Ok(())
}

/// Sets a word and a stiffness for each freedom that is given, from ux on. A one-sided or nonlinear
/// freedom becomes a spring if it has a stiffness, and otherwise fixed. A spring of no stiffness is
/// written as free.
fn write_fixities(writer: &mut Writer, draft: &mut Draft, held: &[Fixity], support: Entity) {
    for (fixity, (freedom, spring)) in held.iter().zip(FREEDOMS.iter().zip(&SPRINGS)) {
        if fixity.is_one_sided() || *fixity == Fixity::Nonlinear {
            writer.losses.lose_behaviour(
                "a one-sided or nonlinear support, which is written as acting both ways",
                support,
            );
        }
        let plain = match fixity.stiffness() {
            Some(stiffness) if stiffness > 0.0 => ANY_SPRING,
            None if *fixity != Fixity::Released => Fixity::Fixed,
            _ => Fixity::Released,
        };
        // The word is always written, even where it is Free, and a missing stiffness is zero.
        draft.choice(freedom, FREEDOM_WORDS, plain).implied(false);
        draft.number(spring, fixity.stiffness());
    }
}

/// Writes a point support in the model's axes, or reports that it cannot be put so.
fn write_point(writer: &mut Writer, support: View<'_, PointSupport>) {
    let Some(fixities) = fixities_in_axes(support.fixities, support.axes, Axes::GLOBAL) else {
        writer
            .losses
            .lose_behaviour("a support in these axes, and it is left out", support);
        return;
    };
    let mut draft = writer.draft(&POINT_SUPPORTS);
    draft.set(&NODE, writer.key(support.vertex));
    write_fixities(writer, &mut draft, &fixities.to_array(), support.entity());
    writer.push(draft, support.entity(), "Sn");
}

/// Writes a line support as a row for each wall and curve member that it wholly holds, and reports
/// any Edges that this leaves over.
fn write_line(writer: &mut Writer, support: View<'_, CurveSupport>) -> Result<()> {
    let store = writer.store;
    let curve = DefinedCurve::of(store, support)?;
    let wire = store.get(support.wire)?;
    let mut unwritten: Vec<Handle<Edge>> = wire.edges.iter().map(|used| used.edge).collect();
    for member in members_on(store, &unwritten) {
        let Some(line) = SupportedLine::on(store, member)? else {
            continue;
        };
        if !line.edges.iter().all(|used| unwritten.contains(&used.edge)) {
            continue;
        }
        let Some(fixities) = express_all_along(support.fixities, &curve, line.axes) else {
            continue;
        };
        unwritten.retain(|edge| line.edges.iter().all(|used| used.edge != *edge));
        let mut draft = writer.draft(&LINE_SUPPORTS);
        draft.set(&LINE, writer.key(member));
        write_fixities(writer, &mut draft, &fixities.to_array(), support.entity());
        writer.push(draft, support.entity(), "Sl");
    }
    if !unwritten.is_empty() {
        writer.losses.lose_behaviour(
            "a line support that is not along a whole member or the foot of a wall in its axes, \
             and there it is left out",
            support,
        );
    }
    Ok(())
}

/// The members that lie on any of some Edges: first the surface members and then the curve members,
/// each in the order of their ids.
fn members_on(store: Store<'_>, edges: &[Handle<Edge>]) -> Vec<Entity> {
    let is_curve = |element: Entity| store.cast::<CurveMember>(element).is_some();
    let is_surface = |element: Entity| store.cast::<SurfaceMember>(element).is_some();
    let mut members: Vec<Entity> = edges
        .iter()
        .flat_map(|edge| store.meeting_at(*edge))
        .filter(|element| is_curve(*element) || is_surface(*element))
        .collect();
    members.sort_by_key(|member| (is_curve(*member), store.id(*member)));
    members.dedup();
    members
}

/// The fixities of a line support, put from its own axes, which may turn along its curve, into the
/// fixed `axes`. `None` unless they can be put so and come out alike at each of the
/// [`SAMPLED_FRACTIONS`].
fn express_all_along(fixities: Fixities, curve: &DefinedCurve, axes: Axes) -> Option<Fixities> {
    let [first, others @ ..] = SAMPLED_FRACTIONS
        .map(|fraction| fixities_in_axes(fixities, curve.axes_at(fraction * curve.length()), axes));
    if others.iter().all(|other| *other == first) {
        first
    } else {
        None
    }
}

/// Writes a surface support as a row for each member that it is wholly under, in that member's
/// axes, and reports any Faces that this leaves over.
fn write_area(writer: &mut Writer, support: View<'_, SurfaceSupport>) -> Result<()> {
    let store = writer.store;
    let supported = DefinedSurface::of(store, support)?;
    // A surface support holds no rotation. The released rotations of a pin fit any axes.
    let fixities = Fixities {
        translation: support.translation,
        ..Fixities::PINNED
    };
    let faces = &supported.sheet.faces;
    let mut unwritten: HashSet<_> = faces.iter().map(|used| used.face).collect();
    let members = faces
        .iter()
        .flat_map(|used| store.meeting_at(used.face))
        .filter_map(|element| store.cast::<SurfaceMember>(element));
    for member in members {
        let surface = DefinedSurface::of(store, member)?;
        if !surface
            .sheet
            .faces
            .iter()
            .all(|used| unwritten.contains(&used.face))
        {
            continue;
        }
        let Some(held) = fixities_in_axes(fixities, supported.axes(), surface.axes()) else {
            continue;
        };
        for used in surface.sheet.faces.iter() {
            unwritten.remove(&used.face);
        }
        let mut draft = writer.draft(&AREA_SUPPORTS);
        draft.set(&SUPPORTED_SURFACE, writer.key(member));
        write_fixities(writer, &mut draft, &held.translation, support.entity());
        writer.push(draft, support.entity(), "Sa");
    }
    if !unwritten.is_empty() {
        writer.losses.lose_behaviour(
            "a surface support that is not under whole members in their axes, and there it is \
             left out",
            support,
        );
    }
    Ok(())
}
