//! The geometry of something that lies on a Sheet: the schema's IDefinedSurface.

use glam::{DVec2, DVec3};
use purlin_core::internal::SheetInternals;
use purlin_core::{
    AnyHandle, Axes, Curve, Entity, Face, Handle, OrientedFaceAspect, Result, Sheet, Store, View,
    codes,
};
use purlin_topology::internal::{Plane, boundary};

use crate::load_panel::LoadPanel;
use crate::support::SurfaceSupport;
use crate::surface_member::region::{has_opening_at, regions_at};
use crate::surface_member::{Body, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening};

/// Faces with more than this area together, in m², fix the normal of a Sheet without the rest.
const ENOUGH_AREA: f64 = 10.0;

/// A surface member, surface support or load panel, to be measured. Places on it are along its R
/// and S.
pub struct DefinedSurface<'w> {
    /// Its location.
    pub sheet: View<'w, Sheet>,
    /// Its origin and axes.
    plane: Plane,
    /// `None` for a support or a load panel.
    member: Option<View<'w, SurfaceMember>>,
}

/// Where a surface is, as its component states it.
struct Placing {
    sheet: Handle<Sheet>,
    /// It need not be in the Sheet's plane.
    origin: DVec3,
    /// It need not be in the Sheet's plane, nor of unit length.
    r_axis: DVec3,
}

impl Placing {
    /// `None` unless the element is a surface member, a surface support or a load panel.
    fn of(store: Store<'_>, element: Entity) -> Option<Self> {
        let new = |sheet, origin, r_axis| Self {
            sheet,
            origin,
            r_axis,
        };
        if let Some(member) = store.cast::<SurfaceMember>(element) {
            return Some(new(member.sheet, member.origin, member.r_axis));
        }
        if let Some(support) = store.cast::<SurfaceSupport>(element) {
            return Some(new(support.sheet, support.origin, support.r_axis));
        }
        let panel = store.cast::<LoadPanel>(element)?;
        Some(new(panel.sheet, panel.origin, panel.r_axis))
    }

    /// The plane of the Sheet, with the origin and the R axis projected on to it. T is the normal
    /// of the first few Faces together. `None` if the R axis is along the normal, or if the Faces
    /// have no area.
    fn plane(&self, sheet: View<'_, Sheet>) -> Result<Option<Plane>> {
        let store = sheet.store();
        let mut area = DVec3::ZERO;
        let mut first_corner = None;
        for used in &sheet.faces {
            let outline = store.get(store.get(used.face)?.outer)?.path().chain()?;
            // The area vector is the area times the normal. A Face that is not used `forward` faces
            // against the Sheet.
            area += outline.area_vector() * if used.forward { 1.0 } else { -1.0 };
            first_corner.get_or_insert(outline.start());
            if area.length() > ENOUGH_AREA {
                break;
            }
        }
        let normal = area.normalize_or_zero();
        // Only a Sheet without Faces has no corner. Its normal is zero, so it gets no axes below.
        let height = (self.origin - first_corner.unwrap_or(self.origin)).dot(normal);
        let origin = self.origin - normal * height;

        // `Axes::new` takes its first vector as R, and as T the part of the second that is square
        // to the first. So the T of the first call is the R axis projected on to the plane.
        let r = Axes::new(normal, self.r_axis).map(Axes::t);
        let axes = r.and_then(|r| Axes::new(r, normal));
        Ok(axes.map(|axes| Plane { origin, axes }))
    }
}

impl<'w> DefinedSurface<'w> {
    /// The geometry of a surface member, a surface support or a load panel.
    pub fn of(store: Store<'w>, element: impl Into<Entity>) -> Result<Self> {
        let entity = store.get(AnyHandle::new(element.into()))?.entity();
        let Some(placing) = Placing::of(store, entity) else {
            let message = "is not a surface member, a surface support or a load panel";
            return Err(store.error(entity, codes::WRONG_KIND, message).into());
        };
        let sheet = store.get(placing.sheet)?;
        let Some(plane) = placing.plane(sheet)? else {
            let message = format!("is square to its R axis {}", placing.r_axis);
            return Err(store.error(entity, codes::NO_AXES, message).into());
        };
        Ok(Self {
            sheet,
            plane,
            member: store.cast(entity),
        })
    }

    /// R, S and T.
    pub fn axes(&self) -> Axes {
        self.plane.axes
    }

    /// A place on it, in the model.
    pub fn point_at(&self, place: DVec2) -> DVec3 {
        self.plane.lift(place.extend(0.0))
    }

    /// The place on it that is under a point of the model.
    pub fn place_of(&self, point: DVec3) -> DVec2 {
        self.plane.flatten(point).truncate()
    }

    /// Its Faces, less those of its openings.
    pub fn solid_faces(&self) -> Vec<OrientedFaceAspect> {
        let mut faces = self.sheet.faces.to_vec();
        if let Some(member) = self.member
            && member.users::<SurfaceMemberOpening>().next().is_some()
        {
            // A Face that is not in the model is in no opening, and stays in the list.
            let is_open = |face: Handle<Face>| {
                let face = member.store().get(face);
                face.is_ok_and(|face| has_opening_at(member.handle(), face))
            };
            faces.retain(|used| !is_open(used.face));
        }
        faces
    }

    /// Its area in m², less its openings.
    pub fn area(&self) -> Result<f64> {
        Ok(self.sheet.area_vector_of(&self.solid_faces())?.length())
    }

    /// What a surface member is made of at one of its Faces: its own body, or that of the modifier
    /// with the highest priority there. `None` in an opening, and for what is not a member.
    pub fn body_at(&self, face: Handle<Face>) -> Option<&'w Body> {
        let member = self.member?;
        let face = self.sheet.store().get(face).ok()?;
        if has_opening_at(member.handle(), face) {
            return None;
        }
        let modifiers = regions_at::<SurfaceMemberModifier>(member.handle(), face);
        Some(match modifiers.max_by_key(|modifier| modifier.priority) {
            Some(modifier) => &modifier.value().body,
            None => &member.value().body,
        })
    }
}

/// All the solid Faces of a surface that are made alike.
pub struct SurfaceZone<'w> {
    /// What they are made of. `None` on a support or a load panel.
    pub body: Option<&'w Body>,
    /// The Faces, each as the Sheet uses it.
    pub faces: Vec<OrientedFaceAspect>,
}

/// What Purlin's other crates need of a [`DefinedSurface`], and hosts do not.
pub trait DefinedSurfaceInternals<'w> {
    /// Its plane, whose origin and axes are those of the surface.
    fn plane(&self) -> &Plane;

    /// The boundary of some of its Faces, along R and S, with the inside on the left.
    fn flat_boundary(&self, faces: &[OrientedFaceAspect]) -> Result<Vec<Curve>>;

    /// Its solid Faces, grouped by what they are made of. A support or a load panel has one zone,
    /// with no body.
    fn zones(&self) -> Vec<SurfaceZone<'w>>;
}

impl<'w> DefinedSurfaceInternals<'w> for DefinedSurface<'w> {
    fn plane(&self) -> &Plane {
        &self.plane
    }

    fn flat_boundary(&self, faces: &[OrientedFaceAspect]) -> Result<Vec<Curve>> {
        let store = self.sheet.store();
        boundary(store, faces)?
            .into_iter()
            .map(|used| Ok(self.plane.flatten_curve(&used.curve(store)?)))
            .collect()
    }

    fn zones(&self) -> Vec<SurfaceZone<'w>> {
        let mut zones: Vec<SurfaceZone> = Vec::new();
        for used in self.solid_faces() {
            let body = self.body_at(used.face);
            match zones.iter_mut().find(|zone| zone.body == body) {
                Some(zone) => zone.faces.push(used),
                None => zones.push(SurfaceZone {
                    body,
                    faces: vec![used],
                }),
            }
        }
        zones
    }
}
