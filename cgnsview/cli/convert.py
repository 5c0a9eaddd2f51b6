"""Write the same mesh to another file, in another form if you ask for one.

The file format is kept unless --hdf5 or --adf is given. The order of the options does not matter.
With --for, the exit status is 1 if the file was written but still has errors.
"""

import argparse
import sys

import cgnsview
from cgnsview.cli import operation_options, reader_options
from cgnsview.cli.progress import showing_progress
from cgnsview.cli.saving import add_force_argument, save_output
from cgnsview.operations.core import OperationGroup
from cgnsview.operations.steps import in_conversion_order
from cgnsview.storage import damage, links, saving
from cgnsview.storage.paths import absolute
from cgnsview.tree.errors import LinkedNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="IN")
    parser.add_argument("target", metavar="OUT", nargs="?")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write; unlike OUT alone, this may be IN itself"
    )
    reader_options.add_reader_argument(parser, "make the changes that this program needs")
    container = parser.add_mutually_exclusive_group()
    for name in saving.CONTAINERS:
        container.add_argument(
            f"--{name}", dest="container", action="store_const", const=name, help=f"write {name.upper()}"
        )
    parser.add_argument(
        "-l", "--inline-links", action="store_true", help="replace each link with a copy of its target"
    )
    parser.add_argument(
        "--layout", type=int, choices=(3, 4), help="write MIXED, NGON_n and NFACE_n as CGNS 3.x or 4.x does"
    )
    parser.add_argument("--indices", type=int, choices=(32, 64), help="write indices with this many bits")
    parser.add_argument("--skip-damaged", action="store_true", help="omit the nodes that cannot be read")
    add_force_argument(parser)
    groups = [OperationGroup.ZONES, OperationGroup.CELLS, OperationGroup.BOUNDARIES]
    operation_options.add_arguments(parser, groups)


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.target) == bool(arguments.output):
        raise cgnsview.CgnsError("name one file to write: convert IN OUT")
    steps = in_conversion_order(operation_options.chosen_steps(arguments))
    output = arguments.target or arguments.output
    profile = reader_options.chosen_profile(arguments)
    with cgnsview.open(arguments.file) as document:
        assert document.path
        inputs = [document.path, *map(absolute, operation_options.files_read(steps))]
        if arguments.target and any(saving.is_same_file(file, absolute(output)) for file in inputs):
            raise cgnsview.CgnsError("OUT is the input file; to overwrite the input file, use -o OUT")
        with showing_progress("Reading"):
            skipped = damage.damage_by_path(document.root) if arguments.skip_damaged else {}
        notes = [f"left out at {path}: {cause}" for path, cause in skipped.items()]
        try:
            with showing_progress("Reading"):
                document.apply("Prepare", lambda root: _prepared(root, arguments))
            result = operation_options.apply_steps(document, steps, arguments)
            with showing_progress("Converting"):
                document.apply("Convert", lambda root: _converted(root, arguments))
            plan = None
            if profile:
                operation_options.print_changes(result)
                plan = reader_options.apply_plan(document, profile, output, arguments)
            container = plan.container if plan else arguments.container or document.container
            with showing_progress("Reading"):
                notes += saving.conversion_losses(document.root, container)
            save_output(document, output, arguments, container)
        except saving.DamagedNodeError as error:
            error.file, error.cause = arguments.file, f"{error.cause}; --skip-damaged writes the rest"
            raise
        except LinkedNodeError as error:
            error.cause = "this node must be converted, but is stored in a linked file; add --inline-links"
            raise
    for note in notes:
        print(printable(f"cgnsview: {arguments.file}: warning: {note}"), file=sys.stderr)
    if plan:
        reader_options.print_outcome(plan, output)
        return 1 if plan.errors else 0
    if steps:
        operation_options.print_result(result, output)
    return 0


def _prepared(root: Node, arguments: argparse.Namespace) -> Node:
    if arguments.inline_links:
        root = links.inline(root, "/")
    if arguments.skip_damaged:
        root = damage.without_damage(root)
    return root


def _converted(root: Node, arguments: argparse.Namespace) -> Node:
    if arguments.layout or arguments.indices:
        from cgnsview.mesh.edits import layout_conversion

        if arguments.layout:
            root = layout_conversion.convert_layout(root, arguments.layout)
        if arguments.indices:
            root = layout_conversion.convert_indices(root, f"I{arguments.indices // 8}")
    return root
