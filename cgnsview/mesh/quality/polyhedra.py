"""Checks that polyhedra are closed, have the right face signs and have a positive volume."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cgnsview.elements.validity import DOUBLE, ElementState
from cgnsview.mesh.core import face_matching
from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.zones import winding
from cgnsview.mesh.zones.polyhedra import Polyhedra
from cgnsview.mesh.zones.polyhedron_orientation import orient, polygon_vectors
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.tree.progress import steps

COMPILED_FROM = 100_000
_CHUNK = 1 << 16


class PolyhedronSums(NamedTuple):
    """For each cell: whether its edges pair off, and in opposite directions; its volume by its signs; and
    how far a relative error of 1 in its coordinates could move that volume."""

    closed: np.ndarray
    consistent: np.ndarray
    volumes: np.ndarray
    rounding: np.ndarray


@dataclass(frozen=True, eq=False)
class PolyhedronIssues:
    """A value for each row of `Polyhedra.cell_faces`."""

    states: np.ndarray
    open: np.ndarray
    missigned: np.ndarray


def polyhedron_issues(polyhedra: Polyhedra, points: np.ndarray, epsilon: float) -> PolyhedronIssues:
    closed, consistent, volumes, rounding = polyhedron_sums(polyhedra, points)
    for rows in row_chunks(np.flatnonzero(~closed)):
        closed[rows], consistent[rows] = _closed_in_space(polyhedra, points, rows, epsilon)
    if polyhedra.signed and len(rows := np.flatnonzero(closed & ~consistent)):
        # Cut cells have faces of zero area, whose signs affect the winding hash but not the geometry.
        consistent[rows] = True
        consistent[polyhedra.cell_faces.rows_of(wrong_uses(polyhedra, points, rows))] = False
    checked, exact = closed & consistent, 8 * DOUBLE * rounding
    near_zero = checked & (abs(volumes) <= epsilon * rounding + exact)
    inside_out = checked & ~near_zero & (volumes < 0)
    folded = (
        winding.folded(inside_out, *_links(polyhedra, inside_out, checked))
        if inside_out.any()
        else inside_out
    )
    states = np.where(folded, ElementState.INVERTED, ElementState.VALID).astype(np.int8)
    states[near_zero] = np.where(volumes > exact, ElementState.THIN, ElementState.DEGENERATE)[near_zero]
    return PolyhedronIssues(states, ~closed, closed & (~consistent | inside_out) & ~folded)


def wrong_uses(polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The positions in `cell_faces.values` at which the cells in `rows` have the wrong sign."""
    found = (orient(polyhedra, points, part) for part in row_chunks(rows))
    return np.concatenate([each.positions[each.inward != polyhedra.inward[each.positions]] for each in found])


def row_chunks(rows: np.ndarray) -> Iterator[np.ndarray]:
    for start in steps(range(0, len(rows), _CHUNK)):
        yield rows[start : start + _CHUNK]


def polyhedron_sums(polyhedra: Polyhedra, points: np.ndarray) -> PolyhedronSums:
    chunks = spans(len(polyhedra), _CHUNK)
    if len(polyhedra) < COMPILED_FROM:
        parts = [_sums(polyhedra, points, np.arange(span.start, span.stop)) for span in steps(chunks)]
    else:
        from cgnsview.mesh.quality import kernels

        faces, cells = polyhedra.faces, polyhedra.cell_faces
        fixed = (points, face_matching.vertex_hashes(np.arange(len(points))), faces.offsets, faces.values)
        bounds = [cells.offsets[span.start : span.stop + 1] for span in chunks]
        sums = partial(kernels.polyhedron_sums, *fixed)
        parts = list(thread_map(lambda offsets: sums(offsets, cells.values, polyhedra.inward), bounds))
    return PolyhedronSums(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def face_vectors(
    polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray
) -> tuple[Ragged, np.ndarray, np.ndarray, np.ndarray]:
    """The cells' uses of faces, and for each use: its cell's first vertex, and the face's centre from there
    and area vector as stored."""
    uses, faces = polyhedra.cell_faces.positions(rows), polyhedra.faces
    first_faces = polyhedra.cell_faces.values[uses.values[uses.offsets[:-1]]]
    origins = np.repeat(points[faces.values[faces.offsets[first_faces]]], uses.sizes, axis=0)
    centres, areas = np.empty((2, len(origins), 3))
    with np.errstate(all="ignore"):
        for batch in polyhedra.faces_at(uses.values):
            centres[batch.rows], areas[batch.rows] = polygon_vectors(
                points[batch.nodes] - origins[batch.rows, None]
            )
    return uses, origins, centres, areas


def _sums(polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray) -> PolyhedronSums:
    uses, origins, centres, areas = face_vectors(polyhedra, points, rows)
    edges, turns = np.zeros((2, len(origins)), np.uint64)
    for batch in polyhedra.faces_at(uses.values):
        tails = face_matching.vertex_hashes(batch.nodes)
        heads = np.roll(tails, -1, axis=1)
        edges[batch.rows] = np.bitwise_xor.reduce(tails * heads * (tails != heads), axis=1)
        turns[batch.rows] = winding.windings(batch.nodes) * np.uint64(batch.nodes.shape[1] > 2)
    starts, inward = uses.offsets[:-1], polyhedra.inward[uses.values]
    with np.errstate(all="ignore"):
        cones = np.einsum("fx,fx->f", centres, areas) / 3
        return PolyhedronSums(
            np.bitwise_xor.reduceat(edges, starts) == 0,
            np.add.reduceat(np.where(inward, -turns, turns), starts) == 0,
            np.add.reduceat(np.where(inward, -cones, cones), starts),
            np.add.reduceat(abs(areas * origins).sum(axis=1) / 2, starts),
        )


def _closed_in_space(
    polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray, epsilon: float
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each cell is geometrically closed, as with hanging vertices, and has consistent signs."""
    uses, origins, centres, areas = face_vectors(polyhedra, points, rows)
    starts, inward = uses.offsets[:-1], orient(polyhedra, points, rows).inward
    areas[inward] *= -1
    with np.errstate(all="ignore"):
        sizes, reach = np.linalg.norm(areas, axis=1), np.linalg.norm(centres, axis=1)
        allowed = np.add.reduceat(1e-9 * sizes + 4 * epsilon * reach * abs(origins).max(axis=1), starts)
        no_gap = np.linalg.norm(np.add.reduceat(areas, starts), axis=1) <= allowed
        # This is the volume times I for a closed cell. It is singular for a tube, whose two gaps cancel.
        moments = np.add.reduceat(centres[:, :, None] * areas[:, None], starts)
        no_tube = np.linalg.det(moments) > 0.3 * (np.trace(moments, axis1=1, axis2=2) / 3) ** 3
    wrong = np.add.reduceat((inward != polyhedra.inward[uses.values]).astype(int), starts)
    return no_gap & no_tube, (wrong == 0) | (wrong == uses.sizes)


def _links(
    polyhedra: Polyhedra, chosen: np.ndarray, checked: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `winding.links`, by rows, for the faces of the `chosen` cells."""
    cells = polyhedra.cell_faces
    wanted = np.zeros(len(polyhedra.faces), bool)
    wanted[cells.values[np.repeat(chosen, cells.sizes)]] = True
    uses = polyhedra.uses_of(wanted)
    one, other = (uses[part] for part in face_matching.shared(cells.values[uses]))
    first, second = cells.rows_of(one), cells.rows_of(other)
    return (
        first,
        second,
        (polyhedra.inward[one] != polyhedra.inward[other]) & checked[first] & checked[second],
    )
