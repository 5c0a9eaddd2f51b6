"""Reads one file with gmsh, VTK or a CGNS library, and writes what arrived as JSON.

    python child.py READER FILE RESULT [LIBRARY]

These readers crash on some files, so `programs.py` runs this as a script. It imports nothing of cgnsview.
"""

import ctypes
import json
import sys
from collections import Counter
from ctypes import byref, c_char_p, c_int, create_string_buffer
from pathlib import Path

import numpy as np

_MIXED, _NGON, _NFACE = 20, 22, 23
_STRUCTURED, _VERTEX, _REAL_DOUBLE = 2, 2, 4
_ELEMENT_SETS = (6, 7)  # ElementRange and ElementList
_RANGE_TYPES = (4, 6)  # PointRange and ElementRange


class Refused(Exception):
    pass


def _bounds(point_sets):
    point_sets = [points for points in point_sets if len(points)]
    if not point_sets:
        return None
    points = np.concatenate(point_sets).astype(float)
    return [points.min(axis=0).tolist(), points.max(axis=0).tolist()]


def read_with_gmsh(path):
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.open(path)
    except Exception as error:
        raise Refused(str(error)) from error
    counts = {
        entity: sum(map(len, gmsh.model.mesh.getElements(*entity)[1])) for entity in gmsh.model.getEntities()
    }
    by_dimension, boundaries = Counter(), Counter()
    for (dimension, _), count in counts.items():
        by_dimension[dimension] += count
    highest = max(+by_dimension, default=0)
    for (dimension, tag), count in counts.items():
        # The BCs of a surface mesh may name its cells.
        if dimension == highest - 1 or dimension == highest == 2:
            boundaries[gmsh.model.getEntityName(dimension, tag)] += count
    boundaries.pop("", None)
    points = gmsh.model.mesh.getNodes()[1].reshape(-1, 3)
    return {"cells": by_dimension[highest], "boundaries": boundaries, "bounds": _bounds([points])}


def read_with_vtk(path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOCGNSReader import vtkCGNSReader

    reader = vtkCGNSReader()
    reader.SetFileName(path)
    reader.UpdateInformation()
    reader.EnableAllBases()
    reader.EnableAllFamilies()
    reader.SetLoadBndPatch(True)
    reader.Update()
    cells, boundaries, point_sets = 0, Counter(), []
    for names, grid in _leaves(reader.GetOutput(), ()):
        count = grid.GetNumberOfCells()
        if count and grid.IsA("vtkUnstructuredGrid"):
            # An element type that the reader does not know becomes an empty cell.
            count = int(np.count_nonzero(vtk_to_numpy(grid.GetCellTypes())))
        if len(names) > 3 and names[2] == "Patches":
            boundaries[names[3]] += count
        elif len(names) == 2 or names[2] == "Internal":
            cells += count
            if grid.GetNumberOfPoints():
                point_sets.append(np.reshape(grid.GetBounds(), (3, 2)).T)
    return {"cells": cells, "boundaries": boundaries, "bounds": _bounds(point_sets)}


def _leaves(block, names):
    if block is None:
        return
    if not block.IsA("vtkMultiBlockDataSet"):
        yield names, block
        return
    for index in range(block.GetNumberOfBlocks()):
        name = block.GetMetaData(index).Get(block.NAME()) or ""
        yield from _leaves(block.GetBlock(index), (*names, name))


class Library:
    """The calls with which a solver reads a mesh. A boundary is counted by the entries of its point set."""

    def __init__(self, path):
        self._library = ctypes.CDLL(path)
        self._prefix = "vtkcgns_" if hasattr(self._library, "vtkcgns_cg_open") else ""
        self._index_type = np.int32

    def _function(self, name):
        return getattr(self._library, f"{self._prefix}cg_{name}")

    def call(self, name, *arguments):
        pointers = [
            each.ctypes.data_as(ctypes.c_void_p) if isinstance(each, np.ndarray) else each
            for each in arguments
        ]
        if self._function(name)(*pointers):
            self._function("get_error").restype = c_char_p
            raise Refused(f"cg_{name}: {self._function('get_error')().decode(errors='replace')}")

    def number(self, name, *arguments):
        result = c_int()
        self.call(name, *arguments, byref(result))
        return result.value

    def _each(self, name, *parent):
        return [(*parent, number + 1) for number in range(self.number(name, *parent))]

    def _indices(self, count):
        return np.full(count, -1, self._index_type)

    def read(self, path):
        file = self.number("open", path.encode(), 0)
        cells, boundaries, point_sets = 0, Counter(), []
        for base in self._each("nbases", file):
            for zone in self._each("nzones", *base):
                dimension = self.number("index_dim", *zone)
                sizes = self._zone_sizes(zone, dimension)
                point_sets.append(self._points(zone, sizes[:dimension]))
                if self.number("zone_type", *zone) == _STRUCTURED:
                    # A block with one plane of vertices is a surface.
                    cells += int(np.prod(np.maximum(sizes[:dimension] - 1, 1)))
                else:
                    cells += self._cell_count(zone, int(sizes[1]))
                for bc in self._each("nbocos", *zone):
                    boundaries.update(self._entries(bc, dimension))
        return {"cells": cells, "boundaries": boundaries, "bounds": _bounds(point_sets)}

    def _zone_sizes(self, zone, dimension):
        # The library does not tell the width of cgsize_t, but it shows in how much is written.
        sizes = np.full(18, -1, np.int32)
        self.call("zone_read", *zone, create_string_buffer(33), sizes)
        self._index_type = np.int32 if sizes[3 * dimension] == -1 else np.int64
        return sizes.view(self._index_type)

    def _points(self, zone, shape):
        points = np.zeros((3, int(np.prod(shape))))
        for array in self._each("ncoords", *zone):
            name = create_string_buffer(33)
            self.call("coord_info", *array, byref(c_int()), name)
            if name.value not in (b"CoordinateX", b"CoordinateY", b"CoordinateZ"):
                return np.empty((0, 3))
            column = points[b"XYZ".index(name.value[-1])]
            self.call("coord_read", *zone, name, _REAL_DOUBLE, np.ones_like(shape), shape, column)
        return points.T

    def _cell_count(self, zone, declared):
        counts, types = Counter(), set()
        for section in self._each("nsections", *zone):
            for code, count in zip(*np.unique(self._type_codes(section), return_counts=True), strict=True):
                counts[self._dimension(int(code))] += int(count)
                types.add(code)
        # Without NFACE_n, polyhedra exist only as the parents of their faces.
        if _NGON in types and 3 not in counts and self.number("cell_dim", *zone[:2]) == 3:
            return declared
        return counts[max(counts, default=0)]

    def _dimension(self, code):
        self._function("ElementTypeName").restype = c_char_p
        shape = self._function("ElementTypeName")(code).decode().partition("_")[0]
        return {"NODE": 0, "BAR": 1, "TRI": 2, "QUAD": 2, "NGON": 2}.get(shape, 3)

    def _type_codes(self, section):
        code, first, last, size = c_int(), self._indices(1), self._indices(1), self._indices(1)
        name, unused = create_string_buffer(33), byref(c_int())
        self.call("section_read", *section, name, byref(code), first, last, unused, unused)
        self.call("ElementDataSize", *section, size)
        count, values = int(last[0] - first[0] + 1), self._indices(size[0])
        if code.value not in (_MIXED, _NGON, _NFACE):
            self.call("elements_read", *section, values, None)
            if len(values) != count * self.number("npe", code):
                raise Refused(f"{name.value.decode()} has the wrong length")
            return np.full(count, code.value)
        offsets = self._indices(count + 1)
        self.call("poly_elements_read", *section, values, offsets, None)
        if offsets[0] != 0 or (np.diff(offsets) <= 0).any() or offsets[-1] > len(values):
            raise Refused(f"{name.value.decode()} came without usable offsets")
        return values[offsets[:-1]] if code.value == _MIXED else np.full(count, code.value)

    def _entries(self, bc, dimension):
        name, kind, count, unused = create_string_buffer(33), c_int(), self._indices(1), self._indices(4)
        self.call("boco_info", *bc, name, unused, byref(kind), count, unused, unused, unused, unused)
        indices = self._indices((count[0], dimension))
        self.call("boco_read", *bc, indices, None)
        size = np.prod(abs(indices[1] - indices[0]) + 1) if kind.value in _RANGE_TYPES else len(indices)
        location = self.number("boco_gridlocation_read", *bc)
        at_vertices = location == _VERTEX and kind.value not in _ELEMENT_SETS
        return {name.value.decode(errors="replace") + " at vertices" * at_vertices: int(size)}


def main(reader, path, result, library=None):
    read = {"gmsh": read_with_gmsh, "paraview": read_with_vtk}.get(reader) or Library(library).read
    try:
        arrival = read(path)
    except Refused as error:
        arrival = {"refusal": str(error)}
    Path(result).write_text(json.dumps(arrival))


if __name__ == "__main__":
    main(*sys.argv[1:])
