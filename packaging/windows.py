"""Builds the Windows setup program with NSIS."""

import os
import shutil
from pathlib import Path

from project import DIST, FROZEN, ICONS, NOTICES, ROOT, VERSION, BuildError, run


def finish() -> None:
    shutil.copy(NOTICES, FROZEN)


def pack() -> list[Path]:
    target = DIST / f"cgnsview-{VERSION}-windows-setup.exe"
    compile_setup(FROZEN, ICONS / "cgnsview.ico", target)
    return [target]


def compile_setup(folder: Path, icon: Path, target: Path) -> None:
    values = {"VERSION": VERSION, "FOLDER": folder, "ICON": icon, "TARGET": target}
    definitions = [f"-D{name}={value}" for name, value in values.items()]
    run(_makensis(), "-V2", "-WX", *definitions, ROOT / "packaging" / "setup.nsi")


def _makensis() -> str:
    folders = os.pathsep.join([os.environ["PATH"], os.path.expandvars(r"%ProgramFiles(x86)%\NSIS")])
    if not shutil.which("makensis", path=folders) and shutil.which("winget"):
        run("winget", "install", "--exact", "--id", "NSIS.NSIS")
    if found := shutil.which("makensis", path=folders):
        return found
    raise BuildError("makensis is missing; install NSIS 3")
