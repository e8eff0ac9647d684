//! The corners of the standard shapes, along S and T. Each outline runs anticlockwise round matter.
//! In the sketches, S is to the right and T is up.

use super::contour::Corner;

/// The dimensions of a shape that is made of flanges and a web, in metres.
#[derive(Clone, Copy)]
pub(super) struct Flanged {
    /// Overall, along T.
    pub(super) depth: f64,
    /// Overall, along S.
    pub(super) width: f64,
    /// The thickness of a flange.
    pub(super) flange: f64,
    /// The thickness of the web.
    pub(super) web: f64,
}

fn sharp(s: f64, t: f64) -> Corner {
    Corner::new(s, t, 0.0)
}

/// A rectangle about the origin, with fillets of this radius. Half the side of a square makes it a
/// circle.
pub(super) fn rectangle(depth: f64, width: f64, radius: f64) -> Vec<Corner> {
    let half_width = 0.5 * width;
    let half_depth = 0.5 * depth;
    vec![
        Corner::new(-half_width, -half_depth, radius),
        Corner::new(half_width, -half_depth, radius),
        Corner::new(half_width, half_depth, radius),
        Corner::new(-half_width, half_depth, radius),
    ]
}

/// The outside of a hollow rectangle about the origin, and then its hole, which runs clockwise.
/// `radius` is that of the outside.
pub(super) fn hollow(depth: f64, width: f64, wall: f64, radius: f64) -> Vec<Vec<Corner>> {
    let inner_radius = (radius - wall).max(0.0);
    let mut hole = rectangle(depth - 2.0 * wall, width - 2.0 * wall, inner_radius);
    hole.reverse();
    vec![rectangle(depth, width, radius), hole]
}

impl Flanged {
    /// An I about the origin, with fillets of this radius at the web.
    ///
    /// ```text
    ///     +-----------5
    ///     +---+   3---4
    ///         |   |
    ///     +---+   2---1
    ///     +-----------0
    /// ```
    pub(super) fn i_section(self, radius: f64) -> Vec<Corner> {
        let tip = 0.5 * self.width;
        let web_face = 0.5 * self.web;
        let outer_face = 0.5 * self.depth;
        let inner_face = 0.5 * self.depth - self.flange;
        let one_side = [
            sharp(tip, -outer_face),
            sharp(tip, -inner_face),
            Corner::new(web_face, -inner_face, radius),
            Corner::new(web_face, inner_face, radius),
            sharp(tip, inner_face),
            sharp(tip, outer_face),
        ];
        // The other side is the same, turned half round.
        let other_side = one_side.map(|corner| Corner {
            at: -corner.at,
            ..corner
        });
        [one_side, other_side].concat()
    }

    /// A channel with corner 0 at the origin, and fillets of this radius at the web.
    ///
    /// ```text
    ///     7-------6
    ///     |   4---5
    ///     |   |
    ///     |   3---2
    ///     0-------1
    /// ```
    pub(super) fn channel(self, radius: f64) -> Vec<Corner> {
        let under_top_flange = self.depth - self.flange;
        vec![
            sharp(0.0, 0.0),
            sharp(self.width, 0.0),
            sharp(self.width, self.flange),
            Corner::new(self.web, self.flange, radius),
            Corner::new(self.web, under_top_flange, radius),
            sharp(self.width, under_top_flange),
            sharp(self.width, self.depth),
            sharp(0.0, self.depth),
        ]
    }

    /// A T with the origin midway between corners 0 and 1.
    ///
    /// ```text
    ///     5-----------4
    ///     6---7   2---3
    ///         |   |
    ///         0---1
    /// ```
    pub(super) fn tee(self) -> Vec<Corner> {
        let tip = 0.5 * self.width;
        let web_face = 0.5 * self.web;
        let under_flange = self.depth - self.flange;
        vec![
            sharp(-web_face, 0.0),
            sharp(web_face, 0.0),
            sharp(web_face, under_flange),
            sharp(tip, under_flange),
            sharp(tip, self.depth),
            sharp(-tip, self.depth),
            sharp(-tip, under_flange),
            sharp(-web_face, under_flange),
        ]
    }

    /// An L with corner 0 at the origin.
    ///
    /// ```text
    ///     5---4
    ///     |   |
    ///     |   3---2
    ///     0-------1
    /// ```
    pub(super) fn angle(self) -> Vec<Corner> {
        vec![
            sharp(0.0, 0.0),
            sharp(self.width, 0.0),
            sharp(self.width, self.flange),
            sharp(self.web, self.flange),
            sharp(self.web, self.depth),
            sharp(0.0, self.depth),
        ]
    }
}
