"""Exquant: one long transitive chain."""

from pathlib import Path

from rulec.bench.generators.exquant import NAMESPACE, generate
from rulec.bench.settings import Workload

_QUERIES = {
    "instances": f"SELECT ?x WHERE {{ ?x a <{NAMESPACE}C> }}",
    "reachable": f"SELECT ?y WHERE {{ <{NAMESPACE}i1> <{NAMESPACE}P> ?y }}",
}


def generated(length: int, scratch: Path) -> Workload:
    folder = scratch / f"exquant-{length}"
    generate(length, folder)
    counts = {"instances": length, "reachable": length - 1}
    return Workload(f"Exquant {length}", (folder,), _QUERIES, "owl-horst-optimized", published=counts)
