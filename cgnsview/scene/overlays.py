"""Converts overlay primitives (drawables) into a layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.mesh.surface import surface_of
from cgnsview.scene import palette
from cgnsview.scene.batches import Look, Part, merge
from cgnsview.scene.colouring import NAN_COLOUR, ColourScale
from cgnsview.scene.drawables import Arrows, Drawable, Faces, Labels, Lines, Points, RegionPatch, Undrawn
from cgnsview.scene.glyphs import arrow_pieces
from cgnsview.scene.layers import Label, Layer
from cgnsview.scene.pieces import Piece, plain_piece
from cgnsview.scene.shading import resolved, shades
from cgnsview.scene.skin import Skin
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint

if TYPE_CHECKING:
    from cgnsview.scene.drawing import Drawing

_MOST_LABELS = 600
# Sizes in pixels by corners per cell: points, lines, faces.
PATCH_SIZES = {1: 8.0, 2: 4.0, 3: 0.0}


def layer_of(drawables: Iterable[Drawable], drawing: Drawing | None = None) -> Layer:
    """Build a layer. A `RegionPatch` is drawn only if the `drawing` of its mesh is given."""
    drawables = list(drawables)
    offsets = drawing.view.offsets if drawing else {}
    scales = _scales(drawables)
    parts: list[Part] = []
    problems = []
    for drawable in drawables:
        checkpoint()
        if isinstance(drawable, Undrawn):
            problems.append(drawable.cause)
        elif not isinstance(drawable, RegionPatch):
            parts += parts_of(drawable, offsets, scales)
        elif drawing:
            try:
                parts += _patch_parts(drawable, drawing)
            except CgnsError as error:
                problems.append(str(error))
    bars = [bar for bar in scales.values() if bar[0].title]
    return Layer(merge(parts), labels_of(drawables, offsets), colour_bars=bars, problems=problems)


def labels_of(drawables: Iterable[Drawable], offsets: Mapping[str, np.ndarray]) -> list[Label]:
    return [
        Label(np.asarray(position, float) + offsets.get(labels.zone or "", 0), text, labels.colour)
        for labels in drawables
        if isinstance(labels, Labels)
        for position, text in zip(labels.positions[:_MOST_LABELS], labels.texts[:_MOST_LABELS], strict=True)
        if np.isfinite(position).all()
    ][:_MOST_LABELS]


def parts_of(
    drawable: Drawable,
    offsets: Mapping[str, np.ndarray],
    scales: Mapping[ColourScale, tuple[ColourScale, bool]],
) -> Iterator[Part]:
    if isinstance(drawable, Labels | RegionPatch | Undrawn):
        return
    offset = offsets.get(drawable.zone or "", np.zeros(3))
    look = Look(on_top=drawable.on_top, ink=drawable.colour is None, lift=0.8)
    colour = palette.packed(drawable.colour or "#000000")
    if isinstance(drawable, Faces):
        piece = plain_piece(np.asarray(drawable.corners, float) + offset).drawable()
        yield Part(piece, replace(look, opacity=drawable.opacity, edges=True), colour)
        return
    if isinstance(drawable, Arrows):
        pieces = arrow_pieces(drawable.origins + offset, np.asarray(drawable.vectors, float))
        yield from (Part(piece, replace(look, size=drawable.width), colour) for piece in pieces)
        return
    if isinstance(drawable, Lines):
        ends = drawable.ends + (offsets.get(drawable.end_zone, 0.0) if drawable.end_zone else offset)
        corners, look = np.stack([drawable.starts + offset, ends], axis=1), replace(look, size=drawable.width)
    else:
        corners, look = (drawable.positions + offset)[:, None], replace(look, size=drawable.size)
    piece = replace(plain_piece(corners), faces=np.arange(len(corners))).drawable()
    if drawable.values is None:
        yield Part(piece, look, colour)
    else:
        scale = scales[drawable.scale or ColourScale()][0]
        yield from _shaded(piece, replace(look, ink=False), drawable.values, scale)


def _scales(drawables: Iterable[Drawable]) -> dict[ColourScale, tuple[ColourScale, bool]]:
    """Drawables that have the same scale share its range."""
    arrays: dict[ColourScale, list[np.ndarray]] = {}
    for drawable in drawables:
        if isinstance(drawable, Lines | Points) and drawable.values is not None:
            arrays.setdefault(drawable.scale or ColourScale(), []).append(drawable.values)
    return {scale: resolved(scale, values) for scale, values in arrays.items()}


def _shaded(piece: Piece, look: Look, values: np.ndarray, scale: ColourScale) -> Iterator[Part]:
    coords = shades(values[piece.faces], scale)
    usable = ~np.isnan(coords)
    yield Part(piece.subset(usable), replace(look, colour_map=scale.colour_map), shades=coords[usable])
    yield Part(piece.subset(~usable), look, palette.packed(NAN_COLOUR))


def _patch_parts(patch: RegionPatch, drawing: Drawing) -> Iterator[Part]:
    zone = drawing.zone_at(patch.region.zone)
    surface = surface_of(zone, patch.region)
    if patch.transform is not None:
        surface = replace(surface, points=surface.points @ patch.transform[:3, :3].T + patch.transform[:3, 3])
    for piece in Skin(surface).pieces(drawing.segments):
        look = Look(
            patch.opacity, PATCH_SIZES[piece.cells.shape[1]], edges=True, on_top=patch.on_top, lift=0.7
        )
        yield Part(piece, look, palette.packed(patch.colour), offset=drawing.view.offsets.get(zone.path))
