import pytest

from cgnsview.gui.table.sheet import SheetArray
from cgnsview.gui.table.text_sheets import TextSheet
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.files import export_csv, import_array


@pytest.mark.parametrize(
    "text", ["one", 'Note\n\n  a, "b"; ü\t-1\n=1+1\n# c\n', "a\r\nb\r\n\r\n", "x" * 3000 + "\n'=y", '"q"']
)
def test_an_exported_descriptor_imports_as_it_was(text, tmp_path):
    place = Place(new_root([Node("Note", "Descriptor_t", text)])).at("/Note")
    export_csv(tmp_path / "a.csv", TextSheet(SheetArray(place)).csv())
    assert import_array(tmp_path / "a.csv", place.node).data.read().tobytes() == text.encode()


def test_a_plain_text_file_imports_into_a_descriptor_as_it_is(tmp_path):
    (tmp_path / "a.txt").write_bytes(b'"Mach", 0.8\n\nsecond\n')
    imported = import_array(tmp_path / "a.txt", Node("Note", "Descriptor_t", "old"))
    assert imported.data.read().tobytes() == b'"Mach", 0.8\n\nsecond\n'
