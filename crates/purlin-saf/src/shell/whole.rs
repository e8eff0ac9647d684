//! Which surfaces of facets can be written as the rows that they were.

use std::collections::BTreeMap;

use foldhash::HashSet;
use purlin_core::{CarriedRow, ElementId, Entity, Extent, Result, Store, Vertex, View};
use purlin_structure::SurfaceMember;

use super::note::{NotedRow, TABLE};
use crate::is_carried_in;

/// A surface that is as it was read.
pub(crate) struct WholeShell {
    /// Its own row.
    pub(crate) surface: NotedRow,
    /// The rows that refer to it.
    pub(crate) others: Vec<NotedRow>,
    /// All that its facets cover.
    pub(crate) extent: Extent,
}

/// The surfaces of a model that were made of facets on reading.
#[derive(Default)]
pub(crate) struct WholeShells {
    pub(crate) whole: Vec<WholeShell>,
    /// The first facet of each of the others, if that is still there.
    pub(crate) edited: Vec<Entity>,
    /// The elements that the rows of the whole ones stand for.
    covered: HashSet<Entity>,
    /// The Vertices that reading those rows makes again, and that nothing else needs.
    made_again: HashSet<Entity>,
}

impl WholeShells {
    /// Compares a model with its notes. Unless `may_be_whole`, all count as edited.
    pub(crate) fn of(store: Store<'_>, may_be_whole: bool) -> Result<Self> {
        let mut notes: BTreeMap<ElementId, Vec<Option<NotedRow>>> = BTreeMap::new();
        for saved in store
            .all::<CarriedRow>()
            .filter(|row| is_carried_in(row, TABLE))
        {
            if let Some(shell) = NotedRow::shell_of(&saved) {
                notes
                    .entry(shell)
                    .or_default()
                    .push(NotedRow::if_still_true(store, &saved));
            }
        }
        let mut shells = Self::default();
        for (id, rows) in notes {
            let first = store
                .with_id(id)
                .filter(|first| store.cast::<SurfaceMember>(*first).is_some());
            match rows.into_iter().collect::<Option<Vec<NotedRow>>>() {
                // The surface's own row was read before those that refer to it.
                Some(mut rows)
                    if may_be_whole
                        && first.is_some()
                        && rows[0].elements.first() == first.as_ref() =>
                {
                    let surface = rows.remove(0);
                    shells.add(store, surface, rows)?;
                }
                _ => shells.edited.extend(first),
            }
        }
        Ok(shells)
    }

    fn add(&mut self, store: Store<'_>, surface: NotedRow, others: Vec<NotedRow>) -> Result<()> {
        let mut extent = Extent::default();
        for facet in &surface.elements {
            extent.add(store, *facet)?;
        }
        for noted in others.iter().chain([&surface]) {
            self.covered.extend(&noted.elements);
        }
        for vertex in &extent.vertices {
            if store.users(*vertex).all(|user| extent.contains(user)) {
                self.made_again.insert(vertex.entity());
            }
        }
        self.whole.push(WholeShell {
            surface,
            others,
            extent,
        });
        Ok(())
    }

    /// Whether an element is written as part of a row that has been noted.
    pub(crate) fn covers(&self, element: impl Into<Entity>) -> bool {
        self.covered.contains(&element.into())
    }

    /// Whether a Vertex is only where facets meet, and so needs no node.
    pub(crate) fn makes_again(&self, vertex: View<'_, Vertex>) -> bool {
        self.made_again.contains(&vertex.entity())
    }
}
