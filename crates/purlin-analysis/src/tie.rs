//! One linear condition on the movements of nodes. Supports, releases and links are all made of
//! these.

use glam::DVec3;
use purlin_core::{Axes, Entity, Fixities, Fixity};
use purlin_loads::Force;
use smallvec::{SmallVec, smallvec};

use crate::six::{self, NodeForce, ROUNDING, tidied};

/// Directions count as one line if the cosine between them is above this: about 25 degrees.
const ONE_LINE: f64 = 0.9;

/// One term of a linear function of the unknowns.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// Six times the node, plus the freedom.
    pub(crate) unknown: usize,
    pub(crate) coefficient: f64,
}

impl Term {
    pub(crate) fn new(unknown: usize, coefficient: f64) -> Self {
        Self {
            unknown,
            coefficient,
        }
    }
}

/// A linear function of the unknowns.
pub(crate) type Terms = SmallVec<[Term; 2]>;

/// The value of a linear function, given the movements of all nodes.
pub(crate) fn evaluate(terms: &[Term], movements: &[f64]) -> f64 {
    terms
        .iter()
        .map(|term| term.coefficient * movements[term.unknown])
        .sum()
}

/// A condition on the stretch cᵀu of the movements u. A rigid tie keeps the stretch at its
/// settlement, which is usually zero. A sprung one has the force k (settlement − stretch). Either
/// puts its force times c on the nodes, so that a positive force acts towards more stretch.
pub(crate) struct Tie {
    /// The support, link or member that it is part of.
    pub(crate) owner: Entity,
    /// The vector c, by node. The first node is the one to be eliminated, where there is a choice.
    pub(crate) terms: SmallVec<[NodeForce; 2]>,
    /// The stiffness k, in N/m or N·m/rad. `None` if it is rigid.
    pub(crate) stiffness: Option<f64>,
    /// The only sign that its force can have, as 1 or −1, or zero if it can have both.
    pub(crate) sign: f64,
    /// The freedom that it holds, in the axes of its joint or beam: 0 to 2 are along R, S and T,
    /// and 3 to 5 are about them.
    pub(crate) freedom: usize,
}

impl Tie {
    /// Whether it opens rather than carry one sign of force.
    pub(crate) fn is_one_sided(&self) -> bool {
        self.sign != 0.0
    }

    /// The node that it holds to the others, or to the ground.
    pub(crate) fn follower(&self) -> usize {
        self.terms[0].node
    }

    /// The stretch cᵀu, given the movements of all nodes.
    pub(crate) fn stretch(&self, movements: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|term| six::work(term.force, movements, term.node))
            .sum()
    }

    /// Adds what it puts on its nodes when it has this force to the forces on all nodes.
    pub(crate) fn add_force(&self, force: f64, forces: &mut [f64]) {
        for term in &self.terms {
            six::add_force(forces, term.node, term.force * force);
        }
    }

    /// Its stretch as a function of the unknowns, without the terms that are only rounding.
    /// Those are the ones whose coefficient is at most `ROUNDING`, 1e-13, in magnitude.
    pub(crate) fn row(&self) -> impl Iterator<Item = Term> {
        self.terms
            .iter()
            .flat_map(|term| (6 * term.node..).zip(term.force.to_array()))
            .map(|(unknown, coefficient)| Term::new(unknown, coefficient))
            .filter(|term| term.coefficient.abs() > ROUNDING)
    }
}

/// What is held at a node, and in which axes.
#[derive(Clone, Copy)]
pub(crate) struct Restraint {
    pub(crate) axes: Axes,
    pub(crate) fixities: Fixities,
    /// The length or area that the node stands for, by which stiffnesses are multiplied. It is 1
    /// for what acts at a point.
    pub(crate) size: f64,
}

impl Restraint {
    /// A restraint whose stiffnesses apply as they are, and not for each metre or square metre.
    pub(crate) fn at_point(axes: Axes, fixities: Fixities) -> Self {
        Self {
            axes,
            fixities,
            size: 1.0,
        }
    }
}

/// How one node is held at a point: to the ground, or to the weighted mean of others.
#[derive(Clone, Copy)]
pub(crate) struct Joint<'a> {
    pub(crate) owner: Entity,
    /// The node that is held.
    pub(crate) follower: usize,
    /// The nodes that it is held to, each with its weight. There are none for the ground.
    pub(crate) leaders: &'a [(usize, f64)],
    /// Where the joint is. Rigid arms reach from the nodes to here.
    pub(crate) at: DVec3,
    pub(crate) restraint: Restraint,
}

impl Joint<'_> {
    /// A tie for each freedom that is held, given the points of all nodes. Its stretch is the
    /// movement of the follower less that of the leaders, along or about one of the joint's axes.
    pub(crate) fn ties(self, points: &[DVec3]) -> impl Iterator<Item = Tie> {
        let Restraint { axes, fixities, .. } = self.restraint;
        let directions = [axes.r(), axes.s(), axes.t()].map(tidied);
        let freedoms = fixities.to_array().into_iter().enumerate();
        freedoms.filter_map(move |(freedom, fixity)| {
            self.tie(freedom, fixity, directions[freedom % 3], points)
        })
    }

    /// The tie along a direction for the freedoms 0 to 2, and about it for 3 to 5. `None` if the
    /// freedom is released, or its spring has no stiffness.
    fn tie(&self, freedom: usize, fixity: Fixity, axis: DVec3, points: &[DVec3]) -> Option<Tie> {
        // In compression, a support pushes the follower along the axis. The fixities that are left,
        // `Fixed` and `Spring`, act both ways. The builder has replaced `Nonlinear` by then.
        let sign = match fixity {
            Fixity::Released => return None,
            Fixity::CompressionOnly | Fixity::CompressionSpring(_) => 1.0,
            Fixity::TensionOnly | Fixity::TensionSpring(_) => -1.0,
            _ => 0.0,
        };
        let size = self.restraint.size;
        // Only springs have a stiffness. Any other tie is rigid.
        let stiffness = fixity.stiffness().map(|stiffness| stiffness * size);
        if stiffness == Some(0.0) {
            return None;
        }
        let unit = if freedom < 3 {
            Force::new(axis)
        } else {
            Force::couple(axis)
        };
        let term = |node: usize, weight: f64| NodeForce {
            node,
            force: unit.at_arm(self.at - points[node]) * weight,
        };
        let on_follower = std::iter::once(term(self.follower, 1.0));
        let on_leaders = self
            .leaders
            .iter()
            .map(|&(node, weight)| term(node, -weight));
        Some(Tie {
            owner: self.owner,
            terms: on_follower.chain(on_leaders).collect(),
            stiffness,
            sign,
            freedom,
        })
    }
}

/// What a point, a line or a surface holds at one node. At the corner of a line, there is one
/// restraint for each side.
#[derive(Clone, Default)]
pub(crate) struct NodeRestraints {
    pub(crate) sides: SmallVec<[Restraint; 1]>,
}

impl NodeRestraints {
    pub(crate) fn only(restraint: Restraint) -> Self {
        Self {
            sides: smallvec![restraint],
        }
    }

    /// Adds the share of one more piece of the line or surface. Sides that turn by less than about
    /// 25 degrees count as one, with axes midway between theirs and the sum of their sizes. If they
    /// were kept apart, a hinge would be held about two slightly different axes, and so be locked.
    pub(crate) fn add(&mut self, axes: Axes, fixities: Fixities, size: f64) {
        let alike = self.sides.iter_mut().find(|side| {
            side.fixities == fixities
                && side.axes.r().dot(axes.r()).abs() > ONE_LINE
                && side.axes.t().dot(axes.t()) > ONE_LINE
        });
        let Some(side) = alike else {
            self.sides.push(Restraint {
                axes,
                fixities,
                size,
            });
            return;
        };
        // The two pieces may run in opposite directions.
        let sense = side.axes.r().dot(axes.r()).signum();
        let midway = Axes::new(side.axes.r() + axes.r() * sense, side.axes.t() + axes.t());
        // The two sets of axes are close together, so there are always axes midway.
        side.axes = midway.unwrap_or(side.axes);
        side.size += size;
    }
}
