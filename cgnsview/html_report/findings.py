"""The report's section on findings: grouped by rule, the most severe first, with their pictures."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from cgnsview.checks.not_checked import by_blocker
from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.checks.rule import Severity
from cgnsview.checks.wording import listed
from cgnsview.html_report.markup import facts, number, remark, tag
from cgnsview.html_report.pictures import PLACE_SIZE, Pictures, PlacePictures
from cgnsview.readers.registry import profile_named
from cgnsview.readers.rules import any_rule_named
from cgnsview.tree.text import counted

MOST_PER_RULE = 200
_MOST_NAMED = 10


def listed_findings(report: Report) -> list[DetailedFinding]:
    """The findings that the page has room for."""
    return [finding for group in _groups(report.findings) for finding in group[:MOST_PER_RULE]]


def findings_section(report: Report, pictures: Pictures, most_pictures: int) -> Iterator[Element]:
    groups = _groups(report.findings)
    problems = [group for group in groups if group[0].severity is not Severity.NOTE]
    notes = groups[len(problems) :]
    if not problems:
        yield tag(
            "p", f"The checks{' that could be made' if report.skipped else ''} found no error or warning."
        )
    if pictures.places:
        text = f"{counted(len(pictures.places), 'finding has', 'findings have')} a picture"
        limit = f"the limit is {most_pictures:,}, and 'report --pictures N' changes it"
        yield remark(f"{text}; {limit}." if pictures.is_limited else f"{text}, of at most {most_pictures:,}.")
    if len(problems) > 1:
        links = (
            tag("li", _badge(group), tag("a", _title(group), href=f"#{_id(group)}")) for group in problems
        )
        yield tag("ul.contents", *links)
    for group in problems:
        yield _group(group, pictures)
    yield from _not_checked(report)
    if notes:
        title = f"{counted(sum(map(len, notes)), 'note')}: advice that needs no action"
        yield tag("details", tag("summary", title), *(_group(group, pictures) for group in notes))


def _groups(findings: Sequence[DetailedFinding]) -> list[list[DetailedFinding]]:
    groups: dict[tuple[Severity, str], list[DetailedFinding]] = {}
    for finding in sorted(findings, key=lambda each: each.severity.rank):
        groups.setdefault((finding.severity, finding.rule), []).append(finding)
    return list(groups.values())


def _id(group: list[DetailedFinding]) -> str:
    return f"{group[0].severity}-{group[0].rule}"


def _title(group: list[DetailedFinding]) -> str:
    return any_rule_named(group[0].rule).summary


def _badge(group: list[DetailedFinding]) -> Element:
    return tag(f"span.badge.{group[0].severity}", counted(len(group), group[0].severity.value))


def _group(group: list[DetailedFinding], pictures: Pictures) -> Element:
    left = len(group) - MOST_PER_RULE
    return tag(
        "div.rule",
        tag("h3", _badge(group), " ", _title(group), " ", tag("code.muted", group[0].rule)),
        *(_finding(finding, pictures.places.get(finding)) for finding in group[:MOST_PER_RULE]),
        remark(f"And {left:,} more, which 'check --all' lists.") if left > 0 else None,
        id=_id(group),
    )


def _finding(finding: DetailedFinding, place: PlacePictures | None) -> Element:
    fix, elements = finding.fix, np.ravel(finding.elements)
    details = [
        ("Elements", _some(elements[:_MOST_NAMED].tolist(), len(elements)) if len(elements) > 1 else ""),
        ("Also at", _some(finding.paths[1:], len(finding.paths) - 1)),
        ("Refused by", listed([profile_named(name).title for name in finding.refused_by])),
        (
            "Safe fix" if finding.safe else "Unsafe fix",
            f"{fix.description}. {fix.unsafe_reason}" if fix else "",
        ),
    ]
    return tag(
        f"article.{finding.severity}",
        tag("code.path", finding.path),
        tag("p", finding.message),
        facts(details),
        _figures(finding, place) if place else None,
    )


def _figures(finding: DetailedFinding, place: PlacePictures) -> Element:
    def figure(url: str, caption: str) -> Element:
        width, height = PLACE_SIZE
        image = tag("img", src=url, width=width, height=height, alt=f"{caption}: {finding.path}")
        return tag("figure", image, tag("figcaption", caption))

    centre = ", ".join(map(number, place.centre.tolist()))
    return tag(
        "div.figures",
        figure(place.whole, "The place in the mesh"),
        figure(place.close, f"Close view, around ({centre})") if place.close else None,
    )


def _not_checked(report: Report) -> Iterator[Element]:
    if groups := by_blocker(report.skipped):
        yield tag("h3", "Not checked", id="not-checked")
        yield remark("These checks could not be made, so the file may have further errors.")
        items = (tag("li", group.title, remark(", ".join(reversed(group.paths)))) for group in groups)
        yield tag("ul", *items)


def _some(first: Sequence[object], count: int) -> str:
    left = count - _MOST_NAMED
    return listed([*map(str, first[:_MOST_NAMED]), *([f"{left:,} more"] if left > 0 else [])])
