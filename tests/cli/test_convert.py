import cgnsview
from tests.external import shared_file
from tests.storage.helpers import (
    WALL,
    ZONE,
    both_containers,
    linked,
    official,
    reread,
    sample,
    snapshot,
    write,
)


@both_containers
def test_the_container_stays_unless_named(cli, container, tmp_path):
    file = write(sample(), tmp_path / "a", container)
    for flags, expected in (([], container), (["--adf"], "adf"), (["--hdf5"], "hdf5")):
        assert cli("convert", file, tmp_path / "b.hdf", *flags) == (0, "", "")
        assert cgnsview.open(tmp_path / "b.hdf").container == expected
        assert reread(tmp_path / "b.hdf") == snapshot(sample())


def test_only_o_overwrites_the_input(cli, tmp_path):
    file = write(sample(), tmp_path / "a")
    assert cli("convert", file, file, "--adf")[0] == cli("convert", file)[0] == 2
    assert cgnsview.open(file).container == "hdf5"
    assert cli("convert", file, "-o", file, "--adf")[0] == 0
    assert cgnsview.open(file).container == "adf"


def test_links_stay_unless_inlined(cli, tmp_path):
    write(sample(), tmp_path / "grid")
    file, out = (
        write(linked(sample(), "/Base/Far", ZONE, "grid", tmp_path / "a"), tmp_path / "a"),
        tmp_path / "b",
    )
    assert "cannot follow links between ADF and HDF5" in cli("convert", file, out, "--adf")[2]
    assert "add --inline-links" in cli("convert", file, out, "--indices", "64")[2]
    assert cli("convert", file, out, "--inline-links", "--indices", "64") == (0, "", "")
    far = cgnsview.open(out)["/Base/Far"]
    assert (far.link, far.data_type) == (None, "I8")


def test_damage_stops_it_unless_skipped(cli, tmp_path):
    file = tmp_path / "b"
    file.write_bytes(write(sample(), tmp_path / "a").read_bytes().replace(b"BCWall", b"BCWalk"))
    status, _, error = cli("convert", file, tmp_path / "c")
    assert (status, "--skip-damaged" in error, (tmp_path / "c").exists()) == (2, True, False)
    status, _, error = cli("convert", file, tmp_path / "c", "--skip-damaged")
    assert (status, WALL in error) == (0, True)


def test_the_old_library_reads_polyhedra_in_the_old_layout_and_the_way_back_is_exact(cli, tmp_path):
    file = shared_file("corpus/maia/U_ATB_45.cgns")
    assert cli("convert", file, tmp_path / "old", "--layout", "3")[0] == 0
    assert "ElementStartOffset" not in official("cgnslist", tmp_path / "old")
    with cgnsview.open(tmp_path / "old") as document:
        document.delete("/Base/bump_45/ZoneGridConnectivity")  # Version 3 refuses periodic data in R8.
        document.save(tmp_path / "plain")
    report = official("cgnscheck", tmp_path / "plain")
    assert 'checking element set "NGonElements"' in report and "ERROR" not in report
    assert cli("convert", tmp_path / "old", tmp_path / "new", "--layout", "4")[0] == 0
    assert all(
        "CGNSLibraryVersion" in line
        for line in official("cgnsdiff", "-d", file, tmp_path / "new").splitlines()
    )
