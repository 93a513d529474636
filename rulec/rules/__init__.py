""".pie text to a checked Ruleset.

gathering finds the files, syntax parses each, reading checks it, and combining joins them.
They are imported on first use, since importing `rulec.rules.model` must not cost the parser's start-up.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from rulec.diagnostics import Error
from rulec.rules.model import Ruleset
from rulec.rules.record import Recipe
from rulec.rules.source import OPTIMIZED, Source, builtin_names, plain_lines, readable

__all__ = ["builtin_names", "flatten", "load", "parse", "restore"]


def load(*rules: str | os.PathLike[str], partial_rdfs: bool = False, without: Iterable[str] = ()) -> Ruleset:
    """Combines .pie files and built-in rulesets, less the rules named in `without`."""
    from rulec.rules.gathering import Gatherer

    if not rules:
        raise Error("no ruleset was named", hint=f"give a .pie file, or one of {', '.join(builtin_names())}")
    gatherer = Gatherer()
    indexes = [gatherer.add_named(os.fspath(name), partial_rdfs) for name in rules]
    name = " + ".join(_title(gatherer.parts[index].source) for index in dict.fromkeys(indexes) if index is not None)
    left_out = (without,) if isinstance(without, str) else tuple(dict.fromkeys(without))
    return gatherer.ruleset(f"{name} without {', '.join(left_out)}" if left_out else name, left_out)


def parse(text: str, name: str = "rules.pie") -> Ruleset:
    """The ruleset in `text`, as if that were the content of the file `name`."""
    from rulec.rules.gathering import Gatherer

    gatherer = Gatherer()
    gatherer.add_source(Source(readable(name), plain_lines(text)), Path(name).parent)
    return gatherer.ruleset(name, ())


def restore(record: str) -> Ruleset:
    """The ruleset whose `record` this is. No file is read, and its warnings are not given again."""
    from rulec.rules.combining import combine

    return replace(combine(Recipe.from_json(record)).ruleset, warnings=())


def flatten(ruleset: Ruleset) -> str:
    """One .pie file, with no imports, that has the same axioms and rules as a loaded or parsed ruleset."""
    from rulec.rules.flat import flat_text

    return flat_text(Recipe.from_json(ruleset.record))


def _title(source: Source) -> str:
    path = PurePath(source.file)
    if source.builtin:
        return path.stem + (OPTIMIZED if source.partial_rdfs else "")
    return path.name + (" (partial RDFS)" if source.partial_rdfs else "")
