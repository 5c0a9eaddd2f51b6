"""Estimates the memory needed for drawing, and limits the subdivision of curved faces to fit."""

import ctypes
import math
import os
import sys
from functools import cache
from pathlib import Path

from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.sids import views

# Bytes per point of a drawn face, with its triangles: in the tessellation, the batch and the graphics driver.
POINT_BYTES = 110
_MEMORY_FRACTION = 0.6
_TARGET_QUADS = 130_000
_DEFAULT_SEGMENTS = 12


@cache
def memory_limit() -> int:
    """The bytes that drawing may use. It depends on installed memory, not free memory, so it is stable."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return int(_MEMORY_FRACTION * (kilobytes.value << 10 if known else 8 << 30))
    import resource

    limits = [
        os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"),
        resource.getrlimit(resource.RLIMIT_AS)[0],
    ]
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (text := container.read_text().strip()).isdigit():
        limits.append(int(text))
    return int(_MEMORY_FRACTION * min(limit for limit in limits if limit > 0))


def bytes_to_draw(zone: Zone) -> int:
    """Estimate the memory needed to draw a zone, without reading any large array."""
    if isinstance(zone, StructuredZone):
        cells = zone.cell_shape
        faces = (
            sum(2 * zone.cell_count // size for size in cells)
            if zone.cell_dimension == 3
            else zone.cell_count
        )
        return 4 * POINT_BYTES * faces
    arrays = (child.data for section in zone.place.node.labelled("Elements_t") for child in section.children)
    stored = sum(array.nbytes for array in arrays if array is not None)
    vertices = zone.vertex_count
    solid = stored and (views.base_dimensions(zone.place) or (3,))[0] == 3
    return int(
        3 * stored + 32 * vertices + 6 * POINT_BYTES * (6 * vertices ** (2 / 3) if solid else vertices)
    )


def segments_for(curved_faces: int, wanted: int | None) -> int:
    """Segments per curved edge: `wanted` as far as memory allows, or by default a count that draws fast."""
    if not curved_faces:
        return wanted or _DEFAULT_SEGMENTS
    if wanted is None:
        return min(_DEFAULT_SEGMENTS, max(2, math.isqrt(_TARGET_QUADS // curved_faces)))
    return max(1, min(wanted, math.isqrt(memory_limit() // (POINT_BYTES * curved_faces)) - 1))
