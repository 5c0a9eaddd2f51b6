"""What the tests of twins and of worker processes share: rows of blocks, and reports that can be compared."""

import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.benchmarks import meshes


def row_of_blocks(count=6):
    """Blocks in a row, of which all but the two at the ends are twins."""
    root = meshes._tree(*meshes._block_grid((count, 1, 1), 2))
    root = edits.insert(root, "/Base", build.family("Walls", "BCWall"))
    for zone in Place(root).at("/Base").children("Zone_t"):
        root = edits.insert(root, zone.path, build.solution("Flow", "CellCenter", Density=np.ones((2, 2, 2))))
        root = edits.insert(root, f"{zone.path}/ZoneBC/Jmax", build.family_name("Walls"))
        root = edits.insert(root, f"{zone.path}/ZoneBC/Jmax", build.location("Vertex"))
    return root


def comparable(report):
    findings = [
        (repr(each.public()), each.entry, each.paths, repr(each.regions), each.fix and each.fix.description)
        for each in report.findings
    ]
    return findings, report.skipped
