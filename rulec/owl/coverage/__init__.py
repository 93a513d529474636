"""The warnings about axioms that a ruleset ignores, and about rules in the data that nothing runs.

`ontology` reads the OWL, `uses` sorts it into `constructs`, and `handling` says which of those the rules cover.
For the rest, `manchester` writes an example and `advice` says what to add. `unrun` finds the rules.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence, Set
from functools import cache
from typing import NamedTuple

from rulec.common.display import counted
from rulec.diagnostics import Diagnostic, warning
from rulec.owl.coverage.advice import Advice
from rulec.owl.coverage.constructs import CONSTRUCTS, KEYWORDS, MALFORMED
from rulec.owl.coverage.handling import Handling
from rulec.owl.coverage.manchester import examples
from rulec.owl.coverage.ontology import OwlGraph, StoreAccess
from rulec.owl.coverage.unrun import files_with_rules, unrun
from rulec.owl.coverage.uses import Occurrences, Uses
from rulec.rdf.terms import OWL, SHACL, SWRL, Term, iri
from rulec.rules.model import Ruleset
from rulec.sql.build import one_of
from rulec.store.database import Database
from rulec.store.dictionary import lookup

__all__ = ["StoreAccess", "has_axioms", "ignored_constructs", "ignored_in"]

_SHOWN = 4  # kinds with an example, in each warning
# For each kind of rule: its label, and the terms by which a user's own rules would show that they interpret it.
_RULES = {
    "Imp": ("SWRL (swrl:Imp)", {SWRL + "Imp", SWRL + "body"}),
    "rule": ("SHACL (sh:rule)", {SHACL + "rule"}),
}


class _Finding(NamedTuple):
    label: str
    keyword: str
    occurrences: Occurrences


def ignored_constructs(database: Database, ruleset: Ruleset, loaded: Sequence[object] = ()) -> list[Diagnostic]:
    """Warnings, if the data has axioms or rules that the ruleset ignores. A hint may name `loaded` sources."""
    return ignored_in(StoreAccess.of(database), ruleset, loaded)


def has_axioms(database: Database, triples: str, terms: Set[Term] | None) -> bool:
    """Whether a table of triples, with those terms or any, has OWL other than sameAs and declarations, or rules."""
    names = [*(OWL + keyword for keyword in KEYWORDS - {"sameAs", "Thing"}), SWRL + "Imp", SHACL + "rule"]
    ids = set(lookup(database, (term for term in map(iri, names) if terms is None or term in terms)).values())
    return bool(ids and database.rows(f"FROM {triples} WHERE {one_of('p', ids)} OR {one_of('o', ids)} LIMIT 1"))


def ignored_in(source: StoreAccess, ruleset: Ruleset, loaded: Sequence[object] = ()) -> list[Diagnostic]:
    """The same on any back end."""
    if not ruleset.rules:
        return []  # rules that infer nothing are meant to ignore everything
    ontology = OwlGraph(source)
    handling = Handling(ruleset)
    return [*_ignored_axioms(ontology, handling, ruleset.name), *_unrun_rules(ontology, handling, loaded)]


def _ignored_axioms(ontology: OwlGraph, handling: Handling, name: str) -> list[Diagnostic]:
    uses = Uses(ontology, cache(lambda key: bool(CONSTRUCTS[key].ways) or handling.handles(key)))
    if not (ignored := {key for key in uses.keys if not handling.handles(key)}):
        return []
    advice = Advice(handling)
    possible = {key for key in ignored if CONSTRUCTS[key].ways}
    groups: list[tuple[set[str], str]] = []
    if reachable := set(filter(advice.is_reachable, possible)):
        groups.append((reachable, advice.hint(reachable, uses.keys)))
    if keys := possible - reachable:
        groups.append((keys, advice.hint_on_left_out(keys)))
    if keys := ignored - possible - {MALFORMED}:
        groups.append((keys, "no built-in ruleset handles that, so answers that depend on it may be missing"))
    if MALFORMED in ignored:
        groups.append(({MALFORMED}, "mend the ontology: no ruleset can read that"))

    warnings = []
    for (keys, hint), also in zip(groups, ["", *["also "] * len(groups)], strict=False):
        kinds: dict[str, list[str]] = defaultdict(list)
        for key in keys:
            kinds[_kind(key, handling)].append(key)
        findings = [_Finding(CONSTRUCTS[it].label, _keyword(it), uses.occurrences(kinds[it])) for it in kinds]
        lines = [f"the data {also}uses OWL which the ruleset {name} ignores", *_lines(ontology, findings, "axiom")]
        warnings.append(warning("ignored-axioms", "\n".join(lines), hint))
    return warnings


def _unrun_rules(ontology: OwlGraph, handling: Handling, loaded: Sequence[object]) -> list[Diagnostic]:
    findings = [
        _Finding(label, label, Occurrences(len(found), found, set()))
        for name, (label, terms) in _RULES.items()
        if terms.isdisjoint(handling.own_terms) and (found := unrun(ontology, handling.manifest, name))
    ]
    if not findings:
        return []
    lines = ["the data has rules which were not run", *_lines(ontology, findings, "rule")]
    named = files_with_rules(loaded, handling.manifest) or ["FILE"]
    hint = f"to run them, name the {'files' if named[1:] else 'file'} that they are in as rules too"
    hint += f": {handling.manifest.options(files=named)}"
    return [warning("unrun-rules", "\n".join(lines), hint)]


def _lines(ontology: OwlGraph, findings: Sequence[_Finding], noun: str) -> list[str]:
    """The commonest kinds with an example, and the others by keyword."""
    ranked = sorted(findings, key=lambda finding: (-finding.occurrences.total, finding.label))
    shown = ranked if len(ranked) <= _SHOWN + 1 else ranked[:_SHOWN]
    texts = examples(ontology, [(found.plainest, found.nodes) for *_, found in shown])
    lines = [
        f"  {label}, in {counted(found.total, noun)}{' such as' * (found.total > 1)}: {text}"
        for (label, _, found), text in zip(shown, texts, strict=True)
    ]
    if others := ranked[len(shown) :]:
        lines.append(f"  {len(others)} more kinds, with {', '.join(dict.fromkeys(it.keyword for it in others))}")
    return lines


def _kind(key: str, handling: Handling) -> str:
    """A special case, such as a long chain, goes under the general one unless that is handled."""
    general = CONSTRUCTS.get(key.rpartition(" ")[0])
    is_alike = general and general.ways and CONSTRUCTS[key].ways and not handling.handles(general.key)
    return general.key if general and is_alike else key


def _keyword(key: str) -> str:
    construct = CONSTRUCTS[key]
    return f"owl:{construct.keyword}" if "{}" in construct.wording else construct.wording
