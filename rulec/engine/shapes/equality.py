"""Equality by representatives.

`same` maps each member of a class to its representative. Every stored fact also gets stored over representatives, and
that form stands for all that substitution would derive. The older form stays: it is still true, and proofs need it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence, Set

from rulec.engine.facts import Facts
from rulec.engine.shapes.components import label_components
from rulec.plan.logical.shapes import Equality
from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import BEGINNING, MAIN, Window
from rulec.rdf.ids import FIRST_BLANK_ID, has_kind
from rulec.rdf.terms import OWL, iri
from rulec.sql.build import join, one_of, select, subquery, union_all
from rulec.sql.lowering.restatements import least_names
from rulec.sql.lowering.scans import ALIASES, stored
from rulec.store.schema import STORED_FACTS, Origin


def canonical(triples: str, changed_after: int | None = None, kept: Sequence[str] = ()) -> str:
    """Rows `s, p, o` over representatives. With a step, `step` and `same.step` become a column `is_new`."""
    fields = {place: f"coalesce(m{place}.rep, f.{place})" for place in "spo"} | {name: f"f.{name}" for name in kept}
    if changed_after is not None:
        fields["is_new"] = f"greatest(f.step, ms.step, mp.step, mo.step) > {changed_after}"
    classes = [join(f"_rulec.same AS m{place}", [f"m{place}.id = f.{place}"], "LEFT JOIN") for place in "spo"]
    return select(fields, subquery(triples, "f"), classes)


def representatives(facts: Facts, ids: Set[int]) -> dict[int, int]:
    """For those of the ids that are in a class."""
    if facts.vocabulary.merged is not None:
        return {id_: facts.vocabulary.aliases.get(id_, id_) for id_ in ids & facts.vocabulary.merged}
    if not ids:
        return {}
    return dict(facts.backend.rows(f"SELECT id, rep FROM _rulec.same WHERE {one_of('id', ids)}"))


def class_names(facts: Facts) -> str:
    """Rows `id, name`, where terms that are owl:sameAs have one name, whether or not they are kept as classes."""
    same_as = iri(OWL + "sameAs")
    if facts.vocabulary.equality == same_as or same_as not in facts.vocabulary.ids:
        return "SELECT id, rep AS name FROM _rulec.same"
    return least_names(STORED_FACTS, str(facts.vocabulary.ids[same_as]))


def read_classes(facts: Facts) -> None:
    """Brings the vocabulary in line with `same`."""
    vocabulary = facts.vocabulary
    members = facts.backend.rows(f"SELECT id, rep FROM _rulec.same LIMIT {tuning.LISTED_MEMBERS + 1}")
    is_listed = len(members) <= tuning.LISTED_MEMBERS
    classes = defaultdict(set)
    for member, representative in members if is_listed else ():
        classes[representative].add(member)
    vocabulary.classes = dict(classes)
    vocabulary.aliases = {member: rep for rep, own in classes.items() for member in own if member != rep}
    vocabulary.merged = classes.keys() | vocabulary.aliases.keys() if is_listed else None
    vocabulary.representatives = representatives(facts, set(vocabulary.ids.values()))


class EqualityRewriter:
    def __init__(self, facts: Facts, shape: Equality) -> None:
        self.facts = facts
        self.shape = shape
        self.merged_until = BEGINNING
        self.rewritten_until = BEGINNING

    def resume(self) -> None:
        self.merged_until = self.rewritten_until = self.facts.clock

    def settle(self) -> None:
        """Merges and rewrites until every fact has its form over representatives."""
        while True:
            self._merge()
            if not self._rewrite():
                return

    def _merge(self) -> None:
        facts = self.facts
        predicate = facts.vocabulary.match(self.shape.predicate)
        window, self.merged_until = Window(self.merged_until, facts.clock), facts.clock
        segments = facts.statistics.segments(MAIN, [predicate], window)
        if all(segment.only_loops for segment in segments):
            return
        kinds = [] if self.shape.merges_literals else [has_kind(end, "iri", "blank") for end in "so"]
        links = stored(facts.sources(MAIN, {predicate}, window), where=[f"p = {predicate}", "s <> o", *kinds])
        links = f"SELECT s, p, o FROM ({canonical(links)}) AS l WHERE s <> o"
        if not label_components(facts.backend, links):
            return
        facts.clock += 1
        facts.last_merge = facts.clock
        facts.backend.create("_rulec_classes", _CLASSES.format(step=facts.clock))
        facts.backend.clear("same")
        facts.backend.append("same", "SELECT id, rep, rank, step FROM _rulec_classes")
        read_classes(facts)
        if facts.vocabulary.match(self.shape.predicate) != predicate:
            self.merged_until = BEGINNING

    def _rewrite(self) -> bool:
        facts, seen = self.facts, self.rewritten_until
        has_merged = facts.last_merge > seen
        if not has_merged and not (facts.vocabulary.has_classes and self._may_have_aliases(seen)):
            self.rewritten_until = facts.clock
            return False
        parts = self._mentioning(ALIASES, Window(seen, facts.clock))
        if has_merged:
            parts += self._mentioning("SELECT id FROM _rulec_classes WHERE moved", Window(BEGINNING, seen))
        added = facts.add(canonical(union_all(parts)), facts.known(MAIN), Origin.REWRITE)
        self.rewritten_until = facts.clock
        return bool(added) or has_merged

    def _may_have_aliases(self, seen: int) -> bool:
        merged = self.facts.vocabulary.merged
        return any(
            merged is None or segment.triples is None or not all(map(merged.isdisjoint, segment.triples))
            for segment in self.facts.statistics.segments(MAIN, None, Window(seen, self.facts.clock))
        )

    def _mentioning(self, ids: str, window: Window) -> list[str]:
        sources = self.facts.sources(MAIN, None, window)
        return [
            f"SELECT f.s, f.p, f.o FROM ({stored(sources)}) AS f SEMI JOIN ({ids}) AS a ON a.id = f.{place}"
            for place in ("spo" if sources else "")
        ]


# The largest class keeps its representative, so that no fact is rewritten more than a logarithmic number of times.
_CLASSES = f"""
WITH parts AS (
    SELECT l.node, l.label, COALESCE(m.id, l.node) AS id FROM _rulec_labels l LEFT JOIN _rulec.same m ON m.rep = l.node
), winners AS (
    SELECT label, node AS rep FROM (
        SELECT label, node, ROW_NUMBER() OVER (PARTITION BY label ORDER BY members DESC, node < 0, node) AS place
        FROM (SELECT label, node, COUNT(*) AS members FROM parts GROUP BY label, node) sizes
    ) ranked WHERE place = 1
)
SELECT p.id, w.rep,
    ROW_NUMBER() OVER (PARTITION BY w.rep, p.id < 0, p.id < {FIRST_BLANK_ID} ORDER BY p.id) AS rank,
    {{step}} AS step, p.node <> w.rep AS moved
FROM parts p JOIN winners w ON w.label = p.label
UNION ALL
SELECT m.id, m.rep, m.rank, m.step, FALSE FROM _rulec.same m ANTI JOIN _rulec_labels l ON l.node = m.rep"""
