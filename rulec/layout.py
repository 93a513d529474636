"""The private tables and the views of a rulec database, as SQL text. docs/architecture.md explains them."""

from rulec.terms import FIRST_BLANK_ID

FORMAT_VERSION = 1

TABLES = """
CREATE SCHEMA _rulec;
CREATE TABLE _rulec.meta (key VARCHAR, value VARCHAR);
CREATE TABLE _rulec.prefixes (prefix VARCHAR, iri VARCHAR);
CREATE TABLE _rulec.terms (id INTEGER, lexical VARCHAR USING COMPRESSION zstd, datatype VARCHAR, lang VARCHAR);
CREATE TABLE _rulec.term_zones (zone INTEGER, low VARCHAR, high VARCHAR);
CREATE TABLE _rulec.explicit (s INTEGER, p INTEGER, o INTEGER, step INTEGER, in_default BOOLEAN);
CREATE TABLE _rulec.named (s INTEGER, p INTEGER, o INTEGER, g INTEGER);
CREATE TABLE _rulec.inferred (s INTEGER, p INTEGER, o INTEGER, step INTEGER, origin TINYINT);
CREATE TABLE _rulec.contexts (c INTEGER, s INTEGER, p INTEGER, o INTEGER, step INTEGER, origin TINYINT);
CREATE TABLE _rulec.same (id INTEGER, rep INTEGER, rank INTEGER, step INTEGER);
"""

_STORED = """
SELECT s, p, o, false AS inferred FROM _rulec.explicit
UNION ALL SELECT s, p, o, true FROM _rulec.inferred"""

# Every stored fact has its form over representatives stored too, so expanding those forms gives each triple once.
_EXPANDED = f"""
WITH stored AS NOT MATERIALIZED ({_STORED})
FROM stored
UNION ALL
SELECT s, p, o, true FROM (
    SELECT coalesce(ms.id, f.s) AS s, coalesce(mp.id, f.p) AS p, coalesce(mo.id, f.o) AS o
    FROM stored f
    LEFT JOIN _rulec.same ms ON ms.rep = f.s
    LEFT JOIN _rulec.same mp ON mp.rep = f.p
    LEFT JOIN _rulec.same mo ON mo.rep = f.o
    WHERE coalesce(ms.id, mp.id, mo.id) IS NOT NULL
      AND f.s NOT IN (SELECT id FROM _rulec.same WHERE id <> rep)
      AND f.p NOT IN (SELECT id FROM _rulec.same WHERE id <> rep)
      AND f.o NOT IN (SELECT id FROM _rulec.same WHERE id <> rep)
) ANTI JOIN stored USING (s, p, o)"""


def facts_view(*, merged: bool) -> str:
    """Defines `_rulec.facts`: all triples, generalised ones too. `merged` says whether `_rulec.same` has rows."""
    return f"CREATE OR REPLACE VIEW _rulec.facts AS {_EXPANDED if merged else _STORED}"


_DECODED = f"""s.lexical AS s, p.lexical AS p, o.lexical AS o,
    CASE WHEN t.o < 0 THEN 'literal' WHEN t.o < {FIRST_BLANK_ID} THEN 'iri' ELSE 'blank' END AS o_kind,
    o.datatype, o.lang"""
_DICTIONARY = "JOIN _rulec.terms s ON s.id = t.s JOIN _rulec.terms p ON p.id = t.p JOIN _rulec.terms o ON o.id = t.o"

VIEWS = f"""
{facts_view(merged=False)};
CREATE VIEW _rulec.closure AS FROM _rulec.facts WHERE s > 0 AND p > 0 AND p < {FIRST_BLANK_ID};
CREATE VIEW main.triples AS SELECT {_DECODED}, t.inferred FROM _rulec.closure t {_DICTIONARY};
CREATE VIEW main.quads AS SELECT {_DECODED}, g.lexical AS g
FROM (SELECT s, p, o, NULL::INTEGER AS g FROM _rulec.explicit WHERE in_default UNION ALL FROM _rulec.named) t
{_DICTIONARY} LEFT JOIN _rulec.terms g ON g.id = t.g;
"""
