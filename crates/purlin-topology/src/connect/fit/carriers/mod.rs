//! What must keep its form while joints move: straight runs, flat surfaces and fixed points.
//!
//! A run is a row of straight Edges in one line, whichever members they belong to. Vertices that
//! stray a little from the line or plane of their carrier keep that offset, so that what has no gap
//! to close stays exactly where it is.

mod runs;
mod surfaces;

use glam::DVec3;
use purlin_core::{Entity, JOIN, Result, Store};

pub(super) use self::runs::are_in_line;
use super::joints::{Indexes, Joint, Joints, add_new};
use crate::connect::scene::Scene;
use crate::kernel::plane::Plane;
use crate::roles::{Role, role_of};

/// A member without a class is a column or a wall if the sine of its angle to the vertical is below
/// this, which is about 6°.
const STEEP_SINE: f64 = 0.1;

/// The form of a carrier.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Point(DVec3),
    /// A straight run between these ends.
    Line([DVec3; 2]),
    /// A flat surface or a level curve. The origin is amid its points.
    Plane(Plane),
}

impl Form {
    /// Its point that is nearest to a point. A line counts as endless.
    pub(super) fn foot(self, point: DVec3) -> DVec3 {
        match self {
            Self::Point(at) => at,
            Self::Line([start, end]) => start + (point - start).project_onto(end - start),
            Self::Plane(plane) => point - plane.normal() * plane.height(point),
        }
    }

    /// A point in the middle of it.
    pub(super) fn middle(self) -> DVec3 {
        match self {
            Self::Point(at) => at,
            Self::Line([start, end]) => start.midpoint(end),
            Self::Plane(plane) => plane.origin,
        }
    }
}

/// How a line or a plane lies, to within [`JOIN`] over its size.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lie {
    Level,
    Upright,
    /// It misses being level or upright by no more than twice the tolerance, as a sloppy one does.
    Askew,
    Sloping,
}

impl Lie {
    /// The lie of something that is this far from being level and from being upright, in metres.
    pub(super) fn of(off_level: f64, off_upright: f64, tolerance: f64) -> Self {
        match off_level.min(off_upright) {
            off if off <= JOIN && off_level <= off_upright => Self::Level,
            off if off <= JOIN => Self::Upright,
            off if off <= 2.0 * tolerance => Self::Askew,
            _ => Self::Sloping,
        }
    }
}

/// Something on which joints lie.
pub(super) struct Carrier {
    pub(super) form: Form,
    /// The role of the firmest element on it.
    pub(super) role: Role,
    pub(super) lie: Lie,
    /// Whether it is a level run that is parallel or square to another, which shows
    /// that its direction is meant.
    pub(super) is_square: bool,
    /// The length of a run or the diagonal of a surface, in metres.
    pub(super) size: f64,
    /// The points of the scene that are part of it.
    pub(super) points: Vec<usize>,
}

/// The carriers of a scene, and which of them each point, line and area is part of.
pub(super) struct Carriers {
    pub(super) all: Vec<Carrier>,
    pub(super) of_point: Vec<Indexes>,
    /// The run of each straight line, and the planes that each line lies in.
    pub(super) of_line: Vec<Indexes>,
    pub(super) of_area: Vec<usize>,
    /// The lines that end at each point.
    pub(super) lines_at: Vec<Indexes>,
    /// The curve member along each line, if there is one.
    pub(super) member_along: Vec<Option<Entity>>,
    /// The unit vector that points up.
    pub(super) up: DVec3,
    tolerance: f64,
}

impl Carriers {
    /// Finds the carriers. `exact` has the joints of what touches already, and `is_fixed` says
    /// which points may not move.
    pub(super) fn find(
        store: Store<'_>,
        scene: &Scene,
        exact: &Joints,
        is_fixed: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let mut carriers = Self {
            all: Vec::new(),
            of_point: vec![Indexes::new(); scene.points.len()],
            of_line: vec![Indexes::new(); scene.lines.len()],
            of_area: vec![0; scene.areas.len()],
            lines_at: vec![Indexes::new(); scene.points.len()],
            member_along: vec![None; scene.lines.len()],
            up: store.structure()?.up.vector(),
            tolerance: scene.reach,
        };
        for (place, line) in scene.lines.iter().enumerate() {
            for end in line.ends {
                add_new(&mut carriers.lines_at[end], [place]);
            }
        }
        carriers.add_surfaces(store, scene)?;
        let roles = carriers.note_elements_along_lines(store, scene);
        carriers.add_runs(scene, exact, &roles);
        carriers.add_level_curves(scene, &roles);
        carriers.mark_square_runs();
        for (place, point) in scene.points.iter().enumerate() {
            let mut holders = store.holders(point.handle);
            if is_fixed(place) {
                carriers.add_point(place, point.at, Role::Fixed);
            } else if holders.any(|holder| role_of(store, holder) == Role::Support) {
                carriers.add_point(place, point.at, Role::Support);
            }
        }
        Ok(carriers)
    }

    /// The lines that end at a joint or pass through it.
    pub(super) fn lines_of(&self, scene: &Scene, joint: &Joint) -> Indexes {
        let mut lines = joint.lines.clone();
        for point in joint.points(scene) {
            add_new(&mut lines, self.lines_at[point].iter().copied());
        }
        lines
    }

    /// The carriers on which a joint lies.
    pub(super) fn at(&self, scene: &Scene, joint: &Joint) -> Indexes {
        let mut carriers = Indexes::new();
        for point in joint.points(scene) {
            add_new(&mut carriers, self.of_point[point].iter().copied());
        }
        for &line in &joint.lines {
            add_new(&mut carriers, self.of_line[line].iter().copied());
        }
        add_new(
            &mut carriers,
            joint.areas.iter().map(|area| self.of_area[*area]),
        );
        carriers
    }

    /// Adds a carrier, and returns its index.
    fn add(&mut self, mut carrier: Carrier) -> usize {
        carrier.points.sort_unstable();
        carrier.points.dedup();
        for &point in &carrier.points {
            self.of_point[point].push(self.all.len());
        }
        self.all.push(carrier);
        self.all.len() - 1
    }

    fn add_point(&mut self, point: usize, at: DVec3, role: Role) {
        self.add(Carrier {
            form: Form::Point(at),
            role,
            lie: Lie::Sloping,
            is_square: false,
            size: 0.0,
            points: vec![point],
        });
    }

    /// Notes the curve member along each line, and the planes that hold all of it. Returns the
    /// role of each line.
    fn note_elements_along_lines(&mut self, store: Store<'_>, scene: &Scene) -> Vec<Role> {
        let mut roles = Vec::with_capacity(scene.lines.len());
        for (place, line) in scene.lines.iter().enumerate() {
            let mut firmest = Role::Other;
            for owner in line.paths.iter().flat_map(|path| store.parents(*path)) {
                let role = role_of(store, owner);
                firmest = firmest.min(role);
                if role.is_member() {
                    self.member_along[place].get_or_insert(owner);
                }
            }
            let [start, end] = line.ends;
            for &carrier in &self.of_point[start] {
                if let Form::Plane(plane) = self.all[carrier].form
                    && self.of_point[end].contains(&carrier)
                    && plane.heights([&line.curve]).furthest() <= 2.0 * JOIN
                {
                    self.of_line[place].push(carrier);
                    if self.all[carrier].role.is_member() {
                        firmest = firmest.min(Role::Side);
                    }
                }
            }
            roles.push(firmest);
        }
        roles
    }
}
