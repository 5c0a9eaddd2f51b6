"""Picks the command, and turns whatever goes wrong into one line and exit status 2.

A command is a module with a docstring, `add_arguments(parser)` and `run(arguments) -> exit status`.
Only the chosen one is imported, so that `ls` never pays for Qt or VTK.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from cgnsview.cli import PROGRAM
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

COMMANDS = {
    "ls": "list the tree",
    "info": "count and measure each zone",
    "check": "find what is wrong",
    "fix": "apply every fix that is certain",
    "render": "draw the mesh into a picture",
    "export": "write the surface or the cells for ParaView",
    "convert": "write the same tree to another file",
    "diff": "compare two files",
}


class _Parser(argparse.ArgumentParser):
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
        parser.parse_intermixed_args(words, arguments)
        status = command.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python from complaining as it exits.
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
    if isinstance(error, CgnsError):
        file, cause = error.file or file, str(CgnsError(error.cause, path=error.path))
    elif isinstance(error, OSError):
        file, cause = error.filename or file, error.strerror or str(error)
    elif isinstance(error, MemoryError):
        cause = "there is not enough memory"
    else:
        cause = f"a bug in cgnsview ({type(error).__name__}: {error}); set CGNSVIEW_DEBUG=1 to see where"
    return printable(" ".join((f"{file}: {cause}" if file else cause).splitlines()))


def _command_list() -> str:
    lines = [f"  {name:9}{summary}" for name, summary in COMMANDS.items()]
    return "\n".join(["commands (each has its own --help):", *lines])
