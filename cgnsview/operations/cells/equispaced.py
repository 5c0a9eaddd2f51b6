"""Moves nodes from Gauss-Lobatto places to the equispaced places that the element types define."""

from collections.abc import Sequence

import numpy as np

from cgnsview.elements.gauss_lobatto import has_lobatto_spacing, lobatto_resampling
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.operations.cells.drafts import read_drafts
from cgnsview.operations.cells.new_nodes import Interpolation, InterpolationBuilder
from cgnsview.operations.cells.resampling import MovedNodesMap, node_order_fault, refuse_unless_interpolable
from cgnsview.operations.cells.rewriting import unstructured_zones
from cgnsview.operations.core import ZONES, OperationGroup, OperationResult, operation, renumbered
from cgnsview.sids import cpex45
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

# The spacing is a habit of the writer, so a sample of the cells shows it.
_SAMPLE = 2000


@operation("Make Nodes Equispaced", OperationGroup.CELLS, ZONES)
def to_equispaced(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Move the nodes of cubic and quartic elements from Gauss-Lobatto places to equispaced ones.

    Spectral codes such as PETSc write these places, and most readers assume equispaced ones. The elements
    keep their shape, and vertex fields are interpolated to the new places.
    """
    maps, count, warnings = {}, 0, []
    for zone in unstructured_zones(root, zones):
        if not any(block.type and block.type.order > 2 for block in zone.cell_blocks):
            continue
        if cpex45.has_control_points(zone.place):
            warnings.append(f"{zone.path} is left as it is, since its family says where its nodes lie")
        elif fault := node_order_fault(zone):
            raise fault
        elif _is_lobatto(zone):
            moved = _moved_nodes(zone)
            maps[zone.path], count = MovedNodesMap(zone.place, moved), count + len(moved.ids)
    change = (
        f"Moved {counted(count, 'Gauss-Lobatto node')} to equispaced places in {counted(len(maps), 'zone')}"
    )
    result = renumbered(root, maps, change)
    return result.then(OperationResult(result.root, warnings=warnings))


def _is_lobatto(zone: UnstructuredZone) -> bool:
    """Whether most cells have the spacing. Strong curvature can hide it in a few, or imitate it."""
    balance = 0.0
    for block in zone.cell_blocks:
        if block.type and block.type.order > 2:
            sample = block.nodes[:: 1 + len(block) // _SAMPLE]
            balance += len(block) * (has_lobatto_spacing(block.type, zone.points_at(sample)).mean() - 0.5)
    return balance > 0


def _moved_nodes(zone: UnstructuredZone) -> Interpolation:
    refuse_unless_interpolable(zone)
    blocks = [(kind, nodes) for draft in read_drafts(zone) for kind, _, nodes in draft.by_type()]
    moved, pending = InterpolationBuilder(), np.ones(zone.vertex_count, bool)
    for kind, nodes in sorted(blocks, key=lambda block: -block[0].dimension):
        if kind.order > 2:
            matrix = lobatto_resampling(kind)
            if matrix is None:
                cause = f"it has Gauss-Lobatto nodes, whose places in {kind.name} differ between writers"
                raise EditError(cause, path=zone.path)
            moves = abs(matrix - np.eye(len(matrix))).max(axis=1) > 1e-9
            moved.add_unclaimed(nodes[:, moves], nodes, matrix[moves], pending)
    return moved.built()
