"""Fetched rows as rdflib terms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from operator import itemgetter
from typing import Any, ClassVar

from rdflib import URIRef
from rdflib.term import Identifier

from rulec.query.execution import Batch
from rulec.query.sql.families import tagged_term
from rulec.query.sql.statements import Statement
from rulec.store.interop import to_rdflib


class Row(tuple[Identifier | None, ...]):
    """A tuple whose terms can also be had by name, as in rdflib: `row.x`, `row["x"]`. Unbound is None."""

    __slots__ = ()
    _places: ClassVar[dict[str, int]]

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self._places[str(key)] if isinstance(key, str) else key)

    def __reduce__(self) -> tuple[Any, ...]:
        return _row, (tuple(self._places), tuple(self))

    def asdict(self) -> dict[str, Identifier]:
        """The variables that are bound."""
        return {name: term for name, term in zip(self._places, self, strict=True) if term is not None}


@lru_cache(maxsize=256)
def _row_class(names: tuple[str, ...]) -> type[Row]:
    # Properties rather than __getattr__, so that ?count and ?index win over the methods of a tuple.
    fields = {name: property(itemgetter(place)) for place, name in enumerate(names) if not name.startswith("_")}
    places = {name: place for place, name in enumerate(names)}
    return type("Row", (Row,), {**fields, "__slots__": (), "_places": places})


def _row(names: tuple[str, ...], terms: tuple[Identifier | None, ...]) -> Row:
    return _row_class(names)(terms)


def rdflib_rows(statement: Statement, batches: Iterable[Batch]) -> Iterator[Iterable[Row]]:
    make = _row_class(statement.variables)
    for batch in batches:
        columns = [_terms(batch, place, tag) for place, tag in enumerate(statement.tag_columns)]
        yield map(make, zip(*columns, strict=True) if columns else [()] * len(batch))


def _terms(batch: Batch, place: int, tag: int | None) -> list[Identifier | None]:
    new = str.__new__
    terms: list[Identifier | None] = []
    for row in batch:
        lexical = row[place]
        if lexical is None:
            terms.append(None)
        elif lexical[:2] != "_:" if tag is None else row[tag] == "iri":
            terms.append(new(URIRef, lexical))  # by far the commonest, so it skips the general conversion
        else:
            terms.append(to_rdflib(tagged_term(lexical, None if tag is None else row[tag])))
    return terms
