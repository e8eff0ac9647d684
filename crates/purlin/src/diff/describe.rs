//! An element as plain data that does not depend on ids, or on which of several forms a value was
//! given in.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::internal::CarriedInternals;
use purlin_core::{
    Carried, CarriedRow, Cell, Cells, Edge, Entity, Face, Handle, Path, Result, Sheet, Store,
    Vertex,
};
use purlin_loads::{
    CurveLoad, CurveLocation, PointLoad, PointLocation, SurfaceLoad, SurfaceThermalLoad, Trace,
};
use purlin_script::Data;
use purlin_script::internal::fields_of;
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface};
use serde_json::{Value, json};

/// The fields that hold points of the model.
pub(super) const PLACES: [&str; 4] = ["point", "middles", "place", "centre"];
/// What a reference starts with while it is being compared. The number of its pair follows, or else
/// `-` and its id.
const REFERENCE: char = '\u{1}';

/// One of the two models.
pub(super) struct Side<'w> {
    pub(super) store: Store<'w>,
    /// What is compared in its own right.
    pub(super) elements: Vec<Entity>,
    /// The number of the pair that each matched element is in.
    pub(super) pairs: HashMap<Entity, usize>,
    pub(super) paired: Vec<Entity>,
}

/// Cells by their titles, with text in one case and spacing, and numbers as numbers.
fn cells(cells: &Cells) -> Value {
    let value = |cell: &Cell| match cell {
        Cell::Number(number) | Cell::Date(number) => json!(number),
        Cell::Bool(value) => json!(value),
        Cell::Json(text) => serde_json::from_str(text).unwrap_or_default(),
        Cell::Text(text) => {
            let number = text
                .trim()
                .replace(',', ".")
                .parse::<f64>()
                .ok()
                .filter(|number| number.is_finite());
            number.map_or_else(
                || {
                    text.split_whitespace()
                        .collect::<String>()
                        .to_lowercase()
                        .into()
                },
                |number| json!(number),
            )
        }
        _ => Value::Null,
    };
    let mut kept: Vec<(String, Value)> = cells
        .iter()
        .filter(|(title, _)| !Carried::is_only_form(title))
        .map(|(t, c)| (t.to_string(), value(c)))
        .collect();
    kept.retain(|(_, value)| value != "");
    kept.sort_by(|a, b| a.0.cmp(&b.0));
    kept.into_iter().collect::<Data>().into()
}

impl<'w> Side<'w> {
    pub(super) fn new(store: Store<'w>) -> Self {
        let counts = |entity: &Entity| match store.kind(*entity) {
            "Wire" | "Loop" | "Sheet" => false,
            "Edge" | "Face" => {
                store.name(*entity).is_some() || store.holders(*entity).next().is_none()
            }
            _ => store
                .cast::<CarriedRow>(*entity)
                .is_none_or(|row| !row.table.starts_with('(')),
        };
        Self {
            store,
            elements: store.elements().filter(counts).collect(),
            pairs: HashMap::default(),
            paired: Vec::new(),
        }
    }

    pub(super) fn topology(&self) -> Value {
        json!({"edges": self.store.count::<Edge>(), "faces": self.store.count::<Face>()})
    }

    fn reference(&self, entity: Entity) -> String {
        let unmatched = || format!("{REFERENCE}-{}", self.store.id(entity).map_or(0, |id| id.0));
        self.pairs
            .get(&entity)
            .map_or_else(unmatched, |pair| format!("{REFERENCE}{pair}"))
    }

    fn referred_to(&self, text: &str) -> Option<Entity> {
        let text = text.strip_prefix(REFERENCE)?;
        match text.strip_prefix('-') {
            Some(id) => self.store.with_id(purlin_core::ElementId(id.parse().ok()?)),
            None => self.paired.get(text.parse::<usize>().ok()?).copied(),
        }
    }

    /// Puts names in the place of references, for people.
    pub(super) fn name_references(&self, value: &mut Value) {
        match value {
            Value::String(text) => self
                .referred_to(text)
                .into_iter()
                .for_each(|entity| *text = self.store.label(entity)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.name_references(item)),
            Value::Object(fields) => fields
                .values_mut()
                .for_each(|field| self.name_references(field)),
            _ => {}
        }
    }

    /// Puts its Vertices and geometry in the place of a reference to private topology.
    fn inline(&self, value: &mut Value) -> Result<()> {
        let (store, Some(entity)) = (
            self.store,
            value.as_str().and_then(|text| self.referred_to(text)),
        ) else {
            return match value {
                Value::Array(items) => items.iter_mut().try_for_each(|item| self.inline(item)),
                Value::Object(fields) => {
                    fields.values_mut().try_for_each(|field| self.inline(field))
                }
                _ => Ok(()),
            };
        };
        if let Some(path) = Path::of(store, entity) {
            let vertices: Vec<String> = path
                .vertices()?
                .into_iter()
                .map(|vertex| self.reference(vertex.entity()))
                .collect();
            let middles: Vec<DVec3> = path
                .chain()?
                .curves()
                .iter()
                .filter(|c| !c.is_line())
                .flat_map(|c| [c.point_at(0.3 * c.length()), c.middle()])
                .collect();
            *value = json!({"vertices": vertices, "middles": middles});
        } else if let Some(sheet) = store.cast::<Sheet>(entity) {
            let extent = store.extent(entity)?;
            let mut vertices: Vec<Entity> = extent.vertices.into_iter().map(Entity::from).collect();
            vertices.sort_by_key(|vertex| self.pairs.get(vertex).copied().unwrap_or(usize::MAX));
            let vertices: Vec<String> = vertices
                .into_iter()
                .map(|vertex| self.reference(vertex))
                .collect();
            // The same Vertices can be joined in another order.
            let ends = |edge: &Handle<Edge>| {
                let mut ends = store
                    .get(*edge)?
                    .ends()
                    .map(|end| self.reference(end.entity()));
                ends.sort();
                Ok(ends)
            };
            let mut sides: Vec<[String; 2]> =
                extent.edges.iter().map(ends).collect::<Result<_>>()?;
            sides.sort();
            let curves = extent
                .edges
                .iter()
                .map(|edge| store.get(*edge)?.curve())
                .collect::<Result<Vec<_>>>()?;
            let middles: Vec<DVec3> = curves
                .iter()
                .filter(|curve| !curve.is_line())
                .map(|curve| curve.middle())
                .collect();
            let centre =
                (!middles.is_empty()).then(|| middles.iter().sum::<DVec3>() / middles.len() as f64);
            let facing = sheet
                .normal()?
                .to_array()
                .map(|part| (part * 1e3).round() / 1e3 + 0.0);
            *value = json!({"vertices": vertices, "faces": sheet.faces.len(), "edges": sides, "centre": centre, "normal": facing});
        }
        Ok(())
    }

    pub(super) fn describe(&self, entity: Entity) -> Result<Data> {
        let store = self.store;
        let mut fields = fields_of(store, entity, &|target| Some(self.reference(target)))?;
        fields
            .values_mut()
            .try_for_each(|field| self.inline(field))?;
        fields.shift_remove("stored_results");
        let mut set = |field: &str, value: Value| drop(fields.insert(field.into(), value));
        if let Some(carried) = store.cast::<Carried>(entity) {
            set(
                "carried",
                Some(cells(&carried.cells))
                    .filter(|cells| *cells != json!({}))
                    .unwrap_or_default(),
            );
        }
        if let Some(row) = store.cast::<CarriedRow>(entity) {
            [
                ("cells", cells(&row.cells)),
                ("mentions", Value::Null),
                ("outdated", Value::Null),
            ]
            .into_iter()
            .for_each(|(field, value)| set(field, value));
        }
        if store.cast::<CurveMember>(entity).is_some() {
            set(
                "orientation",
                json!(DefinedCurve::of(store, entity)?.axes_at(0.0).t()),
            );
        }
        if let Ok(surface) = DefinedSurface::of(store, entity) {
            set("r_axis", json!(surface.axes().r()));
            set("origin", Value::Null);
        }
        self.place_on_surface(entity)?
            .into_iter()
            .for_each(|(field, places)| set(field, json!({"places": places})));
        Ok(fields)
    }

    /// For a load on a surface: the field that places it, and its points in the model.
    fn place_on_surface(&self, load: Entity) -> Result<Option<(&'static str, Vec<DVec3>)>> {
        let store = self.store;
        let along = |trace: &Trace<DVec2>| {
            Some(
                trace
                    .chain()
                    .ok()?
                    .curves()
                    .iter()
                    .flat_map(|c| [c.start(), c.middle(), c.end()])
                    .map(DVec3::truncate)
                    .collect(),
            )
        };
        let point = store.cast::<PointLoad>(load).and_then(|l| {
            if let PointLocation::Surface(at) = l.at {
                Some(("at", l.host.entity(), vec![at]))
            } else {
                None
            }
        });
        let line = || {
            store.cast::<CurveLoad>(load).and_then(|l| {
                if let CurveLocation::Surface(at) = &l.at {
                    Some(("at", l.host.entity(), along(at)?))
                } else {
                    None
                }
            })
        };
        let area = || {
            store
                .cast::<SurfaceLoad>(load)
                .and_then(|l| Some(("within", l.host.entity(), along(l.within.as_ref()?)?)))
        };
        let heat = || {
            store
                .cast::<SurfaceThermalLoad>(load)
                .and_then(|l| Some(("within", l.host.entity(), along(l.within.as_ref()?)?)))
        };
        let Some((field, host, places)) = point.or_else(line).or_else(area).or_else(heat) else {
            return Ok(None);
        };
        let surface = DefinedSurface::of(store, host)?;
        Ok(Some((
            field,
            places
                .into_iter()
                .map(|place| surface.point_at(place))
                .collect(),
        )))
    }

    /// A point that says where an element is: the middle of the box round its Vertices, or round
    /// those of its host.
    pub(super) fn anchor(&self, entity: Entity) -> Option<DVec3> {
        let store = self.store;
        let host = || {
            purlin_loads::internal::hosted(store, entity)
                .ok()?
                .first()
                .map(|load| load.host().entity())
        };
        let vertices = store
            .extent(if purlin_loads::is_load(store, entity) {
                host()?
            } else {
                entity
            })
            .ok()?
            .vertices;
        let point = |vertex: &Handle<Vertex>| Some(store.get(*vertex).ok()?.point);
        let bounds = purlin_core::Bounds::around(vertices.iter().filter_map(point));
        (!vertices.is_empty()).then(|| bounds.min.midpoint(bounds.max))
    }
}
