"""Adds the base to the name of a zone or family, where another base has one of the same name."""

from collections import Counter
from collections.abc import Collection

from cgnsview.tree.node import Node
from cgnsview.tree.place import split


def repeated_names(root: Node) -> frozenset[str]:
    """The names that occur in more than one base. This may read the file, so call it on a worker."""
    counts = Counter(child.name for base in root.labelled("CGNSBase_t") for child in base.children)
    return frozenset(name for name, count in counts.items() if count > 1)


def zone_title(path: str, repeated: Collection[str]) -> str:
    """The name of the zone, or other child of a base, that holds `path`: "Zone" or "Base/Zone"."""
    names = split(path)[:2]
    return "/".join(names if names[-1] in repeated else names[-1:])
