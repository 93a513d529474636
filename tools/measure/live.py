"""Changes and proofs on an open, materialized store."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from rdflib import RDF, Namespace, URIRef

import rulec
from rulec.bench.generators.lubm import NAMESPACE
from rulec.bench.tables import Table, amount
from tools.measure.lab import Lab, expect, stopwatch
from tools.measure.page import Target, targets

UB = Namespace(NAMESPACE)

_HOST = "Department0.University0.edu"


@dataclass(frozen=True)
class Department:
    """One that LUBM lacks."""

    triples: Path
    head: Path  # its one headOf triple
    student: str


def new_department(lab: Lab, size: int, number: int) -> Department:
    host = f"Department{100 + number}.University0.edu"
    lines = (lab.lubm(size) / "University0.nt").read_text("utf-8").splitlines()
    copy = [line.replace(_HOST, host) for line in lines if line.startswith(f"<http://www.{_HOST}")]
    head = lab.write(f"head-{number}.nt", (line for line in copy if "#headOf>" in line))
    return Department(lab.write(f"department-{number}.nt", copy), head, f"http://www.{host}/GraduateStudent0")


def changes(lab: Lab) -> list[Table]:
    """LUBM(50): adding a department, adding and removing a triple, and a proof."""
    size = lab.size(50, 1)
    full = []
    for _ in range(lab.runs):
        database = lab.loaded_lubm(size)
        with rulec.connect(database) as store:
            full.append(stopwatch(store.materialize))

    added, removed, proved = [], [], []
    enrolled: list[float] = []
    dropped: list[float] = []
    with rulec.connect(database) as store:
        for number in range(lab.runs):
            department = new_department(lab, size, number)
            added.append(_add(store, department.triples))
            removed.append(_depose_head(store, department.head))
            course = lab.write("course.nt", [f"<{department.student}> <{UB.takesCourse}> <{UB[f'Course{number}']}> ."])
            for times, change in ((enrolled, store.load), (dropped, store.remove)):
                times.append(stopwatch(partial(_change_one, change, course)))
            proved.append(_prove(store, URIRef(department.student)))

    def share(work: str, times: list[float], bound: float) -> Target:
        detail = f"{amount(median(times))} s against {amount(median(full))} s for a full materialization"
        return Target(work, median(times) / median(full), bound, "x", detail)

    rows = [
        share(f"Adding a department ({len(_lines(department.triples)):,} triples)", added, 0.25),
        share("Adding one triple: a student takes a new course", enrolled, 0.02),
        share("Removing that triple", dropped, 0.02),
        share("Removing the one triple that makes a Chair", removed, 0.02),
        Target("A proof", median(proved), 1, " s", "that a graduate student is a Student"),
    ]
    return [targets(rows, f"LUBM({size}) under the default ruleset, medians of {lab.runs}.")]


def _instances(store: rulec.Store, name: str) -> int:
    return len(store.query(f"SELECT ?x WHERE {{ ?x a <{UB[name]}> }}"))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").splitlines()


def _add(store: rulec.Store, department: Path) -> float:
    students = sum(line.endswith(("#UndergraduateStudent> .", "#GraduateStudent> .")) for line in _lines(department))
    before = _instances(store, "Student")
    seconds = stopwatch(partial(store.load, department))
    expect("Students after adding a department", _instances(store, "Student"), before + students)
    return seconds


def _change_one(change: Callable[[Path], int], triple: Path) -> None:
    expect("triples changed", change(triple), 1)


def _depose_head(store: rulec.Store, head: Path) -> float:
    before = _instances(store, "Chair")
    seconds = stopwatch(partial(store.remove, head))
    expect("Chairs after removing a headOf", _instances(store, "Chair"), before - 1)
    return seconds


def _prove(store: rulec.Store, student: URIRef) -> float:
    proofs = []
    seconds = stopwatch(lambda: proofs.append(store.explain(student, RDF.type, UB.Student)))
    expect("the proof rests on a course taken", "takesCourse" in str(proofs[0]), True)
    return seconds
