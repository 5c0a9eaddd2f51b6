"""What stands in the way of a renumbering, or does not come through it whole."""

from dataclasses import dataclass
from enum import Enum, auto


class ConcernKind(Enum):
    # The renumbering cannot be made at all: the node is linked, or is a part of the mesh itself.
    BLOCKING = auto()
    # The node, or a part of it, cannot be carried. The renumbering is made only if told to drop it.
    LOST = auto()
    # The node is carried by a writer's habit, which the standard does not confirm.
    ASSUMED = auto()
    # The node is not understood, and may index the zone.
    UNKNOWN = auto()


@dataclass(frozen=True)
class Concern:
    """`reason` continues a sentence that begins with `path`: "has 16 values, but its patch has 25"."""

    kind: ConcernKind
    path: str
    reason: str

    def __str__(self) -> str:
        return f"{self.path} {self.reason}"


class CannotCarry(Exception):
    """Raised within this package, with the `reason` of a concern. It never reaches a caller."""
