"""The summary and tooltip texts of tree rows. These functions read the file, so they run on workers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cgnsview.sids.schema import spec_of
from cgnsview.sids.summary import summary
from cgnsview.sids.zone_numbers import zone_number
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted, shape_text

if TYPE_CHECKING:
    from cgnsview.checks.report import Report

_MAX_FINDINGS_IN_TOOLTIP = 4


def summaries(root: Node, paths: list[str]) -> list[str]:
    top = Place(root)
    return [_summary(place) if (place := top.find(path)) else "" for path in paths]


def tooltip_text(root: Node, path: str, report: Report | None) -> str:
    place = Place(root).find(path)
    if place is None:
        return ""
    node = place.node
    lines = [path, f"{node.label}   {node.data_type} {shape_text(node.shape)}".strip(), _summary(place)]
    if spec := spec_of(place):
        lines.append(spec.explanation)
    if node.link:
        lines.append(f"A link to {node.link}")
    if report:
        findings = list(report.at(path))[:_MAX_FINDINGS_IN_TOOLTIP]
        lines += [f"{finding.severity}: {finding.message}" for finding in findings]
        badge = report.badge(path)
        counts = {"error": badge.errors, "warning": badge.warnings, "note": badge.notes}
        if totals := [counted(count, kind) for kind, count in counts.items() if count]:
            lines.append(f"In this node and below it: {', '.join(totals)}")
        else:
            lines.append("No problems found" if badge.state == "fine" else "Not checked")
    return "\n".join(filter(None, lines))


def _summary(place: Place) -> str:
    try:
        # Loading the children reveals whether there are any, and any damage. Skip a base: it may have
        # thousands.
        if place.node.label != "CGNSBase_t":
            _ = place.node.children
        number = zone_number(place) if place.node.label == "Zone_t" else None
        return place.node.error or (f"#{number}  " if number else "") + summary(place)
    except CgnsError as error:
        return error.cause
