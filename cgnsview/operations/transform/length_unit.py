"""The operation that converts a file to another length unit."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.operations.transform.fields import multiply
from cgnsview.operations.transform.grids import GRIDS, coordinate_arrays, refit_bounding_box
from cgnsview.operations.transform.linked import with_links_settled
from cgnsview.operations.transform.moving import listed, split_interfaces, whole_bases
from cgnsview.sids import build, units, views
from cgnsview.sids.data_names import DATA_NAMES
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

# Fractions, so that a factor such as 12 from feet to inches is exact.
METERS_IN = {
    "Meter": Fraction(1),
    "Centimeter": Fraction(1, 100),
    "Millimeter": Fraction(1, 1000),
    "Foot": Fraction(3048, 10000),
    "Inch": Fraction(254, 10000),
}
_LENGTH = 1  # Its position among the units and among the exponents.
_WITHOUT_UNIT = ("NormalizedByUnknownDimensional", "NondimensionalParameter", "DimensionlessConstant")
# Solvers compare these with the stored coordinates.
_GEOMETRY = (*GRIDS, "Periodic_t", "RotatingCoordinates_t", "RigidGridMotion_t", "Axisymmetry_t")


@operation(
    "Convert Length Unit",
    OperationGroup.TRANSFORM,
    Parameter("unit", ParameterKind.CHOICE, "the new length unit", choices=tuple(METERS_IN)),
    Parameter(
        "from_unit",
        ParameterKind.CHOICE,
        "the present length unit, where the file does not state one",
        choices=tuple(METERS_IN),
        option="--from-unit",
    ),
    ZONES,
)
def to_unit(
    root: Node, unit: str, from_unit: str | None = None, zones: Sequence[str] = ()
) -> OperationResult:
    """Convert the coordinates, and all data whose dimensions include a length, to another length unit.

    The dimensions come from DimensionalExponents or from the standard's data names. The other units stay, so
    a pressure in millimeters is in kg/(mm·s²).
    """
    places = chosen_zones(root, zones)
    result = convert_lengths(root, whole_bases(root, places, zones), unit, from_unit)
    if result.root is root:
        return result
    return result.then(OperationResult(result.root, warnings=split_interfaces(root, places)))


def convert_lengths(
    root: Node, tops: list[Place], unit: str, from_unit: str | None = None
) -> OperationResult:
    """Convert all at and below `tops`, and state the new unit there."""
    conversion = _LengthConversion(unit, from_unit)
    for top in tops:
        conversion.plan(top)
    changes = conversion.changes
    if not changes.edits:
        return OperationResult(root)
    report = [f"Set the length unit to {unit}"]
    if names := conversion.converted:
        report = [f"Converted {counted(len(names), 'array')} to {unit}: {listed(names)}"]
    warnings = []
    if conversion.unknown:
        warnings.append(f"Not converted, for lack of dimensions or a unit: {listed(conversion.unknown)}")
    return with_links_settled(root, OperationResult(changes.applied(root, set()), report, warnings=warnings))


class _LengthConversion:
    def __init__(self, unit: str, from_unit: str | None) -> None:
        self._unit, self._from_unit, self.changes = unit, from_unit, Changes()
        self.converted: list[str] = []
        self.unknown: list[str] = []

    def plan(self, top: Place) -> None:
        for place in top.walk():
            node = place.node
            if node.error:
                raise EditError(
                    f"the node cannot be read, so it cannot be converted: {node.error}", path=place.path
                )
            if node.label == "DimensionalUnits_t":
                self._relabel(place)
            elif node.label in GRIDS:
                self._grid(place)
            elif node.label == "DataArray_t" and node.data_type[0] in "RX":
                self._array_outside_grid(place, top)
        if views.first(top.node, "DimensionalUnits_t") is None and self._needs_new_label(top):
            inherited = units.units_of(top)
            stated = top.at(inherited.path).node if inherited else build.units(*["Null"] * 5)
            new = _with_length(stated.replace(link=None, origin=None), self._unit)
            self.changes.put(top, new)

    def _grid(self, grid: Place) -> None:
        planned = len(self.changes.edits)
        for component, array in coordinate_arrays(grid).items():
            stated = self._stated(array)
            if stated and self._from_unit not in (None, stated):
                cause = f"the file gives the coordinates in {stated}, not {self._from_unit}"
                raise EditError(f"{cause}; relabel them first if that is wrong", path=grid.path)
            if component not in ("theta", "phi"):
                self._array(array, 1.0)
        if len(self.changes.edits) > planned:
            refit_bounding_box(grid, self.changes)

    def _array_outside_grid(self, array: Place, top: Place) -> None:
        grid = array.enclosing(*GRIDS)
        if grid is None or array is top:
            self._array(array, _length_exponent(array))
        if grid and array is top:
            refit_bounding_box(grid, self.changes)

    def _array(self, array: Place, exponent: float | None) -> None:
        assert array.parent
        name, is_geometry = array.node.name, array.parent.node.label in _GEOMETRY
        data_class = units.data_class_of(array)
        has_unit = data_class is None or data_class.value not in _WITHOUT_UNIT
        if exponent == 0 or not (has_unit or is_geometry):
            return
        old = (self._stated(array) if has_unit else None) or self._from_unit
        if old is None and is_geometry:
            found = "the file states no length unit" if has_unit else f"{name} is declared nondimensional"
            path = (array.enclosing("Zone_t") or array).path
            raise EditError(f"{found}; give the unit to convert from (--from-unit)", path=path)
        if old == self._unit:
            return
        if old is None or exponent is None:
            self.unknown.append(name)
            return
        factor = float((METERS_IN[old] / METERS_IN[self._unit]) ** Fraction(exponent))
        stated = units.conversion_of(array)
        # Normalized values stay normalized: their reference value is what changes its unit.
        in_reference = stated is not None and stated.scale != 1 and not is_geometry
        if not in_reference:
            multiply(array, factor, self.changes)
        if stated and (in_reference or stated.offset):
            (node, *_) = array.children("DataConversion_t")
            values = [stated.scale * (factor if in_reference else 1), stated.offset * factor]
            self.changes.set_value(node.path, np.array(values, "f4" if node.node.data_type == "R4" else "f8"))
        self.converted.append(name)

    def _stated(self, place: Place) -> str | None:
        inherited = units.units_of(place)
        return inherited.value["Length"] if inherited and inherited.value["Length"] in METERS_IN else None

    def _relabel(self, place: Place) -> None:
        assert place.parent
        if self._needs_new_label(place.parent):
            self.changes.edit(place.path, partial(_with_length, unit=self._unit))

    def _needs_new_label(self, place: Place) -> bool:
        """Where the old unit is unknown, nothing is converted."""
        stated = self._stated(place)
        return stated != self._unit and bool(stated or self._from_unit)


def _with_length(node: Node, unit: str) -> Node:
    names = views.names(node)
    names += ["Null"] * (5 - len(names))
    names[_LENGTH] = unit
    return node.replace(value=names)


def _length_exponent(array: Place) -> float | None:
    if exponents := units.exponents_of(array):
        return exponents[_LENGTH]
    return _exponents_by_plain_name().get(_plain(array.node.name))


@cache
def _exponents_by_plain_name() -> dict[str, float]:
    return {_plain(name): exponents[_LENGTH] for name, exponents in DATA_NAMES.items()}


def _plain(name: str) -> str:
    """Solvers write VelocityX as VELOCITY_X, too."""
    return name.lower().replace("_", "").replace(" ", "")
