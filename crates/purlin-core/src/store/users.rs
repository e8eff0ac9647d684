//! The upward links of one element.

use std::collections::BTreeMap;

use bevy_ecs::entity::Entity;
use smallvec::SmallVec;

use crate::ElementId;
use crate::follow::Bond;

/// A user's id and its bond in one word, so that users sort by id.
type Key = u64;

/// Past this many, removal from a list would no longer cost what it touches. A section can have a
/// million users.
const FEW: usize = 64;

/// The links that point at an element, in order of the user's id. A user appears once for each of
/// its links.
pub(crate) enum Users {
    Few(SmallVec<[(Key, Entity); 3]>),
    Many(BTreeMap<Key, (Entity, usize)>),
}

impl Default for Users {
    fn default() -> Self {
        Self::Few(SmallVec::new())
    }
}

#[inline]
fn key(id: ElementId, bond: Bond) -> Key {
    id.0 << 2 | bond as u64
}

#[inline]
fn bond(key: Key) -> Bond {
    [Bond::Uses, Bond::Owns, Bond::Attached][(key & 3) as usize]
}

impl Users {
    pub(crate) fn insert(&mut self, id: ElementId, bond: Bond, user: Entity) {
        let key = key(id, bond);
        match self {
            Self::Few(list) if list.len() < FEW => {
                // What has more users than an Edge in a floor is mostly a Vertex in a frame, with
                // six.
                list.reserve(if list.len() == 3 { 3 } else { 1 });
                list.insert(list.partition_point(|(k, _)| *k < key), (key, user));
            }
            Self::Few(list) => {
                let mut map = BTreeMap::new();
                for (key, user) in list.iter().chain([&(key, user)]) {
                    map.entry(*key).or_insert((*user, 0)).1 += 1;
                }
                *self = Self::Many(map);
            }
            Self::Many(map) => map.entry(key).or_insert((user, 0)).1 += 1,
        }
    }

    pub(crate) fn remove(&mut self, id: ElementId, bond: Bond) {
        let key = key(id, bond);
        match self {
            Self::Few(list) => {
                if let Ok(index) = list.binary_search_by_key(&key, |(k, _)| *k) {
                    list.remove(index);
                }
            }
            Self::Many(map) => match map.get_mut(&key) {
                Some((_, count)) if *count > 1 => *count -= 1,
                _ => drop(map.remove(&key)),
            },
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Entity, Bond)> {
        let (few, many) = match self {
            Self::Few(list) => (&list[..], None),
            Self::Many(map) => (&[][..], Some(map)),
        };
        let many = many
            .into_iter()
            .flatten()
            .flat_map(|(key, (user, n))| std::iter::repeat_n((*key, *user), *n));
        few.iter()
            .copied()
            .chain(many)
            .map(|(key, user)| (user, bond(key)))
    }
}
