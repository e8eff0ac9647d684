//! The total force and moment of loads.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{AnyHandle, Entity, Finding, Handle, NEAR_MISS, Result, Store, View, codes};
use purlin_structure::internal::MEMBERS;
use purlin_structure::{CurveMember, OnStorey, Storey, StructureQueries, SurfaceMember};

use crate::combination::{LoadCombinationInternals, is_well_founded};
use crate::load::{CaseContents, FactoredLoad, case_contents, hosted_loads};
use crate::sampling::{LEAST_MISSED_LENGTH, Sample, Sampler, Slices};
use crate::{
    CurveLoad, CurveLocation, Force, FreeLoad, FreeShape, HostedLoad, LoadCombination, is_load,
};

/// Standard gravity, in m/s².
pub const GRAVITY: f64 = 9.80665;

/// A sum of weights or masses, with their first moment about the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Weighted {
    /// The total, in N or kg.
    pub(crate) sum: f64,
    /// The sum of each weight or mass times its point in the model. Divided by the total, it is
    /// their centre.
    pub(crate) first_moment: DVec3,
}

impl Weighted {
    pub(crate) fn add(&mut self, point: DVec3, weight: f64) {
        self.sum += weight;
        self.first_moment += point * weight;
    }
}

/// Which loads count, and into which slices they are sorted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    /// All of them, in one slice.
    All,
    /// Those on this host, in one slice.
    On(Entity),
    /// All of them, in a slice for each storey from the lowest up, or in one if there are none.
    Storeys,
}

impl Scope {
    /// Whether what is on this host counts.
    fn includes(self, host: Entity) -> bool {
        match self {
            Self::On(only) => only == host,
            Self::All | Self::Storeys => true,
        }
    }
}

/// Works out resultants in the model's axes, about its origin, and remembers each one that it has
/// worked out.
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
    /// From the lowest to the highest.
    pub(crate) storeys: Vec<Handle<Storey>>,
    /// A slice for each storey, reaching half way to its neighbours.
    storey_slices: Slices,
    /// The resultant in each slice, for each loading and scope that has been worked out.
    totals: HashMap<(Entity, Scope), Vec<Force>>,
    /// The mass of the members in each slice, for each scope that has been worked out.
    masses: HashMap<Scope, Vec<Weighted>>,
    findings: Vec<Finding>,
    /// The messages of those findings, so that none is given twice.
    messages: HashSet<String>,
}

impl<'w> Resultants<'w> {
    /// Nothing is worked out until it is asked for.
    pub fn new(store: Store<'w>) -> Self {
        let storeys = store.storeys();
        // Every model has a Structure, so Z is only a fallback.
        let up = store
            .structure()
            .map_or(DVec3::Z, |structure| structure.up.vector());
        let limits = storeys
            .array_windows()
            .map(|[below, above]| 0.5 * (below.elevation + above.elevation))
            .collect();
        Self {
            store,
            storeys: storeys.iter().map(|storey| storey.handle()).collect(),
            storey_slices: Slices { up, limits },
            totals: HashMap::default(),
            masses: HashMap::default(),
            findings: Vec::new(),
            messages: HashSet::default(),
        }
    }

    /// The resultant of a load, group, case or combination, self-weight included.
    pub fn of(&mut self, loading: impl Into<Entity>) -> Result<Force> {
        Ok(self.totals(loading.into(), Scope::All)?[0])
    }

    /// The part of a loading's resultant that is on one member or other host, or on one storey. Its
    /// moment is about the origin too.
    ///
    /// A storey takes what lies between the levels half way to its neighbours, so that columns and
    /// walls are shared. The exception is a level member or other host that is assigned to a
    /// storey: all of it counts in that storey, wherever it lies.
    pub fn on(&mut self, part: impl Into<Entity>, loading: impl Into<Entity>) -> Result<Force> {
        let part = self.store.get(AnyHandle::new(part.into()))?.entity();
        let storey_index = self
            .storeys
            .iter()
            .position(|storey| storey.entity() == part);
        match storey_index {
            Some(index) => Ok(self.totals(loading.into(), Scope::Storeys)?[index]),
            None => Ok(self.totals(loading.into(), Scope::On(part))?[0]),
        }
    }

    /// What has had to be left out or assumed so far.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Keeps a finding, unless there is one with the same message.
    fn note(&mut self, finding: Finding) {
        if self.messages.insert(finding.message.clone()) {
            self.findings.push(finding);
        }
    }

    /// How many slices a scope has, which is at least one.
    pub(crate) fn slice_count(&self, scope: Scope) -> usize {
        if scope == Scope::Storeys {
            self.storeys.len().max(1)
        } else {
            1
        }
    }

    /// The resultant about the origin of a load, group, case or combination, in each slice of a
    /// scope. It is worked out once.
    fn totals(&mut self, loading: Entity, scope: Scope) -> Result<Vec<Force>> {
        if let Some(totals) = self.totals.get(&(loading, scope)) {
            return Ok(totals.clone());
        }
        let totals = if let Some(combination) = self.store.cast::<LoadCombination>(loading) {
            self.totals_of_combination(combination, scope)?
        } else if is_load(self.store, loading) {
            self.totals_of_loads(
                &[FactoredLoad {
                    load: loading,
                    factor: 1.0,
                }],
                scope,
            )?
        } else {
            self.totals_of_case_or_group(loading, scope)?
        };
        self.totals.insert((loading, scope), totals.clone());
        Ok(totals)
    }

    /// The resultant of a combination in each slice. Each of its six components is combined on its
    /// own, from the same component of each term's resultant.
    fn totals_of_combination(
        &mut self,
        combination: View<'_, LoadCombination>,
        scope: Scope,
    ) -> Result<Vec<Force>> {
        // Inside a transaction, the rules have not yet refused a cycle.
        is_well_founded(combination)?;
        if combination.envelope {
            let message = format!(
                "{combination} is for a design code or an envelope to expand; its terms are only \
                 added up"
            );
            let warning = Finding::warning(codes::COMBINATION_NOT_EXPANDED, message);
            self.note(warning.about(self.store, combination));
        }
        let mut totals_of_terms = Vec::new();
        for term in &combination.terms {
            totals_of_terms.push(self.totals(term.of.entity(), scope)?);
        }
        // `combine` applies each term's factor and its rule: a plain sum, ABS or SRSS.
        let combined_in = |slice: usize| {
            Force::from_array(std::array::from_fn(|component| {
                let in_slice = totals_of_terms.iter().map(|totals| totals[slice]);
                combination.combine(in_slice.map(|total| total.to_array()[component]))
            }))
        };
        Ok((0..self.slice_count(scope)).map(combined_in).collect())
    }

    /// The resultant about the origin, in each slice, of the loads and the self-weight of a case or
    /// a group.
    fn totals_of_case_or_group(&mut self, container: Entity, scope: Scope) -> Result<Vec<Force>> {
        let CaseContents { self_weight, loads } = case_contents(self.store, container)?;
        let mut totals = self.totals_of_loads(&loads, scope)?;
        if self_weight != DVec3::ZERO {
            for (total, mass) in totals.iter_mut().zip(self.masses(scope)?) {
                // Masses m at points p, under an acceleration a, give the force (Σ m) a and the
                // moment (Σ m p) × a. The self-weight is a in multiples of g.
                let for_unit_gravity = Force {
                    force: self_weight * mass.sum,
                    moment: mass.first_moment.cross(self_weight),
                };
                *total += for_unit_gravity * GRAVITY;
            }
        }
        Ok(totals)
    }

    /// The resultant about the origin, in each slice, of some loads that each have a factor.
    fn totals_of_loads(&mut self, loads: &[FactoredLoad], scope: Scope) -> Result<Vec<Force>> {
        let mut totals = vec![Force::ZERO; self.slice_count(scope)];
        for &FactoredLoad { load, factor } in loads {
            // A sample is in the model's axes, and its point is its arm from the origin.
            self.sample_load(load, scope, &mut |_host, sample| {
                totals[sample.slice] += sample.force.at_arm(sample.point) * factor;
            })?;
        }
        Ok(totals)
    }

    /// The mass in kg of the members in each slice of a scope. It is worked out once.
    fn masses(&mut self, scope: Scope) -> Result<Vec<Weighted>> {
        if let Some(masses) = self.masses.get(&scope) {
            return Ok(masses.clone());
        }
        let members: Vec<Entity> = match scope {
            Scope::On(host) if MEMBERS.contains(&self.store.kind(host)) => vec![host],
            // Only curve and surface members have mass.
            Scope::On(_) => Vec::new(),
            Scope::All | Scope::Storeys => all_members(self.store).collect(),
        };
        let mut masses = vec![Weighted::default(); self.slice_count(scope)];
        for member in members {
            self.sample_mass(member, scope, |slice, point, mass| {
                masses[slice].add(point, mass);
            })?;
        }
        self.masses.insert(scope, masses.clone());
        Ok(masses)
    }

    /// Gives `emit` the slice, the point and the mass in kg of each sample of a member.
    pub(crate) fn sample_mass(
        &mut self,
        member: Entity,
        scope: Scope,
        mut emit: impl FnMut(usize, DVec3, f64),
    ) -> Result<()> {
        // The sampler gives a mass as a force along X.
        let mut emit_mass = |sample: Sample| emit(sample.slice, sample.point, sample.force.force.x);
        self.with_sampler(member, scope, &mut emit_mass, |sampler| {
            sampler.sample_mass(member)
        })
    }

    /// Gives `emit` the host and each sample of a load that is in a scope, and notes a warning if
    /// the load misses its surface.
    pub(crate) fn sample_load(
        &mut self,
        load: Entity,
        scope: Scope,
        emit: &mut dyn FnMut(Entity, Sample),
    ) -> Result<()> {
        let store = self.store;
        // A hosted load is its own one part. A free load has a part for each place where it meets a
        // surface, and a thermal load or a support displacement has none.
        let parts = hosted_loads(store, load)?;
        let free_load = store.cast::<FreeLoad>(load);
        let mut missed = free_load.is_some_and(|free| free_load_misses(&free, &parts));
        for part in &parts {
            let host = part.host().entity();
            if scope.includes(host) {
                self.with_sampler(host, scope, &mut |sample| emit(host, sample), |sampler| {
                    sampler.sample_load(part)?;
                    // It is set if some of a point or line load, or all of a surface load, fell in
                    // an opening or beyond its surface.
                    missed |= sampler.missed;
                    Ok(())
                })?;
            }
        }
        if missed {
            let message = format!(
                "{} falls, all or in part, in an opening or where there is no surface, and does \
                 not act there",
                store.describe(load)
            );
            self.note(Finding::warning(codes::LOAD_MISSES, message).about(store, load));
        }
        Ok(())
    }

    /// Runs `job` with a sampler for one host, whose samples go to `emit` with their slices in this
    /// scope. Whatever was not known of the host is then noted.
    fn with_sampler(
        &mut self,
        host: Entity,
        scope: Scope,
        emit: &mut dyn FnMut(Sample),
        job: impl FnOnce(&mut Sampler) -> Result<()>,
    ) -> Result<()> {
        // A host that goes whole into one slice need not be cut at the limits.
        let only_slice = match scope {
            Scope::Storeys => self.assigned_storey(host)?,
            Scope::All | Scope::On(_) => Some(0),
        };
        // The default has no limits, so it is one slice.
        let uncut = Slices::default();
        let slices = if only_slice.is_some() {
            &uncut
        } else {
            &self.storey_slices
        };
        let mut emit_in_slice = |sample: Sample| {
            let slice = only_slice.unwrap_or(sample.slice);
            emit(Sample { slice, ..sample });
        };
        let mut sampler = Sampler::new(self.store, slices, &mut emit_in_slice);
        job(&mut sampler)?;
        for warning in sampler.into_warnings(host) {
            self.note(warning);
        }
        Ok(())
    }

    /// The index of the storey that a level host is assigned to. `None` if it is assigned to none,
    /// or if the heights of its Vertices differ by more than the near-miss length, 50 mm.
    fn assigned_storey(&self, host: Entity) -> Result<Option<usize>> {
        let Some(assignment) = self.store.cast::<OnStorey>(host) else {
            return Ok(None);
        };
        let OnStorey(assigned) = assignment.value();
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        for vertex in self.store.extent(host)?.vertices {
            let height = self.store.get(vertex)?.point.dot(self.storey_slices.up);
            lowest = lowest.min(height);
            highest = highest.max(height);
        }
        if highest - lowest <= NEAR_MISS {
            Ok(self.storeys.iter().position(|storey| storey == assigned))
        } else {
            Ok(None)
        }
    }
}

/// The curve members, and then the surface members.
pub(crate) fn all_members(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let curve_members = store.all::<CurveMember>().map(Entity::from);
    curve_members.chain(store.all::<SurfaceMember>().map(Entity::from))
}

/// Whether a free load misses, given the hosted loads that it comes to. A line misses if they leave
/// out more than 10 µm of its length. A point or an area misses only if there are no hosted loads
/// at all.
fn free_load_misses(load: &FreeLoad, parts: &[HostedLoad]) -> bool {
    let FreeShape::Line(trace, _) = &load.shape else {
        return parts.is_empty();
    };
    // This cannot fail here, since the hosted loads were made from the same chain.
    let Ok(line) = trace.chain() else {
        return false;
    };
    let acting_length: f64 = parts.iter().map(length_on_surface).sum();
    line.length() - acting_length > LEAST_MISSED_LENGTH
}

/// The length in metres of a load along a line on a surface. It is zero for any other load, and for
/// a line whose geometry cannot be made.
fn length_on_surface(load: &HostedLoad) -> f64 {
    if let HostedLoad::Curve(CurveLoad { at, .. }) = load
        && let CurveLocation::Surface(trace) = at
        && let Ok(line) = trace.chain()
    {
        line.length()
    } else {
        0.0
    }
}

/// What Purlin's other crates need of [`Resultants`], and hosts do not.
pub trait ResultantsInternals {
    /// The resultant of a load that need not be in the model.
    fn of_hosted(&mut self, load: &HostedLoad) -> Result<Force>;
}

impl ResultantsInternals for Resultants<'_> {
    fn of_hosted(&mut self, load: &HostedLoad) -> Result<Force> {
        let mut total = Force::ZERO;
        let mut add = |sample: Sample| total += sample.force.at_arm(sample.point);
        let host = load.host().entity();
        self.with_sampler(host, Scope::All, &mut add, |sampler| {
            sampler.sample_load(load)
        })?;
        Ok(total)
    }
}
