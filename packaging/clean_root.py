"""Try the .deb and the archive of dist/ in a new Debian root that has no Python.

Run it as root on Debian, with the Python of build/venv. The root gets only the package's declared
dependencies; the screen and the keyboard are outside it. Pictures and logs are kept in build/smoke.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import bootstrap
from installed import Installed, SmokeError, expect
from project import BUILD, COMMAND, DIST, IDENTIFIER, VERSION, output, run
from smoke import sample_files, try_files

PRISTINE = BUILD / "debian"
TRIAL = BUILD / "trial"
_USER, _HOME = 1000, "/home/engineer"
_TOOLS = ["appstream", "debootstrap", "desktop-file-utils", "openbox", "xdotool", "xvfb"]
# AppStream wants a licence and a home page, and the project has neither.
_KNOWN_GAPS = ("metadata-license-missing", "url-homepage-missing")


def entering(folder: str = "/", user: int = 0) -> list[str]:
    """What to put before a command to run it in the root.

    Its /proc is mounted in a namespace that ends with the command, so nothing is ever left to unmount.
    """
    place = ["--mount-proc", f"--root={TRIAL}", f"--wd={folder}", f"--setuid={user}", f"--setgid={user}"]
    variables = [f"HOME={_HOME if user else '/root'}", "LANG=C.UTF-8", "DEBIAN_FRONTEND=noninteractive"]
    clean = 'exec env -i PATH=/usr/sbin:/usr/bin ${DISPLAY:+DISPLAY="$DISPLAY"} "$@"'
    return ["unshare", *place, "/bin/sh", "-c", clean, "sh", *variables]


def apt(*words: str) -> None:
    options = ["-y", "-qq", "--no-install-recommends", "-o", "Dpkg::Options::=--force-unsafe-io"]
    output(*entering(), "apt-get", *options, *words)


def make_root() -> None:
    """A copy of a minimal system, which is made once from the mirror that this machine uses."""
    if not PRISTINE.exists():
        release = platform.freedesktop_os_release()["VERSION_CODENAME"]
        mirror = output("apt-get", "indextargets", "--format=$(REPO_URI)", f"Codename: {release}").split()[0]
        partial = PRISTINE.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        output("unshare", "--mount", "debootstrap", "--variant=minbase", release, partial, mirror)
        partial.rename(PRISTINE)
    shutil.rmtree(TRIAL, ignore_errors=True)
    run("cp", "-a", PRISTINE, TRIAL)
    run(*entering(), "useradd", "--create-home", f"--uid={_USER}", Path(_HOME).name)
    apt("update")


@contextmanager
def screen() -> Iterator[None]:
    """The chroot connects to the display by its abstract socket, which needs no shared folder."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        with subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as manager:
            try:
                yield
            finally:
                manager.kill()
                server.terminate()


def smoke_test(name: str, command: str, files: Sequence[Path]) -> None:
    inside = f"{_HOME}/{name} résumé 網格"
    run(*entering(user=_USER), "mkdir", inside)
    words, folder = [*entering(inside, _USER), command], _outside(inside)
    try:
        try_files(Installed(words, words, folder), files)
    finally:
        shutil.copytree(folder, BUILD / "smoke" / name)
        for log in _outside(_HOME).rglob("faults.log"):
            raise SmokeError(log.read_text("utf-8"))


def install_deb() -> None:
    shutil.copy(_only(f"cgnsview_{VERSION}_*.deb"), TRIAL / "tmp/package.deb")
    apt("install", "/tmp/package.deb")
    expect(not list(TRIAL.glob("usr/bin/python*")), "the root has a Python")
    run("desktop-file-validate", TRIAL / "usr/share/applications/cgnsview.desktop")
    metainfo = TRIAL / f"usr/share/metainfo/{IDENTIFIER}.metainfo.xml"
    report = subprocess.run(
        ["appstreamcli", "validate", "--no-net", metainfo], capture_output=True, text=True
    )
    faults = [line for line in report.stdout.splitlines() if line.startswith(("E:", "W:"))]
    expect(all(any(gap in line for gap in _KNOWN_GAPS) for line in faults), report.stdout)


def try_beside_official_tools(files: Sequence[Path]) -> None:
    apt("install", "cgns-convert", "desktop-file-utils", "shared-mime-info", "xz-utils")
    owners = output(*entering(), "dpkg-query", "--search", "/usr/bin/cgnsview", f"/usr/bin/{COMMAND}").split()
    expect(owners[::2] == ["cgns-convert:", "cgnsview:"], f"the launchers belong to {owners}")
    for file in files:
        (saved,) = _outside(_HOME).glob(f"deb */{file.name}")
        listing = output(*entering(), "cgnslist", f"/{saved.relative_to(TRIAL)}")
        expect("Renamed" in listing, f"the official library does not see the edit in {file.name}")
    _expect_association("/usr/share")
    # As root, the program could write into its own folder, and uninstalling would leave those files.
    output(*entering(), COMMAND, "check", "--explain", "inverted-cell")


def remove_deb() -> None:
    apt("remove", "cgnsview")
    found = output("find", TRIAL, "-iname", "*cgnsview*", "-o", "-name", f"{COMMAND}*").splitlines()
    official = output(*entering(), "dpkg-query", "--listfiles", "cgns-convert").splitlines()
    paths = {path.removeprefix(str(TRIAL)) for path in found} - set(official)
    left = [path for path in paths if not path.startswith((_HOME, "/root"))]
    expect(not left, f"removing it left {left}")


def try_archive(files: Sequence[Path]) -> None:
    shutil.copy(_only(f"cgnsview-{VERSION}-linux-*.tar.xz"), TRIAL / "tmp/archive.tar.xz")
    user, folder = entering(user=_USER), f"{_HOME}/my programs"
    run(*user, "mkdir", folder)
    run(*user, "tar", "-xf", "/tmp/archive.tar.xz", "-C", folder)
    script, link = f"{folder}/cgnsview-{VERSION}/add-to-desktop", f"{_HOME}/.local/bin/{COMMAND}"
    entry = _outside(f"{_HOME}/.local/share/applications/cgnsview.desktop")
    output(*user, script)
    run("desktop-file-validate", entry)
    _expect_association(f"{_HOME}/.local/share")
    smoke_test("archive", link, files)
    output(*user, script, "--remove")
    expect(not entry.exists() and not _outside(link).is_symlink(), "--remove left the entry or the command")


def _expect_association(share: str) -> None:
    for file, line in (
        ("mime/globs2", "application/x-cgns:*.cgns"),
        ("applications/mimeinfo.cache", "application/x-cgns=cgnsview.desktop"),
    ):
        expect(line in _outside(f"{share}/{file}").read_text("utf-8"), f"{share}/{file} lacks {line}")


def _outside(path: str) -> Path:
    return TRIAL / path.lstrip("/")


def _only(pattern: str) -> Path:
    found = list(DIST.glob(pattern))
    expect(len(found) == 1, f"dist/ should have one {pattern}; run packaging/build.py")
    expect(found[0].stat().st_size <= 200e6, f"{found[0].name} is over 200 MB")
    return found[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: the demo, as HDF5 and as ADF")
    files = parser.parse_args().files or sample_files()
    if os.geteuid():
        parser.error("run this script as root")
    bootstrap.install_system_packages(_TOOLS)
    shutil.rmtree(BUILD / "smoke", ignore_errors=True)
    try:
        make_root()
        with screen():
            print("The .deb", flush=True)
            install_deb()
            smoke_test("deb", COMMAND, files)
            try_beside_official_tools(files)
            remove_deb()
            print("The archive", flush=True)
            try_archive(files)
    except (SmokeError, subprocess.SubprocessError) as error:
        print(f"Failed: {error}\nPictures and logs are in {BUILD / 'smoke'}", file=sys.stderr)
        return 1
    shutil.rmtree(TRIAL)
    print("Both passed.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
