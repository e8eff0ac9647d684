//! Lines and triangles in layers: what both kinds of picture are drawn from.

use foldhash::HashMap;
use glam::{DMat3, DVec3};
use purlin_core::{Bounds, Edge, Entity, Result, Store, Vertex};

/// The colours, which differ in lightness too so that they can be told apart without telling hues.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ink {
    Beam = 0x1f5fa8,
    Column = 0x2b3440,
    Brace = 0x8a4fbf,
    Slab = 0xc9d6e3,
    Wall = 0xe3d3b8,
    Region = 0xa9c3b4,
    Panel = 0xe0a030,
    Outline = 0x6b7785,
    Support = 0x14854f,
    Release = 0xe8590c,
    Load = 0xc92a2a,
    Imposed = 0xd9830f,
    R = 0xe03131,
    S = 0x2f9e44,
    T = 0x1971c2,
}

/// A point of the model, and a step from it in units of the size of a symbol, which the viewer
/// chooses.
pub(crate) type Spot = (DVec3, DVec3);

#[derive(Clone, Copy)]
pub(crate) struct Shape<const N: usize> {
    pub(crate) spots: [Spot; N],
    pub(crate) ink: Ink,
    /// Its element's place in the scene's list.
    pub(crate) item: u32,
}

#[derive(Default)]
pub(crate) struct Layer {
    pub(crate) lines: Vec<Shape<2>>,
    pub(crate) triangles: Vec<Shape<3>>,
}

/// Draws in one layer, in one colour, for one element.
pub(crate) struct Pen<'a> {
    pub(crate) layer: &'a mut Layer,
    pub(crate) ink: Ink,
    pub(crate) item: u32,
}

impl Pen<'_> {
    pub(crate) fn through(&mut self, spots: impl IntoIterator<Item = Spot>) {
        let spots: Vec<Spot> = spots.into_iter().collect();
        self.layer
            .lines
            .extend(spots.array_windows().map(|spots| Shape {
                spots: *spots,
                ink: self.ink,
                item: self.item,
            }));
    }

    pub(crate) fn polyline(&mut self, points: &[DVec3]) {
        self.through(points.iter().map(|point| (*point, DVec3::ZERO)));
    }

    pub(crate) fn symbol(&mut self, at: DVec3, steps: impl IntoIterator<Item = DVec3>) {
        self.through(steps.into_iter().map(|step| (at, step)));
    }

    pub(crate) fn triangle(&mut self, spots: [Spot; 3]) {
        self.layer.triangles.push(Shape {
            spots,
            ink: self.ink,
            item: self.item,
        });
    }
}

pub(crate) struct Scene<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) bounds: Bounds,
    /// The box around all but the few Vertices that lie far from the rest.
    pub(crate) bulk: Bounds,
    /// From the model's axes to ones in which Z is up.
    pub(crate) upright: DMat3,
    /// The size of a symbol when the whole model is seen.
    pub(crate) symbol: f64,
    /// How far a chord may be from its curve.
    pub(crate) tolerance: f64,
    pub(crate) items: Vec<Entity>,
    places: HashMap<Entity, u32>,
}

/// `None` if no point is more than three times as far from the middle as nine in ten are.
fn bulk(mut points: Vec<DVec3>) -> Option<Bounds> {
    let mut median = |axis: usize| {
        points.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        Some(points.get(points.len() / 2)?[axis])
    };
    let middle = DVec3::new(median(0)?, median(1)?, median(2)?);
    points.sort_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
    let reach = 3.0 * points[points.len() * 9 / 10].distance(middle);
    let near = points.partition_point(|point| point.distance(middle) <= reach);
    (near < points.len() && reach > 0.0).then(|| Bounds::around(points[..near].iter().copied()))
}

impl<'w> Scene<'w> {
    pub(crate) fn new(store: Store<'w>) -> Result<Self> {
        let (mut bounds, mut lengths) = (
            Bounds::around(store.all::<Vertex>().map(|vertex| vertex.point)),
            Vec::new(),
        );
        for curve in store.all::<Edge>().map(|edge| edge.curve()) {
            let curve = curve?;
            bounds = bounds.union(curve.bounds());
            lengths.push(curve.length());
        }
        let bounds = if bounds == Bounds::EMPTY {
            Bounds::around([DVec3::ZERO])
        } else {
            bounds
        };
        let bulk =
            bulk(store.all::<Vertex>().map(|vertex| vertex.point).collect()).unwrap_or(bounds);
        let (size, up) = (
            bulk.min.distance(bulk.max).max(0.1),
            store.structure()?.up.vector(),
        );
        lengths.sort_by(f64::total_cmp);
        let symbol = (0.16 * lengths.get(lengths.len() / 2).unwrap_or(&size))
            .clamp(0.008 * size, 0.03 * size);
        let first = if up.x == 0.0 { DVec3::X } else { DVec3::Y };
        let upright = DMat3::from_cols(first, up.cross(first), up).transpose();
        Ok(Self {
            store,
            bounds,
            bulk,
            upright,
            symbol,
            tolerance: (size * 1e-4).min(0.005),
            items: Vec::new(),
            places: HashMap::default(),
        })
    }

    pub(crate) fn centre(&self) -> DVec3 {
        self.bounds.min.midpoint(self.bounds.max)
    }

    /// A point from the middle of the model, with Z up. Site coordinates would not survive single
    /// precision.
    pub(crate) fn place(&self, point: DVec3) -> DVec3 {
        self.upright * (point - self.centre())
    }

    pub(crate) fn item(&mut self, element: impl Into<Entity>) -> u32 {
        let entity = element.into();
        *self.places.entry(entity).or_insert_with(|| {
            self.items.push(entity);
            self.items.len() as u32 - 1
        })
    }

    pub(crate) fn known_item(&self, entity: Entity) -> Option<u32> {
        self.places.get(&entity).copied()
    }

    pub(crate) fn pen<'a>(
        &mut self,
        layer: &'a mut Layer,
        ink: Ink,
        element: impl Into<Entity>,
    ) -> Pen<'a> {
        Pen {
            layer,
            ink,
            item: self.item(element),
        }
    }
}
