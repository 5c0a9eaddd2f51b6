"""The time steps of a file, and the nodes that belong to each step. Steps count from 0."""

import re
from dataclasses import dataclass

import numpy as np

from cgnsview.sids import views
from cgnsview.sids.units import format_unit, units_of
from cgnsview.tree.errors import ReadError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)", re.DOTALL)
_NULL_NAMES = ("", "Null")
_SOLUTIONS = ("FlowSolution_t", "ParticleSolution_t")
# Two numbered bases of the same size may well be two halves of a model, and not two time steps.
_FEWEST_BASES = 3


@dataclass(frozen=True, eq=False)
class Timeline:
    """`times` and `iterations` may be shorter than `count`. `bases` is set where each base is one step."""

    count: int = 0
    times: np.ndarray | None = None
    iterations: np.ndarray | None = None
    unit: str = ""
    bases: tuple[str, ...] = ()

    def describe(self, step: int) -> str:
        """The label of a step, such as `t = 0.25 s, iteration 40`."""
        parts = list(self.bases[step : step + 1])
        if self.times is not None and step < len(self.times):
            parts.append(f"t = {self.times[step]:.6g} {self.unit}".strip())
        if self.iterations is not None and step < len(self.iterations):
            parts.append(f"iteration {self.iterations[step]:.12g}")
        return ", ".join(parts)


def timeline_of(root: Node) -> Timeline:
    """The timeline of the base that has the most steps."""

    def find() -> Timeline:
        bases = Place(root).children("CGNSBase_t")
        longest = max(map(_base_timeline, bases), key=lambda line: line.count, default=Timeline())
        return longest if longest.count else _bases_as_steps(bases)

    return memo(root, "timeline", (), find)


def own_step(place: Place, step: int) -> int:
    """The step of the base above `place` for the file's `step`.

    A base with one step always uses that step.
    """
    return 0 if _step_count(place) == 1 else step


def pointed_at(zone: Node, table: str, step: int) -> str | None:
    """The name that one of a zone's pointer arrays gives for a step."""
    names = pointer_tables(zone).get(table, ())
    return names[step] if step < len(names) and names[step] not in _NULL_NAMES else None


def pointer_tables(zone: Node) -> dict[str, list[str]]:
    """The zone's pointer arrays by name, including those that the standard does not define."""
    data = views.first(zone, "ZoneIterativeData_t") or views.first(zone, "ParticleIterativeData_t")
    if data is None:
        return {}

    def read() -> dict[str, list[str]]:
        return {node.name: views.names(node) for node in data.children if node.name.endswith("Pointers")}

    return memo(data, "pointers", (), read)


def steps_by_child(zone: Place) -> dict[str, list[int]]:
    """The steps of each time-dependent child of a zone. Children that are not listed apply to all steps."""
    count = _step_count(zone)
    return memo(zone.node, "steps", (count,), lambda: _assign_steps(zone.node, count)) if count else {}


def steps_at(place: Place) -> list[int]:
    """The steps that a node belongs to, by its zone's or base's pointers.

    Empty if it applies to all steps.
    """
    lineage = list(place.lineage())[::-1]
    if len(lineage) > 3 and (steps := steps_by_child(lineage[2]).get(lineage[3].node.name)):
        return steps
    if len(lineage) > 2 and (steps := steps_by_zone(place.root.node).get(lineage[2].path)):
        return steps
    bases = timeline_of(place.root.node).bases
    return [bases.index(base.node.name) for base in lineage[1:2] if base.node.name in bases]


def steps_by_zone(root: Node) -> dict[str, list[int]]:
    """The steps of each zone that ZonePointers name, by its path."""

    def find() -> dict[str, list[int]]:
        steps: dict[str, list[int]] = {}
        for base in Place(root).children("CGNSBase_t"):
            data = views.base_iterative_data(base)
            table = data.child("ZonePointers") if data and _step_count(base) > 1 else None
            width = table.shape[1] if table and len(table.shape) > 2 else 1
            for index, name in enumerate(views.names(table)):
                if name not in _NULL_NAMES and (zone := views.find_zone(base, name)):
                    steps.setdefault(zone.path, []).append(index // width)
        return steps

    return memo(root, "steps by zone", (), find)


def _step_count(place: Place) -> int:
    base = place.enclosing("CGNSBase_t")
    return memo(base.node, "step count", (), lambda: _count_steps(base)) if base else 0


def _count_steps(base: Place) -> int:
    """NumberOfSteps, limited to the length of the longest array that has a value per step."""
    data = views.base_iterative_data(base)
    if data is None:
        return 0
    stored_count = max((node.shape[-1] for node in data.labelled("DataArray_t") if node.shape), default=0)
    declared = views.step_count(base)
    if declared is None or declared > stored_count:
        zones = base.node.labelled("Zone_t", "ParticleZone_t")
        stored_count = max(
            [stored_count, *(len(names) for zone in zones for names in pointer_tables(zone).values())]
        )
    return min(stored_count, declared or stored_count, 2**31 - 1)


def _base_timeline(base: Place) -> Timeline:
    data, count = views.base_iterative_data(base), _step_count(base)
    if data is None:
        return Timeline()
    times, iterations = (_series(data.child(name), count) for name in ("TimeValues", "IterationValues"))
    holder = Place(data, base)
    units = units_of(holder.child("TimeValues") or holder)
    return Timeline(count, times, iterations, format_unit((0, 0, 1), units.value) if units else "")


def _series(node: Node | None, count: int) -> np.ndarray | None:
    data = node.data if node else None
    if data is None or data.dtype.kind not in "iuf" or not data.size or not count:
        return None
    try:
        return data.read_flat(0, min(count, data.size))
    except ReadError:
        return None  # The steps can still be shown, by their numbers.


def _bases_as_steps(bases: list[Place]) -> Timeline:
    """Some writers store time as numbered copies of one base, each with a solution."""
    series = _numbered([base.node.name for base in bases])
    if len(bases) < _FEWEST_BASES or [len(names) for names in series] != [len(bases)]:
        return Timeline()
    zones = [base.node.labelled("Zone_t") for base in bases]
    layouts = {tuple((zone.name, *views.integers(zone)) for zone in own) for own in zones}
    have_solutions = all(any(views.first(zone, "FlowSolution_t") for zone in own) for own in zones)
    return (
        Timeline(len(bases), bases=tuple(series[0])) if have_solutions and len(layouts) == 1 else Timeline()
    )


def _assign_steps(zone: Node, count: int) -> dict[str, list[int]]:
    steps: dict[str, list[int]] = {}
    by_number: dict[int, set[int]] = {}
    for table, names in pointer_tables(zone).items():
        for step, name in enumerate(names):
            steps.setdefault(name, []).append(step)
            if "Solution" in table and (match := _NUMBERED.fullmatch(name)):
                by_number.setdefault(int(match[2]), set()).add(step)
    # One pointer array cannot name both a vertex and a cell solution, so the solutions that it omits are
    # assigned by the numbers in their names.
    unassigned = [node.name for node in zone.labelled(*_SOLUTIONS) if node.name not in steps]
    for names in _numbered(unassigned):
        numbers = [_number(name) for name in names]
        if all(number in by_number for number in numbers):
            steps |= {name: sorted(by_number[number]) for name, number in zip(names, numbers, strict=True)}
        elif len(names) == count > 1:
            steps |= {name: [step] for step, name in enumerate(names)}
    return steps


def _numbered(names: list[str]) -> list[list[str]]:
    """Group the names that differ only in their last number, and sort each group by that number."""
    groups: dict[tuple[str, str], list[str]] = {}
    for match in filter(None, map(_NUMBERED.fullmatch, names)):
        groups.setdefault((match[1], match[3]), []).append(match[0])
    return [sorted(group, key=_number) for group in groups.values()]


def _number(name: str) -> int:
    return int(re.findall(r"\d+", name)[-1])
