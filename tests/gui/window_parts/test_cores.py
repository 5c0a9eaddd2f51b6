import pytest

from cgnsview.parallel.jobs import job_count


@pytest.mark.without_3d
def test_the_menu_sets_the_limit_that_all_work_reads(window):
    cores = job_count()
    if cores == 1:
        pytest.skip("only one core may be used here")
    assert window.commands["cores_0"].isChecked()
    window.commands["cores_1"].trigger()
    assert job_count() == 1
    assert window.commands["cores_1"].isChecked()
    window.commands["cores_0"].trigger()
    assert job_count() == cores
