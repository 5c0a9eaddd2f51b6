"""What can be checked without a build. packaging/clean_root.py tries the real packages."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from PIL import Image

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it is about Linux")

LISTING = """
File: /frozen/libQt6Core.so.6
 0x01 (NEEDED)  Shared library: [libicuuc.so.73]
 0x01 (NEEDED)  Shared library: [libxcb-shape.so.0]
  0x0010:   Name: GLIBC_2.9  Flags: none  Version: 3
  0x0020:   Name: GLIBC_2.34  Flags: none  Version: 2

File: /frozen/libicuuc.so.73
 0x01 (NEEDED)  Shared library: [libstdc++.so.6]
  0x0010:   Name: GLIBCXX_3.4.29  Flags: none  Version: 2

File: /frozen/libqgtk3.so
 0x01 (NEEDED)  Shared library: [libgtk-3.so.0]
"""


@pytest.fixture
def icons(script, monkeypatch, tmp_path):
    for name in ("icons", "linux"):
        monkeypatch.setattr(script(name), "ICONS", tmp_path / "icons")
    script("icons").write_all()
    return tmp_path / "icons"


def test_dependencies_are_what_is_needed_and_not_bundled(script):
    needs = script("linux").read_needs(LISTING)
    assert needs.packages == {"libxcb-shape0", "libstdc++6"}
    assert (needs.glibc, needs.glibcxx) == ("2.34", "3.4.29")


def test_a_library_that_nothing_provides_fails_the_build(script):
    with pytest.raises(script("project").BuildError, match="libQt6Quick"):
        script("linux").read_needs(LISTING.replace("libxcb-shape", "libQt6Quick"))


@linux_only
def test_libraries_that_drivers_use_are_not_bundled(script):
    names = ["libstdc++.so.6", "libGL.so.1", "libxcb.so.1", "libexpat.so.1", "libxcb-cursor.so.0"]
    kept = script("contents").needed([(name, f"/lib/{name}", "BINARY") for name in names])
    assert [name for name, _, _ in kept] == ["libxcb-cursor.so.0"]


def test_only_the_plug_ins_in_use_are_bundled(script):
    wanted = ["platforms/libqxcb.so", "platforms/libqwayland.so", "imageformats/qsvg.dll"]
    names = [
        f"PySide6/Qt/plugins/{name}" for name in [*wanted, "platforms/libqvnc.so", "imageformats/qgif.dll"]
    ]
    kept = script("contents").needed([(name, str(Path(sys.prefix, name)), "BINARY") for name in names])
    assert [name for name, _, _ in kept] == names[:3]


def test_modules_imported_by_name_are_bundled(script):
    modules = script("contents").own_modules()
    assert {"cgnsview.cli.render", "cgnsview.checks.rules.zones", "cgnsview.gui.viewer"} <= set(modules)


def test_a_notice_holds_the_licences_of_what_a_wheel_embeds(script):
    notices = script("notices")
    assert "The HDF Group" in notices.wheel_notice(metadata.distribution("h5py"))
    assert "LGPL" in notices.wheel_notice(metadata.distribution("pyside6-essentials"))


def test_the_bundled_manual_needs_no_third_party_notice(script):
    root, is_ours = script("project").ROOT, script("notices")._is_ours_or_pythons
    assert is_ours(root / "README.md")
    assert is_ours(root / "docs" / "images" / "window.png")
    assert not is_ours(Path("/usr/lib/libxcb-cursor.so.0"))


def test_icons_have_every_size(script, icons):
    with Image.open(icons / "cgnsview.ico") as icon:
        assert sorted(width for width, _ in icon.info["sizes"]) == list(script("icons").SIZES)
        assert icon.getpixel((0, 0))[3] == 0 and icon.getpixel((128, 128))[3] == 255


@linux_only
def test_add_to_desktop_quotes_its_folder_and_takes_all_back(script, icons, tmp_path):
    folder, home = tmp_path / "my 100% $tools", tmp_path / "home"
    script("linux").write_desktop_files(folder / "share")
    add = shutil.copy(script("project").RESOURCES / "add-to-desktop", folder)
    environment = {"HOME": str(home), "PATH": os.environ["PATH"]}
    subprocess.run([add], env=environment, check=True, capture_output=True)
    entry = (home / ".local/share/applications/cgnsview.desktop").read_text()
    assert rf'Exec="{tmp_path}/my 100%% \\$tools/cgns-view" %F' in entry.splitlines()
    assert (home / ".local/bin/cgns-view").readlink() == folder / "cgns-view"
    subprocess.run([add, "--remove"], env=environment, check=True, capture_output=True)
    assert not list(home.rglob("cgns*view*"))


@pytest.mark.skipif(not shutil.which("makensis"), reason="NSIS is not installed")
def test_the_setup_program_compiles(script, icons, tmp_path):
    (tmp_path / "frozen" / "_internal").mkdir(parents=True)
    for name in ("cgnsview.exe", "_internal/library.dll"):
        (tmp_path / "frozen" / name).write_bytes(b"MZ")
    script("windows").compile_setup(tmp_path / "frozen", icons / "cgnsview.ico", tmp_path / "ours.exe")
    assert b"Nullsoft" in (tmp_path / "ours.exe").read_bytes()


def test_a_frozen_program_gets_streams_and_a_cache_without_a_home(tmp_path):
    (tmp_path / "file").touch()
    root = Path(__file__).parents[2]
    code = (
        "import os, sys, surroundings; sys.stdout = None; surroundings.prepare(); sys.stdout.flush();"
        "os.mkdir(cache := os.environ['NUMBA_CACHE_DIR']); sys.stderr.write(cache)"
    )
    paths = os.pathsep.join([str(root), str(root / "packaging" / "frozen")])
    environment = os.environ | {"CGNSVIEW_HOME": str(tmp_path / "file"), "PYTHONPATH": paths}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=True)
    assert done.stderr.endswith(b"numba") and not Path(os.fsdecode(done.stderr)).exists()


@linux_only
def test_set_up_names_what_it_may_not_install(script, monkeypatch, capsys):
    bootstrap = script("bootstrap")
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 1000)
    present = {*bootstrap.RUNTIME_PACKAGES, "python3-venv"} - {"libegl1"}
    monkeypatch.setattr(bootstrap, "installed_packages", lambda: present)
    bootstrap.install_system_packages([])
    assert capsys.readouterr().out.endswith("apt-get install libegl1\n")
