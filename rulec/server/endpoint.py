"""The web application: one route, /sparql, for queries and updates."""

from __future__ import annotations

import asyncio
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import IO

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from rulec.api.store import Store
from rulec.common.arguments import warn_unused
from rulec.diagnostics import Error
from rulec.query.execution import Options, snapshot
from rulec.query.request import RequestText, read_request
from rulec.query.results import formats
from rulec.query.stopping import Timeout
from rulec.server import protocol

PATH = "/sparql"

_CHUNK_BYTES = 1 << 20
_HEADERS = {"X-Content-Type-Options": "nosniff", "Vary": "Accept"}


class Endpoint:
    """Takes over a store, and for as long as that is open bars it from every file but its own and from the network."""

    def __init__(
        self,
        store: Store,
        *,
        token: str | None = None,
        check: bool = False,
        timeout: float = 60,
    ) -> None:
        if token is not None and not token.strip():
            raise Error("the token is empty", hint="give a long random secret, or none for a read-only endpoint")
        if check and token is None:
            warn_unused("check", "without a token there are no updates")
        self._options = Options(timeout=timeout)
        self._store, self._token, self._check = store, token, check
        self._writing = asyncio.Lock()
        store._notices.before_reading()
        store.sql("SET enable_external_access = false")
        self.application = Starlette(
            routes=[Route(PATH, self._respond, methods=["GET", "POST"])],
            exception_handlers={HTTPException: _refusal, Error: _refusal, ClientDisconnect: _refusal},
        )
        self.application.router.redirect_slashes = False  # a redirect would repeat an unchecked Host

    async def _respond(self, request: Request) -> Response:
        protocol.check_host(request)
        kind, text = await protocol.read_operation(request)
        if kind == "query":
            return await run_in_threadpool(self._answer, text, ",".join(request.headers.getlist("accept")))
        protocol.check_token(request, self._token)
        async with self._writing:
            await run_in_threadpool(self._store.update, text, check=self._check)
        return Response(status_code=204)

    def _answer(self, text: RequestText, accept: str) -> Response:
        """The whole result is spooled first: a late failure still gets its status, and a slow client holds no state."""
        source, _ = read_request(text, "query", None)
        with ExitStack() as cleanup:
            spool = cleanup.enter_context(tempfile.SpooledTemporaryFile(_CHUNK_BYTES))
            with snapshot(self._store._database, self._options.timeout) as state:
                prepared = state.prepare(source, replace(self._options, dataset=text.dataset), at_once=True)
                offered = formats.GRAPH_TYPES if prepared.gives_graph else formats.SOLUTION_TYPES
                format, media_type = protocol.negotiate(accept, offered)
                with closing(state.answers(prepared)) as batches:
                    for chunk in formats.serialized(prepared, batches, format):
                        spool.write(chunk)
            cleanup.pop_all()
        headers = {**_HEADERS, "Content-Length": str(spool.tell())}
        return StreamingResponse(_chunks(spool), media_type=media_type, headers=headers)


def _chunks(spool: IO[bytes]) -> Iterator[bytes]:
    with spool:
        spool.seek(0)
        yield from iter(lambda: spool.read(_CHUNK_BYTES), b"")


def _refusal(request: Request, failure: Exception) -> Response:
    if isinstance(failure, HTTPException):
        message = f"the endpoint is at {PATH}" if failure.status_code == 404 else failure.detail
        return PlainTextResponse(f"{message}\n", failure.status_code, {**_HEADERS, **(failure.headers or {})})
    return PlainTextResponse(f"{failure}\n", 503 if isinstance(failure, Timeout) else 400, _HEADERS)
