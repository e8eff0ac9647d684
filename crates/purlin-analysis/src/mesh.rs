//! Nodes on Vertices, along Edges and in Faces. Each Edge is divided once, so all that shares it
//! conforms.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Curve, Edge, Entity, Face, Finding, Handle, OrientedEdgeAspect, Result, Store, Vertex, View,
    codes,
};
use purlin_structure::internal::Triangulation;
use purlin_structure::{DefinedSurface, SurfaceSupport};
use purlin_topology::internal::{Region, winding};
use smallvec::{SmallVec, smallvec};

use crate::shell::Material;

/// The default side of an element is a member's span over this.
const ELEMENTS_IN_A_SPAN: f64 = 16.0;
/// Past this many nodes, the default mesh is made coarser.
pub(crate) const ORDINARY_NODES: f64 = 150_000.0;
pub(crate) const MAX_NODES: f64 = 1_000_000.0;

/// The part of an Edge between two nodes, in the direction in which the Edge is used.
#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) edge: Handle<Edge>,
    pub(crate) nodes: [usize; 2],
    pub(crate) curve: Curve,
}

/// The triangles of a Face, anticlockwise about its normal.
pub(crate) struct Facets {
    pub(crate) triangles: Vec<[usize; 3]>,
    /// The pieces of its Edges, by their nodes in rising order.
    pub(crate) pieces: HashMap<[usize; 2], Piece>,
}

pub(crate) fn sorted([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// How an Edge is to be divided.
#[derive(Default)]
pub(crate) struct Wish {
    pub(crate) size: Option<f64>,
    /// Distances that need a node.
    pub(crate) cuts: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Mesh {
    pub(crate) points: Vec<DVec3>,
    pub(crate) vertices: HashMap<Entity, usize>,
    pub(crate) wishes: HashMap<Handle<Edge>, Wish>,
    /// The inner nodes of the Edges that have any, with their distances.
    inner: HashMap<Handle<Edge>, Vec<(f64, usize)>>,
    pub(crate) faces: HashMap<Handle<Face>, Facets>,
}

/// The length over which a bedded plate bends, (4D/k)^¼, after Hetényi, Beams on Elastic
/// Foundation.
fn bedded_length(store: Store<'_>, surface: &DefinedSurface, face: View<'_, Face>) -> Option<f64> {
    let beds = face
        .sheets()
        .filter_map(|sheet| store.cast::<SurfaceSupport>(sheet.parent()?));
    let bed: f64 = beds.filter_map(|bed| bed.translation[2].stiffness()).sum();
    let made_of = surface
        .body_at(face.handle())
        .filter(|_| bed > 0.0)?
        .surface_type
        .as_ref()?;
    let thickness = made_of
        .thickness_at(surface.place_of(store.get(face.outer).ok()?.path().chain().ok()?.start()));
    Some((4.0 * Material::of(store, made_of)?.rigidity(thickness) / bed).powf(0.25))
}

/// A sixteenth of the span: of the member's width, of the bays that its Edges and inner Vertices
/// divide it into, or of four times the length over which it bends on its bed.
pub(crate) fn default_size(store: Store<'_>, surface: &DefinedSurface) -> Result<f64> {
    let (mut area, mut weighted) = (0.0, 0.0);
    for used in surface.solid_faces() {
        let face = store.get(used.face)?;
        let (own, around) = (
            face.area()?,
            store.get(face.outer)?.path().chain()?.length(),
        );
        let bays = (1 + face.vertices.len() + face.wires.len()) as f64;
        // A strip has a width of twice its area over its perimeter, and a square of four times.
        let width = 0.25 * (around - (around * around - 16.0 * own).max(0.0).sqrt());
        area += own;
        let span = width.min((own / bays).sqrt()).max(around / 24.0);
        weighted +=
            own * bedded_length(store, surface, face).map_or(span, |length| span.min(4.0 * length));
    }
    Ok(weighted / area / ELEMENTS_IN_A_SPAN)
}

/// About how many nodes an area takes.
pub(crate) fn nodes_for(area: f64, size: f64) -> f64 {
    area / (0.866 * size * size)
}

impl Mesh {
    pub(crate) fn add(&mut self, point: DVec3) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    pub(crate) fn wish_for(&mut self, edge: Handle<Edge>, size: f64) {
        let wish = self.wishes.entry(edge).or_default();
        wish.size = Some(wish.size.map_or(size, |other| other.min(size)));
    }

    pub(crate) fn vertex(&mut self, store: Store<'_>, vertex: Handle<Vertex>) -> Result<usize> {
        if let Some(node) = self.vertices.get(&vertex.entity()) {
            return Ok(*node);
        }
        let node = self.add(store.get(vertex)?.point);
        self.vertices.insert(vertex.entity(), node);
        Ok(node)
    }

    fn divide(&mut self, edge: Handle<Edge>, curve: &Curve) -> Result<()> {
        let Some(Wish { size, mut cuts }) = self.wishes.remove(&edge) else {
            return Ok(());
        };
        let length = curve.length();
        let size = size
            .map(|size| size.min(length / (curve.stations().count() - 1) as f64))
            .unwrap_or(length);
        if length / size + self.points.len() as f64 > 2.0 * MAX_NODES {
            return Err(too_many_nodes().into());
        }
        cuts.retain(|at| *at > 1e-5 && *at < length - 1e-5);
        cuts.extend([0.0, length]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < 1e-6);
        let mut distances = Vec::new();
        for [from, to] in cuts.array_windows() {
            let count = ((to - from) / size - 1e-6).ceil().max(1.0);
            distances
                .extend((0..count as usize).map(|index| from + (to - from) * index as f64 / count));
        }
        let inner = distances
            .into_iter()
            .skip(1)
            .map(|at| (at, self.add(curve.point_at(at))))
            .collect();
        self.inner.insert(edge, inner);
        Ok(())
    }

    /// The pieces of an Edge, which is divided as wished the first time that it is asked for.
    pub(crate) fn pieces(
        &mut self,
        store: Store<'_>,
        used: OrientedEdgeAspect,
    ) -> Result<SmallVec<[Piece; 1]>> {
        let (edge, view) = (used.edge, store.get(used.edge)?);
        let (curve, start, end) = (
            view.curve()?,
            self.vertex(store, view.start)?,
            self.vertex(store, view.end)?,
        );
        self.divide(edge, &curve)?;
        let mut pieces: SmallVec<[Piece; 1]> =
            match self.inner.get(&edge).filter(|inner| !inner.is_empty()) {
                None => smallvec![Piece {
                    edge,
                    nodes: [start, end],
                    curve
                }],
                Some(inner) => {
                    let all = [&[(0.0, start)], &inner[..], &[(curve.length(), end)]].concat();
                    let piece = |[(from, a), (to, b)]: &[(f64, usize); 2]| Piece {
                        edge,
                        nodes: [*a, *b],
                        curve: curve.part(*from, *to),
                    };
                    all.array_windows().map(piece).collect::<SmallVec<_>>()
                }
            };
        if !used.forward {
            pieces.reverse();
            pieces.iter_mut().for_each(|own| {
                *own = Piece {
                    edge,
                    nodes: [own.nodes[1], own.nodes[0]],
                    curve: own.curve.reversed(),
                }
            });
        }
        Ok(pieces)
    }

    pub(crate) fn along(
        &mut self,
        store: Store<'_>,
        edges: &[OrientedEdgeAspect],
    ) -> Result<SmallVec<[Piece; 1]>> {
        let mut all = SmallVec::new();
        for used in edges {
            all.extend(self.pieces(store, *used)?);
        }
        Ok(all)
    }

    /// Fills a Face with nearly equilateral triangles, unless it has some.
    pub(crate) fn fill(&mut self, store: Store<'_>, face: Handle<Face>, size: f64) -> Result<()> {
        if self.faces.contains_key(&face) {
            return Ok(());
        }
        let view = store.get(face)?;
        let (region, refuse) = (Region::of_face(view)?, || {
            view.error(codes::CANNOT_MESH, "is too narrow somewhere for its mesh")
                .hint("try a smaller --mesh-size")
        });
        let (mut triangulation, mut nodes, mut pieces) =
            (Triangulation::default(), Vec::new(), HashMap::default());
        let (mut sides, mut lines) = (Vec::new(), Vec::new());
        let mut number = |triangulation: &mut Triangulation, point: DVec3, node: usize| {
            let number = triangulation.add_point(region.plane.flatten(point).truncate());
            nodes.extend((number == nodes.len()).then_some(node));
            if nodes.get(number) == Some(&node) {
                Ok(number)
            } else {
                Err(purlin_core::Error::from(refuse().at(point)))
            }
        };
        let mut constraints = Vec::new();
        for (index, path) in view.paths()?.into_iter().enumerate() {
            for piece in self.along(store, path.edges())? {
                let [a, b] = piece.nodes.map(|node| self.points[node]);
                let ends = [
                    number(&mut triangulation, a, piece.nodes[0])?,
                    number(&mut triangulation, b, piece.nodes[1])?,
                ];
                let chord = Curve::line(region.plane.flatten(a), region.plane.flatten(b));
                if index <= view.holes.len() {
                    &mut sides
                } else {
                    &mut lines
                }
                .push(chord);
                constraints.push((ends, index <= view.holes.len(), a));
                pieces.insert(sorted(piece.nodes), piece);
            }
        }
        for vertex in &view.vertices {
            let node = self.vertex(store, *vertex)?;
            number(&mut triangulation, self.points[node], node)?;
            lines.push(Curve::line(
                region.plane.flatten(self.points[node]),
                region.plane.flatten(self.points[node]),
            ));
        }
        for (ends, is_side, at) in constraints {
            if !if is_side {
                triangulation.add_side(ends)
            } else {
                triangulation.add_line(ends)
            } {
                return Err(refuse().at(at).into());
            }
        }
        lattice(&region, &sides, &lines, size)
            .into_iter()
            .for_each(|place| _ = triangulation.add_point(place));
        triangulation.improve(64 + 4 * pieces.len(), 1e-3 * size * size);
        let (places, triangles) = triangulation.finish();
        let mut nodes: Vec<Option<usize>> = nodes.into_iter().map(Some).collect();
        nodes.resize(places.len(), None);
        let mut node = |number: usize| {
            *nodes[number]
                .get_or_insert_with(|| self.add(region.plane.lift(places[number].extend(0.0))))
        };
        let triangles = triangles
            .into_iter()
            .map(|corners| corners.map(&mut node))
            .collect();
        self.faces.insert(face, Facets { triangles, pieces });
        Ok(())
    }
}

pub(crate) fn too_many_nodes() -> Finding {
    Finding::error(
        codes::TOO_LARGE,
        format!("the mesh would have more than the limit of {MAX_NODES} nodes"),
    )
    .hint("use a larger --mesh-size")
}

/// The points of a triangular lattice that fits the region's box, where they are inside it and
/// clear of its lines.
fn lattice(region: &Region, sides: &[Curve], lines: &[Curve], size: f64) -> Vec<DVec2> {
    let bounds = region.flat_bounds();
    let extent = (bounds.max - bounds.min).truncate();
    let counts = DVec2::new(
        (extent.x / size - 1e-6).ceil(),
        2.0 * (0.5 * extent.y / (0.866 * size)).round(),
    )
    .max(DVec2::ONE);
    let (step, clearance, mut places) = (
        extent / counts,
        0.49 * (extent.x / counts.x).max(0.5 * size),
        Vec::new(),
    );
    for row in 1..counts.y as usize {
        let y = bounds.min.y + step.y * row as f64;
        let is_near = |line: &&Curve| {
            line.start().y.min(line.end().y) - clearance <= y
                && y <= line.start().y.max(line.end().y) + clearance
        };
        let (sides, lines): (Vec<&Curve>, Vec<&Curve>) = (
            sides.iter().filter(is_near).collect(),
            lines.iter().filter(is_near).collect(),
        );
        let (low, high) = sides
            .iter()
            .map(|side| side.bounds())
            .fold((f64::MAX, f64::MIN), |all, own| {
                (all.0.min(own.min.x), all.1.max(own.max.x))
            });
        let columns = ((low - bounds.min.x) / step.x) as usize
            ..((high - bounds.min.x) / step.x).ceil() as usize;
        for column in columns {
            let place = DVec3::new(
                bounds.min.x + step.x * (column as f64 + 0.5 * (row % 2) as f64),
                y,
                0.0,
            );
            let is_clear = sides
                .iter()
                .chain(&lines)
                .all(|line| line.distance_to(place) > clearance * 1.2);
            places.extend(
                (is_clear && winding(sides.iter().copied(), place) != 0)
                    .then_some(place.truncate()),
            );
        }
    }
    places
}
