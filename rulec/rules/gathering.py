"""Reads the files that were named and all that they import."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rulec import files
from rulec.diagnostics import Diagnostic, Error, Position
from rulec.rules import limits
from rulec.rules.combining import combine
from rulec.rules.model import Ruleset
from rulec.rules.record import Part, Recipe
from rulec.rules.source import Location, Source, locate, plain_lines, readable
from rulec.rules.syntax import Document, parse_source, span_of


class Gatherer:
    """`parts` has each file once, after the files it imports. A file that fails does not stop the others."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._documents: list[Document] = []
        self._errors: list[Diagnostic] = []
        self._done: dict[tuple[Path, bool], int | None] = {}
        self._open: dict[Path, str] = {}

    def add_named(self, name: str, partial_rdfs: bool) -> int | None:
        """The file's index in `parts`, or None if it failed."""
        with self._collecting_errors():
            return self._add_located(locate(name, Path()), partial_rdfs, None)
        return None

    def add_source(self, source: Source, folder: Path) -> int:
        document = parse_source(source)
        imports = []
        for name in document.entries("imports"):
            position = source.position(*span_of(name))
            with self._collecting_errors():
                location = locate(name.strip('"'), folder, position)
                location = replace(location, builtin=location.builtin or source.builtin)
                imports.append(self._add_located(location, source.partial_rdfs, position))
        self.parts.append(Part(source, tuple(index for index in imports if index is not None)))
        self._documents.append(document)
        return len(self.parts) - 1

    def ruleset(self, name: str, without: tuple[str, ...]) -> Ruleset:
        if self._errors:
            raise Error.of(self._errors)
        return combine(Recipe(name, tuple(self.parts), without), self._documents).ruleset

    @contextmanager
    def _collecting_errors(self) -> Iterator[None]:
        try:
            yield
        except Error as failure:
            self._errors += failure.diagnostics

    def _add_located(self, location: Location, partial_rdfs: bool, position: Position | None) -> int | None:
        path = location.path.resolve()
        shown = location.path.name if location.builtin else readable(str(location.path))
        if path in self._open:
            cycle = list(self._open.values())[list(self._open).index(path) :]
            hint = "move what they share into a file of its own; to import a built-in, leave out `.pie`"
            raise Error(f"the imports form a cycle: {' -> '.join([*cycle, shown])}", position, hint)
        if len(self._open) > limits.IMPORT_DEPTH:
            raise Error(f"imports are nested too deep: the limit is {limits.IMPORT_DEPTH}", position)
        partial_rdfs = partial_rdfs or location.optimized
        key = (path, partial_rdfs)
        if key not in self._done:
            self._done[key] = None
            self._open[path] = shown
            try:
                source = Source(shown, plain_lines(_text_of(location.path)), partial_rdfs, location.builtin)
                self._done[key] = self.add_source(source, location.path.parent)
            finally:
                del self._open[path]
        return self._done[key]


def _text_of(path: Path) -> str:
    """Comments may hold bytes that are not UTF-8."""
    return files.read_bytes(path).decode("utf-8", "surrogateescape")
