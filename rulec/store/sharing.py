"""What all who have one database open in this process share: whose turn it is, and DuckDB's global settings."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakSet, WeakValueDictionary

from rulec.diagnostics import Error
from rulec.store.settings import Borrowed, Optimizer


class WritersTurn:
    """Lets one thread work at a time. The others wait, and Ctrl-C ends their wait."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._work: str | None = None

    @contextmanager
    def taken(self, work: str) -> Iterator[None]:
        with self.lock:
            if self._work is not None:  # this very thread has the turn, so it would wait for itself
                hint = "a progress callback can query the store, but the rest has to wait until the call returns"
                raise Error(f"{work}() cannot run inside {self._work}(), which has not finished", hint=hint)
            try:
                self._work = work
                yield
            finally:
                self._work = None


class Changes:
    def __init__(self) -> None:
        self._state: object | None = object()

    @property
    def state(self) -> object:
        """Equal to an earlier value only if none has been made since, or is being made."""
        return self._state or object()

    @contextmanager
    def making(self) -> Iterator[None]:
        try:
            self._state = None
            yield
        finally:
            self._state = object()


class Shared:
    def __init__(self) -> None:
        self.turn = WritersTurn()
        self.opening = threading.RLock()  # held while the file is opened or closed
        self.users: WeakSet[object] = WeakSet()
        self.borrowed = Borrowed()
        self.optimizer = Optimizer()
        self.commits = Changes()
        self.users_sql = Changes()  # that may have written


_files: WeakValueDictionary[str, Shared] = WeakValueDictionary()
_files_lock = threading.RLock()


def shared_for(file: Path | None) -> Shared:
    if file is None or "\0" in str(file):
        return Shared()
    with _files_lock:
        return _files.setdefault(os.path.realpath(file), Shared())
