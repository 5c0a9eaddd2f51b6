"""The `--field`, `--step` and `--convert` options, which `render` and `export` share."""

import argparse
from dataclasses import dataclass

from cgnsview.mesh.solutions.fields import field_named
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.solutions.steps import Timeline, timeline_of
from cgnsview.scene.compose.fields import ShownField, show_field
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


@dataclass(frozen=True)
class FieldOptions:
    """The parsed options. `step` is 0-based, and `select` is an absolute node path."""

    step: int | None
    shown: ShownField | None
    select: str | None


def add_arguments(parser: argparse.ArgumentParser, field: str) -> None:
    parser.add_argument("--field", metavar="NAME", help=f"{field}: a name, or the end of an array's path")
    parser.add_argument("--step", metavar="N", type=int, help="the time step, counted from 1")
    parser.add_argument("--convert", action="store_true", help="apply the field's DataConversion")


def read_options(root: Node, arguments: argparse.Namespace) -> FieldOptions:
    """Parse the options. If the field or step is missing, the `CgnsError` lists those that the file has."""
    timeline = timeline_of(root)
    select = Place(root).at(arguments.select).path if arguments.select else None
    step = None if arguments.step is None else _step(timeline, arguments.step)
    shown = None
    if arguments.field is not None:
        field, steps = field_named(at_step(root, None), arguments.field, select or "/")
        if step is None and timeline.count:
            step = steps[0] if steps else 0
        shown = show_field(at_step(root, step), field, step, arguments.convert)
    if select and Place(at_step(root, step)).find(select) is None:
        raise CgnsError(f"the node is not part of step {(step or 0) + 1:,}", path=select)
    return FieldOptions(step, shown, select)


def missing_field_message(shown: ShownField) -> str:
    when = "" if shown.step is None else f" at step {shown.step + 1:,}"
    return f"{shown.field.name} cannot be shown{when}"


def _step(timeline: Timeline, number: int) -> int | None:
    if 1 <= number <= timeline.count:
        return number - 1
    if number == 1:
        return None  # A steady file is its own first step.
    if not timeline.count:
        raise CgnsError(f"there is no step {number}; the file records no steps")
    ends = dict.fromkeys((0, timeline.count - 1))
    known = " to ".join(f"{end + 1} ({timeline.describe(end)})".removesuffix(" ()") for end in ends)
    raise CgnsError(f"there is no step {number}; the file has step{'s' if len(ends) > 1 else ''} {known}")
