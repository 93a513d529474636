"""Seeded generators of benchmark data. Each writes `ontology.ttl` and the data beside it."""
