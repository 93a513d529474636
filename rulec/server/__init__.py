"""The SPARQL 1.1 Protocol on Starlette and uvicorn."""

from rulec.server.endpoint import Endpoint
from rulec.server.listening import serve_endpoint

__all__ = ["Endpoint", "serve_endpoint"]
