import numpy as np
import pytest

from cgnsview.tree.errors import EditError
from cgnsview.tree.values import cast, from_array, to_array


@pytest.mark.parametrize(
    ("value", "data_type", "shape"),
    [
        (3, "I4", (1,)),
        ([2**31], "I8", (1,)),
        (np.int64([1]), "I8", (1,)),
        (np.ones((2, 3), ">f4"), "R4", (2, 3)),
        ([[1.5, 2]], "R8", (1, 2)),
        ("Flügel", "C1", (7,)),
        (["Wing", "Tail"], "C1", (32, 2)),
    ],
)
def test_values_take_their_natural_type_and_come_back(value, data_type, shape):
    data = to_array(value)
    assert (data.data_type, data.shape) == (data_type, shape)
    assert np.all(from_array(data) == value)


def test_names_are_cut_at_the_first_nul_and_stripped():
    raw = b"Flow\0\0left over".ljust(32) + b"Grid".ljust(32)
    table = to_array(np.frombuffer(raw, "S1").reshape((32, 2), order="F"))
    assert from_array(table).tolist() == ["Flow", "Grid"]


@pytest.mark.parametrize("value", [[[1], [1, 2]], [2**70], ["x" * 33], {}, np.zeros((1,) * 13)])
def test_what_cannot_be_stored_is_refused(value):
    with pytest.raises(EditError):
        to_array(value)


@pytest.mark.parametrize(
    ("value", "data_type"),
    [(2**31, "I4"), (2.0**63, "I8"), (-1, "U4"), (1.5, "I4"), (np.nan, "I8"), (1e39, "R4"), (1j, "R8")],
)
def test_a_cast_that_would_lose_the_value_is_refused(value, data_type):
    with pytest.raises(EditError, match=data_type):
        cast(np.array([value]), data_type)


def test_large_integers_beside_reals_stay_exact():
    assert to_array([[1.0, 2**63 - 1], [2**53 + 1, 4]], "I8").read().tolist() == [
        [1, 2**63 - 1],
        [2**53 + 1, 4],
    ]
    assert to_array([1, 2**64 - 1], "U8").read().tolist() == [1, 2**64 - 1]
    with pytest.raises(EditError, match=f"{2**63 + 1} does not fit"):
        to_array([-1, 2**63 + 1], "I8")


def test_masked_entries_are_refused_and_not_stored_as_what_lies_under_them():
    assert to_array(np.ma.masked_less([1.0, 2.0], 0)).read().tolist() == [1, 2]
    with pytest.raises(EditError, match="mask"):
        to_array(np.ma.masked_less([1.0, -2.0], 0))
