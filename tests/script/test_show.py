"""`--show strata` and `--show plan`."""

from tests.script.support import compiled, rules_file

RULES = """Id: base
  x <ex:parent> y
  -----
  x <ex:ancestor> y
Id: step
  x <ex:ancestor> y
  y <ex:ancestor> z [Cut]
  -----
  x <ex:ancestor> z
Id: record
  x <ex:ancestor> y [Constraint x != y]
  -----
  x <ex:file> f
Consistency: no-cycle
  x <ex:ancestor> x
  -----"""


def test_strata_are_in_order_with_their_dependencies(tmp_path):
    assert compiled(rules_file(tmp_path, RULES), show="strata").splitlines() == [
        "rules.pie: 0 axioms, 3 rules, 3 strata",
        "",
        "Stratum 1: runs once",
        "  base (rules.pie:9) => x ex:ancestor y",
        "",
        "Stratum 2: recursive, after 1",
        "  step (rules.pie:13) => x ex:ancestor z",
        "",
        "Stratum 3: runs once, after 1, 2",
        "  record (rules.pie:18) => x ex:file f",
        "",
        "Consistency rules, which `rulec check` runs",
        "  no-cycle (rules.pie:22)",
    ]


def test_plan_gives_each_decision(tmp_path):
    assert {
        "premise 1: x ex:parent y  (fed by no rule)",
        "premise 2: y ex:ancestor z  (fed by base, step)",
        "delta variant: new facts in premise 2",
        "Cut on premise 2: variant kept, as no symmetry proves it redundant",
        "shape: transitivity of ex:ancestor, closed by following paths",
        "shortcut: only matches with y != z can conclude something new",
        "fresh node: f, one for each x",
    } <= {line.strip() for line in compiled(rules_file(tmp_path, RULES), show="plan").splitlines()}


def test_symmetric_cut_drops_its_variant(tmp_path):
    rule = "Id: two\n x <ex:p> y\n x <ex:p> z [Constraint y != z] [Cut]\n -----\n x <ex:p> <ex:many>"
    plan = compiled(rules_file(tmp_path, rule), show="plan")
    assert "Cut on premise 2: variant dropped" in plan
    assert plan.count("delta variant") == 1
    assert compiled(rules_file(tmp_path, rule), show="plan", disable=["cut"]).count("delta variant") == 2


def test_equality_is_recognised():
    assert compiled("sameas", show="plan").count("shape: equality by owl:sameAs") == 5
