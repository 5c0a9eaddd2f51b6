"""Checks a tree, puts the sections of its report together, and writes the page."""

import os
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, tostring

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.report import Report
from cgnsview.checks.rule import Severity
from cgnsview.html_report import MOST_PICTURES
from cgnsview.html_report.findings import findings_section, listed_findings
from cgnsview.html_report.histograms import quality_section
from cgnsview.html_report.markup import remark, tag
from cgnsview.html_report.pictures import Pictures, take_pictures
from cgnsview.html_report.summary import summary_section, verdict
from cgnsview.html_report.tables import bcs_section, interfaces_section, zones_section
from cgnsview.mesh.quality.zone_info import zone_info
from cgnsview.mesh.zones.loading import zones
from cgnsview.readers.checking import for_reader
from cgnsview.readers.profile import Profile
from cgnsview.storage.atomic_replace import replace_atomically, sibling_of
from cgnsview.storage.saving import is_same_file
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint, steps

_STYLE_SHEET = Path(cgnsview.__file__).parent / "resources" / "report.css"
# A second guard: the browser itself refuses scripts, and anything from outside the page.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# Wraps each long part of the work, given its title.
Stage = Callable[[str], AbstractContextManager[object]]


@dataclass(frozen=True)
class ReportRequest:
    """`path` and `container` are those of the tree's file, if it has one. No pictures are drawn for 0."""

    root: Node
    title: str
    path: Path | None = None
    container: str = ""
    profile: Profile | None = None
    most_pictures: int = MOST_PICTURES
    has_unsaved_edits: bool = False
    measures_quality: bool = True


class WrittenReport(NamedTuple):
    """`picture_failure` says why pictures that were asked for are missing."""

    report: Report
    picture_failure: str


def write_report(request: ReportRequest, output: Path, stage: Stage = nullcontext) -> WrittenReport:
    """Write the page. `output` is replaced only when the page is complete."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise CgnsError("the report's name must end in .html", file=str(output))
    if request.path and is_same_file(output, request.path):
        raise CgnsError("this is the CGNS file itself; choose another name", file=str(output))
    target = Path(os.path.realpath(output))
    try:
        # The file is opened first, so that a wrong folder is noticed before the long work.
        with sibling_of(target) as (sibling, raw):
            page, written = _page(request, stage)
            text = f"<!DOCTYPE html>\n{tostring(page, 'unicode', method='html')}\n"
            with open(raw.fileno(), "wb", closefd=False) as stream:
                stream.write(text.encode(errors="backslashreplace"))
            raw.close()
            checkpoint()
            replace_atomically(sibling, target)
    except OSError as error:
        raise CgnsError(f"not written: {error.strerror or error}", file=str(output)) from error
    return written


def _page(request: ReportRequest, stage: Stage) -> tuple[Element, WrittenReport]:
    root = request.root
    measured = "zones", "BCs", "interfaces", "cell quality"
    # Each `next` starts another share of the window's progress bar.
    parts = steps(["Checking", *(f"Measuring {each}" for each in measured), "Drawing"])
    with stage(next(parts)):
        report = Checker().check(root)
        if request.profile:
            report = for_reader(report, request.profile, request.container, request.path)
    with stage(next(parts)):
        infos = [zone_info(place) for place in steps(zones(root))]
        zone_table = _section("Zones", zones_section(report, infos))
    with stage(next(parts)):
        bcs = _section("Boundary conditions", bcs_section(report, {info["dimension"] for info in infos}))
    with stage(next(parts)):
        interfaces = _section("Interfaces", interfaces_section(report))
    with stage(next(parts)):
        left_out = [remark("The histograms were not asked for.")]
        quality = _section("Cell quality", quality_section(root) if request.measures_quality else left_out)
    with stage(next(parts)):
        problems = [each for each in listed_findings(report) if each.severity is not Severity.NOTE]
        most = request.most_pictures
        pictures = take_pictures(root, problems, most) if most else Pictures(failure="none were asked for")
    sections = [
        _section("Summary", summary_section(report, infos, request.container, pictures)),
        _section("Findings", findings_section(report, pictures, most)),
        quality,
        zone_table,
        bcs,
        interfaces,
    ]
    body = tag("body", _header(request, report, sections), tag("main", *sections))
    page = tag("html", _head(request.title), body, lang="en")
    return page, WrittenReport(report, pictures.failure if most else "")


def _section(title: str, contents: Iterable[Element]) -> Element:
    section = tag("section", tag("h2", title), id=title.lower().replace(" ", "-"))
    try:
        for content in contents:
            section.append(content)
    except CgnsError as error:
        section.append(tag("p.notice", f"This section is not complete: {error}"))
    return section


def _head(title: str) -> Element:
    style = tag("style")
    style.text = _STYLE_SHEET.read_text("utf-8")
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title}: mesh report"),
        style,
    )


def _header(request: ReportRequest, report: Report, sections: list[Element]) -> Element:
    reader = f" for {request.profile.title}" if request.profile else ""
    program, now = f"cgnsview {cgnsview.__version__}", datetime.now().astimezone()
    edits = " It includes edits that are not saved in the file." if request.has_unsaved_edits else ""
    return tag(
        "header",
        tag("h1", request.title),
        remark(f"Mesh report{reader}, written by {program} on {now:%Y-%m-%d %H:%M %Z}.{edits}"),
        verdict(report, request.profile),
        tag("nav", *(tag("a", section[0].text, href=f"#{section.get('id')}") for section in sections)),
    )
