"""Rules on the names of nodes and of data arrays."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from cgnsview.checks.helpers.schema import some_of
from cgnsview.checks.rule import Scope, Severity, Violation, WriterPattern, rule
from cgnsview.sids import views
from cgnsview.sids.data_names import DATA_NAMES, standard_exponents
from cgnsview.sids.enumerations import plain
from cgnsview.sids.schema_match import closest
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import NAME_LENGTH, check_name

_SOLUTIONS = ("FlowSolution_t", "DiscreteData_t", "ParticleSolution_t", "ZoneSubRegion_t")
_BY_PLAIN_NAME = {plain(name): name for name in DATA_NAMES}
_VECTORS = {name[:-1] for name in DATA_NAMES if name[-1] == "X" and name[:-1] + "Y" in DATA_NAMES}
_VECTORS -= {"ReynoldsStressX", "Coordinate"}
# In the plane, only the component normal to it need exist.
_AXIAL_VECTORS = ("Vorticity", "Moment", "CoefMoment", "MagneticField")
_COMPONENTS = ("X", "Y", "Z", "R", "Theta", "Phi", "Xi", "Eta", "Zeta", "Normal", "Tangential")


@rule("illegal-name", Severity.ERROR, scope=Scope.OUTLINE)
def illegal_name(place: Place) -> list[Violation]:
    """A name is empty, is longer than 32 characters, or has a slash, a control character or a space at either
    end.

    The CGNS library cannot address such a node. A leading dot is only a note: cgnscheck rejects such names,
    but several solvers store their settings under them.
    """
    name = place.node.name
    usual = 0 < len(name) <= NAME_LENGTH and name.isascii() and name.isprintable() and "/" not in name
    if (usual and name[0] not in ". " and name[-1] != " ") or place.parent is None:
        return []
    try:
        check_name(name)
    except EditError as error:
        only_padded = usual and name.strip(" .") and name != name.strip()
        severity = Severity.WARNING if only_padded else Severity.ERROR
        return [Violation(f"The node is named '{name}'. {error.cause}; rename the node", severity=severity)]
    if name.startswith("."):
        message = f"The name '{name}' starts with a dot, which cgnscheck refuses"
        return [Violation(message, severity=Severity.NOTE, pattern=WriterPattern(""))]
    message = f"The name '{name}' is not plain ASCII, and other programs may misread it; consider renaming it"
    return [Violation(message, severity=Severity.NOTE)]


@rule("duplicate-name", Severity.ERROR, scope=Scope.OUTLINE)
def duplicate_name(place: Place) -> list[Violation]:
    """Two children of a node have the same name.

    A path reaches only the first of the two children. Rename the first child to make the second accessible.
    """
    children = place.node.children
    if len(children) < 2 or len({child.name for child in children}) == len(children):
        return []
    repeated = [name for name, count in Counter(child.name for child in children).items() if count > 1]
    return [Violation(f"Several children are named {some_of(repeated)}; give each child a unique name")]


@rule("misspelt-data-name", Severity.NOTE, (*_SOLUTIONS, "BCData_t", "ReferenceState_t"))
def misspelt_data_name(place: Place) -> Iterator[Violation]:
    """The name of an array differs slightly from a standard name.

    Programs recognise a quantity, and its units, only by the exact name. Names of your own are allowed.
    """
    for child in place.node.children:
        meant = _meant(child.name) if child.label == "DataArray_t" else None
        if meant and place.node.child(meant) is None:
            message = f"'{child.name}' is not a standard name; did you mean {meant}?"
            yield Violation(message, join(place.path, child.name))


@lru_cache(maxsize=4096)
def _meant(name: str) -> str | None:
    if standard_exponents(name) is not None:
        return None
    close = _BY_PLAIN_NAME.get(plain(name)) or closest(name, DATA_NAMES, 0.92)
    # Pressure2 and DensityX are other quantities, not misspellings.
    return None if close is None or (name.startswith(close) and name != close) else close


@rule("missing-vector-component", Severity.WARNING, _SOLUTIONS)
def missing_vector_component(place: Place) -> Iterator[Violation]:
    """A standard vector has fewer components than the base has cell dimensions.

    Readers assemble VelocityX, VelocityY and VelocityZ into one vector, and drop or pad an incomplete vector.
    Components that are stored on the faces of a staggered grid are not checked.
    """
    node = place.node
    stems = {child.name[:-1] for child in node.children if child.name[-1:] in "XYZ"} & _VECTORS
    dimensions = views.base_dimensions(place) if stems else None
    if dimensions is None or views.grid_location(place) not in ("Vertex", "CellCenter"):
        return
    needed = dimensions[0]
    if views.zone_type(place) == "Structured":
        needed = min(needed, views.index_dimension(place) or needed)
    for stem in sorted(stems):
        present = [stem + ending for ending in _COMPONENTS if node.child(stem + ending) is not None]
        if len(present) < needed and not (needed == 2 and stem in _AXIAL_VECTORS):
            absent = [stem + axis for axis in "XYZ" if stem + axis not in present][: needed - len(present)]
            yield Violation(
                f"{node.name} has {some_of(present)} but not {some_of(absent)}; add the missing components"
            )
