//! The codes of findings, such as [`NEAR_MISS`]. A code never changes, so programs can match on it.

/// Declares each code as a constant, and lists them all.
macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident = $code:literal;)*) => {
        $($(#[$doc])* pub const $name: &str = $code;)*

        /// Every code that Purlin itself reports. A host's rules may add others.
        pub const ALL: &[&str] = &[$($name),*];
    };
}

codes! {
    // Files and calls

    /// The command line cannot be understood.
    BAD_CALL = "bad-call";
    /// The file cannot be read, is in no known format, has a syntax error, or needs a feature that
    /// is not built in.
    BAD_FILE = "bad-file";
    /// The RON file is in a newer version of the format.
    NEWER_VERSION = "newer-version";
    /// An id repeats, is too large or breaks the rule for id 0, or a new element chooses its own.
    BAD_ID = "bad-id";
    /// A file refers to something that it does not hold.
    DANGLING_REFERENCE = "dangling-reference";
    /// A file is read into a model that has held elements.
    NOT_EMPTY = "not-empty";
    /// The extension names no format, or the output cannot be written.
    CANNOT_WRITE = "cannot-write";
    /// A file, a mesh, the equations, a script or the ids are past a limit.
    TOO_LARGE = "too-large";

    // Import and export

    /// A reader, a writer, an edit or the solver has chosen where the input is silent or unclear.
    ASSUMED = "assumed";
    /// A title row or stray row of a workbook is left out, or a column that looks misspelt is only
    /// carried along.
    NOT_READ = "not-read";
    /// A sheet, row or value is only carried along, or a row refers to one that is.
    NOT_MODELLED = "not-modelled";
    /// Two rows have one name or id, or two elements of a kind have one name.
    DUPLICATE_NAME = "duplicate-name";
    /// The output cannot hold something.
    LOST = "lost";
    /// Something is read or written in another form with the same effect.
    CONVERTED = "converted";
    /// An import has mended the geometry of a row, such as a repeated node or a warped outline.
    REPAIRED = "repaired";
    /// A name is changed on export, to be unique and have no semicolon.
    RENAMED = "renamed";
    /// A free load relies on Validity, which SAF has from 2.3 on.
    NEWER_COLUMN = "newer-column";
    /// Carried data stays as written, though an edit has changed what it depends on.
    CARRIED_OUTDATED = "carried-outdated";
    /// A carried cell is dropped in a merge.
    CARRIED_DROPPED = "carried-dropped";
    /// Results are from before an edit, or are not those of this model.
    RESULTS_OUTDATED = "results-outdated";

    // Values and lookups

    /// A value is missing, unreadable, not finite, out of range or in an unknown unit.
    BAD_VALUE = "bad-value";
    /// There is no such element, kind, class or result, or the element has been deleted.
    NOT_FOUND = "not-found";
    /// A name or selector fits several elements where one is needed.
    AMBIGUOUS_NAME = "ambiguous-name";
    /// An element is not of the kind needed, or has an aspect or a host that its kind cannot have.
    WRONG_KIND = "wrong-kind";

    // Topology

    /// The points do not make the arc, circle or other curve.
    BAD_CURVE = "bad-curve";
    /// An Edge has no length, or closes on two Vertices at one point.
    EDGE_DEGENERATE = "edge-degenerate";
    /// The curve of an Edge crosses or touches itself.
    EDGE_CROSSES_ITSELF = "edge-crosses-itself";
    /// A Wire, Loop or member has no Edges.
    EMPTY_PATH = "empty-path";
    /// The Edges of a Wire or Loop do not run head to tail.
    PATH_BROKEN = "path-broken";
    /// A Wire or Loop crosses, touches or retraces itself.
    PATH_CROSSES_ITSELF = "path-crosses-itself";
    /// A Loop does not end where it starts.
    LOOP_OPEN = "loop-open";
    /// A Face or Sheet encloses no area.
    FACE_DEGENERATE = "face-degenerate";
    /// A Face strays more than 1 mm from its plane.
    FACE_WARPED = "face-warped";
    /// Loops or inner Wires of a Face cross or touch where they share no Vertex.
    FACE_CROSSES_ITSELF = "face-crosses-itself";
    /// A hole runs the same way as the outer Loop.
    HOLE_NORMAL = "hole-normal";
    /// A hole lies outside its Face, or inside another hole.
    HOLE_OUTSIDE = "hole-outside";
    /// Holes touch so that they cut a Face apart.
    FACE_IN_PIECES = "face-in-pieces";
    /// An inner Wire, an inner Vertex or a cut does not lie clear inside its Face.
    NOT_INSIDE_FACE = "not-inside-face";
    /// A Sheet has no Faces.
    EMPTY_SHEET = "empty-sheet";
    /// The Faces of a Sheet are not joined along shared Edges.
    SHEET_IN_PIECES = "sheet-in-pieces";
    /// The Faces of a Sheet stray more than 1 mm from one plane.
    SHEET_WARPED = "sheet-warped";
    /// A Face of a Sheet has the opposite normal.
    SHEET_ORIENTATION = "sheet-orientation";
    /// Faces of a Sheet overlap, or adjoin without sharing the Edge.
    SHEET_OVERLAPS = "sheet-overlaps";
    /// A Wire, Loop or Sheet has no owner.
    NO_PARENT = "no-parent";
    /// A Wire, Loop or Sheet has two owners.
    TWO_PARENTS = "two-parents";
    /// A Wire, Loop or Sheet is owned by a kind that cannot own it.
    WRONG_PARENT = "wrong-parent";
    /// A Vertex, Edge or Face has an owner.
    SHARED_HAS_PARENT = "shared-has-parent";

    // Members and storeys

    /// An orientation runs along its member, or an R axis is square to its surface.
    NO_AXES = "no-axes";
    /// A release is not on its member, overlaps another, or names an end by its Vertex.
    BAD_RELEASE = "bad-release";
    /// The outline of an opening or modifier is open, encloses nothing or crosses itself.
    BAD_OUTLINE = "bad-outline";
    /// An opening, modifier or internal edge does not lie in its member, or a region meets it in
    /// separate patches.
    REGION_OUTSIDE = "region-outside";
    /// Openings cover all of a member.
    NOTHING_LEFT = "nothing-left";
    /// Two overlapping modifiers have one priority.
    SAME_PRIORITY = "same-priority";
    /// A member has both an axial behaviour and a load resistance.
    CONFLICTING_BEHAVIOR = "conflicting-behavior";
    /// Two storeys are marked as the ground storey.
    TWO_GROUNDS = "two-grounds";
    /// The model is tilted, and a storey keeps its elevation.
    STOREY_TILTED = "storey-tilted";

    // Edits and scripts

    /// A place is not on its element, or a cut is at an end.
    BAD_POSITION = "bad-position";
    /// The line does not divide the member, or the cut would turn a release into a hinge.
    CANNOT_SPLIT = "cannot-split";
    /// The elements do not adjoin, differ, or would lose something such as a release.
    CANNOT_MERGE = "cannot-merge";
    /// A Vertex to detach is not shared between that element and another.
    NOT_SHARED = "not-shared";
    /// What is to be deleted is still used, or is the Structure.
    IN_USE = "in-use";
    /// Something is deleted, or loses a link, with the element that it depended on.
    DELETED_WITH = "deleted-with";
    /// Named topology is removed, since nothing uses it any more.
    CLEARED = "cleared";
    /// A name disappears in a merge.
    MERGED = "merged";
    /// An outside id is dropped in a merge.
    ID_DROPPED = "id-dropped";
    /// Connecting has closed a gap within the tolerance.
    GAP_CLOSED = "gap-closed";
    /// What touches is left apart, since joining it would break a rule or reach beyond the
    /// tolerance.
    NOT_JOINED = "not-joined";
    /// The two sides of a movement joint already share Vertices.
    NOT_APART = "not-apart";
    /// To close a gap, connect has bent or tilted a member.
    DISTORTED = "distorted";
    /// A script has a syntax error, an unknown edit, field or parameter, or throws.
    BAD_SCRIPT = "bad-script";
    /// A selector finds nothing that its edit applies to.
    NOTHING_SELECTED = "nothing-selected";
    /// A line that a Rhai script has printed.
    PRINTED = "printed";

    // Checks

    /// Elements touch or cross and share nothing there.
    NOT_CONNECTED = "not-connected";
    /// Elements miss each other by less than 50 mm.
    NEAR_MISS = "near-miss";
    /// No support holds a connected part.
    FLOATING = "floating";
    /// A support holds no member, or none with stiffness.
    IDLE_SUPPORT = "idle-support";
    /// A member runs a little past a joint, so its end release frees nothing.
    IDLE_RELEASE = "idle-release";
    /// The solids of two members touch, though their axes miss, and nothing joins them there.
    SOLIDS_TOUCH = "solids-touch";
    /// A member that is all but straight has a slight bend at a joint.
    KINKED_MEMBER = "kinked-member";
    /// A column or a wall is slightly out of plumb.
    LEANING_MEMBER = "leaning-member";
    /// A part of an opening lies outside its member, and cuts nothing there.
    OPENING_OUTSIDE = "opening-outside";
    /// Two members are in the same place, so stiffness and weight count twice.
    DUPLICATE_MEMBER = "duplicate-member";
    /// Two members overlap in part.
    OVERLAPPING_MEMBERS = "overlapping-members";
    /// Two loads are alike in all, so the load counts twice.
    DUPLICATE_LOAD = "duplicate-load";
    /// Two supports hold the same place.
    DUPLICATE_SUPPORT = "duplicate-support";
    /// An Edge is shorter than 10 mm, or a Face is a sliver.
    SHORT_EDGE = "short-edge";
    /// A Vertex is part of nothing.
    UNUSED_VERTEX = "unused-vertex";
    /// An Edge is part of nothing.
    UNUSED_EDGE = "unused-edge";
    /// A Face is part of nothing.
    UNUSED_FACE = "unused-face";
    /// A section, shape, material, thickness or density is not known, so a resultant may lack that
    /// weight.
    MISSING_PROPERTY = "missing-property";
    /// A material or section value is outside the usual range, or at odds with the shape.
    IMPLAUSIBLE_VALUE = "implausible-value";

    // Loads and analysis

    /// A load falls, all or in part, in an opening or on no surface, and does not act there.
    LOAD_MISSES = "load-misses";
    /// A load group has loads, and no case includes it.
    UNUSED_GROUP = "unused-group";
    /// A combination includes itself, or is nested more than 64 deep.
    COMBINATION_CYCLE = "combination-cycle";
    /// An envelope, or a combination for a design code, is only added up.
    COMBINATION_NOT_EXPANDED = "combination-not-expanded";
    /// The solver cannot honour something in the model.
    UNSUPPORTED = "unsupported";
    /// The structure can move freely.
    MECHANISM = "mechanism";
    /// A freedom that nothing resists or loads is held.
    HELD = "held";
    /// A Face is too narrow somewhere for its mesh.
    CANNOT_MESH = "cannot-mesh";
    /// The equations or the reactions miss the loads, or one-sided supports and members do not
    /// settle.
    INACCURATE = "inaccurate";
    /// The model is stable, but has no load case.
    NO_LOADS = "no-loads";

    // Hosts

    /// The World has no model, or is in the middle of a transaction.
    NO_MODEL = "no-model";
    /// A type is not registered, its key is taken or is not a word, or it holds a handle that it
    /// does not list.
    BAD_SCHEMA = "bad-schema";
    /// An element was changed or despawned outside a transaction.
    TAMPERED = "tampered";
}
