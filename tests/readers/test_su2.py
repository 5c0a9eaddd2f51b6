"""SU2's profile. Where SU2 is installed, it reads the results."""

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build, views
from cgnsview.tree import edits
from tests.readers import su2_program
from tests.readers.meshes import CASES, blocks, converted, cube, errors, saved, wall

needs_su2 = pytest.mark.skipif(not su2_program.PROGRAM, reason="SU2_CFD is not on the PATH, or in SU2_RUN")


def markers(root):
    sections = zones(root)[0].node.labelled("Elements_t")
    ranges = {each.name: views.integers(each.child("ElementRange")) for each in sections}
    return {name: last - first + 1 for name, (first, last) in ranges.items() if first > 1}


def renumbered(*parts):
    """The two cubes, with a section for each (name, rows of the cells or faces, first number)."""
    zone = load_zone(zones(converted(blocks(), "su2").root)[0])
    cells, *faces = (section.blocks[0].nodes + 1 for section in zone.sections)
    arrays = {"HEXA_8": cells, "QUAD_4": np.concatenate(faces)}
    sections = [build.section(name, kind, arrays[kind][rows], first) for name, kind, rows, first in parts]
    return build.tree(build.base("Base", 3, 3, build.unstructured_zone("Zone", zone.points(), 16, *sections)))


def colliding():
    return renumbered(
        ("A", "HEXA_8", slice(8), 1),
        ("F", "QUAD_4", slice(4), 17),
        ("B", "HEXA_8", slice(8, None), 9),
        ("G", "QUAD_4", slice(4, None), 21),
    )


def faces_stored_first():
    return renumbered(("F", "QUAD_4", slice(None), 17), ("A", "HEXA_8", slice(None), 1))


def test_each_family_and_the_faces_without_a_bc_become_markers():
    plan = converted(blocks(), "su2")
    assert markers(plan.root) == {"Inlet": 4, "Outlet": 4, "Walls": 16, "Unnamed": 16}
    assert "%   Walls: 16 faces, BCWall" in plan.advice
    assert "16 boundary faces without a BC" in plan.warnings[0]
    assert "Unnamed" not in [bc.name for bc in cgnsview.Document(plan.root)["/Base/Zone/ZoneBC"].children]


def test_a_placeholder_family_does_not_join_boundaries():
    family = build.family_name("Unspecified")
    plan = converted(
        cube(wall("Inlet", family), wall("Outlet", family), others=[build.family("Unspecified")]), "su2"
    )
    assert {"Inlet", "Outlet"} <= markers(plan.root).keys()


def test_zones_that_touch_are_joined_before_the_merge():
    plan = converted(blocks(joined=False), "su2")
    assert load_zone(zones(plan.root)[0]).vertex_count == 45


def test_the_periodic_interfaces_of_all_blocks_are_one_pair_of_markers():
    plan = converted(blocks(periodic=True), "su2")
    assert markers(plan.root) == {
        "Inlet": 4,
        "Outlet": 4,
        "Walls": 16,
        "Periodic_1": 8,
        "Periodic_1_donor": 8,
    }
    assert plan.advice[-1] == "MARKER_PERIODIC= ( Periodic_1, Periodic_1_donor, 0, 0, 0, 0, 0, 0, 0, 0, 1 )"
    zone = load_zone(zones(plan.root)[0])
    (own,) = [section for section in zone.sections if section.name == "Periodic_1"]
    assert not zone.points()[own.blocks[0].nodes, 2].any()


def test_a_bc_is_lost_if_its_section_has_another_name():
    root = edits.rename(converted(blocks(), "su2").root, "/Base/Zone/Inlet", "Faces_1")
    assert errors(root, "su2") == ["su2-bc-without-marker"]
    assert markers(converted(root, "su2").root)["Inlet"] == 4


def test_only_an_order_of_sections_that_loses_cells_is_an_error():
    assert errors(faces_stored_first(), "su2") == []
    assert errors(colliding(), "su2") == ["su2-cell-numbers"]
    assert [step.title for step in converted(colliding(), "su2").steps] == ["Number the cells first"]


def test_the_cut_of_an_o_grid_is_closed():
    with cgnsview.open(CASES / "cassiopee/ogrid.cgns") as document:
        cgnsview.edit_mesh(document, "to_unstructured")
        assert "su2-open-cut" in errors(document.root, "su2")
        before, after = (
            load_zone(zones(each)[0]) for each in (document.root, converted(document.root, "su2").root)
        )
        assert after.vertex_count < before.vertex_count


def test_inner_faces_leave_a_section_of_boundary_faces():
    document = cgnsview.Document(converted(cube(), "su2").root)
    cgnsview.edit_mesh(document, "to_polyhedra")
    cgnsview.edit_mesh(document, "join_sections", elements="faces", drop=True)
    assert sum(markers(converted(document.root, "su2").root).values()) == 24
    zone = load_zone(zones(converted(cube(), "su2").root)[0])
    cells, *faces = (section.blocks[0].nodes + 1 for section in zone.sections)
    sections = (
        build.section("Cells", "HEXA_8", cells),
        build.section("All", "QUAD_4", np.vstack([*faces, cells[:1, 4:]]), 9),
    )
    root = build.tree(build.base("Base", 3, 3, build.unstructured_zone("Zone", zone.points(), 8, *sections)))
    assert errors(root, "su2") == ["su2-inner-faces"]
    assert markers(converted(root, "su2").root) == {"All": 24}


@needs_su2
@pytest.mark.parametrize("name", ["periodic_rot", "match_2d"])
def test_su2_takes_what_was_converted_and_not_the_original(name, tmp_path):
    row, detail = su2_program.trial(CASES / f"cassiopee/{name}.cgns", tmp_path)
    assert row == ["before: not whole, foretold", "after: whole"], detail


@needs_su2
@pytest.mark.parametrize(("mesh", "is_read"), [(faces_stored_first, True), (colliding, False)])
def test_su2_agrees_on_the_order_of_sections(mesh, is_read, tmp_path):
    assert su2_program.run_su2(saved(mesh(), tmp_path)).finished is is_read
