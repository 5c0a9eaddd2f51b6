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

from cgnsview.scene.render.batches import Material, RenderBatch
from cgnsview.scene.style import palette

# Depth offsets in pixels, by corners per cell. Lines and points have width, so a slanted face would hide
# a part of them without an offset.
_DEPTH_OFFSETS = {3: 0.0, 2: 2.0, 1: 5.0}
# The opacity of `on_top` geometry where the mesh is in front of it.
_OCCLUDED_OPACITY = 0.72

_VERTEX_DECLARATIONS = "//VTK::Camera::Dec\nin vec4 edge_coords;\n"
# The ratio of the matrix rows converts a screen length to a depth, taking 400 pixels per view unit. At high
# zoom a pixel is below the depth buffer's resolution, so a few depth buffer steps are added.
_DEPTH_OFFSET_SHADER = """//VTK::PositionVC::Impl
mat3 rows = transpose(mat3(MCDCMatrix));
float pixel = length(rows[2]) / length(rows[1]) / 400.0;
gl_Position.z -= (depth_offset + 0.01 * edge_coords.w) * pixel
    + 3.0e-7 * (edge_coords.w + 32.0 * sign(depth_offset) + 10.0 * depth_offset);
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
_WIREFRAME = """
lines = clamp(0.5 + (1.2 - away) * ratio, 0.0, 1.0) * strength;
painted.a *= max(lines.x, max(lines.y, lines.z)) / 0.58;
"""
_FOREGROUND = "painted.rgb = foreground;\n"
_ROUND_POINTS = (
    "painted.a *= clamp((0.52 - length(gl_PointCoord - 0.5)) / fwidth(gl_PointCoord.x), 0.0, 1.0);\n"
)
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


def actors_of(batch: RenderBatch) -> dict[RenderPass, vtkActor]:
    """The actors that draw a batch, by render pass."""
    data, material = _poly_data(batch), batch.material
    corners = batch.cells.shape[1]
    if not material.on_top or (material.wireframe and corners == 3):
        return {RenderPass.MAIN: _actor(data, material, corners)}
    if corners < 3 or material.opacity < 1:
        return {
            RenderPass.OVERLAY_COLOUR: _actor(
                data, replace(material, depth_offset=material.depth_offset + 1), corners
            )
        }
    # An invisible actor fills the depth buffer first, so that only the nearest faces are blended over the
    # mesh.
    overlay = [
        _actor(data, replace(material, opacity=opacity), corners) for opacity in (1e-3, _OCCLUDED_OPACITY)
    ]
    for actor in overlay:
        actor.ForceOpaqueOn()
    return {
        RenderPass.MAIN: _actor(data, material, corners),
        RenderPass.OVERLAY_DEPTH: overlay[0],
        RenderPass.OVERLAY_COLOUR: overlay[1],
    }


def update_properties(
    actor: vtkActor, material: Material, ratio: float, fade: float, theme: palette.Theme
) -> None:
    """Set the properties that depend on the screen and the selection, without rebuilding any buffer."""
    actor.GetProperty().SetLineWidth(material.size * ratio)
    actor.GetProperty().SetPointSize(material.size * ratio)
    uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
    uniforms.SetUniformf("ratio", ratio)
    uniforms.SetUniformf("edges", float(material.edges))
    uniforms.SetUniformf("fade", fade)
    uniforms.SetUniform3f("faded", palette.fractions(theme.faded))
    uniforms.SetUniform3f("foreground", palette.fractions(theme.foreground))


def _poly_data(batch: RenderBatch) -> vtkPolyData:
    data, points = vtkPolyData(), vtkPoints()
    points.SetData(numpy_to_vtk(batch.positions))
    data.SetPoints(points)
    (data.SetVerts, data.SetLines, data.SetPolys)[batch.cells.shape[1] - 1](cell_array(batch.cells))
    edge_coords = numpy_to_vtk(batch.edge_coords.view(np.uint8).reshape(-1, 4))
    edge_coords.SetName("edge_coords")
    data.GetPointData().AddArray(edge_coords)
    scalars = batch.scalars if batch.material.colour_map else batch.scalars.view(np.uint8).reshape(-1, 4)
    data.GetPointData().SetScalars(numpy_to_vtk(scalars))
    if batch.normals is not None:
        data.GetPointData().SetNormals(numpy_to_vtk(batch.normals))
    return data


def _actor(data: vtkPolyData, material: Material, corners: int) -> vtkActor:
    mapper = vtkOpenGLPolyDataMapper()
    mapper.SetInputData(data)
    mapper.SetVBOShiftScaleMethod(0)
    mapper.MapDataArrayToVertexAttribute(
        "edge_coords", "edge_coords", vtkDataObject.FIELD_ASSOCIATION_POINTS, -1
    )
    if material.colour_map:
        table = vtkLookupTable()
        table.SetTable(numpy_to_vtk(palette.colour_table(material.colour_map), deep=True))
        mapper.SetLookupTable(table)
        mapper.InterpolateScalarsBeforeMappingOn()
    actor = vtkActor()
    actor.SetMapper(mapper)
    # Otherwise VTK would scan all the colours to find out whether any is translucent.
    actor.SetForceOpaque(material.opacity >= 1)
    actor.SetForceTranslucent(False)
    surface = actor.GetProperty()
    surface.SetOpacity(material.opacity)
    surface.SetLighting(corners == 3 and material.lit)
    if corners == 3 and material.lit:
        # Shading must not be mistaken for a change in value.
        surface.SetAmbient(0.72 if material.colour_map or material.on_top else 0.48)
        surface.SetDiffuse(1 - surface.GetAmbient())
    _extend_shaders(actor, material, corners)
    return actor


def _extend_shaders(actor: vtkActor, material: Material, corners: int) -> None:
    shaders = actor.GetShaderProperty()
    shaders.GetVertexCustomUniforms().SetUniformf(
        "depth_offset", material.depth_offset + _DEPTH_OFFSETS[corners]
    )
    declarations, vertex_code = _VERTEX_DECLARATIONS, _DEPTH_OFFSET_SHADER
    fragment_code = "//VTK::TCoord::Impl\nvec4 painted = gl_FragData[0];\n"
    if corners == 3:
        declarations += "out vec3 edge;\n"
        vertex_code += "edge = edge_coords.xyz / 255.0;\n"
        fragment_code += _EDGES + (_WIREFRAME if material.wireframe else _DARKEN)
        shaders.AddFragmentShaderReplacement(
            "//VTK::Color::Dec", True, "//VTK::Color::Dec\nin vec3 edge;", False
        )
    if material.foreground:
        fragment_code += _FOREGROUND
    if corners == 1:
        fragment_code += _ROUND_POINTS
    if material.striped:
        fragment_code += _STRIPES
    fragment_code += _FADE
    shaders.AddVertexShaderReplacement("//VTK::Camera::Dec", True, declarations, False)
    shaders.AddVertexShaderReplacement("//VTK::PositionVC::Impl", True, vertex_code, False)
    shaders.AddFragmentShaderReplacement("//VTK::TCoord::Impl", True, fragment_code, False)
