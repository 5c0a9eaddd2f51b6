"""Loads VTK and checks for OpenGL, reporting failures that would otherwise abort Qt or VTK."""

import ctypes
import importlib
import sys
import time
from collections.abc import Callable, Iterator
from types import ModuleType

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

from cgnsview.gui.workers.scheduler import Priority
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree.errors import CgnsError

_NEEDED = (3, 2)
# In seconds: how long the GUI thread works at a time, and how long it then pauses for user input.
_SLICE, _PAUSE = 0.03, 0.012


def set_default_format() -> None:
    """Request the OpenGL format that VTK needs. Wayland needs this before the first window is shown."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(*_NEEDED)
    QSurfaceFormat.setDefaultFormat(wanted)


def prepare(
    tasks: Tasks,
    owner: QObject,
    on_ready: Callable[[], object],
    on_error: Callable[[CgnsError], object],
    priority: Priority = Priority.NOW,
) -> None:
    """Call `on_ready` once a `Canvas` can be created. The window stays responsive meanwhile."""
    steps = _gui_steps()

    def after_a_pause(then: Callable[[], object]) -> None:
        tasks.run("", lambda: time.sleep(_PAUSE), lambda _: then(), owner=owner)

    def advance() -> None:
        until = time.monotonic() + _SLICE
        try:
            unfinished = any(pause or time.monotonic() > until for pause in steps)
        except CgnsError as error:
            on_error(error)
        else:
            after_a_pause(advance if unfinished else on_ready)

    tasks.run("", load_libraries, lambda _: advance(), on_error, owner=owner, priority=priority)


def load_libraries() -> None:
    """Load the driver and VTK, which is slow, in a worker. Raises `CgnsError` saying what is missing."""
    if QGuiApplication.platformName() == "xcb":
        _require_glx_driver()
    # Otherwise pyvista would load the last two modules on the GUI thread, while creating the plotter.
    for name in (
        "pyvista.plotting",
        "cgnsview.scene.render.renderer",
        "vtkmodules.vtkInteractionWidgets",
        "vtkmodules.vtkViewsContext2D",
    ):
        _imported(name)


def _gui_steps() -> Iterator[bool]:
    """Create all Qt classes on the GUI thread, one step at a time, because pyvistaqt imports them all.

    PySide creates each class on first use, and adds it to a table that the event loop reads without a lock.
    Yields True before a slow step, which needs a turn of the event loop to itself.
    """
    for name in ("QtCore", "QtGui", "QtWidgets", "QtOpenGL"):
        module = _imported(f"PySide6.{name}")
        for member in dir(module):
            getattr(module, member, None)
            yield False
    for name in ("qtpy", "qtpy.QtCore", "qtpy.QtWidgets", "pyvistaqt", "cgnsview.gui.viewer.canvas"):
        yield name not in sys.modules
        _imported(name)
    yield True
    require_context()


def _imported(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise CgnsError(f"a library could not be loaded ({error})") from error


def require_context() -> None:
    """Raise `CgnsError` unless the GUI thread can create the OpenGL context that VTK needs."""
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
        raise CgnsError(f"OpenGL 3.2 is required, but this display has {kind} {version[0]}.{version[1]}")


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
