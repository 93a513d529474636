"""rulec on a database file, so that its times include writing the closure to disk."""

from rulec.api import connect
from rulec.bench.systems import Job

# DuckDB's limit covers its buffers only. The rest is left for Python and the parsers.
_BUFFER_SHARE = 0.7


class Reasoner:
    def __init__(self, job: Job) -> None:
        self._job = job
        buffers = f"{int(job.memory_limit * _BUFFER_SHARE) // 1000}KB"
        self._store = connect(job.output, threads=job.threads, memory_limit=buffers)

    def load(self) -> None:
        self._store.load(*self._job.sources)

    def reason(self) -> None:
        self._store.materialize(*self._job.rules)
        self._store.close()

    def save(self) -> None:
        """The database is the closure."""
