"""The stored facts as the engine sees them: tables, a clock, and a census kept up to date."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from enum import IntEnum

from rulec.diagnostics import Error
from rulec.engine.backend import Backend, Step
from rulec.engine.survey import survey, survey_listed
from rulec.plan import tuning
from rulec.plan.binding import Vocabulary
from rulec.plan.census import BEGINNING, MAIN, Census, Source, Triple, Window, covering, sources_of
from rulec.plan.strata import Plan
from rulec.sql import trees as t
from rulec.sql.novelty import GENERAL, Known, Layout, Method, novel
from rulec.sql.trees import Query
from rulec.terms import Term

_STEPS_PER_WRITE = 1_000  # DuckDB takes 16 KB to plan each


class Origin(IntEnum):
    """Why a fact is stored. All that it rests on has an earlier step. The numbers are part of the file format."""

    RULE = 0
    AXIOM = 1
    CLOSURE = 2  # a path of facts that are explicit, axioms or from rules
    REWRITE = 3  # another fact, with representatives in the place of its terms


def table_of(context: int) -> str:
    return "inferred" if context == MAIN else "contexts"


class Facts:
    def __init__(self, backend: Backend, plan: Plan, ids: Mapping[Term, int], clock: int) -> None:
        self._backend = backend
        self._unwritten: dict[str, list[Step]] = defaultdict(list)  # by table
        self._unwritten_rows = 0
        self.plan = plan
        self.clock = clock  # the last step; each write of facts takes a new one
        self.vocabulary = Vocabulary(ids, plan.equality.predicate if plan.equality else None)
        self.census = Census()
        self.last_merge = BEGINNING
        self.added = 0
        self.limit: int | None = None

    @property
    def backend(self) -> Backend:
        """With all the facts in its tables, until the next `add_listed`."""
        self.flush()
        return self._backend

    @property
    def everything(self) -> Window:
        return Window(BEGINNING, self.clock)

    def take_census(self, *, with_inferred: bool) -> None:
        vocabulary = self.vocabulary
        for atom in self.plan.premises:
            if isinstance(atom.p, Term):
                obj = vocabulary.match(atom.o, atom.context) if isinstance(atom.o, Term) else None
                self.census.watch(vocabulary.context(atom), vocabulary.match(atom.p, atom.context), obj)
        survey(self.backend, self.census, MAIN, Source("explicit", self.everything))
        if with_inferred:
            contexts = [context for (context,) in self.backend.rows(t.query("SELECT DISTINCT c FROM _rulec.contexts"))]
            for context in (MAIN, *contexts):
                survey(self.backend, self.census, context, Source(table_of(context), self.everything))

    def sources(self, context: int, predicates: Set[int] | None, window: Window) -> Sequence[Source]:
        return sources_of(self.census.batches(context, predicates, window))

    def count(self, context: int, predicates: Set[int] | None, window: Window) -> int:
        return sum(tally.rows(window) for tally in self.census.tallies(context, predicates))

    def known(self, context: int, values: Mapping[str, Set[int] | None] | None = None, after: int = BEGINNING) -> Known:
        """The stored facts that may have the given values."""
        values = values or {}
        objects = values.get("o")
        sources: list[Source] = []
        rows = 0
        for tally in self.census.tallies(context, values.get("p")):
            if after == BEGINNING and len(tally.batches) > tuning.MANY_BATCHES:
                sources += (Source(*span) for span in tally.spans.items())
                rows += tally.rows(self.everything)
                continue
            for batch in tally.within(Window(after, self.clock)):
                if objects is None or batch.per_object is None:
                    matching = batch.rows
                else:
                    matching = sum(batch.per_object[obj] for obj in batch.per_object.keys() & objects)
                if matching:
                    sources.append(batch.source)
                    rows += matching
        return Known(context, covering(sources), values, rows)

    def add(
        self,
        candidates: Query,
        known: Known,
        origin: Origin,
        *,
        layout: Layout = GENERAL,
        method: Method = "hash candidates",
        unique: bool = False,
        sort: bool = False,
    ) -> int:
        """Stores the candidates that are new, in a step of their own, and returns their number."""
        new = novel(candidates, layout, known, method, unique=unique)

        self.clock += 1
        context, table = known.context, table_of(known.context)
        fields = {} if context == MAIN else {"c": t.number(context)}
        fields |= {place: t.column(place) for place in "spo"}
        fields |= {"step": t.number(self.clock), "origin": t.number(int(origin))}
        stamped = t.select(fields, t.subquery(new, "novel"))
        if sort:
            # Zone maps are the only index, and sorted facts compress to a fraction.
            stamped.order_by(t.column("p"), t.column("o"), t.column("s"), copy=False)
        if self.limit is not None:
            stamped = stamped.limit(self.limit - self.added + 1, copy=False)
        count = self.backend.append(table, stamped)
        self._count(count)
        if count:
            survey(self.backend, self.census, context, Source(table, Window(self.clock - 1, self.clock)), count)
        return count

    def add_listed(self, context: int, new: Collection[Triple], origin: Origin) -> None:
        """Adds facts that are known to be new, in a step of their own. They are written when SQL is next needed."""
        if not new:
            return
        self.clock += 1
        self._count(len(new))
        table = table_of(context)
        survey_listed(self.census, context, Source(table, Window(self.clock - 1, self.clock)), new)
        self._unwritten[table].append(Step(context, new, self.clock, int(origin)))
        self._unwritten_rows += len(new)
        if self._unwritten_rows > tuning.COPIED or len(self._unwritten[table]) >= _STEPS_PER_WRITE:
            self.flush()

    def flush(self) -> None:
        while self._unwritten:
            self._backend.write(*self._unwritten.popitem())
        self._unwritten_rows = 0

    def _count(self, added: int) -> None:
        self.added += added
        if self.limit is not None and self.added > self.limit:
            raise Error(
                f"the rules infer more triples than the {self.limit:,} allowed",
                hint="raise --max-inferred, or find the prolific rule with --profile and leave it out with --without",
            )
