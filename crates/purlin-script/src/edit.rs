//! The vocabulary: every edit, and the ways in which an edit says where it is to be made.

use glam::DVec3;
use purlin_core::Shape;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::Select;

/// Fields and aspects by the names that they have in a model file. An enum is a string, or a map
/// with one key.
pub type Data = serde_json::Map<String, serde_json::Value>;

/// A Vertex.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "expected the name of a Vertex, or a point with three coordinates"
)]
#[non_exhaustive]
pub enum Place {
    /// The one with this name or `#id`.
    Name(String),
    /// The one at this point, or else a new one.
    Point(DVec3),
}

/// A line through Vertices. Round an area, it closes by itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outline {
    /// The Vertices.
    pub points: Vec<Place>,
    /// How it runs from each to the next. Where the list has ended, it runs straight.
    pub shapes: Vec<Shape>,
}

impl Outline {
    /// Straight from each place to the next.
    pub fn through(points: impl IntoIterator<Item = Place>) -> Self {
        Self {
            points: points.into_iter().collect(),
            shapes: Vec::new(),
        }
    }
}

/// A bare list is the points.
impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Fields {
            points: Vec<Place>,
            #[serde(default)]
            shapes: Vec<Shape>,
        }
        let outline = match serde_json::Value::deserialize(deserializer)? {
            list @ serde_json::Value::Array(_) => {
                Vec::<Place>::deserialize(list).map(Self::through)
            }
            fields => {
                Fields::deserialize(fields).map(|Fields { points, shapes }| Self { points, shapes })
            }
        };
        outline.map_err(Error::custom)
    }
}

/// Where to cut a member or an Edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Position {
    /// At a share of its length.
    Fraction(f64),
    /// At a distance from its start.
    Distance(f64),
    /// At its point closest to this one, which must be within the near-miss length, 50 mm.
    Point(DVec3),
    /// Wherever it passes this height. What does not pass it is left whole.
    Elevation(f64),
}

/// A right-handed turn about the line through `about` along `axis`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turn {
    /// A point of the line.
    #[serde(default)]
    pub about: DVec3,
    /// Its direction.
    pub axis: DVec3,
    /// The angle, in radians.
    pub angle: f64,
}

/// A plane to move Vertices on to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Alignment {
    /// The level plane at this height.
    Level(f64),
    /// The level of the storey with this name.
    Storey(String),
    /// Any plane.
    Plane {
        /// A point of it.
        point: DVec3,
        /// A direction that is square to it.
        normal: DVec3,
    },
}

/// The number of copies, unless an edit says otherwise.
fn one() -> u32 {
    1
}

/// One change to a model. Lengths are in metres and angles in radians. An edit that takes a
/// [`Select`] is made to each element selected, unless it needs exactly one, as `Rename` does. Then
/// any other number is refused. `with` holds further fields and aspects of what is added, its
/// `name` among them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "each variant explains its fields")]
#[non_exhaustive]
pub enum Edit {
    /// Adds an element of any kind, written as in a model file without its id: `Add(Material(name:
    /// "S355", ...))`.
    Add(Data),
    /// Adds `element` once for each element selected, with the id of the selected element in place
    /// of every `"$"` in it.
    AddEach { of: Select, element: Data },
    /// Sets fields and aspects. A struct is merged with the one that is there, and `None` takes an
    /// aspect away.
    Set { element: Select, values: Data },
    /// Gives an element a new name.
    Rename { element: Select, to: String },
    /// Deletes elements, with what they own and what is attached to them.
    Delete { element: Select },

    /// Adds a curve member.
    AddMember {
        through: Outline,
        #[serde(default)]
        with: Data,
    },
    /// Adds a surface member.
    AddSurfaceMember {
        outline: Outline,
        #[serde(default)]
        with: Data,
    },
    /// Cuts an opening in a surface member.
    AddOpening {
        member: Select,
        outline: Outline,
        #[serde(default)]
        with: Data,
    },
    /// Cuts what openings were drawn to have beyond their members out of the others in that plane.
    CutThrough { opening: Select },
    /// Marks out a region of a surface member that is made differently. It starts with the member's
    /// body.
    AddModifier {
        member: Select,
        outline: Outline,
        #[serde(default)]
        with: Data,
    },
    /// Adds a point support, which is fixed unless `with` says otherwise.
    AddSupport {
        at: Place,
        #[serde(default)]
        with: Data,
    },
    /// Adds a curve support, which is fixed in the model's axes unless `with` says otherwise.
    AddCurveSupport {
        along: Outline,
        #[serde(default)]
        with: Data,
    },
    /// Adds a fixed surface support under the whole of each surface member.
    AddSurfaceSupport {
        member: Select,
        #[serde(default)]
        with: Data,
    },
    /// Adds a load panel.
    AddLoadPanel {
        outline: Outline,
        #[serde(default)]
        with: Data,
    },

    /// Adds a named group of members, supports, loads and the like.
    AddPart { name: String, elements: Select },
    /// Puts elements in a part. They stay in any other parts.
    AddToPart { part: Select, elements: Select },
    /// Takes elements out of a part.
    RemoveFromPart { part: Select, elements: Select },

    /// Cuts curve members in two.
    SplitMember { member: Select, at: Position },
    /// Merges curve members that lie end to end, or surface members that adjoin in one plane, into
    /// the first that is selected.
    MergeMembers { members: Select },
    /// Turns curve members end for end.
    ReverseMember { member: Select },
    /// Cuts surface members along a line.
    SplitSurfaceMember { member: Select, along: Outline },
    /// Gives a member a Vertex of its own in place of a shared one.
    DetachMember { member: Select, vertex: Place },

    /// Replaces Edges by two each.
    SplitEdge { edge: Select, at: Position },
    /// Replaces Edges that lie end to end by one.
    MergeEdges { edges: Select },
    /// Puts one Edge in the place of another.
    ReplaceEdge { old: Select, new: Select },
    /// Cuts a Face along a line.
    SplitFace { face: Select, along: Outline },
    /// Replaces Faces that adjoin by one.
    MergeFaces { faces: Select },
    /// Puts one Face in the place of another.
    ReplaceFace { old: Select, new: Select },
    /// Adds a hole to a Face.
    AddHole { face: Select, outline: Outline },
    /// Adds an inner Wire to a Face.
    AddInnerWire { face: Select, along: Outline },
    /// Adds an inner Vertex to a Face.
    AddInnerVertex { face: Select, at: Place },
    /// Takes a hole, an inner Wire or an inner Vertex out of a Face.
    RemoveFromFace { face: Select, inner: Select },
    /// Moves all that is at the other Vertices to `keep`.
    MergeVertices { keep: Place, others: Select },

    /// Moves the whole model.
    MoveModel { by: DVec3 },
    /// Turns the whole model, right-handed about the line through `about` along `axis`.
    RotateModel {
        #[serde(default)]
        about: DVec3,
        axis: DVec3,
        angle: f64,
    },
    /// Moves all the Vertices of some elements, and stretches whatever else is on them.
    Stretch { element: Select, by: DVec3 },
    /// Makes what touches share topology. See [`ConnectOptions`](purlin_topology::ConnectOptions).
    Connect {
        #[serde(default)]
        tolerance: Option<f64>,
        #[serde(default)]
        join_braces: bool,
        #[serde(default)]
        only: Option<Select>,
        #[serde(default)]
        except: Option<Select>,
        #[serde(default)]
        keep_apart: Vec<[Select; 2]>,
    },
    /// Does as `Connect`, and also joins members whose solids touch though their axes miss. A RON
    /// script may write it as `Connect(solids: true)`.
    ConnectSolids {
        #[serde(default)]
        tolerance: Option<f64>,
        #[serde(default)]
        join_braces: bool,
        #[serde(default)]
        only: Option<Select>,
        #[serde(default)]
        except: Option<Select>,
        #[serde(default)]
        keep_apart: Vec<[Select; 2]>,
    },
    /// Assigns by elevation every member and support that has no storey.
    AssignStoreys {},
    /// Adds a load case of storey forces. `loads` are the cases that count towards weight, each
    /// with its factor, and `accelerations` are in m/s² from the lowest storey up, or one for
    /// all.
    AddStoreyForces {
        case: String,
        accelerations: Vec<DVec3>,
        #[serde(default)]
        loads: Vec<(Select, f64)>,
    },

    /// Adds copies of some elements or of a storey, with their loads, and joins them to what they
    /// land on. Each of the `count` copies is turned and then moved on from the one before.
    Copy {
        element: Select,
        #[serde(default)]
        by: DVec3,
        #[serde(default = "one")]
        count: u32,
        #[serde(default)]
        turn: Option<Turn>,
    },
    /// Adds the mirror image of some elements, in the plane through `about` that is square to
    /// `normal`.
    Mirror {
        element: Select,
        #[serde(default)]
        about: DVec3,
        normal: DVec3,
    },
    /// Replaces the whole model by its mirror image.
    MirrorModel {
        #[serde(default)]
        about: DVec3,
        normal: DVec3,
    },
    /// Stretches the Vertices of some elements on to a plane: all of them, or those that are
    /// `within` a distance of it.
    Align {
        element: Select,
        to: Alignment,
        #[serde(default)]
        within: Option<f64>,
    },
    /// Lengthens members or cuts them back, so that each ends on another member and is joined to
    /// it. The end or side that moves is the one `near` a point, or else that has least far to go.
    ExtendMember {
        member: Select,
        to: Select,
        #[serde(default)]
        near: Option<DVec3>,
    },
}
