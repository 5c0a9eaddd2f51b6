import io
import random

import numpy as np
import pytest

from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import Cancelled
from cgnsview.tree.tabular.array_ops import converted, statistics
from cgnsview.tree.tabular.files import export_csv, export_npy, import_array


def imported(tmp_path, content, value, **options):
    path = tmp_path / "values"
    path.write_bytes(content)
    return import_array(path, Node("A", "DataArray_t", value), **options).data.read()


def npy_bytes(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def test_rows_are_fitted_to_the_array(tmp_path):
    assert imported(tmp_path, b"1 2 3\n4 5", np.zeros(5)).tolist() == [1, 2, 3, 4, 5]
    assert imported(tmp_path, b"1 2\n3 4\n5 6", np.zeros((2, 9), "i4"), records=True).T.tolist()[1] == [3, 4]
    stacked = imported(tmp_path, b"1 2 3\n4 5 6\n7 8 9\n10 11 12", np.zeros((2, 3, 2)))
    assert stacked[:, :, 1].tolist() == [[7, 8, 9], [10, 11, 12]]
    assert imported(tmp_path, b"1\n2\n3\n4", np.zeros((2, 2))).tolist() == [[1, 3], [2, 4]]
    with pytest.raises(EditError, match="needs 12 in all"):
        imported(tmp_path, b"1 2 3", np.zeros((2, 3, 2)))


def test_numpy_reads_our_npy_and_we_read_its(tmp_path):
    values = np.arange(24, dtype="f4").reshape(2, 3, 4)
    export_npy(tmp_path / "a.npy", MemoryArray(values))
    np.testing.assert_array_equal(np.load(tmp_path / "a.npy"), values, strict=True)
    np.testing.assert_array_equal(
        imported(tmp_path, npy_bytes(values.astype(">i8")), values), values, strict=True
    )


def test_pickles_and_absurd_headers_are_refused(tmp_path):
    with pytest.raises(EditError, match="Python objects"):
        imported(tmp_path, npy_bytes(np.array([{}], object)), [1.0])
    with pytest.raises(EditError, match="damaged"):
        imported(
            tmp_path, npy_bytes(np.zeros(1)).replace(b"(1,), }" + b" " * 12, b"(9999999999999,), }"), [1.0]
        )


@pytest.mark.filterwarnings("ignore")
def test_mutated_files_give_values_or_a_refusal(tmp_path):
    chance, outcomes = random.Random(1), set()
    samples = [
        npy_bytes(np.eye(2)),
        npy_bytes(np.array(["a", "b"])),
        "x;y\n1,5;2\n3;4\n".encode("utf-16"),
        b"1,2\n3,4",
    ]
    for _ in range(400):
        content = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(min(len(content), 80))] = chance.choice(b"0129,;('\"\n\0\xff UOV-")
        try:
            imported(
                tmp_path, content, chance.choice([None, [1], np.eye(2), "a", ["a", "b"], np.zeros((1, 2, 2))])
            )
            outcomes.add("read")
        except EditError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_failed_export_keeps_the_old_file(tmp_path):
    def parts():
        yield "1\n"
        raise Cancelled

    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(Cancelled):
        export_csv(tmp_path / "a.csv", parts())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with pytest.raises(CgnsError, match="missing"):
        export_csv(tmp_path / "missing" / "a.csv", ["1"])


def test_statistics_span_chunks(monkeypatch):
    monkeypatch.setattr("cgnsview.tree.arrays.CHUNK_BYTES", 16)
    found = statistics(MemoryArray(np.array([np.nan, np.nan, 3, -1, np.nan, np.inf])))
    assert (found.minimum.position, found.maximum.value, found.nan_count, found.first_nan) == (
        3,
        np.inf,
        3,
        0,
    )


@pytest.mark.parametrize(
    ("value", "data_type"), [(2**31, "I4"), (1.5, "I8"), (1e300, "R4"), (2**24 + 1, "R4")]
)
def test_conversion_refuses_what_would_not_survive(value, data_type):
    with pytest.raises(EditError):
        converted(MemoryArray(np.array([1, value])), data_type)


@pytest.mark.parametrize(
    "text",
    [
        "X,A\n1.5,\n2.5,\n",
        "X;A\n1,5;\n2,5;\n",
        "X\tA\n1\t\n2\t\n",
        "A\tmy x\n\t1\n\t2\n",
        "X,A,B\n1,,\n2,,\n",
        "X,A\n1\n2\n",
        "A,X\n,1\n,2\n",
        "X [m],A [m]\n1,\n2,\n",
        "A (m),X (m)\n,1\n,2\n",
        "X A\n1\n2\n",
        "X A B\n1 2 3\n4   6\n",
    ],
)
def test_an_empty_named_column_never_takes_its_neighbours_numbers(text, tmp_path):
    with pytest.raises(EditError, match=r"Line \d.*(the cell is empty|which value belongs to A)"):
        imported(tmp_path, text.encode(), np.zeros(2))


@pytest.mark.parametrize(
    "text",
    [
        "A,X\n1,\n2,\n",
        "X\tA\n\t1\n\t2\n",
        "X,A,B\n7,1,\n8,2,\n",
        "X [m],A [m]\n7,1\n8,2\n",
        "Values of A\n1\n2\n",
        "A [m]\n1\n2\n",
    ],
)
def test_a_named_column_is_read_whatever_its_neighbours_hold(text, tmp_path):
    assert imported(tmp_path, text.encode(), np.zeros(2)).tolist() == [1, 2]
