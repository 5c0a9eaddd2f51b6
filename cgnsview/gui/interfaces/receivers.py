"""Inspects one receiver of a mismatched or overset interface: its donor cell and interpolated position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.checks.interface_fixes.descriptions import entry_name, length
from cgnsview.gui.interfaces.overlay import selected_interface
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.donors import Donors, donors_of
from cgnsview.mesh.interfaces.graph import Interface, graph_zone_of, interface_at
from cgnsview.scene.compose.identify import Pick
from cgnsview.scene.style.drawables import (
    DONOR,
    ERROR,
    SELECTED,
    Drawable,
    Labels,
    Lines,
    Points,
    RegionPatch,
)
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class Receiver:
    """Entry `row` of the `count` entries of the interface at `path`. A row of -1 means no selection."""

    path: str
    count: int
    row: int = -1
    text: str = ""
    drawables: Sequence[Drawable] = ()
    # The corners of the donor cell and the receiver, to zoom to.
    extent: np.ndarray | None = None
    zone: str = ""


def find_receiver(root: Node, paths: Sequence[str], wanted: Pick | tuple[str, int] | None) -> Receiver | None:
    """The receiver that was picked, or that is given as (interface path, row).

    If there is no such receiver, the result describes the selected interface without a row, or is None.
    """
    selected = selected_interface(root, paths)
    if isinstance(wanted, Pick):
        found = _picked(root, wanted, selected)
    else:
        place = Place(root).find(wanted[0]) if wanted else None
        interface = interface_at(place) if place else None
        donors = donors_of(interface, flawed=True) if interface else None
        found = (
            _receiver(interface, donors, wanted[1])
            if wanted and interface and donors and wanted[1] < len(donors.cells)
            else None
        )
    if found is None and selected and (donors := donors_of(selected, flawed=True)):
        return Receiver(selected.path, len(donors.cells))
    return found


def _picked(root: Node, pick: Pick, selected: Interface | None) -> Receiver | None:
    zone = Place(root).find(pick.zone)
    graph_zone = graph_zone_of(zone) if zone else None
    interfaces = (
        [
            interface
            for interface in graph_zone.interfaces.values()
            if interface.kind == "Overset" or interface is selected
        ]
        if graph_zone
        else []
    )
    for interface in sorted(interfaces, key=lambda each: each is not selected):
        if (donors := donors_of(interface, flawed=True)) is None:
            continue
        region = donors.receiver_region(np.arange(len(donors.cells)))
        if region.sides is not None:
            rows = np.flatnonzero((region.sides.cells == pick.cell) & (region.sides.sides == pick.side))
        else:
            rows = np.flatnonzero(
                region.ids == (pick.vertex if region.location is Location.VERTEX else pick.cell)
            )
        if len(rows):
            return _receiver(interface, donors, int(rows[0]))
    return None


def _receiver(interface: Interface, donors: Donors, row: int) -> Receiver:
    rows, receiver_zone, donor = np.array([row]), interface.graph_zone.path, donors.zone
    cell = donors.cells[row].tolist()
    name = f"cell ({', '.join(map(str, cell))})" if donor.structured else f"element {cell[0]}"
    text = f"{entry_name(interface, row).capitalize()} ← {name} of {interface.donor_name}"
    image, rebuilt = donors.images[rows], donors.rebuilt[rows]
    drawables: list[Drawable] = [
        RegionPatch(donors.region(rows), DONOR, 0.3),
        Points(image, SELECTED, 17, zone=receiver_zone),
    ]
    if donors.values is not None and np.isfinite(rebuilt).all():
        values = ", ".join(f"{value:.3f}" for value in donors.values[row, : max(donor.cell_dimension, 1)])
        distance, fraction = (each[row] for each in donors.misses)
        text += f" at ({values}), {f'off by {length(interface.place, distance)}' if fraction else 'exact'}"
        colour = ERROR if donors.invalid[row] else None
        drawables += [
            Lines(image, rebuilt, colour, 2.5, zone=receiver_zone, end_zone=donor.path),
            Points(rebuilt, colour, 9, zone=donor.path),
        ]
    corners = [donor.points_at(batch.nodes[batch.rows == row]).reshape(-1, 3) for batch in donors.batches]
    extent = np.concatenate([*corners, image])
    if len(extent) > 1:
        drawables.append(Labels(extent[extent[:-1, 2].argmax(), None], [f"donor {name}"], zone=donor.path))
    return Receiver(interface.path, len(donors.cells), row, text, drawables, extent, donor.path)
