"""Builds the highlight layer for the nodes selected in the tree, or for the location of a finding."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cgnsview.mesh.cover import outer_faces
from cgnsview.mesh.entries import sides_of
from cgnsview.mesh.locate import JOINS
from cgnsview.mesh.region import Location, Region
from cgnsview.mesh.resolve import donor_region, owner_of, regions_of
from cgnsview.mesh.surface import surface_of
from cgnsview.mesh.zone import zones
from cgnsview.scene import members, palette
from cgnsview.scene.batches import Look, Part, merge
from cgnsview.scene.drawables import DONOR, FAULT, SELECTED
from cgnsview.scene.drawing import Drawing
from cgnsview.scene.glyphs import normal_arrows
from cgnsview.scene.layers import Layer, LegendEntry
from cgnsview.scene.overlays import PATCH_SIZES
from cgnsview.scene.painting import Source
from cgnsview.scene.pieces import Piece, plain_piece
from cgnsview.scene.rims import rim_of
from cgnsview.scene.shapes import only_entries
from cgnsview.scene.skin import Skin
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import steps

# A finding with up to this many faces also gets point markers, as boundary-layer cells are too thin to see.
_MOST_DOTTED = 3000


def selection_layer(drawing: Drawing, paths: Sequence[str]) -> Layer:
    """Highlight `paths`. An interface also shows its donor side, striped where the two sides coincide."""
    parts: list[Part] = []
    stripes: list[Part] = []
    legend, problems = [], []
    owners = list(_owners(drawing, paths))
    for owner in steps(owners):
        try:
            # A section's elements are drawn as stored, because their connectivity may be what is wrong.
            stored = owner.node.label == "Elements_t"
            regions = [
                region for region in regions_of(owner) if not members.is_among(region.zone, drawing.hidden)
            ]
            own = [part for region in regions for part in _parts(drawing, region, SELECTED, stored)]
            donor = donor_region(owner) if owner.node.label in JOINS else None
            other = list(_parts(drawing, donor, DONOR, False)) if donor else []
        except CgnsError as error:
            problems.append(f"{owner.node.name} cannot be shown: {error.cause}")
            continue
        parts += own + [replace(part, look=replace(part.look, lift=0.5)) for part in other]
        stripes += map(_striped, other)
        if donor and len(owners) == 1:
            sides = ("Receiver", owner.path.split("/")[2], SELECTED), ("Donor", name_of(donor.zone), DONOR)
            legend = [LegendEntry(f"{side}: {zone}", colour) for side, zone, colour in sides]
    if parts and not legend:
        legend = _own_legend(drawing, owners)
    if drawing.view.normals:
        parts += [arrow for part in parts for arrow in normal_arrows(part.piece, SELECTED, part.offset)]
    return Layer(merge(parts + stripes), legend=legend, problems=problems)


def finding_layer(drawing: Drawing, regions: Sequence[Region]) -> Layer:
    parts: list[Part] = []
    problems = []
    for region in steps(regions):
        try:
            parts += _parts(drawing, region, FAULT, stored=True)
        except CgnsError as error:
            problems.append(f"the location of the finding cannot be shown: {error.cause}")
    if sum(len(part.piece) for part in parts) <= _MOST_DOTTED:
        look = Look(size=4.0, on_top=True)
        parts += [
            Part(plain_piece(part.piece.points[:, :1]), look, part.colours, offset=part.offset)
            for part in parts
        ]
    return Layer(merge(parts), legend=[LegendEntry("Problem", FAULT)] if parts else (), problems=problems)


def isolation(root: Node, paths: Sequence[str]) -> tuple[list[str], tuple[str, ...]] | None:
    """To isolate `paths`: the zones to hide, and the nodes to keep in the other zones.

    Returns None if nothing would remain visible.
    """
    found = (Place(root).find(path) for path in paths)
    kept = members.with_members(root, (owner_of(place).path for place in found if place))
    parts = members.by_zone(
        path for path in kept if not members.is_among(path.rpartition("/")[0] or "/", kept)
    )
    every = [zone.path for zone in zones(root)]
    hidden = [zone for zone in every if zone not in parts and not members.is_among(zone, kept)]
    if hidden == every:
        return None
    return hidden, tuple(sorted(path for own in parts.values() for path in own))


def _own_legend(drawing: Drawing, owners: Sequence[Place]) -> list[LegendEntry]:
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
            everything or covers_field or owner.path in seen or members.is_among(owner.path, drawing.hidden)
        ):
            seen.add(owner.path)
            yield owner


def _parts(drawing: Drawing, region: Region, colour: str, stored: bool) -> Iterator[Part]:
    index = drawing.index_of.get(region.zone)
    if index is None:
        return
    offset, wire = drawing.view.offsets.get(region.zone), bool(drawing.layer.colour_bars) and colour != FAULT
    for skin, piece in _pieces(drawing, index, region, stored):
        size = PATCH_SIZES[piece.cells.shape[1]]
        look = Look(
            size=size / 2 if skin is None or len(piece) > 2000 else size,
            edges=True,
            on_top=True,
            lift=0.6,
            wire=wire,
        )
        source = Source(index, skin) if skin else None
        yield Part(piece, look, palette.packed(colour), offset=offset, source=source)


def _pieces(
    drawing: Drawing, index: int, region: Region, stored: bool
) -> Iterator[tuple[Skin | None, Piece]]:
    """Tessellate a region. Faces that are already drawn are reused, which is fast and matches exactly."""
    if index in drawing.outlined:
        yield None, plain_piece(drawing.outlined[index]).drawable()
        return
    shape, zone = drawing.shapes.get(index), drawing.zone_at(region.zone)
    region = outer_faces(zone, region)
    if shape and shape.skin.size and region.whole:
        shown = np.ones(shape.skin.size, bool) if shape.shown is None else shape.shown
        skins = [(shape.skin, shown), *((skin, None) for _, skin in shape.extras if shape.cut.isolated)]
    elif shape and not stored and region.location is Location.FACE and zone.cell_dimension == 3:
        faces = shape.skin.faces_under(sides_of(zone, region))
        shown = np.zeros(shape.skin.size, bool)
        shown[faces[faces >= 0]] = True
        skins = [(shape.skin, shown)]
        if (faces < 0).any():
            skins.append((Skin(only_entries(surface_of(zone, region), faces < 0)), None))
    else:
        skins = [(Skin(surface_of(zone, region)), None)]
    for skin, kept in skins:
        pieces = [
            piece if kept is None else piece.subset(kept[piece.faces])
            for piece in skin.pieces(drawing.segments)
        ]
        yield from ((skin, piece) for piece in pieces)
        if region.location is Location.FACE:
            yield from ((None, rim) for rim in rim_of(pieces))


def _striped(part: Part) -> Part:
    return replace(part, look=replace(part.look, striped=True, lift=0.7))
