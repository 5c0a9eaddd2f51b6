"""One task for each large feature of the command line, on small meshes whose right results are known."""

import json
import sys
from dataclasses import replace

import numpy as np
from installed import Installed, expect
from project import ROOT

BROKEN = "task-broken.cgns"
_BLOCKS, _MANY, _REFUSED = "task-blocks.cgns", "task-many.cgns", "task-refused.cgns"
# Enough blocks for the check to start a worker process.
_MANY_BLOCKS = 700
_GRAPHICS = "GL.so.1 GL.so EGL.so.1 EGL.so OSMesa.so OSMesa.so.6 OSMesa.so.8 GLX.so.0 X11.so.6 xcb.so.1"


def try_tasks(program: Installed) -> None:
    _write_meshes(program)
    for task in (fix, refusal, transform_and_merge, convert_for_reader, find, report, jobs, without_graphics):
        task(program)
        print(f"{task.__name__}: passed", flush=True)


def errors(program: Installed, name: str, *options: str) -> list[dict]:
    findings = json.loads(program.run("check", name, "--json", *options, allowed=(0, 1)))["findings"]
    return [each for each in findings if each["severity"] == "error"]


def fix(program: Installed) -> None:
    expect(len(errors(program, BROKEN)) == 6, "the broken demo does not have six errors")
    program.run("fix", BROKEN, "-o", "task-fixed.cgns")
    expect(not errors(program, "task-fixed.cgns"), "fix left errors in the demo")


def refusal(program: Installed) -> None:
    refusing = [reader for each in errors(program, _REFUSED) for reader in each["refused_by"]]
    expect("cgns4" in refusing, "check does not say that the library refuses a Transform in I8")


def transform_and_merge(program: Installed) -> None:
    program.run("transform", _BLOCKS, "-o", "task-scaled.cgns", "--scale", "2", "--translate", "-4", "0", "0")
    program.run("convert", "task-scaled.cgns", "task-merged.cgns", "--merge-zones")
    found = [(zone["vertices"], zone["cells"], zone["bounds"]) for zone in program.zones("task-merged.cgns")]
    expect(found == [(45, 16, [[-4, 0, 0], [4, 4, 4]])], f"the scaled and merged blocks are {found}")


def convert_for_reader(program: Installed) -> None:
    expect(errors(program, _BLOCKS, "--for", "su2"), "check finds nothing that SU2 refuses in two blocks")
    program.run("bc", _BLOCKS, "-o", "task-walls.cgns", "--cover", "Wall", "BCWall")
    program.run("convert", "task-walls.cgns", "task-su2.cgns", "--for", "su2")
    expect(not errors(program, "task-su2.cgns", "--for", "su2"), "the converted file does not suit SU2")
    faces = sum(bc["faces"] for bc in json.loads(program.run("bc", "task-su2.cgns", "--json"))["bcs"])
    expect(faces == 40, f"the converted file has {faces} boundary faces")


def find(program: Installed) -> None:
    found = json.loads(program.run("find", _BLOCKS, "3.5", "0.5", "1.5", "--json"))
    expect((found["zone"], found["index"]) == ("/Base/Block1", [2, 1, 2]), f"find gives {found}")


def report(program: Installed) -> None:
    program.run("report", BROKEN, "-o", "task-report.html", allowed=(1,))
    page = (program.folder / "task-report.html").read_text("utf-8")
    expect("6 findings have a picture" in page, "task-report.html lacks pictures")
    expect("<svg" in page and "prefers-color-scheme" in page, "task-report.html lacks histograms or styles")


def jobs(program: Installed) -> None:
    alone, shared = (errors(program, _MANY, "--jobs", count) for count in "12")
    expect(alone and alone == shared, "the findings depend on --jobs, or there are none")


def without_graphics(program: Installed) -> None:
    if sys.platform != "linux":
        return
    # The loader gives up at an empty file, and does not go on to the real library.
    (program.folder / "no-graphics").mkdir()
    for name in _GRAPHICS.split():
        (program.folder / "no-graphics" / f"lib{name}").touch()
    *launcher, executable = program.command
    bare = replace(program, command=[*launcher, "env", "LD_LIBRARY_PATH=no-graphics", executable])
    expect("Block1" in bare.run("ls", _BLOCKS), "ls lists no zones without OpenGL")
    for task in (fix, transform_and_merge, convert_for_reader, find):
        task(bare)
    bare.run("report", _BLOCKS, "-o", "task-plain.html")
    page = (program.folder / "task-plain.html").read_text("utf-8")
    expect("This report has no pictures" in page, "the report does not say that it has no pictures")


def _write_meshes(program: Installed) -> None:
    """The checkout writes the inputs, so that the installed program has only to read them."""
    sys.path.insert(0, str(ROOT))
    from cgnsview.demo import demo_tree
    from cgnsview.document import Document
    from cgnsview.sids import build
    from cgnsview.tree.node import Node

    def row_of_blocks(count: int, transform: np.ndarray | None = None) -> Node:
        """Cubes of 2 × 2 × 2 unit cells along x. `transform` replaces that of the last interface."""
        cube, zones = np.moveaxis(np.indices((3, 3, 3), float), 0, -1), []
        for at in range(count):
            joins = [
                build.one_to_one(
                    f"To{to}", f"Block{to}", ([i, 1, 1], [i, 3, 3]), ([4 - i, 1, 1], [4 - i, 3, 3])
                )
                for to, i in ((at - 1, 1), (at + 1, 3))
                if 0 <= to < count
            ]
            if transform is not None and at == count - 1:
                kept = [child for child in joins[0].children if child.name != "Transform"]
                new = Node("Transform", '"int[IndexDimension]"', transform)
                joins = [joins[0].replace(children=[*kept, new])]
            points = cube + np.array([2 * at, 0, 0])
            zones.append(build.structured_zone(f"Block{at}", points, build.connectivity(*joins)))
        return build.tree(build.base("Base", 3, 3, *zones))

    roots = {
        BROKEN: demo_tree(broken=True),
        _BLOCKS: row_of_blocks(2),
        _MANY: row_of_blocks(_MANY_BLOCKS, np.array([1, 3, 2], np.int32)),
        _REFUSED: row_of_blocks(2, np.array([1, 2, 3], np.int64)),
    }
    for name, root in roots.items():
        with Document(root) as document:
            document.save(program.folder / name)
        (program.folder / name).chmod(0o666)
