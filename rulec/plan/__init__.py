"""Ruleset to Plan: clauses, strata, delta variants and recognised shapes."""
