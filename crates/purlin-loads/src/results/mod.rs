//! The results of an analysis, as components. They are here so that formats and pictures need no
//! solver.

mod values;

use std::sync::Arc;

use bevy_ecs::prelude::{Component, World};
use purlin_core::internal::{CurrentRevision, Losses, Revision};
use purlin_core::{Along, Entity, Finding, ModelWorld, Result, Store, codes};

pub use self::values::{
    Displacement, Extremes, MemberStation, Reaction, Solution, StoreyResult, StoreyResultInternals,
    SurfaceMesh, SurfaceNode,
};

/// What all the copies of one [`Results`] have in common.
struct Shared {
    /// The cases and combinations, in the order in which the solution numbers them.
    loadings: Vec<Entity>,
    findings: Vec<Finding>,
    solution: Box<dyn Solution>,
}

/// The results of one analysis. It is a component of the Structure, and of each Vertex, member and
/// support that took part; all of them share one copy. They are not saved in RON.
///
/// Any edit makes them stale, and undoing it makes them good again. Stale results refuse to give a
/// number.
#[derive(Component, Clone)]
#[component(immutable)]
pub struct Results {
    shared: Arc<Shared>,
    /// The state of the model that they hold for.
    revision: Revision,
}

impl std::fmt::Debug for Results {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Results")
            .field("loadings", &self.shared.loadings)
            .field("stale", &self.is_stale())
            .finish()
    }
}

impl Results {
    /// The results that a model has, stale or not.
    pub fn of(store: Store<'_>) -> Option<&Self> {
        store.structure().ok()?.aspect()
    }

    /// Adds them to the World that they were worked out from, in place of any earlier ones.
    pub fn attach(&self, world: &mut World) -> Result<()> {
        let store = world.store()?;
        // This refuses stale results, and also current ones that belong to another model.
        if !self.revision.is_that_of(store) {
            let message = "the results are not those of this model as it is now";
            return Err(Finding::error(codes::RESULTS_OUTDATED, message).into());
        }
        let structure = store.structure()?.entity();
        let earlier_holders = Self::of(store).map(|earlier| earlier.shared.solution.elements());
        // A model that has never been solved has no earlier holders, and one that has been
        // despawned since is passed over.
        for holder in earlier_holders.unwrap_or_default() {
            if let Ok(mut holder) = world.get_entity_mut(holder) {
                holder.remove::<Self>();
            }
        }
        let holders = self
            .shared
            .solution
            .elements()
            .into_iter()
            .chain([structure]);
        // This fails only for entities that the host has despawned. The others still get theirs.
        let _despawned = world.try_insert_batch(holders.map(|holder| (holder, self.clone())));
        Ok(())
    }

    /// Puts the reaction sums under one case or combination on the storeys, where files hold them.
    /// That is an edit, but it changes no result. So the same results are attached again, and
    /// returned, as results of the edited model.
    pub fn record_on_storeys(&self, world: &mut World, loading: impl Into<Entity>) -> Result<Self> {
        self.attach(world)?;
        let sums = self.storeys(loading)?;
        world.edit(|tx| {
            // A storey's reaction is the sum over its supports, in the model's axes and with the
            // moment about the origin.
            for sum in sums {
                tx.update(sum.storey, |storey| {
                    storey.reaction_force = Some(sum.reaction.force);
                    storey.reaction_moment = Some(sum.reaction.moment);
                })?;
            }
            Ok(())
        })?;
        let renewed = Self {
            shared: self.shared.clone(),
            revision: world.store()?.revision(),
        };
        renewed.attach(world)?;
        Ok(renewed)
    }

    /// Whether the model has been edited since.
    pub fn is_stale(&self) -> bool {
        !self.revision.is_current()
    }

    /// The cases that were solved, and then the combinations.
    pub fn loadings(&self) -> &[Entity] {
        &self.shared.loadings
    }

    /// What was assumed, held or left out.
    pub fn findings(&self) -> &[Finding] {
        &self.shared.findings
    }

    /// Puts a question to the solution, with the index of a case or combination. Refused if the
    /// results are stale, if that loading was not solved, or if the answer is `None`.
    fn ask<T>(
        &self,
        loading: impl Into<Entity>,
        question: impl FnOnce(&dyn Solution, usize) -> Option<T>,
    ) -> Result<T> {
        if self.is_stale() {
            let message = "the model has been edited since it was solved";
            let finding = Finding::error(codes::RESULTS_OUTDATED, message);
            return Err(finding.hint("solve it again").into());
        }
        let loading = loading.into();
        let Some(index) = self.loadings().iter().position(|solved| *solved == loading) else {
            let message = "this is not a case or combination that was solved";
            return Err(Finding::error(codes::NOT_FOUND, message).into());
        };
        question(&*self.shared.solution, index).ok_or_else(|| {
            let message = "there are no such results for this element, or at this place on it";
            Finding::error(codes::NOT_FOUND, message).into()
        })
    }

    /// The displacement of a Vertex under a case or combination.
    pub fn displacement(
        &self,
        vertex: impl Into<Entity>,
        loading: impl Into<Entity>,
    ) -> Result<Displacement> {
        self.ask(loading, |solution, loading| {
            solution.displacement(vertex.into(), loading)
        })
    }

    /// The reaction of a support of any kind.
    pub fn reaction(
        &self,
        support: impl Into<Entity>,
        loading: impl Into<Entity>,
    ) -> Result<Reaction> {
        self.ask(loading, |solution, loading| {
            solution.reaction(support.into(), loading)
        })
    }

    /// The results along a curve member: at every tenth, on both sides of each joint and point
    /// load, and where a bending moment peaks.
    pub fn member(
        &self,
        member: impl Into<Entity>,
        loading: impl Into<Entity>,
    ) -> Result<Vec<MemberStation>> {
        self.ask(loading, |solution, loading| {
            solution.member(member.into(), loading, None)
        })
    }

    /// The results at one place on a curve member. Where the forces jump, they are the forces just
    /// after the place, or just before it at the member's end.
    pub fn member_at(
        &self,
        member: impl Into<Entity>,
        loading: impl Into<Entity>,
        at: Along,
    ) -> Result<MemberStation> {
        self.ask(loading, |solution, loading| {
            // For one place, the solution gives a list of one station.
            solution.member(member.into(), loading, Some(at))?.pop()
        })
    }

    /// The results over a surface member.
    pub fn surface(
        &self,
        member: impl Into<Entity>,
        loading: impl Into<Entity>,
    ) -> Result<SurfaceMesh> {
        self.ask(loading, |solution, loading| {
            solution.surface(member.into(), loading)
        })
    }

    /// The results of the storeys, from the lowest to the highest.
    pub fn storeys(&self, loading: impl Into<Entity>) -> Result<Vec<StoreyResult>> {
        self.ask(loading, |solution, loading| Some(solution.storeys(loading)))
    }

    /// The extremes over some cases and combinations, and over all of the element: of the six
    /// displacements of a Vertex, the six reactions of a support, the six forces in a curve
    /// member, or the three membrane forces, three moments and two shears in a surface member.
    /// ABS and SRSS terms count with both signs.
    pub fn envelope(
        &self,
        element: impl Into<Entity>,
        loadings: &[Entity],
    ) -> Result<Vec<Extremes>> {
        let element = element.into();
        let mut envelope = Vec::new();
        for &loading in loadings {
            let rows = self.ask(loading, |solution, index| {
                let mut rows = rows_of_values(solution, element, index)?;
                // The opposite has the ABS and SRSS terms with the other sign. The same elements
                // take part in it, so its rows are never missing.
                if let Some(opposite) = solution.opposite(index) {
                    rows.extend(rows_of_values(solution, element, opposite).unwrap_or_default());
                }
                Some(rows)
            })?;
            for row in rows {
                widen(&mut envelope, &row, loading);
            }
        }
        Ok(envelope)
    }
}

/// The values of an element that an envelope covers, under the loading with this index: one row for
/// a Vertex or a support, and one for each station or node of a member. `None` if the element took
/// no part.
fn rows_of_values(
    solution: &dyn Solution,
    element: Entity,
    loading: usize,
) -> Option<Vec<Vec<f64>>> {
    // Each question gives `None` for an element of another kind. Displacements and reactions are in
    // the model's axes, and the forces in a member are in its own.
    if let Some(displacement) = solution.displacement(element, loading) {
        return Some(vec![displacement.to_array().to_vec()]);
    }
    if let Some(reaction) = solution.reaction(element, loading) {
        return Some(vec![reaction.value.to_array().to_vec()]);
    }
    if let Some(stations) = solution.member(element, loading, None) {
        let row = |station: &MemberStation| station.force.to_array().to_vec();
        return Some(stations.iter().map(row).collect());
    }
    let mesh = solution.surface(element, loading)?;
    let row = |node: &SurfaceNode| {
        let membrane = node.membrane.to_array();
        let bending = node.bending.to_array();
        let shear = node.shear.to_array();
        [membrane.as_slice(), &bending, &shear].concat()
    };
    Some(mesh.nodes.iter().map(row).collect())
}

/// Widens each of the extremes to hold its value in a row, which `loading` gives. The first row
/// starts the envelope. On a tie, the earlier loading stays.
fn widen(envelope: &mut Vec<Extremes>, row: &[f64], loading: Entity) {
    for (index, &value) in row.iter().enumerate() {
        let candidate = (value, loading);
        let Some(extremes) = envelope.get_mut(index) else {
            envelope.push(Extremes {
                min: candidate,
                max: candidate,
            });
            continue;
        };
        let (least, _) = extremes.min;
        let (greatest, _) = extremes.max;
        if value < least {
            extremes.min = candidate;
        } else if value > greatest {
            extremes.max = candidate;
        }
    }
}

/// What Purlin's other crates need of [`Results`], and hosts do not.
pub trait ResultsInternals {
    /// The results of the model as it is now.
    fn new(
        store: Store<'_>,
        loadings: Vec<Entity>,
        findings: Vec<Finding>,
        solution: impl Solution + 'static,
    ) -> Self;

    /// The loadings whose results have a sign, and so can be written to a file. The others, which
    /// have ABS or SRSS terms, are noted in `losses`.
    fn signed(&self, losses: &mut Losses) -> Vec<Entity>;
}

impl ResultsInternals for Results {
    fn new(
        store: Store<'_>,
        loadings: Vec<Entity>,
        findings: Vec<Finding>,
        solution: impl Solution + 'static,
    ) -> Self {
        let shared = Shared {
            loadings,
            findings,
            solution: Box::new(solution),
        };
        Self {
            shared: Arc::new(shared),
            revision: store.revision(),
        }
    }

    fn signed(&self, losses: &mut Losses) -> Vec<Entity> {
        let mut signed = Vec::new();
        for (index, &loading) in self.loadings().iter().enumerate() {
            if self.shared.solution.opposite(index).is_some() {
                losses.lose(
                    "results without a sign, as ABS and SRSS terms give",
                    loading,
                );
            } else {
                signed.push(loading);
            }
        }
        signed
    }
}
