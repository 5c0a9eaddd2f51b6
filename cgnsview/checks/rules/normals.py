"""Rules on the orientation of the cells of a 2-D mesh."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.helpers.cell_findings import (
    group_cells,
    is_surface_in_volume_base,
    mirroring_fix,
    unstructured,
)
from cgnsview.checks.helpers.reordering_fix import NodeOrderChange, with_safety
from cgnsview.checks.rule import Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.quality.surface_orientation import disagreeing_zones, is_plane_mesh, surface_flips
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
    needs=ZonePart.MESH,
    fixes="Reverse the node order of the cells.",
    scope=Scope.SECTIONS,
)
def inconsistent_normals(place: Place) -> Iterator[Violation]:
    """The normals of some cells of a 2-D mesh are opposite to the normals of the other cells.

    The standard requires all normals to point to the same side. In the x-y plane, the clockwise cells are
    reported, even if they are the majority. On a surface in 3-D space, the cells that disagree with the
    neighbouring zones are reported, or else the smaller group of cells. For a surface in a base of 3-D cells
    the finding is a warning, because no solver runs on such a zone.
    """
    if (zone := unstructured(place)) is None or zone.cell_dimension != 2:
        return
    found, turn = survey(zone), surface_flips(zone)
    others = "the neighbouring zones" if turn.by_neighbours else "the rest of the zone"
    for group in group_cells(zone, found.settled(turn.cells)):
        issue = f"{group.with_verb('faces', 'face')} in the opposite direction to {others}"
        if found.height is not None and not turn.by_neighbours:
            issue = f"{group.with_verb('runs', 'run')} clockwise, unlike {others}"
        fix = mirroring_fix(zone, group, f"Reverse the node order of {counted(len(group.numbers), 'cell')}")
        violation = group.violation(
            f"{issue}, but all normals of a 2-D mesh must point to the same side; reverse the node order",
            fix if turn.agrees else replace(fix, unsafe_reason=_NO_AGREEMENT),
            Severity.WARNING if is_surface_in_volume_base(zone) else None,
        )
        yield _following_neighbours(with_safety(violation, zone, NodeOrderChange.MIRROR), place)


@rule(
    "clockwise-cells",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.MESH,
    fixes="Reverse the node order of the cells.",
    scope=Scope.SECTIONS,
)
def clockwise_cells(place: Place) -> Iterator[Violation]:
    """All cells of a zone in the x-y plane run clockwise, so their areas are negative.

    Many solvers reverse such cells themselves, but some refuse them. A zone with three coordinates may be a
    surface that is intended to face -z. The finding is then a note with an unsafe fix, unless the zone
    touches a zone whose cells run anticlockwise.
    """
    zone = unstructured(place)
    if (
        zone is None
        or zone.cell_dimension != 2
        or is_surface_in_volume_base(zone)
        or not survey(zone).clockwise
    ):
        return
    in_space = len(zone.coordinates.arrays) == 3
    if place.parent is None or (in_space and not is_plane_mesh(place.parent)):
        return
    found, may_be_meant = survey(zone), in_space and zone.path not in disagreeing_zones(place.parent)
    for group in group_cells(zone, found.settled(np.flatnonzero(found.states != ElementState.TWISTED))):
        fix = mirroring_fix(zone, group, f"Reverse the node order of {counted(len(group.numbers), 'cell')}")
        violation = group.violation(
            f"{group.with_verb('runs', 'run')} clockwise, but the cells of a plane mesh should run "
            f"anticlockwise; reverse the node order",
            replace(fix, unsafe_reason=_MAY_BE_A_SURFACE) if may_be_meant else fix,
            Severity.NOTE if may_be_meant else None,
        )
        yield _following_neighbours(with_safety(violation, zone, NodeOrderChange.MIRROR), place)


def _following_neighbours(violation: Violation, zone: Place) -> Violation:
    """The zones that decide which way this one faces need have no interface to it."""
    path, read, own = zone.path, _meshes_beside(zone), violation.is_current

    def is_current(root: Node) -> bool:
        place = Place(root).find(path)
        return place is not None and _meshes_beside(place) == read and (own is None or own(root))

    return replace(violation, is_current=is_current)


def _meshes_beside(zone: Place) -> list[list[object]]:
    base = zone.parent or zone
    return memo(base.node, "meshes", (), lambda: [geometry(each) for each in base.children("Zone_t")])
