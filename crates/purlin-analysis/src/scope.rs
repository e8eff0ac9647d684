//! What each member is to the analysis, and what the solver cannot honour.

use foldhash::HashSet;
use purlin_core::internal::ErrorInternals;
use purlin_core::{
    CarriedRow, Entity, Error, Finding, Result, RowRole, Severity, Store, View, codes,
};
use purlin_loads::{BendingBehavior, LoadResistance};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceMember, SurfaceMemberClass, SurfaceType};

use crate::SolveOptions;
use crate::shell::Material;

/// What has to be said of an analysis. One finding stands for all the elements of which the same is
/// true.
pub(crate) struct Notes<'w> {
    store: Store<'w>,
    ignore: bool,
    groups: Vec<(Finding, Vec<Entity>)>,
    seen: HashSet<(usize, Entity)>,
}

impl<'w> Notes<'w> {
    pub(crate) fn new(store: Store<'w>, options: &SolveOptions) -> Self {
        Self {
            store,
            ignore: options.ignore_unsupported,
            groups: Vec::new(),
            seen: HashSet::default(),
        }
    }

    /// The message goes on to list its elements.
    pub(crate) fn add(&mut self, finding: Finding, element: impl Into<Entity>) {
        let known = self
            .groups
            .iter()
            .position(|(own, _)| own.message == finding.message);
        let (group, element) = (known.unwrap_or(self.groups.len()), element.into());
        self.groups
            .extend(known.is_none().then_some((finding, Vec::new())));
        self.groups[group]
            .1
            .extend(self.seen.insert((group, element)).then_some(element));
    }

    pub(crate) fn as_it_is(&mut self, finding: &Finding) {
        self.groups.push((finding.clone(), Vec::new()));
    }

    /// The solver cannot honour `what`. If it is to go on, `instead` is what it does.
    pub(crate) fn unsupported(&mut self, element: impl Into<Entity>, what: &str, instead: &str) {
        let finding = if self.ignore {
            Finding::warning(
                codes::UNSUPPORTED,
                format!("the solver cannot honour {what}, and {instead}"),
            )
        } else {
            let hint = format!("mend that; or go on with --ignore-unsupported, and it {instead}");
            Finding::error(
                codes::UNSUPPORTED,
                format!("the solver cannot honour {what}"),
            )
            .hint(hint)
        };
        self.add(finding, element);
    }

    pub(crate) fn findings(&self) -> Vec<Finding> {
        let finding = |(finding, elements): &(Finding, Vec<Entity>)| match elements[..] {
            [] => finding.clone(),
            _ => naming(self.store, finding.clone(), elements),
        };
        self.groups.iter().map(finding).collect()
    }

    /// Refuses if there is any error so far.
    pub(crate) fn stop_at_errors(&self) -> Result<()> {
        Error::if_any(
            self.findings()
                .into_iter()
                .filter(|finding| finding.severity == Severity::Error)
                .collect(),
        )
    }
}

/// The finding with a list of the elements at the end of its message.
pub(crate) fn naming(store: Store<'_>, mut finding: Finding, elements: &[Entity]) -> Finding {
    let names: Vec<String> = elements
        .iter()
        .map(|element| store.label(*element))
        .collect();
    finding.message.extend(
        names
            .first()
            .map(|_| format!(": {}", purlin_topology::internal::listing(&names))),
    );
    let place = |element: &Entity| {
        store
            .get(*store.extent(*element).ok()?.vertices.first()?)
            .ok()
            .map(|vertex| vertex.point)
    };
    finding.at = finding
        .at
        .or_else(|| elements.iter().take(8).find_map(place));
    elements
        .iter()
        .take(100)
        .fold(finding, |finding, element| finding.about(store, *element))
}

/// Notes what a file held that carries load or stiffness and is not in the model.
pub(crate) fn note_carried(store: Store<'_>, notes: &mut Notes) {
    for row in store
        .all::<CarriedRow>()
        .filter(|row| row.role == RowRole::Structural)
    {
        notes.unsupported(
            row,
            &format!(
                "rows of {} that could not be read or are not modelled",
                row.table
            ),
            "leaves them out",
        );
    }
}

/// Whether a member has stiffness, as far as its load resistance says.
pub(crate) fn is_structural(store: Store<'_>, member: Entity, notes: &mut Notes) -> bool {
    let resistance = store
        .cast::<LoadResistance>(member)
        .map(|resistance| *resistance);
    if matches!(
        resistance,
        Some(LoadResistance::GravityOnly | LoadResistance::LateralOnly)
    ) {
        let message =
            "members that are marked to resist only gravity or only lateral load resist both here";
        notes.add(
            Finding::warning(codes::ASSUMED, message)
                .hint("give them releases to keep load off them"),
            member,
        );
    }
    resistance != Some(LoadResistance::NonStructural)
}

/// What a surface member is to the analysis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SurfaceRole {
    /// It has stiffness in its plane and across it.
    Plate,
    /// It has stiffness in its plane, and passes on the load across it.
    Membrane,
    /// It passes on all its load.
    Passing,
}

fn is_deck(surface_type: Option<&SurfaceType>) -> bool {
    matches!(
        surface_type,
        Some(SurfaceType::SteelDeck { .. } | SurfaceType::CompositeDeck { .. })
    )
}

/// A deck spans along its ribs unless it says otherwise.
pub(crate) fn bending_of(member: View<'_, SurfaceMember>) -> BendingBehavior {
    let by_type = if is_deck(member.body.surface_type.as_ref()) {
        BendingBehavior::OneWay
    } else {
        BendingBehavior::TwoWay
    };
    member.aspect().copied().unwrap_or(by_type)
}

pub(crate) fn surface_role(
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
    notes: &mut Notes,
) -> SurfaceRole {
    let (store, bare) = (
        member.store(),
        matches!(
            member.body.surface_type,
            Some(SurfaceType::SteelDeck { .. })
        ),
    );
    if !is_structural(store, member.entity(), notes)
        || member.class == SurfaceMemberClass::Cladding
        || bare
    {
        return SurfaceRole::Passing;
    }
    let bends = !matches!(
        bending_of(member),
        BendingBehavior::OneWay | BendingBehavior::Membrane
    );
    for surface_type in surface
        .zones()
        .into_iter()
        .map(|(body, _)| body.and_then(|body| body.surface_type.as_ref()))
    {
        let what = match surface_type {
            Some(SurfaceType::SteelDeck { .. }) => "a bare deck as part of another surface",
            Some(own) if Material::of(store, own).is_some() => {
                if is_deck(surface_type) != is_deck(member.body.surface_type.as_ref())
                    && member.aspect::<BendingBehavior>().is_none()
                {
                    let message = "a deck and a solid slab that are parts of one member span as \
                                   the member's own type does";
                    notes.add(
                        Finding::warning(codes::ASSUMED, message).hint("make them two members"),
                        member,
                    );
                }
                continue;
            }
            _ => "a surface member without a thickness, a Young's modulus or a Poisson's ratio",
        };
        notes.unsupported(member, what, "gives it no stiffness");
        return SurfaceRole::Passing;
    }
    if bends {
        SurfaceRole::Plate
    } else {
        SurfaceRole::Membrane
    }
}
