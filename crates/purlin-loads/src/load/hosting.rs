//! What all loads have in common, and the rule on what they belong to and lie on.

use purlin_core::{AnyHandle, Element, Result, Store, Vertex, View, codes};
use purlin_structure::{
    CurveMember, CurveSupport, LoadPanel, PointSupport, SurfaceMember, SurfaceSupport,
};

use super::eccentricity::Eccentricity;
use crate::{LoadCase, LoadGroup};

/// The kinds of host that are points.
pub(super) const POINTS: &[&str] = &[Vertex::KIND, PointSupport::KIND];
/// The kinds of host that are curves.
pub(super) const CURVES: &[&str] = &[CurveMember::KIND, CurveSupport::KIND];
/// The kinds of host that are surfaces.
pub(super) const SURFACES: &[&str] = &[SurfaceMember::KIND, SurfaceSupport::KIND, LoadPanel::KIND];

/// What every kind of load has.
pub(super) trait Load: Element {
    /// The case or group that it belongs to.
    fn case(&self) -> AnyHandle;

    /// How it lies on its host. `None` if there is nothing to check: it has no host, or the type of
    /// its handle already says what the host is.
    fn hosting(&self) -> Option<Hosting>;
}

/// How a load lies on its host.
pub(super) struct Hosting {
    pub(super) host: AnyHandle,
    /// The kinds of host that the load's location allows: [`POINTS`], [`CURVES`] or [`SURFACES`].
    pub(super) kinds: &'static [&'static str],
    pub(super) eccentricity: Eccentricity,
}

impl Hosting {
    /// What is wrong, as the end of a sentence that begins with the load. `None` if nothing is.
    fn fault(&self, store: Store<'_>) -> Option<String> {
        if !self.kinds.contains(&store.kind(self.host)) {
            let host = store.describe(self.host);
            let kinds = self.kinds.join(" or ");
            return Some(format!("is on {host}, but its location is for a {kinds}"));
        }
        match self.eccentricity {
            Eccentricity::Section(..) if self.kinds != CURVES => {
                Some("has an eccentricity that is for a curve".into())
            }
            Eccentricity::Thickness(..) if self.kinds != SURFACES => {
                Some("has an eccentricity that is for a surface".into())
            }
            // There is no eccentricity, or it is of the kind that suits the host.
            _ => None,
        }
    }
}

/// The rule that a load belongs to a case or a group, and that its location and its eccentricity
/// suit its host.
pub(super) fn is_well_hosted<L: Load>(load: View<'_, L>) -> Result<()> {
    let store = load.store();
    if ![LoadCase::KIND, LoadGroup::KIND].contains(&store.kind(load.case())) {
        let owner = store.describe(load.case());
        let fault = format!("belongs to {owner}, which is neither a case nor a group");
        return Err(load.error(codes::WRONG_KIND, fault).into());
    }
    if let Some(hosting) = load.hosting()
        && let Some(fault) = hosting.fault(store)
    {
        return Err(load.error(codes::WRONG_KIND, fault).into());
    }
    Ok(())
}
