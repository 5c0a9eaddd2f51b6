"""Rules on inverted, twisted, degenerate, concave, tangled and duplicate cells, and left-handed blocks."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.cell_findings import (
    element_group,
    group_cells,
    group_elements,
    mirroring_fix,
    reordering_fix,
    unstructured,
)
from cgnsview.checks.helpers.renumbering_fix import with_renumbering_fix
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Blocked, Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.jacobian import jacobian_range
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.ordering.corners import untwistings
from cgnsview.mesh.quality.duplicates import duplicate_cells
from cgnsview.mesh.quality.survey import survey, survey_at
from cgnsview.mesh.renumbering import BlockMap
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_SIZES = ("", "length", "area", "volume")


@rule(
    "inverted-cell",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Mirror the node order.",
)
def inverted_cell(place: Place) -> Iterator[Violation]:
    """A cell is inside out, so its volume is negative.

    If the node order of the cell is opposite to that of its neighbours, mirroring the node order fixes the
    cell. If the order agrees with the neighbours, a vertex has passed through the opposite side and the mesh
    overlaps itself. That case needs the mesh generator, so no fix is offered.
    """
    found = survey_at(place)
    if not len(cells := found.in_state(ElementState.INVERTED)):
        return
    zone = load_zone(place)
    for group in group_cells(zone, np.setdiff1d(cells, found.misnumbered)):
        yield group.violation(
            f"{group.with_verb('has', 'have')} a negative {_SIZES[zone.cell_dimension]}: the mesh folds "
            f"over itself there; move the misplaced vertices, or generate the mesh again"
        )
    if isinstance(zone, UnstructuredZone) and zone.cell_dimension == 3:
        for group in group_cells(zone, found.settled(found.misnumbered)):
            violation = group.violation(
                f"{group.with_verb('has', 'have')} a negative volume: seen from inside, N1, N2, N3 run "
                f"clockwise, but should run anticlockwise; mirror the node order",
                mirroring_fix(zone, group, f"Mirror the node order of {counted(len(group.numbers), 'cell')}"),
            )
            yield with_safety(violation, zone, NodeOrderChange.MIRROR)


@rule(
    "twisted-cell",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Reorder the corners.",
)
def twisted_cell(place: Place) -> Iterator[Violation]:
    """The sides of a cell cross each other, so that part of the cell is inside out.

    The Jacobian is not positive at the cell centre or at a Gauss point. Either the corners are in the wrong
    order, or a vertex is misplaced. A cell is also reported, whatever its Jacobian, if it has all the
    vertices of a neighbour's face but does not have that face. Hanging vertices, and two triangles against a
    quadrilateral, are accepted. A fix is offered if another corner order gives a valid cell whose faces match
    its neighbours.
    """
    if not len(cells := survey_at(place).in_state(ElementState.TWISTED)):
        return
    zone = load_zone(place)
    if isinstance(zone, UnstructuredZone):
        for reordering in untwistings(zone, np.isin(np.arange(zone.cell_count), cells)):
            cells = np.setdiff1d(cells, zone.cells_of(reordering.numbers))
            order = " ".join(str(column + 1) for column in reordering.columns[0, :8])
            for group in group_elements(zone, reordering.numbers, Location.CELL):
                violation = group.violation(
                    f"{group.with_verb('is', 'are')} twisted, because the corners are in the wrong order; "
                    f"in element {group.numbers[0]}, take the nodes in the order {order}",
                    reordering_fix(
                        f"Reorder the corners of {counted(len(group.numbers), 'cell')}",
                        group.path,
                        [reordering],
                    ),
                )
                yield with_safety(violation, zone, NodeOrderChange.CORNERS)
    unmatched = np.intersect1d(cells, survey(zone).unmatched)
    for group in group_cells(zone, unmatched):
        yield group.violation(
            f"{group.with_verb('shares', 'share')} vertices with neighbouring cells, but not the faces "
            f"between those vertices; correct the order of the corners, or the vertex ids"
        )
    cells = np.setdiff1d(cells, unmatched)
    for group in group_cells(zone, cells):
        yield group.violation(
            f"{group.with_verb('is', 'are')} twisted: {_range(zone, cells, group.numbers)}, but should be "
            f"positive throughout; move the misplaced vertices, or generate the mesh again"
        )


@rule("degenerate-cell", Severity.ERROR, "Zone_t", needs=ZonePart.MESH, reads=geometry)
def degenerate_cell(place: Place) -> Iterator[Violation]:
    """A cell has zero volume, or zero area in 2-D.

    Cells that are collapsed on purpose, as at a polar axis or in a wedge, still have a volume and are valid.
    The finding is a warning if the volume is positive but within the round-off error of R4 coordinates.
    """
    found = survey_at(place)
    if not len(found.in_state(ElementState.DEGENERATE, ElementState.THIN)):
        return
    zone = load_zone(place)
    for group in group_cells(zone, found.in_state(ElementState.DEGENERATE)):
        yield group.violation(
            f"{group.with_verb('has', 'have')} no {_SIZES[zone.cell_dimension]}; look for a repeated vertex "
            f"id, or for vertices that coincide"
        )
    for group in group_cells(zone, found.in_state(ElementState.THIN)):
        yield group.violation(
            f"{group.with_verb('is', 'are')} no thicker than the round-off error of the R4 coordinates; "
            f"write the grid as R8, or nearer to the origin",
            severity=Severity.WARNING,
        )


@rule("concave-cell", Severity.WARNING, "Zone_t", needs=ZonePart.MESH, reads=geometry)
def concave_cell(place: Place) -> Iterator[Violation]:
    """A corner of a cell points inward.

    The Jacobian is negative at that corner, but positive at the Gauss points. Finite-volume solvers lose
    accuracy there, and some finite-element solvers refuse the cell.
    """
    if len(cells := survey_at(place).in_state(ElementState.CONCAVE)):
        zone = load_zone(place)
        for group in group_cells(zone, cells):
            yield group.violation(
                f"{group.with_verb('has', 'have')} a corner that points inward: "
                f"{_range(zone, cells, group.numbers)}, but should be positive; smooth the mesh there"
            )


@rule("tangled-cell", Severity.ERROR, "Zone_t", needs=ZonePart.MESH, reads=geometry, scope=Scope.SECTIONS)
def tangled_cell(place: Place) -> Iterator[Violation]:
    """A curved cell folds over itself inside, although its corners are valid.

    The check bounds the Jacobian over the whole cell with Bernstein coefficients, so it also finds a fold
    between the nodes. The usual cause is a curved wall that passes through a thin cell. Cells whose nodes are
    in the wrong order, or differ from the nodes of their neighbours, are reported by `wrong-node-order` and
    `face-node-mismatch` instead.
    """
    if (zone := unstructured(place)) is None:
        return
    found = survey(zone)
    cells = found.settled(found.in_state(ElementState.TANGLED))
    for mismatch in found.mismatches:
        cells = cells if mismatch.coincident else np.setdiff1d(cells, zone.cells_of(mismatch.numbers))
    if not len(cells) and (len(found.reordered) or found.mislabelled):
        raise Blocked
    for group in group_cells(zone, cells):
        yield group.violation(
            f"{group.with_verb('is', 'are')} tangled inside: {_range(zone, cells, group.numbers)}, but "
            f"should be positive throughout; curve the inner nodes along with the wall, or refine the mesh "
            f"there"
        )


@rule(
    "left-handed-block",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Reverse the last index.",
)
def left_handed_block(place: Place) -> Iterator[Violation]:
    """The i, j, k axes of a structured zone are left-handed, so all its volumes are negative.

    The fix reverses the last index. It also updates solutions, BCs and their data, holes and both sides of
    every interface, so nothing moves in space. The fix is unsafe if non-standard data may use the indices of
    the zone, and there is no fix if some node cannot be updated. In 2-D, where most solvers accept either
    direction, the finding is a warning.
    """
    if not survey_at(place).left_handed or not isinstance(zone := load_zone(place), StructuredZone):
        return
    path, axis, names = zone.path, zone.axes[-1], ["ijk"[each] for each in zone.axes]

    def reversal(block: Place) -> BlockMap:
        if not survey_at(block).left_handed:
            raise EditError("the block is no longer left-handed", path=path)
        return BlockMap.reversing(block, axis)

    towards = names[2] if len(names) == 3 else "z"
    violation = Violation(
        f"The block is left-handed: {names[0]} × {names[1]} points opposite to {towards}, so its "
        f"{_SIZES[len(names)]}s are negative; reverse one index direction",
        severity=None if len(names) == 3 else Severity.WARNING,
        regions=[Region(path, Location.CELL, boxes=(zone.topology.every_cell(),))],
    )
    description = f"Reverse the {names[-1]} direction, with the solutions, BCs and interfaces"
    yield with_renumbering_fix(violation, place, description, reversal)


@rule("duplicate-cell", Severity.ERROR, "Zone_t", needs=ZonePart.MESH, reads=geometry, scope=Scope.SECTIONS)
def duplicate_cell(place: Place) -> Iterator[Violation]:
    """Two cells have the same corners.

    A solver counts the volume twice. There is no automatic fix, because the copy may have replaced another
    cell that is now missing.
    """
    if (zone := unstructured(place)) is None:
        return
    originals, copies = map(zone.numbers_of, duplicate_cells(zone))
    if len(copies):
        first = int(copies.argmin())
        path = next(group_elements(zone, copies[[first]], Location.CELL)).path
        more = f" ({len(copies):,} copies in total)" if len(copies) > 1 else ""
        yield element_group(zone, path, np.union1d(originals, copies), Location.CELL).violation(
            f"Element {copies[first]} is the same cell as element {originals[first]}{more}; delete the "
            f"copy, or correct its vertex ids"
        )


def _range(zone: Zone, cells: np.ndarray, numbers: np.ndarray) -> str:
    """The Jacobian of the first cell of a finding."""
    first = zone.cells_of(numbers[:1]) if isinstance(zone, UnstructuredZone) else cells[:1]
    (batch,) = zone.cells_at(first)
    assert batch.type
    (lowest,), (highest,) = jacobian_range(
        batch.type, equispaced(batch.type, zone.shape_points_at(batch.nodes))
    )
    count = len(cells) if zone.structured else len(numbers)
    whose = "the Jacobian" if count == 1 else "the first cell's Jacobian"
    return f"{whose} runs from {lowest:.3g} to {highest:.3g}"
