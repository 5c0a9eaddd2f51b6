"""The report's tables of zones, BCs and interfaces."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from cgnsview.checks.interface_listing import InterfaceRow, listing_of
from cgnsview.checks.report import Report
from cgnsview.html_report.markup import MOST_ROWS, Content, interval, number, remark, table, tag
from cgnsview.mesh.regions.bc_list import BcSummary, list_bcs
from cgnsview.sids.base_names import repeated_names, zone_title
from cgnsview.tree.text import sizes

_FAULTY = ("error", "warning")


def zones_section(report: Report, infos: Sequence[dict[str, Any]]) -> Iterator[Element]:
    """`infos` come from `zone_info`."""
    if not infos:
        yield tag("p", "The file has no zones.")
        return
    repeated = repeated_names(report.root)
    if len(infos) > MOST_ROWS:
        infos = sorted(infos, key=lambda info: report.badge(info["path"]).state not in _FAULTY)

    def row(info: dict[str, Any]) -> list[Content]:
        kind = ", ".join(filter(None, [info["type"], info["dimension"] and f"{info['dimension']}-D"]))
        elements = ", ".join(f"{count:,}\u00a0{name}" for name, count in (info["elements"] or {}).items())
        extents = zip(*info["bounds"], strict=True) if info["bounds"] else ()
        return [
            _name(report, info["path"], zone_title(info["path"], repeated), "; ".join(info["problems"])),
            kind,
            sizes(info["size"]) if info["size"] else elements,
            *map(number, (info["number"], info["vertices"], info["cells"], info["measure"])),
            tag(
                "div",
                *(
                    tag("div", f"{axis}: {interval(*ends)}")
                    for axis, ends in zip("xyz", extents, strict=False)
                ),
            ),
        ]

    dimensions = {info["dimension"] for info in infos if info["measure"] is not None}
    measure = " or ".join(
        name for at, name in ((3, "volume"), (2, "area"), (1, "length")) if at in dimensions
    )
    headings = ["Zone", "Type", "Size or elements", "Number", "Vertices", "Cells"]
    headings += [measure.capitalize() or "Volume", "Extents"]
    yield table("Zones", headings, [row(info) for info in infos], texts=3)


def bcs_section(report: Report, dimensions: set[int]) -> Iterator[Element]:
    """`dimensions` are those of the zones' cells."""
    bcs, repeated = list_bcs(report.root), repeated_names(report.root)
    if not bcs:
        yield tag("p", "No boundary condition was found.")
        return
    if len(bcs) > MOST_ROWS:
        bcs.sort(key=lambda bc: report.badge(bc.path).state not in _FAULTY)

    def row(bc: BcSummary) -> list[Content]:
        names = _name(report, bc.path, bc.name, bc.problem), zone_title(bc.zone, repeated)
        return [*names, bc.type, bc.family, number(bc.faces), number(bc.area)]

    if 2 in dimensions:
        yield remark("For a BC on the edges of a 2-D zone, Faces counts the edges and Area is their length.")
    headings = "BC", "Zone", "Type", "Family", "Faces", "Area"
    yield table("Boundary conditions", headings, [row(bc) for bc in bcs], texts=4)


def interfaces_section(report: Report) -> Iterator[Element]:
    rows = listing_of(report.root).rows
    if not rows:
        yield tag("p", "No interface was found.")
        return
    if len(rows) > MOST_ROWS:
        rows.sort(key=lambda each: report.badge(each.path).state not in _FAULTY)

    def row(interface: InterfaceRow) -> list[Content]:
        name, *texts, gap = interface.texts
        kind = f"b.{interface.state}" if interface.state in _FAULTY else "span"
        return [_name(report, interface.path, name), *texts, tag(kind, gap, title=interface.tip)]

    headings = "Interface", "Zone", "Type", "Donor", "Size", "Worst gap"
    yield table("Interfaces", headings, [row(each) for each in rows], texts=4)


def _name(report: Report, path: str, name: str, problem: str = "") -> Element:
    """A node's name, with the badge that it has in the tree."""
    state = report.badge(path).state
    badge = tag(f"span.badge.{state}", state) if state in _FAULTY else None
    return tag("div", name, " ", badge, tag("div.muted.problem", problem) if problem else None)
