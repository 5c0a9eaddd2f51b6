"""The parameters of operations, and the validation of arguments from Python, the command line and dialogs."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Any

from cgnsview.tree.errors import EditError

AXES = ("x", "y", "z")


class ParameterKind(Enum):
    """The comments give the type that the operation's function receives."""

    NUMBER = auto()  # float, finite
    INTEGER = auto()  # int
    VECTOR = auto()  # tuple[float, float, float]
    AXIS = auto()  # "x", "y" or "z"
    CHOICE = auto()  # str, one of `choices`
    SWITCH = auto()  # bool
    TEXT = auto()  # str
    PATTERNS = auto()  # tuple[str, ...]
    ZONES = auto()  # tuple[str, ...], for `chosen_zones`
    PAIRS = auto()  # tuple[tuple[str, str], ...]; the second of each pair is one of `choices`, if given
    FILE = auto()  # str, a file to read
    FILES = auto()  # tuple[str, ...]


@dataclass(frozen=True)
class Parameter:
    """One argument of an operation's function. Its default, if it has one, is in the function's signature.

    On the command line, the parameters without a default are the values of the operation's option. Each other
    parameter has an option of its own: `option`, or else one such as `--rotate-center`.
    """

    name: str
    kind: ParameterKind
    help: str
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    # What the dialog shows at first, for a parameter without a default.
    suggested: Any = None
    option: str = ""

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize().replace("Bc", "BC").replace(" bc", " BC")

    @property
    def allowed(self) -> tuple[str, ...]:
        return AXES if self.kind is ParameterKind.AXIS else self.choices

    def validated(self, value: Any) -> Any:
        """`value`, which may be text, as the type of this kind. Raises `EditError`."""
        convert, expected = _CONVERSIONS[self.kind]
        try:
            converted = convert(value)
        except (TypeError, ValueError, OverflowError):
            raise EditError(f"{self.name} must be {expected}, not {value!r}") from None
        # A script whose search found no zone does not mean all of them.
        if self.kind is ParameterKind.ZONES and not converted:
            raise EditError(f"{self.name} is empty; to choose all zones, leave it out")
        if self.kind is ParameterKind.PAIRS:
            return tuple((first, self._chosen(second)) for first, second in converted)
        if self.minimum is not None and converted < self.minimum:
            raise EditError(f"{self.name} must be at least {self.minimum:g}, not {converted:g}")
        if self.maximum is not None and converted > self.maximum:
            raise EditError(f"{self.name} must be at most {self.maximum:g}, not {converted:g}")
        return self._chosen(converted)

    def _chosen(self, value: Any) -> Any:
        if not self.allowed:
            return value
        for choice in self.allowed:
            if choice.lower() == value.lower():
                return choice
        raise EditError(f"{self.name} must be one of {', '.join(self.allowed)}, not {value!r}")


ZONES = Parameter(
    "zones", ParameterKind.ZONES, "change only the zones whose name or path matches", option="--zone"
)


def _number(value: Any) -> float:
    number = float(value)
    if isinstance(value, bool) or not math.isfinite(number):
        raise ValueError(value)
    return number


def _integer(value: Any) -> int:
    number = _number(value)
    if not number.is_integer():
        raise ValueError(value)
    return int(number)


def _vector(value: Any) -> tuple[float, float, float]:
    if isinstance(value, str):
        raise TypeError(value)
    x, y, z = map(_number, value)
    return x, y, z


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(value)
    return bool(value)


def _text(value: Any) -> str:
    text = os.fspath(value)
    if not isinstance(text, str):
        raise TypeError(value)
    return text


def _texts(value: Any) -> tuple[str, ...]:
    return (_text(value),) if isinstance(value, str | os.PathLike) else tuple(map(_text, value))


def _pairs(value: Mapping[str, str] | Iterable[Iterable[str]]) -> tuple[tuple[str, str], ...]:
    pairs = value.items() if isinstance(value, Mapping) else value
    return tuple((first, second) for first, second in map(_texts, pairs))


_CONVERSIONS: dict[ParameterKind, tuple[Callable[[Any], Any], str]] = {
    ParameterKind.NUMBER: (_number, "a finite number"),
    ParameterKind.INTEGER: (_integer, "a whole number"),
    ParameterKind.VECTOR: (_vector, "three finite numbers"),
    ParameterKind.AXIS: (_text, "x, y or z"),
    ParameterKind.CHOICE: (_text, "a text"),
    ParameterKind.SWITCH: (_switch, "True or False"),
    ParameterKind.TEXT: (_text, "a text"),
    ParameterKind.PATTERNS: (_texts, "a pattern or a list of patterns"),
    ParameterKind.ZONES: (_texts, "a pattern or a list of patterns"),
    ParameterKind.PAIRS: (_pairs, "a dictionary or a list of pairs of texts"),
    ParameterKind.FILE: (_text, "the path of a file"),
    ParameterKind.FILES: (_texts, "a list of paths"),
}
