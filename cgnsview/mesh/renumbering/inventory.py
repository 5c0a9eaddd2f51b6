"""What in a file may index a zone from outside it, and the data that we do not understand.

Each zone is searched once, and the result is cached on its node. So after an edit only the zones that
changed are searched again, and asking about every zone of a file takes linear time.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.sids import views
from cgnsview.sids.schema import SPECS
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, split

INTERFACES = ("GridConnectivity1to1_t", "GridConnectivity_t")
DONOR_SETS = ("PointRangeDonor", "PointListDonor", "CellListDonor")
OWN_SETS = ("PointRange", "PointList", "ElementRange", "ElementList")
_ARRAY_LABELS = ("DataArray_t", "IndexArray_t", "IndexRange_t")
# A single integer is taken for a setting, unless its name suggests an index.
_INDEX_NAME = re.compile(
    r"index|indices|point|vertex|donor|^[ijk](_?(min|max|\d))?$|(cell|node|face)_?id", re.I
)
_WITHOUT_INDICES = ("Ordinal_t", "DimensionalExponents_t", "AdditionalExponents_t", "DataConversion_t")
_LONGEST_NAME_TABLE = 1 << 20


@dataclass(frozen=True)
class UnknownData:
    """A node that the standard does not explain, with all below it. `path` is relative in a zone's cache."""

    path: str
    # The first node in it that may hold indices, relative to `path`; None if there is none.
    integers: str | None
    # The shapes of its other numeric arrays, by their paths relative to `path`.
    shapes: tuple[tuple[str, tuple[int, ...]], ...]
    # The words in its names and texts, any of which may name a zone or family.
    words: frozenset[str]
    mentions_donor: bool
    # A point set of user-defined data. It is carried with the zone that it lies in, but with no other.
    point_set: str | None
    interpolates: bool


@dataclass
class IndexedNodes:
    """Of one zone, or of one other child of a base or of the root. Paths are relative to that node."""

    # Each with the last part of its donor's name.
    interfaces: list[tuple[str, str]] = field(default_factory=list)
    unknown: list[UnknownData] = field(default_factory=list)
    # Each with the path of its target.
    internal_links: list[tuple[str, str]] = field(default_factory=list)


class Inventory:
    """The contents of the whole file, indexed by the names that they use. It holds paths, and no nodes."""

    def __init__(self, root: Node) -> None:
        self.interfaces: dict[str, list[str]] = {}
        # By the zone or other child of a base that the link's target lies in.
        self.links: dict[str, list[tuple[str, str]]] = {}
        self.naming: dict[str, list[tuple[str, UnknownData]]] = {}
        self.naming_nothing: list[tuple[str, UnknownData]] = []
        tops = list(_top_nodes(root))
        zone_names = {node.name for _, node, _ in tops if node.label == "Zone_t"}
        names = zone_names | {node.name for _, node, _ in tops if node.label == "Family_t"}
        self.zone_paths: dict[str, list[str]] = {}
        for path, node, parent_label in tops:
            contents = contents_of(node, parent_label)
            if node.label == "Zone_t":
                self.zone_paths.setdefault(node.name, []).append(path)
            for relative, donor in contents.interfaces:
                self.interfaces.setdefault(donor, []).append(path + relative)
            for relative, target in contents.internal_links:
                self.links.setdefault(top_of(target), []).append((path + relative, target))
            for data in contents.unknown:
                # Data within a zone is about that zone, unless it names another or speaks of a donor.
                reaches_out = node.label != "Zone_t" or data.mentions_donor
                named = data.words & (names if reaches_out else zone_names)
                for name in named:
                    self.naming.setdefault(name, []).append((path, data))
                if not named and reaches_out:
                    self.naming_nothing.append((path, data))


def inventory_of(root: Node) -> Inventory:
    return memo(root, "renumbering inventory", (), lambda: Inventory(root))


def donor_names(interface: Node) -> frozenset[str]:
    """Without their bases. Cassiopee lists several donors of an overset interface, with commas between."""
    return frozenset(name_of(name).strip() for name in views.text(interface).split(","))


def top_of(path: str) -> str:
    return "/" + "/".join(split(path)[:2])


def contents_of(top: Node, parent_label: str = "CGNSBase_t") -> IndexedNodes:
    def search() -> IndexedNodes:
        contents = IndexedNodes()
        _search(top, "", parent_label, frozenset(), contents)
        return contents

    return memo(top, "renumbering contents", (parent_label,), search)


def is_interpolation_data(node: Node) -> bool:
    """Whether it is one of Cassiopee's ID_ or IBCD_ subregions, whose lists hold linear indices from 0."""
    return node.label == "ZoneSubRegion_t" and (
        node.data_type == "C1" or any(child.name in DONOR_SETS for child in node.children)
    )


def has_own_points(place: Place) -> bool:
    """Whether it is user-defined data whose point set would index the zone that it lies in.

    Below an interface, writers use such point sets for the donor, and for positions within cells.
    """
    for_donor = place.enclosing(*INTERFACES) or "donor" in place.node.name.lower()
    return place.node.label == "UserDefinedData_t" and not for_donor


def donor_sets(interface: Place) -> list[Place]:
    children = interface.children()
    return [
        each for each in children if each.node.name in DONOR_SETS and each.node.label != "UserDefinedData_t"
    ]


def _top_nodes(root: Node) -> Iterator[tuple[str, Node, str]]:
    for base in root.children:
        if base.label == "CGNSBase_t" and not base.error:
            prefix = f"/{base.name}/"
            yield from ((prefix + node.name, node, base.label) for node in base.children)
        else:
            yield f"/{base.name}", base, root.label


def _search(node: Node, path: str, parent_label: str, donors: frozenset[str], found: IndexedNodes) -> None:
    children = node.children
    if node.error or not _is_understood(node, parent_label):
        _add_unknown(node, path, donors, found)
        return
    if node.link and not node.link.file:
        found.internal_links.append((path, "/" + "/".join(split(node.link.path))))
    if node.label in INTERFACES:
        donors = donor_names(node)
        found.interfaces += [(path, donor) for donor in donors]
        children = tuple(
            _without_near_match(child) if child is near_match_data(node) else child for child in children
        )
    for child in children:
        _search(child, f"{path}/{child.name}", node.label, donors, found)


def _without_near_match(data: Node) -> Node:
    """These arrays are carried with their interface."""
    known = ("PointRangeDonor", "Transform", "NMRatio")
    return data.replace(children=[child for child in data.children if child.name not in known])


def _is_understood(node: Node, parent_label: str) -> bool:
    if node.label == "UserDefinedData_t" or is_interpolation_data(node):
        return False
    names, labels = _expected_children(parent_label)
    return node.name in names or node.label in labels


@cache
def _expected_children(label: str) -> tuple[set[str], set[str]]:
    """The children that are known by their names, and the labels that may have any name."""
    children = SPECS[label].children if label in SPECS else ()
    # The donor lists of CGNS 1.1 lie in nodes of their own, which are not carried.
    children = tuple(child for child in children if not child.label.endswith("Donor_t"))
    names = {child.name for child in children if child.name}
    labels = {child.label for child in children if child.many or child.label not in _ARRAY_LABELS}
    return names | ({"PointRangeDonor"} if label in INTERFACES else set()), labels


def _add_unknown(top: Node, path: str, donors: frozenset[str], found: IndexedNodes) -> None:
    integers: list[str] = []
    point_sets: list[str] = []
    shapes, words, mentions_donor = [], set(donors), False
    for place in Place(top).walk():
        node, relative = place.node, place.path.rstrip("/")
        if node.link and not node.link.file:
            found.internal_links.append((path + relative, "/" + "/".join(split(node.link.path))))
        words.update(_words(node))
        mentions_donor |= "donor" in node.name.lower()
        if node.error:
            integers.append(relative)
        elif node.data is None or node.data.dtype.kind not in "iufc" or node.label in _WITHOUT_INDICES:
            continue
        elif node.name in OWN_SETS and not donors and place.parent and has_own_points(place.parent):
            point_sets.append(relative)
        elif node.data.dtype.kind in "iu" and (node.data.size > 1 or _INDEX_NAME.search(node.name)):
            integers.append(relative)
        elif node.data.size > 1:
            shapes.append((relative, node.shape))
    if integers or shapes or point_sets:
        first = "" if is_interpolation_data(top) else next(iter(integers), None)
        interpolates = any("interpolant" in word.lower() for word in words)
        point_set = next(iter(point_sets), None)
        data = UnknownData(
            path, first, tuple(shapes), frozenset(words), mentions_donor, point_set, interpolates
        )
        found.unknown.append(data)


def _words(node: Node) -> Iterator[str]:
    name = node.name
    yield name
    for separator in re.finditer(r"[_#:.\- ]", name):
        yield from (name[: separator.start()], name[separator.end() :])
    if node.data is not None and node.data_type == "C1" and node.data.size <= _LONGEST_NAME_TABLE:
        for text in views.names(node):
            yield from (part.strip() for part in re.split(r"[/,\n]", text))
            yield from text.split()


def interfaces_of(zone: Place) -> list[Place]:
    groups = zone.children("ZoneGridConnectivity_t")
    return [interface for group in groups for interface in group.children(*INTERFACES)]


def names_of(zone: Place) -> list[str]:
    """The names by which other nodes may mean the zone: its own, and those of its families."""
    return list(dict.fromkeys([zone.node.name, *map(name_of, views.families_of(zone))]))


def interfaces_naming(zone: Place) -> list[Place]:
    """The interfaces, in any zone or base, whose donor has one of the zone's names."""
    inventory = inventory_of(zone.root.node)
    paths = (path for name in names_of(zone) for path in inventory.interfaces.get(name, ()))
    return [zone.at(path) for path in dict.fromkeys(paths)]


def unknown_data_near(zone: Place) -> list[tuple[str, UnknownData]]:
    """All unknown data that may be about the zone, each with the path that its own path is relative to."""
    inventory = inventory_of(zone.root.node)
    naming = [each for name in names_of(zone) for each in inventory.naming.get(name, ())]
    own = [(zone.path, data) for data in contents_of(zone.node).unknown]
    return list(dict.fromkeys([*naming, *own, *inventory.naming_nothing]))


def absolute(top: str, data: UnknownData, relative: str = "") -> str:
    return top + data.path + relative
