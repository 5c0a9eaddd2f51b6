"""Creates, inlines and relocates links, and updates them when an edit changes their targets."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from cgnsview.storage.paths import absolute, as_saved
from cgnsview.storage.resolver import Files, LinkOrigin, LinkScope, Position, Resolver
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place, join, split
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import encode

# What the CGNS library has room for.
_MAX_FILE_BYTES, _MAX_PATH_BYTES = 1024, 4096


def set_link(root: Node, parent: str, name: str, link: Link, beside: Path | None) -> Node:
    """Create the link `name` under `parent`, or retarget it. `beside` is the file that `root` belongs to."""
    path = join(parent, name)
    if not split(link.path):
        raise EditError("a link needs the path of its target", path=path)
    if len(encode(link.file)) > _MAX_FILE_BYTES or len(encode(link.path)) > _MAX_PATH_BYTES:
        raise EditError("the link's file name or path is too long to be stored", path=path)
    if "\0" in link.file + link.path:
        raise EditError("a link cannot contain a NUL character", path=path)
    old = Place(root).at(parent).child(name)
    node = Node(name, "", link=link)
    root = edits.put(root, parent, node) if old and old.node.link else edits.insert(root, parent, node)
    scope = LinkScope(root, absolute(beside) if beside else None)
    return edits.replace(root, path, Resolver(Files()).link(node, Position(scope, path)))


def inline(root: Node, path: str) -> Node:
    """Replace the link at `path`, and every link below it, by a copy of its target."""
    place = Place(root).at(path)
    return edits.replace(root, path, inlined(place))


def inline_each(root: Node, paths: Iterable[str]) -> Node:
    """Like `inline`, for any number of paths in linear time. No path may lie below a link."""
    return _with_nodes(root, {path: inlined(Place(root).at(path)) for path in paths})


def inlined(place: Place) -> Node:
    """The node, with itself and every link below it replaced by a copy of the target."""
    checkpoint()
    node = place.node
    children = tuple(inlined(child) for child in place.children())
    if not node.link:
        return node if children == node.children else node.replace(children=children)
    if node.error:
        raise EditError(f"the link cannot be inlined: {node.error}", path=place.path)
    return node.replace(link=None, children=children, origin=node.origin and node.origin.target)


def relocate(
    node: Node, from_file: Path | None, to_file: Path | None, copies: Mapping[str, str] | None = None
) -> Node:
    """`node`, from the tree of `from_file`, with its links leading to the same targets from `to_file`.

    `copies` maps the old path of each copied node to its new path. A link to such a node leads to the copy.
    """
    if node.link is None:
        checkpoint()
        children = tuple(relocate(child, from_file, to_file, copies) for child in node.children)
        return node if children == node.children else node.replace(children=children)
    origin = node.origin or LinkOrigin(from_file, None, None, None)
    if not origin.is_borrowed:
        if copies and not node.link.file and (path := _path_in_copy(node.link.path, copies)):
            return node.replace(link=Link("", path))
        if from_file == to_file:
            return node
    # A node copied from behind a link lives in another file than its document's.
    containing_file = (
        origin.beside if node.link.file or from_file is None else _containing_file(origin, from_file)
    )
    if not node.link.file:
        if containing_file is None:
            return node if node.error else inlined(Place(node))
        origin = origin._replace(beside=containing_file, found=containing_file)
        node = node.replace(link=Link(containing_file.name, node.link.path), origin=origin)
    assert node.link
    link = as_saved(node, to_file)
    if to_file and origin.found == absolute(to_file):
        link, origin = Link("", link.path), origin._replace(found=None)
    origin = origin._replace(beside=to_file and absolute(to_file), is_borrowed=False)
    return node.replace(link=link, origin=origin)


def _path_in_copy(path: str, copies: Mapping[str, str]) -> str | None:
    names = split(path)
    for depth in range(1, len(names) + 1):
        if copy := copies.get("/" + "/".join(names[:depth])):
            return "/".join([copy, *names[depth:]])
    return None


def _containing_file(origin: LinkOrigin, from_file: Path) -> Path:
    return origin.beside if origin.is_borrowed and origin.beside else absolute(from_file)


def follow_edit(old: Node, new: Node, file: Path | None, files: Files) -> Node:
    """`new` with its internal links showing what the edit from `old` did to their targets."""
    pending = {path: Place(new).at(path).node for path in internal_links(new)}
    if not pending:
        return new
    before, added = Place(old), list(_additions(old, new))
    retargeted = {path: _retargeted(node, before, Place(new), added) for path, node in pending.items()}
    new = _with_nodes(new, {path: node for path, node in retargeted.items() if node is not pending[path]})
    pending = retargeted
    resolver, scope = Resolver(files), LinkScope(new, file)
    # Resolving one link again changes its ancestors, which may be the targets of others.
    while stale := [path for path, node in pending.items() if _is_stale(path, node, before, Place(new))]:
        new = _with_nodes(
            new, {path: resolver.link(pending.pop(path), Position(scope, path)) for path in stale}
        )
    return new


def _additions(old: Node | None, new: Node, path: str = "") -> Iterator[tuple[str, Node]]:
    """The topmost nodes of `new` whose paths are not in `old`."""
    if old is None:
        yield path, new
    elif old is not new and not new.link and new.children_loaded:
        unchanged = set(old.children)
        for child in new.children:
            if child not in unchanged:
                yield from _additions(old.child(child.name), child, f"{path}/{child.name}")


def internal_links(node: Node, depth: int = 0) -> list[str]:
    """The paths from `node` of links within the file. Cached per zone, so only edited zones are searched."""

    def search() -> list[str]:
        paths = []
        for child in node.children:
            if child.link:
                paths += [] if child.link.file else [f"/{child.name}"]
            elif child.children:
                paths += [f"/{child.name}{path}" for path in internal_links(child, depth + 1)]
        return paths

    if depth > 2:
        return search()
    checkpoint()
    return memo(node, "internal links", (), search)


def _is_stale(path: str, node: Node, before: Place, after: Place) -> bool:
    assert node.link
    target = "/" + node.link.path
    was, now, same = before.find(target), after.find(target), before.find(path)
    return (was and was.node) is not (now and now.node) or same is None or same.node is not node


def _retargeted(node: Node, before: Place, after: Place, added: list[tuple[str, Node]]) -> Node:
    """The link `node`, pointing to where the edit moved or renamed its target."""
    assert node.link
    target = before.find("/" + node.link.path)
    if target is None or after.find(target.path):
        return node
    gone = [place for place in target.lineage() if not after.find(place.path)][-1]
    assert gone.parent
    moved = next((path for path, candidate in added if candidate is gone.node), None)
    siblings, successors = gone.parent.node.children, after.at(gone.parent.path).children()
    if moved is None and len(successors) == len(siblings):
        renamed = successors[siblings.index(gone.node)]
        moved = renamed.path if gone.parent.child(renamed.node.name) is None else None
    return node if moved is None else node.replace(link=Link("", moved + target.path[len(gone.path) :]))


def _with_nodes(root: Node, nodes: dict[str, Node]) -> Node:
    """`root` with `nodes` at their paths, copying each ancestor once however many there are."""
    if "" in nodes or not nodes:
        return nodes.get("", root)
    below: dict[str, dict[str, Node]] = {}
    for path, node in nodes.items():
        name, slash, rest = path[1:].partition("/")
        below.setdefault(name, {})[slash + rest] = node
    return root.replace(children=[_with_nodes(child, below.get(child.name, {})) for child in root.children])
