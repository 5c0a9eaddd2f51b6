"""Resolves a node's inherited units, DataClass and DataConversion, and formats units as text."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from cgnsview.sids import views
from cgnsview.sids.data_names import Exponents, standard_exponents
from cgnsview.sids.enumerations import ADDITIONAL_UNITS, BASE_UNITS, DATA_CLASSES, canonical
from cgnsview.tree.place import Place

T = TypeVar("T")

QUANTITIES = (*BASE_UNITS, *ADDITIONAL_UNITS)
_CHOICES = BASE_UNITS | ADDITIONAL_UNITS
_NONDIMENSIONAL = ("NormalizedByUnknownDimensional", "NondimensionalParameter", "DimensionlessConstant")
_SYMBOLS = {
    **{"Kilogram": "kg", "Gram": "g", "Slug": "slug", "PoundMass": "lbm", "Second": "s"},
    **{"Meter": "m", "Centimeter": "cm", "Millimeter": "mm", "Foot": "ft", "Inch": "in"},
    **{"Kelvin": "K", "Celsius": "°C", "Rankine": "°R", "Fahrenheit": "°F", "Degree": "deg", "Radian": "rad"},
    **{"Ampere": "A", "Abampere": "abA", "Statampere": "statA", "Mole": "mol", "Candela": "cd"},
    **{"StandardCubicFoot": "scf", "StandardCubicMeter": "scm"},
}
_DERIVED = {"kg/(m·s²)": "Pa", "kg·m/s²": "N", "kg·m²/s²": "N·m", "kg/(m·s)": "Pa·s"}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Inherited(Generic[T]):
    """An inherited setting, and the path of the node that defines it."""

    value: T
    path: str


@dataclass(frozen=True)
class Conversion:
    scale: float
    offset: float

    def apply(self, values: np.ndarray) -> np.ndarray:
        """The dimensional values for stored ones."""
        return values * np.float64(self.scale) + self.offset


def units_of(place: Place) -> Inherited[dict[str, str]] | None:
    """The unit of each of `QUANTITIES`, such as {"Length": "Meter"}. One that is not stated is Null."""
    stated = _nearest(place, "DimensionalUnits_t")
    if stated is None:
        return None
    additional = views.names(views.first(stated.node, "AdditionalUnits_t"))
    names = dict(zip(BASE_UNITS, views.names(stated.node), strict=False))
    names |= zip(ADDITIONAL_UNITS, additional, strict=False)
    units = {kind: canonical(names.get(kind, ""), _CHOICES[kind]) or "Null" for kind in QUANTITIES}
    return Inherited(units, stated.path)


def data_class_of(place: Place) -> Inherited[str] | None:
    stated = _nearest(place, "DataClass_t")
    if stated is None:
        return None
    return Inherited(canonical(views.text(stated.node), DATA_CLASSES) or "Null", stated.path)


def angle_unit(place: Place) -> str | None:
    """Degree or Radian, or None where the file does not say."""
    units = units_of(place)
    return units.value["Angle"] if units and units.value["Angle"] in ("Degree", "Radian") else None


def stated_exponents(place: Place) -> Exponents | None:
    """The eight exponents stored under an array, if they are valid."""
    node = views.first(place.node, "DimensionalExponents_t")
    main = views.numbers(node)
    if node is None or main is None or main.size != len(BASE_UNITS):
        return None
    extra = views.numbers(views.first(node, "AdditionalExponents_t"))
    if extra is None or extra.size != len(ADDITIONAL_UNITS):
        extra = np.zeros(len(ADDITIONAL_UNITS))
    powers = np.concatenate([main.ravel(), extra.ravel()])
    return tuple(powers.tolist()) if np.isfinite(powers).all() else None


def exponents_of(place: Place) -> Exponents | None:
    """The exponents of an array: its own, or else those of its standard name."""
    return stated_exponents(place) or standard_exponents(place.node.name)


def conversion_of(place: Place) -> Conversion | None:
    values = views.numbers(views.first(place.node, "DataConversion_t"))
    if values is None or values.size != 2 or not np.isfinite(values).all():
        return None
    return Conversion(*map(float, values.ravel()))


def unit_text(place: Place, converted: bool = False) -> str:
    """The unit of an array, such as "m/s"; empty where it has none or the file does not say.

    Values that have a DataConversion get their unit only once they are `converted`.
    """
    data_class, units, exponents = data_class_of(place), units_of(place), exponents_of(place)
    kind = data_class.value if data_class else "Dimensional"
    if units is None or exponents is None or kind in _NONDIMENSIONAL:
        return ""
    conversion = conversion_of(place)
    if conversion not in (None, Conversion(1, 0)) and kind != "Dimensional" and not converted:
        return ""
    return format_unit(exponents, units.value)


def format_unit(exponents: Exponents, units: dict[str, str]) -> str:
    """Such as "kg/m³". It is empty if a unit that it needs is unknown."""
    used = [(units[kind], power) for kind, power in zip(QUANTITIES, exponents, strict=False) if power]
    if any(unit in ("Null", "UserDefined") for unit, _ in used):
        return ""
    above = [_power(unit, power) for unit, power in used if power > 0]
    below = [_power(unit, -power) for unit, power in used if power < 0]
    text = "·".join(above)
    if below:
        text = f"{text or 1}/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")
    return _DERIVED.get(text, text)


def _power(unit: str, power: float) -> str:
    digits = f"{power:g}"
    symbol = _SYMBOLS.get(unit, unit)
    if digits == "1":
        return symbol
    return symbol + (digits.translate(_SUPERSCRIPTS) if digits.isdigit() else f"^{digits}")


def _nearest(place: Place, label: str) -> Place | None:
    for above in place.lineage():
        # By name first, since a base may have thousands of children.
        node = above.node.child(label.removesuffix("_t"))
        if node is None and len(above.node.children) < 64:
            node = views.first(above.node, label)
        if node is not None and node.label == label:
            return Place(node, above)
    return None
