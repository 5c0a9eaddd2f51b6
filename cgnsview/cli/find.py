"""Find the cell that holds a point or, if the point is outside the mesh, the nearest cell."""

import argparse
import json
import sys

import numpy as np

import cgnsview
from cgnsview.cli.progress import showing_progress
from cgnsview.mesh.finding.nearest_cell import nearest_cell
from cgnsview.mesh.zones.loading import StructuredZone
from cgnsview.sids.zone_numbers import zone_number
from cgnsview.tree.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("x", metavar="X", type=_coordinate, help="the point, in the units of the file")
    parser.add_argument("y", metavar="Y", type=_coordinate)
    parser.add_argument("z", metavar="Z", type=_coordinate, nargs="?", default=0.0, help="0 if omitted")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    with cgnsview.open(arguments.file) as document:
        with showing_progress("Searching"):
            found = nearest_cell(document.root, np.array([arguments.x, arguments.y, arguments.z]))
        zone, number = found.zone, zone_number(found.zone.place)
        if isinstance(zone, StructuredZone):
            element, index = None, list(zone.cell_index(found.cell))
        else:
            element, index = int(zone.numbers_of(np.array([found.cell]))[0]), None
        cell = zone.describe_cell(found.cell) if index else f"element {element}"
    for problem in found.problems:
        print(printable(f"cgnsview: {arguments.file}: {problem}"), file=sys.stderr)
    if arguments.json:
        result = {"zone": printable(zone.path), "element": element, "index": index}
        print(json.dumps(result | {"distance": found.distance}, indent=2))
        return 0
    where = f"outside the mesh, {found.distance:.8g} from" if found.distance else "in"
    print(printable(f"The point is {where} {cell} of {zone.path} (zone {number})."))
    for path in found.also_in:
        print(printable(f"It is also in {path}."))
    return 0


def _coordinate(text: str) -> float:
    """Also takes what remains of a pasted point, such as "(0.25," or Fortran's 1.5D-03."""
    try:
        value = float(text.strip("()[],; ").lower().replace("d", "e").replace("\u2212", "-"))
    except ValueError:
        value = np.nan
    if not abs(value) < 1e150:
        raise argparse.ArgumentTypeError(f"'{text}' is not a coordinate")
    return value
