//! The places and Faces that an earlier try showed cannot be joined.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Bounds, Edge, Face, Finding, Handle, Result, SAME_POINT, Store, Vertex, codes};

use super::Run;
use crate::kernel::pairs::Boxes;

/// What must be left out so that one finding does not come again.
pub(super) struct Ban {
    points: Vec<DVec3>,
    faces: HashSet<Handle<Face>>,
    cause: Finding,
}

pub(super) struct Bans {
    points: Vec<DVec3>,
    boxes: Boxes,
    pub(super) faces: HashSet<Handle<Face>>,
    /// One for each place.
    pub(super) findings: Vec<Finding>,
}

impl Bans {
    pub(super) fn new() -> Self {
        Self {
            points: Vec::new(),
            boxes: Boxes::new(std::iter::empty()),
            faces: HashSet::default(),
            findings: Vec::new(),
        }
    }

    fn any_in(&self, bounds: Bounds, test: impl Fn(DVec3) -> bool) -> bool {
        let mut found = Vec::new();
        self.boxes.meeting(bounds, &mut found);
        found.into_iter().any(|point| test(self.points[point]))
    }

    /// Whether a banned place is within reach of a point.
    pub(super) fn covers(&self, point: DVec3, reach: f64) -> bool {
        !self.points.is_empty()
            && self.any_in(Bounds::around([point]).grown(reach), |own| {
                own.distance(point) <= reach
            })
    }

    /// Whether an Edge passes a banned place.
    pub(super) fn stop(&self, store: Store<'_>, edge: Handle<Edge>, reach: f64) -> Result<bool> {
        if self.points.is_empty() {
            return Ok(false);
        }
        let curve = store.get(edge)?.curve()?;
        Ok(self.any_in(curve.bounds().grown(reach), |own| {
            curve.distance_to(own) <= reach
        }))
    }

    pub(super) fn extend(&mut self, store: Store<'_>, more: Vec<Ban>) {
        let mut listed = HashSet::default();
        for Ban {
            mut points,
            faces,
            cause,
        } in more
        {
            let message = format!(
                "what touches here is left apart, because if it were joined, {}",
                cause.message
            );
            let mut finding = Finding::warning(codes::NOT_JOINED, message);
            finding.elements = cause
                .elements
                .into_iter()
                .filter(|name| !name.starts_with('#'))
                .collect();
            let finding = cause
                .entities
                .iter()
                .filter(|e| store.contains(**e))
                .fold(finding, |f, e| f.about(store, *e));
            let whole = points.is_empty().then_some(cause.at);
            points.retain(|point| listed.insert(point.to_array().map(f64::to_bits)));
            for at in points.iter().copied().map(Some).chain(whole) {
                let mut finding = finding.clone();
                finding.at = at;
                self.findings.push(finding);
            }
            self.points.extend(points);
            self.faces.extend(faces);
        }
        self.boxes = Boxes::new(self.points.iter().map(|point| Bounds::around([*point])));
    }
}

impl Run<'_> {
    /// The least that must be left out so that these findings do not come again, as far as can be
    /// told.
    pub(super) fn blame(&self, store: Store<'_>, findings: &[Finding]) -> Vec<Ban> {
        let mut acted = HashMap::<Handle<Vertex>, Vec<(DVec3, bool)>>::default();
        self.acted.iter().for_each(|(vertex, seed, inexact)| {
            acted.entry(*vertex).or_default().push((*seed, *inexact));
        });
        let is_new = |point: &DVec3| !self.bans.covers(*point, SAME_POINT);
        let ban = |finding: &Finding| {
            let extent = finding
                .entities
                .first()
                .and_then(|entity| store.extent(*entity).ok())
                .unwrap_or_default();
            let seeds = |test: &dyn Fn(DVec3, bool) -> bool| -> Vec<DVec3> {
                let own = extent
                    .vertices
                    .iter()
                    .filter_map(|vertex| acted.get(vertex))
                    .flatten();
                own.filter(|(seed, inexact)| test(*seed, *inexact))
                    .map(|(seed, _)| *seed)
                    .collect()
            };
            let at = finding.at.filter(|_| !finding.code.ends_with("warped"));
            let choices = [
                seeds(&|seed, _| at.is_some_and(|at| at.distance(seed) <= 3.0 * self.tolerance)),
                seeds(&|_, inexact| inexact),
                at.into_iter().collect(),
            ];
            let mut ban = Ban {
                points: Vec::new(),
                faces: HashSet::default(),
                cause: finding.clone(),
            };
            match choices.into_iter().find(|points| points.iter().any(is_new)) {
                Some(points) => ban.points = points,
                None => {
                    let holds_it = |piece: &Handle<Face>| {
                        extent.contains(*piece)
                            || finding
                                .entities
                                .iter()
                                .any(|e| store.parents(*e).any(|p| p == piece.entity()))
                    };
                    let changed = self.imprinted.iter().filter(|(old, pieces)| {
                        pieces[..] != [*old] && pieces.iter().any(holds_it)
                    });
                    ban.faces = changed.map(|(old, _)| *old).collect();
                    ban.faces.extend(
                        extent
                            .faces
                            .iter()
                            .filter(|face| !self.bans.faces.contains(face))
                            .take(1),
                    );
                    if ban.faces.is_empty() {
                        ban.points = seeds(&|_, _| true);
                    }
                }
            }
            ban.points.retain(is_new);
            ban
        };
        findings
            .iter()
            .map(ban)
            .filter(|ban| !ban.points.is_empty() || !ban.faces.is_empty())
            .collect()
    }
}
