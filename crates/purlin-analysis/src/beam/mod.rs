//! A beam between two nodes, by the flexibility method: its deformation is the integral of its
//! strains, which follow from the statics of a cantilever. That is exact for any load on a
//! straight, prismatic beam, and the same code serves for tapers, offsets, rigid zones and curves,
//! which are cut into panels of five Gauss points.
//!
//! ```text
//!   start node                 loads                 end node
//!       |                   |    |    |
//!       |=========|=========v====v====v=================o <-- end force P
//!       |        cut             + origin
//! ```
//!
//! The force on a cut is P plus the loads beyond it. The deformation d is the movement of the end
//! against the start, and d = F P + d₀, where F is the flexibility and d₀ is due to the loads
//! alone. So P = K (d − d₀), with the stiffness K = F⁻¹.
//!
//! Forces and movements are in the beam's own axes, which are R, S and T at its start, and about
//! its origin, unless they are said to be in the model's. Distances are in metres from its start.
//!
//! `at_arm(arm)` takes a force about another point, by adding arm × force to its moment. The arm
//! leads from that other point to where the force acts. The six freedoms are the three translations
//! and then the three rotations. A `Strain` has the stretch and the two shear strains in `force`,
//! and the twist and the two curvatures in `moment`, all in the section's axes.

mod load;
#[cfg(test)]
mod tests;

use glam::{DMat3, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Axes, Chain, Curve, Entity};
use purlin_loads::{Displacement, Force};
use purlin_sparse::Block;
use purlin_topology::internal::{GaussPoint, gauss};
use smallvec::SmallVec;

use self::load::imposed_strain;
pub(crate) use self::load::{BeamLoad, BeamLoads, Quartic, SAME_PLACE, Side, load_beyond};
use crate::section::{Section, Sections, Strain};
use crate::six::{self, Strains, unit_force};

/// How many panels a taper is integrated in.
const TAPER_PANELS: u32 = 12;
/// No panel is shorter than this many metres.
const SHORTEST_PANEL: f64 = 1e-12;

/// A small movement of a rigid body, in the beam's axes. `force` holds the translation of the
/// body's point at the beam's origin, and `moment` holds its rotation.
pub(crate) type Movement = Force;

/// A part of a beam in which the section has no step.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// The distances at which it starts and ends.
    pub(crate) span: [f64; 2],
    /// Whether it lies in a rigid zone, and does not deform.
    pub(crate) rigid: bool,
    pub(crate) sections: Sections,
}

/// How a beam's deformation is had from the movements of nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Coupling {
    /// The deformation is the movement of the end node less that of the start node.
    Direct,
    /// The deformation is the six freedoms of this extra node, which are tied to that difference. A
    /// very short beam would otherwise swamp its neighbours' stiffness with its own, and their
    /// digits would be lost.
    OwnNode(usize),
    /// There is no deformation. Six ties in a row keep the difference at zero, and carry its force.
    Rigid { first_tie: usize },
}

/// The part of a curve member between two nodes.
pub(crate) struct Beam {
    pub(crate) member: Entity,
    /// The nodes at its start and its end. Rigid arms join them to the centroids there.
    pub(crate) nodes: [usize; 2],
    pub(crate) coupling: Coupling,
    /// The place among the frame's ties of the one at its end that lets it go slack. `None` unless
    /// it carries only one sign of force.
    pub(crate) slack_tie: Option<usize>,
    /// The distance along its member at which it starts.
    pub(crate) from: f64,
    pub(crate) length: f64,
    /// The middle of the part that deforms, where a prismatic beam's flexibility is diagonal. It is
    /// a point of the model.
    pub(crate) origin: DVec3,
    /// The point of the model at which its line starts.
    start: DVec3,
    start_axes: Axes,
    /// From the beam's axes to the model's.
    to_model: DMat3,
    /// Its line, as a chain of exactly one curve. `None` if the line is straight.
    curve: Option<Box<Chain>>,
    stretches: SmallVec<[Stretch; 1]>,
    /// K: the end force for each unit of deformation.
    stiffness: Block,
}

/// A section in its place.
pub(crate) struct Cut {
    /// Where it meets the member's line, in the model.
    pub(crate) point: DVec3,
    /// Its axes in the model.
    pub(crate) axes: Axes,
    /// From the beam's origin to the centroid, in the beam's axes.
    pub(crate) centroid: DVec3,
    /// From the section's axes to the beam's.
    to_beam: DMat3,
    /// `None` in a rigid zone.
    section: Option<Section>,
}

impl Cut {
    /// Turns a force in the beam's axes and about its origin into one in the section's axes and
    /// about the centroid.
    #[inline]
    pub(crate) fn resolve(&self, force: Force) -> Force {
        force
            .at_arm(-self.centroid)
            .map(|vector| self.to_beam.transpose() * vector)
    }

    /// The movement of the part of the beam beyond the cut, for each metre that has this strain.
    /// That part turns about the centroid, so its point at the origin moves by θ × (origin −
    /// centroid).
    #[inline]
    fn movement_beyond(&self, strain: Strain) -> Movement {
        let stretch = self.to_beam * strain.force;
        let rotation = self.to_beam * strain.moment;
        Movement {
            force: stretch - rotation.cross(self.centroid),
            moment: rotation,
        }
    }
}

/// The distance to the middle of the part of a beam that deforms, or zero if all of it is rigid.
fn flexible_middle(stretches: &[Stretch]) -> f64 {
    let first = stretches.iter().find(|stretch| !stretch.rigid);
    let last = stretches.iter().rfind(|stretch| !stretch.rigid);
    match (first, last) {
        (Some(first), Some(last)) => 0.5 * (first.span[0] + last.span[1]),
        _ => 0.0,
    }
}

impl Beam {
    /// A beam on a curve that starts `from` metres along its member. It has no nodes yet, and no
    /// stiffness until [`work_out_stiffness`](Self::work_out_stiffness).
    pub(crate) fn new(
        member: Entity,
        from: f64,
        curve: Curve,
        start_axes: Axes,
        stretches: SmallVec<[Stretch; 1]>,
    ) -> Self {
        Self {
            member,
            nodes: [0; 2],
            coupling: Coupling::Direct,
            slack_tie: None,
            from,
            length: curve.length(),
            origin: curve.point_at(flexible_middle(&stretches)),
            start: curve.start(),
            start_axes,
            to_model: six::to_model(start_axes),
            curve: if curve.is_line() {
                None
            } else {
                Chain::new([curve]).map(Box::new)
            },
            stretches,
            stiffness: [[0.0; 6]; 6],
        }
    }

    /// Sets K = F⁻¹, where column k of F is the deformation under a unit end force in freedom k. A
    /// beam that is rigid throughout keeps a K of zero. `None` if F is not positive definite, which
    /// the flexibility of a real body always is.
    pub(crate) fn work_out_stiffness(&mut self) -> Option<()> {
        if self.flexible_length() > 0.0 {
            let mut flexibility = [Movement::ZERO; 6];
            self.integrate(&[], [0.0, self.length], |cut, _, weight| {
                let Some(section) = cut.section else { return };
                for (freedom, column) in flexibility.iter_mut().enumerate() {
                    let strain = section.strain(cut.resolve(unit_force(freedom)));
                    *column += cut.movement_beyond(strain) * weight;
                }
            });
            self.stiffness = six::inverse(flexibility.map(Force::to_array))?;
        }
        Some(())
    }

    /// Its length without the rigid zones.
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

    /// The section at a distance. At a step, it is the one on the given side.
    pub(crate) fn cut(&self, at: f64, side: Side) -> Cut {
        let passed = self
            .stretches
            .partition_point(|stretch| stretch.span[1] < side.of(at));
        // A beam has at least one stretch. A distance past its end is in the last one.
        let stretch = &self.stretches[passed.min(self.stretches.len() - 1)];
        let [from, to] = stretch.span;
        let section = stretch.sections.at((at - from) / (to - from));
        // `arm` reaches from the origin to the line, in the beam's axes.
        let from_model = self.to_model.transpose();
        let (arm, axes, to_beam) = match &self.curve {
            None => {
                let arm = from_model * (self.start - self.origin) + DVec3::X * at;
                (arm, self.start_axes, DMat3::IDENTITY)
            }
            Some(chain) => {
                let arm = from_model * (chain.point_at(at) - self.origin);
                let axes = chain.axes_at(self.start_axes.t(), at);
                // `axes_at` fails only for a T along the start of the curve, and this T is square
                // to the curve.
                let axes = axes.unwrap_or(self.start_axes);
                let to_beam = from_model * DMat3::from_cols(axes.r(), axes.s(), axes.t());
                (arm, axes, to_beam)
            }
        };
        Cut {
            point: self.origin + self.to_model * arm,
            axes,
            // The offset leads from the line to the centroid, along the section's S and T.
            centroid: arm + to_beam * DVec3::new(0.0, section.offset.x, section.offset.y),
            to_beam,
            section: if stretch.rigid { None } else { Some(section) },
        }
    }

    /// The first section of the beam.
    pub(crate) fn start_cut(&self) -> Cut {
        self.cut(0.0, Side::After)
    }

    /// The last section of the beam.
    pub(crate) fn end_cut(&self) -> Cut {
        self.cut(self.length, Side::Before)
    }

    /// Where the centroid of a section is in the model.
    pub(crate) fn centroid(&self, cut: &Cut) -> DVec3 {
        self.origin + self.to_model * cut.centroid
    }

    /// The distances, in rising order and with both ends of the span, between which the beam and
    /// its loads are smooth, and gentle enough for one Gauss rule.
    pub(crate) fn breaks(&self, loads: &BeamLoads, [from, to]: [f64; 2]) -> SmallVec<[f64; 8]> {
        let mut breaks: SmallVec<[f64; 8]> = SmallVec::new();
        for stretch in &self.stretches {
            let [start, end] = stretch.span;
            let panels = if stretch.sections.tapers() {
                TAPER_PANELS
            } else {
                1
            };
            for panel in 0..panels {
                breaks.push(start + (end - start) * f64::from(panel) / f64::from(panels));
            }
        }
        if let Some(chain) = &self.curve {
            // The stations are evenly spaced distances between which the curve turns little.
            breaks.extend(chain.curves()[0].stations());
        }
        for (load, _) in loads {
            match load {
                BeamLoad::Point { at, .. } => breaks.push(*at),
                BeamLoad::Spread(quartic) | BeamLoad::Strain(quartic) => {
                    breaks.extend(quartic.span);
                }
            }
        }
        breaks.retain(|at| *at > from + SHORTEST_PANEL && *at < to - SHORTEST_PANEL);
        breaks.extend([from, to]);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier < SHORTEST_PANEL);
        breaks
    }

    /// Calls `visit` for each Gauss point of each panel of a span, with the section there, its
    /// distance, and its weight in metres.
    fn integrate(&self, loads: &BeamLoads, span: [f64; 2], mut visit: impl FnMut(&Cut, f64, f64)) {
        for &[from, to] in self.breaks(loads, span).array_windows() {
            for GaussPoint { place, weight } in gauss(from, to) {
                visit(&self.cut(place, Side::After), place, weight);
            }
        }
    }

    /// How far the end of a span moves against its start, under loads and the force that the end
    /// node puts on the beam. It is the integral of the elastic and the imposed strains. A rigid
    /// zone adds nothing, not even a strain that is imposed on it.
    pub(crate) fn deformation(
        &self,
        loads: &BeamLoads,
        end_force: Force,
        span: [f64; 2],
    ) -> Movement {
        let mut deformation = Movement::ZERO;
        self.integrate(loads, span, |cut, at, weight| {
            let Some(section) = cut.section else { return };
            // `load_beyond` is the resultant of the loads from the cut to the end of the beam,
            // about the origin. `imposed_strain` is in the section's axes, as the elastic strain
            // is.
            let force = cut.resolve(end_force + load_beyond(loads, at, Side::After));
            let strain = section.strain(force) + imposed_strain(loads, at);
            deformation += cut.movement_beyond(strain) * weight;
        });
        deformation
    }

    /// d₀: how far the loads would move the end against the start if the end were free.
    fn free_deformation(&self, loads: &BeamLoads) -> Movement {
        self.deformation(loads, Force::ZERO, [0.0, self.length])
    }

    /// The mean over the length of the tension that the loads would cause if the end were free.
    pub(crate) fn mean_free_tension(&self, loads: &BeamLoads) -> f64 {
        let mut integral = 0.0;
        self.integrate(loads, [0.0, self.length], |cut, at, weight| {
            integral += cut.resolve(load_beyond(loads, at, Side::After)).force.x * weight;
        });
        integral / self.length
    }

    /// A force in the model's axes at a point, as one in the beam's axes about its origin.
    pub(crate) fn force_from_model(&self, point: DVec3, force: Force) -> Force {
        force
            .at_arm(point - self.origin)
            .map(|vector| self.to_model.transpose() * vector)
    }

    /// A force in the beam's axes about its origin, as one in the model's axes about a point.
    pub(crate) fn force_to_model(&self, force: Force, point: DVec3) -> Force {
        force
            .map(|vector| self.to_model * vector)
            .at_arm(self.origin - point)
    }

    /// What a movement in the beam's axes comes to at a point, in the model's axes.
    pub(crate) fn movement_at(&self, movement: Movement, point: DVec3) -> Displacement {
        let at_origin = Displacement {
            translation: self.to_model * movement.force,
            rotation: self.to_model * movement.moment,
        };
        six::carried(at_origin, point - self.origin)
    }

    /// The linear map from the movements of the beam's two nodes to their difference, together with
    /// the stiffness K. The difference is the movement of the end node less that of the start node,
    /// each carried to the origin as a rigid body, along and about the beam's axes. `points` holds
    /// the point of every node.
    ///
    /// Along an axis e, a node gives e·(u + θ × arm) = e·u + (arm × e)·θ, which is the work of a
    /// force e that acts at the origin.
    pub(crate) fn end_less_start(&self, points: &[DVec3]) -> Strains<2> {
        let [start_arm, end_arm] = self.nodes.map(|node| self.origin - points[node]);
        // A row has a force for each node. The work of those on the nodes' movements, in the
        // model's axes, is one freedom of the difference.
        let rows = std::array::from_fn(|freedom| {
            let axis = self.to_model.col(freedom % 3);
            if freedom < 3 {
                let on_start = Force::new(-axis).at_arm(start_arm);
                [on_start, Force::new(axis).at_arm(end_arm)]
            } else {
                [Force::couple(-axis), Force::couple(axis)]
            }
        });
        Strains {
            nodes: self.nodes,
            rows,
            stiffness: self.stiffness,
        }
    }

    /// The deformation d as a function of the movements of nodes, with the stiffness K against it.
    /// `None` if the beam is rigid.
    pub(crate) fn strains(&self, points: &[DVec3]) -> Option<Strains<2>> {
        match self.coupling {
            Coupling::Direct => Some(self.end_less_start(points)),
            // The six freedoms of that node are the deformation itself.
            Coupling::OwnNode(node) => Some(Strains {
                nodes: [node; 2],
                rows: std::array::from_fn(|freedom| [Force::ZERO, unit_force(freedom)]),
                stiffness: self.stiffness,
            }),
            Coupling::Rigid { .. } => None,
        }
    }

    /// Adds the forces that the loads put on nodes that do not move, which are the opposites of the
    /// fixed-end reactions, to the forces on all nodes.
    pub(crate) fn load_nodes(&self, loads: &BeamLoads, points: &[DVec3], forces: &mut [f64]) {
        // As a cantilever, the beam puts all its load on its start.
        let start = self.nodes[0];
        // With `Before`, a point load right at the start counts too.
        let resultant = load_beyond(loads, 0.0, Side::Before);
        six::add_force(forces, start, self.force_to_model(resultant, points[start]));
        // Holding the end back takes P = −K d₀, which moves K d₀ from the start node to the end.
        if let Some(strains) = self.strains(points) {
            strains.add_restrained(&self.free_deformation(loads).to_array(), forces);
        }
    }

    /// The force P = K (d − d₀) that the end node puts on the beam, given the points and movements
    /// of all nodes and the forces of all ties.
    pub(crate) fn end_force(
        &self,
        loads: &BeamLoads,
        points: &[DVec3],
        movements: &[f64],
        tie_forces: &[f64],
    ) -> Force {
        if let Coupling::Rigid { first_tie } = self.coupling {
            // The ties stand for the beam, so their forces are those that it puts on the end node.
            return Force::from_array(std::array::from_fn(|k| -tie_forces[first_tie + k]));
        }
        // Only a rigid beam has no strains, and that has been dealt with.
        let strains = self.strains(points);
        let deformation = strains.map_or([0.0; 6], |strains| strains.under(movements));
        let elastic = Movement::from_array(deformation) - self.free_deformation(loads);
        Force::from_array(six::times(&self.stiffness, &elastic.to_array()))
    }
}
