"""Detects the column separator, the decimal mark and the thousands separator of a text."""

import re
from collections.abc import Iterable

from cgnsview.tree.errors import EditError
from cgnsview.tree.tabular.cells import SPACES
from cgnsview.tree.tabular.numbers import quoted

_WITH_COMMA = r"[+\-−]?\d+(?:,\d+)?(?:[ed][+\-−]?\d+)?|nan|-?inf"
_COMMA_NUMBERS = re.compile(rf"(?:{_WITH_COMMA})(?: +(?:{_WITH_COMMA}))*", re.I)
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}(?P<mark>[.,' \xa0\u202f\u2009’])\d{3}(?:(?P=mark)\d{3})*(?!\d)")
_NUMBER_LIKE = re.compile(r"[+\-−]?[\d.,' \xa0\u202f\u2009’]*\d[.,]?(?:[ed][+\-−]?\d+)?", re.I)


class AmbiguousTextError(EditError):
    """The text can be read in two ways. `choices` maps each decimal mark to the result that it gives."""

    def __init__(self, cause: str, choices: dict[str, str]) -> None:
        super().__init__(cause)
        self.choices = choices


def find_separator(above: list[str], lines: list[str], whole: bool, decimal: str | None) -> str:
    """The column separator of these `lines` of numbers. `whole` says that they must be integers."""
    # Where columns are aligned with both tabs and spaces, a tab counts as a space.
    aligned = any(re.search(r"[\d.] +(?:[+\-]|(?!\d{3}\b)\d)", line) for line in lines)
    for separator in ";|" if aligned else "\t;|":
        if any(separator in line.strip() for line in lines):
            return separator
    # Tabs that stand only at the ends of the lines are empty cells, if the header has tabs too.
    if above and "\t" in above[-1].strip() and not aligned and any("\t" in line for line in lines):
        return "\t"
    with_comma = [line.strip() for line in lines if "," in line]
    if not with_comma:
        # One column, in which a space can only group the digits.
        titled = bool(above) and " " not in above[-1]
        return "\t" if titled and all(_NUMBER_LIKE.fullmatch(line) for line in lines) else SPACES
    if decimal is not None:
        return "," if decimal == "." else SPACES
    if not all(_COMMA_NUMBERS.fullmatch(line.strip()) for line in lines):
        return ","
    if any(" " in line or re.search(r",0\d", line) for line in with_comma):
        return SPACES
    if above:
        return "," if "," in above[-1] else SPACES
    if whole:
        return ","
    if len(with_comma) < len(lines):
        return SPACES
    first = with_comma[0]
    raise AmbiguousTextError(
        f"{quoted(first)} could be one number with a decimal comma, or two numbers",
        {",": f"Read as {first.replace(',', '.')}", ".": f"Read as {first.replace(',', ' and ')}"},
    )


def find_decimal(cells: Iterable[str], separator: str, whole: bool) -> str | None:
    """The decimal mark that `cells` show, or None where they have neither a comma nor a point."""
    ambiguous: dict[str, str] = {}
    for cell in cells:
        marks = re.sub(r"[^.,]", "", cell)
        if not marks or not _NUMBER_LIKE.fullmatch(cell):
            continue
        grouped = _GROUPED.fullmatch(cell)
        if not grouped or grouped["mark"] not in ".,":
            return marks[-1]
        if len(marks) > 1 or (whole and not cell.endswith("000")):
            return "," if marks[0] == "." else "."
        ambiguous.setdefault(marks, cell)
    # Programs write 1.234 all the time; only a sheet saved with semicolons is likely to mean 1234.
    cell = ambiguous.get(",") or (ambiguous.get(".", "") if separator == ";" else "")
    if not cell:
        return "." if ambiguous else None
    mark, other = ",." if "," in cell else ".,"
    real, thousands = cell.replace(",", "."), cell.replace(mark, "")
    raise AmbiguousTextError(
        f"{quoted(cell)} could be {real} or {thousands}",
        {mark: f"Read as {real}", other: f"Read as {thousands}"},
    )


def with_point(cell: str, decimal: str) -> str:
    """`cell` with a decimal point and no thousands."""
    cell = cell.removeprefix("'")
    grouped = _GROUPED.match(cell)
    if grouped and grouped["mark"] != decimal:
        cell = grouped[0].replace(grouped["mark"], "") + cell[grouped.end() :]
    if decimal == "," and "." in cell:
        raise EditError(f"{quoted(cell)} has a point, but other numbers have a decimal comma")
    if decimal == "." and "," in cell and _NUMBER_LIKE.fullmatch(cell):
        raise EditError(f"{quoted(cell)} has a comma, but other numbers have a decimal point")
    return cell.replace(decimal, ".")
