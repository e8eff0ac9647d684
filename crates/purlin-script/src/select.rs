//! Saying which elements an edit is for.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{FindingInternals, NameLookups, is_default};
use purlin_core::{Bounds, ElementId, Entity, Finding, Handle, Result, SAME_POINT, Store, codes};
use purlin_structure::{CurveMember, OnStorey, Storey, SurfaceMember};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// Some elements of a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Select {
    /// One element by its name or as `#id`; or, if no element has that name, all whose names fit it
    /// as a pattern with `*` and `?`.
    Name(String),
    /// All of these, which may be none.
    List(Vec<Select>),
    /// All that pass a filter.
    Filter(Filter),
}

/// Conditions that an element must all meet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Filter {
    /// Its name fits this pattern, with `*` and `?`.
    #[serde(skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// It is of this kind, such as `CurveMember`.
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<String>,
    /// It is a member of this class, such as `Beam` or `Slab`.
    #[serde(skip_serializing_if = "is_default")]
    pub class: Option<String>,
    /// It is assigned to the storey of this name.
    #[serde(skip_serializing_if = "is_default")]
    pub storey: Option<String>,
    /// It refers to the element of this name, such as its section, its material, its case or its
    /// host.
    #[serde(skip_serializing_if = "is_default")]
    pub refers_to: Option<String>,
    /// All its Vertices lie in the box with these opposite corners.
    #[serde(skip_serializing_if = "is_default")]
    pub within: Option<[DVec3; 2]>,
}

impl From<&str> for Select {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<Filter> for Select {
    fn from(filter: Filter) -> Self {
        Self::Filter(filter)
    }
}

/// By hand and not untagged, so that a misspelt field is named.
impl<'de> Deserialize<'de> for Select {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(name) => Ok(Self::Name(name)),
            Value::Number(id) => Ok(Self::Name(format!("#{id}"))),
            list @ Value::Array(_) => Vec::deserialize(list)
                .map(Self::List)
                .map_err(Error::custom),
            filter @ Value::Object(_) => Filter::deserialize(filter)
                .map(Self::Filter)
                .map_err(Error::custom),
            other => Err(Error::custom(format!(
                "{other} is not a name, a list or a filter"
            ))),
        }
    }
}

/// Whether a name fits a pattern. On a mismatch it goes back only to the last star, so it takes at
/// most quadratic time.
fn fits(pattern: &str, name: &str) -> bool {
    let (pattern, name): (Vec<char>, Vec<char>) =
        (pattern.chars().collect(), name.chars().collect());
    let (mut p, mut n, mut star) = (0, 0, None);
    while n < name.len() {
        match (pattern.get(p), star) {
            (Some('*'), _) => (p, star) = (p + 1, Some((p + 1, n))),
            (Some(c), _) if *c == '?' || *c == name[n] => (p, n) = (p + 1, n + 1),
            (_, Some((after, from))) => (p, n, star) = (after, from + 1, Some((after, from + 1))),
            (_, None) => return false,
        }
    }
    pattern[p..].iter().all(|c| *c == '*')
}

impl Filter {
    fn apply<T: Component>(&self, store: Store<'_>) -> Result<Vec<Entity>> {
        let storey = self
            .storey
            .as_deref()
            .map(|name| store.find::<Storey>(name))
            .transpose()?
            .map(|storey| storey.handle());
        let within = self
            .within
            .map(|corners| Bounds::around(corners).grown(SAME_POINT));
        if let Some(kind) = self
            .kind
            .as_deref()
            .filter(|kind| !store.kinds().any(|known| known == *kind))
        {
            return Err(Finding::error(
                codes::NOT_FOUND,
                format!("there is no kind of element \"{kind}\""),
            )
            .suggesting(kind, store.kinds())
            .into());
        }
        let class = Value::from(self.class.clone());
        let (curve, surface) = (
            Option::deserialize(&class).ok().flatten(),
            Option::deserialize(&class).ok().flatten(),
        );
        if let (Some(name), None, None) = (&self.class, curve, surface) {
            let finding = Finding::error(
                codes::NOT_FOUND,
                format!("there is no class of member \"{name}\""),
            );
            let usual = [
                "Beam",
                "Column",
                "Slab",
                "Wall",
                "HorizontalBrace",
                "VerticalBrace",
            ];
            return Err(finding
                .hint(format!("the usual ones are {}", usual.join(", ")))
                .suggesting(name, usual)
                .into());
        }
        let passes = |entity: &Entity| {
            let is_inside = |bounds: Bounds| {
                let vertices = store
                    .extent(*entity)
                    .map(|extent| extent.vertices)
                    .unwrap_or_default();
                !vertices.is_empty()
                    && vertices
                        .iter()
                        .all(|vertex| store.get(*vertex).is_ok_and(|v| bounds.contains(v.point)))
            };
            self.kind
                .as_deref()
                .is_none_or(|kind| store.kind(*entity) == kind)
                && store.cast::<T>(*entity).is_some()
                && self.name.as_deref().is_none_or(|pattern| {
                    store.name(*entity).is_some_and(|name| fits(pattern, name))
                })
                && (self.class.is_none()
                    || store
                        .cast::<CurveMember>(*entity)
                        .is_some_and(|member| Some(member.class) == curve)
                    || store
                        .cast::<SurfaceMember>(*entity)
                        .is_some_and(|member| Some(member.class) == surface))
                && storey.is_none_or(|storey| {
                    store
                        .cast::<OnStorey>(*entity)
                        .is_some_and(|on| on.0 == storey)
                })
                && within.is_none_or(is_inside)
        };
        Ok(match &self.refers_to {
            Some(name) => store
                .users(store.find::<ElementId>(name)?)
                .filter(passes)
                .collect(),
            None => store.elements().filter(passes).collect(),
        })
    }
}

impl Select {
    /// The elements with a `T`, each once. A name must be that of one; a pattern or a filter may
    /// find none.
    pub fn resolve<T: Component>(&self, store: Store<'_>) -> Result<Vec<Handle<T>>> {
        let found = match self {
            Self::Name(name) if name.contains(['*', '?']) && store.named(name).is_empty() => {
                Filter {
                    name: Some(name.clone()),
                    ..Filter::default()
                }
                .apply::<T>(store)?
            }
            Self::Name(name) => vec![store.find::<T>(name)?.entity()],
            Self::Filter(filter) => filter.apply::<T>(store)?,
            Self::List(all) => {
                let (mut seen, mut found) = (std::collections::HashSet::new(), Vec::new());
                for one in all {
                    found.extend(
                        one.resolve(store)?
                            .into_iter()
                            .filter(|handle| seen.insert(*handle)),
                    );
                }
                return Ok(found);
            }
        };
        Ok(found.into_iter().map(Handle::new).collect())
    }

    /// The elements of any kind.
    pub fn entities(&self, store: Store<'_>) -> Result<Vec<Entity>> {
        Ok(self
            .resolve::<ElementId>(store)?
            .into_iter()
            .map(Entity::from)
            .collect())
    }

    /// The one element with a `T`. It is an error if there are more, or none.
    pub fn one<T: Component>(&self, store: Store<'_>) -> Result<Handle<T>> {
        match self.resolve(store)?[..] {
            [only] => Ok(only),
            ref all => Err(Finding::error(
                codes::AMBIGUOUS_NAME,
                format!("{self} selects {} elements, where one is needed", all.len()),
            )
            .into()),
        }
    }
}

impl std::fmt::Display for Select {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&serde_json::to_string(self).unwrap_or_default())
    }
}
