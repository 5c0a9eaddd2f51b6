"""Whether this machine can draw in 3D, found out without letting Qt or VTK end the process."""

import ctypes
import importlib

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

from cgnsview.tree.errors import CgnsError

_NEEDED = (3, 2)


def set_default_format() -> None:
    """What VTK needs. On Wayland it has to be the default before the first window is shown."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(*_NEEDED)
    QSurfaceFormat.setDefaultFormat(wanted)


def load_libraries() -> None:
    """The slow half, for a worker: load the driver and VTK. Raises `CgnsError` saying what is missing."""
    if QGuiApplication.platformName() == "xcb":
        _require_glx_driver()
    try:
        importlib.import_module("cgnsview.gui.viewer.canvas")
        # pyvista would load these while making the plotter, on the GUI thread.
        for name in ("vtkInteractionWidgets", "vtkViewsContext2D"):
            importlib.import_module(f"vtkmodules.{name}")
    except ImportError as error:
        raise CgnsError(f"a library could not be loaded ({error})") from error


def require_context() -> None:
    """The quick half, for the GUI thread, after `load_libraries`. Raises `CgnsError` likewise."""
    platform = QGuiApplication.platformName()
    if platform in ("offscreen", "minimal", "vnc"):
        raise CgnsError(f"Qt's '{platform}' platform has no OpenGL")
    context, surface = QOpenGLContext(), QOffscreenSurface()
    if not context.create():
        raise CgnsError("this display offers no OpenGL 3.2")
    surface.create()
    if not context.makeCurrent(surface):
        raise CgnsError("the OpenGL driver does not work")
    context.doneCurrent()
    version = context.format().majorVersion(), context.format().minorVersion()
    if context.isOpenGLES() or version < _NEEDED:
        kind = "OpenGL ES" if context.isOpenGLES() else "OpenGL"
        raise CgnsError(f"it needs OpenGL 3.2, and this display has {kind} {version[0]}.{version[1]}")


def _require_glx_driver() -> None:
    """Qt aborts where the X server has GLX but no driver can be loaded, as often happens over ssh."""
    try:
        xlib, glx = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libGL.so.1")
    except OSError as error:
        raise CgnsError(f"OpenGL is not installed ({error})") from error
    xlib.XOpenDisplay.restype = glx.glXGetFBConfigs.restype = ctypes.c_void_p
    display = ctypes.c_void_p(xlib.XOpenDisplay(None))
    if not display:
        return
    try:
        if glx.glXQueryExtension(display, None, None):
            count = ctypes.c_int()
            configurations = glx.glXGetFBConfigs(display, xlib.XDefaultScreen(display), ctypes.byref(count))
            xlib.XFree(ctypes.c_void_p(configurations))
            if not count.value:
                raise CgnsError("no OpenGL driver could be loaded for this display")
    finally:
        xlib.XCloseDisplay(display)
