"""Bases and zones whose dimensions a reader cannot take."""

from collections.abc import Iterator

from cgnsview.checks.rule import Violation
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.readers.detections.scope import each_block, each_zone
from cgnsview.readers.detections.sections import cell_dimension
from cgnsview.sids import views
from cgnsview.tree.place import Place


def stored_dimension(zone: Place) -> int:
    """The CellDimension that the base of this zone must state. It is 0 for a zone without cells."""
    mesh = load_zone(zone)
    return mesh.index_dimension if mesh.structured else mesh.cell_dimension


def _not_of_base_dimension(zone: Place) -> Iterator[Violation]:
    own, stated = stored_dimension(zone), cell_dimension(zone)
    if own not in (0, stated):
        yield Violation(f"The cells of {zone.node.name} are {own}-D, but its base has CellDimension {stated}")


not_of_base_dimension = each_zone(_not_of_base_dimension)
block_not_of_base_dimension = each_block(_not_of_base_dimension)


@each_zone
def no_volume_cells(zone: Place) -> Iterator[Violation]:
    dimension = load_zone(zone).cell_dimension
    if dimension < 3:
        found = f"{dimension}-D cells" if dimension else "no cells"
        yield Violation(f"{zone.node.name} has {found}")


@each_block
def flat_block(zone: Place) -> Iterator[Violation]:
    sizes = views.zone_sizes(zone)
    if sizes is not None and (sizes[:, 0] == 1).any():
        shape = "×".join(map(str, sizes[:, 0]))
        yield Violation(f"{zone.node.name} has {shape} vertices, so it has no cells along one index")
