//! What is copied along with the elements that are asked for.
//!
//! An element brings what it owns, the topology that it lies on, and what is attached to it, such
//! as loads and openings. Supports, links, load panels and hosts' kinds come along if they lie
//! wholly on that topology. Whatever is left out is reported.

use foldhash::HashSet;
use purlin_core::internal::{Counterparts, LinkLookups, SchemaLookups};
use purlin_core::{
    CarriedRow, Element, Entity, Finding, Handle, Result, RowRole, Severity, Sheet, Store, Vertex,
    View, codes,
};
use purlin_topology::TopologyQueries;

use super::given::{Given, has_place, note};
use super::landing::{Found, Landing};
use super::panels::{fill_a_storey, panels_among};
use crate::link::RigidLink;
use crate::load_panel::LoadPanel;
use crate::rules::MEMBERS;
use crate::support::{CurveSupport, PointSupport, SurfaceSupport};

const SUPPORTS: [&str; 3] = [PointSupport::KIND, CurveSupport::KIND, SurfaceSupport::KIND];

/// Finds the loads that have no host, but act on a surface that the predicate accepts. The crate
/// that knows them leaves this with `Schema::provide`.
pub struct UnhostedLoads(pub fn(Store<'_>, IsCopied) -> Result<Vec<UnhostedLoad>>);

/// Says whether an element is copied.
type IsCopied<'a> = &'a dyn Fn(Entity) -> bool;

/// A load with no host that acts on a copied surface.
pub struct UnhostedLoad {
    /// The load.
    pub load: Entity,
    /// Whether it acts on nothing else, and can reach nothing but its own plane.
    pub is_confined: bool,
}

/// All that one copy is made of.
#[derive(Default)]
pub(super) struct Selection {
    /// The elements to copy.
    pub(super) originals: Vec<Entity>,
    /// What is there already, and stands for an original that is therefore not copied.
    pub(super) counterparts: Counterparts,
    /// The Vertices whose copies must be joined to nothing more.
    pub(super) apart: Vec<Entity>,
}

impl Selection {
    pub(super) fn gather(
        landing: Landing<'_, '_>,
        given: &Given,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let store = landing.store;
        let mut gathering = Gathering {
            store,
            landing,
            selection: Self::default(),
            reached: Vec::new(),
            seen: HashSet::default(),
            taken_vertices: HashSet::default(),
            findings,
        };
        // Supports come last, when it is known whether they hold anything that is copied.
        let (supports, others): (Vec<Entity>, Vec<Entity>) = (given.elements.iter())
            .filter(|element| store.attachments(**element).is_empty())
            .partition(|element| SUPPORTS.contains(&store.kind(**element)));
        for element in others {
            gathering.take_unless_there(element)?;
        }
        gathering.take_companions()?;
        for support in supports {
            gathering.take_support(support)?;
        }
        gathering.take_panels(given)?;
        gathering.take_attached()?;
        gathering.take_unhosted(given)?;
        Ok(gathering.selection)
    }
}

/// A selection while it is being made.
struct Gathering<'a, 'w> {
    store: Store<'w>,
    landing: Landing<'a, 'w>,
    selection: Selection,
    /// The originals, and the Vertices for which others stand, in the order in which they came.
    reached: Vec<Entity>,
    /// Those, and all else that has been decided on.
    seen: HashSet<Entity>,
    /// The Vertices that stand for originals.
    taken_vertices: HashSet<Entity>,
    findings: &'a mut Vec<Finding>,
}

impl<'w> Gathering<'_, 'w> {
    fn say(&mut self, severity: Severity, element: Entity, fault: &str) {
        self.findings
            .push(note(self.store, severity, element, fault));
    }

    /// Takes an element with what it owns, and the topology that those use.
    fn take(&mut self, element: Entity) {
        let mut pending = vec![element];
        while let Some(element) = pending.pop() {
            if !self.seen.insert(element) {
                continue;
            }
            self.reached.push(element);
            if let Some(vertex) = self.store.cast::<Vertex>(element)
                && self.lands_on_a_vertex(vertex)
            {
                continue;
            }
            self.selection.originals.push(element);
            pending.extend(self.store.children(element));
            let used = self.store.used_by(element).into_iter();
            pending.extend(used.filter(|used| self.store.has_shared_kind(*used)));
        }
    }

    /// Whether a Vertex that is there already stands for this one. Vertices that are at one point
    /// and not joined stay so in the copy.
    fn lands_on_a_vertex(&mut self, vertex: View<'w, Vertex>) -> bool {
        let entity = vertex.entity();
        if self.landing.has_twins(vertex) {
            self.selection.apart.push(entity);
        }
        match self.landing.vertex_for(vertex) {
            Found::One(there) if self.taken_vertices.insert(there.entity()) => {
                self.selection.counterparts.insert(entity, there.entity());
                return true;
            }
            Found::None | Found::One(_) => {}
            Found::Several => {
                let message = format!(
                    "the copy of {vertex} lands on several Vertices that are apart, and is joined \
                     to none"
                );
                let finding =
                    Finding::warning(codes::NOT_JOINED, message).about(self.store, vertex);
                self.findings
                    .push(finding.hint("join it with the edit MergeVertices"));
            }
        }
        false
    }

    /// Takes an element, unless one of its kind is already where its copy would be.
    fn take_unless_there(&mut self, element: Entity) -> Result<()> {
        if self.seen.contains(&element) {
            return Ok(());
        }
        let Some(double) = self.landing.double_of(element)? else {
            self.take(element);
            return Ok(());
        };
        self.seen.insert(element);
        self.selection.counterparts.insert(element, double);
        if double != element {
            let double = self.store.describe(double);
            let fault =
                format!("is not copied, nor are its loads, since {double} is there already");
            self.say(Severity::Info, element, &fault);
        }
        Ok(())
    }

    /// Takes a support, unless it holds something whose copy stands on the model instead.
    fn take_support(&mut self, support: Entity) -> Result<()> {
        let vertices = self.store.extent(support)?.vertices;
        let holds_a_copy = (vertices.iter()).all(|vertex| self.seen.contains(&vertex.entity()));
        if self.seen.contains(&support)
            || !holds_a_copy
            || !self.landing.rests_on_the_model(support)?
        {
            return self.take_unless_there(support);
        }
        self.seen.insert(support);
        let fault = "is not copied, since the copy stands on the model there";
        self.say(Severity::Info, support, fault);
        Ok(())
    }

    /// Takes the supports, links, panels and hosts' kinds that lie on the topology so far.
    fn take_companions(&mut self) -> Result<()> {
        let store = self.store;
        let topology = self.seen.clone();
        let vertices = self
            .reached
            .iter()
            .filter_map(|at| store.cast::<Vertex>(*at));
        let mut companions: Vec<Entity> = vertices.flat_map(|at| store.meeting_at(at)).collect();
        companions.sort_by_key(|companion| store.id(*companion));
        companions.dedup();
        companions.retain(|companion| !self.landing.is_a_copy(*companion));
        for companion in companions {
            let kind = store.kind(companion);
            let is_attached = !store.attachments(companion).is_empty();
            if self.seen.contains(&companion) || MEMBERS.contains(&kind) || is_attached {
                continue;
            }
            let extent = store.extent(companion)?;
            let is_in = |part: Entity| topology.contains(&part);
            let is_whole = extent.vertices.iter().all(|vertex| is_in(vertex.entity()))
                && extent.edges.iter().all(|edge| is_in(edge.entity()))
                && (kind == LoadPanel::KIND
                    || extent.faces.iter().all(|face| is_in(face.entity())));
            if is_whole && SUPPORTS.contains(&kind) {
                self.take_support(companion)?;
            } else if is_whole {
                self.take_unless_there(companion)?;
            } else {
                self.take_or_warn_of_part(companion, &topology)?;
            }
        }
        Ok(())
    }

    /// Deals with a link or a support that holds something copied, and also lies elsewhere. It is
    /// not needed if the copy stands on the model there. Otherwise a link is taken if its other
    /// side lands on Vertices, as from the foot of a column to the floor below, and else a warning
    /// says so.
    fn take_or_warn_of_part(&mut self, element: Entity, topology: &HashSet<Entity>) -> Result<()> {
        let kind = self.store.kind(element);
        let extent = self.store.extent(element)?;
        let holds_a_copy = match kind {
            RigidLink::KIND => true,
            CurveSupport::KIND => extent
                .edges
                .iter()
                .any(|at| topology.contains(&at.entity())),
            SurfaceSupport::KIND => extent
                .faces
                .iter()
                .any(|at| topology.contains(&at.entity())),
            _ => false,
        };
        let mut stands = true;
        for vertex in extent
            .vertices
            .iter()
            .filter(|at| topology.contains(&at.entity()))
        {
            stands &= self.landing.rests_on_the_model(vertex.entity())?;
        }
        if !holds_a_copy || stands {
            return Ok(());
        }
        let finds_its_place = |vertex: &Handle<Vertex>| {
            let lands = |vertex| matches!(self.landing.vertex_for(vertex), Found::One(_));
            topology.contains(&vertex.entity()) || self.store.get(*vertex).is_ok_and(lands)
        };
        if kind == RigidLink::KIND && extent.vertices.iter().all(finds_its_place) {
            return self.take_unless_there(element);
        }
        let fault = "is not copied, since only part of it lies on what is";
        self.say(Severity::Warning, element, fault);
        Ok(())
    }

    /// Takes the other load panels that lie among the members of a whole storey. Among any other
    /// members, a warning says that they are left out.
    fn take_panels(&mut self, given: &Given) -> Result<()> {
        let store = self.store;
        let mut members = given.elements.clone();
        members.retain(|element| MEMBERS.contains(&store.kind(*element)));
        let mut panels = panels_among(store, &members)?;
        panels.retain(|panel| !self.seen.contains(panel) && !self.landing.is_a_copy(*panel));
        let is_a_storey = !panels.is_empty() && fill_a_storey(store, &members);
        for panel in panels {
            if is_a_storey {
                self.take_unless_there(panel)?;
            } else if self.landing.double_of(panel)?.is_none() {
                let fault = "lies among what is copied, but is not copied unless it is selected";
                self.say(Severity::Warning, panel, fault);
            }
        }
        Ok(())
    }

    /// Whether an element is copied, or is a Vertex for which another stands.
    fn is_reached(&self, element: Entity) -> bool {
        let is_stood_for = self.selection.counterparts.contains_key(&element);
        self.seen.contains(&element) && (!is_stood_for || self.store.has_shared_kind(element))
    }

    /// Takes what is attached to the elements so far, and to those in turn.
    fn take_attached(&mut self) -> Result<()> {
        let store = self.store;
        let mut next = 0;
        while let Some(&host) = self.reached.get(next) {
            next += 1;
            for user in store.users(host) {
                if !self.seen.contains(&user) && store.attachments(user).contains(&host) {
                    match self.reason_to_leave(user, host)? {
                        Some((severity, fault)) => self.say(severity, user, &fault),
                        None if store.cast::<CarriedRow>(user).is_some() => {}
                        None => self.take(user),
                    }
                }
            }
        }
        Ok(())
    }

    /// Why something that is attached to a copied host is not copied. `None` if nothing need be
    /// said.
    fn reason_to_leave(
        &self,
        attached: Entity,
        host: Entity,
    ) -> Result<Option<(Severity, String)>> {
        let store = self.store;
        if let Some(row) = store.cast::<CarriedRow>(attached) {
            let fault = "is only carried along, and is not copied".to_owned();
            return Ok((row.role == RowRole::Structural).then_some((Severity::Warning, fault)));
        }
        for other in store.attachments(attached) {
            if !self.seen.contains(&other) && has_place(store, other)? {
                let fault = format!("is not copied, since {} is not", store.describe(other));
                return Ok(Some((Severity::Warning, fault)));
            }
        }
        if let Some(vertex) = store.cast::<Vertex>(host) {
            let there = self.selection.counterparts.get(&host);
            if there.is_some_and(|there| self.landing.is_of_the_array(*there))
                || self.landing.is_a_standing_foot(vertex)?
            {
                let fault = "is not copied, since the copy shares that joint with what is there";
                return Ok(Some((Severity::Info, fault.into())));
            }
        }
        Ok(None)
    }

    /// Takes the given loads that have no host, and those that act on the copied surfaces alone.
    /// Refused for a given load whose host is not copied.
    fn take_unhosted(&mut self, given: &Given) -> Result<()> {
        let store = self.store;
        for &element in &given.elements {
            let mut hosts = Vec::new();
            for host in store.attachments(element) {
                if has_place(store, host)? {
                    hosts.push(host);
                }
            }
            if let Some(&host) = hosts.iter().find(|host| !self.seen.contains(*host)) {
                let fault = format!("cannot be copied without {}", store.describe(host));
                return Err(store.error(element, codes::BAD_VALUE, fault).into());
            }
            if hosts.is_empty() {
                self.take(element);
            }
        }
        let has_surfaces = self.reached.iter().any(|at| store.kind(*at) == Sheet::KIND);
        let (true, Some(UnhostedLoads(loads_on))) = (has_surfaces, store.provided()) else {
            return Ok(());
        };
        for UnhostedLoad { load, is_confined } in loads_on(store, &|host| self.is_reached(host))? {
            if is_confined {
                self.take(load);
            } else if !self.seen.contains(&load) {
                let fault = "acts on what is copied, but may reach more, and is not copied unless \
                             it is selected";
                self.say(Severity::Warning, load, fault);
            }
        }
        Ok(())
    }
}
