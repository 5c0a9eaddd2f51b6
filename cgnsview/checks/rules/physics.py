"""Rules on equation sets, convergence histories and particle zones."""

from collections.abc import Iterator

from cgnsview.checks.helpers.schema import is_unidentified, some_of
from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.sids import extents, views
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import sizes


@rule(
    "wrong-equation-set",
    Severity.WARNING,
    ("FlowEquationSet_t", "ParticleEquationSet_t", "GoverningEquations_t", "TurbulenceModel_t"),
)
def wrong_equation_set(place: Place) -> Iterator[Violation]:
    """EquationDimension is not 1, 2 or 3, or a term of DiffusionModel is neither 0 nor 1.

    These nodes describe the equations that were solved, and a solver may take its settings from them.
    """
    dimension = views.integers(place.node.child("EquationDimension"))
    if len(dimension) == 1 and not 1 <= dimension[0] <= 3:
        message = f"EquationDimension is {dimension[0]}; set it to 1, 2 or 3, or delete it"
        yield Violation(message, join(place.path, "EquationDimension"))
    terms = views.integers(place.node.child("DiffusionModel"))
    if set(terms) - {0, 1}:
        message = (
            f"DiffusionModel is {tuple(terms)}; write 1 for a term that is modelled and 0 for one that is not"
        )
        yield Violation(message, join(place.path, "DiffusionModel"))


@rule("wrong-history-length", Severity.WARNING, "ConvergenceHistory_t")
def wrong_history_length(place: Place) -> Iterator[Violation]:
    """The arrays of a convergence history do not have one value for each of its iterations.

    A reader that sizes its buffer by the count will overrun it, or plot values that were never written.
    """
    values = views.integers(place.node)
    if len(values) != 1:
        return
    arrays = [node for node in place.node.labelled("DataArray_t") if node.data_type not in ("MT", "C1")]
    wrong = [f"{node.name} has {sizes(node.shape)}" for node in arrays if node.shape != (values[0],)]
    if wrong:
        yield Violation(
            f"{place.node.name} counts {values[0]:,} iterations, but {some_of(wrong)}; correct the count or "
            f"the arrays"
        )
    elif values[0] < 0:
        yield Violation(f"{place.node.name} counts {values[0]:,} iterations; set the count to 0 or more")


@rule("wrong-particle-count", Severity.ERROR, "ParticleZone_t")
def wrong_particle_count(place: Place) -> Iterator[Violation]:
    """A particle zone's arrays do not have one value per particle, or its particles have no positions.

    A solution with a PointRange or PointList has one value for each particle that it lists.
    """
    values, name = views.integers(place.node), place.node.name
    if len(values) != 1:
        return
    count = values[0]
    if count < 0:
        yield Violation(f"{name} has {count:,} particles; set the count to 0 or more")
        return
    holders = place.children("ParticleCoordinates_t", "ParticleSolution_t")
    located = any(holder.node.label == "ParticleCoordinates_t" and holder.node.children for holder in holders)
    if count and not located and not any(map(is_unidentified, place.node.children)):
        yield Violation(f"{name} has {count:,} particles but no coordinates; add ParticleCoordinates")
    wrong = [text for holder in holders for text in _size_mismatches(holder, count)]
    if wrong:
        yield Violation(
            f"{name} has {count:,} particles, but {some_of(wrong)}; correct the count or the arrays"
        )


def _size_mismatches(holder: Place, count: int) -> Iterator[str]:
    length = extents.list_length(holder)
    for child in holder.node.children:
        where = f"{holder.node.name}/{child.name}"
        if child.data is None or child.data_type == "C1" or child.name == "BoundingBox":
            continue
        if child.label == "DataArray_t" and child.shape != (count if length is None else length,):
            listing = "" if length is None else f" for {length:,} listed"
            yield f"{where} has {sizes(child.shape)} values{listing}"
        elif child.name in ("PointRange", "PointList") and child.data.dtype.kind == "i":
            outside = (chunk[(chunk < 1) | (chunk > count)] for _, chunk in child.data.chunks())
            if first := next((ids[:1].tolist() for ids in outside if ids.size), None):
                yield f"{where} holds {first[0]:,}"
