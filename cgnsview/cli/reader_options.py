"""The `--for READER` option, and the conversion that it asks of `convert`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from cgnsview.cli.progress import showing_progress
from cgnsview.readers.registry import profile_named, reader_names
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import counted, printable

if TYPE_CHECKING:
    from cgnsview.document import Document
    from cgnsview.readers.planning import Plan
    from cgnsview.readers.profile import Profile


def add_reader_argument(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument(
        "--for", dest="reader", metavar="READER", help=f"{purpose}: {', '.join(reader_names())}"
    )


def chosen_profile(arguments: argparse.Namespace) -> Profile | None:
    return None if arguments.reader is None else profile_named(arguments.reader)


def apply_plan(document: Document, profile: Profile, output: str, arguments: argparse.Namespace) -> Plan:
    """Print the plan and apply it. Raises `CgnsError` if it cannot serve, or loses data without --drop."""
    from cgnsview.operations.steps import refuse_losses
    from cgnsview.readers.planning import plan_conversion

    with showing_progress(f"Converting for {profile.title}"):
        plan = plan_conversion(document, profile, container=arguments.container, output=output)
    if plan.obstacles:
        for obstacle in plan.obstacles[1:]:
            print(printable(f"also in the way: {obstacle}"))
        cause = f"nothing was written, because no conversion suits {profile.title}: {plan.obstacles[0]}"
        raise CgnsError(cause, file=arguments.file)
    if arguments.container not in (None, plan.container):
        raise CgnsError(f"{profile.title} needs {plan.container.upper()}; leave out --{arguments.container}")
    for number, step in enumerate(plan.steps, 1):
        print(printable(f"{number}. {step.title}"))
        for line in (f"Why: {step.reason}", *step.changes):
            print(printable(f"   {line}"))
    for loss in plan.losses:
        print(printable(f"{'dropped' if arguments.drop else 'would be lost'}: {loss}"))
    if not arguments.drop:
        refuse_losses(plan.losses, "add --drop to accept that")
    for warning in plan.warnings:
        print(printable(f"cgnsview: {arguments.file}: warning: {warning}"), file=sys.stderr)
    document.apply(f"Convert for {profile.title}", lambda _: plan.root)
    return plan


def print_outcome(plan: Plan, output: str) -> None:
    title = plan.profile.title
    if plan.errors:
        from cgnsview.cli.findings import print_findings

        print_findings(plan.errors, every=False)
        verdict = f"it has the form that {title} needs, but still has {counted(len(plan.errors), 'error')}"
    else:
        verdict = f"it suits {title}" if plan.steps else f"it already suited {title}"
    for line in (f"Wrote {output}: {verdict}", *plan.advice):
        print(printable(line))
