//! Every edit, with random arguments on a coarse grid, where coincidences are the rule.

use super::loading;
use crate::common::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeps {
    Validity,
    /// Lengths, areas and the resultants of all cases, if no gap was closed.
    All,
    AllAndNeverRefused,
}

pub(super) struct Dice {
    pub(super) random: fastrand::Rng,
    /// The grid moves with the model.
    pub(super) motions: Vec<Motion>,
}

/// `None` if the model has nothing to make the edit to.
type Outcome = Result<Option<()>>;
type Make = fn(&mut Transaction, &mut Dice) -> Outcome;

/// A surface member's Face, with a point near its boundary and two short vectors in its plane.
type Spot = (Handle<SurfaceMember>, Handle<Face>, DVec3, [DVec3; 2]);

/// Leaves an edit that has nothing to work on.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(super) use some;

pub(super) fn done<T>(result: Result<T>) -> Outcome {
    result.map(|_| Some(()))
}

/// The first four build and the fifth deletes, which keeps the model at a few dozen Edges.
pub(super) const EDITS: [(&str, Keeps, Make); 27] = [
    ("add member", Keeps::Validity, add_member),
    ("add member", Keeps::Validity, add_member),
    ("add surface", Keeps::Validity, add_surface),
    ("add region", Keeps::Validity, add_region),
    ("delete", Keeps::Validity, delete),
    ("add load", Keeps::Validity, loading::add_load),
    ("add release", Keeps::All, loading::add_release),
    ("split edge", Keeps::All, |tx, dice| {
        done(tx.split_edge(some!(dice.any(tx)), dice.along()))
    }),
    ("merge edges", Keeps::All, merge_edges),
    ("replace edge", Keeps::Validity, replace_edge),
    ("split face", Keeps::All, split_face),
    ("merge faces", Keeps::All, merge_faces),
    ("replace face", Keeps::All, replace_face),
    ("add hole", Keeps::Validity, add_hole),
    ("add inner wire", Keeps::All, add_inner_wire),
    ("add inner vertex", Keeps::All, add_inner_vertex),
    ("remove from face", Keeps::Validity, remove_from_face),
    ("merge vertices", Keeps::Validity, |tx, dice| {
        done(tx.merge_vertices(some!(dice.any(tx)), some!(dice.any(tx))))
    }),
    ("detach", Keeps::All, detach),
    ("stretch", Keeps::Validity, stretch),
    ("move", Keeps::AllAndNeverRefused, move_model),
    ("connect", Keeps::AllAndNeverRefused, connect),
    ("split member", Keeps::All, |tx, dice| {
        done(tx.split_member(some!(dice.any(tx)), dice.along()))
    }),
    ("merge members", Keeps::All, merge_members),
    ("merge members", Keeps::All, merge_members),
    ("reverse member", Keeps::AllAndNeverRefused, |tx, dice| {
        done(tx.reverse_member(some!(dice.any(tx))))
    }),
    ("split surface", Keeps::All, split_surface),
];

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            motions: Vec::new(),
        }
    }

    /// The place of the next edit in [`EDITS`].
    pub(super) fn choose(&mut self, store: Store<'_>) -> usize {
        match store.count::<Edge>() {
            ..12 => self.random.usize(..3),
            12..60 => self.random.usize(..EDITS.len()),
            _ if self.random.u8(..4) == 0 => 4,
            _ => self.random.usize(4..EDITS.len()),
        }
    }

    fn placed(&self, point: DVec3) -> DVec3 {
        self.motions
            .iter()
            .fold(point, |point, motion| motion.point(point))
    }

    fn turned(&self, vector: DVec3) -> DVec3 {
        self.motions
            .iter()
            .fold(vector, |vector, motion| motion.vector(vector))
    }

    pub(super) fn point(&mut self) -> DVec3 {
        let point = DVec3::from([0; 3].map(|_| f64::from(self.random.u8(..4))));
        self.placed(point)
    }

    fn axis(&mut self) -> DVec3 {
        let axis = DVec3::AXES[self.random.usize(..3)];
        self.turned(axis)
    }

    pub(super) fn fraction(&mut self) -> f64 {
        if self.random.bool() {
            f64::from(self.random.u8(1..4)) / 4.0
        } else {
            0.1 + 0.8 * self.random.f64()
        }
    }

    fn along(&mut self) -> Along {
        Along::Fraction(self.fraction())
    }

    pub(super) fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        self.random.choice(items.into_iter().collect::<Vec<_>>())
    }

    pub(super) fn any<T: Element>(&mut self, tx: &Transaction) -> Option<Handle<T>> {
        self.pick(tx.store().all::<T>().map(|view| view.handle()))
    }

    /// A new Vertex, or one that is at the point already.
    fn vertex(&mut self, tx: &mut Transaction, point: DVec3) -> Result<Handle<Vertex>> {
        let there = tx
            .store()
            .all::<Vertex>()
            .find(|vertex| vertex.point.distance(point) < 1e-9)
            .map(|v| v.handle());
        there
            .filter(|_| self.random.bool())
            .map_or_else(|| tx.add(Vertex::at(point)), Ok)
    }

    /// A parallelogram, perhaps with one side bowed out, or a circle.
    fn outline(
        &mut self,
        tx: &mut Transaction,
        corner: DVec3,
        [u, v]: [DVec3; 2],
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let form = self.random.u8(..8);
        if form == 0 {
            let start = self.vertex(tx, corner + 0.5 * v)?;
            let circle = Shape::Circle {
                centre: corner + 0.5 * (u + v),
                normal: u.cross(v),
            };
            return Ok(vec![tx.edge_between(Edge::new(start, start, circle))?]);
        }
        let corners =
            [corner, corner + u, corner + u + v, corner + v].map(|point| self.vertex(tx, point));
        let corners: Vec<_> = corners.into_iter().collect::<Result<_>>()?;
        let first = if form == 1 {
            Shape::Arc {
                through: corner + 0.5 * u - 0.25 * v,
            }
        } else {
            Shape::Line
        };
        let first = tx.edge_between(Edge::new(corners[0], corners[1], first))?;
        Ok([
            vec![first],
            tx.polyline(&[corners[1], corners[2], corners[3], corners[0]])?,
        ]
        .concat())
    }

    fn spot(&mut self, tx: &Transaction) -> Option<Spot> {
        let member = self.any::<SurfaceMember>(tx)?;
        let surface = DefinedSurface::of(tx.store(), member).ok()?;
        let face = self.pick(surface.sheet.faces.iter())?.face;
        let corner = tx
            .get(self.pick(tx.store().extent(face).ok()?.vertices)?)
            .ok()?
            .point;
        let sides = [surface.axes().r(), surface.axes().s()]
            .map(|axis| axis * if self.random.bool() { 0.5 } else { -0.5 });
        let inward = sides.map(|side| side * f64::from(self.random.u8(..3)) * 0.5);
        Some((member, face, corner + inward[0] + inward[1], sides))
    }

    fn cut(
        &mut self,
        tx: &mut Transaction,
        at: DVec3,
        [u, v]: [DVec3; 2],
    ) -> Result<Vec<OrientedEdgeAspect>> {
        let (u, v) = if self.random.bool() { (u, v) } else { (v, u) };
        let slant = v * f64::from(self.random.u8(..3)) * 4.0;
        line(tx, [at - 12.0 * u, at + 12.0 * u + slant])
    }
}

fn add_member(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let start = dice.point();
    let end = if dice.random.bool() {
        dice.point()
    } else {
        start + dice.axis() * f64::from(dice.random.u8(1..4))
    };
    let bulge = start.midpoint(end) + (end - start).cross(dice.axis()) * 0.25;
    let shape = match dice.random.u8(..16) {
        0..2 => Shape::Arc { through: bulge },
        2 => Shape::Parabola { through: bulge },
        3 => Shape::Bezier {
            controls: [start.midpoint(bulge), bulge],
        },
        _ => Shape::Line,
    };
    let ends = [dice.vertex(tx, start)?, dice.vertex(tx, end)?];
    let mut edges = vec![tx.edge_between(Edge::new(ends[0], ends[1], shape))?];
    if dice.random.u8(..5) == 0 {
        let onward = dice.point();
        let onward = dice.vertex(tx, onward)?;
        edges.extend(tx.polyline(&[ends[1], onward])?);
    }
    let member = tx.add_member_along(&edges, tx.find::<MaterialProfile>("P")?)?;
    loading::dress(tx, dice, member)
}

fn add_surface(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (corner, first) = (dice.point(), dice.random.usize(..3));
    let sides =
        [first, (first + 1) % 3].map(|axis| DVec3::AXES[axis] * f64::from(dice.random.i8(1..4)));
    let outline = dice.outline(
        tx,
        corner - dice.turned(sides[0]),
        sides.map(|side| dice.turned(side)),
    )?;
    let member = tx.add_surface_member_within(&outline, SurfaceType::simple(0.2, tx.find("M")?))?;
    loading::load_surface(tx, dice, member)
}

fn add_region(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (member, _, corner, sides) = some!(dice.spot(tx));
    let outline = dice.outline(tx, corner, sides)?;
    if dice.random.bool() {
        return done(tx.add_opening(member, &outline));
    }
    done(tx.add_modifier(member, &outline, SurfaceType::simple(0.3, tx.find("M")?)))
}

fn delete(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let kinds = [
        "CurveMember",
        "SurfaceMember",
        "SurfaceMemberOpening",
        "SurfaceMemberModifier",
    ];
    let element = some!(
        dice.pick(
            store
                .elements()
                .filter(|element| kinds.contains(&store.kind(*element)))
        )
    );
    done(tx.delete(element))
}

fn merge_edges(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let pair = |vertex: View<Vertex>| {
        <[_; 2]>::try_from(vertex.edges().map(|e| e.handle()).collect::<Vec<_>>()).ok()
    };
    let mut pairs: Vec<[Handle<Edge>; 2]> = tx.store().all::<Vertex>().filter_map(pair).collect();
    dice.random.shuffle(&mut pairs);
    Ok(pairs
        .into_iter()
        .find_map(|[a, b]| tx.merge_edges(a, b).ok())
        .map(drop))
}

fn replace_edge(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let old = some!(dice.any::<Edge>(tx));
    let (curve, [start, end]) = (tx.get(old)?.curve()?, tx.get(old)?.ends());
    let through = curve.middle() + (curve.end() - curve.start()).cross(dice.axis()) * 0.125;
    let new = tx.add(Edge::new(end, start, Shape::Arc { through }))?;
    done(tx.replace_edge(old, new))
}

fn split_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (_, face, at, sides) = some!(dice.spot(tx));
    let along = if dice.random.bool() {
        dice.cut(tx, at, sides)?
    } else {
        dice.outline(tx, at, sides)?
    };
    done(tx.split_face(face, &along))
}

fn merge_faces(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let sides = tx
        .store()
        .all::<Edge>()
        .map(|edge| edge.faces().map(|face| face.handle()).collect::<Vec<_>>());
    let faces = some!(dice.pick(sides.filter(|faces| faces.len() > 1)));
    done(tx.merge_faces(&faces[..2]))
}

fn replace_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let old = some!(dice.any::<Face>(tx));
    let mut copy = tx.get(old)?.value().clone();
    for closed in copy.holes.iter_mut().chain([&mut copy.outer]) {
        *closed = tx.add(tx.get(*closed)?.reversed())?;
    }
    for wire in &mut copy.wires {
        *wire = tx.add(tx.get(*wire)?.reversed())?;
    }
    let new = tx.add(copy)?;
    done(tx.replace_face(old, new))
}

fn add_hole(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (_, face, at, sides) = some!(dice.spot(tx));
    let outline = dice.outline(
        tx,
        at + 0.25 * (sides[0] + sides[1]),
        sides.map(|side| 0.5 * side),
    )?;
    done(tx.add_hole(face, &outline))
}

fn add_inner_wire(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (_, face, at, [u, v]) = some!(dice.spot(tx));
    let ends = [dice.vertex(tx, at)?, dice.vertex(tx, at + u + 0.5 * v)?];
    done(
        tx.polyline(&ends)
            .and_then(|edges| tx.add_inner_wire(face, &edges)),
    )
}

fn add_inner_vertex(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (_, face, at, [u, v]) = some!(dice.spot(tx));
    done(
        dice.vertex(tx, at + u + v)
            .and_then(|vertex| tx.add_inner_vertex(face, vertex)),
    )
}

fn remove_from_face(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let inner = store.all::<Face>().flat_map(|face| {
        store
            .used_by(face)
            .into_iter()
            .skip(1)
            .map(move |inner| (face.handle(), inner))
    });
    let (face, inner) = some!(dice.pick(inner));
    done(tx.remove_from_face(face, inner))
}

fn detach(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let vertex = some!(
        dice.pick(
            store
                .all::<Vertex>()
                .filter(|vertex| store.meeting_at(*vertex).len() > 1)
        )
    )
    .handle();
    let member = some!(dice.pick(store.meeting_at(vertex)));
    done(tx.detach_member(member, vertex))
}

fn stretch(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (from, axis) = (dice.point(), dice.axis());
    let beyond = tx
        .store()
        .all::<Vertex>()
        .filter(|vertex| (vertex.point - from).dot(axis) > 0.01);
    let moving: Vec<_> = beyond.map(|vertex| vertex.handle()).collect();
    done(tx.stretch(&moving, dice.axis()))
}

fn move_model(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let motion = match dice.random.bool() {
        true => Motion::translation(dice.axis() * 2.5),
        false => Motion::rotation(dice.point(), xyz(1, 2, 3), dice.random.f64()),
    };
    dice.motions.push(motion);
    done(tx.move_model(motion))
}

fn connect(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let mut options = ConnectOptions::default();
    options.join_braces = dice.random.bool();
    options.only = dice
        .any::<CurveMember>(tx)
        .filter(|_| dice.random.u8(..4) == 0)
        .map(|only| vec![only.entity()]);
    done(tx.connect(&options))
}

fn merge_members(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let store = tx.store();
    let pair = |vertex: View<Vertex>| {
        let mut members = store
            .meeting_at(vertex)
            .into_iter()
            .filter_map(|owner| store.cast::<CurveMember>(owner));
        Some([members.next()?.handle(), members.next_back()?.handle()])
    };
    let mut pairs: Vec<_> = store.all::<Vertex>().filter_map(pair).collect();
    dice.random.shuffle(&mut pairs);
    pairs.iter_mut().for_each(|pair| dice.random.shuffle(pair));
    Ok(pairs
        .into_iter()
        .find_map(|[a, b]| tx.merge_members(a, b).ok()))
}

fn split_surface(tx: &mut Transaction, dice: &mut Dice) -> Outcome {
    let (member, _, at, sides) = some!(dice.spot(tx));
    done(
        dice.cut(tx, at, sides)
            .and_then(|along| tx.split_surface_member(member, &along)),
    )
}
