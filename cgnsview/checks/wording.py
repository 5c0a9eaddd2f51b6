"""Formats numbers and lists for messages."""

from collections.abc import Iterable, Sequence

import numpy as np

from cgnsview.checks.rule import Severity
from cgnsview.tree.text import counted


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def tally(severities: Iterable[Severity]) -> str:
    """For instance "2 errors, 1 warning". Empty where there is nothing to count."""
    found = list(severities)
    return ", ".join(counted(found.count(each), each.value) for each in Severity if each in found)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def position(entry: int, shape: Sequence[int], rind: np.ndarray) -> str:
    """A 0-based flat position as CGNS indexes it, with the core starting at 1: "12" or "(3, 0, 7)"."""
    index = (np.array(np.unravel_index(entry, shape, order="F")) + 1 - rind[:, 0]).tolist()
    return f"{index[0]:,}" if len(index) == 1 else str(tuple(index))
