"""Applies unsaved edits to a newer version of their file: a three-way merge of trees, by path.

The window offers this when another program has changed the file in place, so that the values which were
not edited can no longer be read. Where both sides changed the same thing, the user's edit wins.
"""

import numpy as np

from cgnsview.tree.arrays import Array, PatchedArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


def reapply_edits(saved: Node, edited: Node, newer: Node) -> Node:
    """`newer` with the edits that led from `saved` to `edited`."""
    merged = _Merge(saved, newer).node(edited, Place(saved))
    assert merged is not None
    return merged


class _Merge:
    def __init__(self, saved: Node, newer: Node) -> None:
        self._newer = Place(newer)
        # A renamed or moved node is recognised by itself, or by the record that it was read from.
        self._places: dict[object, Place] = {}
        for place in Place(saved).walk(follow_links=False):
            self._places.setdefault(place.node, place)
            if place.node.origin is not None and not place.node.link:
                self._places.setdefault(place.node.origin, place)

    def node(self, node: Node, namesake: Place | None) -> Node | None:
        """None if the other program has deleted a node that the user did not edit."""
        checkpoint()
        old = self._before_editing(node, namesake)
        theirs = self._newer.find(old.path) if old else None
        if old and node is old.node:
            return theirs.node if theirs else None
        if node.link:
            return node
        merged = (self.node(child, old.child(child.name) if old else None) for child in node.children)
        children = [child for child in merged if child is not None]
        if old is None or theirs is None or old.node.link or theirs.node.link:
            return node.replace(children=children)
        known = {child.name for child in (*old.node.children, *children)}
        children += [child for child in theirs.node.children if child.name not in known]
        return theirs.node.replace(
            name=node.name,
            label=theirs.node.label if node.label == old.node.label else node.label,
            value=_merged_data(old.node.data, node.data, theirs),
            children=children,
        )

    def _before_editing(self, node: Node, namesake: Place | None) -> Place | None:
        origin = None if node.link else node.origin
        if namesake and (node is namesake.node or (origin is not None and origin is namesake.node.origin)):
            return namesake
        return self._places.get(node) or self._places.get(origin) or namesake


def _merged_data(old: Array | None, ours: Array | None, theirs: Place) -> Array | None:
    data = theirs.node.data
    if ours is old:
        return data
    if not isinstance(ours, PatchedArray) or ours.base is not (
        old.base if isinstance(old, PatchedArray) else old
    ):
        return ours
    if data is None or (data.data_type, data.shape) != (ours.data_type, ours.shape):
        cause = "the other program has changed the type or shape of this array, so your edits of its entries"
        raise EditError(f"{cause} cannot be kept; undo them first", path=theirs.path)
    unsaved = np.ones(ours.positions.size, bool)
    if isinstance(old, PatchedArray):
        _, in_ours, in_old = np.intersect1d(ours.positions, old.positions, return_indices=True)
        unsaved[in_ours] = ours.values[in_ours] != old.values[in_old]
    return PatchedArray(data, ours.positions[unsaved], ours.values[unsaved])
