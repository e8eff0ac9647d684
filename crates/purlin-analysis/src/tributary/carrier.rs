//! What a surface that passes its load on bears on.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Bounds, Curve, Edge, Entity, Face, Finding, NEAR_MISS, Result, View, codes};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, LoadPanel, PanelBearing};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Region, intersection, near, signed_area, spans_within, winding};

use super::floor::{Floor, is_brace};
use crate::frame::{Built, Frame};
use crate::scope::{Notes, SurfaceRole};

/// The stretches of a beam, each of which gets a linear load of its own.
pub(super) const BINS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Target {
    Beam(usize),
    /// The ends of a piece of a meshed or supported Edge, or one node twice.
    Nodes([usize; 2]),
}

/// Something straight that takes load.
pub(super) struct Carrier {
    pub(super) target: Target,
    /// Along the surface's R and S.
    pub(super) ends: [DVec2; 2],
    /// The distances of those along a beam, or their shares of the way between two nodes.
    pub(super) span: [f64; 2],
    /// Where the forces at `span` act: on the centroids of a beam. For nodes, the nodes.
    pub(super) points: [DVec3; 2],
}

impl Carrier {
    pub(super) fn bins(&self) -> usize {
        if matches!(self.target, Target::Beam(_)) {
            BINS
        } else {
            1
        }
    }

    pub(super) fn at(&self, share: f64) -> DVec2 {
        self.ends[0].lerp(self.ends[1], share)
    }

    /// The distance from a place, and the share of the way along at which it is least.
    pub(super) fn closest(&self, place: DVec2) -> (f64, f64) {
        let along = self.ends[1] - self.ends[0];
        let share =
            ((place - self.ends[0]).dot(along) / along.length_squared().max(1e-18)).clamp(0.0, 1.0);
        ((self.ends[0] + along * share).distance(place), share)
    }

    /// How far along a direction from a place it is met, and the share of the way along it.
    pub(super) fn met(&self, place: DVec2, direction: DVec2) -> Option<(f64, f64)> {
        let (along, between) = (self.ends[1] - self.ends[0], self.ends[0] - place);
        let slant =
            Some(direction.perp_dot(along)).filter(|slant| slant.abs() > 1e-3 * along.length())?;
        let share = between.perp_dot(direction) / slant;
        (-1e-9..=1.0 + 1e-9)
            .contains(&share)
            .then(|| (between.perp_dot(along) / slant, share.clamp(0.0, 1.0)))
    }
}

/// The stretches of a flat line that lie in a region or beside its boundary, as shares of its
/// length.
fn spans_near(line: &Curve, region: &[Curve], only_boundary: bool) -> Vec<[f64; 2]> {
    let corners = region
        .iter()
        .map(Curve::start)
        .filter(|corner| line.distance_to(*corner) <= NEAR_MISS);
    let mut cuts: Vec<f64> = corners
        .map(|corner| line.closest(corner))
        .chain(spans_within(line, region).into_iter().flatten())
        .collect();
    cuts.extend([0.0, line.length()]);
    cuts.sort_by(f64::total_cmp);
    let is_near = |at: f64| {
        region
            .iter()
            .any(|side| side.distance_to(line.point_at(at)) <= NEAR_MISS)
            || (!only_boundary && winding(region, line.point_at(at)) != 0)
    };
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for &[from, to] in cuts.array_windows().filter(|[from, to]| {
        to - from > 1e-6 && [*from, 0.5 * (from + to), *to].into_iter().all(is_near)
    }) {
        match spans.last_mut() {
            Some(last) if from - last[1] < 1e-5 => last[1] = to,
            _ => spans.push([from, to]),
        }
    }
    spans
        .into_iter()
        .map(|span| span.map(|at| at / line.length()))
        .collect()
}

pub(super) fn find(
    built: &mut Built<&Frame>,
    floor: &Floor,
    panel: Option<View<'_, LoadPanel>>,
    surface: &DefinedSurface,
) -> Result<Vec<Carrier>> {
    let store = surface.sheet.store();
    let (region, mut carriers) = (surface.flat_boundary(&floor.faces)?, Vec::new());
    let bearing = panel.map_or(PanelBearing::MembersAndEdges, |panel| panel.bearing);
    let corners = region.iter().flat_map(|curve| {
        curve
            .stations()
            .map(|at| surface.plane().lift(curve.point_at(at)))
    });
    let around = near(store, Bounds::around(corners).grown(NEAR_MISS));
    if bearing == PanelBearing::Vertices {
        for node in around.iter().filter_map(|vertex| built.node_at(*vertex)) {
            let point = built.frame.points[node];
            let is_corner = region
                .iter()
                .any(|side| surface.plane().lift(side.start()).distance(point) <= NEAR_MISS);
            let ends = [surface.place_of(point); 2];
            carriers.extend(is_corner.then_some(Carrier {
                target: Target::Nodes([node; 2]),
                ends,
                span: [0.0; 2],
                points: [point; 2],
            }));
        }
        return Ok(carriers);
    }
    let listed = panel.map_or(&[][..], |panel| &panel.value().members);
    for edge in around
        .into_iter()
        .filter_map(|edge| store.cast::<Edge>(edge))
    {
        let (curve, owners) = (edge.curve()?, store.meeting_at(edge));
        let (low, high) = curve.extent(surface.plane().origin, surface.axes().t());
        if high.max(-low) > NEAR_MISS {
            continue;
        }
        let is_listed = |owner: &Entity| listed.iter().any(|member| member.entity() == *owner);
        let beam = owners.iter().find(|owner| {
            built.frame.beams_of.contains_key(*owner)
                && (is_listed(owner) || !is_brace(store, **owner))
        });
        let only_boundary =
            bearing == PanelBearing::Edges || !(listed.is_empty() || owners.iter().any(is_listed));
        let holds_across = |owner: &Entity| match built.roles.get(owner) {
            Some(SurfaceRole::Membrane) => DefinedSurface::of(store, *owner)
                .is_ok_and(|own| own.axes().t().dot(surface.axes().t()).abs() < 0.9),
            Some(role) => *role == SurfaceRole::Plate,
            None => store.kind(*owner) == "CurveSupport",
        };
        // Each as what it is, its span, and its ends in the model.
        let mut lines = Vec::new();
        if let Some(member) = beam {
            for (index, beam) in built.frame.beams_of[member]
                .clone()
                .map(|index| (index, &built.frame.beams[index]))
            {
                let steps = if beam.is_straight() { 1 } else { 32 };
                for step in (0..steps)
                    .filter(|_| curve.distance_to(beam.cut(0.5 * beam.length, true).point) < 1e-6)
                {
                    let span = [step, step + 1]
                        .map(|step| beam.length * f64::from(step) / f64::from(steps));
                    let cuts = [beam.cut(span[0], true), beam.cut(span[1], false)];
                    lines.push((
                        Target::Beam(index),
                        span,
                        cuts.each_ref().map(|cut| cut.point),
                        cuts.each_ref().map(|cut| beam.centroid(cut)),
                    ));
                }
            }
        } else if owners.iter().any(holds_across)
            && (edge
                .faces()
                .any(|face| built.mesh.faces.contains_key(&face.handle()))
                || owners
                    .iter()
                    .any(|owner| store.kind(*owner) == "CurveSupport"))
        {
            for piece in built.mesh.pieces(store, edge.handle().into())? {
                let points = piece.nodes.map(|node| built.frame.points[node]);
                lines.push((Target::Nodes(piece.nodes), [0.0, 1.0], points, points));
            }
        }
        for (target, [from, to], ends, points) in lines {
            let flat = Curve::line(
                surface.plane().flatten(ends[0]),
                surface.plane().flatten(ends[1]),
            );
            for shares in spans_near(&flat, &region, only_boundary) {
                let (ends, span) = (
                    shares.map(|share| flat.start().lerp(flat.end(), share).truncate()),
                    shares.map(|share| from + (to - from) * share),
                );
                let points = if let Target::Beam(_) = target {
                    shares.map(|share| points[0].lerp(points[1], share))
                } else {
                    points
                };
                carriers.push(Carrier {
                    target,
                    ends,
                    span,
                    points,
                });
            }
        }
    }
    Ok(carriers)
}

/// Notes what looks as if it should take the load, and does not.
pub(super) fn note_bypassed(
    built: &Built<&Frame>,
    host: Entity,
    surface: &DefinedSurface,
    carriers: &[Carrier],
    notes: &mut Notes,
) -> Result<()> {
    let (store, region) = (
        surface.sheet.store(),
        surface.flat_boundary(&surface.sheet.faces)?,
    );
    let listed = store
        .cast::<LoadPanel>(host)
        .filter(|panel| panel.bearing == PanelBearing::MembersAndEdges);
    let bears = |member: Entity| {
        let beams = built
            .frame
            .beams_of
            .get(&member)
            .cloned()
            .unwrap_or_default();
        carriers
            .iter()
            .any(|carrier| matches!(carrier.target, Target::Beam(beam) if beams.contains(&beam)))
    };
    for member in listed
        .iter()
        .flat_map(|panel| &panel.members)
        .filter(|member| !bears(member.entity()))
    {
        notes.unsupported(
            *member,
            "a member that a load panel lists, and that does not lie in it",
            "passes the load to others",
        );
    }
    for vertex in store.extent(surface.sheet)?.vertices {
        let place = surface.place_of(store.get(vertex)?.point);
        let is_prop = |owner: &Entity| {
            store.kind(*owner) == "PointSupport"
                || (built.frame.beams_of.contains_key(owner) && !bears(*owner))
        };
        if carriers
            .iter()
            .all(|carrier| carrier.closest(place).0 > NEAR_MISS)
        {
            let message = "these hold a one-way slab, a panel or cladding only at a point, and \
                           take none of its load";
            let finding = Finding::warning(codes::ASSUMED, message)
                .hint("give it a beam there, or let it bend both ways");
            store
                .meeting_at(vertex)
                .into_iter()
                .filter(is_prop)
                .for_each(|prop| notes.add(finding.clone(), prop));
        }
    }
    let corners = region
        .iter()
        .map(|curve| surface.plane().lift(curve.start()));
    let faces = near(store, Bounds::around(corners).grown(NEAR_MISS))
        .into_iter()
        .filter_map(|own| store.cast::<Face>(own));
    let is_plate = |face: &View<'_, Face>| {
        let owners = store.meeting_at(*face);
        built.mesh.faces.contains_key(&face.handle())
            && owners
                .iter()
                .any(|own| built.roles.get(own) == Some(&SurfaceRole::Plate))
    };
    for face in faces.filter(is_plate) {
        let own = Region::of_face(face)?;
        let sides = own
            .boundary
            .iter()
            .map(|side| own.plane.lift_curve(side))
            .collect::<Result<Vec<_>>>()?;
        let turned = own.plane.normal().dot(surface.axes().t()) < 0.0;
        let flat = |side: &Curve| {
            surface.plane().flatten_curve(&if turned {
                side.reversed()
            } else {
                side.clone()
            })
        };
        if sides
            .iter()
            .all(|side| surface.plane().height(side.start()).abs() <= NEAR_MISS)
            && signed_area(&intersection(
                &sides.iter().map(flat).collect::<Vec<_>>(),
                &region,
            )) > 0.01 * face.area()?
        {
            notes.unsupported(
                host,
                "a load panel or cladding that lies on a slab or a wall",
                "passes its load to the edges of that",
            );
        }
    }
    Ok(())
}
