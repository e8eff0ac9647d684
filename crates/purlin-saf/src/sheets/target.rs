//! Reading which line a row refers to, and which place or stretch of it.
//!
//! The join length, `JOIN`, is 1 mm, and is also the gap that `is_on` allows. `SAME_POINT` is 1 µm.

use glam::DVec3;
use purlin_core::internal::round_fraction;
use purlin_core::{
    Along, Cell, Chain, Curve, Edge, Entity, Extent, Finding, Handle, JOIN, Measure,
    OrientedEdgeAspect, Result, SAME_POINT, Store, Transaction, Vertex, Wire, codes,
};
use purlin_exchange::{Laid, same_word};
use purlin_loads::internal::stretch_of;
use purlin_structure::{
    CurveMember, InternalEdge, Rib, SurfaceMemberModifier, SurfaceMemberOpening,
};
use purlin_topology::TopologyEdits;

use super::line::{
    ABSOLUTE, FROM_END, FirstEdge, LINE_KINDS, LineKind, ONE_SPAN, first_span, is_on,
};
use crate::book::column::Column;
use crate::book::row::Row;
use crate::columns::{
    DEFINITION, DISTRIBUTION, EDGE, END, EXTENT, INTERNAL_EDGE, MEMBER, ORIGIN, START, SURFACE,
};
use crate::registry::Registry;

/// How far a place on a line may be from its host's Edges, in m: the line and the Edges may each
/// stray by the join length.
const MAX_GAP: f64 = 2.0 * JOIN;
/// A place this near to a Vertex, in m, is taken to be at it.
const AT_VERTEX: f64 = 0.01 * JOIN;
/// No stretch, and no piece of a split Edge, is as short as this, in m.
const TOO_SHORT: f64 = 2.0 * SAME_POINT;

/// What is said of a row on a side that a repair has taken away.
const SIDE_IS_GONE: &str =
    "nothing is left of this edge once its outline is repaired, so the row is left out";

/// The part of a stretch that is on one member.
pub(super) struct Share {
    pub(super) host: Entity,
    /// Its ends as rising fractions of the line.
    pub(super) fractions: [f64; 2],
}

/// A line that a row refers to: a member, an internal edge, or one side of an outline.
pub(super) struct Target {
    pub(super) kind: LineKind,
    /// The curve member or the surface member.
    pub(super) host: Entity,
    /// The host, or all the facets of the surface that it is one of.
    hosts: Vec<Entity>,
    pub(super) chain: Chain,
    /// The distances of its internal nodes from its start, in m.
    joints: Vec<f64>,
}

/// A place on a line as a row gives it.
pub(super) struct Position {
    /// The fraction of the line's length, from the row's origin.
    pub(super) fraction: f64,
    /// Whether the row's origin is the end of the line.
    pub(super) from_end: bool,
    /// What it keeps when the line gets longer or shorter.
    pub(super) measure: Measure,
}

/// A stretch of a line that a row gives.
pub(super) struct Span {
    /// Its ends as rising fractions of the line's length, from the line's start.
    pub(super) fractions: [f64; 2],
    /// Whether the row counts from the end, so that its first value is at the higher fraction.
    pub(super) from_end: bool,
    /// What it keeps when the line gets longer or shorter.
    pub(super) measure: Measure,
}

/// How a row measures places on its line.
#[derive(Clone, Copy)]
struct Ruler {
    from_end: bool,
    /// Whether places are distances, and not fractions.
    absolute: bool,
    /// The length that a fraction of 1 stands for, in m.
    extent: f64,
}

impl Ruler {
    fn measure(self) -> Measure {
        match (self.absolute, self.from_end) {
            (false, _) => Measure::Fraction,
            (true, false) => Measure::FromStart,
            (true, true) => Measure::FromEnd,
        }
    }
}

impl Target {
    /// The line of an element. For a surface member, a region or an opening, `side` is the index of
    /// one side of its outline, from 0, and `None` is returned if there is no such side. For a
    /// curve member or an internal edge, `side` is ignored.
    pub(super) fn of(
        tx: &Transaction,
        registry: &Registry,
        element: Entity,
        side: Option<usize>,
    ) -> Result<Option<Self>> {
        let store = tx.store();
        if let Some(member) = store.cast::<CurveMember>(element) {
            let is_rib = member.aspect::<Rib>().is_some();
            return Ok(Some(Self {
                kind: if is_rib {
                    LineKind::Rib
                } else {
                    LineKind::Beam
                },
                host: element,
                hosts: vec![element],
                chain: store.get(member.wire)?.path().chain()?,
                joints: registry.joints.get(&element).cloned().unwrap_or_default(),
            }));
        }
        let (kind, host) = kind_and_surface_of(store, element);
        // The registry has the sides in the order in which the element's row lists them.
        let sides = registry.sides.get(&element).map_or(&[][..], Vec::as_slice);
        let curves = if kind == LineKind::Internal {
            Some(sides)
        } else if let Some(listed) = registry.listed_sides.get(&element) {
            match side.and_then(|side| listed.get(side)) {
                Some(Some(curve)) => Some(std::slice::from_ref(curve)),
                Some(None) => return Err(Finding::warning(codes::REPAIRED, SIDE_IS_GONE).into()),
                None => None,
            }
        } else {
            side.and_then(|side| sides.get(side..=side))
        };
        let chain = curves.and_then(|curves| Chain::new(curves.to_vec()));
        Ok(chain.map(|chain| Self {
            kind,
            host,
            hosts: registry.facets_with(host).unwrap_or_else(|| vec![host]),
            chain,
            joints: Vec::new(),
        }))
    }

    /// The line that a row names. `kind_column` is the one that gives its kind, if the sheet has
    /// one, and `first_edge` the number that the sheet gives to the first side of an outline.
    pub(super) fn read(
        tx: &Transaction,
        registry: &Registry,
        row: &Row,
        kind_column: Option<&'static Column>,
        first_edge: FirstEdge,
    ) -> Result<Self> {
        let kind = read_kind(row, kind_column)?;
        let element = registry.entity(row, kind.column())?;
        let base = first_edge.number();
        // An illegal number leaves this `None`, which is refused below.
        let mut side = None;
        if kind.is_side_of_outline() {
            let index = row.need_number(&EDGE)? - base as f64;
            if index >= 0.0 && index.fract() == 0.0 {
                side = Some(index as usize);
            }
        }
        if kind == LineKind::Internal {
            // An export would otherwise name the surface where the file did not.
            row.keep_empty(&SURFACE);
        }
        // Several regions, openings and internal edges can run along one Edge, so an export needs
        // to know which was meant.
        if matches!(
            kind,
            LineKind::Region | LineKind::Opening | LineKind::Internal
        ) {
            row.keep(kind.column());
        }
        Self::of(tx, registry, element, side)?.ok_or_else(|| {
            let listed = registry.listed_sides.get(&element).map(Vec::len);
            let count = listed
                .or(registry.sides.get(&element).map(Vec::len))
                .unwrap_or(0);
            let complaint = format!("is not one of the {count} edges, which count from {base}");
            row.bad(&EDGE, complaint).into()
        })
    }

    /// Reads the cells Origin, Coordinate definition and Extent.
    fn read_ruler(&self, row: &Row) -> Result<Ruler> {
        let length = self.chain.length();
        // Empty cells mean from the start, relative, and the full length. The extent Span reaches
        // from the origin to the nearest internal node.
        let from_end = row.form(&ORIGIN, FROM_END)?;
        let absolute = row.form(&DEFINITION, ABSOLUTE)?;
        let extent = if row.form(&EXTENT, ONE_SPAN)? {
            first_span(length, &self.joints, from_end)
        } else {
            length
        };
        Ok(Ruler {
            from_end,
            absolute,
            extent,
        })
    }

    /// The distance from the row's origin that a cell gives, in m. An empty cell means the fraction
    /// `if_empty` of the extent, and is an error without one. A place may lie beyond the line by
    /// the join length, and is then at its end.
    fn read_distance(
        &self,
        row: &Row,
        ruler: Ruler,
        column: &'static Column,
        if_empty: Option<f64>,
    ) -> Result<f64> {
        let length = self.chain.length();
        let Some(value) = row.number(column)? else {
            return Ok(ruler.extent * row.need(column, if_empty)?);
        };
        if !row.has(&DEFINITION) && value != 0.0 {
            row.assume(
                &DEFINITION,
                "it is not said whether places are absolute or relative, and they are taken as \
                 relative",
            );
        }
        let distance = if ruler.absolute {
            value
        } else {
            // The fraction has been converted as if it were a length, which is undone here.
            value / column.unit.size(row.table.imperial) * ruler.extent
        };
        // A stretch that only runs over the end has a clear meaning, unless its values change along
        // it.
        let varies = row
            .peek(&DISTRIBUTION)
            .is_some_and(|word| !same_word(&word, "Uniform"));
        if column.is(&END) && ruler.absolute && !varies && distance > length + JOIN {
            let message = format!(
                "the end point lies beyond the line, and is taken at its end, {length:.3} m"
            );
            row.assume(column, message);
            // This carries the cell along, so that an export writes the file's end point again.
            row.derived(column, Cell::Number(length));
            return Ok(length);
        }
        if !(-JOIN..=length + JOIN).contains(&distance) {
            let complaint = format!("lies beyond the line, which is {length:.3} m long");
            return Err(row.bad(column, complaint).into());
        }
        Ok(distance.clamp(0.0, length))
    }

    /// Reads the cell Position x or Delta x, which must be filled.
    pub(super) fn read_position(&self, row: &Row, column: &'static Column) -> Result<Position> {
        let ruler = self.read_ruler(row)?;
        let distance = self.read_distance(row, ruler, column, None)?;
        Ok(Position {
            fraction: round_fraction(distance / self.chain.length()),
            from_end: ruler.from_end,
            measure: ruler.measure(),
        })
    }

    /// Reads the cells Start point and End point. Empty ones mean the whole extent.
    pub(super) fn read_span(&self, row: &Row) -> Result<Span> {
        let ruler = self.read_ruler(row)?;
        let near = self.read_distance(row, ruler, &START, Some(0.0))?;
        let far = self.read_distance(row, ruler, &END, Some(1.0))?;
        if far - near <= TOO_SHORT {
            return Err(row.bad(&END, "must lie beyond the start point").into());
        }
        let [near, far] = [near, far].map(|distance| distance / self.chain.length());
        let fractions = if ruler.from_end {
            [1.0 - far, 1.0 - near]
        } else {
            [near, far]
        };
        Ok(Span {
            fractions: fractions.map(round_fraction),
            from_end: ruler.from_end,
            measure: ruler.measure(),
        })
    }

    /// The curves between two fractions of the line.
    pub(super) fn curves(&self, fractions: [f64; 2]) -> Vec<Curve> {
        stretch_of(&self.chain, fractions.map(|end| end * self.chain.length()))
    }

    /// All Edges of the host, those inside a surface included. A member always has a Wire or a
    /// Sheet as its location.
    fn host_edges(&self, store: Store<'_>) -> Result<impl Iterator<Item = Handle<Edge>> + use<>> {
        let mut extent = Extent::default();
        for place in self.hosts.iter().filter_map(|host| store.location(*host)) {
            extent.add(store, place)?;
        }
        Ok(extent.edges.into_iter())
    }

    /// A stretch as its parts on the facets of its surface, in the line's direction. On any other
    /// host it is one part.
    pub(super) fn shares(&self, store: Store<'_>, [from, to]: [f64; 2]) -> Result<Vec<Share>> {
        if let [host] = self.hosts[..] {
            return Ok(vec![Share {
                host,
                fractions: [from, to],
            }]);
        }
        let mut shares: Vec<Share> = Vec::new();
        let mut reached = from;
        for curve in self.curves([from, to]) {
            let start = reached;
            let end = (start + curve.length() / self.chain.length()).min(to);
            let laid = Laid::along(store, &self.hosts, &[curve])?;
            let laid_length: f64 = laid.iter().map(|stretch| stretch.curve.length()).sum();
            for stretch in laid {
                let next = (reached + (end - start) * stretch.curve.length() / laid_length).min(to);
                match shares.last_mut() {
                    Some(last) if last.host == stretch.facet => last.fractions[1] = next,
                    _ => shares.push(Share {
                        host: stretch.facet,
                        fractions: [reached, next],
                    }),
                }
                reached = next;
            }
        }
        match shares.last_mut() {
            Some(last) => last.fractions[1] = to,
            None => shares.push(Share {
                host: self.host,
                fractions: [from, to],
            }),
        }
        Ok(shares)
    }

    /// The host's Edge that is nearest to a point, and its curve. Of equally near ones it is the
    /// first. `None` if none is within [`MAX_GAP`].
    fn edge_near(&self, store: Store<'_>, point: DVec3) -> Result<Option<(Handle<Edge>, Curve)>> {
        let mut nearest = None;
        let mut least_gap = f64::INFINITY;
        for edge in self.host_edges(store)? {
            let curve = store.get(edge)?.curve()?;
            let gap = curve.distance_to(point);
            let is_beaten = nearest.is_some() && least_gap <= gap;
            if !is_beaten {
                nearest = Some((edge, curve));
                least_gap = gap;
            }
        }
        Ok(if least_gap <= MAX_GAP { nearest } else { None })
    }

    /// The host's Vertex at a fraction of the line. An Edge is split for it unless one is there.
    pub(super) fn vertex_at(&self, tx: &mut Transaction, fraction: f64) -> Result<Handle<Vertex>> {
        let store = tx.store();
        let point = self.chain.point_at(fraction * self.chain.length());
        let Some((edge, curve)) = self.edge_near(store, point)? else {
            let finding = store.error(self.host, codes::BAD_POSITION, "does not reach that place");
            return Err(finding.at(point).into());
        };
        let [start, end] = store.get(edge)?.ends();
        let along = curve.closest(point);
        if curve.start().distance(point) <= AT_VERTEX || along <= TOO_SHORT {
            Ok(start)
        } else if curve.end().distance(point) <= AT_VERTEX || along >= curve.length() - TOO_SHORT {
            Ok(end)
        } else {
            Ok(tx.split_edge(edge, Along::Distance(along))?.vertex)
        }
    }

    /// A new Wire along the host's Edges between two fractions of the line, in the line's
    /// direction. Edges are split at both fractions, so that each is wholly in or out.
    pub(super) fn wire(&self, tx: &mut Transaction, [from, to]: [f64; 2]) -> Result<Handle<Wire>> {
        self.vertex_at(tx, from)?;
        self.vertex_at(tx, to)?;
        let store = tx.store();
        let length = self.chain.length();
        let mut edges = Vec::new();
        for edge in self.host_edges(store)? {
            let curve = store.get(edge)?.curve()?;
            let distance = self.chain.closest(curve.middle());
            let is_on_line =
                |share: f64| is_on(&self.chain, curve.point_at(share * curve.length()));
            if (from..to).contains(&(distance / length))
                && [0.0, 0.5, 1.0].into_iter().all(is_on_line)
            {
                let tangent = curve.tangent_at(0.5 * curve.length());
                let forward = tangent.dot(self.chain.tangent_at(distance)) > 0.0;
                edges.push((distance, OrientedEdgeAspect { edge, forward }));
            }
        }
        edges.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        tx.add(Wire::new(edges.into_iter().map(|(_, used)| used)))
    }
}

/// For a surface member, or a region, an opening or an internal edge in one: the kind of its lines,
/// and the surface member itself.
fn kind_and_surface_of(store: Store<'_>, element: Entity) -> (LineKind, Entity) {
    if let Some(region) = store.cast::<SurfaceMemberModifier>(element) {
        (LineKind::Region, region.member.entity())
    } else if let Some(opening) = store.cast::<SurfaceMemberOpening>(element) {
        (LineKind::Opening, opening.member.entity())
    } else if let Some(line) = store.cast::<InternalEdge>(element) {
        (LineKind::Internal, line.member.entity())
    } else {
        (LineKind::Edge, element)
    }
}

/// The kind of line that a row states, or else the kind whose cell is filled.
fn read_kind(row: &Row, kind_column: Option<&'static Column>) -> Result<LineKind> {
    if let Some(column) = kind_column
        && let Some(stated) = row.choice(column, LINE_KINDS)?
    {
        // Version 1.0.5 says "On edge" of internal edges too.
        let means_internal = stated == LineKind::Edge && !row.has(&EDGE) && row.has(&INTERNAL_EDGE);
        if !means_internal {
            return Ok(stated);
        }
    }
    // A surface is last, since the rows of what lies in it may name it too.
    let by_precedence = [
        LineKind::Beam,
        LineKind::Rib,
        LineKind::Internal,
        LineKind::Region,
        LineKind::Opening,
        LineKind::Edge,
    ];
    let filled = by_precedence
        .into_iter()
        .find(|kind| row.has(kind.column()));
    row.need(kind_column.unwrap_or(&MEMBER), filled)
}
