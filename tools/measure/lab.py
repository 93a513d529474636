"""What every benchmark needs: data, timed commands, and checks of answers."""

from __future__ import annotations

import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TypeVar

import rulec
from rulec.bench.generators import lubm as lubm_generator
from rulec.bench.generators.output import ONTOLOGY
from rulec.bench.suites import lubm
from rulec.bench.watchdog import default_memory_limit, watched

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = Path.home() / ".cache" / "rulec"
DEFAULT_RULES = "owl-horst-optimized"

T = TypeVar("T")


class Skipped(Exception):
    """Something that the benchmark needs is absent."""


class Failed(Exception):
    """A wrong answer or a failed command. No figure is published."""


class Unfinished(Failed):
    """A command ran into its time or memory limit."""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int
    output: str = ""


def run(*command: object, time_limit: float = 1200) -> Measurement:
    """Times a whole process."""
    words = list(map(str, command))
    with tempfile.TemporaryFile() as log:
        with watched(words, log, time_limit, default_memory_limit()) as running:
            output, _ = running.process.communicate()
            seconds = time.perf_counter() - running.started
        if running.exceeded:
            raise Unfinished(f"{' '.join(words)}: {running.exceeded} after {seconds:.0f} s")
        if running.process.returncode:
            log.seek(0)
            raise Failed(f"{' '.join(words)}\n{log.read().decode(errors='replace')}")
    return Measurement(seconds, running.peak_bytes, output.decode())


def run_rulec(*arguments: object, time_limit: float = 1200) -> Measurement:
    return run(Path(sys.executable).with_name("rulec"), *arguments, time_limit=time_limit)


def stopwatch(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def middle(measurements: Iterable[Measurement]) -> Measurement:
    taken = list(measurements)
    return Measurement(median(each.seconds for each in taken), max(each.peak_bytes for each in taken))


def expect(what: str, found: object, right: object) -> None:
    if found != right:
        raise Failed(f"{what}: found {found}, but {right} is right")


def expect_answers(what: str, database: Path, queries: Mapping[str, str], counts: Mapping[str, int]) -> None:
    """DuckDB counts the rows, as some queries have hundreds of millions."""
    with rulec.connect(database, read_only=True, memory_limit="8GB") as opened:
        for name, right in counts.items():
            expect(f"{what}, {name}", len(opened.query(queries[name], stream=True)), right)


def expect_lubm_answers(database: Path, size: int, level: str = "complete") -> None:
    expect_answers(f"LUBM({size}), {level}", database, lubm.queries(), lubm.published()[level, size])


def total_statements(database: Path) -> int:
    with rulec.connect(database, read_only=True) as store:
        stats = store.stats()
    return int(stats["explicit"] + stats["inferred"])


@dataclass(frozen=True)
class Lab:
    quick: bool
    cache: Path
    data: Path
    baseline: Path
    scratch: Path  # databases live for one invocation only, as they depend on the code
    elk: Path | None = None  # a folder of jars

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    @property
    def runs(self) -> int:
        return self.size(3, 1)

    def public(self, *parts: str) -> Path:
        path = self.data.joinpath(*parts)
        if not path.exists():
            raise Skipped(f"{path} is absent; --data names the folder of public datasets")
        return path

    def lubm(self, size: int, format: lubm_generator.Format = "nt") -> Path:
        folder = self.cache / (f"lubm{size}" if format == "nt" else f"lubm{size}-{format}")
        if not (folder / ONTOLOGY).exists():
            lubm_generator.generate(size, folder, format=format)
        return folder

    def new_database(self, name: str = "work") -> Path:
        """A path where no database is, or is any longer."""
        for leftover in self.scratch.glob(f"{name}.duckdb*"):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        return self.scratch / f"{name}.duckdb"

    def copy(self, database: Path) -> Path:
        return Path(shutil.copyfile(database, self.new_database()))

    def loaded(self, source: Path, command: Callable[..., Measurement] = run_rulec) -> Path:
        """A fresh copy of a database with the source loaded and nothing inferred."""
        original = self.scratch / f"loaded-{source.name}.duckdb"
        if not original.exists():
            command("load", source, "--db", original)
        return self.copy(original)

    def loaded_lubm(self, size: int) -> Path:
        return self.loaded(self.lubm(size))

    def close(self, *arguments: object, runs: int, time_limit: float = 1200) -> tuple[Measurement | None, Path]:
        """Times `rulec materialize ARGUMENTS` from files to a new database. None if it ran into a limit."""
        try:
            taken = [
                run_rulec("materialize", *arguments, "--db", self.new_database(), time_limit=time_limit)
                for _ in range(runs)
            ]
        except Unfinished:
            return None, self.new_database()
        return middle(taken), self.scratch / "work.duckdb"

    def write(self, name: str, lines: Iterable[str]) -> Path:
        path = self.scratch / name
        path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
        return path
