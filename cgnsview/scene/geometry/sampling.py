"""Looks up a zone's scalar values at the vertices or faces of a drawn surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import batches_of, cells_of, sides_of, vertex_flags
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned
from cgnsview.mesh.zones.loading import Zone
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.slicing import Slice
from cgnsview.scene.style.colouring import ZoneValues
from cgnsview.tree.errors import CgnsError


@dataclass(frozen=True, eq=False)
class SampledValues:
    """A value for each surface point if `at_vertices`, or else for each face. NaN where not `known`."""

    at_vertices: bool
    values: np.ndarray
    known: np.ndarray


def require_matching_size(zone: Zone, values: ZoneValues) -> None:
    """Raise `CgnsError` unless there is one value for each vertex, cell or region entry."""
    if values.region is not None and not values.region.whole:
        count, noun = values.region.size, "entries"
    elif values.location is Location.VERTEX:
        count, noun = zone.vertex_count, "vertices"
    else:
        count, noun = zone.cell_count, "cells"
    if values.values.shape != (count,):
        raise CgnsError(f"there are {values.values.size:,} values for {count:,} {noun}", path=zone.path)


def region_to_draw(zone: Zone, values: ZoneValues) -> Region | None:
    """The region to draw for values on a part of a zone, or None for values on the whole zone."""
    region = values.region
    if region is None or region.whole:
        return None
    covered = faces_spanned(zone, region)
    if region.location is not Location.VERTEX or region.ids is None or covered is region:
        return covered
    # Every listed vertex must be shown: on faces or cells if those use all the vertices, or else as points.
    flags = vertex_flags(zone, region)
    if np.array_equal(vertex_flags(zone, covered), flags):
        return covered
    cells = Region(zone.path, Location.CELL, np.flatnonzero(zone.cells_using(flags, every=True)))
    return cells if np.array_equal(vertex_flags(zone, cells), flags) else region


def is_on_all_grid_planes(zone: Zone, values: ZoneValues) -> bool:
    """Whether the values are on all the I, J or K faces of a 3-D structured zone."""
    region = values.region
    on_faces = region is not None and region.location is Location.FACE and len(region.boxes) == 1
    return on_faces and len(values.values) > zone.cell_count


def vertex_ids(zone: Zone, region: Region) -> np.ndarray:
    """The 0-based vertex of each entry of a vertex region, or -1 for an invalid entry."""
    ids = np.full(region.size, -1)
    for batch in batches_of(zone, region):
        ids[batch.rows] = batch.nodes[:, 0]
    return ids


def sample(zone: Zone, skin: Skin, values: ZoneValues) -> SampledValues:
    at_vertices = values.location is Location.VERTEX
    region = None if values.region is None or values.region.whole else values.region
    if isinstance(skin, Slice) and at_vertices:
        return _sample_slice(zone, skin, values.values, region)
    if region is None:
        rows = skin.surface.vertices if at_vertices else skin.sides.cells
    elif at_vertices:
        rows = _positions(vertex_ids(zone, region), skin.surface.vertices)
    elif values.location is Location.CELL:
        rows = np.where(skin.sides.cells < 0, -1, _positions(cells_of(zone, region), skin.sides.cells))
    elif skin.region is region:
        rows = skin.entries
    else:
        keys = sides_of(zone, region).keys
        rows = np.where(skin.sides.cells < 0, -1, _positions(keys, skin.sides.keys))
        if is_on_all_grid_planes(zone, values):
            # An interior face that clipping exposes may be listed under the cell on its other side.
            rows = np.where(rows < 0, _positions(keys, zone.across(skin.sides).keys), rows)
    known = rows >= 0
    found = np.full(len(rows), np.nan)
    found[known] = values.values[rows[known]]
    return SampledValues(at_vertices, found, known)


def overlaid(samples: Sequence[SampledValues]) -> SampledValues:
    """The last of several samples of one skin, filled in from those before it at the same location."""
    result = samples[-1]
    for other in reversed(samples[:-1]):
        if other.at_vertices == result.at_vertices:
            values = np.where(result.known, result.values, other.values)
            result = SampledValues(result.at_vertices, values, result.known | other.known)
    return result


def _sample_slice(zone: Zone, cut: Slice, values: np.ndarray, region: Region | None) -> SampledValues:
    if region is None:
        found = cut.interpolated(lambda ids: values[ids][..., None].astype(float), 1)[:, 0]
        return SampledValues(True, found, np.ones(len(found), bool))
    listed = vertex_ids(zone, region)

    def lookup(ids: np.ndarray) -> np.ndarray:
        """The second column is NaN for a vertex without a value, and so for each point that needs it."""
        rows = _positions(listed, ids)
        return np.where(rows[..., None] >= 0, np.stack([values[rows], 0.0 * rows], axis=-1), np.nan)

    found, marks = cut.interpolated(lookup, 2).T
    return SampledValues(True, found, ~np.isnan(marks))


def _positions(among: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    order = np.argsort(among, kind="stable")
    rows = find_sorted(among[order], wanted)
    return np.append(order, -1)[rows]
