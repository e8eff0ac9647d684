//! Which free loads go with a copy of some surfaces.

use purlin_core::{Entity, JOIN, Result, Store};
use purlin_structure::internal::UnhostedLoad;

use super::free::{FreeLoad, FreeShape};

/// The free loads that act on any surface that `is_copied` accepts, in order of id.
pub(crate) fn free_loads_on(
    store: Store<'_>,
    is_copied: &dyn Fn(Entity) -> bool,
) -> Result<Vec<UnhostedLoad>> {
    let mut loads = Vec::new();
    for load in store.all::<FreeLoad>() {
        let parts = load.resolve(store)?;
        let copied = parts.iter().filter(|part| is_copied(part.host().entity()));
        let count = copied.count();
        // A load that is cast beyond its plane may reach the copy by itself.
        let is_cast = matches!(&load.shape, FreeShape::Area { reach, .. }
            if reach.iter().any(|distance| distance.abs() > JOIN));
        if count > 0 {
            loads.push(UnhostedLoad {
                load: load.entity(),
                is_confined: count == parts.len() && !is_cast,
            });
        }
    }
    Ok(loads)
}
