import h5py
import numpy as np

import cgnsview
from cgnsview.document import Document
from tests.checks.helpers import fires, fixed, passes
from tests.sids.trees import LEFT, sound_tree


def saved(folder):
    path = folder / "case.cgns"
    with Document(sound_tree()) as document:
        document.save(path)
    return path


def test_wrong_attribute_is_fixed_in_the_saved_file(tmp_path):
    path = saved(tmp_path)
    with cgnsview.open(path) as document:
        passes(document.root, "nonstandard-storage")
        passes(document.root, "untracked-order")
    with h5py.File(path, "r+") as file:
        file[LEFT].attrs.modify("name", np.array(b"Other", "S33"))
    with cgnsview.open(path) as document:
        assert "'Other'" in fires(document.root, "nonstandard-storage").message
        document.apply("Fix", lambda root: fixed(root, "nonstandard-storage"))
        document.save()
    with h5py.File(path) as file:
        assert file[LEFT].attrs["name"] == b"Left"


def test_a_pattern_of_the_writer_is_one_finding_with_one_fix(tmp_path):
    path = saved(tmp_path)
    with h5py.File(path, "r+") as file:
        groups = [file[LEFT]]
        file[LEFT].visititems(lambda _, item: groups.append(item) if isinstance(item, h5py.Group) else None)
        for group in groups:
            group.attrs["label"] = group.attrs["label"].decode()
    with cgnsview.open(path) as document:
        assert fires(document.root, "nonstandard-storage").path == LEFT
        document.apply("Fix", lambda root: fixed(root, "nonstandard-storage"))
        document.save()
    with h5py.File(path) as file:
        assert file[f"{LEFT}/GridCoordinates"].attrs["label"] == b"GridCoordinates_t"


def test_untracked_order(tmp_path):
    with h5py.File(saved(tmp_path)) as source, h5py.File(tmp_path / "plain.cgns", "w") as plain:
        plain.attrs.update(source.attrs)
        for name in source:
            source.copy(name, plain)
    with cgnsview.open(tmp_path / "plain.cgns") as document:
        assert fires(document.root, "untracked-order").path == "/"
