"""Runs rule text over triples and reads the closure back as terms."""

import re
import warnings
from collections import Counter
from contextlib import contextmanager

import rulec
from rulec.engine.memory import joining
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.plan.logical import folding
from rulec.plan.physical import tuning
from rulec.rdf.terms import iri
from rulec.store.dictionary import decode
from tests.engine.random_rules import NAMESPACE, ntriples


@contextmanager
def materialized(folder, rules, triples, **options):
    (folder / "rules.pie").write_text(rules)
    with rulec.connect(threads=1) as store, warnings.catch_warnings():
        warnings.simplefilter("ignore", rulec.RulecWarning)
        store.load(data_file(folder, triples))
        store.materialize(folder / "rules.pie", **options)
        yield store


def data_file(folder, triples):
    path = folder / "data.nt"
    path.write_text(ntriples(triples))
    return path


def closure(store):
    """Every triple, generalised ones too. Fails if one is there twice."""
    rows = store.sql("SELECT s, p, o FROM _rulec.facts").fetchall()
    assert len(rows) == len(set(rows))
    terms = decode(store._database, (term for row in rows for term in row))
    return {tuple(terms[term] for term in row) for row in rows}


def unlabelled(triples):
    """The triples with each blank node replaced by what the triples say about it, to compare across labellings."""

    def outline(triple, node=None):
        return tuple("self" if term == node else "_" if term.kind == "blank" else str(term) for term in triple)

    mentions = {}
    for triple in triples:
        for node in {term for term in triple if term.kind == "blank"}:
            mentions.setdefault(node, []).append(outline(triple, node))
    names = {node: hash(tuple(sorted(found))) for node, found in mentions.items()}
    return Counter(tuple(names.get(term, term) for term in triple) for triple in triples)


def use_only_sql(monkeypatch):
    """Small data would otherwise stay in Python."""
    monkeypatch.setattr(MemoryEvaluator, "enabled", False)


def treat_as_large(monkeypatch):
    """A dozen triples take the paths that millions do."""
    use_only_sql(monkeypatch)
    _tune(monkeypatch, SMALL=2, CHEAP=4, WORTH_PACKING=0, LISTED_MEMBERS=2, FEW_OBJECTS=3, DENSE=0, MANY_SEGMENTS=3)
    _tune(monkeypatch, MANY_PATHS=0, MANY_STARTS=0, FEW_PAIRED=0, CASCADE=1, BLOW_UP=0, FEW_VALUES=0, DEEP=1)
    _tune(monkeypatch, LARGE_HIERARCHY=0, MANY_PAIRS=0)
    monkeypatch.setattr(folding, "FEWEST_FOLDED", 2)


def treat_as_mixed(monkeypatch):
    """Python and SQL take turns on a dozen triples, with copies that are partial, read from tables, and dropped."""
    _tune(monkeypatch, SMALL=3, CHEAP=12, FEW_OBJECTS=6, LISTED_MEMBERS=6)
    _tune(monkeypatch, MEMORY_ROWS=25, RISKED_ROWS=8, MEMORY_FACTS=5, CACHED=60, READ_PER_STATEMENT=4)
    _tune(monkeypatch, FEW_PAIRED=2, CASCADE=1, DEEP=2, LARGE_HIERARCHY=2, SHALLOW=2)
    _tune(monkeypatch, NARROWED=2, LISTED_VALUES=1, FEW_GROUPS=2)
    monkeypatch.setattr(joining, "_FEW_LOOKUPS", 2)
    monkeypatch.setattr(folding, "FEWEST_FOLDED", 2)


REGIMES = {"python": lambda _: None, "large": treat_as_large, "mixed": treat_as_mixed, "sql": use_only_sql}


def treat_by_seed(monkeypatch, seed):
    list(REGIMES.values())[seed % len(REGIMES)](monkeypatch)


def _tune(monkeypatch, **sizes):
    for name, size in sizes.items():
        monkeypatch.setattr(tuning, name, size)


def pie(*bodies):
    """Rules r0, r1 ... from `premise, premise => conclusion`, where `:name` is an IRI."""
    lines = (body.replace(", ", "\n").replace(" => ", "\n-----\n") for body in bodies)
    text = "\n".join(f"Id: r{number}\n{body}" for number, body in enumerate(lines))
    return "Rules {\n" + re.sub(r"(?<!\S):(\w+)", rf"<{NAMESPACE}\1>", text) + "\n}\n"


def facts(text):
    """Triples from `s p o, s p o`, where each word is the local name of an IRI."""
    return {tuple(iri(NAMESPACE + word) for word in triple.split()) for triple in text.split(",") if triple.strip()}
