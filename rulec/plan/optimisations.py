"""The optimisations. None changes the closure, and each can be switched off to show that."""

from collections.abc import Iterable
from enum import StrEnum

from rulec.diagnostics import Error

_FOLDED = "+folding"


class Optimisation(StrEnum):
    STRATA = "strata"  # order clauses by dependency, instead of running all of them to one fixpoint
    CUT = "cut"  # drop the delta variants that symmetry makes redundant
    TAUTOLOGY = "tautology"  # skip matches whose conclusion is one of their premises
    TRANSITIVITY = "transitivity"
    COMPONENTS = "components"
    PROPAGATION = "propagation"  # carry facts along the edges of a transitive predicate, not along its paths
    EQUALITY = "equality"
    CONGRUENCE = "congruence"  # connect the things that share a key, and follow a cascade of merges in Python
    SPECIALISATION = "specialisation"  # restrict variables to the values that the schema has
    SCHEDULING = "scheduling"  # close the small facts first, and run a large clause after those that feed it
    JOIN_ORDER = "join-order"
    HEAVY_LIGHT = "heavy-light"  # join a cyclic body from its heaviest node, where hubs would blow it up
    PACKING = "packing"  # remove duplicates from dense sets as bitmaps
    FOLDING = "folding"  # run rules that differ only in constants as one rule and a table
    TOLD = "told"  # give the premises marked /*[told]*/ only the triples that a hierarchy follows from
    LOCAL = "local"  # run small steps in Python
    RECURSION = "recursion"  # run a deep, narrow recursion as one recursive CTE
    INCREMENTAL = "incremental"  # update a closure in place, instead of computing it again


def as_record(optimisations: frozenset[Optimisation]) -> str:
    """Those that are off. Folding is also named if it is on, since older closures lack the tables that it stores."""
    words = [item.value for item in Optimisation if item not in optimisations]
    return " ".join([*words, *[_FOLDED] * (Optimisation.FOLDING in optimisations)])


def recorded(record: str) -> frozenset[Optimisation]:
    words = record.split()
    disabled = {*words, *[Optimisation.FOLDING] * (_FOLDED not in words)}
    return frozenset(item for item in Optimisation if item not in disabled)


def enabled(disable: Iterable[str] = ()) -> frozenset[Optimisation]:
    """All optimisations but those named. "all" names every one."""
    names = {disable} if isinstance(disable, str) else set(disable)
    if unknown := sorted(names - {"all", *Optimisation}):
        raise Error(
            f"there is no optimisation called {unknown[0]!r}", hint=f"choose from all, {', '.join(Optimisation)}"
        )
    return frozenset() if "all" in names else frozenset(item for item in Optimisation if item not in names)
