"""The node positions, faces and foreign orders that the rules must reproduce."""

import json

from tests.external import DATA


def reference(name):
    return json.loads((DATA / "elements" / f"{name}.json").read_text())
