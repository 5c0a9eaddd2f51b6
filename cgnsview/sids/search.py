"""Searches the tree by name, label, value or path."""

import fnmatch
import re
from collections.abc import Callable, Iterator

import numpy as np

from cgnsview.sids import views
from cgnsview.sids.schema import SPECS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

SEARCH_MODES = ("name", "label", "value", "path")
_MAX_CHARACTERS = 1 << 20
_LABELS = {label.lower(): label for label in SPECS}


def search(root: Node, text: str, by: str = "name") -> Iterator[Place]:
    """The nodes that match, in stored order, whatever the letter case.

    Plain text matches anywhere. With `*` or `?` it is a pattern for the whole name, label or value.
    In a path, `*` stays within one name and `**` spans any number; without a leading slash the pattern
    matches the end of the path. A value is text, an element type, or a number in an array of up to 256.
    One of the standard's labels finds the nodes that have just that label, in a search by name too.
    """
    if by not in SEARCH_MODES:
        raise ValueError(f"Cannot search by {by!r}; choose among {', '.join(SEARCH_MODES)}")
    text = text.strip()
    if not text:
        return iter(())
    matches = _matcher(text, by)
    return (place for place in Place(root).walk() if place.parent and matches(place))


def _matcher(text: str, by: str) -> Callable[[Place], bool]:
    if by == "path" and re.search(r"[*?]", text):
        parts = [None if part == "**" else _pattern(part) for part in text.split("/") if part]
        anchored = parts if text.startswith("/") else [None, *parts]
        return lambda place: _path_matches(anchored, place.path[1:].split("/"))
    # A standard label must match exactly: a search for BC_t does not find ZoneBC_t or FamilyBC_t.
    if by in ("name", "label") and (label := _LABELS.get(text.lower())):
        return lambda place: place.node.label == label or (by == "name" and text in place.node.name)
    fits = _pattern(text if re.search(r"[*?]", text) else f"*{text}*")
    if by == "path":
        return lambda place: text.lower() in place.path.lower()
    if by == "value":
        number = _number(text)
        return lambda place: any(map(fits, _texts(place.node))) or _contains_number(place.node, number)
    return lambda place: fits(place.node.name if by == "name" else place.node.label)


def _pattern(text: str) -> Callable[[str], bool]:
    # Brackets are common in names, so they stand for themselves.
    expression = re.compile(fnmatch.translate(text.replace("[", "[[]")), re.IGNORECASE)
    return lambda candidate: expression.match(candidate) is not None


def _path_matches(parts: list[Callable[[str], bool] | None], names: list[str]) -> bool:
    """`None` among `parts` stands for any number of names."""
    reached = {0}
    for part in parts:
        if part is None:
            reached = set(range(min(reached), len(names) + 1))
        else:
            reached = {depth + 1 for depth in reached if depth < len(names) and part(names[depth])}
        if not reached:
            return False
    return len(names) in reached


def _texts(node: Node) -> list[str]:
    if node.label == "Elements_t":
        return [views.element_type_name(node) or ""]
    if node.label == "FamilyName_t":
        return [views.named_family(node)]
    return views.names(node) if node.data is not None and node.data.size <= _MAX_CHARACTERS else []


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _contains_number(node: Node, number: float | None) -> bool:
    values = None if number is None else views.numbers(node)
    if number is None or values is None:
        return False
    # An R4 holds 0.1 only to its own precision.
    tolerance = 1e-6 if values.dtype == np.float32 else 0
    return bool(np.isclose(values.astype(float), number, tolerance, 0, equal_nan=True).any())
