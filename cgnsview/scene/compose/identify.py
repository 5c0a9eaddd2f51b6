"""Translates a picked triangle, line or point into its CGNS node, cell and vertex."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.edits.new_bc import face_numbers
from cgnsview.mesh.regions.entries import cells_of, sides_of, vertex_flags
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import describe
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.compose.painting import PickSource
from cgnsview.scene.geometry import patches
from cgnsview.scene.geometry.patch_outline import face_outline
from cgnsview.scene.geometry.sampling import sample, vertex_ids
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.slicing import Slice
from cgnsview.scene.geometry.tessellation import Tessellation
from cgnsview.scene.render.picking import PickHit
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class Pick:
    # The node to select: the BC, interface or section at the picked point, or else the zone.
    path: str
    zone: str
    # The 0-based indices of the cell and of its side, if any, and of the nearest vertex.
    cell: int | None
    side: int | None
    vertex: int
    # The picked point in the file's coordinates, and the same point with its zone's exploded-view offset.
    position: np.ndarray
    drawn_at: np.ndarray
    # The value that colours the mesh, at the cell, the face or the nearest vertex.
    value: float | None
    text: str
    # The edges of the picked face.
    outline: Sequence[Tessellation] = ()


def identify(drawing: Drawing, hit: PickHit) -> Pick | None:
    source, tessellation = hit.part.source, hit.part.tessellation
    if source.zone >= len(drawing.places):
        return None
    assert (
        isinstance(source, PickSource) and tessellation.faces is not None and tessellation.nodes is not None
    )
    zone, skin = drawing.zone_at(drawing.places[source.zone].path), source.skin
    face = int(tessellation.faces[hit.item])
    block, row = skin.locate(face)
    position = hit.position - (0 if hit.part.offset is None else hit.part.offset)
    nodes = tessellation.nodes[hit.item]
    node = int(nodes[np.linalg.norm(skin.surface.points[nodes] - position, axis=1).argmin()])
    vertex, cell, side = int(skin.surface.vertices[node]), int(block.cells[row]), int(block.sides[row])
    point = skin.surface.points[node]
    if isinstance(skin, Slice):
        # The points of a slice are not vertices.
        vertices = _vertices_of_cell(zone, cell)
        points = zone.points_at(vertices)
        nearest = np.linalg.norm(points - position, axis=1).argmin()
        vertex, point = int(vertices[nearest]), points[nearest]
    place = _owner(drawing, source, zone, face)
    words = [zone.place.node.name]
    if place.path != zone.path:
        words.append(place.node.name)
    words.append(describe(zone, block, row, skin.surface))
    if block.dimension or cell >= 0:
        words.append(f"nearest {zone.describe_vertex(vertex)}")
    words[-1] += f" at ({', '.join(f'{part + 0:.6g}' for part in point)})"
    value = _value(drawing, source, zone, face, node, vertex)
    if value is not None and drawing.view.colouring:
        words.append(f"{drawing.view.colouring.scale.title or 'value'} = {value:.7g}")
    indices = (cell if cell >= 0 else None), (side if side >= 0 else None), vertex
    of_cell = isinstance(skin, Slice)
    faces = skin.sides.cells[tessellation.faces] == cell if of_cell else tessellation.faces == face
    outline = face_outline(tessellation.subset(faces))
    return Pick(place.path, zone.path, *indices, position, hit.position, value, "  ·  ".join(words), outline)


def _vertices_of_cell(zone: Zone, cell: int) -> np.ndarray:
    if batches := zone.cells_at(np.array([cell])):
        return batches[0].nodes[0]
    assert isinstance(zone, UnstructuredZone) and zone.polyhedra
    faces = zone.polyhedra.cell_faces.take(zone.polyhedra.cells.find(np.array([cell])))
    return np.unique(zone.polyhedra.faces.take(faces.values).values)


def _owner(drawing: Drawing, source: PickSource, zone: Zone, face: int) -> Place:
    if isinstance(source.skin, Slice):
        return zone.place
    if geometry := drawing.geometries.get(source.zone):
        owners = [owner for owner, skin in geometry.extras if skin is source.skin]
        owners += [geometry.owners[face]] if source.skin is geometry.skin else []
        if owners and owners[0] >= 0:
            return geometry.patches[owners[0]]
    candidates = (
        place
        for place in _candidates(zone)
        if any(_contains_face(zone, r, source.skin, face) for r in regions_of(place))
    )
    return next(candidates, None) or _section(zone, source.skin, face) or zone.place


def _candidates(zone: Zone) -> Iterator[Place]:
    yield from patches.interfaces_of(zone.place)
    yield from patches.bcs_of(zone.place)
    for group in zone.place.children("ZoneGridConnectivity_t"):
        yield from group.children("OversetHoles_t", "GridConnectivity_t")


def _contains_face(zone: Zone, region: Region, skin: Skin, face: int) -> bool:
    block, row = skin.locate(face)
    if region.location is Location.VERTEX:
        return bool(vertex_flags(zone, region)[skin.surface.vertices[block.nodes[row]]].all())
    if region.location is Location.CELL:
        # A BC on all cells, as gmsh writes, is less informative than the section.
        return (
            region.size < zone.cell_count
            and block.cells[row] >= 0
            and block.cells[row] in cells_of(zone, region)
        )
    return block.sides[row] >= 0 and skin.sides[face : face + 1].keys[0] in sides_of(zone, region).keys


def _section(zone: Zone, skin: Skin, face: int) -> Place | None:
    """The section of the face element at this face, or else the section of its cell."""
    if not isinstance(zone, UnstructuredZone):
        return None
    block, row = skin.locate(face)
    number = int(block.numbers[row])
    if not number and block.cells[row] >= 0:
        number = int(
            face_numbers(zone, skin.sides[face : face + 1])[0]
            or zone.numbers_of(block.cells[row : row + 1])[0]
        )
    section = zone.section_of(number)
    return zone.place.child(section.name) if section else None


def _value(
    drawing: Drawing, source: PickSource, zone: Zone, face: int, node: int, vertex: int
) -> float | None:
    for values in reversed(drawing.values.get(source.zone, ())):
        if isinstance(source.skin, Slice) and values.location is Location.VERTEX:
            rows = np.array([vertex])
            if values.region and not values.region.whole:
                rows = np.flatnonzero(vertex_ids(zone, values.region) == vertex)
            if len(rows):
                return float(values.values[rows[0]])
            continue
        sampled = sample(zone, source.skin, values)
        if sampled.known[row := node if sampled.at_vertices else face]:
            return float(sampled.values[row])
    return None
