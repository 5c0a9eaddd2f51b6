"""Lists the BCs of a file with their types, families, face counts and areas."""

from dataclasses import dataclass

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.elements.types import element_type
from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import batches_of
from cgnsview.mesh.zones.loading import Zone, zones
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps


@dataclass(frozen=True)
class BcSummary:
    """One BC. `zone` is a path, and `type` is the type that holds through the family.

    In 2-D, `faces` counts edges and `area` is their length. A BC on cells, points or (in 3-D) edges has no
    faces, except that the cells of a surface in space count as faces. Both are None if the BC cannot be
    located in full; `problem` then says why.
    """

    path: str
    zone: str
    name: str
    type: str
    family: str | None
    faces: int | None
    area: float | None
    problem: str = ""


def list_bcs(root: Node) -> list[BcSummary]:
    """Every BC of the file, in stored order. A faulty BC or zone raises no error."""
    return [summary for zone in steps(zones(root)) for summary in list_zone_bcs(zone)]


def list_zone_bcs(zone: Place) -> list[BcSummary]:
    try:
        sizes, problems = _measured(zone)
    except CgnsError as error:
        sizes, problems = {}, {bc.path: error.cause for bc in bcs_of(zone)}
    return [
        BcSummary(
            bc.path,
            zone.path,
            bc.node.name,
            views.bc_type(bc),
            views.family_of(bc),
            sizes[bc.path][0] if bc.path in sizes else None,
            sizes[bc.path][1] if bc.path in sizes else None,
            problems.get(bc.path, ""),
        )
        for bc in bcs_of(zone)
    ]


def _measured(zone: Place) -> tuple[dict[str, tuple[int, float | None]], dict[str, str]]:
    sizes: dict[str, tuple[int, float | None]] = {}
    problems = {}
    for path, located in bc_faces(zone).items():
        if lost := [issue for issue in located.issues if issue.lost]:
            problems[path] = lost[0].message
        elif located.zone is None or located.region is None:
            sizes[path] = 0, 0.0
        else:
            sizes[path] = _size_of(located.zone, located.region)
    return sizes, problems


def _size_of(zone: Zone, region: Region) -> tuple[int, float | None]:
    dimension = zone.cell_dimension - 1
    if region.location is Location.CELL:
        if zone.cell_dimension != 2 or not np.ptp(zone.points()[:, 2]):
            return 0, 0.0
        dimension = 2
    batches = [batch for batch in batches_of(zone, region) if batch.dimension == dimension]
    with np.errstate(all="ignore"):
        area = float(sum(_areas(zone, batch).sum() for batch in batches))
    return sum(len(batch.rows) for batch in batches), area if np.isfinite(area) else None


def _areas(zone: Zone, batch: ElementBatch) -> np.ndarray:
    points = zone.points_at(batch.nodes)
    if batch.type is None and batch.nodes.shape[1] != 4:
        return np.linalg.norm(polygon_vectors(points)[1], axis=1)
    # A warped polygon of four corners has the same area as the QUAD_4 that it may have been.
    return abs(measures(batch.type or element_type("QUAD_4"), points))
