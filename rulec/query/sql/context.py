"""What the parts of one statement share: the ids of its constants, its names and its common table expressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rulec.query.algebra import Var
from rulec.query.sql.families import family_of, tag_of, typed_family
from rulec.query.sql.text import comment, identifier, parenthesized, quote
from rulec.query.sql.values import Form, Value, constant
from rulec.store.prefixes import abbreviate
from rulec.terms import FIRST_BLANK_ID, Term

TAG = f"""CASE WHEN id >= {FIRST_BLANK_ID} THEN 'blank' WHEN id > 0 THEN 'iri'
    ELSE coalesce(datatype, '@' || lang, 'string') END AS tag"""
_FAMILY = f"""CASE WHEN id >= {FIRST_BLANK_ID} THEN 'blank' WHEN id > 0 THEN 'iri'
    WHEN datatype IS NULL THEN if(lang IS NULL, 'string', 'langString')
    ELSE {typed_family("lexical", "datatype")} END AS family""".replace(" WHEN datatype =", "\n      WHEN datatype =")


@dataclass(frozen=True)
class Seeds:
    """A query for the only values of a variable that can matter. A path that ends in it starts from those."""

    sql: str
    in_graph: bool = False  # whether each is known to be a subject or object in the active graph


@dataclass(frozen=True)
class Environment:
    """What a pattern inherits from those around it."""

    graph: str | None = None  # the id of the active named graph
    outer: Mapping[Var, Value] = field(default_factory=dict)  # the solution that an EXISTS is testing
    seeds: Mapping[Var, Seeds] = field(default_factory=dict)


class Context:
    def __init__(self, ids: Mapping[Term, int], prefixes: Mapping[str, str]) -> None:
        self._ids = dict(ids)
        self._prefixes = prefixes
        # Constants that the database lacks get ids from the far ends of the ranges, where nothing is stored.
        self._spare_ids = {"iri": FIRST_BLANK_ID - 1, "literal": -(1 << 31) + 1}
        self._absent: set[Term] = set()
        self.unstored: dict[Term, int] = {}  # those of them that a variable can be bound to
        self._aliases: Counter[str] = Counter()
        self._columns: dict[Var, str] = {}
        self._spellings: Counter[str] = Counter()
        self._definitions: list[str] = []
        self._uses_dictionary = False
        self.default_graph = "_rulec.closure"
        self.named_graphs = "_rulec.named"

    def id(self, term: Term) -> str:
        if term not in self._ids:
            self._absent.add(term)
            self._ids[term] = self._spare_ids[term.kind]
            self._spare_ids[term.kind] += -1 if term.kind == "iri" else 1
        note = ", not in the database" if term in self._absent else ""
        return f"{self._ids[term]} {comment(abbreviate(term, self._prefixes) + note)}"

    def stored(self, term: Term) -> Value:
        """A constant as an id that the statement can decode."""
        sql = self.id(term)
        if term in self._absent:
            self.unstored[term] = self._ids[term]
        return Value(sql, Form.ID, frozenset({family_of(term)}), nullable=False, decoder=lambda: constant(term))

    def alias(self, stem: str) -> str:
        self._aliases[stem] += 1
        return f"{stem}{self._aliases[stem]}"

    def fresh(self, stem: str) -> Var:
        return Var("#" + self.alias(stem))

    def column(self, variable: Var) -> str:
        """SQL's names ignore case, and SPARQL's do not."""
        if variable not in self._columns:
            self._spellings[variable.name.lower()] += 1
            clashes = self._spellings[variable.name.lower()]
            self._columns[variable] = identifier(f"?{variable.name}" + (f"#{clashes}" if clashes > 1 else ""))
        return self._columns[variable]

    def dictionary(self) -> str:
        """A table of id, lexical, tag and family."""
        self._uses_dictionary = True
        return "dictionary"

    def define(self, name: str, statement: str, hint: str = "") -> str:
        self._definitions.append(f"{name} AS {hint}{parenthesized(statement)}")
        return name

    def scoped(self, build: Callable[[], str]) -> str:
        """A statement with the definitions made while building it, which may then refer to the query around it."""
        around, self._definitions = self._definitions, []
        statement = build()
        own, self._definitions = self._definitions, around
        return _with(own, statement)

    def finish(self, statement: str) -> str:
        definitions = list(self._definitions)
        if self._uses_dictionary:
            body = "\n".join([statement, *self._definitions])
            columns = ["id", "lexical", TAG, *([_FAMILY] if ".family" in body else [])]
            rows = [
                f"({n}, {quote(t.lexical)}, {quote(tag_of(t))}, '{family_of(t)}')" for t, n in self.unstored.items()
            ]
            dictionary = "SELECT " + ",\n  ".join(columns) + "\nFROM _rulec.terms"
            if rows:
                kept = "id, lexical, tag" + ", family" * (_FAMILY in columns)
                listed = ",\n  ".join(rows)
                dictionary += f"\nUNION ALL SELECT {kept} FROM (VALUES\n  {listed}) absent(id, lexical, tag, family)"
            definitions.insert(0, f"dictionary AS NOT MATERIALIZED {parenthesized(dictionary)}")
        return _with(definitions, statement)


def _with(definitions: list[str], statement: str) -> str:
    if not definitions:
        return statement
    recursive = "RECURSIVE " * any(definition.startswith("reach") for definition in definitions)
    return f"WITH {recursive}" + ",\n".join(definitions) + f"\n{statement}"
