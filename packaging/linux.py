"""Builds the .deb package and the portable archive."""

import os
import platform
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import icons
from project import (
    BUILD,
    COMMAND,
    DIST,
    FROZEN,
    ICONS,
    IDENTIFIER,
    LOGO,
    NOTICES,
    RESOURCES,
    ROOT,
    VERSION,
    BuildError,
    output,
    run,
)

# Debian's package for each library that our binaries take from the system.
PACKAGES = {
    r"ld-linux.*|lib(c|dl|m|mvec|pthread|resolv|rt|util)": "libc6",
    r"libstdc\+\+": "libstdc++6",
    r"libgcc_s": "libgcc-s1",
    r"libz": "zlib1g",
    r"libzstd": "libzstd1",
    r"libexpat": "libexpat1",
    r"libffi": "libffi8",
    r"liblzma": "liblzma5",
    r"libdbus-1": "libdbus-1-3",
    r"libEGL": "libegl1",
    r"libGL": "libgl1",
    r"libfontconfig": "libfontconfig1",
    r"libfreetype": "libfreetype6",
    r"libg(io|lib|module|object|thread)-2\.0": "libglib2.0-0",
    r"libX11": "libx11-6",
    r"libX11-xcb": "libx11-xcb1",
    r"libxcb": "libxcb1",
    r"libxcb-(glx|randr|render|shape|shm|xfixes)": r"libxcb-\g<1>0",
    r"libxcb-(sync|xkb)": r"libxcb-\g<1>1",
    r"libwayland-(client|cursor)": r"libwayland-\g<1>0",
    r"libwayland-egl": "libwayland-egl1",
    r"libxkbcommon": "libxkbcommon0",
    r"libxkbcommon-x11": "libxkbcommon-x11-0",
}
# Needed although no binary links to them: the OpenGL drivers and a font.
UNLINKED = ["fonts-dejavu-core", "libgl1-mesa-dri"]
# Qt works without this plug-in if GTK is not installed.
_OPTIONAL = "libqgtk3.so"
_ARCHIVE_FOLDER = f"cgnsview-{VERSION}"
# Higher levels take several times as long.
_XZ_LEVEL = 1
_DESCRIPTION = """\
editor and mesh debugger for CGNS files
 Opens HDF5 and ADF files in a tree linked to a 3D view, checks them against
 the standard, shows faults of elements and interfaces, and mends them.
 .
 It has its own Python, Qt and VTK. The command is cgns-view."""


@dataclass(frozen=True)
class Needs:
    packages: set[str]
    glibc: str
    glibcxx: str


def finish() -> None:
    # Wheels' repaired libraries (*.libs) do not survive stripping, and executables carry an archive.
    large = [
        path
        for path in _binaries()
        if re.search(r"/(vtkmodules|llvmlite|lib-dynload|numba)/|/libpython", path.as_posix())
    ]
    run("strip", "--strip-unneeded", *large)
    shutil.copy(NOTICES, FROZEN)


def pack() -> list[Path]:
    needs = read_needs(output("readelf", "--wide", "--dynamic", "--version-info", *_binaries()))
    print(f"It needs glibc {needs.glibc} and GLIBCXX_{needs.glibcxx}, or later.", flush=True)
    os.umask(0o022)
    # Stage both before packing either: they share hard links, and tar reports a new link as a change.
    deb, archive = _stage("deb", "opt/cgnsview"), _stage("archive", _ARCHIVE_FOLDER)
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(_deb, deb, needs), pool.submit(_archive, archive)]
        return [job.result() for job in jobs]


def read_needs(listing: str) -> Needs:
    """The system dependencies of the binaries in readelf's `listing`."""
    parts = [part for part in listing.split("\nFile: ") if part.strip()]
    bundled = {Path(part.partition("\n")[0]).name for part in parts}
    required = "\n".join(part for part in parts if not part.partition("\n")[0].endswith(_OPTIONAL))
    libraries = set(re.findall(r"\(NEEDED\).*\[(.+)\]", required)) - bundled
    packages = {library: _package(library) for library in libraries}
    if unknown := sorted(library for library, package in packages.items() if not package):
        raise BuildError(f"these are neither bundled nor known to packaging/linux.py: {' '.join(unknown)}")

    def newest(prefix: str) -> str:
        versions = re.findall(rf"Name: {prefix}_([\d.]+) +Flags", required)
        return max(versions, key=lambda version: [int(part) for part in version.split(".")])

    return Needs(set(packages.values()), newest("GLIBC"), newest("GLIBCXX"))


def write_desktop_files(share: Path) -> None:
    """The desktop entry, the file type, the AppStream data and the icons."""
    for source, target in (
        ("cgnsview.desktop", "applications/cgnsview.desktop"),
        ("mime.xml", "mime/packages/cgnsview.xml"),
        ("metainfo.xml", f"metainfo/{IDENTIFIER}.metainfo.xml"),
    ):
        text = (RESOURCES / source).read_text("utf-8")
        _write(
            share / target, text.replace("@VERSION@", VERSION).replace("@DATE@", str(date.today())).encode()
        )
    _write(share / "icons/hicolor/scalable/apps/cgnsview.svg", LOGO.read_bytes())
    for size in icons.SIZES:
        _write(share / f"icons/hicolor/{size}x{size}/apps/cgnsview.png", (ICONS / f"{size}.png").read_bytes())


def _package(library: str) -> str:
    for pattern, package in PACKAGES.items():
        if match := re.fullmatch(pattern, library.partition(".so")[0]):
            return match.expand(package)
    return ""


def _binaries() -> list[Path]:
    libraries = [path for path in FROZEN.rglob("*.so*") if re.search(r"\.so(\.\d+)*$", path.name)]
    return [FROZEN / COMMAND, *(path for path in libraries if not path.is_symlink())]


def _deb(stage: Path, needs: Needs) -> Path:
    write_desktop_files(stage / "usr/share")
    (stage / "usr/bin").mkdir()
    (stage / "usr/bin" / COMMAND).symlink_to(f"/opt/cgnsview/{COMMAND}")
    _write(stage / "usr/share/doc/cgnsview/copyright", NOTICES.read_bytes())
    architecture = output("dpkg", "--print-architecture").strip()
    files = [path for path in stage.rglob("*") if path.is_file() and not path.is_symlink()]
    others = sorted(needs.packages - {"libc6"} | set(UNLINKED))
    fields = {
        "Package": "cgnsview",
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": _maintainer(),
        "Installed-Size": sum(-(-path.stat().st_size // 1024) for path in files),
        "Depends": ", ".join([f"libc6 (>= {needs.glibc})", *others]),
        "Section": "science",
        "Priority": "optional",
        "Description": _DESCRIPTION,
    }
    _write(stage / "DEBIAN/control", "".join(f"{key}: {value}\n" for key, value in fields.items()).encode())
    target = DIST / f"cgnsview_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", f"-z{_XZ_LEVEL}", "--build", stage, target)
    return target


def _archive(stage: Path) -> Path:
    name = _ARCHIVE_FOLDER
    write_desktop_files(stage / name / "share")
    shutil.rmtree(stage / name / "share/metainfo")
    shutil.copy(RESOURCES / "add-to-desktop", stage / name)
    target = DIST / f"{name}-linux-{platform.machine()}.tar.xz"
    options = ["--owner=0", "--group=0", "--sort=name", f"--use-compress-program=xz -T0 -{_XZ_LEVEL}"]
    run("tar", *options, "-cf", target, "-C", stage, name)
    return target


def _stage(name: str, inside: str) -> Path:
    """A new folder with the frozen program `inside`, readable by all."""
    stage = BUILD / name
    shutil.rmtree(stage, ignore_errors=True)
    shutil.copytree(FROZEN, stage / inside, symlinks=True, copy_function=os.link)
    run("chmod", "-R", "u=rwX,go=rX", stage)
    return stage


def _maintainer() -> str:
    """The person who runs the build. dpkg requires a name and an address."""

    def configured(key: str, default: str) -> str:
        if not shutil.which("git"):
            return default
        return output("git", "-C", ROOT, "config", f"--default={default}", key).strip()

    return f"{configured('user.name', 'cgnsview')} <{configured('user.email', 'nobody@cgnsview.invalid')}>"


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
