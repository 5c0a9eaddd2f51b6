"""Element types, and ways of dividing elements into sections, that a reader cannot take."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from cgnsview.checks.rule import Violation
from cgnsview.elements.types import MIXED, ElementType, element_type
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import DIMENSIONS
from cgnsview.readers.detections.scope import each_unstructured_zone, some_of
from cgnsview.readers.profile import Detection
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place, join

POLYHEDRAL = ("NGON_n", "NFACE_n")


class SectionTypes(NamedTuple):
    """A section's declared type and element numbers, and the types of the elements in it."""

    name: str
    declared: str
    types: tuple[str, ...]
    first: int
    last: int

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    @property
    def fixed_types(self) -> list[ElementType]:
        return [element_type(name) for name in self.types if name not in POLYHEDRAL]

    @property
    def dimensions(self) -> set[int]:
        return {int(DIMENSIONS[ELEMENT_TYPES.index(name)]) for name in self.types}


def section_types(zone: Place) -> list[SectionTypes]:
    """The zone's sections in stored order. Raises `CgnsError` if the types of one are not known."""
    version = views.library_version(zone.root.node) or 0
    return memo(zone.node, "section types", (version,), lambda: _section_types(zone, 3 <= version < 3.1))


def _section_types(zone: Place, has_old_codes: bool) -> list[SectionTypes]:
    found = []
    for position, node in enumerate(zone.node.labelled("Elements_t")):
        declared, limits = views.element_type_name(node), views.integers(node.child("ElementRange"))
        types = [declared or ""]
        # Only these need the connectivity, which is slow to read.
        if (declared == ELEMENT_TYPES[MIXED] or has_old_codes) and isinstance(
            mesh := load_zone(zone), UnstructuredZone
        ):
            section = mesh.sections[position]
            declared, types = section.type_name, list(section.counts())
        known = all(name in ELEMENT_TYPES and DIMENSIONS[ELEMENT_TYPES.index(name)] >= 0 for name in types)
        if declared is None or len(limits) != 2 or not known:
            raise CgnsError("the section has no valid type or range", path=join(zone.path, node.name))
        found.append(SectionTypes(node.name, declared, tuple(types), *limits))
    return found


def cell_dimension(zone: Place) -> int:
    """The dimension that readers take for that of the cells, which is the base's."""
    dimensions = views.base_dimensions(zone)
    if dimensions is None:
        raise CgnsError("the base has no valid dimensions", path=zone.path)
    return dimensions[0]


def is_polyhedral(zone: Place) -> bool:
    return any(section.declared in POLYHEDRAL for section in section_types(zone))


def at_sections(zone: Place, sections: list[SectionTypes], one: str, several: str) -> Iterator[Violation]:
    """One violation for all these sections of a zone. `one` and `several` follow their names."""
    if sections:
        paths = [join(zone.path, section.name) for section in sections]
        names = some_of([section.name for section in sections])
        yield Violation(f"{names} {one if len(sections) == 1 else several}", paths[0], also_at=paths[1:])


def of_types(is_unwanted: Callable[[ElementType], bool]) -> Detection:
    """Finds the sections that hold elements of a fixed type for which `is_unwanted` is true."""

    @each_unstructured_zone
    def detect(zone: Place) -> Iterator[Violation]:
        sections = [each for each in section_types(zone) if any(map(is_unwanted, each.fixed_types))]
        kinds = (kind.name for each in sections for kind in each.fixed_types if is_unwanted(kind))
        types = some_of(list(dict.fromkeys(kinds)))
        return at_sections(zone, sections, f"holds {types}", f"hold {types}")

    return detect


high_order = of_types(lambda kind: kind.order > 1)
serendipity = of_types(lambda kind: not kind.complete)


@each_unstructured_zone
def polyhedra(zone: Place) -> Iterator[Violation]:
    sections = [each for each in section_types(zone) if each.declared in POLYHEDRAL]
    return at_sections(zone, sections, "holds polygons or polyhedra", "hold polygons or polyhedra")


@each_unstructured_zone
def mixed(zone: Place) -> Iterator[Violation]:
    sections = [each for each in section_types(zone) if each.declared == "MIXED"]
    return at_sections(zone, sections, "is MIXED", "are MIXED")


@each_unstructured_zone
def mixed_dimensions(zone: Place) -> Iterator[Violation]:
    sections = [each for each in section_types(zone) if len(each.dimensions) > 1]
    what = "elements of different dimensions, such as cells and faces"
    return at_sections(zone, sections, f"holds {what}", f"hold {what}")


@each_unstructured_zone
def stray(zone: Place) -> Iterator[Violation]:
    """NODE elements of a 2-D or 3-D mesh, and BAR elements of a 3-D mesh."""
    lowest = cell_dimension(zone) - 1
    sections = [each for each in section_types(zone) if min(each.dimensions, default=lowest) < lowest]
    what = "points or lines that are neither cells nor their sides"
    return at_sections(zone, sections, f"holds {what}", f"hold {what}")


def cell_sections(zone: Place) -> list[SectionTypes]:
    dimension = cell_dimension(zone)
    return [section for section in section_types(zone) if dimension in section.dimensions]


@each_unstructured_zone
def no_cells(zone: Place) -> Iterator[Violation]:
    if not cell_sections(zone) and not is_polyhedral(zone):
        yield Violation(f"{zone.node.name} has no {cell_dimension(zone)}-D cells")


@each_unstructured_zone
def several_cell_sections(zone: Place) -> Iterator[Violation]:
    sections = cell_sections(zone)
    return at_sections(zone, sections if len(sections) > 1 else [], "", "each hold some of the cells")


@each_unstructured_zone
def cells_not_first(zone: Place) -> Iterator[Violation]:
    """The cells are not the elements from 1 on. The order in which the sections are stored may be any."""
    sections = cell_sections(zone)
    if sections and max(each.last for each in sections) != sum(each.size for each in sections):
        first = min(sections, key=lambda each: each.first)
        message = f"The cells of {zone.node.name} are not numbered from 1 without gaps"
        yield Violation(message, join(zone.path, first.name))
