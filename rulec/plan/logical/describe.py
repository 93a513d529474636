"""A Plan as text, for `rulec compile --show`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from rulec.common.display import counted, printable
from rulec.plan.logical.clauses import Clause, Nested
from rulec.plan.logical.cycles import Feeders, edges_into
from rulec.plan.logical.dependencies import feeders
from rulec.plan.logical.strata import Plan, Stratum
from rulec.plan.optimisations import Optimisation
from rulec.rules.notation import Notation, heading


def describe(plan: Plan, *, detailed: bool) -> str:
    """The strata with their rules and dependencies; when `detailed`, also how each clause is run."""
    return "".join(f"{printable(line)}\n" for line in _lines(plan, detailed))


def _lines(plan: Plan, detailed: bool) -> Iterator[str]:
    ruleset, notation = plan.ruleset, Notation(plan.ruleset)
    counts = [
        counted(len(ruleset.written_axioms), "axiom"),
        counted(len(ruleset.written_names) - len({check.rule.name for check in plan.consistency}), "rule"),
        counted(len(plan.strata), "stratum", "strata"),
    ]
    yield f"{ruleset.name}: {', '.join(counts)}"
    if disabled := [item for item in Optimisation if item not in plan.optimisations]:
        yield f"switched off: {', '.join(disabled)}"

    number_of = {clause: number for number, stratum in enumerate(plan.strata, 1) for clause in stratum.clauses}
    fed_by = feeders(plan.clauses)
    for number, stratum in enumerate(plan.strata, 1):
        sources = {number_of[edge.source] for clause in stratum.clauses for edge in edges_into(clause, fed_by)}
        earlier = ", ".join(map(str, sorted(sources - {number})))
        yield ""
        yield f"Stratum {number}: {'recursive' if stratum.recursive else 'runs once'}" + (
            f", after {earlier}" if earlier else ""
        )
        if stratum.negates_itself and not plan.order_matters:
            yield "  The schema in the data decides when its rules with NOT or GROUP run."
        for clause in stratum.clauses:
            yield from [""] if detailed else []
            yield f"  {heading(clause.rule)} => {notation.atom(clause.head)}"
            if detailed:
                details = (*_premises(notation, clause, fed_by), *_decisions(notation, plan, stratum, clause))
                yield from (f"    {line}" for line in details)
    if plan.order_matters:
        yield from ("", "Procedures, which take turns in this order unless the schema shows that it cannot matter")
        for number, turn in enumerate(plan.turns, 1):
            rules = {clause.rule.name: clause.rule for clause in turn}.values()
            yield from (f"  {number}. {heading(rule)}{', as a query' * bool(rule.query)}" for rule in rules)
    if plan.consistency:
        yield from ("", "Consistency rules, which `rulec check` runs")
        yield from (f"  {heading(check.rule)}" for check in plan.consistency)


def _premises(notation: Notation, clause: Clause, fed_by: Feeders) -> Iterator[str]:
    for number, (atom, sources) in enumerate(zip(clause.premises, fed_by[clause], strict=True), 1):
        yield f"premise {number}: {notation.atom(atom)}  (fed by {_some_names(sources) or 'no rule'})"
    for operator in clause.operators:
        if isinstance(operator, Nested):
            feeding = _some_names(source for sources in fed_by[operator.body] for source in sources)
            yield f"then: {notation.operator(operator.literal)}  (fed by {feeding or 'no rule'})"
        else:
            yield f"then: {notation.operator(operator)}"
    if conditions := (*clause.conditions, *clause.fresh_conditions):
        yield f"conditions: {notation.conditions(conditions)}"


def _decisions(notation: Notation, plan: Plan, stratum: Stratum, clause: Clause) -> Iterator[str]:
    for lead in stratum.variants(clause):
        yield f"delta variant: new facts in premise {lead + 1}"
    for index in (index for index, atom in enumerate(clause.premises) if atom.cut):
        yield f"Cut on premise {index + 1}: {_cut(plan, stratum, clause, index)}"
    for node in clause.fresh:
        each = f"for each {', '.join(map(str, node.frontier))}" if node.frontier else "in all"
        yield f"fresh node: {node.variable}, one {each}"
    for shortcut in clause.shortcuts:
        yield f"shortcut: only matches with {notation.condition(shortcut)} can conclude something new"
    predicate = notation.node(clause.head.p)
    if any(shape.clause is clause and not shape.alias for shape in stratum.transitivities):
        yield f"shape: transitivity of {predicate}, closed by following paths"
    if any(shape.clause is clause for shape in stratum.symmetries):
        yield f"shape: symmetry of {predicate}, closed as connected components where it is transitive too"
    if plan.equality and clause in plan.equality.clauses:
        yield f"shape: equality by {notation.node(plan.equality.predicate)}, kept as one representative for each class"


def _cut(plan: Plan, stratum: Stratum, clause: Clause, index: int) -> str:
    if index not in stratum.recursive_premises[clause]:
        return "no effect, as the premise leads no variant"
    if index in clause.redundant:
        return "variant dropped, as symmetry makes it redundant"
    if Optimisation.CUT not in plan.optimisations:
        return "variant kept, as the optimisation is switched off"
    return "variant kept, as no symmetry proves it redundant"


def _some_names(clauses: Iterable[Clause], most: int = 4) -> str:
    names = list(dict.fromkeys(clause.rule.name for clause in clauses))
    return ", ".join(names) if len(names) <= most + 1 else f"{', '.join(names[:most])} and {len(names) - most} more"
