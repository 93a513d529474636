"""Small queries on Brick, and the shapes of query that are easy to make slow, beside pyoxigraph."""

from __future__ import annotations

import io
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import pyoxigraph

import rulec
from rulec.bench.tables import Table, amount
from tools.measure.lab import Failed, Lab, run_rulec
from tools.measure.page import Target, targets

_PREFIXES = """PREFIX : <http://example.org/> PREFIX brick: <https://brickschema.org/schema/Brick#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
_BOXES, _ROOMS, _CLASSES = "$this a brick:VAV", "$this a brick:Room", "$this rdfs:subClassOf brick:Temperature_Sensor"
# The things that each query is asked about, one after another.
_SMALL = {
    "All about a thing": (_BOXES, "SELECT ?p ?o { $this ?p ?o }"),
    "Its classes": (_BOXES, "SELECT ?class { $this a ?class }"),
    "ASK": (_BOXES, "ASK { $this a brick:Terminal_Unit }"),
    "A label": (_CLASSES, "SELECT ?label { $this rdfs:label ?label }"),
    "Two patterns": (_BOXES, "SELECT ?point { $this brick:hasPoint ?point . ?point a brick:Sensor }"),
    "Three patterns": (
        _BOXES,
        "SELECT ?ahu ?room { ?ahu brick:feeds $this . $this brick:feeds ?zone . ?zone brick:hasPart ?room }",
    ),
    "FILTER": (
        _BOXES,
        'SELECT ?label { $this brick:hasPoint ?point . ?point a/rdfs:label ?label FILTER(CONTAINS(?label, "Temp")) }',
    ),
    "OPTIONAL": (
        _BOXES,
        "SELECT ?p ?type { $this brick:hasPoint ?p OPTIONAL { ?p a ?type . ?type rdfs:subClassOf brick:Setpoint } }",
    ),
    "A path": (_ROOMS, "SELECT ?whole { $this brick:isPartOf+ ?whole }"),
    "COUNT": (_BOXES, "SELECT (COUNT(*) AS ?n) { $this brick:hasPoint ?point }"),
    "ORDER BY": (_BOXES, "SELECT ?point { $this brick:hasPoint ?point } ORDER BY ?point LIMIT 3"),
}

_Times = tuple[float, float]  # milliseconds of CPU: rulec's, then pyoxigraph's


def beside_pyoxigraph(lab: Lab) -> list[Table]:
    """Small queries on Brick, nested IFs, long lists, joins on values and anchored paths, beside pyoxigraph."""
    return [*_small(lab), _shapes(lab)]


def _small(lab: Lab) -> list[Table]:
    sources, database = (
        [lab.public("shacl", "brick", f"{n}.ttl.gz") for n in ("Brick", "soda_brick")],
        lab.new_database(),
    )
    run_rulec("materialize", *sources, "--db", database)
    with rulec.connect(database) as store:
        peer = _copy(store)
        asked = {name: _instances(store, *entry, lab.size(200, 30)) for name, entry in _SMALL.items()}
    firsts: dict[str, list[_Times]] = {name: [] for name in asked}
    for n in range(lab.size(15, 3)):
        with rulec.connect(database) as store:
            store.query("ASK {}")
            for name, texts in asked.items():
                firsts[name].append(_timed(store, peer, texts[n]))
    with rulec.connect(database) as store:
        repeated = {name: _medians(_timed(store, peer, text) for text in texts) for name, texts in asked.items()}
    first = {name: _medians(times) for name, times in firsts.items()}
    goals = [
        Target(work, ours, bound, " ms", f"{amount(ours / theirs)}x pyoxigraph's {amount(theirs)} ms")
        for work, times, bound in (("A small query", first, 8), ("Repeated, about other things", repeated, 3))
        for ours, theirs in [_medians(times.values())]
    ]
    rows = [[name, *_cells(first[name]), *_cells(repeated[name])] for name in asked]
    columns = ["Query", "First, ms", "pyoxigraph", "Ratio", "Repeated, ms", "pyoxigraph", "Ratio"]
    return [targets(goals, "Medians of the queries below."), Table("", columns, rows)]


def _instances(store: rulec.Store, things: str, query: str, count: int) -> list[str]:
    found = store.query(f"{_PREFIXES}SELECT $this {{ {things} FILTER(isIRI($this)) }} ORDER BY $this").strings()
    return [query.replace("$this", f"<{thing}>") for (thing,) in islice(cycle(found), count)]


def _shapes(lab: Lab) -> Table:
    size = lab.size(1500, 300)
    ladder = "".join(f"IF(?n = {n}, 'band {n}', " for n in range(20)) + "'other'" + ")" * 20
    evens = ", ".join(map(str, range(0, 5000, 2)))
    path = "?s (:parent|^:parent)* ?o"
    queries = {
        "20 nested IFs": f"SELECT ?band {{ ?s :number ?n BIND({ladder} AS ?band) }}",
        "IN with 2,500 numbers": f"SELECT ?s {{ ?s :number ?n FILTER(?n IN ({evens})) }}",
        "Join by FILTER": "SELECT ?a ?b { ?a :name ?x . ?b :title ?y FILTER(STR(?x) = STR(?y)) }",
        "Join by BIND": "SELECT ?a ?b { { ?a :name ?x BIND(STR(?x) AS ?k) } { ?b :title ?y BIND(STR(?y) AS ?k) } }",
        "Path, then VALUES": f"SELECT ?o {{ {path} VALUES ?s {{ :a7 }} }}",
        "Path, then FILTER": f"SELECT ?o {{ {path} FILTER(?s = :a7) }}",
    }
    with rulec.connect() as store:
        store.materialize("empty", sources=_generated(lab, size))
        peer = _copy(store)
        times = {name: _medians(_timed(store, peer, text) for _ in range(lab.runs)) for name, text in queries.items()}
    rows = [[name, *_cells(taken)] for name, taken in times.items()]
    return Table("", ["Query", "ms", "pyoxigraph", "Ratio"], rows, note=f"Each predicate has {size:,} triples.")


def _generated(lab: Lab, size: int) -> Path:
    def lines() -> Iterator[str]:
        yield _PREFIXES
        for n in range(size):
            yield f":a{n} :number {n} ; :name 'label {n}'@en ; :parent :a{n // 4} ."
            yield f":b{n} :title 'label {n + size // 2}' ."

    return lab.write("shapes.ttl", lines())


def _copy(store: rulec.Store) -> pyoxigraph.Store:
    closure, peer = io.BytesIO(), pyoxigraph.Store()
    store.export(closure, format="nt")
    peer.extend(pyoxigraph.parse(closure.getvalue(), pyoxigraph.RdfFormat.N_TRIPLES))  # which keeps blank nodes' labels
    return peer


def _timed(store: rulec.Store, peer: pyoxigraph.Store, query: str) -> _Times:
    start = time.process_time()
    ours = list(store.query(_PREFIXES + query).strings())
    between = time.process_time()
    answer = peer.query(_PREFIXES + query)
    if isinstance(answer, pyoxigraph.QuerySolutions):
        theirs = [tuple(map(_text, row)) for row in answer]
    else:
        theirs = [(str(bool(answer)).lower(),)]
    end = time.process_time()
    if Counter(ours) != Counter(theirs):
        raise Failed(f"rulec and pyoxigraph answer differently: {query[:200]}")
    return (between - start) * 1000, (end - between) * 1000


def _text(term: object) -> str | None:
    if isinstance(term, pyoxigraph.NamedNode | pyoxigraph.Literal):
        return term.value
    return None if term is None else str(term)


def _medians(times: Iterable[_Times]) -> _Times:
    ours, theirs = zip(*times, strict=True)
    return median(ours), median(theirs)


def _cells(times: Sequence[float]) -> list[str]:
    return [*map(amount, times), f"{amount(times[0] / times[1])}x"]
