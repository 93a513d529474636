"""The explain command."""

from __future__ import annotations

import json
from typing import Annotated, Literal

import typer

from rulec.cli.options import Db, MemoryLimit, Output, Threads, open_store
from rulec.cli.terminal import emit

_TERM_HELP = "An IRI with or without <>, prefix:name, _:label, or a literal as in Turtle: '\"text\"@en', 42."


def explain(
    s: Annotated[str, typer.Argument(metavar="S", help=_TERM_HELP, show_default=False)],
    p: Annotated[str, typer.Argument(metavar="P", help="Likewise; `a` is rdf:type.", show_default=False)],
    o: Annotated[str, typer.Argument(metavar="O", help="Likewise.", show_default=False)],
    db: Db,
    style: Annotated[Literal["tree", "json", "dot"], typer.Option("--format", help="dot is for Graphviz.")] = "tree",
    output: Output = None,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
) -> None:
    """Prove a triple from explicit triples and axioms, or say why no rule concludes it.

    Example: rulec explain ex:ann a ex:Person --db kb.duckdb
    """
    with open_store(db, read_only=True, threads=threads, memory_limit=memory_limit) as store:
        explanation = store.explain(s, p, o)
    if style == "json":
        emit(json.dumps(explanation.to_json(), indent=2, ensure_ascii=False), output)
    else:
        emit(explanation.to_dot() if style == "dot" else str(explanation), output)
