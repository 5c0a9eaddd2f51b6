"""A small valid tree with a reference of every kind."""

import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array

LEFT = "/Base/Left"
WALL = f"{LEFT}/ZoneBC/Wall"
JOIN = f"{LEFT}/ZoneGridConnectivity/ToRight"
FLOW = f"{LEFT}/Flow"
STEPS = "/Base/Steps"
POINTERS = f"{LEFT}/ZoneIterativeData"


def block(name, x, *children):
    points = np.moveaxis(np.indices((3, 3, 3), float), 0, -1) + np.array([x, 0, 0])
    return build.structured_zone(name, points, *children)


def sound_tree():
    low, high = ((1, 1, 1), (1, 3, 3)), ((3, 1, 1), (3, 3, 3))
    ones = np.ones((3, 3, 3))
    left = block(
        "Left",
        0,
        build.zone_bc(
            build.bc(
                "Wall",
                "FamilySpecified",
                build.point_range(*low),
                build.family_name("Walls"),
                Node("Also", "AdditionalFamilyName_t", "/Base/Walls/Hot"),
            )
        ),
        build.connectivity(build.one_to_one("ToRight", "Right", high, low, [1, 2, 3])),
        build.solution("Flow", Density=ones, VelocityX=ones, VelocityY=ones, VelocityZ=ones),
        Node("OnWall", "ZoneSubRegion_t", [2], [Node("BCRegionName", "Descriptor_t", "Wall")]),
        Node(
            "OnJoin", "ZoneSubRegion_t", [2], [Node("GridConnectivityRegionName", "Descriptor_t", "ToRight")]
        ),
        build.named(
            "ZoneIterativeData_t",
            None,
            build.array("FlowSolutionPointers", ["Null", "Flow"]),
            build.array("FlowCellSolutionPointers", ["Flow", "Flow"]),
            build.array("GridCoordinatesPointers", ["GridCoordinates"] * 2),
        ),
    )
    right = block("Right", 2, build.connectivity(build.one_to_one("ToLeft", "Base/Left", low, high)))
    steps = [
        build.array("TimeValues", [0.0, 0.5]),
        build.array("NumberOfZones", [2, 1]),
        build.array("ZonePointers", to_array([["Left", "Base/Left"], ["Right", "Null"]], width=65)),
        build.array("NumberOfFamilies", [1, 1]),
        build.array("FamilyPointers", to_array([["Walls", "Walls"]], width=65)),
    ]
    return build.tree(
        build.base(
            "Base",
            3,
            3,
            *(left, right, build.family("Walls", "BCWall", build.family("Hot"))),
            *(Node("Steps", "BaseIterativeData_t", [2], steps), build.data_class(), build.units()),
        )
    )


def at(root, path):
    return Place(root).at(path)


def with_node(parent, node, root=None):
    return edits.put(root or sound_tree(), parent, node)


def with_changes(path, root=None, **changes):
    root = root or sound_tree()
    return edits.replace(root, path, at(root, path).node.replace(**changes))


def without(path, root=None):
    return edits.remove(root or sound_tree(), path)
