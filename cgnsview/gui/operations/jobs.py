"""The background jobs of the Mesh menu. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

if TYPE_CHECKING:
    import numpy as np

    from cgnsview.document import Document
    from cgnsview.operations.core import Operation, OperationResult
    from cgnsview.scene.render.layers import Layer


@dataclass(frozen=True)
class SelectedZones:
    """The paths of the zones that hold the selection. `direct` if zones or bases are selected themselves."""

    paths: tuple[str, ...] = ()
    direct: bool = False


@dataclass(frozen=True, eq=False)
class MeshPicture:
    """A tree as the preview shows it. `bounds` are the lowest and the highest point."""

    layer: Layer
    samples: np.ndarray
    bounds: np.ndarray
    zones: int
    vertices: int
    cells: int


def operations() -> list[Operation]:
    from cgnsview.operations.registry import all_operations

    return list(all_operations().values())


def selected_zones(root: Node, selection: Sequence[str]) -> SelectedZones:
    paths, direct = [], False
    for place in filter(None, map(Place(root).find, selection)):
        if place.node.label == "CGNSBase_t":
            paths += [zone.path for zone in place.children("Zone_t")]
        elif zone := place.enclosing("Zone_t"):
            paths.append(zone.path)
        direct = direct or place.node.label in ("CGNSBase_t", "Zone_t")
    return SelectedZones(tuple(dict.fromkeys(paths)), direct and bool(paths))


def compute(
    document: Document, root: Node, operation: Operation, arguments: dict[str, Any]
) -> OperationResult:
    from cgnsview.operations.steps import OperationStep, run_steps

    return run_steps(document, [OperationStep(operation, arguments)], root)


def picture(root: Node) -> MeshPicture:
    from cgnsview.scene.compose.drawing import draw
    from cgnsview.scene.style.view_options import ViewSettings
    from cgnsview.sids import views

    drawing = draw(root, ViewSettings())
    sizes = [each for each in map(views.zone_sizes, drawing.places) if each is not None]
    vertices = sum(int(each[:, 0].prod()) for each in sizes)
    # A block of one plane has no cells in one direction.
    cells = sum(int(each[:, 1].clip(1).prod()) for each in sizes if each[:, 1].any())
    return MeshPicture(drawing.layer, drawing.samples, drawing.extent, len(drawing.places), vertices, cells)


def save_new_file(root: Node, path: Path, container: str, open_paths: Sequence[Path]) -> None:
    from cgnsview.document import Document
    from cgnsview.storage.saving import is_same_file

    if any(is_same_file(path, each) for each in open_paths):
        raise CgnsError("this file is open in the window; choose another name", file=str(path))
    with Document(root) as document:
        document.save(path, container)
