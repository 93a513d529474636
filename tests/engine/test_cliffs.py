"""Inputs on which the rules as written are quadratic or worse. They are too large to finish that way."""

import warnings
from pathlib import Path

import pytest

import rulec
from rulec.plan.physical import tuning
from rulec.store.schema import Origin
from tests.engine.random_shapes import EQUALITY
from tests.engine.support import closure, data_file, facts, materialized, pie
from tests.proofs.support import verify

PREFIXES = """PREFIX : <http://example.org/> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""


@pytest.fixture
def owl(tmp_path):
    """Gives a function from Turtle to a function that counts a pattern's matches under owl2-rl."""
    with rulec.connect() as store:

        def closed(*lines):
            (tmp_path / "data.ttl").write_text(PREFIXES + "\n".join(lines))
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rulec.RulecWarning)
                store.materialize("owl2-rl", sources=tmp_path / "data.ttl")
            return lambda pattern: len(store.query(f"{PREFIXES} SELECT * {{ {pattern} }}"))

        yield closed


def test_triangles_through_a_hub(tmp_path, statements):
    spokes = facts(", ".join(f"hub edge n{i}, n{i} edge hub" for i in range(2_000)) + ", n1 edge n2")
    with materialized(tmp_path, pie("x :edge y, y :edge z, z :edge x => x :on y"), spokes) as store:
        assert closure(store) - spokes == facts("hub on n1, n1 on n2, n2 on hub")
    assert any("ORDER BY facts" in sql for sql in statements)


def test_triangles_without_hubs_are_joined_as_written(tmp_path, statements):
    ring = facts(", ".join(f"n{i} edge n{i + 1}" for i in range(20_000)) + ", n2 edge n0")
    with materialized(tmp_path, pie("x :edge y, y :edge z, z :edge x => x :on y"), ring, disable=["local"]) as store:
        assert store.stats()["inferred"] == 3
    assert not any("ORDER BY facts" in sql for sql in statements)


@pytest.mark.parametrize(
    ("axiom", "values"),
    [
        (":p a owl:InverseFunctionalProperty", ":p :v"),
        (":C owl:hasKey (:p)", ":p {zeros}1"),
        (":C owl:hasKey (:p :q :r)", ":p :v; :q 'w'; :r 1"),
    ],
)
def test_many_things_share_a_key(axiom, values, owl):
    things = (f":n{i} a :C; {values.format(zeros='0' * (i % 2))} ." for i in range(20_000))
    count = owl(f"{axiom} . :other a :C; :p :else; :q 'w'; :r 1 .", *things)
    assert (count(":n0 owl:sameAs ?x"), count(":other owl:sameAs ?x")) == (20_000, 1)


def test_checking_a_large_class_whose_names_have_a_value_each(tmp_path):
    things = (f":n{i} :p :v; :name 'n{i}' ." for i in range(20_000))
    (tmp_path / "data.ttl").write_text(PREFIXES + ":p a owl:InverseFunctionalProperty ." + "\n".join(things))
    with rulec.connect() as store:
        store.materialize("owl2-rl", sources=tmp_path / "data.ttl")
        assert store.check() == []


def test_keys_of_each_length_and_spelling(owl):
    lines = []
    for length in range(2, 6):
        properties = [f":p{length}_{place}" for place in range(length)]
        lines.append(f":C{length} owl:hasKey ({' '.join(properties)}) .")
        for odd in range(length):
            for name, value in {"a": "1", "same": "1", "spelled": "01", "other": "2"}.items():
                values = "; ".join(f"{p} {value if place == odd else 10 + odd}" for place, p in enumerate(properties))
                lines.append(f":{name}{length}_{odd} a :C{length}, :{name}; {values} .")
    count = owl(*lines)
    assert count("?x a :a, :same, :spelled") == count("?x a :a") == 3 * (2 + 3 + 4 + 5)
    assert count("?x a :a, :other") == 0


def test_a_cascade_of_merges_takes_a_few_rounds(tmp_path, statements):
    rules = pie(*EQUALITY, "k :next x, k :next y [Constraint x != y] => x :is y")
    ladder = ", ".join(f"a{i} next a{i + 1}, b{i} next b{i + 1}" for i in range(30))
    with materialized(tmp_path, rules, facts(f"a0 is b0, {ladder}")) as store:
        assert sum("_rulec_classes AS" in sql for sql in statements) == 5
        links = {triple for triple in closure(store) if triple[1].lexical.endswith("/is")}
        assert links == facts(", ".join(f"{x}{i} is {y}{i}" for i in range(31) for x in "ab" for y in "ab"))
        verify(store, implied=5)


@pytest.mark.parametrize("chain", [":p :p", ":p :q", ":q :p"])
def test_recursive_chains_take_no_round_for_each_link(chain, owl, statements):
    links = (f":n{i} :p :n{i + 1}; :q :n{i + 1} ." for i in range(500))
    count = owl(f":p owl:propertyChainAxiom ({chain}) . :q a owl:TransitiveProperty .", *links)
    assert len(statements) < 200
    assert count("?x :p ?y") == 500 * 501 // 2


def test_transitivity_as_one_case_of_a_general_rule(tmp_path):
    chain = facts(", ".join(f"n{i} p n{i + 1}" for i in range(10)) + ", p over p, r over p, a r n0")
    with materialized(tmp_path, pie("f :over g, x f y, y g z => x f z"), chain) as store:
        assert store.stats()["inferred"] == 45 + 10
        assert store.sql(f"SELECT count(*) FROM _rulec.inferred WHERE origin = {Origin.CLOSURE:d}").fetchall() == [
            (45,)
        ]
        verify(store)


@pytest.mark.parametrize(
    ("data", "inferred"),
    [
        ("r over p, r over q, a r b, b p c, c q d, d p e", "a r c, a r d, a r e"),
        ("r over p, s over r, a s b, b r c, c p d", "b r d, a s c, a s d"),
    ],
)
def test_what_one_predicate_has_carried_goes_on_along_another(data, inferred, tmp_path, regime):
    rules = pie("x :p y, y :p z => x :p z", "x :q y, y :q z => x :q z", "f :over g, n f x, x g y => n f y")
    late = facts("a r b, c p d") & facts(data)
    with materialized(tmp_path, rules, facts(data) - late) as store:
        store.load(data_file(tmp_path, late))
        assert closure(store) == facts(f"{data}, {inferred}")


def test_a_path_in_a_context_goes_on_from_another_name(tmp_path, regime):
    c = " [Context <urn:c>]"
    edges = "x :e y [Constraint y != <http://example.org/c>] [Constraint x != <http://example.org/b>]"
    rules = pie(
        *EQUALITY, f"{edges} => x :p y{c}", f"x :p y{c}, y :p z{c} => x :p z{c}", f"n :r x, x :p y{c} => n :r y"
    )
    with materialized(tmp_path, rules, facts("n r a, a e b, b is c, c e d")) as store:
        assert facts("n r d") <= closure(store)


def test_a_key_whose_common_value_has_two_spellings(owl):
    things = (f":n{i} a :C; :country {'0' * (i % 2)}1; :id 'i{i}' ." for i in range(40_000))
    count = owl(":C owl:hasKey (:country :id) . :twin a :C; :country 001; :id 'i0' .", *things)
    assert count(":twin owl:sameAs ?x") == 2


def test_the_script_does_not_pair_all_that_share_a_part_of_a_key(tmp_path):
    things = (f":n{i} a :C; :country :uk; :id 'i{i}' ." for i in range(10_000))
    schema = ":C owl:hasKey (:country :id) . :twin a :C; :country :uk; :id 'i0' ."
    (tmp_path / "data.ttl").write_text(PREFIXES + schema + "\n".join(things))
    with rulec.connect(memory_limit="1GB") as store, pytest.warns(rulec.RulecWarning, match="sameAs"):
        store.load(tmp_path / "data.ttl")
        store.sql(rulec.compile(Path(__file__).parents[2] / "rulesets" / "parts" / "keys.pie"))
        assert len(store.query("SELECT * { ?x owl:sameAs ?y }")) == 2


def test_the_script_repeats_a_rule_that_compares_two_things(tmp_path):
    """Each thing passes its key on to the next."""
    text = pie("x :key k, x :kind j, x :on w, y :next k, y :kind j, y :on w => y :key x")
    described = ", ".join(f"n{i} kind j, n{i} on w" for i in range(4))
    data = facts(f"{described}, n0 key k, n1 next k, n2 next n0, n3 next n1")
    (tmp_path / "rules.pie").write_text(text)
    with rulec.connect() as store:
        store.load(data_file(tmp_path, data))
        store.sql(rulec.compile(tmp_path / "rules.pie"))
        assert closure(store) - data == facts("n1 key n0, n2 key n1, n3 key n2")


def test_a_recursion_thousands_deep_is_one_statement(tmp_path, statements):
    rules = tmp_path / "rules.srl"
    rules.write_text(
        f"{PREFIXES} RULE {{ ?y a :On }} WHERE {{ ?x a :On; :next ?y . ?y :n ?n FILTER(?n > 0) NOT {{ ?y a :Off }} }}"
    )
    links = (f":n{i} :next :n{i + 1}; :n {i} ." for i in range(3_000))
    (tmp_path / "data.ttl").write_text(PREFIXES + ":n0 a :On . :n2500 a :Off ." + "\n".join(links))
    with rulec.connect() as store:
        store.materialize(rules, sources=tmp_path / "data.ttl")
        assert store.stats()["inferred"] == 2_499
        assert len(statements) < 100
        with pytest.raises(rulec.Error, match="more triples than the 1,000 allowed"):
            store.materialize(max_inferred=1_000)


@pytest.mark.parametrize("test", ["?x = ?y", "STR(?x) = STR(?y) && ?a != ?b", "sameTerm(?y, ?x)", "?x + 1 = ?y"])
@pytest.mark.parametrize("beside", ["empty", "sameas"])
def test_a_filter_that_equates_two_premises_finds_what_a_query_does(test, beside, tmp_path, monkeypatch, statements):
    monkeypatch.setattr(tuning, "CHEAP", 0)
    values = ["1", "01", "2.0", "1e0", "'0.1'^^xsd:float", "0.1", "'1'", "'1'@en", "'NaN'^^xsd:double", "'x'^^xsd:int"]
    values += [
        ":i",
        ":j",
        "[]",
        "true",
        "'2020-01-01T01:00:00+01:00'^^xsd:dateTime",
        "'2020-01-01T00:00:00Z'^^xsd:dateTime",
    ]
    lines = (f":a{n} :name {value} . :b{n} :title {value} ." for n, value in enumerate(values))
    (tmp_path / "data.ttl").write_text(PREFIXES + ":i owl:sameAs :j ." * (beside == "sameas") + "\n".join(lines))
    body = f"{{ ?a :name ?x . ?b :title ?y FILTER({test}) }}"
    (tmp_path / "rules.srl").write_text(f"{PREFIXES} RULE {{ ?a :matches ?b }} WHERE {body}")
    with rulec.connect() as store:
        store.materialize(beside, tmp_path / "rules.srl", sources=tmp_path / "data.ttl")
        assert any("hash(" in sql for sql in statements)
        found = set(store.query("SELECT ?a ?b { ?a :matches ?b }"))
        # Under `||` no equation is hashed.
        assert found == set(store.query(f"SELECT ?a ?b {body.replace(test, f'({test}) || !BOUND(?a)')}")) != set()


def test_declared_datatypes_are_not_tried_on_every_literal(owl):
    units = (f":unit{i} a rdfs:Datatype; rdfs:label 'unit' ." for i in range(2_000))
    things = (f":thing{i} :label 'thing {i}' ." for i in range(20_000))
    count = owl(
        "[ owl:onProperty :n; owl:someValuesFrom xsd:byte; rdfs:subClassOf :Small ] . :a :n 1 . :b :n 300 .",
        *units,
        *things,
    )
    assert count("?x a :Small") == 1
