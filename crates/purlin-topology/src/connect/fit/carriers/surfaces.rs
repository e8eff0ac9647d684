//! Finding the flat surfaces of a scene, and the level curves that are kept flat like them.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, Heights};
use purlin_core::{Entity, Face, Handle, JOIN, Result, Store};

use super::{Carrier, Carriers, Form, Lie, STEEP_SINE};
use crate::connect::scene::Scene;
use crate::kernel::groups::Groups;
use crate::kernel::plane::Plane;
use crate::roles::{Role, role_of};

/// An area or a void of the scene.
struct FlatFace<'a> {
    handle: Handle<Face>,
    plane: Plane,
    points: &'a [usize],
}

impl Carriers {
    /// Adds a plane for each set of Faces that Sheets hold together.
    pub(super) fn add_surfaces(&mut self, store: Store<'_>, scene: &Scene) -> Result<()> {
        let of_areas = scene.areas.iter().map(|area| FlatFace {
            handle: area.handle,
            plane: area.region.plane,
            points: &area.points,
        });
        let of_voids = scene.voids.iter().map(|void| FlatFace {
            handle: void.handle,
            plane: void.plane,
            points: &void.points,
        });
        let faces: Vec<FlatFace> = of_areas.chain(of_voids).collect();

        let mut groups = Groups::new(faces.len());
        let mut first_face_of: HashMap<Entity, usize> = HashMap::default();
        let mut roles = vec![Role::Other; faces.len()];
        for (place, face) in faces.iter().enumerate() {
            for sheet in store.get(face.handle)?.sheets() {
                groups.join(place, *first_face_of.entry(sheet.entity()).or_insert(place));
                if let Some(owner) = sheet.parent() {
                    roles[place] = roles[place].min(role_of(store, owner));
                }
            }
        }

        for set in groups.sets(0..faces.len()) {
            let points = set.iter().flat_map(|face| faces[*face].points).copied();
            let role = set.iter().map(|face| roles[*face]).min();
            // The largest Face gives the truest normal.
            let size_of = |face: &&usize| store.get(faces[**face].handle)?.area();
            let largest = set
                .iter()
                .max_by(|a, b| (size_of(a).unwrap_or(0.0)).total_cmp(&size_of(b).unwrap_or(0.0)));
            if let (Some(role), Some(&largest)) = (role, largest) {
                let carrier = self.add_plane(scene, faces[largest].plane, points.collect(), role);
                for &area in set.iter().filter(|face| **face < scene.areas.len()) {
                    self.of_area[area] = carrier;
                }
            }
        }
        Ok(())
    }

    /// Adds a plane that holds some points, and returns its index.
    fn add_plane(&mut self, scene: &Scene, plane: Plane, points: Vec<usize>, role: Role) -> usize {
        let places = || points.iter().map(|point| scene.points[*point].at);
        let middle = plane.origin
            + places().map(|at| at - plane.origin).sum::<DVec3>() / points.len() as f64;
        let size = 2.0 * places().map(|at| at.distance(middle)).fold(0.0, f64::max);
        let off_upright = plane.normal().dot(self.up).abs();
        let heights = places().fold(Heights::EMPTY, |all, at| {
            all.including(Heights::at((at - middle).dot(self.up)))
        });
        let lean =
            heights.spread().max(JOIN) * off_upright / plane.normal().cross(self.up).length();
        let is_wall = role == Role::Slab && off_upright < STEEP_SINE;
        self.add(Carrier {
            form: Form::Plane(Plane {
                origin: middle - plane.normal() * plane.height(middle),
                ..plane
            }),
            role: if is_wall { Role::Wall } else { role },
            lie: Lie::of(heights.spread(), lean, self.tolerance),
            is_square: false,
            size,
            points,
        })
    }

    /// Adds a plane for each curved member that is level and lies in no surface, to keep it level.
    pub(super) fn add_level_curves(&mut self, scene: &Scene, roles: &[Role]) {
        for (place, line) in scene.lines.iter().enumerate() {
            let start = line.curve.start();
            if self.of_line[place].is_empty()
                && line.curve.heights(start, self.up).spread() <= JOIN
                && let Some(plane) = Plane::new(start, self.up)
            {
                let carrier = self.add_plane(scene, plane, line.ends.into(), roles[place]);
                self.all[carrier].size = line.curve.length();
                self.all[carrier].lie = Lie::Level;
                self.of_line[place].push(carrier);
            }
        }
    }
}
