"""Numbers the zones of a base as the CGNS library does: from 1, in the byte order of their names."""

from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import encode


def zone_numbers(base: Node) -> dict[str, int]:
    """The number of each zone by its name, in ascending order. So Zone10 comes before Zone2."""

    def count() -> dict[str, int]:
        names = sorted((zone.name for zone in base.labelled("Zone_t")), key=encode)
        return {name: number for number, name in enumerate(names, 1)}

    return memo(base, "zone numbers", (), count)


def zone_number(zone: Place) -> int | None:
    """None for a node that is not a zone of a base."""
    base = zone.parent
    return zone_numbers(base.node).get(zone.node.name) if base and base.node.label == "CGNSBase_t" else None
