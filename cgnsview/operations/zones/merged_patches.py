"""Joins the BCs, subregions and other point sets of merged zones. Their indices are already renumbered.

Nodes that differ only in their points, and in their values at those points, become one node.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.contents import own_sets, read_own_set
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.operations.zones.merged_fields import MergeNotes
from cgnsview.operations.zones.nodes import UniqueNames, fingerprint, index_type, some, value_key, with_nodes
from cgnsview.operations.zones.shared_children import shared_children
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import checkpoint

_REGION_POINTERS = {"BCRegionName": "ZoneBC_t", "GridConnectivityRegionName": "ZoneGridConnectivity_t"}
_JOINABLE = ("BC_t", "BCDataSet_t", "OversetHoles_t", "ZoneSubRegion_t", "FlowSolution_t", "DiscreteData_t")


@dataclass(frozen=True, eq=False)
class _PatchNode:
    place: Place
    # Its entries, which for a subregion may be those of a BC. None if it cannot be joined.
    indices: IndexSet | None
    # The paths below it of the arrays that have a value for each entry.
    arrays: tuple[str, ...]
    key: Hashable
    # The data sets that have a point set of their own, by name.
    data_sets: dict[str, "_PatchNode"] = field(default_factory=dict)


def patch_under(region: Place) -> Place | None:
    """The BC or interface that a subregion names."""
    assert region.parent
    for pointer, label in _REGION_POINTERS.items():
        if name := name_of(views.text(region.node.child(pointer))):
            return next(filter(None, (group.child(name) for group in region.parent.children(label))), None)
    return None


def merged_groups(zones: Sequence[Place], names: UniqueNames, notes: MergeNotes) -> list[Node]:
    """The ZoneBC_t and ZoneGridConnectivity_t nodes."""
    alike: dict[tuple[str, str], list[Place]] = {}
    regions_on: dict[str, list[Hashable]] = {}
    for zone in zones:
        # Unless they belong to time steps, the interfaces of all zones go into one node.
        single = len(zone.children("ZoneGridConnectivity_t")) == 1
        for group in zone.children("ZoneBC_t", "ZoneGridConnectivity_t"):
            label = group.node.label
            name = label.removesuffix("_t") if single and label != "ZoneBC_t" else group.node.name
            alike.setdefault((name, label), []).append(group)
        for region in zone.children("ZoneSubRegion_t"):
            if patch := patch_under(region):
                regions_on.setdefault(patch.path, []).append(_read(region, patch).key)
    nodes, renamed = [], []
    for (name, label), groups in alike.items():
        children = [child for group in groups for child in group.children()]
        own_names = UniqueNames(reserved=(child.node.name for child in children))
        is_patch = {"BC_t", "OversetHoles_t", *views.INTERFACE_LABELS}.__contains__
        patches = [_read(child, child) for child in children if is_patch(child.node.label)]
        keys = [(patch.key, frozenset(regions_on.get(patch.place.path, ()))) for patch in patches]
        joined = _joined(patches, keys, own_names, notes)
        if label == "ZoneBC_t":
            old = (patch.place for patch in patches)
            renamed += [
                f"{at.path} is {notes.names[at.path]}" for at in old if notes.names[at.path] != at.node.name
            ]
        others = [child for child in children if not is_patch(child.node.label)]
        joined += shared_children(others, len(groups), own_names, notes.losses)
        if joined:
            nodes.append(groups[0].node.replace(name=names.take(name), children=joined))
        notes.names.update({group.path: nodes[-1].name if joined else "Null" for group in groups})
    if renamed:
        notes.warnings.append(
            f"BCs of one name that differ in type, family or data were renamed: {some(renamed)}"
        )
    return nodes


def merged_regions(holders: Sequence[Place], names: UniqueNames, notes: MergeNotes) -> list[Node]:
    """Subregions, and solutions on point sets. Call it after the BCs and interfaces have their names."""
    patches, keys = [], []
    for holder in holders:
        patch = patch_under(holder)
        if patch and (name := notes.names[patch.path]) != patch.node.name:
            pointers = filter(None, map(holder.node.child, _REGION_POINTERS))
            node = with_nodes(holder.node, {f"/{each.name}": each.replace(value=name) for each in pointers})
            holder = Place(node, holder.parent)
        patches.append(_read(holder, patch or holder))
        keys.append(patches[-1].key)
    return _joined(patches, keys, names, notes)


def _read(holder: Place, extent: Place) -> _PatchNode:
    checkpoint()
    sets, indices = own_sets(extent), None
    if len(sets) == 1 and extent.node.label in _JOINABLE and not views.rind(holder, 1).any():
        # A point set that cannot be read has been reported by the renumbering.
        with suppress(CannotCarry):
            indices = read_own_set(sets[0], 1).as_list()
    if indices is None or not indices.values.size:
        return _PatchNode(holder, None, (), holder.path)
    arrays = dict(_entry_arrays(holder, indices.shape[0]))
    if None in arrays.values():
        return _PatchNode(holder, indices, (), holder.path)
    located = (each for each in holder.children("BCDataSet_t") if views.has_point_set(each.node))
    data_sets = {each.node.name: _read(each, each) for each in located}
    varying = [*arrays, *(f"/{name}" for name in (*data_sets, *(at.node.name for at in own_sets(holder))))]
    rest = with_nodes(holder.node, dict.fromkeys([*varying, "/GridLocation", "/Ordinal"]))
    forms = frozenset(arrays.items()), frozenset((name, each.key) for name, each in data_sets.items())
    of_elements = sets[0].node.name.startswith("Element")
    key = (fingerprint(rest), value_key(holder.node), views.grid_location(holder), of_elements, forms)
    return _PatchNode(holder, indices, tuple(arrays), key, data_sets)


def _entry_arrays(holder: Place, count: int) -> Iterator[tuple[str, Hashable]]:
    """Each array of values at the entries, and what arrays must share to be joined; None if it cannot be."""
    direct = [*holder.children("DataArray_t"), *filter(None, [holder.child("InwardNormalList")])]
    data_sets = [each for each in holder.children("BCDataSet_t") if not views.has_point_set(each.node)]
    groups = [data for each in (holder, *data_sets) for data in each.children("BCData_t")]
    nested = [array for data in groups for array in data.children("DataArray_t")]
    for array in (*direct, *nested):
        data = array.node.data
        if data is None or data.data_type == "C1" or (data.size == 1 and (count > 1 or array in nested)):
            continue
        form = (data.data_type, data.size // count, frozenset(map(fingerprint, array.node.children)))
        fits = data.size == count or data.shape == (data.size // count, count)
        yield array.path.removeprefix(holder.path), form if fits else None


def _joined(
    patches: Sequence[_PatchNode], keys: Sequence[Hashable], names: UniqueNames, notes: MergeNotes
) -> list[Node]:
    alike: dict[Hashable, list[_PatchNode]] = {}
    for key, patch in zip(keys, patches, strict=True):
        alike.setdefault(key, []).append(patch)
    nodes = []
    for same in alike.values():
        node = _joined_patch(same) if len(same) > 1 else same[0].place.node
        nodes.append(node.replace(name=names.take(node.name)))
        notes.names.update({patch.place.path: nodes[-1].name for patch in same})
    return nodes


def _joined_patch(same: Sequence[_PatchNode]) -> Node:
    first = same[0].place
    ids = np.concatenate([patch.indices.values[0] for patch in same if patch.indices])
    rows = np.sort(np.unique(ids, return_index=True)[1])
    changed: dict[str, Node | None] = {}
    for child in own_sets(first):
        changed[f"/{child.node.name}"] = _point_set(child.node, ids[rows])
    for path in same[0].arrays:
        arrays = [patch.place.at(path[1:]).node for patch in same]
        flat = np.concatenate([each.data.read_flat(0, each.data.size) for each in arrays if each.data])
        values = flat.reshape(len(ids), -1)[rows].T
        changed[path] = arrays[0].replace(value=values if len(arrays[0].shape) > 1 else values.ravel("F"))
    for name in same[0].data_sets:
        changed[f"/{name}"] = _joined_patch([patch.data_sets[name] for patch in same])
    return with_nodes(first.node, changed)


def _point_set(old: Node, ids: np.ndarray) -> Node:
    ids = ids.astype(index_type(int(ids.max()), old))
    prefix = "Element" if old.name.startswith("Element") else "Point"
    if old.label == "IndexRange_t" and (np.diff(ids) == 1).all():
        return old.replace(value=ids[None, [0, -1]])
    return old.replace(name=f"{prefix}List", label="IndexArray_t", value=ids[None])
