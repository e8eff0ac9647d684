//! The sections of curve members, worked out from the model's profiles and materials.
//!
//! A profile's `properties` are each as stated, or else from its shape. Its shape's
//! `plane_properties` are only the area and the second moments. All are about the centroid, and for
//! the profile as it is before any mirroring: `inertia_s` is ∫ t² dA, `inertia_t` is ∫ s² dA, and
//! `inertia_st` is ∫ s t dA. The width of a shape is along S, and its depth along T.

use foldhash::HashMap;
use glam::DVec2;
use purlin_core::{Entity, Handle, Store, View};
use purlin_structure::internal::{ProfileInternals, ProfileShapeInternals, SegmentInternals};
use purlin_structure::{
    CurveMember, DefinedCurve, Material, MaterialProfile, PlacementPoint, Profile, ProfileShape,
    SectionFactors, SectionProperties, Segments,
};

use super::{Section, Sections};

/// A place on a step belongs to the segment after it, so the end of a stretch is looked up this
/// many metres short.
const SHORT_OF_STEP: f64 = 3e-9;

/// What a section lacks, as the end of the sentence "the solver cannot honour".
pub(crate) type Lack = &'static str;
const NO_SECTION: Lack = "a member without a section";
const NO_PROPERTIES: Lack =
    "a section without a positive area, second moments of area and torsion constant";
const NO_MODULI: Lack =
    "a section without a material that has a Young's modulus and a shear modulus";
const NO_SHAPE: Lack = "a member that is placed by a point of a section that has no shape";
const UNFIT_PRODUCT: Lack = "a section whose stated second moments of area do not fit its shape";

/// The areas that carry shear along S and T: those of Cowper for solid shapes and pipes, webs and
/// flanges for thin-walled ones. `None` if there is no shape, or it is polygons or a joist.
fn shear_areas(shape: Option<&ProfileShape>, area: f64) -> Option<DVec2> {
    Some(match *shape? {
        ProfileShape::Rectangle { .. } => DVec2::splat(area * 5.0 / 6.0),
        ProfileShape::Circle { .. } => DVec2::splat(area * 6.0 / 7.0),
        ProfileShape::Pipe { .. } => DVec2::splat(area * 0.5),
        // The two walls that run along the shear.
        ProfileShape::Tube {
            depth, width, wall, ..
        } => DVec2::new(width, depth) * 2.0 * wall,
        // Five sixths of both flanges along S, and the web over the whole depth along T.
        ProfileShape::I {
            depth,
            width,
            flange,
            web,
            ..
        }
        | ProfileShape::Channel {
            depth,
            width,
            flange,
            web,
            ..
        } => DVec2::new(width * flange * 5.0 / 3.0, depth * web),
        // Each leg as a rectangle.
        ProfileShape::Tee {
            depth,
            width,
            flange,
            web,
        }
        | ProfileShape::Angle {
            depth,
            width,
            flange,
            web,
        } => DVec2::new(width * flange, depth * web) * 5.0 / 6.0,
        _ => return None,
    })
}

/// The properties of a profile. If it states all four that a beam needs, nothing is worked out from
/// its shape but a product of inertia that is not stated.
fn beam_properties(profile: &Profile) -> SectionProperties {
    let Profile { stated, shape, .. } = profile;
    let needed = [
        stated.area,
        stated.inertia_s,
        stated.inertia_t,
        stated.torsion,
    ];
    let mut properties = if needed.iter().all(Option::is_some) {
        *stated
    } else {
        profile.properties()
    };
    properties.inertia_st = stated
        .inertia_st
        .or_else(|| shape.as_ref()?.plane_properties().inertia_st);
    properties
}

/// The stated properties of a profile, with the area and second moments of its shape where they
/// are not stated. It does not work out a torsion constant.
fn stated_or_plane_properties(profile: &Profile) -> SectionProperties {
    let of_shape = profile.shape.as_ref().map(ProfileShape::plane_properties);
    // Without a shape, no property of the shape is known.
    let of_shape = of_shape.unwrap_or_default();
    let mut properties = profile.stated;
    properties.area = properties.area.or(of_shape.area);
    properties.inertia_s = properties.inertia_s.or(of_shape.inertia_s);
    properties.inertia_t = properties.inertia_t.or(of_shape.inertia_t);
    properties.inertia_st = properties.inertia_st.or(of_shape.inertia_st);
    properties
}

/// Works out sections, and remembers their properties, since a torsion constant may take finite
/// elements.
pub(crate) struct Catalogue<'w> {
    store: Store<'w>,
    shear_deformation: bool,
    properties: HashMap<Entity, SectionProperties>,
    /// The torsion constant halfway between two sections. The key has the lesser entity first.
    torsion_midway: HashMap<[Entity; 2], Option<f64>>,
}

impl<'w> Catalogue<'w> {
    pub(crate) fn new(store: Store<'w>, shear_deformation: bool) -> Self {
        Self {
            store,
            shear_deformation,
            properties: HashMap::default(),
            torsion_midway: HashMap::default(),
        }
    }

    /// The properties of a section, which are worked out the first time that they are asked for.
    fn properties_of(&mut self, section: View<'_, MaterialProfile>) -> SectionProperties {
        let entry = self.properties.entry(section.entity());
        *entry.or_insert_with(|| beam_properties(&section.profile))
    }

    /// The properties of the profile that is `blend` of the way between the two ends of a taper.
    /// `None` if its torsion constant cannot be had.
    fn properties_in_taper(
        &mut self,
        profile: &Profile,
        ends: [Handle<MaterialProfile>; 2],
        blend: f64,
    ) -> Option<SectionProperties> {
        // The torsion constant of these shapes has a formula, and without a shape it can only be
        // stated. Other shapes take finite elements, so their constant is interpolated.
        let needs_no_elements = matches!(
            profile.shape,
            None | Some(
                ProfileShape::Rectangle { .. }
                    | ProfileShape::Circle { .. }
                    | ProfileShape::Pipe { .. }
            )
        );
        if needs_no_elements {
            let properties = profile.properties();
            if properties.torsion.is_some() {
                return Some(properties);
            }
        }
        let torsion = self.torsion_in_taper(ends, blend)?;
        let mut properties = stated_or_plane_properties(profile);
        properties.torsion = Some(torsion);
        Some(properties)
    }

    /// The torsion constant `blend` of the way between two sections. Its logarithm follows the
    /// parabola through the logarithms of the constants at the ends and the middle. `None` if an
    /// end has no torsion constant.
    fn torsion_in_taper(&mut self, ends: [Handle<MaterialProfile>; 2], blend: f64) -> Option<f64> {
        let first = self.store.get(ends[0]).ok()?;
        let second = self.store.get(ends[1]).ok()?;
        let at_start = self.properties_of(first).torsion?;
        let at_end = self.properties_of(second).torsion?;
        let mut key = ends.map(Entity::from);
        key.sort_unstable();
        let midway = self.torsion_midway.entry(key).or_insert_with(|| {
            let profile = first.profile.blend(&second.profile, 0.5);
            profile.properties().torsion
        });
        // If the blended profile has no torsion constant, the mean of the two ends stands in.
        let at_middle = midway.unwrap_or(0.5 * (at_start + at_end));
        // Lagrange's polynomials for the blends 0, ½ and 1.
        let rest = 1.0 - blend;
        let logarithm = at_start.ln() * rest * (rest - blend)
            + at_middle.ln() * 4.0 * blend * rest
            + at_end.ln() * blend * (blend - rest);
        Some(logarithm.exp())
    }

    /// The stiffnesses of a section of a member, with the member's factors, and with no offset yet.
    fn stiffnesses(
        &self,
        member: View<'_, CurveMember>,
        properties: SectionProperties,
        profile: &Profile,
        material: Option<&Material>,
    ) -> Result<Section, Lack> {
        let positive = |value: Option<f64>| value.filter(|value| *value > 0.0);
        let material = material.ok_or(NO_MODULI)?;
        let elastic_modulus = positive(material.elastic_modulus).ok_or(NO_MODULI)?;
        // G is as stated, or else follows from E and Poisson's ratio.
        let shear_modulus = positive(material.shear()).ok_or(NO_MODULI)?;
        let area = positive(properties.area).ok_or(NO_PROPERTIES)?;
        let inertia_s = positive(properties.inertia_s).ok_or(NO_PROPERTIES)?;
        let inertia_t = positive(properties.inertia_t).ok_or(NO_PROPERTIES)?;
        let torsion = positive(properties.torsion).ok_or(NO_PROPERTIES)?;
        // Mirroring turns s into −s, and so changes the sign of ∫ s t dA. A product that is not
        // known counts as zero.
        let mirror = if member.mirrored { -1.0 } else { 1.0 };
        let product = properties.inertia_st.unwrap_or(0.0) * mirror;
        if product * product >= inertia_s * inertia_t {
            return Err(UNFIT_PRODUCT);
        }
        // Where the shape does not tell, the shear areas are those of a rectangle. Areas of zero
        // mean that the section does not deform in shear.
        let shear_area = if self.shear_deformation {
            shear_areas(profile.shape.as_ref(), area).unwrap_or(DVec2::splat(area * 5.0 / 6.0))
        } else {
            DVec2::ZERO
        };
        // A member without factors has 1 for each.
        let factors: SectionFactors = member.aspect().copied().unwrap_or_default();
        Ok(Section {
            axial: elastic_modulus * area * factors.area,
            shear: DVec2::new(
                shear_modulus * shear_area.x * factors.shear_s,
                shear_modulus * shear_area.y * factors.shear_t,
            ),
            torsion: shear_modulus * torsion * factors.torsion,
            about_s: elastic_modulus * (inertia_s * factors.inertia_s),
            about_t: elastic_modulus * (inertia_t * factors.inertia_t),
            product: elastic_modulus * (product * (factors.inertia_s * factors.inertia_t).sqrt()),
            offset: DVec2::ZERO,
        })
    }

    /// Whether the shear areas of a member's own section are needed, and are only a guess.
    pub(crate) fn guesses_shear(&self, member: View<'_, CurveMember>) -> bool {
        let Some(Ok(section)) = member.section.map(|section| self.store.get(section)) else {
            return false;
        };
        self.shear_deformation && shear_areas(section.profile.shape.as_ref(), 1.0).is_none()
    }

    /// The stiffnesses of a member where it has one section throughout, with no offset yet.
    fn prismatic(
        &mut self,
        member: View<'_, CurveMember>,
        section: Handle<MaterialProfile>,
    ) -> Result<Section, Lack> {
        let store = self.store;
        let section = store.get(section).map_err(|_| NO_SECTION)?;
        let properties = self.properties_of(section);
        let material = section.material.and_then(|handle| store.get(handle).ok());
        self.stiffnesses(member, properties, &section.profile, material.as_deref())
    }

    /// The sections between two distances along a member, which lie in one of its segments.
    pub(crate) fn sections_between(
        &mut self,
        member: View<'_, CurveMember>,
        line: &DefinedCurve,
        [from, to]: [f64; 2],
    ) -> Result<Sections, Lack> {
        let length = line.length();
        let middle = 0.5 * (from + to) / length;
        // Each segment comes with the fraction of the member at which it starts.
        let segment = member.aspect::<Segments>().and_then(|segments| {
            let started = segments.iter().take_while(|(start, _)| *start <= middle);
            started.last()
        });
        let inside = |at: f64| match segment {
            Some(_) => at.min(to - SHORT_OF_STEP),
            None => at,
        };
        let with_offset = |section: Section, at: f64| -> Result<Section, Lack> {
            // This leads from the member's line to the centroid, along S and T. It allows for the
            // placement point, the offsets, the alignment of the segment and mirroring.
            let offset = line.eccentricity(inside(at), PlacementPoint::Centroid);
            let offset = offset.ok_or(NO_SHAPE)?;
            Ok(Section { offset, ..section })
        };
        if let Some((start, taper)) = segment
            && taper.sections[0] != taper.sections[1]
        {
            return Sections::tapered(|fraction| {
                let at = from + (to - from) * fraction;
                // The profile here is already blended, and has the material of the first section.
                let here = line.section_at(inside(at)).ok_or(NO_SECTION)?;
                // A segment may cover only a part of the way between its two sections. `blend_at`
                // turns a fraction of the segment into a fraction of that whole way.
                let blend = taper.blend_at((at / length - start) / (taper.until - start));
                let properties = self
                    .properties_in_taper(&here.profile, taper.sections, blend)
                    .ok_or(NO_PROPERTIES)?;
                let section = self.stiffnesses(member, properties, &here.profile, here.material)?;
                with_offset(section, at)
            });
        }
        let handle = match segment {
            Some((_, segment)) => segment.sections[0],
            None => member.section.ok_or(NO_SECTION)?,
        };
        let section = self.prismatic(member, handle)?;
        Ok(Sections::linear(
            with_offset(section, from)?,
            with_offset(section, to)?,
        ))
    }
}
