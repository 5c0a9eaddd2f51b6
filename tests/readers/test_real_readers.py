"""Gives a few meshes to the real readers. `python -m tests.readers.sweep` gives them the whole corpus."""

import pytest

from tests.external import gmsh_file, shared_file
from tests.readers import forms, programs
from tests.readers.programs import Arrival
from tests.readers.trial import After, Before, trial_after, trial_before
from tests.readers.truth import shortfalls, truth


def require(reader):
    if reason := programs.why_absent(reader):
        pytest.skip(reason)


@pytest.mark.parametrize("reader", programs.READERS)
def test_the_plain_box_arrives_whole(reader, tmp_path):
    require(reader)
    arrived = programs.arrival(reader, forms.written("hexahedra", tmp_path))
    assert (arrived.refusal, arrived.cells, arrived.boundaries) == ("", 12, {"Inlet": 4, "Floor": 6})
    assert arrived.bounds == [[1, 1, 1], [4, 3, 3]]


@pytest.mark.parametrize(
    ("reader", "form"),
    [
        ("cgns3", "mixed-layout-3-64-bit"),
        ("cgns4", "version-1"),
        ("paraview", "plain-bcs"),
        ("paraview", "mixed-faces-first"),
        ("gmsh", "two-blocks"),
        ("gmsh", "polyhedra-vertex-list"),
        ("code_saturne", "two-blocks"),
        ("code_saturne", "block-face-range"),
        ("code_saturne", "block-left-handed"),
        ("code_saturne", "parents-only"),
        ("code_saturne", "plane"),
    ],
)
def test_a_loss_is_foretold_and_cured(reader, form, tmp_path):
    require(reader)
    path = forms.written(form, tmp_path)
    before, after = trial_before(reader, path), trial_after(reader, path, tmp_path)
    assert (before[0], after[0]) == (Before.FORETOLD, After.ARRIVES), (before, after)


def test_curved_cells_reach_code_saturne_only_with_drop(tmp_path):
    require("code_saturne")
    outcome, lines = trial_after("code_saturne", gmsh_file("ring_hex_p3"), tmp_path)
    assert outcome is After.DROPPED, lines


def test_a_polyhedral_sector_reaches_code_saturne_with_its_groups(cli, tmp_path):
    require("code_saturne")
    output = tmp_path / "out.cgns"
    assert cli("convert", shared_file("corpus/maia/U_ATB_45.cgns"), output, "--for", "code_saturne")[0] == 0
    arrived = programs.arrival("code_saturne", output)
    assert (arrived.cells, arrived.misoriented_cells) == (460, 0)
    assert sorted(arrived.boundaries.values()) == [20, 20, 46, 46]


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"cells": 11}, "11 cells for 12"),
        ({"boundaries": {"Inlet": 4}}, "Floor: 0 faces for 6"),
        ({"bounds": [[1, 1, 1], [3, 3, 4]]}, "the bounds"),
        ({"open_faces": 40}, "40 open faces for 32"),
    ],
)
def test_the_comparison_notices_a_loss(changes, text):
    expected = truth(forms.hexahedra(), "code_saturne")
    (found,) = shortfalls(Arrival(**vars(expected) | changes), expected, "code_saturne")
    assert found.startswith(text)
