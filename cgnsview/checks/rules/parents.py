"""Rules on the parent cells of faces: ParentElements, ParentElementsPosition and overshared faces."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.section_issues import issues_of, section_inputs, unstructured, violation_of
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, ZonePart, rule
from cgnsview.elements.types import NFACE_n, NGON_n
from cgnsview.mesh.core import face_matching
from cgnsview.mesh.core.errors import ReadIssueKind
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.edits.parent_data import true_parents, with_computed_parents
from cgnsview.mesh.regions.vertices_to_faces import boundary_batches
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.parallel.threads import spans
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted, sizes

_PARENTS, _POSITIONS = "ParentElements", "ParentElementsPosition"
_CHUNK_FACES = 1 << 14
_COLUMNS = {_PARENTS: 2, _POSITIONS: 2, "ParentData": 4}
# With one of these, a face has other neighbours than it should have.
_CELL_RULES = ("twisted-cell", "inverted-cell", "duplicate-cell", "open-polyhedron", "degenerate-cell")


@rule(
    "bad-parent-data",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    blocked_by=("bad-element-range", "wrong-connectivity-length"),
    scope=Scope.SECTIONS,
)
def bad_parent_data(place: Place) -> Iterator[Violation]:
    """A section's parent data does not have a row for each element, or names a cell that cannot exist.

    ParentElements and ParentElementsPosition have two columns, one for each side of a face. Only faces, or
    edges in 2-D, have parents; parents on other sections, and positions without parents, are a warning.
    """
    for section, issue in issues_of(place, ReadIssueKind.PARENTS):
        yield violation_of(place, section, issue, "correct the number")
    zone = unstructured(place)
    if zone is None:
        return
    for section in zone.sections:
        count = section.last - section.first + 1
        arrays = [
            each for name in _COLUMNS if (each := place.find(f"{section.name}/{name}")) and each.node.data
        ]
        misshapen = [each for each in arrays if each.node.shape != (count, _COLUMNS[each.node.name])]
        if misshapen:
            node = misshapen[0].node
            needed = f"{counted(count, 'element')} need {count}×{_COLUMNS[node.name]}"
            # Polygons without NFACE_n have no other cells than their parents.
            only_cells = section.code == NGON_n and not any(each.code == NFACE_n for each in zone.sections)
            breaks = ZonePart.ELEMENTS if only_cells else ZonePart.NONE
            yield Violation(
                f"{node.name} has shape {sizes(node.shape)}, but {needed}", misshapen[0].path, breaks=breaks
            )
        elif [each.node.name for each in arrays] == [_POSITIONS] and not place.find(
            f"{section.name}/{_PARENTS}"
        ):
            message = f"There is {_POSITIONS} but no {_PARENTS}; add {_PARENTS}, or delete {_POSITIONS}"
            yield Violation(message, arrays[0].path, Severity.WARNING)
        elif arrays and section.dimension == zone.cell_dimension == 3 and section.codes is None:
            message = f"{arrays[0].node.name} is on cells, but only faces have parents; delete the array"
            yield Violation(message, arrays[0].path, Severity.WARNING)


@rule(
    "wrong-parent-elements",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=("bad-parent-data", *_CELL_RULES),
    reads=section_inputs,
    fixes="Compute the parent data from the cells",
    scope=Scope.SECTIONS,
)
def wrong_parent_elements(place: Place) -> Iterator[Violation]:
    """The parent data of a face does not give the cells that have that face.

    ParentElements holds the element numbers of the two cells; on the boundary the second number is 0.
    ParentElementsPosition gives the number of the face within each cell. Solvers that build their
    connectivity from wrong parent data couple the wrong cells. Data that is all zeros was never filled in,
    and is a warning. Counting polyhedra from 1 instead of by element number is also a warning, with an unsafe
    fix, because some writers and their readers use that convention.
    """
    zone = unstructured(place)
    if zone is None or not zone.has_points or (zone.polyhedra and not _has_nface(zone)):
        return
    for section in zone.sections:
        node = place.at(section.name).node
        stored = read_parents(node, section.last - section.first + 1)
        if stored is not None and section.held and section.dimension >= zone.cell_dimension - 1:
            yield from _compare(zone, section, node, stored)


def _compare(zone: UnstructuredZone, section: Section, node: Node, stored: np.ndarray) -> Iterator[Violation]:
    cells, sides, known = true_parents(zone, section, stored)
    positions = read_parents(node, len(stored), _POSITIONS)
    name = _PARENTS
    wrong = known & (stored != cells).any(axis=1)
    if not wrong.any() and positions is not None:
        name, stored, cells, wrong = (
            _POSITIONS,
            positions,
            sides,
            known & ((positions != sides) & (cells > 0)).any(axis=1),
        )
    if not wrong.any():
        return
    rows = np.flatnonzero(wrong)
    numbers, path = rows + section.first, join(zone.path, section.name)
    zone_path, names = zone.path, [section.name]
    found = f"{name} gives {tuple(stored[rows[0]].tolist())} for element {numbers[0]}"
    count = f"{len(rows):,} of {counted(len(stored), 'element')} are wrong"
    message = f"{found}, but the cells give {tuple(cells[rows[0]].tolist())} ({count})"
    if (
        local := name == _PARENTS
        and section.code == NGON_n
        and _count_cells(zone, stored[known], cells[known])
    ):
        message = f"{found}: the array counts the cells from 1, but should give their element numbers"
    reason = (
        "A reader that expects the cells to be counted from 1 would then use the wrong cells."
        if local
        else ""
    )
    yield Violation(
        message,
        join(path, name if node.child(name) else "ParentData"),
        None if stored.any() and not local else Severity.WARNING,
        numbers,
        [Region(zone.path, zone.side_location, numbers=numbers)],
        int(rows[0]),
        Fix(
            "Compute the parent data from the cells",
            lambda root: with_computed_parents(root, zone_path, names),
            reason,
        ),
    )


def _count_cells(zone: UnstructuredZone, stored: np.ndarray, numbers: np.ndarray) -> bool:
    """Whether `stored` names the cells that have these element `numbers` by their place among the cells."""
    places = zone.cells_of(numbers.ravel()).reshape(numbers.shape) + 1
    return np.array_equal(np.sort(stored, axis=1), np.sort(places, axis=1))


@rule(
    "swapped-parent-elements",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=("wrong-parent-elements", "wrong-face-signs"),
    reads=section_inputs,
    fixes="Exchange the two parents of these faces",
    scope=Scope.SECTIONS,
)
def swapped_parent_elements(place: Place) -> Iterator[Violation]:
    """The two ParentElements of a face are in the opposite order to the signs in NFACE_n.

    The normal of a face points out of its first parent, which is the cell that lists the face with a positive
    sign. A solver that takes the direction of a flux from ParentElements reverses it on such a face. A
    boundary face whose only parent comes first is accepted with either sign, because the standard asks for
    that order. If all interior faces are swapped, that may be a convention, so the fix is unsafe.
    """
    zone = unstructured(place)
    for section in zone.sections if zone else ():
        assert zone
        swapped, every = _swapped_parents(zone, section)
        if not len(swapped):
            continue
        section_place, numbers = place.at(section.name), swapped + section.first
        name = _PARENTS if section_place.child(_PARENTS) else "ParentData"
        message = (
            f"{name} has the two parents of {counted(len(numbers), 'face')} in the opposite order to the "
            f"signs in NFACE_n (first: element {numbers[0]}); a face points out of its first parent"
        )
        reason = "All interior faces are swapped, so the program that wrote them may expect this order."
        edit = partial(_exchanged, path=section_place.path)
        yield Violation(
            message,
            join(section_place.path, name),
            elements=numbers,
            regions=[Region(zone.path, Location.FACE, numbers=numbers)],
            entry=int(swapped[0]),
            fix=Fix(
                f"Exchange the parents of {counted(len(numbers), 'face')}", edit, reason if every else ""
            ),
        )


def _swapped_parents(zone: UnstructuredZone, section: Section) -> tuple[np.ndarray, bool]:
    """The rows whose second parent is the cell that the face leaves, and whether all interior rows are so."""
    polyhedra, count = zone.polyhedra, section.last - section.first + 1
    comparable = section.code == NGON_n and polyhedra and _has_nface(zone)
    stored = read_parents(zone.place.at(section.name).node, count) if comparable else None
    if stored is None or polyhedra is None or not polyhedra.signed:
        return np.empty(0, np.int64), False
    outward = np.flatnonzero(~polyhedra.inward)
    owners = np.zeros(len(polyhedra.faces), np.int64)
    owners[polyhedra.cell_faces.values[outward]] = polyhedra.numbers[polyhedra.cell_faces.rows_of(outward)]
    rows = polyhedra.face_numbers.find(np.arange(section.first, section.last + 1))
    owners = np.where(rows >= 0, owners[rows], 0)
    swapped = (owners > 0) & (stored[:, 1] == owners) & (stored[:, 0] != owners)
    inner = (stored > 0).all(axis=1)
    return np.flatnonzero(swapped), bool(inner.any() and swapped[inner].all())


def _exchanged(root: Node, path: str) -> Node:
    place = Place(root).at(path)
    zone = load_zone(place)
    assert isinstance(zone, UnstructuredZone)
    rows, _ = _swapped_parents(zone, next(each for each in zone.sections if each.name == place.node.name))
    for name, columns in _COLUMNS.items():
        if (array := place.child(name)) and array.node.data is not None:
            values = array.node.value.copy()
            values[rows] = values[rows][:, [1, 0, 3, 2][:columns]]
            root = edits.set_value(root, array.path, values)
    return root


def _has_nface(zone: UnstructuredZone) -> bool:
    return any(section.code == NFACE_n for section in zone.sections)


@rule(
    "overshared-face",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=_CELL_RULES,
    reads=section_inputs,
    scope=Scope.SECTIONS,
)
def overshared_face(place: Place) -> Iterator[Violation]:
    """A face belongs to more than two cells.

    A face has only two sides, so some of those cells overlap.
    """
    zone = unstructured(place)
    if zone is None or not zone.has_points or zone.cell_dimension < 3:
        return
    sides = Sides.joined([_overshared_by_polyhedra(zone), _overshared_by_blocks(zone)])
    if len(sides):
        numbers = np.unique(zone.numbers_of(sides.cells))
        section = zone.section_of(int(numbers[0]))
        found = f"Element {numbers[0]} has a face that two or more other cells also have"
        yield Violation(
            f"{found} ({counted(len(numbers), 'cell')} in total); remove the cells that overlap",
            join(place.path, section.name) if section else None,
            elements=numbers,
            regions=[Region(zone.path, Location.FACE, sides=sides)],
        )


def _overshared_by_polyhedra(zone: UnstructuredZone) -> Sides:
    polyhedra = zone.polyhedra
    if polyhedra is None:
        return Sides.missing(0)
    over = np.bincount(polyhedra.cell_faces.values, minlength=len(polyhedra.faces)) > 2
    return polyhedra.sides_of(polyhedra.uses_of(over)) if over.any() else Sides.missing(0)


def _overshared_by_blocks(zone: UnstructuredZone) -> Sides:
    """A face of three cells is left over when the others are paired off, just as a boundary face is."""
    blocks = zone.cell_blocks
    if not blocks or _has_closed_boundary(zone):
        return Sides.missing(0)
    sides, keys = face_matching.keyed_sides(
        blocks, face_matching.boundary_candidates(blocks, zone.vertex_count)
    )
    ordered = np.sort(keys)
    return sides[np.isin(keys, ordered[2:][ordered[2:] == ordered[:-2]])]


def _has_closed_boundary(zone: UnstructuredZone) -> bool:
    """Whether the edges of the boundary pair off. A face of three cells leaves a hole in it."""
    unpaired = np.uint64(0)
    for batch in boundary_batches(zone):
        for span in spans(len(batch.rows), _CHUNK_FACES):
            corners = batch.corners[span]
            edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1).reshape(-1, 2)
            unpaired ^= np.bitwise_xor.reduce(face_matching.corner_keys(edges, 2))
    return not unpaired
