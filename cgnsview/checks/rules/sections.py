"""Rules on element sections: ranges, type codes, connectivity length and offsets."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.section_issues import issues_of, section_inputs, unstructured, violation_of
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.checks.wording import listed
from cgnsview.elements.types import MIXED, NODE_COUNTS, NFACE_n, NGON_n
from cgnsview.mesh.core.errors import ReadIssueKind
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.edits.layout_conversion import with_offsets
from cgnsview.mesh.zones import connectivity as arrays
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS
from cgnsview.mesh.zones.sections import Section
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted


@rule(
    "bad-element-range",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    scope=Scope.SECTIONS,
)
def bad_element_range(place: Place) -> Iterator[Violation]:
    """A section's ElementRange is not a first and a last element number.

    Elements are numbered from 1, and a range must be ascending. An empty section, whose last number is its
    first number minus 1, is a warning: partitioned files have empty sections, but some readers refuse them.
    """
    for section, issue in issues_of(place, ReadIssueKind.ELEMENT_RANGE):
        yield violation_of(place, section, issue, "correct the range")
    for section in zone.sections if (zone := unstructured(place)) else ():
        if section.last < section.first and not section.issues:
            found = f"ElementRange is {section.first:,} to {section.last:,}, which is an empty range"
            array = place.find(f"{section.name}/{CONNECTIVITY}")
            if array and array.node.data is not None and array.node.data.size > 1:
                yield Violation(
                    f"{found}, but {CONNECTIVITY} holds elements; correct the range",
                    _range_path(place, section),
                )
            else:
                yield Violation(f"{found}; delete the section", _range_path(place, section), Severity.WARNING)


@rule("old-element-type-code", Severity.WARNING, "Zone_t", needs=ZonePart.ELEMENTS, scope=Scope.SECTIONS)
def old_element_type_code(place: Place) -> Iterator[Violation]:
    """A section has a type code of CGNS 3.0, which means another type today.

    The official library uses CGNSLibraryVersion to translate such codes. Other readers assume the current
    meaning of the code.
    """
    for section, issue in issues_of(place, ReadIssueKind.OLD_TYPE_CODE):
        yield violation_of(place, section, issue, "write the file again with a newer library")


@rule(
    "bad-mixed-type",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    scope=Scope.SECTIONS,
)
def bad_mixed_type(place: Place) -> Iterator[Violation]:
    """An element of a MIXED section does not begin with the code of a type of fixed size.

    MIXED cannot hold MIXED, NGON_n or NFACE_n. An unknown code often means that an earlier element has too
    many or too few vertices.
    """
    for section, issue in issues_of(place, ReadIssueKind.MIXED_TYPE):
        yield violation_of(place, section, issue, "correct the type code, or the previous element")


@rule(
    "wrong-connectivity-length",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    scope=Scope.SECTIONS,
)
def wrong_connectivity_length(place: Place) -> Iterator[Violation]:
    """The length of ElementConnectivity does not match the number of elements in ElementRange.

    The range, the element type or the array is wrong. If another element type would match the length, the
    message names that type.
    """
    for section, issue in issues_of(place, ReadIssueKind.CONNECTIVITY_LENGTH, ReadIssueKind.NO_CONNECTIVITY):
        yield violation_of(place, section, issue, _length_advice(place, section))


def _length_advice(zone: Place, section: Section) -> str:
    array = zone.find(f"{section.name}/{CONNECTIVITY}")
    size = array.node.data.size if array and array.node.data else 0
    each, left = divmod(size, max(section.last - section.first + 1, 1))
    fitting = [ELEMENT_TYPES[code] for code in np.flatnonzero(each == NODE_COUNTS)]
    if size and each and not left and fitting and NODE_COUNTS[section.code]:
        return f"the length would fit {listed(fitting, 'or')}"
    return "correct ElementRange or the array"


@rule(
    "bad-element-offsets",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    fixes="Rebuild ElementStartOffset from the connectivity",
    scope=Scope.SECTIONS,
)
def bad_element_offsets(place: Place) -> Iterator[Violation]:
    """The ElementStartOffset of a MIXED, NGON_n or NFACE_n section is missing or wrong.

    Since CGNS 4.0 these sections need ElementStartOffset. The array starts at 0, increases by the length of
    each element, and ends at the length of the connectivity. Older files are valid without it. Offsets in a
    section of a fixed-size type are never read; they are reported as a warning only if they are wrong.
    """
    zone = unstructured(place)
    if zone is None:
        return
    version = views.library_version(place.root.node) or 0
    for section in zone.sections:
        path = join(place.path, section.name)
        offsets = place.at(section.name).node.child(OFFSETS)
        issue = next((issue for issue in section.issues if issue.cause is ReadIssueKind.OFFSETS), None)
        counted_type = section.code in (MIXED, NGON_n, NFACE_n)
        if issue and issue.lost:
            yield violation_of(place, section, issue, "write the section again")
        elif issue:
            yield violation_of(
                place, section, issue, "", fix=_rebuild_offsets(path, section), breaks=ZonePart.NONE
            )
        elif counted_type and offsets is None and version >= 4 and section.held:
            message = (
                f"The section has no {OFFSETS}, which {section.type_name} needs when CGNSLibraryVersion is "
                f"{version:g}"
            )
            pattern = WriterPattern(
                f"CGNSLibraryVersion is {version:g}, but the sections have the 3.x layout, with no {OFFSETS}",
                "/CGNSLibraryVersion" if place.root.child("CGNSLibraryVersion") else None,
            )
            yield Violation(
                message, path, fix=_rebuild_offsets(path, section), breaks=ZonePart.NONE, pattern=pattern
            )
        elif not counted_type and offsets and not _fits_fixed_type(offsets, section):
            message = f"{OFFSETS} does not fit the elements, and {section.type_name} needs none"
            yield Violation(
                message, join(path, OFFSETS), Severity.WARNING, fix=_remove_offsets(join(path, OFFSETS))
            )


def _fits_fixed_type(offsets: Node, section: Section) -> bool:
    data, step = arrays.integer_array(offsets), NODE_COUNTS[section.code]
    if data is None or data.size != section.held + 1:
        return False
    return all((part == np.arange(start, start + len(part)) * step).all() for start, part in data.chunks())


def _rebuild_offsets(path: str, section: Section) -> Fix:
    mixed, count = section.code == MIXED, section.last - section.first + 1

    def edit(root: Node) -> Node:
        node = Place(root).at(path).node
        data = arrays.connectivity_of(node)
        division = None if mixed else arrays.divide_lists(node, arrays.read_integers(data), count)
        if division and not division.headed:
            dtype = data.dtype if data.size <= np.iinfo(data.dtype).max else np.int64
            return edits.set_value(root, join(path, OFFSETS), division.starts.astype(dtype))
        bare = node.replace(children=[child for child in node.children if child.name != OFFSETS])
        return edits.update(root, path, children=with_offsets(bare).children)

    return Fix(f"Rebuild {OFFSETS} from the connectivity", edit)


def _remove_offsets(path: str) -> Fix:
    return Fix(f"Delete {OFFSETS}", lambda root: edits.remove(root, path))


@rule(
    "element-range-overlap",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    scope=Scope.SECTIONS,
)
def element_range_overlap(place: Place) -> Iterator[Violation]:
    """Two sections use the same element numbers.

    Element numbers must be unique across all sections of a zone, so that a BC can refer to an element by its
    number alone. The usual cause is that each section starts from 1.
    """
    reached: Section | None = None
    clashes = []
    for section in _numbered(place):
        if reached and section.first <= reached.last:
            clashes.append((section, reached))
        if reached is None or section.last > reached.last:
            reached = section
    if clashes:
        section, other = clashes[0]
        last = min(section.last, other.last)
        found = f"Section {section.name} has elements {section.first:,} to {section.last:,}"
        clash = f"{other.name} has {other.first:,} to {other.last:,}"
        more = f" ({len(clashes):,} sections overlap in total)" if len(clashes) > 1 else ""
        message = (
            f"{found}, but {clash}{more}; renumber one of the sections, and the BCs that name its elements"
        )
        shared = np.arange(section.first, min(last, section.first + section.held - 1) + 1)
        also_at = [_range_path(place, each) for clash in clashes for each in clash]
        yield Violation(message, _range_path(place, section), elements=shared, entry=0, also_at=also_at)


@rule("element-range-gap", Severity.WARNING, "Zone_t", needs=ZonePart.ELEMENTS, scope=Scope.SECTIONS)
def element_range_gap(place: Place) -> Iterator[Violation]:
    """Element numbers do not run from 1 without a gap.

    Readers that turn a number into a position in an array go wrong after the gap. A section may have been
    deleted without renumbering the others.
    """
    expected, gaps = 1, []
    for section in _numbered(place):
        if section.first > expected:
            gaps.append((section, expected))
        expected = section.last + 1
    zone = unstructured(place)
    # Polyhedra that exist only as parents may take the first numbers.
    if gaps and zone and zone.polyhedra and gaps[0][1] == 1 and gaps[0][0].first == zone.cell_count + 1:
        gaps = gaps if any(section.code == NFACE_n for section in zone.sections) else gaps[1:]
    if gaps:
        section, expected = gaps[0]
        found = (
            f"Section {section.name} starts at element {section.first}, but the next free number is "
            f"{expected}"
        )
        more = f" ({len(gaps):,} gaps in total)" if len(gaps) > 1 else ""
        message = f"{found}{more}; renumber the section, and the BCs that name its elements"
        yield Violation(message, _range_path(place, section), entry=0)


@rule(
    "polyhedra-mixed-with-standard", Severity.WARNING, "Zone_t", needs=ZonePart.ELEMENTS, scope=Scope.SECTIONS
)
def polyhedra_mixed_with_standard(place: Place) -> Iterator[Violation]:
    """A zone has polyhedra as well as faces or cells of fixed type.

    The standard requires NGON_n to hold all the faces of a polyhedral grid, and most readers handle only one
    kind of section in a zone.
    """
    zone = unstructured(place)
    if zone and zone.polyhedra:
        fixed = [each for each in zone.sections if each.code not in (NGON_n, NFACE_n) and each.dimension > 1]
        if fixed:
            found = (
                f"Section {fixed[0].name} is {fixed[0].type_name}, but the zone's other cells are polyhedra"
            )
            yield Violation(
                f"{found}; store the section as NGON_n and NFACE_n too", join(place.path, fixed[0].name)
            )


@rule(
    "wrong-boundary-element-count",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    reads=section_inputs,
    fixes="Set ElementSizeBoundary to 0, which means that the elements are not sorted",
    scope=Scope.SECTIONS,
)
def wrong_boundary_element_count(place: Place) -> Iterator[Violation]:
    """A section's ElementSizeBoundary is not the number of boundary elements at the start of the section.

    The value must be 0 unless the elements are sorted with the boundary elements first. A value that is
    negative, or larger than the number of elements, is an error.
    """
    for section in zone.sections if (zone := unstructured(place)) else ():
        path, size = join(place.path, section.name), section.last - section.first + 1
        count = [*views.integers(place.at(section.name).node), 0, 0][1]
        found = f"ElementSizeBoundary is {count:,}"
        if not 0 <= count <= size:
            message = f"{found}, but the section has {counted(size, 'element')}"
            yield Violation(message, path, Severity.ERROR, entry=1, fix=_clear_boundary_count(path))
        elif zone and count and zone.has_points and section.dimension == zone.cell_dimension - 1:
            numbers = np.arange(section.first, section.first + count)
            sides = zone.sides_under(zone.elements_at(numbers), count)
            inner = numbers[(sides.cells >= 0) & (zone.boundary_rows(sides) < 0)]
            if len(inner):
                region = Region(zone.path, zone.side_location, numbers=inner)
                message = (
                    f"{found}, but element {inner[0]} is counted as a boundary element and lies inside "
                    f"the zone"
                )
                yield Violation(
                    message, path, elements=inner, regions=[region], entry=1, fix=_clear_boundary_count(path)
                )


def _clear_boundary_count(path: str) -> Fix:
    return Fix(
        "Set ElementSizeBoundary to 0",
        lambda root: edits.set_entries(root, path, np.array([1]), np.array([0])),
    )


def _numbered(place: Place) -> list[Section]:
    zone = unstructured(place)
    filled = [section for section in zone.sections if section.last >= section.first] if zone else []
    return sorted(filled, key=lambda section: section.first)


def _range_path(zone: Place, section: Section) -> str:
    return f"{zone.path}/{section.name}/ElementRange"
