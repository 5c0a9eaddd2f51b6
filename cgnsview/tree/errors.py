"""The exceptions that bad input raises, and the text that users see for any exception."""


class CgnsError(Exception):
    """Something could not be done, because of `cause`, at node `path` of `file` where those are known."""

    def __init__(self, cause: str, *, path: str | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.path, self.cause) if part)


class ReadError(CgnsError):
    """A file, or one node of it, cannot be read."""


class EditError(CgnsError, ValueError):
    """An edit was refused, and nothing changed."""


class LinkedNodeError(EditError):
    """An edit was refused because the node is reached through the link at `link_path`."""

    def __init__(self, cause: str, *, path: str, link_path: str) -> None:
        super().__init__(cause, path=path)
        self.link_path = link_path


class MissingNodeError(CgnsError, KeyError):
    """No node has this path."""


def expected_error(error: BaseException) -> CgnsError | None:
    """`error` as a `CgnsError` if bad input or the system caused it, or None if it is a bug."""
    if isinstance(error, CgnsError):
        return error
    if isinstance(error, OSError):
        return CgnsError(error.strerror or str(error), file=str(error.filename) if error.filename else None)
    if isinstance(error, MemoryError):
        return CgnsError(error_cause(error))
    return None


def error_cause(error: BaseException) -> str:
    """The text for an exception that the code has no message for: a lack of memory, or else a bug."""
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return f"a bug in cgnsview ({type(error).__name__}: {error})"
