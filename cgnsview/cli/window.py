"""Edit CGNS files and debug their meshes. Without a command, this opens the window."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cgnsview import __version__
from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from cgnsview.gui.window import Window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE[::/node/path]", help="a file, and a node to select")
    parser.add_argument("--demo", action="store_true", help="open a demo, which needs no file")
    parser.add_argument(
        "--demo-broken", action="store_true", help="open the demo with errors to find and fix"
    )
    parser.add_argument("--version", action="version", version=f"cgnsview {__version__}")


def run(arguments: argparse.Namespace) -> int:
    targets = [split_target(word) for word in arguments.files]
    missing = [path for path, _ in targets if not path.exists()]
    if missing and len(missing) == len(targets):
        raise CgnsError("there is no such file or command", file=str(missing[0]))
    from cgnsview.gui import process

    try:
        process.load()
    except ImportError as error:
        raise CgnsError(f"the window needs a library that is missing: {error}") from error

    def start(window: Window) -> None:
        for path, node in targets:
            window.open_path(path, node)
        if arguments.demo:
            window.opener.demo()
        if arguments.demo_broken:
            window.opener.demo(broken=True)

    process.run(start)
    return 0


def split_target(word: str) -> tuple[Path, str]:
    """The file and the node of FILE::/node/path. A file may have :: in its own name."""
    file, _, node = word.partition("::")
    return (Path(word), "") if Path(word).exists() else (Path(file), node)
