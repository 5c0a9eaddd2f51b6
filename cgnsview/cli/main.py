"""The entry point: selects the command, and reports any error as one line with exit status 2.

A command is a module with a docstring, `add_arguments(parser)` and `run(arguments) -> exit status`. Only the
selected module is imported, so that `ls` does not load Qt or VTK.
"""

import argparse
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from cgnsview.cli import PROGRAM
from cgnsview.parallel.jobs import VARIABLE, limit_in_environment, limited_to
from cgnsview.tree.errors import CgnsError, error_cause, expected_error
from cgnsview.tree.text import printable

COMMANDS = {
    "ls": "list the tree",
    "info": "count and measure each zone",
    "find": "find the cell at or nearest to a point",
    "check": "check the file and its mesh for errors",
    "fix": "apply the safe fixes",
    "render": "render the mesh to a PNG image",
    "export": "write the surface or the cells for ParaView",
    "convert": "write the same mesh in another format or form",
    "transform": "scale, move, copy, coarsen or extrude the mesh",
    "bc": "list the boundary conditions, or set their types",
    "report": "write an HTML page with the findings, pictures and tables",
    "diff": "compare two files",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Before Python 3.14, argparse takes a number such as -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see '{self.prog} --help')\n")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    name = words.pop(0) if words and words[0] in COMMANDS else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = argparse.Namespace()
    try:
        command = importlib.import_module(f"cgnsview.cli.{name or 'window'}")
        parser = _Parser(
            prog=f"{PROGRAM} {name}" if name else PROGRAM,
            description=command.__doc__,
            epilog=None if name else _command_list(),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.add_arguments(parser)
        parser.add_argument(
            "--jobs",
            type=_job_count,
            metavar="N",
            help=f"use at most N cores; the default is ${VARIABLE}, the window's setting, or all cores",
        )
        parser.parse_intermixed_args(words, arguments)
        with limited_to(arguments.jobs or limit_in_environment()):
            status = command.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has closed the pipe. Prevent a second error when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("CGNSVIEW_DEBUG"):
            raise
        print(f"cgnsview: {describe(error, getattr(arguments, 'file', None))}", file=sys.stderr)
        return 2


def describe(error: Exception, file: str | None) -> str:
    """One line that names the file and the cause."""
    if expected := expected_error(error):
        file = expected.file or file
        cause = str(CgnsError(expected.cause, path=expected.path))
    else:
        cause = f"{error_cause(error)}; set CGNSVIEW_DEBUG=1 to see the traceback"
    return printable(" ".join((f"{file}: {cause}" if file else cause).splitlines()))


def _job_count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of cores, from 1 upward")
    return int(text)


def _command_list() -> str:
    lines = [f"  {name:11}{summary}" for name, summary in COMMANDS.items()]
    return "\n".join(["commands (each has its own --help):", *lines])
