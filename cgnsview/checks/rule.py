"""How a rule is defined. The commands, the badges and the rule reference all come from that definition.

    @rule("empty-family", Severity.NOTE, "Family_t")
    def empty_family(place: Place) -> Iterator[Violation]:
        '''A family has no children.

        More on why it matters and what to do.
        '''
        if not place.node.children:
            yield Violation(f"Family {place.node.name} is empty; give it a FamilyBC or delete it")

A rule that raises `CgnsError` counts as not checked. The error becomes a finding of its own unless another
error in the zone that it names accounts for it, so there is no need to catch it.

After an edit, a rule inside a zone runs again if that zone changed, or a zone connected to it, or a family
that it names, or what zones inherit from their base. A rule outside the zones runs again after every edit. So
a rule that reads large arrays should say what it `reads`, or cache its result with `tree.memo`.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, Flag, StrEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cgnsview.sids import cpex45
from cgnsview.tree.edits import Edit
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region
    from cgnsview.sids.library.spec import RefusalKind


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"

    @cached_property
    def rank(self) -> int:
        """0 for the most severe."""
        return list(Severity).index(self)


class ZonePart(Flag):
    """The parts of a zone that other rules build on. Needing any of them implies needing SIZE."""

    NONE = 0
    SIZE = auto()
    COORDINATES = auto()
    ELEMENTS = auto()
    MESH = SIZE | COORDINATES | ELEMENTS


class Scope(Enum):
    """What a rule looks at in a zone. The engine uses it to leave out calls that cannot find anything."""

    ANYTHING = auto()
    # It finds nothing in a zone without Elements_t.
    SECTIONS = auto()
    # If it finds nothing in a block, it finds nothing in that block's twins; see `engine.twins`. So it reads
    # no coordinate or field value of a block, and only the size of a donor.
    OUTLINE = auto()


@dataclass(frozen=True)
class Fix:
    """An edit that removes a finding. `description` is imperative: "Add 1 to every vertex id".

    A fix is safe if no program that read the file correctly before can be worse off. Otherwise it is a
    choice, and `unsafe_reason` is a sentence that tells the user why.

    Other fixes may be applied first, so `edit` finds its nodes by path in the root that it is given.
    It should hold no large array, and do its work only when called.
    """

    description: str
    edit: Edit
    unsafe_reason: str = ""

    @property
    def safe(self) -> bool:
        return not self.unsafe_reason


class WriterPattern(NamedTuple):
    """A deviation that a writer repeats throughout a file. Its violations are reported as one finding.

    `message` describes all the violations. `path` is the node of the finding; the default is the first
    violation. Readers tolerate the pattern, so it does not block the rules that are `blocked_by` its rule.
    """

    # Empty to use the message of the first violation.
    message: str
    path: str | None = None
    # Describes all the fixes, where their own descriptions differ.
    fix: str = ""
    # Fewer violations than this are a slip and not a pattern, and keep their own findings.
    fewest: int = 2


@dataclass(frozen=True, eq=False)
class Violation:
    """What a rule yields. The message gives the value found, the value expected and what to do."""

    message: str
    # The invalid node, if it is not the node being checked.
    path: str | None = None
    # Overrides the rule's severity.
    severity: Severity | None = None
    # CGNS element numbers.
    elements: Sequence[int] | np.ndarray = ()
    # What to show in 3D. Without any, the node's own place is shown.
    regions: Sequence[Region] = ()
    # The 0-based flat position of the first bad value in the array at `path`.
    entry: int | None = None
    fix: Fix | None = None
    # Overrides the rule's `breaks`, and must be a subset of it. With a `pattern`, it holds at any severity.
    breaks: ZonePart | None = None
    # For a violation whose fix depends on distant nodes. The rule runs again on a root for which this is
    # false.
    is_current: Callable[[Node], bool] | None = None
    pattern: WriterPattern | None = None
    # The paths of other nodes that share the cause. Each of them gets the badge too.
    also_at: Sequence[str] = ()
    # The readers that refuse the file because of this violation.
    refused_by: tuple[str, ...] = ()
    # Set by the rule refused-by-library, so that the engine can find another finding with the same cause.
    refusal_kind: RefusalKind | None = None


class Blocked(Exception):
    """Raised by a rule that cannot tell, because of an error that another rule reports."""


Check = Callable[[Place], Iterable[Violation]]
Reads = Callable[[Place], Iterable[object]]


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    severity: Severity
    labels: tuple[str, ...]
    check: Check
    explanation: str
    blocked_by: tuple[str, ...]
    needs: ZonePart
    breaks: ZonePart
    hides: bool
    reads: Reads | None
    fixes: str
    scope: Scope = Scope.ANYTHING

    @property
    def summary(self) -> str:
        return " ".join(self.explanation.partition("\n\n")[0].split())


REGISTERED: dict[str, Rule] = {}


def rule(
    name: str,
    severity: Severity,
    labels: str | Sequence[str] = (),
    *,
    blocked_by: str | Sequence[str] = (),
    needs: ZonePart = ZonePart.NONE,
    breaks: ZonePart = ZonePart.NONE,
    hides: bool = False,
    reads: Reads | None = None,
    fixes: str = "",
    scope: Scope = Scope.ANYTHING,
) -> Callable[[Check], Check]:
    """Register a check, whose docstring is the explanation: one sentence, a blank line, then the detail.

    labels: the nodes that it is called on; all of them if empty. The root is `tree.node.ROOT_LABEL`.
        Only a rule for all nodes is called on one that is damaged.
    blocked_by: rules that run first. This one is skipped on a node if one of them has a finding, or was
        itself skipped, at that node, below it or at one of its ancestors. One whose only label is Zone_t
        blocks it all over the zone.
    needs: it is skipped all over a zone in which one of these parts is broken. Outside the zones, it runs
        after them, and is skipped on a node that has such a zone below it. What a rule that needs
        COORDINATES finds at an interface is dropped if the donor zone is broken.
    breaks: an error from this rule means that these parts of its zone cannot be relied on.
    hides: its findings are at nodes that are not what they seem, so what rules with `labels` find at or
        below those nodes is dropped.
    reads: gives all the nodes and arrays that the result depends on, as `geometry` does.
        While they and the path stay the same, the result is cached.
    fixes: what its fix does, as an imperative sentence for the rule reference.
    scope: a promise that makes the rule cheaper on thousands of blocks. The default is always right.
    """

    def register(check: Check) -> Check:
        if name in REGISTERED:
            raise ValueError(f"Two rules are named {name}")
        explanation = inspect.cleandoc(check.__doc__ or "")
        needed = needs | ZonePart.SIZE if needs else needs
        REGISTERED[name] = Rule(
            name,
            severity,
            _names(labels),
            check,
            explanation,
            _names(blocked_by),
            needed,
            breaks,
            hides,
            reads,
            fixes,
            scope,
        )
        return check

    return register


def geometry(place: Place) -> list[object]:
    """For `reads`: the mesh of the enclosing zone, and the node too unless it is that zone."""
    zone = place.enclosing("Zone_t")
    if zone is None or zone.parent is None:
        return [place.root.node]
    mesh = ("ZoneType_t", "GridCoordinates_t", "Elements_t", "DimensionalUnits_t", "Rind_t")
    base = zone.parent.node
    own = None if place is zone else place.node
    parts = [*zone.node.labelled(*mesh), *cpex45.element_bases(zone)]
    return [own, base.data, base.child("DimensionalUnits"), zone.node.data, *parts]


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
