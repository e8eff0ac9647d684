//! Finding boxes that meet.

use purlin_core::Bounds;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Up to this many boxes, trying them all is quicker than building a tree.
const FEW: usize = 24;

pub(crate) type Boxed<T> = GeomWithData<Rectangle<[f64; 3]>, T>;

pub(crate) fn envelope(bounds: Bounds) -> AABB<[f64; 3]> {
    AABB::from_corners(bounds.min.into(), bounds.max.into())
}

pub(crate) fn boxed<T>(bounds: Bounds, data: T) -> Boxed<T> {
    GeomWithData::new(Rectangle::from_aabb(envelope(bounds)), data)
}

/// A fixed list of boxes that can be searched.
pub(crate) struct Boxes {
    list: Vec<Bounds>,
    tree: Option<RTree<Boxed<usize>>>,
}

impl Boxes {
    pub(crate) fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let list: Vec<Bounds> = boxes.into_iter().collect();
        let tree = || RTree::bulk_load(list.iter().enumerate().map(|(index, bounds)| boxed(*bounds, index)).collect());
        Self { tree: (list.len() > FEW).then(tree), list }
    }

    /// Fills `found` with the places of the boxes that meet this one, in rising order.
    pub(crate) fn meeting(&self, bounds: Bounds, found: &mut Vec<usize>) {
        found.clear();
        match &self.tree {
            None => found.extend((0..self.list.len()).filter(|index| self.list[*index].meets(bounds))),
            Some(tree) => {
                let _ = tree.locate_in_envelope_intersecting_int(envelope(bounds), |item| {
                    found.push(item.data);
                    std::ops::ControlFlow::<()>::Continue(())
                });
                found.sort_unstable();
            }
        }
    }

    /// The first answer that `test` gives for two boxes that meet, the earlier one first.
    pub(crate) fn find_pair<T>(&self, mut test: impl FnMut(usize, usize) -> Option<T>) -> Option<T> {
        let mut found = Vec::new();
        self.list.iter().enumerate().find_map(|(first, bounds)| {
            self.meeting(*bounds, &mut found);
            found.iter().filter(|second| **second > first).find_map(|second| test(first, *second))
        })
    }
}
