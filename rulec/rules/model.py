"""A checked ruleset, whatever syntax it came in.

Positions take no part in equality, so the same rule from two files is one rule. Every `match` over the kinds of
literal ends in `assert_never`, so after a kind is added here, mypy lists the places that have to learn it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, assert_never

from rulec.diagnostics import Diagnostic, Position
from rulec.expr.tree import Aggregate, Expression, Filter, Node, Variable, find, substitute
from rulec.rdf.terms import Term, iri

if TYPE_CHECKING:
    from rulec.sparql.algebra import Modify

# A built-in context that links distinct literals of equal value, so that comparing values can be a join.
# The space keeps the name out of reach of any ruleset.
EQUAL_VALUES = iri("rulec:equal values")
# A built-in context with just the loaded triples: no inference, and no axiom.
GROUND = iri("rulec:loaded triples")
# A built-in context with the pairs that SPARQL's property paths connect. Its predicates are literals that spell them.
PATHS = iri("rulec:property paths")
# The one of those that relates each subject and object to itself, as a path of no steps does.
NO_STEPS = Term("literal", "no step")
# How the name starts of one that relates to itself each node from which a path is wanted, and of the paths from those.
AMONG = "among "
# And one with tables of constants, such as those of VALUES.
TABLES = iri("rulec:tables of constants")
# And one with the triples that premises marked /*[told]*/ read.
TOLD = iri("rulec:told triples")
# Two contexts that the built-in rulesets fill for the engine. docs/rules.md describes them.
RESTATED = iri("urn:rulec:aux:restated")
DISTINCT = iri("urn:rulec:aux:distinct")


@dataclass(frozen=True)
class Unequal:
    """The two are different terms."""

    left: Variable
    right: Node


@dataclass(frozen=True)
class NotBlank:
    variable: Variable


@dataclass(frozen=True)
class NotLiteral:
    variable: Variable


# Ids alone decide a constraint, and the planner reasons about it. A Filter reads the dictionary, and has only
# variables that the body binds.
Constraint = Unequal | NotBlank | NotLiteral
Condition = Constraint | Filter


@dataclass(frozen=True)
class Atom:
    """A premise, a conclusion or an axiom."""

    s: Node
    p: Node
    o: Node
    context: Term | None = None
    cut: bool = False
    guards: tuple[Condition, ...] = ()  # on conclusions only: what this one needs besides the body
    position: Position | None = field(default=None, compare=False)
    # The author's promise that a `told` premise loses nothing by passing over `implied` conclusions.
    told: bool = field(default=False, compare=False)
    implied: bool = field(default=False, compare=False)

    @property
    def nodes(self) -> tuple[Node, Node, Node]:
        return self.s, self.p, self.o

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys(node for node in self.nodes if isinstance(node, Variable)))


@dataclass(frozen=True)
class Bind:
    """Gives a new variable the value of an expression. An error drops the match."""

    variable: Variable
    expression: Expression
    position: Position | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Not:
    """Holds if its body has no match. The variables that the rule does not bind before it are its own."""

    body: tuple[Atom | Condition, ...]
    position: Position | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Group:
    """One match for each binding of the keys that its body has, or just one if there are no keys.

    It shares only its keys and its results with the rule. An error in an aggregate drops the group.
    """

    keys: tuple[Variable, ...]
    body: tuple[Atom | Condition | Bind, ...]
    results: tuple[tuple[Variable, Aggregate], ...]  # COUNT, SUM, MIN or MAX, of a variable
    position: Position | None = field(default=None, compare=False)


# These keep their order: each comes after the literals that bind what it needs.
Operator = Bind | Not | Group
BodyLiteral = Atom | Condition | Operator


@dataclass(frozen=True)
class Maximum:
    """Matches that differ only in `counted` violate a rule together, if more than `limit` of its values must differ."""

    counted: Variable
    limit: Node


class Turn(NamedTuple):
    """A procedure's place in the order. Those with the same turn see the same facts."""

    shape: float = 0  # SHACL's sh:order, of the shape and then of the rule
    rule: float = 0
    text: int = 0  # from 1 for the rules in SPARQL files, as they come


@dataclass(frozen=True)
class Rule:
    """Each variable of a condition is bound by the body or, in a guard, by a conclusion."""

    name: str
    body: tuple[BodyLiteral, ...]
    conclusions: tuple[Atom, ...]
    consistency: bool = False
    position: Position | None = field(default=None, compare=False)
    maximum: Maximum | None = None  # only in a Consistency rule without conclusions
    # Whether its language forbids a cycle of such rules that negates, aggregates or computes, whatever the data.
    stratified: bool = False
    # A procedure has a turn. Its NOTs are about the facts as they are then, and what it adds is never taken back.
    turn: Turn | None = None
    # What Datalog cannot say of a procedure. Its triples go in the context of the rule's only premise.
    query: Modify | None = None
    part: int = 0  # a rule with alternatives is several of these, with one name
    # Whether its language writes `x` and `[Constraint ...]`. Other rules are shown as SPARQL has them.
    bare_variables: bool = field(default=False, compare=False)

    @cached_property
    def premises(self) -> tuple[Atom, ...]:
        return tuple(literal for literal in self.body if isinstance(literal, Atom))

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        return tuple(literal for literal in self.body if isinstance(literal, Condition))

    @cached_property
    def operators(self) -> tuple[Operator, ...]:
        return tuple(literal for literal in self.body if isinstance(literal, Operator))


@dataclass(frozen=True)
class Ruleset:
    name: str  # as `stats` shows it, such as "owl-horst-optimized + mine.pie"
    prefixes: tuple[tuple[str, str], ...]
    axioms: tuple[Atom, ...]
    rules: tuple[Rule, ...]
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False)
    # All that `restore` needs to build this ruleset again, positions included, without the files. Databases keep it.
    record: str = field(default="", compare=False, repr=False)

    @property
    def written_names(self) -> list[str]:
        """Of the rules that someone has written, each once."""
        own = (rule for rule in self.rules if not any(atom.context == PATHS for atom in rule.conclusions))
        return list(dict.fromkeys(rule.name for rule in own))

    @property
    def written_axioms(self) -> list[Atom]:
        return [axiom for axiom in self.axioms if axiom.context != TABLES]


def bound_by(body: Iterable[BodyLiteral]) -> tuple[Variable, ...]:
    """The variables that have a value in each match."""
    found: list[Variable] = []
    for literal in body:
        match literal:
            case Atom():
                found += literal.variables
            case Bind():
                found.append(literal.variable)
            case Group():
                found += (*literal.keys, *(variable for variable, _ in literal.results))
            case Not() | Unequal() | NotBlank() | NotLiteral() | Filter():
                pass
            case _:
                assert_never(literal)
    return tuple(dict.fromkeys(found))


def condition_nodes(condition: Condition) -> tuple[Node, ...]:
    match condition:
        case Unequal(left, right):
            return left, right
        case NotBlank(variable) | NotLiteral(variable):
            return (variable,)
        case Filter(expression):
            return (*find(expression, Variable), *find(expression, Term))
    assert_never(condition)


def condition_variables(condition: Condition) -> set[Variable]:
    return {node for node in condition_nodes(condition) if isinstance(node, Variable)}


def renamed(condition: Condition, rename: Callable[[Variable], Variable]) -> Condition:
    match condition:
        case Unequal(left, right):
            return Unequal(rename(left), rename(right) if isinstance(right, Variable) else right)
        case NotBlank(variable) | NotLiteral(variable):
            return type(condition)(rename(variable))
        case Filter(expression):
            return Filter(substitute(expression, rename))
    assert_never(condition)
