"""rulec: RDF entailment rules compiled to SQL and run in DuckDB."""

from rulec.api import Store, connect
from rulec.compiling import compile
from rulec.diagnostics import Error, RulecWarning
from rulec.inference import infer

__version__ = "0.1.0"
__all__ = ["Error", "RulecWarning", "Store", "compile", "connect", "infer"]
