//! What must keep its form while joints move: straight runs, flat surfaces and fixed points.
//!
//! A run is a row of straight Edges in one line, whichever members they belong to. Vertices that
//! stray a little from the line or plane of their carrier keep that offset, so that what has no gap
//! to close stays exactly where it is.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, Heights};
use purlin_core::{Entity, Face, Handle, JOIN, Result, Store};

use super::freedom::PARALLEL_SINE;
use super::joints::{Indexes, Joint, Joints, add_new};
use crate::connect::scene::Scene;
use crate::kernel::groups::Groups;
use crate::kernel::plane::Plane;
use crate::roles::{Role, role_of};

/// A member without a class is a column or a wall if the sine of its angle to the vertical is below
/// this, which is about 6°.
const STEEP_SINE: f64 = 0.1;
/// Two runs are square to each other, or parallel, if they miss that by at most this in radians.
/// It allows for coordinates that are rounded to 0.1 mm.
const SQUARE_ANGLE: f64 = 1e-4;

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

    /// Adds a plane for each set of Faces that Sheets hold together.
    fn add_surfaces(&mut self, store: Store<'_>, scene: &Scene) -> Result<()> {
        let of_areas = scene.areas.iter().map(|area| FlatFace {
            handle: area.handle,
            plane: area.region.plane,
            points: &area.points,
        });
        let of_voids = scene.voids.iter().map(|void| FlatFace {
            handle: void.handle,
            plane: void.plane,
            points: &void.points,
        });
        let faces: Vec<FlatFace> = of_areas.chain(of_voids).collect();

        let mut groups = Groups::new(faces.len());
        let mut first_face_of: HashMap<Entity, usize> = HashMap::default();
        let mut roles = vec![Role::Other; faces.len()];
        for (place, face) in faces.iter().enumerate() {
            for sheet in store.get(face.handle)?.sheets() {
                groups.join(place, *first_face_of.entry(sheet.entity()).or_insert(place));
                if let Some(owner) = sheet.parent() {
                    roles[place] = roles[place].min(role_of(store, owner));
                }
            }
        }

        for set in sets_of(&mut groups, 0..faces.len()) {
            let points = set.iter().flat_map(|face| faces[*face].points).copied();
            let role = set.iter().map(|face| roles[*face]).min();
            // The largest Face gives the truest normal.
            let size_of = |face: &&usize| store.get(faces[**face].handle)?.area();
            let largest = set
                .iter()
                .max_by(|a, b| (size_of(a).unwrap_or(0.0)).total_cmp(&size_of(b).unwrap_or(0.0)));
            if let (Some(role), Some(&largest)) = (role, largest) {
                let carrier = self.add_plane(scene, faces[largest].plane, points.collect(), role);
                for &area in set.iter().filter(|face| **face < scene.areas.len()) {
                    self.of_area[area] = carrier;
                }
            }
        }
        Ok(())
    }

    /// Adds a plane that holds some points, and returns its index.
    fn add_plane(&mut self, scene: &Scene, plane: Plane, points: Vec<usize>, role: Role) -> usize {
        let places = || points.iter().map(|point| scene.points[*point].at);
        let middle = plane.origin
            + places().map(|at| at - plane.origin).sum::<DVec3>() / points.len() as f64;
        let size = 2.0 * places().map(|at| at.distance(middle)).fold(0.0, f64::max);
        let off_upright = plane.normal().dot(self.up).abs();
        let heights = places().fold(Heights::EMPTY, |all, at| {
            all.including(Heights::at((at - middle).dot(self.up)))
        });
        let lean =
            heights.spread().max(JOIN) * off_upright / plane.normal().cross(self.up).length();
        let is_wall = role == Role::Slab && off_upright < STEEP_SINE;
        self.add(Carrier {
            form: Form::Plane(Plane {
                origin: middle - plane.normal() * plane.height(middle),
                ..plane
            }),
            role: if is_wall { Role::Wall } else { role },
            lie: Lie::of(heights.spread(), lean, self.tolerance),
            is_square: false,
            size,
            points,
        })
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

    /// Adds a run for each row of straight lines that touch and lie in one line.
    fn add_runs(&mut self, scene: &Scene, exact: &Joints, roles: &[Role]) {
        let mut groups = Groups::new(scene.lines.len());
        for joint in &exact.all {
            let lines = self.lines_of(scene, joint);
            for (place, &first) in lines.iter().enumerate() {
                for &second in &lines[..place] {
                    if are_in_line(scene, [first, second]) {
                        groups.join(first, second);
                    }
                }
            }
        }
        let straight = (0..scene.lines.len()).filter(|line| scene.lines[*line].curve.is_line());
        for lines in sets_of(&mut groups, straight) {
            let role = lines.iter().map(|line| roles[*line]).min();
            let run = self.add_run(scene, &lines, role.unwrap_or(Role::Other));
            for line in lines {
                self.of_line[line].push(run);
            }
        }
    }

    /// Adds the run of one or more lines, and returns its index.
    fn add_run(&mut self, scene: &Scene, lines: &[usize], role: Role) -> usize {
        let points: Vec<usize> = lines
            .iter()
            .flat_map(|line| scene.lines[*line].ends)
            .collect();
        let first = &scene.lines[lines[0]].curve;
        let along = |point: DVec3| (point - first.start()).dot(first.tangent_at(0.0));
        let [mut start, mut end] = [first.start(), first.end()];
        for at in points.iter().map(|point| scene.points[*point].at) {
            if along(at) < along(start) {
                start = at;
            } else if along(at) > along(end) {
                end = at;
            }
        }
        let size = start.distance(end);
        let off_level = (end - start).dot(self.up).abs();
        let off_upright = (end - start).cross(self.up).length();
        let is_post = role == Role::Beam && off_upright < STEEP_SINE * size;
        self.add(Carrier {
            form: Form::Line([start, end]),
            role: if is_post { Role::Post } else { role },
            lie: Lie::of(off_level, off_upright, self.tolerance),
            is_square: false,
            size,
            points,
        })
    }

    /// Adds a plane for each curved member that is level and lies in no surface, to keep it level.
    fn add_level_curves(&mut self, scene: &Scene, roles: &[Role]) {
        for (place, line) in scene.lines.iter().enumerate() {
            let start = line.curve.start();
            if self.of_line[place].is_empty()
                && line.curve.heights(start, self.up).spread() <= JOIN
                && let Some(plane) = Plane::new(start, self.up)
            {
                let carrier = self.add_plane(scene, plane, line.ends.into(), roles[place]);
                self.all[carrier].size = line.curve.length();
                self.all[carrier].lie = Lie::Level;
                self.of_line[place].push(carrier);
            }
        }
    }

    /// Marks each level run that is parallel or square to another, anywhere in the scene.
    fn mark_square_runs(&mut self) {
        let [east, north] = <[DVec3; 2]>::from(self.up.any_orthonormal_pair());
        let mut bearings: Vec<(f64, usize)> = Vec::new();
        for (place, carrier) in self.all.iter().enumerate() {
            if let Form::Line([start, end]) = carrier.form
                && carrier.lie == Lie::Level
            {
                let angle = (end - start).dot(north).atan2((end - start).dot(east));
                // Bearings that differ by right angles are the same. The addition keeps the
                // model's axes away from where the remainder jumps.
                bearings.push(((angle + 1.0).rem_euclid(std::f64::consts::FRAC_PI_2), place));
            }
        }
        bearings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for [(first_bearing, first), (second_bearing, second)] in bearings.array_windows() {
            if second_bearing - first_bearing <= SQUARE_ANGLE {
                self.all[*first].is_square = true;
                self.all[*second].is_square = true;
            }
        }
    }
}

/// An area or a void of the scene.
struct FlatFace<'a> {
    handle: Handle<Face>,
    plane: Plane,
    points: &'a [usize],
}

/// Some numbers, sorted into their groups.
pub(super) fn sets_of(
    groups: &mut Groups,
    numbers: impl Iterator<Item = usize>,
) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = Vec::new();
    let mut set_of_group: HashMap<usize, usize> = HashMap::default();
    for number in numbers {
        let set = *set_of_group
            .entry(groups.find(number))
            .or_insert(sets.len());
        match sets.get_mut(set) {
            Some(set) => set.push(number),
            None => sets.push(vec![number]),
        }
    }
    sets
}

/// Whether two lines that touch are straight, and the shorter strays at most [`JOIN`] from the
/// direction of the longer.
pub(super) fn are_in_line(scene: &Scene, lines: [usize; 2]) -> bool {
    let [first, second] = lines.map(|line| &scene.lines[line].curve);
    if !first.is_line() || !second.is_line() {
        return false;
    }
    let sine = first.tangent_at(0.0).cross(second.tangent_at(0.0)).length();
    sine < PARALLEL_SINE && sine * first.length().min(second.length()) <= JOIN
}
