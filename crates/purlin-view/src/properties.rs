//! What is said of an element when it is clicked, in kN and m.

use glam::DVec3;
use purlin_core::{
    Entity, ExternalIds, Fixities, Fixity, ReleaseAt, Releases, Result, Store, Vertex,
};
use purlin_loads::{
    AxialBehavior, BendingBehavior, CurveLoad, CurveThermalLoad, Force, LoadResistance, PointLoad,
    Resultants, SurfaceLoad, SurfaceThermalLoad, SurfaceVariation,
};
use purlin_structure::{
    CurveMember, CurveSupport, DefinedCurve, DefinedSurface, Offsets, OnStorey, PointSupport,
    RigidZones, Segments, SurfaceMember, SurfaceSupport,
};

fn number(value: f64) -> String {
    let text = format!("{value:.3}");
    Some(text.trim_end_matches('0').trim_end_matches('.'))
        .filter(|text| *text != "-0")
        .unwrap_or("0")
        .into()
}

fn vector(value: DVec3) -> String {
    value.to_array().map(number).join(", ")
}

fn force(value: Force, per: &str) -> String {
    let parts = [(value.force, "kN"), (value.moment, "kNm")]
        .into_iter()
        .filter(|(own, _)| *own != DVec3::ZERO);
    let parts: Vec<String> = parts
        .map(|(own, unit)| format!("{} {unit}{per}", vector(own / 1e3)))
        .collect();
    if parts.is_empty() {
        "0".into()
    } else {
        parts.join("; ")
    }
}

fn fixities(all: Fixities) -> String {
    let names = ["uR", "uS", "uT", "φR", "φS", "φT"];
    let describe = |(fixity, name): (Fixity, &str)| match (fixity, fixity.stiffness()) {
        (Fixity::Fixed, _) => None,
        (Fixity::Released, _) => Some(format!("{name} free")),
        (Fixity::Spring(k), _) => Some(format!("{name} spring {k:.3e} (SI)")),
        (other, _) => Some(format!("{name} {other:?}")),
    };
    let parts: Vec<String> = all
        .to_array()
        .into_iter()
        .zip(names)
        .filter_map(describe)
        .collect();
    if parts.is_empty() {
        "all fixed".into()
    } else {
        parts.join(", ")
    }
}

pub(crate) fn of(
    store: Store<'_>,
    resultants: &mut Resultants,
    entity: Entity,
) -> Result<Vec<(&'static str, String)>> {
    let mut rows = Vec::new();
    let mut row =
        |title: &'static str, text: Option<String>| rows.extend(text.map(|text| (title, text)));
    if let Some(member) = store.cast::<CurveMember>(entity) {
        let (line, section) = (
            DefinedCurve::of(store, member)?,
            member.section.and_then(|own| store.get(own).ok()),
        );
        row(
            "Class",
            (member.class != Default::default()).then(|| format!("{:?}", member.class)),
        );
        row(
            "Section",
            section.map(|own| {
                store.label(own)
                    + &own
                        .profile
                        .designation
                        .as_ref()
                        .map_or(String::new(), |name| format!(" ({name})"))
            }),
        );
        row(
            "Material",
            section
                .and_then(|own| own.material)
                .map(|own| store.label(own)),
        );
        row("Length", Some(number(line.length()) + " m"));
        row("From", Some(vector(line.chain.start())));
        row("To", Some(vector(line.chain.point_at(line.length()))));
        row(
            "Placed by",
            (member.placement != Default::default()).then(|| format!("{:?}", member.placement)),
        );
        row(
            "Offsets S, T",
            member.aspect::<Offsets>().map(|own| {
                [own.start, own.end]
                    .map(|end| format!("{}, {}", number(end.x), number(end.y)))
                    .join(" to ")
                    + " m"
            }),
        );
        row(
            "Rigid zones",
            member.aspect::<RigidZones>().map(|own| {
                format!(
                    "{} and {} m",
                    number(own.start * line.length()),
                    number(own.end * line.length())
                )
            }),
        );
        row(
            "Segments",
            member
                .aspect::<Segments>()
                .map(|own| own.segments.len().to_string()),
        );
    }
    if let Some(member) = store.cast::<SurfaceMember>(entity) {
        let (surface, made_of) = (
            DefinedSurface::of(store, member)?,
            member.body.surface_type.as_ref(),
        );
        let varies = !matches!(made_of, Some(purlin_structure::SurfaceType::Simple { .. }));
        row(
            "Class",
            (member.class != Default::default()).then(|| format!("{:?}", member.class)),
        );
        row(
            if varies {
                "Depth at its origin"
            } else {
                "Thickness"
            },
            made_of.map(|own| number(own.thickness_at(Default::default())) + " m"),
        );
        row(
            "Material",
            made_of
                .and_then(|own| own.material())
                .map(|own| store.label(own)),
        );
        row("Area", Some(number(surface.area()?) + " m²"));
        row("Faces", Some(surface.sheet.faces.len().to_string()));
    }
    for release in store
        .cast::<Releases>(entity)
        .iter()
        .flat_map(|all| &all.value().0)
    {
        let title = match release.at {
            ReleaseAt::Start => "At its start",
            ReleaseAt::End => "At its end",
            ReleaseAt::Vertex(_) => "At a Vertex",
            _ => "Along a line",
        };
        row(title, Some(fixities(release.fixities)));
    }
    row(
        "Axial",
        store
            .cast::<AxialBehavior>(entity)
            .map(|own| format!("{:?}", *own)),
    );
    row(
        "Bending",
        store
            .cast::<BendingBehavior>(entity)
            .map(|own| format!("{:?}", *own)),
    );
    row(
        "Resists",
        store
            .cast::<LoadResistance>(entity)
            .map(|own| format!("{:?}", *own)),
    );
    let vertex = store
        .cast::<PointSupport>(entity)
        .map_or(entity, |own| own.vertex.entity());
    row(
        "At",
        store.cast::<Vertex>(vertex).map(|own| vector(own.point)),
    );
    row(
        "Holds",
        store
            .cast::<PointSupport>(entity)
            .map(|own| own.fixities)
            .or(store.cast::<CurveSupport>(entity).map(|own| own.fixities))
            .map(fixities),
    );
    row(
        "Holds",
        store.cast::<SurfaceSupport>(entity).map(|own| {
            fixities(Fixities {
                translation: own.translation,
                ..Fixities::PINNED
            })
        }),
    );
    let point = store
        .cast::<PointLoad>(entity)
        .map(|own| (own.host, own.system, force(own.value, "")));
    let line = store.cast::<CurveLoad>(entity).map(|own| {
        let mut values: Vec<String> = [0.0, 0.5, 1.0]
            .map(|at| force(own.value.at(at), "/m"))
            .into();
        values.dedup();
        (own.host, own.system, values.join(" to "))
    });
    let area = store.cast::<SurfaceLoad>(entity).map(|own| {
        (
            own.host,
            own.system,
            if let SurfaceVariation::Uniform(value) = own.value {
                force(value, "/m²")
            } else {
                "varies".into()
            },
        )
    });
    if let Some((host, system, value)) = point.or(line).or(area) {
        [
            ("On", store.label(host)),
            ("Value", value),
            ("Axes", format!("{system:?}")),
        ]
        .into_iter()
        .for_each(|(title, text)| row(title, Some(text)));
    }
    row(
        "Top, bottom, left, right",
        store.cast::<CurveThermalLoad>(entity).map(|own| {
            [own.top, own.bottom, own.left, own.right]
                .map(number)
                .join(", ")
                + " K"
        }),
    );
    row(
        "Top, bottom",
        store
            .cast::<SurfaceThermalLoad>(entity)
            .map(|own| [own.top, own.bottom].map(number).join(", ") + " K"),
    );
    if purlin_loads::is_load(store, entity) {
        row(
            "Total",
            Some(resultants.of(entity)?.force)
                .filter(|total| *total != DVec3::ZERO)
                .map(|total| force(Force::new(total), "")),
        );
    }
    row(
        "Storey",
        store.cast::<OnStorey>(entity).map(|own| store.label(own.0)),
    );
    row(
        "Outside id",
        store
            .cast::<ExternalIds>(entity)
            .and_then(|own| own.saf.clone().or(own.xmi.clone()).or(own.ifc.clone())),
    );
    Ok(rows)
}
