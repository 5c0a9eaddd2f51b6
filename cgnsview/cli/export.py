"""Write the mesh for ParaView: its surface as a .vtp file, or its cells as a .vtu or .vtm file."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import cgnsview
from cgnsview.cli import field_options, output_options
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import cell_mask
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.solutions.field_values import FieldValues
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.zones.loading import StructuredZone, Zone, hidden_zones, load_zone
from cgnsview.scene.compose.fields import ShownField
from cgnsview.scene.export.surface import Fields, field_skins, outward_skins, poly_data, reaches, vtp_text
from cgnsview.scene.export.volume import Volume, unstructured_grid, vtu_text
from cgnsview.scene.geometry.zone_geometry import lost_cells
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place, split
from cgnsview.tree.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select = "write only the region of this node (for an interface, without the donor side)"
    output_options.add_shared_arguments(parser, "OUT.vtp|.vtu|.vtm", select)
    field_options.add_arguments(parser, "write this field too")


def run(arguments: argparse.Namespace) -> int:
    output_options.require_suffix(arguments.output, ".vtp", ".vtu", ".vtm")
    with cgnsview.open(arguments.file) as document:
        options, problems = field_options.read_options(document.root, arguments), hidden_zones(document.root)
        parts = _regions_by_zone(
            Place(at_step(document.root, options.step)).at(options.select or "/"), problems
        )
        fields = _fields(arguments.file, parts, options.shown, problems) if options.shown and parts else {}
        write = _surface if arguments.output.suffix.lower() == ".vtp" else _volume
        files = write(arguments, parts, fields, problems)
    # No file is written until the contents of all files are ready.
    for path, text in files.items():
        if path != arguments.output:
            path.parent.mkdir(exist_ok=True)
        path.write_bytes(text)
    return 0


def _regions_by_zone(place: Place, problems: list[str]) -> dict[Zone, list[Region]]:
    parts: dict[Zone, list[Region]] = {}
    grid = place.enclosing("GridCoordinates_t")
    for region in regions_of(place):
        try:
            zone = load_zone(place.at(region.zone), grid.node.name if grid else None)
            zone.require_points()
            problems += lost_cells(zone)
            parts.setdefault(zone, []).append(region)
        except CgnsError as error:
            problems.append(f"zone {region.zone} is left out: {error.cause}")
    return parts


def _fields(file: str, zones: Iterable[Zone], shown: ShownField, problems: list[str]) -> Fields:
    found: dict[str, list[FieldValues]] = {}
    errors = []
    for zone in zones:
        try:
            found[zone.path] = shown.placed(zone.place)
        except CgnsError as error:
            errors.append(f"zone {zone.place.node.name} has no values: {error.cause}")
    if not any(found.values()):
        output_options.report(
            file,
            errors or ["no exported zone has this field"],
            fatal=field_options.missing_field_message(shown),
        )
    problems += errors
    return {shown.field.name: found}


def _surface(
    arguments: argparse.Namespace, parts: dict[Zone, list[Region]], fields: Fields, problems: list[str]
) -> dict[Path, bytes]:
    skins = []
    for zone, regions in parts.items():
        try:
            skins += [(zone, skin) for region in regions for skin in outward_skins(zone, region)]
        except CgnsError as error:
            problems.append(f"zone {zone.path} is left out: {error.cause}")
    for name, found in fields.items():
        if skins and not reaches(found, skins):
            if arguments.select:
                raise CgnsError(f"{name} has no values on the selected region", path=arguments.select)
            problems.append(f"{name} has no values on the boundary, so its own region is written instead")
            skins = [(zone, skin) for zone in parts for skin in field_skins(zone, found.get(zone.path, ()))]
    _report(arguments, problems, "has no region in the mesh", not skins)
    return {arguments.output: vtp_text(poly_data(skins, arguments.subdivisions, fields))}


def _volume(
    arguments: argparse.Namespace, parts: dict[Zone, list[Region]], fields: Fields, problems: list[str]
) -> dict[Path, bytes]:
    volumes = []
    for zone, regions in parts.items():
        if masks := [cell_mask(zone, region) for region in regions if region.location is Location.CELL]:
            mask = np.logical_or.reduce(masks)
            # Ghost cells overlap the neighbouring zone, so they would count twice in any integral.
            if isinstance(zone, StructuredZone) and zone.ghosts:
                mask &= zone.ghosts.real_mask()
            volumes.append(Volume(zone, np.flatnonzero(mask), arguments.subdivisions))
    volumes = [volume for volume in volumes if volume.parts]
    _report(arguments, problems, "has no cells; write faces to a .vtp file", not volumes)
    output: Path = arguments.output
    if output.suffix.lower() == ".vtu":
        return {output: vtu_text(unstructured_grid(volumes, fields))}
    index = ElementTree.Element("VTKFile", type="vtkMultiBlockDataSet", version="1.0")
    top, files = ElementTree.SubElement(index, "vtkMultiBlockDataSet"), {}
    bases: dict[str, ElementTree.Element] = {}
    for number, volume in enumerate(volumes):
        base, name = map(printable, split(volume.zone.path))
        if base not in bases:
            bases[base] = ElementTree.SubElement(top, "Block", index=str(len(bases)), name=base)
        # Files are numbered, because a zone's name may not be a valid file name.
        file = f"{output.stem}/{output.stem}_{number}.vtu"
        ElementTree.SubElement(bases[base], "DataSet", index=str(len(bases[base])), name=name, file=file)
        files[output.parent / file] = vtu_text(unstructured_grid([volume], fields))
    return files | {output: ElementTree.tostring(index, "utf-8", xml_declaration=True)}


def _report(arguments: argparse.Namespace, problems: list[str], empty_reason: str, empty: bool) -> None:
    fatal = f"{arguments.select} {empty_reason}" if arguments.select else "there is nothing to export"
    output_options.report(arguments.file, problems, fatal=fatal if empty else "")
