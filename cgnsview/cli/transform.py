"""Scale, move, copy, coarsen or extrude a mesh, and write the result. The steps apply in the order given.

Exit status: 0 if the file was written, 2 if a step is impossible or would lose data.
"""

import argparse

import cgnsview
from cgnsview.cli import operation_options
from cgnsview.cli.saving import add_force_argument, save_output
from cgnsview.operations.core import OperationGroup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="IN")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="the file to write; it may be IN itself"
    )
    add_force_argument(parser)
    operation_options.add_arguments(parser, [OperationGroup.TRANSFORM])


def run(arguments: argparse.Namespace) -> int:
    if not arguments.operations:
        raise cgnsview.CgnsError("name at least one step, such as --scale 0.001")
    steps = operation_options.chosen_steps(arguments)
    with cgnsview.open(arguments.file) as document:
        result = operation_options.apply_steps(document, steps, arguments)
        save_output(document, arguments.output, arguments)
    operation_options.print_result(result, arguments.output)
    return 0
