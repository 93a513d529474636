"""The names and literals that ontologies and sources are drawn from."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from random import Random

from rulec.bench.web.config import OntologySettings
from rulec.terms import XSD, Term, iri, literal

BASE = "http://example.org/web/"
INDIVIDUALS = BASE + "id/"
DISTINCT_VALUES = 10_000

# Every language of the benchmark has these.
_DATATYPES = tuple(XSD + name for name in ("string", "integer", "dateTime"))
_OVERLAPS = {"string": "token", "integer": "decimal", "dateTime": "dateTimeStamp"}
_FIRST_DAY = date(1990, 1, 1)


@dataclass(frozen=True)
class Name:
    ontology: int
    local: str

    @cached_property
    def term(self) -> Term:
        return iri(namespace(self.ontology) + self.local)


@dataclass(frozen=True)
class Class(Name):
    pass


@dataclass(frozen=True)
class ObjectProperty(Name):
    """Axioms lead only from a property to one of at least its `rank`, and chains to one of a higher rank.

    So rank 0 is simple and the chains are regular, as OWL 2 DL demands, whatever other ontologies say of the property.
    """

    rank: int


@dataclass(frozen=True)
class DataProperty(Name):
    datatype: str


@dataclass(frozen=True)
class Vocabulary:
    classes: tuple[Class, ...]
    object_properties: tuple[ObjectProperty, ...]
    data_properties: tuple[DataProperty, ...]

    @property
    def data_share(self) -> float:
        """The share of data properties among all properties."""
        return len(self.data_properties) / (len(self.data_properties) + len(self.object_properties))


def vocabulary_of(ontology: int, settings: OntologySettings) -> Vocabulary:
    ranks = (0, 0, 1, 0, 0, 2)
    return Vocabulary(
        tuple(Class(ontology, f"C{n}") for n in range(settings.classes)),
        tuple(ObjectProperty(ontology, f"p{n}", ranks[n % len(ranks)]) for n in range(settings.object_properties)),
        tuple(
            DataProperty(ontology, f"d{n}", _DATATYPES[n % len(_DATATYPES)]) for n in range(settings.data_properties)
        ),
    )


def namespace(ontology: int) -> str:
    return f"{BASE}o{ontology}#"


def prefixes(ontologies: int) -> dict[str, str]:
    return {f"o{ontology}": namespace(ontology) for ontology in range(ontologies)} | {"id": INDIVIDUALS}


def individual(number: int) -> Term:
    return iri(f"{INDIVIDUALS}i{number}")


def overlapping(datatype: str) -> str:
    """Another datatype of the OWL 2 profiles that holds every value drawn for this one."""
    both_ways = _OVERLAPS | {second: first for first, second in _OVERLAPS.items()}
    return XSD + both_ways[datatype.removeprefix(XSD)]


def is_textual(datatype: str) -> bool:
    return datatype in (XSD + "string", XSD + "token")


def value(datatype: str, number: int) -> Term:
    """The datatype's `number`th literal."""
    if datatype.startswith(XSD + "dateTime"):
        return literal(f"{_FIRST_DAY + timedelta(days=number)}T12:00:00Z", datatype)
    return literal(f"text {number}" if is_textual(datatype) else str(number), datatype)


def random_value(datatype: str, random: Random) -> Term:
    """Low numbers are the common ones, so that the values in axioms and keys also occur in the data."""
    return value(datatype, int(DISTINCT_VALUES ** random.random()))
