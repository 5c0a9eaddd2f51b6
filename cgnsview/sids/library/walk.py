"""Follows the library through a tree. The library stops at its first refusal, but the walk finds them all."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from cgnsview.sids import views
from cgnsview.sids.library.adjustments import ADJUSTMENTS
from cgnsview.sids.library.conditions import CONDITIONS, is_read_as_structured
from cgnsview.sids.library.forms import mismatch
from cgnsview.sids.library.spec import (
    LIBRARY_VERSION,
    ChildReading,
    Count,
    NodeReading,
    ReadingState,
    Refusal,
    RefusalKind,
)
from cgnsview.sids.library.stored import is_visible, labelled, storage_refusal, visible_children
from cgnsview.sids.library.table import READINGS
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.storage.quirks import is_untracked
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import ROOT_LABEL, Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.progress import checkpoint

_DEFAULT_VERSION = 3200
_READ_ONLY_WITH_STEPS = ("ZoneIterativeData_t", "ParticleIterativeData_t")
# The conditions of these nodes change the state, which must not reach their siblings.
_WITH_OWN_STATE = ("Axisymmetry_t", "ParticleZone_t", "BCDataSet_t")


def refusals_outside_zones(root: Place) -> list[Refusal]:
    found: list[Refusal] = []
    _read(root, ROOT_LABEL, _file_state(root.node), found)
    return found


def refusals_in_zone(zone: Place) -> list[Refusal]:
    base = zone.parent
    if base is None or base.node.label != "CGNSBase_t" or base.parent is None or base.parent.parent:
        return []
    state = _base_state(base, _file_state(base.parent.node))
    found: list[Refusal] = []
    if is_visible(base, state) and is_visible(zone, state):
        state.index_dimension = state.cell_dimension if is_read_as_structured(zone.node, state) else 1
        _read(zone, "Zone_t", state, found)
    return found


def _file_state(root: Node) -> ReadingState:
    version = views.library_version(root)
    return ReadingState(round(1000 * version) if version else _DEFAULT_VERSION, not is_untracked(root))


def _base_state(base: Place, file_state: ReadingState) -> ReadingState:
    state = copy(file_state)
    state.cell_dimension, state.physical_dimension = views.base_dimensions(base) or (None, None)
    # A base without BaseIterativeData keeps the number of steps of the base before it.
    for each in base.root.children("CGNSBase_t"):
        steps = views.numbers(views.base_iterative_data(each))
        state.steps = state.steps if steps is None or not abs(steps.flat[0]) < 2**31 else int(steps.flat[0])
        if each.node is base.node:
            break
    return state


def _read(place: Place, key: str, state: ReadingState, found: list[Refusal]) -> None:
    reading = READINGS[key]
    if key == "CGNSBase_t":
        state = _base_state(place, state)
    elif key in _WITH_OWN_STATE:
        state = copy(state)
    children = visible_children(place.node, state) if reading.lists_children else ()
    if refusal := storage_refusal(place, reading):
        found.append(refusal)
        if place.node.error:
            return
    try:
        if refusal := _value_refusal(place, key, state):
            found.append(refusal)
        if key in CONDITIONS:
            found.extend(CONDITIONS[key](place, state))
    except ReadError as error:
        found.append(Refusal(error.path or place.path, RefusalKind.STORAGE, error.cause))
    if children or reading.with_required:
        checkpoint()
        _read_children(place, children, reading, state, found)


def _value_refusal(place: Place, key: str, state: ReadingState) -> Refusal | None:
    form = READINGS[key].form
    form = form and state.filled_in(form)
    if form and key in ADJUSTMENTS:
        form = ADJUSTMENTS[key](place, state, form)
    if form and form.choices and state.version > LIBRARY_VERSION:
        # The library takes an unknown value in a newer file as UserDefined.
        form = replace(form, choices=())
    refusal = mismatch(place, form) if form else None
    if refusal and key == "coordinate" and place.node.name == "BoundingBox":
        cause = "The library takes BoundingBox for a coordinate; store the box as the value of its parent"
        return Refusal(place.path, RefusalKind.NAME, cause, is_standard=True)
    return refusal and refusal._replace(is_standard=_standard_allows(place.node))


def _standard_allows(node: Node) -> bool:
    """Whether a value that the library refuses has a form that the standard allows."""
    if node.name in POINTER_COUNTS:
        return node.data_type == "C1" and len(node.shape) == 3 and node.shape[0] == 65
    if node.label == "GridConnectivity_t":
        return "/" in views.text(node) and node.shape == (len(views.text(node)),)
    return node.data is None and node.label in ("ZoneSubRegion_t", "IndexArray_t")


def _read_children(
    place: Place, children: Sequence[Node], reading: NodeReading, state: ReadingState, found: list[Refusal]
) -> None:
    counts: dict[str, int] = {}
    for node in children:
        rule = reading.by_label.get(node.label)
        key = None
        if rule and not _is_skipped(place.node, node, state):
            count = counts[node.label] = counts.get(node.label, 0) + 1
            if count == 2 and rule.how_many in (Count.AT_MOST_ONE, Count.EXACTLY_ONE):
                cause = f"{place.node.name or 'The file'} has several {node.label} nodes; keep only one"
                found.append(Refusal(place.path, RefusalKind.CHILDREN, cause))
            if count == 1 or rule.how_many is Count.ANY:
                key = rule.named.get(node.name, rule.entry)
                if key is None and rule.only_named:
                    cause = (
                        f"A {node.label} here must be named {' or '.join(rule.named)}; rename or delete it"
                    )
                    found.append(Refusal(join(place.path, node.name), RefusalKind.NAME, cause))
        if key:
            _read(Place(node, place), key, state, found)
        elif not _is_walked_apart(place.node, node) and (
            refusal := storage_refusal(Place(node, place), None)
        ):
            found.append(refusal)
    for rule in reading.with_required:
        found.extend(_missing(place, rule, state))


def _is_walked_apart(parent: Node, child: Node) -> bool:
    return child.label == "Zone_t" and parent.label == "CGNSBase_t"


def _is_skipped(parent: Node, child: Node, state: ReadingState) -> bool:
    if parent.label == "BaseIterativeData_t":
        return state.steps <= 0 and child.label in ("DataArray_t", "UserDefinedData_t")
    if parent.label == "FamilyBC_t" and child.label == "BCDataSet_t":
        return bool(parent.labelled("FamilyBCDataSet_t"))
    return child.label in _READ_ONLY_WITH_STEPS and state.steps <= 0


def _missing(place: Place, rule: ChildReading, state: ReadingState) -> Iterator[Refusal]:
    names = [child.name for child in labelled(place.node, state, rule.label)]
    absent = [name for name in rule.required if name not in names]
    if rule.how_many is Count.EXACTLY_ONE and not names:
        absent = list(rule.named) or [rule.label]
    if absent:
        cause = f"{place.node.name} has no {' or '.join(absent)}; add what is missing"
        yield Refusal(place.path, RefusalKind.CHILDREN, cause)
