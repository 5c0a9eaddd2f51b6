"""Runs operations one after another, and applies one to a document."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cgnsview.document import Document
from cgnsview.operations.core import LossError, Operation, OperationResult
from cgnsview.operations.registry import operation_named
from cgnsview.storage import links
from cgnsview.tree import progress
from cgnsview.tree.node import Node

# Each operation comes after those that give it something to do, and before those that would prevent it.
_CONVERSION_ORDER = (
    "combine_files",
    "extract",
    "to_unstructured",
    "to_standard_cells",
    "bcs_from_sections",
    "merge_zones",
    "find_periodic",
    "drop_stray_sections",
    "to_equispaced",
    "complete_serendipity",
    "set_order",
    "face_bcs",
    "cover",
    "set_bc_types",
    "types_from_families",
    "types_to_families",
    "to_polyhedra",
    "join_sections",
    "section_per_boundary",
    "split_mixed",
    "cells_first",
)
_MOST_LOSSES_NAMED = 3


class OperationStep(NamedTuple):
    operation: Operation
    arguments: dict[str, Any]


def in_conversion_order(steps: Iterable[OperationStep]) -> list[OperationStep]:
    """Steps that each ask for a form of the mesh, sorted so that the result has all of those forms."""
    rank = {name: position for position, name in enumerate(_CONVERSION_ORDER)}
    return sorted(steps, key=lambda step: rank.get(step.operation.name, len(rank)))


def run_steps(
    document: Document, steps: Sequence[OperationStep], root: Node | None = None
) -> OperationResult:
    """The result of the steps on the document's tree, or on an edit `root` of it. Nothing is applied."""
    result = OperationResult(root or document.root)
    for operation, arguments in progress.steps(steps):
        later = operation.run(result.root, **arguments)
        # The next step must see the change through the links within the file.
        updated = _with_links_updated(document, result.root, later.root)
        result = result.then(replace(later, root=updated))
    return result


def _with_links_updated(document: Document, old: Node, new: Node) -> Node:
    return new if new is old else links.follow_edit(old, new, document.path, document._files)


def refuse_losses(losses: Sequence[str], remedy: str) -> None:
    """Raise `LossError` if there are losses. `remedy` says how to accept them."""
    if losses:
        named, more = losses[:_MOST_LOSSES_NAMED], len(losses) - _MOST_LOSSES_NAMED
        listed = "; ".join(named) + (f"; and {more:,} more" if more > 0 else "")
        raise LossError(f"nothing was changed, because data would be lost ({listed}); {remedy}", losses)


def edit_document(document: Document, name: str, drop: bool, arguments: dict[str, Any]) -> OperationResult:
    """Apply one operation as one undo step."""
    operation = operation_named(name)
    result = run_steps(document, [OperationStep(operation, arguments)])
    if not drop:
        refuse_losses(result.losses, "pass drop=True to accept that")
    document.apply(operation.title, lambda _: result.root)
    return result
