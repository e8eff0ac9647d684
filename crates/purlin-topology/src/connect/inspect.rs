//! What `check` says of topology: things that touch or nearly touch, short Edges, and topology that
//! nothing uses.

use glam::DVec3;
use purlin_core::{
    Edge, Entity, Face, Finding, Handle, NEAR_MISS, Result, SAME_POINT, Severity, Store, Vertex,
    codes,
};

use super::describe_gap;
use super::faces::{newcomers, seams};
use super::marks::{Marks, Reach};
use super::scene::Scene;
use super::touch::Other;
use crate::kernel::grid::Grid;
use crate::query::meeting_at;
use crate::roles::is_idle;

/// An Edge shorter than this, 10 mm, makes a needlessly stiff element.
const SHORT: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Touching,
    Passing,
    Near,
}

/// All that touches or nearly touches at one place.
struct Spot {
    kind: Kind,
    at: DVec3,
    gap: f64,
    things: Vec<Entity>,
}

struct Spots {
    spots: Vec<Spot>,
    grid: Grid,
    found: Vec<usize>,
}

impl Spots {
    fn add(&mut self, things: [Entity; 2], at: DVec3, gap: f64, passing: bool) {
        let kind = match gap {
            ..=SAME_POINT if passing => Kind::Passing,
            ..=SAME_POINT => Kind::Touching,
            _ if passing || gap >= NEAR_MISS - SAME_POINT => return,
            _ => Kind::Near,
        };
        self.grid.near(at, &mut self.found);
        let same_place = |spot: &Spot| {
            spot.kind == kind && (kind == Kind::Near || spot.at.distance(at) <= 10.0 * SAME_POINT)
        };
        let place = self
            .found
            .iter()
            .copied()
            .find(|spot| same_place(&self.spots[*spot]))
            .unwrap_or_else(|| {
                self.grid.push(at);
                self.spots.push(Spot {
                    kind,
                    at,
                    gap,
                    things: Vec::new(),
                });
                self.spots.len() - 1
            });
        let spot = &mut self.spots[place];
        spot.gap = spot.gap.min(gap);
        spot.things.extend(things);
    }
}

/// The Vertices that a few short Edges lead to, of those that `links` accepts.
fn neighbourhood(
    store: Store<'_>,
    from: Vec<Handle<Vertex>>,
    links: impl Fn(Entity) -> bool,
) -> Result<Vec<Handle<Vertex>>> {
    let mut reached: Vec<(Handle<Vertex>, f64)> =
        from.into_iter().map(|vertex| (vertex, 0.0)).collect();
    let mut next = 0;
    while let Some(&(vertex, travelled)) = reached.get(next).filter(|_| next < 256) {
        for edge in store.get(vertex)?.edges() {
            let (end, travelled) = (
                if edge.start == vertex {
                    edge.end
                } else {
                    edge.start
                },
                travelled + edge.curve()?.length(),
            );
            if travelled <= 2.0 * NEAR_MISS
                && reached.iter().all(|(other, _)| *other != end)
                && links(edge.entity())
            {
                reached.push((end, travelled));
            }
        }
        next += 1;
    }
    Ok(reached.into_iter().map(|(vertex, _)| vertex).collect())
}

/// Whether two things that are close are so because they are connected close by, or are parts of
/// one member. A load panel connects no members.
fn are_linked(store: Store<'_>, [a, b]: [Entity; 2]) -> Result<bool> {
    let bearers = |thing| {
        Vec::from_iter(
            meeting_at(store, thing)
                .into_iter()
                .filter(|own| !is_idle(store, *own)),
        )
    };
    let are_members = !bearers(a).is_empty() && !bearers(b).is_empty();
    let owners = |thing| {
        if are_members {
            bearers(thing)
        } else {
            meeting_at(store, thing)
        }
    };
    let near = neighbourhood(store, store.extent(a)?.vertices, |edge| {
        !are_members || !bearers(edge).is_empty()
    })?;
    let (other, own) = (store.extent(b)?, owners(a));
    Ok(near.iter().any(|vertex| other.contains(*vertex))
        || owners(b).iter().any(|owner| own.contains(owner)))
}

fn spots(store: Store<'_>) -> Result<Vec<Spot>> {
    let marks = Marks::new(Reach::Whole);
    let scene = Scene::gather(store, &marks, NEAR_MISS)?;
    let mut spots = Spots {
        spots: Vec::new(),
        grid: Grid::new(NEAR_MISS),
        found: Vec::new(),
    };
    let mut note = |things: [Entity; 2], at: DVec3, gap: f64, passing: bool| -> Result<()> {
        if gap <= SAME_POINT || !are_linked(store, things)? {
            spots.add(things, at, gap, passing);
        }
        Ok(())
    };
    let (mut grid, mut found, mut on_area) = (
        Grid::new(NEAR_MISS),
        Vec::new(),
        vec![Vec::new(); scene.areas.len()],
    );
    for (index, point) in scene.points.iter().enumerate() {
        grid.near(point.at, &mut found);
        for other in found.iter().map(|other| &scene.points[*other]) {
            note(
                [other.handle.entity(), point.handle.entity()],
                other.at,
                other.at.distance(point.at),
                false,
            )?;
        }
        grid.push(point.at);
        scene.areas_at(point.at, &mut found);
        for &place in &found {
            let area = &scene.areas[place];
            let gap = if area.has(index) {
                0.0
            } else {
                area.region.distance_to(point.at)
            };
            on_area[place].extend((gap <= SAME_POINT).then_some(point.handle));
            if !area.has(index) {
                note(
                    [point.handle.entity(), area.handle.entity()],
                    point.at,
                    gap,
                    false,
                )?;
            }
        }
    }
    for touch in scene.touches(SAME_POINT) {
        let line = scene.lines[touch.line].handle.entity();
        match touch.other {
            Other::Point(point) => note(
                [scene.points[point].handle.entity(), line],
                scene.points[point].at,
                touch.gap,
                false,
            )?,
            Other::Area(area) => note(
                [line, scene.areas[area].handle.entity()],
                touch.at,
                touch.gap,
                false,
            )?,
            Other::Line(other) => {
                let passing = scene.pass(store, [touch.line, other], touch.at)?;
                note(
                    [line, scene.lines[other].handle.entity()],
                    touch.at,
                    touch.gap,
                    passing,
                )?;
            }
        }
    }
    // What is left touches along a line, though it may share the Vertices at both ends.
    let middle = |[a, b]: [Handle<Vertex>; 2]| {
        Ok::<_, purlin_core::Error>(store.get(a)?.point.midpoint(store.get(b)?.point))
    };
    for area in &scene.areas {
        for edge in newcomers(store, area, &[], &marks, SAME_POINT)?.edges {
            note(
                [edge.entity(), area.handle.entity()],
                store.get(edge)?.curve()?.middle(),
                0.0,
                false,
            )?;
        }
    }
    for seam in seams(store, &scene, &on_area, SAME_POINT)?.0 {
        note(
            seam.areas.map(|area| scene.areas[area].handle.entity()),
            middle(seam.ends)?,
            0.0,
            false,
        )?;
    }
    let mut by_ends: Vec<_> = scene
        .lines
        .iter()
        .map(|line| {
            (
                [
                    line.ends[0].min(line.ends[1]),
                    line.ends[0].max(line.ends[1]),
                ],
                line,
            )
        })
        .collect();
    by_ends.sort_by_key(|(ends, _)| *ends);
    for [(_, a), (_, b)] in by_ends.array_windows().filter(|[a, b]| a.0 == b.0) {
        if crate::edit::build::same_curve(&a.curve, &b.curve, SAME_POINT).is_some() {
            note(
                [a.handle.entity(), b.handle.entity()],
                a.curve.middle(),
                0.0,
                false,
            )?;
        }
    }
    Ok(spots.spots)
}

/// A list such as "B1, B2 and C1", cut short after a few.
pub fn listing(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if first.len() < 6 => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {} more", names[..5].join(", "), names.len() - 5),
    }
}

fn report(store: Store<'_>, spot: Spot) -> Finding {
    let (mut subjects, mut vertices) = (Vec::new(), Vec::new());
    for thing in spot.things {
        let owners = meeting_at(store, thing);
        vertices.extend(
            store
                .cast::<Vertex>(thing)
                .filter(|vertex| vertex.name().is_some())
                .map(Entity::from),
        );
        subjects.extend(if owners.is_empty() {
            vec![thing]
        } else {
            owners
        });
    }
    subjects.sort_by_key(|subject| store.id(*subject));
    subjects.dedup();
    let names = listing(
        &subjects
            .iter()
            .map(|subject| store.label(*subject))
            .collect::<Vec<_>>(),
    );
    let finding = match spot.kind {
        Kind::Touching => Finding::warning(
            codes::NOT_CONNECTED,
            format!("{names} touch, but are not all connected there"),
        )
        .hint("run connect"),
        Kind::Passing => Finding::new(
            Severity::Info,
            codes::NOT_CONNECTED,
            format!("{names} cross, and are left to pass each other"),
        )
        .hint("if they are joined there, run connect with --join-braces"),
        Kind::Near => Finding::warning(
            codes::NEAR_MISS,
            format!("{names} miss by {}", describe_gap(spot.gap)),
        )
        .hint("if they should meet, move one, or run connect with a tolerance that covers the gap"),
    };
    subjects
        .into_iter()
        .chain(vertices)
        .fold(finding, |finding, e| finding.about(store, e))
        .at(spot.at)
        .measuring(spot.gap)
}

pub(crate) fn contacts(store: Store<'_>) -> Vec<Finding> {
    spots(store).map_or_else(
        |error| error.into_findings(),
        |spots| spots.into_iter().map(|spot| report(store, spot)).collect(),
    )
}

pub(crate) fn leftovers(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut warn = |code, entity: Entity, what: &str, at: Option<DVec3>| {
        let mut finding = Finding::warning(code, format!("{} {what}", store.describe(entity)))
            .about(store, entity);
        finding.at = at;
        findings.push(finding);
    };
    let is_unused = |entity: Entity| store.holders(entity).next().is_none();
    for vertex in store
        .all::<Vertex>()
        .filter(|vertex| is_unused(vertex.entity()))
    {
        warn(
            codes::UNUSED_VERTEX,
            vertex.entity(),
            "is part of nothing",
            Some(vertex.point),
        );
    }
    for (edge, curve) in store
        .all::<Edge>()
        .filter_map(|edge| Some((edge.entity(), edge.curve().ok()?)))
    {
        if is_unused(edge) {
            warn(
                codes::UNUSED_EDGE,
                edge,
                "is part of nothing",
                Some(curve.middle()),
            );
        } else if curve.length() < SHORT - SAME_POINT {
            warn(
                codes::SHORT_EDGE,
                edge,
                &format!("is only {} long", describe_gap(curve.length())),
                Some(curve.middle()),
            );
        }
    }
    for face in store.all::<Face>().filter(|face| is_unused(face.entity())) {
        warn(
            codes::UNUSED_FACE,
            face.entity(),
            "is part of nothing",
            None,
        );
    }
    findings
}
