//! How a row names a stretch of a member, or of an edge of a surface.

use glam::DVec3;
use purlin_core::internal::tidy;
use purlin_core::{
    Along, Chain, Curve, Entity, Handle, JOIN, Result, SAME_POINT, Transaction, Vertex, Wire, codes,
};
use purlin_exchange::{Words, same_word};
use purlin_loads::internal::stretch_of;
use purlin_structure::{
    CurveMember, InternalEdge, Rib, SurfaceMemberModifier, SurfaceMemberOpening,
};
use purlin_topology::TopologyEdits;

use crate::book::column::{Column, Sheet};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::Convention;
use crate::reader::Known;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineKind {
    Beam,
    Rib,
    Edge,
    Region,
    Opening,
    Internal,
}

pub(super) const LINE_KINDS: Words<LineKind> = &[
    ("On beam", LineKind::Beam),
    ("On rib", LineKind::Rib),
    ("On edge", LineKind::Edge),
    ("On subregion edge", LineKind::Region),
    ("On opening edge", LineKind::Opening),
    ("On internal edge", LineKind::Internal),
];
/// Whether places are distances, and not fractions.
const ABSOLUTE: Words<bool> = &[("Relative", false), ("Absolute", true)];
const FROM_END: Words<bool> = &[("From start", false), ("From end", true)];
/// Whether places count within the span up to the nearest internal node.
const ONE_SPAN: Words<bool> = &[("Full", false), ("Span", true)];

impl LineKind {
    pub(super) fn is_member(self) -> bool {
        matches!(self, Self::Beam | Self::Rib)
    }

    fn column(self) -> &'static Column {
        match self {
            Self::Beam => &MEMBER,
            Self::Rib => &RIB,
            Self::Edge => &SURFACE,
            Self::Region => &EDGE_REGION,
            Self::Opening => &OPENING,
            Self::Internal => &INTERNAL_EDGE,
        }
    }

    pub(super) fn sheet(self) -> &'static Sheet {
        match self {
            Self::Beam => &CURVE_MEMBERS,
            Self::Rib => &RIBS,
            Self::Edge => &SURFACE_MEMBERS,
            Self::Region => &REGIONS,
            Self::Opening => &OPENINGS,
            Self::Internal => &CURVE_EDGES,
        }
    }

    pub(super) fn convention(self, file: Convention) -> Convention {
        if self == Self::Rib {
            file.for_ribs()
        } else {
            file
        }
    }
}

/// A line that a row refers to.
pub(super) struct Target {
    pub(super) kind: LineKind,
    /// The curve member or the surface member.
    pub(super) host: Entity,
    pub(super) chain: Chain,
    joints: Vec<f64>,
}

impl Target {
    /// `side` counts from 0, and is needed for an outline only.
    pub(super) fn of(
        tx: &Transaction,
        known: &Known,
        element: Entity,
        side: Option<usize>,
    ) -> Result<Option<Self>> {
        let store = tx.store();
        if let Some(member) = store.cast::<CurveMember>(element) {
            let kind = if member.aspect::<Rib>().is_some() {
                LineKind::Rib
            } else {
                LineKind::Beam
            };
            let joints = known.joints.get(&element).cloned().unwrap_or_default();
            return Ok(Some(Self {
                kind,
                host: element,
                chain: store.get(member.wire)?.path().chain()?,
                joints,
            }));
        }
        let region = store
            .cast::<SurfaceMemberModifier>(element)
            .map(|region| (LineKind::Region, region.member.entity()));
        let opening = || {
            store
                .cast::<SurfaceMemberOpening>(element)
                .map(|opening| (LineKind::Opening, opening.member.entity()))
        };
        let line = || {
            store
                .cast::<InternalEdge>(element)
                .map(|line| (LineKind::Internal, line.member.entity()))
        };
        let (kind, host) = region
            .or_else(opening)
            .or_else(line)
            .unwrap_or((LineKind::Edge, element));
        let sides = known.sides.get(&element).map_or(&[][..], Vec::as_slice);
        let curves = if kind == LineKind::Internal {
            Some(sides)
        } else {
            side.and_then(|side| sides.get(side..=side))
        };
        Ok(curves
            .and_then(|curves| Chain::new(curves.to_vec()))
            .map(|chain| Self {
                kind,
                host,
                chain,
                joints: Vec::new(),
            }))
    }

    /// `says` is the column that gives the kind; without it, the cells that are filled decide.
    /// Edges count from `base`.
    pub(super) fn read(
        tx: &Transaction,
        known: &Known,
        row: &Row,
        says: Option<&'static Column>,
        base: f64,
    ) -> Result<Self> {
        use LineKind::*;
        let filled = [Beam, Rib, Internal, Region, Opening, Edge]
            .into_iter()
            .find(|kind| row.has(kind.column()));
        let stated = says
            .map(|column| row.choice(column, LINE_KINDS))
            .transpose()?
            .flatten();
        // Version 1.0.5 says "On edge" of internal edges too.
        let kind = stated
            .filter(|kind| *kind != Edge || row.has(&EDGE) || !row.has(&INTERNAL_EDGE))
            .or(filled);
        let kind = row.need(says.unwrap_or(&MEMBER), kind)?;
        let element = known
            .one::<purlin_core::ElementId>(row, kind.column())?
            .entity();
        let number = if kind.is_member() || kind == Internal {
            None
        } else {
            Some(row.need_number(&EDGE)? - base)
        };
        let side = number
            .filter(|number| *number >= 0.0 && number.fract() == 0.0)
            .map(|number| number as usize);
        if kind == Internal {
            row.keep_empty(&SURFACE);
        }
        if !kind.is_member() && kind != Edge {
            row.keep(kind.column());
        }
        let count = known.sides.get(&element).map_or(0, Vec::len);
        Self::of(tx, known, element, side)?.ok_or_else(|| {
            row.bad(
                &EDGE,
                format!("is not one of the {count} edges, which count from {base}"),
            )
            .into()
        })
    }

    /// The distance that a cell gives from the origin, and whether that is the end.
    fn distance(
        &self,
        row: &Row,
        column: &'static Column,
        blank: Option<f64>,
    ) -> Result<(f64, bool)> {
        let (length, from_end, absolute) = (
            self.chain.length(),
            row.form(&ORIGIN, FROM_END)?,
            row.form(&DEFINITION, ABSOLUTE)?,
        );
        let extent = if row.form(&EXTENT, ONE_SPAN)? {
            first_span(length, &self.joints, from_end)
        } else {
            length
        };
        let Some(value) = row.number(column)? else {
            return Ok((extent * row.need(column, blank)?, from_end));
        };
        if !row.has(&DEFINITION) && value != 0.0 {
            row.assume(
                &DEFINITION,
                "it is not said whether places are absolute or relative, and they are taken as \
                 relative",
            );
        }
        let distance = if absolute {
            value
        } else {
            value / column.unit.size(row.table.imperial) * extent
        };
        // A stretch that only runs over the end has a clear meaning, unless its values change along
        // it.
        let varies = row
            .peek(&DISTRIBUTION)
            .is_some_and(|word| !same_word(&word, "Uniform"));
        if std::ptr::eq(column, &END) && absolute && !varies && distance > length + JOIN {
            row.assume(
                column,
                format!(
                    "the end point lies beyond the line, and is taken at its end, {length:.3} m"
                ),
            );
            row.derived(column, purlin_core::Cell::Number(length));
            return Ok((length, from_end));
        }
        if !(-JOIN..=length + JOIN).contains(&distance) {
            return Err(row
                .bad(
                    column,
                    format!("lies beyond the line, which is {length:.3} m long"),
                )
                .into());
        }
        Ok((distance.clamp(0.0, length), from_end))
    }

    /// The cell Position x or Delta x as a fraction from the origin, and whether that is the end.
    pub(super) fn fraction(&self, row: &Row, column: &'static Column) -> Result<(f64, bool)> {
        self.distance(row, column, None)
            .map(|(distance, from_end)| (tidy(distance / self.chain.length()), from_end))
    }

    /// The stretch that a row gives, as rising fractions, and whether the row's first value is at
    /// its end.
    pub(super) fn span(&self, row: &Row) -> Result<([f64; 2], bool)> {
        let ((near, from_end), (far, _)) = (
            self.distance(row, &START, Some(0.0))?,
            self.distance(row, &END, Some(1.0))?,
        );
        if far - near <= 2.0 * SAME_POINT {
            return Err(row.bad(&END, "must lie beyond the start point").into());
        }
        let [near, far] = [near, far].map(|distance| distance / self.chain.length());
        Ok((
            if from_end {
                [1.0 - far, 1.0 - near]
            } else {
                [near, far]
            }
            .map(tidy),
            from_end,
        ))
    }

    pub(super) fn curves(&self, span: [f64; 2]) -> Vec<Curve> {
        stretch_of(&self.chain, span.map(|end| end * self.chain.length()))
    }

    /// The host's Vertex at a fraction of the line. An Edge is split for it unless one is within
    /// the join length.
    pub(super) fn vertex_at(&self, tx: &mut Transaction, fraction: f64) -> Result<Handle<Vertex>> {
        let (store, point) = (
            tx.store(),
            self.chain.point_at(fraction * self.chain.length()),
        );
        let mut nearest: Option<(f64, _, Curve)> = None;
        for edge in store
            .location(self.host)
            .map(|place| store.extent(place))
            .transpose()?
            .unwrap_or_default()
            .edges
        {
            let curve = store.get(edge)?.curve()?;
            nearest = nearest
                .filter(|(gap, ..)| *gap <= curve.distance_to(point))
                .or(Some((curve.distance_to(point), edge, curve)));
        }
        let off = || {
            store
                .error(self.host, codes::BAD_POSITION, "does not reach that place")
                .at(point)
        };
        let (_, edge, curve) = nearest
            .filter(|(gap, ..)| *gap <= 2.0 * JOIN)
            .ok_or_else(off)?;
        let near = |end: DVec3| end.distance(point) <= 0.01 * JOIN;
        match store.get(edge)?.ends() {
            [start, _] if near(curve.start()) || curve.closest(point) <= 2.0 * SAME_POINT => {
                Ok(start)
            }
            [_, end]
                if near(curve.end())
                    || curve.closest(point) >= curve.length() - 2.0 * SAME_POINT =>
            {
                Ok(end)
            }
            _ => Ok(tx
                .split_edge(edge, Along::Distance(curve.closest(point)))?
                .vertex),
        }
    }

    /// A new Wire along the host's Edges between two fractions of the line, in the line's
    /// direction.
    pub(super) fn wire(&self, tx: &mut Transaction, span: [f64; 2]) -> Result<Handle<Wire>> {
        span.into_iter()
            .try_for_each(|end| self.vertex_at(tx, end).map(drop))?;
        let (store, length, mut edges) = (tx.store(), self.chain.length(), Vec::new());
        for edge in store
            .location(self.host)
            .map(|place| store.extent(place))
            .transpose()?
            .unwrap_or_default()
            .edges
        {
            let curve = store.get(edge)?.curve()?;
            let at = self.chain.closest(curve.middle());
            let is_on = |share: &f64| is_on(&self.chain, curve.point_at(share * curve.length()));
            if (span[0]..span[1]).contains(&(at / length)) && [0.0, 0.5, 1.0].iter().all(is_on) {
                let forward = curve
                    .tangent_at(0.5 * curve.length())
                    .dot(self.chain.tangent_at(at))
                    > 0.0;
                edges.push((at, purlin_core::OrientedEdgeAspect { edge, forward }));
            }
        }
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        tx.add(Wire::new(edges.into_iter().map(|(_, used)| used)))
    }
}

fn is_on(chain: &Chain, point: DVec3) -> bool {
    chain.point_at(chain.closest(point)).distance(point) <= JOIN
}

fn first_span(length: f64, joints: &[f64], from_end: bool) -> f64 {
    joints
        .iter()
        .map(|joint| if from_end { length - joint } else { *joint })
        .filter(|reach| *reach > JOIN)
        .fold(length, f64::min)
}

/// A line that has been written, for other rows to refer to.
#[derive(Clone)]
pub(crate) struct Line {
    pub(super) kind: LineKind,
    pub(super) name: String,
    /// The name of the surface member that it is in.
    pub(super) surface: String,
    /// The place of the side, from 0.
    pub(super) index: usize,
    pub(super) chain: Chain,
    /// The distances of its internal nodes.
    pub(super) joints: Vec<f64>,
}

/// A stretch of a path that lies along a line.
pub(super) struct Stretch {
    pub(super) line: Line,
    /// The rising distances along the line.
    pub(super) span: [f64; 2],
    /// The distances along the path.
    pub(super) part: [f64; 2],
    pub(super) reversed: bool,
}

impl Line {
    pub(super) fn all(kind: LineKind, name: &str, surface: &str, sides: &[Curve]) -> Vec<Self> {
        let line = |(index, curves): (usize, &[Curve])| {
            Some(Self {
                kind,
                name: name.into(),
                surface: surface.into(),
                index,
                chain: Chain::new(curves.to_vec())?,
                joints: Vec::new(),
            })
        };
        sides
            .chunks(if kind == LineKind::Internal {
                sides.len().max(1)
            } else {
                1
            })
            .enumerate()
            .filter_map(line)
            .collect()
    }

    /// Writes the cells that name the line. Edges count from `base`.
    pub(super) fn write(&self, out: &mut Out, base: usize) {
        for column in [&MEMBER, &RIB, &EDGE_REGION, &OPENING, &INTERNAL_EDGE, &EDGE] {
            out.blank(column);
        }
        if self.kind.is_member()
            || out
                .kept(&SURFACE)
                .map_or(self.kind != LineKind::Internal, |kept| kept.is_empty())
        {
            out.blank(&SURFACE);
        } else {
            out.text(&SURFACE, &self.surface).implied(true);
        }
        out.text(self.kind.column(), &self.name);
        if !self.kind.is_member() && self.kind != LineKind::Internal {
            out.plain(&EDGE, (self.index + base) as f64);
        }
    }

    /// Writes the cells that say where places count from, in the form that the file had. Returns
    /// whether that is the end, and what writes a distance from there.
    pub(super) fn write_form(
        &self,
        out: &mut Out,
        span: [f64; 2],
    ) -> (bool, impl Fn(&mut Out, &'static Column, f64) + use<>) {
        let (length, from_end, absolute) = (
            self.chain.length(),
            out.kept_form(&ORIGIN, FROM_END),
            out.kept_form(&DEFINITION, ABSOLUTE),
        );
        let (first, reach) = (
            first_span(length, &self.joints, from_end),
            if from_end { length - span[0] } else { span[1] },
        );
        let one_span = out.kept_form(&EXTENT, ONE_SPAN) && reach <= first + SAME_POINT;
        out.form(&ORIGIN, FROM_END, from_end)
            .form(&DEFINITION, ABSOLUTE, absolute)
            .form(&EXTENT, ONE_SPAN, one_span);
        let unit = if absolute {
            1.0
        } else if one_span {
            first
        } else {
            length
        };
        (
            from_end,
            move |out: &mut Out, column: &'static Column, distance: f64| {
                let value = (distance / unit * 1e13).round() / 1e13 + 0.0;
                if absolute {
                    out.number(column, value)
                } else {
                    out.plain(column, value)
                };
            },
        )
    }

    /// Writes a stretch, and returns whether it counts from the end.
    pub(super) fn write_span(&self, out: &mut Out, span: [f64; 2]) -> bool {
        let ((from_end, put), length) = (self.write_form(out, span), self.chain.length());
        let [near, far] = if from_end {
            [length - span[1], length - span[0]]
        } else {
            span
        };
        put(out, &START, near);
        put(out, &END, far);
        if far == length && out.kept_form(&DEFINITION, ABSOLUTE) && out.kept(&END).is_some() {
            out.derived(&END, purlin_core::Cell::Number(length));
        }
        from_end
    }
}

/// Cuts a path into stretches along lines, preferring the line that the carried cells name. A
/// stretch that is along none is an `Err` with its distances.
pub(super) fn locate<'a>(
    lines: impl Iterator<Item = &'a Line>,
    path: &Chain,
    hints: &Out,
) -> Vec<Result<Stretch, [f64; 2]>> {
    let around = |chain: &Chain| {
        chain
            .curves()
            .iter()
            .fold(purlin_core::Bounds::EMPTY, |all, curve| {
                all.union(curve.bounds())
            })
            .grown(JOIN)
    };
    let (reach, length) = (around(path), path.length());
    let mut lines: Vec<&Line> = lines
        .filter(|line| around(&line.chain).meets(reach))
        .collect();
    lines.sort_by_key(|line| {
        hints
            .kept(line.kind.column())
            .is_none_or(|name| name != line.name || line.kind == LineKind::Edge)
    });
    let ends = lines
        .iter()
        .flat_map(|line| [0.0, line.chain.length()].map(|at| line.chain.point_at(at)));
    let mut cuts: Vec<f64> = ends
        .filter(|end| is_on(path, *end))
        .map(|end| path.closest(end))
        .filter(|at| (JOIN..length - JOIN).contains(at))
        .collect();
    cuts.extend([0.0, length]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b <= SAME_POINT);
    let mut found: Vec<Result<Stretch, [f64; 2]>> = Vec::new();
    for &part @ [from, to] in cuts.array_windows() {
        let at = |share: f64| from + (to - from) * share;
        let Some(line) = lines.iter().find(|line| {
            (0..=4).all(|step| is_on(&line.chain, path.point_at(at(f64::from(step) / 4.0))))
        }) else {
            match found.last_mut() {
                Some(Err(last)) => last[1] = to,
                _ => found.push(Err(part)),
            }
            continue;
        };
        // From a point that is not a likely place for a kink, since a closed line has no one place
        // for its ends.
        let (probe, limit) = (at(0.437), line.chain.length());
        let there = line.chain.closest(path.point_at(probe));
        let reversed = line.chain.tangent_at(there).dot(path.tangent_at(probe)) < 0.0;
        let span = if reversed {
            [there - (to - probe), there + (probe - from)]
        } else {
            [there - (probe - from), there + (to - probe)]
        };
        let span = span.map(|end| {
            if end < 10.0 * SAME_POINT {
                0.0
            } else if end > limit - 10.0 * SAME_POINT {
                limit
            } else {
                end
            }
        });
        match found.last_mut() {
            Some(Ok(last))
                if (&last.line.name, last.line.index, last.line.kind)
                    == (&line.name, line.index, line.kind)
                    && (last.span[usize::from(!reversed)] - span[usize::from(reversed)]).abs()
                        <= JOIN =>
            {
                (last.span, last.part[1]) =
                    ([last.span[0].min(span[0]), last.span[1].max(span[1])], to);
            }
            _ => found.push(Ok(Stretch {
                line: (*line).clone(),
                span,
                part,
                reversed,
            })),
        }
    }
    found
}
