"""The time step slider and playback controls. Position 0 shows the file as stored, without a step."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QSlider

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.fields.display import FieldDisplay
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.tree.text import printable

# A short series takes about this long to play, so that each step can be seen.
_RUN_MILLISECONDS, _QUICKEST, _SLOWEST = 3000, 30, 400


class TimeBar(ControlBar):
    def __init__(self, display: FieldDisplay) -> None:
        super().__init__(display.viewer)
        self._display = display
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._play_next)
        self.play_button = widgets.tool_button("play", "Play or pause", self.toggle_play)
        self.back_button = widgets.tool_button("skip-previous", "Previous step", lambda: self.advance(-1))
        self.next_button = widgets.tool_button("skip-next", "Next step", lambda: self.advance(1))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Step")
        self.slider.valueChanged.connect(
            lambda position: display.set_step(position - 1 if position else None)
        )
        self.slider.sliderPressed.connect(self._stop)
        self.text = widgets.label(role="muted")
        for widget in (self.back_button, self.play_button, self.next_button, self.slider, self.text):
            self.row.addWidget(widget, int(widget is self.slider))
        display.changed.connect(self._refresh)
        display.workbench.current_changed.connect(self._stop)
        display.workbench.closing.connect(self._timer.stop)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def toggle_play(self) -> None:
        if self.playing:
            self._stop()
        elif count := self._display.state.timeline.count:
            self._timer.start(min(max(_RUN_MILLISECONDS // count, _QUICKEST), _SLOWEST))
            self.play_button.setIcon(theme.icon("pause"))
            self._play_next()

    def advance(self, by: int) -> None:
        self._stop()
        self.slider.setValue(self.slider.value() + by)

    def _stop(self) -> None:
        if self.playing:
            self._timer.stop()
            self.play_button.setIcon(theme.icon("play"))
            self._display.workbench.commands.refresh()

    def _play_next(self) -> None:
        """Advance once the current step has been drawn, so that no step is skipped."""
        viewer, step = self._display.viewer, self._display.state.step
        if viewer.state.interrupted or viewer.opengl_error:
            self._stop()
        elif viewer.view.step == step and not viewer.state.pending:
            self.slider.setValue(self.slider.value() % self.slider.maximum() + 1)

    def _refresh(self) -> None:
        state = self._display.state
        count = state.timeline.count
        self.setVisible(count > 1)
        if count < 2:
            self._stop()
            return
        with QSignalBlocker(self.slider):
            self.slider.setRange(int(state.needs_step), count)
            self.slider.setPageStep(max(count // 10, 1))
            self.slider.setValue(0 if state.step is None else state.step + 1)
        self.text.setText(self._describe(state.step))
        # A label that changed its width would move the slider under the pointer.
        samples = (self._describe(step) for step in (None, *range(count - 1, -1, -max(count // 20, 1))))
        self.text.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, samples)) + 16)

    def _describe(self, step: int | None) -> str:
        timeline = self._display.state.timeline
        if step is None:
            return f"As stored, {timeline.count:,} steps"
        return printable(
            ", ".join(filter(None, (f"Step {step + 1:,} of {timeline.count:,}", timeline.describe(step))))
        )
