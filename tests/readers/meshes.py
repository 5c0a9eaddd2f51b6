"""Small meshes for the tests of the profiles."""

from pathlib import Path

import numpy as np

import cgnsview
from cgnsview.readers.planning import plan_conversion
from cgnsview.readers.registry import profile_named
from cgnsview.sids import build

CASES = Path(__file__).parents[1] / "data" / "cases"
SIDES = {
    "Inlet": ([1, 1, 1], [1, 3, 3]),
    "Outlet": ([3, 1, 1], [3, 3, 3]),
    "Floor": ([1, 1, 1], [3, 1, 3]),
    "Roof": ([1, 3, 1], [3, 3, 3]),
    "Back": ([1, 1, 1], [3, 3, 1]),
    "Front": ([1, 1, 3], [3, 3, 3]),
}


def wall(side, *children):
    return build.bc(side, "BCWall", build.point_range(*SIDES[side]), *children)


def block(name="Cube", x=0, *children):
    """A unit cube of 2 × 2 × 2 cells."""
    return build.structured_zone(name, np.moveaxis(np.indices((3, 3, 3)), 0, -1) / 2 + [x, 0, 0], *children)


def cube(*bcs, others=()):
    """A block with these BCs, and a wall on each side after which none of them is named."""
    walls = [wall(side) for side in SIDES if side not in {bc.name for bc in bcs}]
    return build.tree(build.base("Base", 3, 3, block("Cube", 0, build.zone_bc(*bcs, *walls)), *others))


def blocks(joined=True, periodic=False):
    """Two cubes in a row, with an inlet, an outlet and the family Walls. Back and Front have no BC."""

    def one(name, other, x, end, inner):
        bcs = [wall(end), *(wall(side, build.family_name("Walls")) for side in ("Floor", "Roof"))]
        interfaces = [build.one_to_one("Join", other, SIDES[inner], SIDES[end])] if joined else []
        for own, donor, shift in (("Back", "Front", 1), ("Front", "Back", -1)) if periodic else ():
            interface = build.one_to_one(own, name, SIDES[own], SIDES[donor])
            interfaces.append(
                interface.replace(children=[*interface.children, build.periodic(translation=(0, 0, shift))])
            )
        return block(name, x, build.zone_bc(*bcs), build.connectivity(*interfaces))

    zones = one("Left", "Right", 0, "Inlet", "Outlet"), one("Right", "Left", 1, "Outlet", "Inlet")
    return build.tree(build.base("Base", 3, 3, *zones, build.family("Walls", "BCWall")))


def saved(root, folder, container="hdf5"):
    with cgnsview.Document(root) as document:
        document.save(folder / "mesh.cgns", container)
    return folder / "mesh.cgns"


def errors(root, reader):
    return [finding.rule for finding in cgnsview.check(root, reader) if finding.severity == "error"]


def converted(root, reader):
    """The plan, which must have left no error."""
    plan = plan_conversion(cgnsview.Document(root), profile_named(reader))
    assert (plan.obstacles, errors(plan.root, reader)) == ([], [])
    return plan
