"""Reads W3C's SPARQL test manifests and their expected results, with pyoxigraph's parsers and none of rulec's."""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlparse

import pyoxigraph as ox

from tests.shared_data import DATA

SUITES = DATA / "w3c" / "sparql"
XSD = "http://www.w3.org/2001/XMLSchema#"
_NUMBER_TYPES = {XSD + "decimal": Decimal, XSD + "float": float, XSD + "double": float}


def path_of(node):
    return Path(unquote(urlparse(node.value).path))


def read_graph(path):
    return list(ox.parse(path=path, base_iri=path.as_uri(), rename_blank_nodes=True))


class Description:
    """A graph, looked up by subject and the local name of a predicate."""

    def __init__(self, path):
        self.objects = defaultdict(list)
        for quad in read_graph(path):
            self.objects[quad.subject, quad.predicate.value.rpartition("#")[2]].append(quad.object)

    def all(self, subject, name):
        return self.objects.get((subject, name), [])

    def one(self, subject, name):
        return next(iter(self.all(subject, name)), None)

    def everywhere(self, name):
        return [found for (_, predicate), objects in self.objects.items() if predicate == name for found in objects]

    def members(self, cell):
        while first := self.one(cell, "first"):
            yield first
            cell = self.one(cell, "rest")


@cache
def entries():
    """(name, type, manifest, entry) for every test that a manifest lists, outside entailment/."""
    found = []
    for path in sorted(SUITES.glob("*/*/manifest.ttl")):
        if path.parent.name != "entailment":
            manifest = Description(path)
            for entry in manifest.members(manifest.everywhere("entries")[0]):
                name = f"{path.parent.relative_to(SUITES)}/{entry.value.rpartition('#')[2]}"
                found.append((name, manifest.one(entry, "type").value.rpartition("#")[2], manifest, entry))
    return found


def is_approved(manifest, entry):
    approval = manifest.one(entry, "approval")
    return approval is not None and approval.value.endswith("#Approved")


def read_solutions(content, suffix):
    """A bool, or the variables and a list of {name: term}."""
    result = ox.parse_query_results(content, ox.QueryResultsFormat.from_extension(suffix))
    if isinstance(result, ox.QueryBoolean):
        return bool(result)
    names = [variable.value for variable in result.variables]
    return set(names), [{name: row[name] for name in names if row[name] is not None} for row in result]


def expected_solutions(path):
    if path.suffix not in (".ttl", ".rdf"):
        return read_solutions(path.read_bytes(), path.suffix[1:])
    graph = Description(path)
    if answer := graph.everywhere("boolean"):
        return answer[0].value == "true"
    solutions = sorted(graph.everywhere("solution"), key=lambda s: int(getattr(graph.one(s, "index"), "value", 0)))
    rows = [{graph.one(b, "variable").value: graph.one(b, "value") for b in graph.all(s, "binding")} for s in solutions]
    return {variable.value for variable in graph.everywhere("resultVariable")}, rows


def by_value(term):
    """SPARQL does not say how a computed number is spelled, and the suites spell them in several ways."""
    if isinstance(term, ox.Literal) and term.datatype.value in _NUMBER_TYPES:
        try:
            number = _NUMBER_TYPES[term.datatype.value](term.value)
        except (ValueError, ArithmeticError):
            return term
        return ox.Literal(str(number.normalize() if isinstance(number, Decimal) else number), datatype=term.datatype)
    return term


def canonical_quads(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def canonical_rows(rows, ordered):
    """Equal for two lists of rows that differ only in their blank nodes' labels and, unless ordered, their order."""
    if not any(isinstance(term, ox.BlankNode) for row in rows for term in row.values()):
        listed = [tuple(sorted((name, str(term)) for name, term in row.items())) for row in rows]
        return listed if ordered else Counter(listed)
    quads = []
    for place, row in enumerate(rows):
        node = ox.BlankNode()
        quads.append(ox.Quad(node, ox.NamedNode("urn:place"), ox.Literal(place if ordered else 0)))
        quads += [ox.Quad(node, ox.NamedNode(f"urn:variable:{name}"), term) for name, term in row.items()]
    return canonical_quads(quads)
