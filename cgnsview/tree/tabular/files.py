"""Importing and exporting an array as CSV or .npy."""

import codecs
import math
import os
import re
import tokenize
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from cgnsview.tree.arrays import Array, MemoryArray
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Node
from cgnsview.tree.tabular.cells import decode_file, restored, tidy
from cgnsview.tree.tabular.layout import TableLayout
from cgnsview.tree.tabular.reading import Grid, read_grid
from cgnsview.tree.text import NAME_LENGTH, shape_text
from cgnsview.tree.values import cast, to_array

_HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class Imported:
    """New `data` for a node, and the number of title lines that were `skipped`."""

    data: Array
    skipped: int = 0


def import_array(
    path: Path, node: Node, records: bool = False, run_on: bool = False, decimal: str | None = None
) -> Imported:
    """The values in a CSV or .npy file, in the data type of `node`. Their shape may differ from its own.

    `records` is as for `TableLayout.of`. With `run_on`, rows of any length join up into one list.
    """
    try:
        with path.open("rb") as stream:
            magic = stream.read(len(npy.MAGIC_PREFIX))
        if magic == npy.MAGIC_PREFIX:
            return Imported(_read_npy(path, node))
        if _is_free_text(node):
            return Imported(_lines(decode_file(path.read_bytes(), exact=True), node))
        data_type = "R8" if node.data is None else node.data_type
        grid = read_grid(decode_file(path.read_bytes(), data_type == "C1"), data_type, node.name, decimal)
        if data_type == "C1":
            return Imported(_names(_arranged(grid, node.shape[1:] or (1,), True, False), node), grid.skipped)
        return Imported(MemoryArray(_arranged(grid, node.shape, records, run_on)), grid.skipped)
    except OSError as error:
        raise EditError(error.strerror or str(error), file=str(path)) from error
    except CgnsError as error:
        error.file = str(path)
        raise


def headed_in(path: Path, names: Iterable[str]) -> list[str]:
    """Those of `names` that are column headers in this file."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if head.startswith(npy.MAGIC_PREFIX):
        return []
    lines = tidy(decode_file(head, exact=False))[0].casefold().splitlines()[:50]
    cells = {
        restored(cell.strip(' "')) for line in lines for cell in (*re.split("[,;|\t]", line), *line.split())
    }
    return [name for name in names if name.casefold() in cells]


def _arranged(grid: Grid, shape: tuple[int, ...], records: bool, run_on: bool) -> np.ndarray:
    values, rows, width = grid.values, len(grid.lengths), grid.width
    listed = width == 1 or rows == 1
    # Fortran fills each line and leaves the last one short.
    wrapped = (grid.lengths[:-1] == grid.lengths[0]).all() and grid.lengths[-1] <= grid.lengths[0]
    same_size = bool(shape) and values.size == math.prod(shape)
    if len(shape) < 2 and (listed or run_on or (wrapped and same_size)):
        return values
    layout = TableLayout.of(shape if len(shape) > 1 else (rows, width or 0), records)
    if same_size and width == layout.columns:
        return layout.from_rows(values)
    if same_size and (listed or (wrapped and width is None)):
        return values.reshape(shape, order="F")
    if width is None:
        row = int(np.flatnonzero(grid.lengths != grid.lengths[0])[0])
        raise EditError(
            f"Row {row + 1:,} has {grid.lengths[row]:,} values, but row 1 has {grid.lengths[0]:,}"
        )
    if len(shape) in (0, 2):
        return values.reshape(rows, width).T if records else values.reshape(rows, width)
    found = f"The file has {rows:,} rows of {width:,} values"
    if len(shape) == 1:
        raise EditError(f"{found}. Keep one column, or put the array's name above the column to import")
    raise EditError(f"{found}, but an array of {shape_text(shape)} needs {math.prod(shape):,} in all")


def _names(names: np.ndarray, node: Node) -> Array:
    if len(node.shape) == 1 and names.size != 1:
        raise EditError(f"The node holds one string, but the file has {names.size:,}")
    width = node.shape[0] if len(node.shape) > 1 else NAME_LENGTH
    data = to_array(str(names.flat[0]) if len(node.shape) == 1 else names.astype(str), width=width)
    assert data is not None
    return data


def _is_free_text(node: Node) -> bool:
    if node.data is None or node.data_type != "C1" or len(node.shape) > 1:
        return False
    return node.label == "Descriptor_t" or "\n" in node.value


def _lines(text: str, node: Node) -> Array:
    """If the first line is the node's name, as in an export, unquote the lines. Else keep the text."""
    title, *cells = re.split(r"\r?\n", text.removesuffix("\n").removesuffix("\r"))
    if cells and _unquoted(title) == node.name:
        text = ("\r\n" if "\r\n" in node.value else "\n").join(map(_unquoted, cells))
    data = to_array(text)
    assert data is not None
    return data


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return restored(cell[1:-1].replace('""', '"') if is_quoted else cell)


def _read_npy(path: Path, node: Node) -> Array:
    try:
        # Mapping the file refuses pickled objects, and a header that claims more than the file holds.
        mapped = npy.open_memmap(path, mode="r")
    except (ValueError, OverflowError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise EditError(
            f"This .npy file is damaged, or holds Python objects, which are never loaded ({error})"
        ) from error
    if not mapped.size or not mapped.dtype.itemsize:
        raise EditError("This .npy file holds no values")
    values = np.array(mapped, ndmin=1)
    text = values.dtype.kind in "US"
    if node.data is not None and text != (node.data_type == "C1"):
        raise EditError(
            f"The file holds {'text' if text else values.dtype}, but the node is {node.data_type}"
        )
    if text and node.data is not None and values.dtype != node.data.dtype:
        return _names(values, node)
    if node.data is not None and values.dtype.kind in "biufc":
        values = cast(values, node.data_type)
    if values.ndim == 1 and values.size == math.prod(node.shape) and node.shape:
        values = values.reshape(node.shape, order="F")
    data = to_array(values)
    assert data is not None
    return data


def export_npy(path: Path, data: Array) -> None:
    """Write `data`, indexed [i, j, k], in bounded memory."""
    with _replacing(path) as stream:
        header = {"descr": npy.dtype_to_descr(data.dtype), "fortran_order": True, "shape": data.shape}
        npy.write_array_header_1_0(stream, header)
        for _, values in data.chunks():
            stream.write(values.tobytes())


def export_csv(path: Path, parts: Iterable[str]) -> None:
    """Write the `parts` of a text. Excel reads UTF-8 as such only behind a byte-order mark."""
    with _replacing(path) as stream:
        stream.write(codecs.BOM_UTF8)
        for part in parts:
            stream.write(part.encode("utf-8", "replace"))


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """A failed or cancelled export leaves an older file of that name whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        stream = partial.open("wb")
        try:
            with stream:
                yield stream
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise CgnsError(error.strerror or str(error), file=str(path)) from error
