//! Finding what a surface that passes its load on bears on: what is in its floor or within
//! [`NEAR_MISS`], 50 mm, beside it, and lies as near to its plane, is linked to that, or reaches it
//! with its solid. Flat curves have the surface's R and S as their x and y.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Bounds, Curve, Edge, Entity, Handle, NEAR_MISS, Result, SAME_POINT, Store, View,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveSupport, DefinedSurface, LoadPanel, PanelBearing};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{near, spans_within, winding};

use super::carrier::{Carrier, Target};
use super::depth::{Depth, section_corners};
use super::floor::{Floor, is_brace};
use super::layers::{Claim, Claimant, Layers};
use super::linked::linked_edges;
use crate::beam::Side;
use crate::frame::{Built, Frame};
use crate::notes::Notes;
use crate::scope::SurfaceRole;

/// A span of a line that is no longer than this many metres carries nothing.
const SHORTEST_SPAN: f64 = 1e-6;
/// Spans of a line with less than this many metres between them are one.
const SPAN_GAP: f64 = 1e-5;
/// A beam is on an Edge if its middle is within this many metres of that.
const ON_THE_EDGE: f64 = 1e-6;
/// A beam is straight under an Edge if it is within this many metres of it on plan.
const UNDER_THE_EDGE: f64 = 1e-3;
/// How many chords stand for a curved beam.
const CHORDS: u32 = 32;
/// A membrane can carry a surface if the cosine between their planes is below this: if they differ
/// by more than about 25 degrees.
const CROSSWISE: f64 = 0.9;
/// A member may have been meant to carry if at most this many metres of air part it from the plane:
/// enough for purlins over a panel that is drawn through the axes of deep girders.
const DOUBTFUL_AIR: f64 = 0.5;
/// The line of such a member is looked for within this many metres of the floor.
const FURTHEST_LINE: f64 = 1.5;
/// The line of a member whose side touches the boundary is within this many metres of it.
const WIDEST_HALF: f64 = 0.5;
/// An Edge runs along the plane if it rises from it by at most this share of its length.
const ALONG_THE_PLANE: f64 = 0.1;
/// A member that does not carry leaves no doubt if less than this many metres of it, or less than
/// half of a shorter Edge, is at the floor.
const SHORTEST_DOUBT: f64 = 0.3;

/// Where a line has to lie, to carry a floor.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Beside its boundary.
    Boundary,
    /// There, or inside it.
    Anywhere,
}

/// Something straight that would carry, as far as it lies in the floor.
struct Candidate {
    target: Target,
    /// The distances of its ends along a beam, or 0 and 1 between two nodes.
    span: [f64; 2],
    /// Its ends in the model, on the Edge.
    ends: [DVec3; 2],
    /// Where forces act at its ends: on the centroids of a beam, or on the nodes.
    points: [DVec3; 2],
}

/// The spans of a flat line that lie within `reach` of a flat region, as shares of its length.
fn spans_near(line: &Curve, region: &[Curve], reach: Reach) -> Vec<[f64; 2]> {
    // Whether it is near can change only beside a corner, or where it crosses the boundary.
    let mut cuts: Vec<f64> = region
        .iter()
        .map(Curve::start)
        .filter(|corner| line.distance_to(*corner) <= NEAR_MISS)
        .map(|corner| line.closest(corner))
        .collect();
    cuts.extend(spans_within(line, region).into_iter().flatten());
    cuts.extend([0.0, line.length()]);
    cuts.sort_by(f64::total_cmp);
    let is_near = |at: f64| {
        let point = line.point_at(at);
        let is_beside = region
            .iter()
            .any(|side| side.distance_to(point) <= NEAR_MISS);
        is_beside || (reach == Reach::Anywhere && winding(region, point) != 0)
    };
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for &[from, to] in cuts.array_windows() {
        if to - from > SHORTEST_SPAN && [from, 0.5 * (from + to), to].into_iter().all(is_near) {
            match spans.last_mut() {
                Some([_, end]) if from - *end < SPAN_GAP => *end = to,
                _ => spans.push([from, to]),
            }
        }
    }
    spans
        .into_iter()
        .map(|span| span.map(|at| at / line.length()))
        .collect()
}

/// The chords of those beams of a member that lie on the curve of one of its Edges.
fn chords_of_beams(frame: &Frame, member: Entity, edge: &Curve) -> Vec<Candidate> {
    let mut chords = Vec::new();
    for place in frame.beam_places(member) {
        let beam = &frame.beams[place];
        let middle = beam.cut(0.5 * beam.length, Side::After).point;
        if edge.distance_to(middle) < ON_THE_EDGE {
            let count = if beam.is_straight() { 1 } else { CHORDS };
            let distance = |step: u32| beam.length * f64::from(step) / f64::from(count);
            for step in 0..count {
                let span = [distance(step), distance(step + 1)];
                let start = beam.cut(span[0], Side::After);
                let end = beam.cut(span[1], Side::Before);
                chords.push(Candidate {
                    target: Target::Beam(place),
                    span,
                    ends: [start.point, end.point],
                    points: [beam.centroid(&start), beam.centroid(&end)],
                });
            }
        }
    }
    chords
}

/// The search for the carriers of one surface.
struct Search<'a, 'f, 'w> {
    store: Store<'w>,
    built: &'a mut Built<&'f Frame>,
    surface: &'a DefinedSurface<'w>,
    /// The load panel that the surface is, if it is one.
    panel: Option<View<'w, LoadPanel>>,
    /// The flat boundary of its floor.
    region: Vec<Curve>,
    /// Whether it has no stiffness, and so lies on members without being joined to them.
    is_sheeting: bool,
    /// The Edges outside the plane whose beams carry by way of a link.
    linked: HashSet<Handle<Edge>>,
    claimants: Vec<Claimant>,
}

/// The carriers of a surface, which may be that of a load panel, and of the floor that it is in.
/// `is_sheeting` says that the surface has no stiffness.
pub(super) fn find_carriers<'w>(
    built: &mut Built<&Frame>,
    floor: &Floor,
    panel: Option<View<'w, LoadPanel>>,
    surface: &DefinedSurface<'w>,
    is_sheeting: bool,
    notes: &mut Notes,
) -> Result<Vec<Carrier>> {
    let store = surface.sheet.store();
    let region = surface.flat_boundary(&floor.faces)?;
    let outline = region.iter().flat_map(|curve| {
        let places = curve.stations().map(|at| curve.point_at(at));
        places.map(|place| surface.plane().lift(place))
    });
    let bounds = Bounds::around(outline);
    let mut search = Search {
        store,
        built,
        surface,
        panel,
        region,
        is_sheeting,
        linked: HashSet::default(),
        claimants: Vec::new(),
    };
    let on_vertices = panel.is_some_and(|panel| panel.bearing == PanelBearing::Vertices);
    for element in near(store, bounds.grown(NEAR_MISS)) {
        if on_vertices {
            search.try_vertex(element);
        } else if let Some(edge) = store.cast::<Edge>(element) {
            search.try_edge(edge)?;
        }
    }
    if !on_vertices {
        for element in near(store, bounds.grown(FURTHEST_LINE)) {
            if let Some(edge) = store.cast::<Edge>(element) {
                search.try_edge_nearby(edge)?;
            }
        }
    }
    let layers = Layers {
        frame: search.built.frame,
        surface,
        region: &search.region,
    };
    layers.choose(search.claimants, notes)
}

impl Search<'_, '_, '_> {
    /// Makes an element a carrier if it is a Vertex with a node, at a corner of the floor.
    fn try_vertex(&mut self, element: Entity) {
        let Some(node) = self.built.node_at(element) else {
            return;
        };
        let point = self.built.frame.points[node];
        let plane = self.surface.plane();
        let mut corners = self.region.iter().map(|side| plane.lift(side.start()));
        if corners.any(|corner| corner.distance(point) <= NEAR_MISS) {
            let carrier = Carrier {
                target: Target::Nodes([node; 2]),
                ends: [self.surface.place_of(point); 2],
                span: [0.0; 2],
                points: [point; 2],
            };
            self.add(vec![carrier], Claim::InPlane);
        }
    }

    fn add(&mut self, carriers: Vec<Carrier>, claim: Claim) {
        let claimant = |carrier| Claimant { carrier, claim };
        self.claimants.extend(carriers.into_iter().map(claimant));
    }

    /// The first of these elements that is a curve member which can carry.
    fn carrying_member(&self, elements: &[Entity]) -> Option<Entity> {
        // A brace is one by its class, or a member that carries only axial force.
        elements.iter().copied().find(|&element| {
            self.built.frame.has_beams(element)
                && (self.is_listed(element) || !is_brace(self.store, element))
        })
    }

    /// Adds the carriers on an Edge: the beams of the first member on it that can carry, or else
    /// the Edge's nodes, if a surface or a support holds them, or else what it is linked to. An
    /// Edge that strays from the surface's plane has none.
    fn try_edge(&mut self, edge: View<'_, Edge>) -> Result<()> {
        let curve = edge.curve()?;
        let heights = curve.heights(self.surface.plane().origin, self.surface.axes().t());
        // This is the greatest distance of the Edge from the plane, on either side.
        if heights.furthest() > NEAR_MISS {
            return Ok(());
        }
        let frame = self.built.frame;
        let on_edge = self.store.meeting_at(edge);
        let candidates = match self.carrying_member(&on_edge) {
            Some(member) => chords_of_beams(frame, member, &curve),
            None if self.is_held(edge, &on_edge) => self.pieces_of(edge)?,
            None => self.through_links(edge, &on_edge)?,
        };
        let parts = self.parts_in_floor(&candidates, self.reach(&on_edge));
        self.add(parts, Claim::InPlane);
        Ok(())
    }

    /// What carries an Edge of the plane by way of links. Beams straight under or over it take the
    /// load themselves. For a wall, or a beam to one side, it goes to the Edge's own nodes, and the
    /// link takes it on with its moment.
    fn through_links(
        &mut self,
        edge: View<'_, Edge>,
        on_edge: &[Entity],
    ) -> Result<Vec<Candidate>> {
        let plane = self.surface.plane();
        let middle = plane.flatten(edge.curve()?.middle());
        let mut beams = Vec::new();
        let mut is_held = false;
        let mut is_over_a_beam = false;
        for far_edge in linked_edges(self.store, edge.handle(), on_edge, self.surface.axes().t())? {
            let far = self.store.get(far_edge)?;
            let on_far = self.store.meeting_at(far);
            let Some(member) = self.carrying_member(&on_far) else {
                is_held |= self.is_held(far, &on_far);
                continue;
            };
            is_held = true;
            let curve = far.curve()?;
            let flat = plane.flatten_curve(&curve);
            is_over_a_beam |= flat.distance_to(middle) <= UNDER_THE_EDGE;
            beams.push((far_edge, member, curve));
        }
        if is_held && !is_over_a_beam {
            self.linked
                .extend(beams.iter().map(|(far_edge, ..)| *far_edge));
            return self.pieces_of(edge);
        }
        let mut chords = Vec::new();
        for (far_edge, member, curve) in beams {
            // A link has several Edges on each side, and one in the plane carries as it is.
            let heights = curve.heights(plane.origin, self.surface.axes().t());
            if self.linked.insert(far_edge) && heights.furthest() > NEAR_MISS {
                chords.extend(chords_of_beams(self.built.frame, member, &curve));
            }
        }
        Ok(chords)
    }

    /// Adds the claim of the member on an Edge that runs along the floor and is not yet a carrier.
    fn try_edge_nearby(&mut self, edge: View<'_, Edge>) -> Result<()> {
        let curve = edge.curve()?;
        let plane = self.surface.plane();
        let stations = [curve.start(), curve.middle(), curve.end()];
        let [first, middle, last] = stations.map(|point| plane.height(point));
        let rise = first.max(middle).max(last) - first.min(middle).min(last);
        if rise > ALONG_THE_PLANE * curve.length() || self.linked.contains(&edge.handle()) {
            return Ok(());
        }
        let on_edge = self.store.meeting_at(edge);
        let Some(member) = self.carrying_member(&on_edge) else {
            return Ok(());
        };
        let reach = self.reach(&on_edge);
        let chords = chords_of_beams(self.built.frame, member, &curve);
        let parts = self.parts_in_floor(&chords, reach);
        let is_slight = |parts: &[Carrier]| {
            let lengths = parts.iter().map(|part| part.ends[0].distance(part.ends[1]));
            lengths.sum::<f64>() < SHORTEST_DOUBT.min(0.5 * curve.length())
        };
        let is_beside = is_slight(&parts);
        let parts = if is_beside {
            self.faces_at_boundary(member, &curve, chords)?
        } else {
            parts
        };
        let heights = curve.heights(plane.origin, self.surface.axes().t());
        if is_slight(&parts) || (!is_beside && heights.furthest() <= NEAR_MISS) {
            return Ok(());
        }
        let mut air = f64::MIN;
        for point in stations {
            air = air.max(Depth::of(self.surface, member, point)?.air());
        }
        let reaches = air <= NEAR_MISS + SAME_POINT;
        match (is_beside, reaches) {
            (false, _) if air <= DOUBTFUL_AIR && self.is_listed(member) => {
                self.add(parts, Claim::Listed);
            }
            (false, true) if self.is_sheeting => self.add(parts, Claim::Reaches),
            (false, _) if air <= DOUBTFUL_AIR => self.add(parts, Claim::Near),
            (true, true) => self.add(parts, Claim::Near),
            _ => {}
        }
        Ok(())
    }

    /// The parts of the face of a member outside the floor that lie along the floor's boundary.
    /// `chords` are those of its beams on an Edge with this curve.
    fn faces_at_boundary(
        &self,
        member: Entity,
        curve: &Curve,
        mut chords: Vec<Candidate>,
    ) -> Result<Vec<Carrier>> {
        let plane = self.surface.plane();
        let gap = |point: DVec3| {
            let gaps = (self.region.iter()).map(|side| side.distance_to(plane.flatten(point)));
            gaps.fold(f64::MAX, f64::min)
        };
        let middle = curve.middle();
        if gap(middle) > WIDEST_HALF {
            return Ok(Vec::new());
        }
        let corners = section_corners(self.surface, member, middle)?.into_iter();
        let nearest = corners.min_by(|a, b| gap(*a).total_cmp(&gap(*b)));
        let shift = nearest.unwrap_or(middle) - middle;
        for chord in &mut chords {
            chord.ends = chord.ends.map(|end| end + shift);
        }
        Ok(self.parts_in_floor(&chords, Reach::Boundary))
    }

    /// Whether the surface is a panel that names an element as one that carries it.
    fn is_listed(&self, element: Entity) -> bool {
        self.panel.is_some_and(|panel| {
            panel
                .members
                .iter()
                .any(|member| member.entity() == element)
        })
    }

    /// Where an Edge with these elements on it can carry. It can carry only at the boundary if the
    /// surface is a panel that bears on its edges, or a panel that lists members of which none is
    /// on the Edge.
    fn reach(&self, on_edge: &[Entity]) -> Reach {
        let Some(panel) = self.panel else {
            return Reach::Anywhere;
        };
        let is_left_out =
            !panel.members.is_empty() && !on_edge.iter().any(|element| self.is_listed(*element));
        if panel.bearing == PanelBearing::Edges || is_left_out {
            Reach::Boundary
        } else {
            Reach::Anywhere
        }
    }

    /// Whether an Edge has nodes that are held across the surface's plane: by a plate, a membrane
    /// in another plane, or a curve support. `on_edge` are the elements on it.
    fn is_held(&self, edge: View<'_, Edge>, on_edge: &[Entity]) -> bool {
        let is_support = |element: &Entity| self.store.cast::<CurveSupport>(*element).is_some();
        // Only surface members have a role.
        let holds_across = |element: &Entity| match self.built.roles.get(element) {
            Some(SurfaceRole::Plate) => true,
            Some(SurfaceRole::Membrane) => DefinedSurface::of(self.store, *element)
                .is_ok_and(|other| other.axes().t().dot(self.surface.axes().t()).abs() < CROSSWISE),
            Some(SurfaceRole::Passing) => false,
            None => is_support(element),
        };
        on_edge.iter().any(holds_across)
            && (self.built.is_on_meshed_face(edge) || on_edge.iter().any(is_support))
    }

    /// The chords between the nodes of an Edge.
    fn pieces_of(&mut self, edge: View<'_, Edge>) -> Result<Vec<Candidate>> {
        let pieces = self.built.mesh.pieces(self.store, edge.handle().into())?;
        let candidates = pieces.into_iter().map(|piece| {
            let points = piece.nodes.map(|node| self.built.frame.points[node]);
            Candidate {
                target: Target::Nodes(piece.nodes),
                span: [0.0, 1.0],
                ends: points,
                points,
            }
        });
        Ok(candidates.collect())
    }

    /// A carrier for each part of some candidates that is within `reach` of the floor.
    fn parts_in_floor(&self, candidates: &[Candidate], reach: Reach) -> Vec<Carrier> {
        let mut parts = Vec::new();
        for candidate in candidates {
            let [start, end] = candidate.ends.map(|end| self.surface.plane().flatten(end));
            let flat = Curve::line(start, end);
            let [from, to] = candidate.span;
            let [first, second] = candidate.points;
            for shares in spans_near(&flat, &self.region, reach) {
                parts.push(Carrier {
                    target: candidate.target,
                    ends: shares.map(|share| flat.start().lerp(flat.end(), share).truncate()),
                    span: shares.map(|share| from + (to - from) * share),
                    points: match candidate.target {
                        Target::Beam(_) => shares.map(|share| first.lerp(second, share)),
                        Target::Nodes(_) => candidate.points,
                    },
                });
            }
        }
        parts
    }
}
