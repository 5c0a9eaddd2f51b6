"""Resolves references between nodes (donor zones, families, pointers), and updates them on a rename."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cgnsview.sids import views
from cgnsview.sids.schema import spec_of
from cgnsview.sids.spec import ValueKind
from cgnsview.storage.links import internal_links
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, join, split
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import encode
from cgnsview.tree.values import to_array

_FAMILY_NAMES = ("FamilyName_t", "AdditionalFamilyName_t")
_ITERATIVE = ("BaseIterativeData_t", "ZoneIterativeData_t", "ParticleIterativeData_t")
_ZONES = ("Zone_t", "ParticleZone_t")
# Nodes with these labels can be referred to from anywhere in the file; others only from within their zone.
_GLOBAL = ("CGNSBase_t", "Zone_t", "Family_t")


def names_in(place: Place) -> list[str]:
    """The names of other nodes that this one holds, in stored order. Null entries become empty strings."""
    spec = spec_of(place)
    if spec is None or not spec.refers_to:
        return []
    if spec.kind is ValueKind.NAMES:
        return ["" if name == "Null" else name for name in views.names(place.node)]
    name = views.named_family(place.node) if place.node.label in _FAMILY_NAMES else views.text(place.node)
    return [name] if name else []


def resolve(place: Place, name: str) -> Place | None:
    """The node that `name` would mean as the value, or as an entry, of the node at `place`."""
    spec = spec_of(place)
    labels = spec.refers_to if spec and name else ()
    if labels == ("Zone_t",):
        return views.find_zone(place, name)
    if labels == ("Family_t",):
        return views.find_family(place, name)
    parents = _search_parents(place, labels)
    if "/" in name and parents:
        # A region may be named by its path from the zone, as in ZoneConnectivity2/conn2.
        parents = [*parents, place.enclosing(*_ZONES) or place]
    found = (parent.find(name) for parent in parents)
    return next((target for target in found if target and target.node.label in labels), None)


def target_of(place: Place) -> Place | None:
    """The (first) node that this node refers to, or else the target of an internal link."""
    for name in dict.fromkeys(names_in(place)):
        if target := resolve(place, name):
            return target
    path = _internal_target(place.node)
    return place.find(path) if path else None


def candidates(place: Place) -> list[str]:
    """Every name that the node could hold and that would resolve, those of its own base first."""
    spec = spec_of(place)
    labels = spec.refers_to if spec else ()
    if labels not in (("Zone_t",), ("Family_t",)):
        nodes = (node for parent in _search_parents(place, labels) for node in parent.node.labelled(*labels))
        return list(dict.fromkeys(node.name for node in nodes))
    own = place.enclosing("CGNSBase_t")
    in_own_base: list[str] = []
    in_other_bases: list[str] = []
    for base in place.root.children("CGNSBase_t"):
        same_base = own is not None and base.path == own.path
        for target in _nested(base, labels[0]):
            path = target.path if labels == ("Family_t",) else target.path[1:]
            (in_own_base if same_base else in_other_bases).append(
                target.node.name if same_base and target.parent is base else path
            )
    return in_own_base + in_other_bases


def referrers(root: Node, path: str) -> list[Place]:
    """The nodes outside `path` that refer or link to it or to one of its descendants."""
    place = Place(root).at(path)
    links = map(place.at, internal_links(root))
    found = {link.path: link for link in links if is_within(_internal_target(link.node), place.path)}
    for referrer in _possible_referrers(place, behind_links=True):
        if _targets_within(referrer, place.path):
            found[referrer.path] = referrer
    return [referrer for referrer in found.values() if not is_within(referrer.path, place.path)]


def rename(root: Node, path: str, name: str) -> Node:
    """Rename a node and update all references to it, except those that are stored in another file.

    The document updates the paths of internal links when it applies the edit, as it does for a move.
    """
    renamed = edits.rename(root, path, name)
    if renamed is root:
        return root
    place = Place(root).at(path)
    changes: dict[str, dict[str, Any]] = {}
    for referrer in _possible_referrers(place, behind_links=False):
        targets = _targets_within(referrer, place.path)
        new_names = {
            old: _renamed_reference(old, target, place.path, name) for old, target in targets.items()
        }
        if new_names := {old: new for old, new in new_names.items() if new != old}:
            changes[referrer.path] = _with_names(referrer, new_names)
    changes.setdefault(place.path, {})["name"] = name
    return changed(root, changes)


def _search_parents(place: Place, labels: tuple[str, ...]) -> list[Place]:
    """The nodes among whose children a name within the zone is looked up."""
    zone = place.enclosing(*_ZONES)
    if zone is None or not labels:
        return []
    if labels == ("BC_t",):
        return zone.children("ZoneBC_t")
    return zone.children("ZoneGridConnectivity_t") if labels == views.INTERFACE_LABELS else [zone]


def _nested(parent: Place, label: str) -> Iterator[Place]:
    stack = parent.children(label)[::-1]
    while stack:
        place = stack.pop()
        yield place
        if label == "Family_t":
            stack.extend(place.children(label)[::-1])


def _internal_target(node: Node) -> str:
    return "/" + "/".join(split(node.link.path)) if node.link and not node.link.file else ""


def _possible_referrers(place: Place, behind_links: bool) -> Iterator[Place]:
    if place.node.label in _GLOBAL:
        stack = [place.root]
    elif zone := place.enclosing(*_ZONES):
        stack = zone.children("ZoneSubRegion_t", *_ITERATIVE)[::-1]
    else:
        return
    while stack:
        checkpoint()
        current = stack.pop()
        node = current.node
        # The contents of an internal link are visited at the link's target.
        if node.link and not (behind_links and node.link.file):
            continue
        spec = spec_of(current) if node.data_type == "C1" or node.label == "FamilyName_t" else None
        if spec and spec.refers_to:
            yield current
        if node.label != "DataArray_t":
            stack.extend(Place(child, current) for child in reversed(node.children))


def _targets_within(referrer: Place, path: str) -> dict[str, str]:
    """The names in `referrer` that mean the node at `path` or one below it, with the paths they mean."""
    targets = ((name, resolve(referrer, name)) for name in set(names_in(referrer)))
    return {name: target.path for name, target in targets if target and is_within(target.path, path)}


def _renamed_reference(reference: str, target: str, renamed: str, name: str) -> str:
    """`reference` after the rename.

    It holds the end of its target's path, which may lack the renamed node.
    """
    parts = split(reference)
    position = len(split(renamed)) - 1 - (len(split(target)) - len(parts))
    if position < 0:
        return reference
    parts[position] = name
    return ("/" if reference.startswith("/") else "") + "/".join(parts)


def _with_names(referrer: Place, new_names: dict[str, str]) -> dict[str, Any]:
    node = referrer.node
    names = [new_names.get(name, name) for name in views.names(node) or names_in(referrer)]
    if len(node.shape) > 1:
        width = max(node.shape[0], *(len(encode(name)) for name in names))
        return {"value": to_array(np.array(names).reshape(node.shape[1:], order="F"), width=width)}
    # CGNS 1.x readers take the family from the node's name.
    in_name = node.data is None and referrer.parent and referrer.parent.child(names[0]) is None
    return {"name" if in_name else "value": names[0]}


def changed(root: Node, changes: dict[str, dict[str, Any]]) -> Node:
    """The tree with the fields of many nodes changed, each ancestor being rebuilt only once."""
    touched: dict[str, set[str]] = {}
    for path in changes:
        names = split(path)
        for depth, name in enumerate(names):
            touched.setdefault("/" + "/".join(names[:depth]), set()).add(name)

    def rebuilt(node: Node, path: str) -> Node:
        fields = dict(changes.get(path, {}))
        if below := touched.get(path):
            fields["children"] = [
                rebuilt(child, join(path, child.name)) if child.name in below else child
                for child in node.children
            ]
        return node.replace(**fields)

    return rebuilt(root, "/")
