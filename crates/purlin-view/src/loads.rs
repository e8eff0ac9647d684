//! The loads of a case, as arrows.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Entity, Result, Store, View};
use purlin_loads::internal::{
    CoordinateSystemInternals, FactoredLoad, PointForce, TraceInternals, case_contents,
    hosted_loads, samples,
};
use purlin_loads::{
    CoordinateSystem, CurveLoad, CurveLocation, CurveThermalLoad, Force, HostedLoad,
    SupportDisplacement, SurfaceLoad, SurfaceThermalLoad, Trace,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedCurve, DefinedSurface, StructureQueries};
use purlin_topology::internal::intersection;

use crate::grid::cell_middles;
use crate::layer::{Ink, Layer, Pen, Spot};
use crate::scene::Scene;
use crate::symbols::{Heads, arrow};

/// The gap that is aimed at between arrows along a line, in symbol sizes. On an area it is doubled.
const ARROW_SPACING: f64 = 1.6;
/// A case with more loads than this is crowded.
const MANY_LOADS: usize = 5_000;
/// The spacing in a crowded case, in symbol sizes. It is so wide that each load gets the fewest
/// arrows.
const CROWDED_SPACING: f64 = 1e3;
/// The most gaps between the arrows of one line load.
const MOST_GAPS: f64 = 16.0;
/// The shortest arrow as a share of the longest of its kind, so that a small load is still seen.
const SHORTEST_ARROW: f64 = 0.25;
/// The length of the arrow for a displacement of a support, in symbol sizes.
const DISPLACEMENT_ARROW: f64 = 2.0;

/// What a load is spread over. Each has its own unit, and so its own scale in the picture.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spread {
    Point,
    Line,
    Area,
}

impl Spread {
    /// The length of the arrow for the largest load of this spread, in symbol sizes.
    fn longest_arrow(self) -> f64 {
        match self {
            Self::Point => 2.6,
            Self::Line => 1.6,
            Self::Area => 1.2,
        }
    }
}

/// The arrows of a load on one host, before they are scaled.
struct Arrows {
    load: Entity,
    spread: Spread,
    /// The tip and the value of each arrow, in the model's axes. The value is in N and Nm, for each
    /// metre of a line or square metre of an area. [`draw_case`] multiplies it by the load's
    /// factor.
    samples: Vec<PointForce>,
}

/// The greatest magnitudes among the loads of one spread.
#[derive(Clone, Copy, Default)]
struct Largest {
    force: f64,
    moment: f64,
}

impl Largest {
    /// Both are zero if none of the arrows has this spread.
    fn of(spread: Spread, arrows_of_case: &[Arrows]) -> Self {
        let mut largest = Self::default();
        for arrows in arrows_of_case {
            if arrows.spread != spread {
                continue;
            }
            for value in arrows.samples.iter().map(|sample| sample.force) {
                largest.force = largest.force.max(value.force.length());
                largest.moment = largest.moment.max(value.moment.length());
            }
        }
        largest
    }
}

/// Draws the loads of a case and of its groups, but not its self-weight. Of each spread, the
/// largest load has the longest arrow.
pub(crate) fn draw_case(scene: &mut Scene, case: Entity) -> Result<Layer> {
    let store = scene.store;
    let loads = case_contents(store, case)?.loads;
    // The scene's symbol size is in metres, and so is this.
    let spacing = if loads.len() > MANY_LOADS {
        scene.symbol_size * CROWDED_SPACING
    } else {
        scene.symbol_size * ARROW_SPACING
    };

    // Thermal loads and displacements are not drawn to scale, so they are drawn at once. Forces
    // must wait until the largest is known.
    let mut layer = Layer::default();
    let mut arrows_of_case = Vec::new();
    for FactoredLoad { load, factor } in loads {
        // A free load has a part on each surface that it meets. A thermal load or a displacement
        // has no parts, and any other load is its own one part.
        for part in hosted_loads(store, load)? {
            let mut arrows = arrows_of(store, load, &part, spacing)?;
            for sample in &mut arrows.samples {
                sample.force = sample.force * factor;
            }
            arrows_of_case.push(arrows);
        }
        if let Some(member) = heated_member(store, load) {
            draw_thermal_load(scene, &mut layer, load, member)?;
        } else if let Some(displacement) = store.cast::<SupportDisplacement>(load) {
            draw_displacement(scene, &mut layer, displacement, factor)?;
        }
    }

    let on_points = Largest::of(Spread::Point, &arrows_of_case);
    let on_lines = Largest::of(Spread::Line, &arrows_of_case);
    let on_areas = Largest::of(Spread::Area, &arrows_of_case);
    for arrows in arrows_of_case {
        let largest = match arrows.spread {
            Spread::Point => on_points,
            Spread::Line => on_lines,
            Spread::Area => on_areas,
        };
        let mut pen = scene.pen(&mut layer, Ink::Load, arrows.load);
        draw_arrows(&mut pen, &arrows, largest);
    }
    Ok(layer)
}

/// The unfactored arrows of the part of a load that is on one host. A point load has one arrow, or
/// one for each copy if it is repeated. Along a line the arrows are about `spacing` metres apart,
/// and on an area twice that.
fn arrows_of(store: Store<'_>, load: Entity, part: &HostedLoad, spacing: f64) -> Result<Arrows> {
    let (spread, samples) = match part {
        HostedLoad::Point(_) => (Spread::Point, samples(store, part, &[])?),
        HostedLoad::Curve(part) => (Spread::Line, sample_line(store, part, spacing)?),
        HostedLoad::Surface(part) => (Spread::Area, sample_area(store, part, 2.0 * spacing)?),
    };
    Ok(Arrows {
        load,
        spread,
        samples,
    })
}

/// A line load's values for each metre, from its start to its end, about `spacing` metres apart.
fn sample_line(store: Store<'_>, load: &CurveLoad, spacing: f64) -> Result<Vec<PointForce>> {
    match &load.at {
        CurveLocation::Curve(from, to) => sample_line_on_curve(store, load, *from, *to, spacing),
        CurveLocation::Surface(trace) => sample_line_on_surface(store, load, trace, spacing),
        // There is no other kind of location, but the enum is not exhaustive.
        _ => Ok(Vec::new()),
    }
}

/// Samples a load that acts between the fractions `from` and `to` of its host's length. A `share`
/// is a fraction of the loaded length, which is how the load's value is looked up.
fn sample_line_on_curve(
    store: Store<'_>,
    load: &CurveLoad,
    from: f64,
    to: f64,
    spacing: f64,
) -> Result<Vec<PointForce>> {
    let host = DefinedCurve::of(store, load.host)?;
    let loaded_length = (to - from) * host.length();
    let samples = even_shares(loaded_length, spacing).map(|share| {
        let distance = (from + (to - from) * share) * host.length();
        let value = in_model_axes(load.value.at(share), load.system, host.axes_at(distance));
        PointForce {
            point: host.chain.point_at(distance),
            force: value,
        }
    });
    Ok(samples.collect())
}

/// Samples a load that acts along a line in the plane of its host. The trace, and so `flat_line`,
/// is along the host's R and S. All of the line is sampled, even where it is off the surface.
fn sample_line_on_surface(
    store: Store<'_>,
    load: &CurveLoad,
    trace: &Trace<DVec2>,
    spacing: f64,
) -> Result<Vec<PointForce>> {
    let host = DefinedSurface::of(store, load.host)?;
    let flat_line = trace.chain()?;
    let samples = even_shares(flat_line.length(), spacing).map(|share| {
        let distance = share * flat_line.length();
        let mut axes = host.axes();
        if load.system == CoordinateSystem::Tangent {
            // R follows the line, and T stays the normal of the surface. The host's own axes stand
            // in only where the line has no tangent.
            let tangent = axes.to_global(flat_line.tangent_at(distance));
            axes = Axes::new(tangent, axes.t()).unwrap_or(axes);
        }
        let point = host.plane().lift(flat_line.point_at(distance));
        let force = in_model_axes(load.value.at(share), load.system, axes);
        PointForce { point, force }
    });
    Ok(samples.collect())
}

/// Evenly spaced shares of a length from 0 to 1, both included. They are at most `spacing` apart
/// along it, unless that would take more than [`MOST_GAPS`]. A length of zero gives just 0 and 1.
fn even_shares(length: f64, spacing: f64) -> impl Iterator<Item = f64> {
    let gaps = (length / spacing).ceil().clamp(1.0, MOST_GAPS);
    (0..=gaps as u32).map(move |index| f64::from(index) / gaps)
}

/// An area load's values for each square metre, on a grid of about `spacing` metres. The grid
/// covers what is both within the load's outline and on its host, less any openings.
fn sample_area(store: Store<'_>, load: &SurfaceLoad, spacing: f64) -> Result<Vec<PointForce>> {
    let host = DefinedSurface::of(store, load.host)?;
    let field = load.value.field()?;
    let mut boundary = host.flat_boundary(&host.solid_faces())?;
    if let Some(within) = &load.within {
        boundary = intersection(&within.outline()?, &boundary);
    }
    let samples = cell_middles(&boundary, spacing).into_iter().map(|place| {
        let value = in_model_axes(field.at(place), load.system, host.axes());
        PointForce {
            point: host.point_at(place),
            force: value,
        }
    });
    Ok(samples.collect())
}

/// Turns a value that is given in `system` into the model's axes. `host_axes` are used only for the
/// local and tangent systems. A projected load is shown as it is given, and is not reduced for the
/// slope of its host.
fn in_model_axes(value: Force, system: CoordinateSystem, host_axes: Axes) -> Force {
    let no_foreshortening = |_direction| 1.0;
    system.resolve(value, host_axes, no_foreshortening)
}

/// Draws forces and moments in proportion to the largest of their spread, down to the
/// [`SHORTEST_ARROW`]. The tails of a line load's forces are joined by a line. Where the force is
/// zero, that line touches the host.
fn draw_arrows(pen: &mut Pen, arrows: &Arrows, largest: Largest) {
    let scaled = |vector: DVec3, largest_magnitude: f64| {
        let share = (vector.length() / largest_magnitude).clamp(SHORTEST_ARROW, 1.0);
        vector.normalize_or_zero() * arrows.spread.longest_arrow() * share
    };
    for &PointForce {
        point: tip,
        force: value,
    } in &arrows.samples
    {
        // `arrow` takes its tip in metres, and its vector from tail to tip in symbol sizes.
        if value.force != DVec3::ZERO {
            arrow(pen, tip, scaled(value.force, largest.force), Heads::One);
        }
        if value.moment != DVec3::ZERO {
            arrow(pen, tip, scaled(value.moment, largest.moment), Heads::Two);
        }
    }
    if arrows.spread == Spread::Line && largest.force > 0.0 {
        // A spot is drawn at its point plus its step, which is in symbol sizes.
        let tails = arrows.samples.iter().map(|sample| Spot {
            point: sample.point,
            step: -scaled(sample.force.force, largest.force),
        });
        pen.through(tails);
    }
}

/// The member that a thermal load is on. `None` for any other load.
fn heated_member(store: Store<'_>, load: Entity) -> Option<Entity> {
    if let Some(thermal) = store.cast::<CurveThermalLoad>(load) {
        return Some(thermal.host.entity());
    }
    Some(store.cast::<SurfaceThermalLoad>(load)?.host.entity())
}

/// Draws a thermal load as a copy of its member's line or outlines, a little above and beside the
/// member. The copy is of the whole member, even if the load covers only a part.
fn draw_thermal_load(
    scene: &mut Scene,
    layer: &mut Layer,
    load: Entity,
    member: Entity,
) -> Result<()> {
    /// The length of the step up, in symbol sizes.
    const LIFT: f64 = 0.15;
    /// This share of the lift is added along every axis, so that the copy clears a column too.
    const SKEW: f64 = 0.3;

    let drawing = scene.store.drawing(member, scene.chord_tolerance)?;
    let step = (scene.up() + SKEW) * LIFT;
    let mut pen = scene.pen(layer, Ink::Imposed, load);
    for polyline in &drawing.polylines {
        pen.through(polyline.iter().map(|&point| Spot { point, step }));
    }
    Ok(())
}

/// Draws the directions of a support's imposed translation and rotation, as arrows of one length.
/// So only the sign of `factor` shows. Both are given in the support's own axes. One that is zero,
/// or has a factor of zero, gets no arrow, since [`arrow`] draws nothing for a zero vector.
fn draw_displacement(
    scene: &mut Scene,
    layer: &mut Layer,
    displacement: View<SupportDisplacement>,
    factor: f64,
) -> Result<()> {
    let support = scene.store.get(displacement.host)?;
    let at = scene.store.get(support.vertex)?.point;
    let mut pen = scene.pen(layer, Ink::Imposed, displacement);
    for (local, heads) in [
        (displacement.translation, Heads::One),
        (displacement.rotation, Heads::Two),
    ] {
        let direction = support.axes.to_global(local * factor).normalize_or_zero();
        arrow(&mut pen, at, direction * DISPLACEMENT_ARROW, heads);
    }
    Ok(())
}
