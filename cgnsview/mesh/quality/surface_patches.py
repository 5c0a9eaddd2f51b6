"""Finds the patches of a surface that face the opposite way to the patches that they touch.

A patch is a structured zone, or a connected part of an unstructured zone. No interface is needed.
"""

from dataclasses import dataclass

import numpy as np

from cgnsview.elements.types import MIXED, NFACE_n, NGON_n
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.quality.cells import area_vectors
from cgnsview.mesh.quality.surface_orientation import in_one_plane, surfaces_among, touching
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones import winding
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone
from cgnsview.mesh.zones.sections import DIMENSIONS
from cgnsview.sids import views
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class OpposedCells:
    """The `cells` of `zone` that face the other way than the patch in the zone named `neighbour`."""

    zone: Zone
    cells: np.ndarray
    neighbour: str


def possible_surfaces(base: Place) -> list[Place]:
    """The zones of a base in 3-D space that may have 2-D cells, judged without reading any large array."""
    cell_dimension, physical_dimension = views.base_dimensions(base) or (0, 0)

    def may_be_surface(zone: Place) -> bool:
        if views.zone_type(zone) == "Structured":
            sizes = views.zone_sizes(zone)
            return sizes is not None and np.count_nonzero(sizes[:, 0] > 1) == 2
        codes = [code for node in zone.node.labelled("Elements_t") for code in views.integers(node)[:1]]
        # MIXED, and polygons with parents, may hold cells of the base's dimension.
        unclear = (MIXED, NGON_n)
        known = [code for code in codes if 0 <= code < len(DIMENSIONS)]
        return (
            max((cell_dimension if code in unclear else DIMENSIONS[code] for code in known), default=0) == 2
        )

    return list(filter(may_be_surface, base.children("Zone_t"))) if physical_dimension == 3 else []


def opposed_patches(places: list[Place]) -> list[OpposedCells]:
    """In the x-y plane, the patches that face -z. Elsewhere, the fewest patches, then the fewest cells."""
    zones = list(filter(_has_one_orientation, surfaces_among(places)))
    count, labels = 0, {}
    for zone in zones:
        labels[zone] = count + _patch_of_each_cell(zone)
        count = int(labels[zone].max()) + 1
    if count < 2:
        return []
    one, other, agree = touching(labels)
    if agree.all():
        return []
    every_label = np.concatenate(list(labels.values()))
    if in_one_plane(zones):
        weights = np.sign(np.bincount(every_label, np.concatenate([area_vectors(z)[:, 2] for z in zones])))
    else:
        weights = 1 + np.bincount(every_label) / (len(every_label) + 1)
    own, opposite = winding.orientation_classes(count, one, other, agree)
    # Patches without a disagreeing neighbour in their surface have nothing to be compared with.
    contested = np.bincount(own, minlength=2 * count)[opposite] > 0
    totals = np.bincount(own, weights, 2 * count)
    ties = np.isclose(totals[own], totals[opposite], rtol=1e-12, atol=0)
    opposed = contested & np.where(ties, own > opposite, totals[own] < totals[opposite])
    # For each class of patches, one that touches it and faces the other way.
    neighbours = np.zeros(2 * count, int)
    neighbours[own[one[~agree]]] = other[~agree]
    ends = [int(each.max()) for each in labels.values()]
    found = []
    for zone, patches in labels.items():
        if len(cells := np.flatnonzero(opposed[patches])):
            neighbour = zones[int(np.searchsorted(ends, neighbours[own[patches[cells[0]]]]))]
            found.append(OpposedCells(zone, cells, neighbour.place.node.name))
    return found


def _has_one_orientation(zone: Zone) -> bool:
    """Polygons that are given by their edges have none, and mixed orientations are an error of their own."""
    if isinstance(zone, UnstructuredZone) and any(section.code == NFACE_n for section in zone.sections):
        return False
    return zone.cell_count > 0 and not len(survey(zone).misnumbered)


def _patch_of_each_cell(zone: Zone) -> np.ndarray:
    # The survey has already compared all the cells of a zone in the x-y plane.
    if not isinstance(zone, UnstructuredZone) or survey(zone).height is not None:
        return np.zeros(zone.cell_count, np.int64)
    lowest = connected_components(zone.cell_count, *winding.links(zone)[:2])
    return np.unique(lowest, return_inverse=True)[1]
