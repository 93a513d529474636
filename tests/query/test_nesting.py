"""While it plans, DuckDB copies the body of a lambda and the operands of a macro. A nest of those is exponential."""

import re

import pytest

from rulec.expr.library import FUNCTIONS
from rulec.expr.translate import Scope
from rulec.expr.tree import Call, Variable
from rulec.expr.types import ANY
from rulec.expr.values import Form, Value, boolean, text
from tests.query.stores import PREFIXES, answers, store_of

DEEP = "deep" + " " * 1000
LADDERS = {
    'IF(?n = #, "m#", @)': '"m7"',
    "IF(?n != #, @, #)": "7",
    "IF(IF(?n = #, true, false), #, @)": "7",
    "IF(RAND() < 0, #, @)": '"last"',
    "IF(?n < 7 && EXISTS { ?s ?p # }, #, @)": '"last"',
    "IF(isLiteral(@), ?n, #)": "7",
}


@pytest.fixture(scope="module")
def store():
    with store_of(":a :n 7 .") as opened:
        yield opened


def around(sql, marker):
    """For each use of the marker, the functions that it is inside of. A lambda counts only for its body."""
    stack = []
    for token in re.findall(r"[\w.]+\(?|[(),:]", re.sub("'[^']*'", "", sql)):
        if token == marker:
            yield list(stack)
        elif token.endswith("("):
            stack.append(token[:-1])
        elif token == ")":
            stack.pop()
        elif stack and (stack[-1], token) in (("invoke", ":"), ("lambda", ",")):
            stack[-1] = "lambda" if token == ":" else "invoke"


@pytest.mark.parametrize("deep", [Value(DEEP, Form.STRUCT, ANY), text(DEEP), boolean(DEEP)], ids=lambda v: v.form.name)
def test_no_function_has_a_long_argument_copied(deep):
    near, far = Variable("near"), Variable("far")
    scope = Scope(lambda variable: deep if variable == far else Value("d", Form.ROW, frozenset({"string", "integer"})))
    for name, function in FUNCTIONS.items():
        for arity in function.arities or (3,):
            for place in range(arity):
                sql = scope.value(Call(name, tuple(far if n == place else near for n in range(arity)))).sql
                uses = list(around(sql, "deep"))
                assert len(uses) <= 1 and set().union(*uses) <= {"", "invoke", "coalesce", "CAST"}, (name, place, uses)


@pytest.mark.parametrize("rung", LADDERS)
def test_a_ladder_of_ifs(store, rung):
    ladder = '"last"'
    for level in range(12, 0, -1):
        ladder = rung.replace("#", str(level)).replace("@", ladder)
    query = f"SELECT ?z {{ ?s :n ?n BIND({ladder} AS ?z) }}"
    sql = store.query(PREFIXES + query, stream=True).sql
    assert len(sql) < 12 * 2500
    assert max(inside.count("lambda") for inside in around(sql, "END")) <= 4
    assert answers(store, query) == [LADDERS[rung]]


def test_a_branch_that_is_not_taken_cannot_fail(store):
    huge = " * ".join(["(?n * 100000000000000000)"] * 3)
    assert answers(store, f"SELECT ?z {{ ?s :n ?n BIND(IF(?n = 7, 1, IF(?n = 8, 2, {huge})) AS ?z) }}") == ["1"]


def test_a_filter_is_not_copied_down_a_chain_of_binds(store):
    chain = " ".join(f"BIND(?v{n} && ?v{n} AS ?v{n + 1})" for n in range(12))
    query = f"SELECT ?s {{ ?s :n ?v0 {chain} FILTER(?v12) }}"
    [(_, plan)] = store.sql("EXPLAIN (FORMAT JSON) " + store.query(PREFIXES + query, stream=True).sql).fetchall()
    assert plan.count("regexp_matches") <= 16
    assert answers(store, query) == [":a"]


def test_a_substring_of_an_error_is_an_error(store):
    assert answers(store, "SELECT ?z { ?s :n ?n BIND(SUBSTR(STR(?n / 0), 1) AS ?z) }") == ["-"]
