"""Conditions over slots: those of the rules, and those that the engine adds."""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass
from functools import cached_property
from typing import assert_never

from rulec.expr.tree import Filter, Node, Variable, substitute
from rulec.plan.physical.statistics import Slot
from rulec.rdf.terms import Kind
from rulec.rules.model import Condition, Constraint, NotBlank, NotLiteral, Unequal


class _OnSlots:
    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset(slot for name in ("slot", "other") if isinstance(slot := getattr(self, name, None), str))


@dataclass(frozen=True)
class Differ(_OnSlots):
    slot: str
    other: Slot


@dataclass(frozen=True)
class OneOf(_OnSlots):
    slot: str
    ids: Set[int]


@dataclass(frozen=True)
class NoneOf(_OnSlots):
    slot: Slot
    ids: Set[int]


@dataclass(frozen=True)
class HasKind(_OnSlots):
    slot: str
    kinds: tuple[Kind, ...]  # as `rulec.rdf.ids.id_range` takes them


@dataclass(frozen=True)
class IsRepresentative(_OnSlots):
    """No other term stands for this one in an equality class."""

    slot: str


@dataclass(frozen=True)
class Earlier(_OnSlots):
    """Compares steps or ranks, not terms."""

    slot: str
    other: Slot


IdCheck = Differ | OneOf | NoneOf | HasKind | IsRepresentative | Earlier
Check = IdCheck | Filter  # a Filter's variables now have the names of slots


def check_of(condition: Condition, slot_of: Callable[[Node], Slot]) -> Check:
    if isinstance(condition, Filter):
        return Filter(substitute(condition.expression, lambda variable: Variable(str(slot_of(variable)))))
    return id_check_of(condition, slot_of)


def id_check_of(constraint: Constraint, slot_of: Callable[[Node], Slot]) -> IdCheck:
    match constraint:
        case Unequal(left, right):
            return Differ(str(slot_of(left)), slot_of(right))
        case NotBlank(variable):
            return HasKind(str(slot_of(variable)), ("literal", "iri"))
        case NotLiteral(variable):
            return HasKind(str(slot_of(variable)), ("iri", "blank"))
    assert_never(constraint)


def separates(check: Check, first: Slot, second: Slot) -> bool:
    """Whether the check says just that the two differ."""
    return isinstance(check, Differ) and {check.slot, check.other} == {first, second}
