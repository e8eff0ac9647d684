//! One linear condition on the movements of nodes. Supports, releases and links are all made of
//! these.

use glam::DVec3;
use purlin_core::{Axes, Entity, Fixities, Fixity};
use purlin_loads::Force;
use smallvec::SmallVec;

use crate::six::{self, tidied};

/// Its stretch is the work of its terms on the movements of their nodes, and its force acts on them
/// as they say.
pub(crate) struct Tie {
    pub(crate) owner: Entity,
    /// The first node is the one to be eliminated, where there is a choice.
    pub(crate) terms: SmallVec<[(usize, Force); 2]>,
    /// `None` if it is rigid.
    pub(crate) stiffness: Option<f64>,
    /// The only sign that its force can have, or zero if it can have both.
    pub(crate) sign: f64,
    /// Which of the six freedoms of its owner it is.
    pub(crate) freedom: usize,
}

impl Tie {
    pub(crate) fn stretch(&self, movements: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|(node, term)| six::work(*term, movements, *node))
            .sum()
    }

    pub(crate) fn push(&self, force: f64, forces: &mut [f64]) {
        self.terms
            .iter()
            .for_each(|(node, term)| six::add(forces, *node, *term * force));
    }

    /// Its coefficients by the numbers of the unknowns.
    pub(crate) fn row(&self) -> impl Iterator<Item = (usize, f64)> {
        let all = self
            .terms
            .iter()
            .flat_map(|(node, term)| (6 * node..).zip(term.to_array()));
        all.filter(|(_, coefficient)| coefficient.abs() > 1e-13)
    }
}

/// How one node is held at a point: to the ground, or to the weighted mean of others.
#[derive(Clone, Copy)]
pub(crate) struct Joint<'a> {
    pub(crate) owner: Entity,
    pub(crate) follower: usize,
    pub(crate) leaders: &'a [(usize, f64)],
    pub(crate) at: DVec3,
    pub(crate) axes: Axes,
    pub(crate) fixities: Fixities,
    /// The length or area that the node stands for, by which stiffnesses are multiplied.
    pub(crate) size: f64,
}

impl Joint<'_> {
    pub(crate) fn ties(self, points: &[DVec3]) -> impl Iterator<Item = Tie> {
        let directions = [self.axes.r(), self.axes.s(), self.axes.t()].map(tidied);
        self.fixities
            .to_array()
            .into_iter()
            .enumerate()
            .filter_map(move |(freedom, fixity)| {
                let sign = match fixity {
                    Fixity::Released => return None,
                    Fixity::CompressionOnly | Fixity::CompressionSpring(_) => 1.0,
                    Fixity::TensionOnly | Fixity::TensionSpring(_) => -1.0,
                    _ => 0.0,
                };
                let unit = if freedom < 3 {
                    Force::new(directions[freedom])
                } else {
                    Force::couple(directions[freedom - 3])
                };
                let nodes = [(self.follower, 1.0)]
                    .into_iter()
                    .chain(self.leaders.iter().map(|(node, weight)| (*node, -weight)));
                let terms = nodes
                    .map(|(node, weight)| (node, unit.at_arm(self.at - points[node]) * weight))
                    .collect();
                let stiffness = fixity.stiffness().map(|stiffness| stiffness * self.size);
                (stiffness != Some(0.0)).then_some(Tie {
                    owner: self.owner,
                    terms,
                    stiffness,
                    sign,
                    freedom,
                })
            })
    }
}

/// What a line holds at one node: its axes, its fixities and the length that the node stands for.
/// There is one for each side of a corner.
#[derive(Clone, Default)]
pub(crate) struct AlongLine(pub(crate) SmallVec<[(Axes, Fixities, f64); 1]>);

impl AlongLine {
    /// Sides that turn by less than 25 degrees count as one line. Held about both, a hinge would be
    /// locked.
    pub(crate) fn add(&mut self, axes: Axes, fixities: Fixities, length: f64) {
        let alike = |own: &&mut (Axes, Fixities, f64)| {
            own.1 == fixities
                && own.0.r().dot(axes.r()).abs() > 0.9
                && own.0.t().dot(axes.t()) > 0.9
        };
        match self.0.iter_mut().find(alike) {
            Some((own, _, total)) => {
                *own = Axes::new(
                    own.r() + axes.r() * own.r().dot(axes.r()).signum(),
                    own.t() + axes.t(),
                )
                .unwrap_or(*own);
                *total += length;
            }
            None => self.0.push((axes, fixities, length)),
        }
    }
}
