"""Converts overlay primitives (drawables) into a layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.mesh.regions.surface import surface_of
from cgnsview.scene.compose.glyphs import tessellate_arrows
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_linear
from cgnsview.scene.render.batches import Material, StyledPart, merge
from cgnsview.scene.render.layers import Label, Layer
from cgnsview.scene.style import palette
from cgnsview.scene.style.colour_scale import normalise, with_limits
from cgnsview.scene.style.colouring import NAN_COLOUR, ColourScale
from cgnsview.scene.style.drawables import (
    Arrows,
    Drawable,
    DrawFailure,
    Faces,
    Labels,
    Lines,
    Points,
    RegionPatch,
)
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint

if TYPE_CHECKING:
    from cgnsview.scene.compose.drawing import Drawing

_MAX_LABELS = 600
# Sizes in pixels by corners per cell: points, lines, faces.
PATCH_SIZES = {1: 8.0, 2: 4.0, 3: 0.0}


def layer_of(drawables: Iterable[Drawable], drawing: Drawing | None = None) -> Layer:
    """Build a layer. A `RegionPatch` is drawn only if the `drawing` of its mesh is given."""
    drawables = list(drawables)
    offsets = drawing.view.offsets if drawing else {}
    scales = _scales(drawables)
    parts: list[StyledPart] = []
    problems = []
    for drawable in drawables:
        checkpoint()
        if isinstance(drawable, DrawFailure):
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
        for position, text in zip(labels.positions[:_MAX_LABELS], labels.texts[:_MAX_LABELS], strict=True)
        if np.isfinite(position).all()
    ][:_MAX_LABELS]


def parts_of(
    drawable: Drawable,
    offsets: Mapping[str, np.ndarray],
    scales: Mapping[ColourScale, tuple[ColourScale, bool]],
) -> Iterator[StyledPart]:
    if isinstance(drawable, Labels | RegionPatch | DrawFailure):
        return
    offset = offsets.get(drawable.zone or "", np.zeros(3))
    material = Material(on_top=drawable.on_top, foreground=drawable.colour is None, depth_offset=0.8)
    colour = palette.packed(drawable.colour or "#000000")
    if isinstance(drawable, Faces):
        tessellation = tessellate_linear(np.asarray(drawable.corners, float) + offset).finite_only()
        yield StyledPart(tessellation, replace(material, opacity=drawable.opacity, edges=True), colour)
        return
    if isinstance(drawable, Arrows):
        tessellations = tessellate_arrows(drawable.origins + offset, np.asarray(drawable.vectors, float))
        if drawable.rim:
            behind = replace(material, size=drawable.width + 1.6, foreground=False, depth_offset=0.5)
            origins, tips = drawable.origins + offset, drawable.origins + offset + drawable.vectors
            rims = tessellate_linear(np.stack([origins, tips], axis=1)).finite_only()
            yield StyledPart(rims, behind, palette.packed("#ffffff"))
        yield from (
            StyledPart(tessellation, replace(material, size=drawable.width), colour)
            for tessellation in tessellations
        )
        return
    if isinstance(drawable, Lines):
        ends = drawable.ends + (offsets.get(drawable.end_zone, 0.0) if drawable.end_zone else offset)
        corners, material = (
            np.stack([drawable.starts + offset, ends], axis=1),
            replace(material, size=drawable.width),
        )
    else:
        corners, material = (drawable.positions + offset)[:, None], replace(material, size=drawable.size)
    tessellation = replace(tessellate_linear(corners), faces=np.arange(len(corners))).finite_only()
    if drawable.values is None:
        yield StyledPart(tessellation, material, colour)
    else:
        scale = scales[drawable.scale or ColourScale()][0]
        yield from _colour_mapped(tessellation, replace(material, foreground=False), drawable.values, scale)


def _scales(drawables: Iterable[Drawable]) -> dict[ColourScale, tuple[ColourScale, bool]]:
    """Drawables that have the same scale share its range."""
    arrays: dict[ColourScale, list[np.ndarray]] = {}
    for drawable in drawables:
        if isinstance(drawable, Lines | Points) and drawable.values is not None:
            arrays.setdefault(drawable.scale or ColourScale(), []).append(drawable.values)
    return {scale: with_limits(scale, values) for scale, values in arrays.items()}


def _colour_mapped(
    tessellation: Tessellation, material: Material, values: np.ndarray, scale: ColourScale
) -> Iterator[StyledPart]:
    coords = normalise(values[tessellation.faces], scale)
    usable = ~np.isnan(coords)
    yield StyledPart(
        tessellation.subset(usable),
        replace(material, colour_map=scale.colour_map),
        colour_coords=coords[usable],
    )
    yield StyledPart(tessellation.subset(~usable), material, palette.packed(NAN_COLOUR))


def _patch_parts(patch: RegionPatch, drawing: Drawing) -> Iterator[StyledPart]:
    zone = drawing.zone_at(patch.region.zone)
    surface = surface_of(zone, patch.region)
    if patch.transform is not None:
        surface = replace(surface, points=surface.points @ patch.transform[:3, :3].T + patch.transform[:3, 3])
    for tessellation in Skin(surface).tessellations(drawing.segments):
        material = Material(
            patch.opacity,
            PATCH_SIZES[tessellation.cells.shape[1]],
            edges=True,
            on_top=patch.on_top,
            depth_offset=0.7,
        )
        yield StyledPart(
            tessellation, material, palette.packed(patch.colour), offset=drawing.view.offsets.get(zone.path)
        )
