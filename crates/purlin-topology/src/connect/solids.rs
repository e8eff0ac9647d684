//! What connect asks of the crate that knows the solids of members.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::SchemaLookups;
use purlin_core::{Finding, Handle, Result, SAME_POINT, Store, Transaction, Vertex};

use super::options::ConnectOptions;
use super::run::Run;

/// Finds the moves that lengthen members, and is told which points may move.
type Lengthen = fn(Store<'_>, &ConnectOptions, &dyn Fn(DVec3) -> bool) -> Result<Lengthening>;

/// The two ways of joining members whose solids touch. The crate that defines members hands them to
/// the model with `Schema::provide`.
#[derive(Clone, Copy)]
pub struct SolidJoiner {
    /// The moves that make their axes meet, where lengthening can do that.
    pub lengthen: Lengthen,
    /// Adds links between those that are still apart.
    pub tie: fn(&mut Transaction, &ConnectOptions) -> Result<()>,
}

impl SolidJoiner {
    /// The joiner of a model, if the options ask for it.
    pub(super) fn asked_for(store: Store<'_>, options: &ConnectOptions) -> Option<Self> {
        if options.solids {
            store.provided().copied()
        } else {
            None
        }
    }
}

/// Moves that lengthen members along their axes and in their planes.
pub struct Lengthening {
    /// Each Vertex, and where it goes.
    pub moves: Vec<(Handle<Vertex>, DVec3)>,
    /// What to tell the user.
    pub notes: Vec<Finding>,
}

impl Run<'_> {
    /// Lengthens members to what their solids touch. The tolerance does not limit these moves.
    pub(super) fn lengthen(
        &mut self,
        tx: &mut Transaction,
        options: &ConnectOptions,
    ) -> Result<()> {
        let Some(joiner) = SolidJoiner::asked_for(tx.store(), options) else {
            return Ok(());
        };
        let may_move = |point: DVec3| !self.bans.cover_gap(point, self.tolerance);
        let Lengthening { moves, notes } = (joiner.lengthen)(tx.store(), options, &may_move)?;
        for note in notes {
            tx.report(note);
        }
        for (vertex, _) in &moves {
            self.origins.remove(vertex);
        }
        let store = tx.store();
        let places: HashMap<Handle<Vertex>, DVec3> = moves.iter().copied().collect();
        let mut used_up = Vec::new();
        for (vertex, _) in &moves {
            for edge in store.get(*vertex)?.edges() {
                let [start, end] = edge
                    .vertices()?
                    .map(|end| places.get(&end.handle()).copied().unwrap_or(end.point));
                if start.distance(end) <= SAME_POINT && !used_up.contains(&edge.handle()) {
                    used_up.push(edge.handle());
                }
            }
        }
        self.shift(tx, &moves, &used_up)
    }
}
