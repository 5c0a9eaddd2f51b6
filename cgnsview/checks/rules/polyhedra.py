"""Rules on polyhedra that are not closed, or whose faces have wrong signs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cgnsview.checks.helpers.cell_findings import group_cells, unstructured
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, WriterPattern, ZonePart, geometry, rule
from cgnsview.mesh.ordering.edits import flip_uses
from cgnsview.mesh.quality.polyhedra import wrong_uses
from cgnsview.mesh.quality.survey import survey
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


@rule("open-polyhedron", Severity.ERROR, "Zone_t", needs=ZonePart.MESH, reads=geometry, scope=Scope.SECTIONS)
def open_polyhedron(place: Place) -> Iterator[Violation]:
    """The faces of a polyhedron do not enclose it.

    Fluxes through an open cell do not balance, even in a uniform flow. A cell with hanging vertices, whose
    faces meet although their edges are divided differently, is closed.
    """
    if (zone := unstructured(place)) is None:
        return
    for group in group_cells(zone, survey(zone).open):
        yield group.violation(
            f"{group.with_verb('is', 'are')} not closed: some edges belong to one face only, but each edge "
            f"should belong to two faces; look for a face that is missing, wrong or listed twice"
        )


@rule(
    "wrong-face-signs",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Set the signs from the geometry.",
    scope=Scope.SECTIONS,
)
def wrong_face_signs(place: Place) -> Iterator[Violation]:
    """The signs of a polyhedron's faces do not match the directions of their normals.

    In NFACE_n a face number is positive if the normal points out of the cell, and negative if it points into
    the cell. The finding is a warning if the zone has no negative numbers at all, because some writers leave
    the orientation to the reader. It is also a warning for cells that are given only by ParentElements, whose
    faces should point from the first parent to the second.
    """
    if (zone := unstructured(place)) is None or zone.polyhedra is None:
        return
    for group in group_cells(zone, survey(zone).missigned):
        cells = counted(len(group.numbers), "cell")
        edit = partial(_correct_signs, path=zone.path, numbers=group.numbers)
        fix = Fix(f"Set the signs of the faces of {cells} from the geometry", edit)
        severity, pattern = Severity.WARNING, None
        if group.path == zone.path:
            issue = (
                "faces that point into their first parent, and not out of it; reverse the node order of "
                "those faces"
            )
            fix = Fix(f"Reverse the wrongly oriented faces of {cells}", edit)
        elif not zone.polyhedra.signed:
            issue = (
                "faces that point inward, but the zone has no negative face numbers; make the numbers of "
                "those faces negative"
            )
            pattern = WriterPattern("", fix="Set the signs of the faces from the geometry")
        else:
            issue = "wrongly signed faces: outward faces should be positive, and inward faces negative"
            severity = Severity.ERROR
        violation = group.violation(f"{group.with_verb('has', 'have')} {issue}", fix, severity)
        yield with_safety(replace(violation, pattern=pattern), zone, NodeOrderChange.NOTHING)


def _correct_signs(root: Node, path: str, numbers: np.ndarray) -> Node:
    zone = unstructured(Place(root).at(path))
    if zone is None or zone.polyhedra is None:
        return root
    rows = zone.polyhedra.cells.find(np.intersect1d(survey(zone).missigned, zone.cells_of(numbers)))
    return flip_uses(root, zone, wrong_uses(zone.polyhedra, zone.points(), rows)) if len(rows) else root
