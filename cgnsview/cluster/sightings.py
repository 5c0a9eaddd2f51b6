"""What a machine sees of a file and of its linked files, so that two machines can compare that."""

import asyncio
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from cgnsview.storage.link_search import find_as_library, find_file
from cgnsview.storage.record import Source
from cgnsview.storage.resolver import Files, LinkSearch
from cgnsview.tree.errors import ReadError


class Sighting(NamedTuple):
    """The file that was looked for by its path, or by the search for a link."""

    sought: Path | LinkSearch
    # The size and the time of the last change, or None if the file could not be opened. The inode number is
    # left out, since it may differ between machines.
    version: tuple[int, int] | None
    changed_while_read: bool = False
    # The search of the CGNS library depends on the working folder, and a rule reports its outcome.
    found_by_library: bool = True


def look_for(sought: Path | LinkSearch) -> Sighting:
    path, files = find_file(*sought) if isinstance(sought, LinkSearch) else sought, Files()
    try:
        if path:
            files.open(path)
    except ReadError:
        path = None
    try:
        return _sighting(sought, files.opened(path) if path else None)
    finally:
        files.close()


async def look_for_each(paths: Sequence[Path]) -> list[Sighting]:
    """Dask runs this in a worker's event loop, which a slow file system must not hold up."""
    return await asyncio.to_thread(lambda: [look_for(path) for path in paths])


def sightings_in(files: Files, path: Path) -> Iterator[Sighting]:
    """Of the file at `path`, and of each linked file that has been looked for through `files`."""
    yield _sighting(path, files.opened(path))
    for search, found in files.searches.items():
        yield _sighting(search, files.opened(found) if found else None)


def difference(theirs: Sighting, ours: Sighting) -> str | None:
    """How a worker's sighting differs from ours, as the rest of a sentence about that worker."""
    is_linked = isinstance(ours.sought, LinkSearch)
    file = f"the linked file {ours.sought.name}" if is_linked else "the file"
    if theirs == ours:
        return None
    if theirs.changed_while_read:
        return f"saw {file} change during the check; check it again"
    if theirs.version is None:
        return f"cannot open {file}{'' if is_linked else f' as {ours.sought}'}; use a shared file system"
    if ours.version is None:
        return f"can open {file}, but this machine cannot; use a shared file system"
    if theirs.version != ours.version:
        return f"sees another version of {file}: {_text(theirs.version)}, but here {_text(ours.version)}"
    return f"finds {file} in another way; give the workers this working folder and these link search paths"


def _sighting(sought: Path | LinkSearch, source: Source | None) -> Sighting:
    if source is None:
        return Sighting(sought, None)
    version = source.handle.file_version
    by_library = not isinstance(sought, LinkSearch) or find_as_library(*sought) is not None
    return Sighting(sought, (version.size, version.modified), source.handle.is_outdated(), by_library)


def _text(version: tuple[int, int]) -> str:
    size, nanoseconds = version
    return f"{size:,} bytes of {datetime.fromtimestamp(nanoseconds / 1e9, UTC):%Y-%m-%d %H:%M:%S.%f} UTC"
