"""The manual is complete and current, in a checkout and in a wheel."""

import shutil
import tomllib
from pathlib import Path

import cgnsview
from cgnsview.cli.main import COMMANDS
from cgnsview.gui.help.pages import FIRST_PAGE, Manual, manual_folder
from tests.manual import generate, pictures

ROOT = Path(__file__).parents[2]


def test_every_link_and_picture_resolves():
    assert Manual(ROOT).broken_links() == []


def test_a_missing_page_heading_or_picture_is_noticed(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Top\n\n[a](docs/a.md#run-check) [b](docs/b.md) [c](docs/a.md#c)")
    (tmp_path / "docs/a.md").write_text("# A\n\n## Run: `check`\n\n[top](../README.md#top) ![x](x.png)")
    assert Manual(tmp_path).broken_links() == [
        "README.md: docs/b.md",
        "README.md: docs/a.md#c",
        "docs/a.md: docs/x.png",
    ]


def test_the_readme_lists_every_page():
    manual = Manual(ROOT)
    assert set(manual.pages) - set(manual.pages[FIRST_PAGE].links) == {FIRST_PAGE}


def test_every_picture_is_shown_and_is_made_by_the_script():
    shown = {ROOT / picture for page in Manual(ROOT).pages.values() for picture in page.pictures}
    assert shown == set(pictures.IMAGES.iterdir())
    assert {path.stem for path in shown} == set(pictures.PICTURES)


def test_the_command_reference_is_current():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    assert page == generate.command_reference(), generate.HOW_TO_UPDATE
    assert all(f"\n## {command}\n" in page for command in COMMANDS)


def test_the_table_of_operations_is_current():
    page = (ROOT / "docs/operations.md").read_text("utf-8")
    assert page == generate.operations_page(), generate.HOW_TO_UPDATE


def test_the_files_that_the_wheel_includes_are_a_complete_manual(tmp_path, monkeypatch):
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    for source, target in settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"].items():
        (tmp_path / target).parent.mkdir(parents=True, exist_ok=True)
        copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copyfile
        copy(ROOT / source, tmp_path / target)
    monkeypatch.setattr(cgnsview, "__file__", str(tmp_path / "cgnsview/__init__.py"))
    installed = Manual(manual_folder())
    assert installed.folder.is_relative_to(tmp_path)
    assert list(installed.pages) == list(Manual(ROOT).pages)
    assert installed.broken_links() == []
