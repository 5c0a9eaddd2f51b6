"""Write the mesh's surface, or one node's part of it, as a .vtp file for ParaView."""

import argparse

import cgnsview
from cgnsview.cli import pictures
from cgnsview.mesh.resolve import regions_of
from cgnsview.mesh.zone import Zone, load_zone
from cgnsview.scene.shapes import lost_cells
from cgnsview.scene.skin import Skin
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pictures.add_shared_arguments(
        parser, "OUT.vtp", "write only this node's region; of an interface, its own side"
    )


def run(arguments: argparse.Namespace) -> int:
    from cgnsview.scene.export import poly_data, vtp_text

    pictures.require_suffix(arguments.output, ".vtp")
    with cgnsview.open(arguments.file) as document:
        skins, problems = _skins(Place(document.root).at(arguments.select or "/"))
        empty = (
            f"{arguments.select} has no place in the mesh"
            if arguments.select
            else "there is nothing to export"
        )
        pictures.report(arguments.file, problems, fatal="" if skins else empty)
        text = vtp_text(poly_data(skins, arguments.subdivisions, {}))
    arguments.output.write_bytes(text)
    return 0


def _skins(place: Place) -> tuple[list[tuple[Zone, Skin]], list[str]]:
    from cgnsview.scene.export import outward_skins

    skins, problems = [], []
    for region in regions_of(place):
        try:
            zone = load_zone(place.at(region.zone))
            skins += [(zone, skin) for skin in outward_skins(zone, region)]
            problems += lost_cells(zone)
        except CgnsError as error:
            problems.append(f"zone {region.zone} is left out: {error.cause}")
    return skins, problems
