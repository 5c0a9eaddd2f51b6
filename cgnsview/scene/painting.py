"""Colours a zone's geometry, either by patch or by scalar values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.surface import surface_of
from cgnsview.scene import palette
from cgnsview.scene.batches import Look, Part
from cgnsview.scene.colouring import NAN_COLOUR, ColourScale, Values
from cgnsview.scene.glyphs import normal_arrows
from cgnsview.scene.pieces import Piece, plain_piece
from cgnsview.scene.sampling import Sampled, extent_of, fills_block, sample
from cgnsview.scene.shading import shades
from cgnsview.scene.shapes import Shape
from cgnsview.scene.skin import Skin
from cgnsview.scene.view import View

_MOST_STACKED = 20_000
GHOST = 0.16
# Materials by corners per cell: points, lines, faces.
_PLAIN = {1: Look(size=4.0), 2: Look(size=2.0), 3: Look(edges=True)}
_RAISED = {1: Look(size=7.0, lift=0.5), 2: Look(size=3.5, lift=0.5), 3: Look(edges=True, lift=0.4)}
_NODES = Look(size=5.0, lift=1.0, ink=True)


@dataclass(frozen=True)
class Source:
    """The origin of a part, for picking: a zone's index in the drawing, and one of that zone's skins."""

    zone: int
    skin: Skin


@dataclass(frozen=True, eq=False)
class Painter:
    """Creates the styled parts of one zone."""

    view: View
    segments: int
    index: int
    rank: int
    offset: np.ndarray | None

    def by_patch(self, shape: Shape, colours: np.ndarray, ghost: bool = False) -> Iterator[Part]:
        """`colours` are packed: one for each patch, followed by the colours for HOLE and NO_PATCH."""
        yield from self._plain(shape.skin, colours[shape.owners], shape.shown, _PLAIN, ghost)
        for owner, skin in shape.extras:
            yield from self._plain(skin, int(colours[owner]), None, _RAISED)

    def by_values(
        self, shape: Shape, all_values: Sequence[Values], scale: ColourScale, ghost: bool
    ) -> Iterator[Part]:
        """With `translucent`, faces without values are see-through, to show values inside the zone."""
        zone = shape.zone
        skins = [(shape.skin, shape.shown), *((skin, None) for _, skin in shape.extras if shape.cut.isolated)]
        everywhere = None
        for values in all_values:
            # Many stacked planes look like a solid block, so only the faces on the skin are drawn.
            stacked = fills_block(zone, values) and (self.view.planes or zone.cell_count > _MOST_STACKED)
            if not stacked and (extent := extent_of(zone, values)):
                skin = Skin(surface_of(zone, extent, shape.mask), region=extent)
                yield from self._shaded(skin, sample(zone, skin, values), None, scale, _RAISED)
            else:
                everywhere = values
        for skin, shown in skins:
            if everywhere:
                yield from self._shaded(skin, sample(zone, skin, everywhere), shown, scale, _PLAIN)
            else:
                yield from self._plain(skin, palette.packed(palette.NO_VALUE), shown, _PLAIN, ghost)

    def marks(self, shape: Shape) -> Iterator[Part]:
        """The parts for fringe points, rind layers, nodes and normals."""
        # When colouring by values, fringe points would be mistaken for the NaN colour.
        if shape.fringe is not None and not self.view.colouring:
            dots = plain_piece(shape.fringe[:, None]).drawable()
            yield Part(dots, Look(size=4.5), palette.packed(palette.FRINGE), offset=self.offset)
        if shape.rind:
            rind = self._plain(shape.rind, palette.packed(palette.RIND), None, _RAISED, ghost=True)
            yield from (replace(part, source=None) for part in rind)
        if not (self.view.nodes or self.view.normals):
            return
        for skin, shown in ((shape.skin, shape.shown), *((skin, None) for _, skin in shape.extras)):
            if self.view.nodes:
                yield Part(skin.dots(shown), _NODES, palette.packed("#000000"), offset=self.offset)
            for piece in self._pieces(skin, shown) if self.view.normals else ():
                yield from normal_arrows(piece, palette.NORMAL, self.offset)

    def _pieces(self, skin: Skin, shown: np.ndarray | None) -> list[Piece]:
        if self.view.style == "points":
            return [skin.dots(shown)]
        pieces = skin.pieces(self.segments)
        return pieces if shown is None else [piece.subset(shown[piece.faces]) for piece in pieces]

    def _look(self, piece: Piece, looks: dict[int, Look], ghost: bool = False) -> Look:
        look = looks[piece.cells.shape[1]]
        if look.edges and (ghost or self.view.style == "transparent"):
            return replace(look, opacity=GHOST * (1 if looks is _PLAIN else 2))
        return look

    def _plain(
        self,
        skin: Skin,
        colours: int | np.ndarray,
        shown: np.ndarray | None,
        looks: dict[int, Look],
        ghost: bool = False,
    ) -> Iterator[Part]:
        for piece in self._pieces(skin, shown):
            own = colours if isinstance(colours, int) else colours[piece.faces]
            look = self._look(piece, looks, ghost)
            yield Part(piece, look, own, None, self.rank, self.offset, Source(self.index, skin))

    def _shaded(
        self,
        skin: Skin,
        sampled: Sampled,
        shown: np.ndarray | None,
        scale: ColourScale,
        looks: dict[int, Look],
    ) -> Iterator[Part]:
        for piece in self._pieces(skin, shown):
            rows = piece.nodes if sampled.at_vertices else piece.faces
            assert rows is not None
            rows = rows if sampled.at_vertices else rows[:, None]
            at_nodes = shades(sampled.values[rows], scale)
            known, usable = sampled.known[rows].all(axis=1), ~np.isnan(at_nodes).any(axis=1)
            look = self._look(piece, looks)
            part = Part(piece, look, 0, None, self.rank, self.offset, Source(self.index, skin))
            at_points = piece.at_points(at_nodes[usable]) if sampled.at_vertices else at_nodes[usable]
            yield replace(
                part,
                piece=piece.subset(usable),
                look=replace(look, colour_map=scale.colour_map),
                shades=at_points,
            )
            for colour, items in ((NAN_COLOUR, known & ~usable), (palette.NO_VALUE, ~known)):
                if items.any():
                    yield replace(part, piece=piece.subset(items), colours=palette.packed(colour))
