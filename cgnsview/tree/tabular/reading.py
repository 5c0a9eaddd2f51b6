"""Parses pasted or imported text into rows of values. Ambiguous text is refused, with its line number."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.tabular.cells import SPACES, TextRow, lines_of, restored, rows_of, sample_of, tidy
from cgnsview.tree.tabular.decimals import find_decimal, find_separator, with_point
from cgnsview.tree.tabular.numbers import parse_number, quoted
from cgnsview.tree.text import counted, printable

_BATCH = 5000
# What starts like a number, or stands for a missing one, is never a header, even if it is invalid.
_VALUE = re.compile(
    r"""['(]?[+\-−–]?(?:[.,]?\d(?![\d.,]*[ _-]?[a-z]{2}|D\b)|(?:nan|inf|infinity|∞)\b)"""
    r"|(?:#.*|n/?a|null|none|[-–?*]+)$",
    re.I,
)
_INDEX_TITLES = {"", "#", "index", "row", "unnamed: 0"}
_UNIT = re.compile(r"\s*(?:\[[^\]\d][^\]]*\]|\[1/[^\]]*\]|\([^)]*\))$")
# Words that show a line to be a caption, such as "Values of Density", and not a row of column names.
_CAPTION_WORD = re.compile(r"of|in|for|at|on|from|the|array|data|values?|[\[(].*|.*[:=]|[\d.,-]+")
_PLAIN = re.compile(r"[0-9+\-.eE ]*")


@dataclass(frozen=True)
class Grid:
    """`values` row after row, the `lengths` of the rows, and how many lines of titles were `skipped`."""

    values: np.ndarray
    lengths: np.ndarray
    skipped: int = 0

    @property
    def width(self) -> int | None:
        """The number of columns, if all rows have the same."""
        return int(self.lengths[0]) if (self.lengths == self.lengths[0]).all() else None


def read_grid(text: str, data_type: str, title: str = "", decimal: str | None = None) -> Grid:
    """The numbers in `text`, or its names for C1. If a column is headed `title`, only that one is read.

    `decimal` answers an earlier `AmbiguousTextError`.
    """
    text, separator = tidy(text)
    if data_type == "C1":
        return _read_names(text, separator, title)
    whole = DTYPES[data_type].kind in "iu"
    separator = separator or find_separator(*sample_of(text), whole, decimal)
    above, rows = _split_titles(rows_of(lines_of(text), separator), title)
    values, lengths, columns = [], [], None
    header = None
    while batch := list(itertools.islice(rows, _BATCH)):
        checkpoint()
        if columns is None:
            header = _header_with(title, above, batch, separator)
            columns = _named_column(header, title) if header else _wanted_columns(above, batch)
        if header and separator == SPACES:
            _refuse_short_rows(header, batch, title)
        cells = [_cells_of(row, columns) for row in batch]
        flat = list(itertools.chain.from_iterable(cells))
        decimal = decimal or find_decimal(flat, separator, whole)
        quick = _plain_numbers(flat, data_type, decimal or ".")
        values.append(_numbers(batch, columns, data_type, decimal or ".") if quick is None else quick)
        lengths.append(np.array([len(row) for row in cells]))
    if not values:
        raise EditError("There are no numbers in this text")
    return Grid(np.concatenate(values), np.concatenate(lengths), len(above))


def _split_titles(rows: Iterator[TextRow], title: str) -> tuple[list[TextRow], Iterator[TextRow]]:
    """The lines above the first that holds a value, and the rest."""
    above: list[TextRow] = []
    for row in rows:
        checkpoint()
        filled = [cell for cell in row.cells if cell != "#"]
        starts_with_word = bool(filled) and filled[0][:1].isalpha() and not _VALUE.match(filled[0])
        # pandas numbers the columns, above an index that has no title.
        numbered = (
            not above and row.cells == ["", *map(str, range(len(row.cells) - 1))] and len(row.cells) > 2
        )
        # An array may be called 2ndMoment, or NA.
        named = not above and any(
            cell.partition("[")[0] == title and not _PLAIN.fullmatch(cell) for cell in filled
        )
        values = 0 if named else sum(bool(_VALUE.match(cell)) for cell in filled)
        if values and not numbered and not (starts_with_word and not above and values < len(filled) / 2):
            return above, itertools.chain([row], rows)
        above.append(row)
    return above, iter(())


def _column_names(header: TextRow, title: str) -> list[str]:
    """In lower case. Units, as in "Density [kg/m^3]", are dropped unless `title` is there as it stands."""
    names = [restored(cell).casefold() for cell in header.cells]
    return names if title.casefold() in names else [_UNIT.sub("", name) for name in names]


def _header_with(title: str, above: list[TextRow], rows: list[TextRow], separator: str) -> TextRow | None:
    """The line that names the columns, if exactly one of them is called `title`.

    It may have more cells than the rows have, since a row does not keep the empty cells at its end.
    """
    width = max(len(row.cells) for row in rows)
    candidates = [row for row in above if len(row.cells) == width]
    for row in above:
        if len(row.cells) > width and separator != SPACES:
            candidates.append(row)
        elif separator == SPACES or width == 1:
            # Rows of one value have no separator, so the header may have been split wrongly or not at all.
            text = " ".join(row.cells)
            cells = [cell.strip(' "') for cell in re.split("[,;|]", text)]
            if len(cells) == 1 and not any(_CAPTION_WORD.fullmatch(cell.casefold()) for cell in row.cells):
                cells = row.cells
            if len(cells) > width:
                candidates.append(TextRow(row.line, cells))
    named = (row for row in candidates if _column_names(row, title).count(title.casefold()) == 1)
    return next(named, None) if title else None


def _named_column(header: TextRow, title: str) -> slice:
    column = _column_names(header, title).index(title.casefold())
    return slice(column, column + 1)


def _refuse_short_rows(header: TextRow, rows: list[TextRow], title: str) -> None:
    """Where only spaces separate the columns, nothing shows which cell of a short row is empty."""
    for row in rows:
        if len(row.cells) < len(header.cells):
            raise EditError(
                f"Line {row.line:,} has {counted(len(row.cells), 'value')}, but line {header.line:,} names"
                f" {len(header.cells):,} columns, so it is not certain which value belongs to {title}"
            )


def _wanted_columns(above: list[TextRow], rows: list[TextRow]) -> slice:
    """All columns, except those on the left that are empty or merely count the rows."""
    width = max(len(row.cells) for row in rows)
    headers = [[restored(cell).casefold() for cell in row.cells] for row in above if len(row.cells) == width]
    for header in headers:
        if "".join(sorted(header)) in ("xy", "xyz", "ij", "ijk") and header != sorted(header):
            raise EditError(f"The columns are headed {', '.join(header)}: put them in order first")
    first = min(next(index for index, cell in enumerate(row.cells) if cell) for row in rows)
    if headers and first + 1 < width and headers[-1][first] in _INDEX_TITLES:
        counts = [row.cells[first] for row in rows]
        first += any(counts == [str(start + index) for index in range(len(rows))] for start in (0, 1))
    return slice(first, None)


def _cells_of(row: TextRow, columns: slice) -> list[str]:
    return row.cells[columns] or [""]


def _plain_numbers(cells: list[str], data_type: str, decimal: str) -> np.ndarray | None:
    """All of `cells` at once if they are plain decimal numbers, and otherwise None."""
    dtype = DTYPES[data_type]
    if decimal != "." or dtype.kind == "c" or not _PLAIN.fullmatch(" ".join(cells)):
        return None
    try:
        with np.errstate(over="ignore", under="ignore"):
            values = np.array(list(map(float if dtype.kind == "f" else int, cells)), dtype)
    except (ValueError, OverflowError):
        return None
    zeros = {cells[index] for index in np.flatnonzero(values == 0)}
    lost = np.isinf(values).any() or any(re.match(r"[^eE]*[1-9]", cell) for cell in zeros)
    return None if lost else values


def _numbers(rows: list[TextRow], columns: slice, data_type: str, decimal: str) -> np.ndarray:
    values = []
    for row in rows:
        checkpoint()
        for column, cell in enumerate(_cells_of(row, columns), columns.start + 1):
            try:
                values.append(parse_number(with_point(cell, decimal), data_type))
            except EditError as error:
                cause = error.cause if cell else "the cell is empty"
                raise EditError(f"Line {row.line:,}, column {column:,}: {cause}") from error
    return np.array(values, DTYPES[data_type])


def _read_names(text: str, separator: str | None, title: str) -> Grid:
    """Names may hold spaces and commas, so only a separator that every line has can split them."""
    text = re.sub(r"(?m)^```\w*$", "", text.replace("\N{NO-BREAK SPACE}", " "))
    lines = text.splitlines(keepends=True)
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
    # A spreadsheet puts tabs on the clipboard; only a file, which comes with a title, may use others.
    common = [mark for mark in (";," if title else "") if all(mark in line for line in bare)]
    rows = [[restored(cell) for cell in row.cells] for row in rows_of(lines, separator or [*common, "\t"][0])]
    skipped = 0
    for index, row in enumerate(rows if title else ()):
        header = [cell.casefold() for cell in row]
        if title.casefold() in header:
            column = header.index(title.casefold())
            skipped, rows = index + 1, [[*below[column:], ""][:1] for below in rows[index + 1 :]]
            break
        if header[0].startswith(f"{title.casefold()}["):
            skipped, rows = index + 1, rows[index + 1 :]
            break
    if not rows:
        raise EditError("There are no names in this text")
    names = np.array(list(itertools.chain.from_iterable(rows)), object)
    for name in names:
        if name != printable(name):
            raise EditError(f"{quoted(name)} has a control character in it")
    return Grid(names, np.array([len(row) for row in rows]), skipped)
