"""The restatements of a finished closure. `rulec.sql.lowering.restatements` says what they are."""

from __future__ import annotations

from rulec.engine.backend import UpdatableBackend
from rulec.engine.facts import Facts
from rulec.engine.shapes.equality import class_names, representatives
from rulec.plan.physical.statistics import MAIN
from rulec.rdf.ids import has_kind
from rulec.rdf.terms import RDF, RDFS, iri
from rulec.rules.model import RESTATED
from rulec.sql.lowering.restatements import restatements, rivals
from rulec.store import schema
from rulec.store.schema import Origin


def publish(facts: Facts, backend: UpdatableBackend) -> None:
    """Brings the view that queries read up to date: equality is spelled out there, and restatements are hidden."""
    facts.flush()
    if facts.plan.hides_restatements:
        backend.change(f"DELETE FROM _rulec.contexts WHERE c = {schema.HIDDEN}")
    hiding = False
    if (found := restated(facts)) is not None:
        marked = f"SELECT {schema.HIDDEN}, s, p, o, {facts.clock}, {Origin.REWRITE:d} FROM ({found}) AS r"
        hiding = bool(backend.append("contexts", marked))
    predicates = representatives(facts, facts.statistics.predicates[MAIN].keys())
    backend.define(
        schema.facts_view(merged=facts.vocabulary.has_classes, merged_predicates=bool(predicates), hiding=hiding)
    )


def restated(facts: Facts) -> str | None:
    """A query for them, which reads a scratch table, or None if there are none."""

    def stored_id(name: str) -> str:
        return str(facts.vocabulary.match(iri(name)) if iri(name) in facts.vocabulary.ids else 0)

    context = facts.vocabulary.ids.get(RESTATED)
    if context is None or not facts.count(context, None, facts.everything):
        return None
    given = f"SELECT s, o FROM _rulec.contexts WHERE c = {context} AND {has_kind('o', 'literal')}"
    if not facts.backend.rows(f"{given} LIMIT 1"):
        return None
    query = rivals(
        explicit="SELECT s, p, o FROM _rulec.explicit",
        inferred="SELECT s, p, o FROM _rulec.inferred",
        given=given,
        names=class_names(facts),
        rdf_type=stored_id(RDF + "type"),
        subproperty_of=stored_id(RDFS + "subPropertyOf"),
    )
    return restatements("_rulec_rivals", "_rulec.terms") if facts.backend.create("_rulec_rivals", query) else None
