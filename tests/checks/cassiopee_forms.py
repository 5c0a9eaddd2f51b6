"""Trees in the forms that Cassiopee writes, built by the conventions of its source."""

from itertools import product

import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks.connected_zones import index_in, tree, turned, warped
from tests.checks.meshes import lattice

SHEAR = np.array([[1, 0.2, 0], [0, 0.8, 0.1], [0.1, 0, 1.3]])
STENCIL_WIDTHS = {2: 2, 3: 3, 44: 4, 5: 5}


def moved(root, zone, distance, axis="X"):
    path = f"{zone}/GridCoordinates/Coordinate{axis}"
    return edits.set_value(root, path, Place(root).at(path).node.value + distance)


def with_walls(root):
    """Give a BC to each side of each block that has no interface."""
    for zone in Place(root).at("/Base").children("Zone_t"):
        shape = zone.node.value[:, 0]
        ranges = [each.node.value for each in zone.walk() if each.node.name == "PointRange"]
        taken = [np.sort(ends[: len(shape)]).tolist() for ends in ranges]
        walls = []
        for axis, end in product(range(len(shape)), (0, 1)):
            ends = np.stack([np.ones_like(shape), shape], axis=1)
            ends[axis] = ends[axis, end]
            if ends.tolist() not in taken:
                walls.append(build.bc(f"Wall{axis}{end}", "BCWall", build.point_range(*ends.T)))
        root = edits.insert(root, zone.path, build.zone_bc(*walls))
    return root


def with_ghost_cells(root, depth, adapted, fill="edge"):
    """As addGhostCells. Its default fill repeats the boundary, so that the ghost cells have no volume."""
    old = Place(root)
    for zone in old.at("/Base").children("Zone_t"):
        for array in zone.at("GridCoordinates").children():
            root = edits.set_value(root, array.path, np.pad(array.node.value, depth, mode=fill))
        root = edits.set_value(root, zone.path, np.add(zone.node.value, [2 * depth, 2 * depth, 0]))
        root = edits.insert(root, zone.path, Node("ZoneRind", "Rind_t", [depth] * 6))
        for place in zone.walk() if adapted else ():
            if place.node.name.startswith("PointRange"):
                ends = place.node.value
                flat = ends[:, :1] == ends[:, 1:]
                root = edits.set_value(root, place.path, ends + np.where(flat, 2 * depth * (ends > 1), depth))
    return root


def near_match(ratios=(2, 2), turn=(1, 2, 3), elsa=False):
    """B lies beyond the last i of A, is finer by `ratios` along their interface, and is stored as `turn`."""
    dimension = len(turn)
    coarse = (3, 4, 5)[:dimension]
    factors = np.array([1, *ratios])
    fine = tuple((np.subtract(coarse, 1) * factors + 1).tolist())
    points = lattice(*fine) / factors + 2 * np.eye(dimension)[0]
    own = np.sort(np.transpose([[3, *[1] * (dimension - 1)], coarse]))
    corners = [0] * dimension, [0, *np.subtract(fine[1:], 1)]
    theirs = np.sort(np.transpose([index_in(fine, turn, corner) for corner in corners]))
    back, back_factors = [0] * dimension, np.ones(dimension)
    for axis, entry in enumerate(turn):
        back[abs(entry) - 1], back_factors[abs(entry) - 1] = (axis + 1) * np.sign(entry), 1 / factors[axis]
    make = _elsa_near_match if elsa else _cassiopee_near_match
    return tree(
        build.structured_zone("A", warped(lattice(*coarse)), make("ToB", "B", own, theirs, turn, factors)),
        build.structured_zone(
            "B", turned(warped(points), turn), make("ToA", "A", theirs, own, back, back_factors)
        ),
        dimension=dimension,
    )


def _cassiopee_near_match(name, donor, own, theirs, transform, factors):
    own, theirs = (np.vstack([ends, [[1, 1]]])[:3].astype("i4") for ends in (own, theirs))
    data = build.named(
        "UserDefinedData_t",
        None,
        build.array("PointRangeDonor", theirs),
        build.array("Transform", np.array(transform, "i4")),
        build.array("NMRatio", np.append(factors, 1.0)[:3]),
    )
    dummy = build.point_list(np.ones((3, 1), int), "PointListDonor")
    interface = build.general_connectivity(name, donor, "Abutting", build.point_range(*own.T), dummy, data)
    return build.connectivity(interface)


def _elsa_near_match(name, donor, own, theirs, transform, factors):
    interface = build.one_to_one(name, donor, own.T, theirs.T, transform)
    properties = Node(".Solver#Property", "UserDefinedData_t", None, [build.array("jtype", "nearmatch")])
    return build.connectivity(interface.replace(children=[*interface.children, properties]))


def chimera(kind=2, inverse=False, receivers="Vertex", donors="vertices", immersed=False):
    """A small block Body inside the sheared block Back. `donors` names the mesh that the stencils index."""
    back, body = lattice(9, 8, 7) @ SHEAR, (0.37 * lattice(4, 3, 3) + 2.2) @ SHEAR
    targets = (body if receivers == "Vertex" else centres(body)).reshape(-1, 3, order="F")
    extra = [build.location(receivers)]
    if immersed:
        targets = np.add(targets, [0.6, 0.3, 0])
        extra += [
            build.array(f"Coordinate{axis}_PI", each) for axis, each in zip("XYZ", targets.T, strict=True)
        ]
    shift, more = {"vertices": (0, 0), "centres": (0.5, -1), "extended": (-0.5, 1)}[donors]
    local, width = targets @ np.linalg.inv(SHEAR) - shift, STENCIL_WIDTHS[kind]
    first = np.floor(local).astype(int) - (width - 1) // 2
    factors = [[_lagrange(width, each) for each in offsets] for offsets in local - first]
    weights = [np.einsum("i,j,k->kji", *each) if kind == 2 else each for each in factors]
    donor_ids = np.ravel_multi_index(tuple(first.T), np.add(back.shape[:3], more), order="F")
    lists = np.arange(len(targets)), donor_ids
    data = interpolation_data("Body" if inverse else "Back", inverse, *lists, weights, kind, *extra)
    return tree(
        build.structured_zone("Back", back, *[data] * inverse),
        build.structured_zone("Body", body, *[data] * (not inverse)),
    )


def interpolation_data(other, inverse, receivers, donors, weights, kind, *children):
    lists = (donors, receivers) if inverse else (receivers, donors)
    return Node(
        f"ID_{other}",
        "ZoneSubRegion_t",
        other,
        [
            build.array("ZoneRole", "Donor" if inverse else "Receiver"),
            Node("PointList", "IndexArray_t", np.array(lists[0], "i4")),
            Node("PointListDonor", "IndexArray_t", np.array(lists[1], "i4")),
            build.array("InterpolantsDonor", np.ravel(weights)),
            build.array("InterpolantsType", np.full(len(receivers), kind, "i4")),
            *children,
        ],
    )


def centres(points):
    ends = slice(None, -1), slice(1, None)
    return np.mean([points[corner] for corner in product(ends, repeat=3)], axis=0)


def as_centre_tree(root):
    """As node2Center, which makes the connectivity tree of Fast."""
    for zone in Place(root).at("/Base").children("Zone_t"):
        points = np.stack([each.node.value for each in zone.at("GridCoordinates").children()], axis=-1)
        regions = zone.node.labelled("ZoneSubRegion_t")
        root = edits.replace(
            root, zone.path, build.structured_zone(zone.node.name, centres(points), *regions)
        )
    return root


def without_grids(root):
    for zone in Place(root).at("/Base").children("Zone_t"):
        root = edits.remove(root, f"{zone.path}/GridCoordinates")
    return root


def _lagrange(width, at):
    nodes = range(width)
    return [np.prod([(at - other) / (node - other) for other in nodes if other != node]) for node in nodes]
