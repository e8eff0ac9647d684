//! Moves that the shared topology cannot follow, such as that of a joist past its neighbour.
//!
//! A stretch is first tried with every joint as it is. If that breaks a rule, or distorts what was
//! not asked to move, the elements that move are made to [`loosen`] from the rest, both sides
//! [`heal`], and they are moved and connected again where they land. Openings and modifiers are
//! marked out anew as [`regions`]. The [`joints`] before and after tell what has come apart.

mod heal;
mod joints;
mod loosen;
mod regions;

use glam::DVec3;
use purlin_core::internal::TransactionInternals;
use purlin_core::{
    Entity, Finding, Handle, Result, Severity, Store, Transaction, Vertex, codes, validate_point,
};

use self::joints::Joints;
use crate::connect::connect;
use crate::connect::options::ConnectOptions;
use crate::declined::declined;
use crate::edit::stretch::movers::{Movers, Reach};
use crate::edit::stretch::{Request, Stretch, stretch_to};
use crate::kernel::plane::Plane;

/// When a stretch may detach what it moves.
#[derive(Clone, Copy, PartialEq)]
pub enum Leeway {
    /// Only to spare others a distortion. A stretch that breaks a rule is made as it is, since a
    /// later edit of the transaction may mend that.
    ToSpare,
    /// Also if it would otherwise break a rule.
    ToSucceed,
}

/// Moves some Vertices by one vector, for the sake of the `subjects`, which may be none.
pub fn stretch(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
    subjects: &[Entity],
    by: DVec3,
    leeway: Leeway,
) -> Result<()> {
    validate_point("the move", by)?;
    move_each(tx, vertices, subjects, leeway, |point| point + by)
}

/// Moves each Vertex along `normal`, on to the plane through `point` that is square to it.
pub fn align(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
    subjects: &[Entity],
    point: DVec3,
    normal: DVec3,
) -> Result<()> {
    validate_point("the point of the plane", point)?;
    let Some(plane) = Plane::new(point, normal) else {
        let message = format!("the normal of the plane is {normal}, but must be a direction");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    };
    // In two steps, so that a plane square to an axis gives exactly its own coordinate.
    let normal = plane.normal();
    let foot = normal * point.dot(normal);
    move_each(tx, vertices, subjects, Leeway::ToSucceed, |from| {
        from.reject_from_normalized(normal) + foot
    })
}

/// Moves the corners of one side of a surface member within its plane.
pub fn move_side(
    tx: &mut Transaction,
    member: Entity,
    targets: &[(Handle<Vertex>, DVec3)],
) -> Result<()> {
    let subjects = &[member];
    let request = Request { targets, subjects };
    tx.attempt(|tx| {
        let plan = Stretch::plan(tx.store(), request)?;
        make_best(tx, request, &plan, Leeway::ToSucceed, true)
    })
}

/// The members that have a Vertex at one of a member's own and are not joined to it, as across a
/// movement joint.
pub fn kept_apart(store: Store<'_>, member: Entity) -> Result<Vec<Entity>> {
    Joints::of(store, &[member])?.kept_apart(store, &[member])
}

/// Moves each Vertex to where a function takes its point.
fn move_each(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
    subjects: &[Entity],
    leeway: Leeway,
    target_of: impl Fn(DVec3) -> DVec3,
) -> Result<()> {
    tx.attempt(|tx| {
        let targets: Vec<(Handle<Vertex>, DVec3)> = vertices
            .iter()
            .map(|&vertex| Ok((vertex, target_of(tx.get(vertex)?.point))))
            .collect::<Result<_>>()?;
        let targets = &targets;
        let request = Request { targets, subjects };
        let plan = Stretch::plan(tx.store(), request)?;
        // A member that is raised is meant to lift what it carries, and not to slide through it.
        let may_go_alone = plan.is_of_regions || (plan.is_on_plan && !plan.is_of_vertices);
        make_best(tx, request, &plan, leeway, may_go_alone)
    })
}

/// What a way of making a move may cost.
#[derive(Clone, Copy, PartialEq)]
enum Cost {
    /// Nothing may be distorted, or come apart.
    Nothing,
    /// Either may happen, with a warning.
    Warnings,
}

/// Makes a stretch in the first way that will do, or else as it is planned. `may_go_alone` says
/// whether what it is aimed at may leave the members that end at it.
fn make_best(
    tx: &mut Transaction,
    request: Request,
    plan: &Stretch,
    leeway: Leeway,
    may_go_alone: bool,
) -> Result<()> {
    let could_be_better = !plan.findings.is_empty() && (may_go_alone || plan.pushes_joints);
    if leeway == Leeway::ToSpare && !could_be_better {
        return plan.make(tx);
    }
    let mut is_valid = false;
    let as_planned = tx.attempt(|tx| {
        plan.make(tx)?;
        tx.check()?;
        is_valid = true;
        if could_be_better {
            Err(declined())
        } else {
            Ok(())
        }
    });
    if as_planned.is_ok() {
        return Ok(());
    }
    if !is_valid && leeway == Leeway::ToSpare {
        return plan.make(tx);
    }
    let may_adjoin = !plan.is_of_regions;
    let ways = [
        (may_go_alone, Reach::Aimed, Cost::Nothing),
        (
            may_adjoin && is_valid && plan.pushes_joints,
            Reach::Adjoining,
            Cost::Nothing,
        ),
        (may_adjoin && !is_valid, Reach::Adjoining, Cost::Warnings),
        (may_go_alone && !is_valid, Reach::Aimed, Cost::Warnings),
    ];
    for (is_open, reach, cost) in ways {
        if is_open && tx.attempt(|tx| rejoin(tx, request, reach, cost)).is_ok() {
            return Ok(());
        }
    }
    // If this breaks a rule, the commit says which.
    plan.make(tx)
}

/// Detaches what moves, moves it, and connects it again. On an error, the caller takes back
/// whatever has been done.
fn rejoin(tx: &mut Transaction, request: Request, reach: Reach, cost: Cost) -> Result<()> {
    let movers = Movers::of(tx.store(), request, reach)?.ok_or_else(declined)?;
    let mut bodies: Vec<Entity> = movers.bodies.iter().map(|mover| mover.element).collect();
    bodies.extend(movers.bodies.iter().flat_map(|mover| &mover.links));
    let hosts = movers.regions.iter().map(|region| region.host);
    let changed: Vec<Entity> = bodies.iter().copied().chain(hosts).collect();
    let before = Joints::of(tx.store(), &changed)?;
    let except = before.kept_apart(tx.store(), &changed)?;
    let mark = tx.mark();

    let mut loosened = loosen::loosen(tx, &movers.bodies)?;
    heal::heal(tx, &loosened.vertices)?;
    (loosened.targets).retain(|(vertex, _)| tx.store().contains(*vertex));
    let targets = &loosened.targets;
    let subjects = &bodies;
    stretch_to(tx, Request { targets, subjects })?;

    let vacated = regions::mark_out_anew(tx, &movers.regions)?;
    let options = ConnectOptions {
        only: Some([bodies, vacated.faces].concat()),
        except,
        ..ConnectOptions::default()
    };
    connect(tx, &options)?;
    heal::heal(tx, &vacated.vertices)?;
    tx.check()?;

    let after = Joints::of(tx.store(), &changed)?;
    if after.overlap_count > before.overlap_count {
        return Err(declined());
    }
    let parted = before.parted(tx.store())?;
    for finding in movers.findings.into_iter().chain(parted) {
        tx.report(finding);
    }
    // A load that a new outline leaves out is left out in any way of making the move.
    let is_a_cost =
        |found: &Finding| found.severity != Severity::Info && found.code != codes::LOAD_MISSES;
    if cost == Cost::Nothing && tx.findings_since(mark).iter().any(is_a_cost) {
        return Err(declined());
    }
    Ok(())
}
