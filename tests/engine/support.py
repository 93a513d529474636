"""Runs rule text over triples and reads the closure back as terms."""

import re
import warnings
from collections import Counter
from contextlib import contextmanager

import rulec
from rulec.plan import tuning
from rulec.store.dictionary import decode
from rulec.terms import iri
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


def treat_as_large(monkeypatch):
    """Lowers the thresholds, so that a dozen triples take the paths that millions do."""
    lowered = {"SMALL": 2, "CHEAP": 4, "WORTH_PACKING": 0, "LISTED_MEMBERS": 2, "FEW_OBJECTS": 3, "DENSE": 0}
    for name, value in lowered.items():
        monkeypatch.setattr(tuning, name, value)


def pie(*bodies):
    """Rules r0, r1 ... from `premise, premise => conclusion`, where `:name` is an IRI."""
    lines = (body.replace(", ", "\n").replace(" => ", "\n-----\n") for body in bodies)
    text = "\n".join(f"Id: r{number}\n{body}" for number, body in enumerate(lines))
    return "Rules {\n" + re.sub(r"(?<!\S):(\w+)", rf"<{NAMESPACE}\1>", text) + "\n}\n"


def facts(text):
    """Triples from `s p o, s p o`, where each word is the local name of an IRI."""
    return {tuple(iri(NAMESPACE + word) for word in triple.split()) for triple in text.split(",") if triple.strip()}
