"""Recognises blocks that are twins, so that a rule which one of them passes need not run on the others.

Twins have the same outline: they differ only in their coordinates and fields, and in the names of the block,
its BCs, its interfaces and their donors. Splitting a mesh for a solver gives thousands of them.
"""

import re
from collections.abc import Hashable, Sequence

from cgnsview.mesh.interfaces.graph import GraphZone, graph_zone_of
from cgnsview.sids.library.table import REQUIRED_NAMES
from cgnsview.sids.schema import SPECS
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place

# These refer to other zones, or hold cells, in ways that the outline does not capture.
_WITHOUT_OUTLINE = frozenset(("Elements_t", "GridConnectivity_t", "ZoneSubRegion_t", "OversetHoles_t"))
_FREELY_NAMED = frozenset(("Zone_t", "BC_t", "GridConnectivity1to1_t"))
_HOLDERS_OF_FIELDS = frozenset(("GridCoordinates_t", "FlowSolution_t", "DiscreteData_t", "BCData_t"))
_RESERVED = {name.lower() for spec in SPECS.values() for name in (*spec.reserved, *REQUIRED_NAMES)}
# A name on which no rule has anything to say.
_is_plain = re.compile(r"\w[\w .:+#()-]{0,31}(?<! )", re.ASCII).fullmatch
_MOST_VALUES = 4096


def outline_of(places: Sequence[Place]) -> Hashable | None:
    """Equal for twins. `places` are a zone's nodes in pre-order. None for a zone that is too unusual."""
    graph_zone = graph_zone_of(places[0])
    try:
        return _outline(places, graph_zone) if graph_zone and graph_zone.shape else None
    except CgnsError:
        return None  # The rules report what cannot be read.


def _outline(places: Sequence[Place], graph_zone: GraphZone) -> Hashable | None:
    parts: list[Hashable] = [graph_zone.base]
    for place in places:
        node = place.node
        label, name, data, children = node.label, node.name, node.data, node.children
        if label in _WITHOUT_OUTLINE or node.link or node.error:
            return None
        if label in _FREELY_NAMED and _is_plain(name) and name.lower() not in _RESERVED:
            name = ""
        distinct_names = len({child.name for child in children}) if children else 0
        parts += label, name, len(children), distinct_names, node.origin and node.origin.quirks
        if data is None:
            parts.append(None)
        elif label == "GridConnectivity1to1_t":
            if (donor := _donor_outline(place, graph_zone)) is None:
                return None
            parts.append(donor)
        elif data.data_type[0] == "R" and place.parent and place.parent.node.label in _HOLDERS_OF_FIELDS:
            parts.append((data.data_type, data.shape))
        elif data.in_memory and data.size <= _MOST_VALUES:
            parts.append((data.data_type, data.shape, data.read().tobytes()))
        else:
            return None
    return tuple(parts)


def _donor_outline(place: Place, graph_zone: GraphZone) -> Hashable | None:
    """All that the indices of an interface depend on, if its value is just the name of a block beside it."""
    interface = graph_zone.interfaces.get(place.path)
    donor = interface.donor if interface else None
    if donor is None or donor.base != graph_zone.base or donor.ghosts or not donor.shape:
        return None
    assert interface
    name = interface.donor_name
    if name != donor.name or place.node.shape != (len(name),) or not _is_plain(name):
        return None
    return donor is graph_zone, donor.shape, donor.place.node.shape
