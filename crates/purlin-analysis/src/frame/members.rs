//! Curve members as beams. Where one is released, it gets a node of its own, tied to the one that
//! it shares.

use purlin_core::{
    Edge, Entity, Finding, Fixities, Fixity, Handle, ReleaseAt, Releases, Result, View, codes,
};
use purlin_loads::AxialBehavior;
use purlin_loads::internal::pin;
use purlin_structure::{CurveMember, DefinedCurve, RigidZones};
use purlin_topology::TopologyQueries;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::Builder;
use crate::beam::{Beam, Coupling, Stretch};
use crate::mesh::Piece;
use crate::scope::is_structural;
use crate::section::Catalogue;
use crate::tie::{Joint, Tie};

/// A beam that deforms over less than this, 20 mm, gets a node for its deformation. See
/// [`Coupling::Own`].
const SHORT: f64 = 0.02;
const UNREAL: &str = "has a stiffness that is not that of a real section";

/// A curve member that has stiffness, before it is joined to anything.
pub(super) struct Curve<'w> {
    pub(super) member: View<'w, CurveMember>,
    pub(super) beams: SmallVec<[(Piece, Beam); 1]>,
}

fn stretches(
    member: View<'_, CurveMember>,
    line: &DefinedCurve,
    span @ [from, to]: [f64; 2],
    catalogue: &mut Catalogue,
) -> Result<SmallVec<[Stretch; 1]>, &'static str> {
    let zones = member.aspect::<RigidZones>().copied().unwrap_or_default();
    let flexible = [zones.start, 1.0 - zones.end].map(|fraction| fraction * line.length());
    let steps = member
        .aspect::<purlin_structure::Segments>()
        .into_iter()
        .flat_map(|all| all.iter())
        .map(|(start, _)| start * line.length());
    let mut breaks: SmallVec<[f64; 4]> = steps
        .chain(flexible)
        .filter(|at| *at > from + 1e-8 && *at < to - 1e-8)
        .chain(span)
        .collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|a, b| *a - *b < 1e-9);
    let stretch = |&own @ [start, end]: &[f64; 2]| {
        let rigid = !(flexible[0]..flexible[1]).contains(&(0.5 * (start + end)));
        Ok(Stretch {
            span: [start - from, end - from],
            rigid,
            sections: catalogue.along(member, line, own)?,
        })
    };
    breaks.array_windows().map(stretch).collect()
}

/// Free where either is, and otherwise sprung where the first is.
fn in_series(own: Fixities, other: Fixities) -> Fixities {
    let (own, other) = (own.to_array(), other.to_array());
    Fixities::from_array(std::array::from_fn(|k| {
        if other[k] == Fixity::Released {
            other[k]
        } else {
            own[k]
        }
    }))
}

impl<'w> Builder<'_, 'w> {
    pub(super) fn curve_members(&mut self, shear: bool) -> Result<Vec<Curve<'w>>> {
        let (store, mut catalogue) = (self.store, Catalogue::new(self.store, shear));
        let mut curves = Vec::with_capacity(store.count::<CurveMember>());
        for member in store.all::<CurveMember>() {
            if !is_structural(store, member.entity(), self.notes) {
                continue;
            }
            let line = DefinedCurve::of(store, member)?;
            // Before it has any nodes, which would be left with no stiffness.
            let mut whole = match stretches(member, &line, [0.0, line.length()], &mut catalogue) {
                Ok(whole) => Some(whole),
                Err(lack) => {
                    self.notes
                        .unsupported(member, lack, "gives it no stiffness");
                    continue;
                }
            };
            if catalogue.guesses_shear(member) {
                self.notes.add(
                    Finding::warning(
                        codes::ASSUMED,
                        "five sixths of the area is taken to carry shear",
                    ),
                    member,
                );
            }
            let (mut beams, mut from) = (SmallVec::new(), 0.0);
            for piece in self
                .built
                .mesh
                .along(store, &store.get(member.wire)?.value().edges)?
            {
                let span = [from, from + piece.curve.length()];
                let own = whole
                    .take()
                    .filter(|_| span[1] == line.length())
                    .or_else(|| stretches(member, &line, span, &mut catalogue).ok());
                let own = own.ok_or_else(|| member.error(codes::UNSUPPORTED, UNREAL))?;
                let beam = Beam::new(
                    member.entity(),
                    from,
                    piece.curve.clone(),
                    line.axes_at(from),
                    own,
                );
                piece
                    .nodes
                    .into_iter()
                    .for_each(|node| self.use_node(node, member.entity()));
                beams.push((piece, beam));
                from = span[1];
            }
            curves.push(Curve { member, beams });
        }
        let is_unreal = |curve: &mut Curve| {
            curve
                .beams
                .iter_mut()
                .any(|(_, beam)| beam.stiffen().is_none())
        };
        let unreal = curves
            .par_iter_mut()
            .with_min_len(256)
            .find_map_first(|curve| is_unreal(curve).then_some(curve.member));
        unreal.map_or(Ok(curves), |member| {
            Err(member.error(codes::UNSUPPORTED, UNREAL).into())
        })
    }

    /// The release of a member along an Edge that it shares with something.
    pub(super) fn release_along(
        &mut self,
        member: Entity,
        releases: &Releases,
        edge: Handle<Edge>,
        whole: bool,
    ) -> Result<Option<Fixities>> {
        let mut paths = self.store.get(edge)?.paths();
        let sub_wire =
            paths.find_map(|path| releases.at(ReleaseAt::Wire(Handle::new(path.entity()))));
        let release = sub_wire.or(releases.at(ReleaseAt::Location).filter(|_| whole));
        Ok(release.map(|release| self.linear(member, release.fixities, Fixity::Fixed)))
    }

    /// How a curve member is held at the start of its beam of this number, or at its end if there
    /// is no such beam.
    fn holds_at(
        &mut self,
        curve: &Curve,
        index: usize,
        releases: &Releases,
    ) -> Result<SmallVec<[(Fixities, f64); 2]>> {
        let (store, member, last) = (self.store, curve.member.entity(), curve.beams.len());
        let sides = &curve.beams[index.saturating_sub(1)..(index + 1).min(last)];
        let node = curve
            .beams
            .get(index)
            .map_or(sides[0].0.nodes[1], |(piece, _)| piece.nodes[0]);
        let ends = store.get(sides[0].0.edge)?.ends();
        let vertex = ends
            .into_iter()
            .find(|end| self.built.node_at(*end) == Some(node));
        let place = if index == 0 {
            Some(ReleaseAt::Start)
        } else if index == last {
            Some(ReleaseAt::End)
        } else {
            vertex.map(ReleaseAt::Vertex)
        };
        if let Some(release) = place.and_then(|place| releases.at(place)) {
            return Ok(
                [(self.linear(member, release.fixities, Fixity::Fixed), 1.0)]
                    .into_iter()
                    .collect(),
            );
        }
        // Where more meets at a Vertex than runs along with the member, the member stays joined to
        // that, and it is the surfaces along it that are released.
        let (mut holds, mut others, mut along) = (SmallVec::<[_; 2]>::new(), None, Vec::new());
        for (piece, beam) in sides {
            let (release, beside) = (
                self.release_along(member, releases, piece.edge, true)?,
                store.meeting_at(piece.edge),
            );
            match release {
                Some(fixities) if beside.len() > 1 => holds.push((fixities, 0.5 * beam.length)),
                _ => continue,
            }
            let axes = beam
                .cut(
                    if piece.nodes[0] == node {
                        0.0
                    } else {
                        beam.length
                    },
                    piece.nodes[0] == node,
                )
                .axes;
            along.extend(
                beside
                    .iter()
                    .filter(|own| **own != member)
                    .zip(std::iter::repeat((axes, holds[holds.len() - 1])))
                    .map(|(own, hold)| (*own, hold)),
            );
            let others: &mut Vec<Entity> = others.get_or_insert_with(|| {
                vertex
                    .map(|vertex| store.meeting_at(vertex))
                    .unwrap_or_default()
            });
            others.retain(|other| !beside.contains(other));
        }
        if others.is_none_or(|others| others.is_empty()) {
            return Ok(holds);
        }
        for (other, (axes, (fixities, size))) in along {
            self.handed_over
                .entry(other)
                .or_default()
                .entry(node)
                .or_default()
                .add(axes, fixities, size);
            if store.cast::<CurveMember>(other).is_some() {
                let message = "a release between two members along one line does not act where \
                               others join them";
                self.notes
                    .add(Finding::warning(codes::ASSUMED, message), member);
            }
        }
        Ok(SmallVec::new())
    }

    /// A node at the centroid of a beam's end, tied to another. Returns it, and the first of its
    /// ties.
    fn hinge(
        &mut self,
        beam: &Beam,
        at_end: bool,
        to: usize,
        holds: &[(Fixities, f64)],
    ) -> (usize, usize) {
        let cut = beam.cut(if at_end { beam.length } else { 0.0 }, !at_end);
        let (at, first) = (beam.centroid(&cut), self.built.frame.ties.len());
        let follower = self.built.mesh.add(at);
        for &(fixities, size) in holds {
            self.join(Joint {
                owner: beam.member,
                follower,
                leaders: &[(to, 1.0)],
                at,
                axes: cut.axes,
                fixities,
                size,
            });
        }
        (follower, first)
    }

    pub(super) fn add_beams(&mut self, curve: Curve) -> Result<()> {
        let (member, count) = (curve.member, curve.beams.len());
        let (releases, axial) = (
            member.aspect::<Releases>(),
            member.aspect::<AxialBehavior>(),
        );
        let mut nodes: SmallVec<[usize; 2]> = curve
            .beams
            .iter()
            .map(|(piece, _)| piece.nodes[0])
            .collect();
        nodes.extend(curve.beams.last().map(|(piece, _)| piece.nodes[1]));
        let is_ring = nodes[0] == nodes[count];
        for index in (0..=count).filter(|_| releases.is_some() || axial.is_some()) {
            let mut holds = releases
                .map(|releases| self.holds_at(&curve, index, releases))
                .transpose()?
                .unwrap_or_default();
            let is_end = index == 0 || index == count;
            if axial.is_some() && is_end && pin(self.store, member.entity(), index == 0).is_some() {
                holds.extend(holds.is_empty().then_some((Fixities::FIXED, 1.0)));
                // Free to spin at both ends, a bar with an offset would swing under its own weight.
                let free = if index == 0 {
                    Fixities::HINGED
                } else {
                    Fixities::PINNED
                };
                holds
                    .iter_mut()
                    .for_each(|(fixities, _)| *fixities = in_series(*fixities, free));
            }
            if (self.is_shared(nodes[index]) || (is_ring && is_end))
                && holds
                    .iter()
                    .any(|(fixities, _)| *fixities != Fixities::FIXED)
            {
                nodes[index] = self
                    .hinge(
                        &curve.beams[index.min(count - 1)].1,
                        index == count,
                        nodes[index],
                        &holds,
                    )
                    .0;
            }
        }
        let first = self.built.frame.beams.len();
        for (index, (_, mut beam)) in curve.beams.into_iter().enumerate() {
            beam.nodes = [nodes[index], nodes[index + 1]];
            if let Some(AxialBehavior::TensionOnly | AxialBehavior::CompressionOnly) = axial {
                // In tension, the end is pulled along R: what a support does in compression.
                let along = if axial == Some(&AxialBehavior::TensionOnly) {
                    Fixity::CompressionOnly
                } else {
                    Fixity::TensionOnly
                };
                let gap = Fixities {
                    translation: [along, Fixity::Fixed, Fixity::Fixed],
                    ..Fixities::FIXED
                };
                let (node, tie) = self.hinge(&beam, true, beam.nodes[1], &[(gap, 1.0)]);
                (beam.nodes[1], beam.slack) = (node, Some(tie));
            }
            self.couple(&mut beam);
            self.built.frame.beams.push(beam);
        }
        self.built
            .frame
            .beams_of
            .insert(member.entity(), first..first + count);
        Ok(())
    }

    fn couple(&mut self, beam: &mut Beam) {
        let (length, first) = (beam.flexible_length(), self.built.frame.ties.len());
        if length >= SHORT {
            return;
        }
        let own = (length > 0.0).then(|| self.built.mesh.add(beam.origin));
        beam.coupling = own.map_or(Coupling::Rigid(first), Coupling::Own);
        for (freedom, [start, end]) in beam
            .difference(&self.built.mesh.points)
            .rows
            .into_iter()
            .enumerate()
        {
            let terms = [(beam.nodes[1], end), (beam.nodes[0], start)].into_iter();
            let terms = terms
                .chain(own.map(|own| (own, crate::six::unit(freedom) * -1.0)))
                .collect();
            self.built.frame.ties.push(Tie {
                owner: beam.member,
                terms,
                stiffness: None,
                sign: 0.0,
                freedom,
            });
        }
    }
}
