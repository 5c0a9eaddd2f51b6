"""What an operation returns, and the error for losses that were not accepted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node


@dataclass(frozen=True)
class OperationResult:
    """The new root, and lines of text for the user.

    `changes` says what was done. `losses` says what could not be kept, and is missing from `root`.
    `warnings` says what the user may not intend. If there was nothing to do, `root` is the old root.
    """

    root: Node
    changes: Sequence[str] = ()
    losses: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def then(self, later: OperationResult) -> OperationResult:
        """The result of this step and a `later` one that started from its root."""
        return OperationResult(
            later.root,
            (*self.changes, *later.changes),
            tuple(dict.fromkeys((*self.losses, *later.losses))),
            tuple(dict.fromkeys((*self.warnings, *later.warnings))),
        )


class LossError(EditError):
    """An operation was not applied, because it cannot keep what `losses` lists."""

    def __init__(self, cause: str, losses: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.losses = tuple(losses)
