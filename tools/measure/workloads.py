"""Classic Datalog programs, and shapes on which OWL's rules as written are quadratic or worse."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from random import Random
from typing import NamedTuple

from rulec.rdf.terms import STANDARD_PREFIXES

PREFIXES = {"": "http://example.org/", **STANDARD_PREFIXES}


class Workload(NamedTuple):
    triples: Iterable[str]  # with prefixed names
    rules: tuple[str, ...] = ()  # each `premise . premise => conclusion`; without any it is for owl2-rl

    def ntriples(self) -> Iterator[str]:
        return (f"{_spelled_out(triple)} ." for triple in self.triples)

    def pie(self) -> list[str]:
        bodies = (_spelled_out(rule).replace(" . ", "\n").replace(" => ", "\n-----\n") for rule in self.rules)
        return ["Rules {", *(f"Id: rule{number}\n{body}" for number, body in enumerate(bodies)), "}"]


def _spelled_out(text: str) -> str:
    return re.sub(r"(\w*):(\w+)", lambda name: f"<{PREFIXES[name[1]]}{name[2]}>", text)


def _path(length: int, predicate: str, name: str = "n") -> list[str]:
    return [f":{name}{place} :{predicate} :{name}{place + 1}" for place in range(length)]


def _list(subject: str, predicate: str, *items: str) -> list[str]:
    cells = [*(f":cell{place}" for place in range(len(items))), "rdf:nil"]
    firsts = (f"{cell} rdf:first {item}" for cell, item in zip(cells, items, strict=False))
    return [
        f"{subject} {predicate} :cell0",
        *firsts,
        *(f"{a} rdf:rest {b}" for a, b in pairwise(cells)),
    ]


def _power_law(edges: int) -> Iterator[str]:
    """The logarithm of each end's number is uniform."""
    chance = Random(1)
    return (f":n{int(edges ** chance.random())} :edge :n{int(edges ** chance.random())}" for _ in range(edges))


def triangles(edges: int) -> Workload:
    return Workload(_power_law(edges), ("a :edge b . b :edge c . c :edge a => a :triangle b",))


def squares(edges: int) -> Workload:
    return Workload(_power_law(edges), ("a :edge b . b :edge c . c :edge d . d :edge a => a :square b",))


def hub_triangles(edges: int) -> Workload:
    spokes = (edge for n in range(edges // 2) for edge in (f":hub :edge :n{n}", f":n{n} :edge :hub"))
    return Workload([*spokes, ":n0 :edge :n1"], triangles(1).rules)


def points_to(statements: int) -> Workload:
    """Andersen's analysis of procedures that have 50 variables and 50 statements."""
    chance, mix = Random(1), {"address": 15, "assign": 25, "load": 5, "store": 5}
    triples = (
        f":v{first + chance.randrange(50)} :{kind} :v{first + chance.randrange(50)}"
        for first in range(0, statements, 50)
        for kind, times in mix.items()
        for _ in range(times)
    )
    rules = (
        "v :address t => v :points t",
        "v :assign w . w :points t => v :points t",
        "v :load w . w :points u . u :points t => v :points t",
        "v :store w . v :points u . w :points t => u :points t",
    )
    return Workload(triples, rules)


def same_generation(people: int) -> Workload:
    """Random trees of 30."""
    chance = Random(1)
    triples = (f":n{chance.randrange(n - n % 30, n)} :child :n{n}" for n in range(people) if n % 30)
    rules = (
        "p :child a . p :child b [Constraint a != b] => a :peer b",
        "p :peer q . p :child a . q :child b => a :peer b",
    )
    return Workload(triples, rules)


def reach(edges: int) -> Workload:
    return Workload([":n0 :is :Reached", *_path(edges, "edge")], ("a :is :Reached . a :edge b => b :is :Reached",))


def transitive(edges: int) -> Workload:
    return Workload([":p rdf:type owl:TransitiveProperty", *_path(edges, "p")])


def chain_axiom(edges: int) -> Workload:
    return Workload([*_list(":p", "owl:propertyChainAxiom", ":p", ":p"), *_path(edges, "p")])


def chain_over_transitive(edges: int) -> Workload:
    """Both properties get all pairs, so it has twice the triples of `transitive`."""
    schema = [":q rdf:type owl:TransitiveProperty", *_list(":p", "owl:propertyChainAxiom", ":p", ":q")]
    return Workload([*schema, *_path(edges, "p"), *_path(edges, "q")])


def shared_value(things: int) -> Workload:
    return Workload([":p rdf:type owl:InverseFunctionalProperty", *(f":n{n} :p :value" for n in range(things))])


def shared_key(things: int) -> Workload:
    described = (triple for n in range(things) for triple in (f":n{n} rdf:type :Keyed", f":n{n} :p :value"))
    return Workload([*_list(":Keyed", "owl:hasKey", ":p"), *described])


def merge_cascade(merges: int) -> Workload:
    schema = [":p rdf:type owl:FunctionalProperty", ":m0 owl:sameAs :n0"]
    return Workload([*schema, *_path(merges, "p", "m"), *_path(merges, "p", "n")])


def datatypes(declared: int, literals: int) -> Workload:
    units = (t for n in range(declared) for t in (f":unit{n} rdf:type rdfs:Datatype", f':unit{n} rdfs:label "unit"'))
    return Workload([*units, *(f':n{n} rdfs:label "thing {n}"' for n in range(literals))])
