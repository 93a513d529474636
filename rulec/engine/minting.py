"""Creates the blank nodes of a clause that has variables only in its conclusion."""

from __future__ import annotations

from collections.abc import Sequence

from rulec.diagnostics import Error
from rulec.engine.facts import Facts
from rulec.plan.binding import check_of
from rulec.plan.census import MAIN, Slot
from rulec.plan.variants import Variant
from rulec.rules.model import Node, Rule
from rulec.sql import fresh
from rulec.sql import trees as t
from rulec.sql.matching import column_name, id_test, matches
from rulec.sql.trees import Expression, Query
from rulec.terms import FIRST_BLANK_ID, Term

_BLANK_NODES = f"SELECT id, lexical FROM _rulec.terms WHERE id >= {FIRST_BLANK_ID}"


def mint(facts: Facts, variants: Sequence[Variant]) -> Query:
    """Enters the clause's nodes in the dictionary. Gives its conclusions, to be read before the next call."""
    bound = variants[0].bound
    clause = bound.clause
    _label_matches(facts, variants)
    _stop_runaway(facts, clause.rule)
    labels = [t.select({"lexical": t.column(f"label{i}")}, t.table("rulec_minted")) for i in range(len(clause.fresh))]
    facts.backend.append(
        "terms",
        t.query(
            f"""SELECT m.last_id + ROW_NUMBER() OVER (ORDER BY n.lexical) AS id, n.lexical,
                CAST(NULL AS TEXT) AS datatype, CAST(NULL AS TEXT) AS lang
            FROM (SELECT DISTINCT lexical FROM $labels AS l) n ANTI JOIN ({_BLANK_NODES}) b ON b.lexical = n.lexical
            CROSS JOIN (SELECT GREATEST(MAX(id), {FIRST_BLANK_ID - 1}) AS last_id FROM _rulec.terms) m""",
            labels=t.union_all(labels),
        ),
    )

    alias_of = {node.variable.name: f"n{i}" for i, node in enumerate(clause.fresh)}

    def slot_of(node: Node) -> Slot:
        return facts.vocabulary.ids[node] if isinstance(node, Term) else bound.outputs.get(node, node.name)

    def lookup(variable: str) -> Expression:
        return t.column("id", alias_of[variable]) if variable in alias_of else t.column(column_name(variable), "m")

    joins = [
        t.join(t.subquery(t.query(_BLANK_NODES), alias), [t.equal(t.column("lexical", alias), t.column(f"label{i}"))])
        for i, alias in enumerate(alias_of.values())
    ]
    conditions = [id_test(check_of(condition, slot_of), lookup) for condition in clause.fresh_conditions]
    head = zip("spo", bound.head[1], strict=True)
    fields = {place: t.number(slot) if isinstance(slot, int) else lookup(slot) for place, slot in head}
    return t.select(fields, t.table("rulec_minted", "m"), joins, conditions)


def _label_matches(facts: Facts, variants: Sequence[Variant]) -> None:
    bound = variants[0].bound
    columns = {column_name(slot): slot for slot in bound.outputs.values()}
    found = t.union_all([matches(variant.tree, columns) for variant in variants])
    frontier = [column_name(bound.outputs[variable]) for variable in bound.clause.fresh[0].frontier]
    texts = [fresh.ntriples(f"d{i}") for i in range(len(frontier))]
    fields: dict[str, Expression] = {name: t.column(name, "m") for name in columns}
    fields["depth"] = fresh.depth(texts)
    for i, node in enumerate(bound.clause.fresh):
        fields[f"label{i}"] = fresh.label(node.seed, texts, fresh.depth(texts))
    entries = [
        t.join(t.table("terms", f"d{i}"), [t.equal(t.column("id", f"d{i}"), t.column(name, "m"))])
        for i, name in enumerate(frontier)
    ]
    bindings = t.subquery(t.query("SELECT DISTINCT * FROM $found AS u", found=found), "m")
    facts.backend.create("rulec_minted", t.select(fields, bindings, entries))


def _stop_runaway(facts: Facts, rule: Rule) -> None:
    [(deepest, nested)] = facts.backend.rows(
        t.query("SELECT MAX(depth), COUNT(*) FROM rulec_minted WHERE depth >= $n", n=fresh.NESTED_DEPTH)
    )
    if not nested:
        return
    batches = facts.census.batches(MAIN, None, facts.everything)
    allowed = fresh.MAX_NESTED + 10 * sum(batch.rows for batch in batches if batch.source.table == "explicit")
    if deepest > fresh.MAX_DEPTH:
        reason = f"they nest more than {fresh.MAX_DEPTH} deep"
    elif nested > allowed:
        reason = f"one round made {nested:,} that nest {fresh.NESTED_DEPTH} or more deep"
    else:
        return
    raise Error(
        f"{fresh.runaway_message(rule.name)}: {reason}",
        rule.position,
        "a variable that only conclusions have is a new blank node; keep those out with [Constraint x != blank_node]",
    )
