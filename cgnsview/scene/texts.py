"""Text at a place in the 3D picture."""

import vtkmodules.vtkRenderingFreeType  # noqa: F401 - registers VTK's text renderer
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkTextActor, vtkTextRenderer

from cgnsview.scene.cards import font_file
from cgnsview.tree.text import printable


def text_actor(text: str) -> vtkTextActor:
    # Otherwise VTK takes a name with $ or | in it for mathtext.
    vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
    actor = vtkTextActor()
    actor.SetInput(printable(text, keep="\n"))
    style = actor.GetTextProperty()
    style.SetFontFamily(VTK_FONT_FILE)
    style.SetFontFile(font_file())
    style.SetFontSize(13)
    style.SetBackgroundOpacity(0.75)
    return actor
