"""Saves a tree atomically, and refuses a save that would lose data."""

import errno
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cgnsview.storage.adf.writer import write_adf
from cgnsview.storage.atomic_replace import backdate, replace_atomically, sibling_of
from cgnsview.storage.baseline import Baseline
from cgnsview.storage.damage import damage_of, is_damaged
from cgnsview.storage.handle import FileChangedError, FileVersion
from cgnsview.storage.output import NODE_COST, Output
from cgnsview.storage.record import MAX_DEPTH, TOO_DEEP, Record
from cgnsview.storage.resolver import LinkOrigin
from cgnsview.storage.saved_file import SavedFile
from cgnsview.storage.stored import DamagedValuesError
from cgnsview.storage.write_lock import write_lock_on
from cgnsview.tree.errors import CgnsError, ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import NAME_LENGTH, encode

T = TypeVar("T")
CONTAINERS = ("hdf5", "adf")
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EACCES: "there is no permission to write in its folder",
    errno.ENOENT: "its folder does not exist",
}


class SaveError(CgnsError):
    """Nothing was saved. The file on disk and the edits are as they were."""


class ChangedOnDiskError(SaveError):
    """Saving would overwrite what another program has written."""


class FileLockedError(SaveError):
    """Another program is writing the file. All that it wrote after the save would be lost."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"not saved: {reason}; wait until it has finished, or pass ignore_lock=True")
        self.reason = reason


class ValuesLostError(FileChangedError):
    """Nothing was saved, because the values of a node were only in a file that has been changed."""

    def __init__(self, changed_file: str | None, *, path: str | None, file: str) -> None:
        where = "the file" if changed_file == file else changed_file
        cause = f"not saved: another program has changed {where}, so this node can no longer be read from it"
        super().__init__(cause, path=path, file=file)
        self.changed_file = changed_file


class DamagedNodeError(SaveError):
    """Saving would drop what could not be read. `without_damage` is the edit that accepts this."""


def save_tree(
    root: Node,
    file: Path,
    container: str,
    prepare: Callable[[SavedFile], T],
    *,
    expected: FileVersion | None,
    is_own: bool,
    ignore_lock: bool,
    baseline: Baseline | None,
) -> tuple[FileVersion, T]:
    """Write `root` to `file`, provided that the file still is the version `expected`.

    `prepare` is called with the new file before it replaces the old one, so it may still fail or be
    cancelled. Returns the new version and the result of `prepare`. The file of `baseline` is copied, where
    that is quicker than writing every node.
    """
    target = Path(os.path.realpath(file))
    places: list[Place] = []
    try:
        if container not in CONTAINERS:
            raise SaveError(f"the file format must be 'hdf5' or 'adf', not {container!r}")
        _refuse_if_in_use(target, expected, ignore_lock)
        places = _checked_places(root, container)
        if is_own:
            _refuse_if_own_target_is_gone(places, target)
        elif target.exists():
            _refuse_if_linked_to(places, target)
        with sibling_of(target) as (sibling, raw):
            with raw:
                freed_bytes = _write(places, raw, file, container, baseline)
            backdate(sibling)
            saved = SavedFile(sibling, file, freed_bytes)
            try:
                prepared = prepare(saved)
            finally:
                saved.source.close()  # Windows cannot rename or remove an open file.
            checkpoint(1.0)
            _refuse_if_in_use(target, expected, ignore_lock)
            replace_atomically(sibling, target)
        saved.source.handle.renamed_to(target)
        return FileVersion.of(target), prepared
    except FileChangedError as error:
        path, first = _first_unreadable(places) or (error.path, error)
        raise ValuesLostError(first.file, path=path, file=str(file)) from error
    except DamagedValuesError as error:
        # The error has the node's path in its file, which a rename or a paste has made another.
        for place in [place for place in places if place.path == error.path] + places:
            if damage := damage_of(place.node):
                cause = f"not saved, as this node would be lost or cut short unless deleted first ({damage})"
                raise DamagedNodeError(cause, path=place.path, file=str(file)) from error
        raise
    except SaveError as error:
        error.file = str(file)
        raise
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0) or error.strerror or str(error)
        raise SaveError(f"not saved: {cause}", file=str(file)) from error


def _write(places: list[Place], raw: io.FileIO, file: Path, container: str, baseline: Baseline | None) -> int:
    """Returns the number of bytes that are free in the file because it is a changed copy."""
    root = places[0].node
    arrays = [place.node.data for place in places if not place.node.link and place.node.data]
    cost = NODE_COST * len(places) + sum(data.nbytes for data in arrays)
    output, freed_bytes = Output(raw, cost), None
    if container == "adf":
        write_adf(root, output, file, max((max(data.shape) for data in arrays), default=0))
    else:
        # ADF files need not wait for h5py.
        from cgnsview.storage.hdf5.patching import patch_hdf5
        from cgnsview.storage.hdf5.writer import write_hdf5

        freed_bytes = patch_hdf5(baseline, places, output, file) if baseline else None
        if freed_bytes is None:
            output.restart(cost)
            write_hdf5(root, output, file)
    output.finish()
    return freed_bytes or 0


def _first_unreadable(places: list[Place]) -> tuple[str, FileChangedError] | None:
    """A node's path in the tree, which differs from that in its error after a rename or a paste."""
    for place in places:
        data = place.node.data
        if data is not None and data.size and not place.node.link:
            try:
                data.read_flat(0, 1)
            except FileChangedError as error:
                return place.path, error
            except ReadError:
                continue  # Damage is not what stopped this save.
    return None


def is_same_file(first: Path, second: Path) -> bool:
    """Whether saving to `first` replaces `second`. That holds for a symlink, but not for a hard link."""
    first, second = Path(os.path.realpath(first)), Path(os.path.realpath(second))
    equal_ignoring_case = str(first).casefold() == str(second).casefold()
    return first == second or (
        equal_ignoring_case and first.exists() and second.exists() and first.samefile(second)
    )


def conversion_losses(root: Node, container: str) -> list[str]:
    """Warnings about what a save in this file format drops or breaks. Every node and value is kept."""
    losses = {}
    # The walk must finish first, because non-CGNS objects are found only when children are listed.
    for place in list(Place(root).walk(follow_links=False)):
        origin = place.node.origin
        if isinstance(origin, LinkOrigin):
            if origin.found and origin.target and origin.target.source.container != container:
                losses["the CGNS library cannot follow links between ADF and HDF5 files"] = place.path
        elif isinstance(origin, Record) and container == "adf" and origin.has_extras:
            losses["ADF has no room for HDF5 attributes and objects that are not CGNS nodes"] = place.path
    return [f"{loss} (as at {path})" for loss, path in losses.items()]


def _checked_places(root: Node, container: str) -> list[Place]:
    places = list(Place(root).walk(follow_links=False))
    if damaged := [place for place in places if is_damaged(place.node)]:
        first = damaged[0]
        others = f" and {len(damaged) - 1:,} more" if len(damaged) > 1 else ""
        cause = f"not saved, as this node{others} would be lost or cut short unless deleted first"
        raise DamagedNodeError(f"{cause} ({first.node.error})", path=first.path)
    seen = set()
    for place in places[1:]:
        reason = _why_not_storable(place, container)
        if reason or (place.path in seen and container == "hdf5"):
            raise SaveError(f"not saved: {reason or 'two nodes have this name'}", path=place.path)
        seen.add(place.path)
    return places


def _why_not_storable(place: Place, container: str) -> str | None:
    node = place.node
    if place.path.count("/") > MAX_DEPTH:
        return TOO_DEEP
    if "\0" in node.name + node.label:
        return "a name or label cannot contain a NUL character"
    record = node.origin.record if isinstance(node.origin, LinkOrigin) else node.origin
    stored = (record.name, record.label) if record else ()
    # A longer name or label crashes the CGNS library. It is allowed only if the file already had it.
    texts = (node.name,) if node.link else (node.name, node.label)
    if any(len(encode(text)) > NAME_LENGTH and (container == "adf" or text not in stored) for text in texts):
        return f"{container.upper()} cannot hold a name or label of more than {NAME_LENGTH} characters"
    if container == "hdf5":
        is_invalid = node.name in ("", ".") or "/" in node.name or node.name.startswith(" ")
        return f"HDF5 cannot hold a node named '{node.name}'" if is_invalid else None
    return "ADF cannot link to a file with '>' in its name" if node.link and ">" in node.link.file else None


def _refuse_if_in_use(target: Path, expected: FileVersion | None, ignore_lock: bool) -> None:
    if not ignore_lock and (reason := write_lock_on(target)):
        raise FileLockedError(reason)
    if expected is not None and target.exists() and FileVersion.of(target) != expected:
        raise ChangedOnDiskError("not saved: another program has changed the file since it was opened")


def _refuse_if_own_target_is_gone(places: list[Place], target: Path) -> None:
    """A link that names the document's own file shows the version on disk, which the save replaces."""
    for link in places:
        origin = link.node.origin
        if isinstance(origin, LinkOrigin) and origin.found and origin.target and link.node.link:
            if not is_same_file(origin.found, target):
                continue
            link_target = link.find("/" + link.node.link.path)
            if link_target is None or is_within(link_target.path, link.path):
                cause = "what this link shows would no longer be in the file; inline, retarget or delete it"
                raise SaveError(f"not saved: {cause}", path=link.path)


def _refuse_if_linked_to(places: list[Place], target: Path) -> None:
    """Replacing a linked file would destroy the targets of the links."""
    for link in (place for place in places if place.node.link):
        for place in link.walk():
            origin = place.node.origin
            if not isinstance(origin, LinkOrigin) or not origin.found:
                continue
            files = [origin.found, origin.target.source.path] if origin.target else [origin.found]
            if any(is_same_file(file, target) for file in files):
                raise SaveError(
                    "not saved: this link leads into the file that would be replaced", path=link.path
                )
