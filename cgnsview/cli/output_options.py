"""The output options and warnings that `render` and `export` share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from cgnsview.scene.style.view_options import MOST_SEGMENTS
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

_MAX_WARNINGS = 10


def add_shared_arguments(parser: argparse.ArgumentParser, output: str, select: str) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("-o", "--output", metavar=output, type=Path, required=True)
    parser.add_argument("--select", metavar="NODE", help=select)
    parser.add_argument(
        "--subdivisions",
        metavar="N",
        type=_segments,
        help="segments per edge of a high-order element (default: automatic)",
    )


def require_suffix(output: Path, *suffixes: str) -> None:
    if output.suffix.lower() not in suffixes:
        raise CgnsError(f"the output's name must end in {' or '.join(suffixes)}", file=str(output))


def report(file: str, problems: Iterable[str], *, fatal: str = "") -> None:
    """Print a warning for each problem.

    If `fatal` is set, raise a `CgnsError` that starts with it instead.
    """
    lines = list(dict.fromkeys(problems))
    if fatal:
        more = f" (and {len(lines) - 1:,} more)" if len(lines) > 1 else ""
        raise CgnsError(": ".join([fatal, *lines[:1]]) + more)
    if len(lines) > _MAX_WARNINGS + 1:
        lines[_MAX_WARNINGS:] = [f"and {len(lines) - _MAX_WARNINGS:,} more"]
    for line in lines:
        print(printable(f"cgnsview: {file}: {line}"), file=sys.stderr)


def _segments(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_SEGMENTS:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to {MOST_SEGMENTS}")
    return int(text)
