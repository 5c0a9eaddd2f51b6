"""The demo's structured zones: the passages, and the overset grid around each vane."""

import numpy as np

from cgnsview.demo import flow, geometry
from cgnsview.demo.bend import outlet_cells
from cgnsview.demo.geometry import (
    CELLS_ABOVE,
    CELLS_BELOW,
    PASSAGE_CELLS,
    PASSAGES,
    ROTATED_PASSAGE,
    SPAN_CELLS,
)
from cgnsview.sids import build
from cgnsview.tree.node import Node

_OUTWARD, _AROUND, _ACROSS = range(3)
_LEVELS = np.arange(SPAN_CELLS + 1)


def passage_zone(number: int) -> Node:
    plane = geometry.passage_plane(number)
    points = geometry.extrude(plane, number, _LEVELS)
    hole = geometry.in_hole(plane)
    fringe = np.argwhere(_dilated(hole) & ~hole)
    sides = {"Outlet": (_OUTWARD, 1), "Hub": (_ACROSS, 0), "Shroud": (_ACROSS, 1)}
    bcs = [_bc(name, name, *np.sort(_side(number, *side), axis=0)) for name, side in sides.items()]
    interfaces = [
        _to_neighbour(number, -1),
        _to_neighbour(number, +1),
        _to_bend(number),
        _overset(f"Vane{number + 1}", fringe, plane, geometry.vane_plane(), 0, CELLS_BELOW),
        build.holes("Hole", build.point_list(_at_each_level(np.argwhere(hole), _LEVELS).T + 1)),
    ]
    return _zone(f"Passage{number + 1}", points, bcs, interfaces)


def vane_zone(number: int) -> Node:
    name, plane = f"Vane{number + 1}", geometry.vane_plane()
    points = geometry.extrude(plane, number, np.arange(-CELLS_BELOW, SPAN_CELLS + CELLS_ABOVE + 1))
    ni, nj, nk = points.shape[:3]
    bcs = [
        _bc("Wall", "VaneWall", (1, 1, 1), (ni, 1, nk)),
        _bc("Bottom", "Recess", (1, 1, 1), (ni, nj, 1)),
        _bc("Top", "Recess", (1, 1, nk), (ni, nj, nk)),
        _bc("BelowHub", "Recess", (1, nj, 1), (ni, nj, 1 + CELLS_BELOW)),
        _bc("AboveShroud", "Recess", (1, nj, nk - CELLS_ABOVE), (ni, nj, nk)),
    ]
    first, last = ((1, 1, 1), (1, nj, nk)), ((ni, 1, 1), (ni, nj, nk))
    outer_fringe = np.stack([np.arange(ni), np.full(ni, nj - 1)], axis=1)
    interfaces = [
        build.one_to_one("SeamLow", name, first, last, (1, 2, 3)),
        build.one_to_one("SeamHigh", name, last, first, (1, 2, 3)),
        _overset(f"Passage{number + 1}", outer_fringe, plane, geometry.passage_plane(number), CELLS_BELOW, 0),
    ]
    return _zone(name, points, bcs, interfaces)


def _zone(name: str, points: np.ndarray, bcs: list[Node], interfaces: list[Node]) -> Node:
    parts = [build.zone_bc(*bcs), build.connectivity(*interfaces), build.family_name("Fluid")]
    return build.structured_zone(name, points, *parts, *flow.solutions(points))


def _bc(name: str, family: str, begin: tuple[int, ...], end: tuple[int, ...]) -> Node:
    return build.bc(name, "FamilySpecified", build.point_range(begin, end), build.family_name(family))


def _side(passage: int, axis: int, end: int) -> np.ndarray:
    """The first and last vertex (2, 3), 1-based, of a passage's low (0) or high (1) side."""
    corners = np.array([(0, 0, 0), PASSAGE_CELLS])
    corners[:, axis] = end * PASSAGE_CELLS[axis]
    return geometry.to_ijk(passage, corners) + 1


def _to_neighbour(number: int, step: int) -> Node:
    other = (number + step) % PASSAGES
    receiver, donor = _side(number, _AROUND, int(step > 0)), _side(other, _AROUND, int(step < 0))
    # The PointRange ascends, as is usual, and the donor range is reversed to match.
    backwards = np.flatnonzero(receiver[0] > receiver[1])
    receiver[:, backwards] = receiver[::-1, backwards]
    if backwards.size:
        donor[:, _OUTWARD] = donor[::-1, _OUTWARD]
    transform = (
        (2, -1, 3) if number == ROTATED_PASSAGE else (-2, 1, 3) if other == ROTATED_PASSAGE else (1, 2, 3)
    )
    name, properties = f"ToPassage{other + 1}", []
    if other != number + step:
        name, properties = "Periodic", [build.periodic(angle=(0, 0, -step * np.degrees(geometry.SECTOR)))]
    return build.one_to_one(name, f"Passage{other + 1}", list(receiver), list(donor), transform, *properties)


def _to_bend(number: int) -> Node:
    """Donor cells without interpolants, which the standard defines only for linear elements."""
    around, across = np.indices((PASSAGE_CELLS[_AROUND] + 1, SPAN_CELLS + 1)).reshape(2, -1, order="F")
    cells = outlet_cells((number + around / PASSAGE_CELLS[_AROUND]) / PASSAGES, across / SPAN_CELLS)
    inlet = build.point_range(*_side(number, _OUTWARD, 0))
    return build.general_connectivity(
        "ToBend", "Bend", "Abutting", inlet, build.point_list(cells, "CellListDonor")
    )


def _overset(
    donor: str, fringe: np.ndarray, plane: np.ndarray, donor_plane: np.ndarray, hub: int, donor_hub: int
) -> Node:
    """The overset interface of the `fringe` vertices (n, 2), across the channel.

    `hub` and `donor_hub` are the k indices at which the channel begins in the two zones.
    """
    cells, interpolants = geometry.locate(np.exp(plane[tuple(fringe.T)]), np.exp(donor_plane))
    layers = np.minimum(_LEVELS, SPAN_CELLS - 1)
    return build.general_connectivity(
        f"From{donor}",
        donor,
        "Overset",
        build.point_list(_at_each_level(fringe, hub + _LEVELS).T + 1),
        build.point_list(_at_each_level(cells, donor_hub + layers).T + 1, "CellListDonor"),
        build.array("InterpolantsDonor", _at_each_level(interpolants, _LEVELS - layers).T),
    )


def _at_each_level(pairs: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return np.column_stack([np.tile(pairs, (len(levels), 1)), np.repeat(levels, len(pairs))])


def _dilated(mask: np.ndarray) -> np.ndarray:
    """The vertices that share a cell with a vertex in `mask`."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(mask, 1), (3, 3))
    return np.logical_or.reduce(windows, axis=(2, 3))
