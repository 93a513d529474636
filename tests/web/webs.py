"""Small webs for the tests, read back by parsers that are not rulec's."""

from dataclasses import replace

import pyoxigraph

from rulec.bench.web.ontologies import draw_ontologies
from rulec.bench.web.reading import read_config
from rulec.bench.web.turtle import to_turtle
from rulec.bench.web.vocabulary import prefixes


def configured(source, **sections):
    """`configured("2-10-RL", ontologies={"depth": 1})` is that configuration with those settings changed."""
    config = read_config(source)
    return replace(config, **{name: replace(getattr(config, name), **values) for name, values in sections.items()})


def config_from(folder, text):
    (folder / "web.toml").write_text(text, encoding="utf-8")
    return read_config(folder / "web.toml")


def ontology_text(config, seed=0):
    return to_turtle(draw_ontologies(config, seed), prefixes(config.ontologies.count))


def store_of(*turtle_texts):
    store = pyoxigraph.Store()
    for text in turtle_texts:
        store.load(text, pyoxigraph.RdfFormat.TURTLE)
    return store


def select(store, query):
    """Rows of plain text."""
    namespaces = {
        "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
        "owl": "http://www.w3.org/2002/07/owl#",
    }
    return [tuple(term.value for term in row) for row in store.query(query, prefixes=namespaces)]


def components(edges):
    """The sets of nodes that the edges connect."""
    component_of = {}
    for start, end in edges:
        smaller, larger = sorted((component_of.setdefault(node, {node}) for node in (start, end)), key=len)
        if smaller is not larger:
            larger |= smaller
            component_of.update(dict.fromkeys(smaller, larger))
    return list({id(component): component for component in component_of.values()}.values())
