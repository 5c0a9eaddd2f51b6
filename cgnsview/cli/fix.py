"""Apply the safe fixes, list them, and write the result.

Exit status: 0 if no errors remain, 1 if errors remain, 2 if the file could not be read or written.
"""

import argparse
from collections.abc import Collection, Sequence

import cgnsview
from cgnsview.checks.engine.registry import rule_names
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import FixResult, apply_fixes, selection
from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.checks.wording import tally
from cgnsview.cli import PROGRAM
from cgnsview.cli.findings import say
from cgnsview.cli.progress import showing_progress
from cgnsview.cli.saving import add_force_argument, save_output
from cgnsview.tree.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="the file to write; it may be FILE itself"
    )
    parser.add_argument(
        "--rule",
        action="append",
        default=[],
        help="apply only this rule's fixes, safe or not; may be repeated",
    )
    parser.add_argument(
        "--unsafe", action="store_true", help="also apply the unsafe fixes, which may not be what you intend"
    )
    add_force_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    chosen = rule_names(arguments.rule)
    with cgnsview.open(arguments.file) as document:
        checker = Checker(keep_meshes=False)
        with showing_progress("Checking and fixing"):
            result = apply_fixes(document.root, selection(chosen, arguments.unsafe), checker)
        document.apply("Fix", lambda _: result.report.root)
        save_output(document, arguments.output, arguments)
    _print(result, arguments.output, chosen)
    return 1 if result.report.badge("/").errors else 0


def _print(result: FixResult, output: str, chosen: Collection[str]) -> None:
    for finding in result.applied:
        assert finding.fix
        say(("fixed: ", "bold green"), (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
        say("    ", finding.fix.description)
        if not finding.fix.safe:
            say("    ", ("unsafe: ", "yellow"), finding.fix.unsafe_reason)
    for finding, cause in result.refused:
        say(("not fixed: ", "bold yellow"), (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
        say("    ", cause)
    unsafe_fixes = [] if chosen else _untried_unsafe_fixes(result)
    _print_unsafe_fixes(unsafe_fixes)
    blocked = {check.rule: check.path for check in reversed(result.report.skipped) if check.rule in chosen}
    for rule, path in blocked.items():
        say(("not checked: ", "bold yellow"), (path, "bold"), (f"  [{rule}]", "dim"))
        say("    ", "Another error blocks this check. Fix that error first, or run without --rule")
    nothing = "nothing was fixed" if blocked or result.refused or unsafe_fixes else "nothing to fix"
    done = counted(len(result.applied), "fix", "fixes") if result.applied else nothing
    left = tally(each.severity for each in result.report.findings if each.severity is not Severity.NOTE)
    say(f"Wrote {output}: {done}", f"; {left} left, which '{PROGRAM} check' lists" if left else "")


def _untried_unsafe_fixes(result: FixResult) -> list[DetailedFinding]:
    """The findings whose unsafe fixes were not tried."""
    tried = {(each.rule, each.path) for each in (*result.applied, *(each for each, _ in result.refused))}
    left = (each for each in result.report.findings if (each.rule, each.path) not in tried)
    return [finding for finding in left if finding.fix and not finding.safe]


def _print_unsafe_fixes(findings: Sequence[DetailedFinding]) -> None:
    by_rule: dict[str, list[DetailedFinding]] = {}
    for finding in findings:
        by_rule.setdefault(finding.rule, []).append(finding)
    for rule, (first, *others) in by_rule.items():
        assert first.fix
        more = f" and {len(others):,} more" if others else ""
        say(("not applied: ", "bold yellow"), (first.path, "bold"), more, (f"  [{rule}]", "dim"))
        say("    ", first.fix.description)
        say("    ", ("unsafe: ", "yellow"), first.fix.unsafe_reason)
        say("    ", (f"To apply this fix, use --unsafe or --rule {rule}", "dim"))
