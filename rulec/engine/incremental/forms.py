"""Finds the stored facts that a scratch table of rows `c, s, p, o` lists, under any of their names.

Under equality one fact has several stored forms: as it was loaded or derived, and as each merge rewrote it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from rulec.engine.facts import Facts, table_of
from rulec.engine.shapes.components import label_components
from rulec.engine.shapes.equality import canonical
from rulec.plan.physical.statistics import MAIN, TableSlice
from rulec.sql.build import FALSE, join, one_of, select, subquery, union_all
from rulec.sql.lowering.scans import stored
from rulec.store.schema import Origin

SAME_TRIPLE = "x.s = f.s AND x.p = f.p AND x.o = f.o"

_FEW = 100

Hints = Mapping[str, Set[int]]


def mentions_a_class(facts: Facts, table: str, columns: Sequence[str] = "spo") -> bool:
    if not facts.vocabulary.has_classes or not columns:
        return False
    terms = union_all([f"SELECT {column} AS id FROM {table}" for column in columns])
    return bool(facts.backend.rows(f"SELECT 1 FROM _rulec.same m SEMI JOIN ({terms}) u ON u.id = m.id LIMIT 1"))


def hints_by_context(facts: Facts, table: str) -> dict[int, Hints]:
    """The predicates and, if the facts are few, the subjects and objects."""
    rows, places = facts.backend.rows(f"SELECT c, s, p, o FROM {table} LIMIT {_FEW + 1}"), "spo"
    if len(rows) > _FEW:
        rows, places = facts.backend.rows(f"SELECT DISTINCT c, p FROM {table}"), "p"
    found: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for context, *terms in rows:
        for place, term in zip(places, terms, strict=True):
            found[context][place].add(term)
    return dict(found)


def derived_among(facts: Facts, table: str, context: int, hints: Hints, columns: Sequence[str]) -> str:
    """The derived facts of one context that the table has, in just that form."""
    derived = stored([TableSlice(table_of(context), facts.everything)], context, hints, columns=columns)
    wanted = f"SELECT s, p, o FROM {table} WHERE c = {context}"
    return f"SELECT f.* FROM ({derived}) AS f SEMI JOIN ({wanted}) x ON {SAME_TRIPLE}"


def forms_of(facts: Facts, table: str, columns: Sequence[str], *, is_loop: str = FALSE, explicit: bool = False) -> str:
    """The derived triples, or all, that are the table's but for their names. Of a row that `is_loop`, only loops."""
    hints = {place: _members(facts, ids) for place, ids in hints_by_context(facts, table).get(MAIN, {}).items()}
    sources = [TableSlice(name, facts.everything) for name in ("explicit", "inferred")[not explicit :]]
    rows = f"SELECT s, p, o, {is_loop} AS is_loop FROM {table} WHERE c = {MAIN}"
    classes = [join(f"_rulec.same AS m{place}", [f"m{place}.id = f.{place}"], "LEFT JOIN") for place in "spo"]
    same = [f"x.{place} = coalesce(m{place}.rep, f.{place})" for place in "spo"]
    wanted = join(
        subquery(canonical(rows, kept=["is_loop"]), "x"), [*same, "(f.s = f.o OR NOT x.is_loop)"], "SEMI JOIN"
    )
    return select(["f.*"], subquery(stored(sources, MAIN, hints, columns=columns), "f"), [*classes, wanted])


def may_split_a_class(facts: Facts, table: str) -> bool:
    """Whether one of its triples, which have an `origin`, equates two terms that the loaded triples leave apart."""
    vocabulary = facts.vocabulary
    assert vocabulary.equality is not None
    links = f"""SELECT f.s, f.o, a.rep FROM {table} AS f
        JOIN _rulec.same a ON a.id = f.s JOIN _rulec.same b ON b.id = f.o AND b.rep = a.rep
        WHERE f.c = {MAIN} AND f.s <> f.o AND f.origin <> {Origin.REWRITE:d}
        AND {one_of("f.p", _members(facts, {vocabulary.ids[vocabulary.equality]}))}"""
    if not facts.backend.create("_rulec_cut", links):
        return False
    members = "SELECT m.id FROM _rulec.same m SEMI JOIN _rulec_cut c ON c.rep = m.rep"
    label_components(
        facts.backend,
        f"""SELECT s, p, o FROM _rulec.explicit e SEMI JOIN ({members}) a ON a.id = e.s
        SEMI JOIN ({members}) b ON b.id = e.o WHERE p = {vocabulary.ids[vocabulary.equality]} AND s <> o""",
    )
    apart = """SELECT 1 FROM _rulec_cut c
        LEFT JOIN _rulec_labels a ON a.node = c.s LEFT JOIN _rulec_labels b ON b.node = c.o
        WHERE NOT coalesce(a.label = b.label, false) LIMIT 1"""
    return bool(facts.backend.rows(apart))


def _members(facts: Facts, ids: Set[int]) -> set[int]:
    """The ids, and all that are in a class with one of them."""
    vocabulary = facts.vocabulary
    if vocabulary.merged is not None:
        return set(ids).union(*(vocabulary.classes.get(vocabulary.aliases.get(id_, id_), ()) for id_ in ids))
    classes = f"SELECT rep FROM _rulec.same WHERE {one_of('id', ids)}"
    others = facts.backend.rows(f"SELECT id FROM _rulec.same m SEMI JOIN ({classes}) c ON c.rep = m.rep")
    return {*ids, *(id_ for (id_,) in others)}
