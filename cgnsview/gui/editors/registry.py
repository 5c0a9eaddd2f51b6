"""The list of editors. A node's value gets the first editor that supports it."""

from typing import Any

from cgnsview.gui.editors.choices import EnumerationEditor, ReferenceEditor
from cgnsview.gui.editors.editor import Editor
from cgnsview.gui.editors.interfaces import PeriodicEditor, TransformEditor
from cgnsview.gui.editors.names import NamesEditor
from cgnsview.gui.editors.numbers import NumbersEditor, RindEditor, SectionEditor, ZoneSizeEditor
from cgnsview.gui.editors.ranges import RangeEditor
from cgnsview.gui.editors.texts import ArraySummary, LineEditor, TextEditor
from cgnsview.gui.editors.units import UnitsEditor

EDITORS: tuple[type[Editor[Any]], ...] = (
    EnumerationEditor,
    ReferenceEditor,
    UnitsEditor,
    ZoneSizeEditor,
    SectionEditor,
    RangeEditor,
    RindEditor,
    TransformEditor,
    PeriodicEditor,
    # These editors support any node with suitable data, even if the standard does not define the node.
    NumbersEditor,
    NamesEditor,
    LineEditor,
    TextEditor,
    ArraySummary,
)
