"""Terms, atoms and clauses as people read them, with the ruleset's prefixes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import PurePath

from rulec.plan.clauses import EQUAL_VALUES
from rulec.rules.model import Atom, Condition, Node, NotBlank, NotLiteral, Rule, Ruleset, Unequal, Variable
from rulec.terms import STANDARD_PREFIXES, iri, literal

_LOCAL_NAME = re.compile(r"[\w.-]+")


class Notation:
    """Different terms get different names."""

    def __init__(self, ruleset: Ruleset) -> None:
        prefixes = {prefix: namespace for prefix, namespace in ruleset.prefixes if _LOCAL_NAME.fullmatch(prefix)}
        self._prefixes = prefixes | {name: space for name, space in STANDARD_PREFIXES.items() if name not in prefixes}

    def node(self, node: Node) -> str:
        if isinstance(node, Variable):
            return node.name
        if node.datatype:
            return f"{literal(node.lexical)}^^{self.node(iri(node.datatype))}"
        for prefix, namespace in self._prefixes.items() if node.kind == "iri" else ():
            if node.lexical.startswith(namespace) and _LOCAL_NAME.fullmatch(local := node.lexical[len(namespace) :]):
                return f"{prefix}:{local}"
        return str(node)

    def atom(self, atom: Atom) -> str:
        if atom.context == EQUAL_VALUES:
            return f"{self.node(atom.s)} has the value of {self.node(atom.o)}"
        triple = " ".join(map(self.node, atom.nodes))
        return f"{triple} [Context {self.node(atom.context)}]" if atom.context else triple

    def condition(self, condition: Condition) -> str:
        match condition:
            case NotBlank(variable):
                return f"{variable} != blank_node"
            case NotLiteral(variable):
                return f"{variable} != literal_node"
            case Unequal(left, right):
                return f"{left} != {self.node(right)}"
        return f"Test {condition.left} {condition.operator} {self.node(condition.right)}"

    def conditions(self, conditions: Iterable[Condition]) -> str:
        return ", ".join(map(self.condition, conditions))


def heading(rule: Rule) -> str:
    """The rule's name and place. The folder is left out, so the text is the same wherever the file lies."""
    return f"{rule.name} ({PurePath(rule.position.file).name}:{rule.position.line})" if rule.position else rule.name


def one_line(text: str) -> str:
    """The text with escapes for line breaks and all else that cannot be printed."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
