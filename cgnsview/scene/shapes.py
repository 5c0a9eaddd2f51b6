"""Builds the drawn geometry of one zone, without colours: its skin, each face's patch, and its holes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from cgnsview.mesh.blanking import blanking_of, may_be_blanked
from cgnsview.mesh.entries import cell_mask, centres, sides_of
from cgnsview.mesh.masks import clip_mask
from cgnsview.mesh.region import Location, Region
from cgnsview.mesh.resolve import regions_of
from cgnsview.mesh.surface import Surface, surface_of
from cgnsview.mesh.zone import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.scene import insides, members
from cgnsview.scene.skin import Skin
from cgnsview.scene.view import Clip
from cgnsview.tree.place import Place

NO_PATCH = -1
HOLE = -2
_NOTHING = Surface("", np.empty((0, 3)), np.empty(0, np.int64), ())


@dataclass(frozen=True)
class Cut:
    """The view settings that affect one zone's geometry. The paths are limited to nodes in that zone."""

    grid: str | None
    clip: Clip | None
    planes: tuple[int | None, ...] | None
    holes: str
    shrink: bool
    rind: bool
    hidden: frozenset[str]
    isolated: frozenset[str]


@dataclass(eq=False)
class Shape:
    zone: Zone
    cut: Cut
    # Two geometries with equal keys and equal masks have the same skin.
    geometry: Hashable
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


def shape_of(zone: Zone, cut: Cut, earlier: Callable[[Hashable], Shape | None]) -> Shape:
    """`earlier` looks up a previous geometry by its `cache_key`, so that editing a BC reuses the skin."""
    place = zone.place
    blanking = None
    if cut.holes != "ignore" and may_be_blanked(place):
        blanking = blanking_of(_without_hidden_joins(zone, cut.hidden))
    holes = blanking.cut if blanking else None
    hidden = _hidden_regions(place, cut.hidden)
    mask = _kept_cells(zone, cut, hidden, holes if cut.holes == "cut" else None)
    geometry = _geometry(zone, cut)
    before = earlier(geometry)
    skin = before.skin if before and _same(before.mask, mask) else _skin(zone, cut, mask)
    shape = Shape(zone, cut, geometry, mask, skin, np.full(skin.size, NO_PATCH, np.int32))
    if mask is not None and not mask.any():
        return shape
    _lay_patches(shape)
    _hide(shape, hidden)
    if cut.isolated:
        _isolate(shape)
        return shape
    if holes is not None and cut.holes == "show":
        _show_holes(shape, holes)
    if blanking and (fringe := blanking.fringe(zone)):
        points = np.concatenate([centres(zone, region) for region in fringe])
        shape.fringe = points[points @ cut.clip.normal <= cut.clip.distance] if cut.clip else points
    if cut.rind:
        shape.rind = insides.rind_skin(zone)
    return shape


def lost_cells(zone: Zone) -> list[str]:
    """A message if some of the zone's cells could not be read, or else an empty list."""
    if not isinstance(zone, UnstructuredZone) or zone.cells_complete:
        return []
    lost = [
        f"{section.name}: {fault.message}"
        for section in zone.sections
        for fault in section.faults
        if fault.lost
    ]
    return [
        f"some cells of zone {zone.place.node.name} are left out" + "".join(f" ({text})" for text in lost[:1])
    ]


def _geometry(zone: Zone, cut: Cut) -> Hashable:
    coordinates = zone.coordinates
    topology = zone.topology if isinstance(zone, UnstructuredZone) else None
    read = (
        *coordinates.arrays.items(),
        *coordinates.to_radians.values(),
        coordinates.shape,
        coordinates.rind,
    )
    return read, topology, cut.planes, cut.shrink


def _same(first: np.ndarray | None, second: np.ndarray | None) -> bool:
    return first is second if first is None or second is None else np.array_equal(first, second)


def _without_hidden_joins(zone: Zone, hidden: frozenset[str]) -> Zone:
    if not hidden:
        return zone
    children = [
        child.node.replace(
            children=[c.node for c in child.children() if not members.is_among(c.path, hidden)]
        )
        if child.node.label == "ZoneGridConnectivity_t"
        else child.node
        for child in zone.place.children()
    ]
    return load_zone(Place(zone.place.node.replace(children=children), zone.place.parent), zone.grid)


def _hidden_regions(zone: Place, hidden: frozenset[str]) -> list[Region]:
    if not hidden:
        return []
    named = (*zone.children("Elements_t", "ZoneSubRegion_t"), *members.bcs_of(zone), *members.joins_of(zone))
    return [
        region
        for place in named
        if members.is_among(place.path, hidden)
        for region in regions_of(place)
        # Hiding all BCs must not hide the cells, although gmsh writes a BC on them.
        if region.location is not Location.CELL or place.path in hidden
    ]


def _kept_cells(zone: Zone, cut: Cut, hidden: list[Region], holes: np.ndarray | None) -> np.ndarray | None:
    masks = [~cell_mask(zone, region) for region in hidden if region.location is Location.CELL]
    if holes is not None:
        masks.append(~holes)
    if cut.clip and zone.cell_count:
        masks.append(clip_mask(zone, np.multiply(cut.clip.normal, cut.clip.distance), cut.clip.normal))
    mask = np.logical_and.reduce(masks) if masks else None
    return None if mask is None or mask.all() else mask


def _skin(zone: Zone, cut: Cut, mask: np.ndarray | None) -> Skin:
    if mask is not None and not mask.any():
        return Skin(_NOTHING)
    if cut.planes and isinstance(zone, StructuredZone) and zone.cell_dimension == 3:
        planes = insides.planes_of(zone, cut.planes)
        surface = surface_of(zone, planes, mask) if planes.boxes else _NOTHING
    elif cut.shrink and zone.cell_dimension == 3:
        surface = surface_of(zone, insides.every_side(zone, mask))
    else:
        surface = surface_of(zone, None, mask)
    if not (cut.shrink and zone.cell_count):
        return Skin(surface)
    cells, rows = np.unique(Skin(surface).sides.cells, return_inverse=True)
    return Skin(surface, centres(zone, Region(zone.path, Location.CELL, cells))[rows])


def _lay_patches(shape: Shape) -> None:
    """Assign the skin's faces to patches where possible, as a second surface would cause z-fighting."""
    zone = shape.zone
    shape.patches = members.patches_of(zone.place)
    regions = [(index, region) for index, patch in enumerate(shape.patches) for region in regions_of(patch)]
    # Where patches overlap, the smaller patch is visible.
    for index, region in sorted(regions, key=lambda pair: -pair[1].size):
        patch = shape.patches[index]
        if region.location is Location.CELL:
            # A BC on every cell, as gmsh writes, would only distract from the real BCs.
            singles_out = region.size < zone.cell_count or len(shape.patches) == 1
            if zone.cell_dimension < 3 and patch.node.label == "BC_t" and singles_out:
                shape.owners[shape.skin.faces_of(zone, region)] = index
            continue
        elsewhere = np.ones(region.size, bool)
        if region.location is Location.FACE and zone.cell_dimension == 3:
            sides = sides_of(zone, region)
            faces = shape.skin.faces_under(sides)
            elsewhere = faces < 0
            shape.owners[faces[~elsewhere]] = index
            if not elsewhere.any():
                continue
            elsewhere &= zone.boundary_rows(sides) < 0
        if elsewhere.any() and not members.is_among(patch.path, shape.cut.hidden):
            shape.extras.append((index, Skin(only_entries(surface_of(zone, region, shape.mask), elsewhere))))


def only_entries(surface: Surface, kept: np.ndarray) -> Surface:
    """The part of a region's surface that belongs to the entries that are `kept`."""
    blocks = (block.select(kept[block.entries]) for block in surface.blocks)
    return replace(surface, blocks=tuple(filter(len, blocks)))


def _hide(shape: Shape, hidden: list[Region]) -> None:
    for region in hidden:
        if region.location is not Location.CELL:
            shape.shown = np.ones(shape.skin.size, bool) if shape.shown is None else shape.shown
            shape.shown[shape.skin.faces_of(shape.zone, region)] = False


def _isolate(shape: Shape) -> None:
    zone, owners = shape.zone, {patch.path: index for index, patch in enumerate(shape.patches)}
    shape.shown, shape.extras = np.zeros(shape.skin.size, bool), []
    shape.owners[:] = NO_PATCH
    for path in sorted(shape.cut.isolated):
        place = zone.place.find(path)
        inside = place.children("BC_t") if place else []
        for member in inside or filter(None, [place]):
            for region in () if members.is_among(member.path, shape.cut.hidden) else regions_of(member):
                shape.extras.append(
                    (owners.get(member.path, NO_PATCH), Skin(surface_of(zone, region, shape.mask)))
                )


def _show_holes(shape: Shape, holes: np.ndarray) -> None:
    zone = shape.zone
    shape.owners[holes[shape.skin.sides.cells]] = HOLE
    if zone.cell_dimension == 3 and not (shape.cut.planes or shape.cut.shrink):
        walls = Skin(surface_of(zone, None, holes if shape.mask is None else holes & shape.mask))
        inner = np.zeros(walls.entries.max(initial=-1) + 1, bool)
        inner[walls.entries] = shape.skin.faces_under(walls.sides) < 0
        shape.extras.append((HOLE, Skin(only_entries(walls.surface, inner))))
