"""Groups the invalid cells or elements of a section into one finding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.checks.helpers.renumbering_fix import with_cell_order_caution
from cgnsview.checks.rule import Fix, Severity, Violation
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.ordering.edits import Reordering, reorder
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone, load_zone
from cgnsview.sids import views
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted

_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class InvalidElements:
    """Elements of one section, or cells of a structured zone, that have the same error."""

    path: str
    region: Region
    # How a message begins: "Element 12", or "1,200 elements (first: element 12)".
    subject: str
    numbers: np.ndarray
    # The zone, where these are cells whose nodes a fix may reorder.
    cells_of: Place | None = None

    def with_verb(self, singular: str, plural: str) -> str:
        """The subject with its verb."""
        return f"{self.subject} {singular if self.region.size == 1 else plural}"

    def violation(self, message: str, fix: Fix | None = None, severity: Severity | None = None) -> Violation:
        violation = Violation(message, self.path, severity, self.numbers, [self.region], fix=fix)
        return with_cell_order_caution(violation, self.cells_of) if fix and self.cells_of else violation


def unstructured(place: Place) -> UnstructuredZone | None:
    """The zone, if it has sections and cells."""
    zone = load_zone(place) if views.first(place.node, "Elements_t") else None
    return zone if isinstance(zone, UnstructuredZone) and zone.cell_count else None


def is_surface_in_volume_base(zone: Zone) -> bool:
    """Whether the zone's cells have fewer dimensions than its base's, so that no solver runs on it."""
    dimensions = views.base_dimensions(zone.place)
    return dimensions is not None and zone.cell_dimension < dimensions[0]


def group_cells(zone: Zone, cells: np.ndarray) -> Iterator[InvalidElements]:
    if not len(cells):
        return
    if isinstance(zone, UnstructuredZone):
        yield from group_elements(zone, zone.numbers_of(cells), Location.CELL)
        return
    subject = _subject(len(cells), "cell", zone.describe_cell(int(cells[0])))
    yield InvalidElements(zone.path, Region(zone.path, Location.CELL, ids=cells), subject, _NONE)


def group_elements(
    zone: UnstructuredZone, numbers: np.ndarray, location: Location
) -> Iterator[InvalidElements]:
    """By section. Cells that exist only as the parents of faces are in none, and belong to the zone."""
    if not len(numbers):
        return
    numbers = np.sort(numbers)
    sections = [each for each in zone.sections if zone.location_of(max(each.dimension, 0)) >= location]
    for section in sections:
        start, stop = np.searchsorted(numbers, [section.first, section.last + 1])
        if start < stop:
            yield element_group(zone, join(zone.path, section.name), numbers[start:stop], location)
            numbers = np.delete(numbers, slice(start, stop))
    if len(numbers):
        region = Region(zone.path, location, ids=zone.cells_of(numbers))
        yield InvalidElements(
            zone.path, region, _subject(len(numbers), "cell", f"cell {numbers[0]}"), numbers
        )


def element_group(
    zone: Zone, path: str, numbers: np.ndarray, location: Location, noun: str = "element"
) -> InvalidElements:
    subject = _subject(len(numbers), noun, f"element {numbers[0]}")
    cells_of = zone.place if location is Location.CELL else None
    return InvalidElements(path, Region(zone.path, location, numbers=numbers), subject, numbers, cells_of)


def reordering_fix(description: str, section_path: str, reorderings: Sequence[Reordering]) -> Fix:
    return Fix(description, lambda root: reorder(root, section_path, reorderings))


def mirroring_fix(zone: UnstructuredZone, group: InvalidElements, description: str) -> Fix:
    """Mirrors the node order of the elements in `group`, which all belong to one section."""
    section = next(each for each in zone.sections if join(zone.path, each.name) == group.path)
    blocks = section.blocks or [block for block in zone.cell_blocks if block.type is None]
    found = [(block, block.numbers.find(group.numbers)) for block in blocks]
    mirrorings = [Reordering.mirroring(block, rows[rows >= 0]) for block, rows in found if rows.max() >= 0]
    return reordering_fix(description, group.path, mirrorings)


def _subject(count: int, noun: str, first: str) -> str:
    return first[0].upper() + first[1:] if count == 1 else f"{counted(count, noun)} (first: {first})"
