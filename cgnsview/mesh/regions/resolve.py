"""Finds the regions of the mesh that belong to any node of the tree, for highlighting."""

from collections.abc import Iterator

import numpy as np

from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.interpolation_data import interpolation_data_at, is_interpolation_data
from cgnsview.mesh.regions.locate import extent_owner, locate
from cgnsview.mesh.regions.locate_unstructured import element_dimensions
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.regions.stencils import stencils_of
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned, wall_of
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone, zones
from cgnsview.mesh.zones.sections import Section
from cgnsview.sids import views
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.place import Place, is_within, parent_of
from cgnsview.tree.progress import checkpoint

__all__ = ["centres", "donor_region", "family_members", "interpolation_sides", "owner_of", "regions_of"]

_PATCHES = ("BC_t", *INTERFACE_LABELS, "OversetHoles_t", "ZoneSubRegion_t")
_GROUPS = ("ZoneBC_t", "ZoneGridConnectivity_t")
# These nodes have their own region only if they have a point set.
_DATA = ("BCDataSet_t", "FlowSolution_t", "DiscreteData_t", "UserDefinedData_t")
_WHOLE = ("Zone_t", "Elements_t", "Family_t", "CGNSBase_t", "ParticleZone_t")


def owner_of(place: Place) -> Place:
    """The nearest node at or above `place` that has a region, or the root if there is none."""
    for above in place.lineage():
        label = above.node.label
        if label in _PATCHES or label in _GROUPS or label in _WHOLE:
            return above
        if label in _DATA and point_set_nodes(above.node):
            return above
    return place.root


def regions_of(place: Place) -> list[Region]:
    """The regions to show for a node: its own, or those of the nearest ancestor that has any.

    An interface gives its own side. The vertices of a BC or an abutting interface give the faces that they
    span. A node that cannot be located gives no region and raises no error; `locate` gives the reason.
    """
    owner = owner_of(place)
    label = owner.node.label
    if owner.parent is None or label == "CGNSBase_t":
        members = owner.children("Zone_t") if owner.parent else zones(owner.node)
    elif label in _GROUPS:
        members = owner.children(*_PATCHES)
    elif label == "Family_t":
        members = family_members(owner)
    else:
        members = [owner]
    return [region for member in members for region in _own_regions(member)]


def donor_region(place: Place) -> Region | None:
    """The other side of the interface at or above `place`, in the donor zone; None if that is not known."""
    join = place.enclosing(*INTERFACE_LABELS)
    return _region_to_show(join, donor=True) if join else None


def interpolation_sides(place: Place) -> tuple[Region | None, Region | None]:
    """The receivers and the donors of Cassiopee's interpolation data at or above `place`, where known."""
    data = interpolation_data_at(place)
    stencils = stencils_of(data) if data else None
    if stencils is None or not (stencils.receiver_points.zone.has_points and stencils.sizes_hold):
        return None, None
    return (
        stencils.receiver_region(),
        stencils.donor_region() if stencils.donor_points.zone.has_points else None,
    )


def family_members(family: Place) -> list[Place]:
    """The zones, sections, BCs, interfaces and subregions in a family, or in one that is part of it."""
    cache: dict[tuple[str, str], bool] = {}

    def belongs(member: Place, base: str) -> bool:
        for name in views.families_of(member):
            if (base, name) not in cache:
                cache[base, name] = _is_in_family(member, name, family.path, set())
            if cache[base, name]:
                return True
        return False

    places = zones(family.root.node)
    return [part for zone in places for part in _parts(zone) if belongs(part, zone.path.rpartition("/")[0])]


def _is_in_family(place: Place, name: str, family: str, seen: set[str]) -> bool:
    """Whether the family `name` is part of `family`. A family may name its parent families, as gmsh's do."""
    found = views.find_family(place, name)
    if found is None or found.path in seen or len(seen) > 100:
        return False
    seen.add(found.path)
    return is_within(found.path, family) or any(
        _is_in_family(found, n, family, seen) for n in views.families_of(found)
    )


def _parts(zone: Place) -> Iterator[Place]:
    checkpoint()
    yield zone
    yield from zone.children("Elements_t", "ZoneSubRegion_t")
    for group in zone.children(*_GROUPS):
        yield from group.children(*_PATCHES)


def _own_regions(place: Place) -> list[Region]:
    checkpoint()
    label = place.node.label
    if label == "Zone_t":
        return [Region(place.path, Location.CELL, whole=True)]
    if label == "Elements_t":
        return _section_regions(place)
    if label == "ParticleZone_t":
        return []
    if is_interpolation_data(place.node):
        return [side for side in interpolation_sides(place) if side and side.zone == parent_of(place.path)]
    region = _region_to_show(place, donor=False)
    return [region] if region else []


def _region_to_show(place: Place, donor: bool) -> Region | None:
    located = locate(place, donor)
    zone, region = located.zone, located.region
    if zone is None or region is None:
        return None
    owner = extent_owner(place)
    label = owner.node.label
    overset = label == "GridConnectivity_t" and views.connectivity_type(owner) == "Overset"
    if label in ("BC_t", "BCDataSet_t", *INTERFACE_LABELS) and not overset:
        return faces_spanned(zone, wall_of(zone, region) if not donor else region)
    if region.location is not Location.VERTEX:
        return region
    solid = label == "ZoneSubRegion_t" and views.integers(owner.node) in ([], [zone.cell_dimension])
    if label == "OversetHoles_t" or (overset and not region.boxes):
        return region
    if solid and region.ids is not None:
        flags = np.zeros(zone.vertex_count, bool)
        flags[region.ids] = True
        if len(cells := np.flatnonzero(zone.cells_using(flags, every=True))):
            return Region(zone.path, Location.CELL, cells)
    return faces_spanned(zone, region)


def _section_regions(place: Place) -> list[Region]:
    """One region for each element dimension in the section."""
    try:
        zone = load_zone(place)
    except MeshError:
        return []
    if not isinstance(zone, UnstructuredZone) or place.parent is None or place.parent.path != zone.path:
        return []
    section = next(section for section in zone.sections if section.name == place.node.name)
    if section.dimension == zone.cell_dimension and _holds_every_cell(zone, section):
        return [Region(zone.path, Location.CELL, whole=True)]
    numbers = np.arange(section.core.start, section.core.stop) + section.first
    if section.codes is None:
        parts = {section.dimension: numbers}
    else:
        dimensions = element_dimensions(zone, numbers)
        parts = {dimension: numbers[dimensions == dimension] for dimension in (3, 2, 1, 0)}
    return [
        Region(zone.path, zone.location_of(dimension), numbers=part)
        for dimension, part in parts.items()
        if len(part) and dimension >= 0
    ]


def _holds_every_cell(zone: UnstructuredZone, section: Section) -> bool:
    """Whether the section holds all cells and nothing else, so that its numbers need not be listed."""
    runs = zone.topology.cell_runs
    return (
        len(runs) == 1
        and len(runs[0]) == len(section.core) > 0
        and runs[0][0] == section.first + section.core.start
        and zone.cells_complete
    )
