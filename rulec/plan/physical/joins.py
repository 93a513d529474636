"""Join trees for one variant of a clause, ordered by the sizes that statistics or estimates give."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import prod
from typing import NamedTuple, assert_never

from rulec.expr.tree import Aggregate, Filter
from rulec.plan.physical import tuning
from rulec.plan.physical.checks import IdCheck
from rulec.plan.physical.patterns import Domains, Edges, Extent
from rulec.plan.physical.statistics import Slots, TableSlice, sources_of
from rulec.rules.model import Bind


@dataclass(kw_only=True, eq=False)
class _Node:
    rows: float  # estimated, like `distinct`
    distinct: dict[str, float]  # the number of values of each variable that the tree gives
    checks: list[IdCheck] = field(default_factory=list)
    unique: bool = False  # whether to remove duplicate rows here


@dataclass(kw_only=True, eq=False)
class Unit(_Node):
    """One row of no columns: the body of a rule without premises."""


@dataclass(kw_only=True, eq=False)
class Scan(_Node):
    context: int
    slots: Slots
    sources: tuple[TableSlice, ...]
    step: str | None = None  # a variable for the fact's step
    edges: Edges | None = None
    # By place: the only values that can lead to a match.
    restrictions: Mapping[int, Set[int]] = field(default_factory=dict)
    # Variables for the representatives of the slots' variables.
    representatives: Mapping[str, str] = field(default_factory=dict)


class Spanning(NamedTuple):
    """Only connect these two variables' values; do not pair them all."""

    left: str
    right: str
    merges_literals: bool  # if not, a literal connects nothing, and still needs its pairs


@dataclass(kw_only=True, eq=False)
class Join(_Node):
    probe: JoinTree
    build: JoinTree
    spanning: Spanning | None = None


@dataclass(kw_only=True, eq=False)
class Members(_Node):
    """Gives variables for the members of the classes that `source` has the representatives of."""

    source: JoinTree
    members: Mapping[str, tuple[str, int | None]]  # the representative's variable, and how many of each kind suffice


@dataclass(kw_only=True, eq=False)
class Filtered(_Node):
    """The rows of `source` whose terms, read from the dictionary, pass the filters."""

    source: JoinTree
    filters: Sequence[Filter]
    literals: Set[str]  # variables that hold only those


@dataclass(kw_only=True, eq=False)
class Packed(_Node):
    """Gives WORD and BITS in the place of one variable of `source`."""

    source: JoinTree
    variable: str


@dataclass(kw_only=True, eq=False)
class TableRows(_Node):
    """A scratch table with a column for each variable."""

    table: str


@dataclass(kw_only=True, eq=False)
class Reused(_Node):
    """Some variables of a tree that is read in several places, and so is best computed once."""

    source: JoinTree
    names: Mapping[str, str]  # each variable's name in `source`
    is_first: bool  # whether the work of `source` counts here


@dataclass(kw_only=True, eq=False)
class Extended(_Node):
    """Computes a variable. If `source` has it already, keeps the rows where the two agree."""

    source: JoinTree
    bind: Bind


@dataclass(kw_only=True, eq=False)
class AntiJoin(_Node):
    """The rows of `source` that agree with no row of `excluded`."""

    source: JoinTree
    excluded: JoinTree
    names: Mapping[str, str]  # for the variables of `source` that have to agree, their names in `excluded`


@dataclass(kw_only=True, eq=False)
class Grouped(_Node):
    """Aggregates `source`, which has each match once."""

    source: JoinTree
    keys: Mapping[str, str]  # each with its name in `source`
    results: Mapping[str, Aggregate]  # over the variables of `source`
    needs_match: bool  # if not, there are no keys, and one group even of nothing


JoinTree = Unit | Scan | Join | Members | Filtered | Packed | TableRows | Reused | Extended | AntiJoin | Grouped

Order = Callable[[tuple[JoinTree, JoinTree]], tuple[float, ...]]  # of the pairs that could be joined next

WORD, BITS = "packed word", "packed bits"


def scan_of(extent: Extent, domains: Domains, representatives: Mapping[str, str]) -> Scan:
    pattern = extent.pattern
    distinct = {slot: extent.distinct(place) for place, slot in enumerate(pattern.slots) if isinstance(slot, str)}
    own = {name: variable for name, variable in representatives.items() if variable in distinct}
    distinct |= {name: distinct[variable] for name, variable in own.items()}
    if pattern.step:
        distinct[pattern.step] = len(extent.segments)
    segments = extent.segments
    large = sum(segment.rows for segment in segments) > min(tuning.SMALL, tuning.NARROWED)
    restrictions = {
        place: domains[slot]
        for place, slot in enumerate(pattern.slots)
        if isinstance(slot, str) and slot in domains and (large or place == 1)
    }
    return Scan(
        rows=min(extent.rows, extent.distinct(0) + extent.distinct(2)) if pattern.edges else extent.rows,
        distinct=distinct,
        context=pattern.context,
        slots=pattern.slots,
        step=pattern.step,
        edges=pattern.edges,
        sources=sources_of(segments),
        restrictions=restrictions,
        representatives=own,
    )


def join_all(scans: Sequence[JoinTree], checks: Sequence[IdCheck], outputs: Set[str], order: Order | None) -> JoinTree:
    """Joins the first pair in the order until one tree is left. Each check is made as early as it can be."""
    trees: list[JoinTree] = list(scans) or [Unit(rows=1, distinct={})]
    waiting = list(checks)
    repeating: set[JoinTree] = set()  # those that have dropped a variable

    def finish(tree: JoinTree) -> None:
        tree.checks = tree.checks + [check for check in waiting if check.variables <= tree.distinct.keys()]
        waiting[:] = [check for check in waiting if check not in tree.checks]
        needed = set(outputs).union(*(c.variables for c in waiting), *(t.distinct for t in trees if t is not tree))
        variables = len(tree.distinct)
        _project(tree, needed, last=len(trees) == 1)
        if len(tree.distinct) < variables:
            repeating.add(tree)

    for tree in trees:
        finish(tree)
    while len(trees) > 1:
        left, right = min(combinations(trees, 2), key=order) if order else trees[:2]
        build, probe = sorted((left, right), key=lambda tree: tree.rows)
        # A probe that only filters would give each row of the build once for each of its own duplicates.
        probe.unique |= probe in repeating and probe.distinct.keys() < build.distinct.keys()
        rows = _join_rows(left, right)
        distinct = {
            name: min(rows, n, build.distinct.get(name, n)) for name, n in (build.distinct | probe.distinct).items()
        }
        joined = Join(rows=rows, distinct=distinct, probe=probe, build=build)
        trees = [joined, *(tree for tree in trees if tree is not left and tree is not right)]
        finish(joined)
    assert not waiting, "a check has a variable that nothing binds"
    return trees[0]


def pack(tree: JoinTree, variable: str) -> JoinTree:
    """Packs a variable into bitmaps, below the joins that only carry it along."""
    distinct = {name: n for name, n in tree.distinct.items() if name != variable} | {WORD: 1, BITS: 1}
    if isinstance(tree, Join) and not tree.spanning:
        looked_at = set(tree.build.distinct).union(*(check.variables for check in tree.checks))
        groups = prod(n for name, n in tree.probe.distinct.items() if name != variable)
        if variable not in looked_at and groups <= tuning.FEW_GROUPS:
            return replace(tree, probe=pack(tree.probe, variable), distinct=distinct, unique=False)
    return Packed(rows=tree.rows, distinct=distinct, source=tree, variable=variable)


def nodes(tree: JoinTree) -> Iterator[JoinTree]:
    """The tree and all below it."""
    yield tree
    match tree:
        case Unit() | Scan() | TableRows():
            pass
        case Reused():
            yield from nodes(tree.source) if tree.is_first else ()
        case AntiJoin():
            yield from (*nodes(tree.source), *nodes(tree.excluded))
        case Join():
            yield from (*nodes(tree.probe), *nodes(tree.build))
        case Members() | Filtered() | Packed() | Extended() | Grouped():
            yield from nodes(tree.source)
        case _:
            assert_never(tree)


def work(tree: JoinTree, kinds: tuple[type[JoinTree], ...] = (Unit, Scan, Join)) -> float:
    """Roughly how many rows it takes to evaluate the tree, or only its nodes of some kinds."""
    return sum(node.rows for node in nodes(tree) if isinstance(node, kinds))


def _join_rows(left: JoinTree, right: JoinTree) -> float:
    shared = left.distinct.keys() & right.distinct.keys()
    keys = prod(max(left.distinct[name], right.distinct[name], 1) for name in shared)
    return max(1, left.rows * right.rows / min(keys, max(left.rows, right.rows, 1)))


def price(pair: tuple[JoinTree, JoinTree]) -> tuple[bool, float]:
    """The order that takes the smallest result first."""
    left, right = pair
    rows = _join_rows(left, right)
    product = left.distinct.keys().isdisjoint(right.distinct) and min(left.rows, right.rows) > 1
    return product, rows + min(left.rows, right.rows)


def _project(tree: JoinTree, needed: Set[str], *, last: bool) -> None:
    """Drops the variables that nothing needs, and the duplicates that this leaves where they would multiply."""
    kept = {name: count for name, count in tree.distinct.items() if name in needed}
    dropped = len(kept) < len(tree.distinct)
    tree.distinct = kept
    if dropped:
        combinations_left = prod(kept.values())
        fans_out = isinstance(tree, Members) or (isinstance(tree, Join) and tree.rows > 2 * tree.probe.rows)
        if last:
            # The conclusions lose their duplicates anyway, but a handful of values is cheaper to find on its own.
            tree.unique = tree.rows > max(tuning.CHEAP, 1000 * combinations_left)
        else:
            tree.unique = fans_out or not kept or combinations_left * 3 < tree.rows
        if tree.unique:
            tree.rows = min(tree.rows, combinations_left)
