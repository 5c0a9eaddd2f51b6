"""The CSV table of BCs: writes the listing, and reads the types back from it or from a table made by hand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cgnsview.mesh.regions.bc_list import BcSummary
from cgnsview.sids.enumerations import BC_TYPES, canonical
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.place import name_of
from cgnsview.tree.tabular import cells
from cgnsview.tree.tabular.cells import TextRow

_SEPARATORS = (",", ";", "\t", "|", cells.SPACES)
# The headers that people use for each column, in lower case and with letters only.
_HEADERS = {
    "path": ("path", "bcpath"),
    "zone": ("zone", "zonename", "block"),
    "name": ("name", "bc", "bcname", "boundary", "boundaryname", "patch", "patchname"),
    "pattern": ("pattern",),
    "family": ("family", "familyname"),
    "type": ("type", "bctype", "newtype", "boundarytype"),
}
_COLUMNS = {header: column for column, headers in _HEADERS.items() for header in headers}
_KEYS = ("path", "name", "pattern", "family")
_NO_VALUE = ("", "-", "n/a", "#n/a", "na", "none", "nan")


@dataclass(frozen=True)
class TypeRow:
    """`pattern` selects BCs, and `is_name` if it comes from a column of names. The rest may be empty."""

    line: int
    pattern: str
    type: str
    zone: str = ""
    family: str = ""
    is_name: bool = False


def table_text(bcs: Iterable[BcSummary]) -> str:
    rows = [
        [
            *(bc.path, name_of(bc.zone), bc.name, bc.type, bc.family or ""),
            *("" if value is None else str(value) for value in (bc.faces, bc.area)),
        ]
        for bc in bcs
    ]
    return cells.text_of([["path", "zone", "name", "type", "family", "faces", "area"], *rows], ",", True)


def read_table(path: Path) -> list[TypeRow]:
    """The rows that give a type. Raises `EditError`, which names the file."""
    try:
        return _parsed(cells.decode_file(path.read_bytes(), exact=False))
    except OSError as error:
        raise EditError(error.strerror or str(error), file=str(path)) from error
    except CgnsError as error:
        error.file = str(path)
        raise


def _parsed(text: str) -> list[TypeRow]:
    text, declared = cells.tidy(text)
    lines = list(cells.lines_of(text))
    separators = [declared] if declared else _SEPARATORS
    for separator in separators:
        # Each line is split on its own here, so that a quote in a title does not swallow the header.
        for number, line in enumerate(lines, 1):
            header = next(cells.rows_of([line], separator), None)
            if header and (columns := _columns(header._replace(line=number))):
                body = [row for row in _rows(lines, number, separator) if row.cells != header.cells]
                return [found for row in body if (found := _type_row(row, columns))]
    for separator in separators:
        first = next(cells.rows_of(lines, separator), None)
        if first and len(first.cells) == 2 and _is_type(first.cells[1]):
            rows = _rows(lines, 0, separator)
            return [found for row in rows if (found := _type_row(row, {"pattern": 0, "type": 1}))]
    raise EditError("the table needs a header with a column 'type', and a column 'path', 'name' or 'family'")


def _rows(lines: list[str], skipped: int, separator: str) -> list[TextRow]:
    # An open quote takes all the lines after it into one cell, and so also this one.
    *rows, last = cells.rows_of([*["\n"] * skipped, *lines[skipped:], "\n", "end"], separator)
    if last.cells != ["end"]:
        raise EditError(f"a quote is left open after line {rows[-1].line if rows else skipped:,}")
    return rows


def _is_type(text: str) -> bool:
    return any(canonical(each, BC_TYPES) for each in (text, f"BC{text}"))


def _columns(row: TextRow) -> dict[str, int]:
    """The position of each known column, if the row is a header."""
    found = [_COLUMNS.get(re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", cell.casefold())) for cell in row.cells]
    columns = {column: position for position, column in enumerate(found) if column}
    if "type" not in columns or columns.keys().isdisjoint(_KEYS):
        return {}
    for column in columns:
        if found.count(column) > 1:
            raise EditError(f"line {row.line:,}: several columns give the {column}; keep one of them")
    return columns


def _type_row(row: TextRow, columns: dict[str, int]) -> TypeRow | None:
    values = dict.fromkeys(_HEADERS, "") | {
        column: cells.restored(row.cells[position])
        for column, position in columns.items()
        if position < len(row.cells)
    }
    key = next((column for column in _KEYS if values[column]), None)
    if len(row.cells) == 1 and columns["type"] and _is_type(re.split(r"[,;|\s]", row.cells[0])[-1]):
        raise EditError(f"line {row.line:,} does not have the separator of the header")
    # Markdown draws a line below the header.
    if values["type"].casefold() in _NO_VALUE or not values["type"].strip("-: "):
        return None
    if key is None:
        raise EditError(f"line {row.line:,} has a type, but names no BC")
    family = "" if values["family"].casefold() in _NO_VALUE else values["family"]
    zone = "" if key == "path" else values["zone"]
    return TypeRow(row.line, values[key], values["type"], zone, family, key == "name")
