"""Decodes text files, splits their lines into cells, and quotes cells for spreadsheets."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cgnsview.tree.errors import EditError

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*\n', re.I)
# A spreadsheet's #N/A, #DIV/0! or ##### is an error value, not a comment.
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A|NV\b|#+\s*(?:[,;\t]|$))|[%!]|//|```)")
_NUMERIC_LINE = re.compile(r"""(?:[\s\d.,;|"'()+\-−edqj]|nan|inf)*""", re.I)
# A spreadsheet in another language splits at other separators, so a cell may begin after any of them.
_CELL_START = r"(?:^|(?<=[,;\t\n\r]))"
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_SAMPLE = 1000
SPACES = " "


class TextRow(NamedTuple):
    line: int
    cells: list[str]


def decode_file(raw: bytes, exact: bool) -> str:
    """The text of a file. Unless it must be `exact`, any code page will do, as digits are the same in all."""
    if raw.startswith(_WORKBOOKS):
        raise EditError("This is a workbook or an archive, not text: save the sheet as CSV")
    encoding = next(
        (name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None
    ) or _encoding_without_mark(raw[:4096])
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if exact or not encoding.startswith("utf-8"):
            line = raw.count(b"\n", 0, error.start) + 1
            raise EditError(
                f"Line {line:,} is not valid {encoding.upper()}: save the file as UTF-8"
            ) from error
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.rstrip("\0")
    if "\0" in text:
        raise EditError("This is not a text file: import CSV or .npy")
    return text


def _encoding_without_mark(head: bytes) -> str:
    """In UTF-16 without a byte-order mark, most of the high bytes are zero."""
    for start, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[start::2].count(0) > len(head) / 4 > 4 * head[1 - start :: 2].count(0):
            return encoding
    return "utf-8"


def tidy(text: str) -> tuple[str, str | None]:
    """`text` with plain line ends, and the separator that its first line declares for Excel, if any."""
    text = _INVISIBLE.sub("", text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    declared = _DECLARED.match(text)
    return ("\n" + text[declared.end() :], declared[1]) if declared else (text, None)


def lines_of(text: str) -> Iterator[str]:
    """The lines, with comments blanked so that the others keep their numbers."""
    for match in re.finditer(r".*\n|.+", text):
        yield "\n" if _COMMENT.match(match[0]) else match[0]


def sample_of(text: str) -> tuple[list[str], list[str]]:
    """The header lines and the first lines of numbers, with their quoted parts blanked."""
    filled = (line.strip(" \n") for line in lines_of(text) if line.strip())
    lines = list(itertools.islice(filled, _SAMPLE))
    numeric = [bool(_NUMERIC_LINE.fullmatch(line) and re.search(r"\d", line)) for line in lines]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in lines]
    if not any(numeric):
        return [], lines
    return lines[: numeric.index(True)], list(itertools.compress(lines, numeric))


def rows_of(lines: Iterable[str], separator: str) -> Iterator[TextRow]:
    """The rows that are not blank, without the empty cells at their ends."""
    if separator == SPACES:
        lines = (line.replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield TextRow(reader.line_num, cells)
    except csv.Error as error:
        raise EditError(
            f"Line {reader.line_num:,} cannot be split into cells; is a quote left open?"
        ) from error


def text_of(rows: Iterable[Sequence[str]], separator: str, strings: bool) -> str:
    """Rows as CSV. In cells that are `strings`, an apostrophe stops whatever could start a formula."""
    stream = io.StringIO()
    if strings:
        rows = ([re.sub(_CELL_START + _FORMULA, "'", cell) for cell in row] for row in rows)
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def restored(cell: str) -> str:
    """A string as it was before `text_of` put apostrophes in it."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", cell)
