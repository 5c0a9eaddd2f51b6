"""A tree with every kind of node, which the official library opens."""

import numpy as np

from cgnsview.sids import build
from cgnsview.sids.schema import SPECS
from cgnsview.sids.templates import additions
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within

_LOCATING = ("IndexRange_t", "IndexArray_t", "GridLocation_t", "Rind_t", "GridConnectivityType_t")


def grown(dimension, zone):
    """A tree that has taken everything on offer, once for each kind of parent."""
    root = build.tree(build.base("Base", dimension, dimension), version=3.4)
    root = edits.insert(
        root, "/Base", next(each for each in _offers(root, "/Base") if each.title == zone).make()
    )
    waiting, seen = ["/Base", "/Base/Zone"], {"CGNSBase_t", "Zone_t"}
    for path in waiting:
        done = {"Zone (structured)", "Zone (unstructured)"}
        while offer := next((each for each in _offers(root, path) if each.title not in done), None):
            done.add(offer.title)
            node = offer.make()
            root = edits.insert(root, path, node)
            if node.label not in seen:
                seen.add(node.label)
                waiting.append(f"{path}/{node.name}")
    return root


def _offers(root, path):
    return additions(Place(root).at(path))


def pruned(root, path):
    """`root` without the nodes that the node at `path` does not depend on, so that it is quick to check."""

    def kept(place):
        children = [
            kept(child)
            for child in place.children()
            if is_within(path, child.path) or _is_needed(child, is_within(path, child.parent.path))
        ]
        return place.node.replace(children=children)

    return kept(Place(root))


def _is_needed(place, is_near):
    label, parent = place.node.label, place.parent.node.label
    if parent in ("CGNSBase_t", "Zone_t"):
        return label in ("Zone_t", "ZoneType_t", "GridCoordinates_t", "Elements_t", "BaseIterativeData_t")
    if label == "DataArray_t" and parent != "UserDefinedData_t":
        return True
    is_required = any(child.label == label for child in SPECS[parent].required)
    return (
        is_required or label in _LOCATING or (is_near and not place.node.children and label != "Descriptor_t")
    )


def every_node_trees():
    """A 2-D structured tree and a 3-D unstructured one, which together have every label."""
    structured = grown(2, "Zone (structured)")
    unstructured = grown(3, "Zone (unstructured)")
    last = Place(unstructured).at("/Base/Zone").node.labelled("Elements_t")[-1].child("ElementRange").value[1]
    arrays = {
        "ElementConnectivity": [1, 2, 3, 1, 2, 4],
        "ElementStartOffset": [0, 3, 6],
        "ParentElements": [[1, 0], [1, 0]],
        "ParentElementsPosition": [[1, 0], [2, 0]],
    }
    children = [Node("ElementRange", "IndexRange_t", np.array([last + 1, last + 2], "i4"))]
    children += [build.array(name, values) for name, values in arrays.items()]
    polygons = Node("Polygons", "Elements_t", [22, 0], children)
    return {"structured": structured, "unstructured": edits.insert(unstructured, "/Base/Zone", polygons)}
