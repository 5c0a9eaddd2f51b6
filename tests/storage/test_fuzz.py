"""Seeded damage to sound files. $CGNSVIEW_FUZZ sets the number of rounds, for a longer run."""

import os
import random

import h5py
import pytest

import cgnsview
from cgnsview.storage.damage import without_damage
from cgnsview.storage.hdf5 import checksum, headers, members
from cgnsview.tree.place import Place
from tests.storage.helpers import group, linked, patch_any_file, sample, write

ROUNDS = int(os.environ.get("CGNSVIEW_FUZZ", "120"))


def sound_file(kind, path):
    root = sample(5)
    root = root.replace(
        children=[*root.children, group("Many", *(group(f"n{index}") for index in range(12)))]
    )
    write(linked(root, "/Base/Twin", "/Base/Zone"), path, "adf" if kind == "adf" else "hdf5")
    if kind != "hdf5 1.6":
        return path.read_bytes()

    def copy(source, target):
        target.attrs.update(source.attrs)
        target.attrs["label"] = source.attrs["label"].decode()  # As scripts do: a string in a heap.
        for name in source:
            if isinstance(source.get(name, getlink=True), h5py.SoftLink):
                target[name] = source.get(name, getlink=True)
            elif isinstance(source[name], h5py.Group):
                copy(source[name], target.create_group(name))
            else:
                target[name] = source[name][()]

    with h5py.File(path) as source, h5py.File(path.with_name("old"), "w", libver="earliest") as target:
        copy(source, target)
    return path.with_name("old").read_bytes()


def mutated(raw, generator):
    raw = bytearray(raw)
    for _ in range(generator.choice([1, 4, 30])):
        start = generator.randrange(len(raw))
        elsewhere = generator.randrange(len(raw))
        patch = generator.choice(
            [generator.randbytes(1), b"\xff" * 8, bytes(8), raw[elsewhere : elsewhere + 12], b"FFFF", b"\x01"]
        )
        raw[start : start + len(patch)] = patch
    return raw[: generator.randrange(len(raw))] if generator.random() < 0.1 else raw


@pytest.mark.parametrize("kind", ["adf", "hdf5", "hdf5 unchecked", "hdf5 1.6"])
def test_damage_gives_marked_nodes_or_a_clear_error(kind, tmp_path, monkeypatch):
    if kind == "hdf5":
        patch_any_file(monkeypatch)
    raw, file, outcomes = sound_file(kind, tmp_path / "sound"), tmp_path / "damaged", set()
    if kind == "hdf5 unchecked":  # Checksums would otherwise keep all damage away from the parser.
        for module in (checksum, headers, members):
            monkeypatch.setattr(module, "verified", lambda block, signature: block)
    for seed in range(ROUNDS):
        file.write_bytes(mutated(raw, random.Random(seed)))
        try:
            with cgnsview.open(file) as document:
                for place in Place(document.root).walk():
                    place.node.value  # noqa: B018
                    outcomes.add("marked" if place.node.error else "sound")
                if seed % 8 == 0:
                    document.apply("Salvage", without_damage)
                    document.save(tmp_path / "salvaged")
        except cgnsview.CgnsError:
            outcomes.add("refused")
    assert outcomes == {"sound", "marked", "refused"}
