//! Joining the beams of a curve member to the frame. Where the member is released, it gets a node
//! of its own, tied to the one that it shares in the freedoms that are still held.
//!
//! ```text
//!   shared node  O - - ties - - o================  beam
//!                            own node, at the centroid
//! ```

use purlin_core::{
    Axes, Entity, Finding, Fixities, Fixity, Handle, ReleaseAt, Releases, Result, Vertex, codes,
};
use purlin_loads::AxialBehavior;
use purlin_loads::internal::{MemberEnd, pin};
use purlin_structure::CurveMember;
use purlin_topology::TopologyQueries;
use smallvec::{SmallVec, smallvec};

use super::builder::Builder;
use super::members::{DividedMember, Part};
use crate::beam::{Beam, Coupling, Cut};
use crate::six::{NodeForce, unit_force};
use crate::tie::{Joint, Restraint, Tie};

/// A beam that deforms over less than this, 20 mm, gets a node for its deformation. See
/// [`Coupling::OwnNode`].
const SHORT: f64 = 0.02;

/// What a release still holds at a node, in the axes of the member's section there.
#[derive(Clone, Copy)]
struct Hold {
    fixities: Fixities,
    /// The length that the node stands for, or 1 for a release at a point.
    size: f64,
}

impl Hold {
    /// A hold whose stiffnesses apply as they are, and not for each metre.
    fn at_point(fixities: Fixities) -> Self {
        Self {
            fixities,
            size: 1.0,
        }
    }
}

/// The holds at one node, which act side by side. With none, the member is not released there.
type Holds = SmallVec<[Hold; 2]>;

/// A part to one side of a node, along which its member is released from the other elements on the
/// Edge.
struct ReleasedSide {
    hold: Hold,
    /// The axes of its section at the node.
    axes: Axes,
    /// All the elements on its Edge, the member itself included.
    on_edge: Vec<Entity>,
}

/// The fixities of a hinge, with each freedom that `pin` releases released too.
fn released_by(hinge: Fixities, pin: Fixities) -> Fixities {
    let mut fixities = hinge.to_array();
    for (fixity, in_pin) in fixities.iter_mut().zip(pin.to_array()) {
        if in_pin == Fixity::Released {
            *fixity = Fixity::Released;
        }
    }
    Fixities::from_array(fixities)
}

/// Frees the rotations of the holds at an end of a bar, except torsion at its start. In the other
/// freedoms, a release that is there still applies.
fn pin_end(holds: &mut Holds, end: MemberEnd) {
    if holds.is_empty() {
        holds.push(Hold::at_point(Fixities::FIXED));
    }
    // `HINGED` frees the rotations about S and T, and `PINNED` all three, so the start stays held
    // in torsion. Free to spin at both ends, a bar with an offset would swing under its own weight.
    let pin = match end {
        MemberEnd::Start => Fixities::HINGED,
        MemberEnd::End => Fixities::PINNED,
    };
    for hold in holds {
        hold.fixities = released_by(hold.fixities, pin);
    }
}

/// How the end of a beam is held along R to its node, so that the beam carries one sign of force.
/// `None` for `CompressionAndTension`, which carries both.
fn slack_fixity(behavior: AxialBehavior) -> Option<Fixity> {
    // A beam in tension needs a force along +R on its end. That is the direction in which a
    // compression-only fixity pushes.
    match behavior {
        AxialBehavior::TensionOnly => Some(Fixity::CompressionOnly),
        AxialBehavior::CompressionOnly => Some(Fixity::TensionOnly),
        _ => None,
    }
}

impl Builder<'_, '_> {
    /// Adds the beams of a member to the frame, with the hinges and ties that they need.
    pub(super) fn add_beams(&mut self, divided: DividedMember) -> Result<()> {
        let member = divided.member;
        let nodes = self.nodes_of_beams(&divided)?;
        let slack = member.aspect().copied().and_then(slack_fixity);
        let first = self.built.frame.beams.len();
        for (Part { mut beam, .. }, ends) in divided.parts.into_iter().zip(nodes.array_windows()) {
            beam.nodes = *ends;
            if let Some(along) = slack {
                self.let_go_slack(&mut beam, along);
            }
            // The flexible length leaves out the rigid zones.
            if beam.flexible_length() < SHORT {
                self.couple_by_ties(&mut beam);
            }
            self.built.frame.beams.push(beam);
        }
        let places = first..self.built.frame.beams.len();
        self.built.frame.beams_of.insert(member.entity(), places);
        Ok(())
    }

    /// The nodes that a member's beams run between, from its start to its end: those of the mesh,
    /// or new ones behind hinges where it is released from something.
    fn nodes_of_beams(&mut self, divided: &DividedMember) -> Result<SmallVec<[usize; 2]>> {
        let member = divided.member;
        let last = divided.parts.len();
        let mut nodes: SmallVec<[usize; 2]> = (0..=last).map(|index| divided.node(index)).collect();
        let releases = member.aspect::<Releases>();
        // Any member with an axial behaviour is a bar, whichever signs of force it carries.
        let is_bar = member.aspect::<AxialBehavior>().is_some();
        if releases.is_none() && !is_bar {
            return Ok(nodes);
        }
        let is_ring = nodes[0] == nodes[last];
        for (index, node) in nodes.iter_mut().enumerate() {
            let mut holds = match releases {
                Some(releases) => self.holds_at(divided, index, releases)?,
                None => Holds::new(),
            };
            let end = if index == 0 {
                Some(MemberEnd::Start)
            } else if index == last {
                Some(MemberEnd::End)
            } else {
                None
            };
            // A bar has a pin at each end, except where it only runs straight on into another bar.
            // There `pin` gives `None`.
            if is_bar
                && let Some(end) = end
                && pin(self.store, member.entity(), end).is_some()
            {
                pin_end(&mut holds, end);
            }
            // A node is shared if more than one member, support, link or point load is at it.
            // The ends of a ring can be released from each other.
            let meets_something = self.is_shared(*node) || (is_ring && end.is_some());
            if meets_something && holds.iter().any(|hold| hold.fixities != Fixities::FIXED) {
                let beam = &divided.parts[index.min(last - 1)].beam;
                let cut = if index == last {
                    beam.end_cut()
                } else {
                    beam.start_cut()
                };
                *node = self.add_hinge(beam, &cut, *node, &holds);
            }
        }
        Ok(nodes)
    }

    /// How its releases hold a member at the start of its part of this index, or at its end if
    /// there is no such part. A release at that very point overrides any release along the member.
    fn holds_at(
        &mut self,
        divided: &DividedMember,
        index: usize,
        releases: &Releases,
    ) -> Result<Holds> {
        let member = divided.member.entity();
        let last = divided.parts.len();
        let node = divided.node(index);
        // The parts before and after the node, of which an end has only one.
        let sides = &divided.parts[index.saturating_sub(1)..(index + 1).min(last)];
        let mut ends = self.store.get(sides[0].piece.edge)?.ends().into_iter();
        let vertex = ends.find(|end| self.built.node_at(*end) == Some(node));
        let place = if index == 0 {
            Some(ReleaseAt::Start)
        } else if index == last {
            Some(ReleaseAt::End)
        } else {
            vertex.map(ReleaseAt::Vertex)
        };
        if let Some(fixities) = place.and_then(|place| self.release_at(member, releases, place)) {
            return Ok(smallvec![Hold::at_point(fixities)]);
        }
        let mut released = SmallVec::<[ReleasedSide; 2]>::new();
        for part in sides {
            if let Some(side) = self.released_side(part, node, releases)? {
                released.push(side);
            }
        }
        // If an element meets the Vertex that is not on the released Edges, the member stays joined
        // to the node. The surfaces along the member are then released from the node instead.
        if !released.is_empty() && vertex.is_some_and(|vertex| self.more_meets(vertex, &released)) {
            self.hand_over(member, node, &released);
            return Ok(Holds::new());
        }
        Ok(released.iter().map(|side| side.hold).collect())
    }

    /// The release along a part, as it acts at one of the part's nodes. `None` if there is none, or
    /// nothing else is on the part's Edge.
    fn released_side(
        &mut self,
        Part { piece, beam }: &Part,
        node: usize,
        releases: &Releases,
    ) -> Result<Option<ReleasedSide>> {
        // A release along a Wire overrides a release of the whole member.
        let fixities = self
            .release_along(beam.member, releases, piece.edge)?
            .or_else(|| self.release_at(beam.member, releases, ReleaseAt::Location));
        let Some(fixities) = fixities else {
            return Ok(None);
        };
        let on_edge = self.store.meeting_at(piece.edge);
        if on_edge.len() <= 1 {
            return Ok(None);
        }
        let cut = if piece.nodes[0] == node {
            beam.start_cut()
        } else {
            beam.end_cut()
        };
        Ok(Some(ReleasedSide {
            hold: Hold {
                fixities,
                size: 0.5 * beam.length,
            },
            axes: cut.axes,
            on_edge,
        }))
    }

    /// Whether some element at a Vertex lies on none of the released Edges beside that Vertex.
    fn more_meets(&self, vertex: Handle<Vertex>, released: &[ReleasedSide]) -> bool {
        let runs_along = |other: &Entity| released.iter().any(|side| side.on_edge.contains(other));
        !self.store.meeting_at(vertex).iter().all(runs_along)
    }

    /// Leaves a member's release at a node to the other elements on its Edges. Only surface members
    /// take it over. Any other element stays joined there, which is noted only if it is a curve
    /// member.
    fn hand_over(&mut self, member: Entity, node: usize, released: &[ReleasedSide]) {
        for side in released {
            for &other in side.on_edge.iter().filter(|other| **other != member) {
                // These restraints are tied later, when the shells of `other` are added.
                let restraints = self.handed_over.entry(other).or_default();
                let at_node = restraints.entry(node).or_default();
                at_node.add(side.axes, side.hold.fixities, side.hold.size);
                if self.store.cast::<CurveMember>(other).is_some() {
                    let message = "a release between two members along one line does not act where \
                                   others join them";
                    self.notes
                        .add(Finding::warning(codes::ASSUMED, message), member);
                }
            }
        }
    }

    /// Adds a node at the centroid of a cut of a beam, tied to the node `shared` in the cut's axes,
    /// and returns it.
    /// Each hold adds a tie to the frame for each freedom that it holds, in the order R, S, T.
    fn add_hinge(&mut self, beam: &Beam, cut: &Cut, shared: usize, holds: &[Hold]) -> usize {
        let at = beam.centroid(cut);
        let follower = self.built.mesh.add_node(at);
        for &Hold { fixities, size } in holds {
            self.join(Joint {
                owner: beam.member,
                follower,
                leaders: &[(shared, 1.0)],
                at,
                restraint: Restraint {
                    axes: cut.axes,
                    fixities,
                    size,
                },
            });
        }
        follower
    }

    /// Puts a hinge at the end of a beam that has the one-sided fixity `along` in R, and is rigid
    /// in all else.
    fn let_go_slack(&mut self, beam: &mut Beam, along: Fixity) {
        let hold = Hold::at_point(Fixities {
            translation: [along, Fixity::Fixed, Fixity::Fixed],
            ..Fixities::FIXED
        });
        // The tie along R is the first that the hinge adds.
        beam.slack_tie = Some(self.built.frame.ties.len());
        beam.nodes[1] = self.add_hinge(beam, &beam.end_cut(), beam.nodes[1], &[hold]);
    }

    /// Joins the ends of a short beam by six rigid ties: end − start − deformation = 0. The
    /// deformation is a new node, or is zero if the beam is rigid throughout.
    fn couple_by_ties(&mut self, beam: &mut Beam) {
        beam.coupling = if beam.flexible_length() > 0.0 {
            Coupling::OwnNode(self.built.mesh.add_node(beam.origin))
        } else {
            let first_tie = self.built.frame.ties.len();
            Coupling::Rigid { first_tie }
        };
        let [start, end] = beam.nodes;
        // A row is one freedom of end − start, along or about the beam's own axes, with each node's
        // movement carried to the beam's origin as a rigid body. So a rigid turn of the beam gives
        // zero. It has the coefficients of the start node, minus sign included, and then of the end
        // node. The six freedoms of the new node are the deformation, in those same axes.
        let rows = beam.end_less_start(&self.built.mesh.points).rows;
        let term = |node: usize, force| NodeForce { node, force };
        for (freedom, [on_start, on_end]) in rows.into_iter().enumerate() {
            let mut terms: SmallVec<_> = smallvec![term(end, on_end), term(start, on_start)];
            if let Coupling::OwnNode(node) = beam.coupling {
                terms.push(term(node, unit_force(freedom) * -1.0));
            }
            // Without a stiffness the tie is rigid, and a sign of zero lets it carry both signs.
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
