"""Draws a single element: its faces, face normals, edges and numbered nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cgnsview.elements.basis import shape_functions, shape_gradients
from cgnsview.elements.spacing import equispaced
from cgnsview.elements.subdivision import subdivide
from cgnsview.mesh.orientation import polygon_vectors
from cgnsview.mesh.quality.inspection import Face, Inspection, reference_element
from cgnsview.scene import palette
from cgnsview.scene.batches import Look, Part, merge
from cgnsview.scene.camera import Camera
from cgnsview.scene.drawables import FAULT, SELECTED, Arrows, Drawable, Lines, Points
from cgnsview.scene.layers import Label, Layer
from cgnsview.scene.overlays import parts_of
from cgnsview.scene.pieces import element_piece, plain_piece

_SEGMENTS = 12
_SURFACE, _FAULTY_SURFACE, _REFERENCE_SURFACE, _NORMALS = "#6aa5e8", "#f08a80", "#a4adba", "#1f9e7a"
# With more nodes than this, a vertex id beside every node would hide the element.
_ROOMY = 15
_MOST_MOVES = 8
_CROWDED = 27
_MOST_LABELS = 300
# In logical pixels.
_LETTER_WIDTH, _LINE_HEIGHT, _GAP = 8, 15, 1


class _Rank(IntEnum):
    """Which labels are kept where labels overlap. The lowest value wins."""

    CHOSEN = 0
    ONE_OF_FEW_MISPLACED = 1
    CORNER = 2
    MISPLACED = 3
    FACE = 4
    OTHER = 5


class Caption(NamedTuple):
    label: Label
    rank: _Rank


@dataclass(frozen=True)
class Options:
    # "automatic", "vertices", "numbers" or "corners": which nodes are labelled, and with what.
    labels: str = "automatic"
    faces: bool = True
    # Scale a thin cell so that it is about as thick as it is long.
    stretched: bool = False
    # The index of the node that is selected in the table, or -1.
    chosen: int = -1


@dataclass(frozen=True, eq=False)
class Picture:
    layer: Layer
    captions: list[Caption]
    # The points that the camera must keep in view.
    extent: np.ndarray

    @property
    def label_width(self) -> float:
        """The pixels that labels need to the right of the element."""
        return _LETTER_WIDTH * max(len(each.label.text) for each in self.captions)

    def legible_labels(self, camera: Camera, height: float) -> list[Label]:
        """The labels that fit without overlap in a view `height` pixels high, by priority and then depth."""
        seen = camera.to_view(np.array([each.label.position for each in self.captions])) * height / 2
        kept, boxes = [], np.empty((0, 4))
        for index in np.lexsort((-seen[:, 2], [each.rank for each in self.captions])):
            (label, rank), (x, y, _) = self.captions[index], seen[index]
            box = np.array([x, y, x + _LETTER_WIDTH * len(label.text), y + _LINE_HEIGHT])
            # Labels of the lowest priority keep a gap, so that the element is visible between them.
            gap = _GAP if rank is _Rank.OTHER else -2
            if not ((boxes[:, :2] < box[2:] + gap) & (boxes[:, 2:] > box[:2] - gap)).all(axis=1).any():
                kept.append(index)
                boxes = np.vstack([boxes, box])
        return [self.captions[index].label for index in sorted(kept)]


@dataclass(frozen=True, eq=False)
class Pictures:
    """An element and its reference element. `alignment` best rotates the reference onto the element."""

    element: Picture
    reference: Picture | None
    turn: np.ndarray


def pictures(element: Inspection, options: Options) -> Pictures:
    points = np.nan_to_num(element.points, posinf=0, neginf=0).clip(-1e150, 1e150)
    corners = slice(element.type.corner_count if element.type else None)
    points = points - points[corners].mean(axis=0)
    points /= abs(points).max() or 1
    element = replace(element, points=_stretched(points, points[corners]) if options.stretched else points)
    if element.type is None or element.target is None:
        return Pictures(_picture(element, options, _SURFACE), None, np.eye(3))
    reference = replace(reference_element(element.type), belongs=element.belongs)
    turn = _rotation(reference.points[corners], element.points[corners])
    colour = _FAULTY_SURFACE if element.fault else _SURFACE
    return Pictures(
        _picture(element, options, colour), _picture(reference, options, _REFERENCE_SURFACE), turn
    )


def _stretched(points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    _, extents, axes = np.linalg.svd(corners)
    extents = np.pad(extents, (0, 3 - len(extents)))
    factors = np.divide(extents[0], extents, out=np.ones(3), where=extents > 1e-12 * extents[0])
    return points @ axes.T * factors @ axes


def _rotation(reference: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The rotation that best maps the `reference` corners onto `corners` (the Kabsch algorithm)."""
    left, _, right = np.linalg.svd(corners.T @ (reference - reference.mean(axis=0)))
    return left * [1, 1, np.sign(np.linalg.det(left @ right))] @ right


def _picture(element: Inspection, options: Options, colour: str) -> Picture:
    shape = equispaced(element.type, element.points[None])[0] if element.type else element.points
    parts = [_surface(face, shape, FAULT if face.wrong else colour) for face in element.faces]
    drawables = [_edges(element, shape), *_dots(element, options)]
    drawables += [_open_edges(element)] if element.open else []
    captions = list(_node_labels(element, options))
    extent = [element.points, *(part.piece.points.reshape(-1, 3) for part in parts)]
    size = np.linalg.norm(np.ptp(element.points, axis=0))
    for face in element.faces[:_MOST_LABELS] if options.faces else ():
        origin, normal = _normal(face, shape)
        tip, ink = (origin + 0.17 * size * normal)[None], FAULT if face.wrong else _NORMALS
        drawables.append(Arrows(origin[None], tip - origin, ink))
        captions.append(Caption(Label(tip[0], face.name, ink), _Rank.FACE))
        extent.append(tip)
    parts += [part for drawable in drawables for part in parts_of(drawable, {}, {})]
    return Picture(Layer(merge(parts)), captions, np.concatenate(extent))


def _surface(face: Face, points: np.ndarray, colour: str) -> Part:
    own = points[face.nodes]
    if face.type:
        piece = element_piece(face.type, own[None], _SEGMENTS, face.nodes[None], np.zeros(1, int))
    else:
        piece = plain_piece(
            np.stack([np.broadcast_to(own.mean(axis=0), own.shape), own, np.roll(own, -1, 0)], 1)
        )
    return Part(piece, Look(opacity=0.22), palette.packed(colour))


def _edges(element: Inspection, points: np.ndarray) -> Drawable:
    if element.type:
        cut = [(subdivide(edge.type, _SEGMENTS), edge.nodes) for edge in element.type.edges]
        lines = [parts.weights[parts.edges[0]] @ points[nodes] for parts, nodes in cut]
    else:
        lines = [points[[*face.nodes, face.nodes[0]]] for face in element.faces]
    starts = np.concatenate([points[:0], *(line[:-1] for line in lines)])
    return Lines(starts, np.concatenate([points[:0], *(line[1:] for line in lines)]))


def _open_edges(element: Inspection) -> Drawable:
    """The free edges of an open polyhedron: those that belong to only one face."""
    loops = [face.nodes for face in element.faces]
    edges = np.sort(np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops]), axis=1)
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    starts, ends = element.points[edges[uses % 2 == 1].T]
    return Lines(starts, ends, FAULT, 4)


def _normal(face: Face, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre of a face, and the unit normal there."""
    own = points[face.nodes]
    if face.type:
        middle = face.type.linear.nodes.mean(axis=0)
        origin = shape_functions(face.type, middle)[0] @ own
        normal = np.cross(*(shape_gradients(face.type, middle)[0].T @ own))
    else:
        (origin,), (normal,) = polygon_vectors(own[None])
    return origin, normal / (np.linalg.norm(normal) or 1)


def _dots(element: Inspection, options: Options) -> Iterator[Drawable]:
    points, misplaced = element.points, element.misplaced
    nodes = np.arange(len(points))
    corners = nodes < (element.type.corner_count if element.type else len(points))
    wrong, chosen = np.isin(nodes, misplaced), nodes == options.chosen
    yield Points(points[corners & ~wrong], size=8)
    yield Points(points[~corners & ~wrong], size=5)
    yield Points(points[wrong & ~chosen], FAULT, 8)
    yield Points(points[chosen], SELECTED, 13)
    if element.target is None:
        moves = misplaced if len(misplaced) <= _MOST_MOVES else nodes[wrong & chosen]
        starts, ends = points[moves], points[element.belongs[moves]]
        # An arrowhead scales with its arrow, so only the last part of a long line is drawn as an arrow.
        last = (ends - starts) * np.minimum(1, 0.35 / np.linalg.norm(ends - starts, axis=1, keepdims=True))
        yield Lines(starts, ends - last, FAULT)
        yield Arrows(ends - last, last, FAULT, 1.5)


def _node_labels(element: Inspection, options: Options) -> Iterator[Caption]:
    corner_count = element.type.corner_count if element.type else len(element.points)
    few = len(element.misplaced) <= _MOST_MOVES
    roomy = options.labels == "vertices" or (options.labels == "automatic" and len(element.points) <= _ROOMY)
    # Among dozens of labels, the few red labels would be hard to find.
    crowded = options.labels == "automatic" and len(element.misplaced) and len(element.points) > _CROWDED
    for node, point in enumerate(element.points[:_MOST_LABELS]):
        chosen, wrong, corner = node == options.chosen, element.belongs[node] != node, node < corner_count
        text = f"{node + 1}→{element.belongs[node] + 1}" if wrong and element.target else str(node + 1)
        if element.vertices and (chosen or roomy or (corner and options.labels != "numbers")):
            text += f" [{element.vertices[node].strip('()')}]"
        label = Label(point, text, FAULT if wrong else None)
        if chosen or (wrong and few):
            yield Caption(label, _Rank.CHOSEN if chosen else _Rank.ONE_OF_FEW_MISPLACED)
        elif corner or wrong:
            yield Caption(label, _Rank.CORNER if corner else _Rank.MISPLACED)
        elif options.labels != "corners" and not crowded:
            yield Caption(label, _Rank.OTHER)
