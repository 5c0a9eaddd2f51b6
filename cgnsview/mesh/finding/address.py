"""Reads the place that a text names, in the many forms in which solvers print one.

Words that mean nothing here are skipped, so a whole line of a log can be pasted.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from cgnsview.tree.errors import CgnsError


class EntryKind(StrEnum):
    """An element has a CGNS element number. A cell is counted among the cells only, as in a solution."""

    ELEMENT = "element"
    CELL = "cell"
    VERTEX = "vertex"


@dataclass(frozen=True)
class Address:
    """What a text states. `1,234` is both a `number` and an `index`; the type of the zone decides."""

    base: int | None = None
    # A number, or a name or path.
    zone: int | str | None = None
    point: tuple[float, ...] = ()
    kind: EntryKind = EntryKind.ELEMENT
    number: int | None = None
    index: tuple[int, ...] = ()


EXAMPLES = "0.25, 0.64, 1.43  ·  element 1234  ·  vertex 88  ·  block 3 i=12 j=5 k=1  ·  /Base/Zone"

_ZONE = r"(?:zone|block|blk|domain|dom)"
_KINDS = {
    EntryKind.ELEMENT: r"element|elem|elmt|elt|el|face",
    EntryKind.CELL: r"cell",
    EntryKind.VERTEX: r"vertex|vert|vtx|node|grid ?point|point|pt",
}
_KEYWORD = "|".join([_ZONE, *_KINDS.values(), "base|at|in|[ijkxyzm]"])
_START = r"(?<![^\W\d_])"
# What may stand between a keyword and its number, as in "cell id = #12".
_FILLER = r"(?:[\s_]*(?:number|num|no|nr|id|index|indices)\b)?(?:\.(?!\d))?[\s:=#(\[]*"
_INTEGER = r"-?\d{1,18}(?!\d|\.\d|e[-+]?\d)"
_INTEGERS = rf"{_INTEGER}(?:[\s,;]+{_INTEGER}){{0,2}}"
_GROUPED = r"\d{1,3}(?:,\d{3})+"
_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# Fixed-width output leaves no space before a minus sign.
_REALS = rf"(?<![\w.]){_REAL}(?:(?:[\s,;|]+|(?=[-+])){_REAL})*(?![\w]|\.\d)"


def read_address(text: str, zone_names: Iterable[str] = ()) -> Address:
    """Raises `CgnsError` if the text names no place, or is ambiguous."""
    zone: int | str | None
    zone, rest = _take_zone_name(text, zone_names)
    rest = _normalised(rest)
    # Fortran programs often print all the labels first.
    rest = re.sub(rf"({_ZONE})[\s,/]*i[\s,/]*j[\s,/]*k[)\]]?{_FILLER}(\d+)[\s,]+", r"\1 \2 ijk ", rest)
    base, rest = _take_number("base", rest)
    if zone is None:
        zone, rest = _take_number(_ZONE, rest)
    address, rest = _take_entry(rest, Address(base, zone))
    has_entry = address.number is not None or bool(address.index)
    if not has_entry and (bare := re.fullmatch(rf"[\s,;:#(\[]*({_INTEGERS})[\s)\].]*", rest)):
        integers = _with_integers(address, bare[1])
        if zone is not None or (integers.number is not None and len(integers.index) < 3):
            return integers
    # After a zone or the word "indices", whole numbers are not coordinates.
    if not has_entry and (zone is not None or re.search(r"\bind(?:ex|ices)\b", rest)):
        runs = [run for run in re.findall(_REALS, rest) if re.fullmatch(r"\d+(?:[\s,;]+\d+){1,2}\.?", run)]
        if len(runs) == 1 and not re.search(r"\b(?:x|xyz|point|coord\w*)\b", rest):
            return replace(address, index=_integers(runs[0]))
    # Solvers renumber cells, so a number is less certain than a position. They keep i, j and k.
    if not (address.index and address.number is None) and (point := _point(rest, has_entry)):
        if len(point) == 2 and re.search(r"\b(?:nan|inf|infinity)\b", rest):
            raise CgnsError("A coordinate of this point is not a finite number.")
        return Address(base, zone, point)
    if has_entry or (zone is not None and not re.search(r"\d", rest)):
        return address
    raise CgnsError(f"This names no place in the file. Type one of these:  {EXAMPLES}")


def _take_zone_name(text: str, names: Iterable[str]) -> tuple[str | None, str]:
    """The longest zone name in the text, and the text without it."""
    for name in sorted((name for name in names if name.strip() and name in text), key=len, reverse=True):
        escaped = re.escape(name)
        forms = [rf"[\"']{escaped}[\"']"]
        # Without quotes, a name such as 3 or Zone would be taken from "Zone 3".
        if re.fullmatch(_KEYWORD, name, re.IGNORECASE):
            forms.append(rf"(?i:{_ZONE})[\s:=]+{escaped}(?!\w)")
        elif not re.fullmatch(_REAL, name):
            forms.append(rf"(?<![\w.]){escaped}(?!\w|\.\d)")
        if found := re.search(rf"(?i:{_ZONE}[\s:=]+)?(?:{'|'.join(forms)})", text):
            return name, f"{text[: found.start()]} {text[found.end() :]}"
    return None, text


def _normalised(text: str) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).lower()
    text = re.sub("[\u200b\ufeff]", "", text)
    # Fortran writes 1.5D-03, and some solvers add the unit.
    text = re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", text)
    return re.sub(r"(?<=\d)\s*(?:\[m\]|m\b)", " ", text).strip()


def _take_number(keyword: str, text: str) -> tuple[int | None, str]:
    found = re.search(rf"{_START}(?:{keyword}){_FILLER}({_INTEGER})", text)
    return (int(found[1]), f"{text[: found.start()]} {text[found.end() :]}") if found else (None, text)


def _take_entry(text: str, address: Address) -> tuple[Address, str]:
    """Read i, j and k, or else the number after a word such as "element"."""
    words = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items())
    word = re.search(rf"{_START}(?:{words})(?![a-z])", text)
    labelled = replace(address, kind=EntryKind(word.lastgroup)) if word and word.lastgroup else address
    if found := re.search(rf"\bi[\s,/]*j(?:[\s,/]*k)?\b[)\]]?{_FILLER}({_INTEGERS})", text):
        return replace(labelled, index=_integers(found[1])), ""
    index = [_take_number(axis, text)[0] for axis in "ijk"]
    if index[0] is not None and (index[1] is not None or index[2] is None):
        return replace(labelled, index=tuple(each for each in index if each is not None)), ""
    for found in re.finditer(
        rf"{_START}(?:{words}){_FILLER}(?P<values>{_GROUPED}\b(?!,\d)|{_INTEGERS})", text
    ):
        kind = next(kind for kind in EntryKind if found[kind])
        # The first number of "point 1, 0.5, 0" is a coordinate.
        is_position = found[0].startswith(("point", "pt")) and not (address.zone and "." not in text)
        values = re.match(_REALS, text[found.start("values") :])
        if not (is_position and values and len(re.findall(_REAL, values[0])) in (2, 3)):
            rest = f"{text[: found.start()]} {text[found.end() :]}"
            return _with_integers(replace(address, kind=kind), found["values"]), rest
    return address, text


def _integers(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"-?\d+", text)))


def _with_integers(address: Address, text: str) -> Address:
    values = _integers(text)
    if re.fullmatch(_GROUPED, text):
        return replace(address, number=int(text.replace(",", "")), index=values)
    return replace(address, number=values[0]) if len(values) == 1 else replace(address, index=values)


def _point(text: str, has_entry: bool) -> tuple[float, ...]:
    comma = "" if re.search(r"\d\.\d", text) else r"[-+]?\d+,\d+(?:e[-+]?\d+)?|"
    value = rf"[-+]?{_GROUPED}\.\d+|{comma}{_REAL}"
    named = [re.search(rf"{_START}(?:coordinate)?{axis}[\s:=]*({value})", text) for axis in "xyz"]
    if named[0] and named[1]:
        points = {tuple(_real(found[1]) for found in named if found)}
    else:
        points = {point for run in re.findall(_REALS, text) if (point := _coordinates(run))}
        # Beside three coordinates or an element number, two numbers are something else.
        if has_entry or any(len(point) == 3 for point in points):
            points = {point for point in points if len(point) == 3}
    if len(points) > 1:
        raise CgnsError(f"This text has {len(points)} points. Keep only one of them.")
    point = points.pop() if points else ()
    if not all(math.isfinite(each) and abs(each) < 1e150 for each in point):
        raise CgnsError("A coordinate of this point is too large.")
    return point


def _coordinates(run: str) -> tuple[float, ...]:
    """Two or three numbers. A comma separates them if that gives such a count; else it is within a number."""
    for words in (re.findall(_REAL, run), re.split(r"[,;]?\s+|[;|]", run)):
        if len(words) in (2, 3) and all(re.fullmatch(_REAL, _plain(word)) for word in words):
            return tuple(map(_real, words))
    return ()


def _plain(word: str) -> str:
    """The number with a decimal point, and without separators of thousands."""
    if re.fullmatch(rf"[-+]?{_GROUPED}\.\d*", word):
        return word.replace(",", "")
    if re.fullmatch(r"[-+]?\d{1,3}(?:\.\d{3})+,\d+", word):
        word = word.replace(".", "")
    return word.replace(",", ".")


def _real(word: str) -> float:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word):
        choices = f"{word.replace(',', '.')} or {word.replace(',', '')}"
        raise CgnsError(f"{word} can mean {choices}. Type it without the comma.")
    return float(_plain(word))
