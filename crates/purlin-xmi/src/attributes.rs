//! Every table and attribute of XMI that Purlin reads and writes, described once for both.

use purlin_exchange::{key, same_word};

/// An attribute. Each is a `static`, and is known by its address.
pub(crate) struct Attribute {
    /// The first is what tables call it, and the last what the other layouts do.
    pub(crate) names: &'static [&'static str],
    /// The unit that exports have. After " or " come other kinds of unit that a file may give it.
    pub(crate) unit: &'static str,
    /// The tables whose rows it names.
    pub(crate) refers: &'static [&'static Table],
}

impl Attribute {
    pub(crate) fn is_called(&self, title: &str) -> bool {
        self.names.iter().any(|name| same_word(name, title))
    }
}

impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

pub(crate) struct Table {
    pub(crate) name: &'static str,
    /// The type of its entities in the other layouts.
    pub(crate) entity: &'static str,
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// The name of a table, a type or a relationship without the words and the plural that come and go.
pub(crate) fn stem(name: &str) -> String {
    let name = key(name)
        .replace("structural", "")
        .replace("story", "storey");
    name.trim_start_matches("xmi").trim_end_matches('s').into()
}

macro_rules! tables {
    ($($table:ident $name:literal $entity:literal;)*) => {
        $(pub(crate) static $table: Table = Table { name: $name, entity: $entity };)*
        pub(crate) static TABLES: &[&Table] = &[$(&$table),*];
    };
}

tables! {
    MODELS "StructuralModel" "XmiStructuralModel";
    UNITS "StructuralUnit" "XmiUnit";
    MATERIALS "StructuralMaterial" "XmiStructuralMaterial";
    SECTIONS "StructuralCrossSection" "XmiCrossSection";
    STOREYS "StructuralStorey" "XmiStorey";
    POINTS "StructuralPointConnection" "XmiStructuralPointConnection";
    CURVES "StructuralCurveMember" "XmiStructuralCurveMember";
    SURFACES "StructuralSurfaceMember" "XmiStructuralSurfaceMember";
    POINT_SUPPORTS "StructuralPointSupport" "XmiStructuralPointSupport";
    LINE_SUPPORTS "StructuralLineSupport" "XmiStructuralLineSupport";
    AREA_SUPPORTS "StructuralAreaSupport" "XmiStructuralAreaSupport";
    GROUPS "StructuralLoadGroup" "XmiStructuralLoadGroup";
    CASES "StructuralLoadCase" "XmiStructuralLoadCase";
    COMBINATIONS "StructuralLoadCombination" "XmiStructuralLoadCombination";
    POINT_ACTIONS "StructuralPointAction" "XmiStructuralPointAction";
    CURVE_ACTIONS "StructuralCurveAction" "XmiStructuralCurveAction";
    SURFACE_ACTIONS "StructuralSurfaceAction" "XmiStructuralSurfaceAction";
}

pub(crate) fn table_called(name: &str) -> Option<&'static Table> {
    let wanted = stem(name);
    TABLES
        .iter()
        .copied()
        .find(|table| stem(table.name) == wanted)
}

macro_rules! attributes {
    ($($attribute:ident = $($name:literal)|+ $(in $unit:literal)? $(-> $($table:ident)|+)?;)*) => {$(
        pub(crate) static $attribute: Attribute =
            Attribute { names: &[$($name),+], unit: concat!($($unit)?), refers: &[$($(&$table),+)?] };
    )*};
}

attributes! {
    NAME = "Name";
    ID = "ID";
    IFC = "IFCGUID";
    NATIVE = "NativeId";
    DESCRIPTION = "Description";
    ENTITY_TYPE = "EntityName" | "EntityType";
    SOURCE = "Source";
    TARGET = "Target";

    VERSION = "ISSVersion";
    VERTICAL = "GlobalCoordinateSystem";
    AUTHOR = "ModelAuthoringTool";
    ANALYSER = "AnalyticalTool";
    Z_SIDE = "PurlinLocalZ";
    ENTITY = "Entity";
    ATTRIBUTE = "Attribute";
    UNIT = "Unit";

    MATERIAL_TYPE = "Type" | "MaterialType";
    GRADE = "Grade";
    UNIT_WEIGHT = "UnitWeight" in "kN/m^3";
    E_MODULUS = "EModulus" | "ElasticModulus" | "EModulus" in "N/mm^2";
    G_MODULUS = "GModulus" | "ShearModulus" | "GModulus" in "N/mm^2";
    POISSON = "PoissonRatio";
    EXPANSION = "ThermalCoefficient" in "1/K";

    MATERIAL = "Material" -> MATERIALS;
    SHAPE = "Shape";
    PARAMETERS = "Parameters" in "mm";
    AREA = "Area" in "mm^2";
    IX = "Ix" | "SecondMomentOfAreaXAxis" in "mm^4";
    IY = "Iy" | "SecondMomentOfAreaYAxis" in "mm^4";
    J = "J" | "TorsionalConstant" in "mm^4";
    ZX = "Zx" | "PlasticModulusXAxis" in "mm^3";
    ZY = "Zy" | "PlasticModulusYAxis" in "mm^3";
    EX = "Ex" | "ElasticModulusXAxis" in "mm^3";
    EY = "Ey" | "ElasticModulusYAxis" in "mm^3";
    RX = "rx" | "RadiusOfGyrationXAxis" in "mm";
    RY = "ry" | "RadiusOfGyrationYAxis" in "mm";

    ELEVATION = "StoreyElevation" | "Elevation" | "StoreyElevation" in "mm";
    MASS = "StoreyMass" | "Mass" | "StoreyMass" in "kN";
    GROUND = "IsGroundStorey";
    SUM_X = "StoreyHorizontalReactionX" | "ReactionSumX" in "kN";
    SUM_Y = "StoreyHorizontalReactionY" | "ReactionSumY" in "kN";
    SUM_Z = "StoreyVerticalReaction" | "ReactionSumZ" in "kN";
    SUM_MX = "ReactionSumMX" in "kNm";
    SUM_MY = "ReactionSumMY" in "kNm";
    SUM_MZ = "ReactionSumMZ" in "kNm";

    STOREY = "Storey" -> STOREYS;
    X = "X" in "mm";
    Y = "Y" in "mm";
    Z = "Z" in "mm";
    POINT = "Point" -> POINTS;

    SECTION = "CrossSection" -> SECTIONS;
    CURVE_TYPE = "Type" | "CurveMemberType";
    NODES = "Nodes" -> POINTS;
    SEGMENTS = "Segments";
    BEGIN_NODE = "BeginNode" -> POINTS;
    END_NODE = "EndNode" -> POINTS;
    CENTRE = "CircularArcCentre" in "mm";
    RADIUS = "CircularArcRadius" in "mm";
    SYSTEM_LINE = "SystemLine";
    LENGTH = "Length" in "mm";
    AXIS_X = "LocalAxisX";
    AXIS_Y = "LocalAxisY";
    AXIS_Z = "LocalAxisZ";
    BEGIN_X = "BeginNodeXOffset" in "mm";
    BEGIN_Y = "BeginNodeYOffset" in "mm";
    BEGIN_Z = "BeginNodeZOffset" in "mm";
    END_X = "EndNodeXOffset" in "mm";
    END_Y = "EndNodeYOffset" in "mm";
    END_Z = "EndNodeZOffset" in "mm";
    FIXITY_START = "EndFixityStart";
    FIXITY_END = "EndFixityEnd";

    SURFACE_TYPE = "Type" | "SurfaceMemberType";
    EDGES = "Edges";
    THICKNESS = "Thickness" in "mm";
    SYSTEM_PLANE = "SystemPlane";
    Z_OFFSET = "ZOffset" in "mm";
    HEIGHT = "Height" in "mm";
    SPAN_TYPE = "SpanType";

    NODE = "Node" -> POINTS;
    LINE = "Line" -> CURVES | SURFACES;
    UNDER = "Area" -> SURFACES;

    SELF_WEIGHT = "SelfWeightMultiplier";
    ACTION_TYPE = "ActionType";
    GROUP_NAMES = "LoadGroupName" -> GROUPS;
    MULTIPLIER = "Mutiplier" | "Multiplier";
    CASE_NAMES = "LoadCase" -> CASES | COMBINATIONS;
    FACTORS = "LoadFactor";
    COMBINATION_TYPE = "CombinationType";
    COMBINATION = "LoadCombination" -> COMBINATIONS | CASES;

    CASE = "LoadCase" -> CASES;
    GROUP = "LoadGroup" -> GROUPS;
    MEMBER = "Member" -> CURVES | SURFACES;
    SURFACE = "SurfaceMember" -> SURFACES;
    LOADED_SURFACE = "Member" -> SURFACES;
    LOAD_TYPE = "LoadType";
    SYSTEM = "CoordinateSystem";
    VECTOR = "LoadVector";
    DISTANCE = "Distance" in "mm";
    FORCE = "LoadValue" in "kN";
    MOMENT = "LoadValue" in "kNm";
    PLAN_X = "CoordinateX" in "mm";
    PLAN_Y = "CoordinateY" in "mm";
    OFFSET_X = "OffsetX" in "mm";
    OFFSET_Y = "OffsetY" in "mm";
    LINE_FORCE = "LoadValue" in "kN/m";
    LINE_MOMENT = "LoadValue" in "kNm/m";
    GENERAL_VALUE = "LoadValueGeneral" in "kN/m or kNm/m";
    GENERAL_VECTOR = "LoadVectorGeneral";
    PRESSURE = "LoadValue" in "kN/m^2";
    UNIFORM = "IfUniform";
    LOCALIZED = "IfLocalized";
    TOP = "LoadValueTop" in "kN/m^2";
    BOTTOM = "LoadValueBottom" in "kN/m^2";
    POLYGON = "PolygonLoadPoints" in "mm";
    POLYGON_VALUES = "PolygonLoadValue" in "kN/m^2";
    POLYGON_VECTOR = "PolygonLoadVector";
}

macro_rules! rows_of_attributes {
    ($($(#[$doc:meta])* $group:ident = [$($name:literal $(in $unit:literal)?),*];)*) => {$(
        $(#[$doc])*
        pub(crate) static $group: [Attribute; [$($name),*].len()] =
            [$(Attribute { names: &[$name], unit: concat!($($unit)?), refers: &[] }),*];
    )*};
}

rows_of_attributes! {
    /// In the order R, S, T: the major axis is S, and major shear is along T.
    START_FIXITIES = ["EndFixityAxialStart", "EndFixityShearMinorStart", "EndFixityShearMajorStart",
        "EndFixityTorsionStart", "EndFixityMomentMajorStart", "EndFixityMomentMinorStart"];
    END_FIXITIES = ["EndFixityAxialEnd", "EndFixityShearMinorEnd", "EndFixityShearMajorEnd",
        "EndFixityTorsionEnd", "EndFixityMomentMajorEnd", "EndFixityMomentMinorEnd"];
    SECTION_FACTORS = ["StiffnessModifierArea", "StiffnessModifierAsy", "StiffnessModifierAsz",
        "StiffnessModifierTorsion", "StiffnessModifierIyy", "StiffnessModifierIzz"];
    PLATE_FACTORS = ["StiffnessModifierFxx", "StiffnessModifierFyy", "StiffnessModifierFxy", "StiffnessModifierMxx",
        "StiffnessModifierMyy", "StiffnessModifierMxy", "StiffnessModifierVxz", "StiffnessModifierVyz"];
    WEIGHT_FACTORS = ["StiffnessModifierMass", "StiffnessModifierWeight"];
    FREEDOMS = ["ux", "uy", "uz", "fix", "fiy", "fiz"];
    /// Along a line or over an area, exports give the units of a point, and mean them for each metre or square metre.
    SPRINGS = ["uxStiffness" in "kN/m or kN/m^2 or kN/m^3", "uyStiffness" in "kN/m or kN/m^2 or kN/m^3",
        "uzStiffness" in "kN/m or kN/m^2 or kN/m^3", "fixStiffness" in "kNm/rad or kNm/rad/m",
        "fiyStiffness" in "kNm/rad or kNm/rad/m", "fizStiffness" in "kNm/rad or kNm/rad/m"];
    LINE_OFFSETS = ["OffsetStartX", "OffsetStartY", "OffsetEndX", "OffsetEndY"];
}

/// The attributes by which a row that is only carried along names what Purlin models.
pub(crate) static REFERENCES: &[&Attribute] = &[
    &MEMBER,
    &SURFACE,
    &POINT,
    &NODE,
    &NODES,
    &STOREY,
    &MATERIAL,
    &SECTION,
    &CASE,
    &COMBINATION,
    &LINE,
];
