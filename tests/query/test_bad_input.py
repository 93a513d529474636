"""Mistakes, limits, files as people save them, and fuzzing."""

import gzip
import os
import random
import re

import pytest

import rulec
from tests.query.stores import EX, PREFIXES, store_of

ROUNDS = int(os.environ.get("RULEC_FUZZ_ROUNDS", "100"))


@pytest.fixture(scope="module")
def store():
    with store_of(':a a :C ; :p "é\\nb", 1 .') as opened:
        yield opened


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT ?s {\n  ?s ?p }", "query:2:9: error: unexpected '}'\n      ?s ?p }\n            ^"),
        ("SELECT ?s { ?s ?p ?o", "the text ends too early"),
        ("SELECT ?s { ?s rdff:type ?o }", "did you mean 'rdf:'?"),
        ("SELECT ?s { ?s <type> ?o }", "the relative IRI <type> has no base"),
        ("SELECT ?s { ?s ?p “x” }", "use plain quotes"),
        ("SELECT (STRLENGTH(?s) AS ?n) {}", "did you mean STRLEN?"),
        ("SELECT (xsd:integer(1, 2) AS ?n) {}", "XMLSchema#integer takes 1 argument, not 2"),
        ("SELECT (SUBSTR(?s) AS ?n) {}", "SUBSTR takes 2 or 3 arguments, not 1"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "?s is neither grouped nor aggregated"),
        ("SELECT * { ?s ?p ?o BIND(1 AS ?o) }", "?o is already in use"),
        ("SELECT * { FILTER(COUNT(*) > 1) }", "COUNT cannot be used here"),
        ("SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }", "SERVICE is not supported"),
        ("CLEAR ALL", "this is an update, not a query"),
        (" # nothing", "there is no query"),
        ('ASK { ?s ?p "\udce9" }', "not valid Unicode"),
        (r'ASK { ?s ?p "\uD800" }', "invalid escape"),
        ("missing.rq", "cannot read missing.rq"),
        ("ASK " + "{" * 65 + "}" * 65, "nested more than 64 deep"),
        ("ASK { FILTER(" + "(" * 100_000, "nested more than 64 deep"),
        ("ASK { FILTER(1" + " + 1" * 2000 + ") }", "arithmetic operators in a row"),
        ("ASK { " + "?s ?p ?o . " * 501 + "}", "more than 500 patterns"),
        ("ASK { " + "{} " * 501 + "}", "more than 500 patterns"),
        ("ASK { FILTER(COALESCE(" + "1, " * 2000 + "2)) }", "more than 2,000 operators"),
        ("ASK {}" + " " * 10_000_000, "the limit is 10,000,000"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_mistakes_are_explained(store, query, message):
    with pytest.raises(rulec.Error, match=re.escape(message)):
        store.query(query)


@pytest.mark.parametrize(
    "query",
    [
        "ASK " + "{ ?s ?p ?o " * 63 + "}" * 63,
        "ASK { FILTER(" + "ABS(" * 62 + "1" + ")" * 62 + ") }",
        "ASK { ?s ?p ?o FILTER(?s IN (" + ", ".join(f"<urn:{n}>" for n in range(2000)) + f", <{EX}a>)) }}",
    ],
    ids=["groups", "calls", "list"],
)
def test_queries_just_within_the_limits_run(store, query):
    assert store.query(query)


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("text", [f'# é\n{PREFIXES}SELECT ?s {{ ?s :p """é\nb""" }}', '; é\n(p ?s "é\\nb")\n'])
def test_files_as_people_save_them(store, tmp_path, text, save):
    path = tmp_path / "ma requête.TXT"
    path.write_bytes(SAVED[save](text))
    assert list(store.query(str(path)).strings()) == [(EX + "a",)]


def test_a_legacy_encoding_is_refused_with_its_line(store, tmp_path):
    (tmp_path / "q.rq").write_bytes('ASK {\n?s ?p "é" }'.encode("latin-1"))
    with pytest.raises(rulec.Error, match=r"q\.rq:2: .*not valid UTF-8"):
        store.query(tmp_path / "q.rq")


@pytest.mark.parametrize(
    "text",
    [
        f'; c\n(type C ?x) (p ?x "é\\n"@en) (<{EX}p> {EX}a 1.5e3) (rdf:type ?x "1"^^xsd:int)',
        "SELECT ?s (MAX(?o + 1) AS ?m) { ?s (a|!a)* ?o OPTIONAL { [] a (1) FILTER(?o IN ('a')) } } GROUP BY ?s LIMIT 1",
    ],
    ids=["kif", "sparql"],
)
def test_mangled_queries_are_answered_or_refused_with_a_place(store, text):
    rng = random.Random(7)
    pieces = [*re.findall(r"\w+|\W", text), *"\\\"'\0\u2028😀<>{}#", "\\u0000", "_:b", "9" * 5000]
    outcomes = set()
    for _ in range(ROUNDS):
        mangled = text
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(mangled))
            mangled = mangled[:place] + rng.choice(["", *pieces]) + mangled[place + rng.choice([0, 1, 4]) :]
        try:
            outcomes.add(store.query(mangled).form)
        except rulec.Error as failure:
            assert failure.diagnostics[0].position, mangled
            outcomes.add("refused")
    assert {"select", "refused"} <= outcomes
