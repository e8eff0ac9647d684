//! Going through the loads of a case, and sending each to what it is on.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, Result, Store, Vertex};
use purlin_loads::internal::{
    CaseContents, FactoredLoad, PointForce, case_contents, hosted_loads, samples,
};
use purlin_loads::{
    CurveThermalLoad, Force, GRAVITY, HostedLoad, SupportDisplacement, SurfaceThermalLoad,
};
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface, PointSupport, SurfaceMember};

use super::{Loads, Settlement};
use crate::frame::{Built, Frame};
use crate::notes::Notes;
use crate::tributary::Tributary;

/// Puts load cases on a frame, one after another.
pub(crate) struct Loader<'a, 'w> {
    pub(super) store: Store<'w>,
    pub(super) built: Built<&'a Frame>,
    pub(super) notes: &'a mut Notes<'w>,
    /// The tributary of each surface that has had load to pass on. They serve for all cases.
    pub(super) tributaries: HashMap<Entity, Tributary>,
    /// The loads of the case in hand.
    pub(super) loads: Loads,
}

impl<'a, 'w> Loader<'a, 'w> {
    pub(crate) fn new(store: Store<'w>, built: Built<&'a Frame>, notes: &'a mut Notes<'w>) -> Self {
        Self {
            store,
            built,
            notes,
            tributaries: HashMap::default(),
            loads: Loads::default(),
        }
    }

    /// The loads of a case and its groups, with its self-weight, on the frame.
    pub(crate) fn load_case(&mut self, case: Entity) -> Result<Loads> {
        let CaseContents { self_weight, loads } = case_contents(self.store, case)?;
        for FactoredLoad { load, factor } in loads {
            self.add_load(load, factor)?;
        }
        // `self_weight` is the case's acceleration in multiples of gravity, and zero for none.
        if self_weight != DVec3::ZERO {
            self.add_self_weight(self_weight * GRAVITY)?;
        }
        // Load across a membrane, on nodes that nothing else holds, is passed on to its carriers.
        self.relieve_membranes()?;
        self.loads.beams.sort_by_key(|entry| entry.beam);
        self.loads.heat.sort_by_key(|heat| heat.shell);
        Ok(std::mem::take(&mut self.loads))
    }

    /// Adds a load of any kind, times a factor.
    fn add_load(&mut self, load: Entity, factor: f64) -> Result<()> {
        let store = self.store;
        // A free load has a part on each host that it meets. Heat and settlements have no parts.
        for part in hosted_loads(store, load)? {
            self.add_forces(load, &part, factor)?;
        }
        if let Some(heat) = store.cast::<CurveThermalLoad>(load) {
            self.add_curve_heat(heat, factor)?;
        }
        if let Some(heat) = store.cast::<SurfaceThermalLoad>(load) {
            self.add_surface_heat(heat, factor)?;
        }
        if let Some(displacement) = store.cast::<SupportDisplacement>(load) {
            self.add_settlement(&displacement, factor);
        }
        Ok(())
    }

    /// Adds the mass of every member times an acceleration, in m/s².
    fn add_self_weight(&mut self, acceleration: DVec3) -> Result<()> {
        let store = self.store;
        for member in store.all::<CurveMember>() {
            self.add_curve_weight(member.entity(), acceleration)?;
        }
        for member in store.all::<SurfaceMember>() {
            self.add_surface_weight(member.entity(), acceleration)?;
        }
        Ok(())
    }

    /// Gives each tie of a support the displacement of its freedom. A freedom that the support
    /// leaves free has no tie, and is not moved.
    fn add_settlement(&mut self, load: &SupportDisplacement, factor: f64) {
        let frame = self.built.frame;
        let mut supports = frame.supports.iter();
        // The host is a point support, and every point support is in the frame.
        let Some(support) = supports.find(|support| support.entity == load.host.entity()) else {
            return;
        };
        for tie in support.ties.clone() {
            // The displacement and the ties are both in the support's axes.
            let stretch = load.to_array()[frame.ties[tie].freedom] * factor;
            self.loads.settlements.push(Settlement { tie, stretch });
        }
    }

    /// Leaves out a force at a point that nothing can take, with a note that names `subject`. The
    /// force is in the model's axes.
    pub(super) fn drop_load(&mut self, subject: Entity, point: DVec3, force: Force) {
        if force != Force::ZERO {
            let feature = "load that reaches nothing with stiffness";
            self.notes.unsupported(subject, feature, "leaves it out");
            // `dropped` is the resultant of all that is left out, about the model's origin.
            self.loads.dropped += force.at_arm(point);
        }
    }

    /// Adds the part of the load `subject` that is on one host: a point, a curve or a surface.
    fn add_forces(&mut self, subject: Entity, load: &HostedLoad, factor: f64) -> Result<()> {
        let store = self.store;
        let host = load.host().entity();
        let vertex = match store.cast::<PointSupport>(host) {
            Some(support) => Some(support.vertex.entity()),
            None => store.cast::<Vertex>(host).map(Entity::from),
        };
        if let Some(vertex) = vertex {
            // The samples are in the model's axes, as the forces on nodes are.
            for PointForce { point, force } in samples(store, load, &[])? {
                // A Vertex has no node if no support, link or member with stiffness is at it.
                match self.built.node_at(vertex) {
                    Some(node) => self.loads.push_on_node(node, force * factor),
                    None => self.drop_load(subject, point, force * factor),
                }
            }
            return Ok(());
        }
        if let Ok(line) = DefinedCurve::of(store, host) {
            return self.add_on_curve(host, &line, load, factor);
        }
        self.add_on_surface(host, &DefinedSurface::of(store, host)?, load, factor)
    }
}
