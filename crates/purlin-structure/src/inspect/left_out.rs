//! Rows of a file that bear load or stiffness and are not in the model. The import said why, but
//! that may be long ago.

use purlin_core::{CarriedRow, Finding, RowRole, Store, View, codes};
use purlin_topology::internal::listing;

use super::MOST_ELEMENTS;

/// A warning for each table that has structural rows which are only carried along, in order of the
/// tables' names.
pub(crate) fn left_out(store: Store<'_>) -> Vec<Finding> {
    let mut rows: Vec<View<CarriedRow>> = store
        .all::<CarriedRow>()
        .filter(|row| row.role == RowRole::Structural)
        .collect();
    rows.sort_by(|a, b| a.table.cmp(&b.table));
    rows.chunk_by(|a, b| a.table == b.table)
        .map(|of_one_table| not_modelled(store, of_one_table))
        .collect()
}

/// The warning about one or more rows of one table.
fn not_modelled(store: Store<'_>, rows: &[View<CarriedRow>]) -> Finding {
    let labels: Vec<String> = rows.iter().map(|&row| store.label(row)).collect();
    let message = format!(
        "these rows of {} are carried along, and are not in the model: {}",
        rows[0].table,
        listing(&labels)
    );
    let hint = format!(
        "to see why, or to have them read again, convert the model to {} and open that; or \
         delete them",
        rows[0].format
    );
    let mut finding = Finding::warning(codes::NOT_MODELLED, message).hint(hint);
    // The finding points to no more than the first 100 rows.
    for &row in rows.iter().take(MOST_ELEMENTS) {
        finding = finding.about(store, row);
    }
    finding
}
