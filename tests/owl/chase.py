"""Builds the least model of an ontology of `ontologies.py`, cut off at a depth, straight from the direct semantics.

Unlike the rulesets, it makes a new element each time an existential needs one.
"""

from collections import defaultdict

from tests.owl.ontologies import CLASSES, INDIVIDUALS, ROLES

DEPTH = 4
ELEMENTS = 50


class Contradiction(Exception):
    pass


class TooLarge(Exception):
    """The model branches too much to be built quickly."""


def facts(axioms):
    """("member", x, class), ("edge", x, role, y) and ("same", x, y) about the named. None if there is no model."""
    try:
        model = _Model(axioms)
    except Contradiction:
        return None
    pairs = [(x, y) for x in INDIVIDUALS for y in INDIVIDUALS]
    return (
        {("member", x, c) for x in INDIVIDUALS for c in CLASSES if model.holds(model.find(x), c)}
        | {("edge", x, r, y) for x, y in pairs for r in ROLES if model.find(y) in model.after(model.find(x), r)}
        | {("same", x, y) for x, y in pairs if x != y and model.find(x) == model.find(y)}
    )


def superclasses(axioms, name):
    """The named superclasses of a class, which are all of them if it can have no member."""
    try:
        model = _Model([*axioms, ("member", "probe", name)])
    except Contradiction:
        return {*CLASSES, "Nothing"}
    return {c for c in CLASSES if model.holds(model.find("probe"), c)}


def _inverse(role):
    return ("inverse", role) if isinstance(role, str) else role[1]


class _Model:
    def __init__(self, axioms):
        self.depth = dict.fromkeys([*INDIVIDUALS, "probe"], 0)
        self.merged = {}
        self.types = defaultdict(set)
        self.edges = defaultdict(set)
        self.changed = True
        while self.changed:
            self.changed = False
            for axiom in axioms:
                for x in list(self.depth):
                    if x not in self.merged:
                        self.apply(axiom, x)

    def find(self, x):
        return self.find(self.merged[x]) if x in self.merged else x

    def after(self, x, role):
        return {self.find(y) for y in self.edges[x, role]}

    def connect(self, x, role, y):
        x, y = self.find(x), self.find(y)
        self.changed |= y not in self.edges[x, role]
        self.edges[x, role].add(y)
        self.edges[y, _inverse(role)].add(x)

    def apply(self, axiom, x):
        match axiom:
            case ("member", individual, c):
                self.enforce(individual, c)
            case ("edge", subject, role, target):
                self.connect(subject, role, target)
            case ("subclass", c, d) if self.holds(x, c):
                self.enforce(x, d)
            case ("domain", role, c) if self.after(x, role):
                self.enforce(x, c)
            case ("range", role, c):
                self.apply(("domain", _inverse(role), c), x)
            case ("chain", role, *steps):
                reached = {x}
                for step in steps:
                    reached = {z for y in reached for z in self.after(y, step)}
                for y in reached:
                    self.connect(x, role, y)
            case ("subproperty", lower, role):
                self.apply(("chain", role, lower), x)
            case ("Transitive", role):
                self.apply(("chain", role, role, role), x)
            case ("Reflexive", role):
                self.apply(("chain", role), x)
            case ("Symmetric", role):
                self.apply(("inverses", role, role), x)
            case ("inverses", role, other):
                self.apply(("chain", role, _inverse(other)), x)
                self.apply(("chain", other, _inverse(role)), x)
            case ("Asymmetric", role):
                self.apply(("exclusive", role, _inverse(role)), x)
            case ("Irreflexive", role) if x in self.after(x, role):
                raise Contradiction
            case ("exclusive", role, other) if self.after(x, role) & self.after(x, other):
                raise Contradiction
            case ("disjoint", c, d) if self.holds(x, c) and self.holds(x, d):
                raise Contradiction

    def holds(self, x, c):
        match c:
            case ("and", *members):
                return all(self.holds(x, member) for member in members)
            case ("some", role, filler):
                return any(self.holds(y, filler) for y in self.after(x, role))
            case ("value", role, individual):
                return self.find(individual) in self.after(x, role)
            case ("self", role):
                return x in self.after(x, role)
            case ("one", individual):
                return x == self.find(individual)
        return c == "Thing" or c in self.types[x]

    def enforce(self, x, c):
        x = self.find(x)
        if self.holds(x, c):
            return
        match c:
            case ("not", other):
                self.apply(("disjoint", "Thing", other), x)
            case ("and", *members):
                for member in members:
                    self.enforce(x, member)
            case ("some", role, filler):
                if len(self.depth) > ELEMENTS:
                    raise TooLarge
                if self.depth[x] < DEPTH:
                    y = len(self.depth)
                    self.depth[y] = self.depth[x] + 1
                    self.connect(x, role, y)
                    self.enforce(y, filler)
            case ("value", role, individual):
                self.connect(x, role, individual)
            case ("self", role):
                self.connect(x, role, x)
            case ("one", individual):
                self.merge(x, self.find(individual))
            case _:
                self.types[x].add(c)
                self.changed = True

    def merge(self, x, into):
        self.merged[x] = into
        self.types[into] |= self.types[x]
        for role in [*ROLES, *map(_inverse, ROLES)]:
            self.edges[into, role] |= self.edges[x, role]
        self.changed = True
