//! Finding where an unknown or a node comes in an order.

/// The place of what is not in the order.
pub(crate) const NO_PLACE: u32 = u32::MAX;

/// The inverse of an order: for each number below `count`, its index in `order`, or [`NO_PLACE`].
pub(crate) fn places_in(order: &[usize], count: usize) -> Vec<u32> {
    let mut places = vec![NO_PLACE; count];
    for (&number, place) in order.iter().zip(0..) {
        places[number] = place;
    }
    places
}
