"""The files of a ruleset to one Ruleset."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from rulec.diagnostics import Diagnostic, Error, warning
from rulec.expr.tree import Node, Variable
from rulec.rules import limits
from rulec.rules.equality import unsubstituted_equality
from rulec.rules.model import Atom, Condition, Rule, Ruleset, bound_by, condition_variables, renamed
from rulec.rules.readers import ParsedFile, Reading, parse_file
from rulec.rules.record import Manifest, whole_of
from rulec.rules.source import did_you_mean


@dataclass(frozen=True)
class Combination:
    ruleset: Ruleset
    readings: list[Reading]
    names: list[list[str]]  # for each rule of each reading, the name it has, or would have, in the ruleset


def combine(manifest: Manifest, documents: Sequence[ParsedFile] | None = None) -> Combination:
    """`documents` are the manifest's files, if they have been parsed already."""
    readings: list[Reading] = []
    for part, document in zip(manifest.parts, documents or [parse_file(p.source) for p in manifest.parts], strict=True):
        inherited = {name: iri for index in part.imports for name, iri in readings[index].prefixes.items()}
        readings.append(document.read(inherited))
    diagnostics = [diagnostic for reading in readings for diagnostic in reading.diagnostics]
    diagnostics += (error for reading in readings for error in _refusals(reading, manifest))
    diagnostics += (error for reading in readings for rule in reading.rules for error in _unsafe(rule))
    if (total := sum(len(reading.rules) for reading in readings)) > limits.RULES:
        raise Error(f"{manifest.name} has {total:,} rules: the limit is {limits.RULES:,}")
    _raise_errors(diagnostics)

    rules, names = _distinct_rules(list(_in_turn(readings)), diagnostics)
    known = {*rules, *(name for reading in readings for name in (*reading.left_out, *reading.refused))}
    for name in manifest.without:
        if name not in {*known, *map(whole_of, known)}:
            hint = did_you_mean(name, rules) or "`rulec rules show` prints the rules with their names"
            diagnostics.append(Diagnostic("error", f"there is no rule `{name}` to leave out", hint=hint))
    _raise_errors(diagnostics)

    kept = tuple(rule for name, parts in rules.items() if not manifest.leaves_out(name) for rule in parts)
    if manifest.without:
        kept = tuple(map(_without_promises, kept))
    prefixes: dict[str, str] = {}
    for reading in readings:
        prefixes = {**prefixes, **reading.prefixes}
    ruleset = Ruleset(
        manifest.title,
        tuple(prefixes.items()),
        tuple(dict.fromkeys(axiom for reading in readings for axiom in reading.axioms)),
        kept,
        tuple(dict.fromkeys([*diagnostics, *unsubstituted_equality(kept)])),
        manifest.to_json(),
    )
    return Combination(ruleset, readings, names)


def _without_promises(rule: Rule) -> Rule:
    """What /*[implied]*/ promises of a ruleset need not hold of a part of it."""
    if not any(atom.implied for atom in rule.conclusions):
        return rule
    return replace(rule, conclusions=tuple(replace(atom, implied=False) for atom in rule.conclusions))


def _refusals(reading: Reading, manifest: Manifest) -> Iterator[Diagnostic]:
    for name, (*others, last) in reading.refused.items():
        if not manifest.leaves_out(name):
            way_out = f"--without {shlex.quote(name)} runs the other rules"
            yield from (*others, replace(last, hint=f"{last.hint}; {way_out}" if last.hint else way_out))


def _unsafe(rule: Rule) -> Iterator[Diagnostic]:
    bound = set(bound_by(rule.body)) if rule.conditions else set()
    for name in sorted(set().union(*map(condition_variables, rule.conditions)) - bound):
        yield Diagnostic(
            "error", f"rule `{rule.name}` has a condition on `{name}`, which no premise binds", rule.position
        )


def _raise_errors(diagnostics: list[Diagnostic]) -> None:
    if errors := [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]:
        raise Error.of(list(dict.fromkeys(errors))[: limits.ERRORS])


def _distinct_rules(
    readings: list[Reading], warnings: list[Diagnostic]
) -> tuple[dict[str, list[Rule]], list[list[str]]]:
    """The parts of each rule. A rule that comes again counts once. Another with a name in use gets `_2`, `_3`, ..."""
    wholes = [_wholes(reading.rules) for reading in readings]
    written = Counter(parts[0].name for found in wholes for parts in found)
    rules: dict[str, list[Rule]] = {}
    name_of: dict[object, str] = {}
    numbers = {name: count(2) for name in written}
    names: list[list[str]] = []
    for reading, found in zip(readings, wholes, strict=True):
        names.append([])
        for parts in found:
            rule = parts[0]
            key = rule.name if written[rule.name] == 1 else tuple(map(_up_to_renaming, parts))
            if key not in name_of:
                name = rule.name
                if name in rules:
                    name = next(new for number in numbers[name] if (new := f"{name}_{number}") not in written)
                    if not reading.source.builtin:
                        message = f"another rule is named `{rule.name}`, so this one runs as `{name}`"
                        hint = f"the other is at {rules[rule.name][0].position}"
                        warnings.append(warning("rule-text", message, hint, rule.position))
                name_of[key] = name
                rules[name] = parts if name == rule.name else [replace(part, name=name) for part in parts]
            names[-1] += [name_of[key]] * len(parts)
    return rules, names


def _wholes(rules: Sequence[Rule]) -> list[list[Rule]]:
    """The later parts of a rule go with its first."""
    wholes: list[list[Rule]] = []
    latest: dict[str, list[Rule]] = {}
    for rule in rules:
        if not rule.part or rule.name not in latest:
            wholes.append([])
            latest[rule.name] = wholes[-1]
        latest[rule.name].append(rule)
    return wholes


def _in_turn(readings: Sequence[Reading]) -> Iterator[Reading]:
    """The rules of a SPARQL file come after those of the files before it."""
    earlier = 0
    for reading in readings:
        rules = [
            replace(rule, turn=rule.turn._replace(text=earlier + rule.turn.text))
            if rule.turn and rule.turn.text
            else rule
            for rule in reading.rules
        ]
        earlier = max((rule.turn.text for rule in rules if rule.turn and rule.turn.text), default=earlier)
        yield replace(reading, rules=rules)


def _up_to_renaming(rule: Rule) -> object:
    """Equal for two rules that differ only in the names of their variables and the order of their conditions.

    Procedures and rules with operators have to be written alike.
    """
    if rule.operators or rule.turn:
        return rule
    numbers: dict[Node, Variable] = {}

    def number(variable: Variable) -> Variable:
        return numbers.setdefault(variable, Variable(str(len(numbers))))

    def form(literal: Atom | Condition) -> object:
        if not isinstance(literal, Atom):
            return renamed(literal, number)
        nodes = [number(node) if isinstance(node, Variable) else node for node in literal.nodes]
        return *nodes, literal.context, frozenset(map(form, literal.guards))

    premises, conclusions = tuple(map(form, rule.premises)), tuple(map(form, rule.conclusions))
    maximum = rule.maximum and [numbers.get(node, node) for node in (rule.maximum.counted, rule.maximum.limit)]
    return rule.name, rule.consistency, premises, conclusions, *(maximum or ()), frozenset(map(form, rule.conditions))
