"""How a reader is described. `check --for`, its fixes, `convert --for` and the manual all come from this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import TYPE_CHECKING, NamedTuple

from cgnsview.checks.report import DetailedFinding, SkippedCheck
from cgnsview.checks.rule import Severity, Violation
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

if TYPE_CHECKING:
    from cgnsview.readers.cures import Cure


class Outcome(StrEnum):
    """What a reader does with a file that does not meet a requirement."""

    REFUSES = "refuses"
    CRASHES = "crashes"
    MISREADS = "misreads"
    DROPS = "drops"  # Cells or boundaries are lost.
    IGNORES = "ignores"  # Other data is not used, but the mesh arrives.

    @property
    def severity(self) -> Severity:
        return Severity.WARNING if self is Outcome.IGNORES else Severity.ERROR

    @property
    def stops(self) -> bool:
        return self in (Outcome.REFUSES, Outcome.CRASHES)


class Evidence(Enum):
    """Whether a profile was compared with the running program, or only with its source."""

    RUN = auto()
    READ = auto()


@dataclass(frozen=True)
class Subject:
    """The tree that is checked, with what is known of its file. A tree in memory has no container or name."""

    root: Place
    container: str = ""
    file_name: str = ""


# It yields a `SkippedCheck`, whose rule is filled in later, for a part of the tree that it cannot read.
Detection = Callable[[Subject], Iterable[Violation | SkippedCheck]]


@dataclass(frozen=True, eq=False)
class Requirement:
    """One thing that a reader needs. The rule is named after the reader and `name`: su2-several-zones.

    `reason` is a sentence about the reader, without a full stop, that follows the message of each violation.
    The `cures` are tried in their order while violations remain. `remedy` says what the user can do if
    no cure helps.
    """

    name: str
    outcome: Outcome
    detect: Detection
    reason: str
    cures: Sequence[Cure] = ()
    remedy: str = ""

    @property
    def main_cure(self) -> Cure | None:
        return next((cure for cure in self.cures if not cure.is_auxiliary), None)


class Habit(NamedTuple):
    """Findings of an ordinary rule that a reader is known to accept. `when` narrows them."""

    rule: str
    when: Callable[[DetailedFinding, Place], bool] | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """A reader. `name` is the name of its module, and `title` the name that its makers use."""

    name: str
    title: str
    version: str
    evidence: Evidence
    # A paragraph for the manual: what the reader takes, and which source or program the facts come from.
    description: str
    requirements: Sequence[Requirement]
    # Whether it opens files with the CGNS library, and so refuses what that refuses.
    uses_library: bool = True
    accepts: Sequence[Habit] = ()
    # Ordinary rules whose findings this reader cannot take. They are errors, and a conversion fixes them.
    rejects: Mapping[str, Outcome] = field(default_factory=dict)
    # Lines for the reader's own configuration, given a tree that suits it.
    advice: Callable[[Node], Sequence[str]] | None = None

    def rule_name(self, requirement: Requirement) -> str:
        return f"{self.name.replace('_', '-')}-{requirement.name}"

    def is_habit(self, finding: DetailedFinding, root: Place) -> bool:
        habits = (habit for habit in self.accepts if habit.rule == finding.rule)
        return any(habit.when is None or habit.when(finding, root) for habit in habits)
