//! The curve of an Edge does not cross or touch itself.

use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Edge, Result, Shape, View, codes};

use crate::kernel::clash::{Stroke, first_clash};

pub(super) fn check(edge: View<'_, Edge>, curve: &Curve) -> Result<()> {
    if matches!(
        edge.shape,
        Shape::Line | Shape::Arc { .. } | Shape::Circle { .. }
    ) {
        return Ok(());
    }
    // The stretches between stations turn too little to cross themselves, so it is enough to try
    // them in pairs.
    let stations: Vec<f64> = curve.stations().collect();
    let joints = if edge.start == edge.end {
        stations.len() - 1
    } else {
        stations.len()
    };
    let stretch = |(i, span): (usize, &[f64])| Stroke {
        id: i,
        ends: [i, (i + 1) % joints],
        curve: curve.part(span[0], span[1]),
    };
    let stretches: Vec<Stroke<usize>> = stations.windows(2).enumerate().map(stretch).collect();
    match first_clash(&stretches.iter().collect::<Vec<_>>()) {
        Some(clash) => Err(edge
            .error(codes::EDGE_CROSSES_ITSELF, "crosses or touches itself")
            .at(clash.at)
            .into()),
        None => Ok(()),
    }
}
