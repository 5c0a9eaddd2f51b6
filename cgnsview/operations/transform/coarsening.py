"""The operation that coarsens structured blocks."""

from collections.abc import Sequence

from cgnsview.mesh.renumbering import BlockMap, Renumbering
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.structured import block_sizes
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.operations.transform.grids import refit_bounding_box
from cgnsview.operations.transform.linked import renumbered_through_links, with_links_settled
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


@operation(
    "Coarsen",
    OperationGroup.TRANSFORM,
    Parameter("factor", ParameterKind.INTEGER, "how many cells become one along each direction", minimum=2),
    Parameter(
        "directions",
        ParameterKind.CHOICE,
        "the index directions to coarsen",
        choices=("ijk", "ij", "ik", "jk", "i", "j", "k"),
    ),
    ZONES,
)
def coarsen(
    root: Node, factor: int = 2, directions: str = "ijk", zones: Sequence[str] = ()
) -> OperationResult:
    """Keep every second grid line of structured blocks, with their BCs and interfaces.

    Values at vertices are picked, and values in cells are averaged. A direction that is one cell thick stays
    as it is.
    """
    places = chosen_zones(root, zones)
    blocks = [zone for zone in places if views.zone_type(zone) == "Structured"]
    if places and not blocks:
        raise EditError("the zone is unstructured, and only blocks can be coarsened", path=places[0].path)
    strides, before, after = {}, 0, 0
    for zone in blocks:
        cells = (block_sizes(zone)[:, 0] - 1).clip(1)
        own = [
            factor if name in directions and count > 1 else 1
            for name, count in zip("ijk", cells, strict=False)
        ]
        if max(own) > 1:
            strides[zone.path] = own
            before, after = before + int(cells.prod()), after + int((cells // own).prod())
    if not strides:
        if blocks:
            raise EditError(f"the block is only one cell thick along {directions}", path=blocks[0].path)
        return OperationResult(root)

    def plan(root: Node) -> Renumbering:
        return Renumbering(root, {at: BlockMap(Place(root).at(at), strides=strides[at]) for at in strides})

    result, boxes = renumbered_through_links(root, plan), Changes()
    for path in strides:
        for grid in Place(result.root).at(path).children("GridCoordinates_t"):
            refit_bounding_box(grid, boxes)
    change = f"Coarsened {counted(len(strides), 'block')} from {before:,} to {counted(after, 'cell')}"
    others = len(places) - len(blocks)
    warnings = [f"{counted(others, 'unstructured zone')} cannot be coarsened"] if others else []
    done = OperationResult(boxes.applied(result.root, set()), [change], warnings=warnings)
    return with_links_settled(root, result.then(done))
