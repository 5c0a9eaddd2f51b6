"""Compares `check --for` and `convert --for` with what a real reader does with one file."""

import contextlib
import io
import re
from collections import Counter
from enum import Enum

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.cli.main import main
from cgnsview.readers.checking import ReaderChecker, Verdict, assess
from cgnsview.readers.registry import profile_named
from cgnsview.readers.regrouping import BASES_BY_DIMENSION
from tests.readers import programs
from tests.readers.truth import named_faces, shortfalls, truth


class Before(Enum):
    ARRIVES = "Before: arrives whole, and `check --for` raises no alarm"
    FORETOLD = "Before: is refused or loses something, as `check --for` says"
    INVALID = "Before: is refused or loses something, and `check --for` has only ordinary errors"
    MISSED = "Before: is refused or loses something, and `check --for` is silent"
    FALSE_ALARM = "Before: arrives whole despite an alarm"


class After(Enum):
    ARRIVES = "After: arrives whole"
    DROPPED = "After: needs `--drop`, and the rest arrives whole"
    REFUSED = "After: `convert --for` refuses, and says why"
    INCOMPLETE = "After: does not arrive whole"


def trial_before(reader, path, arrival=programs.arrival):
    """The outcome, and lines that explain it."""
    profile = profile_named(reader)
    with cgnsview.open(path) as document:
        report = ReaderChecker(Checker(), profile, document.container, path).check(document.root)
        _, verdict, causes = assess(report, profile)
        lost = shortfalls(arrival(reader, path), truth(document.root, reader), reader)
    lines = [*lost[:2], *(f"{cause.rule}: {cause.message}" for cause in causes)]
    if verdict in (Verdict.REFUSES, Verdict.LOSES):
        return Before.FORETOLD if lost else Before.FALSE_ALARM, lines
    if not lost:
        return Before.ARRIVES, lines
    return Before.INVALID if causes else Before.MISSED, lines


def trial_after(reader, path, folder, arrival=programs.arrival):
    output, outcome = folder / "converted.cgns", After.ARRIVES
    printed = _convert(path, output, reader)
    if not output.exists() and "--drop" in printed[-1]:
        printed, outcome = _convert(path, output, reader, "--drop"), After.DROPPED
    if not output.exists():
        if "no conversion suits" not in printed[-1]:
            return After.INCOMPLETE, printed[-1:]
        return After.REFUSED, [printed[-1].partition("no conversion suits")[2]]
    with cgnsview.open(path) as original, cgnsview.open(output) as converted:
        lost = shortfalls(arrival(reader, output), truth(converted.root, reader), reader)
        lost += _not_converted(original.root, converted.root, reader, printed)
    steps = [line for line in printed if re.match(r"\d+\. |dropped: ", line)]
    return (After.INCOMPLETE, [*lost[:3], "; ".join(steps)]) if lost else (outcome, ["; ".join(steps)])


def _convert(path, output, reader, *options):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        main(["convert", str(path), str(output), "--for", reader, *options])
    return printed.getvalue().splitlines()


def _not_converted(original, converted, reader, printed):
    """The cells and named faces that the conversion lost, apart from the bases that it said it dropped."""
    dropped = [line.removeprefix("dropped: /") for line in printed if line.startswith("dropped: /")]
    if any(line.endswith(BASES_BY_DIMENSION.title) for line in printed):
        original = BASES_BY_DIMENSION.action(original).root
    kept = [
        node
        for node in original.children
        if not any(line.startswith(f"{node.name} is a further base") for line in dropped)
    ]
    original = original.replace(children=kept)
    before, after = (truth(root, reader).cells for root in (original, converted))
    lost = [] if before == after else [f"the conversion gave {after} cells for {before}"]
    old, new = (_by_stem(named_faces(root, "bc names")) for root in (original, converted))
    return lost + [
        f"the conversion gave {name} {new[name]} faces for {count}"
        for name, count in old.items()
        if new[name] != count
    ]


def _by_stem(counts):
    """A BC gets a number if it is divided, or if merging meets another BC of its name."""
    stems = Counter()
    for name, count in counts.items():
        stems[re.sub(r"(_\d+)+$", "", name)] += count
    return stems
