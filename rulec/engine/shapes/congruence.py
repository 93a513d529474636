"""Congruence closure, for a cascade in which each merge makes two more things share a key.

Rules would take a round for each merge. This reads the keys once, follows the merges in a union-find, and stores a link
for each, in the step after those that it rests on. It may miss some, which the rules then find.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rulec.engine.facts import Facts
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause, on_representatives
from rulec.plan.physical.keys import sides_of
from rulec.plan.physical.statistics import MAIN
from rulec.rdf.ids import has_kind
from rulec.sql.build import TRUE, select, subquery
from rulec.sql.lowering.joins import matches
from rulec.store.schema import Origin

SharedKey = tuple[int, ...]  # a clause's number, then terms
Link = tuple[int, int]


class Congruence:
    def __init__(self) -> None:
        self._parents: dict[int, int] = {}
        self._things: dict[SharedKey, tuple[list[int], list[int]]] = {}  # on each side
        self._uses: dict[int, list[SharedKey]] = defaultdict(list)  # some of them outdated

    def add(self, key: SharedKey, side: int, things: Iterable[int]) -> None:
        if key not in self._things:
            self._things[key] = [], []
            for term in key[1:]:
                self._uses[term].append(key)
        self._things[key][side].extend(things)

    def rounds(self) -> Iterator[list[Link]]:
        changed = list(self._things)
        while True:
            outdated: list[SharedKey] = []
            links = [link for key in changed for link in self._pairs(key) if self._merge(*link, outdated)]
            if not links:
                return
            yield links
            changed = [self._renamed(key) for key in outdated if key in self._things]

    def _pairs(self, key: SharedKey) -> list[Link]:
        left, right = self._things[key]
        if not (left and right):
            return []
        self._things[key] = left[:1], right[:1]
        return [*((thing, right[0]) for thing in left), *((left[0], thing) for thing in right[1:])]

    def _root(self, term: int) -> int:
        while term in self._parents:
            parent = self._parents[term]
            self._parents[term] = term = self._parents.get(parent, parent)
        return term

    def _merge(self, first: int, second: int, outdated: list[SharedKey]) -> bool:
        lost, kept = sorted((self._root(first), self._root(second)), key=lambda root: len(self._uses[root]))
        if lost != kept:
            self._parents[lost] = kept
            outdated += self._uses.pop(lost)
        return lost != kept

    def _renamed(self, old: SharedKey) -> SharedKey:
        new = (old[0], *map(self._root, old[1:]))
        for side, things in enumerate(self._things.pop(old)):
            self.add(new, side, things)
        return new


def follow_cascade(facts: Facts, clauses: Sequence[BoundClause], most_rows: int) -> None:
    """The classes must be up to date with the facts. Does nothing if the keys are too many."""
    congruence, vocabulary = Congruence(), facts.vocabulary
    for number, bound in enumerate(map(on_representatives, clauses)):
        sides = sides_of(bound, bound.patterns(facts.statistics, facts.everything), facts.plan.optimisations)
        if sides is None or not sides.substitutes:
            continue
        for which, side in enumerate((sides.left, sides.right)):
            columns = {"thing": side.thing} | {f"key{place}": slot for place, slot in enumerate(sides.key)}
            merges = TRUE if vocabulary.merges_literals else has_kind("thing", "iri", "blank")
            found = select(list(columns), subquery(matches(side.tree, columns), "m"), where=[merges], distinct=True)
            most_rows -= facts.backend.create("_rulec_keys", found)
            if most_rows < 0:
                return
            for thing, *key in facts.backend.rows("SELECT * FROM _rulec_keys"):
                congruence.add((number, *key), which, [thing])
    assert vocabulary.equality is not None
    predicate = vocabulary.ids[vocabulary.equality]
    facts.add_rounds(MAIN, [[(x, predicate, y) for x, y in links] for links in congruence.rounds()], Origin.RULE)


def keys_worth_reading(merges: int) -> int:
    """As many as could have been read in the time that the merges took. It tries again when those have doubled."""
    is_due = merges >= tuning.CASCADE and merges & (merges - 1) == 0
    return min(5 * merges * tuning.READ_PER_STATEMENT, tuning.MOST_KEYS) if is_due else 0
