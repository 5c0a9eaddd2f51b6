import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.tabular.cells import decode_file, text_of
from cgnsview.tree.tabular.decimals import AmbiguousTextError
from cgnsview.tree.tabular.numbers import format_number, parse_number, parse_typed
from cgnsview.tree.tabular.reading import read_grid

NUMERIC = [name for name in DTYPES if name != "C1"]


@pytest.mark.parametrize(
    "raw",
    [
        b"0.001,1234.5\n-2,3\n",
        b"\xef\xbb\xbf0.001,1234.5\r\n-2,3",
        "x\ty\r\n0.001\t1234.5\r\n-2\t3\r\n".encode("utf-16"),
        "0.001,1234.5\n-2,3\n".encode("utf-16-be"),
        "Größe;Höhe\n0,001;1.234,5\n;\n\n-2;3;\n".encode("cp1252"),
        b"sep=;\n0,001;1234,5\n-2;3\n",
        b"  1.0D-3   1.2345d+03\n -2.\t3\n\x1a",
        b"0,001 1234,5\n-2 3\n",
        b'Run 7\n\n# exported\nx,y\n0.001,"1,234.5"\n-2,3\n',
        b",0,1\n0,0.001,1234.5\n1,-2,3\n",
        "0,001\t1\xa0234,5\n−2\t3\r".encode(),
    ],
)
def test_text_as_people_save_it_gives_the_same_numbers(raw):
    grid = read_grid(decode_file(raw, exact=False), "R8")
    assert (grid.values.tolist(), grid.width) == ([0.001, 1234.5, -2, 3], 2)


@pytest.mark.parametrize(
    ("text", "data_type", "cause"),
    [
        ("1\n#N/A\n3", "R8", "Line 2, column 1: '#N/A' is not a number"),
        ("1.O\n2", "R8", "Line 1, column 1: '1.O' is not a number"),
        ("NA\n2", "R8", "Line 1"),
        ("1.5,,3", "R8", "Line 1, column 2: the cell is empty"),
        ("1,5;2.25", "R8", "has a point, but other numbers have a decimal comma"),
        ("3000000000", "I4", "does not fit in I4"),
        ("2.5", "I8", "not a whole number"),
        ("1e39", "R4", "too large for R4"),
        ("1e-60", "R4", "would become 0"),
        ("1e999999999999", "I4", "does not fit"),
        ("1_000", "I4", "not a number"),
        ("z,y,x\n1,2,3", "R8", "put them in order"),
        ("x\n", "R8", "no numbers"),
    ],
)
def test_a_refusal_names_its_cause(text, data_type, cause):
    with pytest.raises(EditError, match=cause):
        read_grid(text, data_type)


@pytest.mark.parametrize(
    ("text", "with_comma", "with_point"),
    [
        ("1,5\n2,7", [1.5, 2.7], [1, 5, 2, 7]),
        ("1,234\t5", [1.234, 5], [1234, 5]),
        ("1.234;5", [1234, 5], [1.234, 5]),
    ],
)
def test_ambiguous_text_is_asked_about(text, with_comma, with_point):
    with pytest.raises(AmbiguousTextError):
        read_grid(text, "R8")
    assert read_grid(text, "R8", decimal=",").values.tolist() == with_comma
    assert read_grid(text, "R8", decimal=".").values.tolist() == with_point


def test_the_column_with_the_arrays_name_is_taken():
    grid = read_grid("Probe,Density,Pressure\nP1,1.2,5\nP2,1.3,6\n", "R8", "Pressure")
    assert (grid.values.tolist(), grid.skipped) == ([5, 6], 1)


def test_numbers_keep_every_digit():
    assert parse_number("9007199254740993", "I8") == 2**53 + 1
    assert parse_number("1.5-100", "R8") == 1.5e-100
    assert parse_typed("0,25", "R8") == 0.25
    with pytest.raises(EditError, match=r"1250 or 1\.250"):
        parse_typed("1,250", "R8")


@given(st.sampled_from(NUMERIC), st.binary(min_size=16, max_size=16))
@settings(max_examples=200)
def test_every_value_survives_being_shown_and_typed(data_type, raw):
    value = np.frombuffer(raw, DTYPES[data_type])[0]
    np.testing.assert_equal(parse_number(format_number(value), data_type), value)


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)", "'=x", "a;=b", '"=x'])
def test_strings_never_become_formulas_and_come_back(name):
    text = text_of([[name]], "\t", strings=True)
    assert all(cell.lstrip('"')[0] not in "=+-@" for cell in text.split(";"))
    assert read_grid(text, "C1").values.tolist() == [name]


PIECES = [*"0123456789.,;\t\n\r \"'-+eEdDj()#|\0\xa0−", "nan", "inf", "sep=", "x", "1e400", "000", "\ufeff"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.sampled_from(list(DTYPES)))
@settings(max_examples=600)
def test_any_text_gives_values_or_a_refusal(text, data_type):
    try:
        grid = read_grid(text, data_type, "x")
    except EditError as error:
        assert error.cause
    else:
        assert grid.values.size == grid.lengths.sum() > 0
