"""Versions and layouts of MIXED and polyhedra that a release of the CGNS library cannot take."""

from collections.abc import Callable, Iterator, Sequence

from cgnsview.checks.rule import Violation
from cgnsview.elements.types import MIXED
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS, OLD_CODES
from cgnsview.readers.detections.boundaries import at_nodes
from cgnsview.readers.detections.scope import each_unstructured_zone
from cgnsview.readers.detections.sections import POLYHEDRAL, at_sections, section_types
from cgnsview.readers.profile import Detection, Subject
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

VersionTest = Callable[[float], bool]
# What the library assumes if a file states no version.
_DEFAULT_VERSION = 3.2


def version_of(place: Place) -> float:
    return views.library_version(place.root.node) or _DEFAULT_VERSION


def has_offsets(zone: Place, section: str) -> bool:
    return zone.find(f"{section}/{OFFSETS}") is not None


def version_from(major: int) -> Detection:
    def detect(subject: Subject) -> Iterator[Violation]:
        stamp = subject.root.children("CGNSLibraryVersion_t")
        if stamp and (version := version_of(subject.root)) >= major:
            yield Violation(f"CGNSLibraryVersion is {version:g}", stamp[0].path)

    return detect


def missing_offsets(expects_offsets: VersionTest, types: Sequence[str] = ("MIXED", *POLYHEDRAL)) -> Detection:
    @each_unstructured_zone
    def detect(zone: Place) -> Iterator[Violation]:
        version = version_of(zone)
        if expects_offsets(version):
            variable = [each for each in section_types(zone) if each.declared in types]
            old = [each for each in variable if not has_offsets(zone, each.name)]
            what = f"no {OFFSETS}, although CGNSLibraryVersion is {version:g}"
            yield from at_sections(zone, old, f"has {what}", f"have {what}")

    return detect


def unexpected_offsets(expects_offsets: VersionTest) -> Detection:
    """MIXED is left out, because its connectivity is the same in both layouts."""

    @each_unstructured_zone
    def detect(zone: Place) -> Iterator[Violation]:
        version = version_of(zone)
        if not expects_offsets(version):
            polyhedral = [each for each in section_types(zone) if each.declared in POLYHEDRAL]
            new = [each for each in polyhedral if has_offsets(zone, each.name)]
            what = f"{OFFSETS}, although CGNSLibraryVersion is {version:g}"
            yield from at_sections(zone, new, f"has {what}", f"have {what}")

    return detect


@each_unstructured_zone
def wide_mixed_sections(zone: Place) -> Iterator[Violation]:
    if version_of(zone) < 3.4:
        wide = [
            each
            for each in section_types(zone)
            if each.declared == "MIXED"
            and (values := zone.find(f"{each.name}/{CONNECTIVITY}"))
            and values.node.data_type == "I8"
        ]
        what = "MIXED with 64-bit connectivity, in a file below version 3.4"
        yield from at_sections(zone, wide, f"is {what}", f"are {what}")


@each_unstructured_zone
def types_later_than_version(zone: Place) -> Iterator[Violation]:
    if (version := version_of(zone)) < 3:
        later = [each for each in section_types(zone) if ELEMENT_TYPES.index(each.declared) > MIXED]
        what = f"an element type that CGNS {version:g} did not have"
        yield from at_sections(zone, later, f"has {what}", f"have {what}")


@each_unstructured_zone
def locations_later_than_version(zone: Place) -> Iterator[Violation]:
    if (version := version_of(zone)) <= 1.2:
        bcs = [bc for bc in bcs_of(zone) if views.grid_location(bc) != "Vertex"]
        what = f"a GridLocation, which a BC could not have in CGNS {version:g}"
        yield from at_nodes(bcs, f"has {what}", f"have {what}")


@each_unstructured_zone
def connectivity_tables(zone: Place) -> Iterator[Violation]:
    if (version := version_of(zone)) < 2:
        arrays = {each: zone.find(f"{each.name}/{CONNECTIVITY}") for each in section_types(zone)}
        tables = [each for each, array in arrays.items() if array and len(array.node.shape) > 1]
        what = f"the connectivity as a table, as CGNS {version:g} did"
        yield from at_sections(zone, tables, f"stores {what}", f"store {what}")


@each_unstructured_zone
def old_type_codes(zone: Place) -> Iterator[Violation]:
    if 3 <= version_of(zone) < 3.1:
        sections = [each for each in zone.children("Elements_t") if _has_old_code(each.node)]
        what = "the element type numbers of CGNS 3.0"
        yield from at_nodes(sections, f"uses {what}", f"use {what}")


def _has_old_code(section: Node) -> bool:
    code = next(iter(views.integers(section)), 0)
    return 0 < code < len(OLD_CODES) and OLD_CODES[code] != code
