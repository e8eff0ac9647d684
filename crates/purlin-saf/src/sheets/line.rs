//! The kinds of line that a row can refer to, and writing a stretch of one.
//!
//! Places within `SAME_POINT`, 1 µm, are the same. The join length, `JOIN`, is 1 mm. `kept` gives a
//! cell that was carried along from the file, which is written again unless something is put in its
//! column. `kept_form` gives the meaning of such a cell, or of the first word if there is none.

use glam::DVec3;
use purlin_core::{Bounds, Cell, Chain, Curve, JOIN, Measure, Result, SAME_POINT};
use purlin_exchange::Words;

use crate::book::column::{Column, Sheet};
use crate::book::out_row::OutRow;
use crate::columns::{
    CURVE_EDGES, CURVE_MEMBERS, DEFINITION, EDGE, EDGE_REGION, END, EXTENT, INTERNAL_EDGE, MEMBER,
    OPENING, OPENINGS, ORIGIN, REGIONS, RIB, RIBS, START, SURFACE, SURFACE_MEMBERS,
};
use crate::convention::Convention;

/// Places are written to 13 decimals, which takes the rounding off a ratio of lengths.
const PLACE_STEPS: f64 = 1e13;
/// A stretch that ends this near to an end of its line, in m, is written as ending there.
const AT_END: f64 = 10.0 * SAME_POINT;
/// The share of a stretch at which it is compared with its line: not a likely place for a kink.
const PROBE_SHARE: f64 = 0.437;

/// What a line belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineKind {
    Beam,
    Rib,
    /// A side of a surface member.
    Edge,
    /// A side of a region.
    Region,
    /// A side of an opening.
    Opening,
    /// A whole internal edge.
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
pub(super) const ABSOLUTE: Words<bool> = &[("Relative", false), ("Absolute", true)];
pub(super) const FROM_END: Words<bool> = &[("From start", false), ("From end", true)];
/// Whether places count within the span up to the nearest internal node.
pub(super) const ONE_SPAN: Words<bool> = &[("Full", false), ("Span", true)];

/// The number that a sheet gives to the first side of an outline.
#[derive(Clone, Copy)]
pub(super) enum FirstEdge {
    Zero,
    One,
}

impl FirstEdge {
    pub(super) fn number(self) -> usize {
        match self {
            Self::Zero => 0,
            Self::One => 1,
        }
    }
}

impl LineKind {
    pub(super) fn is_member(self) -> bool {
        matches!(self, Self::Beam | Self::Rib)
    }

    /// Whether a row needs the number of an edge to name such a line.
    pub(super) fn is_side_of_outline(self) -> bool {
        matches!(self, Self::Edge | Self::Region | Self::Opening)
    }

    /// The column that names what such a line belongs to.
    pub(super) fn column(self) -> &'static Column {
        match self {
            Self::Beam => &MEMBER,
            Self::Rib => &RIB,
            Self::Edge => &SURFACE,
            Self::Region => &EDGE_REGION,
            Self::Opening => &OPENING,
            Self::Internal => &INTERNAL_EDGE,
        }
    }

    /// The sheet of what such a line belongs to.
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

    /// The convention of such a line's local axes, given the file's.
    pub(super) fn convention(self, file: Convention) -> Convention {
        if self == Self::Rib {
            file.for_ribs()
        } else {
            file
        }
    }
}

/// Whether a point is within the join length of a chain.
pub(super) fn is_on(chain: &Chain, point: DVec3) -> bool {
    chain.point_at(chain.closest(point)).distance(point) <= JOIN
}

/// The distance from the start of a line, or from its end, to the nearest internal node that is not
/// at that end. Without one it is the whole length. `joints` are distances from the start.
pub(super) fn first_span(length: f64, joints: &[f64], from_end: bool) -> f64 {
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
    /// The name of the row that it belongs to.
    pub(super) name: String,
    /// The name of the surface member that it is in.
    pub(super) surface: String,
    /// The place of the side, from 0.
    pub(super) index: usize,
    pub(super) chain: Chain,
    /// The distances of its internal nodes from its start, in m.
    pub(super) joints: Vec<f64>,
}

/// How the places of one row are written.
pub(super) struct PlaceForm {
    /// Whether they count from the end of the line.
    pub(super) from_end: bool,
    /// Whether they are distances, and not fractions.
    absolute: bool,
    /// The length in m that a value of 1 stands for.
    unit: f64,
}

impl PlaceForm {
    /// Writes a distance in m from the row's origin.
    pub(super) fn put(&self, out: &mut OutRow, column: &'static Column, distance: f64) {
        let value = (distance / self.unit * PLACE_STEPS).round() / PLACE_STEPS + 0.0;
        if self.absolute {
            out.number(column, value);
        } else {
            out.unitless(column, value);
        }
    }
}

impl Line {
    /// The lines of a row in a surface: one for an internal edge, and else one for each side.
    pub(super) fn all(kind: LineKind, name: &str, surface: &str, sides: &[Curve]) -> Vec<Self> {
        let sides_per_line = if kind == LineKind::Internal {
            sides.len().max(1)
        } else {
            1
        };
        // A chain fails only without curves, and no chunk is empty, so no line is dropped.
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
            .chunks(sides_per_line)
            .enumerate()
            .filter_map(line)
            .collect()
    }

    /// Whether the same cells name both lines.
    fn is_same_as(&self, other: &Self) -> bool {
        self.name == other.name && self.index == other.index && self.kind == other.kind
    }

    /// Writes the cells that name the line.
    pub(super) fn write(&self, out: &mut OutRow, first_edge: FirstEdge) {
        for column in [&MEMBER, &RIB, &EDGE_REGION, &OPENING, &INTERNAL_EDGE, &EDGE] {
            out.blank(column);
        }
        // The surface that the line is in is named if a cell that names one is carried. If none is
        // carried, not even an empty one, it is named only for an internal edge.
        let names_surface = match out.kept(&SURFACE) {
            Some(kept) => !kept.is_empty(),
            None => self.kind == LineKind::Internal,
        };
        if names_surface && !self.kind.is_member() {
            // An implied cell is written only if the sheet has its column already.
            out.text(&SURFACE, &self.surface).implied();
        } else {
            out.blank(&SURFACE);
        }
        out.text(self.kind.column(), &self.name);
        if self.kind.is_side_of_outline() {
            out.unitless(&EDGE, (self.index + first_edge.number()) as f64);
        }
    }

    /// Writes the cells that say how places are measured, for places between two rising distances
    /// from the line's start. They keep the form that the file had, except that the extent Span
    /// gives way to Full if a place lies beyond that span, and that places which keep their
    /// distance from an end are absolute from that end.
    pub(super) fn write_form(
        &self,
        out: &mut OutRow,
        [from, to]: [f64; 2],
        measure: Measure,
    ) -> PlaceForm {
        let length = self.chain.length();
        let from_end = match measure {
            Measure::Fraction => out.kept_form(&ORIGIN, FROM_END),
            _ => measure == Measure::FromEnd,
        };
        let absolute = measure != Measure::Fraction || out.kept_form(&DEFINITION, ABSOLUTE);
        let span_length = first_span(length, &self.joints, from_end);
        let reach = if from_end { length - from } else { to };
        let one_span = out.kept_form(&EXTENT, ONE_SPAN) && reach <= span_length + SAME_POINT;
        out.form(&ORIGIN, FROM_END, from_end)
            .form(&DEFINITION, ABSOLUTE, absolute)
            .form(&EXTENT, ONE_SPAN, one_span);
        let unit = if absolute {
            1.0
        } else if one_span {
            span_length
        } else {
            length
        };
        PlaceForm {
            from_end,
            absolute,
            unit,
        }
    }

    /// Writes the stretch between two rising distances from the line's start.
    pub(super) fn write_span(
        &self,
        out: &mut OutRow,
        [from, to]: [f64; 2],
        measure: Measure,
    ) -> PlaceForm {
        let form = self.write_form(out, [from, to], measure);
        let length = self.chain.length();
        let [near, far] = if form.from_end {
            [length - to, length - from]
        } else {
            [from, to]
        };
        form.put(out, &START, near);
        form.put(out, &END, far);
        // An end point that the file had beyond the line stays there.
        if far == length && form.absolute && out.kept(&END).is_some() {
            // `derived` leaves the file's cell if reading noted this same length for it.
            out.derived(&END, Cell::Number(length));
        }
        form
    }
}

/// A stretch of a path that lies along a line.
pub(super) struct Stretch {
    pub(super) line: Line,
    /// The rising distances of its ends along the line, in m.
    pub(super) on_line: [f64; 2],
    /// The rising distances of its ends along the path, in m.
    pub(super) on_path: [f64; 2],
    /// Whether the path runs against the line.
    pub(super) reversed: bool,
}

/// A piece of a path: a stretch along a line, or else the distances between which it is along none.
pub(super) type Located = Result<Stretch, [f64; 2]>;

/// Cuts a path into stretches along lines, preferring the line that the carried cells name.
///
/// The path is cut wherever a line ends on it. Each piece goes to the first line that it lies
/// along, and pieces that go on along the same line, or along none, are joined again.
pub(super) fn locate<'a>(
    lines: impl Iterator<Item = &'a Line>,
    path: &Chain,
    hints: &OutRow,
) -> Vec<Located> {
    let reach = bounds_around(path);
    let mut lines: Vec<&Line> = lines
        .filter(|line| bounds_around(&line.chain).meets(reach))
        .collect();
    // The cell 2D Member is no hint of an outer edge, since it also names the surface of a region,
    // an opening or an internal edge.
    let is_hinted = |line: &Line| {
        line.kind != LineKind::Edge
            && hints
                .kept(line.kind.column())
                .is_some_and(|name| name == line.name)
    };
    lines.sort_by_key(|line| !is_hinted(line));

    let mut found: Vec<Located> = Vec::new();
    for &[from, to] in cuts(&lines, path).array_windows() {
        let Some(line) = lines
            .iter()
            .find(|line| runs_along(path, [from, to], &line.chain))
        else {
            match found.last_mut() {
                Some(Err([_, gap_end])) => *gap_end = to,
                _ => found.push(Err([from, to])),
            }
            continue;
        };
        let (on_line, reversed) = place_on_line(path, [from, to], &line.chain);
        // Where the path leaves the last stretch and enters this one, as indices of their ends.
        let [leaving, entering] = if reversed { [0, 1] } else { [1, 0] };
        if let Some(Ok(last)) = found.last_mut()
            && last.line.is_same_as(line)
            && (last.on_line[leaving] - on_line[entering]).abs() <= JOIN
        {
            last.on_line = [
                last.on_line[0].min(on_line[0]),
                last.on_line[1].max(on_line[1]),
            ];
            last.on_path[1] = to;
        } else {
            found.push(Ok(Stretch {
                line: Line::clone(line),
                on_line,
                on_path: [from, to],
                reversed,
            }));
        }
    }
    found
}

/// The box around a chain, grown by the join length.
fn bounds_around(chain: &Chain) -> Bounds {
    let curves = chain.curves().iter();
    curves
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()))
        .grown(JOIN)
}

/// The rising distances along a path of its own ends, and of the ends of lines that lie on it.
fn cuts(lines: &[&Line], path: &Chain) -> Vec<f64> {
    let length = path.length();
    let mut cuts: Vec<f64> = lines
        .iter()
        .flat_map(|line| [0.0, line.chain.length()].map(|end| line.chain.point_at(end)))
        .filter(|end| is_on(path, *end))
        .map(|end| path.closest(end))
        .filter(|distance| (JOIN..length - JOIN).contains(distance))
        .collect();
    cuts.extend([0.0, length]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier <= SAME_POINT);
    cuts
}

/// Whether the piece of a path between two distances is on a line at its ends and quarter points.
fn runs_along(path: &Chain, [from, to]: [f64; 2], line: &Chain) -> bool {
    [0.0, 0.25, 0.5, 0.75, 1.0]
        .into_iter()
        .all(|share| is_on(line, path.point_at(from + (to - from) * share)))
}

/// The rising distances along a line of a piece of a path that lies on it, and whether the path
/// runs against the line.
///
/// They are measured from one point inside the piece, since a closed line has no one place for its
/// ends.
fn place_on_line(path: &Chain, [from, to]: [f64; 2], line: &Chain) -> ([f64; 2], bool) {
    let probe = from + (to - from) * PROBE_SHARE;
    let probe_on_line = line.closest(path.point_at(probe));
    let reversed = line.tangent_at(probe_on_line).dot(path.tangent_at(probe)) < 0.0;
    let before = probe - from;
    let after = to - probe;
    let ends = if reversed {
        [probe_on_line - after, probe_on_line + before]
    } else {
        [probe_on_line - before, probe_on_line + after]
    };
    let length = line.length();
    let snap = |end: f64| {
        if end < AT_END {
            0.0
        } else if end > length - AT_END {
            length
        } else {
            end
        }
    };
    (ends.map(snap), reversed)
}
