//! What a connect may touch. Marks pass from each element to what replaces it.

use foldhash::HashMap;
use purlin_core::{Entity, Extent, Result, Store};
use smallvec::{SmallVec, smallvec};

use super::options::ConnectOptions;

/// How much of the model a connect looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// Everything, and all of it counts as active.
    WholeModel,
    /// The active elements and whatever they touch.
    AroundActive,
    /// The marked elements. All others count as excluded.
    MarkedOnly,
}

/// What connect knows of a Vertex, an Edge or a Face besides its geometry.
#[derive(Clone, Debug, Default)]
pub(super) struct Mark {
    /// Two things are joined only if one of them is active.
    pub(super) active: bool,
    /// Nothing is joined to it.
    pub(super) excluded: bool,
    /// It is a line that connect drew between two Faces.
    pub(super) seam: bool,
    /// The sides of movement joints that it is on. Sides `2n` and `2n + 1` stay apart.
    sides: SmallVec<[u32; 2]>,
}

impl Mark {
    /// The mark of what is selected to be joined.
    pub(super) fn active() -> Self {
        Self {
            active: true,
            ..Self::default()
        }
    }

    /// The mark of what is to be left alone.
    pub(super) fn excluded() -> Self {
        Self {
            excluded: true,
            ..Self::default()
        }
    }

    /// The mark of a new line between two Faces, which is active.
    pub(super) fn seam() -> Self {
        Self {
            seam: true,
            ..Self::active()
        }
    }

    /// The mark of what is on one side of a movement joint.
    pub(super) fn on_side(side: u32) -> Self {
        Self {
            sides: smallvec![side],
            ..Self::default()
        }
    }

    /// Whether the two are on opposite sides of any movement joint.
    pub(super) fn is_across_a_joint_from(&self, other: &Self) -> bool {
        // Flipping the lowest bit turns side 2n into 2n + 1, and back.
        self.sides
            .iter()
            .any(|side| other.sides.contains(&(side ^ 1)))
    }

    /// Whether the two must stay apart, whatever else is true of them.
    pub(super) fn repels(&self, other: &Self) -> bool {
        self.excluded || other.excluded || self.is_across_a_joint_from(other)
    }

    /// Whether the two are to be joined where they touch: one is active, and neither repels.
    pub(super) fn joins(&self, other: &Self) -> bool {
        !self.repels(other) && (self.active || other.active)
    }

    /// Adds the flags and the sides of another mark to this one.
    pub(super) fn absorb(&mut self, other: &Self) {
        self.active |= other.active;
        self.excluded |= other.excluded;
        self.seam |= other.seam;
        for side in &other.sides {
            if !self.sides.contains(side) {
                self.sides.push(*side);
            }
        }
    }
}

/// The marks of all Vertices, Edges and Faces. Those that the scope implies are not stored.
#[derive(Clone)]
pub(super) struct Marks {
    pub(super) scope: Scope,
    stored: HashMap<Entity, Mark>,
}

impl Marks {
    /// No element is marked yet.
    pub(super) fn new(scope: Scope) -> Self {
        Self {
            scope,
            stored: HashMap::default(),
        }
    }

    /// The mark of an element, with what the scope implies.
    pub(super) fn of(&self, element: impl Into<Entity>) -> Mark {
        let mut mark = if !self.stored.is_empty()
            && let Some(stored) = self.stored.get(&element.into())
        {
            stored.clone()
        } else if self.scope == Scope::MarkedOnly {
            Mark::excluded()
        } else {
            Mark::default()
        };
        mark.active |= self.scope == Scope::WholeModel;
        mark
    }

    /// Adds a mark to the mark that an element has already. Nothing is stored if the scope implies
    /// all that the mark says.
    pub(super) fn add(&mut self, element: impl Into<Entity>, mark: &Mark) {
        let is_implied = self.scope == Scope::WholeModel
            && !mark.excluded
            && !mark.seam
            && mark.sides.is_empty();
        if !is_implied {
            self.stored.entry(element.into()).or_default().absorb(mark);
        }
    }

    /// Marks all the Vertices, Edges and Faces that some elements cover.
    pub(super) fn cover(
        &mut self,
        store: Store<'_>,
        elements: impl IntoIterator<Item = Entity>,
        mark: &Mark,
    ) -> Result<()> {
        // An element covers itself if it is a Vertex, Edge or Face, and all the topology beneath
        // it: a member covers its Faces, their Edges and their Vertices, inner ones included.
        let mut extent = Extent::default();
        for element in elements {
            extent.add(store, element)?;
        }
        for vertex in extent.vertices {
            self.add(vertex, mark);
        }
        for edge in extent.edges {
            self.add(edge, mark);
        }
        for face in extent.faces {
            self.add(face, mark);
        }
        Ok(())
    }

    /// The live elements whose stored marks pass a test, in order of id.
    pub(super) fn listed(&self, store: Store<'_>, test: impl Fn(&Mark) -> bool) -> Vec<Entity> {
        let mut listed: Vec<Entity> = self
            .stored
            .iter()
            .filter(|(element, mark)| test(mark) && store.contains(**element))
            .map(|(element, _)| *element)
            .collect();
        listed.sort_by_key(|element| store.id(*element));
        listed
    }
}

/// Marks the topology of the elements that the options select, except or keep apart.
pub(super) fn marks_for(store: Store<'_>, options: &ConnectOptions) -> Result<Marks> {
    let scope = if options.only.is_some() {
        Scope::AroundActive
    } else {
        Scope::WholeModel
    };
    let mut marks = Marks::new(scope);
    if let Some(selection) = &options.only {
        marks.cover(store, selection.iter().copied(), &Mark::active())?;
    }
    marks.cover(store, options.except.iter().copied(), &Mark::excluded())?;
    // The two sides of joint n are numbered 2n and 2n + 1.
    for (side, elements) in (0..).zip(options.keep_apart.iter().flatten()) {
        marks.cover(store, elements.iter().copied(), &Mark::on_side(side))?;
    }
    Ok(marks)
}
