"""Runs operations one after another, and applies one to a document."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from cgnsview.document import Document
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.core import LossError, Operation, OperationResult, chosen_zones
from cgnsview.operations.registry import operation_named
from cgnsview.storage import links
from cgnsview.tree import progress
from cgnsview.tree.errors import CgnsError, LinkedNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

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
_MOST_SINGLE_LINKS = 3


class OperationStep(NamedTuple):
    operation: Operation
    arguments: dict[str, Any]


def in_conversion_order(steps: Iterable[OperationStep]) -> list[OperationStep]:
    """Steps that each ask for a form of the mesh, sorted so that the result has all of those forms."""
    steps = list(steps)
    given = {step.operation.name: step.arguments for step in steps}
    if (polyhedra := given.get("to_polyhedra")) is not None:
        if "to_standard_cells" in given:
            raise CgnsError("the cells can be standard or polyhedra, but not both")
        if (order := given.get("set_order", {}).get("order", 1)) > 1:
            raise CgnsError(f"polyhedra cannot have order {order}")
        # `to_polyhedra` converts blocks itself, but the steps before it would pass them by.
        steps.append(OperationStep(operation_named("to_unstructured"), polyhedra))
    return sorted(steps, key=lambda step: conversion_rank(step.operation.name))


def conversion_rank(name: str) -> int:
    return _CONVERSION_ORDER.index(name) if name in _CONVERSION_ORDER else len(_CONVERSION_ORDER)


def run_steps(
    document: Document, steps: Sequence[OperationStep], root: Node | None = None
) -> OperationResult:
    """The result of the steps on the document's tree, or on a `root` that it had. Nothing is applied."""
    result = OperationResult(root or document.root)
    first_root = result.root
    for step in progress.steps(steps):
        arguments = _with_zones_followed(step, first_root, result.root).arguments
        later = run_through_links(result.root, partial(step.operation.run, **arguments))
        if later.root is not result.root:
            # The next step must see the change through the links within the file.
            updated = links.follow_edit(result.root, later.root, document.path, document._files)
            later = replace(later, root=updated)
        result = result.then(later)
    return result


def _with_zones_followed(step: OperationStep, first_root: Node, root: Node) -> OperationStep:
    """Patterns name zones of the input. The zones that earlier steps made, as by a merge, are chosen too."""
    parameter = step.operation.zones_parameter
    if root is first_root or parameter is None or not (patterns := step.arguments.get(parameter.name)):
        return step
    chosen = {zone.path for zone in chosen_zones(first_root, parameter.validated(patterns))}
    others = {zone.path for zone in zones(first_root)} - chosen
    paths = [zone.path for zone in zones(root) if zone.path not in others]
    return step._replace(arguments={**step.arguments, parameter.name: paths})


def run_through_links(root: Node, run: Callable[[Node], OperationResult]) -> OperationResult:
    """A linked file is never changed, so a link that is in the way is replaced by a copy of its target."""
    inlined: list[str] = []
    while True:
        try:
            result = run(root)
        except LinkedNodeError as error:
            link = Place(root).find(error.link_path)
            if link is None or not link.node.link or any(at.node.link for at in [*link.lineage()][1:]):
                raise
            paths = [link.path] if len(inlined) < _MOST_SINGLE_LINKS else _links_like(link)
            root, inlined = links.inline_each(root, paths), inlined + paths
            continue
        if not inlined:
            return result
        others = f" and {counted(len(inlined) - 1, 'other link')}" if len(inlined) > 1 else ""
        warning = f"The data of the link {inlined[0]}{others} is now stored in place, and is no longer linked"
        return replace(result, warnings=(*result.warnings, warning))


def _links_like(link: Place) -> list[str]:
    """The links to nodes of the same kind. Inlining them at once saves a new attempt for each zone."""
    places = link.root.walk(follow_links=False)
    alike = (place for place in places if place.node.link and place.node.label == link.node.label)
    is_array = link.node.label == "DataArray_t"
    return [place.path for place in alike if not is_array or place.node.name == link.node.name]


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
