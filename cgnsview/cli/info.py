"""Count and measure each zone: its cells, elements, boundary faces, volume, extents and first cell height."""

import argparse
import json
import sys
from collections import Counter
from typing import Any

import cgnsview
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.quality.walls import value_range, walls_of
from cgnsview.mesh.zones.bounds import zone_bounds
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, hidden_zones, load_zone, zones
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids.zone_numbers import zone_number
from cgnsview.tree.errors import ReadError
from cgnsview.tree.place import Place
from cgnsview.tree.text import printable, sizes

_KEYS = (
    *("number", "type", "dimension", "size", "vertices", "cells", "elements", "boundary_faces", "measure"),
    *("bounds", "wall_spacing"),
)
_SIDES = {1: "end points", 2: "boundary edges", 3: "boundary faces"}
_MEASURES = {1: "length", 2: "area", 3: "volume"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with null for what cannot be computed"
    )


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as document:
        info = [zone_info(place) for place in zones(document.root)]
        for cause in hidden_zones(document.root):
            print(printable(f"cgnsview: {arguments.file}: {cause}"), file=sys.stderr)
    if arguments.json:
        print(json.dumps({"zones": info}, indent=2))
    else:
        print(
            "\n\n".join("\n".join(map(printable, _lines(zone))) for zone in info) or "The file has no zones."
        )
    return 0


def zone_info(place: Place) -> dict[str, Any]:
    """One zone's entry in the JSON. `problems` says why anything is null."""
    info: dict[str, Any] = {"path": printable(place.path), **dict.fromkeys(_KEYS), "problems": []}
    info["number"] = zone_number(place)
    try:
        zone = load_zone(place)
        _count(zone, info)
        if zone.has_points and (bounds := zone_bounds(zone)) is not None:
            info["bounds"] = bounds.tolist()
        if zone.complete and zone.cell_count:
            info["boundary_faces"] = len(zone.boundary())
            info["measure"] = measure(zone)
            if info["measure"] is None:
                info["problems"].append("some coordinates are not finite, or are too large to measure")
            if heights := value_range(walls_of(zone).heights):
                info["wall_spacing"] = list(heights)
    except (MeshError, ReadError) as error:
        info["problems"].append(error.cause)
    info["problems"] = [printable(problem) for problem in info["problems"]]
    return info


def _count(zone: Zone, info: dict[str, Any]) -> None:
    info["type"] = "Structured" if zone.structured else "Unstructured"
    info.update(vertices=zone.vertex_count, cells=zone.cell_count, dimension=zone.cell_dimension, elements={})
    info["problems"] += [issue.message for issue in zone.issues if issue.lost]
    if isinstance(zone, StructuredZone):
        info["size"] = list(zone.shape)
    if isinstance(zone, UnstructuredZone):
        if zone.has_points:
            info["vertices"] = zone.coordinates.core_shape[0]
        info["elements"] = dict(sum((Counter(section.counts()) for section in zone.sections), Counter()))
        for section in zone.sections:
            info["problems"] += [f"{section.name}: {issue.message}" for issue in section.issues if issue.lost]
        if not zone.sections:
            info["problems"].append("the zone has no elements")


def _lines(info: dict[str, Any]) -> list[str]:
    dimension = info["dimension"]
    kind = [
        info["type"],
        dimension and f"{dimension}-D",
        info["size"] and sizes(info["size"]),
    ]
    elements = ", ".join(f"{name} × {count:,}" for name, count in (info["elements"] or {}).items())
    extents = zip("xyz", *info["bounds"], strict=True) if info["bounds"] else ()
    rows = [
        ("zone number", _number(info["number"])),
        ("type", ", ".join(filter(None, kind))),
        ("vertices", _number(info["vertices"])),
        ("cells", _number(info["cells"])),
        ("elements", elements),
        (_SIDES.get(dimension, "boundary faces"), _number(info["boundary_faces"])),
        (_MEASURES.get(dimension, "measure"), _number(info["measure"])),
        *((f"{axis} extent", f"{low:.8g} to {high:.8g}") for axis, low, high in extents),
        ("wall spacing", " to ".join(f"{height:.4g}" for height in info["wall_spacing"] or ())),
        *(("problem", problem) for problem in info["problems"]),
    ]
    return [info["path"], *(f"  {name:16}{value}" for name, value in rows if value)]


def _number(value: float | None) -> str:
    if value is None:
        return "unknown"
    return f"{value:,}" if isinstance(value, int) else f"{value:.8g}"
