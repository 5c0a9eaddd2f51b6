"""Check files against the CGNS standard, and check their geometry.

Exit status: 0 if there are no errors, 1 if there are, 2 if a file could not be opened or fully checked.
"""

import argparse
import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import cgnsview
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.reference import explain
from cgnsview.checks.report import Report, SkippedCheck
from cgnsview.checks.rule import Severity
from cgnsview.checks.rules.unchecked import CHECK_FAILED
from cgnsview.checks.wording import tally
from cgnsview.cli import PROGRAM
from cgnsview.cli.findings import MOST_PER_RULE, print_findings, print_skipped, say
from cgnsview.cli.main import describe
from cgnsview.cli.progress import showing_progress
from cgnsview.cli.reader_options import add_reader_argument, chosen_profile
from cgnsview.readers.profile import Profile
from cgnsview.readers.rules import any_rule_named, any_rule_names
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import counted

# The severities hidden at -w0 to -w3. cgnscheck has two warning levels, and cgnsview has one.
_HIDDEN_AT_LEVEL = ((Severity.WARNING, Severity.NOTE), (Severity.NOTE,), (Severity.NOTE,), ())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_reader_argument(parser, "also report what this program refuses, misreads or drops")
    parser.add_argument(
        "-w",
        dest="level",
        type=int,
        choices=range(4),
        default=2,
        help="0 shows errors; 1 and 2 (the default) add warnings; 3 adds notes",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="RULE",
        help="do not report this rule; may be repeated",
    )
    parser.add_argument(
        "--explain",
        action="append",
        default=[],
        metavar="RULE",
        help="explain what this rule finds and how to fix it; 'all' lists the rules",
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help=f"list more than {MOST_PER_RULE} findings of a rule, and every check that could not be made",
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="check on the Dask cluster with this address or scheduler file; needs cgnsview[cluster]",
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.files and not arguments.explain:
        raise CgnsError("name a file to check, or a rule to --explain")
    ignored = any_rule_names(arguments.ignore)
    profile = chosen_profile(arguments)
    explanations = {name: _explanation(name, profile) for name in arguments.explain}
    if explanations and not arguments.json:
        print("\n\n".join(explanations.values()), end="\n\n" if arguments.files else "\n")
    if arguments.scheduler is None or not arguments.files:
        return _check_files(arguments, partial(_report_on, ignored, profile), profile, explanations)
    from cgnsview.cluster.client import checking_on_cluster

    with checking_on_cluster(arguments.scheduler, arguments.files, ignored, arguments.reader) as report_of:
        return _check_files(arguments, lambda file: report_of(file).without(ignored), profile, explanations)


def _report_on(ignored: set[str], profile: Profile | None, file: str) -> Report:
    with cgnsview.open(file) as document:
        report = Checker(ignored=ignored, keep_meshes=False).check(document.root)
        if profile:
            from cgnsview.readers.checking import for_reader

            report = for_reader(report, profile, document.container, file)
        return report.without(ignored)


def _check_files(
    arguments: argparse.Namespace,
    report_of: Callable[[str], Report],
    profile: Profile | None,
    explanations: dict[str, str],
) -> int:
    status, records, not_checked = 0, [], []
    for file in arguments.files:
        try:
            with showing_progress(f"Checking {file}"):
                report = report_of(file)
        except (CgnsError, OSError, MemoryError) as error:
            print(f"cgnsview: {describe(error, file)}", file=sys.stderr)
            status = 2
            continue
        shown = report.without(severities=_HIDDEN_AT_LEVEL[arguments.level])
        if arguments.json:
            records += [{"file": file, **vars(finding.public())} for finding in shown.findings]
            not_checked += [_skipped_record(file, check) for check in report.skipped]
        else:
            print_findings(shown.findings, arguments.all)
            print_skipped(report.skipped, arguments.all)
            _print_summary(file, report, shown, profile)
        status = max(status, exit_status(file, report))
    if arguments.json:
        _print_json({"findings": records, "not_checked": not_checked}, explanations)
    return status


def _explanation(name: str, profile: Profile | None) -> str:
    if name != "all":
        return explain(any_rule_named(name))
    names = sorted([*all_rules(), *(map(profile.rule_name, profile.requirements) if profile else ())])
    width = max(map(len, names))
    return "\n".join(
        f"{rule.name:{width}}  {rule.severity:7}  {rule.summary}" for rule in map(any_rule_named, names)
    )


def _skipped_record(file: str, check: SkippedCheck) -> dict[str, Any]:
    blockers = [blocker._asdict() for blocker in check.blockers]
    return {"file": file, "rule": check.rule, "path": check.path, "blocked_by": blockers}


def _print_json(results: dict[str, Any], explanations: dict[str, str]) -> None:
    print(json.dumps(results | ({"explanations": explanations} if explanations else {})))


def _print_summary(file: str, report: Report, shown: Report, profile: Profile | None) -> None:
    hidden = len(report.findings) - len(shown.findings)
    curable = (
        {profile.rule_name(each) for each in profile.requirements if each.main_cure} if profile else set()
    )
    fixable = [finding for finding in shown.findings if finding.fix and finding.rule not in curable]
    safe = sum(finding.safe for finding in fixable)
    cured = sum(each.rule in curable and each.severity is Severity.ERROR for each in shown.findings)
    unsafe = len(fixable) - safe
    remarks = [
        f"'{PROGRAM} convert --for {profile.name}' can fix {cured:,}" if profile and cured else "",
        f"'{PROGRAM} fix' can fix {safe:,}" if safe else "",
        f"'{PROGRAM} fix --unsafe' can fix {unsafe:,}{' more' if safe else ''}" if unsafe else "",
        f"{counted(len(report.skipped), 'check')} could not be run" if report.skipped else "",
        f"-w3 shows {hidden:,} more" if hidden else "",
    ]
    found = tally(finding.severity for finding in shown.findings)
    verdict = (found, "bold") if found else ("no errors" if hidden else "no problems", "bold green")
    remark = "; ".join(filter(None, remarks))
    say(
        f"{file}{f' for {profile.title}' if profile else ''}: ",
        verdict,
        (f" ({remark})" if remark else "", "dim"),
    )


def exit_status(file: str, report: Report) -> int:
    if report.badge("/").errors:
        return 1
    failure = next((finding for finding in report.findings if finding.rule == CHECK_FAILED), None)
    if failure:
        print(f"cgnsview: {describe(CgnsError(failure.message, path=failure.path), file)}", file=sys.stderr)
    return 2 if failure else 0
