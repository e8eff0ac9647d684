//! Saying which elements an edit is for.

use std::collections::HashSet;

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{FindingInternals, NameLookups, is_default};
use purlin_core::{
    Bounds, ElementId, Entity, Finding, Handle, Result, SAME_POINT, Store, Vertex, codes,
};
use purlin_structure::internal::can_be_in_a_part;
use purlin_structure::{
    CurveMember, CurveMemberClass, InParts, OnStorey, Storey, StructurePart, SurfaceMember,
    SurfaceMemberClass,
};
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
    /// It is in the `StructurePart` of this name.
    #[serde(skip_serializing_if = "is_default")]
    pub part: Option<String>,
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

impl Select {
    /// The elements with a `T`, each once. A name is refused unless it names such an element, or
    /// a part to take them from; a pattern or a filter may find none.
    pub fn resolve<T: Component>(&self, store: Store<'_>) -> Result<Vec<Handle<T>>> {
        match self {
            Self::Name(pattern)
                if pattern.contains(['*', '?']) && store.named(pattern).is_empty() =>
            {
                let filter = Filter {
                    name: Some(pattern.clone()),
                    ..Filter::default()
                };
                filter.resolve(store)
            }
            // Where members or the like are wanted, the name of a part stands for those in it.
            Self::Name(name) if names_only_a_part::<T>(store, name) => {
                let filter = Filter {
                    part: Some(name.clone()),
                    ..Filter::default()
                };
                filter.resolve(store)
            }
            // `find` reads `#12` as an id only if no element has that name. It refuses a name that
            // several elements with a `T` have.
            Self::Name(name) => Ok(vec![store.find::<T>(name)?.handle()]),
            Self::Filter(filter) => filter.resolve(store),
            Self::List(selections) => {
                let mut seen = HashSet::new();
                let mut found = Vec::new();
                for selection in selections {
                    for element in selection.resolve(store)? {
                        if seen.insert(element) {
                            found.push(element);
                        }
                    }
                }
                Ok(found)
            }
        }
    }

    /// The elements of any kind.
    pub fn entities(&self, store: Store<'_>) -> Result<Vec<Entity>> {
        // Every element has an `ElementId`, so this leaves none out.
        let elements = self.resolve::<ElementId>(store)?;
        Ok(elements.into_iter().map(Entity::from).collect())
    }

    /// The elements to put in a part, or to take out of one. The name of a part stands for its
    /// elements. What a pattern or a filter finds and no part can hold, such as topology, is left
    /// out; named outright, it stays, to be refused.
    pub(crate) fn for_a_part(&self, store: Store<'_>) -> Result<Vec<Entity>> {
        if let Self::List(selections) = self {
            let lists = selections.iter().map(|select| select.for_a_part(store));
            return Ok(lists.collect::<Result<Vec<_>>>()?.concat());
        }
        let mut elements = self.entities(store)?;
        if self.is_outright(store) {
            return Ok(with_parts_opened(store, elements));
        }
        elements.retain(|element| can_be_in_a_part(store, *element));
        Ok(elements)
    }

    /// The elements that it gives by their names or ids, with those of a part in its place.
    pub(crate) fn named_outright(&self, store: Store<'_>) -> Result<Vec<Entity>> {
        match self {
            Self::List(selections) => {
                let lists = selections.iter().map(|select| select.named_outright(store));
                Ok(lists.collect::<Result<Vec<_>>>()?.concat())
            }
            _ if self.is_outright(store) => Ok(with_parts_opened(store, self.entities(store)?)),
            _ => Ok(Vec::new()),
        }
    }

    /// Whether it is one name or id, and not a pattern.
    fn is_outright(&self, store: Store<'_>) -> bool {
        let Self::Name(name) = self else {
            return false;
        };
        !name.contains(['*', '?']) || !store.named(name).is_empty()
    }

    /// The one element with a `T`. It is an error if there are more, or none.
    pub fn one<T: Component>(&self, store: Store<'_>) -> Result<Handle<T>> {
        let found = self.resolve(store)?;
        if let [only] = found[..] {
            return Ok(only);
        }
        let message = format!(
            "{self} selects {} elements, where one is needed",
            found.len()
        );
        Err(Finding::error(codes::AMBIGUOUS_NAME, message).into())
    }
}

/// The elements, each once, with those of each `StructurePart` among them in its place. It is for
/// edits that act on where elements are, since a part is nowhere itself.
pub(crate) fn with_parts_opened(store: Store<'_>, elements: Vec<Entity>) -> Vec<Entity> {
    let contents = |element: Entity| match store.cast::<StructurePart>(element) {
        Some(part) => part.users::<InParts>().map(Entity::from).collect(),
        None => vec![element],
    };
    let mut seen = HashSet::new();
    let opened = elements.into_iter().flat_map(contents);
    opened.filter(|element| seen.insert(*element)).collect()
}

/// The elements, each once, with those of each storey among them in its place.
pub(crate) fn with_storeys_opened(store: Store<'_>, elements: Vec<Entity>) -> Vec<Entity> {
    let contents = |element: Entity| match store.cast::<Storey>(element) {
        Some(storey) => storey.users::<OnStorey>().map(Entity::from).collect(),
        None => vec![element],
    };
    let mut seen = HashSet::new();
    let opened = elements.into_iter().flat_map(contents);
    opened.filter(|element| seen.insert(*element)).collect()
}

/// The selection as JSON, which is how messages name it.
impl std::fmt::Display for Select {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Names, lists and filters can always be written as JSON.
        formatter.write_str(&serde_json::to_string(self).unwrap_or_default())
    }
}

impl Filter {
    /// The elements with a `T` that meet all the conditions. They come kind by kind, each kind in
    /// order of id, except that with `refers_to` or `part` they are all in order of id. Refused if
    /// the filter names a storey, a part, a kind, a class or an element that does not exist.
    fn resolve<T: Component>(&self, store: Store<'_>) -> Result<Vec<Handle<T>>> {
        let storey = match &self.storey {
            Some(name) => Some(store.find::<Storey>(name)?.handle()),
            None => None,
        };
        let part = match &self.part {
            Some(name) => Some(store.find::<StructurePart>(name)?.handle()),
            None => None,
        };
        let kind = self.kind.as_deref();
        if let Some(kind) = kind {
            validate_kind(store, kind)?;
        }
        let class = self.class.as_deref().map(MemberClass::named).transpose()?;
        let pattern = self.name.as_deref();
        // The box is grown by 1 µm, so that a Vertex on a side of it is inside despite rounding.
        let bounds = self
            .within
            .map(|corners| Bounds::around(corners).grown(SAME_POINT));

        let passes = |&element: &Entity| {
            kind.is_none_or(|kind| store.kind(element) == kind)
                && store.cast::<T>(element).is_some()
                && pattern.is_none_or(|pattern| has_name_like(store, element, pattern))
                && class.is_none_or(|class| class.includes(store, element))
                && storey.is_none_or(|storey| is_assigned_to(store, element, storey))
                && part.is_none_or(|part| is_in_part(store, element, part))
                && bounds.is_none_or(|bounds| lies_within(store, element, bounds))
        };
        if let Some(name) = &self.refers_to {
            let users = store.users(store.find::<ElementId>(name)?);
            Ok(users.filter(passes).map(Handle::new).collect())
        } else if let Some(part) = part {
            Ok(store.users(part).filter(passes).map(Handle::new).collect())
        } else {
            Ok(store.elements().filter(passes).map(Handle::new).collect())
        }
    }
}

/// Whether a part has this name, and nothing that has a `T`.
fn names_only_a_part<T: Component>(store: Store<'_>, name: &str) -> bool {
    let bearers = || store.named(name).iter().copied();
    bearers().any(|bearer| store.cast::<StructurePart>(bearer).is_some())
        && bearers().all(|bearer| store.cast::<T>(bearer).is_none())
}

/// Refuses a name that is not that of any kind of element in the model's schema.
fn validate_kind(store: Store<'_>, name: &str) -> Result<()> {
    if store.kinds().any(|kind| kind == name) {
        return Ok(());
    }
    let message = format!("there is no kind of element \"{name}\"");
    let finding = Finding::error(codes::NOT_FOUND, message);
    Err(finding.suggesting(name, store.kinds()).into())
}

/// What the name of a class means for curve members and for surface members. A field is `None` if
/// that kind of member has no class of that name.
#[derive(Clone, Copy)]
struct MemberClass {
    curve: Option<CurveMemberClass>,
    surface: Option<SurfaceMemberClass>,
}

impl MemberClass {
    /// Refused if no member of either kind can have a class of this name.
    fn named(name: &str) -> Result<Self> {
        let saved_form = Value::from(name);
        let curve = CurveMemberClass::deserialize(&saved_form).ok();
        let surface = SurfaceMemberClass::deserialize(&saved_form).ok();
        if curve.is_some() || surface.is_some() {
            return Ok(Self { curve, surface });
        }
        let usual = [
            "Beam",
            "Column",
            "Slab",
            "Wall",
            "HorizontalBrace",
            "VerticalBrace",
        ];
        let message = format!("there is no class of member \"{name}\"");
        let finding = Finding::error(codes::NOT_FOUND, message)
            .hint(format!("the usual ones are {}", usual.join(", ")))
            .suggesting(name, usual);
        Err(finding.into())
    }

    /// Whether an element is a member of this class.
    fn includes(self, store: Store<'_>, element: Entity) -> bool {
        if let Some(member) = store.cast::<CurveMember>(element) {
            Some(member.class) == self.curve
        } else if let Some(member) = store.cast::<SurfaceMember>(element) {
            Some(member.class) == self.surface
        } else {
            false
        }
    }
}

/// Whether an element is assigned to this storey, wherever it lies.
fn is_assigned_to(store: Store<'_>, element: Entity, storey: Handle<Storey>) -> bool {
    let assignment = store.cast::<OnStorey>(element);
    assignment.is_some_and(|assignment| *assignment == OnStorey(storey))
}

/// Whether an element is in this part.
fn is_in_part(store: Store<'_>, element: Entity, part: Handle<StructurePart>) -> bool {
    let parts = store.cast::<InParts>(element);
    parts.is_some_and(|parts| parts.0.contains(&part))
}

/// Whether an element has Vertices, and they all lie in a box.
fn lies_within(store: Store<'_>, element: Entity, bounds: Bounds) -> bool {
    // This fails only if the element, or some of its topology, is not in the model.
    // A load has no Vertices, not even those of its host, and so lies in no box.
    let Ok(extent) = store.extent(element) else {
        return false;
    };
    let is_inside = |&vertex: &Handle<Vertex>| {
        store
            .get(vertex)
            .is_ok_and(|vertex| bounds.contains(vertex.point))
    };
    !extent.vertices.is_empty() && extent.vertices.iter().all(is_inside)
}

/// Whether an element has a name, and that fits a pattern with `*` and `?`.
fn has_name_like(store: Store<'_>, element: Entity, pattern: &str) -> bool {
    store.name(element).is_some_and(|name| fits(pattern, name))
}

/// How many characters of a pattern and of a name have been matched with each other.
#[derive(Clone, Copy)]
struct Progress {
    pattern: usize,
    name: usize,
}

/// Whether a name fits a pattern, in which `*` stands for any characters or none, and `?` for one.
/// On a mismatch it goes back only to the last star, so it takes at most quadratic time.
fn fits(pattern: &str, name: &str) -> bool {
    let pattern: Vec<char> = pattern.chars().collect();
    let name: Vec<char> = name.chars().collect();
    let mut matched = Progress {
        pattern: 0,
        name: 0,
    };
    let mut after_last_star = None;
    while let Some(&letter) = name.get(matched.name) {
        let wanted = pattern.get(matched.pattern).copied();
        if wanted == Some('*') {
            // At first the star stands for nothing.
            matched.pattern += 1;
            after_last_star = Some(matched);
        } else if wanted == Some('?') || wanted == Some(letter) {
            matched.pattern += 1;
            matched.name += 1;
        } else if let Some(retry) = &mut after_last_star {
            // The last star takes one more character, and the rest is tried again.
            retry.name += 1;
            matched = *retry;
        } else {
            return false;
        }
    }
    pattern[matched.pattern..]
        .iter()
        .all(|unmatched| *unmatched == '*')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_characters_or_none() {
        assert!(fits("B*", "B"));
        assert!(fits("*ab*c", "aabxabc"));
        assert!(!fits("*ab", "aba"));
    }

    #[test]
    fn a_question_mark_stands_for_exactly_one_character() {
        assert!(fits("Tr?ger", "Träger"));
        assert!(!fits("B?", "B"));
        assert!(!fits("B?", "B12"));
    }
}
