"""Loads all rules, and sorts them so that each rule runs after the rules that can block it."""

import difflib
import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache
from graphlib import TopologicalSorter

from cgnsview.checks import rules
from cgnsview.checks.rule import REGISTERED, Rule, ZonePart
from cgnsview.tree.errors import CgnsError


@cache
def all_rules() -> dict[str, Rule]:
    for module in pkgutil.iter_modules(rules.__path__):
        importlib.import_module(f"{rules.__name__}.{module.name}")
    return {each.name: each for each in in_running_order(list(REGISTERED.values()))}


def rule_named(name: str) -> Rule:
    """Raises `CgnsError`, with a suggestion, if there is no such rule."""
    known = all_rules()
    if name not in known:
        close = difflib.get_close_matches(name.lower(), known, 1)
        raise CgnsError(f"there is no rule named '{name}'" + (f"; did you mean {close[0]}?" if close else ""))
    return known[name]


def rule_names(words: Iterable[str]) -> set[str]:
    """The rules named on a command line, where commas may separate them."""
    return {rule_named(name.strip()).name for word in words for name in word.split(",")}


def in_running_order(unordered: list[Rule]) -> list[Rule]:
    """Blocking rules come first. Other rules are sorted by how much of the mesh they need, quickest first."""
    # Sorted by module, so that the order does not depend on what was imported first.
    listed = sorted(unordered, key=lambda each: each.check.__module__)
    position = {each: (each.reads is not None, each.needs.value, index) for index, each in enumerate(listed)}
    sorter = TopologicalSorter({each: [other for other in listed if _blocks(other, each)] for each in listed})
    sorter.prepare()
    ready: list[Rule] = []
    ordered: list[Rule] = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=position.__getitem__)
        ordered.append(ready.pop(0))
        sorter.done(ordered[-1])
    return ordered


def _blocks(first: Rule, second: Rule) -> bool:
    if first.name in second.blocked_by:
        return True
    # Rules that can block each other are left in the order in which they were written.
    return first.breaks & second.needs != ZonePart.NONE and second.breaks & first.needs == ZonePart.NONE
