//! The upward links of one element.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use bevy_ecs::entity::Entity;
use smallvec::SmallVec;

use crate::ElementId;
use crate::links::Bond;

/// The most links that are held in a sorted list. A removal shifts the rest of the list, and a
/// section can have a million users, so more links than this go into a tree.
const FEW: usize = 64;
/// How many links are held without an allocation, which is enough for an Edge in a floor.
const INLINE: usize = 3;

/// A link, seen from the element that it points at.
#[derive(Clone, Copy)]
pub(crate) struct UpwardLink {
    /// The element that holds the link.
    pub(crate) user: Entity,
    pub(crate) bond: Bond,
}

/// A user's id, with its bond in the two lowest bits, so that users sort by id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u64);

impl Key {
    #[inline]
    fn new(ElementId(id): ElementId, bond: Bond) -> Self {
        Self(id << 2 | bond as u64)
    }

    #[inline]
    fn bond(self) -> Bond {
        // These are all three bonds, in the order in which `Bond` declares them. So the two bits
        // are 0, 1 or 2.
        [Bond::Uses, Bond::Owns, Bond::Attached][(self.0 & 0b11) as usize]
    }
}

/// One link in a short list.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    key: Key,
    user: Entity,
}

/// The links of one bond from one user.
pub(super) struct Tally {
    user: Entity,
    /// There is at least one.
    count: usize,
}

/// The links that point at an element, in order of the user's id. A user appears once for each of
/// its links.
pub(super) enum Users {
    /// At most [`FEW`], sorted by key.
    Few(SmallVec<[Listed; INLINE]>),
    /// There have been more than [`FEW`] at some time.
    Many(BTreeMap<Key, Tally>),
}

impl Default for Users {
    fn default() -> Self {
        Self::Few(SmallVec::new())
    }
}

impl Users {
    /// Adds one link from `user`, whose id is `id`.
    pub(super) fn insert(&mut self, id: ElementId, bond: Bond, user: Entity) {
        let link = Listed {
            key: Key::new(id, bond),
            user,
        };
        match self {
            Self::Few(list) if list.len() < FEW => {
                // An element that outgrows the inline room is mostly a Vertex in a frame, which has
                // six users. So the first allocation is for six.
                list.reserve(if list.len() == INLINE { INLINE } else { 1 });
                let place = list.partition_point(|listed| listed.key < link.key);
                list.insert(place, link);
            }
            Self::Few(list) => {
                let mut tallies = BTreeMap::new();
                for listed in list.iter().chain([&link]) {
                    count_in(&mut tallies, *listed);
                }
                *self = Self::Many(tallies);
            }
            Self::Many(tallies) => count_in(tallies, link),
        }
    }

    /// Removes one link of this bond from the user with this id, if there is one.
    pub(super) fn remove(&mut self, id: ElementId, bond: Bond) {
        let key = Key::new(id, bond);
        match self {
            Self::Few(list) => {
                if let Ok(index) = list.binary_search_by_key(&key, |listed| listed.key) {
                    list.remove(index);
                }
            }
            Self::Many(tallies) => match tallies.get_mut(&key) {
                Some(tally) if tally.count > 1 => tally.count -= 1,
                // This is the user's last link of this bond, or it has none.
                _ => {
                    tallies.remove(&key);
                }
            },
        }
    }

    /// Every link, in order of the user's id.
    pub(super) fn iter(&self) -> impl Iterator<Item = UpwardLink> {
        // One of the two is empty. Chaining them gives both forms one type of iterator.
        let (list, tallies) = match self {
            Self::Few(list) => (&list[..], None),
            Self::Many(tallies) => (&[][..], Some(tallies)),
        };
        let tallied = tallies
            .into_iter()
            .flatten()
            .flat_map(|(&key, &Tally { user, count })| repeat_n(Listed { key, user }, count));
        list.iter()
            .copied()
            .chain(tallied)
            .map(|Listed { key, user }| UpwardLink {
                user,
                bond: key.bond(),
            })
    }
}

/// Counts one more link in the tally for its key.
fn count_in(tallies: &mut BTreeMap<Key, Tally>, Listed { key, user }: Listed) {
    tallies.entry(key).or_insert(Tally { user, count: 0 }).count += 1;
}
