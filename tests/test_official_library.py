import cgnsview
from tests.external import DATA
from tests.official_library import refusal


def test_the_judge_opens_a_new_file_and_refuses_a_bad_one(tmp_path):
    cgnsview.Document().save(tmp_path / "new.cgns")
    assert refusal(DATA / "cases/scripts/flat_zone_size.cgns")
    assert refusal(tmp_path / "new.cgns") is None
