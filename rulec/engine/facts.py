"""The stored facts as the engine sees them: tables, a clock, and statistics kept up to date."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from itertools import chain

from rulec.diagnostics import Error
from rulec.engine.analyze import analyze, analyze_listed
from rulec.engine.backend import Backend, StepFacts, UpdatableBackend
from rulec.plan.logical.clauses import Clause, Nested
from rulec.plan.logical.strata import Plan
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause, Vocabulary, bind, on_representatives
from rulec.plan.physical.checks import Check
from rulec.plan.physical.joins import JoinTree, Scan
from rulec.plan.physical.patterns import IdPattern
from rulec.plan.physical.statistics import (
    BEGINNING,
    MAIN,
    IdTriple,
    Statistics,
    TableSlice,
    Window,
    covering,
    sources_of,
)
from rulec.plan.physical.variants import Variant, narrowed_scans, specialise
from rulec.rdf import skolem
from rulec.rdf.terms import Term
from rulec.rules.model import GROUND, Group, Not
from rulec.sql.build import select, subquery
from rulec.sql.lowering.deduplicate import GENERAL, DeduplicationMethod, HeadLayout, Known, deduplicate
from rulec.store.schema import Origin

_STEPS_PER_WRITE = 1_000  # DuckDB takes 16 KB to plan each


def table_of(context: int) -> str:
    return "inferred" if context == MAIN else "contexts"


class Facts:
    def __init__(self, backend: Backend, plan: Plan, ids: Mapping[Term, int], clock: int) -> None:
        self._backend = backend
        self.is_on_duckdb = isinstance(backend, UpdatableBackend)
        self._unwritten: dict[str, list[StepFacts]] = defaultdict(list)  # by table
        self._unwritten_rows = 0
        self.plan = plan
        self.clock = clock  # the last step; each write of facts takes a new one
        equality = plan.equality
        self.vocabulary = Vocabulary(ids, equality.predicate, equality.merges_literals) if equality else Vocabulary(ids)
        self.statistics = Statistics()
        self.last_merge = BEGINNING
        self.transitive: dict[tuple[int, int], bool] = {}  # by context and predicate: whether it is symmetric too
        self.added = 0
        self.limit: int | None = None
        self.assumed: Mapping[type[Not | Group], Statistics] | None = None  # what those read, if not these facts
        self.datatypes: Set[str] | None = None  # those in the dictionary, once they have been asked for
        self.has_new_terms = False  # that are not linked to their equal values yet
        self.has_computed: Clause | None = None  # the last clause to make a new term
        self.prefers_sql = False  # whether Python is left only the smallest steps, and so needs no long lists
        self.has_generations = False  # whether `rulec.engine.staging` has begun to count those of computed terms

    @property
    def backend(self) -> Backend:
        """With all the facts in its tables, until the next `add_listed`."""
        self.flush()
        return self._backend

    @property
    def everything(self) -> Window:
        return Window(BEGINNING, self.clock)

    @property
    def explicit_rows(self) -> int:
        segments = self.statistics.segments(MAIN, None, self.everything)
        return sum(segment.rows for segment in segments if segment.source.table == "explicit")

    @property
    def most_new_terms(self) -> int:
        """How many a recursion may make before it counts as a runaway."""
        return skolem.MAX_NESTED + 10 * self.explicit_rows

    @property
    def explicit_contexts(self) -> list[int]:
        """Those that have the explicit triples."""
        return [MAIN, *([self.vocabulary.ids[GROUND]] if GROUND in self.vocabulary.ids else [])]

    def variant(
        self,
        bound: BoundClause,
        patterns: Sequence[IdPattern],
        checks: Sequence[Check] = (),
        given: Sequence[JoinTree] = (),
    ) -> Variant | None:
        return specialise(bound, patterns, self.plan.optimisations, checks, given, self._nested_scans)

    def _nested_scans(self, nested: Nested) -> tuple[BoundClause, list[Scan]] | None:
        vocabulary, statistics = self.vocabulary, self.statistics
        if self.assumed and nested.reads_inferences and not nested.body.is_procedure:
            vocabulary, statistics = Vocabulary(vocabulary.ids), self.assumed[type(nested.literal)]
        bound = bind(nested.body, vocabulary, statistics, exact=True)
        if vocabulary.has_classes:
            bound = on_representatives(bound)
        patterns = bound.patterns(statistics, Window(BEGINNING, self.clock + 1))
        narrowed = narrowed_scans(bound, patterns, bound.checks, self.plan.optimisations)
        return narrowed and (bound, narrowed[0])

    def note_new_terms(self) -> None:
        self.datatypes, self.has_new_terms = None, True

    def forget_inferences(self) -> None:
        """Leaves the tables with the explicit triples, and the statistics with nothing."""
        for table in ("inferred", "contexts", "same"):
            self.backend.clear(table)
        vocabulary = self.vocabulary
        self.vocabulary = Vocabulary(vocabulary.ids, vocabulary.equality, vocabulary.merges_literals)
        self.statistics.clear()
        self.transitive.clear()
        self.last_merge, self.added = BEGINNING, 0

    def collect_statistics(self, *, with_inferred: bool) -> None:
        for context, (_, p, o) in map(self.vocabulary.premise, self.plan.premises):
            if isinstance(p, int):
                self.statistics.watch(context, p, o if isinstance(o, int) else None)
        for context in self.explicit_contexts:
            analyze(self.backend, self.statistics, context, TableSlice("explicit", self.everything))
        if with_inferred:
            contexts = [
                context for (context,) in self.backend.rows("SELECT DISTINCT c FROM _rulec.contexts WHERE c > 0")
            ]
            for context in (MAIN, *contexts):
                analyze(self.backend, self.statistics, context, TableSlice(table_of(context), self.everything))

    def sources(self, context: int, predicates: Set[int] | None, window: Window) -> Sequence[TableSlice]:
        return sources_of(self.statistics.segments(context, predicates, window))

    def count(self, context: int, predicates: Set[int] | None, window: Window) -> int:
        return sum(summary.rows(window) for summary in self.statistics.summaries(context, predicates))

    def known(self, context: int, values: Mapping[str, Set[int] | None] | None = None, after: int = BEGINNING) -> Known:
        """The stored facts that may have the given values."""
        values = values or {}
        objects = values.get("o")
        sources: list[TableSlice] = []
        rows = 0
        for summary in self.statistics.summaries(context, values.get("p")):
            if after == BEGINNING and len(summary.segments) > tuning.MANY_SEGMENTS:
                sources += (TableSlice(*span) for span in summary.spans.items())
                rows += summary.rows(self.everything)
                continue
            for segment in summary.within(Window(after, self.clock)):
                if objects is None or segment.per_object is None:
                    matching = segment.rows
                else:
                    matching = sum(segment.per_object[obj] for obj in segment.per_object.keys() & objects)
                if matching:
                    sources.append(segment.source)
                    rows += matching
        return Known(context, covering(sources), values, rows)

    def add(
        self,
        candidates: str,
        known: Known,
        origin: Origin,
        *,
        layout: HeadLayout = GENERAL,
        method: DeduplicationMethod = "hash candidates",
        unique: bool = False,
        sort: bool = False,
    ) -> int:
        """Stores the candidates that are new, in a step of their own, and returns their number."""
        new = deduplicate(candidates, layout, known, method, unique=unique)

        self.clock += 1
        context, table = known.context, table_of(known.context)
        fields = {} if context == MAIN else {"c": str(context)}
        fields |= {"s": "s", "p": "p", "o": "o", "step": str(self.clock), "origin": f"{origin:d}"}
        # Zone maps are the only index, and sorted facts compress to a fraction.
        tail = ["ORDER BY p, o, s"] if sort else []
        if self.limit is not None:
            tail.append(f"LIMIT {self.limit - self.added + 1}")
        count = self.backend.append(table, select(fields, subquery(new, "unknown"), tail=" ".join(tail)))
        self.count_added(count)
        if count:
            self.analyze_step(context, table, count)
        return count

    def add_listed(self, context: int, new: Collection[IdTriple], origin: Origin) -> None:
        """Adds facts that are known to be new, in a step of their own. They are written when SQL is next needed."""
        self.add_rounds(context, [new] if new else [], origin)

    def add_rounds(self, context: int, rounds: Sequence[Collection[IdTriple]], origin: Origin) -> None:
        """Likewise for several steps, which the statistics takes as one."""
        table, start = table_of(context), self.clock
        for new in rounds:
            self.clock += 1
            self.count_added(len(new))
            self._unwritten[table].append(StepFacts(context, new, self.clock, int(origin)))
            self._unwritten_rows += len(new)
            if self._unwritten_rows > tuning.CACHED or len(self._unwritten[table]) >= _STEPS_PER_WRITE:
                self.flush()
        if rounds:
            source = TableSlice(table, Window(start, self.clock))
            analyze_listed(self.statistics, context, source, chain.from_iterable(rounds))

    def analyze_step(self, context: int, table: str, rows: int) -> None:
        most = min(tuning.SMALL, tuning.NARROWED) if self.prefers_sql else tuning.SMALL
        source = TableSlice(table, Window(self.clock - 1, self.clock))
        analyze(self.backend, self.statistics, context, source, rows, most)

    def flush(self) -> None:
        while self._unwritten:
            self._backend.write(*self._unwritten.popitem())
        self._unwritten_rows = 0

    def count_added(self, added: int) -> None:
        self.added += added
        if self.limit is not None and self.added > self.limit:
            raise Error(
                f"the rules infer more triples than the {self.limit:,} allowed",
                hint="raise --max-inferred, or find the prolific rule with --profile and leave it out with --without",
            )
