"""Patterns in a store with equality classes: matched over representatives, and expanded once for each variable.

Every fact is stored in its form over representatives, so this finds what `_rulec.closure` would, which has to expand
all the facts of a predicate before it can filter or join them.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from rulec.expr.tree import Variable, find
from rulec.query.translate.select import Select
from rulec.rdf.ids import has_kind
from rulec.sparql.algebra import TriplePattern
from rulec.sql.build import FALSE


def connected_parts(
    triples: Sequence[TriplePattern], links: Container[Variable] | None = None
) -> Iterator[list[TriplePattern]]:
    """Groups that share no variable, or none of `links`."""
    waiting = [(triple, {v for v in find(triple, Variable) if links is None or v in links}) for triple in triples]
    while waiting:
        first, variables = waiting.pop(0)
        part = [first]
        while linked := [entry for entry in waiting if entry[1] & variables]:
            waiting = [entry for entry in waiting if not entry[1] & variables]
            part += [triple for triple, _ in linked]
            variables = variables.union(*(own for _, own in linked))
        yield part


def expand(select: Select, triples: Sequence[TriplePattern]) -> None:
    """Turns the matches of `triples` among the stored facts into their solutions."""
    if len(triples) > 1:  # one scan can stream
        select.materialize("matched")
    few = select.context.catalog.merged
    merged = ", ".join(map(str, few)) if few else "SELECT id FROM _rulec.same WHERE id <> rep"
    for variable, value in list(select.bindings.items()):
        member = select.context.alias("member")
        select.where(f"{value.sql} NOT IN ({merged})")
        select.attach(f"_rulec.same {member}", [f"{member}.rep = {value.sql}"], outer=True)
        select.bind(variable, replace(value, sql=f"coalesce({member}.id, {value.sql})"))
    # A class can mix kinds of terms, so only now can generalised triples be told from those of RDF.
    for subject in dict.fromkeys(triple.s for triple in triples):
        if isinstance(subject, Variable):
            select.where(has_kind(select.bindings[subject].sql, "iri", "blank"))
        elif subject.kind == "literal":
            select.where(FALSE)
    for predicate in dict.fromkeys(triple.p for triple in triples if isinstance(triple.p, Variable)):
        select.where(has_kind(select.bindings[predicate].sql, "iri"))
    select.wrap("expanded")
