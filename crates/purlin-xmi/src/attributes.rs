//! Every table and attribute of XMI that Purlin reads and writes, described once for both.

use purlin_exchange::{bare_name, same_word};

/// An attribute. Each is a `static`, and is known by its address.
pub(crate) struct Attribute {
    /// The first is what tables call it, and the last what the other layouts do.
    pub(crate) names: &'static [&'static str],
    /// The unit that exports have. After " or " come other kinds of unit that a file may give it.
    /// It is empty for a pure number and for text.
    pub(crate) unit: &'static str,
    /// The tables whose rows it names.
    pub(crate) refers: &'static [&'static Table],
}

impl Attribute {
    /// What the layout of tables calls it.
    pub(crate) fn name_in_tables(&self) -> &'static str {
        self.names[0]
    }

    /// What the layouts of entities and of nodes call it.
    pub(crate) fn name_in_graphs(&self) -> &'static str {
        self.names[self.names.len() - 1]
    }

    /// Whether a title is one of its names, but for case, spacing and punctuation.
    pub(crate) fn is_called(&self, title: &str) -> bool {
        self.names.iter().any(|name| same_word(name, title))
    }
}

impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// A type of object: a table in one layout, and a type of entity in the others.
pub(crate) struct Table {
    /// Its name in the layout of tables.
    pub(crate) name: &'static str,
    /// The type of its entities in the other layouts.
    pub(crate) entity: &'static str,
}

impl Table {
    /// Whether rows of other tables name its rows, whose names must then be unique.
    pub(crate) fn is_referred_to(&self) -> bool {
        [
            &MATERIALS,
            &SECTIONS,
            &STOREYS,
            &POINTS,
            &CURVES,
            &SURFACES,
            &GROUPS,
            &CASES,
            &COMBINATIONS,
        ]
        .contains(&self)
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// The name of a table, a type or a relationship without the words and the plural that come and go.
/// Both `XmiStructuralStory` and `Storeys` give `storey`.
pub(crate) fn stem(name: &str) -> String {
    let name = bare_name(name)
        .replace("structural", "")
        .replace("story", "storey");
    name.trim_start_matches("xmi").trim_end_matches('s').into()
}

/// Declares each table as `STATIC "its name" "the type of its entities";`, and `TABLES` as all of
/// them.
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

/// The table that a list or a type of entity stands for. `None` for one that is not modelled.
pub(crate) fn table_called(name: &str) -> Option<&'static Table> {
    let wanted = stem(name);
    TABLES
        .iter()
        .copied()
        .find(|table| stem(table.name) == wanted)
}

/// Declares each attribute as `STATIC = "a name" | "another" in "its unit" -> TABLE | TABLE;`,
/// where the tables are those whose rows it names.
macro_rules! attributes {
    ($(
        $(#[$doc:meta])*
        $attribute:ident = $($name:literal)|+ $(in $unit:literal)? $(-> $($table:ident)|+)?;
    )*) => {$(
        $(#[$doc])*
        pub(crate) static $attribute: Attribute = Attribute {
            names: &[$($name),+],
            unit: concat!($($unit)?),
            refers: &[$($(&$table),+)?],
        };
    )*};
}

attributes! {
    // Any row, and relationships
    NAME = "Name";
    ID = "ID";
    IFC = "IFCGUID";
    NATIVE = "NativeId";
    DESCRIPTION = "Description";
    ENTITY_TYPE = "EntityName" | "EntityType";
    SOURCE = "Source";
    TARGET = "Target";

    // The model and its units
    VERSION = "ISSVersion";
    VERTICAL = "GlobalCoordinateSystem";
    AUTHOR = "ModelAuthoringTool";
    ANALYSER = "AnalyticalTool";
    /// Purlin's own cell, which says to which side of a section local z points.
    Z_SIDE = "PurlinLocalZ";
    ENTITY = "Entity";
    ATTRIBUTE = "Attribute";
    UNIT = "Unit";

    // Materials
    MATERIAL_TYPE = "Type" | "MaterialType";
    GRADE = "Grade";
    UNIT_WEIGHT = "UnitWeight" in "kN/m^3";
    E_MODULUS = "EModulus" | "ElasticModulus" | "EModulus" in "N/mm^2";
    G_MODULUS = "GModulus" | "ShearModulus" | "GModulus" in "N/mm^2";
    POISSON = "PoissonRatio";
    EXPANSION = "ThermalCoefficient" in "1/K";

    // Sections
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

    // Storeys
    ELEVATION = "StoreyElevation" | "Elevation" | "StoreyElevation" in "mm";
    /// It is a weight, in spite of its name.
    MASS = "StoreyMass" | "Mass" | "StoreyMass" in "kN";
    GROUND = "IsGroundStorey";
    SUM_X = "StoreyHorizontalReactionX" | "ReactionSumX" in "kN";
    SUM_Y = "StoreyHorizontalReactionY" | "ReactionSumY" in "kN";
    SUM_Z = "StoreyVerticalReaction" | "ReactionSumZ" in "kN";
    SUM_MX = "ReactionSumMX" in "kNm";
    SUM_MY = "ReactionSumMY" in "kNm";
    SUM_MZ = "ReactionSumMZ" in "kNm";

    // Nodes
    STOREY = "Storey" -> STOREYS;
    X = "X" in "mm";
    Y = "Y" in "mm";
    Z = "Z" in "mm";
    POINT = "Point" -> POINTS;

    // Curve members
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

    // Surface members
    SURFACE_TYPE = "Type" | "SurfaceMemberType";
    EDGES = "Edges";
    THICKNESS = "Thickness" in "mm";
    SYSTEM_PLANE = "SystemPlane";
    Z_OFFSET = "ZOffset" in "mm";
    HEIGHT = "Height" in "mm";
    SPAN_TYPE = "SpanType";

    // Supports
    NODE = "Node" -> POINTS;
    LINE = "Line" -> CURVES | SURFACES;
    SUPPORTED_SURFACE = "Area" -> SURFACES;

    // Load groups, cases and combinations
    SELF_WEIGHT = "SelfWeightMultiplier";
    ACTION_TYPE = "ActionType";
    GROUP_NAMES = "LoadGroupName" -> GROUPS;
    /// The first name is spelt as exports do.
    MULTIPLIER = "Mutiplier" | "Multiplier";
    CASE_NAMES = "LoadCase" -> CASES | COMBINATIONS;
    FACTORS = "LoadFactor";
    COMBINATION_TYPE = "CombinationType";
    COMBINATION = "LoadCombination" -> COMBINATIONS | CASES;

    // Loads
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

/// Declares each array of like attributes as `STATIC = ["a name" in "its unit", ...];`.
macro_rules! arrays_of_attributes {
    ($($(#[$doc:meta])* $group:ident = [$($name:literal $(in $unit:literal)?,)*];)*) => {$(
        $(#[$doc])*
        pub(crate) static $group: [Attribute; [$($name),*].len()] =
            [$(Attribute { names: &[$name], unit: concat!($($unit)?), refers: &[] }),*];
    )*};
}

arrays_of_attributes! {
    /// Along and then about R, S and T: the major axis is S, and major shear is along T.
    START_FIXITIES = [
        "EndFixityAxialStart", "EndFixityShearMinorStart", "EndFixityShearMajorStart",
        "EndFixityTorsionStart", "EndFixityMomentMajorStart", "EndFixityMomentMinorStart",
    ];
    /// In the same order as at the start.
    END_FIXITIES = [
        "EndFixityAxialEnd", "EndFixityShearMinorEnd", "EndFixityShearMajorEnd",
        "EndFixityTorsionEnd", "EndFixityMomentMajorEnd", "EndFixityMomentMinorEnd",
    ];
    /// In the order of `SectionFactors::to_array`.
    SECTION_FACTORS = [
        "StiffnessModifierArea", "StiffnessModifierAsy", "StiffnessModifierAsz",
        "StiffnessModifierTorsion", "StiffnessModifierIyy", "StiffnessModifierIzz",
    ];
    /// In the order of `PlateFactors::to_array`.
    PLATE_FACTORS = [
        "StiffnessModifierFxx", "StiffnessModifierFyy", "StiffnessModifierFxy",
        "StiffnessModifierMxx", "StiffnessModifierMyy", "StiffnessModifierMxy",
        "StiffnessModifierVxz", "StiffnessModifierVyz",
    ];
    /// These are only carried along.
    WEIGHT_FACTORS = [
        "StiffnessModifierMass", "StiffnessModifierWeight",
    ];
    /// How a support holds: along and then about x, y and z.
    FREEDOMS = [
        "ux", "uy", "uz", "fix", "fiy", "fiz",
    ];
    /// The stiffness in each freedom. Along a line or over an area, exports give the units of a
    /// point, and mean them for each metre or square metre.
    SPRINGS = [
        "uxStiffness" in "kN/m or kN/m^2 or kN/m^3",
        "uyStiffness" in "kN/m or kN/m^2 or kN/m^3",
        "uzStiffness" in "kN/m or kN/m^2 or kN/m^3",
        "fixStiffness" in "kNm/rad or kNm/rad/m",
        "fiyStiffness" in "kNm/rad or kNm/rad/m",
        "fizStiffness" in "kNm/rad or kNm/rad/m",
    ];
    /// The offsets of a line load.
    LINE_OFFSETS = [
        "OffsetStartX", "OffsetStartY", "OffsetEndX", "OffsetEndY",
    ];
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
