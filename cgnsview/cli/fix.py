"""Apply every fix that is certain, say what was done, and write the result.

Exit status: 0 if no errors are left, 1 if some are, 2 if the file could not be read or written.
"""

import argparse
from collections.abc import Collection

import cgnsview
from cgnsview.checks.registry import rule_names
from cgnsview.checks.repair import Repair, repair
from cgnsview.checks.rule import Severity
from cgnsview.checks.run import Checker
from cgnsview.checks.wording import tally
from cgnsview.cli import PROGRAM
from cgnsview.cli.findings import say
from cgnsview.tree.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="where to write; may be FILE itself"
    )
    parser.add_argument(
        "--rule", action="append", default=[], help="apply only this rule's fixes; may be repeated"
    )


def run(arguments: argparse.Namespace) -> int:
    chosen = rule_names(arguments.rule)
    with cgnsview.open(arguments.file) as document:
        checker = Checker(keep_meshes=False)
        result = repair(document.root, lambda finding: not chosen or finding.rule in chosen, checker)
        document.apply("Fix", lambda _: result.report.root)
        document.save(arguments.output)
    _print(result, arguments.output, chosen)
    return 1 if result.report.badge("/").errors else 0


def _print(result: Repair, output: str, chosen: Collection[str]) -> None:
    for finding in result.applied:
        assert finding.fix
        say(("fixed: ", "bold green"), (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
        say("    ", finding.fix.description)
    for finding, cause in result.refused:
        say(("not fixed: ", "bold yellow"), (finding.path, "bold"), (f"  [{finding.rule}]", "dim"))
        say("    ", cause)
    blocked = {check.rule: check.path for check in reversed(result.report.skipped) if check.rule in chosen}
    for rule, path in blocked.items():
        say(("not checked: ", "bold yellow"), (path, "bold"), (f"  [{rule}]", "dim"))
        say("    ", "Another fault is in the way. Mend that first, or leave out --rule")
    nothing = "nothing was fixed" if blocked or result.refused else "nothing to fix"
    done = counted(len(result.applied), "fix", "fixes") if result.applied else nothing
    left = tally(each.severity for each in result.report.findings if each.severity is not Severity.NOTE)
    say(f"Wrote {output}: {done}", f"; {left} left, which '{PROGRAM} check' lists" if left else "")
