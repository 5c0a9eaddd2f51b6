"""Finds the patches of a zone (BCs, interfaces, sections), and resolves hidden and isolated paths."""

from collections import Counter
from collections.abc import Iterable, Sequence

from cgnsview.mesh.regions.resolve import family_members
from cgnsview.sids import views
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of

_UNINFORMATIVE_TYPES = ("", "Null", "BCTypeNull", "UserDefined", "BCTypeUserDefined", "FamilySpecified")
_FEW_NAMES = 12


def bcs_of(zone: Place) -> list[Place]:
    return [bc for group in zone.children("ZoneBC_t") for bc in group.children("BC_t")]


def interfaces_of(zone: Place) -> list[Place]:
    """A zone's abutting interfaces. Overset interfaces are left out, because they do not lie on faces."""
    interfaces = (
        interface
        for group in zone.children("ZoneGridConnectivity_t")
        for interface in group.children(*INTERFACE_LABELS)
    )
    return [interface for interface in interfaces if views.connectivity_type(interface) != "Overset"]


def patches_of(zone: Place) -> list[Place]:
    """The nodes that colour a zone's boundary: its BCs or, if it has none, its element sections."""
    if bcs := bcs_of(zone):
        return bcs
    sections = zone.children("Elements_t")
    polyhedral = any(views.element_type_name(section.node) == "NGON_n" for section in sections)
    return [] if polyhedral or len(sections) < 2 else sections


def group_names(patches: Sequence[Place], grouping: str) -> list[str]:
    """The legend name of each patch.

    When grouping by family, a patch without a family uses its own name, or its BC type if there are many such
    names.
    """
    if grouping == "name":
        return [patch.node.name for patch in patches]
    if grouping == "type":
        return [views.bc_type(patch) or patch.node.name for patch in patches]
    families = [views.family_of(patch) for patch in patches]
    without_family = Counter(
        patch.node.name for patch, family in zip(patches, families, strict=True) if not family
    )

    def fallback(patch: Place) -> str:
        kind = views.bc_type(patch) if len(without_family) > _FEW_NAMES else ""
        return patch.node.name if kind in _UNINFORMATIVE_TYPES else kind

    return [family or fallback(patch) for patch, family in zip(patches, families, strict=True)]


def with_family_members(root: Node, paths: Iterable[str]) -> set[str]:
    """`paths`, and for each family among them, the paths of its members."""
    result, top = set(paths), Place(root)
    for place in [top.find(path) for path in result]:
        if place and place.node.label == "Family_t":
            result.update(member.path for member in family_members(place))
    return result


def hidden_without(root: Node, hidden: Iterable[str], shown: Sequence[str]) -> set[str]:
    """The hidden paths that let the nodes `shown` be seen, and keep the other patches hidden.

    A hidden zone stays hidden if some of the nodes are in a zone that is not.
    """
    result, top = set(hidden), Place(root)
    for family in [place for place in map(top.find, result) if place and place.node.label == "Family_t"]:
        members = {member.path for member in family_members(family)}
        if not members.isdisjoint(shown):
            result = result - {family.path} | members
    result.difference_update(shown)
    places = [place for place in map(top.find, shown) if place]
    in_drawn_zones = [
        place for place in places if not is_within_any("/".join(place.path.split("/")[:3]), result)
    ]
    for place in in_drawn_zones or places:
        for above in reversed(list(place.lineage())[1:]):
            if above.path in result:
                result.remove(above.path)
                result.update(child.path for child in above.children("Zone_t", "ZoneBC_t", "BC_t"))
        result.discard(place.path)
    return result


def by_zone(paths: Iterable[str]) -> dict[str, frozenset[str]]:
    """Group the `paths` that lie below a zone (or another child of a base) by the path of that zone."""
    found: dict[str, set[str]] = {}
    for path in paths:
        if len(names := path.split("/")) > 3:
            found.setdefault("/".join(names[:3]), set()).add(path)
    return {zone: frozenset(below) for zone, below in found.items()}


def is_within_any(path: str, paths: set[str] | frozenset[str]) -> bool:
    """Whether a node or any of its ancestors is in `paths`."""
    while paths and path != "/":
        if path in paths:
            return True
        path = parent_of(path)
    return "/" in paths
