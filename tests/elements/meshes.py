"""Small meshes of any element type, to inject errors into."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.basis import corner_weights
from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import element_type, type_of
from cgnsview.sids import build
from cgnsview.tree.place import Place


@dataclass
class Mesh:
    """`sections` maps a name to a type and its 0-based connectivity. Cells come first."""

    points: np.ndarray
    sections: dict
    extras: dict = field(default_factory=dict)

    @property
    def cells(self):
        return self.sections["Cells"][1]

    def tree(self, mixed=False):
        parts = list(self.sections.values())
        dimension, first, nodes = parts[0][0].dimension, 1, []
        for name, (element, rows) in self.sections.items():
            node = build.section(name, element.name, rows + 1, first)
            nodes.append(node.replace(children=[*node.children, *self.extras.get(name, ())]))
            first += len(rows)
        if mixed:
            lists = [[element.code, *(row + 1)] for element, rows in parts for row in rows]
            offsets = np.cumsum([0, *map(len, lists)])
            nodes = [build.section("Cells", "MIXED", np.concatenate(lists), 1, offsets)]
        count = sum(len(rows) for element, rows in parts if element.dimension == dimension)
        physical = 3 if self.points[:, 2].any() else 2
        zone = build.unstructured_zone("Zone", self.points[:, :physical], count, *nodes)
        return build.tree(build.base("Base", dimension, physical, zone))


def mesh_of(name, segments=2, warp=lambda points: points, faces=True):
    """The reference element cut into cells of the type `name`. Pyramids come with tetrahedra."""
    element = element_type(name)
    parts = subdivide(element.linear, segments)
    kinds = [
        element if linear is element.linear else _like(element, linear.shape) for linear, _ in parts.cells
    ]
    nodes = [
        corner_weights(kind) @ parts.points[cells]
        for kind, (_, cells) in zip(kinds, parts.cells, strict=True)
    ]
    every = np.concatenate([each.reshape(-1, 3) for each in nodes])
    _, firsts, ids = np.unique(every.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    ids = np.split(ids.ravel(), np.cumsum([each.size // 3 for each in nodes])[:-1])
    blocks = [(kind, rows.reshape(-1, kind.node_count)) for kind, rows in zip(kinds, ids, strict=True)]
    sections = dict(zip(["Cells", "Others"], blocks, strict=False))
    sides = [(side.type, row[side.nodes]) for kind, rows in blocks for row in rows for side in kind.sides]
    uses = Counter(frozenset(row) for _, row in sides)
    for kind in dict.fromkeys(kind for kind, _ in sides) if faces else ():
        outer = [row for side_type, row in sides if side_type is kind and uses[frozenset(row)] == 1]
        sections[f"{kind.shape}_faces"] = (kind, np.array(outer))
    return Mesh(warp(every[firsts].round(14)), sections)


def bent(points):
    """A sixth of a ring."""
    x, y, z = points.T
    return np.column_stack([(1 + x) * np.cos(y), (1 + x) * np.sin(y), z * (1 + 0.2 * x * y)])


def boundary_layer(points):
    """Cells ten thousand times as long as thick, on a wall that sags by far more than their thickness."""
    x, y, z = points.T
    return np.column_stack([(1 + 1e-4 * x) * np.cos(y / 2), (1 + 1e-4 * x) * np.sin(y / 2), z])


def connectivity(root, section="Cells"):
    return Place(root).at(f"/Base/Zone/{section}/ElementConnectivity").node.value.tolist()


def _like(element, shape):
    """The type of another shape whose triangles match those of `element`."""
    return type_of(shape, element.order, element.faces[-1].type.complete)
