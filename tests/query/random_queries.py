"""Random graphs, and random queries that tend to match them."""

import random

NODES = [":a", ":b", ":c", ":d"]
PREDICATES = [":p", ":q", ":r"]
GRAPHS = [":g", ":h"]
# In the forms that pyoxigraph's store keeps, as it rewrites others.
LITERALS = ["1", "2", "-3", "2.5", '"x"', '"xy"', '""', '"x"@en', "true", '"2020-01-01T00:00:00Z"^^xsd:dateTime']
VARIABLES = ["?x", "?y", "?z", "?X"]


def random_trig(rng):
    def triples(count):
        objects = NODES * 4 + LITERALS
        return " ".join(f"{rng.choice(NODES)} {rng.choice(PREDICATES)} {rng.choice(objects)} ." for _ in range(count))

    ring = ":a :s :b . :c :s :d ."  # every node is in every graph: see `Queries.triple`
    return f"{ring} {triples(16)} " + " ".join(f"{name} {{ {ring} {triples(6)} }}" for name in GRAPHS)


class Queries:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.names = 0

    def pick(self, *options):
        """Calls the chosen option if it is a function, so that only it is generated."""
        choice = self.rng.choice(options)
        return choice() if callable(choice) else choice

    def variable(self):
        return self.pick(*VARIABLES)

    def new_variable(self):
        self.names += 1
        return f"?n{self.names}"

    def path(self, depth):
        if depth == 0:
            return self.pick(*PREDICATES)
        one, other = self.path(depth - 1), self.path(self.rng.randrange(depth))
        forms = [f"^({one})", f"({one}/{other})", f"({one}|{other})", f"({one})*", f"({one})+", f"({one})?"]
        return self.pick(*forms, "!:p", "!(:q|^:r)")

    def triple(self, paths):
        subject = self.pick(*VARIABLES * 3, *NODES[:2])
        if paths and self.rng.random() < 0.3:
            # A constant end is always in the graph, since pyoxigraph finds no empty path from one that is not.
            return f"{subject} {self.path(self.rng.randint(1, 2))} {self.pick(*VARIABLES * 2, *NODES[:2])} ."
        return f"{subject} {self.pick(*PREDICATES * 4, '?p')} {self.pick(*VARIABLES * 5, ':a', '1')} ."

    def term(self):
        return self.pick(self.variable, self.variable, lambda: self.pick(*LITERALS, ":a", ":unknown", "7"))

    def expression(self, depth):
        if depth == 0:
            return self.term()

        def inner():
            return self.expression(self.rng.randrange(depth))

        return self.pick(
            lambda: f"({inner()} {self.pick('+', '-', '*')} {inner()})",
            lambda: f"{self.pick('STR', 'LANG', 'STRLEN', 'UCASE', 'ABS', 'DATATYPE', 'YEAR')}({self.term()})",
            lambda: f"{self.pick('CONCAT', 'STRAFTER', 'STRBEFORE')}({inner()}, {inner()})",
            lambda: f"COALESCE({inner()}, {inner()})",
            lambda: f"IF({self.condition(depth - 1)}, {inner()}, {inner()})",
            lambda: f"xsd:{self.pick('integer', 'boolean')}({inner()})",
            lambda: self.condition(depth - 1),
        )

    def condition(self, depth):
        simple = [
            lambda: f"({self.variable()} {self.pick('=', '!=')} {self.expression(depth)})",
            lambda: f"({self.expression(depth)} {self.pick('<', '>=')} {self.pick('2', '1.5', '1e0', repr('x'))})",
            lambda: f"{self.pick('BOUND', 'isIRI', 'isLiteral', 'isNumeric')}({self.variable()})",
            lambda: f"sameTerm({self.variable()}, {self.term()})",
            lambda: f"({self.variable()} {self.pick('IN', 'NOT IN')} ({self.term()}, {self.term()}))",
        ]
        compound = [
            lambda: f"(!{self.condition(depth - 1)})",
            lambda: f"({self.condition(depth - 1)} {self.pick('||', '||', '&&')} {self.condition(depth - 1)})",
        ]
        return self.pick(*simple, *(compound * 2 if depth else []))

    def group(self, depth, *, paths, within=()):
        """`within` names the enclosing operators under which the engines are known to read some others differently."""

        def inner(*more):
            return self.group(depth - 1, paths=paths, within=(*within, *more))

        def values():
            rows = (f"({self.pick(*NODES, 'UNDEF')} {self.pick(*NODES, '1', 'UNDEF', ':unknown')})" for _ in range(3))
            return f"VALUES ({' '.join(self.rng.sample(VARIABLES, 2))}) {{ {' '.join(rows)} }}"

        def computed():
            return f"{{ {self.triple(paths).replace('?z', '?y')} BIND({self.expression(1)} AS ?z) }}"

        parts = [lambda: self.triple(paths), lambda: f"FILTER({self.condition(1)})"]
        parts.append(lambda: f"BIND({self.expression(2)} AS {self.new_variable()})")
        if "exists" not in within:
            parts += [computed, values]
        if depth:
            parts += [lambda: f"OPTIONAL {inner()}", lambda: f"OPTIONAL {inner()}", inner]
            parts += [lambda: f"{inner()} UNION {inner()}"]
            parts += [lambda: f"FILTER {self.pick('', 'NOT')} EXISTS {inner('exists')}"]
            if not within:
                parts += [lambda: f"MINUS {inner()}", lambda: f"{{ {self.select(depth - 1, paths=paths)} }}"]
                parts += [lambda: f"GRAPH {self.pick('?g', *GRAPHS)} {inner('graph')}"]
        chosen = [self.pick(*parts) for _ in range(self.rng.randint(0, 1 + depth))]
        first = [self.triple(paths) for _ in range(self.pick(1, 1, 1, 3))]
        return f"{{ {' '.join(first + chosen)} }}"

    def select(self, depth, *, paths):
        """With `paths` every level is DISTINCT, since pyoxigraph drops the duplicates of some paths."""
        where, (key, other) = self.group(depth, paths=paths), self.rng.sample(VARIABLES, 2)
        distinct = "DISTINCT" if paths else self.pick("", "", "DISTINCT")
        function = self.pick("COUNT", "COUNT", "SUM")
        argument = other if function == "COUNT" else f"COALESCE(xsd:integer({other}), 1)"
        aggregate = f"({function}({distinct} {argument}) AS {self.new_variable()})"
        return self.pick(
            f"SELECT {distinct} * {where}",
            f"SELECT {distinct} * {where}",
            f"SELECT {distinct} {key} {other} {where}",
            f"SELECT {key} {aggregate} {where} GROUP BY {key}",
        )
