"""Count and measure each zone: its cells, elements, boundary faces, volume, extents and first cell height."""

import argparse
import json
import sys
from typing import Any

import cgnsview
from cgnsview.cli.progress import showing_progress
from cgnsview.mesh.quality.zone_info import zone_info
from cgnsview.mesh.zones.loading import hidden_zones, zones
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted, printable, sizes

_SIDES = {1: "end points", 2: "boundary edges", 3: "boundary faces"}
_MEASURES = {1: "length", 2: "area", 3: "volume"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with null for what cannot be computed"
    )


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as document:
        with showing_progress("Measuring"):
            info = [zone_info(place) for place in steps(zones(document.root))]
        for cause in hidden_zones(document.root):
            print(printable(f"cgnsview: {arguments.file}: {cause}"), file=sys.stderr)
    if arguments.json:
        print(json.dumps({"zones": info}, indent=2))
    else:
        print(
            "\n\n".join("\n".join(map(printable, _lines(zone))) for zone in info) or "The file has no zones."
        )
    return 0


def _lines(info: dict[str, Any]) -> list[str]:
    dimension = info["dimension"]
    kind = [
        info["type"],
        dimension and f"{dimension}-D",
        info["size"] and sizes(info["size"]),
    ]
    elements = ", ".join(f"{name} × {count:,}" for name, count in (info["elements"] or {}).items())
    extents = zip("xyz", *info["bounds"], strict=True) if info["bounds"] else ()
    ghosts = f", including {counted(info['ghost_cells'], 'ghost cell')}" if info["ghost_cells"] else ""
    rows = [
        ("zone number", _number(info["number"])),
        ("type", ", ".join(filter(None, kind))),
        ("vertices", _number(info["vertices"])),
        ("cells", _number(info["cells"]) + ghosts),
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
