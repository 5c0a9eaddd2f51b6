"""Write one HTML page that stands alone: the findings with pictures, cell quality, zones, BCs and interfaces.

Without OpenGL, the page is written without pictures.
Exit status: 0 if there are no errors, 1 if there are, 2 if the page was not written or a check failed.
"""

import argparse
import sys
from pathlib import Path

import cgnsview
from cgnsview.cli.check import exit_status
from cgnsview.cli.progress import showing_progress
from cgnsview.cli.reader_options import add_reader_argument, chosen_profile
from cgnsview.html_report import MOST_PICTURES
from cgnsview.html_report.page import ReportRequest, write_report
from cgnsview.html_report.summary import outcome
from cgnsview.tree.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("-o", "--output", metavar="OUT.html", type=Path, required=True)
    add_reader_argument(parser, "also report what this program refuses, misreads or drops")
    parser.add_argument(
        "--pictures",
        metavar="N",
        type=_count,
        default=MOST_PICTURES,
        help=f"give at most N findings a picture (default: {MOST_PICTURES}); 0 draws nothing",
    )
    parser.add_argument(
        "--no-quality", action="store_true", help="leave out the histograms, which are slow on a large mesh"
    )


def run(arguments: argparse.Namespace) -> int:
    profile = chosen_profile(arguments)
    with cgnsview.open(arguments.file) as document:
        title = Path(arguments.file).name
        request = ReportRequest(
            document.root,
            title,
            document.path,
            document.container,
            profile,
            arguments.pictures,
            measures_quality=not arguments.no_quality,
        )
        report, picture_failure = write_report(request, arguments.output, showing_progress)
    if picture_failure:
        warning = f"cgnsview: {arguments.file}: warning: pictures are missing: {picture_failure}"
        print(printable(warning), file=sys.stderr)
    print(printable(f"Wrote {arguments.output}: {outcome(report)}"))
    return exit_status(arguments.file, report)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of pictures, from 0 upward")
    return int(text)
