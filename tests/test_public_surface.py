"""What was released keeps working. Additions pass; a removal or a change fails."""

import json

import pytest

from tests.public_surface import SNAPSHOT, current_surface

RELEASED = json.loads(SNAPSHOT.read_text("utf-8"))


@pytest.fixture(scope="module")
def surface():
    return current_surface()


@pytest.mark.parametrize("part", ["python", "commands", "json", "rules"])
def test_nothing_that_was_released_is_removed_or_changed(surface, part):
    assert RELEASED[part]
    assert sorted(set(RELEASED[part]) - set(surface[part])) == []
