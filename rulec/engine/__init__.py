"""Runs a Plan: fixpoint, updates, consistency and proofs."""
