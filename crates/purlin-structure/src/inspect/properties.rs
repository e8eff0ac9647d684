//! Properties of materials, sections and members that are missing or implausible.

use std::ops::Range;

use purlin_core::{Finding, Store, View, codes};

use crate::curve_member::{CurveMember, Segments};
use crate::material::{Material, MaterialInternals};
use crate::profile::properties::SectionPropertiesInternals;
use crate::profile::shape_properties::ProfileShapeInternals;
use crate::profile::{MaterialProfile, Profile};
use crate::surface_member::SurfaceMember;

/// The stated area of a profile is plausible within these multiples of the area of its shape.
const PLAUSIBLE_AREA_RATIO: Range<f64> = 0.67..1.5;

/// The warnings about materials, then sections, then curve members, and then surface members.
pub(crate) fn properties(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for material in store.all::<Material>() {
        inspect_material(material, &mut findings);
    }
    for section in store.all::<MaterialProfile>() {
        inspect_section(section, &mut findings);
    }
    findings.extend(store.all::<CurveMember>().filter_map(missing_section));
    findings.extend(store.all::<CurveMember>().filter_map(mixed_taper));
    findings.extend(store.all::<SurfaceMember>().filter_map(incomplete_body));
    findings
}

/// A warning whose message is the description of an element, and then the complaint.
fn warning<T>(element: View<'_, T>, code: &'static str, complaint: &str) -> Finding {
    let store = element.store();
    let message = format!("{} {complaint}", store.describe(element));
    Finding::warning(code, message).about(store, element)
}

/// Warns of implausible values, and of missing ones if the material is in use.
fn inspect_material(material: View<'_, Material>, findings: &mut Vec<Finding>) {
    for complaint in material.implausible_values() {
        findings.push(warning(material, codes::IMPLAUSIBLE_VALUE, &complaint));
    }
    // Its holders are the elements that use it, such as sections and surface members.
    let is_used = material.store().holders(material).next().is_some();
    for (value, complaint) in [
        (material.density, "has no density"),
        (material.elastic_modulus, "has no Young's modulus"),
    ] {
        if is_used && value.is_none() {
            findings.push(warning(material, codes::MISSING_PROPERTY, complaint));
        }
    }
}

/// Warns of implausible values, and of a missing profile or material if the section is in use.
fn inspect_section(section: View<'_, MaterialProfile>, findings: &mut Vec<Finding>) {
    for complaint in section.profile.stated.implausible_values() {
        findings.push(warning(section, codes::IMPLAUSIBLE_VALUE, &complaint));
    }
    if let Some(ratio) = stated_area_ratio(&section.profile)
        && !PLAUSIBLE_AREA_RATIO.contains(&ratio)
    {
        let complaint = format!(
            "states {ratio:.3} times the area of its shape, and it is the stated properties that \
             count"
        );
        findings.push(warning(section, codes::IMPLAUSIBLE_VALUE, &complaint));
    }

    let is_used = section.store().users(section).next().is_some();
    // The area is the stated one, or else that of the shape.
    if is_used && section.profile.area().is_none() {
        let complaint = "has neither a shape nor stated properties";
        findings.push(warning(section, codes::MISSING_PROPERTY, complaint));
    } else if is_used && section.material.is_none() {
        findings.push(warning(section, codes::MISSING_PROPERTY, "has no material"));
    }
}

/// The stated area over the area of the shape. `None` unless the profile has both.
fn stated_area_ratio(profile: &Profile) -> Option<f64> {
    let stated = profile.stated.area?;
    let of_shape = profile.shape.as_ref()?.plane_properties().area?;
    Some(stated / of_shape)
}

/// The warning for a member that has neither a section nor segments.
fn missing_section(member: View<'_, CurveMember>) -> Option<Finding> {
    if member.section.is_some() || member.aspect::<Segments>().is_some() {
        return None;
    }
    Some(warning(member, codes::MISSING_PROPERTY, "has no section"))
}

/// The warning for a member with a segment whose two sections differ in material.
fn mixed_taper(member: View<'_, CurveMember>) -> Option<Finding> {
    let segments = &member.aspect::<Segments>()?.segments;
    let store = member.store();
    if segments
        .iter()
        .all(|segment| segment.is_of_one_material(store))
    {
        return None;
    }
    let complaint = "tapers between sections of two materials, and is of the first";
    Some(warning(member, codes::ASSUMED, complaint))
}

/// The warning for a surface member that has no thickness, or no material.
fn incomplete_body(member: View<'_, SurfaceMember>) -> Option<Finding> {
    let complaint = match &member.body.surface_type {
        None => "has no thickness",
        Some(surface_type) if surface_type.material().is_none() => "has no material",
        Some(_) => return None,
    };
    Some(warning(member, codes::MISSING_PROPERTY, complaint))
}
