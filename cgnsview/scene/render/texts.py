"""Creates and positions the text labels in the 3D view."""

from collections.abc import Sequence

import numpy as np
import vtkmodules.vtkRenderingFreeType  # noqa: F401 - registers VTK's text renderer
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkTextActor, vtkTextRenderer

from cgnsview.scene.render.annotations import font_file
from cgnsview.tree.text import printable

# In logical pixels: the approximate size of a character, and the gap between a label and its anchor.
_CHARACTER = np.array([7.5, 16.0])
_GAP = 4.0


def place_labels(anchors: np.ndarray, texts: Sequence[str]) -> np.ndarray:
    """The lower left corner of each label: beside its anchor, on the side with the fewest overlaps."""
    sizes = _CHARACTER * [(len(text), 1) for text in texts]
    corners = anchors + _GAP
    for index, (anchor, size) in enumerate(zip(anchors, sizes, strict=True)):
        options = anchor + np.where([[0, 0], [0, 1], [1, 0], [1, 1]], -_GAP - size, _GAP)
        before, tried = corners[:index], options[:, None]
        overlaps = ((tried < before + sizes[:index]) & (before < tried + size)).all(axis=2).sum(axis=1)
        corners[index] = options[overlaps.argmin()]
    return corners


def text_actor(text: str) -> vtkTextActor:
    # Otherwise VTK would interpret a name that contains $ or | as mathtext.
    vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
    actor = vtkTextActor()
    actor.SetInput(printable(text, keep="\n"))
    style = actor.GetTextProperty()
    style.SetFontFamily(VTK_FONT_FILE)
    style.SetFontFile(font_file())
    style.SetFontSize(13)
    style.SetBackgroundOpacity(0.75)
    return actor
