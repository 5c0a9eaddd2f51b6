"""Draws a single element: its faces, face normals, edges and numbered nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import compress, product
from math import hypot
from typing import NamedTuple

import numpy as np

from cgnsview.elements.basis import shape_functions, shape_gradients
from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.subdivision import subdivide
from cgnsview.mesh.quality.inspection import InspectedFace, Inspection, reference_element
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.scene.compose.overlays import parts_of
from cgnsview.scene.geometry.tessellation import tessellate_elements, tessellate_linear
from cgnsview.scene.render.batches import Material, StyledPart, merge
from cgnsview.scene.render.camera import Camera, rotation_matrix, view_rotation
from cgnsview.scene.render.layers import Label, Layer
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import ERROR, SELECTED, Arrows, Drawable, Lines, Points

_SEGMENTS = 12
_SURFACE, _INVALID_SURFACE, _REFERENCE_SURFACE, _NORMALS = "#6aa5e8", "#f08a80", "#a4adba", "#1f9e7a"
# With more nodes than this, a vertex id beside every node would hide the element.
_MAX_NODES_WITH_IDS = 15
_MAX_ARROWS = 8
_CROWDED = 27
_MAX_LABELS = 300
_FOLD = "#b01fc9"
# A small rotation about z, so that no node of a regular lattice hides another.
_OBLIQUE = view_rotation("oblique") @ rotation_matrix(np.array([0.0, 0.0, 1.0]), 0.22)
# A face reads as a face if its projected area is at least this fraction of its true area.
_READABLE = 0.28
# In logical pixels.
_LETTER_WIDTH, _LINE_HEIGHT, _GAP = 8, 15, 1


class _LabelPriority(IntEnum):
    """Which labels are kept where labels overlap. The lowest value wins."""

    CHOSEN = 0
    ONE_OF_FEW_MISPLACED = 1
    CORNER = 2
    MISPLACED = 3
    FACE = 4
    OTHER = 5


class PrioritisedLabel(NamedTuple):
    label: Label
    priority: _LabelPriority


@dataclass(frozen=True)
class ElementViewOptions:
    # "automatic", "vertices", "numbers" or "corners": which nodes are labelled, and with what.
    labels: str = "automatic"
    faces: bool = True
    # Scale a thin cell so that it is about as thick as it is long.
    stretched: bool = False
    # The index of the node that is selected in the table, or -1.
    chosen: int = -1


@dataclass(frozen=True, eq=False)
class ElementScene:
    layer: Layer
    labels_by_priority: list[PrioritisedLabel]
    # The points that the camera must keep in view.
    extent: np.ndarray

    @property
    def label_width(self) -> float:
        """The pixels that labels need to the right of the element."""
        return _LETTER_WIDTH * max(len(each.label.text) for each in self.labels_by_priority)

    def visible_labels(self, camera: Camera, height: float) -> list[Label]:
        """The labels that fit without overlap in a view `height` pixels high, by priority and then depth."""
        seen = (
            camera.to_view(np.array([each.label.position for each in self.labels_by_priority])) * height / 2
        )
        kept, boxes = [], np.empty((0, 4))
        for index in np.lexsort((-seen[:, 2], [each.priority for each in self.labels_by_priority])):
            (label, priority), (x, y, _) = self.labels_by_priority[index], seen[index]
            box = np.array([x, y, x + _LETTER_WIDTH * len(label.text), y + _LINE_HEIGHT])
            # Labels of the lowest priority keep a gap, so that the element is visible between them.
            gap = _GAP if priority is _LabelPriority.OTHER else -2
            if not ((boxes[:, :2] < box[2:] + gap) & (boxes[:, 2:] > box[:2] - gap)).all(axis=1).any():
                kept.append(index)
                boxes = np.vstack([boxes, box])
        return [self.labels_by_priority[index].label for index in sorted(kept)]


@dataclass(frozen=True, eq=False)
class ElementScenes:
    """An element and its reference element. `alignment` best rotates the reference onto the element.

    `rotation` is the default camera rotation for the reference element.
    """

    element: ElementScene
    reference: ElementScene | None
    alignment: np.ndarray
    rotation: np.ndarray


def pictures(element: Inspection, options: ElementViewOptions) -> ElementScenes:
    points = np.nan_to_num(element.points, posinf=0, neginf=0).clip(-1e150, 1e150)
    corners = slice(element.type.corner_count if element.type else None)
    points = points - points[corners].mean(axis=0)
    points /= abs(points).max() or 1
    element = replace(element, points=_stretched(points, points[corners]) if options.stretched else points)
    if element.type is None or element.target is None:
        return ElementScenes(
            _scene(element, options, _SURFACE), None, np.eye(3), _default_rotation(element, _normals(element))
        )
    reference = replace(reference_element(element.type), belongs=element.belongs, fold=element.fold)
    alignment = _best_fit_rotation(reference.points[corners], element.points[corners])
    colour = _INVALID_SURFACE if element.issue else _SURFACE
    rotation = _default_rotation(element, np.vstack([_normals(reference), _normals(element) @ alignment]))
    return ElementScenes(
        _scene(element, options, colour), _scene(reference, options, _REFERENCE_SURFACE), alignment, rotation
    )


def _normals(element: Inspection) -> np.ndarray:
    """The unit normals of the faces that have an area."""
    points = equispaced(element.type, element.points[None])[0] if element.type else element.points
    normals = np.reshape([_normal(face, points)[1] for face in element.faces[:_MAX_LABELS]], (-1, 3))
    return normals[normals.any(axis=1)]


def _default_rotation(element: Inspection, normals: np.ndarray) -> np.ndarray:
    """The view nearest to the usual oblique one in which no face is edge-on."""
    if element.type and element.type.dimension < 3:
        return view_rotation("+z")
    if not len(normals):
        return _OBLIQUE
    turns = sorted(product(np.arange(-16, 17) * 0.1, np.arange(-12, 9) * 0.1), key=lambda turn: hypot(*turn))
    about_z, about_right = np.transpose(turns)
    right, up, back = _OBLIQUE
    tilted = np.outer(np.cos(about_right), back) + np.outer(np.sin(about_right), up)
    cosine, sine = np.cos(about_z), np.sin(about_z)
    x, y, z = tilted.T
    directions = np.column_stack([cosine * x - sine * y, sine * x + cosine * y, z])
    worst_face = abs(directions @ normals.T).min(axis=1)
    enough = 0.9 * worst_face.max()
    # A single polygon is best seen from the front.
    chosen = np.argmax(worst_face >= (enough if len(normals) == 1 else min(enough, _READABLE)))
    turned = rotation_matrix(np.array([0.0, 0.0, 1.0]), about_z[chosen]) @ rotation_matrix(
        right, -about_right[chosen]
    )
    return _OBLIQUE @ turned.T


def _stretched(points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    _, extents, axes = np.linalg.svd(corners)
    extents = np.pad(extents, (0, 3 - len(extents)))
    factors = np.divide(extents[0], extents, out=np.ones(3), where=extents > 1e-12 * extents[0])
    return points @ axes.T * factors @ axes


def _best_fit_rotation(reference: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The rotation that best maps the `reference` corners onto `corners` (the Kabsch algorithm)."""
    left, _, right = np.linalg.svd(corners.T @ (reference - reference.mean(axis=0)))
    return left * [1, 1, np.sign(np.linalg.det(left @ right))] @ right


def _scene(element: Inspection, options: ElementViewOptions, colour: str) -> ElementScene:
    node_points = equispaced(element.type, element.points[None])[0] if element.type else element.points
    parts = [_surface(face, node_points, ERROR if face.wrong else colour) for face in element.faces]
    drawables = [_edges(element, node_points), *_node_points(element, options)]
    drawables += [_open_edges(element)] if element.open else []
    labels_by_priority = list(_node_labels(element, options))
    if element.type and len(element.fold):
        folded = shape_functions(element.type, element.fold) @ node_points
        drawables += [Points(folded[1:], _FOLD, 4), Points(folded[:1], _FOLD, 13)]
        labels_by_priority = _with_fold_label(labels_by_priority, folded[0])
    extent = [element.points, *(part.tessellation.points.reshape(-1, 3) for part in parts)]
    size = np.linalg.norm(np.ptp(element.points, axis=0))
    for face in element.faces[:_MAX_LABELS] if options.faces else ():
        origin, normal = _normal(face, node_points)
        tip, arrow_colour = (origin + 0.17 * size * normal)[None], ERROR if face.wrong else _NORMALS
        drawables.append(Arrows(origin[None], tip - origin, arrow_colour))
        labels_by_priority.append(
            PrioritisedLabel(Label(tip[0], face.name, arrow_colour), _LabelPriority.FACE)
        )
        extent.append(tip)
    parts += [part for drawable in drawables for part in parts_of(drawable, {}, {})]
    return ElementScene(Layer(merge(parts)), labels_by_priority, np.concatenate(extent))


def _with_fold_label(labels: list[PrioritisedLabel], point: np.ndarray) -> list[PrioritisedLabel]:
    """A fold is often at a node, whose label it then shares instead of hiding it."""
    at_fold = [np.linalg.norm(each.label.position - point) < 0.01 for each in labels]
    text = ", ".join([*(each.label.text for each in compress(labels, at_fold)), "folds here"])
    others = [each for each, shared in zip(labels, at_fold, strict=True) if not shared]
    return [*others, PrioritisedLabel(Label(point, text, _FOLD), _LabelPriority.CHOSEN)]


def _surface(face: InspectedFace, points: np.ndarray, colour: str) -> StyledPart:
    face_points = points[face.nodes]
    if face.type:
        tessellation = tessellate_elements(
            face.type, face_points[None], _SEGMENTS, face.nodes[None], np.zeros(1, int)
        )
    else:
        tessellation = tessellate_linear(
            np.stack(
                [
                    np.broadcast_to(face_points.mean(axis=0), face_points.shape),
                    face_points,
                    np.roll(face_points, -1, 0),
                ],
                1,
            )
        )
    return StyledPart(tessellation, Material(opacity=0.22), palette.packed(colour))


def _edges(element: Inspection, points: np.ndarray) -> Drawable:
    if element.type:
        subdivisions = [(subdivide(edge.type, _SEGMENTS), edge.nodes) for edge in element.type.edges]
        lines = [parts.weights[parts.edges[0]] @ points[nodes] for parts, nodes in subdivisions]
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
    return Lines(starts, ends, ERROR, 4)


def _normal(face: InspectedFace, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre of a face, and the unit normal there."""
    face_points = points[face.nodes]
    if face.type:
        middle = face.type.linear.nodes.mean(axis=0)
        origin = shape_functions(face.type, middle)[0] @ face_points
        normal = np.cross(*(shape_gradients(face.type, middle)[0].T @ face_points))
    else:
        (origin,), (normal,) = polygon_vectors(face_points[None])
    return origin, normal / (np.linalg.norm(normal) or 1)


def _node_points(element: Inspection, options: ElementViewOptions) -> Iterator[Drawable]:
    points, misplaced = element.points, element.misplaced
    nodes = np.arange(len(points))
    corners = nodes < (element.type.corner_count if element.type else len(points))
    wrong, chosen = np.isin(nodes, misplaced), nodes == options.chosen
    yield Points(points[corners & ~wrong], size=8)
    yield Points(points[~corners & ~wrong], size=5)
    yield Points(points[wrong & ~chosen], ERROR, 8)
    yield Points(points[chosen], SELECTED, 13)
    if element.target is None:
        moves = misplaced if len(misplaced) <= _MAX_ARROWS else nodes[wrong & chosen]
        starts, ends = points[moves], points[element.belongs[moves]]
        # An arrowhead scales with its arrow, so only the last part of a long line is drawn as an arrow.
        last = (ends - starts) * np.minimum(1, 0.35 / np.linalg.norm(ends - starts, axis=1, keepdims=True))
        yield Lines(starts, ends - last, ERROR)
        yield Arrows(ends - last, last, ERROR, 1.5)


def _node_labels(element: Inspection, options: ElementViewOptions) -> Iterator[PrioritisedLabel]:
    corner_count = element.type.corner_count if element.type else len(element.points)
    few = len(element.misplaced) <= _MAX_ARROWS
    label_all_vertices = options.labels == "vertices" or (
        options.labels == "automatic" and len(element.points) <= _MAX_NODES_WITH_IDS
    )
    # Among dozens of labels, the few red labels would be hard to find.
    crowded = options.labels == "automatic" and len(element.misplaced) and len(element.points) > _CROWDED
    for node, point in enumerate(element.points[:_MAX_LABELS]):
        chosen, wrong, corner = node == options.chosen, element.belongs[node] != node, node < corner_count
        text = f"{node + 1}→{element.belongs[node] + 1}" if wrong and element.target else str(node + 1)
        if element.vertices and (chosen or label_all_vertices or (corner and options.labels != "numbers")):
            text += f": {element.vertices[node]}"
        label = Label(point, text, ERROR if wrong else None)
        if chosen or (wrong and few):
            yield PrioritisedLabel(
                label, _LabelPriority.CHOSEN if chosen else _LabelPriority.ONE_OF_FEW_MISPLACED
            )
        elif corner or wrong:
            yield PrioritisedLabel(label, _LabelPriority.CORNER if corner else _LabelPriority.MISPLACED)
        elif options.labels != "corners" and not crowded:
            yield PrioritisedLabel(label, _LabelPriority.OTHER)
