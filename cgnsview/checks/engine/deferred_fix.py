"""The edit of a fix that was found in another process. Edits are functions, and cannot be sent."""

from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.rule import Violation
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


class DeferredEdit:
    """Runs the rule again on the node at `path`, and applies the fix of the violation at `position`."""

    def __init__(self, rule: str, path: str, position: int, message: str) -> None:
        self._rule, self._path, self._position, self._message = rule, path, position, message
        # The zone as it was checked. It is set when the finding arrives.
        self.zone: Place | None = None

    def __call__(self, root: Node) -> Node:
        assert self.zone
        place = self.zone.at(self._path)

        def check() -> list[Violation]:
            return list(all_rules()[self._rule].check(place))

        violations = memo(place.root.node, ("violations", self._rule, self._path), (), check)
        for violation in violations[self._position : self._position + 1]:
            if violation.fix and violation.message == self._message:
                return violation.fix.edit(root)
        raise EditError("the file has changed since it was checked; reload it", path=self._path)
