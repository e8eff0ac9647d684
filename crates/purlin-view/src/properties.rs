//! What is said of an element when it is clicked, in kN and m.

use glam::{DVec2, DVec3};
use purlin_core::internal::NameLookups;
use purlin_core::{
    AnyHandle, Entity, ExternalIds, Fixities, Fixity, ReleaseAt, Releases, Result, Store, Vertex,
    View,
};
use purlin_loads::{
    AxialBehavior, BendingBehavior, CoordinateSystem, CurveLoad, CurveThermalLoad, Force,
    LoadResistance, PointLoad, Resultants, SurfaceLoad, SurfaceThermalLoad, SurfaceVariation,
    is_load,
};
use purlin_structure::{
    CurveMember, CurveMemberClass, CurveSupport, DefinedCurve, DefinedSurface, InParts, Offsets,
    OnStorey, PlacementPoint, PointSupport, RigidZones, Segments, SurfaceMember,
    SurfaceMemberClass, SurfaceSupport, SurfaceType,
};

/// One row of the table that describes an element.
pub(crate) struct Property {
    pub(crate) title: &'static str,
    pub(crate) text: String,
}

/// The rows that describe an element, from the top down. A property that the element does not have
/// gets no row. A load's "Total" is its unfactored resultant force, in the model's axes.
pub(crate) fn properties_of(
    store: Store<'_>,
    resultants: &mut Resultants,
    element: Entity,
) -> Result<Vec<Property>> {
    let mut table = Table {
        store,
        element,
        rows: Vec::new(),
    };
    if let Some(member) = store.cast::<CurveMember>(element) {
        table.add_curve_member(member)?;
    }
    if let Some(member) = store.cast::<SurfaceMember>(element) {
        table.add_surface_member(member)?;
    }
    table.add_releases();
    table.add_behaviour();
    table.add_point();
    table.add_support();
    table.add_force_load();
    table.add_thermal_load();
    if is_load(store, element) {
        let total = resultants.of(element)?.force;
        if total != DVec3::ZERO {
            table.add("Total", force_text(Force::new(total), ""));
        }
    }
    table.add_storey_and_id();
    Ok(table.rows)
}

/// The rows about one element, as they are gathered.
struct Table<'w> {
    store: Store<'w>,
    element: Entity,
    rows: Vec<Property>,
}

impl Table<'_> {
    fn add(&mut self, title: &'static str, text: String) {
        self.rows.push(Property { title, text });
    }

    /// Adds a curve member's class, section and geometry. The class is left out if it is the
    /// default, `Unset`, and so is the placement if it is the default, `Centroid`.
    fn add_curve_member(&mut self, member: View<CurveMember>) -> Result<()> {
        let store = self.store;
        let line = DefinedCurve::of(store, member)?;
        let length = line.length();
        if member.class != CurveMemberClass::default() {
            self.add("Class", format!("{:?}", member.class));
        }
        // A member need not have a section. In a valid model, one that it names exists.
        if let Some(section) = member.section
            && let Ok(section) = store.get(section)
        {
            let mut name = store.label(section);
            if let Some(designation) = &section.profile.designation {
                name += &format!(" ({designation})");
            }
            self.add("Section", name);
            if let Some(material) = section.material {
                self.add("Material", store.caption(material));
            }
        }
        self.add("Length", number_text(length) + " m");
        self.add("From", vector_text(line.chain.start()));
        self.add("To", vector_text(line.chain.point_at(length)));
        if member.placement != PlacementPoint::default() {
            self.add("Placed by", format!("{:?}", member.placement));
        }
        if let Some(offsets) = member.aspect::<Offsets>() {
            let start = list_text(offsets.start.to_array());
            let end = list_text(offsets.end.to_array());
            self.add("Offsets S, T", format!("{start} to {end} m"));
        }
        if let Some(zones) = member.aspect::<RigidZones>() {
            // The zones are held as fractions of the length.
            let start = number_text(zones.start * length);
            let end = number_text(zones.end * length);
            self.add("Rigid zones", format!("{start} and {end} m"));
        }
        if let Some(Segments { segments, .. }) = member.aspect::<Segments>() {
            self.add("Segments", segments.len().to_string());
        }
        Ok(())
    }

    /// Adds a surface member's class unless that is the default, `Unset`; its thickness and
    /// material if it has them; and its area, less any openings, and its count of Faces.
    fn add_surface_member(&mut self, member: View<SurfaceMember>) -> Result<()> {
        let surface = DefinedSurface::of(self.store, member)?;
        if member.class != SurfaceMemberClass::default() {
            self.add("Class", format!("{:?}", member.class));
        }
        if let Some(shared_type) = member.body.shared_type {
            self.add("Type", self.store.caption(shared_type));
        }
        if let Some(surface_type) = &member.body.surface_type {
            let title = match surface_type {
                SurfaceType::Simple { .. } => "Thickness",
                // A tapered or radial thickness varies, and that of a deck includes its ribs.
                _ => "Depth at its origin",
            };
            let thickness = surface_type.thickness_at(DVec2::ZERO);
            self.add(title, number_text(thickness) + " m");
            if let Some(material) = surface_type.material() {
                self.add("Material", self.store.caption(material));
            }
        }
        self.add("Area", number_text(surface.area()?) + " m²");
        self.add("Faces", surface.sheet.faces.len().to_string());
        Ok(())
    }

    /// Adds a row for each of a member's releases, which says where it is and what it frees.
    fn add_releases(&mut self) {
        let Some(releases) = self.store.cast::<Releases>(self.element) else {
            return;
        };
        let Releases(releases) = releases.value();
        for release in releases {
            let title = match release.at {
                ReleaseAt::Start => "At its start",
                ReleaseAt::End => "At its end",
                ReleaseAt::Vertex(_) => "At a Vertex",
                // A sub Wire, or the member's whole location, which may also be a surface.
                _ => "Along a line",
            };
            self.add(title, fixities_text(release.fixities));
        }
    }

    /// Adds the aspects that limit what a member resists.
    fn add_behaviour(&mut self) {
        if let Some(axial) = self.store.cast::<AxialBehavior>(self.element) {
            self.add("Axial", format!("{:?}", axial.value()));
        }
        if let Some(bending) = self.store.cast::<BendingBehavior>(self.element) {
            self.add("Bending", format!("{:?}", bending.value()));
        }
        if let Some(resistance) = self.store.cast::<LoadResistance>(self.element) {
            self.add("Resists", format!("{:?}", resistance.value()));
        }
    }

    /// Adds the coordinates of a Vertex, or of a point support.
    fn add_point(&mut self) {
        let vertex = match self.store.cast::<PointSupport>(self.element) {
            Some(support) => support.vertex.entity(),
            None => self.element,
        };
        if let Some(vertex) = self.store.cast::<Vertex>(vertex) {
            self.add("At", vector_text(vertex.point));
        }
    }

    /// Adds the fixities of a support, in its own axes. A surface support holds no rotation, so it
    /// takes the free rotations of `PINNED`.
    fn add_support(&mut self) {
        if let Some(support) = self.store.cast::<PointSupport>(self.element) {
            self.add("Holds", fixities_text(support.fixities));
        } else if let Some(support) = self.store.cast::<CurveSupport>(self.element) {
            self.add("Holds", fixities_text(support.fixities));
        }
        if let Some(support) = self.store.cast::<SurfaceSupport>(self.element) {
            let fixities = Fixities {
                translation: support.translation,
                ..Fixities::PINNED
            };
            self.add("Holds", fixities_text(fixities));
        }
    }

    /// Adds the rows of a point, line or area load. A line load is given at its start, middle and
    /// end, less any value that repeats the one before.
    fn add_force_load(&mut self) {
        if let Some(load) = self.store.cast::<PointLoad>(self.element) {
            self.add_load_rows(load.host, force_text(load.value, ""), load.system);
        } else if let Some(load) = self.store.cast::<CurveLoad>(self.element) {
            let values = [0.0, 0.5, 1.0].map(|share| force_text(load.value.at(share), "/m"));
            let mut values = Vec::from(values);
            values.dedup();
            self.add_load_rows(load.host, values.join(" to "), load.system);
        } else if let Some(load) = self.store.cast::<SurfaceLoad>(self.element) {
            let value = match load.value {
                SurfaceVariation::Uniform(value) => force_text(value, "/m²"),
                // A plane or a quadratic through the values at several places.
                _ => "varies".into(),
            };
            self.add_load_rows(load.host, value, load.system);
        }
    }

    /// Adds what a load is on, its value, and the axes that the value is given in.
    fn add_load_rows(&mut self, host: AnyHandle, value: String, system: CoordinateSystem) {
        self.add("On", self.store.label(host));
        self.add("Value", value);
        self.add("Axes", format!("{system:?}"));
    }

    /// Adds a thermal load's change of temperature on each side of its member.
    fn add_thermal_load(&mut self) {
        if let Some(load) = self.store.cast::<CurveThermalLoad>(self.element) {
            let changes = [load.top, load.bottom, load.left, load.right];
            self.add("Top, bottom, left, right", list_text(changes) + " K");
        }
        if let Some(load) = self.store.cast::<SurfaceThermalLoad>(self.element) {
            self.add("Top, bottom", list_text([load.top, load.bottom]) + " K");
        }
    }

    /// Adds the element's storey, its parts, and the first that it has of its SAF, XMI and IFC ids.
    fn add_storey_and_id(&mut self) {
        if let Some(on_storey) = self.store.cast::<OnStorey>(self.element) {
            let OnStorey(storey) = *on_storey;
            self.add("Storey", self.store.caption(storey));
        }
        if let Some(parts) = self.store.cast::<InParts>(self.element) {
            // The viewer finds the elements of a part by this title.
            for &part in &parts.value().0 {
                self.add("Part", self.store.label(part));
            }
        }
        if let Some(ids) = self.store.cast::<ExternalIds>(self.element)
            && let Some(id) = ids.saf.as_ref().or(ids.xmi.as_ref()).or(ids.ifc.as_ref())
        {
            self.add("Outside id", id.clone());
        }
    }
}

/// A number rounded to three decimals, such as `1.5` or `20`. Trailing zeros after the point are
/// dropped, and a zero has no sign.
fn number_text(value: f64) -> String {
    let text = format!("{value:.3}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        trimmed => trimmed.into(),
    }
}

/// Numbers with commas between them, such as `1.5, 0`.
fn list_text<const N: usize>(values: [f64; N]) -> String {
    values.map(number_text).join(", ")
}

/// The three parts of a vector, such as `1.5, 0, -2`.
fn vector_text(vector: DVec3) -> String {
    list_text(vector.to_array())
}

/// A force in N and a moment in Nm, written in kN and kNm, such as `0, 0, -10 kN/m`. `per` follows
/// each unit. A force or a moment that is zero is left out, and if both are, the text is `0`.
fn force_text(value: Force, per: &str) -> String {
    let mut parts = Vec::new();
    for (vector, unit) in [(value.force, "kN"), (value.moment, "kNm")] {
        if vector != DVec3::ZERO {
            parts.push(format!("{} {unit}{per}", vector_text(vector / 1e3)));
        }
    }
    if parts.is_empty() {
        "0".into()
    } else {
        parts.join("; ")
    }
}

/// The freedoms that are not fixed, such as `φS free, φT free`.
fn fixities_text(fixities: Fixities) -> String {
    // `to_array` gives the translations along R, S and T, and then the rotations about them.
    let freedoms = ["uR", "uS", "uT", "φR", "φS", "φT"];
    let mut parts = Vec::new();
    for (fixity, freedom) in fixities.to_array().into_iter().zip(freedoms) {
        match fixity {
            Fixity::Fixed => {}
            Fixity::Released => parts.push(format!("{freedom} free")),
            Fixity::Spring(stiffness) => {
                parts.push(format!("{freedom} spring {stiffness:.3e} (SI)"));
            }
            // A fixity that acts in only one direction, or a nonlinear one.
            other => parts.push(format!("{freedom} {other:?}")),
        }
    }
    if parts.is_empty() {
        "all fixed".into()
    } else {
        parts.join(", ")
    }
}
