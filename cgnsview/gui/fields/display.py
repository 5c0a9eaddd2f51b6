"""Tracks the field and time step that each file displays, and passes them to the 3D viewer."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal

from cgnsview.gui.fields import jobs
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.mesh.solutions.steps import Timeline
from cgnsview.scene.style.colouring import Colouring, ColourScale
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer
    from cgnsview.mesh.solutions.fields import Field
    from cgnsview.scene.compose.fields import ShownField

_REST_MILLISECONDS = 200


@dataclass(eq=False)
class FieldDisplayState:
    # The contents of the file, as found in the root `listed`.
    listed: Node | None = None
    fields: list[Field] = dataclasses.field(default_factory=list)
    timeline: Timeline = dataclasses.field(default_factory=Timeline)
    marker_labels: set[str] = dataclasses.field(default_factory=set)
    # The user's choices.
    field: Field | None = None
    step: int | None = None
    scale: ColourScale = dataclasses.field(default_factory=ColourScale)
    converted: bool = False
    arrows: bool = False
    arrow_size: float = 1.0
    selected_markers: dict[str, str] = dataclasses.field(default_factory=dict)
    all_markers: bool = False
    revolved: bool = False
    # What was last passed to the viewer.
    shown: ShownField | None = None
    arrow_field: ShownField | None = None
    colouring: Colouring | None = None

    @property
    def needs_step(self) -> bool:
        """Whether the field has no meaning outside a step."""
        return bool(self.field and self.timeline.count and (self.field.timed or self.timeline.bases))


class FieldDisplay(Panel):
    """The controller behind the field controls. It is a panel only to follow the file, and stays hidden."""

    changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.viewer: Viewer = workbench.viewer
        self.setParent(workbench)
        self.hide()
        self.state = FieldDisplayState()
        self._states: dict[OpenFile, FieldDisplayState] = {}
        self.viewer.view_changed.connect(self._on_view_changed)
        workbench.file_removed.connect(self._on_file_removed)
        # Arrows are spaced for the view, so they are drawn again once the camera rests.
        self._camera_rested = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._camera_rested.timeout.connect(self._draw_arrows)
        self.viewer.ready.connect(self._follow_camera)

    def choose(self, field: Field | None) -> None:
        state, old = self.state, self.state.field
        if not (field and old and field.name == old.name):
            state.scale = replace(state.scale, limits=None, log=False)
        state.field = field
        if field and field.timed and state.step is None:
            state.step = 0
        self._update()

    def set_step(self, step: int | None) -> None:
        self.state.step = step
        self._update()

    def set_converted(self, converted: bool) -> None:
        self.state.converted, self.state.scale = converted, replace(self.state.scale, limits=None)
        self._update()

    def set_arrows(self, arrows: bool) -> None:
        self.state.arrows = arrows
        self._present(self.state.shown)

    def set_arrow_size(self, size: float) -> None:
        self.state.arrow_size = size
        self._draw_arrows()

    def change_scale(self, **changes: Any) -> None:
        self.state.scale = replace(self.state.scale, **changes)
        self._present(self.state.shown)

    def on_file(self) -> None:
        for name in ("contents", "selected", "shown"):
            self.tasks.drop((self, name))
        self.state = (
            self._states.setdefault(self.file, FieldDisplayState()) if self.file else FieldDisplayState()
        )
        self._emit_changed()
        self.on_root()
        if self.file and self.state.listed is None:
            self.on_selection()

    def on_root(self) -> None:
        if self.file:
            root = self.file.root
            then = partial(self._on_contents, root)
            self.tasks.run(
                "",
                partial(jobs.contents, root),
                then,
                key=(self, "contents"),
                owner=self,
                priority=Priority.LATER,
            )

    def on_selection(self) -> None:
        assert self.file
        find = partial(jobs.selected, self.file.root, self.file.selection)
        self.tasks.run("", find, self._on_selected, key=(self, "selected"))

    def _on_contents(self, root: Node, contents: jobs.FieldContents) -> None:
        state = self.state
        state.listed, (state.fields, state.timeline, state.marker_labels) = root, contents
        self._update()

    def _on_selected(self, selected: jobs.FieldSelection) -> None:
        state = self.state
        state.selected_markers = selected.markers
        if selected.steps and state.step not in selected.steps and (selected.field or state.step is not None):
            state.step = selected.steps[0]
        self.choose(selected.field or state.field)

    def _update(self) -> None:
        state, count = self.state, self.state.timeline.count
        if state.listed is not None:
            if state.needs_step or (state.step is not None and count > 1):
                state.step = min(state.step or 0, count - 1)
            else:
                state.step = None
        if self.file and state.field:
            find = partial(jobs.shown, self.file.root, state.field, state.step, state.converted)
            self.tasks.run("", find, self._present, key=(self, "shown"))
            self._emit_changed()
        else:
            self.tasks.drop((self, "shown"))
            self._present(None)

    def _present(self, shown: ShownField | None) -> None:
        """Pass the step and the colouring to the viewer together, so that they always match in a frame."""
        state, view = self.state, self.viewer.view
        is_current = view.colouring is state.colouring
        if shown != state.shown:
            state.shown = shown
        shown, wanted = state.shown, None if is_current else view.colouring
        if shown:
            scale = replace(state.scale, title=shown.title)
            old = state.colouring
            same = old is not None and (old.values_of, old.scale) == (shown.values_of, scale)
            wanted = old if same else Colouring(shown.values_of, scale)
        state.colouring = wanted if shown else None
        step = shown.step if shown else state.step
        if wanted is not view.colouring or step != view.step:
            self.viewer.change_view(colouring=wanted, step=step)
        arrow_field = shown if shown and shown.field.vector and state.arrows else None
        if arrow_field is not state.arrow_field:
            state.arrow_field = arrow_field
            self._draw_arrows()
        self._emit_changed()

    def _follow_camera(self) -> None:
        assert self.viewer.canvas
        self.viewer.canvas.camera_changed.connect(self._camera_rested.start)

    def _draw_arrows(self) -> None:
        state, viewer = self.state, self.viewer
        if state.arrow_field is None:
            viewer.set_overlay("arrows", None)
            return
        camera = viewer.canvas.scene_renderer.camera if viewer.canvas else None
        arrows = partial(jobs.arrows, field=state.arrow_field, size=state.arrow_size, camera=camera)
        viewer.set_overlay("arrows", partial(jobs.on_drawing, viewer.state, arrows))

    def _on_view_changed(self) -> None:
        """Deselect the field when another colouring, such as a quality metric, has replaced it."""
        state = self.state
        same_file = self.viewer.file is self.file
        if same_file and state.colouring and self.viewer.view.colouring is not state.colouring:
            self.choose(None)

    def _emit_changed(self) -> None:
        self.changed.emit()
        self.workbench.commands.refresh()

    def _on_file_removed(self, file: OpenFile) -> None:
        self._states.pop(file, None)
