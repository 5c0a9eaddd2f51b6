"""Bases and zones whose dimensions a reader cannot take."""

from collections.abc import Iterator

from cgnsview.checks.rule import Violation
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.readers.detections.scope import each_base, each_block, each_zone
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


@each_base
def no_volume_cells(base: Place) -> Iterator[Violation]:
    dimensions = {zone: load_zone(zone).cell_dimension for zone in base.children("Zone_t")}
    for zone, dimension in dimensions.items():
        if 0 < dimension < 3:
            yield Violation(f"{zone.node.name} has {dimension}-D cells", zone.path)
    if dimensions and not any(dimensions.values()):
        yield Violation(f"{base.node.name} has no cells")


@each_block
def flat_block(zone: Place) -> Iterator[Violation]:
    sizes = views.zone_sizes(zone)
    if sizes is not None and (sizes[:, 0] == 1).any():
        shape = "×".join(map(str, sizes[:, 0]))
        yield Violation(f"{zone.node.name} has {shape} vertices, so it has no cells along one index")


@each_block
def line_block(zone: Place) -> Iterator[Violation]:
    if views.index_dimension(zone) == 1:
        yield Violation(f"{zone.node.name} is structured and has one index")
