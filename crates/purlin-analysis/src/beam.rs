//! A beam between two nodes, by the flexibility method: its deformation is the integral of its
//! strains, which follow from the statics of a cantilever. That is exact for any load on a
//! straight, prismatic beam, and the same code serves for tapers, offsets, rigid zones and curves,
//! which are cut into panels of five Gauss points.
//!
//! Forces and movements are in the beam's own axes, about its origin.

use glam::{DMat3, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Axes, Chain, Entity};
use purlin_loads::{Displacement, Force};
use purlin_sparse::Block;
use purlin_topology::internal::gauss;
use smallvec::SmallVec;

use crate::section::{Section, Sections};
use crate::six::{self, Strains, tidied, unit};

/// A quartic between two distances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quartic {
    pub(crate) span: [f64; 2],
    /// Of the powers of a place that runs from -1 to 1.
    coefficients: [Force; 5],
}

impl Quartic {
    /// The one that has the values of a function at the Gauss points.
    pub(crate) fn through(span: [f64; 2], value: impl FnMut(f64) -> Force) -> Self {
        let [far_before, before, middle, after, far_after] =
            gauss(span[0], span[1]).map(|(at, _)| at).map(value);
        let [_, _, _, (a, _), (b, _)] = gauss(-1.0, 1.0);
        let parts = |x: f64, left: Force, right: Force| {
            (
                (right - left) * (0.5 / x),
                ((right + left) * 0.5 - middle) * (x * x).recip(),
            )
        };
        let ((odd, even), (far_odd, far_even)) =
            (parts(a, before, after), parts(b, far_before, far_after));
        let [third, fourth] =
            [far_odd - odd, far_even - even].map(|rise| rise * (b * b - a * a).recip());
        Self {
            span,
            coefficients: [
                middle,
                odd - third * (a * a),
                even - fourth * (a * a),
                third,
                fourth,
            ],
        }
    }

    fn place(&self, at: f64) -> f64 {
        (2.0 * (at - self.span[0]) / (self.span[1] - self.span[0]) - 1.0).clamp(-1.0, 1.0)
    }

    fn at(&self, at: f64) -> Force {
        self.coefficients
            .iter()
            .rev()
            .fold(Force::ZERO, |sum, coefficient| {
                sum * self.place(at) + *coefficient
            })
    }

    /// The integral from a distance to the end.
    fn beyond(&self, at: f64) -> Force {
        let (x, half, mut power) = (self.place(at), 0.5 * (self.span[1] - self.span[0]), 1.0);
        let term = |(coefficient, degree): (&Force, u8)| {
            power *= x;
            *coefficient * (half * (1.0 - power) / f64::from(degree))
        };
        self.coefficients.iter().zip(1..).map(term).sum()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BeamLoad {
    Point(f64, Force),
    /// For each metre.
    Spread(Quartic),
    /// Strains and curvatures, in the axes of each section.
    Strain(Quartic),
}

/// The loads on one beam, each with its factor.
pub(crate) type BeamLoads<'a> = [(&'a BeamLoad, f64)];

/// The sum of the loads beyond a distance. `inclusive` counts a point load that is right at it.
pub(crate) fn beyond(loads: &BeamLoads, at: f64, inclusive: bool) -> Force {
    let part = |(load, factor): &(&BeamLoad, f64)| match load {
        BeamLoad::Point(place, value) if *place > at + if inclusive { -1e-9 } else { 1e-9 } => {
            *value * *factor
        }
        BeamLoad::Spread(spread) if spread.span[1] > at => spread.beyond(at) * *factor,
        _ => Force::ZERO,
    };
    loads.iter().map(part).sum()
}

#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) span: [f64; 2],
    pub(crate) rigid: bool,
    pub(crate) sections: Sections,
}

/// How a beam's deformation is had from the movements of nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Coupling {
    /// It is the difference between its ends.
    Direct,
    /// It is a node of its own, tied to that difference. A very short beam would otherwise swamp
    /// its neighbours' stiffness with its own, and their digits would be lost.
    Own(usize),
    /// There is none. The six ties from this one on carry its force.
    Rigid(usize),
}

pub(crate) struct Beam {
    pub(crate) member: Entity,
    pub(crate) nodes: [usize; 2],
    pub(crate) coupling: Coupling,
    /// The tie at its end that lets it go slack, if it carries only one sign of force.
    pub(crate) slack: Option<usize>,
    /// Where it starts along its member.
    pub(crate) from: f64,
    pub(crate) length: f64,
    /// The middle of the part that deforms, where a prismatic beam's flexibility is diagonal.
    pub(crate) origin: DVec3,
    start: DVec3,
    start_axes: Axes,
    /// From the beam's axes, which are those at its start, to the model's.
    turn: DMat3,
    curve: Option<Box<Chain>>,
    stretches: SmallVec<[Stretch; 1]>,
    stiffness: Block,
}

/// A section in its place.
pub(crate) struct Cut {
    /// In the model.
    pub(crate) point: DVec3,
    /// In the model.
    pub(crate) axes: Axes,
    /// From the origin, in the beam's axes.
    pub(crate) centroid: DVec3,
    /// From the section's axes to the beam's.
    turn: DMat3,
    section: Option<Section>,
}

impl Cut {
    /// A force about the beam's origin, at the centroid in the section's axes.
    #[inline]
    pub(crate) fn resolve(&self, force: Force) -> Force {
        force
            .at_arm(-self.centroid)
            .map(|vector| self.turn.transpose() * vector)
    }

    /// The movement of all that is beyond, for each metre that has this strain.
    #[inline]
    fn movement(&self, strain: Force) -> Force {
        let Force {
            force: stretch,
            moment: rotation,
        } = strain.map(|vector| self.turn * vector);
        Force {
            force: stretch - rotation.cross(self.centroid),
            moment: rotation,
        }
    }
}

impl Beam {
    /// It has no stiffness until [`stiffen`](Self::stiffen).
    pub(crate) fn new(
        member: Entity,
        from: f64,
        curve: purlin_core::Curve,
        axes: Axes,
        stretches: SmallVec<[Stretch; 1]>,
    ) -> Self {
        let flexible = || stretches.iter().filter(|stretch| !stretch.rigid);
        let middle = flexible()
            .next()
            .zip(flexible().next_back())
            .map_or(0.0, |(first, last)| 0.5 * (first.span[0] + last.span[1]));
        let (length, start, origin) = (curve.length(), curve.start(), curve.point_at(middle));
        let turn = DMat3::from_cols(tidied(axes.r()), tidied(axes.s()), tidied(axes.t()));
        let curve = (!curve.is_line())
            .then(|| Chain::new([curve]).map(Box::new))
            .flatten();
        let (nodes, coupling, stiffness) = ([0; 2], Coupling::Direct, [[0.0; 6]; 6]);
        Self {
            member,
            nodes,
            coupling,
            slack: None,
            from,
            length,
            origin,
            start,
            start_axes: axes,
            turn,
            curve,
            stretches,
            stiffness,
        }
    }

    /// `None` if its flexibility is not that of a body.
    pub(crate) fn stiffen(&mut self) -> Option<()> {
        if self.flexible_length() > 0.0 {
            let mut flexibility = [Force::ZERO; 6];
            self.integrate(&[], [0.0, self.length], |cut, _, weight| {
                for (k, column) in flexibility.iter_mut().enumerate() {
                    *column += cut.section.map_or(Force::ZERO, |section| {
                        cut.movement(section.strain(cut.resolve(unit(k))))
                    }) * weight;
                }
            });
            self.stiffness = six::inverse(flexibility.map(Force::to_array))?;
        }
        Some(())
    }

    pub(crate) fn flexible_length(&self) -> f64 {
        self.stretches
            .iter()
            .filter(|stretch| !stretch.rigid)
            .map(|stretch| stretch.span[1] - stretch.span[0])
            .sum()
    }

    pub(crate) fn is_straight(&self) -> bool {
        self.curve.is_none()
    }

    /// The section at a distance. At a step, it is the one after or the one before.
    pub(crate) fn cut(&self, at: f64, after: bool) -> Cut {
        let index = self
            .stretches
            .partition_point(|stretch| stretch.span[1] < at + if after { 1e-9 } else { -1e-9 });
        let Stretch {
            span: [from, to],
            rigid,
            sections,
        } = &self.stretches[index.min(self.stretches.len() - 1)];
        let section = sections.at((at - from) / (to - from));
        let (arm, axes, turn) = match &self.curve {
            None => (
                self.turn.transpose() * (self.start - self.origin) + DVec3::X * at,
                self.start_axes,
                DMat3::IDENTITY,
            ),
            Some(chain) => {
                let axes = chain
                    .axes_at(self.start_axes.t(), at)
                    .unwrap_or(self.start_axes);
                let turn = self.turn.transpose() * DMat3::from_cols(axes.r(), axes.s(), axes.t());
                (
                    self.turn.transpose() * (chain.point_at(at) - self.origin),
                    axes,
                    turn,
                )
            }
        };
        let centroid = arm + turn * DVec3::new(0.0, section.offset().x, section.offset().y);
        Cut {
            point: self.origin + self.turn * arm,
            axes,
            centroid,
            turn,
            section: (!rigid).then_some(section),
        }
    }

    /// Where the centroid of a section is in the model.
    pub(crate) fn centroid(&self, cut: &Cut) -> DVec3 {
        self.origin + self.turn * cut.centroid
    }

    /// The distances from one to another between which the beam and its loads are smooth, and
    /// gentle enough for one Gauss rule.
    pub(crate) fn breaks(&self, loads: &BeamLoads, [from, to]: [f64; 2]) -> SmallVec<[f64; 8]> {
        let mut breaks = SmallVec::new();
        for Stretch {
            span: [start, end],
            sections,
            ..
        } in &self.stretches
        {
            let panels = if sections.tapers() { 12 } else { 1 };
            breaks.extend(
                (0..panels)
                    .map(|panel| start + (end - start) * f64::from(panel) / f64::from(panels)),
            );
        }
        breaks.extend(
            self.curve
                .iter()
                .flat_map(|chain| chain.curves()[0].stations()),
        );
        for (load, _) in loads {
            match load {
                BeamLoad::Point(at, _) => breaks.push(*at),
                BeamLoad::Spread(quartic) | BeamLoad::Strain(quartic) => {
                    breaks.extend(quartic.span);
                }
            }
        }
        breaks.retain(|at: &mut f64| *at > from + 1e-12 && *at < to - 1e-12);
        breaks.extend([from, to]);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|a, b| *a - *b < 1e-12);
        breaks
    }

    pub(crate) fn integrate(
        &self,
        loads: &BeamLoads,
        span: [f64; 2],
        mut visit: impl FnMut(&Cut, f64, f64),
    ) {
        for [from, to] in self.breaks(loads, span).array_windows() {
            gauss(*from, *to)
                .into_iter()
                .for_each(|(at, weight)| visit(&self.cut(at, true), at, weight));
        }
    }

    /// How far the end of a span moves against its start, under loads and a force from the end
    /// node.
    pub(crate) fn deformation(&self, loads: &BeamLoads, end_force: Force, span: [f64; 2]) -> Force {
        let mut total = Force::ZERO;
        self.integrate(loads, span, |cut, at, weight| {
            let Some(section) = cut.section else { return };
            let imposed = loads.iter().map(|(load, factor)| match load {
                BeamLoad::Strain(strain) if (strain.span[0]..strain.span[1]).contains(&at) => {
                    strain.at(at) * *factor
                }
                _ => Force::ZERO,
            });
            total += cut.movement(
                section.strain(cut.resolve(end_force + beyond(loads, at, false))) + imposed.sum(),
            ) * weight;
        });
        total
    }

    /// A force of the model at a point, as the beam holds it.
    pub(crate) fn take(&self, point: DVec3, force: Force) -> Force {
        force
            .at_arm(point - self.origin)
            .map(|vector| self.turn.transpose() * vector)
    }

    /// The other way round.
    pub(crate) fn give(&self, force: Force, point: DVec3) -> Force {
        force
            .map(|vector| self.turn * vector)
            .at_arm(self.origin - point)
    }

    /// A movement of the beam, at a point of the model.
    pub(crate) fn movement_at(&self, movement: Force, point: DVec3) -> Displacement {
        six::carried(
            six::displacement(movement.map(|vector| self.turn * vector).to_array()),
            point - self.origin,
        )
    }

    /// The movement of the end against the start.
    pub(crate) fn difference(&self, points: &[DVec3]) -> Strains<2> {
        let (start, end) = (
            self.origin - points[self.nodes[0]],
            self.origin - points[self.nodes[1]],
        );
        let row = |k: usize| match self.turn.col(k % 3) {
            axis if k < 3 => [
                Force::new(-axis).at_arm(start),
                Force::new(axis).at_arm(end),
            ],
            axis => [Force::couple(-axis), Force::couple(axis)],
        };
        Strains {
            nodes: self.nodes,
            rows: std::array::from_fn(row),
            stiffness: self.stiffness,
        }
    }

    /// `None` if it is rigid.
    pub(crate) fn strains(&self, points: &[DVec3]) -> Option<Strains<2>> {
        match self.coupling {
            Coupling::Direct => Some(self.difference(points)),
            Coupling::Own(node) => Some(Strains {
                nodes: [node; 2],
                rows: std::array::from_fn(|k| [Force::ZERO, unit(k)]),
                stiffness: self.stiffness,
            }),
            Coupling::Rigid(_) => None,
        }
    }

    /// Adds the forces that the loads put on nodes that do not move.
    pub(crate) fn load_nodes(&self, loads: &BeamLoads, points: &[DVec3], forces: &mut [f64]) {
        six::add(
            forces,
            self.nodes[0],
            self.give(beyond(loads, 0.0, true), points[self.nodes[0]]),
        );
        if let Some(strains) = self.strains(points) {
            strains.resist(
                &self
                    .deformation(loads, Force::ZERO, [0.0, self.length])
                    .to_array(),
                -1.0,
                forces,
            );
        }
    }

    /// The force from the end node, given the movements of all nodes and the forces of all ties.
    pub(crate) fn end_force(
        &self,
        loads: &BeamLoads,
        points: &[DVec3],
        movements: &[f64],
        ties: &[f64],
    ) -> Force {
        match (self.coupling, self.strains(points)) {
            (Coupling::Rigid(first), _) => {
                Force::from_array(std::array::from_fn(|k| -ties[first + k]))
            }
            (_, strains) => {
                let total =
                    Force::from_array(strains.map_or([0.0; 6], |strains| strains.of(movements)));
                let elastic = total - self.deformation(loads, Force::ZERO, [0.0, self.length]);
                Force::from_array(six::times(&self.stiffness, &elastic.to_array()))
            }
        }
    }
}
