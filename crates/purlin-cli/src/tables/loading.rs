//! The results under one case or combination, and their JSON in SI units.
//!
//! `at` is a point of the model, and `u` is three translations and then three rotations, in the
//! model's axes. The results are fresh, so asking them about an element fails only if that element
//! took no part in the analysis. Such an element is left out.

use purlin::{
    CurveMember, CurveSupport, Entity, PointSupport, Reaction, Result, Results, Store,
    StoreyResult, SurfaceMember, SurfaceSupport, Vertex,
};
use serde_json::{Value, json};

/// The results of a model under one case or combination.
#[derive(Clone, Copy)]
pub(super) struct LoadingResults<'a> {
    pub(super) store: Store<'a>,
    pub(super) results: &'a Results,
    pub(super) loading: Entity,
}

impl LoadingResults<'_> {
    /// The name of the case or combination, or else its id.
    pub(super) fn name(self) -> String {
        self.store.label(self.loading)
    }

    /// Each support that took part, with its reaction: first the supports at points, then those on
    /// lines, and then those on surfaces.
    pub(super) fn reactions(self) -> impl Iterator<Item = (Entity, Reaction)> {
        let at_points = self.store.all::<PointSupport>().map(Entity::from);
        let on_lines = self.store.all::<CurveSupport>().map(Entity::from);
        let on_surfaces = self.store.all::<SurfaceSupport>().map(Entity::from);
        let supports = at_points.chain(on_lines).chain(on_surfaces);
        supports.filter_map(move |support| {
            let reaction = self.results.reaction(support, self.loading).ok()?;
            Some((support, reaction))
        })
    }

    /// An object with the loading's name, displacements, reactions and storeys.
    pub(super) fn json(self) -> Result<Value> {
        let storeys = self.results.storeys(self.loading)?;
        // These lists are long, and `json!` would copy them.
        let mut value = json!({"name": self.name()});
        value["displacements"] = self.displacements_json();
        value["reactions"] = self.reactions_json();
        value["storeys"] = storeys
            .iter()
            .map(|result| storey_result_json(&self.store.label(result.storey), result))
            .collect();
        Ok(value)
    }

    /// The displacement of each Vertex.
    fn displacements_json(self) -> Value {
        let displacements = self.store.all::<Vertex>().filter_map(|vertex| {
            let displacement = self.results.displacement(vertex, self.loading).ok()?;
            Some(json!({
                "at": vertex.point,
                "u": displacement.to_array(),
                "vertex": self.store.label(vertex),
            }))
        });
        displacements.collect()
    }

    /// What each support puts on the structure, in the model's axes and with the moment about `at`.
    fn reactions_json(self) -> Value {
        let reactions = self.reactions().map(|(support, reaction)| {
            json!({
                "support": self.store.label(support),
                "at": reaction.at,
                "force": reaction.value.force,
                "moment": reaction.value.moment,
            })
        });
        reactions.collect()
    }

    /// The stations of each curve member. `force` and `moment` are what the rest of the member puts
    /// on the part before the station, along and about the member's R, S and T. So tension is
    /// positive.
    pub(super) fn curve_members_json(self) -> Value {
        let members = self.store.all::<CurveMember>().filter_map(|member| {
            let stations = self.results.member(member, self.loading).ok()?;
            let stations = stations.iter().map(|station| {
                json!({
                    "distance": station.distance,
                    "at": station.point,
                    "force": station.force.force,
                    "moment": station.force.moment,
                    "u": station.displacement.to_array(),
                })
            });
            Some(json!({
                "name": self.store.label(member),
                "stations": stations.collect::<Value>(),
            }))
        });
        members.collect()
    }

    /// The mesh of each surface member, with the forces for each metre in the member's own axes. A
    /// triangle is three indices into that member's `nodes`.
    pub(super) fn surface_members_json(self) -> Value {
        let members = self.store.all::<SurfaceMember>().filter_map(|member| {
            let mesh = self.results.surface(member, self.loading).ok()?;
            // `membrane` is along R, along S and in shear, with tension positive. `bending` has the
            // moments of those stresses, and a positive one stretches the top. `shear` is along T,
            // on the cuts that face R and S.
            let nodes = mesh.nodes.iter().map(|node| {
                json!({
                    "at": node.point,
                    "membrane": node.membrane,
                    "bending": node.bending,
                    "shear": node.shear,
                    "u": node.displacement.to_array(),
                })
            });
            Some(json!({
                "name": self.store.label(member),
                "nodes": nodes.collect::<Value>(),
                "triangles": mesh.triangles,
            }))
        });
        members.collect()
    }
}

/// The results of one storey under one loading, in the model's axes and with the moment about the
/// origin. `name` is the storey's name in a list of storeys, and the loading's name in a list of
/// loadings.
pub(super) fn storey_result_json(name: &str, result: &StoreyResult) -> Value {
    json!({
        "name": name,
        "reaction_force": result.reaction.force,
        "reaction_moment": result.reaction.moment,
        "shear": result.shear,
        "drift": result.drift,
    })
}
