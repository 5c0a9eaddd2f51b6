from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from cgnsview.gui.common import theme
from tests.gui.driving import two_blocks


@pytest.mark.without_3d
def test_recent_files_do_not_keep_the_bottom_panels_from_growing(window, show, settle):
    for number in range(8):
        window.opener.recent.add(Path(f"{number}.cgns"))
    show(two_blocks())
    window.resizeDocks([window.docks["problems"]], [window.height()], Qt.Orientation.Vertical)
    settle()
    assert window.pages.height() < 200


def test_the_logo_is_found(qapp):
    assert not theme.logo().pixmap(32).isNull()
