"""Work unlike LUBM: skewed joins, recursions that are deep or not linear, and equality at its worst."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

import duckdb

import rulec
import rulec.rules
from rulec.bench.systems import installed
from rulec.bench.systems.nemo.program import NemoProgram
from rulec.bench.tables import Table, amount, count
from tools.measure import workloads
from tools.measure.lab import Failed, Lab, Skipped, expect, expect_answers, middle, run, run_rulec, stopwatch
from tools.measure.page import Target, targets
from tools.measure.workloads import PREFIXES, Workload

_ANSWERING = Path(__file__).with_name("answering.py")
_PROLOGUE = "".join(f"PREFIX {name}: <{namespace}> " for name, namespace in PREFIXES.items())


def beside_nemo(lab: Lab) -> list[Table]:
    """Triangles, squares, points-to and same-generation, beside Nemo."""
    if not installed("nemo"):
        raise Skipped("nemo-python is not installed; the extra `peers` has it")
    small, large = lab.size((100_000, 300_000), (2_000, 6_000))
    cases: list[tuple[str, Callable[[int], Workload], int]] = [
        ("Triangles through a hub", workloads.hub_triangles, small),
        ("Triangles through a hub", workloads.hub_triangles, 10 * small),
        ("Triangles, power law", workloads.triangles, large),
        ("Squares, power law", workloads.squares, small),
        ("Points-to", workloads.points_to, large),
        ("Points-to", workloads.points_to, 10 * large),
        ("Same generation", workloads.same_generation, large),
        ("Same generation", workloads.same_generation, 10 * large),
    ]
    rows = []
    for name, make, size in cases:
        data, rules = _written(lab, make(size))
        timed = lab.write("closure.rls", [NemoProgram(rulec.rules.load(rules), data).for_closure()])
        ours, theirs = [], []
        for _ in range(lab.runs):
            ours.append(run_rulec("materialize", data, "--rules", rules, "--db", database := lab.new_database()))
            theirs.append(run(sys.executable, "-P", _ANSWERING, "nemo", timed))
        inferred = _expect_equal(lab, name, database, NemoProgram(rulec.rules.load(rules), data))
        seconds = middle(ours).seconds, middle(theirs).seconds
        rows.append([name, count(size), count(inferred), *map(amount, seconds), f"{amount(seconds[1] / seconds[0])}x"])
    note = (
        f"Whole processes from N-Triples, medians of {lab.runs}, with the same inferred triples. rulec writes its"
        " database. Nemo writes nothing, uses one core, and has a relation for each predicate."
    )
    return [Table("", ["Workload", "Size", "Inferred", "rulec (s)", "Nemo (s)", "rulec is faster"], rows, note=note)]


def _expect_equal(lab: Lab, name: str, database: Path, program: NemoProgram) -> int:
    ours, theirs = lab.scratch / "ours.nt", lab.scratch / "theirs.nt"
    run(sys.executable, "-P", _ANSWERING, "nemo", lab.write("export.rls", [program.for_export(theirs.stem)]), theirs)
    with rulec.connect(database, read_only=True) as store:
        inferred = store.export(ours, only="inferred")
    # Tens of millions of lines are too many for Python's sets.
    digest = "SELECT count(*), sum(hash(line)) FROM read_csv(?, columns = {'line': 'TEXT'}, header = false)"
    found, right = (duckdb.execute(digest, [str(path)]).fetchall() for path in (ours, theirs))
    if found != right or not inferred:
        raise Failed(f"{name}: rulec's {found[0][0]} triples are not Nemo's {right[0][0]}")
    return inferred


def worst_cases(lab: Lab) -> list[Table]:
    """Deep recursions, recursive chains, shared keys, cascades of merges, and many datatypes."""
    chain, things, merges, rounds = lab.size((3_000, 50_000, 1_000, 1_000_000), (300, 500, 20, 4_000))

    def seconds(workload: Workload, pattern: str, answers: int, runs: int = lab.runs) -> float:
        data, rules = _written(lab, workload)
        taken, database = lab.close(data, "--rules", rules, runs=runs)
        if taken is None:
            raise Failed(f"{pattern}: did not finish")
        expect_answers(pattern, database, {"count": f"{_PROLOGUE} SELECT * {{ {pattern} }}"}, {"count": answers})
        return taken.seconds

    def ratio(work: str, measured: float, against: float, what: str, bound: float) -> Target:
        return Target(work, measured / against, bound, "x", f"{amount(measured)} s against {amount(against)} s {what}")

    def growth(work: str, make: Callable[[int], Workload]) -> Target:
        few, many = (seconds(make(size), ":n0 owl:sameAs ?x", size) for size in (things, 10 * things))
        return ratio(f"{10 * things:,} things with {work}", many, few, "for a tenth of them", 10)

    pairs = "?x :p ?y", chain * (chain + 1) // 2
    plain = seconds(workloads.transitive(chain), *pairs)
    short, long = (seconds(workloads.merge_cascade(n), f":m{n} owl:sameAs :n{n}", 1) for n in (1, merges))
    labels = "?x rdfs:label ?y FILTER(?y != 'unit')", 4 * things
    declared, none = (seconds(workloads.datatypes(n, 4 * things), *labels) for n in (380, 0))
    deep, shallow = (seconds(workloads.reach(n), "?x :is :Reached", n + 1, runs=1) for n in (rounds, rounds // 10))
    by_chain, over = (seconds(make(chain), *pairs) for make in (workloads.chain_axiom, workloads.chain_over_transitive))
    rows = [
        Target(f"A recursion of {rounds:,} rounds", deep, 120, " s", f"one run; {amount(shallow)} s for a tenth"),
        ratio(f"The chain (p p) ⊑ p on a path of {chain:,}", by_chain, plain, "for a transitive p", 1.5),
        ratio("(p q) ⊑ p with q transitive: twice the triples", over, plain, "for a transitive p", 1.5),
        growth("one value of an inverse functional property", workloads.shared_value),
        growth("one key", workloads.shared_key),
        Target(
            f"Each of {merges:,} merges in a cascade",
            1000 * (long - short) / merges,
            1,
            " ms",
            f"{amount(long)} s against {amount(short)} s for one",
        ),
        ratio(f"380 declared datatypes, {4 * things:,} literals", declared, none, "with none", 1.2),
        ratio("Removing the start of a recursion 300 deep", *_removal(lab), "to materialize, on an open store", 2),
    ]
    return [targets(rows, f"Whole processes from N-Triples, medians of {lab.runs}; `owl2-rl` but for the recursions.")]


def _removal(lab: Lab) -> tuple[float, float]:
    workload = workloads.reach(300)
    data, rules = _written(lab, workload)
    start = lab.write("start.nt", [next(workload.ntriples())])
    removed, computed = [], []
    with rulec.connect(lab.new_database()) as store:
        for _ in range(lab.runs):
            store.load(data)
            computed.append(stopwatch(lambda: store.materialize(rules)))
            removed.append(stopwatch(lambda: store.remove(start)))
            expect("inferred without the start", store.stats()["inferred"], 0)
    return median(removed), median(computed)


def _written(lab: Lab, workload: Workload) -> tuple[Path, Path | str]:
    rules = lab.write("rules.pie", workload.pie()) if workload.rules else "owl2-rl"
    return lab.write("data.nt", workload.ntriples()), rules
