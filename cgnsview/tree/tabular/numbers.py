"""Formats and parses single numbers without losing precision."""

import math
import re
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.text import printable

# Fortran writes D or Q for E, and leaves the letter out of an exponent of three digits.
_REAL = re.compile(
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+))?|([+-]?\d*\.\d+)([+-]\d{3})", re.I | re.A
)
_SPECIAL = re.compile(r"[+-]?(?:nan|inf|infinity)", re.I | re.A)
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{INFINITY}": "inf"})
_LONGEST = 400


def format_number(value: np.generic) -> str:
    """The shortest text that reads back as exactly this value of this data type."""
    text = str(value)
    # Without the brackets, a spreadsheet takes -1+2j for a formula.
    return f"({text})" if value.dtype.kind == "c" and not text.startswith("(") else text


def quoted(text: str) -> str:
    """`text` in quotes for a message, shortened and without control characters."""
    return f"'{printable(text if len(text) <= 40 else text[:39] + '…')}'"


def parse_number(text: str, data_type: str) -> Any:
    """The numpy scalar for `text`, which uses a decimal point. Raises `EditError` if it does not fit."""
    dtype, text = DTYPES[data_type], text.strip().translate(_SIGNS)
    if not text:
        raise EditError("A number is needed here")
    if dtype.kind == "c":
        return _complex(text, data_type)
    return _real(text, data_type) if dtype.kind == "f" else dtype.type(_integer(text, data_type))


def parse_typed(text: str, data_type: str) -> Any:
    """As `parse_number`, but a comma that cannot be a thousands separator is a decimal comma."""
    if re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", text):
        whole, real = text.strip().replace(",", ""), text.strip().replace(",", ".")
        raise EditError(f"{quoted(text)} could be {whole} or {real}: type one of these")
    return parse_number(
        text.replace(",", ".") if text.count(",") == 1 and "." not in text else text, data_type
    )


def _exact(text: str) -> Decimal:
    if _SPECIAL.fullmatch(text):
        return Decimal(text)
    match = _REAL.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        raise EditError(f"{quoted(text)} is not a number")
    try:
        return Decimal(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
    except InvalidOperation as error:
        raise EditError(f"The exponent of {quoted(text)} is out of range") from error


def _integer(text: str, data_type: str) -> int:
    number, limits = _exact(text), np.iinfo(DTYPES[data_type])
    if number.is_finite() and not limits.min <= number <= limits.max:
        raise EditError(f"{quoted(text)} does not fit in {data_type} ({limits.min:,} to {limits.max:,})")
    if not number.is_finite() or number != number.to_integral_value():
        raise EditError(f"{quoted(text)} is not a whole number, as {data_type} needs")
    return int(number)


def _real(text: str, data_type: str) -> np.floating:
    number = _exact(text)
    with np.errstate(over="ignore", under="ignore"):
        value = np.finfo(DTYPES[data_type]).dtype.type(float(number))
    if math.isinf(value) and number.is_finite():
        raise EditError(f"{quoted(text)} is too large for {data_type}")
    if value == 0 and not number.is_zero():
        raise EditError(f"{quoted(text)} is too small for {data_type}, and would become 0")
    return value


def _complex(text: str, data_type: str) -> Any:
    real, imaginary = text.removeprefix("(").removesuffix(")").replace(" ", ""), "0"
    if real[-1:] in ("i", "j"):
        *rest, imaginary = re.split(r"(?<=[^eEdD])(?=[+-])", real[:-1])
        real = "".join(rest) or "0"
    return DTYPES[data_type].type(complex(_real(real, data_type), _real(imaginary, data_type)))
