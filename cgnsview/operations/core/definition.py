"""The `@operation` decorator, and the definition that it registers."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, TypeVar

from cgnsview.operations.core.parameters import Parameter, ParameterKind
from cgnsview.operations.core.result import OperationResult
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node

Function = TypeVar("Function", bound=Callable[..., OperationResult])


class OperationGroup(Enum):
    """The part of the Mesh menu that lists an operation. It also decides which command runs it."""

    TRANSFORM = auto()  # Another mesh: options of `transform`.
    ZONES = auto()  # The same mesh in another form: options of `convert`, like the next two.
    CELLS = auto()
    BOUNDARIES = auto()

    @property
    def heading(self) -> str:
        headings = {"ZONES": "Zones and files", "CELLS": "Sections and cell types"}
        return headings.get(self.name, self.name.capitalize())


@dataclass(frozen=True)
class Operation:
    function: Callable[..., OperationResult]
    title: str
    group: OperationGroup
    parameters: tuple[Parameter, ...]
    # Whether the result is a file of its own, which the window saves beside the open one.
    makes_file: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        """The function's docstring, with each paragraph on one line."""
        paragraphs = (inspect.getdoc(self.function) or "").split("\n\n")
        return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    @property
    def summary(self) -> str:
        return self.description.partition("\n")[0]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        declared = inspect.signature(self.function).parameters.values()
        return {each.name: each.default for each in declared if each.default is not each.empty}

    @property
    def required(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.name not in self.defaults]

    @property
    def zones_parameter(self) -> Parameter | None:
        return next((each for each in self.parameters if each.kind is ParameterKind.ZONES), None)

    def validated(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """`arguments` as the function takes them. None stands for the default. Raises `EditError`."""
        parameters = {parameter.name: parameter for parameter in self.parameters}
        given = {name: value for name, value in arguments.items() if value is not None}
        if unknown := [name for name in arguments if name not in parameters]:
            known = ", ".join(parameters) or "none"
            raise EditError(f"{self.name} has no parameter '{unknown[0]}'; its parameters are: {known}")
        if missing := [parameter.name for parameter in self.required if parameter.name not in given]:
            raise EditError(f"{self.name} needs a value for {' and '.join(missing)}")
        return {name: parameters[name].validated(value) for name, value in given.items()}

    def run(self, root: Node, /, **arguments: Any) -> OperationResult:
        return self.function(root, **self.validated(arguments))


# Filled as the modules are imported; `operations.registry` imports them all.
DEFINED: dict[str, Operation] = {}


def operation(
    title: str, group: OperationGroup, *parameters: Parameter, makes_file: bool = False
) -> Callable[[Function], Function]:
    """Register a function `f(root, ...)` under its own name. Its docstring is the help that users see."""

    def register(function: Function) -> Function:
        declared = list(inspect.signature(function).parameters)[1:]
        if sorted(declared) != sorted(parameter.name for parameter in parameters):
            raise TypeError(f"{function.__name__} takes {declared}, so it needs a Parameter for each")
        DEFINED[function.__name__] = Operation(function, title, group, parameters, makes_file)
        return function

    return register
