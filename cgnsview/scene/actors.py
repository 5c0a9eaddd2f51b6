"""Creates the VTK actors and shaders that draw a render batch.

Mesh edges are not line geometry: the fragment shader darkens each face near its element edges. Such edges
cost almost nothing, cause no z-fighting, and can fade out where cells are too small to distinguish.
"""

from dataclasses import replace
from enum import IntEnum

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkLookupTable, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper

from cgnsview.scene import palette
from cgnsview.scene.batches import Batch, Look

# Depth offsets in pixels, by corners per cell. Lines and points have width, so a slanted face would hide
# a part of them without an offset.
_LIFTS = {3: 0.0, 2: 2.0, 1: 5.0}
# The opacity of `on_top` geometry where the mesh is in front of it.
_SEEN_THROUGH = 0.72

_VERTEX_DECLARATIONS = "//VTK::Camera::Dec\nin vec4 marks;\n"
# The ratio of the matrix rows converts a screen length to a depth, taking 400 pixels per view unit. At high
# zoom a pixel is below the depth buffer's resolution, so a few depth buffer steps are added.
_LIFT = """//VTK::PositionVC::Impl
mat3 rows = transpose(mat3(MCDCMatrix));
float pixel = length(rows[2]) / length(rows[1]) / 400.0;
gl_Position.z -= (lift + 0.01 * marks.w) * pixel + 3.0e-7 * (marks.w + 32.0 * sign(lift) + 10.0 * lift);
"""
_EDGES = """
vec3 across = max(sqrt(pow(abs(dFdx(edge)), vec3(2.0)) + pow(abs(dFdy(edge)), vec3(2.0))), 1.0e-7) * ratio;
vec3 away = max(min(edge, 1.0 - edge), 0.0) / across;
vec3 strength = 0.14 + 0.44 * smoothstep(0.5, 7.0, 1.0 / across);
vec3 lines = clamp(0.5 + (0.55 - away) * ratio, 0.0, 1.0) * strength;
float line = max(lines.x, max(lines.y, lines.z));
"""
_DARKEN = """
painted.rgb *= 1.0 - edges * line;
painted.a *= 1.0 + 2.0 * edges * line * (1.0 - painted.a);
"""
_WIRE = """
lines = clamp(0.5 + (1.2 - away) * ratio, 0.0, 1.0) * strength;
painted.a *= max(lines.x, max(lines.y, lines.z)) / 0.58;
"""
_INK = "painted.rgb = ink;\n"
_ROUND = "painted.a *= clamp((0.52 - length(gl_PointCoord - 0.5)) / fwidth(gl_PointCoord.x), 0.0, 1.0);\n"
_STRIPES = "if (mod(gl_FragCoord.x + gl_FragCoord.y, 20.0 * ratio) < 10.0 * ratio) discard;\n"
_FADE = "gl_FragData[0] = vec4(mix(painted.rgb, faded, fade), painted.a);\n"


class RenderPass(IntEnum):
    """The passes in drawing order. The overlay passes use a second renderer, in front of the mesh."""

    MAIN = 0
    OVERLAY_DEPTH = 1
    OVERLAY_COLOUR = 2


def cell_array(cells: np.ndarray) -> vtkCellArray:
    """A VTK cell array of cells that all have the same number of points."""
    array = vtkCellArray()
    array.SetData(cells.shape[1], numpy_to_vtk(cells.ravel()))
    return array


def actors_of(batch: Batch) -> dict[RenderPass, vtkActor]:
    """The actors that draw a batch, by render pass."""
    data, look = _poly_data(batch), batch.look
    corners = batch.cells.shape[1]
    if not look.on_top or (look.wire and corners == 3):
        return {RenderPass.MAIN: _actor(data, look, corners)}
    if corners < 3 or look.opacity < 1:
        return {RenderPass.OVERLAY_COLOUR: _actor(data, replace(look, lift=look.lift + 1), corners)}
    # An invisible actor fills the depth buffer first, so that only the nearest faces are blended over the
    # mesh.
    over = [_actor(data, replace(look, opacity=opacity), corners) for opacity in (1e-3, _SEEN_THROUGH)]
    for actor in over:
        actor.ForceOpaqueOn()
    return {
        RenderPass.MAIN: _actor(data, look, corners),
        RenderPass.OVERLAY_DEPTH: over[0],
        RenderPass.OVERLAY_COLOUR: over[1],
    }


def restyle(actor: vtkActor, look: Look, ratio: float, fade: float, theme: palette.Theme) -> None:
    """Set the properties that depend on the screen and the selection, without rebuilding any buffer."""
    actor.GetProperty().SetLineWidth(look.size * ratio)
    actor.GetProperty().SetPointSize(look.size * ratio)
    uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
    uniforms.SetUniformf("ratio", ratio)
    uniforms.SetUniformf("edges", float(look.edges))
    uniforms.SetUniformf("fade", fade)
    uniforms.SetUniform3f("faded", palette.fractions(theme.faded))
    uniforms.SetUniform3f("ink", palette.fractions(theme.ink))


def _poly_data(batch: Batch) -> vtkPolyData:
    data, points = vtkPolyData(), vtkPoints()
    points.SetData(numpy_to_vtk(batch.positions))
    data.SetPoints(points)
    (data.SetVerts, data.SetLines, data.SetPolys)[batch.cells.shape[1] - 1](cell_array(batch.cells))
    marks = numpy_to_vtk(batch.marks.view(np.uint8).reshape(-1, 4))
    marks.SetName("marks")
    data.GetPointData().AddArray(marks)
    paint = batch.paint if batch.look.colour_map else batch.paint.view(np.uint8).reshape(-1, 4)
    data.GetPointData().SetScalars(numpy_to_vtk(paint))
    if batch.normals is not None:
        data.GetPointData().SetNormals(numpy_to_vtk(batch.normals))
    return data


def _actor(data: vtkPolyData, look: Look, corners: int) -> vtkActor:
    mapper = vtkOpenGLPolyDataMapper()
    mapper.SetInputData(data)
    mapper.SetVBOShiftScaleMethod(0)
    mapper.MapDataArrayToVertexAttribute("marks", "marks", vtkDataObject.FIELD_ASSOCIATION_POINTS, -1)
    if look.colour_map:
        table = vtkLookupTable()
        table.SetTable(numpy_to_vtk(palette.colour_table(look.colour_map), deep=True))
        mapper.SetLookupTable(table)
        mapper.InterpolateScalarsBeforeMappingOn()
    actor = vtkActor()
    actor.SetMapper(mapper)
    # Otherwise VTK would scan all the colours to find out whether any is translucent.
    actor.SetForceOpaque(look.opacity >= 1)
    actor.SetForceTranslucent(False)
    surface = actor.GetProperty()
    surface.SetOpacity(look.opacity)
    surface.SetLighting(corners == 3)
    if corners == 3:
        # Shading must not be mistaken for a change in value.
        surface.SetAmbient(0.72 if look.colour_map or look.on_top else 0.58)
        surface.SetDiffuse(1 - surface.GetAmbient())
    _extend_shaders(actor, look, corners)
    return actor


def _extend_shaders(actor: vtkActor, look: Look, corners: int) -> None:
    shaders = actor.GetShaderProperty()
    shaders.GetVertexCustomUniforms().SetUniformf("lift", look.lift + _LIFTS[corners])
    declarations, placing = _VERTEX_DECLARATIONS, _LIFT
    painting = "//VTK::TCoord::Impl\nvec4 painted = gl_FragData[0];\n"
    if corners == 3:
        declarations += "out vec3 edge;\n"
        placing += "edge = marks.xyz / 255.0;\n"
        painting += _EDGES + (_WIRE if look.wire else _DARKEN)
        shaders.AddFragmentShaderReplacement(
            "//VTK::Color::Dec", True, "//VTK::Color::Dec\nin vec3 edge;", False
        )
    if look.ink:
        painting += _INK
    if corners == 1:
        painting += _ROUND
    if look.striped:
        painting += _STRIPES
    painting += _FADE
    shaders.AddVertexShaderReplacement("//VTK::Camera::Dec", True, declarations, False)
    shaders.AddVertexShaderReplacement("//VTK::PositionVC::Impl", True, placing, False)
    shaders.AddFragmentShaderReplacement("//VTK::TCoord::Impl", True, painting, False)
