"""Draws the mesh and the places of findings for the report.

OpenGL runs in a process of its own. So a driver that is missing or crashes costs only the pictures, and the
window's own OpenGL context is not disturbed.
"""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.parallel.processes import WorkerLostError, in_worker
from cgnsview.scene.compose.drawing import Drawing, draw
from cgnsview.scene.compose.selection import finding_layer, selection_layer
from cgnsview.scene.render.camera import opening_view, rotation_facing, with_surroundings
from cgnsview.scene.render.layers import MESH, SELECTION, Layer
from cgnsview.scene.render.shots import Shot, start_shooting
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree.errors import CgnsError, error_cause
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

OVERVIEW_SIZE, PLACE_SIZE = (780, 520), (600, 400)
# A place that is smaller than this share of the mesh gets a close view as well.
_SMALL = 0.4
Shoot = Callable[[Shot], bytes]


class PlacePictures(NamedTuple):
    """Data URLs of a place within the mesh, and from close by if it is small. `centre` is its position."""

    whole: str
    close: str | None
    centre: np.ndarray


@dataclass
class Pictures:
    overview: str | None = None
    places: dict[DetailedFinding, PlacePictures] = field(default_factory=dict)
    # Whether more findings were waiting when the limit was reached.
    is_limited: bool = False
    # Why there are no pictures, or no further ones.
    failure: str = ""
    not_drawn: Sequence[str] = ()


def take_pictures(root: Node, findings: Sequence[DetailedFinding], most: int) -> Pictures:
    """An overview, and pictures of at most `most` findings. A failure is noted in the result."""
    pictures = Pictures()
    try:
        with in_worker(start_shooting) as shoot:
            _take(pictures, shoot, root, findings, most)
    except WorkerLostError:
        pictures.failure = "OpenGL crashed or could not be started (on Debian, install libosmesa6)"
    except CgnsError as error:
        pictures.failure = error.cause
    except MemoryError as error:
        pictures.failure = error_cause(error)
    return pictures


def _take(
    pictures: Pictures, shoot: Shoot, root: Node, findings: Sequence[DetailedFinding], most: int
) -> None:
    drawing = draw(root, ViewSettings())
    pictures.not_drawn = list(dict.fromkeys(drawing.problems))
    if not drawing.layer.batches:
        raise CgnsError("there is nothing to draw")
    rotation, points = opening_view(drawing.samples, drawing.body)
    pictures.overview = _url(shoot(Shot({MESH: _portable(drawing.layer)}, OVERVIEW_SIZE, rotation, points)))
    waiting = _in_turn(findings)
    # Findings without regions show their node, which several of them may share.
    by_path: dict[str, PlacePictures | None] = {}
    for _ in steps(range(min(most, len(waiting)))):
        while waiting:
            finding = waiting.pop(0)
            if finding.regions:
                taken = _of_place(shoot, drawing, finding_layer(drawing, finding.regions), rotation, points)
            elif finding.path in by_path:
                taken = by_path[finding.path]
            else:
                layer = selection_layer(drawing, [finding.path])
                taken = by_path[finding.path] = _of_place(shoot, drawing, layer, rotation, points)
            if taken:
                pictures.places[finding] = taken
                break
    pictures.is_limited = bool(waiting)


def _in_turn(findings: Sequence[DetailedFinding]) -> list[DetailedFinding]:
    """The most severe first. The rules take turns, so that one common fault cannot use up all pictures."""
    ordered: list[DetailedFinding] = []
    for severity in Severity:
        by_rule: dict[str, list[DetailedFinding]] = {}
        for finding in findings:
            if finding.severity is severity:
                by_rule.setdefault(finding.rule, []).append(finding)
        ordered += filter(None, chain.from_iterable(zip_longest(*by_rule.values())))
    return ordered


def _of_place(
    shoot: Shoot, drawing: Drawing, layer: Layer, rotation: np.ndarray, subject: np.ndarray
) -> PlacePictures | None:
    """`subject` is what the overview shows: the body, or else the whole mesh."""
    points = layer.samples()
    if not len(points):
        return None
    rotation, context = rotation_facing(points, rotation), np.concatenate([subject, points])
    whole = shoot(Shot({SELECTION: _portable(layer)}, PLACE_SIZE, rotation, context))
    close = None
    size, context_size = (np.linalg.norm(np.ptp(each, axis=0)) for each in (points, context))
    if size < _SMALL * context_size:
        # A single vertex has no size to zoom to.
        near = with_surroundings(points, drawing.samples) if size else points[0] + (context - points[0]) / 20
        close = _url(shoot(Shot({}, PLACE_SIZE, rotation, near, has_edges=True, has_legend=False)))
    return PlacePictures(_url(whole), close, (points.min(axis=0) + points.max(axis=0)) / 2)


def _portable(layer: Layer) -> Layer:
    """Without the references to the tree, which only picking needs."""
    return replace(layer, batches=[replace(batch, parts=()) for batch in layer.batches], body=None)


def _url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
