"""Compares a node's value with the form that the library demands, and converts it to that form."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from cgnsview.sids import enumerations
from cgnsview.sids.library.spec import Refusal, RefusalKind, Shape, ValueForm
from cgnsview.storage.quirks import stated_type
from cgnsview.tree import values
from cgnsview.tree.arrays import Array, MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from cgnsview.tree.text import NAME_LENGTH, decode, sizes

# The library has no buffer for the values of any other type.
_LOADABLE_TYPES = ("I4", "I8", "R4", "R8", "C1")
# A longer text is no choice, name or table of units, and is not worth reading.
_MOST_CHARACTERS = 4096


class FormConversion(NamedTuple):
    """`description` is imperative. `convert` does the work, which for a large array takes time."""

    description: str
    convert: Callable[[], Array]


def stored_text(data: Array) -> str:
    """The text as the library sees it: with its blanks, and up to the first null character."""
    return data.read_flat(0, min(data.size, _MOST_CHARACTERS)).tobytes().partition(b"\0")[0].decode("latin-1")


def fits(shape: tuple[int, ...], wanted: Shape) -> bool:
    return shape == wanted or (
        len(shape) == len(wanted)
        and all(size == want or (want is None and size > 0) for size, want in zip(shape, wanted, strict=True))
    )


def mismatch(place: Place, form: ValueForm) -> Refusal | None:
    """Why the library refuses the value of this node, if it does."""
    if stated := stated_type(place.node):
        # The library believes the attribute, and HDF5 converts the values to that type.
        if stated not in (_types(form) or (stated,)) and (stated != "MT" or form.types or form.shape):
            return Refusal(place.path, RefusalKind.STORAGE, f"Its 'type' attribute says {stated}")
        if place.node.data is not None and stated != "MT":
            form = replace(form, types=(place.node.data_type,))
    found = _first_mismatch(place, form)
    return found and Refusal(place.path, found[0], f"{place.node.name} {found[1]}", form)


def _first_mismatch(place: Place, form: ValueForm) -> tuple[RefusalKind, str] | None:
    node, shape = place.node, cast(Shape | None, form.shape)
    data, types = node.data, _types(form)
    if data is None:
        if "MT" in form.types or (not form.types and shape is None):
            return None
        return RefusalKind.TYPE, "has no value; give it a value, or delete the node"
    if types == ("MT",):
        return RefusalKind.TYPE, "must have no value; move the data to a child node"
    if types and data.data_type not in types:
        return RefusalKind.TYPE, f"is {data.data_type}, but must be {' or '.join(types)}"
    if shape is not None and not fits(data.shape, shape):
        wanted = "×".join("n" if size is None else str(size) for size in shape)
        return RefusalKind.SHAPE, f"has the shape {sizes(data.shape)}, but must have the shape {wanted}"
    if form.loaded and not data.size:
        return RefusalKind.SHAPE, "is an array of no values; give it a value, or delete the node"
    if form.types == ("C1",) and shape is None and len(data.shape) > 2:
        return RefusalKind.SHAPE, f"has the shape {sizes(data.shape)}, but a text may have at most two axes"
    if not form.choices and form.longest is None:
        return None
    text = stored_text(data)
    if form.choices and text not in form.choices:
        if text.strip() in form.choices:
            return RefusalKind.VALUE, "has a value that is padded with blanks; remove the blanks"
        return RefusalKind.VALUE, f"has the unknown value '{text[:80]}'; choose a standard value"
    if len(text) < form.shortest or (form.shortest and len(text) != form.longest):
        count = form.shortest // NAME_LENGTH
        return RefusalKind.SHAPE, f"must hold {count} names, each padded with blanks to 32 characters"
    if form.longest is not None and len(text) > form.longest:
        return RefusalKind.VALUE, f"has a value of {len(text)} characters, but may have only {form.longest}"
    return None


def _types(form: ValueForm) -> tuple[str, ...]:
    return form.types or (_LOADABLE_TYPES if form.loaded else ())


def conversion(data: Array | None, form: ValueForm) -> FormConversion | None:
    """How to store the same value in `form`. None if more than the form is wrong.

    The only loss allowed is the rounding of R8 to R4 where the library reads no other type.
    """
    if data is None or not data.size or form.types == ("MT",):
        return None
    if form.types == ("C1",):
        return _text_conversion(data, form) if data.data_type in ("C1", "B1") else None
    data_type = _lossless_type(data, _types(form))
    shape = data.shape if form.shape is None else _same_values_in(data.shape, cast(Shape, form.shape))
    if data_type is None or shape is None or (data_type, shape) == (data.data_type, data.shape):
        return None
    steps = []
    if data_type != data.data_type:
        steps.append(
            "round the values to R4"
            if (data.data_type, data_type) == ("R8", "R4")
            else f"convert the values to {data_type}"
        )
    if shape != data.shape:
        verb = "transpose the array to" if _is_transposed(data.shape, shape) else "give the array"
        steps.append(f"{verb} the shape {sizes(shape)}")
    description = " and ".join(steps)
    return FormConversion(
        description[0].upper() + description[1:], partial(_converted, data, data_type, shape)
    )


def _converted(data: Array, data_type: str, shape: tuple[int, ...]) -> Array:
    if shape == data.shape and not data.in_memory:
        return values.ConvertedArray(data, data_type)
    array = data.read().T if _is_transposed(data.shape, shape) else data.read()
    return MemoryArray(values.cast(array, data_type).reshape(shape, order="F"))


def _lossless_type(data: Array, types: tuple[str, ...]) -> str | None:
    if not types or data.data_type in types:
        return data.data_type
    if data.data_type == "C1":
        return None
    is_integer = data.dtype.kind in "iu"
    order = ("I4", "I8", "R8", "R4") if is_integer else ("R8", "R4", "I4", "I8")
    return next((each for each in order if each in types and _keeps_values(data, each)), None)


def _keeps_values(data: Array, data_type: str) -> bool:
    rounds = (data.data_type, data_type) == ("R8", "R4")
    try:
        for _, part in data.chunks():
            converted = values.cast(part, data_type)
            if not rounds and not np.array_equal(
                values.cast(converted, data.data_type), part, equal_nan=True
            ):
                return False
    except EditError:
        return False
    return True


def _long_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(size for size in shape if size != 1)


def _is_transposed(found: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    return _long_axes(found) != _long_axes(wanted) and _long_axes(found)[::-1] == _long_axes(wanted)


def _same_values_in(found: tuple[int, ...], wanted: Shape) -> tuple[int, ...] | None:
    """`wanted`, if it differs from `found` only by axes of size 1, by flattening or by transposition."""
    if fits(found, wanted):
        return found
    size, known = math.prod(found), math.prod(axis for axis in wanted if axis is not None)
    if wanted.count(None) > 1 or known <= 0:
        return None
    shape = tuple(size // known if axis is None else axis for axis in wanted)
    old, new = _long_axes(found), _long_axes(shape)
    is_plain = old in (new, new[::-1]) or len(old) == 1 or len(new) == 1
    return shape if math.prod(shape) == size and is_plain else None


def _text_conversion(data: Array, form: ValueForm) -> FormConversion | None:
    characters = values.cast(data.read(), "C1")
    if form.shortest:
        return _names_conversion(characters, (NAME_LENGTH, form.shortest // NAME_LENGTH))
    if form.shape is not None:
        return _names_conversion(characters, cast(Shape, form.shape))
    text = decode(characters.tobytes(order="F")).strip()
    right = enumerations.canonical(text, form.choices) if form.choices else text
    if not right or len(_long_axes(data.shape)) > 1 or len(right) > (form.longest or len(right)):
        return None
    description = "Remove the blanks around the value" if right == text else f"Change the value to {right}"
    if data.data_type != "C1":
        description = "Store the value as text"
    return FormConversion(description, partial(_text_array, right))


def _text_array(value: str | np.ndarray) -> Array:
    data = values.to_array(value)
    assert data is not None
    return data


def _names_conversion(characters: np.ndarray, wanted: Shape) -> FormConversion | None:
    """The same names, in a table whose first axis holds their 32 characters."""
    for table in _name_layouts(characters):
        shape = _same_values_in(table.shape[1:] or (1,), wanted[1:] or (1,))
        if shape is None:
            continue
        names = np.array(values.from_array(MemoryArray(table)), ndmin=1)
        if np.char.str_len(np.char.encode(names, errors="surrogateescape")).max() > NAME_LENGTH:
            return None
        names = (names.T if _is_transposed(names.shape, shape) else names).reshape(shape, order="F")
        padded = _text_array(names).read().reshape((NAME_LENGTH, *shape)[: len(wanted)], order="F")
        return FormConversion(
            "Store each name in 32 characters, padded with blanks", partial(MemoryArray, padded)
        )
    return None


def _name_layouts(characters: np.ndarray) -> list[np.ndarray]:
    """The ways to read the characters as names along the first axis, the most likely first."""
    table = characters.reshape(_long_axes(characters.shape) or (1,), order="F")
    if table.ndim == 1:
        whole = table.size > NAME_LENGTH and table.size % NAME_LENGTH == 0
        return [table.reshape((NAME_LENGTH, -1), order="F"), table] if whole else [table]
    is_reversed = table.shape[-1] in (NAME_LENGTH, 65) and table.shape[0] not in (NAME_LENGTH, 65)
    return [table.T] if is_reversed else [table, table.T]
