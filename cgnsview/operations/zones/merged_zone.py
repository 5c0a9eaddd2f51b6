"""Builds the node of a merged zone from its renumbered parts, and updates what named those parts."""

from collections.abc import Mapping, Sequence

import numpy as np

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering.inventory import interfaces_of
from cgnsview.mesh.zones.loading import zones as zones_of
from cgnsview.operations.zones.merged_fields import (
    FIELD_LABELS,
    Member,
    MergeNotes,
    is_whole_field,
    merged_fields,
    merged_pointers,
)
from cgnsview.operations.zones.merged_patches import merged_groups, merged_regions
from cgnsview.operations.zones.merged_sections import MergedSections
from cgnsview.operations.zones.nodes import UniqueNames, index_type, with_nodes
from cgnsview.operations.zones.shared_children import shared_children
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, parent_of

_FAMILIES = ("FamilyName_t", "AdditionalFamilyName_t")
_REGIONS = (*FIELD_LABELS, "ZoneSubRegion_t")
_JOINED = ("ZoneType_t", "Elements_t", "ZoneBC_t", "ZoneGridConnectivity_t", "ZoneIterativeData_t")
# Maia's name for the opposite of an interface.
_OPPOSITE_NAME = "GridConnectivityDonorName"


def merged_zone(name: str, members: Sequence[Member], sections: MergedSections, notes: MergeNotes) -> Node:
    zones, sizes = [zone for _, zone in members], sections.sizes
    children = [child for zone in zones for child in zone.children()]
    names = UniqueNames(["ZoneType"], reserved=(child.node.name for child in children))
    # The order gives grids and solutions the first claim to their names.
    fields = merged_fields(members, sizes, names, notes)
    groups = merged_groups(zones, names, notes)
    regions = [child for child in children if child.node.label in _REGIONS and not is_whole_field(child)]
    rest = merged_regions(regions, names, notes)
    rest += merged_pointers(zones, names, notes)
    elements = sections.nodes(names, notes.losses)
    others = [child for child in children if child.node.label not in (*_REGIONS, *_JOINED, *_FAMILIES)]
    rest += shared_children(others, len(zones), names, notes.losses)
    rest += _families(members, names, notes)
    dtype = index_type(max(sizes.vertices, sizes.elements), *(zone.node for zone in zones))
    grids = [node for node in fields if node.label == "GridCoordinates_t"]
    solutions = [node for node in fields if node.label != "GridCoordinates_t"]
    kind = build.named("ZoneType_t", "Unstructured")
    value = np.array([[sizes.vertices, sizes.cells, 0]], dtype)
    return Node(name, "Zone_t", value, [kind, *grids, *elements, *groups, *solutions, *rest])


def _families(members: Sequence[Member], names: UniqueNames, notes: MergeNotes) -> list[Node]:
    """The family names of the merged zone, or a subregion for each family if the zones differ in them."""
    families: dict[tuple[str, ...], list[Member]] = {}
    for part, zone in members:
        families.setdefault(tuple(views.families_of(zone)), []).append((part, zone))
    if len(families) == 1:
        return [node.replace(name=names.take(node.name)) for node in members[0][1].node.labelled(*_FAMILIES)]
    regions = []
    for family, own in families.items():
        if family:
            cells = build.point_list(np.sort(np.concatenate([part.cell_elements for part, _ in own])) + 1)
            children = [build.location("CellCenter"), cells, *own[0][1].node.labelled(*_FAMILIES)]
            dimension = [own[0][0].zone.cell_dimension]
            regions.append(Node(names.take(name_of(family[0])), "ZoneSubRegion_t", dimension, children))
    notes.warnings.append(
        "The zones belong to different families, so each family is now a subregion of cells"
    )
    return regions


def with_new_donors(root: Node, new_paths: Mapping[str, str]) -> tuple[Node, dict[str, str]]:
    """Interfaces name the merged zones. Also gives the old path of each opposite that an interface names."""
    changed: dict[str, Node | None] = {}
    opposites = {}
    for zone in zones_of(root):
        for interface in interfaces_of(zone):
            donor = find_donor(interface)
            if donor is None or donor.path not in new_paths:
                continue
            path = new_paths[donor.path]
            name = name_of(path) if parent_of(path) == parent_of(zone.path) else path[1:]
            changed[interface.path] = interface.node.replace(value=name)
            if opposite := views.text(interface.node.child(_OPPOSITE_NAME)):
                for group in donor.children("ZoneGridConnectivity_t"):
                    if found := group.child(opposite):
                        opposites[interface.path] = found.path
    return with_nodes(root, changed), opposites


def with_new_opposites(
    root: Node, opposites: Mapping[str, str], new_paths: Mapping[str, str], names: Mapping[str, str]
) -> Node:
    changed: dict[str, Node | None] = {}
    for path, opposite in opposites.items():
        group = parent_of(path)
        if path in names:
            path = f"{new_paths[parent_of(group)]}/{names[group]}/{names[path]}"
        if (place := Place(root).find(f"{path}/{_OPPOSITE_NAME}")) and opposite in names:
            changed[place.path] = place.node.replace(value=names[opposite])
    return with_nodes(root, changed)
