"""Rules on what the official CGNS library refuses, or opens and then misreads."""

from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.library_fixes import form_fix
from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.rule import Scope, Severity, Violation, WriterPattern, rule
from cgnsview.sids import views
from cgnsview.sids.library.forms import stored_text
from cgnsview.sids.library.spec import LIBRARY, Refusal
from cgnsview.sids.library.stored import link_out_of_reach_cause
from cgnsview.sids.library.walk import refusals_in_zone, refusals_outside_zones
from cgnsview.sids.schema import SPECS, ValueKind, spec_of
from cgnsview.tree import edits
from cgnsview.tree.place import Place

_COMPARED_AS_TEXT = (ValueKind.ENUMERATION, ValueKind.REFERENCE)


@rule(
    "refused-by-library",
    Severity.ERROR,
    fixes="Store the same value with the data type, shape, padding and letter case that the library needs.",
    scope=Scope.OUTLINE,
)
def refused_by_library(place: Place) -> list[Violation]:
    """The official CGNS library refuses the whole file because of this node.

    Nearly every solver reads CGNS through this library. Its `cg_open` reads most nodes at once, and accepts
    each in only one form: for example, Transform must be I4, and a BC type must not be padded with blanks.
    If the standard allows the form that the library refuses, the finding is a warning. If another rule
    reports the same cause, only the finding of that rule is shown, and it says that the library refuses the
    file.
    """
    # This is a rule for all nodes, so that it also runs on a damaged zone and no other finding hides it.
    if place.parent is None:
        refusals = refusals_outside_zones(place)
    elif place.node.label == "Zone_t":
        refusals = refusals_in_zone(place)
    else:
        return []
    return [_violation(place, refusal) for refusal in refusals]


def _violation(checked: Place, refusal: Refusal) -> Violation:
    place = checked.find(refusal.path)
    fix = form_fix(place, refusal.form) if place and refusal.form else None
    pattern = None
    if place and refusal.form and (fix or refusal.is_standard):
        fault = refusal.cause.removeprefix(f"{place.node.name} ")
        pattern = WriterPattern(f"A node of the label {place.node.label} {fault}")
    return Violation(
        refusal.cause,
        refusal.path,
        Severity.WARNING if refusal.is_standard else Severity.ERROR,
        fix=fix,
        pattern=pattern,
        refused_by=(LIBRARY,),
        refusal_kind=refusal.kind,
    )


@rule(
    "padded-value",
    Severity.WARNING,
    ["Descriptor_t", *(label for label, spec in SPECS.items() if spec.kind in _COMPARED_AS_TEXT)],
    fixes="Remove the blanks.",
    scope=Scope.OUTLINE,
)
def padded_value(place: Place) -> list[Violation]:
    """A value such as a BC type, or the name of a donor zone or a family, has blanks around it.

    Programs that write fixed-length strings leave such blanks. The CGNS library keeps them, so it does not
    recognise a padded BC type, and a solver does not find the zone of a padded donor name. Both of these
    are errors.
    """
    node = place.node
    text = views.text(node)
    if not text or node.data is None or node.data.size == len(text):
        return []
    stored, spec = stored_text(node.data), spec_of(place)
    if stored == stored.strip(" ") or spec is None or spec.kind not in _COMPARED_AS_TEXT:
        return []
    edit = partial(edits.set_value, path=place.path, value=text)
    return [
        Violation(
            f"The value '{text}' is padded with blanks, so readers do not recognise it; remove the blanks",
            severity=Severity.ERROR if node.label in views.INTERFACE_LABELS else None,
            fix=fix_at(place, "Remove the blanks around the value", edit),
            pattern=WriterPattern(
                f"The values of {node.label} nodes are padded with blanks, so readers do not recognise them"
            ),
        )
    ]


@rule("link-out-of-reach", Severity.WARNING, scope=Scope.OUTLINE)
def link_out_of_reach(place: Place) -> Iterator[Violation]:
    """cgnsview follows a link that the CGNS library cannot follow.

    For a link in an HDF5 file, the library looks in the folders of `HDF5_EXT_PREFIX`, beside the linking file
    and in the working folder. For a link in an ADF file, it looks beside the linking file, in the working
    folder and in the folders of `ADF_LINK_PATH` and `CGNS_LINK_PATH`. Both files must have the same format.
    cgnsview also uses the other format's variables, and accepts the paths of another operating system.
    """
    if place.node.link and (cause := link_out_of_reach_cause(place.node)):
        yield Violation(cause)
