//! Members that are all but straight or plumb, as those are that something has pulled aside.

use glam::DVec3;
use purlin_core::{Curve, Entity, Finding, JOIN, NEAR_MISS, Result, Store, View, codes};
use purlin_topology::internal::describe_gap;

use super::solids::range;
use crate::curve_member::CurveMember;
use crate::defined_surface::DefinedSurface;
use crate::roles::is_brace;
use crate::surface_member::SurfaceMember;

/// A member that turns by more than this at a Vertex, in radians, has a corner there that is meant.
const LEAST_CORNER: f64 = 0.2;
/// A kink is taken as meant if it is more than 50 mm, and more than this share of the length.
const MOST_KINK: f64 = 1.0 / 100.0;
/// A lean of less than this share of the height is a fifth of what builders are allowed.
const LEAST_LEAN: f64 = 1.0 / 1000.0;
/// A lean of more than this share of the height, about 2°, is taken as meant.
const MOST_LEAN: f64 = 1.0 / 28.0;

/// A warning for each member that is slightly kinked or out of plumb.
pub(super) fn crooked(store: Store<'_>) -> Vec<Finding> {
    search(store).unwrap_or_else(|error| error.into_findings())
}

fn search(store: Store<'_>) -> Result<Vec<Finding>> {
    let up = store.structure()?.up.vector();
    let mut findings = Vec::new();
    for member in store.all::<CurveMember>() {
        let chain = store.get(member.wire)?.path().chain()?;
        let runs_on = |a: &Curve, b: &Curve| {
            a.is_line()
                && b.is_line()
                && a.tangent_at(0.0).distance(b.tangent_at(0.0)) <= LEAST_CORNER
        };
        for leg in chain
            .curves()
            .chunk_by(runs_on)
            .filter(|leg| leg[0].is_line())
        {
            let [start, end] = [leg[0].start(), leg[leg.len() - 1].end()];
            findings.extend(kink(member, leg));
            if !is_brace(member) {
                let off_plumb = (end - start).cross(up).length();
                let height = (end - start).dot(up).abs();
                findings.extend(
                    lean(store, member.entity(), off_plumb, height).map(|lean| lean.at(end)),
                );
            }
        }
    }
    for member in store.all::<SurfaceMember>() {
        findings.extend(lean_of_surface(member, up)?);
    }
    Ok(findings)
}

/// The warning about a leg of one or more straight Edges, if it strays slightly from its chord.
fn kink(member: View<'_, CurveMember>, leg: &[Curve]) -> Option<Finding> {
    let start = leg.first()?.start();
    let chord = leg.last()?.end() - start;
    let off_chord = |point: &DVec3| (*point - start).cross(chord.normalize_or_zero()).length();
    let worst = leg
        .iter()
        .map(Curve::end)
        .max_by(|a, b| off_chord(a).total_cmp(&off_chord(b)))?;
    let amount = off_chord(&worst);
    if amount <= JOIN || amount > NEAR_MISS.max(MOST_KINK * chord.length()) {
        return None;
    }
    let message = format!(
        "{member} is {} out of line at a joint",
        describe_gap(amount)
    );
    let finding = Finding::warning(codes::KINKED_MEMBER, message).about(member.store(), member);
    Some(
        finding
            .at(worst)
            .measuring(amount)
            .hint("a kink turns axial force into bending: move the joint into line"),
    )
}

fn lean_of_surface(member: View<'_, SurfaceMember>, up: DVec3) -> Result<Option<Finding>> {
    let store = member.store();
    let normal = DefinedSurface::of(store, member)?.axes().t();
    let slope = normal.dot(up).abs() / normal.cross(up).length();
    if !(LEAST_LEAN..=MOST_LEAN).contains(&slope) {
        return Ok(None);
    }
    let vertices = store.extent(member)?.vertices.into_iter();
    let points: Vec<DVec3> = vertices
        .map(|vertex| Ok(store.get(vertex)?.point))
        .collect::<Result<_>>()?;
    let [foot, head] = range(points.iter().map(|point| point.dot(up)));
    let finding = lean(store, member.entity(), slope * (head - foot), head - foot);
    Ok(finding
        .zip(points.first())
        .map(|(finding, point)| finding.at(*point)))
}

/// The warning about a member that is this far out of plumb over a height, if that is slight.
fn lean(store: Store<'_>, member: Entity, amount: f64, height: f64) -> Option<Finding> {
    if amount <= JOIN.max(LEAST_LEAN * height) || amount > MOST_LEAN * height {
        return None;
    }
    let message = format!(
        "{} is {} out of plumb, over {height:.2} m",
        store.describe(member),
        describe_gap(amount)
    );
    let finding = Finding::warning(codes::LEANING_MEMBER, message).about(store, member);
    Some(
        finding
            .measuring(amount)
            .hint("a lean turns axial force into bending: move one end, unless it is meant"),
    )
}
