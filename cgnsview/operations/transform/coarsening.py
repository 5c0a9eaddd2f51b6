"""The operation that coarsens structured blocks."""

from collections.abc import Sequence

import numpy as np

from cgnsview.elements.validity import ElementState
from cgnsview.mesh.renumbering import BlockMap, Renumbering
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.structured import block_sizes
from cgnsview.mesh.zones.loading import Zone, load_zone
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
from cgnsview.tree.progress import steps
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
    folds = OperationResult(done.root, warnings=_new_invalid_cells(root, done.root, list(strides)))
    return with_links_settled(root, result.then(done).then(folds))


def _new_invalid_cells(before: Node, after: Node, paths: list[str]) -> list[str]:
    """Thin cells along a sharp bend can fold when the lines between them are left out."""
    # Imported here, because it is slow to import and every command lists the operations.
    from cgnsview.mesh.quality.survey import survey

    def invalid(zone: Zone) -> np.ndarray:
        return survey(zone).in_state(ElementState.DEGENERATE, ElementState.INVERTED, ElementState.TWISTED)

    warnings = []
    for path in steps(paths):
        coarse, fine = (load_zone(Place(root).at(path)) for root in (after, before))
        if coarse.has_points and len(cells := invalid(coarse)) and not len(invalid(fine)):
            count, first = counted(len(cells), "invalid cell"), coarse.describe_cell(int(cells[0]))
            warnings.append(f"{path} gets {count} where it bends sharply, the first being {first}")
    return warnings
