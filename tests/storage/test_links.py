import gc

import pytest

import cgnsview
from cgnsview.storage import links, resolver
from cgnsview.storage.saving import SaveError
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError, LinkedNodeError
from cgnsview.tree.node import Link, Node, new_root
from tests.storage.helpers import (
    WALL,
    ZONE,
    both_containers,
    group,
    linked,
    needs_proc,
    official,
    open_files,
    reread,
    sample,
    snapshot,
    write,
)


def link(name, path, file=""):
    return Node(name, "", link=Link(file, path))


@pytest.fixture(params=["hdf5", "adf"])
def case(request, tmp_path):
    """A file whose /Base/Far lives in grid.cgns, and whose /Base/Twin is its own zone."""
    write(sample(), tmp_path / "grid.cgns", request.param)
    root = linked(sample(), "/Base/Far", ZONE, "grid.cgns", tmp_path / "case.cgns")
    with cgnsview.open(
        write(linked(root, "/Base/Twin", ZONE), tmp_path / "case.cgns", request.param)
    ) as case:
        yield case


def test_a_link_has_the_label_data_and_children_of_its_target(case):
    for name in ("Far", "Twin"):
        assert snapshot(case[f"/Base/{name}"].replace(link=None)) == snapshot(case[ZONE])
    assert official("cgnslist", "-f", case.path).count("Wall") == 3


@both_containers
def test_broken_and_circular_links_say_so_and_are_saved_as_they_are(container, tmp_path):
    (tmp_path / "text").write_text("hello")
    expected = {
        link("NoFile", "/A", "gone.cgns"): "gone.cgns was not found",
        link("NoCgns", "/A", "text"): "not a CGNS file",
        link("Colons", ":Base:Zone", "a"): "has no node :Base:Zone",
        link("Self", "/Base/Self"): "circular",
        link("Ping", "/Base/Pong"): "circular",
        link("Pong", "/Base/Ping", "a"): "circular",
        link("Up", "/Base"): "circular",
        link("Root", "/"): "circular",
    }
    document = cgnsview.open(write(new_root([group("Base", *expected)]), tmp_path / "a", container))
    for node, cause in expected.items():
        assert cause in document[f"/Base/{node.name}"].error
    document.save()
    assert reread(tmp_path / "a") == snapshot(document.root)


def test_files_may_link_to_each_other(tmp_path):
    write(new_root([group("Zone", group("Grid", group("X")), link("Flow", "/Flow", "b"))]), tmp_path / "a")
    write(
        new_root([group("Flow", link("Grid", "/Zone/Grid", "a"), link("Zone", "/Zone", "a"))]), tmp_path / "b"
    )
    document = cgnsview.open(tmp_path / "a")
    assert "/Zone/Flow/Grid/X" in document
    assert "circular" in document["/Zone/Flow/Zone"].error


def test_links_that_multiply_or_never_end_are_cut_short(tmp_path, monkeypatch):
    monkeypatch.setitem(resolver.MAX_REPEATS, 3, 500)
    levels = [group(f"L{n}", link("a", f"/L{n + 1}"), link("b", f"/L{n + 1}")) for n in range(35)]
    chain = [link(f"C{n}", f"/C{n + 1}") for n in range(60)]
    rows = reread(write(new_root([*levels, group("L35"), *chain, group("C60")]), tmp_path / "a", "adf"))
    assert len(rows) < 2000
    errors = {row[3] for row in rows}
    assert {"links within links repeat more than 500 nodes", "links are nested more than 40 deep"} <= errors


def test_a_moved_set_of_files_and_the_search_path_are_found(tmp_path, monkeypatch):
    (tmp_path / "grids").mkdir()
    write(sample(), tmp_path / "near")
    write(sample(), tmp_path / "grids" / "far")
    monkeypatch.setenv("CGNS_LINK_PATH", str(tmp_path / "grids"))
    names = ["/old/home/near", "C:\\old\\near", "far", "grids\\far"]
    root = new_root([link(f"n{index}", ZONE, name) for index, name in enumerate(names)])
    assert {node.label for node in cgnsview.open(write(root, tmp_path / "a")).root.children} == {"Zone_t"}


@needs_proc
def test_hundreds_of_linked_files_are_not_all_kept_open(tmp_path):
    raw = write(sample(), tmp_path / "0", "adf").read_bytes()
    for number in range(1, 160):
        (tmp_path / str(number)).write_bytes(raw)
    root = new_root([link(f"n{number}", ZONE, str(number)) for number in range(160)])
    with cgnsview.open(write(root, tmp_path / "a", "adf")) as document:
        assert not any(row[3] for row in snapshot(document.root))
        assert len(open_files(tmp_path)) < 110
    gc.collect()
    assert open_files(tmp_path) == []


def test_edits_behind_a_link_are_refused_until_it_is_inlined(case, tmp_path):
    grid = (tmp_path / "grid.cgns").read_bytes()
    with pytest.raises(LinkedNodeError, match=r"grid\.cgns"):
        case.set_value("/Base/Far/ZoneBC/Wall", "BCInflow")
    case.apply("Inline", lambda root: links.inline(root, "/Base/Far"))
    case.set_value("/Base/Far/ZoneBC/Wall", "BCInflow")
    case.save()
    assert cgnsview.open(case.path)["/Base/Far"].link is None
    assert (tmp_path / "grid.cgns").read_bytes() == grid


def test_internal_links_follow_edits_renames_and_moves(case):
    case.apply("Link to a link", lambda root: linked(root, "/Base/Second", "/Base/Twin/ZoneBC"))
    case.set_value(WALL, "BCInflow")
    assert case["/Base/Twin/ZoneBC/Wall"].value == case["/Base/Second/Wall"].value == "BCInflow"
    case.rename(ZONE, "Wing")
    case.rename("/Base", "Plane")
    assert case["/Plane/Twin"].link == Link("", "/Plane/Wing")
    case.apply("Move", lambda root: edits.move(root, "/Plane/Wing", "/"))
    assert case["/Plane/Second/Wall"].value == "BCInflow"
    case.save()
    assert reread(case.path) == snapshot(case.root)
    case.delete("/Wing")
    assert "broken link" in case["/Plane/Second"].error
    case.undo()
    assert case["/Plane/Second"].error is None


def test_an_edit_elsewhere_leaves_a_link_as_it_is(case):
    twin = case["/Base/Twin"]
    case.delete("/Base/Far")
    assert case["/Base/Twin"] is twin


def test_save_as_in_another_folder_keeps_links_working(case, tmp_path):
    for folder in ("one", "two/deeper"):
        (tmp_path / folder).mkdir(parents=True)
        case.save(tmp_path / folder / "case.cgns")
        case.save()
        assert official("cgnslist", "-f", case.path).count("Wall") == 3
    assert cgnsview.open(case.path)["/Base/Far"].link.file == "../../grid.cgns"


def test_saving_over_a_linked_file_is_refused(case, tmp_path):
    with pytest.raises(SaveError, match="leads into the file that would be replaced"):
        case.save(tmp_path / "grid.cgns")


def test_pasted_links_lead_to_the_same_targets(case, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    target = tmp_path / "elsewhere" / "b"
    write(new_root([links.relocate(case["/Base"], case.path, target)]), target)
    pasted = cgnsview.open(target)
    assert [pasted[f"/Base/{name}"].link.file for name in ("Far", "Twin")] == ["../grid.cgns", "../case.cgns"]
    assert pasted["/Base/Twin/ZoneBC/Wall"].value == "BCWall"
    assert links.relocate(case["/Base/Far"], case.path, tmp_path / "grid.cgns").link == Link("", ZONE)


def test_retargeting_keeps_the_position_and_never_replaces_a_node(case):
    case.apply("Retarget", lambda root: linked(root, "/Base/Far", WALL))
    assert [child.label for child in case["/Base"].children] == ["Zone_t", "BC_t", "Zone_t"]
    with pytest.raises(EditError, match="already a node"):
        linked(case.root, ZONE, WALL)
    with pytest.raises(EditError, match="cannot be inlined"):
        links.inline(linked(case.root, "/Base/Far", "/Nowhere"), "/")


def test_a_link_brought_back_by_undo_does_not_replace_its_own_target(case, tmp_path):
    case.apply("Inline", lambda root: links.inline(root, "/Base/Far"))
    case.save(tmp_path / "grid.cgns")
    case.undo()
    case.save()
    case.delete(ZONE)
    with pytest.raises(SaveError, match="/Base/Far: not saved: what this link shows"):
        case.save()


def test_a_link_copied_from_behind_a_link_keeps_its_target(case, tmp_path):
    outer = cgnsview.open(write(new_root([link("Case", "/Base", "case.cgns")]), tmp_path / "outer"))
    assert links.relocate(outer["/Case/Twin"], outer.path, outer.path).link == Link("case.cgns", ZONE)
