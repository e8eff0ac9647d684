//! Supports that hold the same place in the same direction, so that their springs add up, or the
//! reaction is shared between them by chance.
//!
//! Two supports at one place that hold different directions, or opposite senses of one, are a way
//! of writing one support. So is a point support on a supported line.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{Axes, Entity, Finding, Fixities, Fixity, Result, Severity, Store, codes};
use purlin_topology::internal::Region;

use crate::defined_curve::DefinedCurve;
use crate::defined_surface::DefinedSurface;
use crate::support::{CurveSupport, PointSupport, SurfaceSupport};

/// Two directions are the same if the cosine of the angle between them is above this: about 0.8°.
const SAME_DIRECTION: f64 = 0.9999;

/// How one support holds a Vertex, an Edge or a Face.
struct Hold {
    support: Entity,
    place: Entity,
    /// A point of the place.
    at: DVec3,
    axes: Axes,
    fixities: Fixities,
}

impl Hold {
    /// The directions of the movements that these fixities resist, along or about R, S and T.
    fn resisted(&self, fixities: [Fixity; 3]) -> Vec<DVec3> {
        let axes = [self.axes.r(), self.axes.s(), self.axes.t()];
        let senses = |(fixity, axis): (Fixity, DVec3)| match fixity {
            Fixity::Released => Vec::new(),
            Fixity::CompressionOnly | Fixity::CompressionSpring(_) => vec![-axis],
            Fixity::TensionOnly | Fixity::TensionSpring(_) => vec![axis],
            _ => vec![axis, -axis],
        };
        fixities.into_iter().zip(axes).flat_map(senses).collect()
    }

    /// How much it matters that another repeats this. Some programs write one rigid support as
    /// several that differ and have one name, which changes no force.
    fn severity_with(&self, other: &Self, store: Store<'_>) -> Severity {
        let mut fixities = [self, other]
            .into_iter()
            .flat_map(|hold| hold.fixities.to_array());
        let are_rigid = fixities.all(|fixity| matches!(fixity, Fixity::Fixed | Fixity::Released));
        let name = store.name(self.support);
        let have_one_name = name.is_some() && name == store.name(other.support);
        if are_rigid && have_one_name && self.fixities != other.fixities {
            Severity::Info
        } else {
            Severity::Warning
        }
    }

    /// Whether both resist some translation or rotation.
    fn repeats(&self, other: &Self) -> bool {
        let have_one_in_common = |first: [Fixity; 3], second: [Fixity; 3]| {
            let others = other.resisted(second);
            let is_shared = |a: &DVec3| others.iter().any(|b| a.dot(*b) > SAME_DIRECTION);
            self.resisted(first).iter().any(is_shared)
        };
        have_one_in_common(self.fixities.translation, other.fixities.translation)
            || have_one_in_common(self.fixities.rotation, other.fixities.rotation)
    }
}

/// A finding for each support that repeats an earlier one. If the search fails, its errors come
/// instead.
pub(crate) fn duplicate_supports(store: Store<'_>) -> Vec<Finding> {
    let holds = match holds(store) {
        Ok(holds) => holds,
        Err(error) => return error.into_findings(),
    };
    let mut findings = Vec::new();
    let mut by_place: HashMap<Entity, Vec<&Hold>> = HashMap::default();
    let mut reported = HashSet::default();
    for hold in &holds {
        let earlier = by_place.entry(hold.place).or_default();
        if let Some(first) = earlier.iter().find(|first| first.repeats(hold))
            && reported.insert([first.support, hold.support])
        {
            let message = format!(
                "the supports {} and {} hold the same place in the same direction",
                store.caption(first.support),
                store.caption(hold.support)
            );
            let finding = Finding::new(
                first.severity_with(hold, store),
                codes::DUPLICATE_SUPPORT,
                message,
            )
            .about(store, first.support)
            .about(store, hold.support)
            .at(hold.at);
            findings.push(finding.hint("delete one: springs add up, and the reaction is shared"));
        }
        earlier.push(hold);
    }
    findings
}

/// How each support holds each of its places.
fn holds(store: Store<'_>) -> Result<Vec<Hold>> {
    let mut holds = Vec::new();
    for support in store.all::<PointSupport>() {
        holds.push(Hold {
            support: support.entity(),
            place: support.vertex.entity(),
            at: store.get(support.vertex)?.point,
            axes: support.axes,
            fixities: support.fixities,
        });
    }
    for support in store.all::<CurveSupport>() {
        let line = DefinedCurve::of(store, support)?;
        let mut reached = 0.0;
        for used in &store.get(support.wire)?.edges {
            let curve = used.curve(store)?;
            holds.push(Hold {
                support: support.entity(),
                place: used.edge.entity(),
                at: curve.middle(),
                axes: line.axes_at(reached + 0.5 * curve.length()),
                fixities: support.fixities,
            });
            reached += curve.length();
        }
    }
    for support in store.all::<SurfaceSupport>() {
        let surface = DefinedSurface::of(store, support)?;
        for used in &surface.sheet.faces {
            holds.push(Hold {
                support: support.entity(),
                place: used.face.entity(),
                at: Region::of_face(store.get(used.face)?)?.inner_point(),
                axes: surface.axes(),
                fixities: Fixities {
                    translation: support.translation,
                    ..Fixities::PINNED
                },
            });
        }
    }
    Ok(holds)
}
