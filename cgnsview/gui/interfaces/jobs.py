"""The background jobs of the Interfaces panel. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.checks.interface_listing import InterfaceListing
    from cgnsview.gui.interfaces.receivers import Receiver
    from cgnsview.scene.compose.identify import Pick
    from cgnsview.scene.style.drawables import Drawable


def listing(root: Node, previous: InterfaceListing | None) -> InterfaceListing:
    from cgnsview.checks.interface_listing import listing_of

    return listing_of(root, previous)


def zone_offsets(root: Node) -> dict[str, np.ndarray]:
    from cgnsview.gui.interfaces.explode import exploded_offsets

    return exploded_offsets(root)


def interface_overlay(root: Node, paths: Sequence[str]) -> list[Drawable]:
    from cgnsview.gui.interfaces.overlay import interface_drawables

    return interface_drawables(root, paths)


def coverage_overlay(root: Node) -> list[Drawable]:
    from cgnsview.gui.interfaces.overlay import coverage_drawables

    return coverage_drawables(root)


def receiver(root: Node, paths: Sequence[str], wanted: Pick | tuple[str, int] | None) -> Receiver | None:
    from cgnsview.gui.interfaces.receivers import find_receiver

    return find_receiver(root, paths, wanted)
