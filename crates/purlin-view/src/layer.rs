//! Lines and triangles in layers: what both kinds of picture are drawn from.

use glam::DVec3;

/// The colours, as `0xRRGGBB`. They differ in lightness too, so that they can be told apart without
/// telling hues.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ink {
    Beam = 0x1f5fa8,
    Column = 0x2b3440,
    Brace = 0x8a4fbf,
    Slab = 0xc9d6e3,
    Wall = 0xe3d3b8,
    Panel = 0xe0a030,
    Outline = 0x6b7785,
    Support = 0x14854f,
    Release = 0xe8590c,
    Load = 0xc92a2a,
    /// For temperatures, displacements of supports, and the deformed shape.
    Imposed = 0xd9830f,
    AxisR = 0xe03131,
    AxisS = 0x2f9e44,
    AxisT = 0x1971c2,
}

/// A corner of a shape. It is drawn at `point + step × size`, where the picture chooses the size of
/// a symbol. So the viewer can resize its symbols without moving the structure.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    /// A point of the model, in metres.
    pub(crate) point: DVec3,
    /// A step from the point, along the model's axes and in symbol sizes.
    pub(crate) step: DVec3,
}

impl Spot {
    /// A spot right on a point of the model.
    pub(crate) fn at(point: DVec3) -> Self {
        let step = DVec3::ZERO;
        Self { point, step }
    }
}

/// A straight line if `N` is 2, and a filled triangle if it is 3.
#[derive(Clone, Copy)]
pub(crate) struct Shape<const N: usize> {
    pub(crate) spots: [Spot; N],
    pub(crate) ink: Ink,
    /// The place in the scene's list of the element that the shape is part of.
    pub(crate) element_number: u32,
}

/// Shapes that are shown or hidden together.
#[derive(Default)]
pub(crate) struct Layer {
    pub(crate) lines: Vec<Shape<2>>,
    pub(crate) triangles: Vec<Shape<3>>,
}

/// Draws in one layer, in one colour, for one element.
pub(crate) struct Pen<'a> {
    pub(crate) layer: &'a mut Layer,
    pub(crate) ink: Ink,
    /// The element's place in the scene's list.
    pub(crate) element_number: u32,
}

impl Pen<'_> {
    /// Draws a line from each spot to the next. Fewer than two spots draw nothing.
    pub(crate) fn through(&mut self, spots: impl IntoIterator<Item = Spot>) {
        let spots: Vec<Spot> = spots.into_iter().collect();
        let lines = spots.array_windows().map(|ends| Shape {
            spots: *ends,
            ink: self.ink,
            element_number: self.element_number,
        });
        self.layer.lines.extend(lines);
    }

    /// Draws a line from each point of the model to the next.
    pub(crate) fn polyline(&mut self, points: &[DVec3]) {
        self.through(points.iter().copied().map(Spot::at));
    }

    /// Draws each of several polylines.
    pub(crate) fn polylines(&mut self, polylines: &[Vec<DVec3>]) {
        for polyline in polylines {
            self.polyline(polyline);
        }
    }

    /// Draws a polyline of a symbol, whose corners are steps from a point in symbol sizes.
    pub(crate) fn symbol_line(&mut self, point: DVec3, steps: impl IntoIterator<Item = DVec3>) {
        self.through(steps.into_iter().map(|step| Spot { point, step }));
    }

    /// Fills a triangle.
    pub(crate) fn triangle(&mut self, spots: [Spot; 3]) {
        self.layer.triangles.push(Shape {
            spots,
            ink: self.ink,
            element_number: self.element_number,
        });
    }

    /// Fills a triangle of a symbol, whose corners are steps from a point in symbol sizes.
    pub(crate) fn symbol_triangle(&mut self, point: DVec3, steps: [DVec3; 3]) {
        self.triangle(steps.map(|step| Spot { point, step }));
    }
}
