"""A tree together with the file that holds exactly that tree, so that a save need write only what differs."""

from typing import NamedTuple

from cgnsview.storage.record import Source
from cgnsview.tree.node import Node


class Baseline(NamedTuple):
    root: Node
    source: Source
    # For a file that this document wrote: the bytes that saves have freed in it since it was written in full.
    # None for a file that was opened, whose form and free space have yet to be examined.
    freed_bytes: int | None = None
