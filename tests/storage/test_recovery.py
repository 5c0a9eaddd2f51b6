import json
import shutil

import numpy as np
import pytest

import cgnsview
from cgnsview.sids import build
from cgnsview.storage import recovery, user_dirs
from cgnsview.tree import edits
from cgnsview.tree.errors import ReadError
from tests.external import DATA
from tests.storage.helpers import WALL, ZONE, X, linked, sample, snapshot, write


def store(journal, document):
    journal.store(document._state())


def crashed(document):
    journal = recovery.Journal()
    store(journal, document)
    assert recovery.left_by_crashes() == []
    journal._lock.close()
    (unsaved,) = recovery.left_by_crashes()
    return unsaved


@pytest.fixture
def document(tmp_path):
    return cgnsview.open(write(sample(30), tmp_path / "a"))


def test_edits_come_back_and_unedited_values_are_not_copied(document):
    document.set_value(WALL, "BCInflow")
    document.apply("Entry", lambda root: edits.set_entries(root, X, np.array([5]), np.array([np.nan])))
    document.apply("Add", lambda root: edits.insert(root, ZONE, build.array("New", np.arange(500.0))))
    document.apply("Link", lambda root: linked(root, "/Base/Twin", ZONE))
    document.rename(ZONE, "Wing")
    unsaved = crashed(document)
    assert (unsaved.file, unsaved.steps[0], unsaved.file_has_changed) == (document.path, "Set Wall", False)
    assert sum(path.stat().st_size for path in unsaved.folder.iterdir()) < 8000
    restored = cgnsview.open(unsaved.file)
    restored.apply("Restore", unsaved.restore)
    unsaved.discard()
    assert snapshot(restored.root) == snapshot(document.root)
    assert recovery.left_by_crashes() == []


def test_a_document_without_a_file_comes_back_whole():
    document = cgnsview.Document(sample())
    document.delete(WALL)
    assert snapshot(crashed(document).restore(cgnsview.Document().root)) == snapshot(document.root)


def test_values_are_written_once_and_nothing_is_left_after_a_save(document):
    journal = recovery.Journal()
    files = []
    for path, value in ((X, np.ones(999)), (WALL, "BCInflow"), (X, np.zeros(999))):
        document.set_value(path, value)
        store(journal, document)
        (file,) = journal._folder.glob("*.values")
        files.append(file)
    assert files[0] == files[1] != files[2]
    document.save()
    store(journal, document)
    assert not journal._folder.exists()


def test_a_changed_file_is_flagged_and_unknown_formats_are_left_alone(document):
    document.set_value(WALL, "BCInflow")
    manifest = crashed(document).folder / "edits.json"
    write(edits.remove(sample(), X.rpartition("/")[0]), document.path)
    (unsaved,) = recovery.left_by_crashes()
    assert unsaved.file_has_changed
    with pytest.raises(ReadError, match="cannot be restored"):
        unsaved.restore(cgnsview.open(document.path).root)
    for text in (json.dumps(json.loads(manifest.read_text()) | {"version": 2}), "[", "[]"):
        manifest.write_text(text)
        assert recovery.left_by_crashes() == []


def test_a_change_from_before_the_first_edit_is_flagged_too(document):
    write(sample(5), document.path)
    document.set_value(WALL, "BCInflow")
    assert crashed(document).file_has_changed


def test_the_committed_sample_of_version_1_is_restored(tmp_path, monkeypatch):
    shutil.copytree(DATA / "recovery_1", user_dirs.folder("state") / "recovery" / "crashed")
    monkeypatch.chdir(tmp_path)
    write(sample(30), tmp_path / "case.cgns")
    (unsaved,) = recovery.left_by_crashes()
    restored = cgnsview.open(unsaved.file)
    restored.apply("Restore", unsaved.restore)
    assert (unsaved.container, unsaved.steps[0]) == ("hdf5", "Set Wall")
    assert restored["/Base/Twin/ZoneBC/Wall"].value == "BCInflow"
    assert restored[f"{ZONE}/New"].value.tolist() == list(range(300))
    expected = cgnsview.Document(sample(30))[X].value.copy()
    expected[5, 0, 0] = -1
    assert np.array_equal(restored[X].value, expected)
