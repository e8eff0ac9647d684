//! Shells against states of strain that they must give exactly. Unless a test says otherwise, R, S
//! and T are X, Y and Z.

use purlin_structure::PlateFactors;

use super::*;
use crate::six;
use crate::testing::{assert_all_close, assert_close, assert_negligible};

const E: f64 = 30e9;
const NU: f64 = 0.25;
const THICKNESS: f64 = 0.2;
/// The bending stiffness of the plate.
const D: f64 = E * THICKNESS * THICKNESS * THICKNESS / (12.0 * (1.0 - NU * NU));

/// A rectangle 2 by 1, and a node off its centre.
const PATCH: [DVec2; 5] = [
    DVec2::new(0.0, 0.0),
    DVec2::new(2.0, 0.0),
    DVec2::new(2.0, 1.0),
    DVec2::new(0.0, 1.0),
    DVec2::new(0.7, 0.35),
];
const INNER_NODE: usize = 4;

fn plate(to_model: DMat3, bending: Bending) -> Plate {
    let material = Material {
        elastic_modulus: E,
        poisson_ratio: NU,
        shear_modulus: E / (2.0 * (1.0 + NU)),
        thermal_expansion: None,
    };
    let factors = PlateFactors::default();
    Plate::new(Entity::PLACEHOLDER, to_model, material, factors, bending)
}

fn level_plate() -> Plate {
    plate(DMat3::IDENTITY, Bending::Full)
}

fn triangle(places: &[DVec2], nodes: [usize; 3]) -> Shell {
    Shell {
        plate: 0,
        face: Entity::PLACEHOLDER,
        nodes,
        corners: nodes.map(|node| places[node]),
        heights: [0.0; 3],
        on_edge: [false; 3],
        thickness: THICKNESS,
        offset: 0.0,
    }
}

/// The four triangles of [`PATCH`], each with its first side on the boundary.
fn patch() -> [Shell; 4] {
    [0, 1, 2, 3].map(|corner| Shell {
        on_edge: [true, false, false],
        ..triangle(&PATCH, [corner, (corner + 1) % 4, INNER_NODE])
    })
}

/// A triangle with no right angle, with an offset, and with its nodes off its plane.
fn awkward_triangle(nodes: [usize; 3]) -> Shell {
    let places = [[0.1, 0.2], [1.7, -0.3], [0.6, 1.1]].map(DVec2::from);
    Shell {
        heights: nodes.map(|node| [0.01, -0.02, 0.03][node]),
        on_edge: nodes.map(|node| node == 0),
        offset: 0.15,
        ..triangle(&places, nodes)
    }
}

fn skew_plate() -> Plate {
    let axis = DVec3::new(1.0, 2.0, 3.0).normalize();
    plate(DMat3::from_axis_angle(axis, 0.8), Bending::Full)
}

/// The movements of nodes at some places, from a function of x and y.
fn movements_of(places: &[DVec2], field: impl Fn(f64, f64) -> [f64; 6]) -> Vec<f64> {
    let each = places.iter().map(|place| field(place.x, place.y));
    each.flatten().collect()
}

/// The forces that some shells put on the nodes.
fn resistance(shells: &[Shell], plate: &Plate, movements: &[f64]) -> Vec<f64> {
    let mut forces = vec![0.0; movements.len()];
    for strains in shells.iter().flat_map(|shell| shell.strains(plate)) {
        strains.add_resistance(movements, &mut forces);
    }
    forces
}

fn strain_energy(shells: &[Shell], plate: &Plate, movements: &[f64]) -> f64 {
    -0.5 * six::dot(&resistance(shells, plate, movements), movements)
}

/// The stiffness matrix of a shell on the nodes 0, 1 and 2, column by column.
fn stiffness_matrix(shell: Shell, plate: &Plate) -> Vec<Vec<f64>> {
    let shells = [shell];
    let column = |unknown: usize| {
        let mut movements = [0.0; 18];
        movements[unknown] = -1.0;
        resistance(&shells, plate, &movements)
    };
    (0..18).map(column).collect()
}

/// Asserts that every triangle of the patch has these strains and curvatures all over, and that
/// its inner node is in balance.
#[track_caller]
fn assert_passes_patch_test(movements: &[f64], expected: [f64; 6]) {
    let plate = level_plate();
    for strains in patch().iter().flat_map(|shell| shell.strains(&plate)) {
        assert_all_close(&strains.under(movements), &expected);
    }
    let forces = resistance(&patch(), &plate, movements);
    let on_inner_node = six::of_node(&forces, INNER_NODE);
    assert_negligible(&on_inner_node, six::largest_magnitude(&forces));
}

/// u = 2x + 3y and v = 5x − 7y turn everything by (5 − 3) / 2.
#[test]
fn a_patch_has_any_constant_strain_in_its_plane() {
    let movements = movements_of(&PATCH, |x, y| {
        [2.0 * x + 3.0 * y, 5.0 * x - 7.0 * y, 0.0, 0.0, 0.0, 1.0]
    });
    assert_passes_patch_test(&movements, [2.0, -7.0, 8.0, 0.0, 0.0, 0.0]);
}

/// w = x² + 3xy − 2y², with the turns ∂w/∂y about X and −∂w/∂x about Y.
#[test]
fn a_patch_has_any_constant_curvature() {
    let movements = movements_of(&PATCH, |x, y| {
        let w = x * x + 3.0 * x * y - 2.0 * y * y;
        [0.0, 0.0, w, 3.0 * x - 4.0 * y, -2.0 * x - 3.0 * y, 0.0]
    });
    assert_passes_patch_test(&movements, [0.0, 0.0, 0.0, -2.0, 4.0, -6.0]);
}

/// A strain of 1 along X, free to contract, is a stress E on the two sides of length 1.
#[test]
fn a_patch_in_tension_pulls_on_its_corners_with_forces_alone() {
    let movements = movements_of(&PATCH, |x, y| [x, -NU * y, 0.0, 0.0, 0.0, 0.0]);
    let forces = resistance(&patch(), &level_plate(), &movements);
    let half = 0.5 * E * THICKNESS;
    for (node, along_x) in [half, -half, -half, half].into_iter().enumerate() {
        let expected = [along_x, 0.0, 0.0, 0.0, 0.0, 0.0];
        assert_all_close(&six::of_node(&forces, node), &expected);
    }
}

/// For each square metre, the cylinder w = x² / 2 stores D / 2, and the twist w = x y stores
/// D (1 − ν). The patch has two.
#[test]
fn a_patch_stores_the_energy_of_a_thin_plate() {
    let cylinder = movements_of(&PATCH, |x, _| [0.0, 0.0, 0.5 * x * x, 0.0, -x, 0.0]);
    assert_close(strain_energy(&patch(), &level_plate(), &cylinder), D);
    let twist = movements_of(&PATCH, |x, y| [0.0, 0.0, x * y, x, -y, 0.0]);
    let energy = strain_energy(&patch(), &level_plate(), &twist);
    assert_close(energy, 2.0 * D * (1.0 - NU));
}

#[test]
fn a_twist_free_plate_and_a_membrane_do_not_resist_twisting() {
    let twist = movements_of(&PATCH, |x, y| [0.0, 0.0, x * y, x, -y, 0.0]);
    for bending in [Bending::TwistFree { angle: 0.0 }, Bending::Membrane] {
        let forces = resistance(&patch(), &plate(DMat3::IDENTITY, bending), &twist);
        assert_negligible(&forces, D);
    }
}

/// The hogging cylinder w = −x² / 2 stretches the fibre at a height z by z.
#[test]
fn hogging_stretches_a_shell_that_is_above_its_plane() {
    let offset = 0.15;
    let shell = Shell {
        offset,
        ..triangle(&PATCH, [0, 1, INNER_NODE])
    };
    let hogging = movements_of(&PATCH, |x, _| [0.0, 0.0, -0.5 * x * x, 0.0, x, 0.0]);
    for strains in shell.strains(&level_plate()) {
        assert_all_close(&strains.under(&hogging), &[offset, 0.0, 0.0, 1.0, 0.0, 0.0]);
    }
}

/// That is what makes the triangle optimal. A curvature of 1 is u = −x y, v = (x² + ν y²) / 2, and
/// stores E I a / 2 in a length a.
#[test]
fn a_rectangle_of_any_shape_stores_the_exact_energy_of_bending_in_its_plane() {
    for length in [0.25, 1.0, 4.0] {
        let places = [[0.0, -0.5], [length, -0.5], [length, 0.5], [0.0, 0.5]].map(DVec2::from);
        let shells = [[0, 1, 2], [0, 2, 3]].map(|nodes| triangle(&places, nodes));
        let movements = movements_of(&places, |x, y| {
            [-x * y, 0.5 * (x * x + NU * y * y), 0.0, 0.0, 0.0, x]
        });
        let energy = strain_energy(&shells, &level_plate(), &movements);
        assert_close(energy, 0.5 * E * (THICKNESS / 12.0) * length);
    }
}

#[test]
fn a_rigid_body_motion_strains_nothing() {
    let plate = skew_plate();
    let shell = awkward_triangle([0, 1, 2]);
    let points = [0, 1, 2].map(|i| plate.to_model * shell.corners[i].extend(shell.heights[i]));
    for freedom in 0..6 {
        let motion = six::displacement(six::unit_force(freedom).to_array());
        let movements = points.map(|point| six::carried(motion, point).to_array());
        for strains in shell.strains(&plate) {
            assert_negligible(&strains.under(movements.as_flattened()), 1.0);
        }
    }
}

#[test]
fn the_stiffness_matrix_is_symmetric() {
    let columns = stiffness_matrix(awkward_triangle([0, 1, 2]), &skew_plate());
    for (unknown, column) in columns.iter().enumerate() {
        let row: Vec<f64> = columns.iter().map(|other| other[unknown]).collect();
        assert_all_close(&row, column);
    }
}

#[test]
fn the_stiffness_does_not_depend_on_which_corner_is_first() {
    let expected = stiffness_matrix(awkward_triangle([0, 1, 2]), &skew_plate());
    for nodes in [[1, 2, 0], [2, 0, 1]] {
        let renumbered = stiffness_matrix(awkward_triangle(nodes), &skew_plate());
        assert_all_close(&renumbered.concat(), &expected.concat());
    }
}

#[test]
fn the_assembled_blocks_are_the_forces_for_unit_movements() {
    let plate = skew_plate();
    let mut blocks = [[Block::default(); 3]; 3];
    for strains in awkward_triangle([0, 1, 2]).strains(&plate) {
        strains.add_stiffness(&mut blocks);
    }
    let columns = stiffness_matrix(awkward_triangle([0, 1, 2]), &plate);
    for (i, j) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
        let expected: Block = std::array::from_fn(|row| {
            std::array::from_fn(|column| columns[6 * j + column][6 * i + row])
        });
        assert_all_close(blocks[i][j].as_flattened(), expected.as_flattened());
    }
}
