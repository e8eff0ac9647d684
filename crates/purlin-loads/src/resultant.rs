//! The total force and moment of loads.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{AnyHandle, Entity, Finding, Handle, NEAR_MISS, Result, Store, codes};
use purlin_structure::{CurveMember, OnStorey, Storey, StructureQueries, SurfaceMember};

use crate::internal::LoadCombinationInternals;
use crate::sampling::{Sampler, Slices};
use crate::{
    CurveLoad, Force, FreeLoad, FreeShape, HostedLoad, LoadCase, LoadCombination, LoadGroup,
    PointLoad, SurfaceLoad,
};

/// Standard gravity, in m/s².
pub const GRAVITY: f64 = 9.80665;

/// A sum of weights or masses, and of each times its position.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Weighted {
    pub(crate) sum: f64,
    pub(crate) first_moment: DVec3,
}

impl Weighted {
    pub(crate) fn add(&mut self, point: DVec3, weight: f64) {
        self.sum += weight;
        self.first_moment += point * weight;
    }
}

/// Which loads count, and how they are sorted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    All,
    On(Entity),
    Storeys,
}

/// Works out resultants in the model's axes, about its origin, and remembers those that it has.
///
/// They are exact on straight members and converged to about 1e-12 on curved ones. Whatever had to
/// be left out, such as the weight of a member without a section, is in
/// [`findings`](Self::findings).
///
/// ```
/// # use purlin_loads::*;
/// # fn total(store: purlin_core::Store<'_>) -> purlin_core::Result<Force> {
/// Resultants::new(store).of(store.find::<LoadCase>("Wind")?)
/// # }
/// ```
pub struct Resultants<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) storeys: Vec<Handle<Storey>>,
    slices: Slices,
    totals: HashMap<(Entity, Scope), Vec<Force>>,
    masses: HashMap<Scope, Vec<Weighted>>,
    findings: Vec<Finding>,
    said: HashSet<String>,
}

/// A load as loads with hosts: itself, or what a free load comes to. One that has no resultant
/// gives none.
pub fn hosted(store: Store<'_>, load: Entity) -> Result<Vec<HostedLoad>> {
    let point = store
        .cast::<PointLoad>(load)
        .map(|load| HostedLoad::Point(load.value().clone()));
    let curve = || {
        store
            .cast::<CurveLoad>(load)
            .map(|load| HostedLoad::Curve(load.value().clone()))
    };
    let surface = || {
        store
            .cast::<SurfaceLoad>(load)
            .map(|load| HostedLoad::Surface(load.value().clone()))
    };
    match point.or_else(curve).or_else(surface) {
        Some(load) => Ok(vec![load]),
        None => store
            .cast::<FreeLoad>(load)
            .map_or(Ok(Vec::new()), |free| free.resolve(store)),
    }
}

/// The self-weight of a case or group, and its loads and those of its groups, each with its factor.
pub fn contents(store: Store<'_>, container: Entity) -> Result<(DVec3, Vec<(Entity, f64)>)> {
    let loads = |container: Entity, factor: f64| {
        store
            .users(container)
            .filter(move |user| crate::is_load(store, *user))
            .map(move |load| (load, factor))
    };
    if let Some(group) = store.cast::<LoadGroup>(container) {
        return Ok((group.self_weight, loads(container, 1.0).collect()));
    }
    let case = store.get::<LoadCase>(Handle::new(container))?;
    let (mut self_weight, mut all) = (case.self_weight, loads(container, 1.0).collect::<Vec<_>>());
    for (group, factor) in &case.groups {
        self_weight += store.get(*group)?.self_weight * factor;
        all.extend(loads(group.entity(), *factor));
    }
    Ok((self_weight, all))
}

impl<'w> Resultants<'w> {
    /// Nothing is worked out until it is asked for.
    pub fn new(store: Store<'w>) -> Self {
        let storeys = store.storeys();
        let limits = storeys
            .array_windows()
            .map(|[below, above]| 0.5 * (below.elevation + above.elevation))
            .collect();
        let slices = Slices {
            up: store
                .structure()
                .map_or(DVec3::Z, |structure| structure.up.vector()),
            limits,
        };
        let (storeys, (totals, masses, findings, said)) = (
            storeys.iter().map(|storey| storey.handle()).collect(),
            Default::default(),
        );
        Self {
            store,
            storeys,
            slices,
            totals,
            masses,
            findings,
            said,
        }
    }

    /// The resultant of a load, group, case or combination, self-weight included.
    pub fn of(&mut self, loading: impl Into<Entity>) -> Result<Force> {
        Ok(self.sorted(loading.into(), Scope::All)?[0])
    }

    /// The part of it that is on one member or other host, or on one storey.
    ///
    /// A storey takes what lies between the levels half way to its neighbours, so that columns and
    /// walls are shared. Only a level member that is assigned to another storey goes, whole,
    /// with that one.
    pub fn on(&mut self, part: impl Into<Entity>, loading: impl Into<Entity>) -> Result<Force> {
        let part = self.store.get(AnyHandle::new(part.into()))?.entity();
        Ok(
            match self
                .storeys
                .iter()
                .position(|storey| storey.entity() == part)
            {
                Some(storey) => self.sorted(loading.into(), Scope::Storeys)?[storey],
                None => self.sorted(loading.into(), Scope::On(part))?[0],
            },
        )
    }

    /// What has had to be left out or assumed so far.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    fn note(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.findings.extend(
            findings
                .into_iter()
                .filter(|finding| self.said.insert(finding.message.clone())),
        );
    }

    fn width(&self, scope: Scope) -> usize {
        if scope == Scope::Storeys {
            self.storeys.len().max(1)
        } else {
            1
        }
    }

    fn sorted(&mut self, loading: Entity, scope: Scope) -> Result<Vec<Force>> {
        if let Some(known) = self.totals.get(&(loading, scope)) {
            return Ok(known.clone());
        }
        let (store, mut totals) = (self.store, vec![Force::ZERO; self.width(scope)]);
        if let Some(combination) = store.cast::<LoadCombination>(loading) {
            // Inside a transaction, the rules have not yet refused a cycle.
            crate::case::is_well_founded(combination)?;
            if combination.envelope {
                let message = format!(
                    "{combination} is for a design code or an envelope to expand; its terms are \
                     only added up"
                );
                self.note([Finding::warning(codes::COMBINATION_NOT_EXPANDED, message)
                    .about(store, combination)]);
            }
            let terms = combination
                .terms
                .iter()
                .map(|term| self.sorted(term.of.entity(), scope))
                .collect::<Result<Vec<_>>>()?;
            for (index, total) in totals.iter_mut().enumerate() {
                let combined =
                    |of: fn(&Force) -> DVec3| {
                        DVec3::from([0, 1, 2].map(|axis| {
                            combination.combine(terms.iter().map(|t| of(&t[index])[axis]))
                        }))
                    };
                *total = Force {
                    force: combined(|value| value.force),
                    moment: combined(|value| value.moment),
                };
            }
        } else {
            let (self_weight, loads) = if crate::is_load(store, loading) {
                (DVec3::ZERO, vec![(loading, 1.0)])
            } else {
                contents(store, loading)?
            };
            for (load, factor) in loads {
                self.sample_load(load, scope, &mut |_, index, point, force| {
                    totals[index] += force.at_arm(point) * factor;
                })?;
            }
            if self_weight != DVec3::ZERO {
                for (total, mass) in totals.iter_mut().zip(self.mass(scope)?) {
                    *total += Force {
                        force: self_weight * mass.sum,
                        moment: mass.first_moment.cross(self_weight),
                    } * GRAVITY;
                }
            }
        }
        self.totals.insert((loading, scope), totals.clone());
        Ok(totals)
    }

    fn mass(&mut self, scope: Scope) -> Result<Vec<Weighted>> {
        if !self.masses.contains_key(&scope) {
            let (store, mut masses) = (self.store, vec![Weighted::default(); self.width(scope)]);
            let members: Vec<Entity> = match scope {
                Scope::On(host) => [host]
                    .into_iter()
                    .filter(|host| purlin_structure::internal::MEMBERS.contains(&store.kind(*host)))
                    .collect(),
                _ => store
                    .all::<CurveMember>()
                    .map(Entity::from)
                    .chain(store.all::<SurfaceMember>().map(Entity::from))
                    .collect(),
            };
            for member in members {
                self.sample(
                    member,
                    scope,
                    &mut |index, point, mass| masses[index].add(point, mass.force.x),
                    |sampler| sampler.mass(member),
                )?;
            }
            self.masses.insert(scope, masses);
        }
        Ok(self.masses[&scope].clone())
    }

    pub(crate) fn sample_load(
        &mut self,
        load: Entity,
        scope: Scope,
        emit: &mut dyn FnMut(Entity, usize, DVec3, Force),
    ) -> Result<()> {
        let (store, parts) = (self.store, hosted(self.store, load)?);
        let mut missed = store
            .cast::<FreeLoad>(load)
            .is_some_and(|free| match &free.shape {
                FreeShape::Line(trace, _) => {
                    let length = |part: &HostedLoad| match part {
                        HostedLoad::Curve(CurveLoad {
                            at: crate::CurveLocation::Surface(on),
                            ..
                        }) => on.chain().map_or(0.0, |c| c.length()),
                        _ => 0.0,
                    };
                    trace.chain().is_ok_and(|whole| {
                        whole.length() - parts.iter().map(length).sum::<f64>() > 1e-5
                    })
                }
                _ => parts.is_empty(),
            });
        for part in parts
            .iter()
            .filter(|part| !matches!(scope, Scope::On(host) if host != part.host().entity()))
        {
            let emit = &mut |slice, point, force| emit(part.host().entity(), slice, point, force);
            missed |= self.sample(part.host().entity(), scope, emit, |sampler| {
                sampler.load(part)
            })?;
        }
        let message = || {
            format!(
                "{} falls, all or in part, in an opening or where there is no surface, and does \
                 not act there",
                store.describe(load)
            )
        };
        self.note(
            missed.then(|| Finding::warning(codes::LOAD_MISSES, message()).about(store, load)),
        );
        Ok(())
    }

    /// Returns whether some of a load missed its host.
    pub(crate) fn sample(
        &mut self,
        host: Entity,
        scope: Scope,
        emit: &mut dyn FnMut(usize, DVec3, Force),
        job: impl FnOnce(&mut Sampler) -> Result<()>,
    ) -> Result<bool> {
        let (whole, assigned) = (
            Slices::default(),
            if scope == Scope::Storeys {
                self.assigned_level(host)?
            } else {
                Some(0)
            },
        );
        let emit = &mut |slice: usize, point: DVec3, force: Force| {
            emit(assigned.unwrap_or(slice), point, force);
        };
        let slices = if assigned.is_some() {
            &whole
        } else {
            &self.slices
        };
        let mut sampler = Sampler {
            store: self.store,
            slices,
            emit,
            gaps: Vec::new(),
            missed: false,
            cuts: &[],
        };
        job(&mut sampler)?;
        let (gaps, missed) = (sampler.take_gaps(host), sampler.missed);
        self.note(gaps);
        Ok(missed)
    }

    /// The place of the storey that a level host is assigned to.
    fn assigned_level(&self, host: Entity) -> Result<Option<usize>> {
        let Some(assigned) = self.store.cast::<OnStorey>(host) else {
            return Ok(None);
        };
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for vertex in self.store.extent(host)?.vertices {
            let height = self.store.get(vertex)?.point.dot(self.slices.up);
            (low, high) = (low.min(height), high.max(height));
        }
        Ok(self
            .storeys
            .iter()
            .position(|storey| *storey == assigned.0)
            .filter(|_| high - low <= NEAR_MISS))
    }
}

/// What Purlin's other crates need of [`Resultants`], and hosts do not.
pub trait ResultantsInternals {
    /// The resultant of a load that need not be in the model.
    fn of_hosted(&mut self, load: &HostedLoad) -> Result<Force>;
}

impl<'w> ResultantsInternals for Resultants<'w> {
    fn of_hosted(&mut self, load: &HostedLoad) -> Result<Force> {
        let mut total = Force::ZERO;
        self.sample(
            load.host().entity(),
            Scope::All,
            &mut |_, point, force| total += force.at_arm(point),
            |sampler| sampler.load(load),
        )?;
        Ok(total)
    }
}

/// Warns of loads on surfaces that miss them.
pub fn misses(store: Store<'_>) -> Vec<Finding> {
    let points = store
        .all::<PointLoad>()
        .filter(|load| matches!(load.at, crate::PointLocation::Surface(_)))
        .map(Entity::from);
    let lines = store
        .all::<CurveLoad>()
        .filter(|load| matches!(load.at, crate::CurveLocation::Surface(_)))
        .map(Entity::from);
    let areas = store
        .all::<SurfaceLoad>()
        .filter(|load| load.within.is_some())
        .map(Entity::from);
    let (mut resultants, mut findings) = (Resultants::new(store), Vec::new());
    for load in points
        .chain(lines)
        .chain(areas)
        .chain(store.all::<FreeLoad>().map(Entity::from))
    {
        findings.extend(
            resultants
                .of(load)
                .err()
                .into_iter()
                .flat_map(purlin_core::Error::into_findings),
        );
    }
    findings.extend(
        resultants
            .findings
            .into_iter()
            .filter(|finding| finding.code == codes::LOAD_MISSES),
    );
    findings
}
