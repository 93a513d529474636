"""Source text to a parse tree, by grammars/pie.lark."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

from lark import Lark, Token, Tree, UnexpectedInput

from rulec.common.resources import resource
from rulec.diagnostics import Diagnostic, Error
from rulec.rules import limits
from rulec.rules.pie.mistakes import diagnose
from rulec.rules.source import UNDECODED, RuleFile, blanked

PARTIAL_MARKER = "/*[partialRDFS]*/"
FRESH_MARKER = "/*[fresh]*/"
TOLD_MARKER = "/*[told]*/"
IMPLIED_MARKER = "/*[implied]*/"


class Branch(Protocol):
    """A lark Tree. The grammar, not the type, says which children are tokens and which are branches."""

    data: str
    children: list[Any]


class Span(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class PieDocument:
    source: RuleFile
    tree: Branch
    comments: tuple[Span, ...]  # markers included
    partial_markers: tuple[Span, ...]
    fresh_markers: tuple[Span, ...]

    def sections(self, kind: str) -> list[Branch]:
        return [section for section in self.tree.children if section.data == kind]

    def entries(self, kind: str) -> Iterator[Any]:
        """What stands between the braces of every section of that kind."""
        for section in self.sections(kind):
            yield from section.children[2:-1]

    def comment_after(self, statement: Branch) -> str:
        """The one that comes next on its line, if any."""
        end = span_of(statement).end
        index = bisect_left(self.comments, (end,))
        if index == len(self.comments) or self.source.text[end : self.comments[index].start].strip(" \t"):
            return ""
        return self.source.text[slice(*self.comments[index])]


def groups_of(statement: Branch, *kinds: str) -> list[Branch]:
    """Its bracket groups of those kinds."""
    return [group for group in statement.children[3:] if group.data in kinds]


def span_of(node: Branch | Token) -> Span:
    first: Any = node
    last: Any = node
    while isinstance(first, Tree):
        first = first.children[0]
    while isinstance(last, Tree):
        last = last.children[-1]
    return Span(first.start_pos, last.end_pos)


def optional_spans(markers: tuple[Span, ...]) -> list[Span]:
    """What --partial-rdfs leaves out: each pair of markers and all between them."""
    return [Span(opening.start, closing.end) for opening, closing in zip(markers[::2], markers[1::2], strict=False)]


def parse_source(source: RuleFile) -> PieDocument:
    """Raises one Error with every syntax error found."""
    limits.check_size(source)
    comments = _comments(source)
    partial_markers = _markers(source, comments, PARTIAL_MARKER)
    # Comments become spaces, so that one which spans lines ends a statement, and no repair can cut one in two.
    code = blanked(source.text, comments)
    if source.partial_rdfs:
        code = blanked(code, optional_spans(partial_markers))
    if undecoded := UNDECODED.search(code):
        raise Error("this line is not UTF-8", source.position(*undecoded.span()), "save the file as UTF-8")
    return PieDocument(
        source, _parse(source, code), comments, partial_markers, _markers(source, comments, FRESH_MARKER)
    )


@cache
def _parser() -> Lark:
    return Lark(resource("grammars", "pie.lark").read_text("utf-8"), parser="lalr", maybe_placeholders=False)


@cache
def _comment_scanner() -> re.Pattern[str]:
    string, iri, comment = (_parser().get_terminal(name).pattern.to_regexp() for name in ("STRING", "IRI", "COMMENT"))
    bare_address = r"://(?:(?!(?<=#)/[/*])\S)+"
    return re.compile(rf"{string}|{iri}|{bare_address}|(?P<comment>{comment})|(?P<unclosed>/\*)")


def _comments(source: RuleFile) -> tuple[Span, ...]:
    found = []
    for match in _comment_scanner().finditer(source.text):
        if match["unclosed"]:
            raise Error("this comment is never closed", source.position(*match.span()), "end it with `*/`")
        if match["comment"]:
            found.append(Span(*match.span()))
    return tuple(found)


def _markers(source: RuleFile, comments: tuple[Span, ...], marker: str) -> tuple[Span, ...]:
    wanted = marker.lower()
    return tuple(span for span in comments if source.text[span.start : span.end].replace(" ", "").lower() == wanted)


def _parse(source: RuleFile, code: str) -> Branch:
    """After each error the code is repaired and parsed again, so that the next error is a real one."""
    errors: list[Diagnostic] = []
    while len(errors) < limits.syntax_errors(code):
        try:
            tree = _parser().parse(code)
        except UnexpectedInput as failure:
            mistake = diagnose(code, failure)
            start, end = (min(offset, len(source.text)) for offset in mistake.span)
            errors.append(Diagnostic("error", mistake.message, source.position(start, end), mistake.hint))
            if mistake.repaired is None or mistake.repaired == code:
                break
            code = mistake.repaired
        else:
            if not errors:
                return tree
            break
    raise Error.of(dict.fromkeys(errors))
