"""Drive an installed cgnsview as a user would, on any system.

For each file: info, check, render without a display, export, convert and diff; then, in the window, rename
the first zone and save. The files are copied first. In each, that zone must be large enough to see, and no
other node may have its name. Run this with the Python of build/venv, on a screen that nobody else is typing
on. Linux needs xdotool and a window manager.

The tasks of `smoke_tasks` follow. Last, in the window, it opens the manual, fixes an error and saves.
"""

import argparse
import json
import pickle
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import keyboard
import numpy as np
from installed import PATIENCE, Installed, SmokeError, expect
from PIL import Image, ImageGrab
from project import BUILD, SAMPLES
from smoke_tasks import BROKEN, errors, try_tasks

_NEW_NAME = "Renamed"


def try_files(program: Installed, files: Sequence[Path]) -> None:
    expect(files, "there are no files to try")
    expect(program.run("--version").startswith("cgnsview "), "--version names no version")
    expect(len(program.run("check", "--explain", "inverted-cell")) > 100, "rules are not explained")
    try_worker(program)
    for file in files:
        started = time.monotonic()
        shutil.copyfile(file, program.folder / file.name)
        (program.folder / file.name).chmod(0o666)
        zone = program.zones(file.name)[0]
        expect(zone["cells"] and zone["measure"], f"info finds no cells in {file.name}")
        try_commands(program, file.name, zone["path"])
        try_window(program, file.name, zone["path"])
        print(f"{file.name}: passed in {time.monotonic() - started:.0f} s", flush=True)
    try_tasks(program)
    try_fix_and_manual(program)
    print("fix, save and manual in the window: passed", flush=True)


def try_worker(program: Installed) -> None:
    """A check gives the same findings without its workers, so nothing else would show that they fail."""
    requests = pickle.dumps(partial(partial, len)) + pickle.dumps("abc")
    command = [*program.command, "--internal-worker"]
    done = subprocess.run(
        command,
        input=requests,
        cwd=program.folder,
        env=program.environment(),
        capture_output=True,
        timeout=PATIENCE,
    )
    expect(done.stdout.endswith(pickle.dumps(3, 5)), f"a worker process does not answer: {done.stderr!r}")


def try_commands(program: Installed, name: str, zone: str) -> None:
    findings = json.loads(program.run("check", name, "--json", allowed=(0, 1)))["findings"]
    expect(not any("a bug in" in each["message"] for each in findings), f"a rule failed on {name}")
    program.run("render", name, "-o", f"{name}.png", "--select", zone, "--size", "600x400")
    with Image.open(program.folder / f"{name}.png") as picture:
        expect(picture.size == (600, 400) and shows_selection(picture), f"the picture of {name} is empty")
    program.run("export", name, "-o", f"{name}.vtp")
    for container, signature in (("adf", b"ADF Database"), ("hdf5", b"HDF")):
        copy = f"{name}.{container}"
        program.run("convert", name, copy, f"--{container}")
        expect(signature in (program.folder / copy).read_bytes()[:32], f"{copy} has the wrong file format")
        program.run("diff", name, copy)


def try_window(program: Installed, name: str, zone: str) -> None:
    with _window_on(program, name, zone) as window:
        base, _, old_name = zone.rpartition("/")
        # A pattern matches whole names only, and this one has no sign that SendKeys would interpret.
        _answer("find", re.sub(r"^.|[^A-Za-z0-9]", "?", old_name))
        _answer("rename", _NEW_NAME)
        _save(window, program.folder / name)
        renamed = f"{base}/{_NEW_NAME}"
        expect(program.zones(name)[0]["path"] == renamed, f"the saved {name} has no {renamed}")


def try_fix_and_manual(program: Installed) -> None:
    before = len(errors(program, BROKEN))
    with _window_on(program, BROKEN, program.zones(BROKEN)[0]["path"]) as window:
        with_mesh = ImageGrab.grab()
        keyboard.press("manual")
        _wait(window, lambda: _differs(with_mesh), "the manual does not open")
        time.sleep(2)
        ImageGrab.grab().save(program.folder / "manual.png")
        keyboard.press("escape")
        _wait(window, lambda: not _differs(with_mesh), "the manual does not close")
        _wait(window, _goes_to_problem, "the window finds no problem")
        keyboard.press("fix")
        time.sleep(3)
        _save(window, program.folder / BROKEN)
        expect(len(errors(program, BROKEN)) == before - 1, "the saved file does not have one error less")


@contextmanager
def _window_on(program: Installed, name: str, zone: str) -> Iterator[subprocess.Popen]:
    """Open the window and wait until it has drawn the zone. Afterwards, it must quit without a fault."""
    log = program.folder / f"{name}.log"
    with log.open("wb") as stream:
        window = subprocess.Popen(
            [*program.window, f"{name}::{zone}"],
            cwd=program.folder,
            env=program.environment(),
            stdout=stream,
            stderr=stream,
        )
    try:
        _wait(window, lambda: shows_selection(ImageGrab.grab()), f"{name} is not drawn in 3D")
        yield window
    except SmokeError:
        window.kill()
        raise
    finally:
        ImageGrab.grab().save(program.folder / f"{name}.window.png")
    try:
        keyboard.press("quit")
        expect(window.wait(PATIENCE) == 0, f"the window ended with {window.returncode}; see {log}")
    finally:
        window.kill()
    faults = list(program.folder.rglob("faults.log"))
    expect(not faults and b"Traceback" not in log.read_bytes(), f"the window met a bug; see {faults or log}")


def shows_selection(picture: Image.Image) -> bool:
    """Whether the middle, where the 3D pane is, has more of the selection's orange than the logo does."""
    width, height = picture.size
    middle = picture.crop((width * 0.28, height * 0.15, width * 0.74, height * 0.65))
    hue, saturation, _ = np.asarray(middle.convert("RGB").convert("HSV")).T
    return ((hue > 15) & (hue < 35) & (saturation > 120)).mean() > 0.003


def _differs(earlier: Image.Image) -> bool:
    """Whether a tenth of the screen has changed."""
    now, before = (np.asarray(each.convert("L"), int) for each in (ImageGrab.grab(), earlier))
    return (abs(now - before) > 20).mean() > 0.1


def _goes_to_problem() -> bool:
    """Whether a problem has replaced the selected zone. There is none until the check has found one."""
    keyboard.press("next problem")
    time.sleep(5)
    return not shows_selection(ImageGrab.grab())


def _save(window: subprocess.Popen, file: Path) -> None:
    before = file.stat().st_mtime_ns
    keyboard.press("save")
    _wait(window, lambda: file.stat().st_mtime_ns != before, f"{file.name} is not saved")


def _answer(keys: str, letters: str) -> None:
    keyboard.press(keys)
    keyboard.press("select all")
    keyboard.type_letters(letters)
    time.sleep(2)
    keyboard.press("enter")
    time.sleep(2)


def _wait(window: subprocess.Popen, condition: Callable[[], bool], otherwise: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        expect(window.poll() is None, f"{otherwise}: the window ended with {window.returncode}")
        expect(time.monotonic() < deadline, otherwise)
        time.sleep(0.5)


def sample_files() -> list[Path]:
    return sorted(SAMPLES.glob("*.cgns"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the installed cgns-view")
    parser.add_argument("files", nargs="*", type=Path, help="default: the demo, as HDF5 and as ADF")
    parser.add_argument("--window", help="the program that opens the window, if it is another")
    arguments = parser.parse_args()
    folder = BUILD / "smoke"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    names = (arguments.command, arguments.window or arguments.command)
    command, window = (Path(shutil.which(name) or name).absolute() for name in names)
    try:
        try_files(Installed([str(command)], [str(window)], folder), arguments.files or sample_files())
    except (SmokeError, OSError, subprocess.SubprocessError) as error:
        print(f"Failed: {error}\nPictures and logs are in {folder}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
