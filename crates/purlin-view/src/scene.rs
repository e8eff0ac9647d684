//! What all the layers of a picture share: where the model is, how large it is, which way is up,
//! and the list of the elements that are drawn.

use foldhash::HashMap;
use glam::{DMat3, DVec3};
use purlin_core::{Bounds, Edge, Entity, Result, Store, Vertex};

use crate::layer::{Ink, Layer, Pen};

/// The least that the diagonal of a model counts as, in metres, so that one point too has a size.
const LEAST_DIAGONAL: f64 = 0.1;
/// The size of a symbol, as a share of the median length of the Edges.
const SYMBOL_PER_EDGE: f64 = 0.16;
/// The least size of a symbol, as a share of the model's diagonal.
const SMALLEST_SYMBOL: f64 = 0.008;
/// The greatest size of a symbol, as a share of the model's diagonal.
const LARGEST_SYMBOL: f64 = 0.03;
/// How far a chord may be from its curve, as a share of the model's diagonal.
const CHORD_GAP_PER_DIAGONAL: f64 = 1e-4;
/// How far a chord may be from its curve however large the model is, in metres.
const WIDEST_CHORD_GAP: f64 = 0.005;
/// Take the distance from the middle within which nine in ten points lie. A point is far out if it
/// is more than this many times that distance from the middle.
const FAR_OUT: f64 = 3.0;

/// A model that is being drawn.
pub(crate) struct Scene<'w> {
    pub(crate) store: Store<'w>,
    /// The box around all Vertices and Edges.
    pub(crate) bounds: Bounds,
    /// The box around all but the few Vertices that lie far from the rest. If none lies far out, it
    /// is the same as `bounds`.
    pub(crate) bulk: Bounds,
    /// The rotation from the model's axes to ones in which Z is up.
    pub(crate) upright: DMat3,
    /// The size of a symbol when the whole model is seen, in metres.
    pub(crate) symbol_size: f64,
    /// How far a chord may be from the curve that it is drawn for, in metres.
    pub(crate) chord_tolerance: f64,
    /// The elements that have been drawn. An element's number is its place here.
    pub(crate) elements: Vec<Entity>,
    element_numbers: HashMap<Entity, u32>,
}

impl<'w> Scene<'w> {
    /// Measures a model. Nothing is drawn yet.
    pub(crate) fn new(store: Store<'w>) -> Result<Self> {
        let points = || store.all::<Vertex>().map(|vertex| vertex.point);
        let mut bounds = Bounds::around(points());
        let mut edge_lengths = Vec::new();
        for edge in store.all::<Edge>() {
            let curve = edge.curve()?;
            bounds = bounds.union(curve.bounds());
            edge_lengths.push(curve.length());
        }
        if bounds == Bounds::EMPTY {
            bounds = Bounds::around([DVec3::ZERO]);
        }
        let bulk = bounds_without_far_points(points().collect()).unwrap_or(bounds);
        let diagonal = bulk.min.distance(bulk.max).max(LEAST_DIAGONAL);
        Ok(Self {
            store,
            bounds,
            bulk,
            upright: rotation_onto_z(store.structure()?.up.vector()),
            symbol_size: symbol_size(edge_lengths, diagonal),
            chord_tolerance: (diagonal * CHORD_GAP_PER_DIAGONAL).min(WIDEST_CHORD_GAP),
            elements: Vec::new(),
            element_numbers: HashMap::default(),
        })
    }

    /// The unit vector that points up, in the model's axes.
    pub(crate) fn up(&self) -> DVec3 {
        self.upright.row(2)
    }

    /// The middle of the box around the model, in the model's coordinates.
    pub(crate) fn centre(&self) -> DVec3 {
        self.bounds.min.midpoint(self.bounds.max)
    }

    /// A point of the model as an offset from the model's centre, with Z up. A page holds numbers
    /// in single precision, which is too coarse for large site coordinates but not for such
    /// offsets.
    pub(crate) fn centred_upright(&self, point: DVec3) -> DVec3 {
        self.upright * (point - self.centre())
    }

    /// Adds an element to the list unless it is there, and gives its number.
    pub(crate) fn enlist(&mut self, element: impl Into<Entity>) -> u32 {
        let entity = element.into();
        *self.element_numbers.entry(entity).or_insert_with(|| {
            self.elements.push(entity);
            self.elements.len() as u32 - 1
        })
    }

    /// The number of an element, or `None` if it is not in the list.
    pub(crate) fn number_of(&self, element: Entity) -> Option<u32> {
        self.element_numbers.get(&element).copied()
    }

    /// A pen that draws for an element, which is added to the list.
    pub(crate) fn pen<'a>(
        &mut self,
        layer: &'a mut Layer,
        ink: Ink,
        element: impl Into<Entity>,
    ) -> Pen<'a> {
        Pen {
            layer,
            ink,
            element_number: self.enlist(element),
        }
    }
}

/// The box around the points that are not [`FAR_OUT`]. Their middle is the median along each axis,
/// which a few stray points hardly move.
///
/// `None` if no point is far out, or if nine in ten are right at the middle.
fn bounds_without_far_points(mut points: Vec<DVec3>) -> Option<Bounds> {
    if points.is_empty() {
        return None;
    }
    let mut middle = DVec3::ZERO;
    for axis in 0..3 {
        points.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        middle[axis] = points[points.len() / 2][axis];
    }

    points.sort_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
    let reach = FAR_OUT * points[points.len() * 9 / 10].distance(middle);
    let near_count = points.partition_point(|point| point.distance(middle) <= reach);
    if near_count < points.len() && reach > 0.0 {
        Some(Bounds::around(points[..near_count].iter().copied()))
    } else {
        None
    }
}

/// The size of a symbol in metres. It follows the median length of the Edges, within limits that
/// the model's diagonal sets. A model without Edges gets the upper limit.
fn symbol_size(mut edge_lengths: Vec<f64>, diagonal: f64) -> f64 {
    edge_lengths.sort_by(f64::total_cmp);
    let median = edge_lengths.get(edge_lengths.len() / 2);
    let size = SYMBOL_PER_EDGE * median.unwrap_or(&diagonal);
    size.clamp(SMALLEST_SYMBOL * diagonal, LARGEST_SYMBOL * diagonal)
}

/// The rotation that turns `up`, a unit vector along or against an axis, into Z. Its rows are the
/// new axes. The new X is the old X, or the old Y if X is vertical.
fn rotation_onto_z(up: DVec3) -> DMat3 {
    let new_x = if up.x == 0.0 { DVec3::X } else { DVec3::Y };
    DMat3::from_cols(new_x, up.cross(new_x), up).transpose()
}
