"""What the parts of one statement share: the ids of its constants, its names and its common table expressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from rulec.expr.tree import Aggregate, Variable, find
from rulec.expr.types import RESOURCES, STRINGS, entry_columns, tag_of, type_of, types_of_datatypes
from rulec.expr.values import Form, Value, constant
from rulec.query.catalog import Catalog
from rulec.rdf.ids import FIRST_BLANK_ID
from rulec.rdf.terms import Term, abbreviate
from rulec.sparql.algebra import Modify, Query
from rulec.sql.build import comment, identifier, parenthesized, quote, select, union_all, values, with_tables


@dataclass(frozen=True)
class Seeds:
    """A query for the only values of a variable that can matter. A path that ends in it starts from those."""

    sql: str
    in_graph: bool = False  # whether each is known to be a subject or object in the active graph
    is_pinned: bool = False  # whether the request lists them, so that they are few


@dataclass(frozen=True)
class PseudoGraph:
    table: str
    names: Mapping[Term, Term]  # the constants that go by another name in it


@dataclass(frozen=True)
class Environment:
    """What a pattern inherits from those around it."""

    # The active named graph: its id, or under GRAPH ?g a hidden variable that every solution binds to it.
    graph: str | Variable | PseudoGraph | None = None
    outer: Mapping[Variable, Value] = field(default_factory=dict)  # the solution that an EXISTS is testing
    seeds: Mapping[Variable, Seeds] = field(default_factory=dict)
    over_representatives: bool = False  # whether to match the stored facts, and leave equality to the caller

    @property
    def keys(self) -> tuple[Variable, ...]:
        """The variables that every operator must keep, and must work within each value of."""
        return (self.graph,) if isinstance(self.graph, Variable) else ()


class Context:
    def __init__(self, catalog: Catalog, request: Query | Modify, prefixes: Mapping[str, str]) -> None:
        self.catalog, self._request = catalog, request
        objects = RESOURCES | STRINGS | types_of_datatypes(catalog.datatypes())
        self.types = {"s": RESOURCES, "p": frozenset({"iri"}), "o": objects}  # what each place of a triple can hold
        self._ids = catalog.ids(find(request, Term))
        self._representatives = catalog.representatives(self._ids.values())
        self._prefixes = prefixes
        # Constants that the database lacks get ids from the far ends of the ranges, where nothing is stored.
        self._spare_ids = {"iri": FIRST_BLANK_ID - 1, "literal": -(1 << 31) + 1}
        self._absent: set[Term] = set()
        self.unstored: dict[Term, int] = {}  # those of them that a variable can be bound to
        self.chained: Counter[Variable] = Counter()  # how many BINDs DuckDB may copy in the place of each
        self._aliases: Counter[str] = Counter()
        self._columns: dict[Variable, str] = {}
        self._spellings: Counter[str] = Counter()
        self._definitions: list[str] = []
        self._uses_dictionary = False
        self.default_graph = "_rulec.closure"
        self.named_graphs = "_rulec.named"
        self.stored_facts: str | None = None  # what the default graph expands, if it has equality classes
        self.pseudo_graphs: dict[Term, PseudoGraph] = {}
        self.names: Mapping[Term, Term] = {}  # the constants that go by another name in the dataset

    def look_up(self, terms: Iterable[Term]) -> dict[Term, int]:
        """Makes constants of terms that the request need not mention, and returns the ids of those that are stored."""
        found = self.catalog.ids(terms)
        new = {term: id_ for term, id_ in found.items() if term not in self._ids}
        self._ids |= new
        self._representatives |= self.catalog.representatives(new.values())
        return found

    @cached_property
    def uses(self) -> Counter[Variable]:
        """How often the request mentions each variable. Empty if COUNT(DISTINCT *) reads them all unmentioned."""
        reads_all = any(found.distinct and found.argument is None for found in find(self._request, Aggregate))
        return Counter(() if reads_all else find(self._request, Variable))

    def names_in(self, environment: Environment) -> Mapping[Term, Term]:
        return environment.graph.names if isinstance(environment.graph, PseudoGraph) else self.names

    def id(self, term: Term) -> str:
        if term not in self._ids:
            self._absent.add(term)
            self._ids[term] = self._spare_ids[term.kind]
            self._spare_ids[term.kind] += -1 if term.kind == "iri" else 1
        note = ", not in the database" if term in self._absent else ""
        return f"{self._ids[term]} {comment(abbreviate(term, self._prefixes) + note)}"

    def representative(self, term: Term) -> str:
        if (found := self._representatives.get(self._ids.get(term, 0))) is None:
            return self.id(term)
        return f"{found} {comment('the same as ' + abbreviate(term, self._prefixes))}"

    def stored(self, term: Term) -> Value:
        """A constant as an id that the statement can decode."""
        sql = self.id(term)
        if term in self._absent:
            self.unstored[term] = self._ids[term]
        return Value(sql, Form.ID, frozenset({type_of(term)}), nullable=False, decoder=lambda: constant(term))

    def alias(self, stem: str) -> str:
        self._aliases[stem] += 1
        return f"{stem}{self._aliases[stem]}"

    def fresh(self, stem: str) -> Variable:
        return Variable("#" + self.alias(stem))

    def column(self, variable: Variable) -> str:
        """SQL's names ignore case, and SPARQL's do not."""
        if variable not in self._columns:
            self._spellings[variable.name.lower()] += 1
            clashes = self._spellings[variable.name.lower()]
            self._columns[variable] = identifier(f"?{variable.name}" + (f"#{clashes}" if clashes > 1 else ""))
        return self._columns[variable]

    def dictionary(self) -> str:
        """A table of id, lexical, tag and value_type."""
        self._uses_dictionary = True
        return "dictionary"

    def define(self, name: str, statement: str, hint: str = "") -> str:
        self._definitions.append(f"{name} AS {hint}{parenthesized(statement)}")
        return name

    def view(self, name: str, statement: str) -> str:
        """A definition into which each reader's filters are pushed."""
        return self.define(name, statement, "NOT MATERIALIZED ")

    def scoped(self, build: Callable[[], str]) -> str:
        """A statement with the definitions made while building it, which may then refer to the query around it."""
        around, self._definitions = self._definitions, []
        statement = build()
        own, self._definitions = self._definitions, around
        return _with(own, statement)

    def finish(self, statement: str) -> str:
        if not self._uses_dictionary:
            return _with(self._definitions, statement)
        columns = entry_columns(" ".join([statement, *self._definitions]), self.catalog.datatypes())
        entries = [select(["id", *columns], "_rulec.terms")]
        if self.unstored:
            rows = {id_: (term.lexical, tag_of(term), type_of(term)) for term, id_ in self.unstored.items()}
            entries.append(values([id_, *map(quote, row[: len(columns)])] for id_, row in rows.items()))
        dictionary = f"dictionary AS NOT MATERIALIZED {parenthesized(union_all(entries))}"
        return _with([dictionary, *self._definitions], statement)


def _with(definitions: list[str], statement: str) -> str:
    return with_tables(definitions, statement, recursive=any(sql.startswith("reach") for sql in definitions))
