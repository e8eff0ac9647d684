//! The results of an analysis, as components. They are here so that formats and pictures need no
//! solver.

use std::sync::Arc;

use bevy_ecs::prelude::{Component, World};
use glam::{DVec2, DVec3};
use purlin_core::internal::{CurrentRevision, Losses, Revision};
use purlin_core::{Along, Axes, Entity, Finding, Handle, ModelWorld, Result, Store, codes};
use purlin_structure::Storey;

use crate::Force;

/// How far something has moved and turned, in the model's axes, in metres and radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Displacement {
    /// How far it has moved.
    pub translation: DVec3,
    /// How far it has turned about each axis.
    pub rotation: DVec3,
}

impl Displacement {
    /// Translations, then rotations.
    pub fn to_array(self) -> [f64; 6] {
        Force {
            force: self.translation,
            moment: self.rotation,
        }
        .to_array()
    }
}

/// What a support puts on the structure, in the model's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The support's point, or the middle of its line or surface.
    pub at: DVec3,
    /// The force, and the moment about that point.
    pub value: Force,
}

/// The results at one section of a curve member.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MemberStation {
    /// The distance from the member's start. Where the forces jump, two stations have the same.
    pub distance: f64,
    /// The point on the Wire.
    pub point: DVec3,
    /// R, S and T there.
    pub axes: Axes,
    /// What the rest of the member puts on the part before the section, at its centroid, along and
    /// about R, S and T. So tension is positive, and a positive moment about S stretches the
    /// top.
    pub force: Force,
    /// The displacement of the point.
    pub displacement: Displacement,
}

/// The results at one node of a surface member's mesh. Forces are for each metre, in the member's
/// axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceNode {
    /// Where it is.
    pub point: DVec3,
    /// Its displacement.
    pub displacement: Displacement,
    /// The forces in the plane: along R, along S, and the shear. Tension is positive.
    pub membrane: DVec3,
    /// The moments of those stresses about the middle of the thickness. A positive one stretches
    /// the top.
    pub bending: DVec3,
    /// The forces along T on the cuts that face R and S.
    pub shear: DVec2,
}

/// The results of a surface member.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceMesh {
    /// The nodes. Each Face has its own, since forces can jump at an Edge.
    pub nodes: Vec<SurfaceNode>,
    /// Places among the nodes, anticlockwise about T.
    pub triangles: Vec<[u32; 3]>,
    /// False if the member works only in its plane, so that its movement across that is not known.
    pub bends: bool,
}

/// The results of one storey, in the model's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyResult {
    /// The storey.
    pub storey: Handle<Storey>,
    /// The six sums of the reactions of its supports, with moments about the origin.
    pub reaction: Force,
    /// The force that comes down to its level and is applied on it, which what is below must
    /// carry.
    pub shear: DVec3,
    /// Along each axis, the greatest movement of a Vertex on its level against the one below it on
    /// the level below. `None` if no two are above each other or on one member.
    pub drift: Option<DVec3>,
}

/// What Purlin's other crates need of a [`StoreyResult`], and hosts do not.
pub trait StoreyResultInternals {
    /// The results of a storey.
    fn new(storey: Handle<Storey>, reaction: Force, shear: DVec3, drift: Option<DVec3>) -> Self;
}

impl StoreyResultInternals for StoreyResult {
    fn new(storey: Handle<Storey>, reaction: Force, shear: DVec3, drift: Option<DVec3>) -> Self {
        Self {
            storey,
            reaction,
            shear,
            drift,
        }
    }
}

/// The least and the greatest of one value, each with the case or combination that gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extremes {
    /// The least.
    pub min: (f64, Entity),
    /// The greatest.
    pub max: (f64, Entity),
}

/// What a solver leaves. Loadings are given by their places, and `None` says that the element took
/// no part.
pub trait Solution: Send + Sync {
    /// How a Vertex moves.
    fn displacement(&self, vertex: Entity, loading: usize) -> Option<Displacement>;
    /// What a support does to the structure.
    fn reaction(&self, support: Entity, loading: usize) -> Option<Reaction>;
    /// At one place, or else at all that matter.
    fn member(
        &self,
        member: Entity,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>>;
    /// The mesh of a surface member, with its values.
    fn surface(&self, member: Entity, loading: usize) -> Option<SurfaceMesh>;
    /// The sums of each storey.
    fn storeys(&self, loading: usize) -> Vec<StoreyResult>;
    /// The same loading with its ABS and SRSS terms the other way, if it has any.
    fn opposite(&self, loading: usize) -> Option<usize>;
    /// The Vertices, members and supports that took part.
    fn elements(&self) -> Vec<Entity>;
}

struct Shared {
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
pub struct Results(Arc<Shared>, Revision);

impl std::fmt::Debug for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Results")
            .field("loadings", &self.0.loadings)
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
        if !self.1.is_that_of(store) {
            return Err(Finding::error(
                codes::RESULTS_OUTDATED,
                "the results are not those of this model as it is now",
            )
            .into());
        }
        let (root, old) = (
            store.structure()?.entity(),
            Self::of(store).map(|old| old.0.solution.elements()),
        );
        for entity in old.into_iter().flatten() {
            world
                .get_entity_mut(entity)
                .into_iter()
                .for_each(|mut entity| _ = entity.remove::<Self>());
        }
        let elements = self.0.solution.elements().into_iter().chain([root]);
        let _despawned_by_the_host =
            world.try_insert_batch(elements.map(|entity| (entity, self.clone())));
        Ok(())
    }

    /// Puts the reaction sums under one case or combination on the storeys, where files hold them.
    /// That is an edit, but one that changes no result, so these are returned and attached as
    /// results of the model after it.
    pub fn record_on_storeys(&self, world: &mut World, loading: impl Into<Entity>) -> Result<Self> {
        let sums = self.attach(world).and_then(|()| self.storeys(loading))?;
        let record = |tx: &mut purlin_core::Transaction,
                      StoreyResult {
                          storey, reaction, ..
                      }: StoreyResult| {
            tx.update(storey, |own| {
                (own.reaction_force, own.reaction_moment) =
                    (Some(reaction.force), Some(reaction.moment));
            })
        };
        world.edit(|tx| sums.into_iter().try_for_each(|sum| record(tx, sum)))?;
        let renewed = Self(self.0.clone(), world.store()?.revision());
        renewed.attach(world).map(|()| renewed)
    }

    /// Whether the model has been edited since.
    pub fn is_stale(&self) -> bool {
        !self.1.is_current()
    }

    /// The cases that were solved, and then the combinations.
    pub fn loadings(&self) -> &[Entity] {
        &self.0.loadings
    }

    /// What was assumed, held or left out.
    pub fn findings(&self) -> &[Finding] {
        &self.0.findings
    }

    fn ask<T>(
        &self,
        loading: impl Into<Entity>,
        ask: impl FnOnce(&dyn Solution, usize) -> Option<T>,
    ) -> Result<T> {
        if self.is_stale() {
            let finding = Finding::error(
                codes::RESULTS_OUTDATED,
                "the model has been edited since it was solved",
            );
            return Err(finding.hint("solve it again").into());
        }
        let loading = loading.into();
        let place = self.0.loadings.iter().position(|own| *own == loading);
        let place = place.ok_or_else(|| {
            Finding::error(
                codes::NOT_FOUND,
                "this is not a case or combination that was solved",
            )
        })?;
        let none = || {
            Finding::error(
                codes::NOT_FOUND,
                "there are no such results for this element, or at this place on it",
            )
        };
        ask(&*self.0.solution, place).ok_or_else(|| none().into())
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

    /// The results at one place on a curve member. Where the forces jump, they are those just after
    /// it.
    pub fn member_at(
        &self,
        member: impl Into<Entity>,
        loading: impl Into<Entity>,
        at: Along,
    ) -> Result<MemberStation> {
        self.ask(loading, |solution, loading| {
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
        let (element, mut envelope) = (element.into(), Vec::<Extremes>::new());
        for &loading in loadings {
            let rows: Vec<Vec<f64>> = self.ask(loading, |solution, at| {
                let of_node = |n: &SurfaceNode| {
                    [
                        &n.membrane.to_array()[..],
                        &n.bending.to_array(),
                        &n.shear.to_array(),
                    ]
                    .concat()
                };
                let of_station = |station: &MemberStation| station.force.to_array().to_vec();
                let rows = |at| {
                    None.or_else(|| {
                        Some(vec![
                            solution.displacement(element, at)?.to_array().to_vec(),
                        ])
                    })
                    .or_else(|| {
                        Some(vec![
                            solution.reaction(element, at)?.value.to_array().to_vec(),
                        ])
                    })
                    .or_else(|| {
                        Some(
                            solution
                                .member(element, at, None)?
                                .iter()
                                .map(of_station)
                                .collect(),
                        )
                    })
                    .or_else(|| {
                        Some(
                            solution
                                .surface(element, at)?
                                .nodes
                                .iter()
                                .map(of_node)
                                .collect(),
                        )
                    })
                };
                Some(
                    [
                        rows(at)?,
                        solution.opposite(at).and_then(rows).unwrap_or_default(),
                    ]
                    .concat(),
                )
            })?;
            for (index, value) in rows.into_iter().flat_map(|row| row.into_iter().enumerate()) {
                match envelope.get_mut(index) {
                    Some(own) if value < own.min.0 => own.min = (value, loading),
                    Some(own) if value > own.max.0 => own.max = (value, loading),
                    Some(_) => {}
                    None => envelope.push(Extremes {
                        min: (value, loading),
                        max: (value, loading),
                    }),
                }
            }
        }
        Ok(envelope)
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

    /// The loadings whose results have a sign, for a file. The others, which have ABS or SRSS
    /// terms, are lost.
    fn signed(&self, losses: &mut Losses) -> Vec<Entity>;
}

impl ResultsInternals for Results {
    fn new(
        store: Store<'_>,
        loadings: Vec<Entity>,
        findings: Vec<Finding>,
        solution: impl Solution + 'static,
    ) -> Self {
        Self(
            Arc::new(Shared {
                loadings,
                findings,
                solution: Box::new(solution),
            }),
            store.revision(),
        )
    }

    fn signed(&self, losses: &mut Losses) -> Vec<Entity> {
        let mut signed = Vec::new();
        for (place, loading) in self.loadings().iter().enumerate() {
            match self.0.solution.opposite(place) {
                None => signed.push(*loading),
                Some(_) => losses.lose(
                    "results without a sign, as ABS and SRSS terms give",
                    *loading,
                ),
            }
        }
        signed
    }
}
