"""Joins copies of zones where their boundary faces coincide, and takes the BCs off those faces."""

from dataclasses import replace
from functools import partial

import numpy as np

from cgnsview.mesh.core.region import Location, Sides
from cgnsview.mesh.interfaces.contacts import Contact, find_contacts
from cgnsview.mesh.interfaces.graph import GraphZone, Interface, entry_ids, zone_graph_of
from cgnsview.mesh.interfaces.new_interfaces import interfaces_for
from cgnsview.mesh.regions.bc_faces import bc_faces
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned, wall_of
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry, ConcernKind
from cgnsview.mesh.renumbering.contents import carry_values, own_sets, read_own_set, write_set
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import RowTransfer
from cgnsview.mesh.renumbering.zone_map import Moved
from cgnsview.mesh.zones.loading import Zone
from cgnsview.operations.core import OperationResult
from cgnsview.operations.transform.moving import listed
from cgnsview.operations.zones.preparation import with_current_version
from cgnsview.sids import build, views
from cgnsview.tree.edits import unique_name
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, parent_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

_SYMMETRY = ("BCSymmetryPlane", "BCSymmetryPolar")
_NOW_INSIDE = "lies on faces that are now inside the mesh"


def join_copies(root: Node, copy_of: dict[str, int]) -> OperationResult:
    """`copy_of` has the number of the copy for each zone's path. Faces of one copy are never joined."""
    graph, changes = zone_graph_of(root), Changes()
    # Holding the zones keeps their points and cells loaded.
    zones = {path: graph.zone_at(Place(root).at(path)) for path in copy_of}
    meshes = {path: each.zone for path, each in zones.items() if each.measurable and each.zone.cell_count}
    by_base: dict[str, list[tuple[GraphZone, Sides]]] = {}
    for path in steps(list(meshes)):
        if len(sides := _open_sides(zones[path])):
            by_base.setdefault(parent_of(path), []).append((zones[path], sides))
    found = (contact for faces in by_base.values() for contact in find_contacts(faces).contacts)
    contacts = [each for each in found if copy_of[each.one.zone] != copy_of[each.other.zone]]
    joined = _add_interfaces(contacts, zones, changes)
    replaced: list[str] = []
    for path in steps(list(joined)):
        keys = np.concatenate(joined[path])
        replaced += _uncover(zones[path], keys, changes)
        for interface in zones[path].interfaces.values():
            if interface.periodic and np.isin(_sides(interface).keys, keys).any():
                for side in filter(None, [interface, interface.opposite]):
                    _remove(side.place, "is periodic, but one of its sides is now inside the mesh", changes)
    count = sum(contact.one.size for contact in contacts)
    report = [f"Joined {counted(count, 'pair')} of faces by 1-to-1 interfaces"] if count else []
    report += [f"Removed the symmetry BCs on those faces: {listed(replaced)}"] if replaced else []
    skipped = [path for path, each in zones.items() if not each.measurable]
    warnings = [f"Not joined, since the mesh cannot be read in full: {listed(skipped, 3)}"] if skipped else []
    losses = [str(concern) for concern in changes.concerns]
    new_root = changes.applied(root, changes.removed) if contacts else root
    result = OperationResult(new_root, report, list(dict.fromkeys(losses)), warnings)
    # CGNS 1.x stored donor lists in another form.
    is_version_1 = (views.library_version(root) or 4) < 2
    return result.then(with_current_version(new_root)) if contacts and is_version_1 else result


def _sides(interface: Interface) -> Sides:
    zone, region = interface.graph_zone.zone, interface.located().region
    return sides_of(zone, wall_of(zone, faces_spanned(zone, region))) if region else Sides.missing(0)


def _open_sides(zone: GraphZone) -> Sides:
    """The boundary faces that no interface joins to a neighbour in space."""
    boundary = zone.zone.boundary()
    closed = [
        _sides(each) for each in zone.interfaces.values() if each.kind != "Overset" and not each.periodic
    ]
    return boundary[~np.isin(boundary.keys, Sides.joined(closed).keys)]


def _add_interfaces(
    contacts: list[Contact], zones: dict[str, GraphZone], changes: Changes
) -> dict[str, list[np.ndarray]]:
    """Returns the keys of the joined sides of each zone."""
    joined: dict[str, list[np.ndarray]] = {}
    added: dict[str, list[Node]] = {}
    for contact in contacts:
        pairs = interfaces_for(contact, zones[contact.one.zone], zones[contact.other.zone])
        for index, region in enumerate((contact.one, contact.other)):
            assert region.sides is not None
            joined.setdefault(region.zone, []).append(region.sides.keys)
            added.setdefault(region.zone, []).extend(pair[index] for pair in pairs)
    for path, nodes in added.items():
        place = zones[path].place
        # There is a group for each time step, and the copies meet in all of them.
        for group in (groups := place.children("ZoneGridConnectivity_t")):
            changes.edit(group.path, partial(_with_interfaces, interfaces=nodes))
        if not groups:
            changes.put(place, _with_interfaces(build.connectivity(), nodes))
    return joined


def _with_interfaces(group: Node, interfaces: list[Node]) -> Node:
    children = list(group.children)
    for interface in interfaces:
        children.append(interface.replace(name=unique_name("Join", (child.name for child in children))))
    return group.replace(children=children)


def _uncover(zone: GraphZone, keys: np.ndarray, changes: Changes) -> list[str]:
    """Take the BCs off the sides with these keys, and return the names of the symmetry BCs among them."""
    symmetry = []
    for path, located in bc_faces(zone.place).items():
        if located.region is None:
            continue
        bc, sides = zone.place.at(path), sides_of(zone.zone, located.region)
        inside = np.isin(sides.keys, keys)
        if not inside.any():
            continue
        is_symmetry = views.bc_type(bc) in _SYMMETRY
        symmetry += [bc.node.name] if is_symmetry else []
        faces = counted(int(inside.sum()), "face")
        reason = f"has the type {views.bc_type(bc)}, but {faces} of it would be inside the mesh"
        if inside.all():
            _remove(bc, None if is_symmetry else reason, changes)
            continue
        with changes.carrying(path):
            _shrink(bc, zone.zone, sides[~inside], ~inside, changes)
        if not is_symmetry:
            changes.note(ConcernKind.LOST, path, reason)
    return symmetry


def _remove(patch: Place, reason: str | None, changes: Changes) -> None:
    changes.removed.add(patch.path)
    if reason:
        changes.lose(patch.path, reason)
    for region in _subregions_on(patch):
        changes.lose(region.path, _NOW_INSIDE)


def _subregions_on(patch: Place) -> list[Place]:
    zone = patch.enclosing("Zone_t")
    pointer = "BCRegionName" if patch.node.label == "BC_t" else "GridConnectivityRegionName"
    regions = zone.children("ZoneSubRegion_t") if zone else []
    return [each for each in regions if name_of(views.text(each.node.child(pointer))) == patch.node.name]


def _shrink(bc: Place, zone: Zone, remaining: Sides, kept: np.ndarray, changes: Changes) -> None:
    """Keep the entries of the `remaining` faces, with their data. `kept` flags them among the BC's faces."""
    region, (child, *_) = locate(bc).region, own_sets(bc)
    old = read_own_set(child, zone.index_dimension)
    entries = old.as_list()
    assert region
    if region.location is Location.VERTEX:
        vertices = np.concatenate([batch.nodes.ravel() for batch in zone.sides_at(remaining)])
        kept = np.isin(entry_ids(zone, region), vertices)
    if len(kept) != entries.shape[0]:
        raise CannotCarry("has a point set from which the joined faces cannot be taken")
    new = replace(entries, values=entries.values[:, kept])
    as_range = IndexSet(old.location, new.values[:, [0, -1]], is_range=True)
    if (
        old.is_range
        and np.prod(as_range.shape) == kept.sum()
        and np.array_equal(as_range.as_list().values, new.values)
    ):
        new = as_range
    write_set(changes, child, old, new)
    moved = Moved(RowTransfer(old.shape, np.flatnonzero(kept)), old.location, np.zeros((0, 2), int))
    holders = _subregions_on(bc)
    for data_set in bc.children("BCDataSet_t"):
        if own_sets(data_set):
            changes.lose(data_set.path, f"has its own point set, which {_NOW_INSIDE}")
        else:
            holders += data_set.children("BCData_t")
    arrays = [array for holder in holders for array in holder.children("DataArray_t")]
    carry_values(changes, [*arrays, *filter(None, [bc.child("InwardNormalList")])], moved)
