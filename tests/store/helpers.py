"""Loading and reading back without the engine."""

import io

import pyoxigraph

from rulec.progress import silent
from rulec.store.changes import add_staged, remove_staged
from rulec.store.export import export
from rulec.store.loading import LoadOptions, stage

EX = "http://example.org/"


def load(database, *sources, **options):
    with database.transaction():
        stage(database, sources, LoadOptions(**options), silent)
        return add_staged(database, 1)


def remove(database, *sources, any_graph=False, **options):
    with database.transaction():
        stage(database, sources, LoadOptions(**options), silent, intern=False)
        return remove_staged(database, any_graph=any_graph)


def exported(database, format="nq", **options):
    stream = io.BytesIO()
    export(database, stream, format=format, **options)
    return stream.getvalue()


def objects(database):
    return set(database.rows("SELECT o, datatype, lang FROM triples"))


def canonical(quads):
    """A set of quads that is equal for isomorphic datasets."""
    dataset = pyoxigraph.Dataset(quads)
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def stored(database):
    """The `quads` view as pyoxigraph's quads, by a way that shares nothing with export."""

    def node(text):
        return pyoxigraph.BlankNode(text[2:]) if text.startswith("_:") else pyoxigraph.NamedNode(text)

    def value(text, kind, datatype, lang):
        if kind != "literal":
            return node(text)
        return pyoxigraph.Literal(text, language=lang, datatype=datatype and pyoxigraph.NamedNode(datatype))

    return [pyoxigraph.Quad(node(s), node(p), value(*o), g and node(g)) for s, p, *o, g in database.rows("FROM quads")]
