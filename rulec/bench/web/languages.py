"""What each ontology language allows of Table 1.

Frequencies alone cannot keep an ontology inside a language: OWL 2 QL, say, takes an existential on the left only with
owl:Thing as its filler. So a language also narrows operands.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from rulec.bench.web.constructors import (
    AXIOMS,
    CLASSES,
    DATATYPES,
    NAMED_CLASS,
    NAMED_DATATYPE,
    NAMED_PROPERTY,
    PROPERTIES,
    RDFS_AXIOMS,
    Operand,
    Side,
    Signature,
)


@dataclass(frozen=True)
class Language:
    name: str
    syntax: Literal["rdfs", "owl1", "owl2"]
    axioms: frozenset[str]
    left: frozenset[str]
    right: frozenset[str]
    properties: frozenset[str] = frozenset({NAMED_PROPERTY})
    datatypes: frozenset[str] = frozenset({NAMED_DATATYPE})
    narrowed: Mapping[str, Signature] = field(default_factory=dict)
    narrowed_on_left: Mapping[str, Signature] = field(default_factory=dict)
    largest_cardinality: int | None = None
    largest_enumeration: int = 4

    def signature(self, constructor: str, table: Mapping[str, Signature], side: Side) -> Signature:
        if side is not Side.RIGHT and constructor in self.narrowed_on_left:
            return self.narrowed_on_left[constructor]
        return self.narrowed.get(constructor, table[constructor])


_EQUIVALENCES = RDFS_AXIOMS | {"equivalentClass", "equivalentProperty"}
_DHL_AXIOMS = _EQUIVALENCES | {"inverseOf", "TransitiveProperty", "SymmetricProperty"}
_LITE_AXIOMS = _DHL_AXIOMS | {"FunctionalProperty", "InverseFunctionalProperty"}

_NAMES = frozenset({NAMED_CLASS})
_CONJUNCTIONS = _NAMES | {"intersectionOf"}
_EXISTENTIALS = frozenset({"someValuesFrom", "dataSomeValuesFrom"})
_UNIVERSALS = frozenset({"allValuesFrom", "dataAllValuesFrom"})
_VALUES = frozenset({"hasValue", "dataHasValue"})
_LITE_CLASSES = _CONJUNCTIONS | _EXISTENTIALS | _UNIVERSALS | {"minCardinality", "maxCardinality", "cardinality"}
_DL_CLASSES = _LITE_CLASSES | _VALUES | {"unionOf", "complementOf", "oneOf"}
_EL_CLASSES = _CONJUNCTIONS | _EXISTENTIALS | _VALUES | {"oneOf", "hasSelf"}
_DATA_CONJUNCTIONS = frozenset({NAMED_DATATYPE, "dataIntersectionOf"})

_RDFS = Language("rdfs", "rdfs", RDFS_AXIOMS, left=_NAMES, right=_NAMES)

_OWL_LITE = Language(
    "owl-lite",
    "owl1",
    _LITE_AXIOMS,
    left=_LITE_CLASSES,
    right=_LITE_CLASSES,
    narrowed={
        "subClassOf": (Operand.NAMED_CLASS, Operand.UNCONJOINED_CLASS),
        "equivalentClass": (Operand.NAMED_CLASS, Operand.CLASS),
        "intersectionOf": (Operand.NAMED_CLASS, Operand.UNCONJOINED_CLASS),
        "someValuesFrom": (Operand.PROPERTY, Operand.NAMED_CLASS),
        "allValuesFrom": (Operand.PROPERTY, Operand.NAMED_CLASS),
    },
    largest_cardinality=1,
)

_OWL_DL = Language(
    "owl-dl",
    "owl1",
    _LITE_AXIOMS | {"disjointWith"},
    left=_DL_CLASSES,
    right=_DL_CLASSES,
    datatypes=frozenset({NAMED_DATATYPE, "dataOneOf"}),
)

_DHL = Language(
    "dhl",
    "owl1",
    _DHL_AXIOMS,
    left=_CONJUNCTIONS | {"unionOf", "someValuesFrom"},
    right=_CONJUNCTIONS | {"allValuesFrom"},
)

_OWL2_EL = Language(
    "owl2-el",
    "owl2",
    _EQUIVALENCES | {"disjointWith", "hasKey", "propertyChainAxiom", "TransitiveProperty", "ReflexiveProperty"},
    left=_EL_CLASSES,
    right=_EL_CLASSES,
    datatypes=_DATA_CONJUNCTIONS | {"dataOneOf"},
    # EL forbids a range on a chain's superproperty unless the chain's last link has it too.
    narrowed={"range": (Operand.NAMED_SIMPLE_PROPERTY, Operand.NAMED_CLASS)},
    largest_enumeration=1,
)

_OWL2_QL = Language(
    "owl2-ql",
    "owl2",
    _EQUIVALENCES
    | {"disjointWith", "inverseOf", "propertyDisjointWith"}
    | {"SymmetricProperty", "AsymmetricProperty", "ReflexiveProperty"},
    left=_NAMES | _EXISTENTIALS,
    right=_CONJUNCTIONS | _EXISTENTIALS | {"complementOf"},
    properties=frozenset(PROPERTIES),
    datatypes=_DATA_CONJUNCTIONS,
    narrowed={"someValuesFrom": (Operand.PROPERTY, Operand.NAMED_CLASS)},
    narrowed_on_left={"someValuesFrom": (Operand.PROPERTY, Operand.THING)},
)

_OWL2_RL = Language(
    "owl2-rl",
    "owl2",
    frozenset(AXIOMS) - {"disjointUnionOf", "ReflexiveProperty"},
    left=_CONJUNCTIONS | _EXISTENTIALS | _VALUES | {"unionOf", "oneOf"},
    right=_CONJUNCTIONS | _UNIVERSALS | _VALUES | {"complementOf", "maxCardinality", "maxQualifiedCardinality"},
    properties=frozenset(PROPERTIES),
    datatypes=_DATA_CONJUNCTIONS,
    largest_cardinality=1,
)

OWL2_DL = Language(
    "owl2-dl",
    "owl2",
    frozenset(AXIOMS),
    left=frozenset(CLASSES),
    right=frozenset(CLASSES),
    properties=frozenset(PROPERTIES),
    datatypes=frozenset(DATATYPES),
)

LANGUAGES = {
    language.name: language for language in (_RDFS, _OWL_LITE, _OWL_DL, _DHL, _OWL2_EL, _OWL2_QL, _OWL2_RL, OWL2_DL)
}
