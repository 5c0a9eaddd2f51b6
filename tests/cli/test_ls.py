import pytest

from tests.external import real_files, shared_file
from tests.storage.helpers import ZONE, linked, official, sample, write


@pytest.mark.parametrize("file", real_files())
def test_the_listing_equals_cgnslists(cli, file):
    assert cli("ls", "-a", "-f", file) == (0, official("cgnslist", "-a", "-f", file), "")


@pytest.mark.parametrize("name", ["tut21.cgns", "tut21_hdf5.cgns"])
@pytest.mark.parametrize("words", ["FILE", "-b FILE", "-i4 -l FILE", "-td FILE", "-s FILE /Base1/Zone1"])
def test_each_flag_equals_cgnslists(cli, name, words):
    words = [
        shared_file(f"corpus/cgns-examples/{name}") if word == "FILE" else word for word in words.split()
    ]
    assert cli("ls", *words)[1] == official("cgnslist", *words)


def test_broken_links_are_marked_and_a_missing_node_is_one_line(cli, tmp_path):
    file = write(linked(sample(), "/Base/Far", ZONE, "gone\x1b.cgns"), tmp_path / "a")
    assert "+-Far  -> /Base/Zone @ gone\\x1b.cgns  [broken link:" in cli("ls", file)[1]
    assert cli("ls", file, "/Nope") == (2, "", f"cgnsview: {file}: /Nope: there is no such node\n")
