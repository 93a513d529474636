"""A system's closure in a rulec database: its answer sets, and the times of queries and tasks on it."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from warnings import catch_warnings

import rulec.query
from rulec.api.store import Store
from rulec.bench.results import Run, Status, status_of
from rulec.bench.settings import VIOLATIONS_PER_RULE, Settings, duckdb_memory_limit
from rulec.common.progress import silent
from rulec.diagnostics import Error, RulecWarning
from rulec.query.execution import Options, snapshot
from rulec.query.request import read_request
from rulec.query.stopping import Deadline, Timeout
from rulec.query.translate.statements import Statement
from rulec.sql.build import quote
from rulec.store.database import Database


class Unanswered(Exception):
    """A query or a task ran into the time or the memory limit."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(frozen=True)
class Digest:
    """Equal for equal answer sets, in whatever order and database they were found."""

    count: int
    checksum: int


class Repository:
    def __init__(self, path: Path, settings: Settings) -> None:
        self.path = path
        self._settings = settings
        self._digests: dict[str, Digest | Unanswered] = {}

    def fill(self, sources: Sequence[Path]) -> int:
        """Loads the files, and returns how many triples they hold."""
        with self._open(read_only=False) as database, catch_warnings(action="ignore", category=RulecWarning):
            return Store(database, silent).load(*sources)

    def export(self, path: Path) -> None:
        with self._open() as database:
            Store(database, silent).export(path)

    def statements(self) -> tuple[int, int]:
        """Explicit, and total."""
        with self._open() as database:
            stats = Store(database, silent).stats()
        return stats["explicit"], stats["explicit"] + stats["inferred"]

    def digest(self, query: str, timeout: float) -> Digest:
        if query not in self._digests:
            try:
                count, checksum = self._over_answers(query, "SELECT count(*), sum(answer) FROM ({})", timeout)
                self._digests[query] = Digest(count, checksum)
            except Unanswered as failure:
                self._digests[query] = failure
        found = self._digests[query]
        if isinstance(found, Unanswered):
            raise found
        return found

    def shared_answers(self, query: str, other: Repository, timeout: float) -> int:
        """The size of the intersection of the two answer sets. Only unequal sets need to be written out."""
        mine, theirs = self.digest(query, timeout), other.digest(query, timeout)
        if mine == theirs or not mine.count or not theirs.count:
            return min(mine.count, theirs.count)
        listing = self.path.with_suffix(".parquet")
        try:
            other._over_answers(query, f"COPY ({{}}) TO {_literal(listing)} (COMPRESSION uncompressed)", timeout)
            intersection = f"SELECT count(*) FROM ({{}}) SEMI JOIN read_parquet({_literal(listing)}) USING (answer)"
            return self._over_answers(query, intersection, timeout)[0]
        finally:
            listing.unlink(missing_ok=True)

    def response_times(self, query: str) -> list[float]:
        """LUBM's method: open the repository, and run the query several times. Repeats stop when time runs out."""
        times: list[float] = []
        limit = self._settings.query_time_limit
        with self._open() as database, _within_limits():
            while len(times) < self._settings.repeats and sum(times) + max(times, default=0) < limit:
                start = time.perf_counter()
                deque(rulec.query.run(database, query, Options(timeout=limit), stream=True).strings(), maxlen=0)
                times.append(time.perf_counter() - start)
        return times

    def time_task(self, task: str, run: Run) -> None:
        with self._open() as database, catch_warnings(action="ignore", category=RulecWarning), _within_limits():
            store = Store(database, silent)
            start = time.perf_counter()
            with Deadline(database, self._settings.time_limit):
                if task == "check":
                    run.violations = len(store.check(limit=VIOLATIONS_PER_RULE))
                else:
                    {"classify": store.classify, "realize": store.realize}[task]()
            run.task_seconds[task] = time.perf_counter() - start

    def _over_answers(self, query: str, template: str, timeout: float) -> tuple[int, ...]:
        """The one row of a statement that has `{}` in place of the query's answers."""
        with self._open() as database, _within_limits(), snapshot(database, timeout) as state:
            source, _ = read_request(query, "query", None)
            statement = state.prepare(source, Options()).statement
            [[row]] = state.batches(template.replace("{}", _hashed_answers(statement), 1))
            return row

    @contextmanager
    def _open(self, *, read_only: bool = True) -> Iterator[Database]:
        memory = self._settings.memory_limit
        limit = None if memory is None else duckdb_memory_limit(memory)
        database = Database(self.path, read_only=read_only, threads=self._settings.threads, memory_limit=limit)
        try:
            yield database
        finally:
            database.close()


def _hashed_answers(statement: Statement) -> str:
    """SQL for a hash of each distinct row. Rows with blank nodes are left out, as each system labels them its way."""
    parts, named = [], ["true"]
    for number, tag_column in enumerate(statement.tag_columns, 1):
        tag = "NULL::VARCHAR" if tag_column is None else f"nullif(nullif(#{tag_column + 1}, 'iri'), 'blank')"
        parts += [f"#{number}", tag]
        named.append(f"(#{number} IS NULL OR {tag} IS NOT NULL OR NOT starts_with(#{number}, '_:'))")
    row = ", ".join(parts) or "0"
    return f"SELECT DISTINCT hash(hash({row})) AS answer FROM (\n{statement.sql}\n) WHERE {' AND '.join(named)}"


def _literal(path: Path) -> str:
    return quote(str(path)).strip("()")


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except Timeout as failure:
        raise Unanswered("timeout") from failure
    except Error as failure:
        if status_of(failure.diagnostics[0].message) == "failed":
            raise
        raise Unanswered("out of memory") from failure
