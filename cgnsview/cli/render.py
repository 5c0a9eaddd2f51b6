"""Render the mesh to a PNG image, as the window's 3D pane shows it. No display is needed."""

import argparse
import importlib
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

import cgnsview
from cgnsview.cli import field_options, output_options
from cgnsview.mesh.zones.loading import hidden_zones
from cgnsview.scene.compose.drawing import Drawing, draw
from cgnsview.scene.compose.markers import marker_at, markers
from cgnsview.scene.compose.overlays import layer_of
from cgnsview.scene.compose.selection import selection_layer
from cgnsview.scene.render import cut_plane
from cgnsview.scene.render.camera import VIEWS, opening_view, view_rotation
from cgnsview.scene.render.layers import MESH, SELECTION, Layer
from cgnsview.scene.style import palette
from cgnsview.scene.style.colouring import Colouring, ColourScale
from cgnsview.scene.style.view_options import GROUPINGS, HOLE_MODES, ClipPlane, ViewSettings
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_LARGEST_SIDE = 8192
_DIRECTIONS = {name.removeprefix("+").replace("-", "minus-"): name for name in VIEWS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    output_options.add_shared_arguments(parser, "OUT.png", "highlight this node, and fade the rest")
    field_options.add_arguments(parser, "colour the mesh by this field")
    parser.add_argument("--size", metavar="WxH", type=_size, default=(1200, 800), help="default: 1200x800")
    parser.add_argument("--edges", action="store_true", help="draw the edges of elements")
    parser.add_argument("--view", choices=_DIRECTIONS, help="the side to view from (default: automatic)")
    parser.add_argument("--colour-by", choices=GROUPINGS, default="family", help="default: family")
    parser.add_argument("--holes", choices=HOLE_MODES, default="show", help="overset holes (default: show)")
    parser.add_argument(
        "--interface-faces", action="store_true", help="draw faces that matching interfaces join"
    )
    parser.add_argument(
        "--opaque", action="store_true", help="draw an enclosing far field solid, and show all of it"
    )
    parser.add_argument(
        "--cut",
        metavar="PLANE",
        type=_plane,
        help="draw a flat slice: z=1.5, z=60%%, or a normal and an origin such as 1,1,0@0,0,2",
    )
    parser.add_argument(
        "--whole-cells", action="store_true", help="with --cut, keep the cells behind the plane"
    )
    parser.add_argument("--dark", action="store_true", help="use the dark theme")


def run(arguments: argparse.Namespace) -> int:
    output_options.require_suffix(arguments.output, ".png")
    view = ViewSettings(grouping=arguments.colour_by, segments=arguments.subdivisions, holes=arguments.holes)
    view = replace(view, joined_faces=arguments.interface_faces, see_through=not arguments.opaque)
    if arguments.whole_cells and not arguments.cut:
        raise CgnsError("--whole-cells needs a plane; give one with --cut", file=arguments.file)
    with cgnsview.open(arguments.file) as document, ThreadPoolExecutor() as pool:
        # VTK loads while the file is read. If that fails, the import below says why.
        pool.submit(importlib.import_module, "cgnsview.scene.render.offscreen")
        options = field_options.read_options(document.root, arguments)
        shown = options.shown
        colouring = Colouring(shown.values_of, ColourScale(shown.title)) if shown else None
        view = replace(view, step=options.step, colouring=colouring)
        layers = _layers(document.root, view, options.select, arguments)
        problems = hidden_zones(document.root)
    problems += [problem for layer in layers.values() for problem in layer.problems]
    fatal = field_options.missing_field_message(shown) if shown and not layers[MESH].colour_bars else ""
    output_options.report(
        arguments.file, problems, fatal=fatal if layers[MESH].batches else "there is nothing to draw"
    )

    from cgnsview.scene.render.offscreen import open_window, picture

    theme = palette.DARK if arguments.dark else palette.LIGHT
    direction = _DIRECTIONS.get(arguments.view)
    # Without a field, its edges are all that a cut has to show.
    edges = arguments.edges or bool(arguments.cut and not shown)
    image = picture(open_window(), layers, arguments.size, edges=edges, view=direction, theme=theme)
    image.save(arguments.output, "PNG", compress_level=3)
    return 0


def _layers(
    root: Node, view: ViewSettings, path: str | None, arguments: argparse.Namespace
) -> dict[str, Layer]:
    drawing = draw(root, view)
    if path and drawing.outlined:
        drawing = draw(root, replace(view, chosen=frozenset([path])))
    if arguments.cut and drawing.geometries:
        drawing = _cut(root, drawing, arguments)
    if arguments.opaque:
        drawing.layer = replace(drawing.layer, body=None)
    if path is None:
        return {MESH: drawing.layer}
    if marker := marker_at(Place(root).at(path)):
        return {MESH: drawing.layer, SELECTION: layer_of(markers(drawing, [marker]), drawing)}
    return {MESH: drawing.layer, SELECTION: selection_layer(drawing, [path])}


def _cut(root: Node, whole: Drawing, arguments: argparse.Namespace) -> Drawing:
    normal, position = arguments.cut
    span = cut_plane.subject_span(whole, normal)
    plane = ClipPlane(tuple(normal.tolist()), position.distance(span), flat=not arguments.whole_cells)
    # Whole cells are kept on the far side, so that the cut faces the camera.
    direction = _DIRECTIONS.get(arguments.view)
    rotation = view_rotation(direction) if direction else opening_view(whole.samples, whole.body)[0]
    if not plane.flat and rotation[2] @ normal < -1e-9:
        plane = plane.flipped()
    drawing = draw(root, replace(whole.view, clip=plane), whole)
    if plane.flat and not drawing.slices:
        low, high = cut_plane.mesh_span(whole, normal)
        cause = (
            f"the plane at {plane.distance:.6g} cuts no cell; the mesh reaches from {low:.6g} to {high:.6g}"
        )
        raise CgnsError(cause, file=arguments.file)
    return drawing


def _plane(text: str) -> tuple[np.ndarray, cut_plane.PlanePosition]:
    try:
        return cut_plane.parse_plane(text)
    except CgnsError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,5})[xX×](\d{1,5})", text)
    if not match or not all(1 <= int(side) <= _LARGEST_SIDE for side in match.groups()):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a size such as 1200x800, with at most {_LARGEST_SIDE} pixels per side"
        )
    return int(match[1]), int(match[2])
