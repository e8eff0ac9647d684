//! Curved and warped surfaces as flat facets.
//!
//! The Edges of the outline keep their true curves, and are only cut. Each facet is narrow enough
//! for its piece of an arc to lie within the join length, 1 mm, of its plane. So nothing moves, and
//! a slab or a beam along the same arc shares the facets' Edges, and stays as it was drawn.
//!
//! `cylinder`, `patch` and `fold` each know one kind of surface, and give its facets as polygons.
//! `build` makes topology of those, and `lay` puts openings and lines on the facets.

mod build;
mod cylinder;
mod fold;
mod lay;
mod patch;
mod stations;

use std::cell::RefCell;

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{
    Bounds, ControlPoints, Curve, Edge, Entity, Finding, Handle, JOIN, OrientedEdgeAspect,
    OrientedFaceAspect, Result, Sheet, Store, Transaction, Vertex, View, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{cut_at, near, share_twins};

use self::build::Rim;
pub use self::lay::{Laid, lay_on, mark_out, nearest_facet};
use crate::path::{Side, edge_along};
use crate::repair::warp_of;
use crate::walk::walk;

/// The most facets that one surface is made of.
const MOST_FACETS: usize = 4096;
/// The normals of a surface cancel if their sum, weighted by area, is below this share of the area.
const CANCELLING: f64 = 1e-3;

/// The corners of a facet, in order round it.
type Polygon = Vec<DVec3>;

/// The name of one of the pieces that a row has become. `index` counts from 0.
pub fn facet_name(name: &str, index: usize) -> String {
    format!("{name}.{}", index + 1)
}

/// A surface that is not flat, as its row gives it.
pub struct Surface<'a> {
    /// The nodes that the row lists.
    pub nodes: &'a [Handle<Vertex>],
    /// Its outline, with ends that are indices into `nodes`.
    pub sides: &'a [Side],
    /// The points inside it at which something is to be joined.
    pub inner_points: &'a [DVec3],
}

impl Surface<'_> {
    fn outline(&self) -> Vec<Curve> {
        self.sides.iter().map(|side| side.curve.clone()).collect()
    }

    /// What an import says of making the surface into facets, the first of which faces along
    /// `normal`. It is a warning if the file does not mean the surface to be curved.
    pub fn finding(&self, facets: &[Facet], is_meant: bool) -> Finding {
        let outline = self.outline();
        let normal = facets
            .first()
            .map_or(DVec3::ZERO, |facet| facet.normal + 0.0);
        let made = format!(
            "is made of {} flat facets, all with local z on the side where the first has \
             {normal:.2}",
            facets.len()
        );
        if is_meant || !outline.iter().all(Curve::is_line) {
            return Finding::info(codes::CONVERTED, format!("the curved surface {made}"));
        }
        let warp = warp_of(&outline).unwrap_or_default();
        let message = format!(
            "the outline strays {:.1} mm from its plane, and the surface {made}",
            warp * 1e3
        );
        Finding::warning(codes::REPAIRED, message).measuring(warp)
    }
}

/// A flat piece of a surface, which is still to be given to a member.
pub struct Facet {
    /// It has one Face.
    pub sheet: Handle<Sheet>,
    /// The unit normal of the Sheet.
    pub normal: DVec3,
    /// The curves round it.
    pub outline: Vec<Curve>,
}

/// The surfaces of one file that have been made of facets.
#[derive(Default)]
pub struct Shells {
    /// The Sheets of all facets, in the order of adding. Those of a row that has failed are gone.
    sheets: RefCell<Vec<Handle<Sheet>>>,
    /// The same, to be looked up.
    sheet_set: RefCell<HashSet<Entity>>,
}

impl Shells {
    /// Whether an Edge belongs to a facet.
    fn has_edge(&self, edge: View<'_, Edge>) -> bool {
        let sheets = self.sheet_set.borrow();
        let mut holders = edge.faces().flat_map(|face| edge.store().holders(face));
        holders.any(|holder| sheets.contains(&holder))
    }

    /// Adds the facets of a surface. All face the same side. `side_for` is given the mean of their
    /// normals, and returns a vector towards the side that is wanted.
    pub fn add(
        &self,
        tx: &mut Transaction,
        surface: &Surface,
        side_for: impl Fn(DVec3) -> DVec3,
    ) -> Result<Vec<Facet>> {
        let polygons = polygons_of(tx.store(), surface)?;
        let mut edges = Vec::new();
        for side in surface.sides {
            edges.extend(self.edges_of_side(tx, surface.nodes, side)?);
        }
        let faces = Rim::new(tx.store(), &edges)?.fill(tx, &polygons)?;
        let mut outlines = Vec::new();
        let mut areas = Vec::new();
        for face in &faces {
            let chain = tx.get(tx.get(*face)?.outer)?.path().chain()?;
            areas.push(chain.area_vector());
            outlines.push(chain.curves().to_vec());
        }
        let sum: DVec3 = areas.iter().sum();
        let is_closed =
            sum.length() < CANCELLING * areas.iter().map(|area| area.length()).sum::<f64>();
        let mean = if is_closed { areas[0] } else { sum }.normalize_or_zero();
        let forward = side_for(mean).dot(mean) >= 0.0;
        let mut facets = Vec::new();
        for ((face, area), outline) in faces.into_iter().zip(areas).zip(outlines) {
            let sheet = tx.add(Sheet::new([OrientedFaceAspect { face, forward }]))?;
            self.sheets.borrow_mut().push(sheet);
            self.sheet_set.borrow_mut().insert(sheet.entity());
            let normal = if forward { area } else { -area }.normalize_or_zero();
            facets.push(Facet {
                sheet,
                normal,
                outline,
            });
        }
        Ok(facets)
    }

    /// The Edges along one side: those into which an earlier surface has cut it, or else one.
    fn edges_of_side(
        &self,
        tx: &mut Transaction,
        nodes: &[Handle<Vertex>],
        side: &Side,
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let ends = side.ends.map(|place| nodes[place]);
        let follow = |store: Store<'_>| walk(store, ends, &side.curve, |edge| self.has_edge(edge));
        let Some(run) = follow(tx.store()).filter(|run| run.len() > 1) else {
            return Ok(vec![edge_along(tx, nodes, side)?]);
        };
        let controls: Vec<Handle<Vertex>> =
            side.controls.iter().map(|place| nodes[*place]).collect();
        adopt(tx, &run, &controls)?;
        Ok(follow(tx.store()).unwrap_or(run))
    }

    /// Shares the Edges of facets with all else that runs along them between the same Vertices,
    /// such as a slab whose side is the arc of a wall. What cannot be shared is reported.
    pub fn stitch(&self, tx: &mut Transaction) -> Result<()> {
        let mut vertices = Vec::new();
        for sheet in self.sheets.borrow().iter() {
            if tx.store().contains(*sheet) {
                vertices.extend(tx.store().extent(*sheet)?.vertices);
            }
        }
        if vertices.is_empty() {
            return Ok(());
        }
        for vertex in vertices {
            let Ok(view) = tx.get(vertex) else { continue };
            let others = view.edges().filter(|edge| !self.has_edge(*edge));
            for edge in others.map(|edge| edge.handle()).collect::<Vec<_>>() {
                if tx.store().contains(edge)
                    && let Err(error) = tx.attempt(|tx| self.cut_to_match(tx, edge))
                    && let Some(cause) = error.findings().first()
                {
                    let store = tx.store();
                    let message = format!(
                        "{} is not joined to the curved surface that it runs along: {}",
                        store.describe(edge),
                        cause.message
                    );
                    tx.report(Finding::warning(codes::NOT_JOINED, message).about(store, edge));
                }
            }
        }
        share_twins(tx)
    }

    /// Cuts an Edge at the Vertices of the facets that it runs along from end to end, if it does.
    fn cut_to_match(&self, tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
        let view = tx.get(edge)?;
        let ends = view.ends();
        let curve = view.curve()?;
        let follow = |store: Store<'_>| walk(store, ends, &curve, |other| self.has_edge(other));
        let Some(run) = follow(tx.store()).filter(|run| run.len() > 1) else {
            return Ok(());
        };
        if let Some(ControlPoints(controls)) = view.aspect::<ControlPoints>().cloned() {
            adopt(tx, &run, &controls)?;
        }
        let run = follow(tx.store()).unwrap_or(run);
        let mut rest = edge;
        for used in &run[1..] {
            let [joint, _] = used.ends(tx.store())?;
            cut_at(tx, rest, joint)?;
            let is_rest = |piece: &View<Edge>| piece.end == ends[1] && !self.has_edge(*piece);
            let pieces = tx.get(joint)?.edges().filter(is_rest);
            rest = pieces
                .max_by_key(|piece| piece.id())
                .map_or(rest, |piece| piece.handle());
        }
        tx.check()
    }
}

/// Lets the nodes that shape a curve take the place of the nameless Vertices that a run of Edges
/// along it has there, and makes them control points of the run.
fn adopt(
    tx: &mut Transaction,
    run: &[OrientedEdgeAspect],
    controls: &[Handle<Vertex>],
) -> Result<()> {
    let held = tx.get(run[0].edge)?.aspect::<ControlPoints>();
    let mut held = held.map_or(Vec::new(), |ControlPoints(held)| held.clone());
    for &control in controls {
        let point = tx.get(control)?.point;
        for used in &run[1..] {
            let joint = tx.get(used.ends(tx.store())?[0])?;
            if joint.name().is_none()
                && joint.handle() != control
                && joint.point.distance(point) <= JOIN
            {
                tx.merge_vertices(control, joint.handle())?;
                break;
            }
        }
        if !held.contains(&control) {
            held.push(control);
        }
    }
    if held.is_empty() {
        return Ok(());
    }
    tx.set(run[0].edge, ControlPoints(held))
}

/// The facets of the first kind of surface that fits an outline.
fn polygons_of(store: Store<'_>, surface: &Surface) -> Result<Vec<Polygon>> {
    let outline = surface.outline();
    let bounds = outline
        .iter()
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()));
    let nodes_near = || -> Vec<DVec3> {
        let elements = near(store, bounds.grown(JOIN)).into_iter();
        let vertices = elements.filter_map(|element| store.cast::<Vertex>(element));
        vertices.map(|vertex| vertex.point).collect()
    };
    // Walls that stand on each other get the same rulings, since each looks at the nodes of all.
    let all_nodes = store.all::<Vertex>().map(|vertex| vertex.point);
    let polygons = cylinder::facets(&outline, all_nodes)
        .or_else(|| patch::facets(&outline, &nodes_near(), surface.inner_points))
        .or_else(|| fold::facets(&outline));
    match polygons {
        Some(polygons) if (1..=MOST_FACETS).contains(&polygons.len()) => Ok(polygons),
        _ => {
            let message = format!(
                "the outline is not flat, and does not bound a cylinder, a patch of three or four \
                 sides or a folded plate of at most {MOST_FACETS} facets"
            );
            let hint = "divide the surface into patches with four sides";
            Err(Finding::error(codes::FACE_WARPED, message)
                .hint(hint)
                .into())
        }
    }
}
