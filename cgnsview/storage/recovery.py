"""Crash recovery: stores unsaved edits on disk, and finds them again after a crash.

Each document has a folder with `edits.json`, the raw values of its new arrays, and a file that stays
locked for as long as the process lives.
"""

import contextlib
import io
import json
import os
import shutil
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cgnsview.storage import user_dirs
from cgnsview.storage.delta import DeltaWriter, apply_delta
from cgnsview.storage.handle import FileVersion
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node

FORMAT_VERSION = 1
_MANIFEST, _LOCK = "edits.json", "lock"
_MALFORMED = (OSError, ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError)


class JournalState(NamedTuple):
    """A document at one moment. `saved_root` is the tree that `file` has in `file_version`."""

    root: Node
    saved_root: Node
    file: Path | None
    file_version: FileVersion | None
    container: str
    steps: list[str]


class Journal:
    """The recovery data of one document. One thread at a time may use it."""

    def __init__(self) -> None:
        self._folder = user_dirs.folder("state") / "recovery" / os.urandom(8).hex()
        self._lock: io.FileIO | None = None
        self._writer: DeltaWriter | None = None

    def store(self, state: JournalState) -> None:
        """Store the difference between the edited tree and the saved tree."""
        root, saved_root, file, file_version, container, steps = state
        if root is saved_root:
            self.discard()
            return
        if self._lock is None:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = _locked(self._folder)
        base = saved_root if file else None
        if self._writer is None or self._writer.base is not base:
            self._writer = DeltaWriter(base, self._folder)
        manifest = {
            "version": FORMAT_VERSION,
            "file": file and str(file),
            "stamp": file_version and file_version[1:],
            "container": container,
            "time": time.time(),
            "steps": steps,
            "tree": self._writer.encode(root),
        }
        draft = self._folder / "edits.tmp"
        draft.write_text(json.dumps(manifest), "ascii")
        draft.replace(self._folder / _MANIFEST)
        self._writer.remove_unused()

    def discard(self) -> None:
        """Call when the document has been saved or closed."""
        if self._lock is not None:
            self._lock.close()
            self._lock = self._writer = None
            shutil.rmtree(self._folder, ignore_errors=True)


@dataclass(frozen=True)
class Unsaved:
    """Edits that a crash left behind."""

    folder: Path
    file: Path | None
    container: str
    time: float
    steps: tuple[str, ...]
    # If so, the edits are applied by path to the file as it is now, which may not suit them.
    file_has_changed: bool

    def restore(self, root: Node) -> Node:
        """An edit, for `Document.apply` on the newly opened `file` or else on a new document."""
        try:
            return apply_delta(_read(self.folder)["tree"], root, self.folder, self.file)
        except _MALFORMED as error:
            file = str(self.file) if self.file else None
            raise ReadError(f"the unsaved edits cannot be restored ({error})", file=file) from error

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def left_by_crashes() -> list[Unsaved]:
    """Newest first. The edits of a process that is still running are not among them."""
    found = []
    for manifest in (user_dirs.folder("state") / "recovery").glob(f"*/{_MANIFEST}"):
        # What is in use, unreadable or from a later release is left alone.
        with contextlib.suppress(*_MALFORMED):
            _locked(manifest.parent).close()
            fields = _read(manifest.parent)
            file = Path(fields["file"]) if fields["file"] else None
            changed = _file_version(file) != fields["stamp"]
            steps = tuple(map(str, fields["steps"]))
            found.append(Unsaved(manifest.parent, file, fields["container"], fields["time"], steps, changed))
    return sorted(found, key=lambda unsaved: -unsaved.time)


def _read(folder: Path) -> dict:
    fields = json.loads((folder / _MANIFEST).read_bytes())
    if fields["version"] != FORMAT_VERSION:
        raise ValueError(f"format {fields['version']} is unknown")
    return fields


def _file_version(file: Path | None) -> list[int] | None:
    return list(FileVersion.of(file)[1:]) if file and file.exists() else None


def _locked(folder: Path) -> io.FileIO:
    """Raises OSError if the lock is taken. The system frees it however its process ends."""
    file = io.FileIO(folder / _LOCK, "a")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise
    except OSError:
        pass  # A file system that has no locks must not prevent the autosave.
    return file
