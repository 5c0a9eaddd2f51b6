"""Typed accessors for small nodes. A missing or malformed node gives a default or None, never an error."""

from itertools import takewhile

import numpy as np

from cgnsview.sids.enumerations import ELEMENT_TYPES, GRID_LOCATIONS, INTERPOLATION_DEGREES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, split
from cgnsview.tree.text import decode

INTERFACE_LABELS = ("GridConnectivity1to1_t", "GridConnectivity_t")

# Sizes, ranges and names are tiny. Anything longer is a fault, and is not worth reading.
_MAX_NUMBERS = 256
_MAX_CHARACTERS = 4096
_MAX_TABLE_CHARACTERS = 1 << 27
_LOCATIONS = {name.lower(): name for name in GRID_LOCATIONS}


def text(node: Node | None) -> str:
    """The node's value if it is one short string, and otherwise empty."""
    data = node.data if node is not None else None
    if node is None or data is None or data.data_type != "C1" or data.size > _MAX_CHARACTERS:
        return ""
    try:
        # Most values are plain strings, and the checks read several for each boundary condition.
        return decode(data.read().tobytes()).strip() if len(data.shape) == 1 else node.text
    except ReadError:
        return ""


def names(node: Node | None) -> list[str]:
    """The entries of a table of names in stored order, or a single string as the only entry."""
    data = node.data if node is not None else None
    if node is None or data is None or data.data_type != "C1" or not 0 < data.size <= _MAX_TABLE_CHARACTERS:
        return []
    try:
        value = node.value
    except ReadError:
        return []
    return [value.strip()] if isinstance(value, str) else value.ravel(order="F").tolist()


def numbers(node: Node | None, kinds: str = "iuf") -> np.ndarray | None:
    """The values of a small array whose numpy kind is among `kinds`, in its stored shape."""
    data = node.data if node is not None else None
    if data is None or data.dtype.kind not in kinds or not 0 < data.size <= _MAX_NUMBERS:
        return None
    try:
        return data.read()
    except ReadError:
        return None


def integers(node: Node | None) -> list[int]:
    """The values of a small integer array in stored order, and otherwise none."""
    values = numbers(node, "iu")
    return [] if values is None else values.ravel(order="F").tolist()


def first(node: Node, label: str) -> Node | None:
    """The first child that has `label`."""
    for child in node.children:
        if child.label == label:
            return child
    return None


def library_version(root: Node) -> float | None:
    values = numbers(first(root, "CGNSLibraryVersion_t"))
    return round(float(values.flat[0]), 3) if values is not None and np.isfinite(values.flat[0]) else None


def base_dimensions(place: Place) -> tuple[int, int] | None:
    """The cell and physical dimensions that the enclosing base declares, if each is 1 to 3."""
    base = place.enclosing("CGNSBase_t")
    values = integers(base.node) if base else []
    return (values[0], values[1]) if len(values) == 2 and all(1 <= size <= 3 for size in values) else None


def zone_sizes(place: Place) -> np.ndarray | None:
    """The sizes of the enclosing zone: vertex, cell and boundary vertex counts for each index direction."""
    zone = place.enclosing("Zone_t")
    values = integers(zone.node) if zone else []
    if len(values) not in (3, 6, 9) or max(values) >= 2**63:
        return None
    return np.array(values, np.int64).reshape((-1, 3), order="F")


def index_dimension(place: Place) -> int | None:
    """How many indices name a point of the enclosing zone or particle zone."""
    zone = place.enclosing("Zone_t", "ParticleZone_t")
    if zone is None:
        return None
    if zone.node.label == "ParticleZone_t":
        return 1
    data = zone.node.data
    return data.size // 3 if data is not None and data.size in (3, 6, 9) else None


def base_iterative_data(place: Place) -> Node | None:
    base = place.enclosing("CGNSBase_t")
    if base is None:
        return None
    # Every zone asks, and a base may have thousands of children.
    return memo(base.node, "iterative data", (), lambda: first(base.node, "BaseIterativeData_t"))


def step_count(place: Place) -> int | None:
    """The NumberOfSteps of the enclosing base."""
    values = integers(base_iterative_data(place))
    return values[0] if len(values) == 1 and values[0] >= 0 else None


def zone_type(place: Place) -> str:
    """Structured or Unstructured. If ZoneType is missing or invalid, it is inferred from the contents."""
    zone = place.enclosing("Zone_t")
    if zone is None:
        return "Unstructured"
    stated = text(zone.node.child("ZoneType") or first(zone.node, "ZoneType_t")).lower()
    # Some scripts store only the first letter.
    if stated in ("structured", "s"):
        return "Structured"
    if stated in ("unstructured", "u") or first(zone.node, "Elements_t"):
        return "Unstructured"
    return "Structured"


def grid_location(place: Place) -> str:
    """The GridLocation that applies to a BC, interface or solution, in the standard's letter case."""
    stated = text(first(place.node, "GridLocation_t"))
    if not stated and place.parent and place.node.label == "BCDataSet_t" and not has_point_set(place.node):
        return grid_location(place.parent)
    return _LOCATIONS.get(stated.lower(), stated) or "Vertex"


def has_point_set(node: Node) -> bool:
    indices = node.labelled("IndexRange_t", "IndexArray_t")
    return any(child.name not in INTERPOLATION_DEGREES for child in indices)


def rind(place: Place, index_dimension: int) -> np.ndarray:
    """The rind planes of a grid, solution or section: a row per index direction, of (before, after)."""
    planes = integers(first(place.node, "Rind_t"))
    if len(planes) != 2 * index_dimension or not all(0 <= count < 2**31 for count in planes):
        return np.zeros((index_dimension, 2), np.int64)
    return np.array(planes, np.int64).reshape(index_dimension, 2)


def element_type_name(node: Node) -> str | None:
    """The type that an Elements_t node declares."""
    values = integers(node)
    return ELEMENT_TYPES[values[0]] if values and 0 <= values[0] < len(ELEMENT_TYPES) else None


def connectivity_type(place: Place) -> str:
    if place.node.label == "GridConnectivity1to1_t":
        return "Abutting1to1"
    return text(first(place.node, "GridConnectivityType_t")) or "Overset"


def named_family(node: Node) -> str:
    """The family that a FamilyName_t or AdditionalFamilyName_t node names, or an empty string."""
    if node.data is not None or node.label != "FamilyName_t":
        return text(node)
    # CGNS 1.x stored the family in the node's name.
    return "" if node.name in ("ORPHAN", "FamilyName") else node.name


def family_of(place: Place) -> str | None:
    """The family of a zone, BC or subregion, as it is written: a name or a path."""
    node = first(place.node, "FamilyName_t")
    return (named_family(node) or None) if node else None


def families_of(place: Place) -> list[str]:
    """All the families of a node, the additional ones too."""
    nodes = place.node.labelled("FamilyName_t", "AdditionalFamilyName_t")
    return [name for name in map(named_family, nodes) if name]


def find_family(place: Place, name: str) -> Place | None:
    """The Family_t that `name` means at `place`: one in its base, or `/Base/Family/Nested`."""
    found = _find(place, name, "Family_t")
    if found is None and "/" not in name:
        # Within a tree of families, a bare name may also mean an ancestor or a child of one.
        nearby = (
            above.child(name, "Family_t") for above in place.lineage() if above.node.label == "Family_t"
        )
        return next(filter(None, nearby), None)
    return found


def find_zone(place: Place, name: str) -> Place | None:
    """The zone that `name` means at `place`: one in its base, or `Base/Zone`."""
    return _find(place, name, "Zone_t")


def bc_type(place: Place) -> str:
    """The type of a BC or family. FamilySpecified is replaced by the family's type, if it has a type."""
    if place.node.label == "Family_t":
        return _family_bc_type(place)
    own = text(place.node)
    if own != "FamilySpecified":
        return own
    for name in families_of(place):
        family = find_family(place, name)
        if family and (inherited := _family_bc_type(family)):
            return inherited
    return own


def _family_bc_type(family: Place) -> str:
    families = takewhile(lambda place: place.node.label == "Family_t", family.lineage())
    types = (text(first(place.node, "FamilyBC_t")) for place in families)
    return next(filter(None, types), "")


def _find(place: Place, name: str, label: str) -> Place | None:
    base = place.enclosing("CGNSBase_t")
    if "/" not in name:
        return base.child(name, label) if base else None
    # Writers leave out the leading slash of a path, and now and then the base.
    for start in (place.root, base):
        found = start.find("/".join(part.strip() for part in split(name))) if start else None
        if found and found.node.label == label:
            return found
    return None
