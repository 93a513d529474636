"""rulec: RDF entailment rules compiled to SQL and run in DuckDB."""

from rulec.diagnostics import Error

__version__ = "0.1.0"
__all__ = ["Error"]
