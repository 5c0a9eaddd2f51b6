"""Builds the highlight layer for the nodes selected in the tree, or for the location of a finding."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.mesh.regions.resolve import donor_region, interpolation_sides, owner_of, regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.regions.vertices_to_faces import outer_faces
from cgnsview.mesh.zones.loading import zones
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.compose.glyphs import normal_arrows
from cgnsview.scene.compose.identify import Pick
from cgnsview.scene.compose.overlays import PATCH_SIZES
from cgnsview.scene.compose.painting import PickSource
from cgnsview.scene.geometry import patches
from cgnsview.scene.geometry.patch_outline import patch_outline
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_linear
from cgnsview.scene.geometry.zone_geometry import only_entries
from cgnsview.scene.render.batches import Material, StyledPart, merge
from cgnsview.scene.render.layers import Layer, LegendEntry
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import DONOR, ERROR, SELECTED
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import steps

# A finding with up to this many faces also gets point markers, as boundary-layer cells are too thin to see.
_MAX_MARKED_FACES = 3000


def selection_layer(drawing: Drawing, paths: Sequence[str]) -> Layer:
    """Highlight `paths`. An interface also shows its donor side, striped where the two sides coincide."""
    parts: list[StyledPart] = []
    stripes: list[StyledPart] = []
    legend, problems = [], []
    owners = list(_owners(drawing, paths))
    for owner in steps(owners):
        try:
            # A section's elements are drawn as stored, because their connectivity may be what is wrong.
            as_stored = owner.node.label == "Elements_t"
            own, donor = _sides(owner)
            regions = [region for region in own if not patches.is_within_any(region.zone, drawing.hidden)]
            own_parts = [part for region in regions for part in _parts(drawing, region, SELECTED, as_stored)]
            donor_parts = list(_parts(drawing, donor, DONOR, False)) if donor else []
        except CgnsError as error:
            problems.append(f"{owner.node.name} cannot be shown: {error.cause}")
            continue
        if is_interpolation_data(owner.node) and own and own[0].location is Location.VERTEX:
            # Solid donor cells would hide the receivers inside them.
            donor_parts = [
                replace(each, material=replace(each.material, opacity=0.3)) for each in donor_parts
            ]
        parts += own_parts + [
            replace(part, material=replace(part.material, depth_offset=0.5)) for part in donor_parts
        ]
        stripes += map(_striped, donor_parts)
        if donor and len(owners) == 1:
            receiver = name_of(own[0].zone) if own else owner.path.split("/")[2]
            sides = ("Receiver", receiver, SELECTED), ("Donor", name_of(donor.zone), DONOR)
            legend = [LegendEntry(f"{side}: {zone}", colour) for side, zone, colour in sides]
    if parts and not legend:
        legend = _selection_legend(drawing, owners)
    if drawing.view.normals:
        parts += [
            arrow for part in parts for arrow in normal_arrows(part.tessellation, SELECTED, part.offset)
        ]
    return Layer(merge(parts + stripes), legend=legend, problems=problems)


def click_layer(drawing: Drawing, paths: Sequence[str], pick: Pick) -> Layer:
    """Outline the patches that were selected by clicks, and the picked face. Nothing is faded or covered."""
    regions = [region for owner in _owners(drawing, paths) for region in regions_of(owner)]
    parts = [
        part
        for region in regions
        if region.location is not Location.CELL and not patches.is_within_any(region.zone, drawing.hidden)
        for part in _parts(drawing, region, SELECTED, as_stored=False)
        if part.tessellation.cells.shape[1] < 3
    ]
    offset = drawing.view.offsets.get(pick.zone)
    marks = [*pick.outline, tessellate_linear(pick.position[None, None])]
    for mark in marks:
        material = Material(size=2.5 if mark.cells.shape[1] == 2 else 6.0, on_top=True, depth_offset=0.7)
        parts.append(StyledPart(mark, material, palette.packed(SELECTED), offset=offset))
    return Layer(merge(parts), fades=False)


def _sides(owner: Place) -> tuple[list[Region], Region | None]:
    """The regions to highlight, and their donors. Either zone may hold Cassiopee's interpolation data."""
    if is_interpolation_data(owner.node):
        receivers, donors = interpolation_sides(owner)
        return [receivers] if receivers else [], donors
    return regions_of(owner), donor_region(owner) if owner.node.label in INTERFACE_LABELS else None


def finding_layer(drawing: Drawing, regions: Sequence[Region]) -> Layer:
    parts: list[StyledPart] = []
    problems = []
    for region in steps(regions):
        try:
            parts += _parts(drawing, region, ERROR, as_stored=True)
        except CgnsError as error:
            problems.append(f"the location of the finding cannot be shown: {error.cause}")
    if sum(len(part.tessellation) for part in parts) <= _MAX_MARKED_FACES:
        material = Material(size=4.0, on_top=True)
        parts += [
            StyledPart(
                tessellate_linear(part.tessellation.points[:, :1]), material, part.colours, offset=part.offset
            )
            for part in parts
        ]
    return Layer(merge(parts), legend=[LegendEntry("Problem", ERROR)] if parts else (), problems=problems)


def isolation(root: Node, paths: Sequence[str]) -> tuple[list[str], tuple[str, ...]] | None:
    """To isolate `paths`: the zones to hide, and the nodes to keep in the other zones.

    Returns None if nothing would remain visible.
    """
    found = (Place(root).find(path) for path in paths)
    kept = patches.with_family_members(root, (owner_of(place).path for place in found if place))
    parts = patches.by_zone(
        path for path in kept if not patches.is_within_any(path.rpartition("/")[0] or "/", kept)
    )
    all_zones = [zone.path for zone in zones(root)]
    hidden = [zone for zone in all_zones if zone not in parts and not patches.is_within_any(zone, kept)]
    if hidden == all_zones:
        return None
    return hidden, tuple(sorted(path for zone_paths in parts.values() for path in zone_paths))


def _selection_legend(drawing: Drawing, owners: Sequence[Place]) -> list[LegendEntry]:
    """The legend of the selection. It is empty, so that the mesh legend stays, for a patch or a family."""
    entries = drawing.layer.legend
    listed = {path for entry in entries for path in entry.paths}
    if any(owner.path in listed or owner.node.label == "Family_t" for owner in owners):
        return []
    name = owners[0].node.name if len(owners) == 1 else f"{len(owners):,} selected"
    return [LegendEntry(name, SELECTED), *(entry for entry in entries if not entry.paths)]


def _owners(drawing: Drawing, paths: Iterable[str]) -> Iterator[Place]:
    """The nodes to highlight. A node that covers the whole mesh is skipped, as it would show nothing."""
    top, seen = Place(drawing.root), set()
    for place in filter(None, map(top.find, paths)):
        owner = owner_of(place)
        everything = owner.parent is None or (
            owner.node.label == "CGNSBase_t" and len(owner.node.labelled("Zone_t")) == len(drawing.places)
        )
        # Selecting a field must not hide the field's colours under the highlight.
        covers_field = drawing.layer.colour_bars and owner.node is not place.node
        if not (
            everything
            or covers_field
            or owner.path in seen
            or patches.is_within_any(owner.path, drawing.hidden)
        ):
            seen.add(owner.path)
            yield owner


def _parts(drawing: Drawing, region: Region, colour: str, as_stored: bool) -> Iterator[StyledPart]:
    index = drawing.index_of.get(region.zone)
    if index is None:
        return
    offset, wireframe = (
        drawing.view.offsets.get(region.zone),
        bool(drawing.layer.colour_bars) and colour != ERROR,
    )
    for skin, tessellation in _tessellate(drawing, index, region, as_stored):
        size = PATCH_SIZES[tessellation.cells.shape[1]]
        material = Material(
            size=size / 2 if skin is None or len(tessellation) > 2000 else size,
            edges=True,
            on_top=True,
            depth_offset=0.6,
            wireframe=wireframe,
        )
        source = PickSource(index, skin) if skin else None
        yield StyledPart(tessellation, material, palette.packed(colour), offset=offset, source=source)


def _tessellate(
    drawing: Drawing, index: int, region: Region, as_stored: bool
) -> Iterator[tuple[Skin | None, Tessellation]]:
    """Tessellate a region. Faces that are already drawn are reused, which is fast and matches exactly."""
    if index in drawing.outlined:
        yield None, tessellate_linear(drawing.outlined[index]).finite_only()
        return
    geometry, zone = drawing.geometries.get(index), drawing.zone_at(region.zone)
    region = outer_faces(zone, region)
    if geometry and (geometry.skin.size or geometry.options.joined) and region.whole:
        shown = np.ones(geometry.skin.size, bool) if geometry.shown is None else geometry.shown
        skins = [
            (geometry.skin, shown),
            *((skin, None) for _, skin in geometry.extras if geometry.options.isolated),
            *((Skin(surface_of(zone, faces, geometry.mask)), None) for faces in geometry.joined_regions()),
        ]
    elif geometry and not as_stored and region.location is Location.FACE and zone.cell_dimension == 3:
        faces = geometry.skin.find_faces(sides_of(zone, region))
        shown = np.zeros(geometry.skin.size, bool)
        shown[faces[faces >= 0]] = True
        skins = [(geometry.skin, shown)]
        if (faces < 0).any():
            skins.append((Skin(only_entries(surface_of(zone, region), faces < 0)), None))
    else:
        skins = [(Skin(surface_of(zone, region)), None)]
    for skin, kept in skins:
        tessellations = [
            tessellation if kept is None else tessellation.subset(kept[tessellation.faces])
            for tessellation in skin.tessellations(drawing.segments)
        ]
        yield from ((skin, tessellation) for tessellation in tessellations)
        if region.location is Location.FACE:
            yield from ((None, outline) for outline in patch_outline(tessellations))


def _striped(part: StyledPart) -> StyledPart:
    return replace(part, material=replace(part.material, striped=True, depth_offset=0.7))
