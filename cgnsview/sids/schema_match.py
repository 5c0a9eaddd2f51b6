"""Finds the children of a node that do not match the schema, and guesses what was intended."""

import difflib
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from cgnsview.sids.enumerations import INTERPOLATION_DEGREES, canonical
from cgnsview.sids.schema import LABELS
from cgnsview.sids.spec import ChildSpec, NodeSpec
from cgnsview.tree.node import Node


class MismatchKind(Enum):
    """What is wrong with a child: its label, its name, its use of a reserved name, or its parent."""

    LABEL = auto()
    NAME = auto()
    RESERVED_NAME = auto()
    PLACE = auto()


class UnexpectedChild(NamedTuple):
    node: Node
    mismatch: MismatchKind
    # The schema entry that was probably intended, and whether that is certain.
    meant: ChildSpec | None = None
    certain: bool = False


def closest(word: str, choices: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The choice that `word` looks like a misspelling of."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower()[:100], by_lower_case, 1, cutoff)
    return by_lower_case[close[0]] if close else None


def unexpected_children(node: Node, spec: NodeSpec) -> list[UnexpectedChild]:
    """The children that the schema does not allow. Damaged children are skipped."""
    found = []
    reserved, by_label = spec.reserved, spec.by_label
    for child in node.children:
        entry = reserved.get(child.name)
        if entry is None:
            entry = by_label.get(child.label)
            if entry and entry.name is None and child.name.lower() not in spec.reserved_in_lower_case:
                continue
        elif entry.label == child.label:
            continue
        if child.error is None and (unexpected := _find_mismatch(node, spec, child)):
            found.append(unexpected)
    return found


def _find_mismatch(parent: Node, spec: NodeSpec, child: Node) -> UnexpectedChild | None:
    reserved, entry = spec.reserved.get(child.name), spec.by_label.get(child.label)
    # The file mapping leaves the name of a FamilyName_t to the user.
    if child.label == "FamilyName_t" and entry:
        return None
    if reserved:
        if entry and entry.name is None and not reserved.required:
            return UnexpectedChild(child, MismatchKind.RESERVED_NAME, reserved)
        return UnexpectedChild(child, MismatchKind.LABEL, reserved, child.label not in LABELS)
    if entry is None:
        return _label_mismatch(spec, child)
    fixed = [each.title for each in spec.reserved.values() if each.label == child.label]
    # A misnamed index array of a solution is a point set far more often than the degrees of CPEX 45.
    fixed = [name for name in fixed if name not in INTERPOLATION_DEGREES]
    free = tuple(name for name in fixed if parent.child(name) is None)
    name = canonical(child.name, free)
    if entry.name is None and name is None:
        return None
    if name is None and len(fixed) == 1 and len(parent.labelled(child.label)) == 1:
        name = next(iter(free), None)
    if guess := name or closest(child.name, free):
        return UnexpectedChild(child, MismatchKind.NAME, spec.reserved[guess], name is not None)
    # A second node of a kind that may occur only once is a duplicate, not a wrong name.
    return None if len(fixed) == 1 else UnexpectedChild(child, MismatchKind.NAME)


def _label_mismatch(spec: NodeSpec, child: Node) -> UnexpectedChild:
    if child.label not in LABELS:
        allowed = tuple(spec.by_label)
        label = canonical(child.label, allowed) or canonical(child.label + "_t", allowed)
        if guess := label or closest(child.label, allowed, 0.85):
            return UnexpectedChild(child, MismatchKind.LABEL, spec.by_label[guess], label is not None)
    return UnexpectedChild(child, MismatchKind.PLACE)
