"""File names for links: absolute ones, and relative ones as they are saved."""

import os
from pathlib import Path

from cgnsview.tree.node import Link, Node


def absolute(path: str | os.PathLike[str]) -> Path:
    """`path` made absolute. A symlink to the file is not resolved, as linked files are sought beside it."""
    path = Path(path)
    return Path(os.path.realpath(path.parent)) / path.name


def as_saved(node: Node, file: Path | None) -> Link:
    """The link of `node` as it has to be written in `file`, which may lie in another folder."""
    link, origin = node.link, node.origin
    assert link
    if not link.file or origin is None or Path(link.file).is_absolute():
        return link
    if file and origin.beside and absolute(file).parent == origin.beside.parent:
        return link
    target = origin.found or (origin.beside and origin.beside.parent / link.file)
    if target is None:
        return link
    try:
        file_name = os.path.relpath(target, absolute(file).parent) if file else target
    except ValueError:  # On another Windows drive.
        file_name = target
    return Link(Path(file_name).as_posix(), link.path)
