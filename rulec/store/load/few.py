"""Encodes a few lines in Python, since DuckDB takes 50 ms to plan the statements that encode millions.

It declines whatever is not plain and valid, so that only those statements have to know about it.
"""

from __future__ import annotations

from collections.abc import Sequence

from rulec.rdf.parsing.lines import Lines
from rulec.rdf.terms import RDF, Term, iri, literal
from rulec.sql.build import integer_rows
from rulec.store import dictionary
from rulec.store.database import Database

_FEW_BYTES = 5_000

TermRow = tuple[Term, ...]  # without its graph if it has none


def few_quads(batch: Sequence[Lines]) -> list[TermRow] | None:
    if sum(lines.path.stat().st_size for lines in batch) > _FEW_BYTES:
        return None
    import pyoxigraph

    def term(node: object) -> Term:
        if isinstance(node, pyoxigraph.NamedNode):
            return iri(node.value)
        if not isinstance(node, pyoxigraph.Literal) or node.datatype.value == RDF + "dirLangString":
            raise SyntaxError
        return literal(node.value, node.datatype.value, node.language)

    quads = []
    try:
        for lines in batch:
            syntax = pyoxigraph.RdfFormat.N_QUADS if lines.has_graphs else pyoxigraph.RdfFormat.N_TRIPLES
            for quad in pyoxigraph.parse(lines.path.read_bytes(), syntax):
                graph = [] if isinstance(quad.graph_name, pyoxigraph.DefaultGraph) else [quad.graph_name]
                quads.append(tuple(map(term, (quad.subject, quad.predicate, quad.object, *graph))))
    except SyntaxError:
        return None
    return quads


def encode_few(database: Database, quads: Sequence[TermRow], *, graph: int | None, intern: bool) -> None:
    """As `rulec.store.load.encoding.encode` does."""
    terms = sorted({term for quad in quads for term in quad}, key=str)
    ids = (dictionary.intern if intern else dictionary.lookup)(database, terms)
    rows = [[*(ids.get(term, 0) for term in quad), graph][:4] for quad in quads]
    if known := [row for row in rows if 0 not in row]:
        database.execute(f"INSERT INTO _rulec_staged {integer_rows('spog', known)}")
