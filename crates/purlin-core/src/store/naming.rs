//! Finding elements by name, and naming them in messages.

use std::any::TypeId;
use std::fmt;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;

use crate::follow::short_name;
use crate::internal::FindingInternals;
use crate::saving::KeySpace;
use crate::{ElementId, ElementName, Finding, Handle, Result, Store, View, codes};

/// How many of the elements that share a name the message about it lists.
const MOST_LISTED_NAMESAKES: usize = 8;
/// How many elements the climb to a named whole looks at, which also ends it if links run in a
/// circle. From a Vertex it takes six: itself, an Edge, a Loop, a Face, a Sheet and the member.
const LONGEST_CLIMB: usize = 8;
/// How many characters of a description stand beside a name.
const LONGEST_DESCRIPTION: usize = 48;

impl<'w> Store<'w> {
    /// The one element with a `T` that has this name, or this id if it is written as `#12`. Use
    /// [`ElementId`] for `T` to find an element of any kind.
    pub fn find<T: Component>(self, name: &str) -> Result<View<'w, T>> {
        let bearers = self.named(name);
        let mut found: Vec<View<T>> = bearers
            .iter()
            .filter_map(|entity| self.cast(*entity))
            .collect();
        if found.len() > 1 {
            found.sort_by_key(|view| view.id);
            return Err(self.ambiguous_name(name, &found).into());
        }
        if let Some(only) = found.pop() {
            return Ok(only);
        }
        // Any element that has the name is not a `T`, and `get` gives the error for that. Only a
        // name that no element has is read as an id.
        let with_id = || self.with_id(ElementId::from_label(name)?);
        match bearers.first().copied().or_else(with_id) {
            Some(entity) => self.get(Handle::new(entity)),
            None => Err(self.unknown_name::<T>(name).into()),
        }
    }

    /// The error that several elements, which are given in order of id, have the name that is
    /// looked for.
    fn ambiguous_name<T: Component>(self, name: &str, namesakes: &[View<T>]) -> Finding {
        let choices: Vec<String> = namesakes
            .iter()
            .take(MOST_LISTED_NAMESAKES)
            .map(|view| format!("{} {}", self.kind(*view), view.id))
            .collect();
        let wanted = noun_for::<T>();
        let message = format!(
            "\"{name}\" names more than one {wanted}: {}",
            choices.join(", ")
        );
        let hint = format!(
            "use the id in place of the name, as in \"{}\"",
            namesakes[0].id
        );
        Finding::error(codes::AMBIGUOUS_NAME, message)
            .about_name(name)
            .hint(hint)
    }

    /// The error that nothing has this name, with a hint at a `T` whose name is like it.
    fn unknown_name<T: Component>(self, name: &str) -> Finding {
        let message = format!("there is no {} named \"{name}\"", noun_for::<T>());
        let known_names = self
            .elements()
            .filter_map(|entity| self.cast::<T>(entity)?.name());
        Finding::error(codes::NOT_FOUND, message)
            .about_name(name)
            .suggesting(name, known_names)
    }

    /// The name of an element.
    pub fn name(self, element: impl Into<Entity>) -> Option<&'w str> {
        self.world
            .get::<ElementName>(element.into())
            .map(ElementName::as_str)
    }

    /// The name of an element, or else its id, as in `#12`. [`find`](Self::find) takes either. An
    /// entity that has neither is given as the World writes it.
    pub fn label(self, element: impl Into<Entity>) -> String {
        let entity = element.into();
        if let Some(name) = self.name(entity) {
            return name.to_owned();
        }
        match self.id(entity) {
            Some(id) => id.to_string(),
            None => entity.to_string(),
        }
    }

    /// An element as a message names it, such as `Vertex N1` or `Wire #7 of B1`. A name that is
    /// only a number has any description beside it, as in `Storey 339 (Base)`.
    pub fn describe(self, element: impl Into<Entity>) -> String {
        let entity = element.into();
        let kind = self.kind(entity);
        let label = self.caption(entity);
        match self.named_whole(entity) {
            Some(whole) => format!("{kind} {label} of {}", self.caption(whole)),
            None => format!("{kind} {label}"),
        }
    }

    /// For an element without a name, a named one that it is part of: the climb goes to the first
    /// element that uses or owns it, and on from there in the same way, until it meets a name.
    /// `None` if the element has a name itself, or the climb meets no name.
    pub(crate) fn named_whole(self, entity: Entity) -> Option<Entity> {
        if self.name(entity).is_some() {
            return None;
        }
        let first_holder = |part: &Entity| self.holders(*part).next();
        std::iter::successors(Some(entity), first_holder)
            .take(LONGEST_CLIMB)
            .find(|whole| self.name(*whole).is_some())
    }

    /// An error about an element, whose message is the element's description followed by `fault`,
    /// such as "has no Edges".
    pub fn error(
        self,
        element: impl Into<Entity>,
        code: &'static str,
        fault: impl fmt::Display,
    ) -> Finding {
        let entity = element.into();
        Finding::error(code, format!("{} {fault}", self.describe(entity))).about(self, entity)
    }

    /// The error that says why an entity is not a `wanted`, such as a "Vertex": it is no element,
    /// has been removed, is of another kind, or has been tampered with.
    pub(crate) fn not_a(self, entity: Entity, wanted: &str) -> Finding {
        let Some(record) = self.state.record(entity) else {
            let message = format!("entity {entity} is not an element of this model");
            return Finding::error(codes::NOT_FOUND, message);
        };
        if !record.alive {
            return self.error(entity, codes::NOT_FOUND, "is no longer in the model");
        }
        let kind = self.state.schema.types[record.kind].type_id;
        // Only a change outside a transaction can take the kind component from a live element.
        let is_intact = self
            .world
            .get_entity(entity)
            .is_ok_and(|held| held.contains_type_id(kind));
        if is_intact {
            self.error(entity, codes::WRONG_KIND, format!("is not a {wanted}"))
        } else {
            self.error(
                entity,
                codes::TAMPERED,
                "was despawned or stripped outside a transaction",
            )
        }
    }
}

/// What a message calls an element that has a `T`. Every element has an [`ElementId`].
fn noun_for<T: Component>() -> &'static str {
    if TypeId::of::<T>() == TypeId::of::<ElementId>() {
        "element"
    } else {
        short_name::<T>()
    }
}

/// Looks up the names of elements and the keys of aspects.
pub trait NameLookups<'w> {
    /// The keys under which Purlin's own aspects are saved.
    fn aspect_keys(self) -> impl Iterator<Item = &'static str> + use<'w, Self>;

    /// The elements with this name, in no order.
    fn named(self, name: &str) -> &'w [Entity];

    /// The prefix and the lowest number from `first` on that make a name which no element has.
    fn unused_name(self, prefix: &str, first: usize) -> String;

    /// An element's label for people: if that has no letter in it, then with the description that
    /// the element has, as in `339 (Base)`.
    fn caption(self, element: impl Into<Entity>) -> String;
}

impl<'w> NameLookups<'w> for Store<'w> {
    /// The keys under which Purlin's own aspects are saved, in the schema's order.
    fn aspect_keys(self) -> impl Iterator<Item = &'static str> + use<'w> {
        let types = self.state.schema.types.iter();
        types
            .filter(|registered| registered.is_aspect() && registered.is_saved_in(KeySpace::Purlin))
            .map(|aspect| aspect.name)
    }

    fn caption(self, element: impl Into<Entity>) -> String {
        let entity = element.into();
        let label = self.label(entity);
        let is_readable = |text: &&str| text.contains(char::is_alphabetic);
        if is_readable(&label.as_str()) {
            return label;
        }
        let descriptions = self.state.schema.descriptions.iter();
        let mut texts = descriptions.filter_map(|read| read(self.world, entity));
        let Some(text) = texts.find(is_readable).map(str::trim) else {
            return label;
        };
        match text.char_indices().nth(LONGEST_DESCRIPTION) {
            Some((end, _)) => format!("{label} ({}…)", &text[..end]),
            None => format!("{label} ({text})"),
        }
    }

    /// The live elements with this name, in no order.
    fn named(self, name: &str) -> &'w [Entity] {
        self.state.names.get(name).map_or(&[], |bearers| bearers)
    }

    /// The first free name that is `prefix` followed by a number from `first` on, such as `B1.2`.
    fn unused_name(self, prefix: &str, first: usize) -> String {
        // No model holds enough names to use up the numbers, so the empty default is never given.
        (first..usize::MAX)
            .map(|number| format!("{prefix}{number}"))
            .find(|name| self.named(name).is_empty())
            .unwrap_or_default()
    }
}
