//! An element as plain data that does not depend on ids, or on which of several forms a value was
//! given in.
//!
//! A `Side` is one of the two models. `Side::reference` writes an element as the control character
//! U+0001 and then the number of its matched pair, or `-` and its id if it is unmatched.
//! `Side::referred_to` reads that back, and gives `None` for text that does not start with U+0001.

use glam::{DVec2, DVec3};
use purlin_core::internal::CarriedInternals;
use purlin_core::{
    Carried, CarriedRow, Cell, Cells, Edge, Entity, Handle, Path, Result, Sheet, Store, View,
};
use purlin_loads::{
    CurveLoad, CurveLocation, PointLoad, PointLocation, SurfaceLoad, SurfaceThermalLoad, Trace,
};
use purlin_script::Data;
use purlin_script::internal::fields_of;
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface};
use serde_json::{Value, json};

use super::side::Side;

/// A field whose name starts with one of these is taken to hold points, in metres.
pub(super) const POINT_FIELDS: [&str; 4] = ["point", "middles", "place", "centre"];
/// A curved Edge of a path is sampled at this fraction of its length as well as at its middle,
/// since different curves can share their ends and their middle.
const OFF_MIDDLE: f64 = 0.3;

/// The fields and aspects of an element, in the form in which they are compared. A field that is
/// not to be compared is null or absent. A host's own components, the aspect `custom`, are absent.
pub(super) fn describe(side: &Side, element: Entity) -> Result<Data> {
    let store = side.store;
    // These are the saved fields and aspects as JSON, with each handle written as a reference.
    let mut fields = fields_of(store, element, &|target| Some(side.reference(target)))?;
    for field in fields.values_mut() {
        spell_out_topology(side, field)?;
    }
    // This aspect only says whether results that came from a file are outdated.
    fields.shift_remove("stored_results");
    // This one only notes what an outline had beyond its member, which is no part of the structure.
    fields.shift_remove("overhang");
    if let Some(Value::Array(parts)) = fields.get_mut("parts") {
        // The order in which an element was put in its parts means nothing.
        parts.sort_by(|a, b| a.as_str().cmp(&b.as_str()));
    }

    // Of what is carried from a file, only the content of the cells counts.
    if let Some(carried) = store.cast::<Carried>(element) {
        let cells = describe_cells(&carried.cells);
        let value = if cells.is_empty() {
            Value::Null
        } else {
            cells.into()
        };
        fields.insert("carried".into(), value);
    }
    if let Some(row) = store.cast::<CarriedRow>(element) {
        fields.insert("cells".into(), describe_cells(&row.cells).into());
        fields.insert("mentions".into(), Value::Null);
        fields.insert("outdated".into(), Value::Null);
    }

    // Many vectors give the same local axes, so it is the axes that are compared.
    if store.cast::<CurveMember>(element).is_some() {
        let axes = DefinedCurve::of(store, element)?.axes_at(0.0);
        fields.insert("orientation".into(), json!(axes.t()));
    }
    // Only surface members, surface supports and load panels have a defined surface.
    if let Ok(surface) = DefinedSurface::of(store, element) {
        fields.insert("r_axis".into(), json!(surface.axes().r()));
        // The origin is not compared. The places that define a varying thickness or a varying area
        // load stay relative to it, so a move of the origin changes those unseen.
        fields.insert("origin".into(), Value::Null);
    }

    // Places on a surface depend on its origin and axes, so they are compared as points in space.
    if let Some(location) = LocationOnSurface::of(store, element) {
        let host = DefinedSurface::of(store, location.host)?;
        let places = location.places.into_iter();
        let points: Vec<DVec3> = places.map(|place| host.point_at(place)).collect();
        fields.insert(location.field.into(), json!({"places": points}));
    }
    Ok(fields)
}

/// Within a value, replaces each reference to a Wire, a Loop or a Sheet with its Vertices and
/// geometry. Other references, and all other text, stay as they are.
fn spell_out_topology(side: &Side, value: &mut Value) -> Result<()> {
    match value {
        Value::String(text) => {
            let Some(target) = side.referred_to(text) else {
                return Ok(());
            };
            if let Some(path) = Path::of(side.store, target) {
                *value = describe_path(side, path)?;
            } else if let Some(sheet) = side.store.cast::<Sheet>(target) {
                *value = describe_sheet(side, sheet)?;
            }
        }
        Value::Array(entries) => {
            for entry in entries {
                spell_out_topology(side, entry)?;
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                spell_out_topology(side, field)?;
            }
        }
        // A number, a flag or null holds no reference.
        _ => {}
    }
    Ok(())
}

/// A Wire or a Loop as its Vertices in order, and two points on each of its curved Edges.
fn describe_path(side: &Side, path: Path) -> Result<Value> {
    let vertices: Vec<String> = path
        .vertices()?
        .into_iter()
        .map(|vertex| side.reference(vertex.entity()))
        .collect();
    let chain = path.chain()?;
    let curved = chain.curves().iter().filter(|curve| !curve.is_line());
    let middles: Vec<DVec3> = curved
        .flat_map(|curve| [curve.point_at(OFF_MIDDLE * curve.length()), curve.middle()])
        .collect();
    Ok(json!({"vertices": vertices, "middles": middles}))
}

/// A Sheet in a form that does not depend on the order of its Faces, or on where their Loops start.
fn describe_sheet(side: &Side, sheet: View<Sheet>) -> Result<Value> {
    let extent = side.store.extent(sheet.entity())?;

    // Both sides number their pairs alike, so matched Vertices come in the same order in both
    // models. Unmatched Vertices go last.
    let mut vertices: Vec<Entity> = extent.vertices.into_iter().map(Entity::from).collect();
    vertices.sort_by_key(|vertex| side.pair_number(*vertex).unwrap_or(usize::MAX));
    let vertices: Vec<String> = vertices
        .into_iter()
        .map(|vertex| side.reference(vertex))
        .collect();

    // The same Vertices can be joined in another order, and by other curves.
    let edges = sorted_ends(side, &extent.edges)?;
    let centre = mean_middle_of_curved(side.store, &extent.edges)?;

    // The normal is rounded to three decimals. Adding zero takes the sign from a −0.
    let normal = sheet.normal()?.to_array();
    let normal = normal.map(|part| (part * 1e3).round() / 1e3 + 0.0);
    Ok(json!({
        "vertices": vertices,
        "faces": sheet.faces.len(),
        "edges": edges,
        "centre": centre,
        "normal": normal,
    }))
}

/// References to the two ends of each Edge, sorted so that neither the direction of an Edge nor the
/// order of the Edges shows.
fn sorted_ends(side: &Side, edges: &[Handle<Edge>]) -> Result<Vec<[String; 2]>> {
    let mut ends_by_edge = Vec::with_capacity(edges.len());
    for &edge in edges {
        let ends = side.store.get(edge)?.ends();
        let mut ends = ends.map(|end| side.reference(end.entity()));
        ends.sort();
        ends_by_edge.push(ends);
    }
    ends_by_edge.sort();
    Ok(ends_by_edge)
}

/// The mean of the middles of the Edges that are curved. `None` if all are straight.
fn mean_middle_of_curved(store: Store<'_>, edges: &[Handle<Edge>]) -> Result<Option<DVec3>> {
    let mut middles = Vec::new();
    for &edge in edges {
        let curve = store.get(edge)?.curve()?;
        if !curve.is_line() {
            middles.push(curve.middle());
        }
    }
    if middles.is_empty() {
        return Ok(None);
    }
    Ok(Some(middles.iter().sum::<DVec3>() / middles.len() as f64))
}

/// Carried cells in the order of their titles. Blank cells are left out. So are those whose title
/// ends in `(as written)` or `(as computed)`, which only record the form that a value had in a
/// file.
fn describe_cells(cells: &Cells) -> Data {
    let mut described: Vec<(String, Value)> = cells
        .iter()
        .filter(|(title, _)| !Carried::is_only_form(title))
        .map(|(title, cell)| (title.to_string(), describe_cell(cell)))
        .filter(|(_, value)| value != "")
        .collect();
    described.sort_by(|(a, _), (b, _)| a.cmp(b));
    described.into_iter().collect()
}

/// The content of a cell. Text that reads as a number, with a decimal point or comma, is that
/// number. Other text loses its capitals and its spaces.
fn describe_cell(cell: &Cell) -> Value {
    match cell {
        Cell::Number(number) | Cell::Date(number) => json!(number),
        Cell::Bool(value) => json!(value),
        // Text that is not JSON counts as null. The XMI reader marks an absent key with empty text.
        Cell::Json(text) => serde_json::from_str(text).unwrap_or_default(),
        Cell::Text(text) => match text.trim().replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() => json!(number),
            _ => {
                let unspaced: String = text.split_whitespace().collect();
                unspaced.to_lowercase().into()
            }
        },
        // There is no other kind of cell, but the enum is not exhaustive.
        _ => Value::Null,
    }
}

/// Where a load is on a surface.
struct LocationOnSurface {
    /// The name of the load's field that holds the location: `at` or `within`.
    field: &'static str,
    /// The surface member, support or panel.
    host: Entity,
    /// The load's point, or points of its line or outline, along the host's R and S.
    places: Vec<DVec2>,
}

impl LocationOnSurface {
    /// The location of a load at a point, along a line or within an outline on a surface. `None`
    /// for a load that covers its whole host, for a line or outline that makes no valid curves, and
    /// for any other element.
    fn of(store: Store<'_>, element: Entity) -> Option<Self> {
        if let Some(load) = store.cast::<PointLoad>(element)
            && let PointLocation::Surface(place) = load.at
        {
            return Some(Self {
                field: "at",
                host: load.host.entity(),
                places: vec![place],
            });
        }
        if let Some(load) = store.cast::<CurveLoad>(element)
            && let CurveLocation::Surface(line) = &load.at
        {
            return Self::along("at", load.host.entity(), line);
        }
        if let Some(load) = store.cast::<SurfaceLoad>(element) {
            return Self::along("within", load.host.entity(), load.within.as_ref()?);
        }
        let load = store.cast::<SurfaceThermalLoad>(element)?;
        Self::along("within", load.host.entity(), load.within.as_ref()?)
    }

    /// The start, middle and end of each curve of a trace. Those curves lie in the XY plane, with X
    /// and Y standing for the host's R and S. `None` if the trace makes no valid curves.
    fn along(field: &'static str, host: Entity, trace: &Trace<DVec2>) -> Option<Self> {
        let chain = trace.chain().ok()?;
        let places = chain
            .curves()
            .iter()
            .flat_map(|curve| [curve.start(), curve.middle(), curve.end()])
            .map(DVec3::truncate)
            .collect();
        Some(Self {
            field,
            host,
            places,
        })
    }
}
