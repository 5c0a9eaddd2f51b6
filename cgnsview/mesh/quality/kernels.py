"""numba kernels for the cell checks of large zones. The caller must have checked every id."""

import numba
import numpy as np

from cgnsview.mesh.core.intrinsics import LOOK_AHEAD, prefetch

# With an unsigned index, numba omits its test for a negative index.
_index = np.uintp
# Not the whole of fastmath, which assumes that no value is NaN.
_FAST = {"contract", "reassoc", "nsz"}


@numba.njit(cache=True, nogil=True, fastmath=_FAST)
def sure_signs(
    points: np.ndarray,
    nodes: np.ndarray,
    shifts: np.ndarray,
    triads: np.ndarray,
    slopes: np.ndarray,
    epsilon: float,
) -> np.ndarray:
    """The sign of each linear cell: 1 if clearly valid, -1 if clearly inverted, 0 if undecided.

    The cells are each row of `nodes` plus each of `shifts`. A row of `triads` is a corner and its three
    neighbours in right-handed order; `slopes` (3, corners) gives the tangents at the centre.
    """
    count = slopes.shape[1]
    signs = np.zeros(len(shifts) * len(nodes), np.int8)
    x, y, z = np.zeros(count), np.zeros(count), np.zeros(count)
    for layer in range(len(shifts)):
        shift = shifts[layer]
        for cell in range(len(nodes)):
            ahead = _index(min(cell + LOOK_AHEAD, len(nodes) - 1))
            # The layers of a block are in order, and need no help. A point may span two cache lines.
            for corner in range(count if len(shifts) == 1 else 0):
                prefetch(points, 3 * nodes[ahead, corner])
                prefetch(points, 3 * nodes[ahead, corner] + 2)
            ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
            first = _index(nodes[cell, 0] + shift)
            ox, oy, oz = points[first, 0], points[first, 1], points[first, 2]
            for corner in range(1, count):
                vertex = _index(nodes[cell, corner] + shift)
                px, py, pz = points[vertex, 0] - ox, points[vertex, 1] - oy, points[vertex, 2] - oz
                x[corner], y[corner], z[corner] = px, py, pz
                r, s, t = slopes[0, corner], slopes[1, corner], slopes[2, corner]
                ax, ay, az = ax + r * px, ay + r * py, az + r * pz
                bx, by, bz = bx + s * px, by + s * py, bz + s * pz
                cx, cy, cz = cx + t * px, cy + t * py, cz + t * pz
            rounding = (
                (abs(ox) + abs(ax) + abs(bx) + abs(cx)) * _spread(ay, az, by, bz, cy, cz)
                + (abs(oy) + abs(ay) + abs(by) + abs(cy)) * _spread(az, ax, bz, bx, cz, cx)
                + (abs(oz) + abs(az) + abs(bz) + abs(cz)) * _spread(ax, ay, bx, by, cx, cy)
            )
            centre = _triple(ax, ay, az, bx, by, bz, cx, cy, cz)
            sure = abs(centre) > epsilon * rounding
            for row in range(len(triads)):
                o, a, b, c = triads[row, 0], triads[row, 1], triads[row, 2], triads[row, 3]
                ox, oy, oz = x[o], y[o], z[o]
                ax, ay, az = x[a] - ox, y[a] - oy, z[a] - oz
                bx, by, bz = x[b] - ox, y[b] - oy, z[b] - oz
                value = _triple(ax, ay, az, bx, by, bz, x[c] - ox, y[c] - oy, z[c] - oz)
                sure &= (value * centre >= 0) & (abs(value) < 4 * abs(centre))
            if sure:
                signs[layer * len(nodes) + cell] = 1 if centre > 0 else -1
    return signs


@numba.njit(cache=True, nogil=True, inline="always")
def _triple(
    ax: float, ay: float, az: float, bx: float, by: float, bz: float, cx: float, cy: float, cz: float
) -> float:
    return ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx)


@numba.njit(cache=True, nogil=True, inline="always")
def _spread(au: float, av: float, bu: float, bv: float, cu: float, cv: float) -> float:
    """The areas that three tangents span in pairs, seen along one axis."""
    return abs(au * bv - av * bu) + abs(bu * cv - bv * cu) + abs(cu * av - cv * au)


@numba.njit(cache=True, nogil=True, fastmath=_FAST)
def polyhedron_sums(
    points: np.ndarray,
    hashes: np.ndarray,
    face_offsets: np.ndarray,
    vertices: np.ndarray,
    cell_offsets: np.ndarray,
    faces: np.ndarray,
    inward: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """As `polyhedra.PolyhedronSums`, for the cells between consecutive `cell_offsets`."""
    count = len(cell_offsets) - 1
    closed, consistent = np.empty(count, np.bool_), np.empty(count, np.bool_)
    volumes, rounding = np.zeros(count), np.zeros(count)
    half = np.uint64(32)
    for cell in range(count):
        unpaired = winding = np.uint64(0)
        volume = round_off = 0.0
        origin = vertices[face_offsets[faces[cell_offsets[cell]]]]
        ox, oy, oz = points[origin, 0], points[origin, 1], points[origin, 2]
        for use in range(cell_offsets[cell], cell_offsets[cell + 1]):
            face = faces[_index(use)]
            start, stop = face_offsets[_index(face)], face_offsets[_index(face + 1)]
            last = _index(vertices[_index(stop - 1)])
            tail, ax, ay, az = hashes[last], points[last, 0] - ox, points[last, 1] - oy, points[last, 2] - oz
            turn = np.uint64(0)
            nx = ny = nz = cx = cy = cz = 0.0
            for position in range(start, stop):
                vertex = _index(vertices[_index(position)])
                head = hashes[vertex]
                bx, by, bz = points[vertex, 0] - ox, points[vertex, 1] - oy, points[vertex, 2] - oz
                unpaired ^= head * tail * np.uint64(head != tail)
                turn += tail * (head >> half) - head * (tail >> half)
                nx, ny, nz = nx + ay * bz - az * by, ny + az * bx - ax * bz, nz + ax * by - ay * bx
                cx, cy, cz = cx + bx, cy + by, cz + bz
                tail, ax, ay, az = head, bx, by, bz
            cone = (cx * nx + cy * ny + cz * nz) / (6 * (stop - start))
            sign = 1 - 2 * np.int64(inward[_index(use)])
            winding += turn * np.uint64(sign)
            volume += sign * cone
            round_off += (abs(nx * ox) + abs(ny * oy) + abs(nz * oz)) / 4
        closed[cell], consistent[cell] = unpaired == 0, winding == 0
        volumes[cell], rounding[cell] = volume, round_off
    return closed, consistent, volumes, rounding
