//! What loads need in order to follow a split, a merge or a reversal of their host.

use glam::DVec2;
use purlin_core::internal::round_fraction;
use purlin_core::{AnyHandle, Context, Curve, Entity, Piece, Result, Store};
use purlin_structure::DefinedSurface;
use purlin_structure::internal::{DefinedSurfaceInternals, fraction, require};
use purlin_topology::internal::{intersection, signed_area};

use super::hosting::Load;
use crate::Trace;
use crate::trace::TraceInternals;

/// A piece that has no more than this fraction of a load's span has it only by rounding.
const LEAST_PART_OF_SPAN: f64 = 1e-13;

/// A piece that has no more than this under an outline, in m², only touches it. It is a square
/// micrometre.
const LEAST_COVERED_AREA: f64 = 1e-12;

/// One of the loads that a load becomes.
pub(super) struct Share<L> {
    pub(super) load: L,
    /// How much of the old load it stands for: a length, an area or a number of copies. Only the
    /// ratios between shares count.
    pub(super) size: f64,
}

/// The first share takes the load's place, and the others become new loads. The old load's aspects
/// are then split among them all, by their sizes. With no shares, the load stays as it is.
pub(super) fn share_out<L: Load>(shares: Vec<Share<L>>, cx: &mut Context) -> Result<()> {
    let old = cx.entity();
    let mut heirs = Vec::new();
    for Share { load, size } in shares {
        let heir = if heirs.is_empty() {
            cx.tx.set(old, load)?;
            old
        } else {
            cx.tx.add(load)?.entity()
        };
        heirs.push((heir, size));
    }
    if heirs.len() > 1 {
        cx.tx.follow_split(old, &Piece::in_a_row(&heirs))?;
    }
    Ok(())
}

/// Refuses a span along a curve unless it is two fractions, the lesser first.
pub(super) fn validate_span(span @ [from, to]: [f64; 2]) -> Result<()> {
    for end in span {
        fraction("an end of the load", end)?;
    }
    require(from < to, "the span of the load", span, "rising")
}

/// The same span, as fractions from the other end of its curve, rounded to 15 places.
pub(super) fn reversed_span([from, to]: [f64; 2]) -> [f64; 2] {
    [round_fraction(1.0 - to), round_fraction(1.0 - from)]
}

/// The part of a load's span that lies on one piece of a split curve.
pub(super) struct SpanOnPiece {
    pub(super) piece: Entity,
    /// Its ends, as fractions of the piece.
    pub(super) on_piece: [f64; 2],
    /// Its ends, as fractions of the load's span.
    pub(super) of_load: [f64; 2],
}

impl SpanOnPiece {
    /// The fraction of the load's span that this is.
    pub(super) fn size(&self) -> f64 {
        let [from, to] = self.of_load;
        to - from
    }
}

/// The part of a span on each piece that it reaches. The span, like each piece's own `span`, is in
/// fractions of the whole curve.
pub(super) fn spans_on_pieces([from, to]: [f64; 2], pieces: &[Piece]) -> Vec<SpanOnPiece> {
    let mut parts = Vec::new();
    for piece in pieces {
        let start = from.max(piece.span.start);
        let end = to.min(piece.span.end);
        // `to_piece` turns a fraction of the whole into one of the piece, rounded to 15 places, so
        // the two ends of a very short part can come out equal.
        let on_piece = [start, end].map(|at| piece.to_piece(at).clamp(0.0, 1.0));
        if end - start > LEAST_PART_OF_SPAN * (to - from) && on_piece[0] < on_piece[1] {
            parts.push(SpanOnPiece {
                piece: piece.entity,
                on_piece,
                of_load: [start, end].map(|at| round_fraction((at - from) / (to - from))),
            });
        }
    }
    parts
}

/// The part of a merge that is this host. `None` if the merge is of other elements.
pub(super) fn part_of(parts: &[Piece], host: Entity) -> Option<&Piece> {
    parts.iter().find(|part| part.entity == host)
}

/// The boundary of a surface less its openings, along its R and S.
pub(super) fn solid_boundary(store: Store<'_>, surface: Entity) -> Result<Vec<Curve>> {
    let surface = DefinedSurface::of(store, surface)?;
    surface.flat_boundary(&surface.solid_faces())
}

/// The boundary of a surface along its R and S, with its openings counted as part of the surface.
pub(super) fn footprint(store: Store<'_>, surface: Entity) -> Result<Vec<Curve>> {
    let surface = DefinedSurface::of(store, surface)?;
    surface.flat_boundary(&surface.sheet.faces)
}

/// A share for each piece of a split surface that an outline covers some of, sized by the area
/// covered. With no outline, all of each piece is covered. `load_on` gives the load for a piece.
pub(super) fn shares_by_area<L>(
    store: Store<'_>,
    outline: Option<&Trace<DVec2>>,
    pieces: &[Piece],
    load_on: impl Fn(AnyHandle) -> L,
) -> Result<Vec<Share<L>>> {
    // The outline and each footprint have the inside on their left, so the areas are positive.
    let outline = outline.map(Trace::outline).transpose()?;
    let mut shares = Vec::new();
    for piece in pieces {
        let footprint = footprint(store, piece.entity)?;
        let covered = match &outline {
            Some(outline) => intersection(outline, &footprint),
            None => footprint,
        };
        let area = signed_area(&covered);
        if area > LEAST_COVERED_AREA {
            let load = load_on(AnyHandle::new(piece.entity));
            shares.push(Share { load, size: area });
        }
    }
    Ok(shares)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pieces of a curve that is cut at a quarter and at a half of its length.
    fn pieces() -> Vec<Piece> {
        Piece::in_a_row(&[1.0, 1.0, 2.0].map(|length| (Entity::PLACEHOLDER, length)))
    }

    #[test]
    fn a_span_across_a_cut_has_a_part_on_each_side() {
        // From 0.375 to 0.875: the last half of the second piece, and three quarters of the third.
        let parts = spans_on_pieces([0.375, 0.875], &pieces());
        assert_eq!(parts.len(), 2);
        assert_eq!(parts[0].on_piece, [0.5, 1.0]);
        assert_eq!(parts[0].of_load, [0.0, 0.25]);
        assert_eq!(parts[1].on_piece, [0.0, 0.75]);
        assert_eq!(parts[1].of_load, [0.25, 1.0]);
    }

    #[test]
    fn a_span_that_passes_a_cut_only_by_rounding_stays_on_one_piece() {
        assert_eq!(spans_on_pieces([0.0, 0.25 + 1e-15], &pieces()).len(), 1);
    }

    #[test]
    fn a_span_that_is_reversed_twice_is_exactly_as_it_began() {
        assert_eq!(reversed_span([0.1, 0.3]), [0.7, 0.9]);
        assert_eq!(reversed_span([0.7, 0.9]), [0.1, 0.3]);
    }
}
