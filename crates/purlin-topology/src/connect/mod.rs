//! Making what touches share topology.
//!
//! A round gathers a [`scene`], plans its [`junction`]s and [`weld`]s them. Rounds repeat while
//! gaps are being closed or new lines appear where Faces meet. Then each Face is rebuilt once
//! around all that lies in it. If the result breaks a rule, the places at fault are banned and the
//! whole is done again without them. Since a ban can be too wide, further passes then try those
//! places again, until one changes nothing.

mod bans;
mod faces;
pub(crate) mod inspect;
mod junction;
mod marks;
mod scene;
mod touch;
mod weld;

use bans::Bans;
use foldhash::HashSet;
use glam::DVec3;
use marks::{Mark, Marks, Reach};
use purlin_core::internal::TransactionInternals;
use purlin_core::{
    Edge, Entity, Face, Finding, Handle, JOIN, Result, SAME_POINT, Transaction, Vertex, codes,
};
use scene::Scene;

/// What [`connect`](crate::TopologyEdits::connect) joins. Elements may be members, supports, or
/// topology itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConnectOptions {
    /// The widest gap to close, and the furthest that a Vertex may move. It is 1 mm unless set,
    /// and from 1 µm to 1 m.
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
        Self {
            tolerance: JOIN,
            join_braces: false,
            only: None,
            except: Vec::new(),
            keep_apart: Vec::new(),
        }
    }
}

/// One try.
struct Run<'a> {
    tolerance: f64,
    join_braces: bool,
    marks: Marks,
    has_active_area: bool,
    bans: &'a Bans,
    origins: junction::Origins,
    /// The Vertex and seed of each junction that changed something, and whether it closed a gap.
    acted: Vec<(Handle<Vertex>, DVec3, bool)>,
    /// Whether this round moved anything, which can bring new things within reach.
    unsettled: bool,
    imprinted: Vec<(Handle<Face>, Vec<Handle<Face>>)>,
    /// What the last round could not join.
    refusals: Vec<Finding>,
}

const ROUNDS: usize = 6;
const TRIES: usize = 24;
const PASSES: usize = 4;

impl<'a> Run<'a> {
    fn new(tolerance: f64, join_braces: bool, marks: Marks, bans: &'a Bans) -> Self {
        Self {
            tolerance,
            join_braces,
            marks,
            has_active_area: false,
            bans,
            origins: Default::default(),
            acted: Vec::new(),
            unsettled: false,
            imprinted: Vec::new(),
            refusals: Vec::new(),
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
            let (seams, has_neighbour) =
                faces::seams(tx.store(), &scene, &on_area, self.tolerance)?;
            if !seams.is_empty() && round < ROUNDS + 2 {
                self.add_seams(tx, &scene, &seams)?;
                continue;
            }
            self.imprint_all(tx, &scene, &on_area, &has_neighbour)?;
            let mut said = HashSet::default();
            refusals.retain(|finding| said.insert(finding.message.clone()));
            self.refusals = refusals;
            break;
        }
        // A seam that neither Face took is of no use.
        let seams = self.marks.listed(tx.store(), |mark| mark.seam);
        tx.clear_unused(seams)
    }
}

/// A gap as a message gives it.
pub(crate) fn describe_gap(gap: f64) -> String {
    let decimals = 1 + 2 * (usize::from(gap < 1e-4) + usize::from(gap < SAME_POINT));
    format!("{:.decimals$} mm", gap * 1e3)
}

pub(crate) fn connect(tx: &mut Transaction, options: &ConnectOptions) -> Result<()> {
    if !(SAME_POINT..=1.0).contains(&options.tolerance) {
        let message = format!(
            "the tolerance is {} m, but must be from 0.001 mm to 1 m",
            options.tolerance
        );
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    tx.check()?;
    let (store, mut marks) = (
        tx.store(),
        Marks::new(if options.only.is_some() {
            Reach::Around
        } else {
            Reach::Whole
        }),
    );
    marks.cover(
        store,
        options.only.iter().flatten().copied(),
        &Mark {
            active: true,
            ..Mark::default()
        },
    )?;
    marks.cover(
        store,
        options.except.iter().copied(),
        &Mark {
            excluded: true,
            ..Mark::default()
        },
    )?;
    for (side, elements) in (0..).zip(options.keep_apart.iter().flatten()) {
        marks.cover(
            store,
            elements.iter().copied(),
            &Mark {
                sides: [side][..].into(),
                ..Mark::default()
            },
        )?;
    }
    note_shared(tx, &marks);
    let (mut origins, mut refusals) = (junction::Origins::default(), Vec::new());
    for _ in 0..PASSES {
        let (mut bans, before) = (Bans::new(), tx.mark());
        for attempt in 1.. {
            let mut run = Run::new(options.tolerance, options.join_braces, marks.clone(), &bans);
            run.origins = origins.clone();
            let mut more = Vec::new();
            let outcome = tx.attempt(|tx| {
                run.go(tx)
                    .and_then(|()| tx.check())
                    .inspect_err(|error| more = run.blame(tx.store(), error.findings()))
            });
            match outcome {
                Ok(()) => {
                    (marks, origins, refusals) = (run.marks, run.origins, run.refusals);
                    break;
                }
                Err(error) if more.is_empty() || attempt == TRIES => return Err(error),
                Err(_) => bans.extend(tx.store(), more),
            }
        }
        let is_done = bans.findings.is_empty() || tx.touched_since(before).next().is_none();
        refusals.extend(bans.findings);
        if is_done {
            break;
        }
    }
    refusals.into_iter().for_each(|finding| tx.report(finding));
    Ok(())
}

/// Connect keeps the sides of a movement joint apart, and cannot part what they already share.
fn note_shared(tx: &mut Transaction, marks: &Marks) {
    let store = tx.store();
    let shared = marks.listed(store, |mark| {
        mark.sides
            .iter()
            .any(|side| mark.sides.contains(&(side ^ 1)))
    });
    let shared: Vec<_> = shared
        .into_iter()
        .filter_map(|own| store.cast::<Vertex>(own))
        .collect();
    let Some(first) = shared.first() else { return };
    let message = format!(
        "the two sides of a movement joint already share {} Vertices, and stay joined",
        shared.len()
    );
    let finding = Finding::warning(codes::NOT_APART, message)
        .at(first.point)
        .hint("part them with the edit DetachMember");
    let finding = shared
        .iter()
        .take(100)
        .fold(finding, |finding, vertex| finding.about(store, *vertex));
    tx.report(finding);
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
    let (mut marks, bans) = (Marks::new(Reach::Marked), Bans::new());
    marks.cover(
        tx.store(),
        faces.iter().map(|face| face.entity()),
        &Mark::default(),
    )?;
    let newcomers = edges
        .iter()
        .map(|edge| edge.entity())
        .chain(vertices.iter().map(|vertex| vertex.entity()));
    marks.cover(
        tx.store(),
        newcomers,
        &Mark {
            active: true,
            ..Mark::default()
        },
    )?;
    let mut run = Run::new(JOIN, true, marks, &bans);
    tx.attempt(|tx| run.go(tx))?;
    run.refusals
        .drain(..)
        .for_each(|finding| tx.report(finding));
    let store = tx.store();
    let edges = run
        .marks
        .listed(store, |mark| mark.active)
        .into_iter()
        .filter_map(|edge| store.cast::<Edge>(edge));
    let faces = run
        .imprinted
        .iter()
        .flat_map(|(_, pieces)| pieces)
        .copied()
        .filter(|face| store.contains(*face));
    Ok(Embedded {
        faces: faces.collect(),
        edges: edges.map(|edge| edge.handle()).collect(),
    })
}
