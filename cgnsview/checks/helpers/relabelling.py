"""Finds the errors that a mislabelled node would have with its correct label."""

from functools import cache

from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.rule import Rule, Severity, ZonePart
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within


def hidden_error(place: Place, label: str) -> str | None:
    """The message of an error that the node would have under `label`."""
    # A tree of just this node's zone is checked, so that the cost does not grow with the file.
    node, path = place.node.replace(label=label), place.path
    while parent := place.parent:
        if parent.node.label == "CGNSBase_t" or parent.parent is None:
            siblings = _without_meshes(parent.node)
        else:
            siblings = parent.node.children
        others = [sibling for sibling in siblings if sibling is not place.node]
        node, place = parent.node.replace(children=[*others, node]), parent
    return _first_error(node, path)


def _first_error(root: Node, path: str) -> str | None:
    findings = Checker(_rules()).check(root).findings
    errors = (each for each in findings if each.severity is Severity.ERROR and is_within(each.path, path))
    return next((error.message for error in errors), None)


def _without_meshes(parent: Node) -> tuple[Node, ...]:
    def others() -> tuple[Node, ...]:
        return tuple(child for child in parent.children if child.label not in ("CGNSBase_t", "Zone_t"))

    return memo(parent, "children without meshes", (), others)


@cache
def _rules() -> list[Rule]:
    """wrong-label is left out because it calls this module, and geometry because it is slow."""
    rules = all_rules().values()
    return [rule for rule in rules if rule.name != "wrong-label" and ZonePart.COORDINATES not in rule.needs]
