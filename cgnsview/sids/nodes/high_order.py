"""Schema entries for the high-order nodes of CPEX 45, in all three spellings.

The layout is still changing, so the entries are accepted, but the Add menu does not offer them.
"""

from dataclasses import replace

from cgnsview.sids import enumerations
from cgnsview.sids.nodes.common import choice, container, one, reals, special
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind

# The label of version 3 ends in _t, but a file holds only its first 32 characters, which equal the name.
_ADOPTED_DISTRIBUTION = "LagrangeControlPointDistribution"


def _not_offered(*entries: ChildSpec) -> tuple[ChildSpec, ...]:
    return tuple(replace(entry, obsolete=True) for entry in entries)


_POINTS = _not_offered(
    reals("LagrangeControlPoints", "Where each node lies in the reference element, which spans -1 to 1."),
    ChildSpec(_ADOPTED_DISTRIBUTION, _ADOPTED_DISTRIBUTION),
    one("ControlPointDistribution_t"),
)
BASES = _not_offered(
    ChildSpec("ElementInterpolation_t", many=True), ChildSpec("SolutionInterpolation_t", many=True)
)
DEGREES = _not_offered(
    *(
        special(
            name,
            "IndexArray_t",
            "The polynomial degrees of the fields in space and in time (CPEX 45).",
            ValueKind.INTEGERS,
            shape=(2,),
            fields=("SpatialDegree", "TemporalDegree"),
        )
        for name in enumerations.INTERPOLATION_DEGREES
    )
)

SPECS = (
    container(
        "ElementInterpolation_t",
        "Where the nodes of one element type lie, in the zones of this family (CPEX 45).",
        *_POINTS,
        kind=ValueKind.INTEGERS,
        shape=(1,),
        fields=("ElementType",),
    ),
    container(
        "SolutionInterpolation_t",
        "The basis of the solutions of one degree on one element shape (CPEX 45).",
        ChildSpec("InterpolationType_t", "InterpolationType", required=True, obsolete=True),
        *_POINTS,
        *_not_offered(reals("MonomialCoefficients", "A coefficient for each monomial of the basis.")),
        kind=ValueKind.INTEGERS,
        shape=(3,),
        fields=("ElementType", "SpatialDegree", "TemporalDegree"),
    ),
    NodeSpec("InterpolationType_t", "The kind of basis, as its name or its number.", ValueKind.ANY),
    # Version 3 does not say whether the distribution is stored as text or as a number.
    NodeSpec(_ADOPTED_DISTRIBUTION, "The name or number of the control points' spacing.", ValueKind.ANY),
    choice(
        "ControlPointDistribution_t",
        "The spacing of the control points. Stored points take precedence.",
        enumerations.CONTROL_POINT_DISTRIBUTIONS,
    ),
)
