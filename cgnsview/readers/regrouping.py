"""The cures that change the bases, the families, the version, the grids or the order of some zones."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.cells.order import with_order
from cgnsview.operations.core import OperationResult
from cgnsview.operations.zones.extract import with_cut_interfaces
from cgnsview.operations.zones.nodes import with_nodes
from cgnsview.operations.zones.preparation import with_current_version
from cgnsview.readers.cures import COMPLETE, FIRST, Cure, after
from cgnsview.readers.detections.boundaries import interfaces_of
from cgnsview.readers.detections.dimensions import stored_dimension
from cgnsview.readers.detections.interfaces import lacks_donor, rotates_face_vertices
from cgnsview.readers.detections.sections import section_types
from cgnsview.readers.detections.zones import has_other_grid_first
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


def _bases_by_dimension(root: Node) -> OperationResult:
    changes = []
    for base in Place(root).children("CGNSBase_t"):
        if not (stated := views.base_dimensions(base)):
            continue
        groups = defaultdict(list)
        for zone in base.children("Zone_t"):
            groups[stored_dimension(zone) or stated[0]].append(zone)
        if set(groups) <= {stated[0]}:
            continue
        edits.refuse_if_linked(base, base.path)
        if max(groups) > stated[1]:
            raise EditError("the base has cells of more dimensions than its space", path=base.path)
        if len(groups) > 1:
            _refuse_references_across(base, groups)
        kept = stated[0] if stated[0] in groups else max(groups)
        root = edits.replace(root, base.path, _base_of(base.node, groups[kept], (kept, stated[1])))
        if kept != stated[0]:
            changes.append(f"Set the CellDimension of {base.path} to {kept}")
        for dimension in sorted(set(groups) - {kept}, reverse=True):
            name = edits.unique_name(f"{base.node.name[:29]}_{dimension}D", (n.name for n in root.children))
            new = _base_of(base.node, groups[dimension], (dimension, stated[1]))
            root = edits.insert(root, "/", new.replace(name=name))
            changes.append(f"Moved {counted(len(groups[dimension]), 'zone')} of {base.path} to /{name}")
    return OperationResult(root, changes)


def _base_of(base: Node, members: list[Place], dimensions: tuple[int, int]) -> Node:
    names = {zone.node.name for zone in members}
    children = [child for child in base.children if child.label != "Zone_t" or child.name in names]
    return base.replace(value=np.array(dimensions, np.int32), children=children)


def _refuse_references_across(base: Place, groups: dict[int, list[Place]]) -> None:
    """A name in an interface or a time step would no longer find its zone."""
    iterative = views.base_iterative_data(base)
    if iterative and iterative.child("ZonePointers"):
        raise EditError("the time steps of the base name zones of different dimensions", path=base.path)
    dimensions = {zone.path: dimension for dimension, members in groups.items() for zone in members}
    for zone in zones(base.root.node):
        for interface in interfaces_of(zone):
            donor = find_donor(interface)
            if donor is None or donor.path not in dimensions:
                continue
            if dimensions[donor.path] != dimensions.get(zone.path) or "/" in views.text(interface.node):
                raise EditError("the interface names a zone that would change its base", path=interface.path)


def _add_families(root: Node) -> OperationResult:
    count = 0
    for base in Place(root).children("CGNSBase_t"):
        bcs = [bc for zone in base.children("Zone_t") for bc in bcs_of(zone)]
        names = dict.fromkeys(filter(None, map(views.family_of, bcs)))
        missing = [name for name in names if "/" not in name and base.child(name) is None]
        if missing:
            edits.refuse_if_linked(base, base.path)
            root = edits.update(root, base.path, children=[*base.node.children, *map(build.family, missing)])
            count += len(missing)
    return OperationResult(root, [f"Added {counted(count, 'Family_t node')}"] if count else [])


def _current_version(root: Node) -> OperationResult:
    result = with_current_version(root)
    version = views.library_version(result.root)
    if version is None or version >= 3:
        return result
    new = edits.put(result.root, "/", build.library_version(3.3))
    return OperationResult(new, [f"Updated the file from CGNS {version:g} to 3.3"])


def _version_4(root: Node) -> OperationResult:
    version = views.library_version(root) or 0
    if version < 5:
        return OperationResult(root)
    warning = f"Whatever CGNS {version:g} added to the standard stays in the file as it is"
    new = edits.put(root, "/", build.library_version(4.5))
    return OperationResult(new, ["Set CGNSLibraryVersion to 4.5"], warnings=[warning])


def _without_interfaces(
    root: Node, is_chosen: Callable[[Place], bool], loss: str, as_bcs: bool
) -> OperationResult:
    changed: dict[str, Node | None] = {}
    losses = []
    for zone in zones(root):
        if lost := list(filter(is_chosen, interfaces_of(zone))):
            edits.refuse_if_linked(zone, zone.path)
            abutting = [each for each in lost if as_bcs and views.connectivity_type(each) != "Overset"]
            changed[zone.path] = with_cut_interfaces(zone, lost, abutting)
            losses += [f"{each.path} {loss}" for each in lost]
    if not losses:
        return OperationResult(root)
    return OperationResult(
        with_nodes(root, changed), [f"Removed {counted(len(losses), 'interface')}"], losses
    )


def _original_grid_first(root: Node) -> OperationResult:
    chosen = [zone for zone in zones(root) if has_other_grid_first(zone)]
    for zone in chosen:
        children = sorted(zone.node.children, key=lambda child: child.name != "GridCoordinates")
        edits.refuse_if_linked(zone, zone.path)
        root = edits.update(root, zone.path, children=children)
    return OperationResult(root, [f"Reordered the grids of {counted(len(chosen), 'zone')}"] if chosen else [])


def _lower_order(root: Node, order: int) -> OperationResult:
    """`set_order` alone would raise the order of the other zones."""
    higher = [
        zone.path
        for zone in zones(root)
        if any(kind.order > order for section in section_types(zone) for kind in section.fixed_types)
    ]
    return with_order(root, order, higher) if higher else OperationResult(root)


def _at_most(order: int) -> Cure:
    return Cure(
        f"Lower the order to {order}",
        partial(_lower_order, order=order),
        after("set_order"),
        includes=(COMPLETE,),
    )


BASES_BY_DIMENSION = Cure("Put each zone in a base of its dimension", _bases_by_dimension, FIRST - 1)
ADD_FAMILIES = Cure("Add the families that BCs name", _add_families, after("types_to_families"))
CURRENT_VERSION = Cure("Update the file to CGNS 3.3", _current_version, FIRST - 2)
VERSION_4 = Cure("Set the version to 4.5", _version_4, FIRST - 2)
CUT_INTERFACES = Cure(
    "Replace the interfaces to absent zones with BCs",
    partial(
        _without_interfaces, is_chosen=lacks_donor, loss="joins a zone that is not in the file", as_bcs=True
    ),
    after("merge_zones"),
)
ORIGINAL_GRID_FIRST = Cure("Store GridCoordinates before the other grids", _original_grid_first, FIRST)
REMOVE_ROTATIONS = Cure(
    "Remove the rotationally periodic interfaces",
    partial(
        _without_interfaces, is_chosen=rotates_face_vertices, loss="is a periodic interface", as_bcs=False
    ),
    after("cells_first"),
)
QUADRATIC, CUBIC = _at_most(2), _at_most(3)
