"""Cells of a 2-D mesh that face the wrong way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.cell_findings import culprit_cells, is_mere_surface, mirroring_fix, unstructured
from cgnsview.checks.reordering_fix import Moves, with_safety
from cgnsview.checks.rule import Part, Problem, Severity, geometry, rule
from cgnsview.elements.validity import State
from cgnsview.mesh.quality.facing import disagreeing_zones, is_plane_mesh, turning
from cgnsview.mesh.quality.survey import survey
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_NO_AGREEMENT = "The neighbouring zones face different ways, so this zone cannot agree with all of them."
_MAY_BE_A_SURFACE = "The zone has three coordinates, so it may be a surface that is meant to face -z."


@rule(
    "inconsistent-normals",
    Severity.ERROR,
    "Zone_t",
    needs=Part.MESH,
    fixes="Reverse the node order of the cells.",
)
def inconsistent_normals(place: Place) -> Iterator[Problem]:
    """Some cells of a 2-D mesh face the other way than the rest.

    The standard wants all normals on one side. In the x-y plane, the clockwise cells are reported, however
    many they are. On a surface in space, those that disagree with the neighbouring zones are reported, or
    else the smaller group. It is only a warning for a surface that is kept in a base of 3-D cells, as no
    solver runs on that.
    """
    if (zone := unstructured(place)) is None or zone.cell_dimension != 2:
        return
    found, turn = survey(zone), turning(zone)
    others = "the neighbouring zones" if turn.by_neighbours else "the rest of the zone"
    for group in culprit_cells(zone, found.settled(turn.cells)):
        fault = f"{group.say('faces', 'face')} in the opposite direction to {others}"
        if found.height is not None and not turn.by_neighbours:
            fault = f"{group.say('runs', 'run')} clockwise, unlike {others}"
        fix = mirroring_fix(zone, group, f"Reverse the node order of {counted(len(group.numbers), 'cell')}")
        problem = group.problem(
            f"{fault}, but all normals of a 2-D mesh must point to the same side; reverse the node order",
            fix if turn.agrees else replace(fix, unsafe_reason=_NO_AGREEMENT),
            Severity.WARNING if is_mere_surface(zone) else None,
        )
        yield _following_neighbours(with_safety(problem, zone, Moves.MIRROR), place)


@rule(
    "clockwise-cells",
    Severity.WARNING,
    "Zone_t",
    needs=Part.MESH,
    fixes="Reverse the node order of the cells.",
)
def clockwise_cells(place: Place) -> Iterator[Problem]:
    """All cells of a zone in the x-y plane run clockwise, so their areas are negative.

    Many solvers turn such cells over themselves, but some refuse them. With three coordinates the zone may
    be a surface that is meant to face -z. It is then a note with an unsafe fix, unless it touches a zone
    that runs anticlockwise.
    """
    zone = unstructured(place)
    if zone is None or zone.cell_dimension != 2 or is_mere_surface(zone) or not survey(zone).clockwise:
        return
    in_space = len(zone.coordinates.arrays) == 3
    if place.parent is None or (in_space and not is_plane_mesh(place.parent)):
        return
    found, may_be_meant = survey(zone), in_space and zone.path not in disagreeing_zones(place.parent)
    for group in culprit_cells(zone, found.settled(np.flatnonzero(found.states != State.TWISTED))):
        fix = mirroring_fix(zone, group, f"Reverse the node order of {counted(len(group.numbers), 'cell')}")
        problem = group.problem(
            f"{group.say('runs', 'run')} clockwise, but the cells of a plane mesh should run anticlockwise; "
            f"reverse the node order",
            replace(fix, unsafe_reason=_MAY_BE_A_SURFACE) if may_be_meant else fix,
            Severity.NOTE if may_be_meant else None,
        )
        yield _following_neighbours(with_safety(problem, zone, Moves.MIRROR), place)


def _following_neighbours(problem: Problem, zone: Place) -> Problem:
    """The zones that decide which way this one faces need have no interface to it."""
    path, read, own = zone.path, _meshes_beside(zone), problem.is_current

    def is_current(root: Node) -> bool:
        place = Place(root).find(path)
        return place is not None and _meshes_beside(place) == read and (own is None or own(root))

    return replace(problem, is_current=is_current)


def _meshes_beside(zone: Place) -> list[list[object]]:
    base = zone.parent or zone
    return memo(base.node, "meshes", (), lambda: [geometry(each) for each in base.children("Zone_t")])
