"""Saves a tree of many nodes by copying its file, and changing only the edited nodes in the copy.

The result has the nodes that a full write would give. Whatever an edit removed is overwritten with zeros.
Where that cannot be guaranteed, or too much free space would remain, the caller has to write the whole file.
"""

import struct
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5f, h5g

from cgnsview.storage.baseline import Baseline
from cgnsview.storage.hdf5.checksum import CAN_VERIFY
from cgnsview.storage.hdf5.footprint import Footprint, without
from cgnsview.storage.hdf5.group_changes import GroupChange, changes_between
from cgnsview.storage.hdf5.headers import Headers
from cgnsview.storage.hdf5.messages import Unusual
from cgnsview.storage.hdf5.objects import DATA, H5PY_ERRORS, Group
from cgnsview.storage.hdf5.reader import Hdf5Source
from cgnsview.storage.hdf5.writer import Hdf5Writer, attributes_of, file_access
from cgnsview.storage.output import NODE_COST, Output
from cgnsview.storage.paths import as_saved
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import encode

# A full write of fewer nodes takes a fraction of a second, and gives the most compact file.
MIN_NODES = 1000
# As shares of the whole: the nodes to write, the free space of an opened file, and the space that saves free.
MAX_EDITED, MAX_FREE, MAX_FREED = 0.25, 0.05, 0.01
_SUPERBLOCK_VERSION, _SUPERBLOCK_BYTES = 2, 48
_CACHE_BYTES = 32 << 20


class _NeedsFullWrite(Exception):
    """The copy cannot be made equal to what a full write gives, or that would take longer."""


def patch_hdf5(baseline: Baseline, places: list[Place], output: Output, file: Path) -> int | None:
    """Write the tree of `places`, and return the new `Baseline.freed_bytes`.

    None means that the tree has to be written in full. `output` may then hold an unfinished copy.
    """
    try:
        return _patch(baseline, places, output, file)
    except (_NeedsFullWrite, Unusual, ReadError, struct.error):
        return None  # If a value cannot be read, the full write tries its other copies and names the node.


def _patch(baseline: Baseline, places: list[Place], output: Output, file: Path) -> int:
    source, root = baseline.source, places[0].node
    if not isinstance(source, Hdf5Source) or not _can_start_from(source, baseline.root, places, file):
        raise _NeedsFullWrite
    size = source.handle.file_version.size
    change = changes_between(baseline.root, root)
    room = int(MAX_FREED * size) - (baseline.freed_bytes or 0)
    cost = _checked_cost(change, len(places), room)
    free, stale_blocks = _free_space(source, baseline.root) if baseline.freed_bytes is None else ([], [])
    old = Headers(source.handle.read)
    _read_changed_groups(old, source.superblock.root, change, is_old=True)
    old_ranges = old.footprint.ranges(source.handle.read)

    output.restart(size + cost)
    output.copy_from(source.handle)
    _erase(output, free, stale_blocks)
    writer = Hdf5Writer(output, file)
    with output.noting_writes() as written:
        _edit_file(writer, output, change)

    new = Headers(output.read_at)
    groups = _read_changed_groups(new, source.superblock.root, change, is_old=False)
    arrays = [(offset, offset + data.nbytes) for offset, data in writer.postponed]
    beyond_end = (output.size(), max(size, output.size()))
    # HDF5 reuses freed space, and whatever it put there is among the ranges that it wrote.
    used = np.concatenate([new.footprint.ranges(output.read_at), [*written, *arrays, beyond_end]])
    freed = without(old_ranges, used).tolist()
    if _bytes_in(freed) > room:
        raise _NeedsFullWrite
    headers = [chunk for address in groups for chunk in new.cleaned_chunks(address)]
    _erase(output, freed, [*headers, *new.footprint.cleaned_heap_blocks(output.read_at)])
    writer.write_postponed()
    return (baseline.freed_bytes or 0) + _bytes_in(freed)


def _can_start_from(source: Hdf5Source, old_root: Node, places: list[Place], file: Path) -> bool:
    superblock, size = source.superblock, source.handle.file_version.size
    links = (place.node for place in places if place.node.link)
    return (
        len(places) >= MIN_NODES
        # Otherwise the time goes into the arrays, which a full write copies just as quickly.
        and size < NODE_COST * len(places)
        and (superblock.version, superblock.base, superblock.end) == (_SUPERBLOCK_VERSION, 0, size)
        and superblock.extension is None
        and CAN_VERIFY
        and places[0].node.origin is old_root.origin
        and not source.handle.is_outdated()
        and all(as_saved(link, file) == as_saved(link, source.path) for link in links)
    )


def _checked_cost(change: GroupChange, node_count: int, room: int) -> int:
    """The work in the units of `Output`. It is refused if it is too much, or frees more than `room` bytes."""
    nodes = moved = added_bytes = removed_bytes = 0
    for each in change.walk():
        added = _with_descendants([new for old, new in each.appended if old is None])
        removed = _with_descendants(each.removed)
        nodes += 1 + len(added) + len(removed)
        moved += sum(old is not None for old, _ in each.appended)
        added_bytes += _value_bytes([*added, each.new] if each.has_new_values else added)
        removed_bytes += _value_bytes([*removed, each.old] if each.has_new_values else removed)
    if nodes + moved > MAX_EDITED * node_count or removed_bytes - added_bytes > room:
        raise _NeedsFullWrite
    return NODE_COST * (nodes + moved) + added_bytes


def _with_descendants(nodes: list[Node]) -> list[Node]:
    return [place.node for node in nodes for place in Place(node).walk(follow_links=False)]


def _value_bytes(nodes: list[Node]) -> int:
    return sum(node.data.nbytes for node in nodes if node.data is not None and not node.link)


def _bytes_in(ranges: list[list[int]]) -> int:
    return sum(stop - start for start, stop in ranges)


def _free_space(source: Hdf5Source, root: Node) -> tuple[list[list[int]], list[tuple[int, bytes]]]:
    """What other programs have freed in the file, where deleted data may remain: ranges, and heap blocks."""
    pending = [root]
    while pending:
        checkpoint()
        node = pending.pop()
        record = node.origin.record if node.link else node.origin
        pending += () if node.link else node.children
        if record.quirks or record.error or record.has_extras or (node.error and not node.link):
            raise _NeedsFullWrite
    # Every header has now been read.
    footprint, size = source.footprint, source.handle.file_version.size
    if footprint is None or not footprint.has_all_members():
        raise _NeedsFullWrite
    free = without([(_SUPERBLOCK_BYTES, size)], footprint.ranges(source.handle.read)).tolist()
    if _bytes_in(free) > MAX_FREE * size:
        raise _NeedsFullWrite
    return free, list(footprint.cleaned_heap_blocks(source.handle.read))


def _read_changed_groups(headers: Headers, address: int, change: GroupChange, *, is_old: bool) -> list[int]:
    """Add the changed groups to the footprint of `headers`, and for the old file all that is removed.

    Returns the addresses of the changed groups.
    """
    group = headers.describe(address)
    node = change.old if is_old else change.new
    if not isinstance(group, Group) or group.damage or not group.tracks_order:
        raise _NeedsFullWrite
    names = [child.name for child in node.children]
    if [name for name in group.members if not name.startswith(" ")] != names:
        raise _NeedsFullWrite
    addresses = [address]
    for below in change.below:
        member = group.members[(below.old if is_old else below.new).name]
        if not isinstance(member, int):
            raise _NeedsFullWrite
        addresses += _read_changed_groups(headers, member, below, is_old=is_old)
    if is_old:
        removed = [child.name for child in change.removed] + ([DATA] if change.has_new_values else [])
        for name in removed:
            _read_removed(headers, group.members.get(name))
    _require_standard(headers.footprint)
    return addresses


def _read_removed(headers: Headers, member: object) -> None:
    if not isinstance(member, int):
        return
    found = headers.describe(member)
    # The values of foreign attributes may lie elsewhere in the file.
    if isinstance(found, Group):
        if found.damage or None in found.attributes.values():
            raise _NeedsFullWrite
        _require_standard(headers.footprint)  # A hard link may lead in a circle.
        for below in found.members.values():
            _read_removed(headers, below)
    elif found.has_attributes:
        raise _NeedsFullWrite


def _require_standard(footprint: Footprint) -> None:
    if not footprint.is_standard:
        raise _NeedsFullWrite


def _erase(output: Output, ranges: list[list[int]], cleaned_blocks: list[tuple[int, bytes]]) -> None:
    for start, stop in ranges:
        output.write_zeros(start, stop)
    for address, block in cleaned_blocks:
        output.seek(address)
        output.write(block)
    output.advance()


def _edit_file(writer: Hdf5Writer, output: Output, change: GroupChange) -> None:
    access = file_access(output)
    # A header that left the cache early would be written with members that are removed later.
    cache = access.get_mdc_config()
    cache.set_initial_size, cache.initial_size = True, _CACHE_BYTES
    cache.min_size = cache.max_size = _CACHE_BYTES
    access.set_mdc_config(cache)
    try:
        handle = h5f.open(repr(output).encode(), h5f.ACC_RDWR, access)
        try:
            _edit_group(writer, output, h5g.open(handle, b"/"), change)
        finally:
            h5py.File(handle).close()
    except H5PY_ERRORS as error:
        output.advance()  # A failed write is the likelier cause.
        raise _NeedsFullWrite from error
    finally:
        access.close()
    output.advance()


def _edit_group(writer: Hdf5Writer, output: Output, group: Any, change: GroupChange) -> None:
    output.advance(NODE_COST)
    for child in change.removed:
        group.unlink(encode(child.name))
    if change.has_new_values:
        if group.links.exists(encode(DATA)):
            group.unlink(encode(DATA))
        writer.write_values(group, change.new)
    texts = zip(attributes_of(change.old).texts(), attributes_of(change.new).texts(), strict=True)
    for (key, before), (_, after) in texts:
        if before != after:
            _overwrite_attribute(group, key, after)
    # A move makes a member the last of its group. Each goes by way of a name that no node can have.
    for index, (old, _) in enumerate(change.appended):
        if old is not None:
            output.advance()
            group.links.move(encode(old.name), group, b" moved %d" % index)
    for index, (old, new) in enumerate(change.appended):
        if old is None:
            writer.write_child(group, new)
        else:
            output.advance(NODE_COST)
            group.links.move(b" moved %d" % index, group, encode(new.name))
    for below in change.below:
        _edit_group(writer, output, h5g.open(group, encode(below.new.name)), below)


def _overwrite_attribute(group: Any, key: bytes, raw: bytes) -> None:
    attribute = h5a.open(group, key)
    string = attribute.get_type()
    if attribute.shape != () or string.get_size() != len(raw):
        raise _NeedsFullWrite
    attribute.write(np.frombuffer(raw, "u1"), string)
