"""Recognises tetrahedra, pyramids, prisms and hexahedra among polyhedra, and puts their corners in order."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import ElementType, element_type
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.polyhedra import Polyhedra
from cgnsview.mesh.zones.winding import windings
from cgnsview.parallel.threads import thread_map
from cgnsview.tree.errors import EditError

# Each shape with its numbers of triangles and quadrilaterals, and the number of corners of its base.
_SHAPES = {"TETRA_4": (4, 0, 3), "PYRA_5": (4, 1, 4), "PENTA_6": (2, 3, 3), "HEXA_8": (0, 6, 4)}
_CHUNK = 1 << 14


def standard_cells(zone: UnstructuredZone) -> Iterator[tuple[ElementType, np.ndarray, np.ndarray]]:
    """Each type with its element numbers and corners. Raises `EditError` for a true polyhedron."""
    polyhedra = zone.polyhedra
    assert polyhedra
    uses = polyhedra.cell_faces
    sizes = polyhedra.faces.sizes[uses.values]
    triangles, quads = (np.add.reduceat(sizes == n, uses.offsets[:-1], dtype=np.int64) for n in (3, 4))
    recognised, found = np.zeros(len(polyhedra), bool), []
    for name, (triangle_count, quad_count, base_size) in _SHAPES.items():
        fits = (triangles == triangle_count) & (quads == quad_count) & (uses.sizes == triangles + quads)
        if len(rows := np.flatnonzero(fits)):
            kind, chunks = element_type(name), np.split(rows, range(_CHUNK, len(rows), _CHUNK))
            parts = list(thread_map(partial(_ordered, zone, polyhedra, kind, base_size), chunks))
            corners, recognised[rows], volumes, agreement = map(np.concatenate, zip(*parts, strict=True))
            # The file's signs decide where they are consistent, so that a folded cell stays visible.
            trusted = polyhedra.signed and (agreement * np.sign(volumes)).sum() > 0
            inverted = np.where(trusted & (agreement != 0), agreement, volumes) < 0
            corners[inverted] = corners[inverted][:, mirrored(kind)]
            found.append((kind, polyhedra.numbers[rows], corners))
    if len(others := np.flatnonzero(~recognised)):
        first = f"element {polyhedra.numbers[others[:1]][0]} is a polyhedron of {uses.sizes[others[0]]} faces"
        total = f" ({len(others):,} cells in all)" if len(others) > 1 else ""
        cause = f"{first} that is no tetrahedron, pyramid, prism or hexahedron{total}"
        raise EditError(cause, path=zone.path)
    yield from found


def _ordered(
    zone: UnstructuredZone, polyhedra: Polyhedra, kind: ElementType, base_size: int, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The corners, whether they give just the cell's faces, the signed volume, and what the signs say.

    The last is 1 if the file has all faces of this order outward, -1 if it has all inward, and otherwise 0.
    """
    positions = polyhedra.cell_faces.offsets[rows, None] + np.arange(len(kind.faces))
    faces = polyhedra.cell_faces.values[positions]
    starts = polyhedra.faces.offsets[faces]
    sizes = polyhedra.faces.offsets[faces + 1] - starts
    # Indexed [cell, face, corner]. A triangle repeats its last corner, which adds no edge.
    loops = polyhedra.faces.values[starts[..., None] + np.minimum(np.arange(4), sizes[..., None] - 1)]
    cells = np.arange(len(rows))
    base = loops[cells, (sizes == base_size).argmax(axis=1), :base_size]
    ends, following = loops.reshape(len(rows), -1), np.roll(loops, -1, axis=2).reshape(len(rows), -1)
    tails, heads = np.hstack([ends, following]), np.hstack([following, ends])
    leaves_base = np.logical_and.reduce([heads != corner[:, None] for corner in base.T])
    top = [
        heads[cells, (leaves_base & (tails == corner[:, None])).argmax(axis=1)]
        for corner in base.T[: kind.corner_count - base_size]
    ]
    corners = np.column_stack([base, *top])
    stored = windings(loops.reshape(-1, 4)).reshape(faces.shape)
    stored = np.sort(np.where(polyhedra.inward[positions], -stored, stored), axis=1)
    made = np.column_stack([windings(corners[:, face.corners]) for face in kind.faces])
    same_faces = (np.sort(np.minimum(made, -made)) == np.sort(np.minimum(stored, -stored))).all(axis=1)
    distinct = (np.diff(np.sort(corners)) != 0).all(axis=1)
    agreement = (np.sort(made) == stored).all(axis=1).astype(int) - (np.sort(-made) == stored).all(axis=1)
    return corners, same_faces & distinct, measures(kind, zone.points_at(corners)), agreement
