"""One system's process, from a file to the answers. It imports only that system, and prints the seconds of its
phases as JSON.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

Phases = dict[str, Callable[[], object]]


def by_rulec(source: str, rules: str, answers: str) -> Phases:
    import rulec

    store = rulec.connect()
    return {
        "load": lambda: store.load(source),
        "reason": lambda: store.materialize(rules),
        "write": lambda: store.export(answers, only="inferred"),
    }


def by_nemo(program: str, answers: str = "") -> Phases:
    """Without a file for the answers, it writes none."""
    import nmo_python

    engine = nmo_python.NemoEngine(nmo_python.load_file(program))
    target = Path(answers)
    output = nmo_python.NemoOutputManager(str(target.parent), overwrite=True)
    phases: Phases = {
        "load": lambda: engine.trace("loaded(0, 0, 0)"),  # makes it read the file now, as in the driver's adapter
        "reason": engine.reason,
    }
    return phases | ({"write": lambda: engine.write_result(target.stem, output)} if answers else {})


def main(system: str, *arguments: str) -> None:
    seconds = {}
    for name, phase in (by_nemo(*arguments) if system == "nemo" else by_rulec(*arguments)).items():
        start = time.perf_counter()
        phase()
        seconds[name] = time.perf_counter() - start
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
