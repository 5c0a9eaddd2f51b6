"""Runs the commands of an installed cgnsview, for the smoke test."""

import json
import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

PATIENCE = 120


class SmokeError(Exception):
    pass


@dataclass(frozen=True)
class Installed:
    """Its commands run in `folder` and are given relative names, so they may be in another root."""

    command: Sequence[str]
    window: Sequence[str]
    folder: Path

    def run(self, *words: str, allowed: tuple[int, ...] = (0,)) -> str:
        environment = {key: value for key, value in self.environment().items() if "DISPLAY" not in key}
        done = subprocess.run(
            [*self.command, *words], cwd=self.folder, env=environment, capture_output=True, timeout=PATIENCE
        )
        complaint = done.stderr.decode(errors="replace")
        expect(done.returncode in allowed, f"{' '.join(words)} ended with {done.returncode}: {complaint}")
        expect("Traceback" not in complaint, f"{' '.join(words)} printed {complaint}")
        return done.stdout.decode(errors="replace")

    def zones(self, name: str) -> list[dict]:
        return json.loads(self.run("info", name, "--json"))["zones"]

    def environment(self) -> dict[str, str]:
        return os.environ | {"CGNSVIEW_HOME": "settings"}


def expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise SmokeError(otherwise)
