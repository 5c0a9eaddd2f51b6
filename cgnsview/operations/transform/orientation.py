"""Reverses blocks and the node order of elements, so that a mirrored mesh keeps positive volumes."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import MIXED, TYPES, ElementType, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import Ragged, groups
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering import BlockMap, Renumbering, interfaces_naming, unknown_interpolation
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, connectivity_of, divide_lists, read_integers
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.operations.core import OperationResult
from cgnsview.operations.transform.linked import renumbered_through_links
from cgnsview.sids import cpex45
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps


def reverse_cells(root: Node, paths: Sequence[str]) -> OperationResult:
    """Turn the cells of these zones inside out. Doing so twice gives the same zones again."""
    changes, last_axes = Changes(), {}
    for path in steps(paths):
        zone = load_zone(Place(root).at(path), with_rind=True)
        if zone.cell_dimension < 2:
            continue
        if isinstance(zone, StructuredZone):
            last_axes[path] = zone.axes[-1]
        else:
            _reverse_elements(zone, changes)
    losses = [str(concern) for concern in changes.concerns]
    result = OperationResult(changes.applied(root, changes.removed), losses=losses)
    return result.then(reverse_axes(result.root, last_axes))


def reverse_axes(root: Node, axes: dict[str, int]) -> OperationResult:
    """Reverse one index direction of each block."""

    def plan(root: Node) -> Renumbering:
        return Renumbering(root, {at: BlockMap.reversing(Place(root).at(at), axes[at]) for at in axes})

    return renumbered_through_links(root, plan) if axes else OperationResult(root)


def _reverse_elements(zone: UnstructuredZone, changes: Changes) -> None:
    place = zone.place
    cpex45.refuse_control_points(place, "it cannot be mirrored")
    for section in zone.sections:
        if lost := [issue for issue in section.issues if issue.lost]:
            raise EditError(
                f"the section {section.name} cannot be mirrored: {lost[0].message}", path=zone.path
            )
        # The signs of NFACE_n stay true, since the reflection and the reversal each turn a face's normal.
        if section.held and section.code != NFACE_n:
            node = place.at(section.name)
            _reverse_section(node, section, zone, changes)
            _renumber_parent_positions(node, section, zone, changes)
    for solution in place.children("FlowSolution_t"):
        if cpex45.is_solution(solution.node):
            changes.lose(solution.path, "has values within each element, in an order that mirroring changes")
    for path in unknown_interpolation(place):
        changes.lose(path, f"is not standard data, and may depend on the node order of {place.node.name}")
    for interface in interfaces_naming(place):
        weights, donor = interface.child("InterpolantsDonor"), find_donor(interface)
        if weights and weights.node.data and donor and donor.path == zone.path:
            if weights.node.shape[0] in (2, 3) and not zone.polyhedra:
                # `mirrored` exchanges the first two axes of the reference element.
                changes.set_value(weights.path, weights.node.data.read()[[1, 0, 2][: weights.node.shape[0]]])
            else:
                changes.lose(interface.path, "interpolates within cells whose corners change")


def _reverse_section(place: Place, section: Section, zone: UnstructuredZone, changes: Changes) -> None:
    data = connectivity_of(place.node)
    values = data.read_flat(0, data.size).copy()
    if section.code == NGON_n:
        layout = divide_lists(place.node, read_integers(data), section.held)
        lists = Ragged(layout.starts.astype(np.int64), values)
        for length, rows in groups(lists.sizes):
            size = length - layout.headed
            order = np.array([1, 0]) if size == 2 else -np.arange(size) % size
            _permute(values, lists.offsets[rows] + layout.headed, order)
    for block in section.blocks if section.code != NGON_n else ():
        if block.type is None or block.dimension < zone.cell_dimension - 1:
            continue
        order = mirrored(_meant_type(zone, section, block.type))
        if section.code == MIXED and section.starts is not None:
            _permute(values, section.starts[block.numbers[:] - section.first] + 1, order)
        else:
            values = values.reshape(-1, block.type.node_count)[:, order].ravel()
    changes.set_value(place.at(CONNECTIVITY).path, values.reshape(data.shape, order="F"))


def _meant_type(zone: UnstructuredZone, section: Section, stated: ElementType) -> ElementType:
    """gmsh declares some quartic elements as the cubic type that has as many nodes."""
    alike = [each for each in TYPES if (each.shape, each.node_count) == (stated.shape, stated.node_count)]
    if len(alike) == 1 or not zone.has_points:
        return stated
    # Imported here, because it is slow to import and every command lists the operations.
    from cgnsview.mesh.quality.survey import survey

    found = (each for each in survey(zone).mislabelled if each.stated is stated)
    return next((each.meant for each in found if each.section == section.name), stated)


def _permute(values: np.ndarray, starts: np.ndarray, order: np.ndarray) -> None:
    firsts = starts.astype(np.int64)[:, None]
    values[firsts + np.arange(len(order))] = values[firsts + order]


def _renumber_parent_positions(
    place: Place, section: Section, zone: UnstructuredZone, changes: Changes
) -> None:
    parents = read_parents(place.node, section.held)
    old = read_parents(place.node, section.held, "ParentElementsPosition")
    if parents is None or old is None:
        return
    new = old.copy()
    for block in zone.cell_blocks:
        sides = _mirrored_sides(block.type) if block.type else np.arange(len(block.sides), 0, -1)
        own = (block.numbers.find(parents) >= 0) & (old >= 1) & (old <= len(sides))
        new[own] = sides[old[own] - 1]
    array = place.child("ParentElementsPosition") or place.at("ParentData")
    changes.edit(array.path, partial(_with_last_values, last=new.ravel(order="F")))


def _with_last_values(node: Node, last: np.ndarray) -> Node:
    """In ParentData, the positions follow the parents."""
    assert node.data
    values = node.data.read_flat(0, node.data.size).copy()
    values[-len(last) :] = last
    return node.replace(value=values.reshape(node.shape, order="F"))


@cache
def _mirrored_sides(element: ElementType) -> np.ndarray:
    """For each side of an element, its number from 1 in the mirrored element."""
    new = [set(mirrored(element)[side.corners]) for side in element.sides]
    return np.array([new.index(set(side.corners)) + 1 for side in element.sides])
