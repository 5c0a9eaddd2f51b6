"""Generates the options of `transform` and `convert` from the operations, and runs the chosen steps."""

import argparse
import sys
from collections.abc import Collection, Sequence
from typing import Any

from cgnsview.cli.progress import showing_progress
from cgnsview.document import Document
from cgnsview.operations.core import Operation, OperationGroup, OperationResult, Parameter, ParameterKind
from cgnsview.operations.registry import operations_in
from cgnsview.operations.steps import OperationStep, refuse_losses, run_steps
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

# The operations whose option is not simply their name.
_OPTIONS = {"to_unstructured": "--unstructured", "set_order": "--order"}
_CELL_FORMS = {"standard": "to_standard_cells", "polyhedra": "to_polyhedra"}
_LISTS = (ParameterKind.PATTERNS, ParameterKind.PAIRS, ParameterKind.FILES)
_VALUE_NAMES = {
    ParameterKind.INTEGER: ("N",),
    ParameterKind.VECTOR: ("X", "Y", "Z"),
    ParameterKind.AXIS: ("x|y|z",),
    ParameterKind.SWITCH: (),
    ParameterKind.PATTERNS: ("PATTERN",),
    ParameterKind.PAIRS: ("PATTERN", "VALUE"),
    ParameterKind.FILE: ("FILE",),
    ParameterKind.FILES: ("FILE",),
}
_MOST_CHOICES_SHOWN = 6


def option_of(operation: Operation) -> str:
    """Such as "--merge-zones" or "--cells polyhedra"."""
    forms = {name: f"--cells {form}" for form, name in _CELL_FORMS.items()}
    return (_OPTIONS | forms).get(operation.name) or _dashed(operation.name)


def parameter_option(operation: Operation, parameter: Parameter) -> str:
    """The option for a parameter that has a default."""
    stem = option_of(operation).split()[-1].removeprefix("--")
    negation = "no_" if operation.defaults[parameter.name] is True else ""
    return parameter.option or _dashed(f"{stem}_{negation}{parameter.name}")


def _dashed(name: str) -> str:
    return "--" + name.replace("_", "-")


class _Record(argparse.Action):
    """Notes the option's operation, parameter and values, in the order of the command line."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        words = [values] if isinstance(values, str) else list(values)
        operation, parameter = self.const
        if isinstance(operation, dict):
            operation, words = operation[words[0]], []
        namespace.operations = [*(namespace.operations or ()), (operation, parameter, words)]


def add_arguments(parser: argparse.ArgumentParser, groups: Collection[OperationGroup]) -> None:
    parser.set_defaults(operations=None)
    for group in groups:
        section = parser.add_argument_group(group.heading.lower())
        operations = operations_in(group)
        forms = {form: each for form, name in _CELL_FORMS.items() for each in operations if each.name == name}
        if forms:
            text = "convert the cells to standard element types, or to polyhedra (NGON_n and NFACE_n)"
            section.add_argument("--cells", action=_Record, const=(forms, None), choices=forms, help=text)
        for operation in operations:
            if operation not in forms.values():
                summary = operation.summary.removesuffix(".")
                text = summary[:1].lower() + summary[1:]
                _add_option(section, option_of(operation), operation, None, text)
            for parameter in operation.parameters:
                if parameter.name in operation.defaults and parameter.kind is not ParameterKind.ZONES:
                    option = parameter_option(operation, parameter)
                    _add_option(section, option, operation, parameter, _help(operation, parameter))
    common = parser.add_argument_group("all operations")
    common.add_argument(
        "--zone",
        action="append",
        default=[],
        metavar="PATTERN",
        help="work only on the zones whose name or path matches, such as 'Blade*'; may be repeated",
    )
    common.add_argument(
        "--drop", action="store_true", help="leave out the data that cannot be kept, instead of stopping"
    )


def _add_option(section: Any, option: str, operation: Operation, own: Parameter | None, text: str) -> None:
    parameters = [own] if own else _values_of(operation)
    names = tuple(name for parameter in parameters for name in _value_names(parameter))
    is_list = any(parameter.kind in _LISTS for parameter in parameters)
    section.add_argument(
        option,
        action=_Record,
        const=(operation, own),
        dest="operations",
        nargs="+" if is_list else len(names),
        metavar=" ".join(names) if is_list else names or None,
        help=text.replace("%", "%%"),
    )


def _values_of(operation: Operation) -> list[Parameter]:
    return [parameter for parameter in operation.required if parameter.kind is not ParameterKind.ZONES]


def _value_names(parameter: Parameter) -> tuple[str, ...]:
    if parameter.kind is ParameterKind.CHOICE and len(parameter.choices) <= _MOST_CHOICES_SHOWN:
        return ("|".join(parameter.choices),)
    return _VALUE_NAMES.get(parameter.kind, (parameter.name.upper(),))


def _help(operation: Operation, parameter: Parameter) -> str:
    default = operation.defaults[parameter.name]
    text = f"for {option_of(operation)}: {'do not ' if default is True else ''}{parameter.help}"
    if isinstance(default, bool) or default in (None, "", ()):
        return text
    values = default if isinstance(default, tuple) else (default,)
    return f"{text} (default: {' '.join(v if isinstance(v, str) else f'{v:g}' for v in values)})"


def chosen_steps(arguments: argparse.Namespace) -> list[OperationStep]:
    """The steps in the order given. An option such as --rotate-center belongs to the --rotate before it."""
    records = arguments.operations or []
    steps = {
        position: OperationStep(operation, _arguments(operation, _values_of(operation), words))
        for position, (operation, parameter, words) in enumerate(records)
        if parameter is None
    }
    for position, (operation, parameter, words) in enumerate(records):
        if parameter is None:
            continue
        candidates = [at for at, step in steps.items() if step.operation is operation]
        if not candidates:
            raise CgnsError(f"{parameter_option(operation, parameter)} needs {option_of(operation)}")
        given = steps[max((at for at in candidates if at < position), default=candidates[0])].arguments
        for name, value in _arguments(operation, [parameter], words).items():
            given[name] = given.get(name, ()) + value if parameter.kind in _LISTS else value
    if arguments.zone and not steps:
        raise CgnsError("--zone needs an operation to apply to those zones, such as --extract")
    for operation, given in steps.values():
        if zones := operation.zones_parameter:
            given[zones.name] = arguments.zone or None
        elif arguments.zone:
            raise CgnsError(
                f"{option_of(operation)} works on the whole file, so it cannot be used with --zone"
            )
    return list(steps.values())


def _arguments(operation: Operation, parameters: Sequence[Parameter], words: list[str]) -> dict[str, Any]:
    arguments, rest = {}, words
    for parameter in parameters:
        count = len(rest) if parameter.kind in _LISTS else len(_value_names(parameter))
        own, rest = rest[:count], rest[count:]
        value: Any = own
        if parameter.kind is ParameterKind.SWITCH:
            value = not operation.defaults.get(parameter.name)
        elif parameter.kind is ParameterKind.PAIRS:
            value = [own[start : start + 2] for start in range(0, count, 2)]
        elif len(own) == 1:
            value = own[0]
        try:
            arguments[parameter.name] = parameter.validated(value)
        except CgnsError as error:
            raise CgnsError(f"{option_of(operation)}: {error.cause}") from error
    return arguments


def files_read(steps: Sequence[OperationStep]) -> list[str]:
    """The further input files that the steps name."""
    files: list[str] = []
    for operation, given in steps:
        for parameter in operation.parameters:
            if parameter.kind in (ParameterKind.FILE, ParameterKind.FILES) and given.get(parameter.name):
                value = given[parameter.name]
                files += [value] if isinstance(value, str) else value
    return files


def apply_steps(
    document: Document, steps: Sequence[OperationStep], arguments: argparse.Namespace
) -> OperationResult:
    """Apply the steps, and print the warnings. Without --drop, losses are listed and raise `LossError`."""
    with showing_progress("Editing the mesh"):
        result = run_steps(document, steps)
    if not arguments.drop:
        for loss in result.losses:
            print(printable(f"would be lost: {loss}"))
        refuse_losses(result.losses, "add --drop to accept that")
    for warning in result.warnings:
        print(printable(f"cgnsview: {arguments.file}: warning: {warning}"), file=sys.stderr)
    document.apply("Edit the mesh", lambda _: result.root)
    return result


def print_changes(result: OperationResult) -> None:
    for line in (*result.changes, *(f"dropped: {loss}" for loss in result.losses)):
        print(printable(line))


def print_result(result: OperationResult, output: str) -> None:
    print_changes(result)
    print(printable(f"Wrote {output}{'' if result.changes else ': there was nothing to change'}"))
