"""Writes docs/commands.md, and the generated tables in docs/operations.md and docs/shortcuts.md.

xvfb-run -a python -m tests.manual.generate
"""

import argparse
import importlib
import inspect
import os
import re
import tempfile
from pathlib import Path

from cgnsview.cli.main import COMMANDS
from cgnsview.cli.operation_options import option_of
from cgnsview.operations.core import OperationGroup
from cgnsview.operations.registry import all_operations

DOCS = Path(__file__).parents[2] / "docs"
HOW_TO_UPDATE = "Run: xvfb-run -a python -m tests.manual.generate"

_INTRODUCTION = """\
# Command reference

Run a command to check, fix, convert or draw a file without the window. No command needs a display.

```sh
cgnsview check wing.cgns
cgnsview check --help
```

If you used an [installer](installing.md), type `cgns-view` instead of `cgnsview`.
"""
_DETAILS = """\
## Details

| Exit status | Meaning |
|---|---|
| 0 | The command succeeded. |
| 1 | The command found errors or differences. |
| 2 | The command could not do its work. One line on stderr names the file and the cause. |

Every command takes `--jobs N`, which limits it to N [cores](performance.md#cores).

| Environment variable | Effect |
|---|---|
| `CGNSVIEW_HOME` | Settings, caches and recovery data are stored in this folder. |
| `CGNSVIEW_JOBS` | At most this many cores are used, unless `--jobs` is given. |
| `CGNSVIEW_DEBUG=1` | A command that fails prints a traceback. |
| `NO_COLOR` | The output on a terminal is not coloured. |
| `HDF5_EXT_PREFIX`, `CGNS_LINK_PATH`, `HDF5_LINK_PATH`, `ADF_LINK_PATH` | [Link](files.md#links) folders. |

This page is generated from the program's own options by `python -m tests.manual.generate`.
"""


def command_reference():
    overview = ["| Command | Task |", "|---|---|", "| [`cgnsview`](#cgnsview) | Open the window |"]
    overview += [f"| [`{name}`](#{name}) | {_cell(summary)} |" for name, summary in COMMANDS.items()]
    sections = [_command_section("cgnsview", "cgnsview", "window")]
    sections += [_command_section(name, f"cgnsview {name}", name) for name in COMMANDS]
    return "\n".join([_INTRODUCTION, *overview, "", *sections, _DETAILS])


def _command_section(name, program, module_name):
    module = importlib.import_module(f"cgnsview.cli.{module_name}")
    parser = argparse.ArgumentParser(add_help=False)
    module.add_arguments(parser)
    actions = [action for action in parser._actions if action.help != argparse.SUPPRESS]
    # argparse's own usage line differs between versions of Python.
    usage = [program]
    usage += [_spelling(action) for action in actions if not action.option_strings]
    usage += [_spelling(action, 1) for action in actions if action.option_strings and action.required]
    lines = [f"## {name}", "", inspect.getdoc(module), "", "```", " ".join([*usage, "[options]"]), "```", ""]
    lines += ["| Argument | Meaning |", "|---|---|"]
    for action in actions:
        if action.help:
            spelling = _spelling(action).replace("|", "\\|")
            lines.append(f"| `{spelling}` | {_cell(action.help % vars(action))} |")
    if guides := _guides(name):
        lines += ["", f"Examples and details: {', '.join(guides)}."]
    return "\n".join([*lines, ""])


def _spelling(action, most_flags=None):
    """Such as "-o, --output OUT" or "[FILE...]"."""
    value = action.metavar or action.dest.upper()
    if action.choices and not action.metavar:
        value = "|".join(map(str, action.choices))
    if isinstance(value, tuple):
        value = " ".join(value)
    value = {"?": f"[{value}]", "*": f"[{value}...]", "+": f"{value}...", 0: ""}.get(action.nargs, value)
    return f"{', '.join(action.option_strings[:most_flags])} {value}".strip()


def _cell(text):
    return (text[0].upper() + text[1:]).replace("|", "\\|").replace("*", "\\*")


def _guides(command):
    """Links to the sections of the manual whose headings name the command in backticks."""
    links = []
    for path in sorted(DOCS.glob("*.md")):
        for heading in re.findall(rf"^##+ (.*`{command}`.*)$", path.read_text("utf-8"), re.MULTILINE):
            anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            links.append(f"[{heading}]({path.name}#{anchor})")
    return links


def operations_page():
    """docs/operations.md, with its last table replaced by the list of the operations."""
    rows = ["| Operation | Parameters | Command |", "|---|---|---|"]
    for name, operation in all_operations().items():
        defaults = {key: f"={None if value == () else value!r}" for key, value in operation.defaults.items()}
        parameters = [f"`{each.name}{defaults.get(each.name, '')}`" for each in operation.parameters]
        command = "transform" if operation.group is OperationGroup.TRANSFORM else "convert"
        rows.append(f"| `{name}` | {', '.join(parameters)} | `{command} {option_of(operation)}` |")
    page = (DOCS / "operations.md").read_text("utf-8")
    return page[: page.index(rows[0])] + "\n".join(rows) + "\n"


def shortcuts_page(window):
    """docs/shortcuts.md, with the first table replaced by the shortcuts of the window's menus."""
    rows = ["| Menu | Command | Keys |", "|---|---|---|", *_shortcut_rows(window.menuBar(), [])]
    page = (DOCS / "shortcuts.md").read_text("utf-8")
    return re.sub(r"(^\|.*\n)+", lambda _: "\n".join(rows) + "\n", page, count=1, flags=re.MULTILINE)


def _shortcut_rows(menu, titles):
    from PySide6.QtWidgets import QMenu

    submenus = {each.menuAction(): each for each in menu.window().findChildren(QMenu)}
    submenus |= {each.menuAction(): each for each in menu.findChildren(QMenu)}
    for action in menu.actions():
        if action in submenus:
            yield from _shortcut_rows(submenus[action], [*titles, action.iconText()])
        elif keys := [each.toString() for each in action.shortcuts()]:
            # Qt's standard shortcuts include keys that few keyboards have, such as Open and F14.
            usual = keys[:1] + [each for each in keys[1:2] if "+" in each]
            yield f"| {' > '.join(titles)} | {action.iconText()} | {' or '.join(usual)} |"


def main():
    from PySide6.QtWidgets import QApplication

    from cgnsview.gui.window import Window

    (DOCS / "commands.md").write_text(command_reference(), "utf-8")
    (DOCS / "operations.md").write_text(operations_page(), "utf-8")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CGNSVIEW_HOME"] = home
        application = QApplication(["generate"])
        window = Window()
        (DOCS / "shortcuts.md").write_text(shortcuts_page(window), "utf-8")
        window.close()
        application.processEvents()


if __name__ == "__main__":
    main()
