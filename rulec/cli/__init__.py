"""The command line: thin commands over the Python API."""

from rulec.cli.application import main

__all__ = ["main"]
