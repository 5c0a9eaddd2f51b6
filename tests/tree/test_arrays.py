import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgnsview.tree import arrays
from cgnsview.tree.arrays import MemoryArray, PatchedArray
from cgnsview.tree.errors import EditError


def test_flat_positions_count_with_i_fastest_and_values_are_read_only(monkeypatch):
    monkeypatch.setattr(arrays, "CHUNK_BYTES", 16)
    data = MemoryArray(np.int32([[1, 2, 3], [4, 5, 6]]))
    assert [(start, values.tolist()) for start, values in data.chunks()] == [(0, [1, 4, 2, 5]), (4, [3, 6])]
    with pytest.raises(ValueError, match="read-only"):
        data.read()[0, 0] = 9


@given(
    st.lists(st.lists(st.tuples(st.integers(0, 23), st.integers(1, 99)), min_size=1), min_size=1, max_size=4)
)
def test_patches_read_as_if_they_had_been_written(patches):
    data = base = MemoryArray(np.zeros((2, 3, 4), "i4"))
    flat = np.zeros(24, "i4")
    for patch in patches:
        data = PatchedArray(data, *np.array(patch).T)
        for position, value in patch:
            flat[position] = value
    expected, box = flat.reshape((2, 3, 4), order="F"), (slice(1, 2), slice(0, 2), slice(1, 4))
    assert np.array_equal(data.read(), expected)
    assert np.array_equal(data.read_flat(5, 17), flat[5:17])
    assert np.array_equal(data.read_slab(box), expected[box])
    assert data.base is base and not base.read().any()


@pytest.mark.parametrize("position", [-1, 3])
def test_a_patch_outside_the_array_is_refused(position):
    with pytest.raises(EditError, match="only 3 values"):
        PatchedArray(MemoryArray(np.zeros(3)), np.array([position]), np.array([1]))
