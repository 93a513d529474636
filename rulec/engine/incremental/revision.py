"""Carries a change of the loaded triples through the closure, level by level where there is a NOT or a GROUP.

For each of those it finds the keys whose matches have changed. What was concluded for such a key is checked for support
like the consequence of a deleted fact, and then the clause runs for these keys alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from rulec.engine.backend import UpdatableBackend
from rulec.engine.deriving import derive
from rulec.engine.incremental.forms import mentions_a_class
from rulec.engine.incremental.retraction import Retraction, using
from rulec.engine.negation.assumptions import counts_restatements
from rulec.engine.negation.keys import bound_keys, gained_keys, has_gained, has_merged, keys_of
from rulec.engine.negation.ordering import levels_of
from rulec.engine.profiler import Profiler
from rulec.engine.reasoner import Reasoner
from rulec.plan.logical.clauses import Clause, Nested
from rulec.plan.logical.relaxing import key_query, relaxed
from rulec.plan.physical.binding import bind, with_merged_matches
from rulec.plan.physical.joins import TableRows
from rulec.plan.physical.statistics import MAIN, Statistics
from rulec.plan.physical.variants import Variant
from rulec.rules.model import Group
from rulec.sql.build import select, subquery, union_all
from rulec.sql.lowering.names import column_name
from rulec.store.schema import HIDDEN_FACTS

# Checking a level for support takes about as long as deriving this many facts does.
_FACTS_PER_CHECK = 100_000
_ALWAYS_CHECKED = 10


@dataclass(frozen=True)
class _Keys:
    """A scratch table of them. With no variables, it stands for all."""

    table: str = ""
    variables: tuple[str, ...] = ()
    rows: int = 1

    @property
    def given(self) -> list[TableRows]:
        distinct = dict.fromkeys(self.variables, float(self.rows))
        return [TableRows(rows=self.rows, distinct=distinct, table=self.table)] if distinct else []


class Revision:
    """Make one before the facts change."""

    def __init__(self, reasoner: Reasoner, backend: UpdatableBackend, profiler: Profiler) -> None:
        self._reasoner = reasoner
        self._facts = facts = reasoner.facts
        self._backend = backend
        self._profiler = profiler
        # By clause as well, since the clauses of one rule can be on different levels.
        self._answered = {(c, nested): facts.clock for c in facts.plan.clauses for nested in c.nested}
        self._lost: dict[tuple[Clause, Nested], list[_Keys]] = {entry: [] for entry in self._answered}
        self._numbers = count()
        self._checks_left = _ALWAYS_CHECKED + facts.count(MAIN, None, facts.everything) // _FACTS_PER_CHECK

    def run(self, *, has_removed: bool) -> bool:
        """False if the closure has to be computed again instead, whatever is left of it."""
        facts = self._facts
        if counts_restatements(facts, HIDDEN_FACTS) or (has_removed and not self._retraction().remove()):
            return False
        dormant = {*facts.plan.nonmonotone, *(clause for clause, _ in self._answered)}
        self._reasoner.run(self._profiler, dormant)
        if not self._revise([clause for clause in facts.plan.clauses if clause.nested and clause.is_monotone], dormant):
            return False
        levels = levels_of(self._reasoner) if dormant else []
        if levels is None or not all(self._revise(level, dormant) for level in levels):
            return False
        answers = {(nested, step) for (_, nested), step in self._answered.items()}
        is_upset = any(self._lost.values()) or any(has_gained(facts, nested, step) for nested, step in answers)
        return not is_upset and not counts_restatements(facts)

    def _retraction(self) -> Retraction:
        return Retraction(self._reasoner, self._backend, self._note_losses)

    def _note_losses(self, overdeleted: Statistics) -> None:
        found = {}
        for nested in self._facts.plan.nested:
            found[nested] = self._stored(
                nested, keys_of(using(self._facts, bound_keys(self._facts, nested), overdeleted))
            )
        for (_, nested), lost in self._lost.items():
            lost += found[nested]

    def _revise(self, level: Sequence[Clause], dormant: set[Clause]) -> bool:
        if not level:
            return True
        facts = self._facts
        changes: dict[object, tuple[list[_Keys], list[_Keys]]] = {}
        upset: list[Variant] = []
        enabled: list[tuple[Clause, _Keys]] = []
        for clause in level:
            for nested in clause.nested:
                since, lost = self._answered[clause, nested], self._lost[clause, nested]
                if (key := (nested, since, *lost)) not in changes:
                    changes[key] = self._changes(nested, since, lost)
                upsetting, enabling = changes[key]
                upset += self._variants(relaxed(clause), upsetting, stored=True)
                enabled += ((clause, keys) for keys in enabling)
                self._answered[clause, nested], self._lost[clause, nested] = facts.clock, []
        self._checks_left -= bool(upset)
        if upset and (self._checks_left < 0 or not self._retraction().check(upset)):
            return False
        for clause, keys in enabled:
            for variant in self._variants(clause, [keys]):
                derive(facts, [variant])
        dormant.difference_update(level)
        self._reasoner.run(self._profiler, dormant)
        return True

    def _changes(self, nested: Nested, since: int, lost: Sequence[_Keys]) -> tuple[list[_Keys], list[_Keys]]:
        """The keys that may have lost a conclusion, and those that may have gained one."""
        gained = gained_keys(self._facts, nested, since)
        if has_merged(self._facts, nested, since):
            return [_Keys()], [_Keys()]
        gone = [f"SELECT * FROM {keys.table}" for keys in lost]
        if isinstance(nested.literal, Group):
            return (changed := self._widened(self._stored(nested, gained + gone))), changed
        return self._widened(self._stored(nested, gained)), self._widened(self._stored(nested, gone))

    def _stored(self, nested: Nested, queries: Sequence[str]) -> list[_Keys]:
        """One table, or none if there is no key."""
        if not queries:
            return []
        table = f"_rulec_keys{next(self._numbers)}"
        rows = self._backend.create(table, select("*", subquery(union_all(queries), "k"), distinct=True))
        return [_Keys(table, tuple(variable.name for variable in key_query(nested).outputs), rows)] if rows else []

    def _widened(self, tables: Iterable[_Keys]) -> list[_Keys]:
        """A key in an equality class stands for others too."""
        return [
            _Keys() if mentions_a_class(self._facts, keys.table, [*map(column_name, keys.variables)]) else keys
            for keys in tables
        ]

    def _variants(self, clause: Clause, tables: Sequence[_Keys], *, stored: bool = False) -> Iterator[Variant]:
        facts = self._facts
        for keys in tables:
            bound = bind(clause, facts.vocabulary, facts.statistics)
            bound = with_merged_matches(bound) if stored and facts.vocabulary.has_classes else bound
            if variant := facts.variant(bound, bound.patterns(facts.statistics, facts.everything), given=keys.given):
                yield variant
