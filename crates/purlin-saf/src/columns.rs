//! Every sheet and column of SAF that Purlin reads and writes, described once for both.

use crate::book::column::Era::{New, Old};
use crate::book::column::{Column, Sheet, column};
use crate::book::unit::{
    DEGREE, DENSITY, KELVIN, KN, KN_M, KN_M2, KNM, KNM_M, M, M2, M3, M4, M6, MM, MN_M, MN_M2,
    MN_M3, MNM_RAD, MNM_RAD_M, MPA, MRAD, PER_K,
};

/// Declares a `static` for each column.
macro_rules! columns {
    ($($name:ident = $column:expr;)*) => { $(pub(crate) static $name: Column = $column;)* };
}

/// Declares a `static` array for each list of columns that are read or written together.
macro_rules! groups {
    ($($name:ident = [$($column:ident),*];)*) => {
        $(pub(crate) static $name: [&Column; [$(stringify!($column)),*].len()] = [$(&$column),*];)*
    };
}

/// One group of a sheet: a list of columns in brackets, or the name of one from `groups!`.
macro_rules! group {
    ([$($column:ident),*]) => { &[$(&$column),*] };
    ($group:ident) => { &$group };
}

/// Declares a `static` for each sheet, from its name in a workbook and its groups of columns.
macro_rules! sheets {
    ($($name:ident $tab:literal: $($group:tt),*;)*) => {
        $(pub(crate) static $name: Sheet = Sheet { name: $tab, groups: &[$(group!($group)),*] };)*
        /// In the order in which a new workbook has them.
        pub(crate) static SHEETS: &[&Sheet] = &[$(&$name),*];
    };
}

// The sheets whose rows a column can name.
const NODE_NAMES: &[&str] = &["StructuralPointConnection"];
const MEMBER_NAMES: &[&str] = &["StructuralCurveMember", "StructuralCurveMemberRib"];
const SURFACE_NAMES: &[&str] = &["StructuralSurfaceMember"];
const SECTION_NAMES: &[&str] = &["StructuralCrossSection"];
const MATERIAL_NAMES: &[&str] = &["StructuralMaterial"];
const CASE_NAMES: &[&str] = &["StructuralLoadCase"];

columns! {
    // Columns that many sheets have.
    NAME = column("Name");
    ID = column("Id");
    PARENT_ID = column("Parent ID");
    TYPE = column("Type");
    LAYER = column("Layer");
    COLOR = column("Color").alias(&["Colour"]);
    DESCRIPTION = column("Description");

    // Materials.
    SUBTYPE = column("Subtype");
    QUALITY = column("Quality");
    UNIT_MASS = column("Unit mass").unit(DENSITY);
    E_MODULUS = column("E modulus").unit(MPA);
    G_MODULUS = column("G modulus").unit(MPA);
    POISSON = column("Poisson Coefficient");
    EXPANSION = column("Thermal expansion").unit(PER_K);
    DESIGN_PROPERTIES = column("Design properties");

    // Sections.
    MATERIAL = column("Material").naming(MATERIAL_NAMES);
    SECTION_TYPE = column("Cross-section type");
    SHAPE = column("Shape");
    PARAMETERS = column("Parameters").unit(MM);
    PROFILE = column("Profile");
    FORM_CODE = column("Form code");
    PROFILE_ID = column("Description ID of the profile");
    A = column("A").unit(M2);
    IY = column("Iy").unit(M4);
    IZ = column("Iz").unit(M4);
    IT = column("It").unit(M4);
    IW = column("Iw").unit(M6);
    WPLY = column("Wply").unit(M3);
    WPLZ = column("Wplz").unit(M3);
    CONTOUR_MATERIAL = column("Material name").numbered().naming(MATERIAL_NAMES);
    CONTOUR = column("Polygon contour").numbered().unit(MM);

    // Geometry.
    X = column("Coordinate X").unit(M);
    Y = column("Coordinate Y").unit(M);
    Z = column("Coordinate Z").unit(M);
    NODES = column("Nodes").naming(NODE_NAMES);
    SEGMENTS = column("Segments");
    EDGES = column("Edges");
    INTERNAL_NODES = column("Internal nodes").naming(NODE_NAMES);
    BEGIN_NODE = column("Begin node").era(Old).naming(NODE_NAMES);
    END_NODE = column("End node").era(Old).naming(NODE_NAMES);
    LENGTH = column("Length").unit(M);
    AREA = column("Area").unit(M2);
    GEOMETRICAL_SHAPE = column("Geometrical shape");

    // Curve members and ribs.
    SECTION = column("Cross section").naming(SECTION_NAMES);
    ARBITRARY = column("Arbitrary definition");
    LCS = column("LCS");
    LCS_TYPE = column("LCS Type");
    LCS_ROTATION = column("LCS Rotation").unit(DEGREE);
    SYSTEM_LINE = column("System line");
    OLD_EY = column("Eccentricity ey").unit(MM).era(Old);
    OLD_EZ = column("Eccentricity ez").unit(MM).era(Old);
    EY = column("Eccentricity ey").unit(MM);
    EZ = column("Eccentricity ez").unit(MM);
    BODY_Y_START = column("Structural Y Eccentricity of Beg Node").unit(MM).era(New);
    BODY_Z_START = column("Structural Z Eccentricity of Beg Node").unit(MM).era(New);
    BODY_Y_END = column("Structural Y Eccentricity of End Node").unit(MM).era(New);
    BODY_Z_END = column("Structural Z Eccentricity of End Node").unit(MM).era(New);
    Y_START = column("Analysis Y Eccentricity of Beg Node").unit(MM).era(New);
    Z_START = column("Analysis Z Eccentricity of Beg Node").unit(MM).era(New);
    Y_END = column("Analysis Y Eccentricity of End Node").unit(MM).era(New);
    Z_END = column("Analysis Z Eccentricity of End Node").unit(MM).era(New);
    BEHAVIOUR = column("Behaviour in analysis").alias(&["Behavior in analysis"]);
    BEHAVIOR = column("Behavior in analysis").alias(&["Behaviour in analysis"]);
    SPAN_SECTIONS = column("Cross sections").numbered().alias(&["Cross section"])
        .naming(SECTION_NAMES);
    SPAN = column("Span").numbered();
    SPAN_ALIGNMENT = column("Alignment").numbered();
    ALIGNMENT = column("Alignment");
    CONNECTION = column("Type of connection");
    RIB_SHAPE = column("Shape of the rib");
    EFFECTIVE_WIDTH = column("Effective width");

    // Surface members, storeys and load panels.
    SURFACE = column("2D Member").naming(SURFACE_NAMES);
    THICKNESS_TYPE = column("Thickness type");
    THICKNESS = column("Thickness").unit(MM);
    SYSTEM_PLANE = column("System plane at");
    BODY_EZ = column("Structural Z Eccentricity").unit(MM).era(New);
    ANALYSIS_EZ = column("Analysis Z Eccentricity").unit(MM).era(New);
    HEIGHT = column("Height level").unit(M);
    DISTRIBUTION_TO = column("Distribution to");
    APPLIED_TO = column("Load applied to").naming(MEMBER_NAMES);

    // Where a support, a hinge, a link or a load is.
    NODE = column("Node").naming(NODE_NAMES);
    MEMBER = column("Member").naming(MEMBER_NAMES);
    RIB = column("Member Rib").naming(&["StructuralCurveMemberRib"]);
    REGION = column("2D Member Region").naming(&["StructuralSurfaceMemberRegion"]);
    EDGE_REGION = column("2D Member Region").era(New).naming(&["StructuralSurfaceMemberRegion"]);
    OPENING = column("2D Member Opening").era(New).naming(&["StructuralSurfaceMemberOpening"]);
    PANEL = column("2D Member Distribution").era(New).naming(&["StructuralSurfaceActionDistri"]);
    EDGE = column("Edge");
    INTERNAL_EDGE = column("Internal edge").naming(&["StructuralCurveEdge"]);
    BOUNDARY = column("Boundary condition").era(New);
    SYSTEM = column("Coordinate system");
    DEFINITION = column("Coordinate definition");
    ORIGIN = column("Origin");
    POSITION_X = column("Position x").unit(M);
    START = column("Start point").unit(M);
    END = column("End point").unit(M);
    EXTENT = column("Extent");
    POSITION = column("Position");
    HINGE_POSITION = column("Hinge position");
    MEMBERS = column("1D Members").naming(MEMBER_NAMES);
    SURFACES = column("2D Members").naming(SURFACE_NAMES);

    // Freedoms and their stiffnesses.
    UX = column("ux");
    UY = column("uy");
    UZ = column("uz");
    FIX = column("fix");
    FIY = column("fiy");
    FIZ = column("fiz");
    KX = column("Stiffness X").unit(MN_M);
    KY = column("Stiffness Y").unit(MN_M);
    KZ = column("Stiffness Z").unit(MN_M);
    KFX = column("Stiffness Fix").unit(MNM_RAD);
    KFY = column("Stiffness Fiy").unit(MNM_RAD);
    KFZ = column("Stiffness Fiz").unit(MNM_RAD);
    LINE_KX = column("Stiffness X").unit(MN_M2);
    LINE_KY = column("Stiffness Y").unit(MN_M2);
    LINE_KZ = column("Stiffness Z").unit(MN_M2);
    LINE_KFX = column("Stiffness Fix").unit(MNM_RAD_M);
    LINE_KFY = column("Stiffness Fiy").unit(MNM_RAD_M);
    LINE_KFZ = column("Stiffness Fiz").unit(MNM_RAD_M);
    U1 = column("u1");
    U2 = column("u2");
    U = column("u");
    FI1 = column("fi1");
    FI2 = column("fi2");
    FI = column("fi");
    KU1 = column("Stiffness u1").unit(MN_M);
    KU2 = column("Stiffness u2").unit(MN_M);
    KU = column("Stiffness u").unit(MN_M);
    KFI1 = column("Stiffness fi1").unit(MNM_RAD);
    KFI2 = column("Stiffness fi2").unit(MNM_RAD);
    KFI = column("Stiffness fi").unit(MNM_RAD);
    SUBSOIL = column("Subsoil");
    C1X = column("C1x").unit(MN_M3);
    C1Y = column("C1y").unit(MN_M3);
    C1Z = column("C1z").unit(MN_M3);
    C1Z_SPRING = column("C1z Spring");
    C2X = column("C2x").unit(MN_M);
    C2Y = column("C2y").unit(MN_M);

    // Load groups, cases and combinations.
    GROUP_TYPE = column("Load group type");
    RELATION = column("Relation");
    ACTION_TYPE = column("Action type");
    LOAD_GROUP = column("Load group");
    LOAD_TYPE = column("Load type");
    DURATION = column("Duration");
    CATEGORY = column("Category");
    STANDARD = column("National standard");
    COMBINATION_TYPE = column("Type").era(New);
    FACTOR = column("Load factor").numbered();
    MULTIPLIER = column("Multiplier").numbered().alias(&["Load multiplier"]);
    CASE_NAME = column("Load case name").numbered().naming(CASE_NAMES);

    // Loads.
    CASE = column("Load case").naming(CASE_NAMES);
    COMBINATION = column("Load combination").naming(&["StructuralLoadCombination"]);
    DIRECTION = column("Direction");
    ACTION = column("Force action");
    DISTRIBUTION = column("Distribution");
    LOCATION = column("Location");
    REFERENCE_NODE = column("Reference node").naming(NODE_NAMES);
    REFERENCE_MEMBER = column("Reference member").naming(MEMBER_NAMES);
    REPEAT = column("Repeat (n)").alias(&["Repeat"]);
    DELTA_X = column("Delta x").unit(M);
    FORCE = column("Value").unit(KN);
    FORCE_VECTOR = column("Vector (X;Y;Z)").unit(KN).era(New).alias(&["Vector"]);
    MOMENT = column("Value").unit(KNM);
    FORCE_1 = column("Value 1").unit(KN_M);
    FORCE_2 = column("Value 2").unit(KN_M);
    VECTOR_1 = column("Vector 1(X;Y;Z)").unit(KN_M).era(New).alias(&["Vector 1"]);
    VECTOR_2 = column("Vector 2(X;Y;Z)").unit(KN_M).era(New).alias(&["Vector 2"]);
    MOMENT_1 = column("Value 1").unit(KNM_M);
    MOMENT_2 = column("Value 2").unit(KNM_M);
    PRESSURE = column("Value").unit(KN_M2);
    Q = column("q").unit(KN_M2);
    VALIDITY = column("Validity");
    VALID_FROM = column("Validity from").unit(M);
    VALID_TO = column("Validity to").unit(M);
    LOCAL_Z = column("Local Z direction");
    VARIATION = column("Variation");
    DELTA_T = column("deltaT").unit(KELVIN);
    OLD_DELTA_T = column("deltaT").unit(KELVIN).era(Old);
    TEMP_L = column("TempL").unit(KELVIN);
    TEMP_R = column("TempR").unit(KELVIN);
    TEMP_T = column("TempT").unit(KELVIN).alias(&["T1"]);
    TEMP_B = column("TempB").unit(KELVIN).alias(&["T2"]);
    SUPPORT = column("Point support").naming(&["StructuralPointSupport"]);
    TRANSLATION = column("Translation value").unit(MM);
    ROTATION = column("Rotation value").unit(MRAD);
}

groups! {
    XYZ = [X, Y, Z];
    IDS = [PARENT_ID, ID];
    PROPERTIES = [A, IY, IZ, IT, IW, WPLY, WPLZ];
    BODY_OFFSETS = [BODY_Y_START, BODY_Z_START, BODY_Y_END, BODY_Z_END];
    OFFSETS = [Y_START, Z_START, Y_END, Z_END];
    FREEDOMS = [UX, UY, UZ, FIX, FIY, FIZ];
    SPRINGS = [KX, KY, KZ, KFX, KFY, KFZ];
    LINE_SPRINGS = [LINE_KX, LINE_KY, LINE_KZ, LINE_KFX, LINE_KFY, LINE_KFZ];
    CROSS_FREEDOMS = [U1, U2, U, FI1, FI2, FI];
    CROSS_SPRINGS = [KU1, KU2, KU, KFI1, KFI2, KFI];
    ON_EDGE = [SURFACE, EDGE_REGION, OPENING, EDGE, INTERNAL_EDGE];
    STRETCH = [DEFINITION, ORIGIN, START, END];
    PLACE = [ORIGIN, DEFINITION, POSITION_X];
    LINE_FORCES = [FORCE_1, FORCE_2, VECTOR_1, VECTOR_2];
}

sheets! {
    MATERIALS "StructuralMaterial":
        [NAME, TYPE, SUBTYPE, QUALITY, UNIT_MASS, E_MODULUS, G_MODULUS, POISSON, EXPANSION,
        DESIGN_PROPERTIES, ID];
    SECTIONS "StructuralCrossSection":
        [NAME, MATERIAL, SECTION_TYPE, SHAPE, PARAMETERS, PROFILE, FORM_CODE, PROFILE_ID],
        PROPERTIES, [ID];
    OUTLINES "CompositeShapeDef": [NAME], [CONTOUR_MATERIAL, CONTOUR], [ID];
    POINTS "StructuralPointConnection": [NAME], XYZ, [ID];
    CURVE_EDGES "StructuralCurveEdge": [NAME, SURFACE, NODES, SEGMENTS], IDS;
    CURVE_MEMBERS "StructuralCurveMember":
        [NAME, TYPE, SECTION, ARBITRARY, NODES, SEGMENTS, BEGIN_NODE, END_NODE, INTERNAL_NODES,
        LENGTH], [GEOMETRICAL_SHAPE, LCS, LCS_ROTATION], XYZ, [SYSTEM_LINE, OLD_EY, OLD_EZ],
        BODY_OFFSETS, OFFSETS, [LAYER, BEHAVIOUR, COLOR], IDS;
    VARYING "StructuralCurveMemberVarying": [NAME], [SPAN_SECTIONS, SPAN, SPAN_ALIGNMENT], [ID];
    RIBS "StructuralCurveMemberRib":
        [NAME, SURFACE, SECTION, NODES, SEGMENTS, BEGIN_NODE, END_NODE, INTERNAL_NODES, LENGTH,
        GEOMETRICAL_SHAPE], [ALIGNMENT, EZ, CONNECTION, RIB_SHAPE, LAYER, BEHAVIOUR,
        EFFECTIVE_WIDTH, COLOR], IDS;
    SURFACE_MEMBERS "StructuralSurfaceMember":
        [NAME, TYPE, MATERIAL, THICKNESS_TYPE, THICKNESS, SYSTEM_PLANE, NODES, INTERNAL_NODES,
        EDGES, AREA, LAYER], [LCS_TYPE], XYZ, [LCS_ROTATION, OLD_EZ, BODY_EZ, ANALYSIS_EZ, SHAPE,
        BEHAVIOR, COLOR], IDS;
    OPENINGS "StructuralSurfaceMemberOpening": [NAME, SURFACE, NODES, EDGES, AREA], IDS;
    REGIONS "StructuralSurfaceMemberRegion":
        [NAME, MATERIAL, THICKNESS, SYSTEM_PLANE, SURFACE, NODES, EDGES, EZ, AREA], IDS;
    STOREYS "StructuralStorey": [NAME, HEIGHT, ID];
    POINT_SUPPORTS "StructuralPointSupport":
        [NAME, TYPE, BOUNDARY, NODE, MEMBER, SYSTEM], PLACE, FREEDOMS, SPRINGS, [ID];
    SUBSOILS "StructuralSurfaceConnection":
        [NAME, SURFACE, REGION, SUBSOIL, DESCRIPTION, C1X, C1Y, C1Z_SPRING, C1Z, C2X, C2Y], IDS;
    BEAM_SUPPORTS "StructuralCurveConnection":
        [NAME, TYPE, MEMBER, RIB], FREEDOMS, LINE_SPRINGS, [SYSTEM], STRETCH, IDS;
    EDGE_SUPPORTS "StructuralEdgeConnection":
        [NAME, TYPE, BOUNDARY], ON_EDGE, FREEDOMS, LINE_SPRINGS, [SYSTEM], STRETCH, IDS;
    HINGES "RelConnectsStructuralMember": [NAME, MEMBER, POSITION], FREEDOMS, SPRINGS, IDS;
    EDGE_HINGES "RelConnectsSurfaceEdge":
        [NAME, SURFACE, EDGE], FREEDOMS, LINE_SPRINGS, STRETCH, IDS;
    CROSSES "RelConnectsRigidCross": [NAME, MEMBERS, TYPE], CROSS_FREEDOMS, CROSS_SPRINGS, IDS;
    LINKS "RelConnectsRigidLink": [NAME, NODES, HINGE_POSITION], FREEDOMS, SPRINGS, [ID];
    LINE_LINKS "RelConnectsRigidMember":
        [NAME, NODE, SURFACES, EDGES, INTERNAL_EDGE, MEMBERS, TYPE], FREEDOMS, LINE_SPRINGS, [ID];
    GROUPS "StructuralLoadGroup": [NAME, GROUP_TYPE, RELATION, LOAD_TYPE, ID];
    CASES "StructuralLoadCase":
        [NAME, DESCRIPTION, ACTION_TYPE, LOAD_GROUP, LOAD_TYPE, DURATION, ID];
    COMBINATIONS "StructuralLoadCombination":
        [NAME, DESCRIPTION, CATEGORY, STANDARD, COMBINATION_TYPE], [FACTOR, MULTIPLIER, CASE_NAME],
        [ID];
    POINT_FORCES "StructuralPointAction":
        [NAME, TYPE, DIRECTION, ACTION, REFERENCE_NODE, REFERENCE_MEMBER, FORCE, FORCE_VECTOR, CASE,
        SYSTEM], PLACE, [REPEAT, DELTA_X, ID];
    POINT_MOMENTS "StructuralPointMoment":
        [NAME, TYPE, DIRECTION, ACTION, REFERENCE_NODE, REFERENCE_MEMBER, MOMENT, CASE, SYSTEM],
        PLACE, [REPEAT, DELTA_X, ID];
    CURVE_FORCES "StructuralCurveAction":
        [NAME, TYPE, ACTION, DISTRIBUTION, DIRECTION], LINE_FORCES, [MEMBER, RIB], ON_EDGE, [CASE,
        SYSTEM, LOCATION, EXTENT], STRETCH, [EY, EZ], IDS;
    CURVE_MOMENTS "StructuralCurveMoment":
        [NAME, TYPE, ACTION, DISTRIBUTION, DIRECTION, MOMENT_1, MOMENT_2, MEMBER, RIB], ON_EDGE,
        [CASE, SYSTEM, LOCATION, EXTENT], STRETCH, IDS;
    PRESSURES "StructuralSurfaceAction":
        [NAME, DIRECTION, TYPE, ACTION, PRESSURE, SURFACE, REGION, PANEL, CASE, SYSTEM, LOCATION],
        IDS;
    SURFACE_HEAT "StructuralSurfaceActionThermal":
        [NAME, VARIATION, OLD_DELTA_T, TEMP_T, TEMP_B, SURFACE, REGION, CASE], IDS;
    CURVE_HEAT "StructuralCurveActionThermal":
        [NAME, ACTION, VARIATION, DELTA_T, TEMP_L, TEMP_R, TEMP_T, TEMP_B, MEMBER, RIB, CASE],
        STRETCH, IDS;
    FREE_POINTS "StructuralPointActionFree":
        [NAME, TYPE, DIRECTION, FORCE, FORCE_VECTOR, CASE], XYZ, [SYSTEM, ID];
    FREE_LINES "StructuralCurveActionFree":
        [NAME, TYPE, DISTRIBUTION, DIRECTION], LINE_FORCES, [CASE], XYZ, [SEGMENTS, SYSTEM,
        LOCATION, ID];
    FREE_AREAS "StructuralSurfaceActionFree":
        [NAME, DIRECTION, TYPE, DISTRIBUTION, Q, CASE, VALIDITY, VALID_FROM, VALID_TO, LOCAL_Z],
        XYZ, [EDGES, SYSTEM, LOCATION, ID];
    PANELS "StructuralSurfaceActionDistri":
        [NAME, TYPE, NODES, EDGES, LAYER, LCS_TYPE], XYZ, [LCS_ROTATION, DISTRIBUTION_TO,
        APPLIED_TO, ID];
    SETTLEMENTS "StructuralPointSupportDef":
        [NAME, SUPPORT, DIRECTION, TRANSLATION, ROTATION, CASE, ID];
}

/// The columns by which a sheet that is only carried along, such as one of results, names what
/// Purlin models.
pub(crate) static REFERENCES: Sheet = Sheet {
    name: "",
    groups: &[&[
        &NODE,
        &NODES,
        &MEMBER,
        &RIB,
        &SURFACE,
        &MATERIAL,
        &CASE,
        &COMBINATION,
        &SUPPORT,
    ]],
};
