//! StructuralCrossSection. Its x axis is the major one, which is S.

use purlin_core::{Entity, Handle, Result, Transaction};
use purlin_exchange::{meaning, same_word};
use purlin_structure::{Corner, Material, MaterialProfile, ProfileShape, SectionProperties};
use serde_json::Value;

use crate::attributes::*;
use crate::document::text_of;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::Writer;

/// Each shape with the symbols of its parameters, in order. Those after a bar may be left out.
const SHAPES: &[(&str, &str)] = &[
    ("Rectangular", "H B"),
    ("Circular", "D"),
    ("Round Bar", "D"),
    ("Deformed Bar", "D"),
    ("Flat Bar", "B t"),
    ("Square Bar", "a"),
    ("I Shape", "D B T t | r"),
    ("T Shape", "H B T t | r"),
    ("T Inverted", "H B T t"),
    ("L Shape", "H B T t"),
    ("L Inverted", "H B T t"),
    ("C Shape", "H B T1 T2 t"),
    ("Trapezium", "H BTop BBot"),
    ("Circular Hollow", "D t"),
    ("Square Hollow", "D t"),
    ("Rectangular Hollow", "D B t"),
    ("Parallel Flange Channel", "D B T t | r1"),
    ("Tapered Flange Channel", "D B T t"),
    ("Plain Channel", "D B t"),
    ("Equal Angle", "A t | r1 r2"),
    ("Unequal Angle", "A B t | r1 r2"),
];

fn polygon(corners: &[(f64, f64, f64)]) -> ProfileShape {
    ProfileShape::Polygons(vec![corners.iter().map(|(s, t, radius)| Corner::new(*s, *t, *radius)).collect()])
}

fn sharp(corners: &[(f64, f64)]) -> ProfileShape {
    polygon(&corners.iter().map(|(s, t)| (*s, *t, 0.0)).collect::<Vec<_>>())
}

fn shape(name: &str, parameters: &[f64]) -> Option<ProfileShape> {
    use ProfileShape::*;
    Some(match (name, parameters) {
        ("Rectangular" | "Flat Bar", &[depth, width]) => Rectangle { depth, width },
        ("Square Bar", &[side]) => Rectangle { depth: side, width: side },
        (_, &[diameter]) => Circle { diameter },
        ("I Shape", &[depth, width, flange, web, radius]) => I { depth, width, flange, web, radius },
        ("T Shape", &[depth, width, flange, web] | &[depth, width, flange, web, 0.0]) => {
            Tee { depth, width, flange, web }
        }
        ("T Shape", &[h, b, f, w, r]) => {
            let (b, w, f) = (b / 2., w / 2., h - f);
            polygon(&[
                (-w, 0., 0.),
                (w, 0., 0.),
                (w, f, r),
                (b, f, 0.),
                (b, h, 0.),
                (-b, h, 0.),
                (-b, f, 0.),
                (-w, f, r),
            ])
        }
        ("T Inverted", &[h, b, f, w]) => {
            let (b, w) = (b / 2., w / 2.);
            sharp(&[(-b, 0.), (b, 0.), (b, f), (w, f), (w, h), (-w, h), (-w, f), (-b, f)])
        }
        ("L Shape", &[depth, width, flange, web]) => Angle { depth, width, flange, web },
        ("L Inverted", &[h, b, f, w]) => sharp(&[(0., 0.), (w, 0.), (w, h - f), (b, h - f), (b, h), (0., h)]),
        ("C Shape", &[h, b, top, low, w]) => {
            sharp(&[(0., 0.), (b, 0.), (b, low), (w, low), (w, h - top), (b, h - top), (b, h), (0., h)])
        }
        ("Trapezium", &[h, top, low]) => sharp(&[(-low / 2., 0.), (low / 2., 0.), (top / 2., h), (-top / 2., h)]),
        ("Circular Hollow", &[diameter, wall]) => Pipe { diameter, wall },
        ("Square Hollow", &[side, wall]) => Tube { depth: side, width: side, wall, radius: 0.0 },
        ("Rectangular Hollow", &[depth, width, wall]) => Tube { depth, width, wall, radius: 0.0 },
        ("Parallel Flange Channel", &[depth, width, flange, web, radius]) => {
            Channel { depth, width, flange, web, radius }
        }
        ("Tapered Flange Channel", &[depth, width, flange, web]) => Channel { depth, width, flange, web, radius: 0.0 },
        ("Plain Channel", &[depth, width, wall]) => Channel { depth, width, flange: wall, web: wall, radius: 0.0 },
        ("Equal Angle", &[a, t, root, toe]) => shape("Unequal Angle", &[a, a, t, root, toe])?,
        ("Unequal Angle", &[h, b, t, root, toe]) => {
            polygon(&[(0., 0., 0.), (b, 0., 0.), (b, t, toe.min(t)), (t, t, root), (t, h, toe.min(t)), (0., h, 0.)])
        }
        _ => return None,
    })
}

/// The parameters, each with its symbol if the file gives one.
fn parameters(row: &Row) -> Result<Vec<(Option<String>, f64)>> {
    let named = |(symbol, value): (&String, &Value)| (Some(symbol.clone()), value.clone());
    let listed = |item: Value| match text_of(&item).split_once('=') {
        Some((symbol, value)) => (Some(symbol.trim().into()), value.into()),
        None => (None, item),
    };
    let all: Vec<(Option<String>, Value)> = match row.value(&PARAMETERS) {
        Some(Value::Object(fields)) => {
            fields.values().find_map(Value::as_object).unwrap_or(fields).iter().map(named).collect()
        }
        _ => row.items(&PARAMETERS).into_iter().map(listed).collect(),
    };
    all.into_iter().map(|(symbol, value)| Ok((symbol, row.in_si(&PARAMETERS, &value)?))).collect()
}

/// The values in the order of the symbols. `T` and `t` differ, and the depth goes by several letters.
fn in_order(symbols: &str, given: &[(Option<String>, f64)]) -> Option<Vec<f64>> {
    let (needed, optional) = symbols.split_once('|').unwrap_or((symbols, ""));
    let (count, symbols) =
        (needed.split_whitespace().count(), needed.split_whitespace().chain(optional.split_whitespace()));
    let value = |(index, symbol): (usize, &str)| {
        let is_depth = |symbol: &str| ["h", "d"].contains(&&*symbol.to_lowercase());
        let alike = |own: &str| {
            (own.eq_ignore_ascii_case(symbol) && !symbol.eq_ignore_ascii_case("t"))
                || (is_depth(own) && is_depth(symbol))
        };
        let by_name = |test: &dyn Fn(&str) -> bool| given.iter().find(|(own, _)| own.as_deref().is_some_and(test));
        let found =
            by_name(&|own| own == symbol).or(by_name(&alike)).or(given.get(index).filter(|(own, _)| own.is_none()));
        found.map(|(_, value)| *value).or((index >= count).then_some(0.0))
    };
    symbols.enumerate().map(value).collect::<Option<Vec<f64>>>().filter(|values| values.len() >= given.len())
}

fn read_shape(row: &Row) -> Result<Option<ProfileShape>> {
    let given = parameters(row)?;
    let name = row.text(&SHAPE).filter(|name| !same_word(name, "Unknown") && !same_word(name, "Others"));
    let name = name.or_else(|| {
        in_order("H B", &given).filter(|_| !row.has(&SHAPE) && given.iter().all(|(symbol, _)| symbol.is_some()))?;
        row.assume(&SHAPE, "the shape is not given, and by its parameters it is taken to be rectangular");
        Some("Rectangular".into())
    });
    let known = name.as_ref().and_then(|name| SHAPES.iter().find(|(known, _)| same_word(known, name)));
    let Some(shape) = known.and_then(|(name, symbols)| shape(name, &in_order(symbols, &given)?)) else {
        [&SHAPE, &PARAMETERS].into_iter().for_each(|attribute| row.keep(attribute));
        if let Some(name) = name {
            let message = format!(
                "\"{name}\" with {} parameters is not a shape that Purlin knows, so only stated properties count",
                given.len()
            );
            row.warn(&SHAPE, "not-modelled", message);
        }
        return Ok(None);
    };
    shape.validate().map(|()| Some(shape)).map_err(|error| error.map(|finding| row.at(&PARAMETERS, finding)))
}

/// Tekla gives the type of a section's material in place of its name.
fn read_material(tx: &Transaction, known: &Known, row: &Row) -> Result<Option<Handle<Material>>> {
    known.optional(row, &MATERIAL).or_else(|error| {
        let kind = row.text(&MATERIAL).and_then(|word| meaning(super::material::KINDS, &word));
        let alike: Vec<_> = tx.store().all::<Material>().filter(|material| Some(material.kind) == kind).collect();
        let [only] = alike[..] else { return Err(error) };
        row.assume(
            &MATERIAL,
            format!("the type of a material stands here, and is taken to mean {}", tx.store().label(only)),
        );
        Ok(Some(only.handle()))
    })
}

fn slots(properties: &mut SectionProperties) -> [(&'static Attribute, &mut Option<f64>); 6] {
    let SectionProperties { area, inertia_s, inertia_t, torsion, plastic_s, plastic_t, .. } = properties;
    [(&AREA, area), (&IX, inertia_s), (&IY, inertia_t), (&J, torsion), (&ZX, plastic_s), (&ZY, plastic_t)]
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let mut section = MaterialProfile::default();
    section.material = row.spare(&MATERIAL, read_material(tx, known, row));
    section.profile.shape = row.spare(&PARAMETERS, read_shape(row).inspect_err(|_| row.keep(&SHAPE)));
    slots(&mut section.profile.stated).into_iter().for_each(|(attribute, slot)| *slot = row.unless_zero(attribute));
    let mut own = section.profile.shape.as_ref().map(ProfileShape::plane_properties).unwrap_or_default();
    for ((attribute, stated), (_, own)) in slots(&mut section.profile.stated).into_iter().zip(slots(&mut own)) {
        if let Some(ratio) =
            stated.zip(*own).map(|(stated, own)| stated / own).filter(|ratio| !(0.67..1.5).contains(ratio))
        {
            row.warn(
                attribute,
                "implausible-value",
                format!("this is {ratio:.3} times what the shape gives, and is the value that counts"),
            );
        }
    }
    Ok(tx.add(section)?.entity())
}

/// The name and parameters of a shape that XMI has.
pub(super) fn spell(shape: &ProfileShape) -> Option<(&'static str, Vec<f64>)> {
    use ProfileShape::*;
    Some(match *shape {
        Rectangle { depth, width } => ("Rectangular", vec![depth, width]),
        Circle { diameter } => ("Circular", vec![diameter]),
        Pipe { diameter, wall } => ("Circular Hollow", vec![diameter, wall]),
        Tube { depth, width, wall, .. } => ("Rectangular Hollow", vec![depth, width, wall]),
        I { depth, width, flange, web, radius } => ("I Shape", vec![depth, width, flange, web, radius]),
        Channel { depth, width, flange, web, radius } => {
            ("Parallel Flange Channel", vec![depth, width, flange, web, radius])
        }
        Tee { depth, width, flange, web } => ("T Shape", vec![depth, width, flange, web]),
        Angle { depth, width, flange, web } => ("L Shape", vec![depth, width, flange, web]),
        _ => return None,
    })
}

pub(super) fn write(w: &mut Writer) {
    for section in w.store.all::<MaterialProfile>() {
        let (mut out, profile) = (w.draft(&SECTIONS), &section.profile);
        let (spelt, mut stated) = (profile.shape.as_ref().and_then(spell), profile.stated);
        out.set(&MATERIAL, section.material.and_then(|material| w.key(material)));
        match &spelt {
            Some((name, parameters)) => out.set(&SHAPE, *name).numbers(&PARAMETERS, parameters.iter().copied()),
            None => out.set(&SHAPE, "Others").implied(true).set(&PARAMETERS, "0").implied(true),
        };
        if profile.shape != spelt.and_then(|(name, parameters)| shape(name, &parameters)) {
            stated = profile.properties();
            out.depends_on(&profile.shape);
            w.losses.convert("a shape that XMI lacks is written by its properties", section);
        }
        if stated.inertia_st.is_some_and(|product| product != 0.0) {
            w.losses.lose_behaviour("a product of area", section);
        }
        if profile.designation.as_deref().is_some_and(|own| Some(own) != section.name())
            || profile.stated.warping.is_some()
        {
            w.losses.lose("the designation and the warping constant of a section", section);
        }
        slots(&mut stated).into_iter().for_each(|(attribute, value)| _ = out.number(attribute, *value));
        w.push(out, section.entity(), "CS");
    }
}
