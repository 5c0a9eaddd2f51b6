"""The background jobs of File > Export For. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cgnsview.gui.operations.jobs import save_new_file
from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from cgnsview.document import Document
    from cgnsview.readers.planning import Plan
    from cgnsview.tree.node import Node


def make_plan(document: Document, root: Node, reader: str) -> Plan:
    from cgnsview.readers.planning import plan_conversion
    from cgnsview.readers.registry import profile_named

    return plan_conversion(document, profile_named(reader), root=root)


def write(plan: Plan, path: Path, open_paths: Sequence[Path]) -> None:
    from cgnsview.readers.planning import refusal_of_name

    if refusal := refusal_of_name(plan, path):
        raise CgnsError(refusal, file=str(path))
    save_new_file(plan.root, path, plan.container, open_paths)
