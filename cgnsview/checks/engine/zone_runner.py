"""Runs the rules over zones, a batch at a time. The same code runs here and in worker processes."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from cgnsview.checks.engine.cache_limit import MeshCacheLimit
from cgnsview.checks.engine.invalidation import TreeIndex, names_used, subtree
from cgnsview.checks.engine.rule_pass import ResultCache, RulePass
from cgnsview.checks.engine.twins import outline_of
from cgnsview.checks.rule import Rule, Scope, ZonePart
from cgnsview.mesh.quality.small_blocks import survey_together
from cgnsview.mesh.zones.loading import MeshError, Zone, load_zone
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps

# The outlines of this many blocks are kept, since a mesh may have no twins at all.
_MOST_OUTLINES = 1000


class CheckedZone(NamedTuple):
    path: str
    rule_pass: RulePass
    # The names by which the zone may refer to zones and families.
    names_used: set[str]


class ZoneRunner:
    """For the zones of one version of a tree. `outer` is the pass of what lies outside them."""

    def __init__(self, rules: Sequence[Rule], index: TreeIndex, outer: RulePass, keep_meshes: bool) -> None:
        self._rules, self._outer = rules, outer
        self._cache_limit = None if keep_meshes else MeshCacheLimit(index)
        self._on_sections = frozenset(rule for rule in rules if rule.scope is Scope.SECTIONS)
        self._needs_meshes = any(rule.needs == ZonePart.MESH for rule in rules)
        self._has_several_zones = len(index.zones) > 1
        self._passed_by_outline: dict[Hashable, frozenset[Rule]] = {}

    def check(
        self, batch: Sequence[Place], cache_of: Callable[[str], ResultCache]
    ) -> Iterator[RulePass | CheckedZone]:
        """Yields the current pass before each step that may be long, and each zone when it is done."""
        # While a zone is held, every rule that loads it gets the same one at no cost.
        held = list(filter(None, map(_loaded, batch)))
        if len(held) > 1 and self._needs_meshes:
            survey_together(held)
        used: set[str] = set()
        for zone in batch:
            places = subtree(zone)
            rule_pass = RulePass(places, cache_of(zone.path), self._outer)
            yield from self._run_rules(places, rule_pass, is_alone=len(batch) == 1)
            rule_pass.finish()
            names = names_used(places)
            yield CheckedZone(zone.path, rule_pass, names)
            used |= {zone.node.name, *names}
        if self._cache_limit:
            self._cache_limit.record_use(used)

    def _run_rules(self, places: list[Place], rule_pass: RulePass, is_alone: bool) -> Iterator[RulePass]:
        zone, rules = places[0], self._rules
        # The piece of a partitioned mesh may be empty, and then rightly has no coordinates.
        sizes = views.zone_sizes(zone)
        if sizes is not None and not sizes.any():
            rules = [rule for rule in rules if ZonePart.COORDINATES not in rule.needs]
        outline = outline_of(places) if self._has_several_zones else None
        passes = self._passed_by_outline.get(outline)
        if passes is None:
            passes = frozenset() if views.first(zone.node, "Elements_t") else self._on_sections
        passed = []
        for rule in steps(rules) if is_alone else rules:
            if rule not in passes:
                yield rule_pass
                if rule_pass.run(rule):
                    passed.append(rule)
            elif rule_pass.may_block:
                rule_pass.skip_where_blocked(rule)
        if outline is not None and len(self._passed_by_outline) < _MOST_OUTLINES:
            labels = {place.node.label for place in places}
            if for_twins := [rule for rule in passed if _holds_for_twins(rule, labels)]:
                self._passed_by_outline[outline] = passes.union(for_twins)


def _holds_for_twins(rule: Rule, labels: set[str]) -> bool:
    return rule.scope is Scope.OUTLINE or (bool(rule.labels) and labels.isdisjoint(rule.labels))


def _loaded(place: Place) -> Zone | None:
    with suppress(MeshError):
        return load_zone(place)
    return None
