"""Exports surfaces as VTK PolyData (.vtp): merged points, outward normals and double precision."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.solutions.field_values import FieldValues
from cgnsview.mesh.zones.loading import Zone
from cgnsview.scene.compose.fields import components_of
from cgnsview.scene.export.welding import WeldedSurface
from cgnsview.scene.geometry.budget import segments_for
from cgnsview.scene.geometry.sampling import region_to_draw, sample
from cgnsview.scene.geometry.skin import Skin
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

# Values by the name of their field, and then by the path of their zone.
Fields = Mapping[str, Mapping[str, Sequence[FieldValues]]]


def outward_skins(zone: Zone, region: Region) -> list[Skin]:
    """A region's surfaces. Face elements are replaced by the faces of their cells, which point outward."""
    regions = [region]
    if region.numbers is not None and region.location is Location.FACE and zone.cell_dimension == 3:
        sides = sides_of(zone, region)
        on_cells = sides.cells >= 0
        regions = [Region(zone.path, Location.FACE, sides=sides[on_cells])]
        regions.append(replace(region, numbers=region.numbers[~on_cells]))
    return [skin for skin in (Skin(surface_of(zone, part)) for part in regions) if skin.size]


def poly_data(skins: Sequence[tuple[Zone, Skin]], segments: int | None, fields: Fields) -> vtkPolyData:
    """Each field becomes point or cell data under its name, with NaN where it has no value."""
    segment_count = segments_for(sum(skin.curved_faces for _, skin in skins), segments)
    if segments and segment_count < segments:
        raise CgnsError(f"there is memory for only {segment_count} subdivisions")
    welded = [
        WeldedSurface(zone, skin, segment_count, split_warped=(segments or 1) > 1) for zone, skin in skins
    ]
    starts = np.cumsum([0, *(len(part.kept) for part in welded)])
    data, points = vtkPolyData(), vtkPoints()
    points.SetData(
        numpy_to_vtk(np.concatenate([part.at_points(part.skin.surface.points) for part in welded]))
    )
    data.SetPoints(points)
    # VTK numbers the cells in this order: vertices, lines, polygons.
    ordered = [
        (index, cells)
        for size in range(3)
        for index, part in enumerate(welded)
        for cells in part.cells
        if cells.dimension == size
    ]
    for dimension, set_cells in enumerate((data.SetVerts, data.SetLines, data.SetPolys)):
        if alike := [
            cells.points + starts[index] for index, cells in ordered if cells.dimension == dimension
        ]:
            set_cells(cell_array(list(map(as_ragged, alike))))
    for name, found in fields.items():
        all_values = [placed for zone_values in found.values() for placed in zone_values]
        width = 3 if any(len(placed.components) > 1 for placed in all_values) else 1
        for at_vertices in {placed.location is Location.VERTEX for placed in all_values}:
            samples = [
                _samples(zone, skin, found.get(zone.path, ()), at_vertices, width) for zone, skin in skins
            ]
            if at_vertices:
                values = [
                    part.at_points(zone_values) for part, zone_values in zip(welded, samples, strict=True)
                ]
            else:
                values = [samples[index][cells.faces] for index, cells in ordered]
            array = numpy_to_vtk(np.concatenate(values))
            array.SetName(printable(name))
            (data.GetPointData() if at_vertices else data.GetCellData()).AddArray(array)
    return data


def reaches(found: Mapping[str, Sequence[FieldValues]], skins: Sequence[tuple[Zone, Skin]]) -> bool:
    """Whether any of a field's values lie on the given surfaces."""
    return any(
        sample(zone, skin, components_of(placed)[0]).known.any()
        for zone, skin in skins
        for placed in found.get(zone.path, ())
    )


def field_skins(zone: Zone, found: Sequence[FieldValues]) -> list[Skin]:
    """The surfaces that carry a field's values, for values that cover only a part of the zone."""
    extents = filter(None, (region_to_draw(zone, components_of(placed)[0]) for placed in found))
    return [
        skin for skin in (Skin(surface_of(zone, region), region=region) for region in extents) if skin.size
    ]


def vtp_text(data: vtkPolyData) -> bytes:
    """The contents of a .vtp file. The caller writes the file, because Python reports I/O errors clearly."""
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString().encode()


def _samples(
    zone: Zone, skin: Skin, found: Sequence[FieldValues], at_vertices: bool, width: int
) -> np.ndarray:
    """The field's components, with a row for each point or face of the skin."""
    merged = np.full((len(skin.surface.points) if at_vertices else skin.size, width), np.nan)
    for placed in reversed(found):
        if (placed.location is Location.VERTEX) == at_vertices:
            parts = [sample(zone, skin, values) for values in components_of(placed)]
            known = parts[0].known
            merged[known] = 0
            merged[known, : len(parts)] = np.column_stack([part.values[known] for part in parts])
    return merged


def as_ragged(cells: np.ndarray) -> Ragged:
    return Ragged(np.arange(len(cells) + 1) * cells.shape[1], cells.ravel())


def cell_array(parts: list[Ragged]) -> vtkCellArray:
    lists, array = Ragged.joined(parts), vtkCellArray()
    array.SetData(*(numpy_to_vtk(np.asarray(values, np.int64)) for values in (lists.offsets, lists.values)))
    return array
