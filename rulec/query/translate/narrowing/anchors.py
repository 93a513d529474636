"""VALUES and filters on constants, as the seeds of the paths that are written before them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rulec.expr.translate import Scope
from rulec.expr.tree import Call, Exists, Expression, Filter, Variable, conjuncts, find
from rulec.expr.types import ANY
from rulec.expr.values import Form, Value
from rulec.query.translate.context import Context, Environment, Seeds
from rulec.query.translate.triples import takes_seeds
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Extend, GroupBy, Pipeline, PipelineStep, Values
from rulec.sql.build import select, values

# None of these can fail a query, or tell an unbound variable from a value that is wrong.
_PINNING = {"=", "IN", "SAMETERM", "STR", "||", "&&"}


def anchored(context: Context, steps: Sequence[PipelineStep], environment: Environment) -> list[Environment]:
    """The environment of each step, with seeds for the variables that a later step pins to constants."""
    first = next((n for n, step in enumerate(steps) if takes_seeds(step)), len(steps))
    seeds, environments = dict(environment.seeds), []
    for n, step in reversed(list(enumerate(steps))):
        environments.append(replace(environment, seeds=seeds))
        if isinstance(step, GroupBy):
            seeds = {key: seeds[key] for key in step.keys if key in seeds}
        elif n > first:
            seeds = seeds | {variable: _seeds(context, ids) for variable, ids in _pins(context, step)}
    return environments[::-1]


def _seeds(context: Context, ids: str) -> Seeds:
    return Seeds(f"FROM {context.view(context.alias('pinned'), ids)}", is_pinned=True)


def _pins(context: Context, step: PipelineStep) -> Iterator[tuple[Variable, str]]:
    """Variables, each with a query for the only ids that the step lets it have."""
    match step:
        case Values(variables, rows):
            for variable, column in zip(variables, zip(*rows, strict=True), strict=False):
                if None not in column:
                    yield variable, values([context.id(term)] for term in column)
        case Extend(variable, Term() as term):
            yield variable, f"SELECT {context.id(term)}"
        case Filter(expression):
            for test in conjuncts(expression):
                read = set(find(test, Variable))
                pins = {call.function for call in find(test, Call)} <= _PINNING and not any(find(test, Exists))
                if pins and len(read) == 1 and any(find(test, Term)):
                    yield read.pop(), _passing(context, test)
        case Pipeline(steps) if not any(isinstance(inner, GroupBy) for inner in steps):
            for inner in steps:
                yield from _pins(context, inner)


def _passing(context: Context, test: Expression) -> str:
    """Many terms can equal one constant, so the dictionary is asked."""
    entry = context.alias("d")
    row = Value(entry, Form.ROW, ANY, nullable=False)
    as_id = Value(f"{entry}.id", Form.ID, ANY, nullable=False, decoder=lambda: row)
    condition = Scope(lambda _: as_id, id_of=context.id).condition(test)
    return select([as_id.sql], f"{context.dictionary()} {entry}", where=[condition])
