"""The `--force` option and the save, shared by every command that writes a CGNS file."""

import argparse
import os

from cgnsview.cli.progress import showing_progress
from cgnsview.document import Document
from cgnsview.storage.saving import FileLockedError


def add_force_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="replace OUT even if another program has it open for writing"
    )


def save_output(
    document: Document,
    path: str | os.PathLike[str],
    arguments: argparse.Namespace,
    container: str | None = None,
) -> None:
    """Save `document` to `path`. A file that another program is writing is replaced only with `--force`."""
    try:
        with showing_progress(f"Writing {path}"):
            document.save(path, container, ignore_lock=arguments.force)
    except FileLockedError as error:
        error.cause = f"not saved: {error.reason}; wait until it has finished, or add --force"
        raise
