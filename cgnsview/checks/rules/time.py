"""Rules on time steps and their pointer tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at, is_unidentified, leads_to_unidentified, some_of, suggestion
from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.sids import references, views
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.sids.schema import SPECS, spec_of
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import sizes

_ZONE_DATA = ("ZoneIterativeData_t", "ParticleIterativeData_t")


def _standard_arrays(node: Node) -> list[Node]:
    """Those of the wrong type are left to the rule on types."""
    reserved = SPECS[node.label].reserved
    specs = [(child, reserved[child.name].spec) for child in node.children if child.name in reserved]
    return [child for child, spec in specs if spec and child.data_type in spec.data_types]


def _steps_in(array: Node) -> int:
    """A table with one step may leave out that axis."""
    if array.data_type != "C1":
        return array.data.size if array.data is not None else 0
    axes = 3 if array.name in POINTER_COUNTS else 2
    return array.shape[-1] if len(array.shape) >= axes else 1


@rule(
    "wrong-step-count",
    Severity.ERROR,
    "BaseIterativeData_t",
    fixes="Set NumberOfSteps to the length of the arrays, if all have the same length.",
)
def wrong_step_count(place: Place) -> Iterator[Violation]:
    """NumberOfSteps is not the length of TimeValues, IterationValues and the base's other lists of steps.

    Writers that append a step sometimes forget the count. Readers then miss steps, or refuse the file.
    """
    values = views.integers(place.node)
    if len(values) != 1:
        return
    steps = values[0]
    lengths = {array.name: _steps_in(array) for array in _standard_arrays(place.node)}
    wrong = [f"{name} has {length:,}" for name, length in lengths.items() if length != steps]
    if wrong:
        right = next(iter(lengths.values()))
        fix = None
        if {*lengths.values(), *_zone_table_lengths(place)} == {right}:
            edit = partial(edits.set_value, path=place.path, value=[right])
            fix = fix_at(place, f"Set NumberOfSteps to {right:,}", edit)
        yield Violation(
            f"NumberOfSteps is {steps:,}, but {some_of(wrong)}; correct NumberOfSteps or the arrays", fix=fix
        )
    elif steps < 1:
        severity = Severity.ERROR if steps else Severity.WARNING
        yield Violation(
            f"NumberOfSteps is {steps:,}; record at least one step or delete the node", severity=severity
        )


def _zone_table_lengths(place: Place) -> Iterator[int]:
    for zone in place.parent.node.children if place.parent else ():
        for data in zone.labelled(*_ZONE_DATA):
            yield from map(_steps_in, _standard_arrays(data))


@rule("wrong-pointer-count", Severity.ERROR, _ZONE_DATA)
def wrong_pointer_count(place: Place) -> Iterator[Violation]:
    """A zone's table of pointers does not hold one name of 32 characters for each of the base's steps.

    Write Null for a step that has no such node.
    """
    steps = _agreed_steps(place)
    for table in _standard_arrays(place.node) if steps else ():
        if table.shape[0] != 32 or len(table.shape) > 2 or _steps_in(table) != steps:
            found = f"{table.name} has the shape {sizes(table.shape)}, but NumberOfSteps is {steps:,}"
            yield Violation(
                f"{found}; the shape must be 32×{steps:,}, with Null for steps that have no node",
                join(place.path, table.name),
            )


def _agreed_steps(place: Place) -> int | None:
    """The base's count of steps, unless its own arrays dispute it."""
    data, steps = views.base_iterative_data(place), views.step_count(place)
    return steps if data and all(_steps_in(array) == steps for array in _standard_arrays(data)) else None


@rule("missing-iterative-data", Severity.ERROR, "CGNSBase_t")
def missing_iterative_data(place: Place) -> Iterator[Violation]:
    """Zones have ZoneIterativeData, but their base does not define the time steps.

    The CGNS library ignores ZoneIterativeData unless the base has a BaseIterativeData. If the
    ZoneIterativeData holds no pointers, no information is lost, and the finding is a warning.
    """
    children = place.node.children
    if views.base_iterative_data(place) or any(map(is_unidentified, children)):
        return
    found = [(zone, data) for zone in children for data in zone.children if data.label in _ZONE_DATA]
    if found:
        zone, data = found[0]
        zones = some_of([zone.name for zone, _ in found])
        message = (
            f"There is iterative data in {zones}, but no BaseIterativeData in {place.node.name}; add "
            f"BaseIterativeData"
        )
        lost = any(_standard_arrays(data) for _, data in found)
        yield Violation(message, f"{place.path}/{zone.name}/{data.name}", None if lost else Severity.WARNING)


@rule("unordered-steps", Severity.WARNING, "BaseIterativeData_t")
def unordered_steps(place: Place) -> Iterator[Violation]:
    """TimeValues or IterationValues decrease, or are not finite.

    This usually comes from a restart that appended to an older run. Viewers sort or drop such steps.
    """
    for name in ("TimeValues", "IterationValues"):
        array = place.child(name)
        data = array.node.data if array else None
        if array is None or data is None or data.dtype.kind not in "iuf":
            continue
        previous = np.empty(0, data.dtype)
        for start, chunk in data.chunks():
            values = np.concatenate([previous, chunk])
            bad = ~np.isfinite(values)
            bad[1:] |= values[1:] < values[:-1]
            if bad.any():
                index = int(bad.argmax())
                entry = start + index - previous.size
                after = f", after {values[index - 1]:g}" if index else ""
                message = (
                    f"{name} is {values[index]:g} at step {entry + 1:,}{after}; the values should increase"
                )
                yield Violation(message, array.path, entry=entry)
                break
            previous = chunk[-1:]


@rule(
    "wrong-pointer-table",
    Severity.ERROR,
    "BaseIterativeData_t",
    blocked_by=("wrong-step-count", "wrong-name"),
)
def wrong_pointer_table(place: Place) -> Iterator[Violation]:
    """ZonePointers does not match NumberOfZones, or FamilyPointers does not match NumberOfFamilies.

    The table and its counts must both be present. The table has one row of names for each step, and each row
    is as long as the largest count.
    """
    for table_name, count_name in POINTER_COUNTS.items():
        counts, table = place.node.child(count_name), place.node.child(table_name)
        if (counts is None) != (table is None):
            present, absent = (count_name, table_name) if counts else (table_name, count_name)
            # The library needs the counts to read the table, but not the table to read the counts.
            severity = Severity.WARNING if counts else Severity.ERROR
            yield Violation(
                f"{place.node.name} has {present} but no {absent}; add {absent}", severity=severity
            )
        elif counts and table and counts.data and counts.data.dtype.kind == "i" and table.data_type == "C1":
            most = max((int(chunk.max()) for _, chunk in counts.data.chunks()), default=0)
            if len(table.shape) != 3 or table.shape[0] not in (32, 65) or table.shape[1] != most:
                found = f"{table_name} has the shape {sizes(table.shape)}"
                wanted = sizes((32, most, counts.data.size))
                message = f"{found}, but {count_name} goes up to {most:,}; the shape must be {wanted}"
                yield Violation(message, join(place.path, table_name))


@rule(
    "dangling-pointer",
    Severity.ERROR,
    ("BaseIterativeData_t", *_ZONE_DATA),
    blocked_by=("wrong-step-count", "wrong-pointer-count"),
)
def dangling_pointer(place: Place) -> Iterator[Violation]:
    """A table of pointers names a solution, grid, zone or other node that does not exist.

    The time step cannot be loaded. Write Null for a step that has no such node. In a non-standard table, or
    in a table of families, the finding is a warning. It is also a warning if the names only lack a prefix, as
    when SolutionAtStep1 stands for both VertexSolutionAtStep1 and CellCenterSolutionAtStep1.
    """
    for table in place.children("DataArray_t"):
        spec, names = spec_of(table), references.names_in(table)
        missing = [name for name in dict.fromkeys(names) if name and not _exists(table, name)]
        if spec is None or not missing:
            continue
        standard = table.node.name in SPECS[place.node.label].reserved
        what = spec.refers_to[0] if standard else "node"
        candidates = references.candidates(table)
        advice = suggestion(missing[0], candidates, "correct the table, or write Null")
        shortened = set(missing) <= {"".join(name.partition("Solution")[1:]) for name in candidates}
        yield Violation(
            f"{table.node.name} names {some_of(missing)}, but there is no such {what}; {advice}",
            table.path,
            Severity.ERROR if standard and what != "Family_t" and not shortened else Severity.WARNING,
            entry=names.index(missing[0]) * table.node.shape[0],
        )


def _exists(table: Place, name: str) -> bool:
    owner = table.enclosing("Zone_t", "ParticleZone_t", "CGNSBase_t")
    return owner is None or references.resolve(table, name) is not None or leads_to_unidentified(owner, name)
