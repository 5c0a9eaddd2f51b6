"""Filters, sorts and groups the rows of the BC table, and writes them as text for a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from cgnsview.tree.text import counted, printable

if TYPE_CHECKING:
    from cgnsview.checks.report import Report


class BcColumn(IntEnum):
    ZONE = 0
    NAME = 1
    TYPE = 2
    FAMILY = 3
    FACES = 4
    AREA = 5
    PROBLEMS = 6

    @property
    def heading(self) -> str:
        return self.name.capitalize()


_TEXT_COLUMNS = {column.name.lower(): column for column in BcColumn if column <= BcColumn.FAMILY}


@dataclass(frozen=True, eq=False)
class BcRow:
    """One BC or, if it has `members`, the heading of a family. `texts` are zone, name, type and family."""

    key: str
    texts: tuple[str, str, str, str]
    faces: int | None
    area: float | None
    # Why the BC cannot be measured.
    problem: str = ""
    type_is_inherited: bool = False
    # The family with its base where that is needed to tell it from another, or empty.
    family_title: str = ""
    members: tuple[BcRow, ...] = ()

    @property
    def bcs(self) -> tuple[BcRow, ...]:
        return self.members or (self,)


def filtered(bcs: Iterable[BcRow], text: str) -> list[BcRow]:
    """The BCs that contain every word of `text`. A word such as type:wall looks in one column only."""
    found = list(bcs)
    for word in text.casefold().split():
        heading, _, rest = word.partition(":")
        columns: Iterable[BcColumn] = _TEXT_COLUMNS.values()
        if heading in _TEXT_COLUMNS and ":" in word:
            columns, word = [_TEXT_COLUMNS[heading]], rest
        parts = word.split("*")
        found = [bc for bc in found if any(_contains(bc.texts[at].casefold(), parts) for at in columns)]
    return found


def _contains(text: str, parts: list[str]) -> bool:
    """Whether the parts occur in this order."""
    for part in filter(None, parts):
        _, found, text = text.partition(part)
        if not found:
            return False
    return True


def family_headings(bcs: Iterable[BcRow]) -> list[BcRow]:
    members: dict[str, list[BcRow]] = {}
    for bc in bcs:
        members.setdefault(bc.family_title, []).append(bc)
    return [_heading(title, members[title]) for title in sorted(members, key=_natural)]


def _heading(title: str, members: list[BcRow]) -> BcRow:
    types = {bc.texts[BcColumn.TYPE] for bc in members}
    faces = [bc.faces for bc in members if bc.faces is not None]
    areas = [bc.area for bc in members if bc.area is not None]
    bc_type = counted(len(types), "type") if len(types) > 1 else types.pop()
    return BcRow(
        title,
        (title or "No family", counted(len(members), "BC"), bc_type, members[0].texts[BcColumn.FAMILY]),
        sum(faces) if len(faces) == len(members) else None,
        sum(areas) if len(areas) == len(members) else None,
        next((bc.problem for bc in members if bc.problem), ""),
        members=tuple(members),
    )


def sort_key(column: BcColumn, report: Report | None) -> Callable[[BcRow], Any]:
    if column is BcColumn.PROBLEMS:
        return lambda row: _counts(row, report)
    if column is BcColumn.FACES:
        return lambda row: -1 if row.faces is None else row.faces
    if column is BcColumn.AREA:
        return lambda row: -1 if row.area is None else row.area
    return lambda row: _natural(row.texts[column])


def _natural(text: str) -> str:
    """A key that puts Block2 before Block10."""
    return re.sub(r"[0-9]+", lambda digits: digits.group().zfill(32), text.casefold())


def _counts(row: BcRow, report: Report | None) -> tuple[int, int]:
    badges = [report.badge(bc.key) for bc in row.bcs] if report else []
    return sum(badge.errors for badge in badges), sum(badge.warnings for badge in badges)


def badge_of(row: BcRow, report: Report | None) -> tuple[str, str]:
    """The state of the row's badge, and the text beside it."""
    errors, warnings = _counts(row, report)
    if errors:
        return "error", counted(errors, "error")
    if warnings:
        return "warning", counted(warnings, "warning")
    if report is None or any(report.badge(bc.key).state == "unchecked" for bc in row.bcs):
        return "unchecked", "not checked"
    return "fine", "none"


def with_members(headings: Iterable[BcRow], expanded: Collection[str]) -> list[BcRow]:
    return [row for each in headings for row in (each, *(each.members if each.key in expanded else ()))]


def spreadsheet_text(bcs: Sequence[BcRow], report: Report | None) -> str:
    """Tab-separated text with a header. Numbers are not rounded, and no name can become a formula."""
    from cgnsview.tree.tabular.cells import text_of

    lines = [
        [
            *map(printable, bc.texts),
            *("" if number is None else str(number) for number in (bc.faces, bc.area)),
            badge_of(bc, report)[1],
        ]
        for bc in bcs
    ]
    return text_of([[column.heading for column in BcColumn], *lines], "\t", strings=True)
