"""Count and measure each zone: its vertices, cells, elements by type, boundary faces, and volume or area."""

import argparse
import json
import sys
from collections import Counter
from typing import Any

import cgnsview
from cgnsview.mesh.faults import MeshError
from cgnsview.mesh.measure import measure
from cgnsview.mesh.zone import StructuredZone, UnstructuredZone, Zone, hidden_zones, load_zone, zones
from cgnsview.tree.errors import ReadError
from cgnsview.tree.place import Place
from cgnsview.tree.text import printable, sizes

_KEYS = ("type", "dimension", "size", "vertices", "cells", "elements", "boundary_faces", "measure")
_SIDES = {1: "end points", 2: "boundary edges", 3: "boundary faces"}
_MEASURES = {1: "length", 2: "area", 3: "volume"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with null for what cannot be computed"
    )


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as document:
        facts = [zone_facts(place) for place in zones(document.root)]
        for cause in hidden_zones(document.root):
            print(printable(f"cgnsview: {arguments.file}: {cause}"), file=sys.stderr)
    if arguments.json:
        print(json.dumps({"zones": facts}, indent=2))
    else:
        print(
            "\n\n".join("\n".join(map(printable, _lines(zone))) for zone in facts) or "The file has no zones."
        )
    return 0


def zone_facts(place: Place) -> dict[str, Any]:
    """One zone's entry in the JSON. `problems` says why anything is null."""
    facts: dict[str, Any] = {"path": printable(place.path), **dict.fromkeys(_KEYS), "problems": []}
    try:
        zone = load_zone(place)
        _count(zone, facts)
        if zone.complete and zone.cell_count:
            facts["boundary_faces"] = len(zone.boundary())
            facts["measure"] = measure(zone)
            if facts["measure"] is None:
                facts["problems"].append("some coordinates are not finite, or are too large to measure")
    except (MeshError, ReadError) as error:
        facts["problems"].append(error.cause)
    facts["problems"] = [printable(problem) for problem in facts["problems"]]
    return facts


def _count(zone: Zone, facts: dict[str, Any]) -> None:
    facts["type"] = "Structured" if zone.structured else "Unstructured"
    facts.update(
        vertices=zone.vertex_count, cells=zone.cell_count, dimension=zone.cell_dimension, elements={}
    )
    facts["problems"] += [fault.message for fault in zone.faults if fault.lost]
    if isinstance(zone, StructuredZone):
        facts["size"] = list(zone.shape)
    if isinstance(zone, UnstructuredZone):
        if zone.has_points:
            facts["vertices"] = zone.coordinates.core_shape[0]
        facts["elements"] = dict(sum((Counter(section.counts()) for section in zone.sections), Counter()))
        for section in zone.sections:
            facts["problems"] += [
                f"{section.name}: {fault.message}" for fault in section.faults if fault.lost
            ]
        if not zone.sections:
            facts["problems"].append("the zone has no elements")


def _lines(facts: dict[str, Any]) -> list[str]:
    dimension = facts["dimension"]
    kind = [
        facts["type"],
        dimension and f"{dimension}-D",
        facts["size"] and sizes(facts["size"]),
    ]
    elements = ", ".join(f"{name} × {count:,}" for name, count in (facts["elements"] or {}).items())
    rows = [
        ("type", ", ".join(filter(None, kind))),
        ("vertices", _number(facts["vertices"])),
        ("cells", _number(facts["cells"])),
        ("elements", elements),
        (_SIDES.get(dimension, "boundary faces"), _number(facts["boundary_faces"])),
        (_MEASURES.get(dimension, "measure"), _number(facts["measure"])),
        *(("problem", problem) for problem in facts["problems"]),
    ]
    return [facts["path"], *(f"  {name:16}{value}" for name, value in rows if value)]


def _number(value: float | None) -> str:
    return "unknown" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:.8g}"
