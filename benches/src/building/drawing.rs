//! Drawing the pieces of a scheme, exactly.
//!
//! Points are drawn on a square grid, which is skewed and turned at the end.

use purlin::{DVec3, Motion};

use super::{Bracing, Building, BuildingPiece, Floors, PieceKind, Scheme};

/// The height of a window's sill above the floor, and of its head, in metres.
const WINDOW_HEIGHTS: [f64; 2] = [0.9, 2.1];

impl Scheme {
    /// The clean building. Pieces are named by their kind, storey and number, as in `Beam 2.7`.
    pub fn draw(&self) -> Building {
        let mut drawing = Drawing {
            scheme: self,
            pieces: Vec::new(),
            storey: 0,
            drawn_before_storey: 0,
        };
        for (below, &[foot, head]) in self.levels.array_windows().enumerate() {
            drawing.storey = below + 1;
            drawing.drawn_before_storey = drawing.pieces.len();
            drawing.add_beams(head);
            drawing.add_joists(head);
            drawing.add_floor(head);
            drawing.add_walls(foot, head);
            drawing.add_braces(foot, head);
            drawing.add_columns(foot, head);
        }
        drawing.add_roof();

        let turn = Motion::rotation(DVec3::ZERO, DVec3::Z, self.turn);
        let pieces = drawing.pieces;
        Building { pieces }.map(|point| turn.point(point + DVec3::X * self.skew * point.y))
    }
}

/// The last of some positions.
fn last(positions: &[f64]) -> f64 {
    positions.last().copied().unwrap_or_default()
}

/// The corners of a level rectangle, anticlockwise.
fn rectangle([x0, x1]: [f64; 2], [y0, y1]: [f64; 2], z: f64) -> Vec<DVec3> {
    let corners = [[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]];
    corners.map(DVec3::from).into()
}

/// A building while it is drawn.
struct Drawing<'a> {
    scheme: &'a Scheme,
    pieces: Vec<BuildingPiece>,
    /// The number of the storey that is being drawn, from 1.
    storey: usize,
    drawn_before_storey: usize,
}

impl Drawing<'_> {
    fn add(&mut self, kind: PieceKind, points: impl Into<Vec<DVec3>>) -> &mut BuildingPiece {
        let number = self.pieces.len() - self.drawn_before_storey + 1;
        let stands = matches!(kind, PieceKind::Column | PieceKind::Wall);
        self.pieces.push_mut(BuildingPiece {
            name: format!("{kind:?} {}.{number}", self.storey),
            kind,
            points: points.into(),
            openings: Vec::new(),
            is_supported: stands && self.storey == 1,
        })
    }

    fn add_line(&mut self, kind: PieceKind, from: [f64; 3], to: [f64; 3]) {
        self.add(kind, [from, to].map(DVec3::from));
    }

    fn add_columns(&mut self, foot: f64, mut head: f64) {
        let scheme = self.scheme;
        if scheme.has_tall_columns {
            if self.storey > 1 {
                return;
            }
            head = last(&scheme.levels);
        }
        for &x in &scheme.xs {
            for &y in &scheme.ys {
                self.add_line(PieceKind::Column, [x, y, foot], [x, y, head]);
            }
        }
    }

    /// The stretches between grid lines that are each one beam.
    fn spans(&self, positions: &[f64]) -> Vec<[f64; 2]> {
        if self.scheme.has_long_beams {
            vec![[0.0, last(positions)]]
        } else {
            positions.array_windows().copied().collect()
        }
    }

    fn add_beams(&mut self, z: f64) {
        let Scheme { xs, ys, .. } = self.scheme;
        for &y in ys {
            for [from, to] in self.spans(xs) {
                self.add_line(PieceKind::Beam, [from, y, z], [to, y, z]);
            }
        }
        for &x in xs {
            for [from, to] in self.spans(ys) {
                self.add_line(PieceKind::Beam, [x, from, z], [x, to, z]);
            }
        }
    }

    fn add_joists(&mut self, z: f64) {
        let Scheme { xs, ys, joists, .. } = self.scheme;
        for [left, right] in xs.array_windows() {
            for joist in 1..=*joists {
                let x = left + (right - left) * joist as f64 / (joists + 1) as f64;
                for &[from, to] in ys.array_windows() {
                    self.add_line(PieceKind::Joist, [x, from, z], [x, to, z]);
                }
            }
        }
    }

    fn add_floor(&mut self, z: f64) {
        let scheme = self.scheme;
        let first = self.pieces.len();
        let overhanging = |positions: &[f64]| [-scheme.overhang, last(positions) + scheme.overhang];
        let kind = match scheme.floors {
            Floors::Open => return,
            Floors::OneSlab | Floors::SlabPerBay => PieceKind::Slab,
            Floors::Panels => PieceKind::Panel,
        };
        if scheme.floors == Floors::OneSlab {
            self.add(
                kind,
                rectangle(overhanging(&scheme.xs), overhanging(&scheme.ys), z),
            );
        } else {
            for &along_x in scheme.xs.array_windows() {
                for &along_y in scheme.ys.array_windows() {
                    self.add(kind, rectangle(along_x, along_y, z));
                }
            }
        }
        // The shaft lies between the first grid line and the first joist.
        if scheme.has_shaft && kind == PieceKind::Slab {
            self.pieces[first]
                .openings
                .push(rectangle([0.45, 1.05], [1.2, 2.8], z));
        }
    }

    fn add_walls(&mut self, foot: f64, head: f64) {
        let Scheme { xs, ys, walls, .. } = self.scheme;
        let far_ends = [DVec3::Y * last(&ys[..2]), DVec3::X * last(&xs[..2])];
        for far_end in far_ends.into_iter().take(*walls) {
            let upright = |[from, to]: [f64; 2], [low, high]: [f64; 2]| -> Vec<DVec3> {
                let corners = [(from, low), (to, low), (to, high), (from, high)];
                corners
                    .map(|(share, z)| far_end * share + DVec3::Z * z)
                    .into()
            };
            let window = upright([0.3, 0.6], WINDOW_HEIGHTS.map(|height| foot + height));
            let wall = self.add(PieceKind::Wall, upright([0.0, 1.0], [foot, head]));
            wall.openings.push(window);
        }
    }

    fn add_braces(&mut self, foot: f64, head: f64) {
        let Scheme {
            xs, ys, bracing, ..
        } = self.scheme;
        let [.., left, right] = xs[..] else {
            return;
        };
        let middle = 0.5 * (left + right);
        let braces: &[[f64; 2]] = match bracing {
            Bracing::None => &[],
            Bracing::Diagonal => &[[left, right]],
            Bracing::Cross => &[[left, right], [right, left]],
            Bracing::Chevron => &[[left, middle], [right, middle]],
        };
        for &[from, to] in braces {
            self.add_line(
                PieceKind::Brace,
                [from, last(ys), foot],
                [to, last(ys), head],
            );
        }
    }

    /// Adds a pair of rafters over the first bay on each grid line along X, and a ridge beam.
    fn add_roof(&mut self) {
        let Scheme {
            xs,
            ys,
            levels,
            ridge,
            ..
        } = self.scheme;
        if *ridge == 0.0 {
            return;
        }
        let eaves = last(levels);
        let middle = 0.5 * last(&xs[..2]);
        for &y in ys {
            for &x in &xs[..2] {
                self.add_line(PieceKind::Beam, [x, y, eaves], [middle, y, eaves + ridge]);
            }
        }
        for [from, to] in self.spans(ys) {
            self.add_line(
                PieceKind::Beam,
                [middle, from, eaves + ridge],
                [middle, to, eaves + ridge],
            );
        }
    }
}
