"""The rule on the cells of a zone's further grids, such as the steps of a moving mesh."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.helpers.cell_findings import group_cells
from cgnsview.checks.rule import Severity, Violation, ZonePart, geometry, rule
from cgnsview.checks.rules.coordinates import coordinates_of, is_main_grid
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.quality.survey import Survey, survey, survey_at
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.tree.place import Place

_FAULTS = {
    ElementState.INVERTED: "inside out",
    ElementState.TWISTED: "twisted",
    ElementState.TANGLED: "tangled",
    ElementState.DEGENERATE: "degenerate",
}


@rule(
    "invalid-cell-in-later-grid",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.MESH,
    blocked_by=(
        "incomplete-coordinates",
        "wrong-coordinate-size",
        "non-finite-coordinate",
        "flat-coordinates",
    ),
    reads=geometry,
)
def invalid_cell_in_later_grid(place: Place) -> Iterator[Violation]:
    """A cell is valid in the original grid, but inverted, twisted, tangled or degenerate in another grid.

    A moving or deforming mesh has a GridCoordinates_t for each step. A solver fails at the step at which a
    cell turns inside out. Cells that are already invalid in the original grid are reported only there.
    """
    if is_main_grid(place) or not place.node.labelled("DataArray_t") or place.enclosing("Zone_t") is None:
        return
    original = load_zone(place)
    if not original.cell_count or coordinates_of(place).arrays == original.coordinates.arrays:
        return
    zone, name = load_zone(place, place.node.name), place.node.name
    before, after = survey_at(place), survey(zone)
    # A surface in space may turn over by a rigid motion.
    in_plane = len(zone.coordinates.arrays) == 2
    if before.left_handed != after.left_handed or (in_plane and before.clockwise != after.clockwise):
        yield Violation(
            f"{name} is a mirror image of the original grid, so its cells are inside out; check the order "
            f"and the signs of its coordinates"
        )
        return
    states, valid_before = _states(after), ~np.isin(_states(before), list(_FAULTS))
    for state, fault in _FAULTS.items():
        for group in group_cells(zone, np.flatnonzero((states == state) & valid_before)):
            message = (
                f"{group.with_verb('is', 'are')} {fault} in {name}, but valid in the original grid; correct "
                f"the motion of the vertices there"
            )
            yield replace(group.violation(message), path=place.path)


def _states(found: Survey) -> np.ndarray:
    """All grids share the connectivity, so what looks like a wrong order in one is a misplaced vertex."""
    states = found.states.copy()
    states[found.missigned] = ElementState.INVERTED
    states[found.reordered] = ElementState.TANGLED
    return states
