"""A ruleset as one file. It is cut from the authors' own text, so their layout, comments and markers stay."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from lark import Token

from rulec.rules.pie.nodes import expanded, unbracketed
from rulec.rules.pie.parsing import IMPLIED_MARKER, PARTIAL_MARKER, Branch, PieDocument, Span, optional_spans, span_of
from rulec.rules.pie.reading import PieReading
from rulec.rules.record import Manifest


def flat_pie(manifest: Manifest, files: Sequence[tuple[PieReading, list[str]]]) -> str:
    """Each file comes with the names that its rules have in the ruleset."""
    prefixes = {name: iri for reading, _ in files for name, iri in reading.prefixes.items()}
    axioms, rules = [], []
    printed: set[object] = set()
    for reading, names in files:
        draft = _Draft(reading.document)
        _spell_out_clashing_prefixes(draft, reading, prefixes)
        for rule, branch, name in zip(reading.rules, reading.rule_branches, names, strict=True):
            if name != rule.name:
                draft.replace(span_of(branch.children[1]), name)
        if manifest.without:
            draft.remove_comments(IMPLIED_MARKER)
        keys = [*reading.axioms, *names]
        for key, branch in zip(keys, reading.axiom_branches + reading.rule_branches, strict=True):
            if key in printed or (isinstance(key, str) and manifest.leaves_out(key)):
                draft.remove_entry(branch)
            elif not draft.is_optional(branch):  # --partial-rdfs may need a later copy
                printed.add(key)
        origin = f"  // From {_one_line(PurePath(reading.source.file).name)}\n"
        if body := draft.bodies("axioms"):
            axioms.append(origin + body)
        if body := draft.bodies("rules"):
            rules.append(origin + draft.outer_comments() + "\n" + body)

    width = max(map(len, prefixes), default=0)
    declarations = "\n".join(f"  {name:{width}} : {_namespace(iri)}" for name, iri in prefixes.items())
    sections = {"Prefices": declarations, "Axioms": "\n\n".join(axioms), "Rules": "\n\n".join(rules)}
    blocks = [f"{title}\n{{\n{body}\n}}" for title, body in sections.items() if body or title == "Rules"]
    return "\n\n".join([f"// {_one_line(manifest.title)}", *blocks]) + "\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _namespace(iri: str) -> str:
    return iri if re.fullmatch(r"\w+://[\w./~-]+#?", iri) else f"<{iri}>"


def _spell_out_clashing_prefixes(draft: _Draft, reading: PieReading, merged: Mapping[str, str]) -> None:
    if reading.prefixes == merged:
        return
    for entry in [*reading.document.entries("axioms"), *reading.document.entries("rules")]:
        for token in entry.scan_values(lambda token: isinstance(token, Token)):
            if token.type not in ("IRI", "BARE_DATATYPE"):
                continue
            name = unbracketed(token)
            meant = expanded(name, reading.prefixes) or name
            if meant != (expanded(name, merged) or name):
                # An escaped colon keeps a full IRI from reading as a prefixed name.
                safe = meant.replace(":", "\\u003A") if expanded(meant, merged) else meant
                draft.replace(span_of(token), f"<{safe}>")


class _Draft:
    """A file's text under edit. Each character has a slot, so offsets from the parser stay valid."""

    def __init__(self, document: PieDocument) -> None:
        self._document = document
        self._text = document.source.text
        self._slots = list(self._text)
        self._optional = optional_spans(document.partial_markers)
        self._comment_at = {comment.start: comment for comment in document.comments}
        self._comment_before = {comment.end: comment for comment in document.comments}
        self._markers = set(document.partial_markers)
        if len(self._markers) % 2:  # it would pair with a marker of the next file
            self._erase(document.partial_markers[-1])
        if document.source.partial_rdfs:
            for span in self._optional:
                self._erase(span)
            self._optional = []

    def is_optional(self, branch: Branch) -> bool:
        start, end = span_of(branch)
        return any(span.start < end and start < span.end for span in self._optional)

    def replace(self, span: Span, text: str) -> None:
        self._slots[span.start : span.end] = [text] + [""] * (span.end - span.start - 1)

    def remove_comments(self, text: str) -> None:
        for comment in self._document.comments:
            if self._text[comment.start : comment.end] == text:
                self._erase(comment)

    def remove_entry(self, branch: Branch) -> None:
        """Removes an axiom or a rule, with the comments right above and beside it. Markers stay."""
        start, end = span_of(branch)
        while (above := self._comment_above(start)) is not None:
            start = above
        line_end = self._document.source.line_end(end)
        beside = self._comment_at.get(line_end - len(self._text[end:line_end].lstrip()))
        end = beside.end if beside else end
        markers = [(span, self._slots[span.start : span.end]) for span in self._markers if start <= span.start < end]
        self._erase(Span(start, end))
        for span, slots in markers:
            self._slots[span.start : span.end] = slots

    def bodies(self, kind: str) -> str:
        """What is left between the braces of the sections of that kind, each with its markers in pairs."""
        bodies = []
        for section in self._document.sections(kind):
            start, end = section.children[1].end_pos, section.children[-1].start_pos
            lines = [self._marker_at(start), self._lines(start, end), self._marker_at(end)]
            bodies.append("\n".join(filter(None, lines)))
        return "\n\n".join(filter(None, bodies))

    def outer_comments(self) -> str:
        sections = [span_of(section) for section in self._document.tree.children]
        return "".join(
            f"  {self._text[comment.start : comment.end]}\n"
            for comment in self._document.comments
            if comment not in self._markers and not any(start < comment.start < end for start, end in sections)
        )

    def _comment_above(self, offset: int) -> int | None:
        """Where a comment starts that has its lines to itself and ends on the line above."""
        line_start = self._text.rfind("\n", 0, offset) + 1
        if not line_start or self._text[line_start:offset].strip():
            return None
        comment = self._comment_before.get(line_start - 1)
        if comment is None or self._text[self._text.rfind("\n", 0, comment.start) + 1 : comment.start].strip():
            return None
        return comment.start

    def _erase(self, span: Span) -> None:
        self._slots[span.start : span.end] = ["\n" if c == "\n" else "" for c in self._text[span.start : span.end]]
        self._slots[span.start] = " "  # keeps the words on either side apart

    def _marker_at(self, offset: int) -> str:
        return f"  {PARTIAL_MARKER}" if any(span.start < offset < span.end for span in self._optional) else ""

    def _lines(self, start: int, end: int) -> str:
        pairs = zip(self._text[start:end].split("\n"), "".join(self._slots[start:end]).split("\n"), strict=True)
        kept = [edited.rstrip() for original, edited in pairs if edited.strip() or not original.strip()]
        return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip("\n")
