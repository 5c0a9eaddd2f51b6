"""List the boundary conditions, or change them and write another file.

With -o, the table is applied first, then each --set in order, and then --cover.
"""

import argparse
import json
import sys
from dataclasses import asdict

import cgnsview
from cgnsview.cli.operation_options import print_result
from cgnsview.cli.progress import showing_progress
from cgnsview.cli.saving import add_force_argument, save_output
from cgnsview.mesh.regions.bc_list import BcSummary, list_bcs
from cgnsview.operations.boundaries.bc_types import set_bc_types
from cgnsview.operations.boundaries.covering import cover
from cgnsview.operations.boundaries.editing import all_bcs
from cgnsview.operations.boundaries.table import table_text
from cgnsview.operations.core import OperationResult
from cgnsview.operations.steps import run_through_links
from cgnsview.storage import links
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="list the BCs as JSON")
    form.add_argument("--csv", action="store_true", help="list the BCs as a table that --from-csv reads")
    parser.add_argument("-o", "--output", metavar="OUT", help="the file to write; this may be FILE itself")
    parser.add_argument(
        "--set",
        nargs=2,
        action="append",
        default=[],
        metavar=("PATTERN", "TYPE"),
        help="set the type of the BCs whose name or family matches; may be repeated",
    )
    parser.add_argument(
        "--cover",
        nargs=2,
        metavar=("NAME", "TYPE"),
        help="give a BC to all faces that have no BC or interface",
    )
    parser.add_argument("--from-csv", metavar="TABLE", help="set the types that a CSV table gives")
    parser.add_argument(
        "-l", "--inline-links", action="store_true", help="replace each link with a copy of its target"
    )
    add_force_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    edits = arguments.set or arguments.cover or arguments.from_csv is not None
    if edits and not arguments.output:
        raise CgnsError("name the file to write with -o OUT")
    if arguments.output and not edits:
        raise CgnsError("-o needs --set, --cover or --from-csv; to save the list, use --csv > TABLE")
    with cgnsview.open(arguments.file) as document:
        warnings: list[str] = []
        if edits:
            with showing_progress("Setting the BCs"):
                result = _edited(document.root, arguments)
            document.apply("Set BCs", lambda _: result.root)
            save_output(document, arguments.output, arguments)
            warnings += result.warnings
        if edits and not (arguments.json or arguments.csv):
            print_result(result, arguments.output)
        else:
            with showing_progress("Measuring the BCs"):
                bcs = list_bcs(document.root)
            _print_list(bcs, arguments)
            warnings += [f"{bc.path}: {bc.problem}" for bc in bcs if bc.problem] + _unread(document.root)
    for warning in warnings:
        print(printable(f"cgnsview: {arguments.file}: warning: {warning}"), file=sys.stderr)
    return 0


def _edited(root: Node, arguments: argparse.Namespace) -> OperationResult:
    root = links.inline(root, "/") if arguments.inline_links else root
    result = run_through_links(root, lambda old: set_bc_types(old, arguments.set, arguments.from_csv))
    if arguments.cover:
        result = result.then(run_through_links(result.root, lambda old: cover(old, *arguments.cover)))
    return result


def _unread(root: Node) -> list[str]:
    """Why the list may not be complete."""
    try:
        all_bcs(root)
    except CgnsError as error:
        return [str(error)]
    return []


def _print_list(bcs: list[BcSummary], arguments: argparse.Namespace) -> None:
    if arguments.json:
        entries = [{key: value for key, value in asdict(bc).items() if key != "problem"} for bc in bcs]
        print(json.dumps({"bcs": entries}, indent=2))
    elif arguments.csv:
        print(table_text(bcs), end="")
    elif not bcs:
        print("The file has no BC")
    else:
        rows = [["Zone", "BC", "Type", "Family", "Faces", "Area"], *map(_cells, bcs)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            columns = zip(row, "<<<<>>", widths, strict=True)
            print("  ".join(f"{cell:{align}{width}}" for cell, align, width in columns))


def _cells(bc: BcSummary) -> list[str]:
    names = (bc.zone[1:], bc.name, bc.type or "-", bc.family or "-")
    faces, area = "?" if bc.faces is None else f"{bc.faces:,}", "?" if bc.area is None else f"{bc.area:.6g}"
    return [*map(printable, names), faces, area]
