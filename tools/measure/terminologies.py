"""Classifying terminologies with owl2-el, beside ELK."""

from __future__ import annotations

import gzip
import os
import random
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import rulec
from rulec.bench.tables import Table, amount, count
from rulec.rdf.terms import OWL, RDFS
from tools.measure.lab import Failed, Lab, Skipped, middle, run, run_rulec, total_statements
from tools.measure.page import Target, targets

_MAIN = Path(__file__).with_name("Hierarchy.java")
_PUBLIC = {"GALEN": "galen", "The Uberon module": "uberon"}


@dataclass(frozen=True)
class Comparison:
    ours: float
    theirs: float
    classes: int
    statements: int

    def target(self, name: str, bound: float) -> Target:
        detail = f"{amount(self.ours)} s against {amount(self.theirs)} s"
        return Target(f"Time beside ELK, {name}", self.ours / self.theirs, bound, "x", detail)


def beside_elk(lab: Lab) -> list[Table]:
    """GALEN, a module of Uberon and a generated terminology under owl2-el, beside ELK."""
    classpath, size = _compiled(lab), lab.size(50_000, 2_000)
    found = {name: _compare(lab, classpath, _unpacked(lab, file)) for name, file in _PUBLIC.items()}
    goals = [each.target(name, 1.5) for name, each in found.items()]
    name = f"{size:,} generated classes"
    found[name] = generated = _compare(lab, classpath, lab.write("generated.ttl", terminology(size)))
    goals += [generated.target(name, 1), _growth(lab, size, generated)]
    sizes = [[name, count(each.classes), count(each.statements)] for name, each in found.items()]
    note = (
        "Whole processes from one file, taking turns: rulec to a database with the closure, and ELK to a list of"
        f" direct parents. Medians of {lab.runs}, and one run at ten times the size. Both find the same hierarchies,"
        " once the declarations of functional properties, which ELK ignores, are removed after the timed runs."
    )
    return [targets(goals, note), Table("", ["Terminology", "Named classes", "Total statements"], sizes)]


def terminology(classes: int) -> Iterator[str]:
    """Turtle in the shape of the Gene Ontology: a tree with cross links, parts, and definitions by genus."""
    chance = random.Random(0)

    def coarser(number: int) -> str:
        return f":C{chance.randint(number // 6, number // 3)}"

    def some(relation: str, number: int) -> str:
        return f"[ a owl:Restriction ; owl:onProperty {relation} ; owl:someValuesFrom {coarser(number)} ]"

    yield f"@prefix : <http://example.org/> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> ."
    yield ":partOf a owl:ObjectProperty , owl:TransitiveProperty . :regulates a owl:ObjectProperty . :C0 a owl:Class ."
    for number in range(1, classes):
        genus = f":C{(number - 1) // 4}"
        parents = [genus]
        parents += [coarser(number)] if chance.random() < 0.3 else []
        parents += [some(":partOf", number)] if chance.random() < 0.2 else []
        yield f":C{number} a owl:Class ; rdfs:subClassOf {' , '.join(parents)} ."
        if number > 100 and chance.random() < 0.25:
            difference = some(chance.choice([":partOf", ":regulates"]), number)
            yield f":C{number} owl:equivalentClass [ a owl:Class ; owl:intersectionOf ( {genus} {difference} ) ] ."


def _growth(lab: Lab, size: int, small: Comparison) -> Target:
    work = f"Time for {10 * size:,} generated classes"
    taken, database = lab.close(lab.write("generated.ttl", terminology(10 * size)), "--rules", "owl2-el", runs=1)
    if taken is None:
        return Target(work, None, 15, "x")
    statements = amount(total_statements(database) / small.statements)
    detail = f"{amount(taken.seconds)} s against {amount(small.ours)} s, for {statements}x the statements"
    return Target(work, taken.seconds / small.ours, 15, "x", detail)


def _compiled(lab: Lab) -> str:
    """The class path of the Java main."""
    if not (shutil.which("java") and shutil.which("javac")):
        raise Skipped("ELK needs a JDK")
    if lab.elk is None or not any(lab.elk.glob("elk*.jar")):
        raise Skipped("--elk names the folder with the jars of ELK and of the OWL API")
    jars = str(lab.elk / "*")
    run("javac", "-cp", jars, "-d", lab.scratch, _MAIN)
    return os.pathsep.join([jars, str(lab.scratch)])


def _unpacked(lab: Lab, name: str) -> Path:
    path = lab.scratch / f"{name}.owl"
    path.write_bytes(gzip.decompress(lab.public("el", f"{name}.owl.gz").read_bytes()))
    return path


def _compare(lab: Lab, classpath: str, source: Path) -> Comparison:
    ours, theirs = [], []
    for _ in range(lab.runs):
        database = lab.new_database()
        ours.append(run_rulec("materialize", source, "--rules", "owl2-el", "--db", database))
        theirs.append(run("java", "-cp", classpath, _MAIN.stem, source))
    statements = total_statements(database)
    with rulec.connect(database) as store:
        # ELK ignores these, and in GALEN they give a few more subsumptions.
        store.update(f"DELETE WHERE {{ ?property a <{OWL}FunctionalProperty> }}")
        classes = [each for each in store.classify() if not each.iri.startswith(OWL)]
    found = {f"{each.iri} < {parent}" for each in classes for parent in each.parents}
    found |= {f"{each.iri} = {other}" for each in classes for other in each.equivalents}
    if differences := found ^ set(theirs[-1].output.splitlines()):
        raise Failed(f"{source.name}: rulec and ELK differ on {len(differences)} lines, such as {min(differences)}")
    return Comparison(middle(ours).seconds, middle(theirs).seconds, len(classes), statements)
