"""Prepares a file for rebuilding its zones: inlines their links, and updates the oldest forms."""

from collections.abc import Iterable

from cgnsview.mesh.edits.layout_conversion import convert_layout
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
