"""The top of the report: the verdict, the totals and extents of the mesh, and a picture of it."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from cgnsview.checks.report import Report
from cgnsview.checks.rule import Severity
from cgnsview.checks.rules.unchecked import CHECK_FAILED
from cgnsview.checks.wording import tally
from cgnsview.html_report.markup import Content, facts, interval, number, remark, tag
from cgnsview.html_report.pictures import OVERVIEW_SIZE, Pictures
from cgnsview.mesh.zones.bounds import joined_bounds
from cgnsview.mesh.zones.length_unit import length_unit
from cgnsview.mesh.zones.loading import hidden_zones, zones
from cgnsview.readers.checking import assess
from cgnsview.readers.profile import Profile
from cgnsview.sids import views
from cgnsview.tree.text import counted

_MOST_NOT_DRAWN = 5


def outcome(report: Report) -> str:
    """Such as "2 errors, 1 warning". It is no all-clear while some checks could not be made."""
    found = tally(each.severity for each in report.findings if each.severity is not Severity.NOTE)
    skipped = f"; {counted(len(report.skipped), 'check')} could not be made" if report.skipped else ""
    return f"{found or 'no errors or warnings'}{skipped}"


def verdict(report: Report, profile: Profile | None) -> Element:
    state = report.badge("/").state
    if state != "error" and any(finding.rule == CHECK_FAILED for finding in report.findings):
        state = "unchecked"
    text = outcome(report)
    reader = f"{profile.version}: {assess(report, profile).verdict}" if profile else ""
    return tag(
        f"div.verdict.{'fine' if state == 'note' else state}",
        tag("b", text[0].upper() + text[1:]),
        tag("div", reader) if reader else None,
    )


def summary_section(
    report: Report, infos: Sequence[dict[str, Any]], container: str, pictures: Pictures
) -> Iterator[Element]:
    """`infos` come from `zone_info`."""
    version = views.library_version(report.root)
    rows: list[tuple[str, Content]] = [
        ("File format", container.upper()),
        ("CGNS version", f"{version:.3g}" if version else "not stated"),
        ("Zones", number(len(infos))),
        ("Vertices", _total(infos, "vertices")),
        ("Cells", _total(infos, "cells")),
        *_lengths(report, infos),
    ]
    width, height = OVERVIEW_SIZE
    image = tag("img", src=pictures.overview, width=width, height=height, alt="The mesh and its boundaries")
    yield tag("div.summary", facts(rows), tag("figure", image) if pictures.overview else None)
    if pictures.failure:
        which = "Some pictures are missing" if pictures.overview else "This report has no pictures"
        yield tag("p.notice", f"{which}: {pictures.failure}.")
    for cause in hidden_zones(report.root):
        yield tag("p.notice", f"Zones may be missing from this report. {cause}")
    for problem in pictures.not_drawn[:_MOST_NOT_DRAWN] if infos else ():
        yield remark(f"In the pictures, {problem}.")
    if (left := len(pictures.not_drawn) - _MOST_NOT_DRAWN) > 0:
        yield remark(f"The pictures have {left:,} more such gaps.")


def _total(infos: Sequence[dict[str, Any]], key: str) -> str:
    known = [info[key] for info in infos if info[key] is not None]
    unknown = len(infos) - len(known)
    return number(sum(known)) + (f", without {counted(unknown, 'unreadable zone')}" if unknown else "")


def _lengths(report: Report, infos: Sequence[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    bounds = joined_bounds(np.array(info["bounds"]) for info in infos if info["bounds"])
    if bounds is None:
        return
    unit = length_unit(zones(report.root))
    yield "Length unit", unit or "not stated, or not the same in all zones"
    for axis, low, high in zip("xyz", *bounds.tolist(), strict=True):
        yield f"Extent in {axis}", interval(low, high, unit)
    if heights := [height for info in infos for height in info["wall_spacing"] or ()]:
        ends = dict.fromkeys(f"{height:.4g}" for height in (min(heights), max(heights)))
        yield "First cell height", f"{' to '.join(ends)} {unit}"
