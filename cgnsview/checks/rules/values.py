"""Rules on the data types, shapes and enumerated values of nodes."""

import math
from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.schema import fix_at, part_broken_by, some_of, suggestion
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.sids import enumerations, views
from cgnsview.sids.schema import LABELS, SPECS, NodeSpec, ValueKind, expected_shape, spec_of
from cgnsview.sids.spec import INTEGER_TYPES, REAL_TYPES
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted, sizes
from cgnsview.tree.values import cast

_FIELD_TYPES = (*REAL_TYPES, *INTEGER_TYPES, "X4", "X8")
# What the arrays under these labels may hold, whatever their names.
_ARRAY_TYPES = {
    "GridCoordinates_t": REAL_TYPES,
    "ParticleCoordinates_t": REAL_TYPES,
    "ArbitraryGridMotion_t": REAL_TYPES,
    "FlowSolution_t": _FIELD_TYPES,
    "ParticleSolution_t": _FIELD_TYPES,
    "DiscreteData_t": _FIELD_TYPES,
}
_SINGLE_PRECISION = ("Periodic_t", "Gravity_t", "Axisymmetry_t", "RotatingCoordinates_t")
_MODELS = enumerations.FLOW_MODELS | enumerations.PARTICLE_MODELS
_ONE_VALUE_EACH = ("ReferenceState_t", *_MODELS)
# The rules on zones, arrays, sections, point sets, interfaces and time know more about these shapes.
_SHAPED_ELSEWHERE = {"Zone_t", "Rind_t", "IndexRange_t", "IndexArray_t"}
_ARRAYS_SHAPED_ELSEWHERE = {
    "Elements_t",
    "BaseIterativeData_t",
    "ZoneIterativeData_t",
    "ParticleIterativeData_t",
}
_STRINGS = (ValueKind.TEXT, ValueKind.ENUMERATION, ValueKind.REFERENCE)
_INDEX_ARRAYS = {
    *("ElementRange", "ElementConnectivity", "ElementStartOffset", "ParentElements", "ElementList"),
    *("PointRange", "PointList", "PointRangeDonor", "PointListDonor", "CellListDonor"),
}


@rule(
    "wrong-data-type",
    Severity.ERROR,
    sorted(LABELS),
    breaks=ZonePart.MESH,
    fixes="Convert a small array to the right type, where no value changes.",
    scope=Scope.OUTLINE,
)
def wrong_data_type(place: Place) -> list[Violation]:
    """The data of a node is missing, or has a type that the standard does not allow for that node.

    The CGNS library refuses the whole file because of one such node. Data on a node that should have none is
    only a warning, because readers ignore that data. The ID_ subregions of Cassiopee, whose value is the name
    of a zone, are one error for the file. They have no fix, because Cassiopee needs the name.
    """
    node, spec = place.node, spec_of(place)
    if spec is None:
        return []
    found = node.data_type
    allowed = spec.data_types or _array_types(place)
    if found in allowed or not allowed or (found == "MT" and _may_be_empty(place, spec)):
        return []
    if spec.kind is ValueKind.NONE:
        message = (
            f"{node.name} holds {found} data, but a {node.label} has none; move the data to a child node"
        )
        return [Violation(message, severity=Severity.WARNING)]
    if found == "MT":
        message = f"{node.name} has no value; it needs {_what(spec)} ({some_of(allowed, 'or')})"
        return [Violation(message, breaks=part_broken_by(place))]
    if is_interpolation_data(node) and (node.child("ZoneRole") or find_donor(place)):
        message = (
            "A subregion holds a zone's name instead of RegionCellDimension, as the interpolation data of "
            "Cassiopee and Fast does, so the CGNS library refuses the file; for a solver that uses the "
            "library, delete such subregions from a copy"
        )
        return [Violation(message, pattern=WriterPattern(message), refused_by=("cgns4",))]
    fix = _conversion(place, allowed)
    message = f"{node.name} is {found}, but must be {some_of(allowed, 'or')}; "
    message += (
        "convert the data" if found != "C1" and "C1" not in allowed else f"the value must be {_what(spec)}"
    )
    return [
        Violation(
            message,
            fix=fix,
            breaks=ZonePart.NONE if found in INTEGER_TYPES and fix else part_broken_by(place),
        )
    ]


def _array_types(place: Place) -> tuple[str, ...]:
    is_array = place.node.label == "DataArray_t" and place.parent is not None
    return _ARRAY_TYPES.get(place.parent.node.label, ()) if is_array and place.parent else ()


def _may_be_empty(place: Place, spec: NodeSpec) -> bool:
    if spec.label == "FamilyName_t":
        return (views.library_version(place.root.node) or 3.2) <= 1.2
    return spec.value_optional


def _what(spec: NodeSpec) -> str:
    if spec.kind is ValueKind.ENUMERATION:
        return f"one of {some_of(spec.enumeration[2:], 'or')}"
    if spec.kind is ValueKind.REFERENCE:
        return f"the name of a {some_of(spec.refers_to, 'or')}"
    if spec.fields:
        return some_of(spec.fields)
    return "numbers" if spec.kind is ValueKind.ANY else spec.kind.value


def _conversion(place: Place, allowed: tuple[str, ...]) -> Fix | None:
    values = views.numbers(place.node)
    for data_type in allowed if values is not None and "C1" not in allowed else ():
        assert values is not None
        try:
            converted = cast(values, data_type)
        except EditError:
            continue
        # CGNSLibraryVersion has no digits to lose.
        if (converted == values).all() or place.node.label == "CGNSLibraryVersion_t":
            edit = partial(edits.update, path=place.path, value=converted)
            return fix_at(place, f"Convert the data to {data_type}", edit)
    return None


@rule("double-precision-vector", Severity.ERROR, _SINGLE_PRECISION, fixes="Round the values to R4.")
def double_precision_vector(place: Place) -> Iterator[Violation]:
    """The arrays of a Periodic, Gravity, Axisymmetry or RotatingCoordinates node are R8.

    The SIDS say only "real", and Python tools accept both R4 and R8. But the file mapping specifies R4, and
    the CGNS library refuses the file. R4 holds about seven digits.
    """
    reserved = SPECS[place.node.label].reserved
    names = [
        child.name for child in place.node.children if child.data_type == "R8" and child.name in reserved
    ]
    if names:
        # The fix comes with the library's refusal, which the engine attributes to this finding.
        # That also makes it an error, so it stays a warning only in a node that the library skips.
        yield Violation(
            f"R8 is used for {some_of(names)}, but the file mapping specifies R4; convert to R4",
            severity=Severity.WARNING,
            pattern=WriterPattern(
                f"The arrays of {place.node.label} nodes are R8, but the file mapping specifies R4"
            ),
        )


@rule(
    "wrong-shape",
    Severity.ERROR,
    sorted(LABELS - _SHAPED_ELSEWHERE),
    breaks=ZonePart.MESH,
    scope=Scope.OUTLINE,
)
def wrong_shape(place: Place) -> list[Violation]:
    """A small node holds more or fewer values than the standard specifies.

    Examples are a RotationAngle of one value in a 3-D base, and a table of four units instead of five.
    """
    node = place.node
    spec = spec_of(place) if node.data is not None else None
    expected = _shape_wanted(place, spec) if spec else None
    if spec is None or expected is None or _fits(place, node.shape, expected):
        return []
    if spec.kind in _STRINGS:
        wanted = "hold one string"
    elif len(expected) == 1 and expected[0] is not None:
        noun = "integer" if node.data_type in INTEGER_TYPES else "value"
        wanted = f"hold {counted(expected[0], noun)} in one dimension"
    else:
        wanted = f"have the shape {sizes(expected)}"
    meaning = spec.fields or [axis for axis in spec.shape or () if isinstance(axis, str)]
    message = f"{node.name} has the shape {sizes(node.shape)}, but must {wanted}"
    return [
        Violation(
            message + (f" ({some_of(meaning)})" if meaning else ""), breaks=_part_broken_by_shape(place)
        )
    ]


def _shape_wanted(place: Place, spec: NodeSpec) -> tuple[int | None, ...] | None:
    node = place.node
    above = place.parent.node.label if place.parent else ""
    if spec.kind in _STRINGS:
        return (None,) if node.data_type == "C1" and math.prod(node.shape[1:]) != 1 else None
    if node.label == "DataArray_t" and above in _ONE_VALUE_EACH:
        return (1,)
    if (
        spec.shape is None
        or node.data_type not in spec.data_types
        or node.name in ("Transform", "CoordinateNames")
    ):
        return None
    if node.label == "DataArray_t" and above in _ARRAYS_SHAPED_ELSEWHERE:
        return None
    # A node that readers skip is reported as misplaced, and no more.
    return expected_shape(place, spec) if above in SPECS and node.label in SPECS[above].by_label else None


def _part_broken_by_shape(place: Place) -> ZonePart:
    is_bounding_box = place.node.label == "GridCoordinates_t" or place.node.name == "BoundingBox"
    return ZonePart.NONE if is_bounding_box else part_broken_by(place)


def _fits(place: Place, shape: tuple[int, ...], expected: tuple[int | None, ...]) -> bool:
    # The library counts these terms from the zone's index dimension, and the standard from the base's.
    if place.node.name == "DiffusionModel":
        return shape in ((1,), (3,), (6,))
    if place.node.label == "CGNSBase_t" and (views.library_version(place.root.node) or 3.2) < 1.1:
        return shape in ((1,), (2,))
    return len(shape) == len(expected) and all(
        want in (None, size) for size, want in zip(shape, expected, strict=True)
    )


@rule(
    "unknown-enumeration",
    Severity.ERROR,
    [label for label, spec in SPECS.items() if spec.enumeration or spec.field_enumerations],
    breaks=ZonePart.SIZE,
    fixes="Correct the letter case or spelling, where only one value can be meant.",
    scope=Scope.OUTLINE,
)
def unknown_enumeration(place: Place) -> list[Violation]:
    """A value is not one of the choices that the standard gives, such as a BC type or a unit.

    Values are case-sensitive, and the CGNS library refuses a file with an unknown value. A value from a
    related enumeration, which the library accepts, is a warning. For your own value, write UserDefined and
    add a descriptor.
    """
    node, spec = place.node, SPECS[place.node.label]
    if spec.field_enumerations:
        return list(_unknown_units(place, spec))
    # The rule cpex45-solution reports the locations of that extension.
    if node.label == "GridLocation_t" and _is_cpex45_location(place):
        return []
    value = views.text(node)
    choices = spec.enumeration[2:] if node.label == "ZoneType_t" else spec.enumeration
    if value in choices or (not value and (node.data_type != "C1" or len(node.shape) != 1)):
        return []
    what = f"'{value}' is not a {_type_name(node)}"
    if value in _tolerated(node.label):
        return [Violation(f"{what}; use {_what(spec)}", severity=Severity.WARNING)]
    right = enumerations.canonical(value, choices)
    if node.label == "ZoneType_t" and value.upper() in ("S", "U"):
        right = views.zone_type(place)
    if right is None:
        message = f"{what}; {suggestion(value, choices, f'use {_what(spec)}')}"
        return [Violation(message, breaks=part_broken_by(place))]
    fix = fix_at(
        place, f"Change the value to {right}", partial(edits.set_value, path=place.path, value=right)
    )
    return [Violation(f"{what}; write {right}", fix=fix, breaks=ZonePart.NONE)]


def _is_cpex45_location(place: Place) -> bool:
    in_solution = place.parent is not None and place.parent.node.label == "FlowSolution_t"
    return in_solution and views.text(place.node) in enumerations.INTERPOLATION_LOCATIONS


def _type_name(node: Node) -> str:
    if node.label.endswith("DataSet_t"):
        return "simple BC type"
    return "BC type" if node.label in ("BC_t", "FamilyBC_t") else f"value of {node.label.removesuffix('_t')}"


def _tolerated(label: str) -> set[str]:
    """The library has one list for all BC types, and one for all the models of a kind."""
    if label.endswith("DataSet_t"):
        return set(enumerations.BC_TYPES)
    for models in (enumerations.FLOW_MODELS, enumerations.PARTICLE_MODELS):
        if label in models:
            return {*(name for names in models.values() for name in names), *enumerations.OTHER_MODEL_TYPES}
    return set()


def _unknown_units(place: Place, spec: NodeSpec) -> Iterator[Violation]:
    names = views.names(place.node) if place.node.shape == spec.shape else []
    wrong, corrected = [], []
    for name, quantity, choices in zip(names, spec.fields, spec.field_enumerations, strict=False):
        # The library itself used to write Celcius, and still reads it.
        right = (
            name if name == "Celcius" and quantity == "Temperature" else enumerations.canonical(name, choices)
        )
        corrected.append(right)
        if right != name:
            advice = (
                f"write {right}" if right else suggestion(name, choices, f"use {some_of(choices[2:], 'or')}")
            )
            wrong.append(f"'{name}' is not a unit of {quantity}; {advice}")
    if wrong:
        edit = partial(edits.set_value, path=place.path, value=corrected)
        fix = fix_at(place, "Correct the spelling of the units", edit) if all(corrected) else None
        yield Violation(". ".join(wrong).replace("?.", "?"), fix=fix, breaks=ZonePart.NONE)


@rule("unknown-element-type", Severity.ERROR, "Elements_t", breaks=ZonePart.ELEMENTS)
def unknown_element_type(place: Place) -> Iterator[Violation]:
    """A section's type code is not that of an element type.

    The first of the node's two integers is the code, from 2 (NODE) to 56 (HEXA_125).
    """
    values = views.integers(place.node)
    last = len(enumerations.ELEMENT_TYPES) - 1
    if len(values) == 2 and not 2 <= values[0] <= last:
        name = views.element_type_name(place.node)
        found = f"{values[0]} ({name})" if name else f"{values[0]}"
        yield Violation(
            f"Section {place.node.name} has the type code {found}; choose a type, from 2 to {last}"
        )


@rule("mixed-integer-types", Severity.NOTE, "Zone_t", scope=Scope.OUTLINE)
def mixed_integer_types(place: Place) -> Iterator[Violation]:
    """A zone's sizes, element arrays and point sets are partly I4 and partly I8.

    The CGNS library converts as it reads, but programs that map the arrays directly expect one integer type.
    `cgnsview convert` can convert the whole file to either type.
    """
    own = place.node.data_type
    if own not in INTEGER_TYPES:
        return
    other = "I8" if own == "I4" else "I4"
    holders = place.node.labelled("Elements_t")
    for group in place.node.labelled("ZoneBC_t", "ZoneGridConnectivity_t"):
        holders += group.children
    for holder in holders:
        for child in holder.children:
            data = child.data
            if data is not None and data.data_type == other and child.name in _INDEX_ARRAYS:
                found = f"Zone {place.node.name} has {own} sizes, but {holder.name}/{child.name} is {other}"
                yield Violation(f"{found}; use one integer type for all indices")
                return
