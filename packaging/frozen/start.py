"""The entry point of the frozen program."""

import surroundings

from cgnsview.__main__ import run

surroundings.prepare()
run()
