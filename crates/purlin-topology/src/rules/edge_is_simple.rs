//! The curve of an Edge does not cross or touch itself.

use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Edge, Result, Shape, View, codes};

use crate::kernel::clash::first_clash;
use crate::kernel::stroke::Stroke;

/// Refuses an Edge whose curve crosses or touches itself, which lines, arcs and circles cannot.
pub(super) fn check(edge: View<'_, Edge>, curve: &Curve) -> Result<()> {
    if matches!(
        edge.shape,
        Shape::Line | Shape::Arc { .. } | Shape::Circle { .. }
    ) {
        return Ok(());
    }
    // The stations of a curve are evenly spaced distances from 0 to its length, both included, so
    // there are at least two. The stretches between them turn too little to cross themselves, so it
    // is enough to try them in pairs. Stretch i runs from joint i to the next, and a closed Edge
    // ends at joint 0.
    let stations: Vec<f64> = curve.stations().collect();
    let is_closed = edge.start == edge.end;
    let joint_count = if is_closed {
        stations.len() - 1
    } else {
        stations.len()
    };
    let stretch = |(i, &[from, to]): (usize, &[f64; 2])| Stroke {
        id: i,
        start: i,
        end: (i + 1) % joint_count,
        curve: curve.part(from, to),
    };
    let stretches: Vec<Stroke<usize>> = stations.array_windows().enumerate().map(stretch).collect();
    // A clash is a point at which two stretches come within 1 µm, away from a joint that they
    // share.
    let Some(clash) = first_clash(&Vec::from_iter(&stretches)) else {
        return Ok(());
    };
    let finding = edge.error(codes::EDGE_CROSSES_ITSELF, "crosses or touches itself");
    Err(finding.at(clash.at).into())
}
