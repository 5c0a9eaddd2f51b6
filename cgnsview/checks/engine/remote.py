"""Checks zones in another process, which opens the file itself and sends back only what it found."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cgnsview.checks.engine.invalidation import TreeIndex
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.rule_pass import RulePass
from cgnsview.checks.engine.zone_runner import CheckedZone, ZoneRunner
from cgnsview.mesh.interfaces.coverage import Coverage, adopt_coverage, known_coverage
from cgnsview.sids.family_uses import FamilyUses, family_uses
from cgnsview.storage.unedited import StoredFile, reopen
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


class ZoneResult(NamedTuple):
    """A checked zone that can be pickled, with what the rules on its base would have to read it for."""

    zone: CheckedZone
    families: FamilyUses
    coverage: Coverage | None

    def adopted(self, place: Place) -> CheckedZone:
        """The checked zone for `place`, which is the same zone in this process."""
        family_uses(place.node, self.families)
        if self.coverage:
            adopt_coverage(place, self.coverage)
        self.zone.rule_pass.attach(place)
        return self.zone


class ZoneJob(NamedTuple):
    """All that another process needs to check zones of a file. It can be pickled."""

    file: StoredFile
    rules: tuple[str, ...]
    # The detached pass of what lies outside the zones.
    outer: RulePass

    def prepare(self, root: Node | None = None) -> Callable[[Sequence[str]], list[ZoneResult]]:
        """Open the file, and give the function that checks a batch of zones by their paths.

        Raises `CgnsError` if the file is missing, or is another version. `root` saves opening it.
        """
        index = TreeIndex(reopen(self.file) if root is None else root)
        runner = ZoneRunner([all_rules()[name] for name in self.rules], index, self.outer, keep_meshes=False)

        def check(paths: Sequence[str]) -> list[ZoneResult]:
            stages = runner.check([index.zones[path] for path in paths], lambda _: {})
            return [_result(each, index.zones[each.path]) for each in stages if isinstance(each, CheckedZone)]

        return check


def _result(zone: CheckedZone, place: Place) -> ZoneResult:
    detached = zone._replace(rule_pass=zone.rule_pass.detached())
    return ZoneResult(detached, family_uses(place.node), known_coverage(place))
