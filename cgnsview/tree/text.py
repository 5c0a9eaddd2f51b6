"""Encodes, decodes and validates node names and character data, and formats counts and shapes as text."""

import re
from collections.abc import Iterable

from cgnsview.tree.errors import EditError

NAME_LENGTH = 32
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def decode(raw: bytes) -> str:
    """The text before the first NUL. Bytes that are not UTF-8 survive a trip back through `encode`."""
    return raw.partition(b"\0")[0].decode("utf-8", "surrogateescape")


def encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def printable(text: str, keep: str = "") -> str:
    """`text` made safe for a terminal or a widget. Control characters in `keep` stay."""

    def shown(match: re.Match[str]) -> str:
        character = match.group()
        # A byte that is not UTF-8 is most likely Latin-1.
        code = ord(character) & 0xFF
        if character in keep:
            return character
        return chr(code) if code >= 0xA0 else f"\\x{code:02x}"

    return _UNPRINTABLE.sub(shown, text)


def counted(count: int, singular: str, plural: str = "") -> str:
    """For instance "1 vertex" or "1,200 vertices"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def sizes(shape: Iterable[int | None], times: str = "×") -> str:
    """For instance "65×33×17". None stands for any size."""
    return times.join("n" if size is None else f"{size:,}" for size in shape)


def shape_text(shape: Iterable[int]) -> str:
    """Like `sizes`, with spaces around each ×, for a shape that is not part of a sentence."""
    return sizes(shape, " × ")


def camel_case_to_words(identifier: str) -> str:
    """CellDimension as "Cell dimension", and BCDataSet as "BC data set"."""
    parts = re.split(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", identifier)
    text = " ".join(part if len(part) > 1 and part.isupper() else part.lower() for part in parts)
    return text[:1].upper() + text[1:]


def check_name(name: str) -> None:
    """Raise `EditError` unless a file can hold a node of this name."""
    if not name.strip():
        raise EditError("A name cannot be empty")
    if "/" in name:
        raise EditError("A name cannot contain '/'")
    if name != name.strip():
        raise EditError("A name cannot begin or end with a space")
    if name in (".", ".."):
        raise EditError(f"'{name}' cannot be a name")
    check_label(name, "name")


def check_label(label: str, what: str = "label") -> None:
    """Raise `EditError` unless `label` fits the file's fixed-width field."""
    if any(character < " " for character in label):
        raise EditError(f"A {what} cannot contain control characters")
    size = len(encode(label))
    if size > NAME_LENGTH:
        unit = "characters" if size == len(label) else "bytes in UTF-8"
        raise EditError(f"A {what} holds at most {NAME_LENGTH} {unit}; this one has {size}")
