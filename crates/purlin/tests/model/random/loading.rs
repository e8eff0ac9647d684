//! Random loads, releases, offsets and tapers.

use super::dice::{Dice, Outcome, done, some};
use crate::common::*;

/// A model with no members and no history yet. It has a case "G" of self-weight, a storey, and the
/// further sections "L" and "Deep".
pub(super) fn start() -> Model {
    let mut model = scripted(
        r#"Add(LoadCase(name: "G", self_weight: (0, 0, -1))), Add(Storey(elevation: 0)),
        Add(MaterialProfile(name: "L", material: "M",
            profile: (shape: Angle(depth: 0.3, width: 0.2, flange: 0.02, web: 0.02)))),
        Add(MaterialProfile(name: "Deep", material: "M",
            profile: (shape: Rectangle(depth: 0.8, width: 0.3))))"#,
    );
    model.world_mut().clear_history().unwrap();
    model
}

/// A force and a moment whose components are whole kN and kNm from -3 to 5.
fn force(dice: &mut Dice) -> Force {
    let mut vector = || DVec3::from([0; 3].map(|_| 1e3 * f64::from(dice.random.i8(-3..=5))));
    Force {
        force: vector(),
        moment: vector(),
    }
}

/// Global axes, local axes, or a projection along a skew direction.
fn system(dice: &mut Dice) -> CoordinateSystem {
    let systems = [
        CoordinateSystem::Global,
        CoordinateSystem::Local,
        CoordinateSystem::Projected(xyz(1, 3, 7)),
    ];
    systems[dice.random.usize(..3)]
}

/// A uniform, a kinked or a parabolic distribution along a curve.
fn variation(dice: &mut Dice) -> CurveVariation {
    match dice.random.u8(..3) {
        0 => force(dice).into(),
        1 => CurveVariation::Linear(vec![
            (0.0, force(dice)),
            (dice.fraction(), force(dice)),
            (1.0, force(dice)),
        ]),
        _ => CurveVariation::Parabola([force(dice), force(dice), force(dice)]),
    }
}

/// Gives a new member a load, and perhaps offsets, an angle section, a haunch, rigid zones or
/// hinges.
pub(super) fn dress(tx: &mut Transaction, dice: &mut Dice, member: Handle<CurveMember>) -> Outcome {
    match dice.random.u8(..8) {
        0 => tx.set(
            member,
            Offsets {
                start: xy(0.1, -0.2),
                end: xy(-0.05, -0.4),
            },
        )?,
        1 => {
            let angle = tx.find("L")?;
            tx.update(member, |member| {
                member.section = Some(angle);
                member.placement = PlacementPoint::LeftTop;
            })?;
        }
        2 => {
            let plain = tx.find("P")?;
            let deep = tx.find("Deep")?;
            let mut haunch = Segment::new(dice.fraction(), deep, plain);
            haunch.alignment = PlacementPoint::RightTop;
            tx.set(
                member,
                Segments::new([haunch, Segment::new(1.0, plain, plain)]),
            )?;
        }
        3 => tx.set(
            member,
            RigidZones {
                start: 0.1,
                end: 0.25,
            },
        )?,
        4 => tx.set(member, Releases::both_ends(Fixities::HINGED))?,
        _ => {}
    }
    load_curve(tx, dice, member)
}

/// Puts a line load or a point load on a curve member, half of the time beside its axis.
fn load_curve(tx: &mut Transaction, dice: &mut Dice, member: Handle<CurveMember>) -> Outcome {
    let case = tx.find::<LoadCase>("LC")?;
    let aside = Eccentricity::Section(PlacementPoint::RightBottom, xy(0.05, 0.1));
    let eccentricity = if dice.random.bool() {
        aside
    } else {
        Eccentricity::None
    };
    if dice.random.bool() {
        let mut load = line_load(dice, case, member);
        load.eccentricity = eccentricity;
        done(tx.add(load))
    } else {
        let mut load = point_load(dice, case, member);
        load.eccentricity = eccentricity;
        done(tx.add(load))
    }
}

/// A load over half of a member's length.
fn line_load(dice: &mut Dice, case: Handle<LoadCase>, member: Handle<CurveMember>) -> CurveLoad {
    let from = if dice.random.bool() {
        0.0
    } else {
        0.5 * dice.fraction()
    };
    CurveLoad::new(case, member, variation(dice))
        .at(CurveLocation::Curve(from, 0.5 + from))
        .in_system(system(dice))
}

/// A load at an end or a quarter point of a member. Where there is room, it may be a row of three.
fn point_load(dice: &mut Dice, case: Handle<LoadCase>, member: Handle<CurveMember>) -> PointLoad {
    let at = f64::from(dice.random.u8(..=4)) / 4.0;
    let mut load = PointLoad::new(case, member, PointLocation::Curve(at), force(dice));
    load.system = if dice.random.bool() {
        CoordinateSystem::Local
    } else {
        CoordinateSystem::Global
    };
    if at <= 0.5 && dice.random.bool() {
        load.repeat = Some(Repeat {
            count: 3,
            spacing: 0.25,
        });
    }
    load
}

/// Loads a surface member at a point, along a line, within a triangle or all over. The first three
/// may miss it, wholly or in part.
pub(super) fn load_surface(
    tx: &mut Transaction,
    dice: &mut Dice,
    member: Handle<SurfaceMember>,
) -> Outcome {
    let case = tx.find::<LoadCase>("LC")?;
    let [a, b, c] = [0; 3].map(|_| xy(dice.random.i8(-2..=4), dice.random.i8(-2..=4)) * 0.5);
    let plane = SurfaceVariation::Plane(Box::new(
        [xy(0, 0), xy(1, 0), xy(0, 1)].map(|place| (place, force(dice))),
    ));
    match dice.random.u8(..4) {
        0 => done(tx.add(PointLoad::new(
            case,
            member,
            PointLocation::Surface(a),
            force(dice),
        ))),
        1 => {
            let load = CurveLoad::new(case, member, variation(dice))
                .at(CurveLocation::Surface(Trace::through([a, b])));
            done(tx.add(load.in_system(system(dice))))
        }
        2 => done(tx.add(SurfaceLoad::new(case, member, plane).within(Trace::through([a, b, c])))),
        _ => done(tx.add(SurfaceLoad::new(case, member, plane).in_system(system(dice)))),
    }
}

/// Loads any curve member or any surface member.
pub(super) fn add_load(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    if dice.random.bool() {
        let member = some!(dice.any(tx));
        load_curve(tx, dice, member)
    } else {
        let member = some!(dice.any(tx));
        load_surface(tx, dice, member)
    }
}

/// Releases a member along one of its Edges, or at one of its Vertices.
pub(super) fn add_release(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let members = store
        .all::<CurveMember>()
        .map(Entity::from)
        .chain(store.all::<SurfaceMember>().map(Entity::from));
    let member = some!(dice.pick(members));
    let extent = store.extent(member)?;
    let at = if dice.random.bool() {
        let edge = some!(dice.pick(extent.edges));
        ReleaseAt::Wire(tx.add(Wire::new([edge]))?)
    } else {
        ReleaseAt::Vertex(some!(dice.pick(extent.vertices)))
    };
    done(tx.set(
        member,
        Releases::from_iter([ReleaseAspect::new(at, Fixities::PINNED)]),
    ))
}
