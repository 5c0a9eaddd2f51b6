"""Rules on face elements that match no cell face, point inward or are twisted."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from cgnsview.checks.helpers.cell_findings import (
    element_group,
    group_elements,
    mirroring_fix,
    reordering_fix,
    unstructured,
)
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.mesh.quality.face_elements import face_issues, untwisting, unused_polygons
from cgnsview.mesh.quality.survey import survey
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_NONE = np.empty(0, np.int64)


@rule(
    "face-on-no-cell",
    Severity.ERROR,
    "Zone_t",
    blocked_by="duplicate-cell",
    needs=ZonePart.MESH,
    reads=geometry,
    scope=Scope.SECTIONS,
)
def face_on_no_cell(place: Place) -> Iterator[Violation]:
    """A face element, or an edge element in 2-D, is not a side of any cell.

    A BC on such an element has no effect. The finding is a warning for an NGON_n face that no polyhedron
    uses, and for edges next to a surface in 3-D space, which may be only feature lines.
    """
    if (zone := unstructured(place)) is None:
        return
    lost = np.concatenate([_NONE, *(each.block.numbers[each.on_no_cell] for each in face_issues(zone))])
    for group in group_elements(zone, lost, zone.side_location):
        yield group.violation(
            f"{group.with_verb('has', 'have')} corners that match no side of any cell; correct the vertex "
            f"ids, or delete the unused elements",
            severity=Severity.WARNING if zone.cell_dimension < len(zone.coordinates.arrays) else None,
        )
    if not len(survey(zone).open):
        for group in group_elements(zone, unused_polygons(zone), zone.side_location):
            message = f"{group.with_verb('belongs', 'belong')} to no polyhedron; delete the unused elements"
            yield group.violation(message, severity=Severity.WARNING)


@rule(
    "face-wound-inward",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Reverse the node order of the faces.",
    scope=Scope.SECTIONS,
)
def face_wound_inward(place: Place) -> Iterator[Violation]:
    """The normal of a face element on the boundary points into the mesh.

    Many solvers take the direction from the cell, but a solver that uses the face element reverses the flux
    through the face. For edges in 2-D the standard does not specify a direction, so the finding is a note.
    """
    if (zone := unstructured(place)) is None:
        return
    inward = np.concatenate([_NONE, *(each.block.numbers[each.inward] for each in face_issues(zone))])
    inward = np.setdiff1d(inward, survey(zone).reordered_numbers)
    solid, groups = zone.cell_dimension == 3, list(group_elements(zone, inward, zone.side_location))
    fixes = [mirroring_fix(zone, group, "") for group in groups]
    if len(groups) > 1 and not any(each.any_outward for each in face_issues(zone)):
        # The writer orients all faces inward, so one finding is enough.
        groups, fixes = [element_group(zone, zone.path, inward, zone.side_location)], [_combined(fixes)]
    for group, fix in zip(groups, fixes, strict=True):
        how = (
            "wound inward, but boundary faces should point out of the mesh"
            if solid
            else "directed against the cell"
        )
        violation = group.violation(
            f"{group.with_verb('is', 'are')} {how}; reverse the node order",
            Fix(
                f"Reverse the node order of {counted(len(group.numbers), 'face' if solid else 'edge')}",
                fix.edit,
            ),
            None if solid else Severity.NOTE,
        )
        yield with_safety(violation, zone, NodeOrderChange.NOTHING)


@rule(
    "twisted-face",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=geometry,
    fixes="Copy the node order from the face of the cell.",
    scope=Scope.SECTIONS,
)
def twisted_face(place: Place) -> Iterator[Violation]:
    """A quadrilateral face element has the corners of a cell's face, but connects them across the diagonals.

    The area and the normal that a solver computes for the element are wrong.
    """
    if (zone := unstructured(place)) is None:
        return
    for each in face_issues(zone):
        for group in group_elements(zone, each.block.numbers[each.twisted], zone.side_location):
            description = f"Give {counted(len(group.numbers), 'face')} the node order of the cell"
            violation = group.violation(
                f"{group.with_verb('is', 'are')} twisted (a bow tie): the corners should follow the edges "
                f"of the cell's face; reorder the corners",
                reordering_fix(description, group.path, [untwisting(zone, each.block, each.twisted)]),
            )
            yield with_safety(violation, zone, NodeOrderChange.NOTHING)


def _combined(fixes: list[Fix]) -> Fix:
    return Fix("", lambda root: reduce(lambda root, fix: fix.edit(root), fixes, root))
