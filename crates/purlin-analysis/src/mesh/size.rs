//! How fine a mesh is. Its size is the side of a triangle, in metres.

use purlin_core::{Face, Finding, Result, Store, View, codes};
use purlin_structure::{DefinedSurface, SurfaceSupport};

use crate::shell::Material;

/// The default side of an element is a member's span over this.
const ELEMENTS_IN_A_SPAN: f64 = 16.0;
/// A span counts as at least the perimeter over this, so that a long strip is not meshed for its
/// width alone.
const SPANS_IN_A_PERIMETER: f64 = 24.0;
/// Past this many nodes, the default mesh is made coarser.
pub(crate) const ORDINARY_NODES: f64 = 150_000.0;
/// A mesh size is refused if the surfaces are estimated to need more nodes than this.
pub(crate) const MAX_NODES: f64 = 1_000_000.0;
/// The height of an equilateral triangle over its side, which is about √3 / 2.
pub(super) const ROW_HEIGHT: f64 = 0.866;

/// The length over which a bedded plate bends, (4D/k)^¼, after Hetényi, Beams on Elastic
/// Foundation. D is taken at the first corner of the Face, and k is the sum of the spring
/// stiffnesses along T of the surface supports on the Face. A rigid support adds nothing to k.
/// `None` if it has no sprung bed, or D is not known.
fn bedded_length(store: Store<'_>, surface: &DefinedSurface, face: View<'_, Face>) -> Option<f64> {
    let beds = face
        .sheets()
        .filter_map(|sheet| store.cast::<SurfaceSupport>(sheet.parent()?));
    // A bed's stiffness is for each square metre, in N/m³. A one-sided spring counts in full.
    let bed_stiffness: f64 = beds.filter_map(|bed| bed.translation[2].stiffness()).sum();
    let is_bedded = bed_stiffness > 0.0;
    if !is_bedded {
        return None;
    }
    let surface_type = surface.body_at(face.handle())?.surface_type.as_ref()?;
    let corner = store.get(face.outer).ok()?.path().chain().ok()?.start();
    // This is the overall thickness, which for a composite deck includes the ribs.
    let thickness = surface_type.thickness_at(surface.place_of(corner));
    let rigidity = Material::of(store, surface_type)?.flexural_rigidity(thickness);
    Some((4.0 * rigidity / bed_stiffness).powf(0.25))
}

/// A guess at the span of a Face of this area: its width, or the side of the bays that its inner
/// Vertices and Wires divide it into, whichever is less.
fn span_of(store: Store<'_>, face: View<'_, Face>, area: f64) -> Result<f64> {
    let perimeter = store.get(face.outer)?.path().chain()?.length();
    // The short side of the rectangle with the same area A and perimeter P: (P − √(P² − 16 A)) / 4.
    let width = 0.25 * (perimeter - (perimeter * perimeter - 16.0 * area).max(0.0).sqrt());
    let bays = (1 + face.vertices.len() + face.wires.len()) as f64;
    let bay_side = (area / bays).sqrt();
    Ok(width.min(bay_side).max(perimeter / SPANS_IN_A_PERIMETER))
}

/// A sixteenth of a member's span, which is the mean of the spans of its Faces, weighted by area.
/// On a bed, a span is at most four times the length over which the plate bends.
pub(crate) fn default_size(store: Store<'_>, surface: &DefinedSurface) -> Result<f64> {
    let mut total_area = 0.0;
    let mut spans_times_areas = 0.0;
    // The Faces of openings are left out, and the area of a Face is less its holes.
    for used in surface.solid_faces() {
        let face = store.get(used.face)?;
        let area = face.area()?;
        let mut span = span_of(store, face, area)?;
        if let Some(length) = bedded_length(store, surface, face) {
            span = span.min(4.0 * length);
        }
        total_area += area;
        spans_times_areas += area * span;
    }
    Ok(spans_times_areas / total_area / ELEMENTS_IN_A_SPAN)
}

/// About how many nodes an area takes in a mesh of equilateral triangles.
pub(crate) fn nodes_for(area: f64, size: f64) -> f64 {
    area / (ROW_HEIGHT * size * size)
}

/// The refusal of a mesh that is too fine.
pub(crate) fn too_many_nodes() -> Finding {
    let message = format!("the mesh would have more than the limit of {MAX_NODES} nodes");
    Finding::error(codes::TOO_LARGE, message).hint("use a larger --mesh-size")
}
