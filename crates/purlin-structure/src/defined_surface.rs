//! The geometry of something that lies on a Sheet: the schema's IDefinedSurface.

use glam::{DVec2, DVec3};
use purlin_core::internal::SheetInternals;
use purlin_core::{
    AnyHandle, Axes, Curve, Entity, Face, Handle, OrientedFaceAspect, Result, Sheet, Store, View,
    codes,
};
use purlin_topology::internal::{Plane, boundary};

use crate::surface_member::region::regions_at;
use crate::{
    Body, LoadPanel, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening, SurfaceSupport,
};

/// A surface member, surface support or load panel, to be measured. Places on it are along its R
/// and S.
pub struct DefinedSurface<'w> {
    /// Its location.
    pub sheet: View<'w, Sheet>,
    plane: Plane,
    member: Option<View<'w, SurfaceMember>>,
}

impl<'w> DefinedSurface<'w> {
    /// The geometry of a surface member, a surface support or a load panel.
    pub fn of(store: Store<'w>, element: impl Into<Entity>) -> Result<Self> {
        let entity = store.get(AnyHandle::new(element.into()))?.entity();
        let member = store.cast::<SurfaceMember>(entity);
        let support = || {
            store
                .cast::<SurfaceSupport>(entity)
                .map(|s| (s.sheet, s.origin, s.r_axis))
        };
        let panel = || {
            store
                .cast::<LoadPanel>(entity)
                .map(|p| (p.sheet, p.origin, p.r_axis))
        };
        let place = member
            .map(|m| (m.sheet, m.origin, m.r_axis))
            .or_else(support)
            .or_else(panel);
        let what = "is not a surface member, a surface support or a load panel";
        let (sheet, origin, r_axis) =
            place.ok_or_else(|| store.error(entity, codes::WRONG_KIND, what))?;
        let (sheet, mut area, mut on_it) = (store.get(sheet)?, DVec3::ZERO, None);
        // A few Faces fix the plane, unless they are slivers.
        for used in &sheet.value().faces {
            let outline = store.get(store.get(used.face)?.outer)?.path().chain()?;
            area += outline.area_vector() * if used.forward { 1.0 } else { -1.0 };
            on_it.get_or_insert(outline.start());
            if area.length() > 10.0 {
                break;
            }
        }
        let normal = area.normalize_or_zero();
        let axes = Axes::new(normal, r_axis).and_then(|turned| Axes::new(turned.t(), normal));
        let axes = axes.ok_or_else(|| {
            store.error(
                entity,
                codes::NO_AXES,
                format!("is square to its R axis {r_axis}"),
            )
        })?;
        let origin = origin - normal * (origin - on_it.unwrap_or(origin)).dot(normal);
        Ok(Self {
            sheet,
            plane: Plane { origin, axes },
            member,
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
        let store = self.sheet.store();
        let is_open = |face: Handle<Face>, member: Handle<SurfaceMember>| {
            store.get(face).is_ok_and(|face| {
                regions_at::<SurfaceMemberOpening>(member, face)
                    .next()
                    .is_some()
            })
        };
        let pierced = self
            .member
            .filter(|member| member.users::<SurfaceMemberOpening>().next().is_some());
        self.sheet
            .faces
            .iter()
            .filter(|used| !pierced.is_some_and(|member| is_open(used.face, member.handle())))
            .copied()
            .collect()
    }

    /// Its area, less its openings.
    pub fn area(&self) -> Result<f64> {
        Ok(self.sheet.area_vector_of(&self.solid_faces())?.length())
    }

    /// What a surface member is made of at one of its Faces: its own body, or that of the modifier
    /// with the highest priority there. `None` in an opening, and for what is not a member.
    pub fn body_at(&self, face: Handle<Face>) -> Option<&'w Body> {
        let (member, face) = (self.member?, self.sheet.store().get(face).ok()?);
        if regions_at::<SurfaceMemberOpening>(member.handle(), face)
            .next()
            .is_some()
        {
            return None;
        }
        let modifier = regions_at::<SurfaceMemberModifier>(member.handle(), face)
            .max_by_key(|modifier| modifier.priority);
        Some(modifier.map_or(&member.value().body, |modifier| &modifier.value().body))
    }
}

/// What Purlin's other crates need of a [`DefinedSurface`], and hosts do not.
pub trait DefinedSurfaceInternals<'w> {
    /// Its plane, whose origin and axes are those of the surface.
    fn plane(&self) -> &Plane;

    /// The boundary of some of its Faces, along R and S, with the inside on the left.
    fn flat_boundary(&self, faces: &[OrientedFaceAspect]) -> Result<Vec<Curve>>;

    /// Its solid Faces, sorted by what they are made of. What is not a member has one set, with no
    /// body.
    fn zones(&self) -> Vec<(Option<&'w Body>, Vec<OrientedFaceAspect>)>;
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

    fn zones(&self) -> Vec<(Option<&'w Body>, Vec<OrientedFaceAspect>)> {
        let mut zones: Vec<(Option<&Body>, Vec<OrientedFaceAspect>)> = Vec::new();
        for used in self.solid_faces() {
            let body = self.body_at(used.face);
            match zones.iter_mut().find(|(other, _)| *other == body) {
                Some((_, faces)) => faces.push(used),
                None => zones.push((body, vec![used])),
            }
        }
        zones
    }
}
