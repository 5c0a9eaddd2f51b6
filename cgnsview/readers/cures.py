"""The steps that make a file suit a reader: the operations, and the changes that only readers ask for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cgnsview.mesh.edits import layout_conversion
from cgnsview.mesh.zones.loading import MeshError, load_zone, zones
from cgnsview.operations.cells.order import with_order
from cgnsview.operations.core import Operation, OperationGroup, OperationResult
from cgnsview.operations.registry import operation_named
from cgnsview.operations.steps import OperationStep, conversion_rank
from cgnsview.storage import links
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

# The ranks of cures that come before and after all operations.
FIRST, LAST = -1.0, 1000.0


@dataclass(frozen=True, eq=False)
class Cure:
    """A step of a plan. `title` is imperative. Of the cures that a file needs, the lowest `rank` runs first.

    `action` is the name of an operation, or a function like an operation that takes only the root.
    """

    title: str
    action: str | Callable[[Node], OperationResult]
    rank: float
    arguments: dict[str, Any] = field(default_factory=dict)
    # The file format to write.
    container: str | None = None
    # The cures whose work this one does too, so that a plan does not need both.
    includes: tuple[Cure, ...] = ()
    # Whether it helps only in special cases, so that a finding does not advertise it as its fix.
    is_auxiliary: bool = False

    @property
    def step(self) -> OperationStep:
        if isinstance(self.action, str):
            return OperationStep(operation_named(self.action), self.arguments)
        return OperationStep(Operation(self.action, self.title, OperationGroup.ZONES, ()), {})


def by_operation(title: str, name: str, includes: tuple[Cure, ...] = (), **arguments: Any) -> Cure:
    return Cure(title, name, conversion_rank(name), arguments, includes=includes)


def after(operation: str) -> float:
    """The rank of a cure that runs just after this operation."""
    return conversion_rank(operation) + 0.5


def changed(old: Node, new: Node, change: str) -> OperationResult:
    return OperationResult(new, [] if new is old else [change])


def _dimension_of_cells(base: Place) -> int:
    """That of its first zone, because some writers state 3 for every base."""
    try:
        return load_zone(base.children("Zone_t")[0]).cell_dimension
    except MeshError:
        return 0


def _first_base(root: Node) -> OperationResult:
    bases = Place(root).children("CGNSBase_t")
    # A base of surfaces or of labels may come before that of the mesh.
    with_zones = [base for base in bases if base.children("Zone_t")]
    kept = max(with_zones, key=_dimension_of_cells, default=None)
    if kept is None or len(bases) == 1:
        return OperationResult(root)
    others = [base for base in bases if base is not kept]
    losses = [
        f"{base.path} is a further base, with {counted(len(base.children('Zone_t')), 'zone')}"
        for base in others
        if base.node.children
    ]
    result = operation_named("extract").run(root, zones=[zone.path for zone in kept.children("Zone_t")])
    return OperationResult(
        result.root,
        [f"Kept {kept.path}; to keep another base, extract that first"],
        [*losses, *result.losses],
        result.warnings,
    )


def _one_grid(root: Node) -> OperationResult:
    losses = []
    for zone in zones(root):
        grids = zone.children("GridCoordinates_t")
        kept = zone.child("GridCoordinates") or next(iter(grids), None)
        further = [grid for grid in grids if kept and grid.path != kept.path]
        # These name the further grids.
        pointers = [each.child("GridCoordinatesPointers") for each in zone.children("ZoneIterativeData_t")]
        for place in [*further, *filter(None, pointers)] if further else ():
            root = edits.remove(root, place.path)
        losses += [f"{grid.path} is a further grid" for grid in further]
    changes = [f"Removed {counted(len(losses), 'further grid')}"] if losses else []
    return OperationResult(root, changes, losses)


def _layout(major: int) -> Cure:
    def convert(root: Node) -> OperationResult:
        change = f"Set the version and the layout of MIXED and polyhedra to those of CGNS {major}"
        return changed(root, layout_conversion.convert_layout(root, major), change)

    return Cure(f"Write the CGNS {major} layout", convert, LAST)


def _indices_32(root: Node) -> OperationResult:
    return changed(root, layout_conversion.convert_indices(root, "I4"), "Converted the indices to I4")


def _without_file_links(root: Node) -> OperationResult:
    """The library cannot follow a link from one file format to the other."""
    places = Place(root).walk(follow_links=False)
    paths = [place.path for place in places if place.node.link and place.node.link.file]
    change = f"Replaced {counted(len(paths), 'link')} to other files with copies"
    return changed(root, links.inline_each(root, paths) if paths else root, change)


FIRST_BASE = Cure("Keep only one base", _first_base, FIRST)
ONE_GRID = Cure("Keep only the first grid", _one_grid, FIRST)
UNSTRUCTURED = by_operation("Convert the blocks to unstructured zones", "to_unstructured")
MERGE_ZONES = by_operation("Merge the zones", "merge_zones", includes=(UNSTRUCTURED,))
STANDARD_CELLS = by_operation("Convert the polyhedra to standard cells", "to_standard_cells")
DROP_STRAY_SECTIONS = by_operation("Remove the sections of points and lines", "drop_stray_sections")
LINEAR = Cure("Make the elements linear", partial(with_order, order=1), conversion_rank("set_order"))
COMPLETE = by_operation("Complete the serendipity elements", "complete_serendipity")
FACE_BCS = by_operation("Put the BCs on faces", "face_bcs")
SECTION_PER_BOUNDARY = by_operation("Give each BC its own section", "section_per_boundary", (FACE_BCS,))
BCS_FROM_SECTIONS = by_operation("Make a BC of each section of boundary faces", "bcs_from_sections")
TYPES_TO_FAMILIES = by_operation("Move the BC types to families", "types_to_families")
TYPES_FROM_FAMILIES = by_operation("Give the BCs the types of their families", "types_from_families")
JOIN_CELLS = by_operation("Put all cells in one section", "join_sections")
SPLIT_MIXED = by_operation("Split the MIXED sections by element type", "split_mixed")
CELLS_FIRST = by_operation("Number the cells first", "cells_first")
LAYOUT_3, LAYOUT_4 = _layout(3), _layout(4)
INDICES_32 = Cure("Write 32-bit indices", _indices_32, LAST + 1)
HDF5 = Cure("Write an HDF5 file", _without_file_links, LAST + 2, container="hdf5")
ADF = Cure("Write an ADF file", _without_file_links, LAST + 2, container="adf")
