"""Runs one system in a process of its own. Whatever happens to that process is a result."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from dataclasses import asdict

from rulec.bench.results import Run, status_of
from rulec.bench.systems import Job
from rulec.bench.watchdog import watched


def run_isolated(job: Job, time_limit: float, run: Run) -> None:
    """Fills in `run`. Its status stays "ok" only if the closure is at the job's output."""
    # -P keeps the working directory off the path: a file there called clingo.py must not be imported.
    command = [sys.executable, "-P", "-m", "rulec.bench.systems", json.dumps(asdict(job))]
    complaint = ""
    with tempfile.TemporaryFile() as log:
        with watched(command, log, time_limit, job.memory_limit) as running:
            assert running.process.stdout is not None
            for line in running.process.stdout:
                match _event(line):
                    case ["load", float(seconds)]:
                        run.load_seconds = seconds
                    case ["reason", float(seconds)]:
                        run.reason_seconds = seconds
                        run.process_seconds = time.perf_counter() - running.started
                        run.peak_memory_bytes = running.peak_bytes
                        running.deadline = time.perf_counter() + time_limit  # saving is not what is measured
                    case ["save", _]:
                        return
                    case ["error", str(message)]:
                        complaint = message
            status = running.process.wait()
            run.stopped_seconds = time.perf_counter() - running.started
        log.seek(0)
        last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]

    run.peak_memory_bytes = run.peak_memory_bytes or running.peak_bytes
    if running.exceeded == "timeout":
        run.status, run.detail = "timeout", f"stopped after {time_limit:g} s"
    elif running.exceeded:
        run.status, run.detail = "out of memory", f"stopped at {job.memory_limit / 1e9:.3g} GB"
    else:
        run.detail = complaint or last_words or f"exit status {status}"
        run.status = status_of(run.detail)


def _event(line: bytes) -> object:
    try:
        return json.loads(line)
    except ValueError:  # native code writes past sys.stdout
        return None
