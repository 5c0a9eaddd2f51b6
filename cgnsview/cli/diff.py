"""List the nodes and values that differ between two files. The exit status is 1 if the files differ."""

import argparse
import json
import math

import cgnsview
from cgnsview.tree.diff import differences
from cgnsview.tree.text import printable

_SIGNS = {"added": "+", "removed": "-", "unreadable": "!"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="A")
    parser.add_argument("other", metavar="B")
    parser.add_argument(
        "-t",
        "--tolerance",
        type=_tolerance,
        default=0.0,
        metavar="T",
        help="treat real values as equal if they differ by at most T",
    )
    parser.add_argument(
        "-q", "--quiet", action="store_true", help="print nothing; stop at the first difference"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as first, cgnsview.open(arguments.other) as second:
        found = differences(first.root, second.root, arguments.tolerance)
        if arguments.quiet:
            return int(next(found, None) is not None)
        if arguments.json:
            # JSON has no infinity.
            rows = [
                item._asdict() | ({"largest": None} if item.largest == math.inf else {}) for item in found
            ]
            print(json.dumps({"differences": rows}, indent=2))
            return int(bool(rows))
        status = 0
        for difference in found:
            print(printable(f"{_SIGNS.get(difference.kind, '~')} {difference.path}: {difference.message}"))
            status = 1
        return status


def _tolerance(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number of 0 or more")
