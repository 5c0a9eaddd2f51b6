"""Builds the drawn geometry of one zone, without colours: its skin, each face's patch, and its holes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.mesh.regions.blanking import blanking_of, may_be_blanked
from cgnsview.mesh.regions.entries import cell_mask, centres, sides_of
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import Surface, surface_of
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.scene.geometry import interior, patches
from cgnsview.scene.geometry.joins import Join
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.slicing import Slice, heights_above, slice_of
from cgnsview.scene.geometry.tessellation import MAX_COORDINATE
from cgnsview.scene.style.view_options import ClipPlane
from cgnsview.tree.place import Place

NO_PATCH = -1
HOLE = -2
_SAMPLES_PER_OWNER = 4000
_EMPTY_SURFACE = Surface("", np.empty((0, 3)), np.empty(0, np.int64), ())


@dataclass(frozen=True)
class ZoneViewOptions:
    """The view settings that affect one zone's geometry. The paths are limited to nodes in that zone."""

    grid: str | None
    clip: ClipPlane | None
    planes: tuple[int | None, ...] | None
    holes: str
    shrink: bool
    rind: bool
    hidden: frozenset[str]
    isolated: frozenset[str]
    # The faces that are inside the mesh, and so are left out of the skin.
    joined: frozenset[Join] = frozenset()


@dataclass(eq=False)
class ZoneGeometry:
    zone: Zone
    options: ZoneViewOptions
    # Two geometries with equal keys and equal masks have the same skin.
    cache_key: Hashable
    # The cells that remain after clipping and hiding, or None for all cells.
    mask: np.ndarray | None
    skin: Skin
    # For each face of the skin: its index in `patches`, NO_PATCH or HOLE; and whether it is visible.
    owners: np.ndarray
    shown: np.ndarray | None = None
    patches: list[Place] = field(default_factory=list)
    # Patches that do not lie on the skin, such as a BC on edges, each with its owner index.
    extras: list[tuple[int, Skin]] = field(default_factory=list)
    fringe: np.ndarray | None = None
    rind: Skin | None = None
    # The cells in overset holes, if they are to be marked.
    holes: np.ndarray | None = None
    # The vertices behind the plane that keeps whole cells, or None for all vertices.
    behind: np.ndarray | None = None
    _samples: dict[int, tuple[np.ndarray, np.ndarray]] | None = None
    # The bounding box of the vertices, once a slice has had to read them all.
    _bounds: np.ndarray | None = None
    _slice: tuple[Hashable, Slice | None] = (None, None)

    def owner_samples(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each owner of faces, hidden or not: a sample of its points, and its bounding box."""
        if self._samples is None:
            found: dict[int, list[np.ndarray]] = {}
            for block, faces in self.skin.blocks():
                for owner, rows in groups(self.owners[faces]):
                    found.setdefault(owner, []).append(self.skin.surface.points[block.nodes[rows].ravel()])
            for owner, skin in self.extras:
                found.setdefault(owner, []).append(skin.surface.points)
            samples = {owner: _sample(np.concatenate(parts)) for owner, parts in found.items()}
            self._samples = {owner: sample for owner, sample in samples.items() if sample}
        return self._samples

    def joined_regions(self) -> list[Region]:
        return _joined_regions(self.zone, self.options)

    def sliced(self, plane: ClipPlane, segments: int | None) -> Slice | None:
        """The slice of the cells that are not hidden, or None if the plane misses them."""
        if self._slice[0] != (plane, segments):
            found = None
            if self._may_reach(plane):
                heights, self._bounds = heights_above(self.zone, plane)
                found = slice_of(self.zone, heights, self.mask, segments)
            self._slice = (plane, segments), found if found and found.size else None
        return self._slice[1]

    def _may_reach(self, plane: ClipPlane) -> bool:
        if self._bounds is None or not np.isfinite(self._bounds).all():
            return True
        low, high = np.sort(self._bounds * plane.normal, axis=0).sum(axis=1)
        margin = self.zone.precision * abs(plane.distance)
        return bool(low - margin <= plane.distance <= high + margin)


def _sample(points: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    if not len(points):
        return None
    extremes = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
    if np.abs(extremes).max() >= MAX_COORDINATE:
        return _sample(points[(np.abs(points) < MAX_COORDINATE).all(axis=1)])
    box = np.array([extremes[:3].diagonal(), extremes[3:].diagonal()])
    return np.concatenate([points[:: (len(points) // _SAMPLES_PER_OWNER + 1) | 1], extremes]), box


def zone_geometry(
    zone: Zone, options: ZoneViewOptions, earlier: Callable[[Hashable], ZoneGeometry | None]
) -> ZoneGeometry:
    """`earlier` looks up a previous geometry by its `cache_key`, so that editing a BC reuses the skin."""
    place = zone.place
    blanking = None
    if options.holes != "ignore" and may_be_blanked(place):
        blanking = blanking_of(_without_hidden_interfaces(zone, options.hidden))
    holes = blanking.cut if blanking else None
    hidden = _hidden_regions(place, options.hidden)
    behind = _vertices_behind(zone, options.clip)
    mask = _kept_cells(zone, behind, hidden, holes if options.holes == "cut" else None)
    cache_key = _cache_key(zone, options)
    before = earlier(cache_key)
    reusable = before and _same(before.mask, mask) and _same(before.behind, behind)
    skin = before.skin if before and reusable else _skin(zone, options, mask, behind)
    geometry = ZoneGeometry(zone, options, cache_key, mask, skin, np.full(skin.size, NO_PATCH, np.int32))
    geometry.behind = behind
    if mask is not None and not mask.any():
        return geometry
    _assign_patches(geometry)
    _hide(geometry, hidden)
    if options.isolated:
        _isolate(geometry)
        return geometry
    if holes is not None and options.holes == "show":
        _show_holes(geometry, holes)
    if blanking and (fringe := blanking.fringe(zone)):
        points = np.concatenate([centres(zone, region) for region in fringe])
        geometry.fringe = (
            points[points @ options.clip.normal <= options.clip.distance] if options.clip else points
        )
    if options.rind:
        geometry.rind = interior.rind_skin(zone)
    return geometry


def lost_cells(zone: Zone) -> list[str]:
    """A message if some of the zone's cells could not be read, or else an empty list."""
    if not isinstance(zone, UnstructuredZone) or zone.cells_complete:
        return []
    lost = [
        f"{section.name}: {issue.message}"
        for section in zone.sections
        for issue in section.issues
        if issue.lost
    ]
    return [
        f"some cells of zone {zone.place.node.name} are left out" + "".join(f" ({text})" for text in lost[:1])
    ]


def _cache_key(zone: Zone, options: ZoneViewOptions) -> Hashable:
    coordinates = zone.coordinates
    topology = zone.topology if isinstance(zone, UnstructuredZone) else None
    read = (
        *coordinates.arrays.items(),
        *coordinates.to_radians.values(),
        coordinates.shape,
        coordinates.rind,
    )
    # The children of an interface say where it is, and stay the same when a zone is renamed.
    joined = frozenset(
        join if isinstance(join, Box) else zone.place.at(join).node.children for join in options.joined
    )
    return read, topology, options.planes, options.shrink, joined


def _joined_regions(zone: Zone, options: ZoneViewOptions) -> list[Region]:
    regions = []
    for join in options.joined:
        regions += (
            [Region(zone.path, Location.FACE, boxes=(join,))]
            if isinstance(join, Box)
            else regions_of(zone.place.at(join))
        )
    return [region for region in regions if region.location is Location.FACE]


def _vertices_behind(zone: Zone, plane: ClipPlane | None) -> np.ndarray | None:
    if plane is None or not zone.cell_count:
        return None
    behind = heights_above(zone, plane)[0] < 0
    return None if behind.all() else behind


def _outer_surface(
    zone: Zone, options: ZoneViewOptions, mask: np.ndarray | None, behind: np.ndarray | None
) -> Surface:
    joined = _joined_regions(zone, options)
    if behind is not None:
        # The neighbour keeps its cell only if the face between them has a vertex behind the plane.
        for index, region in enumerate(joined):
            faces = Skin(surface_of(zone, region))
            covered = [
                behind[faces.surface.vertices[block.nodes]].any(axis=1) for block in faces.surface.blocks
            ]
            sides = faces.sides[np.concatenate([np.empty(0, bool), *covered])]
            joined[index] = Region(zone.path, Location.FACE, sides=sides)
    return surface_of(zone, None, mask, joined)


def may_lack_cells(zone: Zone, hidden: frozenset[str], holes: str) -> bool:
    """Whether hidden nodes or holes that are cut out can uncover the faces of a neighbouring zone."""
    if holes == "cut" and may_be_blanked(zone.place):
        return True
    return any(region.location is Location.CELL for region in _hidden_regions(zone.place, hidden))


def _same(first: np.ndarray | None, second: np.ndarray | None) -> bool:
    return first is second if first is None or second is None else np.array_equal(first, second)


def _without_hidden_interfaces(zone: Zone, hidden: frozenset[str]) -> Zone:
    if not hidden:
        return zone
    children = [
        child.node.replace(
            children=[c.node for c in child.children() if not patches.is_within_any(c.path, hidden)]
        )
        if child.node.label == "ZoneGridConnectivity_t"
        else child.node
        for child in zone.place.children()
    ]
    return load_zone(Place(zone.place.node.replace(children=children), zone.place.parent), zone.grid)


def _hidden_regions(zone: Place, hidden: frozenset[str]) -> list[Region]:
    if not hidden:
        return []
    named = (
        *zone.children("Elements_t", "ZoneSubRegion_t"),
        *patches.bcs_of(zone),
        *patches.interfaces_of(zone),
    )
    return [
        region
        for place in named
        if patches.is_within_any(place.path, hidden)
        for region in regions_of(place)
        # Hiding all BCs must not hide the cells, although gmsh writes a BC on them.
        if region.location is not Location.CELL or place.path in hidden
    ]


def _kept_cells(
    zone: Zone, behind: np.ndarray | None, hidden: list[Region], holes: np.ndarray | None
) -> np.ndarray | None:
    masks = [~cell_mask(zone, region) for region in hidden if region.location is Location.CELL]
    if holes is not None:
        masks.append(~holes)
    if isinstance(zone, StructuredZone) and zone.ghosts:
        masks.append(zone.ghosts.real_mask())
    if behind is not None:
        masks.append(zone.cells_using(behind))
    mask = np.logical_and.reduce(masks) if masks else None
    return None if mask is None or mask.all() else mask


def _skin(zone: Zone, options: ZoneViewOptions, mask: np.ndarray | None, behind: np.ndarray | None) -> Skin:
    if mask is not None and not mask.any():
        return Skin(_EMPTY_SURFACE)
    if options.planes and isinstance(zone, StructuredZone) and zone.cell_dimension == 3:
        planes = interior.planes_of(zone, options.planes)
        surface = surface_of(zone, planes, mask) if planes.boxes else _EMPTY_SURFACE
    elif options.shrink and zone.cell_dimension == 3:
        surface = surface_of(zone, interior.all_cell_faces(zone, mask))
    else:
        surface = _outer_surface(zone, options, mask, behind)
    if not (options.shrink and zone.cell_count):
        return Skin(surface)
    cells, rows = np.unique(Skin(surface).sides.cells, return_inverse=True)
    return Skin(surface, centres(zone, Region(zone.path, Location.CELL, cells))[rows])


def _assign_patches(geometry: ZoneGeometry) -> None:
    """Assign the skin's faces to patches where possible, as a second surface would cause z-fighting."""
    zone = geometry.zone
    geometry.patches = patches.patches_of(zone.place)
    regions = [
        (index, region) for index, patch in enumerate(geometry.patches) for region in regions_of(patch)
    ]
    # Where patches overlap, the smaller patch is visible.
    for index, region in sorted(regions, key=lambda pair: -pair[1].size):
        patch = geometry.patches[index]
        if region.location is Location.CELL:
            # A BC on every cell, as gmsh writes, would only distract from the real BCs.
            is_informative = region.size < zone.cell_count or len(geometry.patches) == 1
            if zone.cell_dimension < 3 and patch.node.label == "BC_t" and is_informative:
                geometry.owners[geometry.skin.faces_of(zone, region)] = index
            continue
        elsewhere = np.ones(region.size, bool)
        if region.location is Location.FACE and zone.cell_dimension == 3:
            sides = sides_of(zone, region)
            faces = geometry.skin.find_faces(sides)
            elsewhere = faces < 0
            geometry.owners[faces[~elsewhere]] = index
            if not elsewhere.any():
                continue
            elsewhere &= zone.boundary_rows(sides) < 0
        if elsewhere.any() and not patches.is_within_any(patch.path, geometry.options.hidden):
            geometry.extras.append(
                (index, Skin(only_entries(surface_of(zone, region, geometry.mask), elsewhere)))
            )


def only_entries(surface: Surface, kept: np.ndarray) -> Surface:
    """The part of a region's surface that belongs to the entries that are `kept`."""
    blocks = (block.select(kept[block.entries]) for block in surface.blocks)
    return replace(surface, blocks=tuple(filter(len, blocks)))


def _hide(geometry: ZoneGeometry, hidden: list[Region]) -> None:
    for region in hidden:
        if region.location is not Location.CELL:
            geometry.shown = np.ones(geometry.skin.size, bool) if geometry.shown is None else geometry.shown
            geometry.shown[geometry.skin.faces_of(geometry.zone, region)] = False


def _isolate(geometry: ZoneGeometry) -> None:
    zone, owners = geometry.zone, {patch.path: index for index, patch in enumerate(geometry.patches)}
    geometry.shown, geometry.extras = np.zeros(geometry.skin.size, bool), []
    geometry.owners[:] = NO_PATCH
    for path in sorted(geometry.options.isolated):
        place = zone.place.find(path)
        inside = place.children("BC_t") if place else []
        for member in inside or filter(None, [place]):
            for region in (
                () if patches.is_within_any(member.path, geometry.options.hidden) else regions_of(member)
            ):
                geometry.extras.append(
                    (owners.get(member.path, NO_PATCH), Skin(surface_of(zone, region, geometry.mask)))
                )


def _show_holes(geometry: ZoneGeometry, holes: np.ndarray) -> None:
    zone, geometry.holes = geometry.zone, holes
    geometry.owners[holes[geometry.skin.sides.cells]] = HOLE
    if zone.cell_dimension == 3 and not (geometry.options.planes or geometry.options.shrink):
        walls = Skin(surface_of(zone, None, holes if geometry.mask is None else holes & geometry.mask))
        inner = np.zeros(walls.entries.max(initial=-1) + 1, bool)
        inner[walls.entries] = geometry.skin.find_faces(walls.sides) < 0
        geometry.extras.append((HOLE, Skin(only_entries(walls.surface, inner))))
