//! One beam against the closed forms of beam theory. Unless a test says otherwise, it runs along X
//! from the origin, so that its R, S and T are X, Y and Z.

use glam::DVec2;
use purlin_core::{Fixities, Fixity};
use smallvec::smallvec;

use super::*;
use crate::frame::Frame;
use crate::system::{Demand, MAX_ROUNDS, System};
use crate::testing::{assert_all_close, assert_close, assert_negligible};
use crate::tie::{Joint, Restraint};

const L: f64 = 4.0;
const EA: f64 = 2e9;
const GJ: f64 = 3e6;
const EI_S: f64 = 8e6;
const EI_T: f64 = 5e6;
/// A force, a moment, and a force for each metre.
const P: f64 = 1e3;
const M: f64 = 2e3;
const Q: f64 = 3e3;

const SECTION: Section = Section {
    axial: EA,
    shear: DVec2::ZERO,
    torsion: GJ,
    about_s: EI_S,
    about_t: EI_T,
    product: 0.0,
    offset: DVec2::ZERO,
};
const ENDS: [DVec3; 2] = [DVec3::ZERO, DVec3::new(L, 0.0, 0.0)];

fn stretch(span: [f64; 2], section: Section) -> Stretch {
    Stretch {
        span,
        rigid: false,
        sections: Sections::linear(section, section),
    }
}

/// A straight beam from node 0 to node 1, whose T is as near to Z as it can be.
fn beam_between([start, end]: [DVec3; 2], stretches: SmallVec<[Stretch; 1]>) -> Beam {
    let axes = Axes::new(end - start, DVec3::Z).unwrap();
    let line = Curve::line(start, end);
    let mut beam = Beam::new(Entity::PLACEHOLDER, 0.0, line, axes, stretches);
    beam.nodes = [0, 1];
    beam.work_out_stiffness().unwrap();
    beam
}

fn prismatic(section: Section) -> Beam {
    beam_between(ENDS, smallvec![stretch([0.0, L], section)])
}

/// How the free end of a cantilever moves under a force on it.
fn tip_movement(beam: &Beam, force: Force) -> [f64; 6] {
    let end_force = beam.force_from_model(ENDS[1], force);
    let deformation = beam.deformation(&[], end_force, [0.0, L]);
    beam.movement_at(deformation, ENDS[1]).to_array()
}

/// A load along −Z over the whole beam, whose size for each metre is a function of the distance.
fn downward(beam: &Beam, size_at: impl Fn(f64) -> f64) -> BeamLoad {
    BeamLoad::Spread(Quartic::through([0.0, L], |at| {
        beam.force_from_model(DVec3::X * at, Force::new(DVec3::NEG_Z * size_at(at)))
    }))
}

/// What a load puts on the two nodes while they are held.
fn on_held_nodes(beam: &Beam, load: &BeamLoad) -> [[f64; 6]; 2] {
    let mut forces = [0.0; 12];
    beam.load_nodes(&[(load, 1.0)], &ENDS, &mut forces);
    [0, 1].map(|node| six::of_node(&forces, node))
}

/// The forces on the first and the last section under the load Q along −Z, if the ends are held to
/// the ground by these fixities, as a release holds them to a fixed node.
fn section_forces_at_ends(fixities: [Fixities; 2]) -> [[f64; 6]; 2] {
    let beam = prismatic(SECTION);
    let load = downward(&beam, |_| Q);
    let loads = [(&load, 1.0)];
    let mut frame = Frame {
        points: ENDS.to_vec(),
        beams: vec![beam],
        ..Frame::default()
    };
    for (node, fixities) in fixities.into_iter().enumerate() {
        let joint = Joint {
            owner: Entity::PLACEHOLDER,
            follower: node,
            leaders: &[],
            at: ENDS[node],
            restraint: Restraint::at_point(Axes::GLOBAL, fixities),
        };
        frame.ties.extend(joint.ties(&ENDS));
    }
    let beam = &frame.beams[0];
    let mut demand = Demand::none(&frame);
    beam.load_nodes(&loads, &ENDS, &mut demand.forces);
    let system = System::new(&frame, vec![false; frame.ties.len()], &[]).unwrap();
    let states = system.solve(&[&demand], MAX_ROUNDS).ok().unwrap();
    let end_force = beam.end_force(&loads, &ENDS, &states[0].movements, &states[0].tie_forces);
    [(0.0, Side::After), (L, Side::Before)].map(|(at, side)| {
        let beyond = end_force + load_beyond(&loads, at, side);
        beam.cut(at, side).resolve(beyond).to_array()
    })
}

#[test]
fn a_cantilever_stretches_and_twists_by_its_length_over_its_stiffness() {
    let beam = prismatic(SECTION);
    let pulled = tip_movement(&beam, Force::new(DVec3::X * P));
    assert_all_close(&pulled, &[P * L / EA, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let twisted = tip_movement(&beam, Force::couple(DVec3::X * M));
    assert_all_close(&twisted, &[0.0, 0.0, 0.0, M * L / GJ, 0.0, 0.0]);
}

/// The tip moves by P L³ / 3EI and turns by P L² / 2EI. Rising along Z is a turn about −Y.
#[test]
fn a_cantilever_bends_towards_a_force_on_its_tip() {
    let beam = prismatic(SECTION);
    let sag = P * L.powi(3) / 3.0;
    let turn = P * L * L / 2.0;
    let along_y = tip_movement(&beam, Force::new(DVec3::Y * P));
    assert_all_close(&along_y, &[0.0, sag / EI_T, 0.0, 0.0, 0.0, turn / EI_T]);
    let along_z = tip_movement(&beam, Force::new(DVec3::Z * P));
    assert_all_close(&along_z, &[0.0, 0.0, sag / EI_S, 0.0, -turn / EI_S, 0.0]);
}

#[test]
fn shear_deformation_adds_to_the_deflection_and_not_to_the_turn() {
    let shear = DVec2::new(4e6, 7e6);
    let beam = prismatic(Section { shear, ..SECTION });
    let [_, along_y, along_z, _, about_y, about_z] = tip_movement(&beam, Force::new([0.0, P, P]));
    assert_close(along_y, P * L.powi(3) / (3.0 * EI_T) + P * L / shear.x);
    assert_close(along_z, P * L.powi(3) / (3.0 * EI_S) + P * L / shear.y);
    assert_close(about_y, -P * L * L / (2.0 * EI_S));
    assert_close(about_z, P * L * L / (2.0 * EI_T));
}

/// A pull at e under the centroids has the moment −P e about Y, which curls the beam upwards. The
/// pulled fibre stretches by P L (1 / EA + e² / EI).
#[test]
fn a_pull_below_the_centroid_bends_a_cantilever_upwards() {
    let e = 0.3;
    let offset = DVec2::new(0.0, e);
    let moved = tip_movement(
        &prismatic(Section { offset, ..SECTION }),
        Force::new(DVec3::X * P),
    );
    let curvature = P * e / EI_S;
    let along_x = P * L / EA + curvature * L * e;
    let rise = curvature * L * L / 2.0;
    assert_all_close(&moved, &[along_x, 0.0, rise, 0.0, -curvature * L, 0.0]);
}

#[test]
fn a_rigid_zone_at_the_root_shortens_a_cantilever() {
    let zone = Stretch {
        rigid: true,
        ..stretch([0.0, 1.0], SECTION)
    };
    let beam = beam_between(ENDS, smallvec![zone, stretch([1.0, L], SECTION)]);
    let [_, _, along_z, ..] = tip_movement(&beam, Force::new(DVec3::Z * P));
    assert_close(along_z, P * (L - 1.0).powi(3) / (3.0 * EI_S));
}

/// With the depth doubling from the tip to the root, the tip moves by
/// (P L³ / EI) ∫ u² / (1 + u)³ du from 0 to 1, which is (P L³ / EI) (ln 2 − 5/8).
#[test]
fn a_tapered_cantilever_deflects_by_the_integral_of_its_curvature() {
    let sections = Sections::tapered(|fraction| {
        let about_s = EI_S * (2.0 - fraction).powi(3);
        Ok(Section { about_s, ..SECTION })
    });
    let taper = Stretch {
        sections: sections.unwrap(),
        ..stretch([0.0, L], SECTION)
    };
    let beam = beam_between(ENDS, smallvec![taper]);
    let [_, _, along_z, ..] = tip_movement(&beam, Force::new(DVec3::Z * P));
    assert_close(along_z, P * L.powi(3) / EI_S * (2.0_f64.ln() - 5.0 / 8.0));
}

/// Raising the end by 1 takes 12 EI / L³ and the moments 6 EI / L², which the beam gives back.
#[test]
fn a_beam_resists_the_sway_of_its_end_as_the_slope_deflection_equations_say() {
    let mut movements = [0.0; 12];
    movements[6 + 2] = 1.0;
    let mut forces = [0.0; 12];
    let strains = prismatic(SECTION).strains(&ENDS).unwrap();
    strains.add_resistance(&movements, &mut forces);
    let shear = 12.0 * EI_S / L.powi(3);
    let moment = 6.0 * EI_S / (L * L);
    assert_all_close(&forces[..6], &[0.0, 0.0, shear, 0.0, -moment, 0.0]);
    assert_all_close(&forces[6..], &[0.0, 0.0, -shear, 0.0, -moment, 0.0]);
}

#[test]
fn a_rigid_body_motion_of_a_skew_and_offset_beam_gives_no_force() {
    let start = DVec3::new(1.0, -2.0, 0.5);
    let ends = [start, start + DVec3::new(2.0, 1.0, 2.0) / 3.0 * L];
    let section = Section {
        product: 1e6,
        offset: DVec2::new(0.1, -0.2),
        ..SECTION
    };
    let beam = beam_between(ends, smallvec![stretch([0.0, L], section)]);
    for freedom in 0..6 {
        let motion = six::displacement(unit_force(freedom).to_array());
        let movements = ends.map(|point| six::carried(motion, point).to_array());
        let force = beam.end_force(&[], &ends, movements.as_flattened(), &[]);
        assert_negligible(&force.to_array(), EA / L);
    }
}

/// Each end takes Q L / 2, and the moment Q L² / 12, which turns it the way that the beam sags.
#[test]
fn a_uniform_load_has_the_usual_fixed_end_forces() {
    let beam = prismatic(SECTION);
    let [start, end] = on_held_nodes(&beam, &downward(&beam, |_| Q));
    let shear = Q * L / 2.0;
    let moment = Q * L * L / 12.0;
    assert_all_close(&start, &[0.0, 0.0, -shear, 0.0, moment, 0.0]);
    assert_all_close(&end, &[0.0, 0.0, -shear, 0.0, -moment, 0.0]);
}

/// The light end takes 3 Q L / 20 and Q L² / 30, and the heavy one 7 Q L / 20 and Q L² / 20.
#[test]
fn a_triangular_load_has_the_usual_fixed_end_forces() {
    let beam = prismatic(SECTION);
    let [start, end] = on_held_nodes(&beam, &downward(&beam, |at| Q * at / L));
    assert_all_close(
        &start,
        &[0.0, 0.0, -0.15 * Q * L, 0.0, Q * L * L / 30.0, 0.0],
    );
    assert_all_close(
        &end,
        &[0.0, 0.0, -0.35 * Q * L, 0.0, -Q * L * L / 20.0, 0.0],
    );
}

/// At a from the start and b from the end, the start takes P b² (3a + b) / L³ and P a b² / L².
#[test]
fn a_point_load_has_the_usual_fixed_end_forces() {
    let beam = prismatic(SECTION);
    let a = 1.0;
    let b = L - a;
    let force = beam.force_from_model(DVec3::X * a, Force::new(DVec3::NEG_Z * P));
    let [start, end] = on_held_nodes(&beam, &BeamLoad::Point { at: a, force });
    let shear = |a: f64, b: f64| P * b * b * (3.0 * a + b) / L.powi(3);
    let moment = |a: f64, b: f64| P * a * b * b / (L * L);
    assert_all_close(&start, &[0.0, 0.0, -shear(a, b), 0.0, moment(a, b), 0.0]);
    assert_all_close(&end, &[0.0, 0.0, -shear(b, a), 0.0, -moment(b, a), 0.0]);
}

#[test]
fn a_heated_beam_pushes_its_held_ends_apart() {
    let strain = 1e-4;
    let heat = Quartic::through([0.0, L], |_| Force::new(DVec3::X * strain));
    let [start, end] = on_held_nodes(&prismatic(SECTION), &BeamLoad::Strain(heat));
    assert_all_close(&start, &[-EA * strain, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_all_close(&end, &[EA * strain, 0.0, 0.0, 0.0, 0.0, 0.0]);
}

/// The fixed end takes 5 Q L / 8, and the moment Q L² / 8, which stretches the top.
#[test]
fn a_hinge_at_one_end_makes_a_propped_cantilever() {
    let [start, end] = section_forces_at_ends([Fixities::FIXED, Fixities::HINGED]);
    assert_all_close(
        &start,
        &[0.0, 0.0, -0.625 * Q * L, 0.0, Q * L * L / 8.0, 0.0],
    );
    assert_all_close(&end, &[0.0, 0.0, 0.375 * Q * L, 0.0, 0.0, 0.0]);
}

#[test]
fn hinges_at_both_ends_make_a_simple_span() {
    let [start, end] = section_forces_at_ends([Fixities::HINGED, Fixities::PINNED]);
    assert_all_close(&start, &[0.0, 0.0, -Q * L / 2.0, 0.0, 0.0, 0.0]);
    assert_all_close(&end, &[0.0, 0.0, Q * L / 2.0, 0.0, 0.0, 0.0]);
}

/// With springs k at both ends, the end moments are (Q L² / 12) / (1 + 2 EI / (k L)).
#[test]
fn springs_of_two_ei_over_l_halve_the_end_moments() {
    let sprung = Fixities {
        rotation: [Fixity::Fixed, Fixity::Spring(2.0 * EI_S / L), Fixity::Fixed],
        ..Fixities::FIXED
    };
    for [.., about_s, _] in section_forces_at_ends([sprung; 2]) {
        assert_close(about_s, Q * L * L / 24.0);
    }
}

/// The integral of x⁴ from 2 to 3 is (3⁵ − 2⁵) / 5.
#[test]
fn a_load_of_the_fourth_degree_is_integrated_exactly() {
    let quartic = Quartic::through([1.0, 3.0], |at| Force::new(DVec3::Z * at.powi(4)));
    let beyond = load_beyond(&[(&BeamLoad::Spread(quartic), 1.0)], 2.0, Side::After);
    assert_close(beyond.force.z, (243.0 - 32.0) / 5.0);
}

#[test]
fn a_point_load_is_beyond_the_section_before_it_and_not_the_one_after() {
    let force = Force::new(DVec3::Z * P);
    let load = BeamLoad::Point { at: 1.0, force };
    assert_eq!(load_beyond(&[(&load, 1.0)], 1.0, Side::Before), force);
    assert_eq!(load_beyond(&[(&load, 1.0)], 1.0, Side::After), Force::ZERO);
}
