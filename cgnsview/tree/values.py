"""Converts between Python values and a node's data, and refuses values that a file cannot store."""

import math
from typing import Any

import numpy as np

from cgnsview.tree.arrays import DATA_TYPES, DTYPES, Array, MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.text import NAME_LENGTH, decode, encode

MAX_DIMENSIONS = 12


def to_array(value: Any, data_type: str | None = None, width: int = NAME_LENGTH) -> Array | None:
    """Data for a copy of `value`: None, text, a table of names `width` wide, numbers or an `Array`.

    Without `data_type`, numpy arrays keep their type, and Python integers become I4 where they fit.
    """
    if value is None or isinstance(value, Array):
        return value
    if isinstance(value, str | bytes):
        raw = encode(value) if isinstance(value, str) else value
        # The CGNS library refuses a whole file in which a text has no characters.
        return MemoryArray(np.frombuffer(raw or b" ", "S1"))
    # Test the attribute first, since importing numpy.ma is slow.
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise EditError("A file cannot hold a mask; give the masked entries a value with filled()")
    try:
        values = np.array(value, order="F", ndmin=1)
    except ValueError as error:
        raise EditError("The rows of an array must all have the same length") from error
    if values.ndim > MAX_DIMENSIONS:
        raise EditError(f"An array has at most {MAX_DIMENSIONS} dimensions; this one has {values.ndim}")
    if values.dtype == DTYPES["C1"]:
        return MemoryArray(values)
    if values.dtype.kind in "US":
        return MemoryArray(_name_table(values, width))
    if values.dtype.kind not in "biufc":
        raise EditError("The value is neither text nor numbers that fit in 64 bits")
    typed = hasattr(value, "dtype")
    data_type = data_type or _natural_type(values, typed)
    if not typed and values.dtype.kind == "f" and DTYPES[data_type].kind in "iu":
        return MemoryArray(_exact_integers(value, values, data_type))
    return MemoryArray(cast(values, data_type))


def shaped_like(old: Array | None, value: Any) -> Any:
    """`value`, given the dimensions of `old` if it is a flat list that can only mean those.

    The CGNS library refuses a whole file in which, say, a PointList has one dimension and not two.
    """
    if old is None or len(old.shape) < 2:
        return value
    is_table = old.data_type == "C1"
    if is_table and isinstance(value, str):
        value = [value]
    shape = old.shape[1:] if is_table else old.shape
    if isinstance(value, np.ndarray):
        entries = value
    elif isinstance(value, list | tuple | range) and all(map(np.isscalar, value)):
        entries = np.array(value, object)
    else:
        return value
    is_row = len(shape) == 2 and shape[0] == 1
    if entries.ndim != 1 or not (is_row or entries.size == math.prod(shape)):
        return value
    entries = entries.reshape((1, entries.size) if is_row else shape, order="F")
    return entries if isinstance(value, np.ndarray) else entries.tolist()


def from_array(data: Array | None) -> Any:
    """None, a str, an array of str for a table of names, or a read-only array of numbers."""
    if data is None:
        return None
    values = data.read()
    if data.data_type != "C1":
        if not data.in_memory:
            values.flags.writeable = False  # A write would look like an edit, but change nothing.
        return values
    if values.ndim == 1:
        return decode(values.tobytes()).rstrip(" ")
    raw, width = values.tobytes(order="F"), max(values.shape[0], 1)
    names = [decode(raw[start : start + width]).strip() for start in range(0, len(raw), width)]
    return np.array(names, str).reshape(values.shape[1:] if names else (0,), order="F")


def cast(values: np.ndarray, data_type: str) -> np.ndarray:
    """`values` as `data_type`. Reals may round to a shorter real; any other loss raises `EditError`."""
    dtype = DTYPES[data_type]
    if values.dtype == dtype:
        return values
    if dtype.kind == "S" or values.dtype.kind == "S":
        if values.dtype.kind == "S":
            return cast(values.view("u1"), data_type)
        return cast(values, "B1").view(dtype)
    if values.dtype.kind == "c" and dtype.kind != "c":
        _refuse(values, values.imag != 0, f"is complex, and {data_type} is not")
        values = values.real
    if dtype.kind in "iu" and values.dtype.kind != "b":
        if values.dtype.kind == "f":
            _refuse(values, values != np.rint(values), f"is not a whole number, as {data_type} needs")
        _refuse_outside(values, data_type)
    with np.errstate(over="ignore"):
        result = values.astype(dtype)
    if dtype.kind in "fc":
        _refuse(values, np.isinf(result) & ~np.isinf(values), f"is too large for {data_type}")
    return result


class ConvertedArray(Array):
    """Converts as it is read, so that changing the type of a huge array takes no memory."""

    __slots__ = ("base",)

    def __init__(self, base: Array, data_type: str) -> None:
        super().__init__(data_type, base.shape)
        self.base = base

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        return cast(self.base.read_flat(start, stop), self.data_type)

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        return cast(self.base.read_slab(slices), self.data_type)


def _refuse(values: np.ndarray, wrong: np.ndarray, reason: str) -> None:
    if wrong.any():
        raise EditError(f"{values[wrong].flat[0]} {reason}")


def _refuse_outside(values: np.ndarray, data_type: str) -> None:
    limits = np.iinfo(DTYPES[data_type])
    # The largest integer rounds up as a real, so test against the power of two above it.
    outside = (values < limits.min) | (values >= limits.max + 1)
    _refuse(values, outside, f"does not fit in {data_type} ({limits.min:,} to {limits.max:,})")


def _exact_integers(value: Any, reals: np.ndarray, data_type: str) -> np.ndarray:
    """numpy reads a list that mixes kinds of number as `reals`, which rounds its integers above 2**53."""
    large = np.isfinite(reals) & (abs(reals) >= 2**53)
    result = cast(np.where(large, 0, reals), data_type)
    if large.any():
        exact = np.array([int(each) for each in np.array(value, object, ndmin=1)[large]], object)
        _refuse_outside(exact, data_type)
        result[large] = exact
    return result


def _natural_type(values: np.ndarray, typed: bool) -> str:
    native = values.dtype.newbyteorder("=")
    if typed and native in DATA_TYPES:
        return DATA_TYPES[native]
    if native.kind in "fc":
        return "R8" if native.kind == "f" else "X8"
    small = values.size == 0 or (values.min() >= -(2**31) and values.max() < 2**31)
    return "I4" if small else "I8"


def _name_table(names: np.ndarray, width: int) -> np.ndarray:
    rows = [name if isinstance(name, bytes) else encode(name) for name in names.ravel(order="F").tolist()]
    for row in rows:
        if len(row) > width:
            raise EditError(f"'{decode(row)}' is longer than the {width} characters that an entry holds")
    flat = np.frombuffer(b"".join(row.ljust(width) for row in rows), "S1")
    return flat.reshape((width, *names.shape), order="F")
