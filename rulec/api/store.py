"""The Python API. Each method imports what it needs, since start-up is part of every command's time."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from rulec.api.notices import Notices, replacement
from rulec.api.user_sql import UserSql
from rulec.common import arguments
from rulec.common.collector import seldom_collecting
from rulec.common.display import html_table
from rulec.common.progress import Callback, Progress, calling
from rulec.diagnostics import Diagnostic, Error, report, warn
from rulec.store import schema

if TYPE_CHECKING:
    import duckdb
    import rdflib

    from rulec.engine.incremental.maintenance import Maintainer
    from rulec.engine.profiler import RuleCost
    from rulec.explain.display import Absence, Proof
    from rulec.explain.violation import Violation
    from rulec.owl import Classification, Realization
    from rulec.plan.logical.strata import Plan
    from rulec.query import Result
    from rulec.rdf.terms import Term
    from rulec.rules.model import Ruleset
    from rulec.store.database import Database
    from rulec.store.load.loading import Source

Rules: TypeAlias = "str | os.PathLike[str] | rdflib.Graph"

DEFAULT_RULES = "owl-horst-optimized"


def connect(
    path: str | os.PathLike[str] | None = None,
    *,
    read_only: bool = False,
    create: bool = True,
    threads: int | None = None,
    memory_limit: str | None = None,
    progress: Callback | None = None,
) -> Store:
    """Opens a database file, or one in memory. `progress(task, done, total)` is called during long work."""
    from rulec.store.database import Database

    reporter = calling(progress)
    path = None if path is None else arguments.path(path, "the database")
    database = Database(path, read_only=read_only, create=create, threads=threads, memory_limit=memory_limit)
    return Store(database, reporter)


def plan_for(rules: Iterable[Rules], partial_rdfs: bool, without: Iterable[str], disable: Iterable[str]) -> Plan:
    from rulec.rules import load

    ruleset = load(*rules, partial_rdfs=partial_rdfs, without=without)
    report(ruleset.warnings)
    return _plan_of(ruleset, partial_rdfs, disable)


def _plan_of(ruleset: Ruleset, partial_rdfs: bool, disable: Iterable[str]) -> Plan:
    from rulec.plan.logical.strata import make_plan
    from rulec.plan.optimisations import enabled
    from rulec.rules import warn_if_unmarked

    warn_if_unmarked(ruleset, partial_rdfs)
    return make_plan(ruleset, enabled(arguments.names(disable, "an optimisation")))


def _has_staged_axioms(database: Database, terms: set[Term] | None) -> bool:
    from rulec.owl.coverage import has_axioms

    return has_axioms(database, "_rulec_staged", terms)


@dataclass(frozen=True)
class Materialization:
    """What `Store.materialize` did."""

    ruleset: str
    seconds: float
    profile: tuple[RuleCost, ...] = ()
    replaced: str | None = None  # the ruleset that was recorded before, if it had another name

    def _repr_html_(self) -> str:
        if not self.profile:
            return html_table(("ruleset", "seconds"), [(self.ruleset, self.seconds)])
        return html_table(("rule", "seconds", "new triples"), [(c.rule, c.seconds, c.triples) for c in self.profile])


class Store:
    """A rulec database. Get one from `connect`. Each method that writes is one transaction.

    Threads may share it. What writes or reasons takes its turn, and all else reads a snapshot.
    """

    def __init__(self, database: Database, progress: Progress) -> None:
        self._database = database
        self._progress = progress
        self._user_sql = UserSql(database)
        self._notices = Notices(database)

    def __enter__(self) -> Store:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._database.close(failed=kind is not None)

    def __repr__(self) -> str:
        return f"<rulec.Store {self._database.path or 'in memory'}>"

    def _repr_html_(self) -> str:
        facts = {"database": self._database.path or "in memory", **self.stats()}
        return html_table((), [(name.replace("_", " "), "none" if v is None else v) for name, v in facts.items()])

    def close(self) -> None:
        self._database.close()

    def load(
        self,
        *sources: Source,
        graph: str | None = None,
        base: str | None = None,
        format: str | None = None,
        skip_invalid: bool = False,
    ) -> int:
        """Adds files, folders or rdflib graphs, and what follows from them if there is a ruleset.

        Returns the number of triples that were not explicit before.
        """
        given = arguments.flattened(sources)
        with self._database.turn("load"):
            with self._transaction("load"):
                terms = self._stage([given], graph, base, format, skip_invalid)
                is_closed = self._database.meta("ruleset") is not None
                brings_axioms = is_closed and _has_staged_axioms(self._database, terms)
                added = self._add()
                self._settle()
            findings = self._findings(given, of_axioms=brings_axioms) if added and is_closed else []
        report(findings)
        return added

    def remove(
        self,
        *sources: Source,
        graph: str | None = None,
        base: str | None = None,
        format: str | None = None,
        skip_invalid: bool = False,
    ) -> int:
        """Removes the sources' triples, and all that loses its support. A triple without a graph goes from all graphs.

        Returns the number of triples that are no longer explicit.
        """
        with self._writing("remove"):
            self._stage(sources, graph, base, format, skip_invalid, intern=False)
            removed = self._maintainer.remove(any_graph=True)
            self._settle()
            return removed

    def materialize(
        self,
        *rules: Rules,
        partial_rdfs: bool = False,
        without: Iterable[str] = (),
        profile: bool = False,
        max_inferred: int | None = None,
        disable: Iterable[str] = (),
        sources: Source | Sequence[Source] = (),
        graph: str | None = None,
        base: str | None = None,
        format: str | None = None,
        skip_invalid: bool = False,
    ) -> Materialization:
        """Computes the closure and records the ruleset. No rules means the recorded ones, else `owl-horst-optimized`.

        `sources` are loaded first, as by `load`, in the same transaction.
        """
        from rulec.store.load.options import LoadOptions

        start = time.perf_counter()
        arguments.check_limit(max_inferred, "the limit on inferred triples", 0)
        given = arguments.flattened([sources])
        with self._database.turn("materialize"):
            plan = self._plan(rules, partial_rdfs, without, disable)
            record, name = map(self._database.all_meta().get, ("ruleset", "ruleset_name"))
            with self._transaction("materialize"):
                if not isinstance(sources, list | tuple) or sources:
                    self._stage([given], graph, base, format, skip_invalid)
                    self._add(reason=False)
                else:
                    LoadOptions(graph, base, format, skip_invalid).warn_without_sources()
                costs = self._maintainer.materialize(plan, profile=profile, limit=max_inferred)
            findings = [*replacement(record, plan.ruleset.record), *self._findings(given, of_axioms=True)]
        report(findings)
        replaced = None if name == plan.ruleset.name else name
        return Materialization(plan.ruleset.name, time.perf_counter() - start, costs, replaced)

    def update(self, update: str | os.PathLike[str], *, check: bool = False, base: str | None = None) -> None:
        """Applies a SPARQL update. With `check`, one that leaves a Consistency rule violated is rolled back."""
        from rulec.query.update import apply

        with self._writing("update"):
            apply(
                self._database,
                update,
                add=self._add,
                remove=lambda: self._maintainer.remove(any_graph=False),
                settle=self._settle,
                base=base,
            )
            if check and (found := self._violations(3)):
                listed = "\n".join(map(str, found))
                raise Error(f"the update was rolled back, as it would leave the data inconsistent:\n{listed}")

    def query(
        self,
        query: str | os.PathLike[str],
        *,
        only: str | None = None,
        union_default_graph: bool = True,
        namespace: str | None = None,
        timeout: float | None = None,
        base: str | None = None,
        stream: bool = False,
    ) -> Result:
        """Answers a SPARQL or KIF query, given as text or as a file. With `stream`, it runs as its rows are read."""
        from rulec.query import Options, run

        if only != "explicit":
            self._notices.before_reading()
        return run(self._database, query, Options(only, union_default_graph, namespace, timeout, base), stream=stream)

    def check(self, *, limit: int | None = None, coherent: bool = False) -> list[Violation]:
        """The violations of the ruleset's Consistency rules, at most `limit` for each rule.

        With `coherent`, each class that can have no member is one too.
        """
        from rulec.api.checking import incoherence

        arguments.check_limit(limit, "the limit on violations", 1)
        self._notices.before_reading(needs_inferences=False)
        with self._database.turn("check"):
            found = self._violations(limit)
            plan = self._maintainer.recorded_plan()
        assert plan is not None
        with self._database.snapshot() as reader:
            return found + incoherence(reader, plan.ruleset, limit, wanted=coherent)

    def explain(self, s: object, p: object = None, o: object = None) -> Proof | Absence:
        """Why a triple or a violation holds, or why a triple does not. Terms are rdflib's, or text such as "ex:a"."""
        from rulec.explain.explainer import Explainer

        with self._database.turn("explain"), self._reasoning() as maintainer:
            return Explainer(maintainer).explain(*(given for given in (s, p, o) if given is not None))

    def classify(self) -> list[Classification]:
        """Each class with its equivalents and direct parents."""
        from rulec.owl import classify

        self._notices.before_reading()
        with self._database.snapshot() as reader:
            return classify(reader)

    def realize(self) -> list[Realization]:
        """Each individual with its most specific classes."""
        from rulec.owl import realize

        self._notices.before_reading()
        with self._database.snapshot() as reader:
            return realize(reader)

    def export(
        self,
        target: str | os.PathLike[str] | IO[bytes],
        *,
        only: str | None = None,
        generalized: bool = False,
        format: str | None = None,
    ) -> int:
        """Writes the triples to a file or a binary stream, and returns their number."""
        from rulec.store.export import export

        if only != "explicit":
            self._notices.before_reading(needs_inferences=False)
        with self._database.snapshot() as reader:
            return export(reader, target, only=only, generalized=generalized, format=format, progress=self._progress)

    def stats(self) -> dict[str, Any]:
        """Counts, the recorded ruleset's name (None before `materialize`) and the file's format version."""
        from rulec.store.counts import counts

        with self._database.snapshot() as reader:
            return {**counts(reader), "ruleset": reader.meta("ruleset_name"), "format_version": schema.FORMAT_VERSION}

    def sql(self, sql: str) -> duckdb.DuckDBPyRelation:
        """A DuckDB relation, on this thread's connection. The views `triples` and `quads` are the ones to rely on."""
        return self._user_sql.sql(arguments.text(sql, "the SQL"))

    def _violations(self, limit: int | None) -> list[Violation]:
        from rulec.api.checking import violations

        with self._reasoning() as maintainer:
            return violations(self._database, maintainer.reasoner().facts, limit)

    def _findings(self, loaded: Sequence[Source], *, of_axioms: bool) -> list[Diagnostic]:
        """What a user should know of a closure that has just been computed."""
        from rulec.api.checking import value_clashes
        from rulec.owl import ignored_constructs

        with self._reasoning() as maintainer, seldom_collecting():
            facts = maintainer.reasoner().facts
            ignored = ignored_constructs(self._database, facts.plan.ruleset, loaded) if of_axioms else []
            return [*ignored, *value_clashes(self._database, facts)]

    @cached_property
    def _maintainer(self) -> Maintainer:
        from rulec.backends.duckdb import DuckBackend
        from rulec.engine.incremental.maintenance import Maintainer

        return Maintainer(self._database, DuckBackend(self._database), self._progress)

    @contextmanager
    def _writing(self, work: str) -> Iterator[None]:
        with self._database.turn(work), self._transaction(work):
            yield

    @contextmanager
    def _transaction(self, work: str) -> Iterator[None]:
        self._user_sql.refuse_in_transaction(work)
        try:
            with seldom_collecting(), self._database.transaction():
                yield
                found = self._notices.after_writing()
        except BaseException:
            if "_maintainer" in vars(self):
                self._maintainer.forget()
            raise
        report(found)

    @contextmanager
    def _reasoning(self) -> Iterator[Maintainer]:
        try:
            yield self._maintainer
        finally:
            self._maintainer.backend.release()

    def _stage(
        self,
        sources: Iterable[Source | Sequence[Source]],
        graph: str | None,
        base: str | None,
        format: str | None,
        skip_invalid: bool,
        *,
        intern: bool = True,
    ) -> set[Term] | None:
        from rulec.store.load.loading import stage
        from rulec.store.load.options import LoadOptions

        flat = arguments.flattened(sources)
        if not flat:
            warn("no-input", "no source was given, so there is nothing to read")
        return stage(
            self._database, flat, LoadOptions(graph, base, format, skip_invalid), self._progress, intern=intern
        )

    def _add(self, *, reason: bool = True) -> int:
        from rulec.store.changes import add_at_next_step

        if reason and self._database.meta("ruleset") is not None:
            return self._maintainer.add()
        return add_at_next_step(self._database)

    def _settle(self) -> None:
        if "_maintainer" in vars(self):
            self._maintainer.settle()

    def _plan(
        self, rules: tuple[Rules, ...], partial_rdfs: bool, without: Iterable[str], disable: Iterable[str]
    ) -> Plan:
        from rulec.rules import restore

        record = None if rules else self._database.meta("ruleset")
        if record is None:
            return plan_for(rules or [DEFAULT_RULES], partial_rdfs, without, disable)
        return _plan_of(restore(record, partial_rdfs=partial_rdfs, without=without), partial_rdfs, disable)
