//! Random loads, releases, offsets and tapers.

use super::edits::{Dice, done, some};
use crate::common::*;

type Outcome = Result<Option<()>>;

/// A model with no members yet.
pub(super) fn start() -> Model {
    let mut model = scripted(
        r#"Add(LoadCase(name: "G", self_weight: (0, 0, -1))), Add(Storey(elevation: 0)),
        Add(MaterialProfile(name: "L", material: "M", profile: (shape: Angle(depth: 0.3, width: 0.2, flange: 0.02, web: 0.02)))),
        Add(MaterialProfile(name: "Deep", material: "M", profile: (shape: Rectangle(depth: 0.8, width: 0.3))))"#,
    );
    model.world_mut().clear_history().unwrap();
    model
}

fn force(dice: &mut Dice) -> Force {
    let mut vector = || DVec3::from([0; 3].map(|_| 1e3 * f64::from(dice.random.i8(-3..=5))));
    Force {
        force: vector(),
        moment: vector(),
    }
}

fn system(dice: &mut Dice) -> CoordinateSystem {
    let all = [
        CoordinateSystem::Global,
        CoordinateSystem::Local,
        CoordinateSystem::Projected(xyz(1, 3, 7)),
    ];
    all[dice.random.usize(..3)]
}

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

/// Gives a new member some of all that a member can have.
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
                (member.section, member.placement) = (Some(angle), PlacementPoint::LeftTop);
            })?;
        }
        2 => {
            let (own, deep) = (tx.find("P")?, tx.find("Deep")?);
            let mut haunch = Segment::new(dice.fraction(), deep, own);
            haunch.alignment = PlacementPoint::RightTop;
            tx.set(member, Segments::new([haunch, Segment::new(1.0, own, own)]))?;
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

fn load_curve(tx: &mut Transaction, dice: &mut Dice, member: Handle<CurveMember>) -> Outcome {
    let case = tx.find::<LoadCase>("LC")?;
    let aside = Eccentricity::Section(PlacementPoint::RightBottom, xy(0.05, 0.1));
    let eccentricity = if dice.random.bool() {
        aside
    } else {
        Eccentricity::None
    };
    if dice.random.bool() {
        let from = if dice.random.bool() {
            0.0
        } else {
            0.5 * dice.fraction()
        };
        let load = CurveLoad::new(case, member, variation(dice))
            .at(CurveLocation::Curve(from, 0.5 + from));
        let mut load = load.in_system(system(dice));
        load.eccentricity = eccentricity;
        return done(tx.add(load));
    }
    let at = f64::from(dice.random.u8(..=4)) / 4.0;
    let mut load = PointLoad::new(case, member, PointLocation::Curve(at), force(dice));
    load.system = if dice.random.bool() {
        CoordinateSystem::Local
    } else {
        CoordinateSystem::Global
    };
    load.repeat = (at <= 0.5 && dice.random.bool()).then_some(Repeat {
        count: 3,
        spacing: 0.25,
    });
    load.eccentricity = eccentricity;
    done(tx.add(load))
}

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

pub(super) fn add_load(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    match dice.random.bool() {
        true => dice
            .any(tx)
            .map_or(Ok(None), |member| load_curve(tx, dice, member)),
        false => dice
            .any(tx)
            .map_or(Ok(None), |member| load_surface(tx, dice, member)),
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
    let at = match dice.random.bool() {
        true => ReleaseAt::Wire(tx.add(Wire::new([some!(dice.pick(extent.edges))]))?),
        false => ReleaseAt::Vertex(some!(dice.pick(extent.vertices))),
    };
    done(tx.set(
        member,
        Releases::from_iter([ReleaseAspect::new(at, Fixities::PINNED)]),
    ))
}
