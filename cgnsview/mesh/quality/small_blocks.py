"""Surveys several small blocks at once, since for one of them numpy spends most of its time on calls."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from cgnsview.elements.validity import classify
from cgnsview.mesh.quality.cells import cell_chunks
from cgnsview.mesh.quality.survey import Survey, survey
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.mesh.zones.structured_topology import SMALL
from cgnsview.tree.errors import CgnsError


def survey_together(zones: Iterable[Zone]) -> None:
    """Cache the survey of each small 3-D block whose cells are all valid. The others are left alone."""
    by_precision: dict[float, list[tuple[StructuredZone, np.ndarray]]] = {}
    for zone in zones:
        # The rules report what cannot be read.
        with suppress(CgnsError), np.errstate(all="ignore"):
            if isinstance(zone, StructuredZone) and _is_small_and_plain(zone):
                corners = next(cell_chunks(zone)).coordinates()
                by_precision.setdefault(zone.precision, []).append((zone, corners))
    for precision, blocks in by_precision.items():
        states = classify(blocks[0][0].cell_type, np.concatenate([each for _, each in blocks]), precision)
        start = 0
        for block, corners in blocks:
            own, start = states[start : start + len(corners)], start + len(corners)
            if not own.any():
                survey(block, Survey(own))


def _is_small_and_plain(zone: StructuredZone) -> bool:
    return zone.has_points and zone.vertex_count <= SMALL and zone.cell_dimension == 3 and not zone.ghosts
