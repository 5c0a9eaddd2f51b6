"""Injects the errors of the broken demo. Each error gives one finding, which has a fix."""

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_CELLS = "/Diffuser/Bend/Cells/ElementConnectivity"
# These cells are on the shroud, where they are visible.
_MISORDERED_CELL, _INVERTED_CELL = 14, 34


def inject_errors(root: Node) -> Node:
    root = edits.set_value(root, _CELLS, _damaged_cells(Place(root).at(_CELLS).node.value))
    root = edits.set_value(root, _interface_path("Passage1", "ToPassage2/Transform"), [2, 1, 3])
    angle = _interface_path("Passage3", "Periodic/GridConnectivityProperty/Periodic/RotationAngle")
    root = edits.set_value(root, angle, [0.0, 0.0, -100.0])
    root = edits.remove(root, _interface_path("Passage3", "ToPassage2"))
    # Imitates a writer that numbers cells from 0.
    donors = _interface_path("Vane2", "FromPassage2/CellListDonor")
    return edits.set_value(root, donors, Place(root).at(donors).node.value - np.int32(1))


def _interface_path(zone: str, below: str) -> str:
    return f"/Diffuser/{zone}/ZoneGridConnectivity/{below}"


def _damaged_cells(connectivity: np.ndarray) -> np.ndarray:
    hexahedron = element_type("HEXA_64")
    cells = connectivity.reshape(-1, hexahedron.node_count).copy()
    # Swap the two interior nodes on each of two edges on the shroud.
    inner = np.array([edge.nodes[2:] for edge in hexahedron.edges[8::2]])
    cells[_MISORDERED_CELL - 1, inner] = cells[_MISORDERED_CELL - 1, inner[:, ::-1]]
    mirrored = hexahedron.nodes_on(hexahedron, (4, 5, 6, 7, 0, 1, 2, 3))
    cells[_INVERTED_CELL - 1] = cells[_INVERTED_CELL - 1, mirrored]
    return cells.ravel()
