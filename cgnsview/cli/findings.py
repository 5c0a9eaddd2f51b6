"""Prints findings to the terminal, for `check` and `fix`."""

import os
import sys
from collections import Counter
from collections.abc import Sequence

from cgnsview.checks.not_checked import by_blocker
from cgnsview.checks.report import DetailedFinding, SkippedCheck
from cgnsview.checks.rule import Severity
from cgnsview.tree.text import printable

MOST_PER_RULE = 20
_MOST_SKIPPED_RULES = 6
_STYLES = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: "bold blue"}


def say(*parts: str | tuple[str, str]) -> None:
    """Print one line, each part with its style where it has one. No part is read as markup."""
    pairs = [(part, "") if isinstance(part, str) else part for part in parts]
    # Importing rich takes a tenth of the check of a small file.
    if sys.stdout.isatty() or not os.environ.keys().isdisjoint(("FORCE_COLOR", "TTY_COMPATIBLE")):
        from rich.console import Console
        from rich.text import Text

        console = Console(soft_wrap=True, highlight=False)
        if console.is_terminal:
            console.print(Text.assemble(*((printable(text), style) for text, style in pairs)))
            return
    print("".join(printable(text) for text, _ in pairs))


def print_findings(findings: Sequence[DetailedFinding], every: bool) -> None:
    """Print the most severe findings first. Unless `every`, print only the first few of each rule."""
    seen: Counter[str] = Counter()
    for severity in Severity:
        for finding in (finding for finding in findings if finding.severity is severity):
            seen[finding.rule] += 1
            if every or seen[finding.rule] <= MOST_PER_RULE:
                _print_finding(finding)
    for rule, count in seen.items():
        if count > MOST_PER_RULE and not every:
            say((f"... and {count - MOST_PER_RULE:,} more of {rule} (--all lists them)", "dim"))


def print_skipped(skipped: Sequence[SkippedCheck], every: bool) -> None:
    """Print the checks that could not be made, under what blocks them. With `every`, name each node."""
    for group in by_blocker(skipped):
        say(("not checked: ", "bold"), group.title)
        if every:
            for rule, paths in group.paths.items():
                for path in paths:
                    say("    ", path, (f"  [{rule}]", "dim"))
            continue
        # The rules on geometry run last, and are the ones that a user misses most.
        rules = list(reversed(group.paths))
        hidden = len(rules) - _MOST_SKIPPED_RULES
        more = f" and {hidden:,} more (--all lists them)" if hidden > 0 else ""
        say("    ", (", ".join(rules[:_MOST_SKIPPED_RULES]) + more, "dim"))


def _print_finding(finding: DetailedFinding) -> None:
    severity = (f"{finding.severity}:", _STYLES[finding.severity])
    say(severity, " ", (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
    say("    ", finding.message)
    if finding.fix:
        say("    ", ("fix: ", "green"), finding.fix.description)
        if not finding.fix.safe:
            say("    ", ("unsafe: ", "yellow"), finding.fix.unsafe_reason)
