"""Runs the named benchmarks, prints their tables, and writes them into the docs."""

from __future__ import annotations

import argparse
import compileall
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import rulec
from rulec.bench.tables import Table
from tools.measure import (
    cliffs,
    generator,
    live,
    lubm,
    negation,
    owl2bench,
    peers,
    queries,
    rules,
    scale,
    shacl,
    shapes,
    spark,
    speed,
    terminologies,
    web,
    wordnet,
)
from tools.measure.lab import CACHE, CHECKOUT, Failed, Lab, Skipped
from tools.measure.page import render, rewrite_docs

BENCHMARKS: dict[str, Callable[[Lab], list[Table]]] = {
    "startup": speed.startup,
    "generator": generator.official_datasets,
    "speed": speed.beside_baseline,
    "rulesets": lubm.rulesets,
    "queries": lubm.queries,
    "queries-pyoxigraph": queries.beside_pyoxigraph,
    "live": live.changes,
    "rules": rules.own_rules,
    "negation": negation.beside_owl,
    "negation-nemo": negation.beside_nemo,
    "shacl": shacl.on_buildings,
    "shacl-campus": shacl.on_campus,
    "shapes": shapes.chains_and_equality,
    "datalog": cliffs.beside_nemo,
    "worst-cases": cliffs.worst_cases,
    "owl2bench": owl2bench.official_files,
    "wordnet": wordnet.rulesets,
    "web": web.largest,
    "peers-brick": peers.on_brick,
    "peers-lubm": peers.on_lubm,
    "peers-owl2bench": peers.on_owl2bench,
    "terminologies": terminologies.beside_elk,
    "spark": spark.both_engines,
    "spill": scale.small_memory,
    "scale": scale.large_data,
}


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:16} {function.__doc__}" for name, function in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        "python -m tools.measure",
        description=__doc__,
        epilog=f"benchmarks:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    shared = CHECKOUT.parent / "shared"
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--quick", action="store_true", help="small sizes and one run; the docs are left alone")
    parser.add_argument("--cache", type=Path, default=CACHE, help="keeps generated data")
    parser.add_argument(
        "--data", type=Path, default=shared / "data", help="has owl2bench/, brick/, el/, shacl/ and wordnet/"
    )
    parser.add_argument("--baseline", type=Path, default=shared / "tools" / "baseline.py", help="the yardstick")
    parser.add_argument("--elk", type=Path, help="has the jars of ELK and of the OWL API")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in BENCHMARKS]:
        parser.error(f"no benchmark is called {unknown[0]}; there are {', '.join(BENCHMARKS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    # As pip does on installing. A checkout under PYTHONDONTWRITEBYTECODE would compile rulec in every process.
    compileall.compile_dir(Path(rulec.__file__).parent, quiet=1)
    failed = []
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=arguments.cache) as scratch:
        lab = Lab(arguments.quick, arguments.cache, arguments.data, arguments.baseline, Path(scratch), arguments.elk)
        for name in arguments.names or BENCHMARKS:
            print(f"\n## {name}\n", flush=True)
            start = time.perf_counter()
            try:
                text = render(name, BENCHMARKS[name](lab))
            except Skipped as reason:
                print(f"Skipped: {reason}")
                continue
            except (Failed, rulec.Error) as failure:
                print(f"FAILED: {failure}")
                failed.append(name)
                continue
            print(text, flush=True)
            saved = "not saved" if lab.quick else f"saved in {rewrite_docs(CHECKOUT / 'docs', name, text)}"
            print(f"\n({time.perf_counter() - start:.0f} s; {saved})", file=sys.stderr)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
