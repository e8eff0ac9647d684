//! The properties that follow from the shape of a profile.

use std::cell::RefCell;
use std::f64::consts::PI;

use glam::DVec2;

use super::figure::Figure;
use super::properties::SectionProperties;
use super::shape::ProfileShape;
use super::torsion::Torsion;

/// A product of area below this fraction of the polar moment is only rounding.
const NO_PRODUCT: f64 = 1e-12;
/// How near a corner must be to the mirror image of another, in metres, to count as that image.
const SAME_AS_IMAGE: f64 = 1e-9;
/// How many solutions in torsion each thread keeps.
const SOLUTIONS_KEPT: usize = 16;
/// The series for a rectangle is summed over the odd numbers below this. Its terms fall as 1 / n⁵.
const SERIES_END: i32 = 1000;

/// A shape, and what finite elements made of it.
struct Solved {
    shape: ProfileShape,
    torsion: Option<Torsion>,
}

thread_local! {
    /// The shapes that this thread solved last, the latest first.
    static SOLVED: RefCell<Vec<Solved>> = const { RefCell::new(Vec::new()) };
}

impl ProfileShape {
    /// The properties of the shape. Those of area are exact, and so is the torsion constant of a
    /// rectangle, circle or pipe; other torsion and warping constants come from finite
    /// elements, to about half a per cent. A rectangle has no warping constant here.
    pub fn properties(&self) -> SectionProperties {
        let mut properties = self.plane_properties();
        match *self {
            // A round section does not warp, and its torsion constant is its polar moment.
            Self::Circle { .. } | Self::Pipe { .. } => {
                properties.torsion = properties.inertia_s.map(|inertia| 2.0 * inertia);
                properties.warping = Some(0.0);
            }
            Self::Rectangle { depth, width } => {
                properties.torsion = Some(rectangle_torsion(depth, width));
            }
            // A tube, I, channel, T, angle or polygons. A joist has no outlines and so no solution,
            // and without a solution both constants stay unknown.
            _ => {
                if let Some(torsion) = self.solve_torsion() {
                    properties.torsion = Some(torsion.constant);
                    properties.warping = Some(torsion.warping);
                }
            }
        }
        properties
    }

    /// The solution by finite elements, if there is one. The last few are kept, since each is slow
    /// to find and is asked for at every point of a member.
    fn solve_torsion(&self) -> Option<Torsion> {
        SOLVED.with_borrow_mut(|recent| {
            if let Some(solved) = recent.iter().find(|solved| solved.shape == *self) {
                return solved.torsion;
            }
            let torsion = self.figure().and_then(|figure| Torsion::of(&figure));
            let shape = self.clone();
            recent.truncate(SOLUTIONS_KEPT - 1);
            recent.insert(0, Solved { shape, torsion });
            torsion
        })
    }

    /// Where the shear centre is, from the centroid along S and T. `None` if that takes finite
    /// elements, and they fail.
    pub(super) fn shear_centre(&self) -> Option<DVec2> {
        match self {
            Self::Channel { .. } | Self::Tee { .. } | Self::Angle { .. } | Self::Polygons(_) => {
                Some(self.solve_torsion()?.shear_centre)
            }
            // A rectangle, circle, pipe, tube or I is symmetric about both axes, and a joist is
            // taken to be.
            _ => Some(DVec2::ZERO),
        }
    }
}

/// The torsion constant of a rectangle with the long side a and the short side b, by the series of
/// Timoshenko and Goodier, Theory of Elasticity, chapter 10:
///
/// J = a·b³ / 3 · (1 − 192 / π⁵ · b / a · Σ tanh(n·π·a / 2b) / n⁵), over the odd numbers n.
fn rectangle_torsion(depth: f64, width: f64) -> f64 {
    let a = depth.max(width);
    let b = depth.min(width);
    let series: f64 = (1..SERIES_END)
        .step_by(2)
        .map(f64::from)
        .map(|n| (0.5 * n * PI * a / b).tanh() / n.powi(5))
        .sum();
    a * b.powi(3) / 3.0 * (1.0 - 192.0 / PI.powi(5) * b / a * series)
}

/// What Purlin's other crates need of a [`ProfileShape`], and hosts do not.
pub trait ProfileShapeInternals {
    /// The area and the second moments about the centroid alone, which need no finite elements. A
    /// joist has none, and nor have outlines that enclose nothing or whose fillets do not fit.
    fn plane_properties(&self) -> SectionProperties;

    /// Whether its mirror image about T is the same shape. That is taken to be so if the image of
    /// each corner, about the upright line through the centroid, is a corner of the same radius. A
    /// shape that encloses nothing, such as a joist, counts as symmetric.
    fn is_symmetric(&self) -> bool;
}

impl ProfileShapeInternals for ProfileShape {
    fn plane_properties(&self) -> SectionProperties {
        let Some(Figure { area, inertia, .. }) = self.figure() else {
            return SectionProperties::default();
        };
        // These are the integrals of t², s² and s·t over the area, measured from the centroid.
        let polar = inertia.about_s + inertia.about_t;
        let is_rounding = inertia.product.abs() < NO_PRODUCT * polar;
        SectionProperties {
            area: Some(area),
            inertia_s: Some(inertia.about_s),
            inertia_t: Some(inertia.about_t),
            inertia_st: Some(if is_rounding { 0.0 } else { inertia.product }),
            ..SectionProperties::default()
        }
    }

    fn is_symmetric(&self) -> bool {
        let Some(figure) = self.figure() else {
            return true;
        };
        let contours = self.contours();
        let corners = || contours.iter().flatten();
        corners().all(|corner| {
            let image = corner.at.with_x(2.0 * figure.centroid.x - corner.at.x);
            corners().any(|other| {
                other.at.distance(image) < SAME_AS_IMAGE && other.radius == corner.radius
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::contour::Corner;

    /// The relative error of what is exact but for rounding.
    const EXACT: f64 = 1e-10;

    #[track_caller]
    fn assert_within(tolerance: f64, found: Option<f64>, expected: f64) {
        let found = found.unwrap();
        let is_near = (found - expected).abs() <= tolerance * expected.abs();
        assert!(is_near, "found {found:e}, but expected {expected:e}");
    }

    /// The same outlines, which then take finite elements.
    fn as_polygons(shape: &ProfileShape) -> ProfileShape {
        ProfileShape::Polygons(shape.contours())
    }

    fn rectangle(depth: f64, width: f64) -> ProfileShape {
        ProfileShape::Rectangle { depth, width }
    }

    #[test]
    fn a_rectangle_has_b_d_cubed_over_twelve() {
        let found = rectangle(0.6, 0.3).properties();
        assert_within(EXACT, found.area, 0.18);
        assert_within(EXACT, found.inertia_s, 0.3 * 0.6_f64.powi(3) / 12.0);
        assert_within(EXACT, found.inertia_t, 0.6 * 0.3_f64.powi(3) / 12.0);
        assert_eq!(found.inertia_st, Some(0.0));
    }

    #[test]
    fn the_series_and_the_mesh_both_give_saint_venants_coefficients_for_a_rectangle() {
        // J = k·a·b³, where k is 0.1406 for a square, and 0.2287 for sides of two to one.
        for (depth, k) in [(0.3, 0.1406), (0.6, 0.2287)] {
            let shape = rectangle(depth, 0.3);
            let expected = k * depth * 0.3_f64.powi(3);
            assert_within(5e-4, shape.properties().torsion, expected);
            assert_within(5e-4, as_polygons(&shape).properties().torsion, expected);
        }
    }

    #[test]
    fn a_thin_strip_warps_as_s_times_t() {
        // With ω = s·t, the warping constant is b³·d³ / 144.
        let found = as_polygons(&rectangle(0.5, 0.01)).properties();
        assert_within(5e-3, found.warping, (0.5_f64 * 0.01).powi(3) / 144.0);
    }

    #[test]
    fn a_circle_has_pi_d_to_the_fourth_over_sixty_four_and_does_not_warp() {
        let found = ProfileShape::Circle { diameter: 0.4 }.properties();
        let inertia = PI * 0.4_f64.powi(4) / 64.0;
        assert_within(EXACT, found.area, PI * 0.04);
        assert_within(EXACT, found.inertia_s, inertia);
        assert_within(EXACT, found.inertia_t, inertia);
        assert_within(EXACT, found.torsion, 2.0 * inertia);
        assert_eq!(found.warping, Some(0.0));
    }

    #[test]
    fn a_pipe_is_a_circle_less_its_bore() {
        let pipe = ProfileShape::Pipe {
            diameter: 0.2,
            wall: 0.01,
        };
        let polar = PI * (0.2_f64.powi(4) - 0.18_f64.powi(4)) / 32.0;
        let found = pipe.properties();
        assert_within(EXACT, found.area, PI * (0.2 * 0.2 - 0.18 * 0.18) / 4.0);
        assert_within(EXACT, found.inertia_s, 0.5 * polar);
        assert_within(EXACT, found.torsion, polar);
    }

    #[test]
    fn an_equilateral_triangle_has_its_exact_torsion_and_warping_constants() {
        // With sides of 1, J = √3 / 80, and the warping constant is √3 / 40320.
        let root_3 = 3.0_f64.sqrt();
        let points = [[0.0, 0.0], [1.0, 0.0], [0.5, 0.5 * root_3]];
        let corners = points.map(|[s, t]| Corner::new(s, t, 0.0));
        let found = ProfileShape::Polygons(vec![corners.to_vec()]).properties();
        assert_within(1e-4, found.torsion, root_3 / 80.0);
        assert_within(1e-3, found.warping, root_3 / 40320.0);
    }

    #[test]
    fn a_thin_box_follows_bredt_and_warps_by_the_difference_of_its_sides() {
        let [depth, width, wall] = [0.4, 0.2, 0.002];
        let radius = 0.0;
        let found = ProfileShape::Tube {
            depth,
            width,
            wall,
            radius,
        }
        .properties();
        let inner_depth: f64 = depth - 2.0 * wall;
        let inner_width = width - 2.0 * wall;
        let inertia = (width * depth.powi(3) - inner_width * inner_depth.powi(3)) / 12.0;
        assert_within(EXACT, found.area, depth * width - inner_depth * inner_width);
        assert_within(EXACT, found.inertia_s, inertia);

        // With h and b between the middles of the walls, J = 2·t·b²·h² / (b + h), and the warping
        // constant is t·b²·h²·(h − b)² / 24(b + h).
        let [h, b] = [depth - wall, width - wall];
        let common = wall * (b * h).powi(2) / (b + h);
        assert_within(1e-2, found.torsion, 2.0 * common);
        assert_within(2e-2, found.warping, common * (h - b).powi(2) / 24.0);
    }

    #[test]
    fn a_thin_i_has_the_constants_of_three_strips() {
        let [depth, width, flange, web] = [0.4, 0.2, 0.004, 0.003];
        let radius = 0.0;
        let found = ProfileShape::I {
            depth,
            width,
            flange,
            web,
            radius,
        }
        .properties();
        let clear: f64 = depth - 2.0 * flange;
        let strong = (width * depth.powi(3) - (width - web) * clear.powi(3)) / 12.0;
        let weak = (2.0 * flange * width.powi(3) + clear * web.powi(3)) / 12.0;
        assert_within(EXACT, found.area, 2.0 * width * flange + clear * web);
        assert_within(EXACT, found.inertia_s, strong);
        assert_within(EXACT, found.inertia_t, weak);

        // With h between the middles of the flanges, J = Σ b·t³ / 3, and the warping constant is
        // t·b³·h² / 24.
        let h = depth - flange;
        let strips = (2.0 * width * flange.powi(3) + h * web.powi(3)) / 3.0;
        assert_within(1e-2, found.torsion, strips);
        assert_within(5e-3, found.warping, flange * width.powi(3) * h * h / 24.0);
    }

    #[test]
    fn each_fillet_of_an_i_adds_a_square_less_a_quarter_circle() {
        let [depth, width, flange, web, radius] = [0.3, 0.15, 0.01, 0.007, 0.015];
        let found = ProfileShape::I {
            depth,
            width,
            flange,
            web,
            radius,
        }
        .plane_properties();
        let plates = 2.0 * width * flange + (depth - 2.0 * flange) * web;
        assert_within(EXACT, found.area, plates + (4.0 - PI) * radius * radius);
    }

    #[test]
    fn a_thin_tee_twists_about_the_middle_of_its_flange() {
        let [depth, width, flange, web] = [0.2, 0.16, 0.003, 0.003];
        let tee = ProfileShape::Tee {
            depth,
            width,
            flange,
            web,
        };
        let found = tee.properties();

        // Moments about the foot of the stem, then moved to the centroid.
        let stem: f64 = depth - flange;
        let area = web * stem + width * flange;
        let height = (width * depth.powi(2) - (width - web) * stem.powi(2)) / 2.0 / area;
        let about_foot = (width * depth.powi(3) - (width - web) * stem.powi(3)) / 3.0;
        assert_within(EXACT, found.area, area);
        assert_within(EXACT, tee.figure().map(|figure| figure.centroid.y), height);
        assert_within(EXACT, found.inertia_s, about_foot - area * height * height);
        assert_eq!(found.inertia_st, Some(0.0));

        // With h from the foot to the middle of the flange, J = (b + h)·t³ / 3, and the warping
        // constant is t³·(b³ / 4 + h³) / 36.
        let h = depth - 0.5 * flange;
        let warping = web.powi(3) * (width.powi(3) / 4.0 + h.powi(3)) / 36.0;
        assert_within(1e-2, found.torsion, (width + h) * web.powi(3) / 3.0);
        assert_within(1e-2, found.warping, warping);
        assert!(
            tee.shear_centre()
                .unwrap()
                .distance(DVec2::new(0.0, h - height))
                < 0.1 * web
        );
    }

    #[test]
    fn a_thin_angle_has_a_negative_product_and_twists_about_its_heel() {
        let [depth, width, t] = [0.2, 0.1, 0.002];
        let angle = ProfileShape::Angle {
            depth,
            width,
            flange: t,
            web: t,
        };
        let found = angle.properties();

        // It is two rectangles. Their product of area is A₁·A₂ / A times the offsets, along S and
        // along T, from one centre to the other.
        let upright_area: f64 = depth * t;
        let upright_centre = 0.5 * DVec2::new(t, depth);
        let toe_area = (width - t) * t;
        let toe_centre = 0.5 * DVec2::new(width + t, t);
        let area = upright_area + toe_area;
        let centroid = (upright_area * upright_centre + toe_area * toe_centre) / area;
        let offset = toe_centre - upright_centre;
        let product = upright_area * toe_area / area * offset.x * offset.y;
        assert!(product < 0.0);
        assert!(angle.figure().unwrap().centroid.distance(centroid) < 1e-12);
        assert_within(EXACT, found.area, area);
        assert_within(EXACT, found.inertia_st, product);

        // With legs h and b from where their middles meet, J = (h + b)·t³ / 3, and the warping
        // constant is (h³ + b³)·t³ / 36.
        let [h, b] = [depth - 0.5 * t, width - 0.5 * t];
        assert_within(1e-2, found.torsion, (h + b) * t.powi(3) / 3.0);
        assert_within(
            1e-2,
            found.warping,
            (h.powi(3) + b.powi(3)) * t.powi(3) / 36.0,
        );
        let heel = DVec2::splat(0.5 * t);
        assert!(angle.shear_centre().unwrap().distance(heel - centroid) < 0.1 * t);
    }

    #[test]
    fn the_shear_centre_of_a_thin_channel_is_behind_its_web() {
        // With h and b between the middles of the plates, it is 3b² / (6b + h) from the web's.
        let [depth, width, t] = [0.3, 0.1, 0.002];
        let channel = ProfileShape::Channel {
            depth,
            width,
            flange: t,
            web: t,
            radius: 0.0,
        };
        let [h, b] = [depth - t, width - 0.5 * t];
        let centre = channel.figure().unwrap().centroid + channel.shear_centre().unwrap();
        assert_within(5e-3, Some(0.5 * t - centre.x), 3.0 * b * b / (6.0 * b + h));
        assert_within(1e-4, Some(centre.y), 0.5 * depth);
    }

    #[test]
    fn a_tee_is_its_own_mirror_image_and_an_angle_is_not() {
        let [depth, width, flange, web] = [0.2, 0.1, 0.01, 0.01];
        assert!(
            ProfileShape::Tee {
                depth,
                width,
                flange,
                web
            }
            .is_symmetric()
        );
        assert!(
            !ProfileShape::Angle {
                depth,
                width,
                flange,
                web
            }
            .is_symmetric()
        );
    }

    #[test]
    fn a_joist_has_no_properties_of_its_own() {
        let found = ProfileShape::Joist { depth: 0.5 }.properties();
        assert_eq!(found, SectionProperties::default());
    }
}
