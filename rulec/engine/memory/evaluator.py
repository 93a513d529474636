"""What the engine asks to have done in Python. Each method answers None or False if the work is too large."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from itertools import chain

from rulec.engine.deriving import new_bodies
from rulec.engine.facts import Facts
from rulec.engine.memory.cache import FactCache, TooLarge
from rulec.engine.memory.joining import Matcher
from rulec.engine.memory.matches import IdRow, Matches
from rulec.engine.memory.relation import NOTHING, O, P, S
from rulec.expr.tree import Filter
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause
from rulec.plan.physical.checks import OneOf
from rulec.plan.physical.patterns import IdPattern
from rulec.plan.physical.statistics import BEGINNING, MAIN, IdTriple, Slot, Slots, Window
from rulec.store.schema import Origin


def _united(parts: Sequence[list[IdTriple]]) -> list[IdTriple]:
    """Keeps the order, since triples that lie together in memory are read several times faster than a set's."""
    parts = list(filter(None, parts))
    return parts[0] if len(parts) == 1 else list(dict.fromkeys(chain.from_iterable(parts)))


class MemoryEvaluator:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.cache = FactCache(facts)

    @property
    def enabled(self) -> bool:
        return Optimisation.LOCAL in self.facts.plan.optimisations

    def derived(self, bound: BoundClause, seen: int) -> list[IdTriple] | None:
        """The new facts that follow from the matches which the clause did not have at step `seen`."""
        with suppress(TooLarge):
            return self._new_conclusions(self._new_matches(bound, seen), *bound.head)
        return None

    def concluded_predicates(self, bound: BoundClause, seen: int) -> set[int] | None:
        """Those of the same matches' conclusions, new or not."""
        with suppress(TooLarge):
            return set().union(*(matches.values(bound.head.slots[P]) for matches in self._new_matches(bound, seen)))
        return None

    def deduplicate(self, context: int, triples: Collection[IdTriple]) -> list[IdTriple] | None:
        """Those that are not stored yet."""
        with suppress(TooLarge):
            return self._unknown(context, set(triples)) if self.enabled else None
        return None

    def close(self, context: int, predicates: Set[int], seen: int, *, loops: bool) -> bool:
        """Closes transitive predicates whose facts until step `seen` are closed. If it gives up, some paths stay."""
        facts = self.facts
        merged, aliases = (facts.vocabulary.merged, facts.vocabulary.aliases) if context == MAIN else (NOTHING, {})
        if not self.enabled or merged is None:
            return False
        if merged and facts.last_merge > seen:
            seen = BEGINNING
        with suppress(TooLarge):
            while growing := {p for p in predicates if facts.statistics.summary(context, p).latest > seen}:
                paths, seen = self._longer_paths(context, growing, seen), facts.clock
                if aliases or not loops:
                    # A term that has another name does reach itself: the rule sees two different terms.
                    paths = [
                        (s, p, o)
                        for s, p, o in paths
                        if s not in aliases and o not in aliases and (loops or s != o or s in merged)
                    ]
                facts.add_listed(context, paths, Origin.CLOSURE)
            return True
        return False

    def match(
        self, bound: BoundClause, patterns: Sequence[IdPattern], wanted: Sequence[Slot], most_rows: int
    ) -> Matches:
        """Matches that bind the wanted slots. Every pattern must have facts. This one raises `TooLarge`."""
        vocabulary = self.facts.vocabulary
        matcher = Matcher(patterns, bound.checks, wanted, most_rows)
        matcher.members = {member: representative for member, (representative, _) in bound.members.items()}
        matcher.members |= {member: representative for representative, member in bound.representatives.items()}
        needs_terms = bound.clause.fresh or bound.operators or any(isinstance(check, Filter) for check in bound.checks)
        if not self.enabled or needs_terms or (matcher.members and vocabulary.merged is None):
            raise TooLarge
        return matcher.match(self.cache, vocabulary)

    def _longer_paths(self, context: int, predicates: Set[int], seen: int) -> list[IdTriple]:
        facts, head = self.facts, ("x", "p", "z")
        new = Window(seen, facts.clock)
        found = []
        for first, second in dict.fromkeys([(new, facts.everything), (facts.everything, new)]):
            patterns = [
                IdPattern(context, ("x", "p", "y"), facts.statistics, first),
                IdPattern(context, ("y", "p", "z"), facts.statistics, second),
            ]
            matcher = Matcher(patterns, [OneOf("p", predicates)], head, tuning.MEMORY_ROWS)
            found.append(matcher.match(self.cache, facts.vocabulary))
        return self._new_conclusions(found, context, head)

    def _new_matches(self, bound: BoundClause, seen: int) -> Iterator[Matches]:
        if not self.enabled:
            raise TooLarge
        for patterns in new_bodies(self.facts, bound, seen):
            if all(pattern.summary.rows(pattern.window) for pattern in patterns):
                matches = self.match(bound, patterns, bound.head.slots, self._most_rows(bound, patterns))
                if matches.rows:
                    yield matches

    def _most_rows(self, bound: BoundClause, patterns: Sequence[IdPattern]) -> int:
        """Few, if the join may well be in vain: the new facts are many, or those that a conclusion could repeat."""
        new = (pattern.summary.rows(pattern.window) for pattern in patterns if pattern.window.after > BEGINNING)
        if sum(new) > tuning.READ_PER_STATEMENT:
            return tuning.RISKED_ROWS
        context, (_, p, o) = bound.head
        is_large = self.facts.statistics.summary(context, p, o).rows(self.facts.everything) > tuning.CACHED
        return tuning.RISKED_ROWS if is_large or self.facts.prefers_sql else tuning.MEMORY_ROWS

    def _new_conclusions(self, found: Iterable[Matches], context: int, head: Slots) -> list[IdTriple]:
        s, p, o = head
        parts = []
        for matches in (matches for matches in found if matches.rows):
            if s == o or matches.held not in (s, o):
                matches.project(set(head))
            matches.spread(p, *([s] if s == o else []))
            if matches.held == s:
                parts.append(self._unknown_ends(context, matches.grouped((p, o)), S))
            elif matches.held == o:
                parts.append(self._unknown_ends(context, matches.grouped((p, s)), O))
            else:
                parts.append(self._unknown(context, matches.grouped(head)))
        if sum(map(len, parts)) > tuning.MEMORY_FACTS:
            raise TooLarge
        return _united(parts)

    def _unknown(self, context: int, triples: Collection[IdRow]) -> list[IdTriple]:
        def objects_of(predicate: int) -> Set[int]:
            return {o for _, p, o in triples if p == predicate}

        relations = self.cache.cover(context, {p for _, p, _ in triples}, objects_of=objects_of)
        objects = [o for _, _, o in triples]
        indexes = {p: relation.index(O, S, objects) for p, relation in relations.items()}
        return [(s, p, o) for s, p, o in triples if s not in indexes[p].get(o, NOTHING)]

    def _unknown_ends(self, context: int, groups: Mapping[IdRow, Set[int]], place: int) -> list[IdTriple]:
        """`groups` has the values in one place for each predicate and other end."""

        def objects_of(predicate: int) -> Set[int]:
            if place == S:
                return {o for p, o in groups if p == predicate}
            return set().union(*(objects for (p, _), objects in groups.items() if p == predicate))

        relations = self.cache.cover(context, {p for p, _ in groups}, objects_of=objects_of)
        ends = [end for _, end in groups]
        indexes = {p: relation.index(S + O - place, place, ends) for p, relation in relations.items()}
        new = [(p, end, values - indexes[p].get(end, NOTHING)) for (p, end), values in groups.items()]
        if sum(len(values) for _, _, values in new) > tuning.MEMORY_FACTS:
            raise TooLarge
        if place == S:
            return [(s, p, o) for p, o, subjects in new for s in subjects]
        return [(s, p, o) for p, s, objects in new for o in objects]
