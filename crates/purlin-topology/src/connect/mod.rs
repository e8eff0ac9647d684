//! Making what touches share topology.
//!
//! A round gathers a [`scene`], plans its [`junction`]s and [`weld`]s them. Rounds repeat while gaps are being closed
//! or new lines appear where Faces meet. Then each Face is rebuilt once around all that lies in it. If the result
//! breaks a rule, the places at fault are banned and the whole is done again without them.

mod faces;
pub(crate) mod inspect;
mod junction;
mod marks;
mod scene;
mod touch;
mod weld;

use foldhash::HashSet;
use glam::DVec3;
use marks::{Mark, Marks, Reach};
use purlin_core::{Edge, Entity, Error, Face, Finding, Handle, JOIN, Result, SAME_POINT, Store, Transaction, Vertex};
use scene::Scene;

use crate::kernel::grid::Grid;

/// What [`connect`](crate::TopologyEdits::connect) joins. Elements may be members, supports, or topology itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConnectOptions {
    /// The widest gap to close, and the furthest that a Vertex may move. It is 1 mm unless set, and from 1 µm to 1 m.
    pub tolerance: f64,
    /// Whether to join two braces where they cross.
    pub join_braces: bool,
    /// If set, only these are joined, to each other and to whatever they touch.
    pub only: Option<Vec<Entity>>,
    /// Nothing is joined to these.
    pub except: Vec<Entity>,
    /// Movement joints: nothing on one side of a pair is joined to anything on the other.
    pub keep_apart: Vec<[Vec<Entity>; 2]>,
}

impl Default for ConnectOptions {
    fn default() -> Self {
        Self { tolerance: JOIN, join_braces: false, only: None, except: Vec::new(), keep_apart: Vec::new() }
    }
}

/// Places and Faces that an earlier try showed cannot be joined, and the findings that say so.
#[derive(Default)]
struct Bans {
    points: Vec<DVec3>,
    faces: HashSet<Handle<Face>>,
    findings: Vec<Finding>,
}

/// One try.
struct Run<'a> {
    tolerance: f64,
    join_braces: bool,
    marks: Marks,
    has_active_area: bool,
    banned: Grid,
    banned_points: &'a [DVec3],
    banned_faces: &'a HashSet<Handle<Face>>,
    origins: junction::Origins,
    /// The Vertex and seed of each junction that changed something, and whether it closed a gap.
    acted: Vec<(Handle<Vertex>, DVec3, bool)>,
    /// Whether this round moved anything, which can bring new things within reach.
    unsettled: bool,
    imprinted: Vec<(Handle<Face>, Vec<Handle<Face>>)>,
}

const ROUNDS: usize = 6;
const TRIES: usize = 24;

impl<'a> Run<'a> {
    fn new(tolerance: f64, join_braces: bool, marks: Marks, bans: &'a Bans) -> Self {
        let mut banned = Grid::new(tolerance);
        bans.points.iter().for_each(|point| banned.push(*point));
        Self {
            tolerance,
            join_braces,
            marks,
            has_active_area: false,
            banned,
            banned_points: &bans.points,
            banned_faces: &bans.faces,
            origins: Default::default(),
            acted: Vec::new(),
            unsettled: false,
            imprinted: Vec::new(),
        }
    }

    fn go(&mut self, tx: &mut Transaction) -> Result<()> {
        for round in 1.. {
            let scene = Scene::gather(tx.store(), &self.marks, self.tolerance)?;
            self.has_active_area = scene.areas.iter().any(|area| area.mark.active);
            let (junctions, mut refusals) = junction::plan(tx.store(), &scene, self)?;
            self.unsettled = false;
            let on_area = self.weld(tx, &scene, &junctions)?;
            if self.unsettled && round < ROUNDS {
                continue;
            }
            let (seams, has_neighbour) = faces::seams(tx.store(), &scene, &on_area, self.tolerance)?;
            if !seams.is_empty() && round < ROUNDS + 2 {
                self.add_seams(tx, &scene, &seams)?;
                continue;
            }
            self.imprint_all(tx, &scene, &on_area, &has_neighbour)?;
            let mut said = HashSet::default();
            refusals.retain(|finding| said.insert(finding.message.clone()));
            refusals.into_iter().for_each(|finding| tx.report(finding));
            break;
        }
        // A seam that neither Face took is of no use.
        let seams = self.marks.listed(tx.store(), |mark| mark.seam);
        tx.clear_unused(seams)
    }

    /// Whether an Edge passes a banned place.
    fn is_banned(&self, store: Store<'_>, edge: Handle<Edge>) -> Result<bool> {
        if self.banned_points.is_empty() {
            return Ok(false);
        }
        let curve = store.get(edge)?.curve()?;
        Ok(self.banned_points.iter().any(|point| curve.distance_to(*point) <= self.tolerance))
    }

    /// The least that must be left out so that this finding does not come again, as far as can be told.
    fn blame(&self, store: Store<'_>, finding: &Finding) -> Bans {
        let extent = finding.entities.first().and_then(|entity| store.extent(*entity).ok()).unwrap_or_default();
        let acted: Vec<_> = self.acted.iter().filter(|(vertex, ..)| extent.contains(*vertex)).collect();
        let is_new = |point: &DVec3| self.banned_points.iter().all(|banned| banned.distance(*point) > SAME_POINT);
        let seeds = |test: &dyn Fn(DVec3, bool) -> bool| -> Vec<DVec3> {
            acted.iter().filter(|(_, seed, inexact)| test(*seed, *inexact)).map(|(_, seed, _)| *seed).collect()
        };
        let at = finding.at.filter(|_| !finding.code.ends_with("warped"));
        let choices = [
            seeds(&|seed, _| at.is_some_and(|at| at.distance(seed) <= 3.0 * self.tolerance)),
            seeds(&|_, inexact| inexact),
            at.into_iter().collect(),
        ];
        let mut bans = Bans::default();
        match choices.into_iter().find(|points| points.iter().any(is_new)) {
            Some(points) => bans.points = points,
            None => {
                let changed = self.imprinted.iter().filter(|(old, pieces)| {
                    let holds_it = |piece: &Handle<Face>| {
                        extent.contains(*piece)
                            || finding.entities.iter().any(|e| store.parents(*e).any(|p| p == piece.entity()))
                    };
                    pieces[..] != [*old] && pieces.iter().any(holds_it)
                });
                bans.faces = changed.map(|(old, _)| *old).collect();
                bans.faces.extend(extent.faces.iter().filter(|face| !self.banned_faces.contains(face)).take(1));
                if bans.faces.is_empty() {
                    bans.points = seeds(&|_, _| true);
                }
            }
        }
        bans.points.retain(is_new);
        bans
    }
}

/// A gap as a message gives it.
pub(crate) fn describe_gap(gap: f64) -> String {
    format!("{:.*} mm", if gap < 1e-4 { 3 } else { 1 }, gap * 1e3)
}

pub(crate) fn connect(tx: &mut Transaction, options: &ConnectOptions) -> Result<()> {
    if !(SAME_POINT..=1.0).contains(&options.tolerance) {
        let message = format!("the tolerance is {} m, but must be from 0.001 mm to 1 m", options.tolerance);
        return Err(Finding::error("bad-value", message).into());
    }
    tx.check()?;
    let (store, mut marks) =
        (tx.store(), Marks::new(if options.only.is_some() { Reach::Around } else { Reach::Whole }));
    marks.cover(store, options.only.iter().flatten().copied(), &Mark { active: true, ..Mark::default() })?;
    marks.cover(store, options.except.iter().copied(), &Mark { excluded: true, ..Mark::default() })?;
    for (side, elements) in (0..).zip(options.keep_apart.iter().flatten()) {
        marks.cover(store, elements.iter().copied(), &Mark { sides: [side][..].into(), ..Mark::default() })?;
    }
    let mut bans = Bans::default();
    for attempt in 1.. {
        let mut more = Vec::new();
        let outcome = tx.attempt(|tx| {
            let mut run = Run::new(options.tolerance, options.join_braces, marks.clone(), &bans);
            let outcome = run.go(tx).and_then(|()| tx.check());
            let findings = outcome.as_ref().err().map_or(&[][..], Error::findings);
            more.extend(findings.iter().map(|finding| (run.blame(tx.store(), finding), finding.clone())));
            outcome
        });
        more.retain(|(ban, _)| !ban.points.is_empty() || !ban.faces.is_empty());
        match outcome {
            Ok(()) => break,
            Err(error) if more.is_empty() || attempt == TRIES => return Err(error),
            Err(_) => more.into_iter().for_each(|(ban, cause)| bans.extend(tx.store(), ban, cause)),
        }
    }
    bans.findings.into_iter().for_each(|finding| tx.report(finding));
    Ok(())
}

impl Bans {
    fn extend(&mut self, store: Store<'_>, more: Self, cause: Finding) {
        let message = format!("what touches here is left apart, because if it were joined, {}", cause.message);
        let mut finding = Finding::warning("not-joined", message);
        finding.elements = cause.elements.into_iter().filter(|name| !name.starts_with('#')).collect();
        finding.at = more.points.first().copied().or(cause.at);
        self.findings
            .push(cause.entities.iter().filter(|e| store.contains(**e)).fold(finding, |f, e| f.about(store, *e)));
        self.points.extend(more.points);
        self.faces.extend(more.faces);
    }
}

/// What [`embed`] leaves.
#[non_exhaustive]
pub struct Embedded {
    /// The Faces that stand for those given.
    pub faces: Vec<Handle<Face>>,
    /// The Edges that stand for those given, whether or not they lie in a Face.
    pub edges: Vec<Handle<Edge>>,
}

/// Connects some Edges and Vertices to some Faces and to each other, and to nothing else.
pub fn embed(
    tx: &mut Transaction,
    faces: &[Handle<Face>],
    edges: &[Handle<Edge>],
    vertices: &[Handle<Vertex>],
) -> Result<Embedded> {
    let (mut marks, bans) = (Marks::new(Reach::Marked), Bans::default());
    marks.cover(tx.store(), faces.iter().map(|face| face.entity()), &Mark::default())?;
    let newcomers = edges.iter().map(|edge| edge.entity()).chain(vertices.iter().map(|vertex| vertex.entity()));
    marks.cover(tx.store(), newcomers, &Mark { active: true, ..Mark::default() })?;
    let mut run = Run::new(JOIN, true, marks, &bans);
    tx.attempt(|tx| run.go(tx))?;
    let store = tx.store();
    let edges = run.marks.listed(store, |mark| mark.active).into_iter().filter_map(|edge| store.cast::<Edge>(edge));
    let faces = run.imprinted.iter().flat_map(|(_, pieces)| pieces).copied().filter(|face| store.contains(*face));
    Ok(Embedded { faces: faces.collect(), edges: edges.map(|edge| edge.handle()).collect() })
}
