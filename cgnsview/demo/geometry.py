"""The demo's geometry: a third of a radial diffuser about the z axis, in metres.

The flat part is laid out in the plane of w = ln(r) + i θ, where its cells are squares and a straight
profile becomes a cambered vane.
"""

import numpy as np

PASSAGES = 3
SECTOR = np.radians(120.0)
PITCH = SECTOR / PASSAGES
START = np.radians(-15.0)
HEIGHT = 0.21
# A passage's cells: outward, around the axis and across the channel.
PASSAGE_CELLS = (24, 24, 3)
SPAN_CELLS = PASSAGE_CELLS[2]
# This passage has i around the axis and j inward, so that its interfaces need a Transform.
ROTATED_PASSAGE = 1
# A vane's grid passes through the casing: by this many cells below the channel, and above it.
CELLS_BELOW, CELLS_ABOVE = 1, 3

_OUTER_RADIUS = 2.0
_VANE_AXIS = 0.21 * np.exp(1j * np.radians(48.0))
_VANE_GRID_DEPTH = 0.115
_HOLE_MARGIN = 0.018


def passage_plane(passage: int = 0) -> np.ndarray:
    """A passage's vertices as w, indexed [i, j], before `extrude` rotates them into position."""
    radial = np.linspace(0.0, np.log(_OUTER_RADIUS), PASSAGE_CELLS[0] + 1)
    plane = radial[:, None] + 1j * (START + np.linspace(0.0, PITCH, PASSAGE_CELLS[1] + 1))
    return plane[::-1].T if passage == ROTATED_PASSAGE else plane


def to_ijk(passage: int, position: np.ndarray) -> np.ndarray:
    """Convert positions (n, 3), counted outward, around and across, to a passage's 0-based (i, j, k)."""
    if passage != ROTATED_PASSAGE:
        return position
    return np.stack([position[:, 1], PASSAGE_CELLS[0] - position[:, 0], position[:, 2]], axis=1)


def vane_plane() -> np.ndarray:
    """The O-grid of the first vane as w, indexed [around, outward]. Its first and last lines coincide."""
    angle = -np.linspace(0.0, 2 * np.pi, 49)
    angle[-1] = 0.0
    wall = np.cos(angle) + 0.2j * np.sin(angle) * (1 - 0.4 * np.cos(angle))
    # Blunter than the wall's own normals, which would crowd the lines at both ends.
    outward = 0.6 * np.cos(angle) + 1j * np.sin(angle)
    outward *= _VANE_GRID_DEPTH / abs(_VANE_AXIS) / np.abs(outward)
    depth = np.linspace(0.0, 1.0, 6) ** 1.5
    return passage_plane().mean() + _VANE_AXIS * (wall[:, None] + outward[:, None] * depth)


def in_hole(plane: np.ndarray) -> np.ndarray:
    """Which of the points `plane` lie in the first vane, or next to it."""
    offsets = vane_plane()[:, 0] - plane[..., None]
    turns = np.angle(offsets[..., 1:] / offsets[..., :-1]).sum(axis=-1)
    return (np.abs(turns) > np.pi) | (np.abs(offsets).min(axis=-1) < _HOLE_MARGIN)


def extrude(plane: np.ndarray, passage: int, levels: np.ndarray) -> np.ndarray:
    """The points (i, j, k, 3) of `plane` rotated to a passage, at heights counted in cells."""
    flat = np.exp(plane + 1j * PITCH * passage)[..., None]
    return np.stack(np.broadcast_arrays(flat.real, flat.imag, levels * HEIGHT / SPAN_CELLS), axis=-1)


def bend(along: int, around: int, across: int) -> np.ndarray:
    """A lattice of points (along, around, across, 3) in the bend from the axial inlet to radius 1."""
    turn = np.linspace(0.0, np.pi / 2, along)[:, None, None]
    angle = START + np.linspace(0.0, SECTOR, around)[None, :, None]
    span = np.linspace(0.0, 1.0, across)
    radius = 1.0 - (0.78 - 0.3 * span) * np.cos(turn)
    height = 1.15 - (1.15 - HEIGHT * span) * np.sin(turn)
    return np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height), axis=-1)


def locate(points: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cell (n, 2) of a plane grid that holds each point, and the point's interpolants (n, 2) there.

    Points and grid are complex, as x + i y.
    """
    origin = grid[:-1, :-1].ravel()
    along_i, along_j = grid[1:, :-1].ravel() - origin, grid[:-1, 1:].ravel() - origin
    twist = grid[1:, 1:].ravel() - origin - along_i - along_j
    distance = np.abs(points[:, None] - (origin + (along_i + along_j) / 2 + twist / 4))
    near = np.argpartition(distance, 6, axis=1)[:, :6]
    r, s = np.full((2, *near.shape), 0.5)
    for _ in range(6):
        by_r, by_s = along_i[near] + twist[near] * s, along_j[near] + twist[near] * r
        residual = points[:, None] - (origin[near] + by_r * r + along_j[near] * s)
        area = (by_r.conj() * by_s).imag
        r, s = r + (residual.conj() * by_s).imag / area, s + (by_r.conj() * residual).imag / area
    best = np.arange(len(points)), np.maximum(np.abs(r - 0.5), np.abs(s - 0.5)).argmin(axis=1)
    cells = np.stack(np.divmod(near[best], grid.shape[1] - 1), axis=1)
    return cells, np.stack([r[best], s[best]], axis=1).clip(0.0, 1.0)
