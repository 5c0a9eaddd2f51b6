"""The operations that give elements another order, or the nodes that a serendipity type lacks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cgnsview.elements.types import TYPES, ElementType, NFACE_n, NGON_n, type_of
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.operations.cells.drafts import read_drafts
from cgnsview.operations.cells.equispaced import to_equispaced
from cgnsview.operations.cells.new_nodes import NewNodes, Retyping
from cgnsview.operations.cells.resampling import (
    REMOVED_VALUES,
    OrderMap,
    node_order_fault,
    refuse_unless_interpolable,
)
from cgnsview.operations.cells.rewriting import (
    ZoneRewrite,
    refuse_control_points,
    rewrite_zones,
    unstructured_zones,
)
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    operation,
)
from cgnsview.operations.zones.unstructured import to_unstructured
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

# A node that is off its place by less than this part of the element's size does not make it curved.
_STRAIGHT = 1e-6
_CURVED = "has curved elements, and the new ones miss"


@operation(
    "Set Order",
    OperationGroup.CELLS,
    Parameter("order", ParameterKind.INTEGER, "the order, from 1 to 4", minimum=1, maximum=4, suggested=2),
    ZONES,
)
def set_order(root: Node, order: int, zones: Sequence[str] = ()) -> OperationResult:
    """Lower or raise the order of the elements.

    New nodes lie on the present elements, and get interpolated field values. A lower order keeps the values
    at the remaining nodes, and warns if they cannot represent the curvature or a field. For an order above
    1, blocks are made unstructured first.
    """
    result = with_order(root, order, zones)
    asked_for = [loss for loss in result.losses if loss.endswith(REMOVED_VALUES) or _CURVED in loss]
    losses = tuple(loss for loss in result.losses if loss not in asked_for)
    return replace(result, losses=losses, warnings=(*result.warnings, *asked_for))


def with_order(root: Node, order: int, zones: Sequence[str] = ()) -> OperationResult:
    """For a step that the user did not ask for, so that the detail that a lower order lacks is a loss."""
    result = to_unstructured(root, zones) if order > 1 else OperationResult(root)
    return result.then(
        _retyped(result.root, zones, order, lambda count: f"Gave {counted(count, 'element')} order {order}")
    )


@operation("Complete Serendipity Types", OperationGroup.CELLS, ZONES)
def complete_serendipity(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Add the face and interior nodes that serendipity types lack, so that HEXA_20 becomes HEXA_27.

    The elements keep their order and their shape.
    """
    return _retyped(root, zones, None, lambda count: f"Completed {counted(count, 'element')}")


def _retyped(
    root: Node, zones: Sequence[str], order: int | None, describe: Callable[[int], str]
) -> OperationResult:
    """Without `order`, each element gets the complete type of its own order."""
    changing = [zone for zone in unstructured_zones(root, zones) if _needs_change(zone, order)]
    if not changing:
        return OperationResult(root)
    valid = []
    for zone in steps(changing):
        refuse_control_points(zone)
        fault = node_order_fault(zone)
        if fault is None:
            valid.append(zone.path)
        elif order != 1:  # The corners are right in any case.
            raise fault
    start = to_equispaced(root, valid) if valid else OperationResult(root)
    paths = [zone.path for zone in changing]
    return start.then(rewrite_zones(start.root, paths, partial(_plan, order=order), describe))


def _needs_change(zone: UnstructuredZone, order: int | None) -> bool:
    if order and order > 1 and any(each.code in (NGON_n, NFACE_n) for each in zone.sections):
        cause = f"polyhedra and polygons cannot have order {order}; convert them to standard cells first"
        raise EditError(cause, path=zone.path)
    names = {name for section in zone.sections for name in section.counts()} - {"NGON_n", "NFACE_n"}
    kinds = [kind for kind in TYPES if kind.name in names and kind.dimension]
    return any(kind.order != order if order else not kind.complete for kind in kinds)


def _new_type(kind: ElementType, order: int | None) -> ElementType:
    return type_of(kind.shape, order or kind.order) if kind.dimension else kind


def _plan(zone: UnstructuredZone, order: int | None) -> ZoneRewrite:
    drafts = read_drafts(zone)
    if any(draft.code in (NGON_n, NFACE_n) for draft in drafts):
        cause = "it has both polyhedra and elements of higher order; convert it to standard cells first"
        raise EditError(cause, path=zone.path)
    if zone.require_points().shape != zone.declared_vertices:
        raise EditError("its coordinates have rind, or do not have the zone's vertex count", path=zone.path)
    parts = [
        [(rows, Retyping(kind, _new_type(kind, order), nodes)) for kind, rows, nodes in draft.by_type()]
        for draft in drafts
    ]
    blocks = [block for own in parts for _, block in own]
    new = NewNodes(blocks, zone.vertex_count)
    if new.vertices.added is not None:
        refuse_unless_interpolable(zone)
    nodes = dict(zip(blocks, new.nodes, strict=True))
    return ZoneRewrite(
        [
            draft.retyped([(block.new.code, rows, nodes[block]) for rows, block in own])
            for draft, own in zip(drafts, parts, strict=True)
        ],
        count=sum(len(block.nodes) for block in blocks if block.old is not block.new),
        losses=list(_lost_curvature(zone, new)),
        vertices=new.vertices,
        make_map=partial(OrderMap, mesh=zone, nodes=new, order=order),
    )


def _lost_curvature(zone: UnstructuredZone, new: NewNodes) -> Iterator[str]:
    restored = new.restored
    for grid in zone.place.children("GridCoordinates_t") if len(restored.ids) else ():
        try:
            coordinates = load_zone(zone.place, grid.node.name).coordinates
        except MeshError:
            continue  # The renumbering reports a grid that it cannot carry.
        if coordinates.shape != zone.declared_vertices:
            continue
        old = coordinates.read_all()
        points = new.vertices.field_transfer.apply(old)
        distances = np.linalg.norm(restored.of(points) - old[restored.ids], axis=1)
        sizes = np.linalg.norm(points[restored.sources[:, 0]] - old[restored.ids], axis=1)
        rounding = 16 * coordinates.precision * abs(old[restored.ids]).max(axis=1)
        if (off := distances > np.maximum(_STRAIGHT * sizes, rounding)).any():
            found = f"{counted(int(off.sum()), 'node')}, by up to {distances[off].max():.3g}"
            yield f"{grid.path} {_CURVED} {found}"
