//! The mirror images of the values and places of loads.
//!
//! The S of a mirrored member or surface is the opposite of the image of its S. So whatever is
//! measured along S changes its sign.

use glam::{DVec2, DVec3};
use purlin_core::internal::{MirrorInternals, ShapeInternals};
use purlin_core::{Entity, Mirror, Store, Vertex};
use purlin_structure::{CurveAxes, CurveSupport, PointSupport};

use crate::{CoordinateSystem, Force, Trace};

/// The signs of R, S and T on a mirrored member or surface.
const S_TURNED: DVec3 = DVec3::new(1.0, -1.0, 1.0);

/// The image of a place along the R and S of a surface.
pub(super) fn mirrored_place(place: DVec2) -> DVec2 {
    // Subtracting from zero, unlike negating, never gives -0.
    place.with_y(0.0 - place.y)
}

/// The image of a line along the R and S of a surface.
pub(super) fn mirrored_trace(trace: &Trace<DVec2>) -> Trace<DVec2> {
    let point = |point: DVec3| mirrored_place(point.truncate()).extend(point.z);
    // A circle runs the other way round.
    let normal = |normal: DVec3| DVec3::ZERO - normal;
    Trace {
        points: trace.points.iter().copied().map(mirrored_place).collect(),
        shapes: (trace.shapes.iter())
            .map(|shape| shape.mapped(point, normal))
            .collect(),
    }
}

/// The image of a force and a moment in local axes. `signs` has 1 for each axis that is the image
/// of the original's, and -1 for each that is its opposite.
pub(super) fn mirrored_local(value: Force, signs: DVec3) -> Force {
    // Adding to zero turns -0 into 0.
    Force {
        force: DVec3::ZERO + value.force * signs,
        moment: DVec3::ZERO - value.moment * signs,
    }
}

/// The function that gives the image of a value of a load in `system`. `host` is `None` for a free
/// load, whose local axes are those of surfaces.
pub(super) fn value_mirror(
    store: Store<'_>,
    host: Option<Entity>,
    system: CoordinateSystem,
    mirror: &Mirror,
) -> impl Fn(Force) -> Force + Copy + use<> {
    let signs = match host {
        _ if !system.is_local() => None,
        Some(host) => local_signs(store, host, mirror),
        None => Some(S_TURNED),
    };
    let mirror = *mirror;
    move |value| match signs {
        Some(signs) => mirrored_local(value, signs),
        None => Force {
            force: mirror.vector(value.force),
            moment: mirror.moment(value.moment),
        },
    }
}

/// The signs of the local axes of a mirrored host. `None` for a Vertex, whose axes are the model's.
fn local_signs(store: Store<'_>, host: Entity, mirror: &Mirror) -> Option<DVec3> {
    if store.cast::<Vertex>(host).is_some() {
        None
    } else if let Some(support) = store.cast::<PointSupport>(host) {
        Some(mirror.signs(support.axes))
    } else if let Some(support) = store.cast::<CurveSupport>(host)
        && let CurveAxes::Fixed(axes) = support.axes
    {
        Some(mirror.signs(axes))
    } else {
        Some(S_TURNED)
    }
}
