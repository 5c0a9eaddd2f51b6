"""An analytic flow for the demo: a swirling source, with pressure waves that rotate like a rotor's."""

import numpy as np

from cgnsview.demo.geometry import HEIGHT, PASSAGES
from cgnsview.sids import build
from cgnsview.tree.node import Node

_STEPS = 4
_PERIOD = 0.004
_NAMES = [f"FlowAtStep{step + 1}" for step in range(_STEPS)]


def time_steps() -> list[Node]:
    """The SimulationType and BaseIterativeData nodes of the base."""
    times = build.array("TimeValues", _PERIOD * np.arange(_STEPS) / _STEPS)
    return [
        build.named("SimulationType_t", "TimeAccurate"),
        build.named("BaseIterativeData_t", [_STEPS], times),
    ]


def solutions(points: np.ndarray) -> list[Node]:
    """A zone's solution at each step, and the pointers to them."""
    x, y, z = np.moveaxis(points, -1, 0)
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    # The flow turns from axial at the inlet to radial where the passages begin.
    slope = np.arctan2(np.maximum(1.0 - radius, 0.0), np.maximum(1.15 - z, HEIGHT * 1e-6))
    steady_speed = 110.0 / np.hypot(radius, 0.6)
    nodes = []
    for step, name in enumerate(_NAMES):
        wave = np.cos(2 * PASSAGES * angle + 5.0 * radius - 2 * np.pi * step / _STEPS)
        speed = steady_speed * (1.0 + 0.16 * np.minimum(radius, 1.0) * wave)
        level = speed * np.cos(slope) * np.exp(1j * (angle + np.radians(48.0)))
        fields = {
            "Pressure": 112_000.0 - 0.6 * speed**2,
            "VelocityX": level.real,
            "VelocityY": level.imag,
            "VelocityZ": -speed * np.sin(slope),
        }
        nodes.append(build.solution(name, "Vertex", **fields))
    return [*nodes, build.named("ZoneIterativeData_t", None, build.array("FlowSolutionPointers", _NAMES))]
