"""Describes the public surface: what programs written against a release may rely on.

At each release, record it with `python -m tests.public_surface`. That only ever adds to the snapshot.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import cgnsview
from cgnsview.checks.engine.registry import all_rules
from cgnsview.cli.main import COMMANDS, main
from cgnsview.demo import demo_tree
from cgnsview.tree.arrays import Array

SNAPSHOT = Path(__file__).parent / "data" / "public_surface.json"
# The manual says that these attributes are cgnsview's own, and may change.
_PRIVATE = {"memos", "origin"}


def current_surface():
    """One line of text for each promise, so that a change shows as a line that is missing."""
    with tempfile.TemporaryDirectory() as folder:
        valid, broken = Path(folder, "valid.cgns"), Path(folder, "broken.cgns")
        cgnsview.Document(demo_tree()).save(valid)
        cgnsview.Document(demo_tree(broken=True)).save(broken)
        return {
            "python": sorted(_python(broken)),
            "commands": sorted(_commands()),
            "json": sorted(set(_json_outputs(valid, broken))),
            "rules": sorted(all_rules()),
        }


def _python(file):
    for name in cgnsview.__all__:
        yield f"cgnsview.{name}"
        if inspect.isfunction(getattr(cgnsview, name)):
            yield from _parameters(f"cgnsview.{name}", getattr(cgnsview, name))
    with cgnsview.open(file) as document:
        node = document["/CGNSLibraryVersion"]
        yield from _parameters("Document", cgnsview.Document)
        yield from _members("Document", document)
        yield from _members("Node", node)
        yield from _members("Finding", cgnsview.check(document)[0])
    yield from (f"Node.data.{name}" for name in _public_names(Array))
    yield from (f"CgnsError.{name}" for name in vars(cgnsview.CgnsError("cause")))


def _public_names(instance):
    return [name for name in dir(instance) if not name.startswith("_") and name not in _PRIVATE]


def _members(owner, instance):
    for name in ("__contains__", "__enter__", "__getitem__"):
        if hasattr(instance, name):
            yield f"{owner}.{name}"
    if dataclasses.is_dataclass(instance):
        yield from (
            f"{owner} field {i}: {field.name}" for i, field in enumerate(dataclasses.fields(instance))
        )
    for name in _public_names(instance):
        member = getattr(instance, name)
        yield f"{owner}.{name}{'()' if inspect.ismethod(member) else ''}"
        if inspect.ismethod(member):
            yield from _parameters(f"{owner}.{name}", member)


def _parameters(name, function):
    parameters = list(inspect.signature(function).parameters.values())
    for position, parameter in enumerate(parameters):
        bare = parameter.replace(annotation=parameter.empty)
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {position}"
        yield f"{name} {where}: {bare}"
    yield f"{name} requires: {[each.name for each in parameters if each.default is each.empty]}"


def _commands():
    for command in ("window", *COMMANDS):
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"cgnsview.cli.{command}").add_arguments(parser)
        positionals = [action for action in parser._actions if not action.option_strings]
        for position, action in enumerate(positionals):
            yield f"{command} argument {position}: nargs={action.nargs}"
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"{command} {flag}: nargs={action.nargs}, default={action.default!r}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())
        required = [action.option_strings[-1:] for action in parser._actions if action.required]
        yield f"{command} requires: {required}"


def _json_outputs(valid, broken):
    runs = [("check", broken, "--explain", "all"), ("info", broken), ("diff", valid, broken)]
    for words in runs:
        output = io.StringIO()
        with contextlib.redirect_stdout(output):
            main([*map(str, words), "--json"])
        yield from _json_keys(words[0], json.loads(output.getvalue()))


def _json_keys(path, value):
    if value is not None:
        yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _json_keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _json_keys(f"{path}[]", item)


if __name__ == "__main__":
    released = json.loads(SNAPSHOT.read_text("utf-8")) if SNAPSHOT.exists() else {}
    merged = {part: sorted({*lines, *released.get(part, ())}) for part, lines in current_surface().items()}
    SNAPSHOT.write_text(json.dumps(merged, indent=1) + "\n", "utf-8")
