"""The error for assigning to a node, a finding or a document's state, which says what to call instead."""

from dataclasses import FrozenInstanceError

from cgnsview.tree.errors import CgnsError


class ReadOnlyError(CgnsError, FrozenInstanceError):
    """An attribute cannot be assigned, because that would bypass the undo history. An `AttributeError`."""

    def __init__(self, owner: str, attribute: str, advice: str) -> None:
        super().__init__(f"{owner}.{attribute} is read-only; {advice}")

    def __reduce__(self) -> tuple[type[CgnsError], tuple[str]]:
        return CgnsError, (self.cause,)
