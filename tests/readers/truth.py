"""What a file holds, in the terms in which a reader reports it, and how an arrival falls short of that."""

import contextlib
from collections import Counter

import numpy as np

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.locate import find_donor, locate
from cgnsview.mesh.regions.point_sets import read_point_set
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from tests.readers.programs import Arrival

# gmsh converts these units to meters.
_METERS_IN_UNIT = (1, 0.01, 0.001, 0.3048, 0.0254)


def truth(root, reader):
    """What a faultless reader would report."""
    meshes = [load_zone(zone) for zone in zones(root)]
    # gmsh keeps only the vertices of elements.
    shown = [mesh for mesh in meshes if mesh.cell_count or reader != "gmsh"]
    points = [mesh.points() for mesh in shown if mesh.has_points and mesh.vertex_count]
    bounds = (
        [np.concatenate(points).min(0).tolist(), np.concatenate(points).max(0).tolist()] if points else None
    )
    return Arrival(
        cells=sum(mesh.cell_count for mesh in meshes),
        boundaries=_entries(root) if reader.startswith("cgns") else named_faces(root, reader),
        bounds=bounds,
        open_faces=sum(map(_open_faces, meshes)) if reader == "code_saturne" else None,
    )


def named_faces(root, reader):
    counts = Counter()
    for zone in zones(root):
        located = bc_faces(zone)
        for bc in bcs_of(zone):
            mesh, region = located[bc.path].zone, located[bc.path].region
            is_surface = reader == "gmsh" and views.base_dimensions(zone) == (2, 3)
            if region and region.location in (mesh.side_location, Location.CELL if is_surface else None):
                family = views.family_of(bc) if reader in ("gmsh", "code_saturne") else None
                counts[family or bc.node.name] += region.size
    return dict(+counts)


def _entries(root):
    counts = Counter()
    for zone in zones(root):
        for bc in bcs_of(zone):
            with contextlib.suppress(CgnsError):
                point_set = read_point_set(bc, views.index_dimension(zone))
                at_vertices = point_set.grid_location == "Vertex" and not point_set.of_elements
                counts[bc.node.name + " at vertices" * at_vertices] += point_set.size
    return dict(counts)


def _open_faces(mesh):
    """The faces that have one cell, and that no plain 1-to-1 interface joins to another."""
    if not mesh.has_points:
        return 0
    is_open = np.ones(len(mesh.boundary()), bool)
    for group in mesh.place.children("ZoneGridConnectivity_t"):
        for interface in group.children(*views.INTERFACE_LABELS):
            periodic = interface.find("GridConnectivityProperty/Periodic")
            if views.connectivity_type(interface) != "Abutting1to1" or periodic or not find_donor(interface):
                continue
            if region := locate(interface).region:
                rows = mesh.boundary_rows(sides_of(mesh, faces_spanned(mesh, region)))
                is_open[rows[rows >= 0]] = False
    return int(is_open.sum())


def shortfalls(arrived, expected, reader):
    """One line for each way in which the mesh did not arrive whole."""
    if arrived.refusal:
        return [arrived.refusal]
    found = []
    if arrived.cells != expected.cells:
        found.append(f"{arrived.cells} cells for {expected.cells}")
    elif expected.cells and not _same_bounds(arrived.bounds, expected.bounds, reader):
        found.append(f"the bounds {arrived.bounds} for {expected.bounds}")
    if arrived.open_faces != expected.open_faces:
        found.append(f"{arrived.open_faces} open faces for {expected.open_faces}")
    if arrived.misoriented_cells:
        found.append(f"{arrived.misoriented_cells} misoriented cells")
    found += [
        f"{name}: {arrived.boundaries.get(name, 0)} faces for {count}"
        for name, count in expected.boundaries.items()
        if arrived.boundaries.get(name, 0) != count
    ]
    return found


def _same_bounds(arrived, expected, reader):
    if arrived is None or expected is None:
        return reader.startswith("cgns") or arrived == expected
    size = np.abs(expected).max()
    # code_saturne leaves out the further nodes of quadratic cells, which may be the outermost.
    tolerance = size * (0.1 if reader == "code_saturne" else 1e-5)
    factors = _METERS_IN_UNIT if reader == "gmsh" else (1,)
    return any(np.allclose(np.divide(arrived, each), expected, rtol=0, atol=tolerance) for each in factors)
