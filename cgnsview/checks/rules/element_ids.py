"""Rules on the vertex ids of elements and the face numbers of polyhedra."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cgnsview.checks.helpers.section_issues import issues_of, section_inputs, unstructured, violation_of
from cgnsview.checks.rule import Blocked, Fix, Scope, Severity, Violation, ZonePart, rule
from cgnsview.checks.wording import listed
from cgnsview.elements.types import MIXED, NODE_COUNTS, NGON_n
from cgnsview.mesh.core.errors import ReadIssue, ReadIssueKind
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.quality.face_elements import face_issues
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones import connectivity as arrays
from cgnsview.mesh.zones.connectivity import CONNECTIVITY
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted


@rule(
    "zero-based-connectivity",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    blocked_by=("wrong-connectivity-length", "bad-mixed-type"),
    reads=section_inputs,
    fixes="Add 1 to every vertex id",
    scope=Scope.SECTIONS,
)
def zero_based_connectivity(place: Place) -> Iterator[Violation]:
    """Vertex ids count from 0, but CGNS counts from 1.

    The rule reports two cases. In the first, the ids run from exactly 0 to the number of vertices minus 1,
    unless the cells are valid only with the ids as stored. In the second, the ids start at 0, and adding 1
    makes every cell valid and puts every face element on a cell. Sections that already count from 1 are not
    changed.
    """
    zone = unstructured(place)
    sections = (_zero_based_sections(zone) or _valid_after_shift(zone)) if zone else []
    if not zone or not sections:
        return
    names = [section.name for section in sections]
    where = listed(names) if len(names) <= 3 else counted(len(names), "section")
    path, edit = place.path, partial(_shifted, zone=place.path, names=names)
    highest = max(section.id_range[1] for section in sections if section.id_range)
    message = (
        f"Vertex ids in {where} run from 0 to {highest:,}, but CGNS counts from 1 to {zone.vertex_count:,}"
    )
    first, *others = (f"{path}/{name}/{CONNECTIVITY}" for name in names)
    yield Violation(message, first, fix=Fix(f"Add 1 to every vertex id in {where}", edit), also_at=others)


def _zero_based_sections(zone: UnstructuredZone) -> list[Section]:
    marked = [
        each
        for each in zone.sections
        if any(issue.cause is ReadIssueKind.ZERO_BASED for issue in each.issues)
    ]
    if marked and _with_stray_zeros(zone):
        return []
    if marked:
        return [section for section in marked if not _is_one_based_side(zone, section)]
    # Where other sections count from 1, only cells that use every id from 0 upward are certainly zero-based.
    cells = [each for each in zone.sections if each.dimension == zone.cell_dimension and each.id_range]
    ranges = np.array([section.id_range for section in cells])
    if not cells or not zone.has_points or (ranges.min(), ranges.max()) != (0, zone.vertex_count - 1):
        return []
    used = np.zeros(zone.vertex_count, bool)
    for section in cells:
        values, are_ids = _stored_ids(zone.place.at(section.name).node, section)
        used[values[are_ids].clip(0, len(used) - 1)] = True
    return cells if used.all() else []


def _with_stray_zeros(zone: UnstructuredZone) -> UnstructuredZone | None:
    """The zone read from 1, without the elements that hold a 0, if only that reading gives valid cells.

    A stray 0 makes the ids run from 0 to one short too, if the last vertex is in no other element.
    """
    marked = any(issue.cause is ReadIssueKind.ZERO_BASED for each in zone.sections for issue in each.issues)
    if not marked or not zone.complete or _is_valid(zone):
        return None
    root = zone.place.root.node
    for section in zone.sections:
        if section.id_range and section.id_range[0] == 0:
            root = _with_ids(root, join(zone.path, section.name), lambda ids: np.where(ids, ids, -1))
    trial = load_zone(Place(root).at(zone.path))
    assert isinstance(trial, UnstructuredZone)
    remaining = sum(map(len, trial.cell_blocks)) + len(trial.polyhedra or ())
    return trial if 2 * remaining > zone.cell_count and _is_valid(trial) else None


def _valid_after_shift(zone: UnstructuredZone) -> list[Section]:
    """Where the last vertex is unused, or only the faces count from 0, only the geometry can decide."""
    ranges = [(each, each.id_range) for each in zone.sections if each.id_range and each.id_range != (0, 0)]
    holders = [section for section, (lowest, _) in ranges if lowest == 0]
    if not holders or not zone.has_points or not zone.cell_count:
        return []
    dimension = max(section.dimension for section in holders)
    sections = [section for section, _ in ranges if section.dimension <= dimension]
    root = _shifted(zone.place.root.node, zone.path, [section.name for section in sections])
    trial = load_zone(Place(root).at(zone.path))
    assert isinstance(trial, UnstructuredZone)
    # Only cells and their sides are tested.
    if dimension < zone.cell_dimension - 1 or not trial.complete or not _is_valid(trial):
        return []
    return [] if any(len(each.on_no_cell) for each in face_issues(trial)) else sections


def _is_valid(zone: UnstructuredZone) -> bool:
    found = survey(zone)
    return not (found.states.any() or len(found.open) or len(found.missigned))


def _shifted(root: Node, zone: str, names: list[str]) -> Node:
    for name in names:
        root = _with_ids(root, join(zone, name), lambda ids: ids + 1)
    return root


def _is_one_based_side(zone: UnstructuredZone, section: Section) -> bool:
    """Whether these faces, which were read as counting from 0 like the cells, fit them better from 1."""
    if (
        section.code == NGON_n
        or section.dimension != zone.cell_dimension - 1
        or 0 in (section.id_range or ())
    ):
        return False
    batches = zone.elements_at(np.arange(section.first, section.first + section.held))

    def fit(shift: int) -> tuple[int, int]:
        sides = zone.sides_under(
            [replace(batch, nodes=batch.nodes - shift) for batch in batches], section.held
        )
        return int((sides.cells >= 0).sum()), int((zone.boundary_rows(sides) >= 0).sum())

    return fit(1) > fit(0)


def _stored_ids(node: Node, section: Section) -> tuple[np.ndarray, np.ndarray]:
    """The connectivity, and which of its values are vertex ids and not types or counts."""
    values = arrays.read_integers(arrays.connectivity_of(node))
    are_ids = np.ones(len(values), bool)
    if section.code == MIXED and section.starts is not None:
        are_ids[section.starts[:-1]] = False
    elif section.code == NGON_n:
        division = arrays.divide_lists(node, values, section.last - section.first + 1)
        are_ids[division.starts[:-1]] = not division.headed
    return values, are_ids


def _with_ids(root: Node, path: str, change: Callable[[np.ndarray], np.ndarray]) -> Node:
    place = Place(root).at(path)
    values, are_ids = _stored_ids(place.node, _section_at(place))
    data = arrays.connectivity_of(place.node)
    changed = np.where(are_ids, change(values), values).astype(data.dtype).reshape(data.shape, order="F")
    return edits.set_value(root, join(path, CONNECTIVITY), changed)


def _section_at(place: Place) -> Section:
    zone = load_zone(place)
    assert isinstance(zone, UnstructuredZone)
    return next(section for section in zone.sections if section.name == place.node.name)


@rule(
    "vertex-id-out-of-range",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    blocked_by="zero-based-connectivity",
    reads=section_inputs,
    scope=Scope.SECTIONS,
)
def vertex_id_out_of_range(place: Place) -> Iterator[Violation]:
    """An element uses a vertex that the zone does not have.

    Vertex ids run from 1 to the number of vertices. Any other id makes a solver read outside its arrays.
    """
    if (read := unstructured(place)) and (trial := _with_stray_zeros(read)):
        for section, issue in issues_of(trial.place, ReadIssueKind.VERTEX_ID):
            unexpected = replace(issue, message=issue.message.replace("vertex -1", "vertex 0"))
            yield violation_of(
                place, section, unexpected, "correct the id", regions=_valid_vertices(trial, section, issue)
            )
    for section, issue in issues_of(place, ReadIssueKind.VERTEX_ID):
        zone = load_zone(place)
        if any(each.cause is ReadIssueKind.COORDINATE_SHAPE for each in zone.issues):
            raise Blocked
        assert isinstance(zone, UnstructuredZone)
        lowest, highest = section.id_range or (1, 1)
        from_zero = lowest == 0 and highest < zone.vertex_count
        advice = "correct the id" + (", or add 1 to all ids if they count from 0" if from_zero else "")
        yield violation_of(place, section, issue, advice, regions=_valid_vertices(zone, section, issue))


def _valid_vertices(zone: UnstructuredZone, section: Section, issue: ReadIssue) -> list[Region]:
    """Such elements cannot be drawn, but their other vertices show where they are."""
    if issue.numbers is None or not zone.has_points:
        return []
    node, rows = zone.place.at(section.name).node, issue.numbers - section.first
    values, are_ids = _stored_ids(node, section)
    if section.code == NGON_n:
        starts = arrays.divide_lists(node, values, section.last - section.first + 1).starts
    else:
        starts = (
            np.arange(section.held + 1) * NODE_COUNTS[section.code]
            if section.starts is None
            else section.starts
        )
    chosen = np.zeros(len(starts) - 1, bool)
    chosen[rows] = True
    ids = values[: starts[-1]][chosen.repeat(np.diff(starts)) & are_ids[: starts[-1]]]
    ids = np.unique(ids[(ids >= 1) & (ids <= zone.vertex_count)]) - 1
    return [Region(zone.path, Location.VERTEX, ids)] if len(ids) else []


@rule(
    "connectivity-only-in-parents",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    fixes="Fill in the connectivity from the parent cells",
    scope=Scope.SECTIONS,
)
def connectivity_only_in_parents(place: Place) -> Iterator[Violation]:
    """A section of faces has a connectivity of zeros, and only its parent data says where the faces are.

    SEACAS writes side sets in this form and can read them back, but other readers find no vertices. The
    finding is an error if the parent data does not locate every face.
    """
    for section, issue in issues_of(place, ReadIssueKind.ONLY_PARENTS):
        if issue.lost:
            yield violation_of(
                place, section, issue, "the parent data does not locate every face", severity=Severity.ERROR
            )
            continue
        fits = section.held == len(section.core) and all(
            block.type and block.type.code == section.code for block in section.blocks
        )
        fix = _fill_from_parents(join(place.path, section.name)) if fits else None
        yield violation_of(place, section, issue, "most readers need the vertex ids", fix=fix)


def _fill_from_parents(path: str) -> Fix:
    def edit(root: Node) -> Node:
        place = Place(root).at(path)
        section, data = _section_at(place), arrays.connectivity_of(place.node)
        ids = np.zeros((section.held, NODE_COUNTS[section.code]), data.dtype)
        for block in section.blocks:
            ids[block.numbers[:] - section.first] = block.nodes + 1
        return edits.set_value(root, join(path, CONNECTIVITY), ids.ravel())

    return Fix("Fill in the connectivity from the parent cells", edit)


@rule(
    "bad-face-reference",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    blocked_by="element-range-overlap",
    scope=Scope.SECTIONS,
)
def bad_face_reference(place: Place) -> Iterator[Violation]:
    """A polyhedron refers to a face that the zone does not have.

    The entries of NFACE_n are the element numbers of faces, not their positions in a section. An entry is
    negative if the face normal points into the cell, and is never 0.
    """
    for section, issue in issues_of(place, ReadIssueKind.FACE_NUMBER):
        yield violation_of(place, section, issue, "correct the number")


@rule(
    "too-few-entries",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    blocked_by="bad-element-offsets",
    reads=section_inputs,
    scope=Scope.SECTIONS,
)
def too_few_entries(place: Place) -> Iterator[Violation]:
    """A polygon has fewer than three vertices, or a polyhedron has fewer than two faces.

    Most often ElementStartOffset is wrong at that element. A surface that is stored as cells whose faces are
    all edges is accepted.
    """
    reported = set()
    for section, issue in issues_of(place, ReadIssueKind.TOO_FEW_ENTRIES):
        reported.add(section.name)
        yield violation_of(place, section, issue, "check the offsets")
    for section in zone.sections if (zone := unstructured(place)) else ():
        if section.code == NGON_n and section.lists and section.name not in reported:
            short = section.lists.sizes < 3
            if short.any() and not short.all():
                numbers = section.list_numbers[short]
                found = f"{counted(len(numbers), 'polygon has', 'polygons have')} only two vertices"
                message = f"{found}, the first being element {numbers[0]}; check the offsets"
                yield Violation(message, f"{place.path}/{section.name}/{CONNECTIVITY}", elements=numbers)
