import pytest

from cgnsview.tree.errors import EditError
from cgnsview.tree.text import check_name, decode, encode, printable


def test_bytes_that_are_not_utf8_survive_and_are_shown_as_latin1():
    assert encode(decode(b"caf\xe9\0junk")) == b"caf\xe9"
    assert printable(decode(b"caf\xe9\x1b[2J\n"), keep="\n") == "café\\x1b[2J\n"


@pytest.mark.parametrize("name", ["", " a", "a ", "a/b", ".", "a\n", "x" * 33, "é" * 17])
def test_names_that_a_file_cannot_hold_are_refused(name):
    check_name("x" * 32)
    with pytest.raises(EditError):
        check_name(name)
