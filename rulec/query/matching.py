"""Evaluates a WHERE on the writer's own connection, for an update or for a rule that Datalog cannot say."""

from __future__ import annotations

from rulec.expr.tree import find
from rulec.query.catalog import Catalog
from rulec.query.translate.changes import CHANGES, changes_statement, new_terms
from rulec.query.translate.context import Context
from rulec.query.translate.datasets import use_graphs
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Modify
from rulec.store import dictionary
from rulec.store.database import Database
from rulec.store.interrupts import interruptibly


def catalog_for(database: Database, operation: Modify, *more: Term) -> Catalog:
    """One that has the constants which are to be inserted, and `more`."""
    dictionary.intern(database, (term for term in (*find(operation.insert, Term), *more) if term.kind != "blank"))
    return Catalog(database)


def list_changes(database: Database, operation: Modify, catalog: Catalog) -> int:
    """Fills the table CHANGES, and returns how many of its terms were new to the dictionary. DuckDB's errors pass."""
    context = Context(catalog, operation, dict(catalog.prefixes))
    use_graphs(context, operation)
    statement = changes_statement(context, operation)
    connection, sql = database.connection, f"CREATE OR REPLACE TEMP TABLE {CHANGES} AS {statement}"
    interruptibly(connection, sql, lambda: connection.execute(sql).fetchall())
    return int(database.value(new_terms()))
