"""Cache invalidation: finds the zones that an edit can have affected."""

from collections.abc import Iterator

from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, split
from cgnsview.tree.progress import checkpoint

# Zones depend on these only where they name them.
_NAMED = ("Zone_t", "Family_t")
_NOT_INHERITED = ("Descriptor_t", "UserDefinedData_t", "ConvergenceHistory_t", "IntegralData_t")
_NAMING = ("GridConnectivity1to1_t", "GridConnectivity_t", "FamilyName_t", "AdditionalFamilyName_t")


class TreeIndex:
    """An index of a tree's zones and families, and of the nodes that all zones inherit from."""

    def __init__(self, root: Node) -> None:
        self.zones: dict[str, Place] = {}
        self.outside: list[Place] = []
        self.named: dict[str, Node] = {}
        self.inherited: list[object] = [root.origin]
        for place in self._top_levels(Place(root)):
            node = place.node
            if node.label in _NAMED:
                self.named[place.path] = node
            elif node.label not in _NOT_INHERITED:
                self.inherited.append(node)
            if node.label == "Zone_t" and place.path not in self.zones:
                self.zones[place.path] = place
            else:
                self.outside.extend(subtree(place))

    def changed_since(self, old: "TreeIndex") -> set[str] | None:
        """The paths of the zones and families that differ, or None if what all zones inherit does."""
        if self.inherited != old.inherited:
            return None
        changed = {path for path, node in self.named.items() if old.named.get(path) is not node}
        return changed | (old.named.keys() - self.named.keys())

    def _top_levels(self, root: Place) -> Iterator[Place]:
        self.outside.append(root)
        for place in root.children():
            if place.node.label == "CGNSBase_t":
                self.outside.append(place)
                self.inherited += [place.path, place.node.data]
                yield from place.children()
            else:
                yield place


def subtree(top: Place) -> list[Place]:
    """As `Place.walk`, but without its cost per leaf."""
    places, stack = [], [top]
    while stack:
        place = stack.pop()
        places.append(place)
        if children := place.node.children:
            checkpoint()
            stack.extend([Place(child, place) for child in reversed(children)])
    return places


def names_used(places: list[Place]) -> set[str]:
    """The names by which these nodes may refer to zones and families."""
    names: set[str] = set()
    for place in places:
        node = place.node
        if node.label in _NAMING or is_interpolation_data(node):
            # CGNS 1.x keeps a family in the node's name.
            in_memory = node.data is not None and node.data.in_memory
            names.update(split(node.text) if in_memory else [name_of(place.path)])
    return names
