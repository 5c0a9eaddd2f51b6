"""Write the benchmark meshes: python -m tests.benchmarks.meshes FOLDER [--scale S] [--only NAME...]

The meshes are valid, with CGNSLibraryVersion 3.4 for Debian's cgnscheck. `scale` multiplies the cell count.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np

from cgnsview.document import Document
from cgnsview.elements.types import element_type
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.weighted_sum import weighted_sum

ENDS = [(axis, end) for axis in range(3) for end in (0, 1)]
BC_TYPES = ["BCInflow", "BCOutflow", "BCWall", "BCWall", "BCSymmetryPlane", "BCFarfield"]


def blocks(scale=1.0):
    """8 structured zones of 129³ vertices, with 1-to-1 interfaces."""
    return _tree(*_block_grid((2, 2, 2), _edge(128, scale)))


def stacked(scale=1.0):
    """3.3 GB: 64 structured zones of 129³ vertices. They are moved copies of one, to save memory here."""
    steps = np.linspace(0, 0.25, _edge(128, scale) + 1)
    x, y, z = np.ix_(steps, steps, steps)
    # The waves repeat from block to block.
    wave = 0.01 * np.sin(8 * np.pi * x) * np.cos(8 * np.pi * y)
    cube = build.grid(np.stack(np.broadcast_arrays(x + 0.01 * np.sin(8 * np.pi * z), y, z + wave), axis=-1))
    zones = []
    for index, zone in zip(np.ndindex(4, 4, 4), _block_grid((4, 4, 4), len(steps) - 1), strict=True):
        moved = [
            axis.replace(value=weighted_sum([(1.0, axis.data)], at / 4, axis.data))
            for axis, at in zip(cube.children, index, strict=True)
        ]
        zones.append(edits.put(zone, "/", cube.replace(children=moved)))
    return _tree(*zones)


def many(scale=1.0):
    """2,048 structured zones of 5³ vertices, with BCs and interfaces."""
    across = _edge(16, scale)
    return _tree(*_block_grid((across, across, max(1, round(2048 * scale / across**2))), 4))


def uneven(scale=1.0):
    """2,048 structured zones of 3³ to 18 × 18 × 10 vertices, no two of the same size."""
    across = _edge(16, scale)
    counts = (across, across, max(1, round(2048 * scale / across**2)))
    return _tree(*_block_grid(counts, 2, growth=1))


def tetrahedra(scale=1.0):
    """6 million TETRA_4, with no face elements."""
    size = _edge(100, scale)
    ids = _vertex_ids(size + 1)
    cells = _cells(ids, _six_tetrahedra(), 1).reshape(-1, 4)
    return _unstructured(ids, len(cells), build.section("Cells", "TETRA_4", cells), _vertex_bcs(ids))


def shuffled(scale=1.0):
    """16 million TETRA_4, with vertices and cells in random order. A scale of 3.75 gives 60 million."""
    ids = _shuffled_ids(_edge(139, scale) + 1)
    cells = _shuffled_rows(_cells(ids, _six_tetrahedra(), 1).reshape(-1, 4))
    return _unstructured(ids, len(cells), build.section("Cells", "TETRA_4", cells), _vertex_bcs(ids))


def mixed(scale=1.0):
    """2.6 million HEXA_8 and PENTA_6 in one MIXED section, with vertices and cells in random order."""
    size = _edge(120, scale)
    ids = _shuffled_ids(size + 1)
    corners = np.rint(element_type("HEXA_8").nodes).astype(int)
    hexahedra = _cells(ids[: size // 2 + 1], corners, 1)
    prisms = _cells(ids[size // 2 :], corners[[0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7]], 1).reshape(-1, 6)
    # Each row is a type code and the vertices, padded with zeros.
    rows = np.zeros((len(hexahedra) + len(prisms), 9), np.int32)
    rows[: len(hexahedra), 0], rows[: len(hexahedra), 1:] = element_type("HEXA_8").code, hexahedra
    rows[len(hexahedra) :, 0], rows[len(hexahedra) :, 1:7] = element_type("PENTA_6").code, prisms
    rows = _shuffled_rows(rows)
    offsets = np.append(0, np.count_nonzero(rows, axis=1).cumsum())
    section = build.section("Cells", "MIXED", rows[rows != 0], 1, offsets)
    return _unstructured(ids, len(rows), section, _vertex_bcs(ids))


def curved(scale=1.0):
    """97,336 curved HEXA_64."""
    ids = _vertex_ids(3 * _edge(46, scale) + 1)
    cells = _cells(ids, np.rint(3 * element_type("HEXA_64").nodes).astype(int), 3)
    return _unstructured(ids, len(cells), build.section("Cells", "HEXA_64", cells), _vertex_bcs(ids))


def polyhedra(scale=1.0):
    """2 million NGON_n and NFACE_n cells."""
    size = _edge(126, scale)
    ids = _vertex_ids(size + 1)
    faces, numbers, first = [], [], 1
    for axis in range(3):
        along, up = np.eye(3, dtype=int)[[(axis + 1) % 3, (axis + 2) % 3]]
        quads = _cells(ids, np.array([0 * up, along, along + up, up]), 1)
        numbers.append(np.arange(first, first + len(quads)).reshape(size + 1 - along - up, order="F"))
        # Boundary faces point outward.
        lowest = numbers[-1].take(0, axis).ravel() - first
        quads[lowest] = quads[lowest, ::-1]
        faces.append(quads)
        first += len(quads)
    columns = []
    for axis, end in ENDS:
        signed = numbers[axis].take(range(end, size + end), axis)
        np.moveaxis(signed, axis, 0)[1:] *= 1 if end else -1
        columns.append(signed.ravel(order="F"))
    bcs = [
        _bc(
            axis,
            end,
            build.location("FaceCenter"),
            build.point_list(numbers[axis].take(-end, axis).ravel("F")),
        )
        for axis, end in ENDS
    ]
    return _unstructured(
        ids,
        size**3,
        build.section("Faces", "NGON_n", np.concatenate(faces), 1, np.arange(first) * 4),
        build.section("Cells", "NFACE_n", np.stack(columns, axis=1), first, np.arange(size**3 + 1) * 6),
        build.zone_bc(*bcs),
    )


def huge(scale=1.0):
    """10 GB: the tetrahedra, with 42 solutions of five fields each."""
    root = tetrahedra(scale)
    values = MemoryArray(np.linspace(1, 2, 6 * _edge(100, scale) ** 3))
    fields = dict.fromkeys(("Density", "MomentumX", "MomentumY", "MomentumZ", "Pressure"), values)
    for step in range(42):
        root = edits.insert(root, "/Base/Zone", build.solution(f"Flow{step}", "CellCenter", **fields))
    return root


MESHES = {make.__name__: make for make in (blocks, tetrahedra, shuffled, mixed, polyhedra, many, curved)}
LARGE_MESHES = {"uneven": uneven, "huge": huge, "stacked": stacked}


def write(name, folder, scale=1.0):
    """The path of a mesh, which is made only if it is not there yet."""
    path = Path(folder) / (f"{name}.cgns" if scale == 1 else f"{name}-{scale:g}.cgns")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with Document((MESHES | LARGE_MESHES)[name](scale)) as document:
            document.save(path)
    return path


def _edge(cells, scale):
    return max(1, round(cells * scale ** (1 / 3)))


def _tree(*zones):
    return build.tree(build.base("Base", 3, 3, build.data_class(), build.units(), *zones), version=3.4)


def _bent(x, y, z):
    """The unit cube, gently waved so that no cell is flat."""
    wave = 0.04 * np.sin(2 * np.pi * x) * np.cos(2 * np.pi * y)
    return np.stack(np.broadcast_arrays(x + 0.04 * np.sin(2 * np.pi * z), y + 0.1 * x * z, z + wave), axis=-1)


def _vertex_ids(size):
    return np.arange(1, size**3 + 1, dtype=np.int32).reshape((size,) * 3, order="F")


def _shuffled_ids(size):
    return _shuffled_rows(_vertex_ids(size).ravel()).reshape((size,) * 3)


def _shuffled_rows(rows):
    return rows[np.random.default_rng(0).permutation(len(rows))]


def _six_tetrahedra():
    """The steps to the corners of six tetrahedra round a cube's diagonal, one for each order of the axes."""
    paths = []
    for order in itertools.permutations(range(3)):
        path = np.vstack([[0, 0, 0], np.eye(3, dtype=int)[list(order)].cumsum(axis=0)])
        paths.append(path if np.linalg.det(path[1:]) > 0 else path[[0, 2, 1, 3]])
    return np.concatenate(paths)


def _cells(ids, steps, stride):
    """For each cell of a lattice, the ids that lie these `steps` from its lowest corner."""
    stops = np.array(ids.shape) - steps.max(axis=0)
    views = (
        ids[tuple(slice(at, at + stop, stride) for at, stop in zip(step, stops, strict=True))]
        for step in steps
    )
    return np.stack([view.ravel(order="F") for view in views], axis=1)


def _unstructured(ids, cell_count, *children):
    steps = np.linspace(0, 1, len(ids))
    points = np.empty((ids.size, 3))
    points[ids - 1] = _bent(*np.ix_(steps, steps, steps))
    return _tree(build.unstructured_zone("Zone", points, cell_count, *children))


def _end_name(axis, end):
    return "IJK"[axis] + ("min", "max")[end]


def _bc(axis, end, *children):
    return build.bc(_end_name(axis, end), BC_TYPES[2 * axis + end], *children)


def _vertex_bcs(ids):
    return build.zone_bc(*(_bc(a, end, build.point_list(ids.take(-end, a).ravel("F"))) for a, end in ENDS))


def _block_grid(counts, cells, growth=0):
    """Along each axis, a block has `growth` more cells than the block before it."""

    def name(index):
        return "Block_" + "_".join(map(str, index))

    def shape(index):
        return [cells + 1 + growth * at for at in index]

    def face(index, axis, end):
        begin, stop = [1] * 3, shape(index)
        begin[axis] = stop[axis] = stop[axis] if end else 1
        return begin, stop

    for index in np.ndindex(*counts):
        bcs, joins = [], []
        for axis, end in ENDS:
            beside = list(index)
            beside[axis] += 2 * end - 1
            if 0 <= beside[axis] < counts[axis]:
                ranges = face(index, axis, end), face(beside, axis, 1 - end)
                joins.append(build.one_to_one(_end_name(axis, end), name(beside), *ranges, [1, 2, 3]))
            else:
                bcs.append(_bc(axis, end, build.point_range(*face(index, axis, end))))
        sizes = zip(shape(index), index, strict=True)
        steps = [(np.arange(size) + at * (size - 1)) / ((size - 1) * max(counts)) for size, at in sizes]
        groups = [
            group(*members)
            for group, members in ((build.zone_bc, bcs), (build.connectivity, joins))
            if members
        ]
        yield build.structured_zone(name(index), _bent(*np.ix_(*steps)), *groups)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--only", nargs="+", choices=[*MESHES, *LARGE_MESHES], default=list(MESHES))
    arguments = parser.parse_args()
    for mesh in arguments.only:
        written = write(mesh, arguments.folder, arguments.scale)
        print(f"{written}: {written.stat().st_size / 1e6:,.0f} MB")
