"""Colours a zone's geometry, either by patch or by scalar values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.regions.surface import surface_of
from cgnsview.scene.compose.glyphs import normal_arrows
from cgnsview.scene.geometry.sampling import SampledValues, is_on_all_grid_planes, region_to_draw, sample
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_linear
from cgnsview.scene.geometry.zone_geometry import ZoneGeometry
from cgnsview.scene.render.batches import Material, StyledPart
from cgnsview.scene.style import palette
from cgnsview.scene.style.colour_scale import normalise
from cgnsview.scene.style.colouring import NAN_COLOUR, ColourScale, ZoneValues
from cgnsview.scene.style.view_options import ViewSettings

_MAX_STACKED = 20_000
TRANSLUCENT_OPACITY = 0.16
# Materials by corners per cell: points, lines, faces.
_BASE_MATERIALS = {1: Material(size=4.0), 2: Material(size=2.0), 3: Material(edges=True)}
_OFFSET_MATERIALS = {
    1: Material(size=7.0, depth_offset=0.5),
    2: Material(size=3.5, depth_offset=0.5),
    3: Material(edges=True, depth_offset=0.4),
}
_NODES = Material(size=5.0, depth_offset=1.0, foreground=True)


@dataclass(frozen=True)
class PickSource:
    """The origin of a part, for picking: a zone's index in the drawing, and one of that zone's skins."""

    zone: int
    skin: Skin


@dataclass(frozen=True, eq=False)
class ZonePainter:
    """Creates the styled parts of one zone."""

    view: ViewSettings
    segments: int
    index: int
    z_order: int
    offset: np.ndarray | None

    def by_patch(
        self, geometry: ZoneGeometry, colours: np.ndarray, translucent: bool = False
    ) -> Iterator[StyledPart]:
        """`colours` are packed: one for each patch, followed by the colours for HOLE and NO_PATCH."""
        yield from self._solid_colour(
            geometry.skin, colours[geometry.owners], geometry.shown, _BASE_MATERIALS, translucent
        )
        for owner, skin in geometry.extras:
            yield from self._solid_colour(skin, int(colours[owner]), None, _OFFSET_MATERIALS)

    def by_values(
        self, geometry: ZoneGeometry, all_values: Sequence[ZoneValues], scale: ColourScale, translucent: bool
    ) -> Iterator[StyledPart]:
        """With `translucent`, faces without values are see-through, to show values inside the zone."""
        zone = geometry.zone
        skins = [
            (geometry.skin, geometry.shown),
            *((skin, None) for _, skin in geometry.extras if geometry.options.isolated),
        ]
        skin_values = None
        for values in all_values:
            # Many stacked planes look like a solid block, so only the faces on the skin are drawn.
            stacked = is_on_all_grid_planes(zone, values) and (
                self.view.planes or zone.cell_count > _MAX_STACKED
            )
            if not stacked and (extent := region_to_draw(zone, values)):
                skin = Skin(surface_of(zone, extent, geometry.mask), region=extent)
                yield from self._colour_mapped(
                    skin, sample(zone, skin, values), None, scale, _OFFSET_MATERIALS
                )
            else:
                skin_values = values
        for skin, shown in skins:
            if skin_values:
                yield from self._colour_mapped(
                    skin, sample(zone, skin, skin_values), shown, scale, _BASE_MATERIALS
                )
            else:
                yield from self._solid_colour(
                    skin, palette.packed(palette.NO_VALUE), shown, _BASE_MATERIALS, translucent
                )

    def decorations(self, geometry: ZoneGeometry) -> Iterator[StyledPart]:
        """The parts for fringe points, rind layers, nodes and normals."""
        # When colouring by values, fringe points would be mistaken for the NaN colour.
        if geometry.fringe is not None and not self.view.colouring:
            fringe = tessellate_linear(geometry.fringe[:, None]).finite_only()
            yield StyledPart(fringe, Material(size=4.5), palette.packed(palette.FRINGE), offset=self.offset)
        if geometry.rind:
            rind = self._solid_colour(
                geometry.rind, palette.packed(palette.RIND), None, _OFFSET_MATERIALS, translucent=True
            )
            yield from (replace(part, source=None) for part in rind)
        if not (self.view.nodes or self.view.normals):
            return
        for skin, shown in ((geometry.skin, geometry.shown), *((skin, None) for _, skin in geometry.extras)):
            if self.view.nodes:
                yield StyledPart(
                    skin.node_points(shown), _NODES, palette.packed("#000000"), offset=self.offset
                )
            for tessellation in self._tessellate(skin, shown) if self.view.normals else ():
                yield from normal_arrows(tessellation, palette.NORMAL, self.offset)

    def _tessellate(self, skin: Skin, shown: np.ndarray | None) -> list[Tessellation]:
        if self.view.style == "points":
            return [skin.node_points(shown)]
        tessellations = skin.tessellations(self.segments)
        return (
            tessellations
            if shown is None
            else [tessellation.subset(shown[tessellation.faces]) for tessellation in tessellations]
        )

    def _material(
        self, tessellation: Tessellation, materials: dict[int, Material], translucent: bool = False
    ) -> Material:
        material = materials[tessellation.cells.shape[1]]
        if material.edges and (translucent or self.view.style == "transparent"):
            return replace(material, opacity=TRANSLUCENT_OPACITY * (1 if materials is _BASE_MATERIALS else 2))
        return material

    def _solid_colour(
        self,
        skin: Skin,
        colours: int | np.ndarray,
        shown: np.ndarray | None,
        materials: dict[int, Material],
        translucent: bool = False,
    ) -> Iterator[StyledPart]:
        for tessellation in self._tessellate(skin, shown):
            item_colours = colours if isinstance(colours, int) else colours[tessellation.faces]
            material = self._material(tessellation, materials, translucent)
            yield StyledPart(
                tessellation,
                material,
                item_colours,
                None,
                self.z_order,
                self.offset,
                PickSource(self.index, skin),
            )

    def _colour_mapped(
        self,
        skin: Skin,
        sampled: SampledValues,
        shown: np.ndarray | None,
        scale: ColourScale,
        materials: dict[int, Material],
    ) -> Iterator[StyledPart]:
        for tessellation in self._tessellate(skin, shown):
            rows = tessellation.nodes if sampled.at_vertices else tessellation.faces
            assert rows is not None
            rows = rows if sampled.at_vertices else rows[:, None]
            at_nodes = normalise(sampled.values[rows], scale)
            known, usable = sampled.known[rows].all(axis=1), ~np.isnan(at_nodes).any(axis=1)
            material = self._material(tessellation, materials)
            part = StyledPart(
                tessellation, material, 0, None, self.z_order, self.offset, PickSource(self.index, skin)
            )
            at_points = tessellation.at_points(at_nodes[usable]) if sampled.at_vertices else at_nodes[usable]
            yield replace(
                part,
                tessellation=tessellation.subset(usable),
                material=replace(material, colour_map=scale.colour_map),
                colour_coords=at_points,
            )
            for colour, items in ((NAN_COLOUR, known & ~usable), (palette.NO_VALUE, ~known)):
                if items.any():
                    yield replace(
                        part, tessellation=tessellation.subset(items), colours=palette.packed(colour)
                    )
