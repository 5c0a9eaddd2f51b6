"""Sound trees, spoilt at random from a seed. For a long run: python -m tests.mutations FIRST_SEED COUNT"""

import contextlib
import io
import json
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from cgnsview.cli.main import main
from cgnsview.demo import demo_tree
from cgnsview.document import Document
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.sids import build
from cgnsview.sids.enumerations import ELEMENT_TYPES, GRID_LOCATIONS
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.benchmarks import meshes
from tests.mesh.helpers import HEXA, QUAD, as_polyhedra, changed, cube, lattice_points, lists, rind

INTEGERS = [0, -1, 1, 2, 3, 7, 20, 22, 23, 100, 65_536, 2**31 - 1, -(2**31), 2**40, 2**63 - 1, -(2**63)]
REALS = [0.0, -1.0, 1e-30, 1e30, 3e38, np.nan, np.inf, -np.inf]
WORDS = [
    *GRID_LOCATIONS,
    "Structured",
    "Unstructured",
    "Overset",
    "Abutting",
    "Abutting1to1",
    "/",
    "a/b/c",
    "<b>$é",
]


@cache
def sound_trees():
    """Between them they have every kind of zone, section and point set."""
    small = [make(1e-5 if name != "many" else 1e-3) for name, make in meshes.MESHES.items()]
    return [
        _unstructured_tree(),
        convert_layout(_unstructured_tree(), 3),
        _structured_tree(),
        *small,
        demo_tree(),
    ]


def mutant(seed, trees=None, within=None):
    """One of `trees` with up to three changes, and what they were. `within` limits them to some labels."""
    random = np.random.default_rng(seed)
    root, story = _pick(random, trees or sound_trees()), []
    for _ in range(random.integers(1, 4)):
        places = list(Place(root).walk())[1:]
        if not places:
            break
        chosen = [place for place in places if not within or place.enclosing(*within)] or places
        # By label first, so that a rare kind of node is hit as often as a common one.
        label = _pick(random, sorted({place.node.label for place in chosen}))
        place = _pick(random, [place for place in chosen if place.node.label == label])
        change = _pick(random, _NODE_CHANGES + (_VALUE_CHANGES if place.node.data else []))
        with contextlib.suppress(EditError):
            node = change(place.node, _pick(random, places).node, random)
            root = edits.replace(root, place.path, node) if node else edits.remove(root, place.path)
            story.append(f"{change.__name__[1:]} {place.path}")
    return root, story


def failures(root, folder):
    """What went wrong, beyond a clear refusal, when the commands were given this tree."""
    path, found = Path(folder) / "mutant.cgns", []
    with Document(root) as document:
        document.save(path)
    for words in (["info", "--json"], ["check", "--json"], ["export", "-o", str(path.with_suffix(".vtp"))]):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = main([*words, str(path)])
        if any(sign in err.getvalue() for sign in ("a bug in", "not enough memory", "Traceback", "Warning")):
            found.append(f"{words[0]}: {err.getvalue()}")
        if words[0] == "check" and status != 2:
            findings = json.loads(out.getvalue())["findings"]
            found += [finding["message"] for finding in findings if finding["rule"] == "check-failed"][:1]
    return found


def _pick(random, items):
    return items[random.integers(len(items))]


def _remove(node, other, random):
    return None


def _empty(node, other, random):
    return node.replace(value=None) if random.random() < 0.5 else node.replace(children=[])


def _relabel(node, other, random):
    return node.replace(label=other.label)


def _rename(node, other, random):
    return node.replace(name=other.name)


def _borrow_value(node, other, random):
    return node.replace(value=other.data)


def _adopt(node, other, random):
    return node.replace(children=[other, *(child for child in node.children if child.name != other.name)])


def _entries(node, other, random):
    if node.data_type == "C1":
        return node.replace(value=_pick(random, WORDS))
    values = node.data.read()
    whole = values.dtype.kind in "iu"
    values = np.array(values, np.int64 if whole else values.dtype)
    for position in random.integers(values.size, size=random.integers(1, 4)):
        near = int(values.flat[position]) % 2**62 + int(random.integers(-2, 3)) if whole else random.normal()
        values.flat[position] = _pick(random, INTEGERS if whole else REALS) if random.random() < 0.5 else near
    if node.label == "Elements_t" and random.random() < 0.5:
        values.flat[0] = random.integers(len(ELEMENT_TYPES))
    return node.replace(value=values)


def _every_value(node, other, random):
    values = node.data.read()
    if node.data_type == "C1":
        return node.replace(value=node.text.lower())
    shuffled = random.permutation(values.ravel()).reshape(values.shape)
    with np.errstate(all="ignore"):
        return node.replace(
            value=_pick(random, [values - 1, values + 1, values * 0, -values, values[::-1], shuffled])
        )


def _reshape(node, other, random):
    values = node.data.read()
    flat, cut = values.ravel("F"), random.integers(1, values.size + 1)
    shapes = [
        values.T,
        flat,
        flat[None],
        flat[:cut],
        values[..., :cut],
        np.append(flat, flat[:cut]),
        values[..., None],
    ]
    return node.replace(value=_pick(random, shapes))


def _retype(node, other, random):
    values = node.data.read()
    values = values.view("u1") if node.data_type == "C1" else values.real
    with np.errstate(all="ignore"):
        return node.replace(
            value=values.astype(_pick(random, ["i4", "i8", "u4", "u8", "f4", "f8", "u1", "c16"]))
        )


_NODE_CHANGES = [_remove, _empty, _relabel, _rename, _borrow_value, _adopt]
_VALUE_CHANGES = [*[_entries] * 6, *[_every_value, _reshape] * 2, _retype]


def _unstructured_tree():
    points, cells = cube()
    top, (faces, signed, parents) = cells[4:, 4:], as_polyhedra(HEXA, cells)
    at_faces, at_cells = build.location("FaceCenter"), build.location("CellCenter")
    bcs = build.zone_bc(
        build.bc("Top", "FamilySpecified", at_faces, build.point_range(9, 12), build.family_name("Lid")),
        build.bc("Old", "BCWall", build.point_list([9, 10], "ElementList")),
        build.bc("Floor", "BCWall", build.point_list(range(1, 10))),
    )
    donors = build.point_list([1, 1], "CellListDonor"), build.array("InterpolantsDonor", np.zeros((3, 2)))
    joins = build.connectivity(
        build.general_connectivity(
            "Same",
            "Mixed",
            "Abutting1to1",
            build.point_range(1, 9),
            build.point_list(range(1, 10), "PointListDonor"),
        ),
        build.general_connectivity("Over", "Mixed", "Overset", build.point_list([1, 1]), *donors),
        build.holes("Hole", at_cells, build.point_list([8])),
    )
    lid = changed(
        build.section("Lid", "QUAD_4", top, 9),
        ParentElements=[[cell, 0] for cell in range(5, 9)],
        ParentElementsPosition=[[6, 0]] * 4,
    )
    hexahedra = build.section("Cells", "HEXA_8", cells)
    mixed = lists(
        "All", "MIXED", [*([HEXA.code, *cell] for cell in cells), *([QUAD.code, *face] for face in top)]
    )
    ngon, edges = lists("Faces", "NGON_n", faces), lists("Edges", "NGON_n", [[1, 2], [2, 5], [4, 5], [4, 1]])
    contents = {
        "Fixed": (8, hexahedra.replace(children=[*hexahedra.children, rind(0, 0)]), lid, bcs, joins),
        "Mixed": (8, mixed, bcs, build.solution("Flow", "CellCenter", cellN=np.arange(8.0))),
        "Polyhedra": (8, ngon, lists("Cells", "NFACE_n", signed, 37), bcs),
        "Unsigned": (8, ngon, lists("Cells", "NFACE_n", np.abs(signed), 37)),
        "Parents": (8, changed(ngon, ParentElements=np.where(parents, parents + 36, 0))),
        "Polygons": (4, lists("Cells", "NGON_n", top)),
        "ByEdges": (1, edges, lists("Cells", "NFACE_n", [[1, 2, -3, 4]], 5)),
    }
    zones = [build.unstructured_zone(name, points, *content) for name, content in contents.items()]
    return build.tree(build.base("Base", 3, 3, build.family("Lid", "BCWall"), *zones))


def _structured_tree():
    def zone(name, shape):
        ones, count = (1,) * len(shape), len(shape)
        face, last = build.point_range(ones, (1, *shape[1:])), tuple(size - 1 or 1 for size in shape)
        sets = {
            "Vertex": face,
            "IFaceCenter": build.point_range(ones, (1, *last[1:])),
            "FaceCenter": build.point_list(np.array([ones, (1, *last[1:])]).T),
            "CellCenter": build.point_list(np.array([ones, last]).T),
            "EdgeCenter": build.point_range(ones, (last[0], *ones[1:])),
        }
        ranges = (ones, (1, *shape[1:])), ((shape[0], *ones[1:]), shape)
        periodic = build.periodic(translation=(shape[0] - 1, 0, 0))
        return build.structured_zone(
            name,
            lattice_points(*shape),
            build.zone_bc(*(build.bc(at, "BCWall", build.location(at), where) for at, where in sets.items())),
            build.connectivity(
                build.one_to_one("Join", name, *ranges, list(range(1, count + 1)), periodic),
                build.holes(
                    "Hole", build.point_range(last, last), build.point_range(ones, ones, "PointRange2")
                ),
            ),
            build.solution("Flow", "Vertex", rind(*[1] * 2 * count), Iblank=np.ones(np.add(shape, 2))),
            Node("Part", "ZoneSubRegion_t", None, [Node("BCRegionName", "Descriptor_t", "Vertex")]),
        )

    shapes = {"Solid": (4, 3, 5), "Sheet": (4, 3, 1), "Plane": (4, 3), "Line": (4,)}
    return build.tree(build.base("Base", 3, 3, *(zone(name, shape) for name, shape in shapes.items())))


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(first, first + count):
            tree, changes = mutant(number)
            for failure in failures(tree, scratch):
                print(number, changes, failure.strip(), flush=True)
