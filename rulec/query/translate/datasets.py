"""The tables that a statement's patterns read: its default graph, its named graphs and its pseudo-graphs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from rulec.expr.tree import find
from rulec.query.graphdb.vocabulary import EXPLICIT, IMPLICIT, NILS, ONE_NAME, PSEUDO_GRAPHS, SWITCHES
from rulec.query.translate.context import Context, PseudoGraph
from rulec.query.translate.names import OneName
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Graph, Modify, Query
from rulec.sql.build import FALSE, all_of, one_of
from rulec.store.schema import SHOWN_FACTS, STORED_FACTS

_NAMED, _CLOSURE, _EXPLICIT = "_rulec.named", "_rulec.closure", "_rulec.explicit"


@dataclass(frozen=True)
class _Content:
    """The triples of a graph: explicit ones from all graphs or the default graph, inferred ones, and whole graphs."""

    explicit: Literal["all", "default"] | None = None
    inferred: bool = False
    graphs: tuple[Term, ...] = ()


def use_graphs(context: Context, request: Query | Modify, *, only: str | None = None, union: bool = True) -> None:
    _Chooser(context, request, only, union).choose()


def reads_closure(context: Context) -> bool:
    return context.default_graph == _CLOSURE


class _Chooser:
    def __init__(self, context: Context, request: Query | Modify, only: str | None, union: bool) -> None:
        self.context, self.request, self.dataset = context, request, request.dataset
        self.with_explicit = only != "inferred"
        self.with_inferred = only != "explicit" and self.dataset.inferred
        self.usual: Literal["all", "default"] = "all" if union else "default"
        self.listed = set(find(self.dataset, Term))

    def choose(self) -> None:
        context = self.context
        as_named = [g for g in dict.fromkeys(self.dataset.named or ()) if g in (EXPLICIT, IMPLICIT, *NILS)]
        in_patterns = [graph.name for graph in find(self.request, Graph) if graph.name in PSEUDO_GRAPHS]
        default = self._limited(self._default())
        pseudo = {g: self._limited(self._pseudo(g)) for g in (*as_named, *in_patterns) if isinstance(g, Term)}
        # Explicit triples are never restated under other names, so on their own they stay as they were written.
        restated = any(content.inferred for content in (default, *pseudo.values()))
        names = self._one_name if restated and (ONE_NAME in self.listed or not self.dataset.same_as) else None
        context.names = names.constants if names else {}
        context.default_graph = self._table("default_graph", default, names)
        if reads_closure(context) and context.catalog.has_classes:
            context.stored_facts = context.view("stored", SHOWN_FACTS if context.catalog.hides_facts else STORED_FACTS)
        for graph, content in pseudo.items():
            own = self._one_name if graph == ONE_NAME and content.inferred else names
            table = self._table(context.alias("pseudo_graph"), content, own)
            context.pseudo_graphs[graph] = PseudoGraph(table, own.constants if own else {})
        context.named_graphs = self._named_graphs(as_named, names)

    @cached_property
    def _one_name(self) -> OneName | None:
        return OneName.of(self.context, self.request)

    @property
    def _names_graphs(self) -> bool:
        return bool(self.listed - SWITCHES)

    def _default(self) -> _Content:
        given = self.dataset.default
        graphs = tuple(graph for graph in given if graph not in PSEUDO_GRAPHS)
        has_nil = any(graph in NILS for graph in given)
        explicit, inferred = EXPLICIT in given, IMPLICIT in given
        if not (explicit or inferred):
            explicit = inferred = has_nil or not self._names_graphs
        return _Content(("default" if graphs or has_nil else self.usual) if explicit else None, inferred, graphs)

    def _pseudo(self, graph: Term) -> _Content:
        if graph in NILS:
            return _Content("default", inferred=True)
        return {EXPLICIT: _Content(self.usual), IMPLICIT: _Content(inferred=True), ONE_NAME: self._default()}[graph]

    def _limited(self, content: _Content) -> _Content:
        inferred = content.inferred and self.with_inferred
        return replace(content, inferred=inferred) if self.with_explicit else _Content(inferred=inferred)

    def _table(self, name: str, content: _Content, names: OneName | None) -> str:
        if content.explicit == "all" and content.inferred:
            return names.closure if names else _CLOSURE
        if content.explicit == "all" and not names:
            return _EXPLICIT
        parts = []
        if content.explicit:
            parts.append(f"SELECT s, p, o FROM {_EXPLICIT}" + " WHERE in_default" * (content.explicit == "default"))
        if content.graphs or not parts:
            parts.append(f"SELECT DISTINCT s, p, o FROM {_NAMED} WHERE {self._among(content.graphs)}")
        explicit = "\nUNION ".join(parts)
        if names and (content.explicit or content.graphs):
            explicit = f"FROM {names.renamed(explicit)}"
        if not content.inferred:
            return self.context.view(name, explicit)
        inferred = names.inferred if names else f"SELECT s, p, o FROM {_CLOSURE} WHERE inferred"
        both = content.explicit or content.graphs
        return self.context.view(name, f"{explicit}\nUNION ALL {inferred}" if both else inferred)

    def _named_graphs(self, pseudo: Sequence[Term], names: OneName | None) -> str:
        context, named = self.context, self.dataset.named
        conditions = [] if self.with_explicit else [FALSE]
        if named is not None and self._names_graphs:
            conditions.append(self._among([graph for graph in named if graph not in PSEUDO_GRAPHS]))
        elif pseudo:
            conditions.append(f"NOT {self._among(pseudo)}")
        if not conditions and not names:
            return _NAMED
        stored = f"SELECT s, p, o, g FROM {_NAMED} WHERE {all_of(*conditions)}"
        parts = [f"FROM {names.renamed(stored, 'g')}" if names else stored]
        parts += [f"SELECT s, p, o, {context.stored(g).sql} FROM {context.pseudo_graphs[g].table}" for g in pseudo]
        return context.view("named_graphs", "\nUNION ALL ".join(parts))

    def _among(self, graphs: Sequence[Term]) -> str:
        return one_of("g", [self.context.id(graph) for graph in graphs]) if graphs else FALSE
