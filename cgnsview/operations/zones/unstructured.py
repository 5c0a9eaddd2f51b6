"""The operation that converts structured blocks to unstructured zones."""

from collections.abc import Sequence

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.mesh.renumbering import BlockMap
from cgnsview.mesh.zones.each_zone import map_zones
from cgnsview.mesh.zones.loading import StructuredZone, load_zone
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    chosen_zones,
    operation,
    renumbered,
)
from cgnsview.operations.zones.block_map import UnstructuringMap
from cgnsview.operations.zones.nodes import some
from cgnsview.operations.zones.preparation import prepared
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted, sizes

_SAMPLED_CELLS = 256


@operation("Convert to Unstructured", OperationGroup.ZONES, ZONES)
def to_unstructured(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Convert structured blocks to unstructured zones of hexahedra, or of quadrilaterals in 2-D.

    Each block stays a zone of its own, and each BC gets a section of faces. Interfaces, solutions, subregions
    and overset holes come along. Left-handed blocks are reversed, so that their cells are valid.
    """
    paths = [zone.path for zone in chosen_zones(root, zones) if views.zone_type(zone) == "Structured"]
    if not paths:
        return OperationResult(root)
    return converted_blocks(prepared(root, paths), paths)


def converted_blocks(result: OperationResult, paths: Sequence[str]) -> OperationResult:
    """Continue `result`, whose root is `prepared`, by converting the blocks at `paths`."""
    blocks = [_block(Place(result.root).at(path)) for path in paths]
    reversals = {
        block.path: BlockMap.reversing(block.place, block.axes[-1])
        for block in blocks
        if _is_left_handed(block)
    }
    if reversals:
        change = f"Reversed the last index of {counted(len(reversals), 'left-handed block')}"
        result = result.then(renumbered(result.root, reversals, change))
        blocks = [_block(Place(result.root).at(path)) for path in paths]
    maps = dict(map_zones(lambda block: (block.path, UnstructuringMap(block)), blocks))
    cells = counted(sum(block.cell_count for block in blocks), "cell")
    change = f"Converted {counted(len(blocks), 'structured zone')} with {cells} to unstructured"
    result = result.then(renumbered(result.root, maps, change))
    groups = (group for path in paths for group in Place(result.root).at(path).children("ZoneBC_t"))
    on_vertices = [
        bc.path for group in groups for bc in group.children("BC_t") if views.grid_location(bc) == "Vertex"
    ]
    if not on_vertices:
        return result
    warning = f"BCs that have values at their vertices, or span no faces, stay at Vertex: {some(on_vertices)}"
    return result.then(OperationResult(result.root, warnings=[warning]))


def _block(place: Place) -> StructuredZone:
    block = load_zone(place)
    assert isinstance(block, StructuredZone)
    block.require_points()
    if block.shape != block.declared_vertices:
        stated, stored = sizes(block.declared_vertices), sizes(block.shape)
        raise EditError(f"the zone states {stated} vertices, but its grid has {stored}", path=place.path)
    if any(any(views.integers(rind)) for rind in place.node.labelled("Rind_t")):
        cause = "its grid includes ghost cells, as its own Rind node says; export it without them"
        raise EditError(cause, path=place.path)
    if min(block.shape) < 2:
        raise EditError(f"a block of {sizes(block.shape)} vertices has no cells to convert", path=place.path)
    return block


def _is_left_handed(block: StructuredZone) -> bool:
    """Whether most of a sample of cells is inverted. A 2-D block is judged only in the x-y plane."""
    cells = np.unique(np.linspace(0, block.cell_count - 1, _SAMPLED_CELLS).astype(np.int64))
    corners = block.points_at(block.topology.cells_at(cells).nodes)
    with np.errstate(all="ignore"):
        if block.cell_dimension == 3:
            volumes = measures(block.cell_type, corners)
        elif block.cell_dimension == 2 and (corners[..., 2] == corners[0, 0, 2]).all():
            volumes = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, 2]
        else:
            return False
    return bool(np.nansum(np.sign(volumes)) < 0)
