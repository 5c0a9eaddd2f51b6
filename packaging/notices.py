"""Writes the licence notices of all that is bundled. A file of unknown origin fails the build."""

import platform
import re
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from project import NOTICES, ROOT, VERSION, BuildError, output

_LICENCE_FILE = re.compile(
    r"(^|/)(licen[cs]e|copying|notice|authors)[^/]*(?<!\.py)(?<!\.pyc)$|/licenses/", re.I
)

# What a wheel contains without carrying its licence: a statement, and the SPDX names of the texts.
_UNSTATED = {
    "pyside6-essentials": (
        "Qt, PySide6 and Shiboken6 are copyright The Qt Company Ltd. and other contributors, and are used\n"
        "under the LGPL, version 3. They are separate libraries, which you may replace.\n"
        "Source: https://download.qt.io/official_releases/ (the folders qt and QtForPython).\n"
        "Code of others within Qt: https://doc.qt.io/qt-6/licenses-used-in-qt.html\n"
        "On Linux, Qt comes with ICU, copyright Unicode, Inc. and IBM.",
        ["LGPL-3.0", "GPL-3.0", "ICU"],
    ),
    "shiboken6": ("See PySide6_Essentials.", []),
    "qtawesome": ("Of its fonts we ship Material Design Icons, under Apache-2.0.", ["Apache-2.0"]),
    "vtk": (
        "VTK comes with its own builds of Expat, fmt, glad, JsonCpp and pugixml (MIT), FreeType (FTL),\n"
        "libjpeg-turbo (IJG), libpng, libtiff, zlib, LZ4 (BSD-2-Clause), KISS FFT, KWSys, MetaIO,\n"
        "Verdict and token (BSD-3-Clause), scnlib (Apache-2.0), and liblzma and Loguru (public domain).\n"
        "Their copyright notices are in VTK's source, https://vtk.org/download/. This software is based\n"
        "in part on the work of the FreeType Team and of the Independent JPEG Group.",
        ["MIT", "FTL", "IJG", "Libpng", "libtiff", "Zlib", "BSD-2-Clause", "Apache-2.0"],
    ),
}


def write(entries: Iterable[tuple[str, str, str]]) -> None:
    """`entries` are PyInstaller's: the name in the bundle, the source, and the kind."""
    sources = {Path(source) for _, source, kind in entries if kind != "SYMLINK" and source not in (None, "-")}
    sections = {f"Python {platform.python_version()}": _python_licence()}
    for distribution in metadata.distributions():
        files = {Path(str(file.locate())) for file in distribution.files or []}
        if files & sources and distribution.name != "cgnsview":
            sections[f"{distribution.name} {distribution.version}"] = wheel_notice(distribution)
        sources -= files
    for source in sources:
        if not _is_ours_or_pythons(source):
            sections.update([_system_notice(source)])
    titles = sorted(sections, key=str.lower)
    for name in sorted({name for _, names in _UNSTATED.values() for name in names}):
        titles.append(title := f"The text of {name}")
        sections[title] = _read(metadata.distribution("spdx").locate_file(f"spdx/data/{name}.txt"))
    head = f"cgnsview {VERSION} comes with this software, each part under its own licence.\n\n"
    parts = [f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{sections[title].strip()}" for title in titles]
    NOTICES.write_text("\n\n".join([head + "\n".join(titles), *parts]) + "\n", "utf-8")


def wheel_notice(distribution: metadata.Distribution) -> str:
    files = [file for file in distribution.files or [] if _LICENCE_FILE.search(file.as_posix())]
    texts = [f"--- {file}\n\n{_read(file.locate())}" for file in files]
    if unstated := _UNSTATED.get(distribution.name.lower().replace("_", "-")):
        texts.insert(0, unstated[0])
    if not texts:
        raise BuildError(f"{distribution.name} carries no licence; add it to packaging/notices.py")
    return "\n\n".join(texts)


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder) / "LICENSE.txt").exists():
            return _read(path)
    raise BuildError("this Python has no LICENSE.txt")


def _is_ours_or_pythons(source: Path) -> bool:
    python = sysconfig.get_path("stdlib") if sys.base_prefix == "/usr" else sys.base_prefix
    ours = [ROOT / name for name in ("cgnsview", "packaging", "docs", "README.md")]
    places = (*ours, NOTICES.parent / "work", Path(python))
    return source.name.startswith("libpython") or any(
        source.resolve().is_relative_to(place.resolve()) for place in places
    )


def _system_notice(library: Path) -> tuple[str, str]:
    if sys.platform == "linux":
        package = output("dpkg-query", "--search", f"*/{library.resolve().name}").partition(":")[0]
        return f"{library.name} ({package})", _read(f"/usr/share/doc/{package}/copyright")
    if re.match(r"api-ms-win|ucrtbase|vcruntime|msvcp|vcomp|concrt", library.name, re.I):
        return "Microsoft C and C++ runtime", "Copyright Microsoft Corporation. Distributable Code."
    raise BuildError(f"the licence of {library} is not known; use the Python of python.org")


def _read(path: object) -> str:
    return Path(str(path)).read_text("utf-8", errors="replace")
