"""The background jobs that concern readers. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cgnsview.checks.report import Report
    from cgnsview.readers.checking import Assessment


def reader_titles() -> dict[str, str]:
    from cgnsview.readers.registry import all_profiles

    return {profile.name: profile.title for profile in all_profiles()}


def assess_all(report: Report, container: str, path: Path | None) -> list[Assessment]:
    from cgnsview.readers.checking import assess, for_reader
    from cgnsview.readers.registry import all_profiles

    return [
        assess(for_reader(report, each, container, path, until_refusal=True), each) for each in all_profiles()
    ]
