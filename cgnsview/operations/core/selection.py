"""Finds the zones that the user's patterns name."""

import fnmatch
from collections.abc import Sequence

from cgnsview.mesh.zones.loading import hidden_zones, zones
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of, split


def matches(name: str, pattern: str) -> bool:
    """`*` stands for any text and `?` for one character. Brackets are common in names, and are literal."""
    return fnmatch.fnmatchcase(name, pattern.replace("[", "[[]"))


def chosen_zones(root: Node, patterns: Sequence[str] = ()) -> list[Place]:
    """The zones that match any pattern, in stored order, or all zones if there is no pattern.

    A pattern is `Zone`, `Base/Zone`, `/Base/Zone` or `/Base`. One that matches nothing raises `EditError`.
    """
    places = zones(root)
    if not patterns:
        # Otherwise a part of the mesh would silently stay as it is.
        if hidden := hidden_zones(root):
            raise EditError(f"a node that may be a zone cannot be read: {hidden[0]}")
        return places
    paths, chosen = {place.path for place in places}, set()
    for pattern in patterns:
        found = {pattern} if pattern in paths else {at.path for at in places if _is_named(at, pattern)}
        if not found:
            names = ", ".join(place.node.name for place in places[:5]) + (", …" if len(places) > 5 else "")
            raise EditError(f"no zone matches '{pattern}'; the zones are: {names or 'none'}")
        chosen |= found
    return [place for place in places if place.path in chosen]


def _is_named(zone: Place, pattern: str) -> bool:
    if "/" not in pattern:
        return matches(zone.node.name, pattern)
    path = "/" + "/".join(split(pattern))
    return matches(zone.path, path) or matches(parent_of(zone.path), path)
