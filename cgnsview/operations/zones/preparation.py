"""Prepares a file for rebuilding its zones: inlines their links, and updates the oldest forms."""

from collections.abc import Iterable, Sequence

from cgnsview.mesh.edits.layout_conversion import POSITION_ARRAYS, convert_layout
from cgnsview.mesh.interfaces.correction import is_collapsed
from cgnsview.mesh.interfaces.graph import Interface, zone_graph_of
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.interfaces.patches import range_patch
from cgnsview.mesh.zones.loading import StructuredZone
from cgnsview.operations.core import OperationResult
from cgnsview.operations.zones.nodes import some, with_nodes
from cgnsview.sids import build, views
from cgnsview.storage.links import internal_links
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, split
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import counted


def inlined(place: Place, links: list[str]) -> Node:
    """The node with a copy of its target in place of each link. Their paths are added to `links`."""
    node = place.node
    if node.error:
        raise EditError(f"the node cannot be read: {node.error}", path=place.path)
    if node.children:
        checkpoint()
        children = tuple(inlined(child, links) for child in place.children())
        node = node if children == node.children else node.replace(children=children)
    if not node.link:
        return node
    links.append(place.path)
    return node.replace(link=None, origin=node.origin and node.origin.target)


def without_links(root: Node, zone_paths: Iterable[str]) -> OperationResult:
    """Inline the links in, above and into these zones, since a link cannot follow a new numbering."""
    top, zone_paths = Place(root), list(zone_paths)
    bases = {"/" + split(path)[0] for path in zone_paths}
    paths = [*(base for base in bases if top.at(base).node.link), *zone_paths]
    targets = {*bases, *zone_paths}
    for path in internal_links(root):
        link = top.at(path).node.link
        if link and "/" + "/".join(split(link.path)[:2]) in targets:
            paths.append(path)
    links: list[str] = []
    nodes = {path: new for path in paths if (new := inlined(top.at(path), links)) is not top.at(path).node}
    if not links:
        return OperationResult(root)
    links = list(dict.fromkeys(links))
    warning = f"The file now holds its own copy of what {counted(len(links), 'link')} led to: {some(links)}"
    return OperationResult(with_nodes(root, nodes), warnings=[warning])


def prepared(root: Node, zone_paths: Sequence[str]) -> OperationResult:
    """`root` in a form in which these zones can be rebuilt."""
    result = without_links(root, zone_paths)
    result = result.then(with_current_version(result.root))
    return result.then(_without_writer_habits(result.root, set(zone_paths)))


def joins_axis_to_itself(interface: Interface) -> bool:
    """Whether it pairs each vertex of a patch that is collapsed onto an axis with that same vertex."""
    own = interface.own_range
    if own is None or interface.donor is not interface.graph_zone:
        return False
    issue, zone = index_issue_of(interface), interface.graph_zone.zone
    if not issue or issue.kind is not IndexIssueKind.ITSELF or not isinstance(zone, StructuredZone):
        return False
    return interface.graph_zone.measurable and is_collapsed(range_patch(zone, own))


def _without_writer_habits(root: Node, zone_paths: set[str]) -> OperationResult:
    """Cassiopee writes all of these. None holds data, but each would stand in the way of a renumbering."""
    changed: dict[str, Node | None] = {}
    on_axis = []
    for interface in zone_graph_of(root).interfaces():
        own, donor = interface.graph_zone, interface.donor
        if donor is None or zone_paths.isdisjoint((own.path, donor.path)):
            continue
        if interface.donor_is_assumed:
            edits.refuse_if_linked(interface.place, interface.path)
            changed[interface.path] = interface.place.node.replace(value=donor.name_from(own))
        elif joins_axis_to_itself(interface):
            on_axis.append(interface.path)
    changes = [f"Added the donor's base to {counted(len(changed), 'interface')}"] if changed else []
    if on_axis:
        changes.append(f"Removed the interfaces that join an axis to itself: {some(on_axis)}")
    sections = (each for path in zone_paths for each in Place(root).at(path).children("Elements_t"))
    positions = [at.path for each in sections for at in map(each.child, POSITION_ARRAYS) if at]
    if positions:
        changes.append(f"Removed {' and '.join(POSITION_ARRAYS)}, which follow from the connectivity")
    return OperationResult(with_nodes(root, changed | dict.fromkeys([*on_axis, *positions])), changes)


def with_current_version(root: Node) -> OperationResult:
    """Readers would misread new sections in a file of version 1.x or 3.0, so such a file is updated."""
    version = views.library_version(root)
    if version is None or not (0 < version < 2 or 3 <= version < 3.1):
        return OperationResult(root)
    if version < 2:
        root = _without_version_1_forms(Place(root))
    root = convert_layout(convert_layout(root, 4), 3)
    return OperationResult(root, [f"Updated the file from CGNS {version:g} to 3.3"])


def _without_version_1_forms(place: Place) -> Node:
    node = place.node
    children = [
        _without_version_1_forms(child)
        for child in place.children()
        if child.node.label != "FamilyName_t" or views.named_family(child.node)
    ]
    new = node if tuple(children) == node.children else node.replace(children=children)
    if node.label == "CGNSBase_t" and node.shape == (1,):
        new = new.replace(value=views.integers(node) * 2)
    elif node.label == "FamilyName_t" and node.data is None:
        new = build.family_name(node.name)
    elif node.label == "Zone_t" and not views.first(node, "ZoneType_t"):
        new = new.replace(children=[build.named("ZoneType_t", views.zone_type(place)), *children])
    elif node.name == "ElementConnectivity" and node.data and len(node.shape) > 1:
        new = new.replace(value=node.data.read_flat(0, node.data.size))
    elif node.name in ("ElementList", "ElementRange") and place.enclosing("BC_t") and node.data:
        new = new.replace(value=node.data.read_flat(0, node.data.size)[None])
    if new is not node:
        edits.refuse_if_linked(place, place.path)
    return new
