"""The faults that we expect. Their text is written for users; any other exception is a bug."""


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
    """An edit was refused because the node lives behind the link at `link_path`."""

    def __init__(self, cause: str, *, path: str, link_path: str) -> None:
        super().__init__(cause, path=path)
        self.link_path = link_path


class MissingNodeError(CgnsError, KeyError):
    """No node has this path."""
