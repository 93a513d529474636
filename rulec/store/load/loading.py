"""From sources to the temporary table `_rulec_staged`: find the documents, bring them into lines, and encode those."""

from __future__ import annotations

import os
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rulec.common import arguments, files
from rulec.common.progress import Progress, silent
from rulec.diagnostics import Error, report
from rulec.rdf import syntaxes
from rulec.rdf.parsing import text, workers
from rulec.rdf.parsing.lines import Lines, bundle
from rulec.rdf.parsing.sources import Document, discover
from rulec.rdf.syntaxes import Syntax
from rulec.rdf.terms import OWL, Term, iri
from rulec.store import dictionary, prefixes
from rulec.store.database import Database
from rulec.store.load import imports, splitting, tables
from rulec.store.load.encoding import Rows, encode
from rulec.store.load.few import encode_few, few_quads
from rulec.store.load.options import LoadOptions

if TYPE_CHECKING:
    import rdflib

    Source = files.StrPath | rdflib.Graph

# Bounds the distinct tokens held at once, and so keeps the time per triple level on large loads.
_BATCH_BYTES = 1500 << 20


def stage(
    database: Database,
    sources: Iterable[Source],
    options: LoadOptions,
    progress: Progress = silent,
    *,
    intern: bool = True,
) -> set[Term] | None:
    """Parses the sources into `_rulec_staged(s, p, o, g)`: ids, with duplicates, g NULL for the default graph.

    Without `intern` no term or prefix is added, and rows with an unknown term are left out. Returns the terms if they
    are few enough to be at hand.
    """
    paths, graphs = _sorted_out(sources)
    syntax = None if options.format is None else syntaxes.named(options.format)
    options = options.checked()
    database.execute("CREATE OR REPLACE TEMP TABLE _rulec_staged (s INTEGER, p INTEGER, o INTEGER, g INTEGER)")
    try:
        with tempfile.TemporaryDirectory(prefix="rulec-") as scratch:
            documents = discover(paths, Path(scratch), syntax, options.base)
            if paths or graphs:
                options.warn_if_unused(documents)
            stager = _Stager(database, options, Path(scratch), progress, intern)
            stager.add_text([document for document in documents if Syntax.PARQUET not in document.syntaxes])
            stager.add_parquet([document for document in documents if Syntax.PARQUET in document.syntaxes])
            for graph in graphs:
                stager.add_graph(graph)
    except OSError as failure:
        hint = "loading unpacks and converts files in the temporary folder; set TMPDIR to use another"
        raise Error(f"loading failed: {failure}", hint=hint) from failure
    if intern:
        prefixes.remember(database, stager.prefixes)
        stager.warn_if_graph_is_unused()
        if stager.has_imports:
            imports.report_missing(database, (document.base for document in documents), stager.mentioned_ontologies)
    return stager.terms


def _sorted_out(sources: Iterable[Source]) -> tuple[list[files.StrPath], list[rdflib.Graph]]:
    paths: list[files.StrPath] = []
    graphs = []
    rdflib = sys.modules.get("rdflib")  # whoever has its objects has imported it
    for source in sources:
        if rdflib and isinstance(source, rdflib.Graph):
            graphs.append(source)
        elif isinstance(source, tuple) or (rdflib and isinstance(source, rdflib.term.Node)):
            raise Error("a triple or a term is not a source", hint="put triples in an rdflib.Graph, or use update()")
        elif isinstance(source, str | os.PathLike):
            paths.append(arguments.path(source, "a source"))
        else:
            raise Error(f"cannot load a {type(source).__name__}", hint="give a path or an rdflib.Graph")
    return paths, graphs


class _Stager:
    def __init__(
        self, database: Database, options: LoadOptions, scratch: Path, progress: Progress, intern: bool
    ) -> None:
        self._database = database
        self._options = options
        self._scratch = scratch
        self._progress = progress
        self._intern = intern
        self.has_imports = False
        self.terms: set[Term] | None = set()
        self.mentioned_ontologies = Counter[str]()
        self.prefixes: dict[str, str] = {}
        self._graph = None
        if options.graph is not None:
            find = dictionary.intern if intern else dictionary.lookup
            self._graph = find(database, [iri(options.graph)]).get(iri(options.graph), 0)  # no term has the id 0

    def add_text(self, documents: Sequence[Document]) -> None:
        jobs = {
            document: workers.ParseJob(
                document,
                self._scratch / f"{index}.nq",
                parse=not (document.starts_plainly and document.syntaxes[0].line_based),
                resolve_all=self._options.base is not None,
                skip_invalid=self._options.skip_invalid,
            )
            for index, document in enumerate(documents)
        }
        batch: list[Lines] = []
        size = 0
        with closing(workers.run_all(list(jobs.values()), self._database.threads)) as prepared:
            for done, lines in enumerate(prepared, 1):
                self._progress("Reading files", done, len(jobs))
                batch.append(lines)
                size += lines.path.stat().st_size
                if size > _BATCH_BYTES or done == len(jobs):
                    self._progress("Encoding terms", done - len(batch), len(jobs))
                    with text.reading_ahead((document.path for document in documents[done:]), _BATCH_BYTES):
                        self._add_batch(batch, jobs)
                    self._progress("Encoding terms", done, len(jobs))
                    batch, size = [], 0

    def _add_batch(self, batch: list[Lines], jobs: dict[Document, workers.ParseJob]) -> None:
        # Only an update is in such a hurry.
        if (quads := few_quads(batch) if self._database.meta("ruleset") else None) is None:
            self._encode_in_sql(batch, jobs)
        else:
            encode_few(self._database, quads, graph=self._graph, intern=self._intern)
            self.has_imports |= any(quad[1] == iri(OWL + "imports") for quad in quads)
            if self.terms is not None:
                self.terms.update(*quads)
        for lines in batch:
            self.prefixes = lines.prefixes | self.prefixes
            self.mentioned_ontologies += lines.mentioned_ontologies
            report(lines.warnings)
            if lines.path != lines.document.path:
                lines.path.unlink()

    def _encode_in_sql(self, batch: list[Lines], jobs: dict[Document, workers.ParseJob]) -> None:
        while True:
            bundles = bundle(batch, self._scratch)
            readable = [lines for lines, _ in bundles]
            odd = [
                index
                for odd_file in splitting.read(self._database, readable)
                for index in bundles[odd_file][1]
                if not batch[index].checked
            ]
            if not odd:
                break
            again = [replace(jobs[batch[index].document], parse=True, strict=True) for index in odd]
            for index, lines in zip(odd, workers.run_all(again, self._database.threads), strict=True):
                batch[index] = lines
        self._encode(splitting.rows(readable), splitting.local_meaning(self._database, readable))

    def add_parquet(self, documents: Sequence[Document]) -> None:
        """The files of one folder are the parts of one table, and share their blank nodes."""
        folders = defaultdict(list)
        for document in documents:
            folders[document.path.parent].append(document)
        for parts in folders.values():
            self._encode(*tables.read_parquet(self._database, parts, self._scratch))

    def add_graph(self, graph: rdflib.Graph) -> None:
        from rulec.rdf.interop import own_prefixes

        self._encode(*tables.read_graph(self._database, graph, self._scratch))
        self.prefixes = own_prefixes(graph) | self.prefixes

    def _encode(self, rows: Rows, meaning: str) -> None:
        self.terms = None
        self.has_imports |= bool(
            self._database.rows(f"FROM _rulec_tokens WHERE role = 'p' AND token = '<{OWL}imports>'")
        )
        encode(self._database, rows, graph=self._graph, intern=self._intern, meaning=meaning)

    def warn_if_graph_is_unused(self) -> None:
        has_rows = self._graph and self._database.rows("FROM _rulec_staged LIMIT 1")
        if has_rows and not self._database.rows(f"FROM _rulec_staged WHERE g = {self._graph} LIMIT 1"):
            arguments.warn_unused("graph", "every statement names a graph of its own")
