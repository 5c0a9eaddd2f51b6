"""List the tree of a file. The flags and the output are those of cgnslist."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import nullcontext

import cgnsview
from cgnsview.cli.progress import showing_progress
from cgnsview.storage.adf import layout
from cgnsview.storage.adf.reader import AdfSource
from cgnsview.storage.hdf5 import objects
from cgnsview.tree.node import Node
from cgnsview.tree.place import split
from cgnsview.tree.progress import steps
from cgnsview.tree.text import printable

_ROOTS = {"adf": (layout.ROOT_NAME, layout.ROOT_LABEL), "hdf5": (objects.ROOT_NAME, objects.ROOT_LABEL)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("node", metavar="NODE", nargs="?", default="/", help="list only this node's subtree")
    parser.add_argument(
        "-i", "--indent", type=_indent, default=2, metavar="N", help="indent by N (default 2)"
    )
    for short, name, text in (
        ("-b", "--brief", "only a summary of the file"),
        ("-f", "--follow-links", "list what is behind links"),
        ("-l", "--label", "show labels"),
        ("-t", "--type", "show data types"),
        ("-d", "--dimensions", "show dimensions"),
        ("-s", "--size", "show sizes in bytes"),
        ("-a", "--all", "the same as -ltds"),
    ):
        parser.add_argument(short, name, action="store_true", help=text)


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as document:
        if arguments.brief:
            lines = _summary(document.root)
        else:
            node, name = document[arguments.node], arguments.node
            if not split(name):
                name, label = _ROOTS[document.container]
                node = node.replace(label=label)
            print(printable(name + _details(node, arguments)))
            lines = _children(node, " " * arguments.indent, arguments)
        # On a terminal, the lines themselves show the progress. So they may at the far end of a pipe.
        with showing_progress("Listing") if _is_writing_to_file() else nullcontext():
            for line in lines:
                print(printable(line))
    return 0


def _is_writing_to_file() -> bool:
    return not sys.stdout.isatty() and sys.stdout.seekable()


def _children(parent: Node, leader: str, arguments: argparse.Namespace) -> Iterator[str]:
    for child in steps(parent.children):
        descend = arguments.follow_links or not child.link
        if descend:
            child.children  # noqa: B018 (Listing them may reveal damage.)
        yield f"{leader}+-{child.name}{_details(child, arguments)}"
        if descend:
            bar = " " if child is parent.children[-1] else "|"
            yield from _children(child, leader + bar.ljust(arguments.indent), arguments)


def _details(node: Node, arguments: argparse.Namespace) -> str:
    error_text = f"  [{node.error}]" if node.error else ""
    if node.link:
        return f"  -> {node.link.path}{f' @ {node.link.file}' if node.link.file else ''}{error_text}"
    columns = (
        (arguments.label, node.label),
        (arguments.type, node.data_type),
        (arguments.dimensions, f"({','.join(map(str, node.shape))})"),
        (arguments.size, str(node.data.nbytes if node.data else 0)),
    )
    shown = [text for wanted, text in columns if wanted or arguments.all]
    return (" ".join(["  --", *shown]) if shown else "") + error_text


def _summary(root: Node) -> Iterator[str]:
    source, version = root.origin.source, root.child("CGNSLibraryVersion")
    known = version is not None and version.data_type in ("R4", "R8") and version.shape == (1,)
    dates = (source.created, source.modified) if isinstance(source, AdfSource) else ("", "")
    yield f"CGNS version  : {f'{version.value[0]:4.2f}' if version and known else 'not defined'}"
    yield f"file type     : {source.container.upper()}"
    yield f"file version  : {source.version}"
    yield f"file size     : {source.handle.file_version.size} bytes"
    yield f"creation date : {dates[0]}"
    yield f"modified date : {dates[1]}"


def _indent(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 100:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to 100")
    return int(text)
