"""Descriptions of HDF5 groups and datasets, and the names that the CGNS file mapping reserves."""

from typing import NamedTuple

import numpy as np

from cgnsview.tree.node import Link

DATA, LINK, LINK_FILE, LINK_PATH = " data", " link", " file", " path"
FORMAT, VERSION = " format", " hdf5version"
# A root that has this member dates from before dimensions were stored in reverse.
OLD_VERSION = " version"
NODE_MEMBERS = frozenset((DATA, LINK, LINK_FILE, LINK_PATH, FORMAT, VERSION, OLD_VERSION))
NODE_ATTRIBUTES = frozenset(("name", "label", "type", "flags"))
ROOT_NAME, ROOT_LABEL = "HDF5 MotherNode", "Root Node of HDF5 File"
LITTLE_ENDIAN = "IEEE_LITTLE_32"
# h5py turns HDF5's error codes into any of these.
H5PY_ERRORS = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)


def hdf5_link(link: Link) -> Link:
    """The target of the HDF5 link that a node of type LK has as its member ' link'."""
    return Link(link.file, link.path or "/") if link.file else Link("", "/" + link.path.lstrip("/"))


class Group(NamedTuple):
    # The text or first integer of CGNS's own attributes, and None for any other.
    attributes: dict[str, str | int | None]
    # Those of name, label and type that are not fixed-length scalar strings.
    odd_attributes: tuple[str, ...]
    # In stored order: the address of the member's header, or where a soft or external link points.
    members: dict[str, int | Link]
    tracks_order: bool
    # Why the attributes and members are only those that could still be read.
    damage: str | None = None
    # Those of `odd_attributes` that are strings of variable length, which the CGNS library misreads.
    variable_attributes: tuple[str, ...] = ()


class Chunking(NamedTuple):
    shape: tuple[int, ...]
    # Each filter's code, flags and parameters.
    filters: list[tuple]
    # The size to which each axis may be extended, or None for a fixed axis. Empty if all are fixed.
    max_shape: tuple[int | None, ...] = ()


class Dataset(NamedTuple):
    dtype: np.dtype
    # In HDF5's order.
    shape: tuple[int, ...]
    # The bytes of compact values, the file offset of contiguous ones, the (offset, length) of each chunk in
    # order, or None if only the library can tell.
    values: bytes | int | list[tuple[int, int]] | None
    stored_bytes: int
    has_attributes: bool
    chunking: Chunking | None = None
    # One element, if the writer set a fill value and the dataset is chunked or was never written.
    fill_value: np.ndarray | None = None
