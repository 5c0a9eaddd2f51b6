"""Schema entries that every chapter uses, and helpers for writing entries."""

from typing import Any

from cgnsview.sids import enumerations
from cgnsview.sids.build import TRANSFORM_LABEL
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind

PHYSICAL = "PhysicalDimension"
INDEX = "IndexDimension"
STEPS = "NumberOfSteps"


def one(label: str, required: bool = False) -> ChildSpec:
    """A single child that takes its name from its label."""
    return ChildSpec(label, label.removesuffix("_t"), required)


def many(label: str, default: str = "") -> ChildSpec:
    return ChildSpec(label, many=True, default=default)


def special(
    name: str, label: str, explanation: str, kind: ValueKind, *, required: bool = False, **details: Any
) -> ChildSpec:
    """A child whose name, rather than its label, tells what it holds."""
    details.setdefault("children", QUALIFIERS if label == "DataArray_t" else ())
    return ChildSpec(label, name, required, spec=NodeSpec(label, explanation, kind, **details))


def reals(name: str, explanation: str, *shape: int | str, required: bool = False) -> ChildSpec:
    return special(name, "DataArray_t", explanation, ValueKind.REALS, shape=shape or None, required=required)


def integers(name: str, explanation: str, *shape: int | str, required: bool = False) -> ChildSpec:
    return special(
        name, "DataArray_t", explanation, ValueKind.INTEGERS, shape=shape or None, required=required
    )


def choice(label: str, explanation: str, values: tuple[str, ...], *children: ChildSpec) -> NodeSpec:
    return NodeSpec(label, explanation, ValueKind.ENUMERATION, enumeration=values, children=children)


def container(label: str, explanation: str, *children: ChildSpec, **details: Any) -> NodeSpec:
    """A node that may also hold descriptors and user-defined data."""
    return NodeSpec(label, explanation, children=(*children, *NOTES), **details)


def index_direction(name: str, explanation: str) -> ChildSpec:
    return special(name, TRANSFORM_LABEL, explanation, ValueKind.INTEGERS, shape=(INDEX,), only_type="I4")


DESCRIPTORS = many("Descriptor_t")
ARRAYS = many("DataArray_t")
NOTES = (DESCRIPTORS, many("UserDefinedData_t"))
UNITS = (one("DataClass_t"), one("DimensionalUnits_t"))
QUALIFIERS = (*UNITS, one("DimensionalExponents_t"), one("DataConversion_t"), DESCRIPTORS)
FAMILIES = (one("FamilyName_t"), many("AdditionalFamilyName_t"))
LOCATION = one("GridLocation_t")
RIND = one("Rind_t")
ORDINAL = one("Ordinal_t")
POINT_RANGE = ChildSpec("IndexRange_t", "PointRange")
POINT_LIST = ChildSpec("IndexArray_t", "PointList")
POINT_SET = (POINT_RANGE, POINT_LIST)
ONE_POINT_SET = (("PointRange", "PointList"),)


def _units(label: str, explanation: str, units: dict[str, tuple[str, ...]], *children: ChildSpec) -> NodeSpec:
    return NodeSpec(
        label,
        explanation,
        ValueKind.NAMES,
        (32, len(units)),
        fields=tuple(units),
        field_enumerations=tuple(units.values()),
        children=children,
    )


SPECS = (
    NodeSpec(
        "DataArray_t", "An array of values; its name says what they are.", ValueKind.ANY, children=QUALIFIERS
    ),
    NodeSpec("Descriptor_t", "Free text.", ValueKind.TEXT, value_optional=True),
    NodeSpec("Ordinal_t", "A number of the user's choosing.", ValueKind.INTEGERS, (1,), only_type="I4"),
    choice(
        "DataClass_t",
        "Whether the data in the parent node's subtree are dimensional or normalised.",
        enumerations.DATA_CLASSES,
    ),
    _units(
        "DimensionalUnits_t",
        "The units of the data in the parent node's subtree, unless a deeper node has its own.",
        enumerations.BASE_UNITS,
        one("AdditionalUnits_t"),
    ),
    _units("AdditionalUnits_t", "The units of current, substance and light.", enumerations.ADDITIONAL_UNITS),
    NodeSpec(
        "DimensionalExponents_t",
        "The power of each base unit in the array's unit.",
        ValueKind.REALS,
        (5,),
        fields=tuple(enumerations.BASE_UNITS),
        children=(one("AdditionalExponents_t"),),
    ),
    NodeSpec(
        "AdditionalExponents_t",
        "The powers of current, substance and light in the array's unit.",
        ValueKind.REALS,
        (3,),
        fields=tuple(enumerations.ADDITIONAL_UNITS),
    ),
    NodeSpec(
        "DataConversion_t",
        "Gives dimensional values: stored value × scale + offset.",
        ValueKind.REALS,
        (2,),
        fields=("ConversionScale", "ConversionOffset"),
    ),
    choice(
        "GridLocation_t",
        "The location of indices and values; the default is Vertex.",
        enumerations.GRID_LOCATIONS,
    ),
    NodeSpec(
        "Rind_t",
        "The number of ghost layers before and after the core, in each index direction.",
        ValueKind.INTEGERS,
        ("2*IndexDimension",),
        only_type="I4",
    ),
    NodeSpec(
        "IndexRange_t",
        "A first and a last index, both included.",
        ValueKind.INTEGERS,
        (INDEX, 2),
        fields=("Begin", "End"),
    ),
    NodeSpec(
        "IndexArray_t", "A list of indices.", ValueKind.INTEGERS, (INDEX, "ListLength"), value_optional=True
    ),
    container(
        "UserDefinedData_t",
        "Data to which the standard gives no meaning.",
        *(ARRAYS, LOCATION, *POINT_SET, *FAMILIES, *UNITS, ORDINAL),
        kind=ValueKind.ANY,
        value_optional=True,
        exclusions=ONE_POINT_SET,
    ),
)
