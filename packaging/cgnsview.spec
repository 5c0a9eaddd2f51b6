"""PyInstaller's specification, for all three systems. build.py runs it."""

import sys

from PyInstaller.utils.hooks import collect_data_files

sys.path.insert(0, SPECPATH)

import contents
import macos
import notices
from project import COMMAND, ICONS, IDENTIFIER, LOGO, ROOT, VERSION

included, excluded = contents.modules()
frozen = ROOT / "packaging" / "frozen"
analysis = Analysis(
    [str(frozen / "start.py"), str(frozen / "probe.py")],
    pathex=[str(ROOT), str(frozen)],
    datas=[
        (str(LOGO.parent), "cgnsview/resources"),
        (str(ROOT / "README.md"), "cgnsview/manual"),
        (str(ROOT / "docs"), "cgnsview/manual/docs"),
        *collect_data_files("qtawesome"),
    ],
    hiddenimports=included,
    excludes=excluded,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # numba caches only what has a source file.
    module_collection_mode={name: "py" for name in included if name.endswith(".kernels")},
    # The help of commands and rules comes from their docstrings.
    optimize=0,
)
files = contents.needed(analysis.binaries + analysis.datas)
notices.write(files + analysis.pure + analysis.scripts)
archive = PYZ(analysis.pure)


def executable(name, main, console):
    icon = {"win32": "cgnsview.ico", "darwin": "cgnsview.icns"}.get(sys.platform)
    scripts = contents.scripts(analysis.scripts, main)
    icon = icon and str(ICONS / icon)
    # numba hashes the executable before it trusts its cache, so the modules lie beside it where they can.
    options = {"append_pkg": sys.platform != "linux", "exclude_binaries": True, "upx": False}
    return EXE(archive, scripts, name=name, console=console, icon=icon, **options)


# Only Windows needs two executables: one with a console and one without.
programs = [executable(COMMAND, "start", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(executable("cgnsview", "start", console=False))
COLLECT(executable("probe", "probe", console=True), *programs, files, name="cgnsview", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        *programs,
        files + macos.NOTICE_FILES,
        name=macos.APPLICATION.name,
        icon=str(ICONS / "cgnsview.icns"),
        bundle_identifier=IDENTIFIER,
        version=VERSION,
        info_plist=macos.PROPERTIES,
    )
