"""What the engine asks of a SQL engine. `rulec.backends` has the answers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

from rulec.plan.physical.statistics import IdTriple
from rulec.rdf.terms import Term

if TYPE_CHECKING:
    from rulec.sparql.algebra import Modify


class StepFacts(NamedTuple):
    """Facts that Python has derived."""

    context: int
    triples: Collection[IdTriple]
    number: int
    origin: int


class Backend(Protocol):
    """Holds the tables of `rulec.store.schema` and scratch tables. Queries are DuckDB's SQL, with joins in order."""

    def rows(self, query: str) -> list[tuple[Any, ...]]: ...

    def append(self, table: str, query: str) -> int:
        """Adds rows that have the table's columns in order, and returns their number."""

    def write(self, table: str, steps: Sequence[StepFacts]) -> None:
        """Adds the facts of some steps, given in order, to `inferred` or `contexts`."""

    def create(self, table: str, query: str) -> int:
        """Makes or replaces a scratch table, which the query may read, and returns its number of rows."""

    def clear(self, table: str) -> None: ...

    def intern(self, terms: Iterable[Term]) -> dict[Term, int]: ...


@runtime_checkable
class UpdatableBackend(Backend, Protocol):
    """One that can also delete, that has all of DuckDB's SQL, and that outlives a run."""

    def change(self, statement: str) -> int:
        """Returns the number of rows changed."""

    def define(self, statement: str) -> None:
        """Runs one that makes a view."""

    def construct(self, query: Modify) -> tuple[str, int]:
        """Evaluates it on the view of all facts. Gives a query for its triples, and how many of their terms are new."""

    def release(self) -> None:
        """Drops the scratch tables and restores any settings. Safe to call at any time, and again."""
