"""One file's parse tree to its prefixes, axioms and rules, with what is wrong or doubtful in them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from lark import Token

from rulec.diagnostics import Diagnostic, warning
from rulec.expr.tree import Call, Filter, Node, Variable
from rulec.rules import limits
from rulec.rules.model import Atom, Condition, NotBlank, NotLiteral, Rule, Unequal, condition_variables
from rulec.rules.notation import FACET_OPERATORS, TEST_OPERATORS
from rulec.rules.pie.maximum import read_maximum
from rulec.rules.pie.nodes import NodeReader, Report, unbracketed
from rulec.rules.pie.parsing import (
    FRESH_MARKER,
    IMPLIED_MARKER,
    PARTIAL_MARKER,
    TOLD_MARKER,
    Branch,
    PieDocument,
    Span,
    groups_of,
    optional_spans,
    parse_source,
    span_of,
)
from rulec.rules.pie.variables import warn_of_fresh_variables, warn_of_turtle_words
from rulec.rules.readers import ParsedFile, Reading
from rulec.rules.source import RuleFile, did_you_mean

_KIND_CONDITIONS: dict[Node, type[NotBlank | NotLiteral]] = {
    Variable("blank_node"): NotBlank,
    Variable("literal_node"): NotLiteral,
}
# A rule's name may have spaces, but three terms at its end are a premise on the wrong line.
_NAME_WITH_PREMISE = re.compile(r"\s<\S*>|(\s[a-zA-Z]\d?){3}$")
_HEADER = re.compile(r"(?i:Id|Consistency)\s*:((?:(?!/[/*]).)*)")


@dataclass(frozen=True, kw_only=True)
class PieReading(Reading):
    """Also has the place of each axiom and rule in the text, for `flattening` to cut them from."""

    document: PieDocument
    axiom_branches: list[Branch]
    rule_branches: list[Branch]


def parse(source: RuleFile) -> ParsedFile:
    document = parse_source(source)
    imports = [(name.strip('"'), source.position(*span_of(name))) for name in document.entries("imports")]
    return ParsedFile(imports, partial(_read, document))


def _read(document: PieDocument, inherited_prefixes: Mapping[str, str]) -> PieReading:
    source = document.source
    report = Report(source)
    prefixes = {**inherited_prefixes, **_prefixes(document, report)}
    reader = _StatementReader(document, NodeReader(prefixes, report), report)
    axioms = [reader.axiom(statement) for statement in document.entries("axioms")]
    rules = [(rule, branch) for branch in document.entries("rules") if (rule := reader.rule(branch))]
    removed = optional_spans(document.partial_markers) if source.partial_rdfs else []
    return PieReading(
        source,
        prefixes,
        axioms,
        [rule for rule, _ in rules],
        [*_whole_file_diagnostics(document), *report.diagnostics],
        {_rule_name(name) for span in removed for name in _HEADER.findall(source.text, *span)},
        document=document,
        axiom_branches=list(document.entries("axioms")),
        rule_branches=[branch for _, branch in rules],
    )


def _rule_name(written: str) -> str:
    return " ".join(written.split()).removesuffix(":").rstrip()


def _whole_file_diagnostics(document: PieDocument) -> Iterable[Diagnostic]:
    source = document.source
    if not document.sections("rules") and not document.sections("imports"):
        hint = "rules go in `Rules { ... }`, which may be empty"
        message = f"{source.file} has no Rules section"
        yield (
            warning("rule-text", message, hint)
            if document.sections("axioms")
            else Diagnostic("error", message, hint=hint)
        )
    if len(document.partial_markers) % 2:
        message, position = "this marker has no partner", source.position(*document.partial_markers[-1])
        hint = f"put a second {PARTIAL_MARKER} after what --partial-rdfs should leave out"
        yield (
            Diagnostic("error", message, position, hint)
            if source.partial_rdfs
            else warning("rule-text", message, hint, position)
        )


def _prefixes(document: PieDocument, report: Report) -> dict[str, str]:
    prefixes: dict[str, str] = {}
    for declaration in document.entries("prefixes"):
        name_token, namespace_token = declaration.children
        name, namespace = name_token[:-1].rstrip(), unbracketed(namespace_token)
        if prefixes.setdefault(name, namespace) != namespace:
            hint = f"it already stands for {prefixes[name]}"
            report.add("error", declaration, f"the prefix `{name}` is declared twice", hint)
        elif not re.match(r"[a-zA-Z][a-zA-Z0-9+.-]*:", namespace):
            hint = "a namespace starts with a scheme, such as http://"
            report.add("warning", namespace_token, "this namespace is a relative IRI, and is taken as written", hint)
        elif re.search(r"[/#:][.,;]$", namespace):
            hint = "a declaration has nothing after its namespace"
            report.add("warning", namespace_token, f"the final `{namespace[-1]}` is taken as part of the IRI", hint)
    return prefixes


def _variables(statements: Iterable[Branch]) -> list[Token]:
    nodes = (node for statement in statements for node in statement.children[:3])
    return [node for node in nodes if isinstance(node, Token) and node.type == "VARIABLE"]


class _StatementReader:
    def __init__(self, document: PieDocument, nodes: NodeReader, report: Report) -> None:
        self._document = document
        self._nodes = nodes
        self._report = report

    def axiom(self, statement: Branch) -> Atom:
        for variable in _variables([statement]):
            hint = "write <rdf:type>" if variable == "a" else "an IRI needs angle brackets; variables belong in Rules"
            self._report.add("error", variable, f"`{variable}` is a variable, and an axiom has none", hint)
        for group in groups_of(statement, "constraint", "test", "max", "cut"):
            self._report.add("error", group, f"an axiom cannot have a {group.data.capitalize()}", "remove it")
        return self._atom(statement)

    def rule(self, branch: Branch) -> Rule | None:
        """None for a rule that cannot, or need not, be run."""
        keyword, name_token, *lines = branch.children
        name = _rule_name(name_token)
        consistency = keyword.type == "CONSISTENCY"
        separator = next((index for index, line in enumerate(lines) if isinstance(line, Token)), None)
        if separator is None:
            hint = "put `-----` below the premises, on a line of its own"
            self._report.add("error", name_token, f"rule `{name}` has no line of hyphens", hint)
            return None
        body, head = lines[:separator], lines[separator + 1 :]
        if not self._is_well_formed(name, name_token, body, head):
            return None
        if not head and not consistency:
            if not (self._document.source.partial_rdfs and self._document.partial_markers):
                hint = f"to report its matches as violations, start it with `Consistency: {name}`"
                self._report.add("warning", name_token, f"rule `{name}` has no conclusion, and does nothing", hint)
            return None

        in_body, in_head = _variables(body), _variables(head)
        bound = {Variable(str(token)) for token in in_body}
        known = bound | {Variable(str(token)) for token in in_head}
        premises = [self._atom(premise, cut=bool(groups_of(premise, "cut"))) for premise in body]
        rule = Rule(
            name,
            (*premises, *self._conditions(body, bound, bound)),
            tuple(self._atom(line, guards=self._conditions([line], bound, known)) for line in head),
            consistency,
            self._report.position(name_token),
            read_maximum(body, head, bound, self._nodes, self._report, consistency=consistency),
            bare_variables=True,
        )
        for cut in (cut for conclusion in head for cut in groups_of(conclusion, "cut")):
            self._report.add("warning", cut, "Cut means nothing on a conclusion", "move it to a premise, or remove it")
        warn_of_turtle_words(rule, [*in_body, *in_head], self._report)
        if not consistency and not self._is_marked_fresh(span_of(branch)):
            warn_of_fresh_variables(rule, in_head, self._report, FRESH_MARKER)
        return rule

    def _is_well_formed(self, name: str, name_token: Token, body: list[Branch], head: list[Branch]) -> bool:
        found = len(self._report.diagnostics)
        if not name or not name.isprintable():
            self._report.add("error", name_token, "this is not a name for a rule", "use letters, digits or marks")
        elif _NAME_WITH_PREMISE.search(name):
            hint = "start the premises on the next line"
            self._report.add("error", name_token, "a premise is on the same line as the rule's name", hint)
        elif not body:
            hint = "a triple that always holds belongs in `Axioms { ... }`"
            self._report.add("error", name_token, f"rule `{name}` has no premise", hint)
        groups = (group for line in [*body, *head] for group in groups_of(line, "constraint", "test"))
        for count, limit, what in (
            (len(body), limits.PREMISES, "premises"),
            (len(head), limits.CONCLUSIONS, "conclusions"),
            (sum(len(group.children) - 1 for group in groups), limits.CONDITIONS, "constraints and tests"),
        ):
            if count > limit:
                message = f"rule `{name}` has {count:,} {what}: the limit is {limit}"
                self._report.add("error", name_token, message, "split it into rules that meet in a [Context <iri>]")
        for token in _variables([*body, *head]):
            if Variable(str(token)) in _KIND_CONDITIONS:
                hint = f"it is written only in `[Constraint x != {token}]`"
                self._report.add("error", token, f"`{token}` cannot be a variable", hint)
        return len(self._report.diagnostics) == found

    def _is_marked_fresh(self, rule: Span) -> bool:
        markers = self._document.fresh_markers
        index = bisect_left(markers, rule)
        return index < len(markers) and markers[index].start < self._document.source.line_end(rule.end)

    def _atom(self, statement: Branch, *, cut: bool = False, guards: tuple[Condition, ...] = ()) -> Atom:
        s, p, o = map(self._nodes.node, statement.children[:3])
        groups = groups_of(statement, "context")
        contexts = [self._nodes.iri(group.children[0]) for group in groups]
        if len(set(contexts)) > 1:
            hint = "write the statement once for each context"
            self._report.add("error", groups[-1].children[0], "a statement can have only one Context", hint)
        position = self._document.source.position(span_of(statement).start, span_of(statement.children[2]).end)
        marker = self._document.comment_after(statement)
        told, implied = marker == TOLD_MARKER, marker == IMPLIED_MARKER
        return Atom(s, p, o, contexts[0] if contexts else None, cut, guards, position, told, implied)

    def _conditions(self, lines: list[Branch], bound: set[Variable], known: set[Variable]) -> tuple[Condition, ...]:
        """A test looks at the variables that premises bind; a constraint at all the `known` ones."""
        found: list[Condition] = []
        for group in (group for line in lines for group in groups_of(line, "constraint", "test")):
            for branch in group.children[:-1]:
                condition = self._condition(branch)
                if condition and self._is_bound(condition, branch, bound if group.data == "test" else known):
                    found.append(condition)
        return tuple(dict.fromkeys(found))

    def _condition(self, branch: Branch) -> Condition | None:
        left, right = self._nodes.node(branch.children[0]), self._nodes.node(branch.children[2])
        operator = " ".join(branch.children[1].split())
        if operator in ("=", "!=") and (not isinstance(left, Variable) or left in _KIND_CONDITIONS):
            left, right = right, left
        if not isinstance(left, Variable) or left in _KIND_CONDITIONS:
            self._report.add("error", branch, "this condition needs a variable on its left", "as in `x != <iri>`")
            return None
        if limit := branch.children[3:]:
            return Filter(Call(FACET_OPERATORS[operator], (left, right, self._nodes.node(*limit))))
        if branch.data == "comparison":
            return Filter(Call(TEST_OPERATORS[operator], (left, right)))
        if left == right:
            self._report.add("warning", branch, f"`{left} != {right}` never holds", "is one of the two mistyped?")
        return _KIND_CONDITIONS[right](left) if right in _KIND_CONDITIONS else Unequal(left, right)

    def _is_bound(self, condition: Condition, branch: Branch, bound: set[Variable]) -> bool:
        unbound = sorted(condition_variables(condition) - bound)
        if not unbound:
            return True
        name = unbound[0].name
        token = next(
            node for node in (branch.children[0], *branch.children[2:]) if isinstance(node, Token) and node == name
        )
        names = sorted(variable.name for variable in bound)
        suggestion = did_you_mean(name, [*names, *map(str, _KIND_CONDITIONS)])
        hint = suggestion or f"the variables here are {', '.join(names) or 'none'}"
        if isinstance(condition, Filter):
            self._report.add("error", token, f"no premise binds `{name}`, so it has no value to test", hint)
        else:
            self._report.add("warning", token, f"no premise binds `{name}`, so this constraint always holds", hint)
        return False
