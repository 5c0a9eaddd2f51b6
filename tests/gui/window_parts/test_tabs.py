import pytest

from tests.gui.driving import two_blocks


@pytest.mark.without_3d
def test_many_tabs_keep_their_names_readable(window, show):
    show(two_blocks())
    width = window.tabs.tabRect(0).width()
    for _ in range(window.tabs.width() // width + 2):
        show(two_blocks())
    assert window.tabs.tabRect(0).width() == width
