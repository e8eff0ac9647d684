//! Load groups, cases and combinations.

use bevy_ecs::component::Component;
use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{
    AnyHandle, Context, Element, Entity, Finding, Follow, Handle, Links, Motion, Result, Store,
    View, codes,
};
use purlin_structure::internal::finite;
use serde::{Deserialize, Serialize};

/// Where the loads of a case or group come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum LoadType {
    #[default]
    Unset,
    Other,
    Blast,
    DeadUnspecified,
    DeadStructure,
    DeadSuperimposed,
    DeadConstruction,
    EarthPressureUnspecified,
    EarthPressureService,
    EarthPressureUltimate,
    Equipment,
    FloorUnspecified,
    FloorConstruction,
    FloorResidential,
    FloorOffice,
    FloorAssembly,
    FloorStorage,
    FloorRetail,
    FluidUnspecified,
    FluidContained,
    FluidUncontained,
    GroundWaterPressure,
    Hydrodynamic,
    Hydrostatic,
    Ice,
    MechanicalVibration,
    Notional,
    ParkingUnspecified,
    ParkingLight,
    ParkingHeavy,
    PostTensioning,
    PostTensioningRestraint,
    Hyperstatic,
    RoofUnspecified,
    RoofAccess,
    RoofRain,
    RoofSnowUnspecified,
    RoofSnowUniform,
    RoofSnowDrift,
    SeismicUnspecified,
    SeismicService,
    SeismicUltimate,
    Settlement,
    Shrinkage,
    Thermal,
    TimeHistory,
    WindUnspecified,
    WindService,
    WindUltimate,
}

/// Loads that can be part of several cases. Its loads are deleted with it.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadGroup {
    /// Where its loads come from.
    #[serde(skip_serializing_if = "is_default")]
    pub load_type: LoadType,
    /// The acceleration that acts on the mass of all members, in multiples of g.
    #[serde(skip_serializing_if = "is_default")]
    pub self_weight: DVec3,
}

impl Element for LoadGroup {
    const KIND: &'static str = "LoadGroup";
}

impl Follow for LoadGroup {
    fn validate(&self) -> Result<()> {
        finite("the self-weight", self.self_weight.to_array())
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: motion.vector(self.self_weight),
            ..*self
        }))
    }
}

/// The groups whose loads count in no case.
pub(crate) fn unused_groups(store: Store<'_>) -> Vec<Finding> {
    let is_idle = |group: &View<LoadGroup>| {
        let has_loads = group.self_weight != DVec3::ZERO
            || store.users(*group).any(|user| crate::is_load(store, user));
        has_loads && group.users::<LoadCase>().next().is_none()
    };
    let finding = |group: View<LoadGroup>| {
        let finding = Finding::warning(
            codes::UNUSED_GROUP,
            format!("{group} is in no case, so its loads count nowhere"),
        );
        finding
            .about(store, group)
            .hint("add it to the groups of a case")
    };
    store
        .all::<LoadGroup>()
        .filter(is_idle)
        .map(finding)
        .collect()
}

/// Loads that act together. Its loads are deleted with it.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadCase {
    /// Where its loads come from.
    #[serde(skip_serializing_if = "is_default")]
    pub load_type: LoadType,
    /// The acceleration that acts on the mass of all members, in multiples of g: (0, 0, -1) for
    /// self-weight if Z is up.
    #[serde(skip_serializing_if = "is_default")]
    pub self_weight: DVec3,
    /// The groups that it includes, each with a factor.
    #[serde(skip_serializing_if = "is_default")]
    pub groups: Vec<(Handle<LoadGroup>, f64)>,
}

impl LoadCase {
    /// A case with no self-weight.
    pub fn new(load_type: LoadType) -> Self {
        Self {
            load_type,
            ..Self::default()
        }
    }

    /// The weight of the structure, given the direction in which things fall.
    pub fn self_weight(down: impl Into<DVec3>) -> Self {
        Self {
            self_weight: down.into(),
            ..Self::new(LoadType::DeadStructure)
        }
    }
}

impl Element for LoadCase {
    const KIND: &'static str = "LoadCase";
}

impl Follow for LoadCase {
    fn links(&mut self, links: &mut Links) {
        self.groups
            .iter_mut()
            .for_each(|(group, _)| links.uses(group));
    }

    fn validate(&self) -> Result<()> {
        finite(
            "a factor",
            self.groups
                .iter()
                .map(|(_, factor)| *factor)
                .chain(self.self_weight.to_array()),
        )
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: motion.vector(self.self_weight),
            ..self.clone()
        }))
    }
}

/// How a term enters a combination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CombinationRule {
    /// It is added, times its factor.
    #[default]
    Normal,
    /// Its absolute value is added, times its factor.
    Abs,
    /// It enters, times its factor, the root of the sum of the squares.
    Srss,
}

/// A case or another combination, as part of a combination.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Term {
    /// The case or combination.
    pub of: AnyHandle,
    /// Its factor.
    pub factor: f64,
    /// How it enters.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rule: CombinationRule,
}

impl Term {
    /// A term with any rule.
    pub fn new(of: impl Into<Entity>, factor: f64, rule: CombinationRule) -> Self {
        Self {
            of: AnyHandle::new(of.into()),
            factor,
            rule,
        }
    }
}

/// Cases and combinations that act together. Each value of a result is combined on its own.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadCombination {
    /// Its terms.
    pub terms: Vec<Term>,
    /// The factor on the root of the sum of the squares.
    #[serde(skip_serializing_if = "is_one")]
    pub srss_factor: f64,
    /// Whether it is only a list from which a design code, or an envelope, makes the real
    /// combinations. Purlin knows no codes: it adds the terms as they stand, and says so.
    #[serde(skip_serializing_if = "is_default")]
    pub envelope: bool,
}

fn is_one(factor: &f64) -> bool {
    *factor == 1.0
}

impl Default for LoadCombination {
    fn default() -> Self {
        Self {
            terms: Vec::new(),
            srss_factor: 1.0,
            envelope: false,
        }
    }
}

impl LoadCombination {
    /// The plain sum of cases or combinations, each times a factor.
    pub fn of(terms: impl IntoIterator<Item = (impl Into<Entity>, f64)>) -> Self {
        let terms = terms
            .into_iter()
            .map(|(of, factor)| Term::new(of, factor, CombinationRule::Normal));
        Self {
            terms: terms.collect(),
            ..Self::default()
        }
    }
}

/// What Purlin's other crates need of a [`LoadCombination`], and hosts do not.
pub trait LoadCombinationInternals {
    /// The combined value, given that of each term without its factor.
    fn combine(&self, values: impl IntoIterator<Item = f64>) -> f64;
}

impl LoadCombinationInternals for LoadCombination {
    fn combine(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let (mut sum, mut squares) = (0.0, 0.0);
        for (term, value) in self.terms.iter().zip(values) {
            match term.rule {
                CombinationRule::Normal => sum += term.factor * value,
                CombinationRule::Abs => sum += term.factor * value.abs(),
                CombinationRule::Srss => squares += (term.factor * value).powi(2),
            }
        }
        sum + self.srss_factor * squares.sqrt()
    }
}

impl Element for LoadCombination {
    const KIND: &'static str = "LoadCombination";
}

impl Follow for LoadCombination {
    fn links(&mut self, links: &mut Links) {
        self.terms
            .iter_mut()
            .for_each(|term| links.uses(&mut term.of));
    }

    fn validate(&self) -> Result<()> {
        finite(
            "a factor",
            self.terms
                .iter()
                .map(|term| term.factor)
                .chain([self.srss_factor]),
        )
    }
}

/// How deep combinations may be nested. It bounds the recursion of all that evaluates them.
const DEEPEST: usize = 64;

/// Its terms are cases and combinations, and none leads back to it.
pub fn is_well_founded(combination: View<'_, LoadCombination>) -> Result<()> {
    let store = combination.store();
    if let Some(term) = combination
        .terms
        .iter()
        .find(|t| ![LoadCase::KIND, LoadCombination::KIND].contains(&store.kind(t.of)))
    {
        let what = format!(
            "includes {}, which is neither a case nor a combination",
            store.describe(term.of)
        );
        return Err(combination.error(codes::WRONG_KIND, what).into());
    }
    let mut level = vec![combination];
    for _ in 0..DEEPEST {
        let mut seen = HashSet::default();
        let terms = level.iter().flat_map(|outer| {
            outer
                .value()
                .terms
                .iter()
                .map(move |term| (outer, term.of.entity()))
        });
        if let Some((last, _)) = terms
            .clone()
            .find(|(_, inner)| *inner == combination.entity())
        {
            return Err(combination
                .error(
                    codes::COMBINATION_CYCLE,
                    format!("includes itself, by way of {last}"),
                )
                .about(store, *last)
                .into());
        }
        level = terms
            .filter(|(_, inner)| seen.insert(*inner))
            .filter_map(|(_, inner)| store.cast(inner))
            .collect();
        if level.is_empty() {
            return Ok(());
        }
    }
    Err(combination
        .error(
            codes::COMBINATION_CYCLE,
            format!("includes a cycle, or is nested more than {DEEPEST} deep"),
        )
        .into())
}
