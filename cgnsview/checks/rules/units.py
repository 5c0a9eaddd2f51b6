"""Rules on units, data class, exponents and conversion factors."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.schema import some_of
from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.sids import units, views
from cgnsview.sids.data_names import LOOSELY_DEFINED, Exponents, standard_exponents
from cgnsview.tree.place import Place

_PURE_NUMBERS = ("NondimensionalParameter", "DimensionlessConstant")
_WITH_UNITS = ("Dimensional", "NormalizedByDimensional")
_ANGLE = units.QUANTITIES.index("Angle")


@rule("missing-units", Severity.NOTE, "CGNSBase_t")
def missing_units(place: Place) -> Iterator[Violation]:
    """A base does not give the units or the data class of its coordinates.

    A reader has to guess, for example between metres and millimetres. DataClass and DimensionalUnits on the
    base apply to all nodes in the base.
    """
    zone = views.first(place.node, "Zone_t")
    if zone is None:
        return
    # The first zone stands for them all, since a writer treats all zones alike.
    sample = Place(zone, place)
    for label in ("GridCoordinates_t", "DataArray_t"):
        sample = next(iter(sample.children(label)), sample)
    data_class = units.data_class_of(sample)
    absent = [] if data_class else ["DataClass"]
    if units.units_of(sample) is None and (data_class is None or data_class.value in _WITH_UNITS):
        absent.append("DimensionalUnits")
    if absent:
        yield Violation(
            f"The coordinates have no {some_of(absent, 'or')}; add {some_of(absent)} to {place.node.name}"
        )


@rule(
    "incomplete-units", Severity.NOTE, ("FlowSolution_t", "DiscreteData_t", "ParticleSolution_t", "BCData_t")
)
def incomplete_units(place: Place) -> Iterator[Violation]:
    """Dimensional arrays have no units, or have a non-standard name and no exponents.

    The unit of an array is known only if two things are given: DimensionalUnits on the array or on an
    ancestor, and either a standard name or DimensionalExponents.
    """
    inherited = units.data_class_of(place)
    no_units, no_exponents = [], []
    for array in place.children("DataArray_t"):
        data_class = units.data_class_of(array) if array.node.children else inherited
        if data_class is None or data_class.value not in _WITH_UNITS or array.node.data_type[0] != "R":
            continue
        exponents = units.exponents_of(array)
        if exponents is None:
            no_exponents.append(array.node.name)
        elif any(exponents) and units.units_of(array) is None:
            no_units.append(array.node.name)
    if no_units:
        yield Violation(
            f"No units are defined for the dimensional data {some_of(no_units)}; add DimensionalUnits to "
            f"the base"
        )
    if no_exponents:
        yield Violation(f"The dimensions of {some_of(no_exponents)} are unknown; add DimensionalExponents")


@rule("wrong-exponents", Severity.WARNING, "DimensionalExponents_t")
def wrong_exponents(place: Place) -> Iterator[Violation]:
    """An array's exponents contradict its standard name or its data class.

    Either the exponents or the name is wrong, and a program that converts units will scale the values
    wrongly.
    """
    array = place.parent
    if array is None or array.node.label != "DataArray_t":
        return
    name, values = array.node.name, views.numbers(place.node, "f")
    if values is not None and not np.isfinite(values).all():
        yield Violation(f"The exponents of {name} are not all finite; correct them")
    stated, standard = units.stated_exponents(array), standard_exponents(name)
    data_class = units.data_class_of(array)
    if stated is None:
        return
    if data_class and data_class.value in _PURE_NUMBERS:
        if any(stated):
            yield Violation(
                f"{name} is a {data_class.value} but has exponents {_shown(stated)}; delete the exponents"
            )
    elif standard and not name.startswith(LOOSELY_DEFINED) and _differ(stated, standard):
        found = f"{name} has the exponents {_shown(stated)} of mass, length, time, temperature and angle"
        yield Violation(
            f"{found}, but that name means {_shown(standard)}; correct the exponents or rename the array"
        )


def _differ(stated: Exponents, standard: Exponents) -> bool:
    # Writers disagree on whether an angle is a dimension, and seldom store the additional exponents.
    return stated[:_ANGLE] != standard[:_ANGLE]


def _shown(exponents: Exponents) -> str:
    return "(" + ", ".join(f"{power:g}" for power in exponents[: _ANGLE + 1]) + ")"


@rule("wrong-conversion", Severity.WARNING, "DataConversion_t")
def wrong_conversion(place: Place) -> Iterator[Violation]:
    """A DataConversion has invalid factors, or belongs to data whose DataClass does not use a conversion.

    The factors turn NormalizedByDimensional values into dimensional ones: value × scale + offset.
    """
    values = views.numbers(place.node, "f")
    if values is None or values.size != 2 or place.parent is None:
        return
    scale, offset = values.ravel().tolist()
    data_class = units.data_class_of(place.parent)
    if scale == 0 or not np.isfinite(values).all():
        yield Violation(
            f"The scale is {scale:g} and the offset {offset:g}; use finite values and a scale other than 0"
        )
    elif (scale, offset) != (1, 0) and data_class and data_class.value in ("Dimensional", *_PURE_NUMBERS):
        found = f"{place.parent.node.name} is {data_class.value}, so its scale of {scale:g} is not applied"
        yield Violation(
            f"{found}; set DataClass to NormalizedByDimensional or delete the conversion",
            severity=Severity.NOTE,
        )
