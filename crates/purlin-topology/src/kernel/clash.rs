//! Edges that meet anywhere but at a Vertex that they share.

use glam::DVec3;
use purlin_core::{Curve, Entity, OrientedEdgeAspect, Result, SAME_POINT, Store};

use super::contact::{contacts, lies_along};
use super::pairs::Boxes;

/// An Edge as one Path runs along it.
#[derive(Clone)]
pub(crate) struct Stroke<Id = Entity> {
    pub(crate) id: Id,
    pub(crate) ends: [Id; 2],
    pub(crate) curve: Curve,
}

impl Stroke {
    pub(crate) fn of(store: Store<'_>, used: OrientedEdgeAspect) -> Result<Self> {
        let edge = store.get(used.edge)?;
        let (curve, [start, end]) = (edge.curve()?, edge.ends().map(Entity::from));
        let id = edge.entity();
        Ok(if used.forward {
            Self {
                id,
                ends: [start, end],
                curve,
            }
        } else {
            Self {
                id,
                ends: [end, start],
                curve: curve.reversed(),
            }
        })
    }

    pub(crate) fn all(store: Store<'_>, edges: &[OrientedEdgeAspect]) -> Result<Vec<Self>> {
        edges.iter().map(|used| Self::of(store, *used)).collect()
    }
}

pub(crate) struct Clash<Id> {
    pub(crate) ids: [Id; 2],
    pub(crate) at: DVec3,
}

/// Two strokes that cross, touch or overlap, if there are any.
pub(crate) fn first_clash<Id: Copy + PartialEq>(strokes: &[&Stroke<Id>]) -> Option<Clash<Id>> {
    let test = |i: usize, j: usize| {
        clash(strokes[i], strokes[j]).map(|at| Clash {
            ids: [strokes[i].id, strokes[j].id],
            at,
        })
    };
    if strokes.len() <= 4 {
        return (0..strokes.len()).find_map(|i| (i + 1..strokes.len()).find_map(|j| test(i, j)));
    }
    Boxes::new(
        strokes
            .iter()
            .map(|stroke| stroke.curve.bounds().grown(SAME_POINT)),
    )
    .find_pair(test)
}

fn clash<Id: Copy + PartialEq>(a: &Stroke<Id>, b: &Stroke<Id>) -> Option<DVec3> {
    let ends = |of: &Stroke<Id>| [(of.ends[0], of.curve.start()), (of.ends[1], of.curve.end())];
    let shared = ends(a).map(|(vertex, point)| b.ends.contains(&vertex).then_some(point));
    if shared != [None; 2] {
        for (one, other) in [(a, b), (b, a)] {
            let loose = ends(one)
                .into_iter()
                .filter(|(vertex, _)| !other.ends.contains(vertex));
            if let Some((_, point)) = loose
                .into_iter()
                .find(|(_, p)| other.curve.distance_to(*p) <= SAME_POINT)
            {
                return Some(point);
            }
        }
        if !shared.contains(&None) && lies_along(&a.curve, &b.curve, SAME_POINT) {
            return Some(a.curve.middle());
        }
        if a.curve.is_line() && b.curve.is_line() {
            return None;
        }
    }
    let mut found = contacts(&a.curve, &b.curve, SAME_POINT).into_iter();
    let stray = found.find(|contact| {
        !shared
            .iter()
            .flatten()
            .any(|p| contact.includes(&a.curve, *p, SAME_POINT))
    });
    stray.map(|contact| a.curve.point_at(contact.at[0]))
}

/// Whether a closed run of curves crosses or touches itself.
pub fn crosses_itself(outline: &[Curve]) -> bool {
    let stroke = |(id, curve): (usize, &Curve)| Stroke {
        id,
        ends: [id, (id + 1) % outline.len()],
        curve: curve.clone(),
    };
    let strokes: Vec<Stroke<usize>> = outline.iter().enumerate().map(stroke).collect();
    first_clash(&strokes.iter().collect::<Vec<_>>()).is_some()
}
