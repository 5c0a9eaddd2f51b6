"""Prints findings to the terminal, for `check` and `fix`."""

from collections import Counter
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.tree.text import printable

MOST_PER_RULE = 20
_STYLES = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: "bold blue"}


def say(*parts: str | tuple[str, str]) -> None:
    """Print one line, each part with its style where it has one. No part is read as markup."""
    pairs = [(part, "") if isinstance(part, str) else part for part in parts]
    console = Console(soft_wrap=True, highlight=False)
    if console.is_terminal:
        console.print(Text.assemble(*((printable(text), style) for text, style in pairs)))
    else:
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


def _print_finding(finding: DetailedFinding) -> None:
    severity = (f"{finding.severity}:", _STYLES[finding.severity])
    say(severity, " ", (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
    say("    ", finding.message)
    if finding.fix:
        say("    ", ("fix: ", "green"), finding.fix.description)
        if not finding.fix.safe:
            say("    ", ("unsafe: ", "yellow"), finding.fix.unsafe_reason)
