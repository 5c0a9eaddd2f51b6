"""Moves values into and out of the table: typed edits, copy and paste, import and export."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from cgnsview.checks.wording import sentence
from cgnsview.gui.editors.inline_message import InlineMessage
from cgnsview.gui.editors.raw import with_data_type
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import Sheet, SheetArray
from cgnsview.storage.saving import is_same_file
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import CgnsError, LinkedNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps
from cgnsview.tree.tabular.decimals import AmbiguousTextError
from cgnsview.tree.tabular.files import Imported, export_csv, export_npy, headed_in, import_array
from cgnsview.tree.tabular.reading import Grid
from cgnsview.tree.text import counted, shape_text

_MAX_CELLS = 5_000_000
_CSV, _NPY = "CSV (*.csv)", "NumPy array (*.npy)"


class ValueTransfer:
    """Edits one sheet of one file. Errors appear in `message` while the sheet is visible, or in a banner."""

    def __init__(self, window: Workbench, file: OpenFile, message: InlineMessage) -> None:
        self._window, self._file, self._message = window, file, message
        self.sheet_visible = True

    def enter(self, sheet: Sheet, row: int, column: int, grid: Grid) -> None:
        name = sheet.source(column).place.node.name
        self._apply(f"Set a value of {name}", lambda root: sheet.write(root, row, column, grid))

    def convert_data_type(self, source: SheetArray, data_type: str) -> None:
        description = f"Convert {source.place.node.name} to {data_type}"
        self._apply(description, lambda root: with_data_type(source.latest(root), data_type))

    def copy(self, sheet: Sheet, rows: range, columns: range, converted: bool) -> None:
        if len(rows) * len(columns) > _MAX_CELLS:
            self._message.show_message(
                f"At most {_MAX_CELLS:,} cells can be copied; export the array instead."
            )
            return

        def copied(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self._window.notify(f"Copied {len(rows):,} × {len(columns):,} cells")

        self._run("Copying", lambda: "".join(sheet.text(rows, columns, "\t", converted)), copied)

    def paste(self, sheet: Sheet, rows: range, columns: range, text: str, decimal: str | None = None) -> None:
        """A single value fills the selection. Several values are pasted from its top left corner."""
        # A spreadsheet on this machine copies one number with the machine's decimal mark.
        if decimal is None and QLocale.system().decimalPoint() == "," and "." not in text:
            decimal = "," if "\t" in text or text.count(",") <= text.count("\n") else None
        skipped = 0

        def edit(root: Node) -> Node:
            nonlocal skipped
            grid = sheet.parse_pasted(text, columns.start, decimal)
            skipped = grid.skipped
            if grid.values.size == 1 and len(rows) * len(columns) <= _MAX_CELLS:
                grid = Grid(
                    np.repeat(grid.values, len(rows) * len(columns)), np.full(len(rows), len(columns))
                )
            return sheet.write(root, rows.start, columns.start, grid)

        self._apply(
            f"Paste into {sheet.source(columns.start).place.node.name}",
            edit,
            lambda: self._window.notify(f"Pasted{_titles_skipped(skipped)}"),
            partial(self.paste, sheet, rows, columns, text),
        )

    def ask_import(self, sheet: Sheet, source: SheetArray) -> None:
        kinds = "Values (*.csv *.tsv *.txt *.dat *.npy);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Import values", str(self._folder()), kinds)
        if name:
            self._import(sheet, source, Path(name))

    def ask_export(self, sheet: Sheet, source: SheetArray) -> None:
        owner = source.place.parent if len(sheet.sources) > 1 and source.place.parent else source.place
        stem = "".join(letter if letter.isalnum() else "_" for letter in owner.node.name)
        name, kind = QFileDialog.getSaveFileName(
            self._window, "Export values", str(self._folder() / f"{stem}.csv"), f"{_CSV};;{_NPY}"
        )
        if not name:
            return
        path = Path(name)
        if any(file.document.path and is_same_file(file.document.path, path) for file in self._window.files):
            self._message.show_message(f"{path.name} is an open CGNS file; export under another name.")
        elif path.suffix.lower() == ".npy" or (kind == _NPY and path.suffix.lower() != ".csv"):
            self._export(path, partial(export_npy, path, data_of(source)))
        else:
            self._export(path, partial(export_csv, path, sheet.csv()))

    def _export(self, path: Path, work: Callable[[], None]) -> None:
        self._run(f"Exporting {path.name}", work, lambda _: self._window.notify(f"Exported {path}"))

    def _folder(self) -> Path:
        return self._file.document.path.parent if self._file.document.path else Path.home()

    def _import(self, sheet: Sheet, current: SheetArray, path: Path, decimal: str | None = None) -> None:
        def read() -> list[tuple[SheetArray, Imported]]:
            by_name = {source.place.node.name: source for source in sheet.sources}
            named = [by_name[name] for name in headed_in(path, by_name)] if len(by_name) > 1 else []
            return [
                (source, import_array(path, source.place.node, sheet.records, sheet.run_on, decimal))
                for source in steps(named or [current])
            ]

        retry = partial(self._import, sheet, current, path)
        self._run(f"Importing {path.name}", read, partial(self._on_imported, path), retry)

    def _on_imported(self, path: Path, found: list[tuple[SheetArray, Imported]]) -> None:
        node, first = found[0][0].place.node, found[0][1]

        def edit(transpose: bool, root: Node) -> Node:
            for source, imported in found:
                data = MemoryArray(imported.data.read().T) if transpose else imported.data
                root = edits.update(root, source.latest(root).path, value=data)
            return root

        def done() -> None:
            names = ", ".join(source.place.node.name for source, _ in found)
            self._window.notify(f"Imported {names} from {path.name}{_titles_skipped(first.skipped)}")

        def store(transpose: bool = False) -> None:
            self._apply(f"Import {path.name}", partial(edit, transpose), done)

        shape = first.data.shape
        if shape == node.shape or (node.data_type == "C1" and len(shape) == 1):
            store()
            return
        button_actions: dict[str, Callable[[], object]] = {"Use the new shape": store}
        if shape == node.shape[::-1]:
            button_actions["Transpose"] = partial(store, True)
        sizes = f"{path.name} holds {shape_text(shape)}, but {node.name} is {shape_text(node.shape)}."
        self._show_message(sizes, "warning", {**button_actions, "Cancel": self._message.clear})

    def _run(
        self,
        title: str,
        work: Callable[[], object],
        done: Callable,
        retry: Callable[[str], None] | None = None,
    ) -> None:
        self._message.clear()
        self._file.tasks.run(title, work, done, partial(self._refuse, retry=retry), owner=self._file)

    def _apply(
        self,
        description: str,
        edit: Edit,
        done: Callable[[], None] | None = None,
        retry: Callable[[str], None] | None = None,
    ) -> None:
        def refuse(error: CgnsError) -> None:
            if isinstance(error, LinkedNodeError):
                # The window shows a banner with a button that inlines the link and retries the edit.
                self._file.refused.emit(error, (description, edit))
            else:
                self._refuse(error, retry)

        if self._file in self._window.files:
            self._message.clear()
            self._file.apply(description, edit, done, refuse)

    def _refuse(self, error: CgnsError, retry: Callable[[str], None] | None) -> None:
        text = f"{Path(error.file).name}: {error.cause}" if error.file else sentence(error.cause)
        if isinstance(error, AmbiguousTextError) and retry:
            self._show_message(
                text, "warning", {title: partial(retry, mark) for mark, title in error.choices.items()}
            )
        else:
            self._show_message(text, "error", {})

    def _show_message(
        self, text: str, severity: str, button_actions: dict[str, Callable[[], object]]
    ) -> None:
        if self.sheet_visible:
            self._message.show_message(text, severity, button_actions)
        else:
            self._window.warn(text, button_actions, severity)


def _titles_skipped(count: int) -> str:
    return f", skipping {counted(count, 'line')} of titles" if count else ""
