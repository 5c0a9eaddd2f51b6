"""The demo's unstructured zone: a few large, curved HEXA_64 cells."""

import numpy as np

from cgnsview.demo import flow, geometry
from cgnsview.elements.types import element_type
from cgnsview.sids import build
from cgnsview.tree.node import Node

# Along the flow, around the axis and across the channel.
CELLS = (4, 2 * geometry.PASSAGES, 2)
ORDER = 3
_LATTICE = tuple(ORDER * count + 1 for count in CELLS)
# For each boundary of the zone: the cells next to it, and the index of their face on it.
_SIDES = {
    "Inlet": (np.s_[0], 4),
    "Hub": (np.s_[:, :, 0], 0),
    "Shroud": (np.s_[:, :, -1], 5),
    "PeriodicLow": (np.s_[:, 0], 1),
    "PeriodicHigh": (np.s_[:, -1], 3),
}


def bend_zone() -> Node:
    hexahedron = element_type("HEXA_64")
    points = geometry.bend(*_LATTICE).reshape(-1, 3)
    ids = np.arange(1, len(points) + 1).reshape(_LATTICE)
    offsets = np.rint(ORDER * hexahedron.nodes).astype(int)
    lattice = ORDER * np.moveaxis(np.indices(CELLS), 0, -1)[..., None, :] + offsets
    cells = ids[tuple(np.moveaxis(lattice, -1, 0))]
    cell_count = int(np.prod(CELLS))

    sections, numbers, first = [build.section("Cells", "HEXA_64", cells)], {}, cell_count + 1
    for name, (layer, face) in _SIDES.items():
        faces = cells[layer][..., hexahedron.faces[face].nodes].reshape(-1, 16)
        sections.append(build.section(name, "QUAD_16", faces, first))
        numbers[name] = np.arange(first, first + len(faces))
        first += len(faces)

    interfaces = [
        _periodic_interface("PeriodicLow", numbers["PeriodicLow"], numbers["PeriodicHigh"], geometry.SECTOR),
        _periodic_interface(
            "PeriodicHigh", numbers["PeriodicHigh"], numbers["PeriodicLow"], -geometry.SECTOR
        ),
        *(_to_passage(number, ids[-1]) for number in range(geometry.PASSAGES)),
    ]
    return build.unstructured_zone(
        "Bend",
        points,
        cell_count,
        *sections,
        build.zone_bc(*(_bc(name, numbers[name]) for name in ("Inlet", "Hub", "Shroud"))),
        build.connectivity(*interfaces),
        build.family_name("Fluid"),
        *flow.solutions(points),
    )


def outlet_cells(around: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Element numbers of the last cells along the flow, at fractions of the sector and of the span."""
    indices = [
        np.minimum((fraction * count).astype(int), count - 1)
        for fraction, count in zip((np.ones_like(around), around, across), CELLS, strict=True)
    ]
    return np.ravel_multi_index(tuple(indices), CELLS) + 1


def _bc(name: str, numbers: np.ndarray) -> Node:
    faces = build.point_range(numbers[0], numbers[-1])
    return build.bc(name, "FamilySpecified", faces, build.location("FaceCenter"), build.family_name(name))


def _periodic_interface(name: str, receiver: np.ndarray, donor: np.ndarray, angle: float) -> Node:
    return build.general_connectivity(
        name,
        "Bend",
        "Abutting1to1",
        build.location("FaceCenter"),
        build.point_list(receiver),
        build.point_list(donor, "PointListDonor"),
        build.periodic(angle=(0, 0, np.degrees(angle))),
    )


def _to_passage(number: int, outlet: np.ndarray) -> Node:
    """The mismatched interface from a third of the `outlet` vertices, indexed [around, across]."""
    width = (len(outlet) - 1) // geometry.PASSAGES
    ids = outlet[number * width : (number + 1) * width + 1]
    around, across = np.indices(ids.shape).reshape(2, -1) / (np.array(ids.shape)[:, None] - 1)
    position = geometry.to_ijk(
        number, np.stack([0 * around, around, across], axis=1) * geometry.PASSAGE_CELLS
    )
    cells = np.minimum(position.astype(int), np.array(geometry.PASSAGE_CELLS) - 1)
    return build.general_connectivity(
        f"ToPassage{number + 1}",
        f"Passage{number + 1}",
        "Abutting",
        build.point_list(ids.ravel()),
        build.point_list(cells.T + 1, "CellListDonor"),
        build.array("InterpolantsDonor", (position - cells).T),
    )
