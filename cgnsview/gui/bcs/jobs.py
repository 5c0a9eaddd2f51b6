"""The background jobs of the BCs panel. Importing this module loads the mesh and operations packages."""

from collections.abc import Sequence
from dataclasses import dataclass

from cgnsview.checks.engine.invalidation import TreeIndex
from cgnsview.gui.bcs.rows import BcRow
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.bc_list import BcSummary, list_zone_bcs
from cgnsview.operations.boundaries.bc_families import bases_without_family, with_family
from cgnsview.operations.boundaries.bc_types import family_of, with_bc_types
from cgnsview.operations.core import OperationResult
from cgnsview.operations.steps import run_through_links
from cgnsview.sids import views
from cgnsview.sids.base_names import repeated_names, zone_title
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, split
from cgnsview.tree.progress import steps


@dataclass(frozen=True, eq=False)
class BcListing:
    """The rows, and the measurements by zone, so that an edit measures only the zones that it changed."""

    rows: list[BcRow]
    families: list[str]
    outline: TreeIndex
    measured: dict[str, list[BcSummary]]


def listing_of(root: Node, previous: BcListing | None) -> BcListing:
    outline, repeated = TreeIndex(root), repeated_names(root)
    changed = outline.changed_since(previous.outline) if previous else None
    families = {name_of(path) for path, node in outline.named.items() if node.label == "Family_t"}
    listing = BcListing([], sorted(families, key=str.casefold), outline, {})
    for path, zone in steps(list(outline.zones.items())):
        if previous and changed is not None and path not in changed:
            listing.measured[path] = previous.measured[path]
        else:
            listing.measured[path] = list_zone_bcs(zone)
        for bc, summary in zip(bcs_of(zone), listing.measured[path], strict=True):
            listing.rows.append(_row(bc, summary, repeated))
    return listing


def _row(bc: Place, summary: BcSummary, repeated: frozenset[str]) -> BcRow:
    # The type is read again, because a family can change while its zones stay the same.
    bc_type, family = views.bc_type(bc), family_of(bc)
    family_title = summary.family or ""
    if family:
        family_title = "/".join([zone_title(family.path, repeated), *split(family.path)[2:]])
    return BcRow(
        bc.path,
        (zone_title(bc.path, repeated), summary.name, bc_type, summary.family or ""),
        summary.faces,
        summary.area,
        summary.problem,
        bc_type != views.text(bc.node),
        family_title,
    )


def set_type(root: Node, paths: Sequence[str], bc_type: str) -> OperationResult:
    # A BC that an earlier edit has renamed or deleted raises an error here.
    types = {Place(root).at(path).path: bc_type for path in paths}
    return run_through_links(root, lambda root: with_bc_types(root, types))


def set_family(root: Node, paths: Sequence[str], name: str) -> OperationResult:
    return run_through_links(root, lambda root: with_family(root, paths, name))


def is_new_family(root: Node, paths: Sequence[str], name: str) -> bool:
    return bool(bases_without_family(root, paths, name))
