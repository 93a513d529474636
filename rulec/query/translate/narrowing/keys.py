"""An equation between two sides of a join gives both a key, so that DuckDB hashes them and does not try each pair.

The keys are computed on finished tables. Left to itself, DuckDB might first join two whole dictionaries on them.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace

from rulec.expr.equality import join_keys
from rulec.expr.translate import Scope
from rulec.expr.tree import Call, Variable
from rulec.expr.types import RESOURCES
from rulec.expr.values import Form
from rulec.query.translate.narrowing.equations import ties
from rulec.query.translate.select import Select


def share_keys(
    left: Select, right: Select, wanted: Sequence[Call], subjects: Set[Variable], unsettled: Set[Variable]
) -> list[Variable]:
    """Binds the variables that it returns on both sides. Something else may yet bind the `unsettled` ones."""

    def settled(side: Select, other: Select) -> set[Variable]:
        bound = side.bindings.items()
        return {v for v, value in bound if not value.nullable or (v not in unsettled and v not in other.bindings)}

    ours, theirs = settled(left, right), settled(right, left)
    keys = []
    for equation in wanted if not ours & theirs & subjects else ():
        for expressions in ties(equation, ours, theirs):
            one, other = (Scope(side.value).value(e) for side, e in zip((left, right), expressions, strict=True))
            by_id = equation.function == "SAMETERM" or one.types <= RESOURCES or other.types <= RESOURCES
            if not (one.types and other.types) or (by_id and one.form is other.form is Form.ID):
                continue
            keys.append(left.context.fresh("key"))
            for side, key in zip((left, right), join_keys(one, other), strict=True):
                side.bind(keys[-1], replace(key, nullable=False))  # an error is to match nothing, not everything
                side.materialize("keyed")
    return keys
