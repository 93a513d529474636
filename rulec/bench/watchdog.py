"""Runs a command under a time and a memory limit, and records its peak memory."""

from __future__ import annotations

import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Literal

import psutil

_SAMPLE_SECONDS = 0.02
_SAMPLES_PER_CENSUS = 10  # finding the children reads every process of the machine, so it is done less often
_DEFAULT_SHARE_OF_MEMORY = 0.8


def default_memory_limit() -> int:
    return int(psutil.virtual_memory().total * _DEFAULT_SHARE_OF_MEMORY)


class Watched:
    """A running process. Memory is the resident size of it and its descendants together."""

    def __init__(self, process: subprocess.Popen[bytes], time_limit: float, memory_limit: int) -> None:
        self.process = process
        self.started = time.perf_counter()
        self.deadline = self.started + time_limit
        self.peak_bytes = 0
        self.exceeded: Literal["timeout", "out of memory"] | None = None
        self._memory_limit = memory_limit
        self._root = psutil.Process(process.pid)

    def watch(self, finished: threading.Event) -> None:
        family = [self._root]
        samples = 0
        while not finished.wait(_SAMPLE_SECONDS):
            samples += 1
            if samples % _SAMPLES_PER_CENSUS == 0:
                family = self._family()
            self.peak_bytes = max(self.peak_bytes, sum(map(_resident_bytes, family)))
            if self.peak_bytes > self._memory_limit or time.perf_counter() > self.deadline:
                self.exceeded = "out of memory" if self.peak_bytes > self._memory_limit else "timeout"
                self.kill()
                return

    def kill(self) -> None:
        for member in self._family():
            with suppress(psutil.Error):
                member.kill()

    def _family(self) -> list[psutil.Process]:
        try:
            return [self._root, *self._root.children(recursive=True)]
        except psutil.Error:
            return []


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


@contextmanager
def watched(command: Sequence[str], log: IO[bytes], time_limit: float, memory_limit: int) -> Iterator[Watched]:
    """Starts `command` with its output on a pipe and its errors in `log`. It does not outlive the block."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log) as process:
        running = Watched(process, time_limit, memory_limit)
        finished = threading.Event()
        watcher = threading.Thread(target=running.watch, args=(finished,), daemon=True)
        watcher.start()
        try:
            yield running
        finally:
            finished.set()
            watcher.join()
            running.kill()
