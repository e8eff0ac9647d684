//! The stiffness of a curve member's sections.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::{Entity, Handle, Store, View};
use purlin_loads::Force;
use purlin_structure::internal::{ProfileInternals, ProfileShapeInternals, SegmentInternals};
use purlin_structure::{
    CurveMember, DefinedCurve, Material, MaterialProfile, PlacementPoint, Profile, ProfileShape,
    SectionFactors, SectionProperties, Segments,
};
use smallvec::{SmallVec, smallvec};

/// EA, the two GAs, GJ, EI about S and about T, their product, and the centroid's offset along S
/// and T. A GA of zero stands for no deformation in shear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section([f64; 9]);

impl Section {
    pub(crate) fn offset(&self) -> DVec2 {
        DVec2::new(self.0[7], self.0[8])
    }

    /// The strains and curvatures under forces in the section's axes.
    pub(crate) fn strain(&self, Force { force, moment }: Force) -> Force {
        let [
            axial,
            shear_s,
            shear_t,
            torsion,
            about_s,
            about_t,
            product,
            ..,
        ] = self.0;
        let slip = |force: f64, stiffness: f64| {
            if stiffness > 0.0 {
                force / stiffness
            } else {
                0.0
            }
        };
        let bending = DVec2::new(
            about_t * moment.y + product * moment.z,
            product * moment.y + about_s * moment.z,
        ) / (about_s * about_t - product * product);
        let force = DVec3::new(
            force.x / axial,
            slip(force.y, shear_s),
            slip(force.z, shear_t),
        );
        Force {
            force,
            moment: DVec3::new(moment.x / torsion, bending.x, bending.y),
        }
    }
}

/// The sections along a stretch: at its two ends, or for a taper at nine Chebyshev points.
#[derive(Clone, Debug)]
pub(crate) struct Sections(SmallVec<[Section; 2]>);

fn chebyshev(index: usize) -> f64 {
    0.5 - 0.5 * (std::f64::consts::FRAC_PI_8 * index as f64).cos()
}

impl Sections {
    pub(crate) fn tapers(&self) -> bool {
        self.0.len() > 2
    }

    /// At a fraction of the stretch. Between Chebyshev points it is the barycentric formula.
    pub(crate) fn at(&self, fraction: f64) -> Section {
        if let [start, end] = self.0[..] {
            return Section(std::array::from_fn(|k| {
                start.0[k] + (end.0[k] - start.0[k]) * fraction
            }));
        }
        let (mut sum, mut total) = ([0.0; 9], 0.0);
        for (index, section) in self.0.iter().enumerate() {
            let gap = fraction - chebyshev(index);
            let weight = [1.0, -1.0][index % 2] * if index % 8 == 0 { 0.5 } else { 1.0 }
                / if gap == 0.0 { 1e-100 } else { gap };
            sum.iter_mut()
                .zip(section.0)
                .for_each(|(sum, value)| *sum += weight * value);
            total += weight;
        }
        Section(sum.map(|sum| sum / total))
    }
}

/// The areas that carry shear along S and T: those of Cowper for solid shapes and pipes, webs and
/// flanges for thin-walled ones. `None` if the shape does not tell.
fn shear_areas(shape: Option<&ProfileShape>, area: f64) -> Option<DVec2> {
    Some(match *shape? {
        ProfileShape::Rectangle { .. } => DVec2::splat(area * 5.0 / 6.0),
        ProfileShape::Circle { .. } => DVec2::splat(area * 6.0 / 7.0),
        ProfileShape::Pipe { .. } => DVec2::splat(area * 0.5),
        ProfileShape::Tube {
            depth, width, wall, ..
        } => DVec2::new(width, depth) * 2.0 * wall,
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

/// Works out sections, and remembers those whose torsion constant takes finite elements.
pub(crate) struct Catalogue<'w> {
    store: Store<'w>,
    shear: bool,
    known: HashMap<Entity, SectionProperties>,
    midway: HashMap<[Entity; 2], Option<f64>>,
}

/// What a section lacks, as the end of "the solver cannot honour".
type Lack = &'static str;
const NO_SECTION: Lack = "a member without a section";
const NO_PROPERTIES: Lack =
    "a section without a positive area, second moments of area and torsion constant";

impl<'w> Catalogue<'w> {
    pub(crate) fn new(store: Store<'w>, shear: bool) -> Self {
        Self {
            store,
            shear,
            known: HashMap::default(),
            midway: HashMap::default(),
        }
    }

    fn properties(&mut self, section: View<'_, MaterialProfile>) -> SectionProperties {
        *self.known.entry(section.entity()).or_insert_with(|| {
            let Profile { stated, shape, .. } = &section.profile;
            // A section that states all that a beam needs is taken at its word.
            let complete = [
                stated.area,
                stated.inertia_s,
                stated.inertia_t,
                stated.torsion,
            ]
            .iter()
            .all(Option::is_some);
            let mut properties = if complete {
                *stated
            } else {
                section.profile.properties()
            };
            properties.inertia_st = stated
                .inertia_st
                .or_else(|| shape.as_ref()?.plane_properties().inertia_st);
            properties
        })
    }

    /// In a taper, the torsion constant's logarithm is the parabola through those at its ends and
    /// its middle.
    fn in_taper(
        &mut self,
        profile: &Profile,
        ends: [Handle<MaterialProfile>; 2],
        blend: f64,
    ) -> Option<SectionProperties> {
        if matches!(
            profile.shape,
            None | Some(
                ProfileShape::Rectangle { .. }
                    | ProfileShape::Circle { .. }
                    | ProfileShape::Pipe { .. }
            )
        ) {
            return Some(profile.properties())
                .filter(|own| own.torsion.is_some())
                .or_else(|| self.by_parabola(profile, ends, blend));
        }
        self.by_parabola(profile, ends, blend)
    }

    fn by_parabola(
        &mut self,
        profile: &Profile,
        ends: [Handle<MaterialProfile>; 2],
        blend: f64,
    ) -> Option<SectionProperties> {
        let [from, to] = [self.store.get(ends[0]).ok()?, self.store.get(ends[1]).ok()?];
        let [start, end] = [self.properties(from).torsion?, self.properties(to).torsion?];
        let mut key = ends.map(Entity::from);
        key.sort_unstable();
        let middle = self
            .midway
            .entry(key)
            .or_insert_with(|| from.profile.blend(&to.profile, 0.5).properties().torsion);
        let (middle, rest) = (middle.unwrap_or(0.5 * (start + end)), 1.0 - blend);
        let logarithm = start.ln() * rest * (rest - blend)
            + middle.ln() * 4.0 * blend * rest
            + end.ln() * blend * (blend - rest);
        let (plane, mut own) = (
            profile
                .shape
                .as_ref()
                .map(ProfileShape::plane_properties)
                .unwrap_or_default(),
            profile.stated,
        );
        (own.area, own.inertia_st) = (own.area.or(plane.area), own.inertia_st.or(plane.inertia_st));
        (own.inertia_s, own.inertia_t) = (
            own.inertia_s.or(plane.inertia_s),
            own.inertia_t.or(plane.inertia_t),
        );
        own.torsion = Some(logarithm.exp());
        Some(own)
    }

    fn section(
        &self,
        member: View<'_, CurveMember>,
        own: SectionProperties,
        profile: &Profile,
        material: Option<&Material>,
    ) -> Result<Section, Lack> {
        let sound = |value: Option<f64>| value.filter(|value| *value > 0.0);
        let moduli = material
            .and_then(|material| sound(material.elastic_modulus).zip(sound(material.shear())));
        let (e, g) = moduli
            .ok_or("a section without a material that has a Young's modulus and a shear modulus")?;
        let [Some(area), Some(about_s), Some(about_t), Some(torsion)] =
            [own.area, own.inertia_s, own.inertia_t, own.torsion].map(sound)
        else {
            return Err(NO_PROPERTIES);
        };
        let product = own.inertia_st.unwrap_or(0.0) * if member.mirrored { -1.0 } else { 1.0 };
        if product * product >= about_s * about_t {
            return Err("a section whose stated second moments of area do not fit its shape");
        }
        let shear = if self.shear {
            shear_areas(profile.shape.as_ref(), area).unwrap_or(DVec2::splat(area * 5.0 / 6.0))
        } else {
            DVec2::ZERO
        };
        let by = member
            .aspect::<SectionFactors>()
            .copied()
            .unwrap_or_default();
        let bending = [
            about_s * by.inertia_s,
            about_t * by.inertia_t,
            product * (by.inertia_s * by.inertia_t).sqrt(),
        ]
        .map(|i| e * i);
        let (axial, torsion) = (e * area * by.area, g * torsion * by.torsion);
        Ok(Section([
            axial,
            g * shear.x * by.shear_s,
            g * shear.y * by.shear_t,
            torsion,
            bending[0],
            bending[1],
            bending[2],
            0.0,
            0.0,
        ]))
    }

    /// Whether the shear areas of a member's own section are only a guess.
    pub(crate) fn guesses_shear(&self, member: View<'_, CurveMember>) -> bool {
        let section = member
            .section
            .and_then(|section| self.store.get(section).ok());
        self.shear
            && section
                .is_some_and(|section| shear_areas(section.profile.shape.as_ref(), 1.0).is_none())
    }

    /// The sections between two distances, which lie in one segment.
    pub(crate) fn along(
        &mut self,
        member: View<'_, CurveMember>,
        line: &DefinedCurve,
        [from, to]: [f64; 2],
    ) -> Result<Sections, Lack> {
        let (length, store) = (line.length(), self.store);
        let middle = 0.5 * (from + to) / length;
        let segment = member
            .aspect::<Segments>()
            .and_then(|all| all.iter().take_while(|(start, _)| *start <= middle).last());
        // A place on a step belongs to the segment after it.
        let inside = |at: f64| {
            if segment.is_some() {
                at.min(to - 3e-9)
            } else {
                at
            }
        };
        let placed = |mut section: Section, at: f64| {
            let offset = line.eccentricity(inside(at), PlacementPoint::Centroid);
            [section.0[7], section.0[8]] = offset
                .ok_or("a member that is placed by a point of a section that has no shape")?
                .into();
            Ok::<_, Lack>(section)
        };
        if let Some((start, taper)) =
            segment.filter(|(_, segment)| segment.sections[0] != segment.sections[1])
        {
            let sample = |index: usize| {
                let at = from + (to - from) * chebyshev(index);
                let here = line.section_at(inside(at)).ok_or(NO_SECTION)?;
                let own = self.in_taper(
                    &here.profile,
                    taper.sections,
                    taper.blend_at((at / length - start) / (taper.until - start)),
                );
                placed(
                    self.section(
                        member,
                        own.ok_or(NO_PROPERTIES)?,
                        &here.profile,
                        here.material,
                    )?,
                    at,
                )
            };
            return (0..9).map(sample).collect::<Result<_, _>>().map(Sections);
        }
        let section = segment
            .map(|(_, segment)| segment.sections[0])
            .or(member.section);
        let section = section
            .and_then(|section| store.get(section).ok())
            .ok_or(NO_SECTION)?;
        let (own, material) = (
            self.properties(section),
            section
                .material
                .and_then(|material| store.get(material).ok()),
        );
        let section = self.section(member, own, &section.profile, material.as_deref())?;
        Ok(Sections(smallvec![
            placed(section, from)?,
            placed(section, to)?
        ]))
    }
}
