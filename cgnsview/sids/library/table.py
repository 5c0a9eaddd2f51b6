"""The nodes that `cg_open` reads, and the form that it demands of each. It skips all other nodes.

A key is a label, or a phrase where one label is read in several ways.
"""

from cgnsview.sids import enumerations
from cgnsview.sids.build import TRANSFORM_LABEL
from cgnsview.sids.library.spec import ChildReading, Count, Extent, NodeReading, ValueForm
from cgnsview.sids.spec import INTEGER_TYPES, REAL_TYPES
from cgnsview.tree.node import ROOT_LABEL

I4, R4, C1 = ("I4",), ("R4",), ("C1",)
NUMBER_TYPES = (*REAL_TYPES, *INTEGER_TYPES)
TEXT = ValueForm(C1)
POINT_LISTS = ("PointList", "ElementList")
POINT_RANGES = ("PointRange", "ElementRange")
DONOR_LISTS = ("PointListDonor", "CellListDonor")
PERIODIC_VECTORS = ("RotationCenter", "RotationAngle", "Translation")
ZONE_POINTERS = tuple(
    f"{name}Pointers"
    for name in ("RigidGridMotion", "ArbitraryGridMotion", "GridCoordinates", "FlowSolution")
)
_INDEX, _PHYSICAL, _STEPS = Extent.INDEX_DIMENSION, Extent.PHYSICAL_DIMENSION, Extent.STEPS


def _every(label: str, entry: str = "") -> ChildReading:
    return ChildReading(label, Count.ANY, entry or label, {})


def _first(label: str, entry: str = "") -> ChildReading:
    return ChildReading(label, Count.FIRST_ONLY, entry or label, {})


def _optional(label: str) -> ChildReading:
    return ChildReading(label, Count.AT_MOST_ONE, label, {})


def _one(label: str) -> ChildReading:
    return ChildReading(label, Count.EXACTLY_ONE, label, {})


def _named(
    label: str,
    named: dict[str, str],
    *,
    others: str | None = None,
    required: tuple[str, ...] = (),
    only: bool = False,
    count: Count = Count.ANY,
) -> ChildReading:
    return ChildReading(label, count, others, named, required, only)


def _node(form: ValueForm | None, *children: ChildReading) -> NodeReading:
    return NodeReading(form, children, bool(children))


def _choice(values: tuple[str, ...], *children: ChildReading) -> NodeReading:
    return _node(ValueForm(C1, choices=values), *children)


def _array(form: ValueForm) -> NodeReading:
    return _node(form, *_QUALIFIERS, _first("DataConversion_t"), _first("DimensionalExponents_t"))


def _all_of(models: dict[str, tuple[str, ...]], *others: str) -> tuple[str, ...]:
    """The library has one list for all the models of a kind."""
    return tuple(dict.fromkeys([*(name for names in models.values() for name in names), *others]))


_ARRAY = "DataArray_t"
_DESCRIPTORS = _every("Descriptor_t", "text")
_USER_DATA = _every("UserDefinedData_t")
_NOTES = (_DESCRIPTORS, _USER_DATA)
_QUALIFIERS = (_DESCRIPTORS, _first("DataClass_t", "text"), _first("DimensionalUnits_t"))
_COMMON = (*_QUALIFIERS, _USER_DATA)
_FAMILIES = (_optional("FamilyName_t"), _every("AdditionalFamilyName_t", "text"))
_LOCATION, _RIND, _ORDINAL = _optional("GridLocation_t"), _first("Rind_t"), _first("Ordinal_t")
_STATE, _ROTATING = _first("ReferenceState_t"), _first("RotatingCoordinates_t")
_SETTING = (_STATE, _ROTATING, _first("ConvergenceHistory_t"), _first("FlowEquationSet_t"))
_LIST_NAMES, _RANGE_NAMES = (
    dict.fromkeys(POINT_LISTS, "point list"),
    dict.fromkeys(POINT_RANGES, "point range"),
)
_LISTS, _RANGES = _named("IndexArray_t", _LIST_NAMES), _named("IndexRange_t", _RANGE_NAMES)
_ONLY_RANGES = _named("IndexRange_t", _RANGE_NAMES, only=True)
_BC_DATA_NAMES = ("DirichletData", "NeumannData")
_DIFFUSION = _first('"int[1+...+IndexDimension]"', "diffusion model")
_EQUATION_DIMENSION = _named('"int"', {"EquationDimension": "one I4"}, only=True, count=Count.FIRST_ONLY)
_MODEL_CHILDREN = (*_COMMON, _every(_ARRAY, "one value"))
_FLOW_MODELS = _all_of(enumerations.FLOW_MODELS, *enumerations.OTHER_MODEL_TYPES)
# The standard lists Wruck, but the library does not.
_PARTICLE_MODELS = tuple(name for name in _all_of(enumerations.PARTICLE_MODELS) if name != "Wruck")

_VALUES = {
    "text": _node(TEXT),
    "one I4": _node(ValueForm(I4, (1,))),
    "array": _array(ValueForm()),
    "large array": _array(ValueForm(loaded=False)),
    "one value": _array(ValueForm(shape=(1,))),
    "one R4": _array(ValueForm(R4, (1,))),
    "R4 vector": _array(ValueForm(R4, (_PHYSICAL,))),
    "point list": _node(ValueForm(INTEGER_TYPES, (None, None), loaded=False)),
    "point range": _node(ValueForm(INTEGER_TYPES, (None, None))),
    "FamilyName_t": _node(TEXT),
    "Ordinal_t": _node(ValueForm(I4, (1,))),
    "Rind_t": _node(ValueForm(I4, (Extent.RIND_PLANES,))),
    "GridLocation_t": _choice(enumerations.GRID_LOCATIONS),
    "DimensionalUnits_t": _node(ValueForm(C1, shortest=160, longest=160), _first("AdditionalUnits_t")),
    "AdditionalUnits_t": _node(ValueForm(C1, shortest=96, longest=96)),
    "DataConversion_t": _node(ValueForm(REAL_TYPES, (2,))),
    "DimensionalExponents_t": _node(ValueForm(REAL_TYPES, (5,)), _first("AdditionalExponents_t")),
    "AdditionalExponents_t": _node(ValueForm(REAL_TYPES, (3,))),
    "UserDefinedData_t": _node(
        None, *_COMMON, _every(_ARRAY, "large array"), _LOCATION, *_FAMILIES, _ORDINAL, _LISTS, _ONLY_RANGES
    ),
}

_BASES = {
    ROOT_LABEL: _node(None, _optional("CGNSLibraryVersion_t"), _every("CGNSBase_t")),
    "CGNSLibraryVersion_t": _node(ValueForm(R4, (1,))),
    # Its zones are walked one by one.
    "CGNSBase_t": _node(
        ValueForm(I4, (2,)),
        *(*_COMMON, *_SETTING, _every("Family_t"), _first("Gravity_t"), _first("Axisymmetry_t")),
        *(_first("ParticleEquationSet_t"), _every("IntegralData_t"), _optional("SimulationType_t")),
        *(_optional("BaseIterativeData_t"), _every("ParticleZone_t")),
    ),
    "SimulationType_t": _choice(enumerations.SIMULATION_TYPES),
    "Family_t": _node(
        None,
        *(*_NOTES, _every("FamilyName_t", "text"), _every("FamilyBC_t"), _every("GeometryReference_t")),
        *(_every("Family_t"), _ORDINAL, _ROTATING),
    ),
    "FamilyBC_t": _choice(
        enumerations.BC_TYPES, _every("FamilyBCDataSet_t"), _every("BCDataSet_t", "FamilyBCDataSet_t")
    ),
    "FamilyBCDataSet_t": _choice(
        enumerations.BC_TYPES,
        *(*_COMMON, _STATE, _named("BCData_t", dict.fromkeys(_BC_DATA_NAMES, "family BC data"))),
    ),
    # The library ignores its own errors in the arrays of a BCData.
    "family BC data": _node(None, *_COMMON),
    "GeometryReference_t": _node(None, *_NOTES, _one("GeometryFile_t"), _one("GeometryFormat_t")),
    "GeometryFile_t": _node(TEXT),
    "GeometryFormat_t": _node(ValueForm(C1, longest=32)),
    "ReferenceState_t": _node(None, *_COMMON, _every(_ARRAY, "one value")),
    "ConvergenceHistory_t": _node(ValueForm(), *_COMMON, _every(_ARRAY, "array")),
    "IntegralData_t": _node(None, *_COMMON, _every(_ARRAY, "array")),
    "Gravity_t": _node(
        None, *_COMMON, _named(_ARRAY, {"GravityVector": "R4 vector"}, required=("GravityVector",))
    ),
    "Axisymmetry_t": _node(
        None,
        *_COMMON,
        _named(
            _ARRAY,
            {
                "AxisymmetryReferencePoint": "R4 vector",
                "AxisymmetryAxisVector": "R4 vector",
                "AxisymmetryAngle": "one R4",
                "CoordinateNames": "two names",
            },
            required=("AxisymmetryReferencePoint", "AxisymmetryAxisVector"),
        ),
    ),
    "two names": _array(ValueForm(C1, (32, 2))),
    "RotatingCoordinates_t": _node(
        None,
        *_COMMON,
        _named(
            _ARRAY,
            dict.fromkeys(("RotationCenter", "RotationRateVector"), "R4 vector"),
            required=("RotationCenter", "RotationRateVector"),
        ),
    ),
}

_EQUATIONS = {
    "FlowEquationSet_t": _node(
        None,
        *_COMMON,
        _first("GoverningEquations_t"),
        _EQUATION_DIMENSION,
        *map(_first, enumerations.FLOW_MODELS),
    ),
    "GoverningEquations_t": _choice(enumerations.GOVERNING_EQUATIONS, *_NOTES, _DIFFUSION),
    "diffusion model": _node(ValueForm(I4, (None,))),
    **dict.fromkeys(enumerations.FLOW_MODELS, _choice(_FLOW_MODELS, *_MODEL_CHILDREN)),
    "TurbulenceModel_t": _choice(_FLOW_MODELS, *_MODEL_CHILDREN, _DIFFUSION),
    "ParticleEquationSet_t": _node(
        None,
        *(*_COMMON, _first("ParticleGoverningEquations_t"), _EQUATION_DIMENSION),
        *map(_first, enumerations.PARTICLE_MODELS),
    ),
    "ParticleGoverningEquations_t": _choice(enumerations.PARTICLE_GOVERNING_EQUATIONS, *_NOTES),
    **dict.fromkeys(enumerations.PARTICLE_MODELS, _choice(_PARTICLE_MODELS, *_MODEL_CHILDREN)),
}

_ZONES = {
    "Zone_t": _node(
        ValueForm(INTEGER_TYPES, (_INDEX, 3)),
        *(*_COMMON, *_FAMILIES, *_SETTING, _ORDINAL, _optional("ZoneType_t"), _first("ZoneBC_t")),
        *map(_every, ("GridCoordinates_t", "Elements_t", "FlowSolution_t", "DiscreteData_t")),
        *map(_every, ("ZoneGridConnectivity_t", "ZoneSubRegion_t", "IntegralData_t")),
        *(_every("RigidGridMotion_t"), _every("ArbitraryGridMotion_t"), _optional("ZoneIterativeData_t")),
    ),
    "ZoneType_t": _choice(enumerations.ZONE_TYPES),
    "GridCoordinates_t": _node(None, *_COMMON, _RIND, _every(_ARRAY, "coordinate")),
    "coordinate": _array(ValueForm(REAL_TYPES, Extent.DATA_SIZE, loaded=False)),
    "Elements_t": _node(
        ValueForm(I4, (2,)),
        *(*_NOTES, _RIND),
        _named("IndexRange_t", {"ElementRange": "element range"}, only=True, count=Count.EXACTLY_ONE),
        _named(
            _ARRAY,
            dict.fromkeys(("ElementConnectivity", "ElementStartOffset"), "element array")
            | dict.fromkeys(("ParentElements", "ParentElementsPosition", "ParentData"), "element array"),
            required=("ElementConnectivity",),
        ),
    ),
    "element range": _node(ValueForm(INTEGER_TYPES, (2,))),
    "element array": _array(ValueForm(INTEGER_TYPES, loaded=False)),
    "FlowSolution_t": _node(None, *_COMMON, _LOCATION, _RIND, _LISTS, _RANGES, _every(_ARRAY, "field")),
    "field": _array(ValueForm((*NUMBER_TYPES, "X4", "X8"), Extent.DATA_SIZE, loaded=False)),
    "DiscreteData_t": _node(
        None, *_COMMON, _LOCATION, _RIND, _LISTS, _RANGES, _every(_ARRAY, "discrete field")
    ),
    "discrete field": _array(ValueForm(NUMBER_TYPES, Extent.DATA_SIZE, loaded=False)),
    "ZoneSubRegion_t": _node(
        ValueForm(I4, (1,)),
        *(*_COMMON, *_FAMILIES, _LOCATION, _RIND, _every(_ARRAY, "large array")),
        _named("IndexArray_t", {"PointList": "point list"}),
        _named("IndexRange_t", {"PointRange": "point range"}, only=True),
    ),
    "ParticleZone_t": _node(
        ValueForm(INTEGER_TYPES, (None,)),
        *(
            *_COMMON,
            *_FAMILIES,
            _STATE,
            _first("ParticleEquationSet_t"),
            _optional("ParticleIterativeData_t"),
        ),
        *map(_every, ("ParticleCoordinates_t", "ParticleSolution_t", "IntegralData_t")),
    ),
    "ParticleCoordinates_t": _node(None, *_COMMON, _every(_ARRAY, "coordinate")),
    "ParticleSolution_t": _node(None, *_COMMON, _LISTS, _RANGES, _every(_ARRAY, "field")),
}

_BOUNDARIES = {
    "ZoneBC_t": _node(None, *_COMMON, _STATE, _every("BC_t")),
    "BC_t": _choice(
        enumerations.BC_TYPES,
        *(*_COMMON, *_FAMILIES, _LOCATION, _STATE, _ORDINAL, _RANGES),
        _named("IndexArray_t", _LIST_NAMES | {"InwardNormalList": "normals"}),
        _named(TRANSFORM_LABEL, {"InwardNormalIndex": "normal index"}),
        *(_every("BCDataSet_t"), _optional("BCProperty_t")),
    ),
    "normals": _node(ValueForm(REAL_TYPES, (_PHYSICAL, Extent.PATCH_SIZE))),
    "normal index": _node(ValueForm(I4, (_INDEX,))),
    "BCDataSet_t": _choice(
        enumerations.BC_TYPES,
        *(*_COMMON, _STATE, _LOCATION, _LISTS, _ONLY_RANGES),
        _named("BCData_t", dict.fromkeys(_BC_DATA_NAMES, "BCData_t")),
    ),
    "BCData_t": _node(None, *_COMMON, _every(_ARRAY, "BC array")),
    "BC array": _node(ValueForm(shape=(Extent.PATCH_SIZE,), loaded=False)),
    "BCProperty_t": _node(None, *_NOTES, _optional("WallFunction_t"), _optional("Area_t")),
    "WallFunction_t": _node(None, *_NOTES, _one("WallFunctionType_t")),
    "WallFunctionType_t": _choice(enumerations.WALL_FUNCTION_TYPES),
    "Area_t": _node(
        None,
        *(*_NOTES, _one("AreaType_t")),
        _named(
            _ARRAY,
            {"SurfaceArea": "one R4", "RegionName": "one name"},
            required=("SurfaceArea", "RegionName"),
            only=True,
        ),
    ),
    "AreaType_t": _choice(enumerations.AREA_TYPES),
    "one name": _array(ValueForm(C1, (32,))),
}

_INTERFACES = {
    "ZoneGridConnectivity_t": _node(
        None, *_NOTES, *map(_every, ("OversetHoles_t", "GridConnectivity_t", "GridConnectivity1to1_t"))
    ),
    "GridConnectivity1to1_t": _node(
        TEXT,
        *(*_NOTES, _ORDINAL, _optional("GridConnectivityProperty_t")),
        _named(
            "IndexRange_t",
            dict.fromkeys(("PointRange", "PointRangeDonor"), "point range"),
            required=("PointRange", "PointRangeDonor"),
        ),
        _named(TRANSFORM_LABEL, {"Transform": "transform"}, only=True, count=Count.AT_MOST_ONE),
    ),
    "transform": _node(ValueForm(I4, (_INDEX,))),
    "GridConnectivity_t": _node(
        ValueForm(C1, longest=32),
        *(*_NOTES, _ORDINAL, _LOCATION, _optional("GridConnectivityType_t")),
        _optional("GridConnectivityProperty_t"),
        _named("IndexArray_t", dict.fromkeys(("PointList", *DONOR_LISTS), "point list")),
        _named("IndexRange_t", {"PointRange": "point range"}),
        _named(_ARRAY, {"InterpolantsDonor": "array"}),
    ),
    "GridConnectivityType_t": _choice(enumerations.CONNECTIVITY_TYPES),
    "GridConnectivityProperty_t": _node(
        None, *_NOTES, _optional("AverageInterface_t"), _optional("Periodic_t")
    ),
    "AverageInterface_t": _node(None, *_NOTES, _one("AverageInterfaceType_t")),
    "AverageInterfaceType_t": _choice(enumerations.AVERAGE_INTERFACE_TYPES),
    "Periodic_t": _node(
        None,
        *_COMMON,
        _named(_ARRAY, dict.fromkeys(PERIODIC_VECTORS, "R4 vector"), required=PERIODIC_VECTORS, only=True),
    ),
    "OversetHoles_t": _node(
        None,
        *(*_NOTES, _LOCATION, _every("IndexRange_t", "point range")),
        ChildReading("IndexArray_t", Count.AT_MOST_ONE, "point list", {}),
    ),
}

_TIME = {
    "BaseIterativeData_t": _node(
        ValueForm(I4, (1,)),
        *_COMMON,
        _named(
            _ARRAY,
            {"TimeValues": "times", "IterationValues": "iterations"}
            | dict.fromkeys(("NumberOfZones", "NumberOfFamilies"), "counts")
            | dict.fromkeys(("ZonePointers", "FamilyPointers"), "pointer table"),
            others="array",
        ),
    ),
    "times": _array(ValueForm(REAL_TYPES, (_STEPS,))),
    "iterations": _array(ValueForm(I4, (_STEPS,))),
    "counts": _array(ValueForm(shape=(_STEPS,))),
    "pointer table": _array(ValueForm(C1, (32, None, _STEPS))),
    "pointers": _array(ValueForm(C1, (32, _STEPS))),
    "ZoneIterativeData_t": _node(
        ValueForm(("MT",)), *_COMMON, _named(_ARRAY, dict.fromkeys(ZONE_POINTERS, "pointers"), others="array")
    ),
    "ParticleIterativeData_t": _node(
        ValueForm(("MT",)), *_COMMON, _named(_ARRAY, {"ParticleSolutionPointers": "pointers"}, others="array")
    ),
    "RigidGridMotion_t": _choice(
        enumerations.RIGID_MOTION_TYPES,
        *_COMMON,
        _named(
            _ARRAY,
            {"OriginLocation": "origins"}
            | dict.fromkeys(("RigidRotationAngle", "RigidVelocity", "RigidRotationRate"), "real vector"),
            others="array",
            required=("OriginLocation",),
        ),
    ),
    "origins": _array(ValueForm(REAL_TYPES, (_PHYSICAL, 2))),
    "real vector": _array(ValueForm(REAL_TYPES, (_PHYSICAL,))),
    "ArbitraryGridMotion_t": _choice(
        enumerations.ARBITRARY_MOTION_TYPES, *_COMMON, _LOCATION, _RIND, _every(_ARRAY, "coordinate")
    ),
}

READINGS: dict[str, NodeReading] = _VALUES | _BASES | _EQUATIONS | _ZONES | _BOUNDARIES | _INTERFACES | _TIME
# The nodes that the library refuses, or cannot do without, if it does not recognise their names.
REQUIRED_NAMES = {*POINT_LISTS, *POINT_RANGES} | {
    name
    for reading in READINGS.values()
    for child in reading.children
    for name in (child.named if child.only_named else child.required)
}
