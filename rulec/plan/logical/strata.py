"""Ruleset to Plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from rulec.plan.logical import cycles, shapes
from rulec.plan.logical.clauses import Clause, Nested, clauses_of
from rulec.plan.logical.consistency import Consistency, consistency_of
from rulec.plan.logical.dependencies import feeders
from rulec.plan.logical.folding import Fold, folded
from rulec.plan.logical.graphs import components_in_order
from rulec.plan.logical.pruning import without_unread_paths
from rulec.plan.logical.told import Told, told_of
from rulec.plan.optimisations import Optimisation, as_record
from rulec.rdf.terms import Term
from rulec.rules.model import RESTATED, Atom, Rule, Ruleset, condition_nodes


@dataclass(frozen=True, eq=False)
class Stratum:
    """Clauses that depend on each other, and only on earlier strata besides."""

    clauses: tuple[Clause, ...]
    depth: int  # strata of one depth are independent
    recursive_premises: Mapping[Clause, tuple[int, ...]]  # those that this stratum's own conclusions can match
    transitivities: tuple[shapes.Transitivity, ...]
    symmetries: tuple[shapes.Symmetry, ...]
    equality: shapes.Equality | None
    negates_itself: bool = False  # whether a NOT or a GROUP of its own can match its conclusions

    @property
    def recursive(self) -> bool:
        return any(self.recursive_premises.values())

    def variants(self, clause: Clause) -> tuple[int, ...]:
        """The premises that each lead one semi-naive variant."""
        return tuple(index for index in self.recursive_premises[clause] if index not in clause.redundant)

    @cached_property
    def joined(self) -> tuple[Clause, ...]:
        """The clauses that no shape replaces. Symmetry stays, for the predicates that are not transitive too."""
        replaced = {shape.clause for shape in self.transitivities if not shape.alias}
        replaced.update(self.equality.clauses if self.equality else ())
        return tuple(clause for clause in self.clauses if clause not in replaced)


@dataclass(frozen=True, eq=False)
class Plan:
    ruleset: Ruleset
    strata: tuple[Stratum, ...]
    consistency: tuple[Consistency, ...]
    optimisations: frozenset[Optimisation]
    folds: tuple[Fold, ...] = ()
    order_matters: bool = False  # whether what one procedure adds may change what another's NOT, or its own, finds
    told_axioms: tuple[Atom, ...] = ()

    @property
    def meta(self) -> dict[str, str]:
        """What a database records, to make this plan again."""
        return {
            "disabled": as_record(self.optimisations),
            "ruleset_name": self.ruleset.name,
            "ruleset": self.ruleset.record,
        }

    @cached_property
    def clauses(self) -> tuple[Clause, ...]:
        return tuple(clause for stratum in self.strata for clause in stratum.clauses)

    @cached_property
    def axioms(self) -> tuple[Atom, ...]:
        return (*self.ruleset.axioms, *self.told_axioms, *(axiom for fold in self.folds for axiom in fold.axioms))

    def fold_of(self, clause: Clause) -> Fold | None:
        return next((fold for fold in self.folds if fold.rule is clause.rule), None)

    @cached_property
    def turns(self) -> list[list[Clause]]:
        """The clauses of the procedures, in their order."""
        by_turn = sorted((c for c in self.clauses if c.rule.turn is not None), key=lambda c: c.rule.turn or ())
        return [list(clauses) for _, clauses in groupby(by_turn, key=lambda clause: clause.rule.turn)]

    @cached_property
    def has_queries(self) -> bool:
        return any(clause.rule.query for turn in self.turns for clause in turn)

    @cached_property
    def nested(self) -> tuple[Nested, ...]:
        return tuple(dict.fromkeys(nested for clause in self.clauses for nested in clause.nested))

    @cached_property
    def nonmonotone(self) -> tuple[Clause, ...]:
        return tuple(clause for clause in self.clauses if not clause.is_monotone)

    @cached_property
    def recursive_clauses(self) -> frozenset[Clause]:
        return frozenset(clause for stratum in self.strata if stratum.recursive for clause in stratum.clauses)

    @cached_property
    def levels(self) -> list[list[Clause]] | None:
        """The clauses that are not monotone, in an order in which none can upset an earlier one, whatever the data."""
        if self.order_matters or any(stratum.negates_itself for stratum in self.strata):
            return None
        by_depth = (strata for _, strata in groupby(self.strata, key=lambda stratum: stratum.depth))
        levels = ([c for stratum in strata for c in stratum.clauses if not c.is_monotone] for strata in by_depth)
        return list(filter(None, levels))

    @cached_property
    def premises(self) -> tuple[Atom, ...]:
        """Every atom that has to be matched, those of the Consistency rules included."""
        clauses = [*self.clauses, *(nested.body for nested in self.nested)]
        clauses += (clause for check in self.consistency for clause in check.clauses)
        atoms = [atom for clause in clauses for atom in clause.premises]
        if self.has_queries:
            from rulec.rules.queries import patterns_read  # SPARQL's algebra is slow to import

            atoms += (atom for turn in self.turns for clause in turn for atom in patterns_read(clause.rule))
        return tuple(atoms)

    @cached_property
    def equality(self) -> shapes.Equality | None:
        return next((stratum.equality for stratum in self.strata if stratum.equality), None)

    @property
    def hides_restatements(self) -> bool:
        return RESTATED in self.constants

    @cached_property
    def constants(self) -> tuple[Term, ...]:
        """Every term that the ruleset names."""
        rules = [*{id(c.rule): c.rule for c in self.clauses}.values(), *(check.rule for check in self.consistency)]
        atoms = [*self.axioms, *self.premises, *(atom for rule in rules for atom in rule.conclusions)]
        conditions = [*(c for rule in rules for c in rule.conditions), *(c for atom in atoms for c in atom.guards)]
        conditions += (condition for nested in self.nested for condition in nested.body.conditions)
        nodes = [node for atom in atoms for node in (*atom.nodes, atom.context)]
        nodes += [node for condition in conditions for node in condition_nodes(condition)]
        return tuple(dict.fromkeys(node for node in nodes if isinstance(node, Term)))


def make_plan(ruleset: Ruleset, optimisations: frozenset[Optimisation] = frozenset(Optimisation)) -> Plan:
    def split(rules: Sequence[Rule]) -> list[Clause]:
        return [clause for rule in rules if not rule.consistency for clause in clauses_of(rule, optimisations)]

    if any(rule.stratified and rule.operators for rule in ruleset.rules):
        cycles.refuse_forbidden(ruleset, split([rule for rule in ruleset.rules if rule.stratified]))
    needed = without_unread_paths(ruleset.rules)
    told = told_of(needed, ruleset.axioms) if Optimisation.TOLD in optimisations else Told()
    needed = [*needed, *told.rules]
    rules, folds = folded(needed) if Optimisation.FOLDING in optimisations else (needed, [])
    clauses = list(map(told.read_by, split([*rules, *(fold.rule for fold in folds)])))
    fed_by = feeders(clauses)
    sources = {clause: dict.fromkeys(edge.source for edge in cycles.edges_into(clause, fed_by)) for clause in clauses}
    # With operators the order is more than an optimisation.
    is_ordered = Optimisation.STRATA in optimisations or not clauses or any(clause.operators for clause in clauses)
    groups = components_in_order(sources) if is_ordered else [clauses]
    equality = shapes.equality(clauses) if Optimisation.EQUALITY in optimisations else None

    depths: dict[Clause, int] = {}
    strata = []
    for group in groups:
        members = set(group)
        earlier = (depths[other] for clause in group for other in sources[clause] if other not in members)
        depth = 1 + max(earlier, default=0)
        depths.update(dict.fromkeys(group, depth))
        recursive_premises = {
            clause: tuple(index for index, found in enumerate(fed_by[clause]) if not members.isdisjoint(found))
            for clause in group
        }
        own_equality = equality if equality and not members.isdisjoint(equality.clauses) else None
        others = [clause for clause in group if not (equality and clause in equality.clauses)]
        transitivities = tuple(filter(None, map(shapes.transitivity, others)))
        symmetries = tuple(filter(None, map(shapes.symmetry, others)))
        if Optimisation.TRANSITIVITY not in optimisations:
            transitivities = ()
        if Optimisation.COMPONENTS not in optimisations or not transitivities:
            symmetries = ()
        inner = (found for clause in group for nested in clause.nested for found in fed_by[nested.body])
        negates_itself = not all(map(members.isdisjoint, inner))
        strata.append(
            Stratum(tuple(group), depth, recursive_premises, transitivities, symmetries, own_equality, negates_itself)
        )
    consistency = tuple(consistency_of(rule) for rule in ruleset.rules if rule.consistency)
    strata.sort(key=lambda stratum: stratum.depth)
    order_matters = cycles.order_matters(clauses, fed_by)
    return Plan(ruleset, tuple(strata), consistency, optimisations, tuple(folds), order_matters, tuple(told.axioms))
