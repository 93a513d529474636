"""The constructors of the paper's Table 1, each with the operands it takes."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, StrEnum, auto


class Side(StrEnum):
    """Where a class expression stands in an inclusion. The operands of an equivalence stand on both sides."""

    LEFT = "left"
    RIGHT = "right"
    BOTH = "both"

    @property
    def opposite(self) -> Side:
        return {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT}.get(self, self)


class Operand(Enum):
    CLASS = auto()  # a class expression on its parent's side
    NEGATED_CLASS = auto()  # one on the other side
    UNCONJOINED_CLASS = auto()  # one that is no intersection
    CLASSES = auto()
    NAMED_CLASS = auto()
    THING = auto()
    PROPERTY = auto()  # an object property or its inverse
    SIMPLE_PROPERTY = auto()  # one that no chain or transitive property implies, as OWL 2 DL demands in places
    IDENTIFYING_PROPERTY = auto()  # see vocabulary.Rank
    SHARED_PROPERTY = auto()  # any other: many individuals may have one value for it
    NAMED_PROPERTY = auto()
    NAMED_SIMPLE_PROPERTY = auto()
    NAMED_IDENTIFYING_PROPERTY = auto()
    DATA_PROPERTY = auto()
    IDENTIFYING_DATA_PROPERTY = auto()
    SHARED_DATA_PROPERTY = auto()
    KEY = auto()
    DATA_RANGE = auto()
    OVERLAPPING_DATA_RANGE = auto()  # one over another datatype that has the same values in the data
    NAMED_DATATYPE = auto()
    FACET = auto()
    INDIVIDUAL = auto()
    INDIVIDUALS = auto()
    LITERAL = auto()
    LITERALS = auto()
    CARDINALITY = auto()


Signature = tuple[Operand, ...]

NAMED_CLASS = "namedClass"
NAMED_PROPERTY = "namedProperty"
NAMED_DATATYPE = "namedDatatype"

AXIOMS: Mapping[str, Signature] = {
    "subClassOf": (Operand.CLASS, Operand.CLASS),
    "equivalentClass": (Operand.CLASS, Operand.CLASS),
    "disjointWith": (Operand.CLASS, Operand.CLASS),
    "disjointUnionOf": (Operand.NAMED_CLASS, Operand.CLASSES),
    "hasKey": (Operand.CLASS, Operand.KEY),
    "subPropertyOf": (Operand.PROPERTY, Operand.PROPERTY),
    "equivalentProperty": (Operand.PROPERTY, Operand.PROPERTY),
    # OWL 1 has no property expressions, so it needs inverseOf as an axiom too.
    "inverseOf": (Operand.NAMED_PROPERTY, Operand.NAMED_PROPERTY),
    "propertyDisjointWith": (Operand.SIMPLE_PROPERTY, Operand.SIMPLE_PROPERTY),
    "propertyChainAxiom": (Operand.NAMED_PROPERTY, Operand.NAMED_PROPERTY, Operand.NAMED_PROPERTY),
    "domain": (Operand.NAMED_PROPERTY, Operand.NAMED_CLASS),
    "range": (Operand.NAMED_PROPERTY, Operand.NAMED_CLASS),
    "TransitiveProperty": (Operand.NAMED_PROPERTY,),
    "SymmetricProperty": (Operand.NAMED_PROPERTY,),
    "ReflexiveProperty": (Operand.NAMED_PROPERTY,),
    "FunctionalProperty": (Operand.NAMED_IDENTIFYING_PROPERTY,),
    "InverseFunctionalProperty": (Operand.NAMED_IDENTIFYING_PROPERTY,),
    "IrreflexiveProperty": (Operand.NAMED_SIMPLE_PROPERTY,),
    "AsymmetricProperty": (Operand.NAMED_SIMPLE_PROPERTY,),
}

CLASSES: Mapping[str, Signature] = {
    NAMED_CLASS: (),
    "intersectionOf": (Operand.CLASS, Operand.CLASS),
    "unionOf": (Operand.CLASS, Operand.CLASS),
    "complementOf": (Operand.NEGATED_CLASS,),
    "oneOf": (Operand.INDIVIDUALS,),
    "someValuesFrom": (Operand.PROPERTY, Operand.CLASS),
    "allValuesFrom": (Operand.PROPERTY, Operand.CLASS),
    "hasValue": (Operand.SHARED_PROPERTY, Operand.INDIVIDUAL),
    "hasSelf": (Operand.SIMPLE_PROPERTY,),
    "minCardinality": (Operand.SIMPLE_PROPERTY, Operand.CARDINALITY),
    "maxCardinality": (Operand.IDENTIFYING_PROPERTY, Operand.CARDINALITY),
    "cardinality": (Operand.IDENTIFYING_PROPERTY, Operand.CARDINALITY),
    "minQualifiedCardinality": (Operand.SIMPLE_PROPERTY, Operand.CARDINALITY, Operand.CLASS),
    "maxQualifiedCardinality": (Operand.IDENTIFYING_PROPERTY, Operand.CARDINALITY, Operand.NEGATED_CLASS),
    "qualifiedCardinality": (Operand.IDENTIFYING_PROPERTY, Operand.CARDINALITY, Operand.CLASS),
    "dataSomeValuesFrom": (Operand.DATA_PROPERTY, Operand.DATA_RANGE),
    "dataAllValuesFrom": (Operand.DATA_PROPERTY, Operand.DATA_RANGE),
    "dataHasValue": (Operand.SHARED_DATA_PROPERTY, Operand.LITERAL),
}

PROPERTIES: Mapping[str, Signature] = {
    NAMED_PROPERTY: (),
    "inverseOf": (Operand.NAMED_PROPERTY,),
}

DATATYPES: Mapping[str, Signature] = {
    NAMED_DATATYPE: (),
    "dataIntersectionOf": (Operand.DATA_RANGE, Operand.OVERLAPPING_DATA_RANGE),
    "dataUnionOf": (Operand.DATA_RANGE, Operand.OVERLAPPING_DATA_RANGE),
    "dataComplementOf": (Operand.DATA_RANGE,),
    "dataOneOf": (Operand.LITERALS,),
    "xsdDatatype": (Operand.NAMED_DATATYPE, Operand.FACET),
}

# The rows that take either kind of property, with the operands they take for a data property.
DATA_SIGNATURES: Mapping[str, Signature] = {
    "domain": (Operand.DATA_PROPERTY, Operand.NAMED_CLASS),
    "range": (Operand.DATA_PROPERTY, Operand.DATA_RANGE),
    "propertyDisjointWith": (Operand.DATA_PROPERTY, Operand.DATA_PROPERTY),
    "minQualifiedCardinality": (Operand.DATA_PROPERTY, Operand.CARDINALITY, Operand.DATA_RANGE),
    "maxQualifiedCardinality": (Operand.IDENTIFYING_DATA_PROPERTY, Operand.CARDINALITY, Operand.DATA_RANGE),
    "qualifiedCardinality": (Operand.IDENTIFYING_DATA_PROPERTY, Operand.CARDINALITY, Operand.DATA_RANGE),
}

# The sides of the two operands of each axiom about classes.
AXIOM_SIDES: Mapping[str, tuple[Side, Side]] = {
    "subClassOf": (Side.LEFT, Side.RIGHT),
    "equivalentClass": (Side.BOTH, Side.BOTH),
    "disjointWith": (Side.LEFT, Side.LEFT),
    "disjointUnionOf": (Side.BOTH, Side.BOTH),
    "hasKey": (Side.LEFT, Side.LEFT),
}

RDFS_AXIOMS = frozenset({"subClassOf", "subPropertyOf", "domain", "range"})

# A mapping relates two vocabularies, which takes two operands.
MAPPING_AXIOMS = frozenset(name for name, signature in AXIOMS.items() if len(signature) > 1)
