"""Colours a zone's geometry, either by patch or by scalar values."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.scene.compose.glyphs import normal_arrows
from cgnsview.scene.geometry.sampling import (
    SampledValues,
    is_on_all_grid_planes,
    overlaid,
    region_to_draw,
    sample,
)
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.slicing import Slice
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_linear
from cgnsview.scene.geometry.zone_geometry import HOLE, NO_PATCH, ZoneGeometry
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
_SLICE_MATERIALS = {
    1: Material(size=8.0, depth_offset=0.5),
    2: Material(size=4.0, depth_offset=0.5),
    3: Material(edges=True, depth_offset=0.4, lit=False),
}
# Faces that only give the context: a far field, and the boundary round a slice.
_FAR_FIELD_MATERIALS = {**_BASE_MATERIALS, 3: Material(0.07, edges=True, is_backdrop=True)}
_CONTEXT_MATERIALS = {1: Material(0.3, size=4.0), 2: Material(0.5), 3: Material(0.13)}
_SURFACE_CONTEXT_MATERIALS = {**_CONTEXT_MATERIALS, 3: Material(0.3, edges=True)}
_EDGE_MATERIALS = {
    1: Material(size=6.0, depth_offset=1.0, foreground=True, is_edge=True),
    2: Material(size=1.2, depth_offset=0.5, is_edge=True),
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
    # The owners of the faces that are see-through, because they would hide the body.
    surroundings: Collection[int] = ()

    def by_patch(
        self, geometry: ZoneGeometry, colours: np.ndarray, translucent: bool = False
    ) -> Iterator[StyledPart]:
        """`colours` are packed: one for each patch, followed by the colours for HOLE and NO_PATCH."""
        opaque, see_through = self.split(geometry)
        face_colours = colours[geometry.owners]
        yield from self._solid_colour(geometry.skin, face_colours, opaque, _BASE_MATERIALS, translucent)
        if see_through is not None:
            yield from self._solid_colour(geometry.skin, face_colours, see_through, _FAR_FIELD_MATERIALS)
        for owner, skin in geometry.extras:
            materials = _FAR_FIELD_MATERIALS if owner in self.surroundings else _OFFSET_MATERIALS
            yield from self._solid_colour(skin, int(colours[owner]), None, materials)

    def split(self, geometry: ZoneGeometry) -> tuple[np.ndarray | None, np.ndarray | None]:
        """The opaque faces of the skin (None for all), and the see-through faces (None for none)."""
        if not self.surroundings:
            return geometry.shown, None
        around = np.isin(geometry.owners, list(self.surroundings))
        shown = True if geometry.shown is None else geometry.shown
        return ~around & shown, around & shown

    def context(self, geometry: ZoneGeometry, colours: np.ndarray | None) -> Iterator[StyledPart]:
        """The boundary as it is drawn round a slice. Without `colours` it is grey."""
        grey = palette.packed(palette.OUTLINE)
        face_colours = grey if colours is None else colours[geometry.owners]
        shown = self.split(geometry)[0]
        materials = _CONTEXT_MATERIALS if geometry.zone.cell_dimension == 3 else _SURFACE_CONTEXT_MATERIALS
        yield from self._solid_colour(geometry.skin, face_colours, shown, materials)
        for owner, skin in geometry.extras:
            if owner not in self.surroundings:
                colour = grey if colours is None else int(colours[owner])
                yield from self._solid_colour(skin, colour, None, _CONTEXT_MATERIALS)

    def slice_by_zone(self, geometry: ZoneGeometry, cut: Skin, colours: np.ndarray) -> Iterator[StyledPart]:
        owners = np.full(cut.size, NO_PATCH)
        if geometry.holes is not None:
            owners[geometry.holes[cut.sides.cells]] = HOLE
        if geometry.zone.cell_dimension == 3:
            yield from self._solid_colour(cut, colours[owners], None, _SLICE_MATERIALS)
        else:
            yield from self._solid_colour(cut, palette.packed(palette.CUT), None, _SLICE_MATERIALS)

    def slice_by_values(
        self, geometry: ZoneGeometry, cut: Skin, all_values: Sequence[ZoneValues], scale: ColourScale
    ) -> Iterator[StyledPart]:
        """Values on faces or edges have no place on a slice, and leave it grey."""
        usable = [values for values in all_values if values.location in (Location.VERTEX, Location.CELL)]
        if not usable:
            yield from self._solid_colour(cut, palette.packed(palette.NO_VALUE), None, _SLICE_MATERIALS)
            return
        sampled = overlaid([sample(geometry.zone, cut, values) for values in usable])
        yield from self._colour_mapped(cut, sampled, None, scale, _SLICE_MATERIALS)

    def slice_edges(self, cut: Slice) -> Iterator[StyledPart]:
        for tessellation in cut.cell_edges():
            material = _EDGE_MATERIALS[tessellation.cells.shape[1]]
            yield StyledPart(tessellation, material, palette.packed(palette.CELL_EDGE), offset=self.offset)

    def by_values(
        self, geometry: ZoneGeometry, all_values: Sequence[ZoneValues], scale: ColourScale, translucent: bool
    ) -> Iterator[StyledPart]:
        """With `translucent`, faces without values are see-through, to show values inside the zone."""
        zone = geometry.zone
        opaque, see_through = self.split(geometry)
        if see_through is not None:
            grey = palette.packed(palette.NO_VALUE)
            yield from self._solid_colour(geometry.skin, grey, see_through, _FAR_FIELD_MATERIALS)
        skins = [
            (geometry.skin, opaque),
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
        if shown is None:
            return skin.tessellations(self.segments)
        return skin.tessellations_of(shown, self.segments)

    def _material(
        self, tessellation: Tessellation, materials: dict[int, Material], translucent: bool = False
    ) -> Material:
        material = materials[tessellation.cells.shape[1]]
        is_boundary = materials is _BASE_MATERIALS or materials is _OFFSET_MATERIALS
        if is_boundary and material.edges and (translucent or self.view.style == "transparent"):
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
