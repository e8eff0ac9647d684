//! Lengths, points and exact splits of every kind of curve.

use std::f64::consts::{PI, SQRT_2, TAU};

use crate::common::*;
use purlin_core::internal::CurveInternals;

/// A line, an arc, a parabola, a Bézier curve and a spline from the origin to (6, 0, 0), and then a
/// circle of radius 2.
fn samples() -> Vec<Curve> {
    let start = xyz(0, 0, 0);
    let end = xyz(6, 0, 0);
    let spline = Shape::spline_through(&[start, xyz(2, 1, 0.5), xyz(4, -1, 1), end]).unwrap();
    let shapes = [
        Shape::Line,
        Shape::Arc {
            through: xyz(1, 4, 1),
        },
        Shape::Parabola {
            through: xyz(3, 0, 2),
        },
        Shape::Bezier {
            controls: [xyz(1, 2, 0), xyz(5, -1, 2)],
        },
        spline,
    ];
    let circle = Curve::new(
        start,
        start,
        &Shape::Circle {
            centre: xyz(0, 2, 0),
            normal: DVec3::Z,
        },
    )
    .unwrap();
    shapes
        .iter()
        .map(|shape| Curve::new(start, end, shape).unwrap())
        .chain([circle])
        .collect()
}

#[test]
fn lengths_match_closed_forms() {
    let quarter = Curve::new(
        xyz(2, 0, 0),
        xyz(0, 2, 0),
        &Shape::Arc {
            through: xyz(1.2, 1.6, 0),
        },
    )
    .unwrap();
    close(quarter.length(), PI);
    near(quarter.point_at(PI / 3.0), xyz(3f64.sqrt(), 1, 0));
    near(quarter.tangent_at(0.0), DVec3::Y);
    close(samples()[5].length(), 2.0 * TAU);
    // A parabola of span l and rise f, with n = 4f/l.
    let n: f64 = 4.0 * 2.0 / 6.0;
    close(samples()[2].length(), 3.0 * (n.hypot(1.0) + n.asinh() / n));
}

#[test]
fn a_spline_passes_through_its_points() {
    assert!(
        [xyz(2, 1, 0.5), xyz(4, -1, 1)]
            .iter()
            .all(|point| samples()[4].distance_to(*point) < 1e-9)
    );
}

#[test]
fn the_tangent_is_the_rate_of_change_of_the_point_and_the_closest_point_is_square_to_it() {
    for curve in samples() {
        for at in [0.13, 0.4, 0.77].map(|fraction| fraction * curve.length()) {
            let rate = (curve.point_at(at + 1e-5) - curve.point_at(at - 1e-5)) / 2e-5;
            assert!(rate.distance(curve.tangent_at(at)) < 1e-7);
            let aside = curve.point_at(at) + curve.tangent_at(at).any_orthonormal_vector() * 0.05;
            assert!((curve.closest(aside) - at).abs() < 1e-8);
        }
    }
}

/// On (u, u², 2u³/3) the length is u + 2u³/3 and the torsion sums to √2 atan(√2 u). Axes without
/// twist fall behind the normal and binormal by that angle.
#[test]
fn axes_follow_a_twisted_cubic_without_twist() {
    let controls = [xyz(1, 0, 0) / 3.0, xyz(2, 1, 0) / 3.0];
    let chain = Chain::new(Curve::new(
        DVec3::ZERO,
        xyz(1, 1, 2.0 / 3.0),
        &Shape::Bezier { controls },
    ))
    .unwrap();
    for u in [0.0, 0.1, 0.37, 0.5, 1.0_f64] {
        let normal = xyz(-2.0 * u, 1.0 - 2.0 * u * u, 2.0 * u).normalize();
        let binormal = xyz(2.0 * u * u, -2.0 * u, 1).normalize();
        let (sin, cos) = (SQRT_2 * (SQRT_2 * u).atan()).sin_cos();
        let axes = chain.axes_at(DVec3::Y, u + 2.0 * u.powi(3) / 3.0).unwrap();
        assert!(
            axes.t().distance(normal * cos - binormal * sin) < 1e-12,
            "{u}: {axes:?}"
        );
    }
}

#[test]
fn local_loads_on_any_curve_keep_their_resultant_through_splits_reversals_and_merges() {
    for curve in samples()
        .into_iter()
        .filter(|curve| curve.start() != curve.end())
    {
        let mut model = scripted("");
        let build = |tx: &mut Transaction| {
            let [start, end] = tx.add_vertices([curve.start(), curve.end()])?;
            let edge = tx.add(Edge::new(start, end, curve.shape()))?;
            let member = tx.add_member_along(&[edge.into()], tx.find::<MaterialProfile>("P")?)?;
            tx.add(
                CurveLoad::new(tx.find::<LoadCase>("LC")?, member, down(5))
                    .in_system(CoordinateSystem::Local),
            )
        };
        model.edit(build).unwrap();
        let expected = total(&model, "LC");
        for edit in [
            r#"SplitMember(member: "B1", at: Fraction(0.37))"#,
            r#"ReverseMember(member: "B1")"#,
            r#"MergeMembers(members: "B1*")"#,
        ] {
            run(&mut model, edit).unwrap();
            same_force(total(&model, "LC"), expected);
        }
    }
}

#[test]
fn a_line_is_joined_to_a_circle_exactly_where_it_touches() {
    for angle in (1..40).map(|step| 0.15 * f64::from(step)) {
        let touch = xyz(angle.cos(), angle.sin(), 0);
        let along = xyz(-angle.sin(), angle.cos(), 0);
        let mut model = built(|tx| {
            let start = tx.add(Vertex::at(DVec3::X))?;
            let ring = tx.add(Edge::new(
                start,
                start,
                Shape::Circle {
                    centre: DVec3::ZERO,
                    normal: DVec3::Z,
                },
            ))?;
            tx.add_member_along(&[ring.into()], None)?;
            line(tx, [touch - 2.0 * along, touch + 3.0 * along])
                .and_then(|edges| tx.add_member_along(&edges, None))
        })
        .0;
        connect(&mut model);
        let joint = model
            .store()
            .all::<Vertex>()
            .find(|vertex| vertex.edges().count() == 4)
            .unwrap();
        assert!(
            joint.point.distance(touch) < 1e-12,
            "{} is not {touch}",
            joint.point
        );
    }
}

#[test]
fn splitting_an_edge_keeps_its_curve_and_merging_gives_it_back() {
    for (curve, site) in samples()
        .into_iter()
        .flat_map(|curve| [(curve.clone(), 0.0), (curve, 6e6)])
    {
        let curve = curve.shifted(DVec3::splat(site));
        let slack = if site > 0.0 { 1e-7 } else { 1e-10 };
        let (mut model, edge) = built(|tx| {
            let start = tx.add(Vertex::at(curve.start()))?;
            let end = if curve.end() == curve.start() {
                start
            } else {
                tx.add(Vertex::at(curve.end()))?
            };
            let edge = tx.add(Edge::new(start, end, curve.shape()))?;
            tx.add_member_along(&[edge.into()], None)?;
            Ok(edge)
        });
        let [first, second] = model
            .edit(|tx| tx.split_edge(edge, Along::Fraction(0.3)))
            .unwrap()
            .0
            .edges;
        let same = |model: &Model, edge: Handle<Edge>, from: f64, to: f64| {
            let part = model.store().get(edge).unwrap().curve().unwrap();
            assert!((part.length() - (to - from) * curve.length()).abs() < slack);
            for at in part.stations() {
                assert!(
                    part.point_at(at)
                        .distance(curve.point_at(from * curve.length() + at))
                        < slack
                );
            }
        };
        same(&model, first, 0.0, 0.3);
        same(&model, second, 0.3, 1.0);
        let (whole, _) = model.edit(|tx| tx.merge_edges(first, second)).unwrap();
        same(&model, whole, 0.0, 1.0);
        let shape = &model.store().get(whole).unwrap().value().shape;
        assert_eq!(
            std::mem::discriminant(shape),
            std::mem::discriminant(&curve.shape())
        );
    }
}

#[test]
fn areas_within_arcs_and_parabolas_are_exact() {
    let area = |outline: &str| {
        scripted(&format!("AddSurfaceMember(outline: {outline})"))
            .summary()
            .unwrap()
            .surface_area
    };
    close(
        area("(points: [(2, 0, 0)], shapes: [Circle(centre: (0, 0, 0), normal: (0, 0, 1))])"),
        4.0 * PI,
    );
    close(
        area("(points: [(2, 0, 0), (-2, 0, 0)], shapes: [Arc(through: (0, 0, 2))])"),
        2.0 * PI,
    );
    close(
        area("(points: [(0, 0, 0), (6, 0, 0)], shapes: [Parabola(through: (3, 2, 0))])"),
        8,
    );
    let bitten =
        "(points: [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)], shapes: [Arc(through: (2, 2, 0))])";
    close(area(bitten), 16.0 - 2.0 * PI);
}

#[test]
fn a_load_before_a_kink_has_the_axes_of_the_very_end_of_the_arc() {
    let (model, case) = built(|tx| {
        let at = tx.add_vertices([[0.5, 0., 0.], [0., 0.5, 0.], [0., 0.5 + PI / 4.0, 0.]])?;
        let arc = tx.add(Edge::new(
            at[0],
            at[1],
            Shape::Arc {
                through: xyz(0.3, 0.4, 0),
            },
        ))?;
        let line = tx.add(Edge::new(at[1], at[2], Shape::Line))?;
        let member = tx.add_member_along(&[arc.into(), line.into()], None)?;
        let case = tx.add(LoadCase::default())?;
        let mut load = PointLoad::new(
            case,
            member,
            PointLocation::CurveBefore(0.5),
            Force::new([1., 0., 0.]),
        );
        load.system = CoordinateSystem::Local;
        tx.add(load)?;
        Ok(case)
    });
    let total = Resultants::new(model.store()).of(case).unwrap();
    assert!(
        total.force.distance(DVec3::NEG_X) < 1e-13 && total.moment.distance(xyz(0, 0, 0.5)) < 1e-13,
        "{total:?}"
    );
}

#[test]
fn a_load_that_rounding_takes_off_a_kink_stays_on_its_own_side() {
    use PointLocation::{Curve, CurveBefore};
    for slip in [-1e-9, -1e-15, 0.0, 1e-15, 1e-9] {
        for (at, along) in [
            (Curve(0.5 + slip), DVec3::Y),
            (CurveBefore(0.5 + slip), DVec3::X),
        ] {
            let (mut model, (member, case)) = built(|tx| {
                let corners = tx.add_vertices([[0., 0., 0.], [2., 0., 0.], [2., 2., 0.]])?;
                let member = tx.add_member(&corners, None)?;
                let case = tx.add(LoadCase::default())?;
                let mut load = PointLoad::new(case, member, at, Force::new([1., 0., 0.]));
                load.system = CoordinateSystem::Local;
                tx.add(load)?;
                Ok((member, case))
            });
            let holds = |model: &Model| {
                near(
                    Resultants::new(model.store()).of(case).unwrap().force,
                    along,
                );
            };
            holds(&model);
            model
                .edit(|tx| tx.split_member(member, Along::Fraction(0.5)))
                .unwrap();
            holds(&model);
            let other = model
                .store()
                .all::<CurveMember>()
                .map(|piece| piece.handle())
                .find(|piece| *piece != member)
                .unwrap();
            model.edit(|tx| tx.merge_members(member, other)).unwrap();
            holds(&model);
            model.edit(|tx| tx.reverse_member(member)).unwrap();
            holds(&model);
        }
    }
}
