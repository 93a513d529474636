"""One statement for each stratum, which adds its conclusions to `rulec_derived`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rulec.diagnostics import Error
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.cycles import closed_cycle, cycle_error
from rulec.plan.logical.dependencies import feeders
from rulec.plan.logical.strata import Plan, Stratum
from rulec.rules.model import Atom
from rulec.rules.notation import Notation, heading
from rulec.sql.build import annotated, parenthesized, select, subquery, union_all, with_tables
from rulec.sql.script.clauses import STORED, compares_two_things, conclusions
from rulec.sql.script.encoding import ScriptEncoding
from rulec.sql.script.rounds import CLOSURE, RoundTables, relevant


def require_stratified(plan: Plan) -> None:
    """A recursive query can neither take a conclusion back nor add to the dictionary."""
    if plan.order_matters:
        rules = (clause.rule for turn in plan.turns for clause in turn)
        rule = next(rule for rule in rules if (rule.query if plan.has_queries else rule.operators))
        reason = (
            "it needs a query, for an aggregate, a LIMIT or the like"
            if rule.query
            else "what its negation finds depends on the order of the rules"
        )
        raise Error(f"a script cannot run rule {rule.name}, as {reason}", rule.position, "`rulec materialize` can")
    if not any(clause.operators for clause in plan.clauses):
        return
    if cycle := closed_cycle(plan.clauses, feeders(plan.clauses), lambda clause: clause.computes):
        raise cycle_error(
            f"a script cannot run rule {cycle[-1].target.rule.name}, as its turn depends on the data",
            Notation(plan.ruleset),
            cycle,
            "`rulec materialize` orders the rules by the schema in the data",
        )


def statement(encoding: ScriptEncoding, stratum: Stratum, title: str) -> str:
    if stratum.recursive:
        query = _recursive(encoding, stratum)
        notes = [
            f"{title}: repeated until a round finds nothing new",
            f"In a round, `{CLOSURE}` has the last round's new facts, and `recurring.{CLOSURE}` all facts so far.",
        ]
    else:
        found = subquery(union_all([_once(encoding, clause) for clause in stratum.clauses]), "found")
        query = _not_stored(encoding, found, [clause.head for clause in stratum.clauses], distinct=True)
        notes = [f"{title}: run once"]
    return annotated(notes, encoding.prepared(f"INSERT INTO rulec_derived\n{query};"))


def _recursive(encoding: ScriptEncoding, stratum: Stratum) -> str:
    fed = [clause.premises[index] for clause in stratum.clauses for index in stratum.recursive_premises[clause]]
    touched = [*fed, *(clause.head for clause in stratum.clauses)]
    start = relevant(encoding, STORED, touched)
    if others := [_once(encoding, clause) for clause in stratum.clauses if not stratum.variants(clause)]:
        start = parenthesized(union_all([start, *others]))
    tables = RoundTables(encoding, fed)
    variants = [query for clause in stratum.clauses for query in _variants(encoding, stratum, clause, tables)]
    closure = parenthesized(f"{start}\nUNION\n{parenthesized(tables.round_of(variants))}")
    new = _not_stored(encoding, f"{CLOSURE} AS found", touched, distinct=False)
    return with_tables([f"{CLOSURE} AS {closure}"], new, recursive=True)


def _variants(encoding: ScriptEncoding, stratum: Stratum, clause: Clause, round_tables: RoundTables) -> Iterator[str]:
    """One query for each premise that can be the new one in a match."""
    leads, growing, notes = stratum.variants(clause), stratum.recursive_premises[clause], _notes(encoding, clause)
    if _is_plain_transitivity(stratum):
        leads = growing = leads[:1]
        notes.append("This is transitivity, so it is enough to extend each new path by one stored edge.")
    elif leads and compares_two_things(clause):
        # Every variant would read all that is known of one of the two, so one query for all matches is less work.
        leads = (-1,)
    for lead in leads:
        tables = [
            round_tables.table("new" if index == lead else "known", atom) if index in growing else STORED
            for index, atom in enumerate(clause.premises)
        ]
        yield annotated(notes if lead == leads[0] else [], conclusions(encoding, clause, tables, lead))


def _is_plain_transitivity(stratum: Stratum) -> bool:
    """Whether nothing but a transitive rule adds edges, and it cannot change its own guard."""
    if len(stratum.clauses) > 1 or not stratum.transitivities or stratum.transitivities[0].alias:
        return False
    [clause] = stratum.clauses
    ends = {clause.head.s, clause.head.o}
    return all(ends & set(clause.premises[index].nodes) for index in stratum.recursive_premises[clause])


def _once(encoding: ScriptEncoding, clause: Clause) -> str:
    return annotated(_notes(encoding, clause), conclusions(encoding, clause, [STORED] * len(clause.premises), None))


def _notes(encoding: ScriptEncoding, clause: Clause) -> list[str]:
    notation = encoding.notation
    lines = [f"Rule {heading(clause.rule)}", *(f"      {notation.atom(atom)}" for atom in clause.premises)]
    if conditions := (*clause.conditions, *clause.fresh_conditions):
        lines.append(f"  if  {notation.conditions(conditions)}")
    lines += (f"      {notation.operator(operator)}" for operator in clause.rule.operators)
    return [*lines, f"  =>  {notation.atom(clause.head)}"]


def _not_stored(encoding: ScriptEncoding, found: str, atoms: Sequence[Atom], *, distinct: bool) -> str:
    stored = subquery(relevant(encoding, STORED, atoms), "stored")
    unknown = f"ANTI JOIN {stored} USING ({', '.join(encoding.columns)})"
    return select(encoding.columns, found, [unknown], distinct=distinct)
